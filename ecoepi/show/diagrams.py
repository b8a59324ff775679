"""Bifurcation diagrams: solid where stable, coloured by who is present, and headed by what changes."""

from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from ecoepi.bifurcation.cycle_branches import CycleBranch
from ecoepi.bifurcation.diagram import Diagram
from ecoepi.show.headings import draw_headings
from ecoepi.show.style import (
    INK,
    PALETTE,
    colors,
    label_of,
    legend_above,
    legend_entries,
    line_key,
    literal,
    parameter_axis,
)

_POINTS = {"hopf": ("o", "Hopf point"), "fold": ("D", "fold"), "branch": ("s", "branch point")}
_CYCLES = {"continuation": "cycle: least, greatest", "simulation": "simulated cycle: least, greatest"}
_COLORS = [PALETTE[i] for i in (3, 4, 5, 0, 1, 2)]  # the states' own come last
GREY = "0.6"
Curve = tuple[np.ndarray, np.ndarray, str]  # x, y and a colour


def _branch_colors(ax: Axes, diagram: Diagram) -> dict[str, str]:
    """By each branch's name: the colour of its last state, if that is free. Stable branches are served first."""
    branches = sorted(diagram.branches, key=lambda branch: (not branch.stable.any(), len(branch.present)))
    if len({branch.name for branch in branches if branch.present}) > len(_COLORS):
        branches = [branch for branch in branches if branch.stable.any()]
    earlier = {label: key.get_color() for label, key in legend_entries(ax).items() if isinstance(key, Line2D)}
    chosen: dict[str, str] = {}
    for branch in branches:
        liked = [colors(diagram.model)[branch.present[-1]], *_COLORS] if branch.present else ["0.4"]
        if len(branch.present) == len(diagram.model.states) > 2:
            liked = _COLORS
        free = [color for color in liked if color not in [*earlier.values(), *chosen.values()]]
        if color := earlier.get(literal(branch.name)) or next(iter(free), None):
            chosen.setdefault(branch.name, to_hex(color))
    return chosen


def _draw_by_stability(ax: Axes, curve: Curve, stable: np.ndarray, width: float, **look: Any) -> None:
    x, y, color = curve
    start = 0
    for solid, steps in groupby(stable[:-1] | stable[1:]):
        end = start + len(list(steps))
        piece = slice(start, end + 1)
        if solid:
            ax.plot(x[piece], y[piece], "-", color=color, lw=width, zorder=3, **look)
        else:
            ax.plot(x[piece], y[piece], "--", color=color, lw=0.6 if color == GREY else 1.1, zorder=2, **look)
        start = end


def _limits(diagram: Diagram, name: str, log: bool, envelope: list[np.ndarray]) -> tuple[float, float]:
    """Room for what is stable, so that a far unstable branch does not flatten it."""
    parts = [branch[name][branch.stable] for branch in diagram.branches]
    core = np.concatenate([*parts, *envelope, [p.state[name] for p in diagram.points if p.changes_stability]])
    every = np.concatenate([core, *(branch[name] for branch in diagram.branches)])
    if log:
        positive = core[core > 0] if (core > 0).any() else np.append(every[every > 0], 1.0)
        return max(positive.min() / 3, 1e-7 * positive.max()), 3 * max(positive.max(), every.max(initial=0))
    reach = 2 * np.abs(core).max(initial=0)
    shown = every[np.abs(every) <= reach] if reach else every
    low, high = (shown.min(), shown.max()) if len(shown) else (0.0, 1.0)
    return low - 0.05 * ((high - low) or 1.0), high + 0.08 * ((high - low) or 1.0)


