"""With --json, standard output holds JSON and nothing else, whoever else prints."""

import contextlib
import json
import sys
from collections.abc import Iterator
from typing import TextIO

_real: list[TextIO] = []


@contextlib.contextmanager
def only_json() -> Iterator[None]:
    """Bots and libraries print too. All of that goes to standard error."""
    _real.append(sys.stdout)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        _real.pop()


def print_json(data: object, indent: int | None = None) -> None:
    print(json.dumps(data, indent=indent), file=_real[-1] if _real else sys.stdout, flush=True)
