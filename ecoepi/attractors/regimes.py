"""Who persists, and how, over two parameters."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from ecoepi import markup
from ecoepi.attractors.settling import dying, time_scale
from ecoepi.errors import ModelError
from ecoepi.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.solve.grid import Axes, checked_axes, run_grid
from ecoepi.solve.integration import Integration
from ecoepi.steady.equilibria import Equilibria, Equilibrium, equilibria

PATIENCE = 60_000  # steps from one start
UNDECIDED, FAILED = "undecided", "failed"


@dataclass(frozen=True, eq=False, repr=False)
class RegimeMap:
    """regimes[i, j] names the attractors at one point, such as "R, F steady" or "R steady or R, F oscillating"."""

    model: Model
    grid: Axes
    regimes: np.ndarray
    errors: Mapping[tuple, str]

    @property
    def bistable(self) -> np.ndarray:
        return np.char.find(self.regimes, " or ") >= 0

    def to_csv(self, path: FilePath) -> None:
        first, second = self.grid.values()
        write_csv(
            path, [*self.grid, "regime"], ([first[i], second[j], name] for (i, j), name in np.ndenumerate(self.regimes))
        )

    def __repr__(self) -> str:
        return f"RegimeMap({' by '.join(self.grid)}: {'; '.join(np.unique(self.regimes))})"

    def _repr_html_(self) -> str:
        return markup.table(["regime", "grid points"], zip(*np.unique(self.regimes, return_counts=True), strict=True))


def _name(model: Model, present: np.ndarray, kind: str) -> str:
    names = [name for name, here in zip(model.states, present, strict=True) if here]
    return f"{', '.join(names)} {kind}" if names else "extinction"


def _state(point: Equilibrium) -> np.ndarray:
    return np.array([*point.state.values()])


def _fate(model: Model, start: np.ndarray, points: Equilibria, cancelled: Event | None) -> str | None:
    """Where a start ends up, over windows that double in length. None if that is nowhere new."""
    stable = [_state(each) for each in points if each.stable]
    saddles = [_state(each) for each in points if each.hyperbolic and not each.stable]
    initial = dict(zip(model.states, start, strict=True))
    run = Integration(model, np.inf, initial, initial, rtol=1e-7, max_steps=50 * PATIENCE, cancelled=cancelled)
    now, window = 0.0, 150 * time_scale(model, start) + 10 * model.lags.max(initial=0)
    peak = top = run.log(run.work.u)
    earlier = np.full((2, len(start)), np.inf)
    for _ in range(20):
        path = run.sample(np.linspace(now, now + window, 1500))
        now, window = now + window, now + window
        logs, tail = run.log(path), run.natural(path[-150:])
        gone = dying(logs, top, peak)
        top, peak = logs.max(axis=0), np.maximum(peak, logs.max(axis=0))
        near = [
            (np.abs(tail - x) <= np.where(x, 0.01 * np.abs(x), 1e-4 * np.exp(peak))).all() for x in stable + saddles
        ]
        if any(near[: len(stable)]):
            return None
        bounds = np.array([path.min(axis=0), path.max(axis=0)])
        size = bounds[1] - bounds[0]
        moving = ~gone & (size > 1e-5 * np.where(run.rates.logged, 1.0, np.abs(bounds).max(axis=0)))
        if not moving.any():
            return None if any(near) else _name(model, ~gone, "steady")
        swings = (np.diff(path[:, moving] > bounds.mean(axis=0)[moving], axis=0).sum(axis=0) >= 4).all()
        shift = (bounds - earlier)[:, moving] / size[moving]
        shrinking = (shift[0] > 0).all() and (shift[1] < 0).all()
        if swings and np.abs(shift).max() < (0.001 if shrinking else 0.02):  # a slow decay is no cycle
            return _name(model, ~gone, "oscillating")
        if run.steps > PATIENCE:
            break
        earlier = bounds
    rivals = [each for each in points if each.stable or not each.hyperbolic]  # where a decay could end
    decaying = shrinking and any(each.continuum or ((_state(each) == 0) == gone).all() for each in rivals)
    settled = swings and not decaying and (np.abs(shift) < 0.3).all()  # irregularly, or nearly
    return _name(model, ~gone, "oscillating") if settled else None


def _regime(model: Model, cancelled: Event | None) -> str:
    points = equilibria(model)
    sizes = np.max([np.abs(model.start), *map(_state, points)], axis=0)
    usual = np.where(model.start != 0, model.start, 0.1 * np.where(sizes, sizes, 1.0))
    # The model's own start, a far one, and one beside each unstable equilibrium at which all are present.
    inner = [_state(each) for each in points if _state(each).all() and not each.stable]
    starts = [
        usual,
        usual * np.resize([3.0, 0.01, 0.1], len(usual)),
        *(x * np.linspace(1.02, 0.99, len(x)) for x in inner),
    ]
    if any(each.continuum for each in points):  # something is conserved, and another start would change it
        starts = [model.start]
    names = [_name(model, _state(each) != 0, "steady") for each in points if each.stable]
    fates = {fate for start in starts if (fate := _fate(model, start, points, cancelled))}
    return " or ".join(sorted([*names, *fates.difference(names)])) or UNDECIDED


def regime_map(model: Model, grid: Mapping[str, Any], executor: Executor | None = None) -> RegimeMap:
    """The attractors at each point of a grid in two parameters.

    Steady states come from `equilibria`. Oscillations come from a few simulated starts, which can miss a
    cycle with a small basin.
    """
    axes = checked_axes(model, grid)
    if len(axes) != 2:
        raise ModelError(f"A regime map takes two parameters, not {len(axes)}.")
    equilibria(model), Integration(model, 1.0)  # check the model, and compile, once
    regimes = np.full([len(values) for values in axes.values()], FAILED, dtype=object)
    errors = run_grid(_regime, model, axes, executor, regimes)
    return RegimeMap(model, axes, regimes.astype(str), errors)
