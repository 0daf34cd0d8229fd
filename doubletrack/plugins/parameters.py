"""A class's parameters as text: `0.8`, `factor=0.8`, `B,factor=3`, or one JSON object."""

import inspect
import json
import re
from functools import lru_cache
from typing import Any, TypeVar, cast

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from doubletrack.errors import InputError, suggestion

T = TypeVar("T")


def construct(kind: type[T], text: str) -> T:
    """Call the class, with each parameter converted to the type that it is annotated with."""
    signature = _signature(cast(type, kind))  # mypy does not know that a class is hashable.
    takes_any = any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values())
    positional, named = _parse(text.strip())
    for name in named:
        if name not in signature.parameters and not takes_any:
            hint = suggestion(name, signature.parameters) if signature.parameters else "it has none"
            raise InputError(f"there is no parameter {name!r:.70}; {hint}")
    try:
        bound = signature.bind(*positional, **named)
    except TypeError as error:
        raise InputError(f"{error}; it takes ({', '.join(signature.parameters)})") from None
    for name, value in bound.arguments.items():
        parameter = signature.parameters[name]
        if parameter.kind is parameter.VAR_KEYWORD:
            bound.arguments[name] = {key: _guess(each) for key, each in value.items()}
        elif parameter.kind is parameter.VAR_POSITIONAL:
            bound.arguments[name] = tuple(map(_guess, value))
        else:
            bound.arguments[name] = _convert(kind, name, value)
    try:
        return kind(*bound.args, **bound.kwargs)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"could not be made: {type(error).__name__}: {error}") from None


@lru_cache(maxsize=128)
def _signature(kind: type) -> inspect.Signature:
    try:
        return inspect.signature(kind, eval_str=True)
    except NameError:  # An annotation that exists only for type checkers.
        return inspect.signature(kind)


@lru_cache(maxsize=128)
def _adapter(kind: type, name: str) -> TypeAdapter[Any] | None:
    """Building one can take longer than a small auction, and a search loads thousands of lies."""
    parameter = _signature(kind).parameters[name]
    if parameter.annotation is parameter.empty or isinstance(parameter.annotation, str):
        return None
    try:
        return TypeAdapter[Any](parameter.annotation)
    except PydanticUserError:
        return None


def _parse(text: str) -> tuple[list[Any], dict[str, Any]]:
    if text.startswith("{"):
        try:
            return [], json.loads(text.replace("'", '"') if text.startswith("{'") else text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"the parameters are not valid JSON: {error}") from None
    positional, named = [], {}
    for part in _split(text):
        if keyword := re.fullmatch(r"(\w+)\s*=\s*(.*)", part):
            named[keyword[1]] = keyword[2]
        else:
            positional.append(part)
    return positional, named


def _split(text: str) -> list[str]:
    """At the commas that are outside brackets."""
    parts, depth = [""], 0
    for char in text:
        depth += (char in "{[") - (char in "}]")
        if char == "," and not depth:
            parts.append("")
        else:
            parts[-1] += char
    return [part.strip() for part in parts if part.strip()]


def _guess(value: Any) -> Any:
    try:
        return json.loads(value)
    except (ValueError, TypeError, RecursionError):
        return value


def _convert(kind: type, name: str, value: Any) -> Any:
    if (adapter := _adapter(kind, name)) is None:
        return _guess(value)
    try:
        if isinstance(value, str) and value.startswith(("{", "[")) and value.endswith(("}", "]")):
            try:
                return adapter.validate_json(value)
            except ValidationError:
                pass  # It may be a name in brackets.
        return adapter.validate_python(value)
    except ValidationError as error:
        raise InputError(f"{name} = {value!r:.70}: {error.errors()[0]['msg']}") from None
