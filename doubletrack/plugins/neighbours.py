"""Lets a bot import the files beside it, even those that are named like a package of ours.

`sys.modules` has room for one `strategies`. So the author's is loaded inside a package of its
folder's own, and the code in that folder, and no other, gets an `__import__` that looks there.
"""

import builtins
import hashlib
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

# The last two are on the path when we are installed from a checkout, as by `make`.
_OURS = ("strategies", "server", "lab", "bidder_client", "benchmarks", "tests")
_ROOT = Path(__file__).parents[2]
_folders: dict[Path, dict[str, Any]] = {}
_lock = threading.Lock()


def builtins_for(folder: Path) -> dict[str, Any]:
    """Makes the folder importable, and gives the `__builtins__` that its code should run with."""
    with _lock:
        if folder not in _folders:
            # Last on the path, so that it hides no package.
            if str(folder) not in sys.path:
                sys.path.append(str(folder))
            hidden = _hidden_in(folder)
            _folders[folder] = _Importer(folder, hidden).builtins if hidden else vars(builtins)
        return _folders[folder]


def _hidden_in(folder: Path) -> set[str]:
    """The folder's modules that lose a plain import to ours, or to another bot's neighbour."""
    names = {*_OURS, *(path.stem for other in _folders for path in other.glob("*"))}
    return {
        name
        for name in names
        if _has(folder, name)
        and (found := _folder_of(name)) != folder
        and (name in _OURS or found in _folders)
    }


def _has(folder: Path, name: str) -> bool:
    """Whether there is a module or a package of this dotted name, and not just some data."""
    path = folder.joinpath(*name.split("."))
    return all(map(str.isidentifier, name.split("."))) and (
        Path(f"{path}.py").is_file() or any(path.glob("*.py")) or any(path.glob("*/*.py"))
    )


def _folder_of(name: str) -> Path | None:
    """Where a plain import would find it."""
    try:
        spec = find_spec(name)
    except ValueError:  # It is loaded, and does not say from where.
        return None
    place = spec and next(iter(spec.submodule_search_locations or ()), spec.origin)
    return Path(place).parent.resolve() if place else None


class _Importer:
    """One folder's `__import__`, and a finder that hands it on to the folder's other files."""

    def __init__(self, folder: Path, hidden: set[str]) -> None:
        self._folder, self._hidden = folder, hidden
        self._package = f"doubletrack_bot_folder_{hashlib.sha256(bytes(folder)).hexdigest()[:8]}"
        self.builtins = vars(builtins) | {"__import__": self._import}
        spec = ModuleSpec(self._package, None, is_package=True)
        spec.submodule_search_locations = [str(folder)]
        sys.modules[self._package] = module_from_spec(spec)
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or top not in self._hidden or self._only_ours(name):
            return __import__(name, globals, locals, fromlist, level)
        module = __import__(f"{self._package}.{name}", globals, locals, fromlist)
        if fromlist and all(
            not hasattr(module, each) and self._only_ours(f"{name}.{each}") for each in fromlist
        ):
            return __import__(name, globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{self._package}.{top}"]

    def _only_ours(self, name: str) -> bool:
        moved = name.replace("strategies.", "doubletrack.bots.", 1)
        return not _has(self._folder, name) and (_has(_ROOT, name) or _has(_ROOT, moved))

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top = name.removeprefix(f"{self._package}.").partition(".")[0]
        spec = PathFinder.find_spec(name, path) if _has(self._folder, top) else None
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return None
        # Not just anywhere below the folder, which may hold a virtual environment.
        file, own = Path(spec.loader.path), self._folder / top
        if file != own.with_suffix(".py") and own not in file.parents:
            return None
        spec.loader = _Loader(name, spec.loader.path, self.builtins)
        return spec


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, given: dict[str, Any]) -> None:
        super().__init__(name, path)
        self._builtins = given

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self._builtins
        super().exec_module(module)
