"""What happens along a curve in two parameters: where stability changes, and the points of codimension two."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from ecoepi import markup
from ecoepi.bifurcation.continuation import Node
from ecoepi.bifurcation.loci import Locus, Seed
from ecoepi.bifurcation.normal_forms import first_lyapunov
from ecoepi.errors import known_name
from ecoepi.steady.equilibria import Point


@dataclass(frozen=True, eq=False, repr=False)
class ChartPoint(Point):
    kind: str  # "cusp", "bogdanov-takens" or "bautin"
    values: Mapping[str, float]
    state: Mapping[str, float]

    def __repr__(self) -> str:
        return f"ChartPoint({self.kind} at {markup.assignments(self.values)}; {markup.assignments(self.state)})"


@dataclass(frozen=True, eq=False, repr=False)
class ChartCurve:
    """Each array runs along the curve: curve["K"] for a parameter, and curve["N"] for a state."""

    kind: str  # "hopf", "fold" or "branch"
    values: Mapping[str, np.ndarray]
    states: Mapping[str, np.ndarray]
    frequency: np.ndarray  # 0 except on a Hopf curve
    changes_stability: np.ndarray  # whether all the other roots are stable
    subcritical: np.ndarray  # whether it is a Hopf point that changes stability, with l1 > 0

    def __getitem__(self, name: str) -> np.ndarray:
        columns = {**self.values, **self.states}
        return columns[known_name(name, columns, "name")]

    @property
    def present(self) -> tuple[str, ...]:
        return tuple(name for name, values in self.states.items() if np.median(np.abs(values)))

    def __repr__(self) -> str:
        first, last = (markup.assignments({name: v[i] for name, v in self.values.items()}) for i in (0, -1))
        return f"ChartCurve({self.kind}, {', '.join(self.present) or 'nothing'} present, from {first} to {last})"


def _next_root(locus: Locus, y: np.ndarray) -> complex:
    """The rightmost root that is not critical, less a little for rounding."""
    linear = locus.box.linear(locus.state(y), y[-2:])
    if linear is None:
        return np.inf
    roots, omega = linear.roots(), locus.omega(y)
    for critical in [1j * omega, -1j * omega] if locus.kind == "hopf" else [0]:
        roots = np.delete(roots, np.argsort(np.abs(roots - critical))[:1])
    return roots[0] - 1e-12 * np.abs(linear.matrices).max() if len(roots) else -np.inf


def _l1(locus: Locus, y: np.ndarray) -> float:
    """0 where there is none."""
    if locus.kind != "hopf" or y[-3] < 1e-7 or locus.box.linear(locus.state(y), y[-2:]) is None:
        return 0.0
    return first_lyapunov(locus.box.model_at(y[-2:]), locus.state(y), locus.omega(y)) or 0.0


def _zero(locus: Locus, a: Node, b: Node, test: Callable[[Node], float]) -> Node:
    share = brentq(lambda s: np.clip(test(locus.curve.between(a, b, s)), -1e30, 1e30), 0, 1, xtol=1e-9, disp=False)
    return locus.curve.between(a, b, share)


def describe(locus: Locus, nonnegative: bool) -> tuple[ChartCurve, list[Seed]]:
    """The locus as a curve, and the Hopf curves that take over from it as the edge of stability."""
    marked = [(node, _next_root(locus, node.y).real < 0) for node in locus.nodes]
    rows, seeds = marked[:1], []
    for (a, before), (b, after) in pairwise(marked):
        if before != after:
            turn = _zero(locus, a, b, lambda node: _next_root(locus, node.y).real)
            rows.append((turn, True))
            root = _next_root(locus, turn.y)
            if abs(root.imag) > max(1e3 * abs(root.real), 1e-3 * locus.unit**0.5):
                seeds.append(Seed("hopf", locus.state(turn.y), turn.y[-2:], locus.seed.along, abs(root.imag)))
        rows.append((b, after))
    ys, box = np.array([node.y for node, _ in rows]), locus.box
    values = np.clip(box.values(ys[:, -2:]), box.low, box.high)
    ys[:, : locus.size] *= np.abs(ys[:, : locus.size]).max(axis=0) > 1e-11  # rounding, in a state that stays 0
    states = np.maximum(locus.state(ys), 0.0 if nonnegative else -np.inf)
    curve = ChartCurve(
        locus.seed.kind,
        dict(zip(box.names, values.T, strict=True)),
        dict(zip(box.model.states, states.T, strict=True)),
        np.array([locus.omega(y) for y in ys]),
        np.array([flag for _, flag in rows]),
        np.array([flag and _l1(locus, node.y) > 0 for node, flag in rows]),
    )
    return curve, seeds


def codimension_two(locus: Locus) -> Iterator[ChartPoint]:
    """Without delays: l1 is 0 at a Bautin point, a second root is 0 at a Bogdanov-Takens point, and at a cusp
    the fold curve comes to rest in the plane of the parameters."""
    box = locus.box

    def point(kind: str, node: Node) -> ChartPoint:
        state = dict(zip(box.model.states, locus.state(node.y).tolist(), strict=True))
        return ChartPoint(kind, box.named(node.y[-2:]), state)

    def test(node: Node) -> float:
        return _l1(locus, node.y) if locus.kind == "hopf" else locus.slope_at_zero(node.y)

    if locus.kind not in ("hopf", "fold") or box.model_at(locus.seed.place).lags.any():
        return
    kind = "bautin" if locus.kind == "hopf" else "bogdanov-takens"
    for (a, before), (b, after) in pairwise((node, test(node)) for node in locus.nodes):
        if before * after < 0:
            node = _zero(locus, a, b, test)
            is_pole = abs(test(node)) > min(abs(before), abs(after))
            if not is_pole and not (locus.field.factored[locus.free] & (np.abs(node.y[: locus.size]) < 1e-6)).any():
                yield point(kind, node)
        if locus.kind == "fold" and a.tangent[-2:] @ b.tangent[-2:] < 0:
            node = _zero(locus, a, b, lambda node, a=a: node.tangent[-2:] @ a.tangent[-2:])  # type: ignore[misc]
            if np.abs(node.tangent[-2:]).max() < 1e-5:
                yield point("cusp", node)
