"""The limit cycle that a start settles on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ecoepi import markup
from ecoepi.attractors.settling import Stretch, dying, stretches
from ecoepi.attractors.settling import time_scale as time_scale
from ecoepi.attractors.shooting import Shooter
from ecoepi.errors import ModelError, SolverError
from ecoepi.model.model import Model
from ecoepi.solve.history import Values
from ecoepi.solve.integration import Integration
from ecoepi.solve.simulate import Trajectory
from ecoepi.solve.stepper import FRESH, LOG_ZERO
from ecoepi.steady.field import field_of

PATIENCE = 2_000_000  # steps
DELAY_PATIENCE = 400_000
SAMPLES = 8001
NEUTRAL = 1e-6  # a multiplier this close to 1 cannot be told from it


@dataclass(frozen=True, eq=False, repr=False)
class Cycle(Trajectory):
    """One period of a limit cycle: cycle.t and cycle["R"]. With delays, `multipliers` is empty."""

    period: float
    multipliers: np.ndarray  # largest first. One of them is 1, to within the error of the others.
    stable: bool

    def __repr__(self) -> str:
        return f"Cycle(period={self.period:.6g}, {'stable' if self.stable else 'unstable'})"

    def _repr_html_(self) -> str:
        multipliers = ", ".join(markup.number(complex(np.round(value, 5))) for value in self.multipliers)
        kind = "A stable" if self.stable else "An unstable"
        how = f"with Floquet multipliers {multipliers}" if multipliers else "found by simulation"
        note = f"{kind} cycle of period {self.period:.6g}, {how}."
        return markup.table(["state", "meaning", "least", "greatest"], self._ranges(), [note])


def _returns(times: np.ndarray, path: np.ndarray) -> Iterator[tuple[int, float]]:
    """A sample of middling speed, with the times since the path last came by it, shortest first."""
    path = path / np.maximum(np.ptp(path, axis=0), 1e-300)
    moves = np.diff(path, axis=0)
    late = np.arange(3 * len(moves) // 4, len(moves))
    anchor = late[np.argsort(np.linalg.norm(moves[late], axis=1))[len(late) // 2]]
    height = (path[:anchor] - path[anchor]) @ moves[anchor]
    for i in np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))[::-1][:64]:
        share = height[i] / (height[i] - height[i + 1])
        if np.abs(path[i] + share * moves[i] - path[anchor]).max() < 0.02:
            yield anchor, times[anchor] - times[i] - share * (times[1] - times[0])


def _closed(shooter: Shooter, start: np.ndarray, period: float, reach: np.ndarray, never: np.ndarray) -> Cycle | None:
    """The cycle within `reach` of `start` that attracts it, if there is one. `never` marks states absent all along."""
    u, unit = start[None].copy(), np.append(shooter.scale, 1.0)
    for _ in range(10):
        residual, jacobian = shooter.equations(u, period)
        if np.abs(residual / unit).max() < 1e-10 * min(1.0, 1e3 * (reach / shooter.scale).max()) + 2e-11:
            break
        step = np.linalg.lstsq(jacobian * unit / unit[:, None], -residual / unit, rcond=1e-12)[0] * unit
        u, period = u + step[:-1], period * np.exp(np.clip(step[-1], -0.1, 0.1))
        if (np.abs(u - start) > reach).any():
            return None
        if max(np.abs(step / unit).max(), np.abs(residual / unit).max()) < 1e-8:
            break
    else:
        return None
    shorter = period / np.arange(SAMPLES, 0, -1)  # the orbit may have gone round several times
    gaps = np.abs(shooter.path(u[0], shorter)[:, shooter.active] - u)
    travelled = np.abs(shooter.velocity(u) / reach).max() * shorter
    period = shorter[(gaps / reach).max(axis=1) < 1e-3 * np.minimum(1.0, travelled)].min(initial=period)
    others, trivial = shooter.multipliers(u, period)
    if abs(trivial - 1) > 1e-3:  # the orbit is not closed after all
        return None
    felt = others[np.append(np.ones(len(start) - 1, bool), ~never[~shooter.active])]
    if np.abs(felt - 1).min() < NEUTRAL:
        raise SolverError(
            f"The start lies on one of a family of neutral closed orbits, of period {period:.6g}, "
            "so it settles on no limit cycle."
        )
    if np.abs(felt).max() > 1:
        return None
    multipliers = np.array(sorted([trivial, *others], key=abs, reverse=True))
    states, logs = shooter.orbit(u, period, 2001)
    stable = bool(np.abs(others).max() < 1 - NEUTRAL)
    return Cycle(shooter.run.model, states, logs, np.linspace(0, period, 2001), float(period), multipliers, stable)


def _at_rest(model: Model, x: np.ndarray) -> SolverError:
    where = markup.assignments(dict(zip(model.states, x, strict=True)))
    return SolverError(f"The start settles on a point, an equilibrium near {where}, and not on a cycle.")


def _no_cycle(now: float) -> SolverError:
    return SolverError(f"The start settles on no cycle by t = {now:.3g}. It may be chaotic, or still drifting.")


def _repeating(run: Integration, peak: np.ndarray | None = None) -> tuple[Stretch, float, float]:
    """The first window in which the run repeats itself, and the start and end of its last period."""
    limit = run.steps + DELAY_PATIENCE
    for stretch in stretches(run, peak):
        if not stretch.moving.any():
            raise _at_rest(run.model, stretch.final)
        if stretch.turn:
            return stretch, *stretch.turn
        if run.steps > limit:
            break
    raise _no_cycle(stretch.times[-1])


def _comes_back(stretch: Stretch, period: float) -> bool:
    """Whether the run returns to its cycle after each state is nudged, and each absent one is let in."""
    run = stretch.run
    absent = np.isneginf(stretch.peak)
    few = stretch.peak.max() - 30
    nudge = np.linspace(1e-5, 2e-5, len(absent)) * stretch.size  # unequal, to break any symmetry
    nudge *= np.where(stretch.one_signed & ~run.rates.logged, run.work.u, 1.0)
    run.work.u[:] = np.where(absent, np.where(run.rates.logged, few, np.exp(few)), run.work.u + nudge)
    run.work.counts[FRESH] = 1
    try:
        later, start, end = _repeating(run, np.where(absent, stretch.peak.max(), stretch.peak))
    except SolverError:
        return False
    return bool((later.gone == stretch.gone).all() and abs((end - start) / period - 1) < 1e-3)


def _simulated_cycle(run: Integration) -> Cycle:
    stretch, start, end = _repeating(run)
    period = float(end - start)
    times = np.linspace(0, period, 2001)
    carried = np.where(stretch.gone, LOG_ZERO * run.rates.logged, stretch.track.at(start + times))
    stable = _comes_back(stretch, period)
    return Cycle(run.model, run.natural(carried), run.log(carried), times, period, np.empty(0), stable)


def _shot_cycle(run: Integration) -> Cycle:
    model, logged, now = run.model, run.rates.logged, 0.0
    window = 50 * time_scale(model, run.start)
    peak = top = run.log(run.work.u)
    for doubling in range(40):
        steps = run.steps
        if doubling:  # let transients pass, then look closely: at a short stretch and a long one in turn
            now *= 2
            run.sample(np.array([now]))
            window = now / 2 * min(1.0, (4000, 100_000)[doubling % 2] / (run.steps - steps + 1))
        times = np.linspace(now, now + window, SAMPLES)
        path, now = run.sample(times), times[-1]
        logs = run.log(path)
        gone = dying(logs, top, peak)
        top, peak = logs.max(axis=0), np.maximum(peak, logs.max(axis=0))
        size, unit = np.ptp(path, axis=0), np.where(logged, 1.0, np.exp(np.minimum(peak, 700)))
        if (gone | (size <= 1e-7 * unit)).all() and doubling > 1:
            raise _at_rest(model, run.natural(path[-1]) * ~gone)
        active, moving = ~(gone & logged), ~gone & (size > 1e-7 * unit)
        scale = np.where(logged, 1.0, np.where(moving, size, np.where(unit > 0, unit, 1.0)))
        shooter = Shooter(model, run.signs, active, scale[active])
        reach = 2e-3 * np.where(moving, size, 1e-3 * scale)[active]
        for anchor, period in list(_returns(times, path[:, moving]))[:4] if moving.sum() > 1 else ():
            if cycle := _closed(shooter, path[anchor, active], period, reach, run.start == 0):
                return cycle
        if run.steps > PATIENCE:
            break
    raise _no_cycle(now)


def limit_cycle(model: Model, initial: Values = None) -> Cycle:
    """The cycle that this start settles on, with its period and, without delays, its Floquet multipliers.

    It raises SolverError if the start settles on a point, or on no cycle.
    """
    field_of(model.system)  # refuses equations that depend on t
    run = Integration(model, np.inf, initial, rtol=1e-10)
    return _simulated_cycle(run) if model.lags.any() else _shot_cycle(run)
