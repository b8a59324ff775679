"""Rates that are not smooth in the states: zeros that are reached in finite time, and sliding along a jump."""

from copy import deepcopy

import numpy as np
import sympy as sp

from ecoepi.model.codegen import numeric
from ecoepi.model.expression import TIME
from ecoepi.model.functions import Floor, Heaviside, Piecewise, Sign
from ecoepi.model.system import System, gross
from ecoepi.solve import stepper

LOOK_AHEAD = 2000  # steps, over which a run that slides...
CROSSINGS = 6  # ...crosses the switch this often,
NEAR = 1e-4  # and stays this near to it, relative to the size of its terms
DEEPER = 100.0  # how much further a collapsing state is taken down, as a logarithm, to see if its rate vanishes


def is_rough(rate: sp.Expr, state: sp.Symbol) -> bool:
    """Whether the rate has a root, a kink or a jump in the state. A smooth rate cannot bring it to rest at 0."""
    roots = [power.base for power in rate.atoms(sp.Pow) if not power.exp.is_Integer]
    return any(part.has(state) for part in [*roots, *rate.atoms(Piecewise)])


@np.errstate(all="ignore")  # a rate may be huge, or infinite at t = 0
def collapsed(work: stepper.Work) -> np.ndarray:
    """At a stall: the logarithms that reach -inf now, as in x' = x (1 - y/√x), and unlike x' = x (1 - h/x)."""
    t, n = work.clock[stepper.TIME], len(work.u)
    growth = work.k[0, :n].copy()
    falling = (work.signs != 0) & (growth * t < -1e9)
    work.trial[:] = work.u - DEEPER * falling
    stepper.evaluate(work, t, 0.0, 13)
    deeper = work.k[13, :n]
    return falling & (deeper < 2 * growth) & (deeper * np.exp(-DEEPER) > growth / 2)


def sliding_along(system: System, work: stepper.Work, pace: float) -> sp.Expr | None:
    """The jump in the rates that the run keeps crossing without leaving it, if there is one."""
    jumps = {system.at_rest(jump) for rate in system.equations.values() for jump in rate.atoms(Heaviside, Sign, Floor)}
    ordered = sorted((jump for jump in jumps if jump.has(*system.x)), key=str)
    if not ordered:
        return None
    ahead = deepcopy(work)  # its wrapper, if it has one, keeps the peaks as they are now
    if len(work.lags):
        ahead = ahead._replace(past=np.vstack([work.past, np.zeros((2 * LOOK_AHEAD, work.past.shape[1]))]))
    times = work.clock[stepper.TIME] + pace * np.arange(LOOK_AHEAD)
    path = np.empty((len(times), len(work.u)))
    ahead.counts[stepper.OUTPUT] = 0
    stepper.advance(ahead, times[-1], 2 * LOOK_AHEAD, times, path)
    if not (reached := ahead.counts[stepper.OUTPUT]):
        return None
    times, path = times[:reached], path[:reached]
    states = np.where(work.signs, work.signs * np.exp(path * (work.signs != 0)), path).T
    sizes = np.maximum(np.abs(states).max(axis=1), work.peak * (work.signs == 0))
    for jump in ordered:
        measure = numeric([jump, jump.args[0], gross(jump.args[0])], [TIME], system.x, system.p)
        side, margin, _ = measure([times], states, work.p)
        size = measure(times[:1], sizes, work.p)[2]
        if np.count_nonzero(np.diff(side)) >= CROSSINGS and np.ptp(margin) <= NEAR * size:
            return jump
    return None
