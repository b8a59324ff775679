"""The checks that a verdict rests on. Each passes, fails, or settles nothing."""

import operator
import random
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ecoepi import markup
from ecoepi.errors import ModelError
from ecoepi.model.model import Model

_RELATIONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_SAMPLES = [sp.Rational(text) for text in ("1", "2", "3", "1/2", "5", "1/3", "10", "1/10", "100", "1/100")]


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
        return self.passed is True

    @property
    def outcome(self) -> str:
        return {True: "true", False: "false", None: "unsettled"}[self.passed]

    def __repr__(self) -> str:
        return f"{self.outcome}: {self.what}" + (f" ({self.detail})" if self.detail else "")


def _exact(value: Any) -> sp.Expr:
    """An expression in which each float is the decimal that it was typed as."""
    expression = sp.sympify(value, strict=True)
    if expression.has(sp.nan, sp.zoo):
        raise ModelError(f"A check cannot use {expression}, which is not a number.")
    return expression.xreplace({x: sp.Rational(repr(float(x))) for x in expression.atoms(sp.Float)})


def _points(symbols: set, real: Collection = (), nonnegative: Collection = ()) -> Iterator[dict]:
    """Seeded points with small rational coordinates, the simplest first."""
    draw = random.Random(0)
    for count in range(120 if symbols else 1):
        values = _SAMPLES[: 3 + count // 6]
        yield {
            s: draw.choice(values) * draw.choice((1, -1, 0) if s in real else (1, 1, 0) if s in nonnegative else (1,))
            for s in sorted(symbols, key=str)
        }


def _value(expression: sp.Expr, point: dict) -> sp.Expr | None:
    value = expression.xreplace(point)
    value = value if value.is_Rational else value.evalf(40, chop=1e-30)
    return value if value.is_number and value.is_finite else None


def _at(point: dict) -> str:
    return " at " + ", ".join(f"{symbol}={value}" for symbol, value in point.items()) if point else ""


def _assuming(expression: sp.Expr, real: Collection = (), nonnegative: Collection = ()) -> sp.Expr:
    kinds = {
        s: "real" if s in real else "nonnegative" if s in nonnegative else "positive" for s in expression.free_symbols
    }
    return expression.xreplace({s: sp.Dummy(s.name, **{kind: True}) for s, kind in kinds.items()})


def identity(what: str, left: Any, right: Any = 0) -> Check:
    """left = right for all positive values of the symbols. Either side may be a list or a matrix."""
    lefts, rights = (np.array(side, dtype=object).ravel().tolist() for side in (left, right))
    rights = rights * len(lefts) if len(rights) == 1 else rights
    if not lefts or len(lefts) != len(rights):
        raise ModelError(f"The sides of {what!r} have {len(lefts)} and {len(rights)} entries.")
    passed: bool | None = True
    for index, (a, b) in enumerate(zip(lefts, rights, strict=True), start=1):
        difference = _exact(a) - _exact(b)
        if sp.expand(sp.together(_assuming(difference)).as_numer_denom()[0]) == 0:
            continue
        for point in _points(difference.free_symbols):
            if value := _value(difference, point):
                gap = str(sp.factor(difference)).replace("**", "^")
                gap = gap if len(gap) <= 70 else f"{markup.number(complex(value), 4)}{_at(point)}"
                return Check(what, False, True, f"in entry {index}, " * (len(lefts) > 1) + f"the sides differ by {gap}")
        if sp.simplify(_assuming(difference)) != 0:
            passed = None
    return Check(what, passed, True, "" if passed else "SymPy could not prove it, and found no exception")


def sign(
    what: str, expression: Any, relation: str = ">", *, real: Collection = (), nonnegative: Collection = ()
) -> Check:
    """`expression relation 0` for all values of the symbols: positive ones, unless listed as real or nonnegative.

    To assume e <= c, substitute c = e + slack and list the slack as nonnegative.
    """
    if relation not in _RELATIONS:
        raise ModelError(f"The relation must be one of {', '.join(_RELATIONS)}, not {relation!r}.")
    expression = _exact(expression)
    upward = _assuming(expression if ">" in relation else -expression, real, nonnegative)

    def expanded(form: sp.Expr) -> sp.Expr:
        return sp.Mul(
            *(sp.expand(part) ** power for part, power in zip(sp.fraction(sp.together(form)), (1, -1), strict=True))
        )

    for rewrite in (lambda form: form, expanded, sp.factor):
        if getattr(rewrite(upward), "is_nonnegative" if "=" in relation else "is_positive"):
            return Check(what, True, True)
    for point in _points(expression.free_symbols, real, nonnegative):
        value = _value(expression, point)
        if value is not None and value.is_real and not _RELATIONS[relation](value, 0):
            return Check(what, False, True, f"it is {markup.number(float(value), 4)}{_at(point)}")
    return Check(what, None, True, "SymPy could not prove it, and found no exception")


def numbers(what: str, ours: Any, theirs: Any, rtol: float = 1e-6, atol: float = 0.0) -> Check:
    """|ours - theirs| <= atol + rtol |theirs|, for two numbers or two tables of them."""
    a, b = (np.asarray(side, dtype=complex) for side in (ours, theirs))
    if not a.size or (b.ndim and a.shape != b.shape) or not (np.isfinite(a).all() and np.isfinite(b).all()):
        raise ModelError(f"{what!r} needs finite numbers of one shape, but has shapes {a.shape} and {b.shape}.")
    a, b = a.ravel(), np.broadcast_to(b, a.shape).ravel()
    wrong = np.flatnonzero(np.abs(a - b) > atol + rtol * np.abs(b))
    within = " and ".join(f"{name} {value:g}" for name, value in (("rtol", rtol), ("atol", atol)) if value)
    if not len(wrong):
        return Check(what, True, False, f"within {within}" if within else "exactly")
    rows = f"entries {', '.join(str(i + 1) for i in wrong[:8])}{', ...' * (len(wrong) > 8)} of {a.size} differ, first "
    pair = f"{markup.number(a[wrong[0]], 4)} against {markup.number(b[wrong[0]], 4)}"
    return Check(what, False, False, rows * (a.size > 1) + pair)


def fact(what: str, truth: Any) -> Check:
    """A computed truth value. It counts as symbolic if SymPy computed it."""
    if isinstance(truth, Check):
        return Check(what, truth.passed, truth.symbolic, truth.detail)
    if not isinstance(truth, bool | np.bool_ | sp.logic.boolalg.BooleanAtom):
        raise ModelError(f"{what!r} needs a value that is true or false, not {truth!r:.60}.")
    return Check(what, bool(truth), isinstance(truth, sp.Basic))


def counterexample(what: str, assumptions: Mapping[str, Any], conclusion: Any) -> Check:
    """One case, which refutes a claim if it meets the claim's `assumptions` and its `conclusion` is false there."""
    outcome = fact(what, conclusion)
    unmet = [name for name, met in assumptions.items() if not fact(name, met)]
    if unmet:
        return Check(what, None, outcome.symbolic, f"no counterexample: the case breaks {', '.join(unmet)}")
    if outcome.passed is not False:
        return Check(what, None, outcome.symbolic, "no counterexample: the conclusion is not false in this case")
    return Check(
        what, False, outcome.symbolic, "a counterexample" + f" that meets {', '.join(assumptions)}" * bool(assumptions)
    )


def search(what: str, trial: Callable[[np.random.Generator], Any], tries: int = 200, seed: int = 0) -> Check:
    """Look for a counterexample. Finding none proves nothing.

    trial(random) draws a case and says whether the claim holds there, or None if its assumptions do not.
    """
    generator, admissible = np.random.default_rng(seed), 0
    for count in range(1, tries + 1):
        if (held := trial(generator)) is not None:
            admissible += 1
            if fact(what, held).passed is False:
                return Check(what, False, False, f"draw {count} with seed {seed} is a counterexample")
    return Check(what, None, False, f"no counterexample in {admissible} admissible draws with seed {seed}")
