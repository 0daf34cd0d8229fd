"""Writes the tidy tables as CSV files and as one workbook."""

import re
from collections.abc import Iterable
from pathlib import Path

from lab.output.spreadsheets import Rows, write_csv, write_workbook
from lab.results.codebook import CODEBOOK, NOTE
from lab.results.pay import bonus_file
from lab.results.pool import Pool
from lab.results.tables import Results
from server.design.pictures import content_of

WORKBOOK = "results.xlsx"


def export(results: Results | Pool, folder: Path) -> None:
    pool = Pool.of(results)
    tables: dict[str, tuple[Iterable[str], Rows]] = {}
    meanings = [["", "", NOTE]]
    for name, (meaning, columns) in CODEBOOK.items():
        tables[name] = columns, [list(map(row.get, columns)) for row in pool.tables[name]]
        meanings += [[name, "", meaning], *([name, *column] for column in columns.items())]
    tables["codebook"] = ("table", "column", "meaning"), meanings
    folder.mkdir(parents=True, exist_ok=True)
    for name, (header, rows) in tables.items():
        write_csv(folder / f"{name}.csv", header, rows)
    write_workbook(folder / WORKBOOK, tables)
    for name, each in pool.sessions.items():
        _write_extras(each, folder, f"-{_file_name(name)}" * (len(pool.sessions) > 1))


def _write_extras(results: Results, folder: Path, suffix: str) -> None:
    plan = results.plan
    if plan.online and plan.money and not results.incomplete:
        bonuses = bonus_file(results.tables["payments"], plan.money.show_up_fee)
        (folder / f"bonus{suffix}.csv").write_bytes(bonuses.encode())
    for name, address in plan.texts.pictures.items():
        (pictures := folder / f"pictures{suffix}").mkdir(exist_ok=True)
        (pictures / _file_name(name)).write_bytes(content_of(address)[1])


def _file_name(name: str) -> str:
    return re.sub(r"[^\w. ()-]|^\.", "_", name)
