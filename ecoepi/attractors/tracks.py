"""A piece of a run as the stepper's own polynomials, so that no spike falls between samples."""

import numpy as np

from ecoepi.solve.integration import Integration
from ecoepi.solve.stepper import ROW, TIME

ZOOM = np.linspace(-1, 1, 9)


def basis(a: np.ndarray) -> np.ndarray:
    """The eight polynomials in which a step is stored, at the share `a` of its length."""
    b = 1 - a
    return np.cumprod(np.stack([np.ones_like(a), a, b, a, b, a, b, a], axis=-1), axis=-1)


class Track:
    """The carried variables over some steps, given as rows of the stepper's `past`."""

    def __init__(self, rows: np.ndarray) -> None:
        self.starts, self.lengths = rows[:, 0], rows[:, 1]
        self.coefficients = rows[:, 2:].reshape(len(rows), -1, 8)

    def at(self, times: np.ndarray, states: slice | int = slice(None)) -> np.ndarray:
        row = np.maximum(np.searchsorted(self.starts, times, side="right") - 1, 0)
        weights = basis((times - self.starts[row]) / self.lengths[row])
        if isinstance(states, int):
            return np.einsum("...k,...k->...", self.coefficients[row, states], weights)
        return np.einsum("...ik,...k->...i", self.coefficients[row, states], weights)

    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """Four times in each step, and the carried variables there."""
        shares = np.arange(4) / 4
        times = self.starts[:, None] + self.lengths[:, None] * shares
        path = np.einsum("rik,sk->irs", self.coefficients, basis(shares), optimize=True)
        return times.ravel(), path.reshape(len(path), -1).T

    def summits(self, state: int, sign: float, times: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """When sign * state is greatest, within `reach` of each of `times`."""
        for _ in range(6):
            trials = times[:, None] + reach[:, None] * ZOOM
            best = np.argmax(sign * self.at(trials, state), axis=1)
            times, reach = times + reach * ZOOM[best], reach / 4
        return times


def record(run: Integration, duration: float) -> Track:
    """Go on for `duration`, and keep the steps. The stepper keeps what a delay can reach, so lend it one."""
    own, start = run.work, run.work.clock[TIME]
    run.work = own._replace(
        taps=np.append(own.taps, 0),
        lags=np.append(own.lags, duration),
        cursors=np.append(own.cursors, 0),
        z=np.append(own.z, 0.0),
    )
    run.sample(np.array([start + duration]))
    lent = run.work
    rows = lent.past[: lent.counts[ROW]]
    run.work = lent._replace(taps=own.taps, lags=own.lags, cursors=lent.cursors[:-1].copy(), z=own.z)
    if not len(own.taps):
        run.work.counts[ROW] = 0
    return Track(rows[rows[:, 0] >= start])
