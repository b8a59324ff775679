"""Who persists, and how, over two parameters."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from ecoepi.analysis.cycles import dying, time_scale
from ecoepi.analysis.equilibria import equilibria
from ecoepi.errors import ModelError
from ecoepi.model import markup
from ecoepi.model.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.solve.grid import Axes, checked_axes, run_grid
from ecoepi.solve.integration import Integration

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


def _fate(model: Model, start: np.ndarray, stable: list[np.ndarray], cancelled: Event | None) -> str | None:
    """Where a start ends up, over windows that double in length. None for one of the `stable` equilibria."""
    initial = dict(zip(model.states, start, strict=True))
    run = Integration(model, np.inf, initial, initial, rtol=1e-7, max_steps=50 * PATIENCE, cancelled=cancelled)
    now, window = 0.0, 150 * time_scale(model, start) + 10 * model._lags.max(initial=0)
    peak = top = run.log(run.work.u)
    earlier = np.full((2, len(start)), np.inf)
    for _ in range(20):
        path = run.sample(np.linspace(now, now + window, 1500))
        now, window = now + window, now + window
        logs, tail = run.log(path), run.natural(path[-150:])
        gone = dying(logs, top, peak)
        top, peak = logs.max(axis=0), np.maximum(peak, logs.max(axis=0))
        for x in stable:
            if (np.abs(tail - x) <= np.where(x, 0.01 * np.abs(x), 1e-4 * np.exp(peak))).all():
                return None
        bounds = np.array([path.min(axis=0), path.max(axis=0)])
        size = bounds[1] - bounds[0]
        moving = ~gone & (size > 1e-5 * np.where(run.rates.logged, 1.0, np.abs(bounds).max(axis=0)))
        if not moving.any():
            return _name(model, ~gone, "steady")
        swings = (np.diff(path[:, moving] > bounds.mean(axis=0)[moving], axis=0).sum(axis=0) >= 4).all()
        shift = (bounds - earlier)[:, moving] / size[moving]
        shrinking = (shift[0] > 0).all() and (shift[1] < 0).all()
        rival = any(((x == 0) == gone).all() for x in stable)  # then a slow decay must not pass for a cycle
        if swings and np.abs(shift).max() < (0.001 if rival and shrinking else 0.02):
            return _name(model, ~gone, "oscillating")
        if run.steps > PATIENCE:
            break
        earlier = bounds
    if swings and not (rival and shrinking) and (np.abs(shift) < 0.3).all():  # irregular, or nearly settled
        return _name(model, ~gone, "oscillating")
    return None if stable else UNDECIDED


def _regime(model: Model, cancelled: Event | None) -> str:
    found = equilibria(model)
    stable = [np.array([*each.state.values()]) for each in found if each.stable]
    others = [np.array([*each.state.values()]) for each in found if not each.stable]
    sizes = np.max([np.abs(model._start), *stable, *others], axis=0)
    usual = np.where(model._start != 0, model._start, 0.1 * np.where(sizes, sizes, 1.0))
    # The model's own start, a far one, and one beside each unstable equilibrium at which all are present.
    starts = [usual, usual * np.resize([3.0, 0.01, 0.1], len(usual)), *(1.02 * x for x in others if x.all())]
    names = [_name(model, x != 0, "steady") for x in stable]
    fates = {_fate(model, start, stable, cancelled) for start in starts} - {None, *names}
    return " or ".join(sorted([*names, *filter(None, fates - {UNDECIDED})])) or UNDECIDED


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
