"""Bifurcation diagrams, in the field's conventions."""

from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ecoepi.bifurcation.diagram import Diagram
from ecoepi.show.style import INK, caption, colors, legend_above, literal, parameter_axis

_POINTS = {"hopf": ("o", "H", "Hopf point"), "fold": ("^", "LP", "fold"), "branch": ("s", "BP", "branch point")}


def _draw_by_stability(ax: Axes, x: np.ndarray, y: np.ndarray, stable: np.ndarray, color: str, width: float) -> None:
    start = 0
    for solid, steps in groupby(stable[:-1] | stable[1:]):
        piece = slice(start, (start := start + len(list(steps))) + 1)
        ax.plot(x[piece], y[piece], "-" if solid else "--", color=color, lw=width if solid else 1.0, zorder=2 + solid)


def _limits(diagram: Diagram, name: str, log: bool, envelope: list[np.ndarray]) -> tuple[float, float]:
    """Room for what is stable or special, so that a far unstable branch does not flatten it."""
    parts = [branch[name][branch.stable] for branch in diagram.branches]
    core = np.concatenate([*parts, *envelope, [point.state[name] for point in diagram.points]])
    every = np.concatenate([core, *(branch[name] for branch in diagram.branches)])
    if log:
        positive = core[core > 0] if (core > 0).any() else np.append(every[every > 0], 1.0)
        return max(positive.min() / 3, 1e-7 * positive.max()), 3 * max(positive.max(), every.max(initial=0))
    reach = 2 * np.abs(core).max(initial=0)
    shown = every[np.abs(every) <= reach] if reach else every
    low, high = (shown.min(), shown.max()) if len(shown) else (0.0, 1.0)
    return low - 0.05 * ((high - low) or 1.0), high + 0.15 * ((high - low) or 1.0)


def draw_diagram(panels: dict[str, Axes], diagram: Diagram, log: bool, cycles: bool) -> None:
    families = diagram.cycles if cycles else []
    for name, ax in panels.items():
        for branch in diagram.branches:
            _draw_by_stability(ax, branch.values, branch[name], branch.stable, colors(diagram.model)[name], 2.2)
        envelope = []
        for family in families:
            for bound in (family.least[name], family.greatest[name]):
                _draw_by_stability(ax, family.values, bound, family.stable, INK, 1.1)
                envelope.append(bound)
                if family.note:
                    ax.plot(family.values[-1], bound[-1], "x", color=INK, zorder=4)
        if log:
            ax.set_yscale("log")
        parameter_axis(ax, "x", diagram.model, diagram.parameter, np.array(diagram.span))
        ax.set(
            xlim=diagram.span, ylim=_limits(diagram, name, log, envelope), ylabel=literal(caption(diagram.model, name))
        )
        _mark_points(ax, diagram, name)
        if ax is not list(panels.values())[-1] and ax.get_shared_x_axes().joined(ax, list(panels.values())[-1]):
            ax.set_xlabel("")

    def key(label: str, color: str = INK, ls: Any = "none", **look: Any) -> Line2D:
        return Line2D([], [], label=label, color=color, linestyle=ls, **look)

    keys = [key("stable equilibrium", ls="-", lw=2.2, color="0.5"), key("unstable", ls="--", lw=1.0, color="0.5")]
    keys += [key("cycle: least, greatest", ls="-", lw=1.1)] * bool(families)
    keys += [key("cycles unfinished", marker="x")] * any(family.note for family in families)
    kinds = {point.kind for point in diagram.points}
    keys += [key(f"{short}: {long}", marker=m, mfc="white") for k, (m, short, long) in _POINTS.items() if k in kinds]
    legend_above(ax, keys)


def _mark_points(ax: Axes, diagram: Diagram, name: str) -> None:
    """Points that would overlap in the figure share one label."""
    labelled: list[tuple[np.ndarray, Any]] = []
    for point in diagram.points:
        marker, short, _ = _POINTS[point.kind]
        spot = (point.value, max(point.state[name], ax.get_ylim()[0]))
        ax.plot(*spot, marker, color=INK, mfc="white", ms=5.5, zorder=5, clip_on=False)
        place = (ax.transScale + ax.transLimits).transform(spot)
        if near := [text for other, text in labelled if (np.abs(place - other) < (0.045, 0.08)).all()]:
            near[0].set_text(f"{near[0].get_text()}, {short}")
        else:
            text = ax.annotate(short, spot, (0, 6), textcoords="offset points", ha="center", fontsize=9, zorder=6)
            text.set_bbox({"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.6})
            labelled.append((place, text))
