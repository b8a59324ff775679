"""Follow a curve F(y) = 0, of n equations in n + 1 unknowns, by pseudo-arclength continuation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecoepi.errors import ModelError, SolverError, finite_numbers

SPAN = 4.0  # the last unknown is the parameter, which runs from 0 to SPAN


class Node(NamedTuple):
    y: np.ndarray
    tangent: np.ndarray


def both_ways(start: Node, half: Callable[[Node], tuple[list[Node], str]]) -> list[Node]:
    """A whole curve, in order. `half` follows it one way, as Curve.follow does."""
    ahead, reason = half(start)
    if reason == "closed":
        return ahead
    back, _ = half(Node(start.y, -start.tangent))
    return [Node(y, -tangent) for y, tangent in back[:0:-1]] + ahead


def checked_span(name: str, span: tuple[float, float]) -> tuple[float, float]:
    ends = finite_numbers(span, f"The range of {name}").tolist()
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ModelError(f"The range of {name} must be (low, high) with low < high, not {span!r:.60}.")
    return ends[0], ends[1]


@dataclass(frozen=True)
class Axis:
    """A parameter range as a coordinate from 0 to SPAN, logarithmic where the range spans decades."""

    low: float
    high: float

    @property
    def _unit(self) -> float:
        return max(self.low, -self.high, (self.high - self.low) / 100)

    @property
    def _ends(self) -> tuple[float, float]:
        return np.arcsinh(self.low / self._unit), np.arcsinh(self.high / self._unit)

    def coordinate(self, value: float) -> float:
        first, last = self._ends
        return SPAN * (np.arcsinh(value / self._unit) - first) / (last - first)

    def value(self, coordinate: float) -> tuple[float, float]:
        """The parameter, and its derivative by the coordinate."""
        first, last = self._ends
        angle = first + (last - first) * coordinate / SPAN
        if 0 < coordinate < SPAN:
            value = min(max(self._unit * np.sinh(angle), self.low), self.high)
        else:  # the ends exactly, which sinh would round
            value = self.low if coordinate <= 0 else self.high
        return float(value), self._unit * np.cosh(angle) * (last - first) / SPAN


@dataclass(frozen=True)
class Curve:
    equations: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # F(y) and its n by n + 1 Jacobian
    tolerance: float = 1e-10
    max_step: float = 0.08
    min_step: float = 1e-9
    max_turn: float = 0.2
    max_nodes: int = 5000
    relative: Sequence[int] = ()  # unknowns that need their digits however small they are

    def correct(self, guess: np.ndarray, normal: np.ndarray) -> Node | None:
        """Newton's method within the plane through `guess`. The tangent points the way of `normal`."""
        y, right = guess.copy(), np.zeros((len(guess), 2))
        right[-1, 1] = 1.0
        for left in range(9, -1, -1):
            try:
                residual, jacobian = self.equations(y)
                right[:-1, 0] = -residual
                step, tangent = np.linalg.solve(np.vstack([jacobian, normal]), right).T
            except (np.linalg.LinAlgError, SolverError):
                return None
            if not (np.abs(step).max() < 2 and np.isfinite(tangent).all()):
                return None
            y += step
            sharp = all(abs(step[i]) <= 1e-6 * abs(y[i]) for i in self.relative)
            if np.abs(step).max() < self.tolerance and (sharp or not left):
                return Node(y, tangent / np.linalg.norm(tangent))
        return None

    def between(self, a: Node, b: Node, share: float) -> Node:
        """The point of the curve that lies `share` of the way from a to b."""
        if share in (0, 1):
            return b if share else a
        chord, rest = b.y - a.y, 1 - share
        length = np.linalg.norm(chord)
        bend = share * rest * (rest * (length * a.tangent - chord) - share * (length * b.tangent - chord))
        guess = a.y + share * chord + bend
        # Where two curves cross, Newton's method is singular, and the cubic guess is the better answer.
        return self.correct(guess, chord / length) or Node(guess, chord / length)

    def passes(self, a: Node, b: Node, y: np.ndarray) -> bool:
        """Whether the piece from a to b goes through y."""
        chord = b.y - a.y
        share = (y - a.y) @ chord / (chord @ chord)
        foot = a.y + share * chord
        if not -1e-6 <= share <= 1 + 1e-6 or np.linalg.norm(y - foot) > 0.2 * np.linalg.norm(chord) + 1e-8:
            return False
        node = self.correct(foot, chord / np.linalg.norm(chord))
        return node is not None and bool(np.abs(node.y - y).max() < 1e-7)

    def follow(self, start: Node, ended: Callable[[Node, Node], str | None]) -> tuple[list[Node], str]:
        """The nodes from `start` on, and why they end: "edge", "closed", "stalled", "long", or as `ended` says."""
        nodes, step = [start], self.max_step / 8
        while len(nodes) < self.max_nodes:
            last = nodes[-1]
            guess, normal = last.y + step * last.tangent, last.tangent
            at_edge = not 0 <= guess[-1] <= SPAN
            if at_edge:
                gap = np.clip(guess[-1], 0, SPAN) - last.y[-1]
                if abs(gap) < 1e-12:
                    return nodes, "edge"
                guess = last.y + last.tangent * gap / last.tangent[-1]
                normal = np.eye(len(guess))[-1] * np.sign(gap)
            node = self.correct(guess, normal)
            turn = np.inf
            if node is not None and -1e-12 <= node.y[-1] <= SPAN + 1e-12:
                drift = np.linalg.norm(node.y - guess) / step
                turn = max(float(np.linalg.norm(node.tangent - last.tangent)), 2 * drift)
            # A turn that stays sharp in the shortest steps is a corner, from min or max.
            if node is None or turn > (self.max_turn if step > 1e-7 else 50):
                step /= 2
                if step < self.min_step:
                    return nodes, "stalled"
                continue
            if len(nodes) > 3 and self.passes(last, node, start.y):
                return [*nodes, start], "closed"
            nodes.append(node)
            if reason := ended(last, node):
                return nodes, reason
            if at_edge:
                return nodes, "edge"
            if turn < self.max_turn / 2.5:
                step = min(self.max_step, 2 * step)
        return nodes, "long"
