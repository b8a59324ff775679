"""The largest Lyapunov exponent, from two runs that are kept close together (Benettin and others, 1976)."""

from copy import copy, deepcopy

import numpy as np

from ecoepi.attractors.settling import Stretch, is_forced, settled
from ecoepi.attractors.tracks import Track, basis, record
from ecoepi.errors import SolverError
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.progress import progress_bar
from ecoepi.solve.history import Values
from ecoepi.solve.integration import Integration
from ecoepi.solve.stepper import FRESH, ROW, RTOL, TIME
from ecoepi.steady.spectrum import spectrum

GAP = 1e-7  # between the two runs, relative to each state
TOLERANCE = 1e-12  # of a step, far below the gap
PATIENCE, STEPS = 50_000, 600_000  # steps to settle, and to measure
BLOCKS = 20
_NODES = (1 - np.cos(np.pi * np.arange(8) / 7)) / 2
_FIT = np.linalg.inv(basis(_NODES))


class Exponent(float):
    """A rate per unit of time. The true one is very likely within `error` of it."""

    error: float

    def __new__(cls, value: float, error: float = 0.0) -> "Exponent":
        exponent = super().__new__(cls, value)
        exponent.error = float(error)
        return exponent

    def __repr__(self) -> str:
        return f"{self:.5g} ± {self.error:.2g}"


class _Pair:
    """A run and its twin, which differs in the states that are present and has the same totals."""

    def __init__(self, stretch: Stretch) -> None:
        self.stretch = stretch
        self.run = stretch.run
        self.present = ~stretch.gone
        self.totals = totals_of(self.run.model).weights
        self.unit = np.where(stretch.one_signed, np.maximum(stretch.size, 1.0), np.exp(np.minimum(stretch.peak, 700)))
        self.unit[stretch.gone] = 1.0
        self.run.work.clock[RTOL] = TOLERANCE
        self.twin = copy(self.run)
        self.twin.work = deepcopy(self.run.work)._replace(before=self.run.work.before)
        self._place(GAP * np.random.default_rng(0).normal(size=len(self.unit)) * self._scale())

    def _scale(self) -> np.ndarray:
        """The change in each carried variable that counts as 1."""
        relative = self.stretch.one_signed & ~self.run.rates.logged
        return self.present * self.unit * np.where(relative, self.run.work.u, 1.0)

    def _place(self, offset: np.ndarray) -> None:
        u = self.run.work.u
        self.twin.work.u[:] = u + offset * self.present
        if len(self.totals):
            scale = self._scale()
            slopes = self.totals * np.where(self.run.rates.logged, self.run.natural(u), 1.0) * scale
            excess = self.totals @ (self.run.natural(self.twin.work.u) - self.run.natural(u))
            self.twin.work.u[:] -= scale * np.linalg.lstsq(slopes, excess)[0]
        self.twin.work.counts[FRESH] = 1

    def _scale_past(self, factor: float) -> None:
        """With delays the past is part of the state, so the twin's is drawn in too."""
        own, other = (Track(each.work.past[: each.work.counts[ROW]]) for each in (self.twin, self.run))
        recent = own.starts + own.lengths >= self.run.work.clock[TIME] - self.run.model.lags.max()
        values = other.at(own.starts[recent, None] + own.lengths[recent, None] * _NODES)
        for state in np.flatnonzero(self.present):
            fitted = values[..., state] @ _FIT.T
            own.coefficients[recent, state] = fitted + factor * (own.coefficients[recent, state] - fitted)

    def growth(self, interval: float) -> float:
        """Go on for `interval`, restore the gap, and return the logarithm of the factor by which it had grown."""
        times = self.run.work.clock[TIME] + interval * np.linspace(0.6, 1, 5)
        first, second = (self.stretch.level(each.sample(times)) for each in (self.run, self.twin))
        with np.errstate(invalid="ignore"):
            grown = np.linalg.norm((second - first) / self.unit) / GAP
        if not np.isfinite(grown):
            raise SolverError(f"Near t = {times[-1]:.3g} a state falls to zero, so no exponent can be measured.")
        grown = max(grown, 1e-6)
        if self.run.model.lags.any():
            self._scale_past(1 / grown)
        self._place((self.twin.work.u - self.run.work.u) / grown)
        return np.log(grown)


