"""Linearised rates as lists of terms, in a form that does not depend on how an equation was bracketed."""

from collections.abc import Collection, Iterable, Mapping

import sympy as sp

from ecoepi.model.functions import Heaviside, Max, Min, Sign
from ecoepi.steady.field import derivative

Values = Mapping[sp.Symbol, sp.Expr]


def is_finite(expression: sp.Expr) -> bool:
    return not expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds)


def zeroed(expression: sp.Expr, states: Iterable[sp.Symbol]) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(states, sp.S.Zero))


def slope(rate: sp.Expr, source: sp.Symbol, absent: Collection[sp.Symbol]) -> sp.Expr:
    """The derivative as `source` rises from zero, so that a kink at zero is taken from the right."""

    def step(argument: sp.Expr) -> sp.Expr:
        level, rise = zeroed(argument, absent), zeroed(argument.diff(source), absent)
        return 1 - Heaviside(-level) if rise.could_extract_minus_sign() else Heaviside(level)

    stepped = derivative(rate, source).replace(Heaviside, step).replace(Sign, lambda argument: 2 * step(argument) - 1)
    return zeroed(stepped, absent)


def settled(expression: sp.Expr, values: Values | None) -> sp.Expr:
    """With each step, min, max and power of 0 decided where it is the same for all positive values."""
    positive = {s: sp.Dummy(positive=True) for s in expression.free_symbols if values is None or values[s] > 0}

    def decided(part: sp.Expr) -> sp.Expr:
        if part.is_Pow:
            return sp.S.Zero if part.exp.xreplace(positive).is_positive else part
        first, second = (*part.args, sp.S.Zero)[:2]
        is_above = (first - second).xreplace(positive).is_nonnegative
        if is_above is None:
            return part
        if isinstance(part, Heaviside):
            return sp.Integer(is_above)
        return first if is_above == isinstance(part, Max) else second

    return expression.replace(lambda p: isinstance(p, Heaviside | Min | Max) or (p.is_Pow and p.base == 0), decided)


def _fraction(expression: sp.Expr) -> list[sp.Expr]:
    """The terms of the numerator in lowest terms, each over the denominator. Functions and roots stay whole."""
    expression = expression.replace(sp.exp, lambda power: sp.Mul(*map(sp.exp, sp.Add.make_args(power.expand()))))
    whole = [part for part in expression.atoms(sp.Function, sp.Pow) if part.is_Function or not part.exp.is_Integer]
    masks = {part: sp.Dummy() for part in sorted(whole, key=sp.default_sort_key)}
    top, bottom = sp.fraction(sp.cancel(expression.xreplace(masks)), exact=True)
    parts = {mask: part for part, mask in masks.items()}
    bottom = sp.factor(bottom)
    return [(term / bottom).xreplace(parts) for term in sp.Add.make_args(top.expand())]


def monomials(expression: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The number that multiplies each product of symbols."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in _fraction(expression):
        number, product = (
            term.as_independent(*term.free_symbols, as_Add=False) if term.free_symbols else (term, sp.S.One)
        )
        found[product] = found.get(product, 0) + number
    return {product: number for product, number in found.items() if number != 0}


def terms_of(expression: sp.Expr) -> list[sp.Expr]:
    return [number * product for product, number in monomials(expression).items()]


def alone(rate: sp.Expr, source: sp.Symbol, absent: Collection[sp.Symbol], present: Collection[sp.Symbol]) -> sp.Expr:
    """The part of the slope that needs no residents. They go first, since S*I/(S + I) loses its S once I is zero."""
    others = [state for state in absent if state != source]
    lone = zeroed(rate, present)
    if is_finite(lone):
        if is_finite(result := slope(lone, source, absent)):
            return result
        if is_finite(lone := zeroed(lone, others)) and is_finite(result := slope(sp.cancel(lone), source, absent)):
            return result
    return slope(sp.Add(*(term for term in sp.Add.make_args(rate) if not term.has(*present))), source, absent)


def share(term: sp.Expr, whole: sp.Expr) -> sp.Expr | None:
    """The further factors of `term`, if it has all those of `whole`. A chance of survival, exp(-x), counts as 1."""
    ratio = sp.powsimp(term / whole, combine="exp")
    survivals = [factor for factor in sp.Mul.make_args(ratio) if isinstance(factor, sp.exp)]
    if not all(factor.exp.expand().could_extract_minus_sign() for factor in survivals):
        return None
    ratio = ratio.xreplace(dict.fromkeys(survivals, sp.S.One))
    return None if ratio.free_symbols & whole.free_symbols else ratio


def tidy(*forms: sp.Expr) -> sp.Expr:
    """The shortest of several forms of one expression."""
    return min([*forms, *map(sp.factor_terms, forms), sp.factor(forms[0])], key=sp.count_ops)
