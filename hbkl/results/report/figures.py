"""What the charts and the pictures share: their style, and their way into a file."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from matplotlib import style
from matplotlib.figure import Figure

INK, GREY = "#1c2430", "#6b7480"

_STYLE = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "svg.fonttype": "none",  # the browser has fonts for scripts that matplotlib lacks
    "svg.hashsalt": "hbkl",  # the same run gives the same files
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 5),
    "axes.titlesize": 10,
    "grid.color": "#e3e6ea",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.markersize": 4.5,
}


class Image(NamedTuple):
    name: str  # of its file
    data: bytes
    title: str
    caption: str


@contextmanager
def own_style() -> Iterator[None]:
    """The user's matplotlibrc does not count: it might send names through TeX."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def saved(figure: Figure, name: str, title: str, caption: str) -> Image:
    data, kind = io.BytesIO(), name.rpartition(".")[2]
    figure.savefig(data, format=kind, metadata={"Date": None} if kind == "svg" else None)
    return Image(name, data.getvalue(), title, caption)
