"""What a run is doing when it ends. It says nothing of later times."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import find_peaks

from ecoepi.bifurcation.words import change, outcome
from ecoepi.model.model import Model
from ecoepi.solve.simulate import Trajectory
from ecoepi.steady.equilibria import Equilibria, Equilibrium

NEAR = 0.02  # of a state's value at an equilibrium or, if it is absent there, of its peak
REPEATS = 0.05  # how far the peaks of a cycle may differ, as a share of its range
STILL = 1e-6  # a smaller relative change counts as none


def _since(run: Trajectory, share: float) -> np.ndarray:
    """The states, one to a row, after this share of the run's time. Two outputs at least."""
    first = np.searchsorted(run.t, run.t[0] + share * (run.t[-1] - run.t[0]))
    return np.array([run[name][min(first, len(run.t) - 2) :] for name in run.model.states])


def _sizes(run: Trajectory) -> np.ndarray:
    """The greatest size of each state."""
    return np.abs(_since(run, 0)).max(axis=1)


def is_nonnegative(run: Trajectory) -> bool:
    """Whether every state could be a population."""
    return all(run[name].min() >= 0 for name in run.model.states)


def oscillating(run: Trajectory) -> list[str]:
    """The states that rise and fall again and again in the second half of the run, and still move at its end."""
    half, end = _since(run, 0.5), _since(run, 0.75)
    middle = (end.min(axis=1) + end.max(axis=1)) / 2
    crossings = np.diff(half > middle[:, None], axis=1).sum(axis=1)
    moving = np.ptp(end, axis=1) > STILL * _sizes(run)
    return [name for name, swings in zip(run.model.states, moving & (crossings >= 3), strict=True) if swings]


def at_rest(run: Trajectory) -> bool:
    """Whether no state changes noticeably in the last tenth of the run, nor is growing from rarity."""
    end = _since(run, 0.9)
    growing = np.abs(end[:, -1]) > (1 + NEAR) * np.abs(end[:, 0])
    return len(run.t) > 1 and bool((np.ptp(end, axis=1) <= STILL * _sizes(run)).all()) and not growing.any()


def reached(run: Trajectory, points: Sequence[Equilibrium]) -> Equilibrium | None:
    """The equilibrium that the run stays near for its last tenth, unless it is circling an unstable one."""
    end = _since(run, 0.9)
    peaks = _sizes(run)

    def distance(point: Equilibrium) -> float:
        x = point.vector
        sizes = np.where(x != 0, np.abs(x), np.maximum(peaks, 1e-300))
        return (np.abs(end.T - x) / sizes).max()

    nearest = min(points, key=distance, default=None)
    if nearest is None or distance(nearest) > NEAR:
        return None
    if nearest.stable:
        return nearest
    invading = any(abs(run[name][-1]) > abs(run[name][-2:][0]) for name in nearest.state if name not in nearest.present)
    return None if invading or oscillating(run) else nearest


def _cycling(run: Trajectory, points: Equilibria) -> list[str]:
    """The states that repeat their peak through the second half, if the others have all but vanished."""
    half, end = _since(run, 0.5), _since(run, 0.75)
    names = []
    for name, values, last in zip(run.model.states, half, end, strict=True):
        peaks = values[find_peaks(values, prominence=np.ptp(values) / 2)[0]]
        vanishing = np.abs(last).max() <= 1e-4 * np.abs(run[name]).max() and last.max() <= values.max() / 2
        if vanishing:
            continue
        if len(peaks) < 2 or np.ptp(peaks) > REPEATS * np.ptp(values):
            return []
        names.append(name)
    may_spiral_in = any(point.stability != "unstable" and list(point.present) == names for point in points)
    return [] if may_spiral_in else names


def _about_the_run(run: Trajectory, points: Equilibria, end: Equilibrium | None, populations: bool) -> str:
    model, now = run.model, f"at t = {run.t[-1]:g}"
    if end and end.stable:
        return "the run ends near a stable equilibrium" + (f": {outcome(model, end.present)}" if populations else "")
    if end and not end.continuum:
        return f"the run ends near an equilibrium that is {end.stability}"
    if not oscillating(run):
        return "the run comes to rest" if at_rest(run) else f"the run is still moving {now}"
    names = _cycling(run, points)
    if not names:
        return f"the run is still oscillating {now}"
    if len(names) == len(model.states):
        return {1: "the run cycles", 2: "both cycle", 3: "all three cycle"}.get(len(names), f"all {len(names)} cycle")
    return f"{outcome(model, names)}, and the run cycles" if populations else "the run cycles"


def _disease_free_is_unstable(model: Model, points: Equilibria) -> bool:
    free = [p for p in points if p.present and change(model, model.states, p.present).startswith("disease")]
    lost = {name for name in model.states if not any(name in point.present for point in free)}  # the infected, at least
    return bool(free) and all(point.stability == "unstable" for point in points if lost - set(point.present))


def describe(run: Trajectory, points: Equilibria) -> str:
    """A sentence on what the run does, and on what the equilibria add to that."""
    model, end = run.model, reached(run, points)
    populations = is_nonnegative(run)
    clauses = [_about_the_run(run, points, end, populations)]
    if others := [point for point in points if point.stable and point is not end]:
        clause = "other starts settle elsewhere" if end and end.stable else "some starts settle at an equilibrium"
        outcomes = dict.fromkeys(outcome(model, point.present) for point in others)
        clauses.append(f"{clause} ({', or '.join(outcomes)})" if populations and len(outcomes) < 3 else clause)
    elif populations and points.complete and _disease_free_is_unstable(model, points):
        clauses.append("the disease-free state is unstable")
    elif points and points.complete and all(point.stability == "unstable" for point in points):
        clauses.append("no equilibrium is stable")
    sentence = "; ".join(clauses) + "."
    return sentence if sentence.split()[0] in model.states else sentence[0].upper() + sentence[1:]
