"""Find where roots cross the imaginary axis along a curve of equilibria.

The k-th largest real part is a continuous function along the curve, and each of its zeros is a crossing. This
needs no determinant tests, works with delays, and cannot mistake a neutral saddle for a Hopf point.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ecoepi.bifurcation.continuation import Curve, Node


class Sample(NamedTuple):
    node: Node
    roots: np.ndarray
    noise: float  # a real part smaller than this has no sign

    def real(self, k: int) -> float:
        return float(self.roots[k].real) if k < len(self.roots) else -1e30

    def sign(self, k: int) -> float:
        return np.sign(self.real(k)) if abs(self.real(k)) > self.noise and len(self.roots) else 0.0


class Crossing(NamedTuple):
    at: Sample
    root: complex
    before: Node
    after: Node
    stable_way: int  # along the curve: -1 if it is stable before, 1 if after, 0 if neither


class Scan:
    """The spectrum along a curve. A position is the index of a node, plus a share of the way to the next."""

    def __init__(self, curve: Curve, nodes: list[Node], measure: Callable[[Node], Sample]) -> None:
        self.curve, self.nodes, self.measure = curve, nodes, measure
        self.samples = {float(i): measure(node) for i, node in enumerate(nodes)}

    def at(self, position: float) -> Sample:
        if position in self.samples:
            return self.samples[position]
        i = int(position)
        return self.measure(self.curve.between(self.nodes[i], self.nodes[i + 1], position - i))

    def crossings(self) -> Iterator[Crossing]:
        """Every crossing, which also joins `samples`. A complex pair gives one."""
        for k in range(self._most_unstable() + 1):
            self._look_into_dips(k)
        found: dict[float, tuple[int, float, float]] = {}
        for k in range(self._most_unstable()):  # the dips may have raised it
            signed = [s for s in sorted(self.samples) if self.samples[s].sign(k)]
            for a, b in pairwise(signed):
                if self.samples[a].sign(k) != self.samples[b].sign(k):
                    found.setdefault(brentq(lambda s, k=k: self.at(s).real(k), a, b, xtol=1e-12), (k, a, b))
        for position, (k, a, b) in found.items():
            sample = self.at(position)
            self.samples[position] = sample._replace(noise=np.inf)  # neither stable nor unstable
            if k < len(sample.roots):
                stable_way = int(self.samples[a].sign(0)) if k == 0 else 0
                yield Crossing(sample, sample.roots[k], self.samples[a].node, self.samples[b].node, stable_way)

    def _most_unstable(self) -> int:
        return max(int(np.sum(each.roots.real > each.noise)) for each in self.samples.values())

    def _look_into_dips(self, k: int) -> None:
        """Two crossings within one step change no sign. Search wherever a real part turns back near zero."""
        positions = sorted(self.samples)
        for i, position in enumerate(positions):
            around = positions[max(i - 1, 0) : i + 2]
            sign = self.samples[position].sign(k)
            heights = [sign * self.samples[s].real(k) for s in around]
            here = sign * self.samples[position].real(k)
            if sign and here == min(heights) and here < 4 * (max(h for h in [*heights, 0] if h < 1e29) - here):
                lowest = minimize_scalar(
                    lambda offset, sign=sign, position=position: sign * self.at(position + offset).real(k),
                    bounds=(around[0] - position, around[-1] - position), method="bounded", options={"xatol": 1e-7},
                )  # fmt: skip
                if lowest.fun < 0:
                    self.samples[position + lowest.x] = self.at(position + lowest.x)
