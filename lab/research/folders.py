"""The --out folder, which holds the results of one contest only."""

import json
from pathlib import Path

from doubletrack import InputError
from doubletrack.markets.generate import Draw
from doubletrack.research.contest import Contest

RUNS, SAMPLES = "runs.csv", "markets.jsonl"
_KINDS = {RUNS: "a tournament", SAMPLES: "a payoff table"}


def usual(command: str, contest: Contest) -> Path:
    """For when there is no --out. An earlier release may have given it another name."""
    named = Path(f"{command}-{contest.fingerprint()[:8]}")
    earlier = sorted(Path().glob(f"{command}-{'[0-9a-f]' * 8}"))
    return next((each for each in (named, *earlier) if _has_settings(each, contest)), named)


def claim(folder: Path, contest: Contest, name: str) -> Path:
    """The file of that `name`, to which the markets are added as they are played."""
    folder.mkdir(parents=True, exist_ok=True)
    same = _has_settings(folder, contest)
    for saved, kind in _KINDS.items():
        if (folder / saved).exists() and not (same and saved == name):
            how = " with other settings or another version of a bot" * (saved == name)
            raise InputError(f"{folder}: holds {kind}{how}; choose a new --out, or delete it")
    if not same:
        (folder / "settings.json").write_text(contest.settings(), "utf-8")
    (folder / name).touch()
    return folder / name


def changed(path: Path) -> InputError:
    return InputError(f"{path}: has been changed; choose a new --out, or delete it")


def _has_settings(folder: Path, contest: Contest) -> bool:
    """An option of the draw that is younger than the folder counts as left at its default."""
    try:
        saved = json.loads((folder / "settings.json").read_text("utf-8"))
        saved["draw"] = Draw().model_dump() | saved["draw"]
    except (OSError, ValueError, LookupError, TypeError):
        return False
    return json.dumps(saved, indent=1) == contest.settings()
