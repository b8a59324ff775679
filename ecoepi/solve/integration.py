"""One integration under way: it feeds the stepper, applies pulses, and decides when to give up."""

import ctypes
from collections.abc import Callable
from threading import Event
from typing import Any

import numpy as np
import sympy as sp

from ecoepi.errors import ModelError, SolverError, finite_number
from ecoepi.model.model import Model
from ecoepi.solve import stepper, zeros
from ecoepi.solve.history import History, Values, history_of, overridden
from ecoepi.solve.pulses import Change, Pulses, schedule
from ecoepi.solve.rates import rates_of
from ecoepi.solve.stepper import FRESH, LOG_ZERO, OUTPUT, ROW, STEP, STOP, TIME, TRIED, UNDERFLOW
from ecoepi.solve.stiff import implicit_leg
from ecoepi.solve.switches import collapsed, sliding_along

MAX_STEPS = 50_000_000
BATCH = 5000  # steps between returns to Python, where an interrupt is noticed
TRIAL, LEG = 10, 40  # implicit steps between two looks at whether they pay: at first, and then
IMPLICIT_COST = 100  # an implicit step pays only if it replaces this many explicit ones
WORTH_A_TRY = 200_000  # explicit steps still to go, beyond which the implicit method is tried
CRAWL = 1_000_000  # steps in all, beyond which a run that slides along a switch is refused
NO_FLOOR = 1e-300  # the absolute tolerance of a state that has never changed sign
_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_double, *[ctypes.c_void_p] * 4, ctypes.c_int64)


