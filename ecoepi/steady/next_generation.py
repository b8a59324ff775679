"""Split the linearised rates of absent states as gains - losses (van den Driessche and Watmough, 2002).

Gains are flows from the other states, and births. Deaths, recovery, progression and shedding make up the losses.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np
import sympy as sp

from ecoepi.errors import ModelError, known_name
from ecoepi.model.functions import Heaviside
from ecoepi.model.model import Model
from ecoepi.model.tokens import BRACKETS, spell
from ecoepi.steady.field import field_of
from ecoepi.steady.terms import alone, is_finite, share, slope, terms_of, tidy, zeroed

Values = Mapping[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class NextGeneration:
    """Rows and columns are in the order of the group."""

    gains: sp.Matrix
    losses: sp.Matrix
    general: bool = True  # False if the matrices hold only because a parameter is zero

    @cached_property
    def formula(self) -> sp.Expr | None:
        """The spectral radius of gains · losses⁻¹, or None if there is no short formula."""
        if self.losses.rows > 8 or not self.general:
            return None
        born = [i for i in range(self.gains.rows) if any(self.gains.row(i))]
        matrix = (self.gains * self.losses.inv(method="LU")).extract(born, born)
        pairs = product(combinations(born, 2), combinations(range(self.gains.cols), 2))
        if not any(terms_of(self.gains[i, k] * self.gains[j, m] - self.gains[i, m] * self.gains[j, k]) for (i, j), (k, m) in pairs):
            return sp.factor_terms(sp.S.Zero + matrix.trace())  # the rank is at most 1
        radii = []
        for block in matrix.strongly_connected_components():
            if len(block) > 2:
                return None
            if len(block) == 2:
                a, b, c, d = matrix.extract(block, block)
                radii.append((a + d) / 2 + sp.sqrt((a - d) ** 2 / 4 + b * c))
            else:
                radii.append(sp.factor_terms(matrix[block[0], block[0]]))
        return sp.Max(*[radius for radius in radii if radius != 0] or [0], evaluate=False)

    def at(self, values: Values) -> tuple[np.ndarray, np.ndarray]:
        return np.array(self.gains.xreplace(values), dtype=float), np.array(self.losses.xreplace(values), dtype=float)

    def is_valid(self, values: Values | None) -> bool:
        """Whether gains >= 0 and losses is an M-matrix. Without values, only whether every state has a loss."""
        if values is None:
            return all(self.losses.diagonal())
        if not is_finite(self.gains.row_join(self.losses).xreplace(values)):
            return False
        gains, losses = self.at(values)
        rounding = 1e-13 * np.abs(losses).max()
        transfers = np.diag(losses.diagonal()) - losses
        return bool(min(gains.min(), transfers.min()) >= -rounding and np.linalg.eigvals(losses).real.min() > rounding)


def _typed_terms(model: Model, state: sp.Symbol) -> list[sp.Expr]:
    """The outer terms of an equation as typed. SymPy has merged those such as 0.1*I and -0.5*I."""
    body = next(each.body for each in model.system.definitions if each.name.text == state.name)
    pieces, depth = [[body[0]]], 0
    for before, token in zip(body, body[1:], strict=False):
        depth += (before.text in BRACKETS) - (before.text in BRACKETS.values())
        if depth == 0 and token.text in ("+", "-") and before.text not in ("+", "-", "*", "/", "^", "**"):
            pieces.append([])
        pieces[-1].append(token)
    return [model.system.at_rest(model.formula(spell(piece))) for piece in pieces]


class _Invasion:
    """The terms of the linearised rates, by (target, source), and the rules that tell gains from losses."""

    def __init__(self, model: Model, group: Sequence[str], present: Collection[str], values: Values | None) -> None:
        system = model.system
        self.model, self.values, self.general = model, values, True
        self.group = [sp.Symbol(name) for name in group]
        self.present = [x for x in system.x if x.name in present]
        self.absent = [x for x in system.x if x.name not in present]
        self.rates = dict(zip(system.x, field_of(system).rates, strict=True))
        # Signs are read here: at the given values, except that what is zero or not given is small and positive.
        self.probe = {s: (values or {}).get(s) or sp.Float(0.1 + 0.01 / k) for k, s in enumerate([*system.x, *system.p], 1)}
        self.typed = {x: _typed_terms(model, x) for x in self.group}
        self.periods = [x for x in self.group if self._integrate_fixed_period(x)]
        self.slopes = {(x, y): self.slope(self.rates[x], y) for x, y in product(system.x, self.group)}
        for x, y in product(self.group, repeat=2):
            entry = self.slopes[x, y].xreplace(values or {})
            if not is_finite(entry) or (values and not entry.is_real):
                raise ModelError(f"The equations of {', '.join(group)} have no derivative at this equilibrium.")
        self.terms: dict[tuple, list[sp.Expr]] = {}
        self.contacts: dict[tuple, list[sp.Expr]] = {}  # those terms that need a resident
        for x, y in product([*self.group, *self.present], self.group):
            self._read(x, y)

    def slope(self, rate: sp.Expr, source: sp.Symbol) -> sp.Expr:
        return self._settled(slope(rate, source, self.absent))

    def _settled(self, expression: sp.Expr) -> sp.Expr:
        """Without the steps whose side is the same for all positive parameters."""
        positive = {s: sp.Dummy(positive=True) for s in self.probe if self.values is None or self.values[s] > 0}
        sides = {step: step.args[0].xreplace(positive).is_positive for step in expression.atoms(Heaviside)}
        return expression.xreplace({step: sp.Integer(side) for step, side in sides.items() if side is not None})

    def _integrate_fixed_period(self, x: sp.Symbol) -> bool:
        """x' = f(t) - f(t - τ) has no losses. Near the equilibrium x = τ f, so its rate is taken as τ f - x."""
        system = self.model.system
        equation = system.equations[x.name]
        if not equation.has(*system.delayed):
            return False
        left = [term for y in self.group for term in terms_of(self.slope(self.rates[x], y))]
        parameters = {p: value for p, value in (self.values or {}).items() if p in system.p and value.is_zero}
        if terms_of(zeroed(sp.Add(*left), parameters)):
            return False
        self.general &= not left
        lagged = zip(system.delayed, system.delayed_lags, strict=True)
        flows = [lag * equation.diff(term) * term for term, lag in lagged if sp.Symbol(term.name) in self.group]
        self.rates[x] = -system.at_rest(sp.Add(*flows)) - x
        self.typed[x] = [self.rates[x]]
        return True

    def _alone(self, rate: sp.Expr, source: sp.Symbol) -> sp.Expr:
        return self._settled(alone(rate, source, self.absent, self.present))

    def _read(self, x: sp.Symbol, y: sp.Symbol) -> None:
        rate, births = self.rates[x], []
        if x == y:  # births and deaths that are bare numbers would cancel, so they are taken as typed
            numbers = [(term, number) for term in self.typed[x] if (number := self._alone(term, x)).is_number]
            if any(number < 0 for term, number in numbers if not term.has(*self.present)):
                births = [term for term, number in numbers if number > 0]
            rate = sp.Add(*(term for term in self.typed[x] if term not in births))
        whole, lone = self.slope(rate, y), self._alone(rate, y)
        if not is_finite(whole):
            whole = lone = sp.S.Zero
        self.contacts[x, y] = terms_of(whole - lone)
        self.terms[x, y] = terms_of(self.slope(sp.Add(*births), y)) + terms_of(lone) + self.contacts[x, y]

    def is_positive(self, term: sp.Expr) -> bool:
        # A step that is off at present has the sign that it would have when on.
        value = term.replace(Heaviside, lambda _: sp.S.One).xreplace(self.probe)
        return bool(value.is_extended_positive)

    def signed(self, x: sp.Symbol, y: sp.Symbol, positive: bool) -> list[sp.Expr]:
        return [term for term in self.terms[x, y] if self.is_positive(term) == positive]

    def curvature(self, x: sp.Symbol, y: sp.Symbol, z: sp.Symbol) -> sp.Expr:
        return zeroed(self.rates[x].diff(y, z), self.absent)

    def lessens(self, term: sp.Expr, gain: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> bool:
        """Whether a negative term is part of a gain, as in (1 - p)*b*S, b*(1 - I - R) or c*(H - refuge)."""
        part = share(term, gain)
        if gain.is_number and gain not in self.contacts[x, y]:  # only the room left, which x takes up as well
            return any(not terms_of(term - self.curvature(x, y, y) * z / 2) for z in self.present)
        if part is not None and (gain.free_symbols - set(self.present) or not part.has(*self.present)):
            return gain.free_symbols != set() or term in self.contacts[x, y]
        # Otherwise the two must have a factor of their own in common, and leave a resident in the same proportion.
        everywhere = set.intersection(*(each.free_symbols for each in self.terms[x, y]))
        common = sp.numer(term).free_symbols & sp.numer(gain).free_symbols
        if not common - everywhere or share(gain, term) is not None:
            return False
        pairs = (pair for z in self.present for pair in product(self.signed(z, y, True), self.signed(z, y, False)))
        return any(back / out == term / gain for back, out in pairs)

    def is_taken(self, term: sp.Expr, y: sp.Symbol) -> bool:
        """Whether a resident loses this term, other than as the remainder of something that it receives."""
        for z in self.present:
            received = [] if term.has(*self.present) else self.signed(z, y, True)
            if -term in self.terms[z, y] and not any(each.free_symbols and share(term, each) for each in received):
                return True
        return False

    def is_death(self, loss: sp.Expr) -> bool:
        """Whether some resident suffers this loss too."""
        return any(loss in terms_of(self._alone(self.rates[z], z)) or loss * z in terms_of(zeroed(self.rates[z], self.absent)) for z in self.present)

    def is_moved(self, term: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> bool:
        """Whether a positive term is a share of what y loses. Nobody moves on by dying."""
        for loss in self.signed(y, y, False):
            part = share(term, -loss)
            if part is None or part.has(*self.present):
                continue
            if not loss.free_symbols - set(self.present):  # bare numbers match by size
                if part.is_number and part <= 1 and (x != y or term.has(sp.exp)):
                    return True
            elif part == 1 or not self.is_death(loss):
                return True
        return False

    def is_contact(self, x: sp.Symbol, y: sp.Symbol) -> bool:
        """Whether y makes new x out of a resident, or out of those who are not yet x, as in b*y*(1 - x)."""
        if any(self.is_positive(term) and not self.is_moved(term, x, y) for term in self.contacts[x, y]):
            return True
        if x == y or not self.signed(x, y, True):
            return False
        depletion = self.curvature(x, x, y)
        is_crowding = any(not terms_of(depletion - self.curvature(x, x, z)) for z in self.present)
        return is_finite(depletion) and self.is_positive(-depletion) and not is_crowding

    def new_terms(self, x: sp.Symbol, y: sp.Symbol, is_entry: bool) -> list[sp.Expr]:
        """The terms by which y adds new x. An entry is a state in which new cases or offspring start."""
        gains = []
        for term in self.signed(x, y, True):
            is_bare = term.is_number and term not in self.contacts[x, y]
            if (is_entry or not is_bare) and self.is_taken(term, y):
                gains.append(term)
            elif is_bare and self.is_contact(x, y) and not self.contacts[x, y]:
                gains.append(term)
            elif not self.is_moved(term, x, y):
                if is_entry or x == y or (not is_bare and any(-term in self.terms[z, y] for z in self.present)):
                    gains.append(term)
        negative = self.signed(x, y, False)
        if x != y and len(gains) == len(self.signed(x, y, True)):
            return gains + negative
        return gains + [term for term in negative if any(self.lessens(term, gain, x, y) for gain in gains)]

    def split(self, new: Mapping[tuple, list[sp.Expr]]) -> NextGeneration:
        gains, losses = sp.zeros(len(self.group)), sp.zeros(len(self.group))
        for (i, x), (j, y) in product(enumerate(self.group), repeat=2):
            rest = list(self.terms[x, y])
            for term in new[x, y]:
                rest.remove(term) if term in rest else rest.append(-term)
            gain, loss = sp.Add(*new[x, y]), -sp.Add(*rest)
            losses[i, j] = tidy(loss, gain - self.slopes[x, y])
            gains[i, j] = tidy(gain, self.slopes[x, y] + losses[i, j], self.slopes[x, y] + loss)
        return NextGeneration(gains, losses, self.general)

    def splits(self) -> Iterator[NextGeneration]:
        """The textbook split, and then coarser ones for where it has no gains, no losses or a negative gain."""
        pairs = list(product(self.group, repeat=2))
        entries = {x for x, y in pairs if self.is_contact(x, y)} or set(self.group)
        new = {(x, y): self.new_terms(x, y, x in entries) for x, y in pairs}
        yield self.split(new)
        new |= {(x, x): self.signed(x, x, True) for x in self.group}
        yield self.split(new)
        order = self.model.system.x.index
        yield self.split(new | {(x, y): self.terms[x, y] for x, y in pairs if order(x) < order(y)})
        yield self.split(new | {(x, y): self.terms[x, y] for x, y in pairs if x != y})

    def chosen(self, new: Mapping[str, str]) -> NextGeneration:
        if not isinstance(new, Mapping) or not new:
            raise ModelError("Give new= as the new terms of each state, such as {'I': 'b*S*I'}.")
        terms: dict[tuple, list[sp.Expr]] = {pair: [] for pair in product(self.group, repeat=2)}
        for name, text in new.items():
            x = sp.Symbol(known_name(name, [state.name for state in self.group], "listed state"))
            rate = self.model.formula(text)
            if not isinstance(rate, sp.Expr):
                raise ModelError(f"new= needs terms of the equation of {x}, but {text!r:.80} is a comparison.")
            if x in self.periods:
                raise ModelError(f"{x} lasts a fixed time and has no other loss, so new= cannot split its equation.")
            rate = self.model.system.at_rest(rate)
            if not self._holds(x, rate):
                raise ModelError(f"In new=, {text!r:.80} is not among the terms that add to {x} in its equation.")
            for y in self.group:
                terms[x, y] = terms_of(self.slope(rate, y))
        return self.split(terms)

    def _holds(self, x: sp.Symbol, part: sp.Expr) -> bool:
        """Whether the equation of x has these terms, as typed or once both are linearised."""
        if not terms_of(part - sp.Add(*(term for term in self.typed[x] if term in sp.Add.make_args(part)))):
            return True
        if zeroed(part, self.absent) != 0 or not any(self.slope(part, y) for y in self.group):
            return False
        for y in self.group:
            lone = self._alone(part, y)
            for term in terms_of(lone) + terms_of(self.slope(part, y) - lone):
                ratios = (sp.cancel(term / each) for each in self.terms[x, y])
                if not any(ratio.is_number and 0 < ratio <= 1 for ratio in ratios):
                    return False
        return True


def next_generation(
    model: Model,
    group: Sequence[str],
    present: Collection[str],
    values: Values | None = None,
    new: Mapping[str, str] | None = None,
) -> NextGeneration:
    """The gains and losses of `group` where only `present` are, in the parameters and the residents' symbols.

    With `values`, a number for every state and parameter, the split is one that is valid there.
    """
    invasion = _Invasion(model, group, present, values)
    barren = None
    for split in invasion.splits() if new is None else [invasion.chosen(new)]:
        if split.is_valid(values):
            if any(split.gains):
                return split
            barren = barren or split
    if barren:
        return barren
    raise ModelError(
        f"{', '.join(group)} has no reproduction number {'here' if new is None else 'with these new terms'}: it needs "
        "gains that are not negative, and must die out without them. "
        "The equilibrium's eigenvalues still say whether it can invade."
    )
