"""Turns pydantic's complaints into messages with a place, a cause and a suggestion."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from doubletrack.errors import InputError, suggestion
from doubletrack.units import Unit

M = TypeVar("M", bound=BaseModel)
_SHOWN = 5


def validate(
    model: type[M],
    data: object,
    amounts: Mapping[str, Any] | None = None,
    unit: Unit = Unit(),
) -> M:
    """Any `amounts`, marked as for `in_steps`, are in steps, and a message gives them as money."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one; the misspelling is the better clue.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        causes = [problem for problem in problems if problem["type"] != "too_short"] or problems
        lines = [
            _message(model, data, each, unit if _is_amount(each["loc"], amounts) else Unit())
            for each in causes[:_SHOWN]
        ]
        if len(causes) > _SHOWN:
            lines.append(f"and {len(causes) - _SHOWN} more")
        raise InputError("\n  ".join(lines)) from None


def _is_amount(path: tuple[int | str, ...], amounts: Any) -> bool:
    for key in path:
        if isinstance(key, str) and isinstance(amounts, Mapping):
            amounts = amounts.get(key)
    return amounts is True


def _message(model: type[BaseModel], data: object, problem: ErrorDetails, unit: Unit) -> str:
    path, given = problem["loc"], problem["input"]
    match problem["type"]:
        case "extra_forbidden":
            *parent, key = path
            advice = _home(model, str(key)) or suggestion(str(key), _keys(model, parent))
            cause = f"unknown key {key!r}; {advice}"
            path = tuple(parent)
        case "missing":
            path, cause = path[:-1], f"{path[-1]!r} is missing"
        case "literal_error":
            choices = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
            cause = f"{given!r:.80} is not known; {suggestion(str(given), choices)}"
        case "value_error":
            cause = str(problem["ctx"]["error"])
        case "greater_than_equal" if unit.step != 1:
            cause = f"{unit.show(given):.80} should be at least {unit.show(problem['ctx']['ge'])}"
        case "less_than_equal" if unit.step != 1:
            cause = f"{unit.show(given):.80} should be at most {unit.show(problem['ctx']['le'])}"
        case "int_type" | "float_type":
            whole = "whole " * (problem["type"] == "int_type" and unit.step == 1)
            hint = ", without quotes" if isinstance(given, str) else ""
            cause = f"{given!r:.80} should be a {whole}number{hint}"
        case "model_type" | "dict_type":
            cause = f"should be a table of keys and values, not {given!r:.40}"
        case "tuple_type" | "list_type":
            cause = "should be a list; in TOML, head each entry with double brackets, [[like_so]]"
        case "too_short" | "too_long":
            cause = re.sub(r"^\w+ | after validation", "", problem["msg"]).replace("item", "entry")
            cause = cause.replace("entrys", "entries")
        case _:
            cause = f"{given!r:.80} {problem['msg'].removeprefix('Input ')}"
    return f"{_place(data, path)}: {cause}" if path else cause


def _place(data: Any, path: tuple[int | str, ...]) -> str:
    """A path such as `bidders #2 (south), values, oak`."""
    parts: list[str] = []
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int) and parts:
            name = data.get("name") if isinstance(data, Mapping) else None
            parts[-1] += f" #{step + 1}" + (f" ({name!r:.70})" if name else "")
        else:
            parts.append(str(step) if str(step).isidentifier() else f"{step!r:.70}")
    return ", ".join(parts)


def _keys(model: type[BaseModel], path: list[int | str]) -> list[str]:
    for step in path:
        if isinstance(step, str) and step in model.model_fields:
            model = next(_models(model.model_fields[step].annotation), model)
    return list(model.model_fields)


def _home(model: type[BaseModel], key: str) -> str | None:
    """Where a key belongs, if it is right but in the wrong table."""
    if key in model.model_fields:
        return "it belongs at the top, before any table"
    fields = model.model_fields.items()
    tables = [
        name for name, x in fields if any(key in m.model_fields for m in _models(x.annotation))
    ]
    return f"it belongs under {' or '.join(map(repr, tables))}" if tables else None


def _models(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models(inner)
