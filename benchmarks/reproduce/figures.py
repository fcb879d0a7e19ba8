"""A study's panels as one picture."""

from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from PIL import Image

from benchmarks.reproduce.curves import Mesh, Plot

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#555555")  # distinct to the colour-blind too


def draw(panels: list[Plot | Mesh], path: Path) -> None:
    columns = len(panels) if len(panels) <= 3 else (len(panels) + 1) // 2
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(3.7 * columns, 3.5 * rows), dpi=90, layout="constrained")
    for k, panel in enumerate(panels):
        axes = figure.add_subplot(rows, columns, k + 1)
        axes.set_title(panel.title, fontsize=10)
        (_plot if isinstance(panel, Plot) else _mesh)(axes, panel)
    figure.savefig(picture := BytesIO(), format="png")
    # A palette makes the file a third of the size.
    image = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    image.save(path, optimize=True)


def _plot(axes: Axes, plot: Plot) -> None:
    for line in plot.lines:
        x, y, colour = np.sqrt(line.curve.dofs), line.curve.values, _COLOURS[line.colour]
        style = {"linestyle": "--", "markerfacecolor": "white"} if line.dashed else {}
        axes.loglog(x, y, marker="o", markersize=3, lw=1, color=colour, label=line.label, **style)
        if line.slope:
            ends = x[-1] * np.array([0.55, 1])
            guide = 0.4 * y[-1] * (ends / x[-1]) ** -line.slope
            axes.plot(ends, guide, color="black", lw=0.7)
            middle = np.sqrt(ends.prod()), np.sqrt(guide.prod())
            axes.text(*middle, f"{line.slope:g} ", ha="right", va="top", fontsize=8)
    if plot.ylabel == "effectivity":
        axes.set_yscale("linear")
        axes.set_ylim(0, 1.1 * max(1, *(line.curve.values.max() for line in plot.lines)))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="sqrt(dofs)", ylabel=plot.ylabel)
    axes.grid(color="0.9")
    axes.legend(fontsize=7, frameon=False)


def _mesh(axes: Axes, mesh: Mesh) -> None:
    grid = mesh.run.solution.sample(np.linspace(0, 1, 3)).position[:, :, :2]
    outlines = grid[:, [0, 1, 2, 5, 8, 7, 6, 3, 0]]
    pieces = mesh.run.solution.space.cells[:, 0]
    colours = [_COLOURS[piece] for piece in pieces] if pieces.any() else "black"
    axes.add_collection(LineCollection(outlines, colors=colours, linewidths=0.3))
    axes.autoscale()
    axes.set_aspect("equal")
    axes.set_axis_off()
    last = mesh.run.results[-1]
    axes.set_title(f"{mesh.title}\n{last.dofs:,} dofs, {last.levels} levels", fontsize=10)
