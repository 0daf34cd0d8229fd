"""One look for our matplotlib figures, in which users' names stay text."""

import base64
import contextlib
import io
import unicodedata
import warnings
from collections.abc import Iterator

import matplotlib.style
from matplotlib.figure import Figure

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#555555")
_STYLE = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}
_MOST_COLUMNS = 20


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """For making figures and saving them, whatever the user's own matplotlib settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # matplotlib only measures the text, so what its fonts lack does not matter.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class Picture(Figure):
    """A notebook shows a plain `Figure` only once pyplot has been used."""

    def _repr_html_(self) -> str:
        return as_html(self, "A figure")


def as_html(figure: Figure, alt: str) -> str:
    """An SVG image, in which the browser shapes any script, and which MathJax leaves alone."""
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{alt}" style="max-width: 100%" src="data:image/svg+xml;base64,{data}">'


def columns(text: str) -> int:
    """About how many Latin letters wide it is."""
    letters = (char for char in text if unicodedata.category(char) not in ("Mn", "Cf"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in letters)


def label(name: str) -> str:
    """Short enough for an axis. A long name loses its middle, as names often differ at the end."""
    if columns(name) > _MOST_COLUMNS:
        cuts = [n for n, char in enumerate(name) if unicodedata.category(char)[0] != "M"] or [0]
        half = _MOST_COLUMNS // 2
        end = max(n for n in cuts if not n or columns(name[:n]) <= half)
        start = min((n for n in cuts if columns(name[n:]) < half), default=len(name))
        name = f"{name[:end]}…{name[start:]}"
    right_to_left = any(unicodedata.bidirectional(char) in ("R", "AL") for char in name)
    return f"\N{FIRST STRONG ISOLATE}{name}\N{POP DIRECTIONAL ISOLATE}" if right_to_left else name
