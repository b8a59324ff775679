"""The eighth-order Dormand-Prince pair with dense output and constant delays, compiled once for all models.

All compiled code is in this one file, because numba renews its disk cache only when the defining file changes.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from scipy.integrate import DOP853

LOG_ZERO = -1e300  # stands for log(0), and keeps differences finite
LOG_MAX = math.log(np.finfo(float).max)
UNDERFLOW = 1e-295  # a state that is not carried as a logarithm is 0 below this
FIRST_RISE = 1e-40  # the absolute tolerance of a state that has been 0 so far, which has no relative one
EPS = float(np.finfo(float).eps)
REACHED, PAUSED, FULL, STALLED = range(4)
TIME, STEP, RTOL, MAX_STEP, SHORTEST_LAG = range(5)  # the entries of Work.clock
ROW, OUTPUT, STOP, FRESH, TRIED = range(5)  # the entries of Work.counts

# Stage 12 is the end of the step; stages 13 to 15 serve the dense output.
A = np.zeros((16, 16))
A[:12, :12], A[12, :12], A[13:] = DOP853.A, DOP853.B, DOP853.A_EXTRA
C = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
WEIGHTS, SOURCES = A[A != 0], A.nonzero()[1].astype(np.uint64)  # A without its zeros, row after row
FIRST_TERM = np.searchsorted(A.nonzero()[0], np.arange(17))
E3, E5, D = DOP853.E3.copy(), DOP853.E5.copy(), DOP853.D.copy()


class Work(NamedTuple):
    """Everything that one integration reads and writes."""

    rates: int  # the address of the compiled right-hand side
    history: int  # the address of a callback that fills `before`, or 0 if `before` is constant
    p: np.ndarray
    given: np.ndarray  # what `rates` is given: p, or more if it is the wrapper in zeros.py
    signs: np.ndarray  # ±1 for a state carried as a logarithm, else 0
    u: np.ndarray
    trial: np.ndarray
    k: np.ndarray  # per stage: the rates, then their gross sizes
    floor: np.ndarray  # absolute tolerances
    peak: np.ndarray
    clock: np.ndarray
    counts: np.ndarray
    stops: np.ndarray  # known discontinuities, ending in inf
    taps: np.ndarray  # per delayed term: its state,
    lags: np.ndarray  # its delay,
    cursors: np.ndarray  # the row of `past` that it last read,
    z: np.ndarray  # and its value
    before: np.ndarray
    past: np.ndarray  # per step: its start, its length, and eight coefficients per state
    held: np.ndarray  # per state, or empty: 1 if it can come to rest at 0, and has never been negative


def _compiled(function: Callable) -> Any:
    options = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract"},
        "_nrt": False,  # nothing here allocates, and counting references would cost more than the arithmetic
        "forceinline": function.__name__ not in ("_look_back", "_fit"),  # passing Work is dear too
        "no_cpython_wrapper": function.__name__.startswith("_"),  # these two shorten the first compilation
        "no_cfunc_wrapper": True,
    }
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to
        return numba.njit(**options)(function)


@intrinsic
def call(typing: Any, address: Any, t: Any, u: Any, z: Any, p: Any, out: Any, flag: Any) -> tuple:
    """Call a C function by its address. A function object as an argument would defeat the disk cache."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arrays = zip(signature.args[2:6], values[2:6], strict=True)
        pointers = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        arguments = [values[1], *pointers, values[6]]
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), arguments)
        return context.get_dummy_value()

    return numba.void(numba.int64, numba.float64, u, z, p, out, numba.int64), generate


@_compiled
def _interpolate(past: np.ndarray, row: int, i: int, t: float) -> float:
    a, j = (t - past[row, 0]) / past[row, 1], 2 + 8 * i
    b = 1.0 - a
    tail = past[row, j + 4] + a * (past[row, j + 5] + b * (past[row, j + 6] + a * past[row, j + 7]))
    return past[row, j] + a * (past[row, j + 1] + b * (past[row, j + 2] + a * (past[row, j + 3] + b * tail)))


@_compiled
def _look_back(w: Work, t: float, nudge: float) -> None:
    """Fill in the delayed states. At a jump, the sign of `nudge` picks the side."""
    asked = 1.0
    for tap in range(len(w.taps)):
        i, then = w.taps[tap], t - w.lags[tap]
        if w.lags[tap] == 0.0:
            value = w.trial[i]
        elif then + nudge < 0.0:
            if w.history and then != asked:
                asked = then
                call(w.history, min(then, -1e-300), w.trial, w.z, w.p, w.before, 0)
            w.z[tap] = w.before[i]
            continue
        else:
            row = min(w.cursors[tap], w.counts[ROW])
            while row > 0 and then + nudge < w.past[row, 0]:
                row -= 1
            while row < w.counts[ROW] and then + nudge > w.past[row + 1, 0]:
                row += 1
            w.cursors[tap] = row
            value = _interpolate(w.past, row, i, then)
        if len(w.held) and w.held[i]:
            value = max(value, 0.0)
        w.z[tap] = w.signs[i] * math.exp(value) if w.signs[i] else value


