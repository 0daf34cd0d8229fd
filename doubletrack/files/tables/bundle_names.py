"""Names that are made of other items' names, such as `AB`, `oak & pine` or `v(1,2)`."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Literal, NamedTuple

from doubletrack.files.tables.words import tokens

_JOINER = re.compile(r"\s*(?:[&,;|∪和と、]|\s(?:and|und|et|y|e|en|и|with|plus)\s)\s*")
_NOISE = re.compile(r"^(?:bundle|package|both|pair|set)\b|[(){}\[\]'\"]")
_GENERIC = re.compile("items?|lots?|goods?|only|alone|values?|val|v|bid|for|of|or|and")
_SPACERS = " _.-/:*x×"
_TIMES = re.compile(r"(\d{1,4})\s*[x×*]?[\s_]*(.+?)s?|(.+?)[\s_]*[x×*][\s_]*(\d{1,4})")


class Compound(NamedTuple):
    title: str
    parts: list[str]
    proof: Literal["joined", "glued", "hinted"]
    """From `oak & pine`, which leaves little doubt, through `oakpine`, to `OP`, or to `2 oaks`
    when there is one oak.
    """


def compounds(supply: Mapping[str, int]) -> Iterator[Compound]:
    """The names that spell a bundle that could be sold, given each name's supply."""
    found: dict[str, Compound] = {}
    for spellings in _spellings(list(supply)):
        for spelling, title in spellings.items():
            is_open = title not in found and not _in_a_series(spelling, spellings)
            if is_open and (compound := _compound(spelling, spellings, supply)):
                found[title] = compound
    initials = {title[:1].upper(): title for title in supply if len(title) > 2}
    for title in supply:
        if 1 < len(title) == len(set(title)) == len(initials) and set(title) == initials.keys():
            found.setdefault(title, Compound(title, [initials[x] for x in title], "hinted"))
    return iter(found.values())


def _compound(
    spelling: str, spellings: Mapping[str, str], supply: Mapping[str, int]
) -> Compound | None:
    """What one name is made of, if it is made of the others."""
    title, names = spellings[spelling], _Others(spellings, spelling)
    pieces, repeated = _JOINER.split(spelling), _repeated(spelling, names)
    joined = len(pieces) > 1 and all(piece in names for piece in pieces)
    if not joined:
        pieces = repeated or _glued(spelling, names)
    parts = [spellings[piece] for piece in pieces]
    if len(parts) < 2:
        return None
    if all(units <= supply[part] for part, units in Counter(parts).items()):
        return Compound(title, parts, "joined" if joined else "glued")
    return Compound(title, parts[:2], "hinted") if repeated else None


def lettered(titles: list[str]) -> str | None:
    """A bundle whose items have no names of their own: `BC` beside `AB`, or `2 units`."""
    letters = "".join(titles)
    if all(re.fullmatch("A?B?C?D?E?F?", x) for x in titles) and len(set(letters)) < len(letters):
        return max(titles, key=len)
    return next((x for x in titles if re.fullmatch(r"(?i)(?:[2-9]|\d\d+) ?units", x)), None)


def listed(text: str) -> list[str]:
    """The names in a cell such as `oak, pine`, `['oak', 'pine']` or `c(1, 2)`."""
    if "+" in text:
        return [part.strip() for part in text.split("+")]
    wrapped = re.fullmatch(r"(?s)(?:c|set|frozenset)?[(\[{]+(.*?)[)\]}]+", text)
    inside = wrapped[1] if wrapped else text
    marks = r"[,;|&/]|\sand\s" + r"|\s" * bool(wrapped and "," not in inside)
    return [name for part in re.split(marks, inside) if (name := part.strip(" '\""))]


def unsplit(names: list[str], are_bundles: bool) -> str | None:
    """A name from a long table that seems to be a bundle, in a notation that we do not read."""
    lists = {name: parts for name in names if len(parts := _JOINER.split(name)) > 1}
    uses = Counter(part for parts in lists.values() for part in set(parts))
    for name, parts in lists.items():
        # `oak, large` and `oak, small` share only how they begin.
        if any(
            uses[part] > 1 and any(x[-1] == part for x in lists.values()) for part in parts[:-1]
        ):
            return name
    odd = re.compile(r"[01]{3,}|[A-F]{2,}|\d+ ?[x×*]? .*|\w( \w)+")
    return next(filter(odd.fullmatch, names), None) if are_bundles else None


class _Others:
    def __init__(self, names: Mapping[str, str], own: str) -> None:
        self._names, self._own = names, own

    def __contains__(self, name: str) -> bool:
        return name != self._own and name in self._names


def _spellings(titles: list[str]) -> Iterator[dict[str, str]]:
    """The titles as they are, less what they all begin and end with, and less words like `lot`."""
    folded = [unicodedata.normalize("NFC", title[:100]).casefold() for title in titles]
    start = _shared(folded)
    end = _shared([name[start:][::-1] for name in folded])
    for names in (folded, [name[start : len(name) - end] for name in folded]):
        cleaned = (_NOISE.sub("", name).strip() or name for name in names)
        yield {name: title for name, title in zip(cleaned, titles, strict=True) if name}
    bare = (" ".join(x for x in tokens(title) if not _GENERIC.fullmatch(x)) for title in titles)
    yield {name: title for name, title in zip(bare, titles, strict=True) if name}


def _shared(names: list[str]) -> int:
    """How many characters they all begin with."""
    return len(list(takewhile(lambda chars: len(set(chars)) == 1, zip(*names, strict=False))))


def _in_a_series(name: str, names: Mapping[str, str]) -> bool:
    """Lot 12 of twenty is no bundle of lots 1 and 2, nor is AB after Z, nor AAA after AA."""
    if name.isdecimal():
        numbers = (other for other in names if other.isdecimal())
        return any(list(other) != sorted(set(other)) for other in numbers)
    is_grade = len(name) > 2 and len(set(name)) == 1 and name[1:] in names
    follows_z = len(name) == 2 and "z" in names and "aa" in names
    return is_grade or follows_z


def _repeated(name: str, names: _Others) -> list[str]:
    """`2 oaks`, `oak x2`"""
    if (times := _TIMES.fullmatch(name)) and (item := times[2] or times[3]) in names:
        return [item] * int(times[1] or times[4]) if not item.isdecimal() else []
    return []


def _glued(name: str, names: _Others) -> list[str]:
    """A way to cut the name into other names, with or without a spacer between them."""
    ways: dict[int, list[str]] = {0: []}
    for start, char in enumerate(name):
        if start in ways:
            if char in _SPACERS:
                ways.setdefault(start + 1, ways[start])
            if start and name.startswith("and", start):
                ways.setdefault(start + 3, ways[start])
            for end in range(start + 1, len(name) + 1):
                if name[start:end] in names:
                    ways.setdefault(end, [*ways[start], name[start:end]])
    return ways.get(len(name), [])
