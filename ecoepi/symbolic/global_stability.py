"""Whether an equilibrium is stable and attracts every solution that starts with all states positive."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice

import sympy as sp

from ecoepi import markup
from ecoepi.symbolic import stability
from ecoepi.symbolic.candidates import candidates
from ecoepi.symbolic.conditions import substituted, tree_of
from ecoepi.symbolic.effort import Unsettled, effort
from ecoepi.symbolic.existence import another
from ecoepi.symbolic.faces import Face, star
from ecoepi.symbolic.lyapunov import verify
from ecoepi.symbolic.prover import Decision, example

MAX_CANDIDATES = 20
MAX_RIVALS = 16


def _typeset(face: Face, function: sp.Expr) -> str:
    """Term by term, in the order of the states."""
    states = face.setting.states

    def place(term: sp.Expr) -> tuple:
        own = [term.has(x) for x in states] if term.has(*states) else [term.has(star(x)) for x in states]
        return [not each for each in own], term.has(sp.log), not term.has(*states)

    terms = sorted(sp.Add.make_args(function), key=place)
    return "V = " + " + ".join(map(markup.latex, terms)).replace("+ - ", "- ").replace(r"\log", r"\ln")


def proved(face: Face, function: sp.Expr | None = None) -> Decision:
    """By a Lyapunov function: this one, or one that is searched for. It is never false."""
    if face.setting.delayed:
        return Decision(None, "with delays it needs a Lyapunov functional, and none is searched for")
    reason = "none of the usual Lyapunov functions works; give your own with lyapunov="
    absent = {star(x): 0 for x in face.absent}
    tried = islice(candidates(face), MAX_CANDIDATES) if function is None else [function.xreplace(absent)]
    for each in tried:
        try:
            verify(face, each, thorough=function is not None)
        except Unsettled as why:
            reason = reason if function is None else str(why)
        else:
            return Decision(True, "V is proper, never rises, and meets LaSalle's condition", latex=_typeset(face, each))
    return Decision(None, reason)


def _rivals(face: Face) -> Iterator[Decision]:
    """A positive start can sit on another equilibrium with all present, or be drawn to a stable one that lacks some."""
    states = face.setting.states
    subsets = (subset for size in range(len(states), -1, -1) for subset in combinations(states, size))
    for present in islice(subsets, MAX_RIVALS):
        rival = Face(face.setting, present)
        second, copies = another(face, rival)
        with suppress(Unsettled):
            attracts = stability.stable_without_lags(rival) if rival.absent else []
            second = [second, substituted(tree_of(attracts), copies)]
            found = example([face.facts, second], [*face.present, *copies.values()], thorough=False)
            what = f"an equilibrium without {', '.join(map(str, rival.absent))} is stable too"
            if found.truth:
                yield Decision(False, what if rival.absent else "there is another equilibrium", found.point)


def globally_stable(face: Face, function: sp.Expr | None = None) -> Decision:
    with suppress(Unsettled), effort(6):
        if (local := stability.stable(face)).truth is False:
            return local
    try:
        with effort(15):
            found = proved(face, function)
    except Unsettled as why:
        found = Decision(None, str(why))
    if found.truth:
        return found
    return next(_rivals(face), found)
