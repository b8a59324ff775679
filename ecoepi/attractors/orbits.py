"""The long-run maxima and minima of each state, along one parameter."""

from collections import Counter
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any

import numpy as np
from scipy.signal import find_peaks

from ecoepi import markup
from ecoepi.attractors.settling import Stretch, settled
from ecoepi.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.solve.grid import checked_axes, run_grid
from ecoepi.solve.history import Values
from ecoepi.solve.integration import Integration

PATIENCE = 50_000  # steps at one value
DISTINCT = 1e-5  # extrema that differ by less than this share of the range are one
STEADY, CYCLE, IRREGULAR, DRIFTING, FAILED = "steady", "cycle", "irregular", "drifting", "failed"


@dataclass(frozen=True, eq=False, repr=False)
class OrbitDiagram:
    """peaks["x"][i] holds the distinct long-run maxima of x at values[i], ascending, and troughs the minima.

    A steady state is its own peak and trough. A failed value has none.
    """

    model: Model
    parameter: str
    values: np.ndarray
    peaks: Mapping[str, list[np.ndarray]]
    troughs: Mapping[str, list[np.ndarray]]
    kinds: np.ndarray  # "steady", "cycle", "irregular", "drifting" or "failed"
    errors: Mapping[tuple, str]  # why each failed value failed, by its index
    notes: tuple[str, ...]

    def to_csv(self, path: FilePath) -> None:
        rows: list[list] = []
        for i, (value, kind) in enumerate(zip(self.values.tolist(), self.kinds, strict=True)):
            if kind == FAILED:
                rows.append([value, kind, "", "", ""])
            for name in self.model.states:
                rows += [[value, kind, name, "peak", x] for x in self.peaks[name][i].tolist()]
                rows += [[value, kind, name, "trough", x] for x in self.troughs[name][i].tolist()]
        write_csv(path, [self.parameter, "kind", "state", "extremum", "value"], rows)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {kind}" for kind, count in sorted(Counter(self.kinds).items()))
        return "\n".join([f"OrbitDiagram({len(self.values)} values of {self.parameter}: {counts})", *self.notes])

    def _repr_html_(self) -> str:
        rows = []
        for kind in dict.fromkeys(self.kinds.tolist()):
            values = self.values[self.kinds == kind]
            rows.append([kind, len(values), values.min(), values.max()])
        header = ["long run", "values", f"least {self.parameter}", f"greatest {self.parameter}"]
        return markup.table(header, rows, self.notes)


def _extrema(stretch: Stretch, state: int, sign: int, since: float) -> np.ndarray:
    """The distinct maxima of sign * state, from the time `since` on."""
    if not stretch.moving[state]:
        return stretch.final[[state]]
    times, size = stretch.times, stretch.size[state]
    if stretch.one_signed[state]:
        size = min(size, 1.0)  # however deep the troughs, peaks are told apart by their ratio
    negative = stretch.one_signed[state] and stretch.final[state] < 0  # its logarithm is upside down
    levels = (-sign if negative else sign) * stretch.levels[:, state]
    found = find_peaks(levels, prominence=1e-6 * size)[0]
    found = found[times[found] >= since]
    if not len(found):
        return stretch.final[[state]]
    reach = np.maximum(times[found + 1] - times[found], times[found] - times[found - 1])
    upward = -sign if negative and stretch.run.rates.logged[state] else sign
    carried = stretch.track.at(stretch.track.summits(state, upward, times[found], reach))
    levels = stretch.level(carried)[:, state]
    order = np.argsort(levels)
    distinct = order[np.diff(levels[order], prepend=-np.inf) > DISTINCT * size]
    return np.unique(stretch.run.natural(carried)[distinct, state])


def _orbit(model: Model, initial: Values, cancelled: Event | None) -> dict[str, Any]:
    run = Integration(model, np.inf, initial, rtol=1e-10, max_steps=100 * PATIENCE, cancelled=cancelled)
    stretch = settled(run, PATIENCE)
    first, last = stretch.times[[0, -1]]
    if stretch.at_rest:
        kind = STEADY
    elif turn := stretch.turn():
        kind, first = CYCLE, 2 * turn[0] - turn[1]  # two turns, so that no extremum is lost at an end
    elif stretch.drifting:
        kind = DRIFTING
        first = stretch.crossings[-3:].min(initial=last)
    else:
        kind = IRREGULAR
    states = range(len(model.states))
    return {
        "kind": kind,
        "peaks": [_extrema(stretch, state, 1, first) for state in states],
        "troughs": [_extrema(stretch, state, -1, first) for state in states],
    }


def orbit_diagram(
    model: Model, parameter: str, values: Any, executor: Executor | None = None, *, initial: Values = None
) -> OrbitDiagram:
    """The maxima and minima that each state keeps reaching, at each value of a parameter.

    Each value is simulated from the model's start, or from `initial`, until it rests or repeats; if it does
    neither, for some tens of thousands of steps. It runs on all cores, or on any concurrent.futures executor.
    """
    axes = checked_axes(model, {parameter: values})
    ((parameter, values),) = axes.items()
    Integration(model, 1.0, initial)  # check the start, and compile, once
    nothing = [np.empty(0)] * len(model.states)
    orbits = np.full(len(values), {"kind": FAILED, "peaks": nothing, "troughs": nothing})
    errors = run_grid(partial(_orbit, initial=initial), model, axes, executor, orbits)
    kinds = np.array([orbit["kind"] for orbit in orbits])
    peaks = {name: [orbit["peaks"][i] for orbit in orbits] for i, name in enumerate(model.states)}
    troughs = {name: [orbit["troughs"][i] for orbit in orbits] for i, name in enumerate(model.states)}

    notes = [f"It failed at {parameter} = {values[i]:g}: {why}" for (i,), why in list(errors.items())[:3]]
    if len(drifting := values[kinds == DRIFTING]):
        listed = ", ".join(f"{value:g}" for value in drifting[:8]) + (", ..." if len(drifting) > 8 else "")
        notes.append(f"At {parameter} = {listed} the run was still drifting, so its last turns are given.")
    if initial is None and (phrase := totals_of(model, parameter).phrase):
        notes.append(f"The diagram is {phrase}.")
    return OrbitDiagram(model, parameter, values, peaks, troughs, kinds, errors, tuple(notes))
