"""The limit cycle that a start settles on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ecoepi import markup
from ecoepi.attractors.settling import Stretch, settled, stretches
from ecoepi.attractors.shooting import Shooter
from ecoepi.errors import SolverError
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.solve.history import Values
from ecoepi.solve.integration import Integration
from ecoepi.solve.simulate import DEFAULT_OUTPUTS, Trajectory
from ecoepi.solve.stepper import FRESH, LOG_ZERO
from ecoepi.steady.field import field_at

PATIENCE = 2_000_000  # steps
DELAY_PATIENCE = 150_000
SAMPLES = 8001
NEUTRAL = 1e-6  # a multiplier this close to 1 cannot be told from it


@dataclass(frozen=True, eq=False, repr=False)
class Cycle(Trajectory):
    """One period of a limit cycle: cycle.t and cycle["R"].

    It starts at the trough of the last state that moves. With delays, `multipliers` is empty.
    """

    period: float
    multipliers: np.ndarray  # largest first. One of them is 1, to within the error of the others.
    stable: bool
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        summary = f"Cycle(period={self.period:.6g}, {'stable' if self.stable else 'unstable'})"
        return "\n".join([summary, *self.notes])

    def _repr_html_(self) -> str:
        multipliers = ", ".join(markup.number(complex(np.round(value, 5))) for value in self.multipliers)
        kind = "A stable" if self.stable else "An unstable"
        how = f"with Floquet multipliers {multipliers}" if multipliers else "found by simulation"
        note = f"{kind} cycle of period {self.period:.6g}, {how}."
        return markup.table(["state", "meaning", "least", "greatest"], self._ranges(), [note, *self.notes])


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
            yield anchor, times[anchor] - times[i] - share * (times[i + 1] - times[i])


def _trough(turn: np.ndarray) -> int:
    """The sample at which the last state that moves is least."""
    swings = np.ptp(turn, axis=0)
    return int(np.argmin(turn[:, swings > 1e-4 * swings.max()][:, -1]))


def _held(shooter: Shooter, totals: np.ndarray, u: np.ndarray) -> np.ndarray:
    """Rows that keep a correction of u and the period from changing the totals."""
    logged = shooter.run.rates.logged[shooter.active]
    signs = shooter.run.signs[shooter.active]
    rows = totals[:, shooter.active] * np.where(logged, signs * np.exp(u * logged), 1.0) * shooter.scale
    rows /= np.abs(rows).max(axis=1, keepdims=True) + 1e-300
    return np.column_stack([rows, np.zeros(len(rows))])


def _closed(shooter: Shooter, start: np.ndarray, period: float, reach: np.ndarray, never: np.ndarray) -> Cycle | None:
    """The cycle within `reach` of `start` that attracts it, if there is one. `never` marks states absent all along."""
    u, unit = start[None].copy(), np.append(shooter.scale, 1.0)
    totals = totals_of(shooter.run.model).weights
    held = _held(shooter, totals, start)
    for _ in range(10):
        residual, jacobian = shooter.equations(u, period)
        if np.abs(residual / unit).max() < 1e-10 * min(1.0, 1e3 * (reach / shooter.scale).max()) + 2e-11:
            break
        matrix = np.vstack([jacobian * unit / unit[:, None], held])
        step = np.linalg.lstsq(matrix, np.append(-residual / unit, np.zeros(len(held))), rcond=1e-12)[0] * unit
        u = u + step[:-1]
        period = period * np.exp(np.clip(step[-1], -0.1, 0.1))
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
    possible = np.append(np.ones(len(start) - 1, bool), ~never[~shooter.active])
    within = np.argsort(np.abs(others - 1))[len(totals) :]  # each total has a multiplier 1, which leads off it
    others = others[within]
    felt = others[possible[within]]
    if not len(felt) or np.abs(felt - 1).min() < NEUTRAL:
        raise SolverError(
            f"The start lies on one of a family of neutral closed orbits, of period {period:.6g}, "
            "so it settles on no limit cycle."
        )
    if np.abs(felt).max() > 1:
        return None
    multipliers = np.array(sorted([trivial, *others], key=abs, reverse=True))
    times = np.linspace(0, period, DEFAULT_OUTPUTS)
    turn = shooter.path(u[0], times)[:, shooter.active]
    states, logs = shooter.orbit(turn[None, _trough(turn / shooter.scale)], period, DEFAULT_OUTPUTS)
    stable = bool(np.abs(others).max() < 1 - NEUTRAL)
    return Cycle(shooter.run.model, states, logs, times, float(period), multipliers, stable)


def _no_cycle(stretch: Stretch) -> SolverError:
    if stretch.at_rest:
        where = markup.assignments(dict(zip(stretch.run.model.states, stretch.final, strict=True)))
        return SolverError(f"The start settles on a point, an equilibrium near {where}, and not on a cycle.")
    why = "It is still drifting" if stretch.drifting else "It may be chaotic: see lyapunov_exponent"
    return SolverError(f"The start settles on no cycle by t = {stretch.times[-1]:.3g}. {why}.")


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
        later = settled(run, DELAY_PATIENCE, np.where(absent, stretch.peak.max(), stretch.peak))
    except SolverError:
        return False
    turn = later.turn(1e-3)
    return bool(turn and (later.gone == stretch.gone).all() and abs((turn[1] - turn[0]) / period - 1) < 1e-3)


def _simulated_cycle(run: Integration) -> Cycle:
    stretch = settled(run, DELAY_PATIENCE)
    if not (turn := stretch.turn()):
        raise _no_cycle(stretch)
    start, period = turn[0], float(turn[1] - turn[0])
    times = np.linspace(0, period, DEFAULT_OUTPUTS)
    start += times[_trough(stretch.level(stretch.track.at(start + times)))] - period
    carried = np.where(stretch.gone, LOG_ZERO * run.rates.logged, stretch.track.at(start + times))
    stable = _comes_back(stretch, period)
    return Cycle(run.model, run.natural(carried), run.log(carried), times, period, np.empty(0), stable)


def _shot_cycle(run: Integration) -> Cycle:
    logged = run.rates.logged
    for stretch in stretches(run):
        if stretch.at_rest:
            break
        moving, active = stretch.moving, ~(stretch.gone & logged)
        returns = _returns(stretch.times, stretch.levels[:, moving]) if moving.sum() > 1 else ()
        for anchor, period in islice(returns, 4):
            # A population is changed in proportion to its size there, so that no trial takes it below zero.
            start = stretch.path[anchor]
            unit = np.where(moving, stretch.size, np.exp(np.minimum(stretch.peak, 700)))
            unit = np.where(stretch.one_signed & ~stretch.gone, np.abs(start), np.where(unit > 0, unit, 1.0))
            scale = np.where(logged, 1.0, unit)
            swing = np.where(stretch.one_signed, np.minimum(stretch.size, 100), 1.0)
            reach = 2e-3 * scale * np.where(moving, swing, 1e-3)
            shooter = Shooter(run.model, run.signs, active, scale[active])
            if cycle := _closed(shooter, start[active], period, reach[active], run.start == 0):
                return cycle
        if run.steps > PATIENCE:
            break
    raise _no_cycle(stretch)


def limit_cycle(model: Model, initial: Values = None) -> Cycle:
    """The cycle that this start settles on, with its period and, without delays, its Floquet multipliers.

    It raises SolverError if the start settles on a point, or on no cycle.
    """
    field_at(model)  # refuses equations that depend on t
    run = Integration(model, np.inf, initial, rtol=1e-10)
    cycle = _simulated_cycle(run) if model.lags.any() else _shot_cycle(run)
    totals = totals_of(model)
    if not totals.exact:
        return cycle
    if (run.start == model.start).all():
        return replace(cycle, notes=(f"The cycle is {totals.phrase}.",))
    return replace(cycle, notes=("The cycle is at the conserved totals of the given start.",))
