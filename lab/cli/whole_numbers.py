"""Refuses a fraction for any option that takes a whole number. cyclopts would round it."""

from decimal import Decimal, InvalidOperation
from typing import get_args

from cyclopts import App, ArgumentCollection

from doubletrack import InputError


def refuse_fractions(app: App, commands: tuple[str, ...], arguments: ArgumentCollection) -> None:
    """A cyclopts `config`, since that sees every command's words before they are converted."""
    for argument in arguments:
        if _takes(int, argument.hint) and not _takes(float, argument.hint):
            for token in argument.tokens:
                if _is_fraction(token.value):
                    raise InputError(f"{argument.name} takes a whole number, not {token.value}")


def _takes(kind: type, hint: object) -> bool:
    return hint is kind or any(_takes(kind, part) for part in get_args(hint))


def _is_fraction(text: str) -> bool:
    try:
        return Decimal(text) != Decimal(text).to_integral_value()
    except InvalidOperation:
        return False  # cyclopts reads it, as with 0x10, or explains it.
