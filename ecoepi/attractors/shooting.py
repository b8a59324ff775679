"""Periodic orbits by multiple shooting, in the stepper's variables, so that deep troughs keep their digits."""

import numpy as np
from scipy.linalg import block_diag

from ecoepi.model.model import Model
from ecoepi.solve import stepper
from ecoepi.solve.integration import Integration

GHOST = -1e5  # the logarithm of an absent state: too small to matter, yet it still grows or shrinks


class Shooter:
    """The flow of the states in `active`, with the others absent. `scale` is each active state's unit of change.

    An orbit is given by its `knots`: one row of active states for each of its equally long pieces.
    """

    def __init__(self, model: Model, signs: np.ndarray, active: np.ndarray, scale: np.ndarray) -> None:
        initial = dict(zip(model.states, np.where(signs < 0, -1.0, 1.0), strict=True))
        self.run = Integration(model, np.inf, initial, rtol=1e-12, max_steps=1_000_000)
        self.active, self.scale = active, scale

    def path(self, u: np.ndarray, times: np.ndarray) -> np.ndarray:
        start = np.full(len(self.active), GHOST)
        start[self.active] = u
        self.run.restart(start)
        return self.run.sample(times)

    def flow(self, knots: np.ndarray, period: float) -> np.ndarray:
        end = np.array([period / len(knots)])
        return np.array([self.path(u, end)[0, self.active] for u in knots])

    def velocity(self, knots: np.ndarray) -> np.ndarray:
        work, rows = self.run.work, []
        for u in knots:
            work.trial[:] = GHOST
            work.trial[self.active] = u
            stepper.evaluate(work, 0.0, 0.0, 0)
            rows.append(work.k[0, : len(work.u)][self.active])
        return np.array(rows)

    def _derivatives(self, knots: np.ndarray, period: float, ends: np.ndarray | None = None) -> np.ndarray:
        """Of each piece's flow: by central differences, or by cheaper ones if the `ends` are given."""
        columns = []
        for step in np.diag(self.scale * (1e-5 if ends is None else 1e-6)):
            behind = self.flow(knots - step, period) if ends is None else ends
            columns.append((self.flow(knots + step, period) - behind) / (step.sum() * (2 if ends is None else 1)))
        return np.stack(columns, axis=-1)

    def equations(self, knots: np.ndarray, period: float) -> tuple[np.ndarray, np.ndarray]:
        """The gaps between the pieces, and their Jacobian by the knots and log(period).

        A last equation keeps corrections from sliding along the orbit.
        """
        ends = self.flow(knots, period)
        by_knots = block_diag(*self._derivatives(knots, period, ends)) - np.roll(np.eye(knots.size), knots.shape[1], 1)
        jacobian = np.column_stack([by_knots, period / len(knots) * self.velocity(ends).ravel()])
        along = (self.velocity(knots) / self.scale**2).ravel()
        gaps = ends - np.roll(knots, -1, axis=0)
        return np.append(gaps, 0.0), np.vstack([jacobian, np.append(along / (np.abs(along).max() or 1.0), 0.0)])

    def multipliers(self, knots: np.ndarray, period: float) -> tuple[np.ndarray, float]:
        """The Floquet multipliers other than the trivial one, and that one, whose distance from 1 is the error."""
        n = knots.shape[1]
        frames = [np.linalg.qr(np.column_stack([v / self.scale, np.eye(n)]))[0] for v in self.velocity(knots)]
        across, trivial = np.eye(n - 1), 1.0
        for i, derivative in enumerate(self._derivatives(knots, period)):
            turned = frames[(i + 1) % len(knots)].T @ (derivative * self.scale / self.scale[:, None]) @ frames[i]
            across = turned[1:, 1:] @ across
            trivial = trivial * turned[0, 0]
        end = np.array([period / len(knots)])
        growth = sum(self.path(u, end)[0, ~self.active] - GHOST for u in knots)
        return np.append(np.linalg.eigvals(across), np.exp(np.minimum(growth, 700))), trivial

    def orbit(self, knots: np.ndarray, period: float, outputs: int) -> tuple[np.ndarray, np.ndarray]:
        """The states along the pieces, and the logarithms of their sizes."""
        times = np.linspace(0, period / len(knots), outputs)
        carried = np.where(self.active, np.vstack([self.path(u, times) for u in knots]), stepper.LOG_ZERO)
        return self.run.natural(carried), self.run.log(carried)
