"""Phase portraits."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from ecoepi.attractors.cycles import Cycle
from ecoepi.errors import ModelError, SolverError, known_name
from ecoepi.model.model import Model
from ecoepi.show.endings import at_rest, is_nonnegative, oscillating, reached
from ecoepi.show.nullclines import Window, nullcline_label
from ecoepi.show.style import INK, PALETTE, colors, figure, label_of, legend_above, literal
from ecoepi.solve.simulate import Trajectory
from ecoepi.steady.equilibria import Equilibrium, equilibria

RUN_COLORS = [PALETTE[i] for i in (3, 4, 5, 2, 1, 0)]  # the states' own colours come last


@lru_cache(maxsize=16)
def _destinations(model: Model, nonnegative: bool) -> Sequence[Equilibrium]:
    try:
        return equilibria(model, nonnegative)
    except (ModelError, SolverError):  # a forced model has none
        return []


def _ending(run: Trajectory, states: Sequence[str]) -> str:
    """Where a run ends, in words for the legend."""
    if isinstance(run, Cycle):
        return "stable cycle" if run.stable else "unstable cycle"
    point = reached(run, _destinations(run.model, is_nonnegative(run)))
    if point and not point.continuum:
        names = states if set(states) <= set(point.state) else point.state  # an axis may hold a shorthand
        place = ", ".join(f"{point.state[name]:.3g}" for name in names)
        return f"ends near equilibrium ({place})"
    if oscillating(run):
        return "still oscillating"
    return "comes to rest" if at_rest(run) else "still moving"


def _draw_runs(ax: Any, runs: Sequence[Trajectory], states: Sequence[str]) -> None:
    """An ending has one colour in all of a figure's panels."""
    lines = (line for panel in ax.figure.axes for line in panel.lines)
    chosen = {line.get_label(): line.get_color() for line in lines if line.get_gid() == "run"}
    for run in runs:
        label = _ending(run, states)
        if label not in chosen and len(chosen) >= len(RUN_COLORS):
            label = "other endings"
        color = chosen.setdefault(label, [*RUN_COLORS, "0.55"][min(len(chosen), len(RUN_COLORS))])
        ax.plot(*(run[name] for name in states), color=color, lw=1.0, label=label, gid="run")
        ax.plot(*(run[name][:1] for name in states), "x", color=INK, ms=4, label="start")


def _draw_equilibrium(ax: Any, point: Equilibrium, states: Sequence[str]) -> None:
    face = INK if point.stable else "white"
    label = f"{point.stability if point.hyperbolic else 'non-hyperbolic'} equilibrium"
    coordinates = ([point.state[known_name(name, point.state, "state")]] for name in states)
    ax.plot(*coordinates, "o" if point.hyperbolic else "s", color=INK, mfc=face, label=label, zorder=5)


def _draw_flow(ax: Axes, model: Model, states: tuple[str, ...], log: bool) -> None:
    if not log:
        ax.update_datalim([(0, 0)])
        ax.autoscale_view()
    window = Window(model, states, ax.get_xlim(), ax.get_ylim(), log)
    ax.set_autoscale_on(False)
    ax.grid(False)
    for axis, name in enumerate(states):
        label = literal(nullcline_label(model, name))
        ax.plot(*window.nullcline(axis), "--", color=colors(model)[name], lw=1.4, label=label, zorder=1.5)
    tails, tips = window.arrows()
    if tails.size:
        ax.quiver(*tails, *(tips - tails), angles="xy", scale_units="xy", scale=1, color="0.72", width=0.003)


def _give_depth(ax: Any, runs: Sequence[Trajectory], states: Sequence[str], log: bool) -> None:
    """A shadow on the floor shows where in space a curve lies. Few ticks keep the slanted axes legible."""
    ax.autoscale_view()
    floor, top = ax.get_zlim()
    for run in runs:
        ax.plot(run[states[0]], run[states[1]], floor, color="0.85", lw=0.7, zorder=1)
    ax.set_zlim(floor, top)
    ax.set_box_aspect(None, zoom=0.92)
    ax.view_init(elev=22, azim=-55)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(numticks=5) if log and high > 100 * low else MaxNLocator(4))
        axis.set_minor_locator(NullLocator())
        axis.set_pane_color("white")
        if log:
            axis.set_major_formatter("{x:g}")


def plot_phase(
    runs: Trajectory | Sequence[Trajectory],
    *states: str,
    equilibria: Sequence[Equilibrium] = (),
    nullclines: bool = False,
    log: bool = False,
    ax: Any = None,
) -> Figure:
    """A phase portrait in two or three states, with each run coloured by where it ends.

    equilibria: points to mark. Stable ones are filled, the others hollow.
    nullclines: for a model of two states, the curves on which each rate is 0, and arrows along the flow.
    """
    runs = [runs] if isinstance(runs, Trajectory) else list(runs)
    if not all(isinstance(run, Trajectory) for run in runs):
        raise ModelError("A phase portrait takes runs or cycles, such as simulate's.")
    if runs and not states:
        states = runs[0].model.states[:3]
    if not runs or len(states) not in (2, 3):
        raise ModelError("A phase portrait needs at least one run, and two or three states.")
    model, in_space = runs[0].model, len(states) == 3
    if nullclines and any((run.model.equations, run.model.params) != (model.equations, model.params) for run in runs):
        raise ModelError("Nullclines belong to one model, but these runs differ in their equations or parameters.")
    if ax is None:
        ax = figure(size=(6.4, 5.4), subplot_kw={"projection": "3d"} if in_space else None)[1]
    if in_space != (ax.name == "3d"):
        raise ModelError('Three states need axes with projection="3d", and two need flat ones.')

    _draw_runs(ax, runs, states)
    for point in equilibria:
        _draw_equilibrium(ax, point, states)
    for axis, name in zip("xyz", states, strict=False):
        ax.set(**{f"{axis}label": label_of(model, name)})
        if log:
            ax.set(**{f"{axis}scale": "log"})
    if nullclines:
        _draw_flow(ax, model, states, log)
    if in_space:
        _give_depth(ax, runs, states, log)
    legend_above(ax)
    return ax.figure
