"""Formulas in the states, such as a shorthand or the right side of a pulse. They follow deep troughs too."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ecoepi.model.codegen import numeric
from ecoepi.model.expression import TIME
from ecoepi.model.system import System

LOG_TINY = -700.0  # below this, floats lose their digits
LOG_SMALL = -70.0  # a product of states above this does not underflow


class Quantity:
    def __init__(self, system: System, formula: sp.Expr) -> None:
        self.system, self.formula = system, formula
        self.used = [i for i, x in enumerate(system.x) if formula.has(x)]
        self.function = numeric([formula], [TIME], system.p, system.x)

    def at(self, t: Any, params: Sequence, states: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The value and log|value|. The states lie along the last axis; t and each parameter broadcast to the rest."""
        shape = states.shape[:-1]
        values = np.full(shape, self.function([t], params, np.moveaxis(states, -1, 0))[0])
        with np.errstate(divide="ignore"):
            sizes = np.log(np.abs(values))
        used = logs[..., self.used]
        small = np.isfinite(used) & (used < LOG_SMALL)
        blurred = (used < LOG_TINY) & (states[..., self.used] != 0)
        lost = ~np.isfinite(sizes) | (sizes < LOG_TINY)
        for index in map(tuple, np.argwhere(blurred.any(axis=-1) | (lost & small.any(axis=-1)))):
            constants = [np.broadcast_to(each, shape)[index] for each in (t, *params)]
            values[index], sizes[index] = self._deep(constants, states[index], logs[index])
        return values, sizes

    def _deep(self, constants: list[float], state: np.ndarray, logs: np.ndarray) -> tuple[float, float]:
        """The same in SymPy's floats, which never underflow."""
        point = dict(zip([TIME, *self.system.p], map(sp.Float, constants), strict=True))
        for i in self.used:
            point[self.system.x[i]] = np.copysign(1.0, state[i]) * sp.exp(sp.Float(logs[i]))
        value = self.formula.xreplace(point)
        if not value.is_real:
            return np.nan, np.nan
        return float(value), -np.inf if value.is_zero else float(sp.log(abs(value)))


quantity = lru_cache(maxsize=256)(Quantity)
