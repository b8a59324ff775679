"""Let a state with a rough rate, as in x' = -√x, come to rest at 0 and not overshoot it.

A wrapper around the model's rates, with the same signature. It is compiled only when a model needs it.
"""

import math
from functools import cache
from typing import Any

import numba
import numpy as np

from ecoepi.solve.rates import SIGNATURE
from ecoepi.solve.stepper import EPS, FIRST_RISE, UNDERFLOW, call

NEGLIGIBLE = 1e-16  # of a state's peak
AT_ONCE = 1e-8  # of the time so far
HEAD = 3  # in place of the parameters, the wrapper gets the rates' address, n and rtol,
HELD, PEAK, SPEED, ASKED, SETTLED = range(5)  # then these rows of n entries, and then the parameters
ROWS = 5


@numba.njit(error_model="numpy", inline="always")
def _settle(rates: int, t: float, u: Any, z: Any, p: Any, out: Any, i: int, peak: float) -> bool:
    """Move a negligible state to where its inflow and its loss balance, if it gets there at once.

    Under x' = inflow - √x the pull to that balance grows without bound as the inflow fades, and no step can follow.
    """
    given, u[i] = u[i], 0.0
    call(rates, t, u, z, p, out, 0)
    inflow = out[i]
    low, high = 1e-300, min(NEGLIGIBLE * peak, AT_ONCE * t * inflow)
    u[i] = high
    call(rates, t, u, z, p, out, 0)
    if given <= high and low < high and out[i] < 0.0:
        for _ in range(50):
            u[i] = math.sqrt(low) * math.sqrt(high)
            call(rates, t, u, z, p, out, 0)
            low, high = (u[i], high) if out[i] > 0.0 else (low, u[i])
        if abs(out[i]) < 1e-9 * inflow + FIRST_RISE * peak:  # a balance, and not a jump
            return True
    u[i] = given
    return False


def _held_rates(t: float, u_at: Any, z_at: Any, given: Any, out_at: Any, with_gross: int) -> None:
    """The rates, with each state that has just overshot 0 put back there, unless its rate at 0 takes it across."""
    rates, n, rtol = int(given[0]), int(given[1]), given[2]
    u, z, out = numba.carray(u_at, n), numba.carray(z_at, 1), numba.carray(out_at, n)
    memory = numba.carray(given, HEAD + ROWS * n + 1)[HEAD:]
    held, peak, speed = memory[HELD * n :], memory[PEAK * n :], memory[SPEED * n :]
    asked, settled, p = memory[ASKED * n :], memory[SETTLED * n :], memory[ROWS * n :]
    for i in range(n):
        slack = 100 * rtol * peak[i] + 1e3 * EPS * t * speed[i] + FIRST_RISE
        asked[i] = math.nan
        if held[i] and -slack <= u[i] <= 0.0:
            asked[i], u[i] = u[i], 0.0
    for i in range(n):
        if asked[i] <= 0.0:
            call(rates, t, u, z, p, out, 0)
            if not out[i] >= 0.0:
                u[i] = -1e-300  # a loss times heaviside(x) ends only below 0
                call(rates, t, u, z, p, out, 0)
            if not out[i] > -UNDERFLOW:
                u[i] = asked[i]
        settled[i] = 0.0
        if held[i] and 0.0 <= u[i] < NEGLIGIBLE * peak[i] and _settle(rates, t, u, z, p, out, i, peak[i]):
            settled[i] = 1.0
    call(rates, t, u, z, p, out, with_gross)
    for i in range(n):
        if settled[i]:
            out[i] = 0.0
        if with_gross and u[i] > 0.0:
            speed[i] = abs(out[i])


@cache
def _compiled() -> Any:
    try:
        return numba.cfunc(SIGNATURE, error_model="numpy", cache=True)(_held_rates)
    except RuntimeError:  # no folder can be written to
        return numba.cfunc(SIGNATURE, error_model="numpy")(_held_rates)


def wrapped(rates: int, p: np.ndarray, peak: np.ndarray, rtol: float) -> dict[str, Any]:
    """The fields of the stepper's Work that change, so that it calls the wrapper and shares its rows."""
    n = len(peak)
    given = np.concatenate([[rates, n, rtol], np.zeros(ROWS * n), p])
    rows = given[HEAD : HEAD + ROWS * n].reshape(ROWS, n)
    rows[PEAK] = peak
    shared = {"p": given[HEAD + ROWS * n :], "held": rows[HELD], "peak": rows[PEAK]}
    return {"rates": _compiled().address, "given": given, **shared}
