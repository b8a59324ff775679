"""Carry an integration through a stiff stretch with SciPy's Radau method."""

import warnings

import numpy as np
from scipy.integrate import Radau

from ecoepi.solve import stepper
from ecoepi.solve.rates import Rates
from ecoepi.solve.stepper import (
    EPS,
    FIRST_RISE,
    FRESH,
    LOG_MAX,
    MAX_STEP,
    ROW,
    RTOL,
    SHORTEST_LAG,
    STEP,
    STOP,
    TIME,
    Work,
)


def _store(w: Work, start: float, length: float, samples: np.ndarray) -> None:
    """Write the cubic through four equally spaced samples in the stepper's own form."""
    change = samples[:, 3] - samples[:, 0]
    early, late = (4.5 * (samples[:, j] - samples[:, 0] - change * j / 3) for j in (1, 2))
    row = w.past[w.counts[ROW]]
    row[:2], row[2:] = (start, length), 0.0
    row[2::8], row[3::8], row[4::8], row[5::8] = w.u, change, 2 * early - late, 3 * (late - early)


def implicit_leg(
    w: Work, rates: Rates, target: float, most: int, times: np.ndarray, out: np.ndarray
) -> tuple[float, int]:
    """Take up to `most` implicit steps, and return their mean length (0 on failure) and their number."""
    start, taken, at_stop = w.clock[TIME], 0, True
    while at_stop and taken < most and w.clock[TIME] < target:
        status, steps = _to_next_stop(w, rates, target, most - taken, times, out)
        taken += steps
        if status == "failed":
            return 0.0, taken
        at_stop = status == "finished"
    if w.clock[TIME] >= target:
        return np.inf, taken
    return (w.clock[TIME] - start) / max(taken, 1), taken


def _to_next_stop(
    w: Work, rates: Rates, target: float, most: int, times: np.ndarray, out: np.ndarray
) -> tuple[str, int]:
    """Take up to `most` steps, and return SciPy's status and their number."""
    n, start, logged = len(w.u), w.clock[TIME], rates.logged
    upcoming = w.stops[w.counts[STOP] :]
    bound = min(upcoming[np.searchsorted(upcoming, start * (1 + 2e-14), side="right")], target)
    origin = np.where(logged, w.u, 0.0)  # a logarithm needs an absolute tolerance, whatever its size

    def slope(t: float, v: np.ndarray) -> np.ndarray:
        w.trial[:] = origin + v
        side = 1.0 if t == start else -1.0 if t >= bound else 0.0
        stepper.evaluate(w, t, side, 0)
        return w.k[0, :n].copy()

    def jacobian(t: float, v: np.ndarray) -> np.ndarray:
        slope(t, v)
        x = np.where(logged, w.signs * np.exp(w.trial), w.trial)
        full = rates.jacobian(np.array([t]), x, w.z, w.p).reshape(n, -1)
        for tap in np.flatnonzero(w.lags == 0):
            full[:, w.taps[tap]] += full[:, n + tap]
        return np.nan_to_num(full[:, :n] * np.where(logged, x, 1.0), posinf=0.0, neginf=0.0)

    w.counts[FRESH], taken = 1, 0
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        if not np.isfinite(slope(start, w.u - origin)).all():
            return "failed", taken
        unrisen = (w.u == 0) & (w.peak == 0)
        noise = w.floor + 100 * EPS * w.k[0, n:] * w.clock[STEP] + np.where(unrisen, FIRST_RISE, 0.0)
        solver = Radau(
            slope, start, w.u - origin, bound, jac=jacobian, rtol=max(w.clock[RTOL], 100 * EPS),
            atol=np.where(logged, w.clock[RTOL], noise), max_step=min(w.clock[MAX_STEP], w.clock[SHORTEST_LAG]),
            first_step=min(max(w.clock[STEP], 1e-11 * start, 1e-300), bound - start),
        )  # fmt: skip
        while solver.status == "running" and taken < most and w.counts[ROW] + 2 <= len(w.past):
            try:
                solver.step()
            except ValueError:  # SciPy refuses to factor a matrix that has overflowed
                return "failed", taken
            reached = origin + solver.y
            overflows = not np.isfinite([reached, solver.f]).all() or any(reached[logged] > LOG_MAX)
            if solver.status == "failed" or overflows:
                return "failed", taken
            samples = solver.dense_output()(np.linspace(solver.t_old, solver.t, 4))
            _store(w, solver.t_old, solver.step_size, samples)
            slope(solver.t, solver.y)  # this leaves the new state in w.trial, with an overshoot put back to 0
            stepper.accept(w, solver.t, times, out)
            taken += 1
    return solver.status, taken