def _mark_exits(curves: list[Curve], ax: Axes) -> None:
    """An arrowhead wherever a curve crosses the top or the bottom, or midway if it lies wholly beyond."""
    for old in [line for line in ax.lines if line.get_gid() == "exit"]:
        old.remove()
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    for x, y, color in curves:
        for edge, beyond, marker in ((top, y > top, "^"), (bottom, y < bottom, "v")):
            i = np.flatnonzero(np.diff(beyond))
            places = x[i] + (x[i + 1] - x[i]) * (edge - y[i]) / (y[i + 1] - y[i])
            if beyond.all() and y.any():  # an absent state has no place on a logarithmic scale
                places = x[[len(x) // 2]]
            for place in places[(left <= places) & (places <= right)]:
                ax.add_line(Line2D([place], [edge], marker=marker, color=color, ms=5, clip_on=False, gid="exit"))


def _loose_ends(family: CycleBranch, diagram: Diagram) -> list[int]:
    """Where unfinished cycles stop, other than at a Hopf point or an end of the range."""
    proper = [*diagram.span, *(point.value for point in diagram.points)]
    return [end for end in (0, -1) if family.note and (family.values[end] not in proper or len(family.values) == 1)]


def _draw_panel(ax: Axes, diagram: Diagram, name: str, log: bool, families: list[CycleBranch], named: dict) -> None:
    curves = [(branch.values, branch[name], named.get(branch.name, GREY)) for branch in diagram.branches]
    for curve, branch in zip(curves, diagram.branches, strict=True):
        _draw_by_stability(ax, curve, branch.stable, 2.4)
    envelope = []
    for family in families:
        dots = {"marker": ".", "ms": 4} if family.method == "simulation" else {}
        for bound in (family.least[name], family.greatest[name]):
            if not bound.any():  # absent throughout
                continue
            envelope.append(bound)
            curves.append((family.values, bound, INK))
            _draw_by_stability(ax, curves[-1], family.stable, 1.1, **dots)
            ends = _loose_ends(family, diagram)
            ax.plot(family.values[ends], bound[ends], "x", color=INK, zorder=4)
    if log:
        ax.set_yscale("log")
    parameter_axis(ax, "x", diagram.model, diagram.parameter, np.array(diagram.span))
    ax.set(xlim=diagram.span, ylabel=label_of(diagram.model, name))
    ax.callbacks.connect("ylim_changed", partial(_mark_exits, curves))
    ax.set_ylim(_limits(diagram, name, log, envelope))
    ax.grid(False, axis="x")

    births = {value for family in families for value in family.values[[0, -1]]}
    for point in diagram.points:
        spot = (point.value, max(point.state[name], ax.get_ylim()[0]))
        marker = _POINTS[point.kind][0]
        if point.changes_stability:
            ax.axvline(point.value, color="0.8", lw=0.7, zorder=1)
            ax.plot(*spot, marker, color=INK, mfc="white", ms=5.5, zorder=5, clip_on=False)
        elif point.kind == "hopf" and point.value in births:
            ax.plot(*spot, marker, color=GREY, ms=4, zorder=4, gid="minor")


def draw_diagram(panels: dict[str, Axes], diagram: Diagram, log: bool, cycles: bool) -> None:
    """Points on branches that are already unstable are left out, unless cycles start there."""
    axes = list(panels.values())
    families = diagram.cycles if cycles else []
    named = _branch_colors(axes[0], diagram)
    for name, ax in panels.items():
        _draw_panel(ax, diagram, name, log, families, named)
        if ax is not axes[-1] and ax.get_shared_x_axes().joined(ax, axes[-1]):
            ax.set_xlabel("")
    leading = [point for point in diagram.points if point.changes_stability]
    if headings := {(f"{point.value:.4g}", point.meaning): (point.value, point.meaning) for point in leading}:
        draw_headings(axes[0], list(headings.values()))

    keys = [line_key(literal(name), color, "-", lw=5, solid_capstyle="butt") for name, color in named.items()]
    if any(branch.name not in named for branch in diagram.branches):
        keys.append(line_key("other branches", GREY, "-", lw=5, solid_capstyle="butt"))
    keys += [line_key("stable", ls="-", lw=2.4), line_key("unstable", ls="--", lw=1.1)]
    keys += [line_key(_CYCLES[family.method], ls="-", lw=1.1) for family in families]
    keys += [line_key("cycles unfinished", marker="x") for family in families if family.note]
    keys += [line_key(_POINTS[point.kind][1], marker=_POINTS[point.kind][0], mfc="white") for point in leading]
    drawn = {line.get_gid() for ax in axes for line in ax.lines}
    if "minor" in drawn:
        keys.append(line_key("Hopf point, already unstable", GREY, marker="o", ms=4))
    if "exit" in drawn:
        keys.append(line_key("goes off the scale", marker="^", ms=5))
    legend_above(axes[-1], keys)
