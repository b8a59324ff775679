"""Watch a run settle: who is left, who still moves, and whether the motion repeats."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import sympy as sp

from ecoepi.attractors.tracks import Track, record
from ecoepi.errors import ModelError, SolverError
from ecoepi.model.codegen import numeric
from ecoepi.model.expression import TIME as T
from ecoepi.model.model import Model
from ecoepi.solve.integration import Integration
from ecoepi.solve.stepper import MAX_STEP, TIME
from ecoepi.steady.field import field_at
from ecoepi.steady.spectrum import linearise

STILL = 1e-7  # a state whose relative change is less than this is at rest
ALIKE, SAME = 1e-4, 1e-6  # turns that differ by these shares of the range are converging, and have converged
MOST_LOOPS = 64  # in one period
WINDOW = 12_000  # steps


def time_scale(model: Model, x: np.ndarray) -> float:
    """A first guess at how long things take to happen near x."""
    linear, sizes = linearise(model, x)
    rates = np.abs(np.linalg.eigvals(np.nan_to_num(linear.matrices.sum(axis=0), posinf=0, neginf=0)))
    felt = rates[rates > 1e-12 * np.nan_to_num(sizes.diagonal(), posinf=0).max()]
    return float(1 / np.median(felt)) if len(felt) else 1.0


def dying(logs: np.ndarray, earlier_top: np.ndarray, peak: np.ndarray) -> np.ndarray:
    """The states that stay far below their peak over a window, and are still falling."""
    top = logs.max(axis=0)
    half = len(logs) // 2
    falling = (top < earlier_top) & (logs[half:].max(axis=0) < logs[:half].max(axis=0))
    return np.isneginf(top) | ((top < peak - 25) & falling)


class Stretch:
    """A window of a run. `earlier_top` and `peak` are the greatest log|x| in the last window, and in all so far."""

    def __init__(self, run: Integration, track: Track, earlier_top: np.ndarray, peak: np.ndarray) -> None:
        self.run, self.track = run, track
        self.times, self.path = track.samples()
        logs = run.log(self.path)
        self.gone = dying(logs, earlier_top, peak)
        self.top = logs.max(axis=0)
        self.peak = np.maximum(peak, self.top)
        self.one_signed = run.rates.logged | (self.path > 0).all(axis=0) | (self.path < 0).all(axis=0)
        self.levels = self.level(self.path)
        self.size = np.ptp(self.levels, axis=0)
        self.moving = self.size > STILL * np.where(self.one_signed, 1.0, np.exp(np.minimum(self.peak, 700)))

    def level(self, carried: np.ndarray) -> np.ndarray:
        """Variables in which a trough counts as much as a peak: logarithms, where the sign is fixed."""
        return np.where(self.gone, 0.0, np.where(self.one_signed, self.run.log(carried), carried))

    @property
    def at_rest(self) -> bool:
        return not self.moving.any()

    @property
    def final(self) -> np.ndarray:
        return np.where(self.gone, 0.0, self.run.natural(self.path[-1]))

    @cached_property
    def crossings(self) -> np.ndarray:
        """When the first moving state rises through the middle of its range."""
        state = int(np.argmax(self.moving))
        values = self.path[:, state]
        middle = (values.min() + values.max()) / 2
        before = np.flatnonzero((values[:-1] < middle) & (values[1:] >= middle))
        early, late = self.times[before], self.times[before + 1]
        slope = (values[before + 1] - values[before]) / (late - early)
        times = (early + late) / 2
        for _ in range(10):
            times = np.clip(times - (self.track.at(times, state) - middle) / slope, early, late)
        return times

    def turn(self, tolerance: float = SAME) -> tuple[float, float] | None:
        """The start and end of the last whole period, if the motion repeats to this share of its range."""
        if self.at_rest:
            return None
        back = np.unique(self.run.model.lags.max(initial=0) * np.array([0, 0.37, 1]))  # with delays the past counts
        times = self.crossings[self.crossings - back[-1] >= self.times[0]]
        marks = self.level(self.track.at(times[:, None] - back))[..., self.moving] / self.size[self.moving]
        for loops in range(1, min(MOST_LOOPS, len(times) // 3) + 1):
            by_period = marks[len(marks) % loops :].reshape(len(marks) // loops, -1)
            spread = np.ptp(by_period, axis=0).max()
            if spread < max(ALIKE, tolerance):  # so a slow flip-flop is not taken for a doubled period
                return (times[-1 - loops], times[-1]) if spread < tolerance else None
        return None

    @property
    def drifting(self) -> bool:
        """Whether it moves without swinging, or the greatest or least value of some state keeps moving one way."""
        if len(self.crossings) < 3:
            return not self.at_rest
        parts = np.array_split(self.levels[:, self.moving], min(8, len(self.levels)))
        changes = np.diff([[part.min(axis=0), part.max(axis=0)] for part in parts], axis=0)
        changes /= self.size[self.moving]
        return bool(((changes > SAME).all(axis=0) | (changes < -SAME).all(axis=0)).any())


def is_forced(model: Model) -> bool:
    """Whether the equations depend on t, at these parameter values."""
    try:
        field_at(model)
    except ModelError:
        return True
    return False


def _first_wait(run: Integration) -> float:
    """Many of the model's own time scales; with forcing, many periods, and past any date such as t - 500."""
    model, system = run.model, run.model.system
    if not is_forced(model):
        return 50 * time_scale(model, run.start) + 10 * model.lags.max(initial=0)
    sums = set().union(*(system.at_rest(rate).atoms(sp.Add) for rate in system.equations.values()))
    dates = [each for each in sums if each.has(T) and each.free_symbols <= {T, *system.p}]
    latest = np.nan_to_num(numeric([T, *dates], [T], system.p)(np.zeros(1), model.values), posinf=0, neginf=0)
    longest_step = run.work.clock[MAX_STEP]  # a 25th of the period, if there is one
    return max(1000 * longest_step if longest_step < 1e100 else 50.0, 10 * np.abs(latest).max(), *(10 * model.lags))


