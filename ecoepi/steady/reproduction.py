"""Reproduction numbers, by the next-generation matrix (van den Driessche and Watmough, 2002)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product

import numpy as np
import sympy as sp

from ecoepi import markup
from ecoepi.errors import ModelError, finite_number, known_name
from ecoepi.model.model import Model
from ecoepi.steady.equilibria import Equilibrium
from ecoepi.steady.field import field_of


class ReproductionNumber(float):
    """The spectral radius of gains · losses⁻¹. It is a float, and above 1 the absent states can invade."""

    gains: sp.Matrix
    losses: sp.Matrix
    _residents: dict[sp.Symbol, sp.Expr]  # the reduced rate of each state that is present

    @cached_property
    def formula(self) -> sp.Expr | None:
        """In the parameters and the equilibrium's states, or None if there is no short one."""
        if self.losses.rows > 8:
            return None
        born = [i for i in range(self.gains.rows) if any(self.gains.row(i))]
        matrix = (self.gains * self.losses.inv(method="LU")).extract(born, born)
        if self.losses.rows == 1 or len(born) <= 1:
            return sp.factor_terms(sp.S.Zero + matrix.trace())
        if matrix.is_upper or matrix.is_lower:
            return sp.Max(*matrix.diagonal(), evaluate=False)
        if len(born) == 2:
            a, b, c, d = matrix
            return (a + d) / 2 + sp.sqrt((a - d) ** 2 / 4 + b * c)
        return None

    @cached_property
    def closed_form(self) -> sp.Expr | None:
        """The formula in the parameters alone, where the equilibrium solves linear equations."""
        if self.formula is None or not self.formula.has(*self._residents):
            return self.formula
        try:
            matrix, right = sp.linear_eq_to_matrix(list(self._residents.values()), list(self._residents))
            solved = dict(zip(self._residents, map(sp.factor, matrix.LUsolve(right)), strict=True))
        except ValueError:  # not linear, or not unique
            return None
        return sp.factor_terms(self.formula.xreplace(solved))

    def __repr__(self) -> str:
        return f"{float(self):.8g}"

    def _repr_latex_(self) -> str:
        forms = dict.fromkeys(form for form in (self.formula, self.closed_form) if form is not None)
        return "$$" + " = ".join([r"\mathcal{R}", *map(markup.latex, forms), f"{float(self):.6g}"]) + "$$"


def _is_share(total: sp.Expr, states: set) -> bool:
    """Whether a sum is what remains of a whole, as 1 - p and N - I - R are."""
    others = [term for term in total.args if -term not in states]
    return abs(total.as_coeff_Add()[0]) == 1 or (len(others) == 1 and others[0].is_Symbol and others[0] not in states)


def _terms(expression: sp.Expr, states: set, open_shares: bool) -> list[sp.Expr]:
    """Multiply out sums, but keep shares whole unless `open_shares`."""
    terms = []
    for term in sp.Add.make_args(expression):
        factors = sp.Mul.make_args(term)
        sums = [f for f in factors if f.is_Add and (open_shares or not _is_share(f, states))]
        if sums:
            rest = [factor for factor in factors if factor != sums[0]]
            terms += [t for part in sums[0].args for t in _terms(sp.Mul(*rest, part), states, open_shares)]
        else:
            terms.append(term)
    return terms


