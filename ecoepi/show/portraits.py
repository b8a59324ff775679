"""Phase portraits."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from ecoepi.errors import ModelError, known_name
from ecoepi.show.style import INK, PALETTE, caption, figure, legend_above, literal
from ecoepi.solve.simulate import Trajectory
from ecoepi.steady.equilibria import Equilibrium


def plot_phase(
    runs: Trajectory | Sequence[Trajectory],
    *states: str,
    equilibria: Sequence[Equilibrium] = (),
    log: bool = False,
    ax: Any = None,
) -> Figure:
    """A phase portrait in two or three states. Stable equilibria are filled, the others hollow."""
    runs = [runs] if isinstance(runs, Trajectory) else list(runs)
    if not runs or len(states := states or runs[0].model.states[:3]) not in (2, 3):
        raise ModelError("A phase portrait needs at least one run, and two or three states.")
    if ax is None:
        ax = figure(size=(5.6, 4.6), subplot_kw={"projection": "3d"} if len(states) == 3 else None)[1]
    for run in runs:
        ax.plot(*(run[name] for name in states), color=PALETTE[3], lw=0.9)
        ax.plot(*(run[name][:1] for name in states), "x", color=INK, ms=4, label="start")
    for point in equilibria:
        face, label = (INK, "stable equilibrium") if point.stable else ("white", "unstable equilibrium")
        label = label if point.hyperbolic else "non-hyperbolic equilibrium"
        coordinates = ([point.state[known_name(name, point.state, "state")]] for name in states)
        ax.plot(*coordinates, "o" if point.hyperbolic else "s", color=INK, mfc=face, label=label, zorder=5)
    for axis, name in zip("xyz", states, strict=False):
        ax.set(**{f"{axis}label": literal(caption(runs[0].model, name))})
        if log:
            ax.set(**{f"{axis}scale": "log"})
    if len(states) == 3:
        ax.set_box_aspect(None, zoom=0.85)
    if len(states) == 3 and not log:
        ax.locator_params(nbins=4)
    legend_above(ax)
    return ax.figure
