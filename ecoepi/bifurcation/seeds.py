"""Equilibria from which to start the branches of a diagram."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
import sympy as sp

from ecoepi.bifurcation.continuation import SPAN, Axis
from ecoepi.model.model import Model
from ecoepi.steady.equilibria import Roots, roots
from ecoepi.steady.field import Field, field_at
from ecoepi.steady.polynomials import Intractable, RationalSystem, most_roots
from ecoepi.steady.spectrum import spectrum

SAMPLES = 25
MANY_STATES = 8  # from so many on, a whole numerical search at each sample takes too long
SCOUTS = 40  # the starts that take its place
Seed = tuple[np.ndarray, float]  # an equilibrium, and the value of the parameter


def _turning_values(model: Model, name: str) -> list[float]:
    """Where equilibria appear in pairs, if that is cheap to find exactly. It reveals small closed branches."""
    if len(model.states) > 4:
        return []
    values: list[float] = []
    with suppress(Intractable):
        unknowns = [*model.system.x, sp.Symbol(name)]
        system = RationalSystem(field_at(model, name).rates, unknowns, model.params)
        for choice in system.choices():
            equations = [*choice, system.singular(choice)]
            if most_roots(equations) <= 48:
                basis = system.basis(equations)
                if not system.free_unknowns(basis):
                    values += [x[-1] for x in system.real_roots(basis)]
    return values


@np.errstate(all="ignore")
def _newton(field: Field, x: np.ndarray, p: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Move each column of x to an equilibrium within its face. Returns which arrived."""
    absent = ((x == 0) & field.factored[:, None]).T
    moving = np.arange(x.shape[1])
    arrived = np.zeros(x.shape[1], bool)
    for _ in range(30):
        table = np.moveaxis(field.reduced()(x[:, moving], p), -1, 0)
        table = np.where(absent[moving, :, None], np.eye(field.n, field.n + 1, 1), table)
        regular = np.isfinite(np.linalg.slogdet(table[:, :, 1:])[1])
        moving, table = moving[regular], table[regular]
        step = np.linalg.solve(table[:, :, 1:], table[:, :, :1])[..., 0].T * ~absent[moving].T
        length = np.abs(step / (np.abs(x[:, moving]) + sizes)).max(axis=0)
        x[:, moving] -= step / np.maximum(1, length / 3)
        arrived[moving] = length < 1e-12
        moving = moving[length >= 1e-12]
        if not len(moving):
            break
    x[np.abs(x) < 1e-12 * sizes] = 0.0
    return arrived & field.balanced(x, p, 1e-11)


class Seeder:
    """`axis` is the range, a hair wider wherever it ends on a bifurcation, so that there is a crossing to see."""

    def __init__(self, model: Model, name: str, low: float, high: float, nonnegative: bool) -> None:
        self.model, self.name, self.nonnegative = model, name, nonnegative
        self.notes: list[str] = []
        self.field = field_at(model, name)
        self.ends = {end: self._roots(end) for end in (low, high)}  # this also refuses a negative delay
        self.axis = Axis(low - self._margin(low, high - low), high + self._margin(high, high - low))
        searched = not any(found.exact or found.on_continua for found in self.ends.values())
        self.scouting = searched and len(model.states) >= MANY_STATES

    def _roots(self, value: float, *hints: np.ndarray) -> Roots:
        return roots(self.model.with_params(**{self.name: value}), self.nonnegative, hints)

    def _margin(self, end: float, width: float) -> float:
        there = self.model.with_params(**{self.name: end})
        critical = end and not all(spectrum(there, x, 1e-10)[1] for x in self.ends[end].isolated)
        return 1e-5 * min(width, abs(end)) if critical else 0.0

    def _value(self, coordinate: float) -> float:
        return self.axis.value(float(np.clip(coordinate, 1e-7, SPAN - 1e-7)))[0]

    def _noted(self, found: Roots, value: float) -> list[Seed]:
        if found.on_continua:
            self.notes.append("A continuum of equilibria was found, and is not drawn.")
        else:
            self.notes += [doubt.replace("The list", "The diagram") for doubt in found.doubts]
        return [(x, value) for x in found.isolated]

    def _scouted(self, value: float, starts: np.ndarray) -> list[Seed]:
        """The equilibria that the columns of `starts` lead to."""
        arrived = _newton(self.field, starts, self.model.with_params(**{self.name: value}).values, self._sizes())
        if self.nonnegative:
            arrived &= (starts >= 0).all(axis=0)
        distinct = {x.astype(np.float32).tobytes(): x for x in starts.T[arrived]}
        return [(x, value) for x in distinct.values()]

    def _sizes(self) -> np.ndarray:
        """A column with the size of each state."""
        sizes = np.abs([self.model.start, *(x for found in self.ends.values() for x in found.isolated)]).max(axis=0)
        return np.where(sizes > 0, sizes, sizes.max() or 1.0)[:, None]

    def across(self) -> Iterator[list[Seed]]:
        """The equilibria at each of some values across the range."""
        # The irregular spacing keeps the samples off round numbers, where bifurcations like to sit.
        samples = SPAN * np.linspace(0, 1, SAMPLES)[1:-1] ** 1.0137
        if self.scouting:
            random = np.random.default_rng(0)
            shape = (self.field.n, SCOUTS)
            for sample in samples:
                starts = self._sizes() * 10 ** (random.uniform(-3, 1, shape) * random.random(SCOUTS))
                starts *= random.random(shape) > random.choice([0, 0.3], SCOUTS)
                if not self.nonnegative:
                    starts *= random.choice([1, -1], shape)
                yield self._scouted(self._value(sample), starts)
            yield from (self._noted(found, end) for end, found in self.ends.items())
            return
        inside = [value for value in _turning_values(self.model, self.name) if self.axis.low < value < self.axis.high]
        turns = sorted(set(map(self.axis.coordinate, inside)))
        between = [a + 0.437 * (b - a) for a, b in pairwise(turns)]
        for value in map(self._value, [*samples, *between, 0, SPAN]):
            yield self._noted(self._roots(value), value)

    def beside(self, x: np.ndarray, value: float) -> Iterator[Seed]:
        """The equilibria on each side of a branch point."""
        for offset in (-1e-3, 1e-3):
            near = self._value(self.axis.coordinate(value) + offset)
            if self.scouting:
                n, random = self.field.n, np.random.default_rng(0)
                jitter = random.normal(size=(n, SCOUTS)) * np.geomspace(1e-4, 0.1, SCOUTS)
                nudges = np.hstack([np.zeros((n, 1)), 1e-3 * np.eye(n), jitter])
                yield from self._scouted(near, x[:, None] + nudges * self._sizes())
            else:
                yield from self._noted(self._roots(near, x), near)