def _check_underflow(stretch: Stretch) -> None:
    """A state that is not carried as a logarithm can round to 0, and so strand the run at an unstable point."""
    run = stretch.run
    lost = np.isneginf(stretch.top) & np.isfinite(stretch.peak) & ~run.rates.logged & ~run.rates.rough
    if not lost.any() or not stretch.at_rest or is_forced(run.model):
        return
    linear = linearise(run.model, stretch.final)[0]
    among_lost = linear.matrices.sum(axis=0)[np.ix_(lost, lost)]
    if np.isfinite(among_lost).all() and np.linalg.eigvals(among_lost).real.max() > 1e-9 * np.abs(among_lost).max():
        name = run.model.states[np.argmax(lost)]
        raise SolverError(f"{name} falls below the smallest float, though it would recover. Its trough is too deep.")


def stretches(run: Integration, peak: np.ndarray | None = None) -> Iterator[Stretch]:
    """Windows of a run, with ever longer waits between them for transients to pass. `peak` is as in Stretch."""
    wait, first_step, window = _first_wait(run), run.steps, WINDOW
    top = run.log(run.work.u)
    peak = top if peak is None else peak
    for _ in range(40):
        steps = run.steps
        run.sample(np.array([run.work.clock[TIME] + wait]))
        affordable = window / (run.steps - steps + 1)
        stretch = Stretch(run, record(run, wait * min(1.0, affordable)), top, peak)
        _check_underflow(stretch)
        top, peak, wait = stretch.top, stretch.peak, 2 * wait
        if affordable < 1 and len(stretch.crossings) < 12:  # slow swings need a longer look
            window = min(3 * window, 20 * WINDOW)
        if run.steps - first_step > 500:  # a shorter run may not have left its start yet
            yield stretch
    yield stretch


def settled(run: Integration, patience: int, peak: np.ndarray | None = None) -> Stretch:
    """The first window at rest or on a cycle; or the one after `patience` steps, and more while the run drifts."""
    first_step = run.steps
    for stretch in stretches(run, peak):
        used = (run.steps - first_step) / patience
        if stretch.at_rest or stretch.turn() or used > 8 or (used > 1 and not stretch.drifting):
            break
    return stretch
