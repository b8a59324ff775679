"""Follow a special equilibrium as two parameters change.

Let G be the reduced rates of the states that are free to move, and D(z) the characteristic function of the block of
states that holds the critical root. Each kind of locus solves G = 0 and:

    fold       det G' = 0
    invasion   D(0) = 0, for a block of absent states
    crossing   det G' = 0 and ψ ∂G/∂p = 0, where ψ G' = 0; G + bψ stands for G, and b stays 0 (Moore, 1980)
    hopf       Re D(iω) = 0 and Im D(iω)/ω = 0, which are smooth in κ = ω² and have κ < 0 at a neutral saddle
    limit      one state keeps its value, where a stable branch ends with no bifurcation
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from ecoepi.bifurcation.box import Box
from ecoepi.bifurcation.branches import Tracer
from ecoepi.bifurcation.continuation import SPAN, Axis, Curve, Node, both_ways
from ecoepi.model.codegen import numeric
from ecoepi.steady.field import Field, Function, derivative

NUDGE = 1e-6  # of a coordinate, for central differences
FAR = 22.0  # the coordinate of a state that counts as infinite


class Seed(NamedTuple):
    kind: str  # "hopf", "fold", "branch" or "limit"
    x: np.ndarray
    place: np.ndarray
    along: str  # the parameter in which it was found
    omega: float = 0.0


@lru_cache(maxsize=16)
def _tables(field: Field, name: str) -> tuple[Function, Function, np.ndarray]:
    """Two functions that give a table for each row of x and of p, and which equations no total has replaced.

    One holds the reduced rates, then their derivatives by the states and by the parameter `name`. The other holds the
    derivatives by the present and the delayed states. There a total takes a row too, which divides out its zero root.
    """
    system = field.system

    def compiled(rows: list[list[sp.Expr]]) -> Function:
        values = numeric([*(system.at_rest(entry) for row in rows for entry in row), system.x[0]], system.x, system.p)
        return lambda x, p: values(x.T, p.T)[:-1].T.reshape(len(x), field.n, -1)

    own = [system.at_rest(f) == rate for f, rate in zip(field.equations, field.rates, strict=True)]
    rates = [field.equations[i] if own[i] else field.rates[i] for i in range(field.n)]
    reduced = [[rate, *(derivative(rate, v) for v in [*system.x, sp.Symbol(name)])] for rate in field.reduced_rates]
    linear = [[derivative(rate, v) for v in [*system.x, *system.delayed]] for rate in rates]
    return compiled(reduced), compiled(linear), np.array(own)


class Locus:
    """The coordinates are asinh(x / scale) of the free states, then κ or b if there is one, then the place.

    `scale` holds the usual size of each state, and `pace` that of a root.
    """

    def __init__(self, box: Box, scale: np.ndarray, pace: float, seed: Seed) -> None:
        self.box, self.seed, self.kind = box, seed, seed.kind
        model, self.field = box.model_at(seed.place), box.field
        self._reduced, self._linear, self._own = _tables(box.field, seed.along)
        self.moving = [list(model.params).index(name) for name in box.names]
        axis = Axis(*box.spans[seed.along])
        self.free = Tracer(model, seed.along, axis, scale, seed.x, model.params[seed.along]).free
        self.scale, self.size = scale[self.free], int(self.free.sum())
        self.curve = Curve(self._equations, tolerance=1e-9, max_step=0.1, max_turn=0.12, max_nodes=2000)
        self.nodes: list[Node] = []
        self.unfinished: list[np.ndarray] = []
        if self.kind == "limit":
            self.held = np.argmax(np.abs(np.log(np.abs(seed.x[self.free]) / self.scale + 1e-300)))
            return
        self.unit = (seed.omega or pace) ** 2
        matrix = self._characteristic(seed.x[None], model.values[None], np.array([1j * seed.omega]))[0]
        count, group = connected_components(matrix != 0, connection="strong")
        blocks = [np.flatnonzero(group == g) for g in range(count)]
        self.block = min(blocks, key=lambda block: np.linalg.svd(matrix[np.ix_(block, block)])[1][-1])
        if self.kind == "branch":
            self.kind = "crossing" if self.free[self.block].any() else "invasion"
        if self.kind == "crossing":
            left, _, right = np.linalg.svd(self._table(seed.x[None], model.values[None])[0, :, 1:-1])
            self.left, self.right = left[:, -1], right[-1]

    def coordinates(self, seed: Seed) -> np.ndarray:
        extra = [np.arcsinh(seed.omega**2 / self.unit)] if self.kind in ("hopf", "crossing") else []
        return np.concatenate([np.arcsinh(seed.x[self.free] / self.scale), extra, seed.place])

    def state(self, y: np.ndarray) -> np.ndarray:
        x = np.zeros((*y.shape[:-1], len(self.free)))
        x[..., self.free] = self.scale * np.sinh(y[..., : self.size])
        return x

    def places(self) -> np.ndarray:
        return np.array([node.y[-2:] for node in self.nodes])

    def omega(self, y: np.ndarray) -> float:
        return float(np.sqrt(self.unit * np.sinh(max(y[-3], 0.0)))) if self.kind == "hopf" else 0.0

    def _table(self, x: np.ndarray, p: np.ndarray) -> np.ndarray:
        return self._reduced(x, p)[:, self.free][:, :, np.concatenate([[True], self.free, [True]])]

    def _characteristic(self, x: np.ndarray, p: np.ndarray, z: np.ndarray) -> np.ndarray:
        system = self.field.system
        n = self.field.n
        table = self._linear(x, p)
        matrix = z[..., None, None] * np.diag(self._own) - table[:, :, :n]
        constants = system.constants(p.T) if system.delayed else np.empty(0)
        for tap, state in enumerate(system.delayed_states, start=n):
            matrix[..., state] -= table[:, :, tap] * np.exp(-z * constants[tap])[..., None]
        return matrix

    def _determinant(self, x: np.ndarray, p: np.ndarray, z: np.ndarray) -> np.ndarray:
        return np.linalg.det(self._characteristic(x, p, z)[..., self.block[:, None], self.block])

    def slope_at_zero(self, y: np.ndarray) -> float:
        """D'(0), by a complex step."""
        x, p = self.state(y), self.box.model_at(y[-2:]).values
        return float(self._determinant(x[None], p[None], np.array([1e-100j]))[0].imag * 1e100)

    def _residuals(self, ys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The equations at each row of ys, and G' at the first."""
        x = self.state(ys)
        p = np.tile(self.box.model.values, (len(ys), 1))
        p[:, self.moving] = self.box.values(ys[:, -2:])
        table = self._table(x, p)
        rates, slopes = table[:, :, 0], table[:, :, 1:-1]
        if self.kind == "hopf":
            z = np.sqrt(-self.unit * np.sinh(ys[:, -3]) + 0j) + 1e-100j
            above, below = self._determinant(x, p, np.array([z, -z]))
            conditions = [(above + below).real, ((above - below) / z).real]
        elif self.kind == "invasion":
            conditions = [self._determinant(x, p, np.zeros(len(ys)))]
        elif self.kind == "crossing":
            border = np.tile(np.append(self.right, 0.0), (len(ys), 1, 1))
            conditions = [np.linalg.det(slopes), np.linalg.det(np.hstack([table[:, :, 1:], border]))]
            rates = rates + ys[:, -3, None] * self.left
        elif self.kind == "fold":
            conditions = [np.linalg.det(slopes)]
        else:
            conditions = [ys[:, self.held] - self.coordinates(self.seed)[self.held]]
        return np.column_stack([rates, *conditions]), slopes[0]

    @np.errstate(all="ignore")
    def _equations(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        nudges = NUDGE * np.eye(len(y))
        values, slopes = self._residuals(np.vstack([y, y + nudges, y - nudges]))
        jacobian = (values[1 : len(y) + 1] - values[len(y) + 1 :]).T / (2 * NUDGE)
        jacobian[: self.size, : self.size] = slopes * self.scale * np.cosh(y[: self.size])
        return values[0], jacobian

    def holds(self, seed: Seed) -> bool:
        if seed.kind != self.seed.kind or seed.x[~self.free].any():
            return False
        y = self.coordinates(seed)
        ys = np.array([node.y for node in self.nodes])
        if self.kind == "limit":
            return bool(np.linalg.norm(self.places() - seed.place, axis=1).min() < self.curve.max_step)
        distances = np.linalg.norm(ys - y, axis=1)
        near = np.flatnonzero(distances[:-1] < 2 * self.curve.max_step)
        if distances.min() < 1e-5:
            return True
        for i in near:  # a seed is less sharp than the curve, so it is first drawn onto it
            node = self.curve.correct(y, self.nodes[i].tangent)
            if node and np.abs(node.y - y).max() < 1e-4 and self.curve.passes(self.nodes[i], self.nodes[i + 1], node.y):
                return True
        return False

    def follow(self, nonnegative: bool) -> None:
        """Trace both ways from the seed, to the edge of the box, of the nonnegative states, or of κ > 0."""

        def room(y: np.ndarray) -> float:
            states = y[: self.size].tolist() if nonnegative else []
            kappa = [y[-3]] if self.kind == "hopf" else []
            return min(y[-2], SPAN - y[-2], *states, *kappa) + 1e-9

        def ended(_: Node, node: Node) -> str | None:
            if self.kind == "crossing" and abs(node.y[-3]) > 1e-6:
                return "stalled"
            if self.kind != "limit" and np.abs(node.y).max() > FAR:
                return "infinity"
            return "outside" if room(node.y) < 0 else None

        def half(start: Node) -> tuple[list[Node], str]:
            nodes, reason = self.curve.follow(start, ended)
            if reason == "outside":
                a, b = nodes[-2:]
                share = brentq(lambda s: room(self.curve.between(a, b, s).y), 0, 1, xtol=1e-10)
                nodes[-1:] = [self.curve.between(a, b, share)] if share > 1e-5 else []
            if reason in ("stalled", "long") and np.abs(nodes[-1].y[-2:] - SPAN / 2).max() < 0.498 * SPAN:
                self.unfinished.append(nodes[-1].y[-2:])
            return nodes, reason

        y = self.coordinates(self.seed)
        jacobian = np.nan_to_num(self._equations(y)[1])
        direction = np.linalg.svd(jacobian / (np.abs(jacobian).max(axis=1, keepdims=True) + 1e-300))[2][-1]
        start = self.curve.correct(y, direction)
        if start is None or room(start.y) < 0:
            self.unfinished.append(self.seed.place)
            return
        self.nodes = both_ways(start, half)
