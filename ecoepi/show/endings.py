"""What a run is doing when it ends. It says nothing of later times."""

from collections.abc import Sequence

import numpy as np

from ecoepi.solve.simulate import Trajectory
from ecoepi.steady.equilibria import Equilibrium

NEAR = 0.02  # of a state's value at an equilibrium or, if it is absent there, of its peak
STILL = 1e-6  # a smaller relative change counts as none


def _since(run: Trajectory, share: float) -> np.ndarray:
    """The states, one to a row, after this share of the run's time. Two outputs at least."""
    first = np.searchsorted(run.t, run.t[0] + share * (run.t[-1] - run.t[0]))
    return np.array([run[name][min(first, len(run.t) - 2) :] for name in run.model.states])


def oscillating(run: Trajectory) -> list[str]:
    """The states that rise and fall again and again in the second half of the run, and still move at its end."""
    half, end = _since(run, 0.5), _since(run, 0.75)
    middle = (end.min(axis=1) + end.max(axis=1)) / 2
    crossings = np.diff(half > middle[:, None], axis=1).sum(axis=1)
    moving = np.ptp(end, axis=1) > STILL * np.abs(_since(run, 0)).max(axis=1)
    return [name for name, swings in zip(run.model.states, moving & (crossings >= 3), strict=True) if swings]


def at_rest(run: Trajectory) -> bool:
    """Whether no state changes noticeably in the last tenth of the run, nor is growing from rarity."""
    end = _since(run, 0.9)
    peaks = np.abs(_since(run, 0)).max(axis=1)
    growing = np.abs(end[:, -1]) > (1 + NEAR) * np.abs(end[:, 0])
    return len(run.t) > 1 and bool((np.ptp(end, axis=1) <= STILL * peaks).all()) and not growing.any()


def reached(run: Trajectory, points: Sequence[Equilibrium]) -> Equilibrium | None:
    """The equilibrium that the run stays near for its last tenth, unless it is circling an unstable one."""
    end, peaks = _since(run, 0.9), np.abs(_since(run, 0)).max(axis=1)

    def distance(point: Equilibrium) -> float:
        x = np.array([*point.state.values()])
        sizes = np.where(x != 0, np.abs(x), np.maximum(peaks, 1e-300))
        return (np.abs(end.T - x) / sizes).max()

    nearest = min(points, key=distance, default=None)
    if nearest is None or distance(nearest) > NEAR:
        return None
    if nearest.stable:
        return nearest
    invading = any(abs(run[name][-1]) > abs(run[name][-2:][0]) for name in nearest.state if name not in nearest.present)
    return None if invading or oscillating(run) else nearest