def _splits(
    rates: dict[sp.Symbol, sp.Expr], absent: dict, at: dict, states: set
) -> Iterator[tuple[sp.Matrix, sp.Matrix]]:
    """Ways to split the linearised rates into gains and losses, the most natural first.

    A gain that is a share of another absent state's loss is a transfer, and counts with the losses.
    """

    def is_transfer(term: sp.Expr, slope: sp.Expr, loss: sp.Expr) -> bool:
        if loss.is_number and term.as_coeff_Mul()[1] not in states:  # bare numbers match only in a linear term
            return False
        return not (slope / loss).free_symbols & (loss.free_symbols | states) and not (loss + slope).xreplace(at) > 0

    order = list(at)
    for open_shares, only_onward in product((False, True), repeat=2):
        terms = [_terms(rate, states, open_shares) for rate in rates.values()]
        gains, losses = sp.zeros(len(rates)), sp.zeros(len(rates))
        for j, source in enumerate(rates):
            slopes = [[(term, term.diff(source).xreplace(absent)) for term in row] for row in terms]
            leaving = [slope for _, slope in slopes[j] if (slope.xreplace(at) or slope.as_coeff_Mul()[0]) < 0]
            for i, target in enumerate(rates):
                feeding = leaving if not only_onward or order.index(target) > order.index(source) else []
                for term, slope in slopes[i]:
                    moved = slope in leaving if i == j else any(is_transfer(term, slope, loss) for loss in feeding)
                    (losses if moved else gains)[i, j] += -slope if moved else slope
        yield gains, losses


def reproduction_number(
    model: Model, states: str | Sequence[str], at: Equilibrium | Mapping[str, float]
) -> ReproductionNumber:
    """The offspring, or new infections, of one individual of `states` at an equilibrium that lacks them."""
    system, field = model.system, field_of(model.system)
    names = list(
        dict.fromkeys(known_name(s, model.states, "state") for s in ([states] if isinstance(states, str) else states))
    )
    given = at.state if isinstance(at, Equilibrium) else at
    if not names or not isinstance(given, Mapping) or set(given) != set(model.states):
        raise ModelError(f"Name at least one absent state, and give at= an equilibrium of {', '.join(model.states)}.")
    x = np.array([finite_number(given[name], f"{name} at the equilibrium") for name in model.states])
    for name in names:
        if given[name]:
            raise ModelError(f"{name} must be absent at the equilibrium, but is {given[name]:g}.")
    if not field.balanced(x, model.values, 1e-6):
        raise ModelError(f"({markup.assignments(given)}) is not an equilibrium at these parameter values.")

    values = {symbol: sp.Float(v) for symbol, v in zip([*system.x, *system.p], [*x, *model.values], strict=True)}
    absent = {symbol: sp.S.Zero for symbol, value in zip(system.x, x, strict=True) if not value}
    rows = [model.states.index(name) for name in names]
    full = sp.Matrix([field.rates[i] for i in rows]).jacobian(system.x).xreplace(absent)
    if not all(entry.is_real for entry in full.xreplace(values)):
        raise ModelError(f"The equations of {', '.join(names)} have no derivative at this equilibrium.")
    for j, name in enumerate(model.states):
        if j not in rows and any(abs(entry) > 0 for entry in full.col(j).xreplace(values)):
            raise ModelError(f"{name} also gives rise to {', '.join(names)}. List it with them.")

    def evaluated(matrix: sp.Matrix) -> np.ndarray:
        return np.array(matrix.xreplace(values), dtype=float)

    def is_valid(gains: sp.Matrix, losses: sp.Matrix) -> bool:
        return bool((evaluated(gains) >= 0).all() and (np.linalg.eigvals(evaluated(losses)).real > 0).all())

    rates = {system.x[i]: field.rates[i] for i in rows}
    valid = [split for split in _splits(rates, absent, values, set(system.x)) if is_valid(*split)]
    if not valid:
        raise ModelError(
            f"{', '.join(names)} has no reproduction number here: it needs gains that are not negative and losses "
            "that are positive. The equilibrium's eigenvalues still say whether it can invade."
        )
    gains, losses = next((split for split in valid if any(split[0])), valid[0])
    number = ReproductionNumber(np.abs(np.linalg.eigvals(evaluated(gains) @ np.linalg.inv(evaluated(losses)))).max())
    number.gains, number.losses = gains, losses
    pairs = zip(system.x, field.reduced_rates, strict=True)
    number._residents = {symbol: rate.xreplace(absent) for symbol, rate in pairs if symbol not in absent}
    return number