def _echoes(sources: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Where delays carry jumps to. Each pass through a delay smooths a jump by one order."""
    offsets, steps = {0.0}, {0.0, *lags.tolist()}
    for order in range(8):
        if order and len(offsets) * len(steps) > min(2000, 1e6 / len(sources)):
            break
        offsets = {offset + step for offset in offsets for step in steps}
    return np.add.outer(sources, list(offsets)).ravel()


def _callback(history: Callable[[float], np.ndarray], before: np.ndarray, raised: list[BaseException]) -> Any:
    def fill(t: float, *_: Any) -> None:
        try:
            before[:] = np.nan if raised else history(t)
        except BaseException as error:  # it cannot cross compiled code, so it is raised on the far side
            raised.append(error)
            before[:] = np.nan

    return _CALLBACK(fill)


class Integration:
    def __init__(
        self,
        model: Model,
        end: float,
        initial: Values = None,
        history: History = None,
        rtol: float = 1e-9,
        pulses: Pulses = None,
        max_steps: int = MAX_STEPS,
        cancelled: Event | None = None,
    ) -> None:
        if not 1e-15 <= finite_number(rtol, "rtol") <= 0.1:
            raise ModelError(f"rtol must lie between 1e-15 and 0.1, not {rtol}.")
        self.model = model
        self.max_steps = finite_number(max_steps, "max_steps")
        self.cancelled = cancelled
        self.rates = rates = rates_of(model.system)
        self.start = start = overridden(model, model.start, initial, "initial value")
        self.pulse_times, self._changes = schedule(pulses, model.system, end)
        self.catch: list[np.ndarray] = []
        self.implicit_steps = self._batches = self._next_try = self._next_look = 0
        self.stiff = False
        self._raised: list[BaseException] = []

        n, lags = len(start), model.lags.copy()  # the stepper is compiled for writable arrays
        before, address = history_of(model, start, history), 0
        if callable(before):
            past_state, before = before, np.zeros(n)
            self._callback = _callback(past_state, before, self._raised)
            address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

        self._end = end
        self._searched = np.inf  # the time up to which the forcing's stops are known
        stops, max_step = np.array([np.inf]), np.inf
        if model.system.forced:  # error control cannot see a burst that falls between stages
            self._searched = 0.0
            max_step = min(end / 2000, 0.25 / max(np.abs(rates.forcing.frequencies(model.values)).max(), 1e-300))
        if lags.any():
            stops = np.sort(_echoes(np.concatenate([[0.0], self.pulse_times, stops]), lags))

        self.signs = signs = np.copysign(rates.logged, start + 0.0)
        u = self._carried(start)
        p = np.concatenate([model.values, signs])
        past = np.zeros((64 if len(lags) else 2, 2 + 8 * n))
        past[0, 1] = 1.0
        clock = [0.0, 1e-4, rtol, max_step, min(filter(None, lags.tolist()), default=np.inf)]
        self.work = stepper.Work(
            rates=rates.address,
            history=address,
            p=p,
            given=p,
            signs=signs,
            u=u,
            trial=np.zeros(n),
            k=np.zeros((16, 2 * n)),
            floor=np.full(n, NO_FLOOR),
            peak=np.abs(start),
            clock=np.array(clock, dtype=float),
            counts=np.array([0, 0, 0, 1, 0]),
            stops=stops,
            taps=model.system.delayed_states,
            lags=lags,
            cursors=np.zeros(len(lags), dtype=np.int64),
            z=np.zeros(len(lags)),
            before=before,
            past=past,
            held=np.zeros(0),
        )
        if rates.rough.any():
            self.work = self.work._replace(**zeros.wrapped(rates.address, p, self.work.peak, rtol))
        self._hold()

    def _hold(self) -> None:
        if len(self.work.held):
            self.work.held[:] = self.rates.rough & (self.work.u >= 0)

    @property
    def steps(self) -> int:
        return int(self.work.counts[TRIED]) + self.implicit_steps

    def _carried(self, state: np.ndarray) -> np.ndarray:
        logs = np.log(np.abs(state), where=state != 0, out=np.full(len(state), LOG_ZERO))
        return np.where(self.rates.logged, logs, state)

    def natural(self, carried: np.ndarray) -> np.ndarray:
        """The states themselves, from the variables that the stepper carries."""
        logged = self.rates.logged
        plain = np.where(np.abs(carried) < UNDERFLOW, 0.0, carried)
        return np.where(logged, self.signs * np.exp(carried * logged), plain)

    def log(self, carried: np.ndarray) -> np.ndarray:
        """log|x|, which is exact below the smallest float wherever x is carried as a logarithm."""
        with np.errstate(divide="ignore"):
            logs = np.where(self.rates.logged, carried, np.log(np.abs(carried)))
        return np.where(logs <= LOG_ZERO, -np.inf, logs)

    def restart(self, carried: np.ndarray) -> None:
        """Begin again at t = 0 from other values of the carried variables. For ODEs without pulses."""
        w = self.work
        self.implicit_steps = 0
        w.u[:] = carried
        w.floor[:] = NO_FLOOR
        w.peak[:] = w.counts[:] = w.clock[TIME] = 0
        w.clock[STEP] = 1e-2
        w.counts[FRESH] = 1
        self._hold()
        if self.model.system.forced:
            self._searched = 0.0

    def sample(self, times: np.ndarray) -> np.ndarray:
        """Go on to times[-1], and return the carried variables at `times`, one row each."""
        out = np.empty((len(times), len(self.start)))
        self.work.counts[OUTPUT] = 0
        while len(self.catch) < len(self.pulse_times):
            due = self.pulse_times[len(self.catch)]
            # An output that rounding has put just before a pulse is meant to be at it.
            near = slice(*np.searchsorted(times, [due * (1 - 1e-14), due]))
            due = times[near].min(initial=due)
            if due > times[-1]:
                break
            self._reach(due, times, out)
            caught = [self._pulse(change, due) for change in self._changes[len(self.catch)]]
            self.catch.append(sum(caught[1:], caught[0]))
            self.work.counts[FRESH] = 1
        self._reach(times[-1], times, out)
        out[self.work.counts[OUTPUT] :] = self.work.u
        if not np.isfinite(out).all():
            row, column = np.argwhere(~np.isfinite(out))[0]
            raise SolverError(f"At t = {times[row]:.6g}, {self.model.states[column]} is not a number (NaN).")
        return out

    def _pulse(self, change: Change, t: float) -> np.ndarray:
        """Apply one change, and return how much of each state it took."""
        u, logged = self.work.u, self.rates.logged
        before = self.natural(u)
        if isinstance(change, np.ndarray):
            u[:] = np.where(logged, np.maximum(u + self._carried(change), LOG_ZERO), u * change)
            return before * (1 - change)
        state, logs = before[np.newaxis], self.log(u)[np.newaxis]
        for i, formula in change.items():
            (value,), (log,) = formula.at(t, list(self.model.values), state, logs)
            if 0 < -value < 1e-14 * before[i]:  # rounding, where all is taken
                value, log = 0.0, -np.inf
            self._check_pulse(t, i, value, formula.formula)
            u[i] = max(log, LOG_ZERO) if logged[i] else value
        return before - self.natural(u)

    def _check_pulse(self, t: float, i: int, value: float, formula: Any) -> None:
        """Only a state that has shown itself to be no population may be taken across zero."""
        name = self.model.states[i]
        if not np.isfinite(value):
            raise SolverError(f"At t = {t:.6g}, the pulse {name} = {formula} gives no finite number.")
        if self.rates.logged[i]:
            crosses = value * self.signs[i] < 0
        else:
            crosses = value < 0 <= min(self.start[i], self.work.u[i]) and self.work.floor[i] == NO_FLOOR
        if crosses:
            raise SolverError(
                f"At t = {t:.6g}, the pulse takes {name} across zero, to {value:.6g}. "
                f"A population cannot be negative: to take no more than there is, write {name} = max({formula}, 0)."
            )

    def _reach(self, target: float, times: np.ndarray, out: np.ndarray) -> None:
        while self._searched < target:
            self._step_to(self._searched, times, out)
            self._add_stops(self._end if target <= self._end < np.inf else 2 * target)
        self._step_to(target, times, out)

    def _add_stops(self, until: float) -> None:
        """Search the forcing further, and replace the stops that have been passed."""
        w = self.work
        found = self.rates.forcing.stops(self.model.values, self._searched, until)
        self._searched = found[-1]
        if w.lags.any():
            found = _echoes(found, w.lags)
        self.work = w._replace(stops=np.union1d(w.stops[w.counts[STOP] :], found))
        w.counts[STOP] = 0

    def _step_to(self, target: float, times: np.ndarray, out: np.ndarray) -> None:
        while (start := self.work.clock[TIME]) < target:
            budget = int(min(BATCH, self._allowance()))
            status = stepper.advance(self.work, float(target), budget, times, out)
            if self._raised:
                raise self._raised[0]
            if status == stepper.REACHED:
                return
            self._batches += 1
            now = self.work.clock[TIME]
            pace = (now - start) / budget
            if status == stepper.FULL:
                self._forget()
            elif status == stepper.STALLED or pace < 1e-12 * now:
                self._get_unstuck(pace, target, times, out)
            elif target - now > WORTH_A_TRY * pace and self._batches >= self._next_try:
                helped = self._go_implicit(pace, target, times, out)
                self._next_try = 0 if helped else 2 * self._next_try + 2
                self._batches = 0
            elif self.steps >= self._next_look:
                self._next_look = self.steps + max(20 * BATCH, self.steps // 10)
                if target - now > (min(CRAWL, self.max_steps) - self.steps) * pace:
                    self._refuse_sliding(pace)

    def _get_unstuck(self, pace: float, target: float, times: np.ndarray, out: np.ndarray) -> None:
        w = self.work
        diagnosis = self._diagnosis()  # before the stages are overwritten
        if (gone := collapsed(w)).any():
            w.u[gone] = LOG_ZERO
            w.clock[STEP] = 1e-6 * w.clock[TIME]
            w.counts[FRESH] = 1
            return
        self._refuse_sliding(pace)
        if not self._go_implicit(1e-12 * w.clock[TIME], target, times, out):
            raise SolverError(diagnosis)
        self._next_try = self._batches = 0

    def _refuse_sliding(self, pace: float) -> None:
        if (jump := sliding_along(self.model.system, self.work, pace)) is not None:
            switch = f"{type(jump).__name__.lower()}({sp.nfloat(jump.args[0], 6)})"
            raise SolverError(
                f"At t = {self.work.clock[TIME]:.6g}, the run slides along the switch {switch}: "
                "the rates on both sides push it back, so it would switch without end. "
                "Make the jump a steep, smooth step: for a switch at z = 0, "
                "write (1 + tanh(z/w))/2 in place of heaviside(z) or (z > 0), with a small width w."
            )

    def _go_implicit(self, pace: float, target: float, times: np.ndarray, out: np.ndarray) -> bool:
        """Use the implicit method for as long as it pays, and say whether it did."""
        helped = False
        while self.work.clock[TIME] < target and self._allowance():
            if self.work.counts[ROW] + LEG + 2 > len(self.work.past) and len(self.work.lags):
                self._forget()
            now = self.work.clock[TIME]
            self.work.clock[STEP] = max(self.work.clock[STEP], 1e-12 * now)
            mean, taken = implicit_leg(self.work, self.rates, target, LEG if helped else TRIAL, times, out)
            self.implicit_steps += taken
            if mean <= IMPLICIT_COST * pace:
                break
            helped = self.stiff = True
        return helped

    def _allowance(self) -> float:
        if self.cancelled and self.cancelled.is_set():
            raise KeyboardInterrupt
        left = self.max_steps - self.work.counts[TRIED] - IMPLICIT_COST * self.implicit_steps
        if left < 1:
            reason = f"the limit of {self.max_steps:,.0f} steps is used up. Shorten the run or raise max_steps"
            raise SolverError(self._diagnosis(reason))
        return left

    def _forget(self) -> None:
        """Drop the steps that no delay can reach any more, and leave as much room again."""
        w = self.work
        rows = w.past[: w.counts[ROW] + 1]
        first = max(np.searchsorted(rows[:, 0], w.clock[TIME] - w.lags.max()) - 2, 0)
        past = np.zeros((max(2 * (len(rows) - first), 1024), rows.shape[1]))
        past[: len(rows) - first] = rows[first:]
        w.counts[ROW] -= first
        w.cursors[:] = np.maximum(w.cursors - first, 0)
        self.work = w._replace(past=past)

    def _diagnosis(self, reason: str = "") -> str:
        w, n = self.work, len(self.start)
        with np.errstate(all="ignore"):
            state = self.natural(w.u)
            speed = np.abs(w.k[0, :n] / np.where(self.rates.logged, 1.0, w.u))
        broken = np.argwhere(~np.isfinite(w.k[:13, :n]))
        huge = np.abs(state) > 1e250
        if huge.any():
            culprit = np.argmax(huge)
        elif len(broken):
            culprit = broken[0, 1]
        else:
            culprit = np.argmax(np.nan_to_num(speed))
        name, value = self.model.states[culprit], state[culprit]
        if reason:
            problem = f"{reason}. The fastest state is {name}"
        elif huge.any() or abs(value) > 1e4 * max(1.0, abs(self.start[culprit])):
            problem = f"{name} blows up"
        elif len(broken):
            problem = f"the rate of {name} is not a finite number (NaN or infinite)"
        else:
            problem = f"{name} changes too abruptly to follow; its equation may blow up or jump here"
        return f"At t = {w.clock[TIME]:.6g}, {problem} ({name} = {value:.6g})."