@_compiled
def evaluate(w: Work, t: float, side: float, stage: int) -> None:
    """The rates at (t, w.trial), into w.k[stage]; just before t if `side` is -1, just after if it is 1."""
    nudge = side * 1e-13 * t
    if len(w.taps):
        _look_back(w, t, nudge)
    call(w.rates, t + nudge, w.trial, w.z, w.given, w.k[stage], stage == 0 or stage == 12)


@_compiled
def _combine(w: Work, stage: int, h: float) -> None:
    """Put the state at a stage into w.trial. Three states share each pass, to save loop overhead."""
    last = len(w.u) - 1
    for i in range(0, last + 1, 3):
        a, b, c = np.uint64(i), np.uint64(min(i + 1, last)), np.uint64(min(i + 2, last))
        sum_a = sum_b = sum_c = 0.0
        for term in range(FIRST_TERM[stage], FIRST_TERM[stage + 1]):
            j, weight = SOURCES[np.uint64(term)], WEIGHTS[np.uint64(term)]
            sum_a += weight * w.k[j, a]
            sum_b += weight * w.k[j, b]
            sum_c += weight * w.k[j, c]
        w.trial[a], w.trial[b], w.trial[c] = w.u[a] + h * sum_a, w.u[b] + h * sum_b, w.u[c] + h * sum_c


@_compiled
def _stages(w: Work, first: int, last: int, h: float, at_stop: bool) -> None:
    for stage in range(first, last):
        _combine(w, stage, h)
        evaluate(w, w.clock[TIME] + C[stage] * h, -1.0 if at_stop and C[stage] == 1.0 else 0.0, stage)


@_compiled
def _tolerance(w: Work, i: int, change: float, h: float) -> float:
    """Relative for every state, down to the rounding noise of its own equation."""
    n, t, old = len(w.u), w.clock[TIME], abs(w.u[i])
    if w.signs[i]:
        allowed = w.clock[RTOL] + 2 * EPS * old
    else:
        allowed = w.clock[RTOL] * max(old, abs(w.u[i] + change)) + (w.floor[i] if old or w.peak[i] else FIRST_RISE)
        allowed += 4 * EPS * h * min(w.k[0, n + i], w.k[12, n + i])
    if h < 1e-9 * t:  # a jump in a rate can be located no better than t is stored
        allowed += 100 * EPS * t * max(abs(w.k[0, i]), abs(change) / h)
    return allowed


@_compiled
def _error(w: Work, h: float) -> float:
    """Hairer's blend of the fifth- and third-order estimates, in units of the tolerance."""
    fifth = third = 0.0
    for i in range(len(w.u)):
        e5 = e3 = change = 0.0
        for j in range(13):
            e5 += E5[j] * w.k[j, i]
            e3 += E3[j] * w.k[j, i]
            change += A[12, j] * w.k[j, i]
        scale = h / _tolerance(w, i, h * change, h)
        fifth += (e5 * scale) * (e5 * scale)
        third += (e3 * scale) * (e3 * scale)
        if not -math.inf < w.u[i] + h * change < (LOG_MAX if w.signs[i] else math.inf):
            return math.inf
    error = fifth / math.sqrt(len(w.u) * (fifth + 0.01 * third) + 1e-300)
    return error if math.isfinite(error + third) else math.inf


@_compiled
def _fit(w: Work, h: float, order: int) -> float:
    """Write the step's polynomial into `past`, and return how far it moved, in units of the tolerance.

    Order 1 is a first guess from the opening slope; order 7 needs all 16 stages.
    """
    row, moved = w.counts[ROW], 0.0
    w.past[row, 0], w.past[row, 1] = w.clock[TIME], h
    for i in range(len(w.u)):
        at, start, change = 2 + 8 * i, h * w.k[0, i], 0.0
        for j in range(12):
            change += h * A[12, j] * w.k[j, i]
        if order == 1:
            change = start
        shift = abs(w.past[row, at + 1] - change) + abs(w.past[row, at + 2] - (start - change))
        moved = max(moved, shift / _tolerance(w, i, change, h))
        w.past[row, at], w.past[row, at + 1], w.past[row, at + 2] = w.u[i], change, start - change
        w.past[row, at + 3] = 0.0 if order == 1 else 2 * change - start - h * w.k[12, i]
        for m in range(4):
            total = 0.0
            for j in range(16 if order == 7 else 0):
                total += D[m, j] * w.k[j, i]
            w.past[row, at + 4 + m] = h * total
    return moved


