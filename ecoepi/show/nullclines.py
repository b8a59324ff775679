"""Where each of two states stands still, and which way the pair moves elsewhere."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from contourpy import contour_generator

from ecoepi.errors import ModelError
from ecoepi.markup import unicode_name
from ecoepi.model.model import Model
from ecoepi.steady.field import field_of

CELLS = 120  # along each side of the window
ARROWS = 15
BREAK = np.full((2, 1), np.nan)  # parts the pieces of a curve
Limits = tuple[float, float]


def _zeros(function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The curves in the unit square on which a function passes through zero, as two rows of coordinates.

    It also changes sign at a pole or a jump. Bisection tells them apart: only at a zero does the gap close.
    """
    nodes = np.linspace(0, 1, CELLS + 1)
    heights = np.ma.masked_invalid(function(np.array(np.meshgrid(nodes, nodes))))
    pieces: Any = contour_generator(z=(heights > 0).astype(float), corner_mask=False).lines(0.5)  # between nodes
    crossings = np.hstack([BREAK, *(np.hstack([np.transpose(piece), BREAK]) for piece in pieces)]).round(9)
    low, high = np.floor(crossings) / CELLS, np.ceil(crossings) / CELLS
    at_low = function(low)
    first_gap = np.abs(function(high) - at_low)
    for _ in range(14):
        middle = (low + high) / 2
        beyond = (function(middle) > 0) == (at_low > 0)
        low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
    closed = np.abs(function(high) - function(low)) <= first_gap / 10
    return np.where(closed, (low + high) / 2, np.nan)


class Window:
    """A rectangle in the plane of a model's two states. Places in it run from 0 to 1, across and up."""

    def __init__(self, model: Model, names: tuple[str, ...], across: Limits, up: Limits, log: bool) -> None:
        if len(names) != 2 or sorted(names) != sorted(model.states):
            raise ModelError(
                f"Nullclines need a model of two states, one on each axis, but this one has {', '.join(model.states)}."
            )
        self.model, self.log = model, log
        self.field = field_of(model.system)  # refuses equations that depend on t
        self.order = [model.states.index(name) for name in names]
        self.low, self.high = np.transpose(np.log([across, up]) if log else [across, up])

    def _states(self, places: np.ndarray) -> np.ndarray:
        states = (self.low + places.T * (self.high - self.low)).T
        return np.exp(states) if self.log else states

    def _rates(self, states: np.ndarray) -> np.ndarray:
        return self.field.rate_and_gross(states[self.order], self.model.values)[0, self.order]

    def _reduced_rate(self, axis: int, places: np.ndarray) -> np.ndarray:
        return self.field.reduced()(self._states(places)[self.order], self.model.values)[self.order[axis], 0]

    @np.errstate(all="ignore")
    def nullcline(self, axis: int) -> np.ndarray:
        """Where the state on this axis has rate 0. A delayed state is taken to equal the present one."""
        curves = self._states(_zeros(partial(self._reduced_rate, axis)))
        if not self.field.factored[self.order[axis]] or self.log:
            return curves
        edge = self._states(np.tile(np.linspace(0, 1, CELLS), (2, 1)))  # x' = x g also vanishes at x = 0
        edge[axis] = 0.0
        return np.hstack([curves, np.where(self._rates(edge)[axis] == 0, edge, np.nan)])

    @np.errstate(all="ignore")
    def arrows(self) -> tuple[np.ndarray, np.ndarray]:
        """The tails and tips of arrows of one length along the flow. With a delay the state sets no direction."""
        ticks = np.empty(0) if self.model.lags.any() else (np.arange(ARROWS) + 0.7) / (ARROWS + 0.4)
        places = np.reshape(np.meshgrid(ticks, ticks), (2, -1))
        tails = self._states(places)
        rates = self._rates(tails)
        velocity = (rates / tails if self.log else rates) / (self.high - self.low)[:, None]
        return tails, self._states(places + 0.5 / ARROWS * velocity / np.hypot(*velocity))


def nullcline_label(model: Model, name: str) -> str:
    label = f"{unicode_name(name)}′ = 0"
    return f"{label} with delays set to 0" if model.lags.any() else label
