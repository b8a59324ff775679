"""One colour-blind-safe style for every figure. It leaves matplotlib's global settings alone."""

import io
import re
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ecoepi.errors import ModelError
from ecoepi.files import FilePath, write_whole
from ecoepi.markup import unicode_name
from ecoepi.model.model import Model

# Okabe and Ito's palette. The first three mean susceptible, infected and predator.
PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"]
INK = "#222222"
_ROLES = {r"\binfect": PALETTE[1], "predator": PALETTE[2], "susceptible|prey|host": PALETTE[0]}


class NotebookFigure(Figure):
    """A figure that shows itself as a cell's result, without pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=self.dpi, metadata={"Software": None})
        return buffer.getvalue()

    def __repr__(self) -> str:
        return f"<Figure with {len(self.axes)} axes>"


def figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes, as from pyplot.subplots. End a cell with the figure to show it."""
    size = size or (min(9.6, 3.4 + 3.4 * columns), 0.7 + 2.8 * rows)
    fig = NotebookFigure(figsize=size, dpi=100, layout="constrained", facecolor="white")
    FigureCanvasAgg(fig)
    axes = fig.subplots(rows, columns, **options)
    for ax in fig.axes:
        ax.set_prop_cycle(color=PALETTE)
        ax.spines[["top", "right"]].set_visible(False)
        ax.set_axisbelow(True)
        ax.grid(color="0.92", linewidth=0.7)
    return fig, axes


def colors(model: Model) -> dict[str, str]:
    """Each state's colour, from its label: blue for susceptible, vermilion for infected, green for predator."""
    chosen: dict[str, str] = {}
    for name in model.states:
        fitting = [color for role, color in _ROLES.items() if re.search(role, model.labels.get(name, ""), re.I)]
        if fitting and fitting[0] not in chosen.values():
            chosen[name] = fitting[0]
    spare = cycle([color for color in PALETTE if color not in chosen.values()])
    return {name: chosen.get(name) or next(spare) for name in model.states}


def caption(model: Model, name: str) -> str:
    """A state or parameter with its label, short enough for an axis."""
    label = model.labels.get(name, "")
    return f"{label if len(label) <= 36 else label[:35] + '…'} {unicode_name(name)}".strip()


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics, nor leave out of a legend."""
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def label_of(model: Model, name: str) -> str:
    return literal(caption(model, name))


def line_key(label: str, color: str = INK, ls: Any = "none", **look: Any) -> Line2D:
    """A legend's key for a line, or for a marker alone."""
    return Line2D([], [], label=label, color=color, linestyle=ls, **look)


def fill_key(label: str, color: str, **look: Any) -> Patch:
    """A legend's key for a region."""
    return Patch(fc=color, ec=INK, lw=0.3, label=label, **look)


def legend_entries(ax: Axes) -> dict[str, Any]:
    """The keys in the figure's legend so far, by label."""
    pairs = (zip(legend.get_texts(), legend.legend_handles, strict=True) for legend in ax.figure.legends)
    return {text.get_text(): handle for legend in pairs for text, handle in legend}


def legend_above(ax: Axes, handles: list | None = None) -> None:
    """Add entries to the one legend over the figure, where it hides no curve."""
    handles = handles or ax.get_legend_handles_labels()[0]
    entries = legend_entries(ax) | {handle.get_label(): handle for handle in handles}
    for columns in range(min(len(entries), 6), 0, -1):  # as many as fit
        ax.figure.legends.clear()
        legend = ax.figure.legend(
            entries.values(), map(str, entries), loc="outside upper center", ncols=columns, frameon=False
        )
        if legend.get_window_extent().width < 0.98 * ax.figure.bbox.width:
            break


def save_figure(fig: Figure, path: FilePath) -> None:
    """Save as PDF, SVG or PNG, by the file's ending. A PDF embeds TrueType fonts, as journals ask."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in ("pdf", "svg", "png"):
        raise ModelError(f"The file name must end in .pdf, .svg or .png, but is {Path(path).name!r}.")
    buffer = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        fig.savefig(buffer, format=kind, dpi=300)
    write_whole(path, buffer.getvalue())


def parameter_axis(ax: Axes, axis: str, model: Model, name: str, values: np.ndarray) -> None:
    """Name an axis, and make it logarithmic if the values span decades and are spaced that way."""
    ratios = values[1:] / values[:-1] if values.min() > 0 and values.max() >= 30 * values.min() else None
    geometric = ratios is not None and np.allclose(ratios, ratios[0])
    ax.set(**{f"{axis}label": label_of(model, name), f"{axis}scale": "log" if geometric else "linear"})
