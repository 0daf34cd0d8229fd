"""Finds a user's class: in a file that a text names, or by an installed package's entry point."""

import re
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Generic, TypeVar

from doubletrack.errors import InputError, located, suggestion
from doubletrack.files.text import read_bytes
from doubletrack.plugins.own_code import module_from
from doubletrack.plugins.parameters import construct

T = TypeVar("T")
_FILE = re.compile(r"(?P<path>[^{]*?\.py)(?::(?P<name>\w*))?(?::(?P<parameters>.*))?")


def file_in(text: str) -> str | None:
    """The path in a text such as `my_bot.py:MyBot:0.5`."""
    own = _FILE.fullmatch(text)
    return own["path"] if own else None


def source_of(text: str) -> bytes | None:
    """The code that a text on the command line refers to. Workers are sent it whole."""
    if path := file_in(text):
        with located(path):
            return read_bytes(Path(path))
    return None


@dataclass(frozen=True)
class Plugins(Generic[T]):
    """One kind of thing that users may add: the subclasses of `base`."""

    base: type[T]
    group: str
    """Of entry points."""
    example: str

    def from_file(self, text: str, source: bytes | None) -> T:
        """Text from a user's data or the wire comes with no `source`, so it can never run code."""
        own = _FILE.fullmatch(text)
        assert own, "the text names no file"
        if source is None:
            raise InputError("a Python file is run only when the command line names it")
        found = self._class_in(module_from(own["path"], source), own["name"])
        return construct(found, own["parameters"] or "")

    def installed_names(self) -> list[str]:
        return sorted(entry_points(group=self.group).names)

    def installed(self, name: str) -> type[T] | None:
        entries = entry_points(group=self.group)
        if name not in entries.names:
            return None
        try:
            return self._checked(entries[name].load(), name)
        except Exception as error:
            raise InputError(f"could not be loaded: {type(error).__name__}: {error}") from None

    def _class_in(self, module: ModuleType, name: str | None) -> type[T]:
        own = [
            key
            for key, value in vars(module).items()
            if isinstance(value, type)
            and issubclass(value, self.base)
            and value.__module__ == module.__name__
        ]
        if not name and len(own) == 1:
            name = own[0]
        if not name or not hasattr(module, name):
            none = f"it has no subclass of {self.base.__name__}"
            hint = suggestion(name or "", own) if own else none
            raise InputError(f"name a class in the file, as in {self.example}; {hint}")
        return self._checked(getattr(module, name), name)

    def _checked(self, found: object, name: str) -> type[T]:
        if not (isinstance(found, type) and issubclass(found, self.base)):
            raise InputError(f"{name} is not a subclass of doubletrack.{self.base.__name__}")
        return found
