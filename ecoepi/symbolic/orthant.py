"""Whether solutions stay positive."""

from collections.abc import Collection
from typing import Any

import sympy as sp

from ecoepi.model.expression import TIME
from ecoepi.symbolic.conditions import NONNEGATIVE, Signed, domain, positive, subexpressions, substituted, tree_of
from ecoepi.symbolic.faces import Setting
from ecoepi.symbolic.prover import proves


def undelayed(setting: Setting) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, sp.Symbol]]:
    """The rates with a symbol for each delayed state, and the state behind each such symbol."""
    symbols = {term: sp.Symbol(str(term)) for term in setting.delayed}
    rates = {x: rate.xreplace(symbols) for x, rate in setting.rates.items()}
    return rates, {symbol: sp.Symbol(term.name) for term, symbol in symbols.items()}


def region(states: Collection[sp.Symbol], may_vanish: Collection[sp.Symbol]) -> list[Signed]:
    return [Signed(x, NONNEGATIVE) if x in may_vanish else positive(x)[0] for x in states]


def regular(rates: Collection[sp.Expr], known: Any) -> bool:
    """Whether the rates are defined and locally Lipschitz wherever `known` holds, so that solutions are unique."""
    parts = subexpressions(*rates)
    if any(type(part).__name__ in ("Heaviside", "Sign", "Floor") for part in parts):
        return False
    bases = [part.base for part in parts if part.is_Pow and not part.exp.is_Integer]
    return proves([*map(domain, rates), *positive(*bases)], known)


def leaks(setting: Setting, known: Any, states: Collection[sp.Symbol]) -> list[sp.Symbol]:
    """Those of the states whose rate was not shown to be at least 0 where the state is 0 and `known` holds."""
    rates, _ = undelayed(setting)
    inward = {x: substituted(tree_of(Signed(rates[x], NONNEGATIVE)), {x: 0}) for x in states}
    return [x for x in states if not proves(inward[x], known)]


def stays_nonnegative(setting: Setting, known: Any) -> bool:
    """Whether no state can turn negative, for as long as the equations are defined.

    Each rate must be at least 0 where its state is 0. The others are taken as positive there, and their own zeros
    follow by continuity.
    """
    _, past = undelayed(setting)
    inside = [known, *positive(*setting.states, *past), Signed(TIME, NONNEGATIVE)]
    return not leaks(setting, inside, setting.states)
