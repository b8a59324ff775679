"""A box in two parameters, as a square whose coordinates run from 0 to SPAN."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecoepi.bifurcation.continuation import SPAN, checked_span
from ecoepi.errors import ModelError, known_name
from ecoepi.model.model import Model
from ecoepi.steady.field import field_at
from ecoepi.steady.spectrum import Linearisation, linearise


class Box:
    """A side that spans a factor of 30 is logarithmic. A place is a pair of coordinates, or an array of pairs."""

    def __init__(self, model: Model, spans: Mapping[str, tuple[float, float]]) -> None:
        if not isinstance(spans, Mapping) or len(spans) != 2:
            raise ModelError(f"A chart needs two parameters, as {{'a': (0, 1), 'b': (2, 5)}}, not {spans!r:.60}.")
        self.model = model
        self.names = [known_name(name, model.params, "parameter") for name in spans]
        self.spans = {name: checked_span(name, span) for name, span in zip(self.names, spans.values(), strict=True)}
        self.low, self.high = np.transpose(list(self.spans.values()))
        self.log = (self.low > 0) & (self.high >= 30 * self.low)
        self._first, self._last = self._straightened(self.low), self._straightened(self.high)
        for corner in np.ndindex(2, 2):
            self.model_at(SPAN * np.array(corner))  # this refuses a negative delay
        self.field = field_at(model, *self.names)

    def _straightened(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.log, np.log(np.where(self.log, values, 1.0)), values)

    def place(self, values: Any) -> np.ndarray:
        return SPAN * (self._straightened(np.asarray(values)) - self._first) / (self._last - self._first)

    def values(self, place: np.ndarray) -> np.ndarray:
        straight = self._first + (self._last - self._first) * place / SPAN
        return np.where(self.log, np.exp(straight * self.log), straight)

    def named(self, place: np.ndarray) -> dict[str, float]:
        return dict(zip(self.names, np.clip(self.values(place), self.low, self.high).tolist(), strict=True))

    def model_at(self, place: np.ndarray) -> Model:
        return self.model.with_params(**self.named(place))

    def linear(self, x: np.ndarray, place: np.ndarray) -> Linearisation | None:
        """None where the equations have no derivative."""
        linear = linearise(self.model_at(place), x, self.field)[0]
        return linear if np.isfinite(linear.matrices).all() else None