def _mean_rate(growths: np.ndarray, intervals: np.ndarray) -> Exponent:
    """Its error is three standard errors over blocks of time, and an allowance for the ends and for rounding."""
    duration = intervals.sum()
    rate = growths.sum() / duration
    excess = [block.sum() for block in np.array_split(growths - rate * intervals, BLOCKS)]
    return Exponent(rate, (3 * np.std(excess, ddof=1) * BLOCKS**0.5 + 5 + 1e-4 * len(growths)) / duration)


def measure(stretch: Stretch, steps: int, quiet: bool = True) -> Exponent | None:
    """The exponent over the next `steps` steps. None if its two halves disagree, or the gap could not be held."""
    pair, run = _Pair(stretch), stretch.run
    longest = 300 * stretch.track.lengths.mean()
    interval, first_step = longest / 100, run.steps
    rows: list[list[float]] = []
    with progress_bar(quiet=quiet, total=steps, unit="step") as progress:
        while (run.steps - first_step < steps or len(rows) < 3 * BLOCKS) and len(rows) < steps / 50:
            before = run.steps
            logs = run.work.u * stretch.gone
            growth = pair.growth(interval)
            rows.append([interval, growth, *(run.work.u * stretch.gone - logs)])
            interval = min(longest, interval * np.clip(2.5 / (abs(growth) + 1e-9), 0.5, 1.5))
            progress.update(run.steps - before)
    intervals, growths, *declines = np.transpose(rows[max(15, len(rows) // 20) :])  # the gap first finds its direction
    early, late = map(_mean_rate, np.array_split(growths, 2), np.array_split(intervals, 2))
    if abs(early - late) > early.error + late.error or np.mean(np.abs(growths) > 8) > 0.01:
        return None
    fading = stretch.gone & run.rates.logged & np.isfinite(stretch.top)  # their rates of decline are exponents too
    return max(_mean_rate(each, intervals) for each in [growths, *np.array(declines)[fading]])


def is_chaotic(run: Integration, window: float) -> bool:
    """A quick verdict on a run that keeps oscillating, as it did over the last `window`. In doubt it is no."""
    if len(run.start) < 3 and not run.model.lags.any():
        return False
    top = run.log(run.work.u)
    if Stretch(run, record(run, window), top, top).turn(0.01):
        return False
    run.work.clock[RTOL] = 1e-10
    stretch = settled(run, PATIENCE // 5)
    if stretch.at_rest or stretch.turn(1e-3) or stretch.drifting:
        return False
    exponent = measure(stretch, STEPS // 15)
    return exponent is not None and exponent > exponent.error


def _at_point(model: Model, x: np.ndarray) -> Exponent:
    roots = spectrum(model, x)[0]
    nearby = spectrum(model, x * (1 + 1e-6 * np.cos(np.arange(len(x)))))[0]
    if not len(roots) or not len(nearby):
        raise SolverError("The start settles on a point where the equations have no derivative, and so no exponent.")
    return Exponent(roots[0].real, abs(roots[0].real - nearby[0].real) + 1e-7 * abs(roots[0]))


def lyapunov_exponent(model: Model, initial: Values = None) -> Exponent:
    """The largest Lyapunov exponent where this start ends up: the mean of d log|δx|/dt for a small change δx.

    It is positive in chaos, 0 on a cycle, and the leading real part at a steady state. It is a float with an .error.
    """
    run = Integration(model, np.inf, initial, rtol=1e-10)
    forced = is_forced(model)
    stretch = settled(run, PATIENCE)
    for _ in range(3):  # chaos may be transient, so look again after measuring
        if stretch.at_rest and not forced:
            return _at_point(model, stretch.final)
        if stretch.drifting and not stretch.turn():
            raise SolverError(f"The start is still drifting at t = {stretch.times[-1]:.3g}, so it has no exponent yet.")
        lost = stretch.gone & ~run.rates.logged & np.isfinite(stretch.peak)
        if forced and (lost.any() or stretch.gone.all()):
            name = model.states[np.argmax(lost if lost.any() else stretch.gone)]
            raise SolverError(
                f"{name} dies out under the forcing. There is no chaos in that, but its rate is not known."
            )
        exponent = measure(stretch, STEPS // 4 if stretch.turn() or stretch.at_rest else STEPS, quiet=False)
        earlier, stretch = stretch, settled(run, PATIENCE, stretch.peak)
        alike = earlier.at_rest == stretch.at_rest and bool(earlier.turn(1e-3)) == bool(stretch.turn(1e-3))
        if exponent is not None and alike:
            return exponent
    raise SolverError(f"The exponent has not settled by t = {stretch.times[-1]:.3g}: the run keeps changing its ways.")
