"""Charts as inline SVG. Their text stays text, so the browser shapes any script that it knows."""

import io
import re

import matplotlib
from matplotlib.figure import Figure

_MOST_VECTOR_POINTS = 400
_NOT_FOR_A_PAGE = re.compile(r'<style.*?</style>|<metadata>.*?</metadata>|(?<=<g) id="[^"]*"', re.S)


def svg(figure: Figure, name: str) -> str:
    """Dense points become a picture within it. `name` keeps its ids apart from other charts'."""
    for axes in figure.axes:
        if sum(len(line.get_xydata()) for line in axes.lines) > _MOST_VECTOR_POINTS:  # type: ignore[arg-type,misc]
            for line in axes.lines:
                line.set_rasterized(True)
    buffer = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": name}):
        figure.savefig(buffer, format="svg", dpi=150)
    _, _, rest = buffer.getvalue().partition("<svg")
    opening, _, body = rest.partition(">")
    box = re.findall(r'viewBox="[^"]*"', opening)[0]
    return f"<svg {box}>" + re.sub(r">\s+<", "><", _NOT_FOR_A_PAGE.sub("", body))
