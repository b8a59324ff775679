"""Who persists, and how, over two parameters."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from ecoepi import markup
from ecoepi.attractors.fates import UNDECIDED, fate, name_of, trial_starts
from ecoepi.errors import ModelError, SolverError
from ecoepi.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.solve.grid import Axes, checked_axes, run_grid
from ecoepi.solve.integration import Integration
from ecoepi.steady.equilibria import equilibria

FAILED = "failed"


@dataclass(frozen=True, eq=False, repr=False)
class RegimeMap:
    """regimes[i, j] names the attractors at one point, such as "R, F steady" or "R steady or R, F oscillating".

    It ends in "or undecided" if some start led to nothing known. `detailed` says "chaotic" where that was shown.
    """

    model: Model
    grid: Axes
    regimes: np.ndarray
    errors: Mapping[tuple, str]
    detailed: np.ndarray
    notes: tuple[str, ...]

    @property
    def bistable(self) -> np.ndarray:
        decided = np.char.replace(self.regimes, f" or {UNDECIDED}", "")
        return np.char.find(decided, " or ") >= 0

    @property
    def chaotic(self) -> np.ndarray:
        return np.char.find(self.detailed, " chaotic") >= 0

    def to_csv(self, path: FilePath) -> None:
        first, second = self.grid.values()
        rows = ([first[i], second[j], name] for (i, j), name in np.ndenumerate(self.regimes))
        write_csv(path, [*self.grid, "regime"], rows)

    def __repr__(self) -> str:
        summary = f"RegimeMap({' by '.join(self.grid)}: {'; '.join(np.unique(self.regimes))})"
        return "\n".join([summary, *self.notes])

    def _repr_html_(self) -> str:
        rows = zip(*np.unique(self.detailed, return_counts=True), strict=True)
        return markup.table(["regime", "grid points"], rows, self.notes)


def _joined(names: list[str]) -> str:
    return " or ".join(sorted(names, key=lambda name: (name == UNDECIDED, name)))


def _regime(model: Model, cancelled: Event | None) -> str:
    points = equilibria(model)
    names = [name_of(model, each.vector != 0, "steady") for each in points if each.stable]
    fates: set[str] = set()
    failures: list[SolverError] = []
    starts, far_starts = trial_starts(model, points)
    for i, start in enumerate([*starts, *far_starts]):
        oscillates = any(each.endswith(("oscillating", "chaotic")) for each in fates)
        if i >= len(starts) and (oscillates or failures):  # the far starts would add little, and diverge slowly
            break
        try:
            if end := fate(model, start, i == 0, points, fates, cancelled):
                fates.add(end)
        except SolverError as error:
            failures.append(error)
    if failures and not names and not fates:
        raise failures[0]
    if failures:
        fates.add(UNDECIDED)
    # A start that is slow to settle, or to show its chaos, is no sign of a second attractor.
    for who, _, kind in [each.rpartition(" ") for each in fates]:
        if kind == "chaotic":
            fates -= {f"{who} oscillating", f"{who} unsettled"}
        elif kind == "oscillating":
            fates -= {f"{who} unsettled"}
    fates = {UNDECIDED if each.endswith(" unsettled") else each for each in fates}
    return _joined([*names, *fates.difference(names)]) or UNDECIDED


def regime_map(model: Model, grid: Mapping[str, Any], executor: Executor | None = None) -> RegimeMap:
    """The attractors at each point of a grid in two parameters.

    Steady states come from `equilibria`. Oscillations come from a few simulated starts, which can miss a
    cycle with a small basin. The starts keep the conserved totals of the initial state.
    """
    axes = checked_axes(model, grid)
    if len(axes) != 2:
        raise ModelError(f"A regime map takes two parameters, not {len(axes)}.")
    equilibria(model)  # check the model, and compile, once
    Integration(model, 1.0)
    detailed = np.full([len(values) for values in axes.values()], FAILED, dtype=object)
    errors = run_grid(_regime, model, axes, executor, detailed)
    regimes = np.array(
        [[_joined(name.replace(" chaotic", " oscillating").split(" or ")) for name in row] for row in detailed]
    )
    notes = []
    if phrase := totals_of(model, *axes).phrase:
        notes.append(f"The map is {phrase}.")
    if np.char.endswith(regimes, UNDECIDED).any():
        notes.append("Where it is undecided, some start diverged or had not settled.")
    return RegimeMap(model, axes, regimes, errors, detailed.astype(str), tuple(notes))
