"""Trace one branch of equilibria in a parameter, and find its special points."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import root

from ecoepi import markup
from ecoepi.bifurcation.continuation import Axis, Curve, Node, both_ways
from ecoepi.bifurcation.crossings import Crossing, Sample, Scan
from ecoepi.bifurcation.normal_forms import first_lyapunov
from ecoepi.bifurcation.words import community
from ecoepi.errors import known_name
from ecoepi.model.model import Model
from ecoepi.steady.equilibria import Point
from ecoepi.steady.field import field_at
from ecoepi.steady.spectrum import linearise

_TROUBLE = {
    "stalled": "the equations are singular or undefined there",
    "long": "it takes too many steps",
    "underflow": "a state is too small for floating point",
}


@dataclass(frozen=True, eq=False, repr=False)
class SpecialPoint(Point):
    kind: str  # "hopf", "fold" or "branch"
    value: float
    state: Mapping[str, float]
    frequency: float | None = None
    l1: float | None = None
    stable_side: int = 0  # -1 if its branch is stable just below the value, 1 if just above, 0 if neither
    meaning: str = ""  # what happens there as the parameter rises, in words

    @property
    def changes_stability(self) -> bool:
        """If not, the equilibrium is unstable on both sides, and so is a cycle born there."""
        return bool(self.stable_side)

    @property
    def criticality(self) -> str | None:
        """The sign of l1 in a word. A supercritical point gives a stable cycle only if it changes stability."""
        if self.l1 is None:
            return None
        return "supercritical" if self.l1 < 0 else "subcritical" if self.l1 > 0 else "degenerate"

    @property
    def title(self) -> str:
        """Its kind, with its criticality only where that tells whether the cycle is stable."""
        return f"{self.criticality} {self.kind}" if self.criticality and self.changes_stability else self.kind

    def __repr__(self) -> str:
        parts = [f"{self.title} at {self.value:.7g}", markup.assignments(self.state), self.meaning]
        return f"SpecialPoint({'; '.join(filter(None, parts))})"


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """A curve of equilibria: branch.values, branch["R"] and branch.stable, in order along the curve."""

    values: np.ndarray
    states: Mapping[str, np.ndarray]
    stable: np.ndarray
    name: str = ""  # who is present, in words

    @property
    def present(self) -> tuple[str, ...]:
        return tuple(name for name, values in self.states.items() if values.any())

    def __getitem__(self, name: str) -> np.ndarray:
        return self.states[known_name(name, self.states, "state")]

    def __repr__(self) -> str:
        present = ", ".join(self.present) or "nothing"
        return f"Branch({present} present, from {self.values.min():.6g} to {self.values.max():.6g})"


class Tracer:
    """Works in the coordinates asinh(x / scale) of the states that are free to move, then the parameter's."""

    def __init__(self, model: Model, name: str, axis: Axis, scale: np.ndarray, x: np.ndarray, value: float) -> None:
        self.model, self.name, self.axis, self.scale = model, name, axis, scale
        self.field = field_at(model, name)
        self.index = list(model.params).index(name)
        self.free = self._free_states(x, value)
        self.curve = Curve(self._equations, relative=np.flatnonzero(self.field.factored[self.free]).tolist())
        self.nodes: list[Node] = []
        self.notes: list[str] = []
        self.exits: list[float] = []  # where it leaves the nonnegative states

    def _parameters(self, value: float) -> np.ndarray:
        p = self.model.values.copy()
        p[self.index] = value
        return p

    def _free_states(self, x: np.ndarray, value: float) -> np.ndarray:
        """Absent states that stay absent whatever the others do are pinned to zero."""
        free = x != 0
        elsewhere = self._parameters(value + 0.0137 * (self.axis.high - value))
        while True:
            moved = (x + self.scale * np.sqrt(np.arange(2, len(x) + 2)) / 97) * free
            woken = (self.field.rate_and_gross(moved, elsewhere)[0] != 0) & ~free & ~self.field.factored
            if not woken.any():
                return free
            free |= woken

    def coordinates(self, x: np.ndarray, value: float) -> np.ndarray:
        return np.append(np.arcsinh(x / self.scale)[self.free], self.axis.coordinate(value))

    def point(self, y: np.ndarray) -> tuple[np.ndarray, float]:
        x = np.zeros(len(self.free))
        x[self.free] = self.scale[self.free] * np.sinh(y[:-1])
        return x, self.axis.value(y[-1])[0]

    def _equations(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, value = self.point(y)
        table = self.field.reduced(self.name)(x, self._parameters(value))[self.free]
        stretch = np.append(self.scale[self.free] * np.cosh(y[:-1]), self.axis.value(y[-1])[1])
        return table[:, 0], table[:, 1:][:, np.append(self.free, True)] * stretch

    @cached_property
    def _places(self) -> np.ndarray:
        return np.array([node.y for node in self.nodes])

    def holds(self, x: np.ndarray, value: float) -> bool:
        if x[~self.free].any():
            return False
        y = self.coordinates(x, value)
        near = np.flatnonzero(np.linalg.norm(self._places[:-1] - y, axis=1) < 2 * self.curve.max_step)
        return any(self.curve.passes(self.nodes[i], self.nodes[i + 1], y) for i in near)

    def follow(self, x: np.ndarray, value: float, nonnegative: bool, far: np.ndarray, pieces: int) -> bool:
        """Trace both ways from an equilibrium, to one step past any boundary or `far`. False if it is singular.

        No step covers more than one of so many pieces of the range.
        """

        def ended(_: Node, node: Node) -> str | None:
            if any(0 < abs(node.y[i]) < 1e-280 for i in self.curve.relative):
                return "underflow"
            if nonnegative and node.y[:-1].min(initial=0) < -1e-9:
                return "boundary"
            return "infinity" if (np.abs(self.point(node.y)[0]) > far).any() else None

        def half(start: Node) -> tuple[list[Node], str]:
            nodes, reason = self.curve.follow(start, ended)
            x, value = self.point(nodes[-1].y)
            where = f"{self.name} = {value:.6g}"
            if reason in _TROUBLE:
                state = markup.assignments(self._named(x))
                self.notes.append(f"A branch is unfinished at {where} ({state}): {_TROUBLE[reason]}.")
            elif reason == "infinity":
                self.notes.append(f"A branch runs off to infinity, and was left at {where}.")
            return nodes, reason

        start = self.curve.correct(self.coordinates(x, value), np.eye(self.free.sum() + 1)[-1])
        if start is None:
            return False
        nodes = both_ways(start, half)
        for a, b in pairwise(nodes):
            share = abs(self.point(b.y)[1] - self.point(a.y)[1]) / (self.axis.high - self.axis.low)
            parts = int(share * pieces) + 1
            self.nodes += [self.curve.between(a, b, i / parts) for i in range(parts)]
        self.nodes.append(nodes[-1])
        return True

    def _named(self, x: np.ndarray) -> dict[str, float]:
        return dict(zip(self.model.states, (x + 0.0).tolist(), strict=True))

    def _measure(self, node: Node) -> Sample:
        x, value = self.point(node.y)
        linear, sizes = linearise(self.model.with_params(**{self.name: value}), x, self.field)
        if not np.isfinite(linear.matrices).all():
            return Sample(node, np.empty(0, complex), 0.0)
        roots = linear.roots()
        return Sample(node, roots, 1e-13 * max(sizes.diagonal().max(), np.abs(roots[: len(x)]).max()))

    def analyse(self, nonnegative: bool, tick: Callable[[], object]) -> tuple[Branch, list[SpecialPoint]]:
        """`tick` is called for each spectrum, which with long delays is slow."""

        def measure(node: Node) -> Sample:
            tick()
            return self._measure(node)

        scan = Scan(self.curve, self.nodes, measure)
        points = [point for crossing in scan.crossings() if (point := self._classify(crossing))]
        samples = [scan.samples[position] for position in sorted(scan.samples)]
        ys = np.array([sample.node.y for sample in samples])
        stable = np.array([sample.sign(0) < 0 for sample in samples])
        if nonnegative:
            points = [point for point in points if min(point.state.values()) >= 0]
            left = ys[[0, -1], :-1].min(axis=1, initial=0) < -1e-9
            ys, stable = _cut_at_boundary(ys, stable)
            self.exits = [self.point(y)[1] for y in ys[[0, -1]][left]]
        states, values = zip(*map(self.point, ys), strict=True)
        branch = Branch(np.array(values), dict(zip(self.model.states, np.transpose(states), strict=True)), stable)
        return replace(branch, name=community(self.model, branch.present)), points

    def _classify(self, crossing: Crossing) -> SpecialPoint | None:
        y, tangent = crossing.at.node
        before, after = crossing.before, crossing.after
        x, value = self.point(y)
        size = crossing.at.noise * 1e13
        if abs(crossing.root.real) > 1e-4 * max(size, 1e-4):
            self.notes.append(f"Stability jumps at {self.name} = {value:.6g}, where the equations are not smooth.")
            return None
        omega = float(abs(crossing.root.imag))
        turns = before.tangent[-1] * after.tangent[-1] < 0
        if turns and abs(tangent[-1]) < 1e-5 and omega < 1e-5 * size:  # rounding can split a double zero
            side = int(abs(crossing.stable_way) * np.sign(after.tangent[-1]))
            return SpecialPoint("fold", value, self._named(x), stable_side=side)
        side = crossing.stable_way if tangent[-1] > 0 else -crossing.stable_way
        if omega > 1e-9 * size:
            l1 = first_lyapunov(self.model.with_params(**{self.name: value}), x, omega)
            return SpecialPoint("hopf", value, self._named(x), omega, l1, side)
        sides = [np.linalg.slogdet(np.vstack([self._equations(n.y)[1], n.tangent]))[0] for n in (before, after)]
        if sides[0] != sides[1]:
            y = self._sharpened(y)
        x, value = self.point(np.append(y[:-1] * (np.abs(y[:-1]) > 1e-9), y[-1]))
        return SpecialPoint("branch", value, self._named(x), stable_side=side)

    def _sharpened(self, y: np.ndarray) -> np.ndarray:
        """Where two curves cross, F = 0 is singular. Moore's system F + bψ = 0, ψ F' = 0, |ψ| = 1 is not."""

        def moore(unknowns: np.ndarray) -> np.ndarray:
            residual, jacobian = self._equations(y + unknowns[: len(y)] - 1)
            psi, b = unknowns[len(y) : -1], unknowns[-1] - 1
            return np.concatenate([residual + b * psi, psi @ jacobian, [psi @ psi - 1]])

        left = np.linalg.svd(self._equations(y)[1])[0][:, -1]
        shift = root(moore, np.concatenate([np.ones(len(y)), left, [1.0]]), tol=1e-14).x[: len(y)] - 1
        return y + shift if np.abs(shift).max() < 1e-3 else y


def _cut_at_boundary(ys: np.ndarray, stable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Drop the nodes with a negative state, and end the branch on the boundary instead."""
    inside = ys[:, :-1].min(axis=1, initial=0) >= -1e-9
    first, last = np.flatnonzero(inside)[[0, -1]]
    for end, beyond in ((first, first - 1), (last, last + 1)):
        if 0 <= beyond < len(ys) and ys[end, (i := np.argmin(ys[beyond, :-1]))] > 1e-9:
            ys[beyond] = ys[end] + (ys[beyond] - ys[end]) * ys[end, i] / (ys[end, i] - ys[beyond, i])
            ys[beyond, i] = 0.0
            inside[beyond] = True
            stable[beyond] = stable[end]
    ys[:, :-1] = np.maximum(ys[:, :-1], 0.0)  # rounding, on the boundary itself
    return ys[inside], stable[inside]
