"""From a name, a file or a class to a mechanism's `Parts`.

Rules, journals and messages hold only a name. A user's mechanism gets one such as
`idt(move=my.py:Slow)+vcg`, which tells a screen or a replay all that it needs, and runs nothing.
The code itself travels with the name that `load_mechanism` returns, and with no other text.
"""

import inspect
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Self

from doubletrack.auction.built_in import MECHANISMS as MECHANISMS
from doubletrack.auction.built_in import built_in, no_such_option, split_options
from doubletrack.auction.own import METHODS, overridden, run_by
from doubletrack.auction.parts import Parts
from doubletrack.errors import InputError, located, suggestion
from doubletrack.mechanism import Mechanism
from doubletrack.plugins.lookup import Plugins, file_in, source_of
from doubletrack.plugins.parameters import construct

MechanismLike = str | Mechanism | type[Mechanism]
_PLUGINS = Plugins(Mechanism, "doubletrack.mechanisms", "my_rule.py:MyRule")
_METHOD = "|".join(METHODS)
_OWN = re.compile(
    rf"(?P<base>[\w:-]+)\((?P<methods>(?:{_METHOD})(?:,(?:{_METHOD}))*)=(?P<label>.+)\)"
)


class LoadedName(str):
    """The name of a user's mechanism, with its code. A worker loads that when it first needs it."""

    given: MechanismLike
    source: bytes | None

    @cached_property
    def parts(self) -> Parts:
        return _load(self.given, self.source).parts

    def __getstate__(self) -> dict[str, object]:
        return {"given": self.given, "source": self.source}

    def __deepcopy__(self, memo: object) -> Self:
        return self


def mechanism(name: str) -> Parts:
    """Look up a name such as `spdt` or `flow+vcg+guard`. It may come from anyone."""
    return name.parts if isinstance(name, LoadedName) else _named(name)


def load_mechanism(given: MechanismLike) -> str:
    """The name to put in the rules. This runs files: it is for the command line and for Python."""
    if isinstance(given, LoadedName):
        return given
    if isinstance(given, str):
        stem, _ = split_options(given)
        if misspelt := re.search(r"\.py(?::\w*)?\+(\w+)$", stem):
            raise no_such_option(misspelt[1])
        if _OWN.fullmatch(stem) or not file_in(stem):
            return with_code(mechanism(given).name)
        return _load(given, source_of(stem))
    return _load(given, None)


def load_mechanisms(given: Iterable[MechanismLike]) -> tuple[str, ...]:
    """Without repeats. Results are told apart by name, so two may not share one."""
    names: dict[str, str] = {}
    for name in map(load_mechanism, given):
        if _origin(names.setdefault(name, name)) != _origin(name):
            raise InputError(f"two mechanisms are named {name}; rename a file or a class")
    return tuple(names)


def _origin(name: str) -> object:
    """What tells apart two mechanisms of one name: the code in the file, or the object."""
    if not isinstance(name, LoadedName):
        return None
    return name.source if isinstance(name.given, str) else name.given


def with_code(name: str) -> str:
    """The name, ready to run. For one read from a journal, that takes an installed package."""
    stem, options = split_options(name)
    own = _OWN.fullmatch(stem)
    if isinstance(name, LoadedName) or not own:
        return name
    label = own["label"]
    if not file_in(label) and _PLUGINS.installed(label.partition(":")[0]):
        found = mechanism("+".join([label, *options])).name
        if found == name:
            return found
    raise InputError(
        f"the code of the mechanism {name:.200} is not here; install it, or name its market and "
        "give --mechanism its file and class"
    )


def sources_of(names: Iterable[str]) -> dict[str, bytes]:
    """The code of those that came from a file."""
    return {name: name.source for name in names if isinstance(name, LoadedName) and name.source}


def installed_mechanisms() -> list[str]:
    return _PLUGINS.installed_names()


@lru_cache(maxsize=128)
def _named(name: str) -> Parts:
    stem, options = split_options(name)
    if own := _OWN.fullmatch(stem):
        base = built_in("+".join([own["base"], *options]))
        return _own_parts(None, own["methods"].split(","), base, name.strip())
    head = re.split("[:+]", stem)[0]
    if head.lower() in MECHANISMS and not file_in(stem):
        return built_in(name.strip().lower())
    if file_in(stem) or head in installed_mechanisms():
        return _load(name, None).parts
    known = [*MECHANISMS, *installed_mechanisms()]
    raise InputError(f"there is no mechanism {head!r:.70}; {suggestion(head, known)}")


def _load(given: MechanismLike, source: bytes | None) -> LoadedName:
    text, options = split_options(given) if isinstance(given, str) else ("", [])
    shown = text or getattr(given, "__name__", type(given).__name__)
    with located(f"mechanism {shown!r:.120}"):
        code = _from_text(text, source) if isinstance(given, str) else _from_python(given)
        if not (methods := overridden(code)):
            raise InputError(f"overrides none of {', '.join(METHODS)}")
        if not isinstance(code.base, str):
            raise InputError(f"its base is the name of a built-in mechanism, not {code.base!r:.70}")
        stem, usual = split_options(code.base.lower())
        options = sorted([*options, *(each for each in usual if each not in options)], reverse=True)
        base = built_in("+".join([stem, *options]))
        name = LoadedName("+".join([f"{stem}({','.join(methods)}={_label(text, code)})", *options]))
        name.parts = _own_parts(code, methods, base, name)
    name.given, name.source = given, source
    return name


def _own_parts(code: Mechanism | None, methods: list[str], base: Parts, name: str) -> Parts:
    if not name.isprintable():
        raise InputError(f"the name {name!r:.120} has a character that cannot be printed")
    summary = f"a user's own, based on {base.name}"
    return replace(
        run_by(code, methods, replace(base, name=name)), summary=summary, own=(*methods,)
    )


def _from_text(text: str, source: bytes | None) -> Mechanism:
    if file_in(text):
        return _PLUGINS.from_file(text, source)
    name, _, parameters = text.partition(":")
    if (found := _PLUGINS.installed(name)) is None:
        raise InputError("is not installed")
    return construct(found, parameters)


def _from_python(given: object) -> Mechanism:
    if inspect.isclass(given) and issubclass(given, Mechanism):
        return construct(given, "")
    if not isinstance(given, Mechanism):
        raise InputError("give a name, or a subclass of doubletrack.Mechanism or an instance")
    return given


def _label(text: str, code: Mechanism) -> str:
    """Players are shown it, so it leaves out the file's folder."""
    if path := file_in(text):
        return Path(path).name + text.removeprefix(path)
    plain = [
        f"{key}={value}"
        for key, value in vars(code).items()
        if isinstance(value, int | float | str) and key != "base" and not key.startswith("_")
    ]
    return text or ":".join(filter(None, [type(code).__name__, ",".join(plain)]))