@_compiled
def _attempt(w: Work, h: float, at_stop: bool, dense: bool) -> float:
    """Try one step and return its error. A step longer than a delay reads itself, so it is iterated."""
    # np.int64(...) keeps numba from compiling a function again for each literal argument.
    reads_itself = h > w.clock[SHORTEST_LAG] * (1 + 1e-9)
    if len(w.taps):
        _fit(w, h, np.int64(1))
    for _ in range(12):
        _stages(w, np.int64(1), np.int64(13), h, at_stop)
        error = _error(w, h)
        if not dense or (error > 1.0 and not reads_itself):
            return error
        _stages(w, np.int64(13), np.int64(16), h, at_stop)
        if _fit(w, h, np.int64(7)) < 0.1 or not reads_itself:
            return error
    return 200.0  # no convergence: about halve the step


@_compiled
def accept(w: Work, end: float, times: np.ndarray, out: np.ndarray) -> None:
    """Move to (end, w.trial), writing the outputs that the step covers."""
    row = w.counts[ROW]
    for i in range(len(w.held)):
        if w.trial[i] <= -UNDERFLOW:
            w.held[i] = 0.0
    while w.counts[OUTPUT] < len(times) and times[w.counts[OUTPUT]] < end:
        for i in range(len(w.u)):
            out[w.counts[OUTPUT], i] = _interpolate(w.past, row, i, times[w.counts[OUTPUT]])
        for i in range(len(w.held)):
            if w.held[i] and min(w.u[i], w.trial[i]) <= 0.0:  # the step in which it reaches or leaves 0
                out[w.counts[OUTPUT], i] = max(out[w.counts[OUTPUT], i], 0.0)
        w.counts[OUTPUT] += 1
    for i in range(len(w.u)):
        if not w.signs[i]:
            w.trial[i] = 0.0 if abs(w.trial[i]) < UNDERFLOW else w.trial[i]
            w.peak[i] = max(w.peak[i], abs(w.trial[i]))
            if w.u[i] * w.trial[i] < 0.0:  # not a population, so noise around zero is harmless
                w.floor[i] = max(w.floor[i], EPS * w.peak[i])
        w.u[i] = w.trial[i]
    w.clock[TIME] = end
    if len(w.taps):
        w.counts[ROW] = row + 1
        for j in range(w.past.shape[1]):  # until the next step is fitted, extrapolate this one
            w.past[row + 1, j] = w.past[row, j]
        w.past[row + 1, 0] = end
        for i in range(len(w.u)):
            w.past[row + 1, 2 + 8 * i] = w.u[i]


@_compiled
def advance(w: Work, target: float, budget: int, times: np.ndarray, out: np.ndarray) -> int:
    """Step until `target`, for at most `budget` attempts, and say why it ended."""
    n, growth = len(w.u), 6.0
    for _ in range(budget):
        t = w.clock[TIME]
        if t >= target:
            return REACHED
        if w.counts[ROW] + 2 > len(w.past):
            return FULL
        while w.stops[w.counts[STOP]] <= t * (1 + 2e-14):
            w.counts[STOP] += 1
        if w.counts[FRESH]:
            for i in range(n):
                w.trial[i] = w.past[w.counts[ROW], 2 + 8 * i] = w.u[i]
            evaluate(w, t, 1.0, np.int64(0))
            w.counts[FRESH] = 0

        wanted, stop = min(w.clock[STEP], w.clock[MAX_STEP]), min(w.stops[w.counts[STOP]], target)
        if wanted < max(4 * EPS * t, 1e-300):
            return STALLED
        h = wanted
        if 1 < wanted / w.clock[SHORTEST_LAG] < 6:  # too little gain to pay for iterating
            h = w.clock[SHORTEST_LAG]
        at_stop = t + h >= stop * (1 - 2e-14)
        end = stop if at_stop else t + h
        h = end - t
        dense = len(w.taps) > 0 or (w.counts[OUTPUT] < len(times) and times[w.counts[OUTPUT]] < end)
        error = _attempt(w, h, at_stop, dense)
        w.counts[TRIED] += 1

        factor = 0.8 / math.sqrt(math.sqrt(math.sqrt(error + 1e-30)))
        if error > 1.0:
            w.clock[STEP], growth = min(h, wanted) * max(0.2, factor), 1.0
            continue
        w.clock[STEP] = max(h * min(growth, factor), wanted if at_stop else 0.0)
        growth, w.counts[FRESH] = 6.0, at_stop
        _combine(w, np.int64(12), h)
        if len(w.held):  # this puts an overshoot back to 0
            evaluate(w, end, -1.0 if at_stop else 0.0, np.int64(12))
        for i in range(n):
            w.k[0, i], w.k[0, n + i] = w.k[12, i], w.k[12, n + i]
        accept(w, end, times, out)
    return PAUSED
