"""The starts that a regime map tries, and a quick look at where each ends up."""

from threading import Event

import numpy as np

from ecoepi.attractors.exponents import is_chaotic
from ecoepi.attractors.settling import dying, time_scale
from ecoepi.model.model import Model
from ecoepi.model.totals import Totals, totals_of
from ecoepi.solve.integration import Integration
from ecoepi.steady.equilibria import Equilibria, Equilibrium

PATIENCE = 60_000  # steps from one start
UNDECIDED = "undecided"


def name_of(model: Model, present: np.ndarray, kind: str) -> str:
    names = [name for name, here in zip(model.states, present, strict=True) if here]
    return f"{', '.join(names)} {kind}" if names else "extinction"


def _at_totals(x: np.ndarray, totals: Totals) -> np.ndarray | None:
    """x with each state scaled, so that none changes sign, until it has the totals. None if it cannot have them."""
    weights = totals.weights
    for _ in range(60):
        excess = weights @ x - totals.values
        if (np.abs(excess) <= 1e-12 * np.abs(weights) @ np.abs(x)).all():
            return x
        step = np.sign(x) * (weights.T @ np.linalg.lstsq(weights * np.abs(x) @ weights.T, excess)[0])
        x = x * np.exp(-step / max(1.0, np.abs(step).max()))
    return None


def trial_starts(model: Model, points: Equilibria) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The starts that are always tried, the model's own first; and some far out, where a large cycle may lie."""
    if any(each.continuum for each in points):  # another start would end elsewhere on it
        return [model.start], []
    sizes = np.max([np.abs(model.start), *(each.vector for each in points)], axis=0)
    usual = np.where(model.start != 0, model.start, 0.1 * np.where(sizes, sizes, 1.0))
    unstable = [each.vector for each in points if not each.stable]
    beside = [x * np.linspace(1.02, 0.99, len(x)) for x in unstable if x.all()]
    starts = [usual, usual * np.resize([3.0, 0.01, 0.1], len(usual)), *beside]

    # All are rare; or a few invade the simplest community that is not stable.
    far = [0.01 * usual, *(np.where(x, x, 0.001 * usual) for x in unstable if x.any() and not x.all())][:2]
    if len(usual) == 1 and not model.lags.any():
        far = []
    if (totals := totals_of(model)).exact:
        starts = [x for start in starts if (x := _at_totals(start, totals)) is not None]
        far = [x for start in far if (x := _at_totals(start, totals)) is not None]
    return starts or [model.start], far


def _decays_to(point: Equilibrium, bounds: np.ndarray, rate: float) -> bool:
    """Whether swings between `bounds`, which shrink at `rate`, are on their way to a point."""
    x = point.vector
    around = (x == 0) | ((bounds.min(axis=0) <= x) & (x <= bounds.max(axis=0)))
    return bool(around.all() and point.stable and rate > -0.3 * point.eigenvalues[0].real)


def fate(
    model: Model, start: np.ndarray, own: bool, points: Equilibria, found: set[str], cancelled: Event | None
) -> str | None:
    """Where a start ends up, over windows that double in length. None if that is at one of `points`, or `found`.

    The model's `own` start keeps its history. Any other is constant before t = 0.
    """
    stable = [each.vector for each in points if each.stable]
    saddles = [each.vector for each in points if each.hyperbolic and not each.stable]
    initial = dict(zip(model.states, start, strict=True))
    history = None if own else initial
    run = Integration(model, np.inf, initial, history, rtol=1e-7, max_steps=50 * PATIENCE, cancelled=cancelled)
    first_window = 150 * time_scale(model, start) + 10 * model.lags.max(initial=0)
    now, window = 0.0, first_window
    peak = top = run.log(run.work.u)
    bounds = np.full((2, len(start)), np.inf)
    for _ in range(20):
        path = np.asfortranarray(run.sample(np.linspace(now, now + window, 1500)))
        now += window
        window = now
        logs, tail = run.log(path), run.natural(path[-150:])
        gone = dying(logs, top, peak)
        top, peak = logs.max(axis=0), np.maximum(peak, logs.max(axis=0))
        near = [
            (np.abs(tail - x) <= np.where(x, 0.01 * np.abs(x), 1e-4 * np.exp(peak))).all() for x in stable + saddles
        ]
        if any(near[: len(stable)]):
            return None
        earlier, bounds = bounds, np.array([path.min(axis=0), path.max(axis=0)])
        size = bounds[1] - bounds[0]
        moving = ~gone & (size > 1e-5 * np.where(run.rates.logged, 1.0, np.abs(bounds).max(axis=0)))
        if not moving.any():
            return None if any(near) else name_of(model, ~gone, "steady")
        swings = (np.diff(path[:, moving] > bounds.mean(axis=0)[moving], axis=0).sum(axis=0) >= 4).all()
        shift = (bounds - earlier)[:, moving] / size[moving]
        shrinking = (shift[0] > 0).all() and (shift[1] < 0).all()
        lasting = swings and np.abs(shift).max() < (0.001 if shrinking else 0.02)  # a slow decay is no cycle
        if swings and now > 4 * first_window and not shrinking and name_of(model, ~gone, "chaotic") in found:
            return None
        if lasting or run.steps > PATIENCE:
            break

    if not lasting:
        rivals = [each for each in points if each.continuum or ((each.vector == 0) == gone).all()]
        rate = np.log1p(np.abs(shift).sum(axis=0).min()) / (now / 4)  # between the starts of the last two windows
        if shrinking and any(_decays_to(each, run.natural(bounds), rate) for each in rivals):
            return None
        if not swings or (shrinking and any(each.stable or not each.hyperbolic for each in rivals)):
            return UNDECIDED
        if (np.abs(shift) > 0.3).any():  # still on its way, and not towards a point
            return name_of(model, ~gone, "unsettled")
    window = now * min(0.5, 1500 / run.steps)
    return name_of(model, ~gone, "chaotic" if is_chaotic(run, window) else "oscillating")
