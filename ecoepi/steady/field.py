"""A model's equations at rest, and their derivatives, as numerical functions."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from ecoepi.errors import ModelError
from ecoepi.model.codegen import numeric
from ecoepi.model.expression import TIME
from ecoepi.model.system import System, gross, per_capita

Function = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Field:
    """Each function takes the state and the parameters. A state with columns gives one result per column."""

    def __init__(self, system: System) -> None:
        self.system, self.n = system, len(system.x)
        self.rates = [system.at_rest(rate) for rate in system.equations.values()]
        for name, rate in zip(system.equations, self.rates, strict=True):
            if rate.has(TIME):
                raise ModelError(f"The equation of {name} depends on t, so the model can only be simulated.")
        # Dividing out each state that is a factor of its own equation leaves the roots at which it is present.
        growths = [per_capita(rate, x) for rate, x in zip(self.rates, system.x, strict=True)]
        self.factored = np.array([growth is not None for growth in growths])
        self.reduced_rates = [rate if g is None else g for rate, g in zip(self.rates, growths, strict=True)]
        self._reduced: dict[str | None, Function] = {}

    def function(self, expressions: list[sp.Expr], *shape: int) -> Function:
        # The state at the end makes even a list of constants as wide as the input.
        values = numeric([*expressions, self.system.x[0]], self.system.x, self.system.p)
        return lambda x, p: values(x, p)[:-1].reshape(*shape, *x.shape[1:])

    @cached_property
    def rate_and_gross(self) -> Function:
        return self.function([*self.rates, *map(gross, self.rates)], 2, self.n)

    def reduced(self, parameter: str | None = None) -> Function:
        """One row per equation: its reduced rate, then its derivatives by the states and by `parameter`."""
        if parameter not in self._reduced:
            by = [*self.system.x, *([sp.Symbol(parameter)] if parameter else [])]
            entries = [entry for rate in self.reduced_rates for entry in (rate, *(rate.diff(v) for v in by))]
            self._reduced[parameter] = self.function(entries, self.n, len(by) + 1)
        return self._reduced[parameter]

    @cached_property
    def linearisation(self) -> Function:
        """The derivatives by the present and the delayed states; and the same if no terms cancelled."""
        system = self.system
        by = [*system.x, *system.delayed]
        entries = [system.at_rest(rate.diff(v)) for rate in system.equations.values() for v in by]
        return self.function([*entries, *map(gross, entries)], 2, self.n, len(by))

    @cached_property
    def higher_derivatives(self) -> list[tuple[np.ndarray, Function]]:
        """For orders 2 and 3: the indices of the entries that are not zero, and their values."""
        level: dict[tuple[int, ...], sp.Expr] = {(i,): rate for i, rate in enumerate(self.rates)}
        tensors = []
        for order in (1, 2, 3):
            x = list(enumerate(self.system.x))
            level = {(*at, j): entry.diff(v) for at, entry in level.items() for j, v in x if entry.has(v)}
            indices = np.array(list(level), dtype=int).reshape(-1, order + 1).T
            tensors.append((indices, self.function(list(level.values()), len(level))))
        return tensors[1:]

    def balanced(self, x: np.ndarray, p: np.ndarray, tolerance: float) -> np.ndarray:
        """Whether every rate is zero, to a tolerance relative to its terms and to a change in the state."""
        rates, sizes = self.rate_and_gross(x, p)
        slopes = np.nan_to_num(self.linearisation(x, p)[1][:, : self.n], posinf=0.0)
        with np.errstate(all="ignore"):
            allowed = tolerance * (sizes + (slopes * np.abs(x)).sum(axis=1))
        return ((np.abs(rates) <= allowed) & np.isfinite(allowed)).all(axis=0)


field_of = lru_cache(maxsize=128)(Field)
