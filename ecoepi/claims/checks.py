"""A check passes, fails, or settles nothing. These are the checks on computed values."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from ecoepi import markup
from ecoepi.errors import ModelError, finite_number
from ecoepi.model.model import Model

MAX_SHOWN = 24


@dataclass(frozen=True, repr=False)
class Check:
    what: str
    passed: bool | None  # None if it settles nothing
    symbolic: bool
    detail: str = ""
    case: Model | None = None  # of a refuted theorem: the model at the offending values
    vacuous: bool = False  # the hypotheses can never be met
    latex: str = ""  # what a proof rests on, such as a Lyapunov function

    def __bool__(self) -> bool:
        if self.passed is None:
            advice = "Look at .passed, or combine checks with fact(what, [...])."
            warnings.warn(f"{self.what!r} is {self.outcome}, but counts as false here. {advice}", stacklevel=2)
        return self.passed is True

    @property
    def outcome(self) -> str:
        return "vacuous" if self.vacuous else {True: "true", False: "false", None: "unsettled"}[self.passed]

    def __repr__(self) -> str:
        return f"{self.outcome}: {self.what}" + (f" ({self.detail})" if self.detail else "")

    def _repr_html_(self) -> str:
        detail = f" <small>({markup.escape(self.detail)})</small>" if self.detail else ""
        basis = f"<br>{markup.formula(self.latex)}" if self.latex else ""
        return f"<p><b>{self.outcome}</b>: {markup.escape(self.what)}{detail}{basis}</p>"


def _floats(what: str, values: Any) -> np.ndarray:
    try:
        entries = np.asarray(values, dtype=object)
        floats = entries.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what!r} needs numbers, not {values!r:.60}.") from None
    if any(entry != 0 and not getattr(entry, "is_zero", False) for entry in entries[floats == 0]):
        raise ModelError(f"{what!r} has a number too small for floating point. Compare logarithms, or use sign(...).")
    return floats


def numbers(what: str, ours: Any, theirs: Any, rtol: float = 1e-6, atol: float = 0.0) -> Check:
    """|ours - theirs| <= atol + rtol |theirs|, for two numbers or two tables of them."""
    tolerances = {"rtol": finite_number(rtol, "rtol"), "atol": finite_number(atol, "atol")}
    if min(tolerances.values()) < 0:
        raise ModelError(f"The tolerances of {what!r} must not be negative.")
    a, b = _floats(what, ours), _floats(what, theirs)
    if not a.size or (b.ndim and a.shape != b.shape) or not (np.isfinite(a).all() and np.isfinite(b).all()):
        raise ModelError(f"{what!r} needs finite numbers of one shape, but has shapes {a.shape} and {b.shape}.")
    a, b = a.ravel(), np.broadcast_to(b, a.shape).ravel()
    wrong = np.flatnonzero(np.abs(a - b) > tolerances["atol"] + tolerances["rtol"] * np.abs(b))
    if not len(wrong):
        within = " and ".join(f"{name} {value:g}" for name, value in tolerances.items() if value)
        return Check(what, True, False, f"within {within}" if within else "exactly")
    detail = f"{markup.number(a[wrong[0]], 4)} against {markup.number(b[wrong[0]], 4)}"
    if a.size > 1:
        detail = f"entries {_first_few([str(i + 1) for i in wrong], 8)} of {a.size} differ, first {detail}"
    return Check(what, False, False, detail)


def _first_few(texts: list[str], most: int) -> str:
    return ", ".join(texts if len(texts) <= most else [*texts[:most], "..."])


def fact(what: str, truth: Any) -> Check:
    """A computed truth value, or a list of them and of checks that must all be true.

    It counts as symbolic if SymPy computed it.
    """
    if isinstance(truth, Check):
        return replace(truth, what=what)
    if isinstance(truth, list | tuple) and truth:
        parts = [fact(getattr(each, "what", what), each) for each in truth]
        for outcome in (False, None):
            for part in parts:
                if part.passed is outcome:
                    return replace(part, what=what, vacuous=all(each.vacuous for each in parts))
        return Check(what, True, all(part.symbolic for part in parts))
    if not isinstance(truth, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        raise ModelError(f"{what!r} needs a value that is true or false, not {truth!r:.60}.")
    return Check(what, bool(truth), isinstance(truth, sp.Basic))


def counterexample(what: str, assumptions: Mapping[str, Any], conclusion: Any) -> Check:
    """One case, which refutes a claim if it meets the claim's `assumptions` and its `conclusion` is false there."""
    outcome = fact(what, conclusion)
    for truth, words in ((False, "breaks"), (None, "is not known to meet")):
        if unmet := [name for name, met in assumptions.items() if fact(name, met).passed is truth]:
            return Check(what, None, outcome.symbolic, f"no counterexample: the case {words} {', '.join(unmet)}")
    if outcome.passed is not False:
        return Check(what, None, outcome.symbolic, "no counterexample: the conclusion is not false in this case")
    meets = f" that meets {', '.join(assumptions)}" if assumptions else ""
    return Check(what, False, outcome.symbolic, f"a counterexample{meets}")


class _Recorder(np.random.Generator):
    """A generator that remembers what it handed out."""

    drawn: list

    def __getattribute__(self, name: str) -> Any:
        found = super().__getattribute__(name)
        if name.startswith("_") or not callable(found):
            return found

        def recorded(*arguments: Any, **options: Any) -> Any:
            earlier = list(self.drawn)  # one method may call another
            result = found(*arguments, **options)
            self.drawn = earlier if result is None else earlier + np.ravel(result).tolist()
            return result

        return recorded


def search(what: str, trial: Callable[[np.random.Generator], Any], tries: int = 200, seed: int = 0) -> Check:
    """Look for a counterexample. Finding none proves nothing.

    trial(random) draws a case and says whether the claim holds there, or None if its assumptions do not.
    """
    generator, admissible = _Recorder(np.random.PCG64(seed)), 0
    for count in range(1, tries + 1):
        generator.drawn = []
        held = trial(generator)
        passed = None if held is None else fact(what, held).passed
        if passed is False:
            values = [markup.number(each) if isinstance(each, float) else str(each) for each in generator.drawn]
            drew = f": it drew {_first_few(values, MAX_SHOWN)}" if values else ""
            return Check(what, False, False, f"draw {count} with seed {seed} is a counterexample{drew}")
        if passed:
            admissible += 1
    return Check(what, None, False, f"no counterexample in {admissible} admissible draws with seed {seed}")
