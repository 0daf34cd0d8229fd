"""Seat codes as a page to print and cut up."""

import os
from html import escape
from pathlib import Path

from doubletrack.language import _, speaking
from server.design.plan import Plan

_PAGE = """<!doctype html><meta charset="utf-8"><title>Seat codes</title>
<style>
body {{ font-family: sans-serif; display: grid; grid-template-columns: 1fr 1fr; margin: 0 }}
section {{ border: 1px dashed #888; padding: 1em; break-inside: avoid; overflow-wrap: anywhere }}
b {{ display: block; font: bold 2em monospace; margin: .3em 0 }}
</style>
{slips}
"""


def write_code_sheet(path: Path, plan: Plan, url: str, web_url: str | None) -> None:
    """The host's code is left out, since the sheet is handed round."""
    with speaking(plan.texts.spoken):
        how = _("Open {address}") if web_url else _("Run: doubletrack join {address}")
    how = how.format(address=web_url or url)
    slips = "\n".join(
        f"<section>{escape(plan.title)} · {escape(name)}<b>{code}</b>{escape(how)}</section>"
        for name, code in plan.codes.items()
    )
    with open(
        path, "w", encoding="utf-8", opener=lambda p, flags: os.open(p, flags, 0o600)
    ) as file:
        file.write(_PAGE.format(slips=slips))
