"""What the player has done so far, kept from one run to the next."""

import os
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_data_path
from pydantic import ConfigDict, Field

from doubletrack import InputError
from doubletrack.files.text import read_data
from doubletrack.schema import Model, Whole
from doubletrack.validation import validate

FOLDER_VARIABLE = "DOUBLETRACK_DATA"


class _File(Model):
    """Keys that a later version adds are kept."""

    model_config = ConfigDict(extra="allow")
    lessons: dict[str, Whole] = Field(default_factory=dict)
    puzzles: dict[str, Whole] = Field(default_factory=dict)
    matches: dict[str, Whole] = Field(default_factory=dict)


class Saved:
    """The best score for each lesson, puzzle and match. Trouble with the file never stops play."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        folder = os.environ.get(FOLDER_VARIABLE) or user_data_path("doubletrack", appauthor=False)
        self._path, self._warn = Path(folder) / "progress.json", warn
        self._file = _File()
        try:
            self._read()
        except OSError as error:
            warn(f"Your progress cannot be read: {self._path}: {error.strerror}")

    def best(self, kind: str, name: str) -> int | None:
        scores: dict[str, int] = getattr(self._file, kind)
        return scores.get(name)

    def record(self, kind: str, name: str, score: int) -> None:
        _keep_best(self._file, kind, {name: score})
        try:
            self._read()  # Another window may have saved since.
            self._path.parent.mkdir(parents=True, exist_ok=True)
            draft = self._path.with_suffix(f".{os.getpid()}")
            draft.write_text(self._file.model_dump_json(indent=1), "utf-8")
            draft.replace(self._path)
        except OSError as error:
            self._warn(f"Your progress cannot be saved: {self._path}: {error.strerror}")

    def _read(self) -> None:
        if not self._path.exists():
            return
        self._path.open("rb").close()  # One that cannot be opened is not damaged.
        try:
            found = validate(_File, read_data(self._path))
        except InputError as error:
            aside = self._path.replace(self._path.with_suffix(".damaged"))
            self._warn(f"Your progress file has been put aside as {aside}: {error}")
            return
        for kind in _File.model_fields:
            _keep_best(found, kind, getattr(self._file, kind))
        self._file = found


def _keep_best(file: _File, kind: str, scores: dict[str, int]) -> None:
    kept = getattr(file, kind)
    for name, score in scores.items():
        kept[name] = max(score, kept.get(name, score))
