"""Impulsive harvesting: sudden removals of a share of some states."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ecoepi.errors import ModelError, finite_number, known_name, sorted_times

MAX_PULSES = 1_000_000


@dataclass(frozen=True)
class Pulse:
    """Take a share of the named states, either at the times `at` or at `every`, 2 `every`, and so on.

    >>> Pulse({"S": 0.2, "I": 0.5}, every=10)
    """

    shares: Mapping[str, float]
    _: KW_ONLY
    every: float | None = None
    at: Sequence[float] | np.ndarray | float | None = None

    def __post_init__(self) -> None:
        if (self.every is None) == (self.at is None):
            raise ModelError("A pulse needs either every= or at=.")
        if self.every is not None and finite_number(self.every, "The time between pulses") <= 0:
            raise ModelError(f"The time between pulses must be positive, not {self.every}.")
        if not isinstance(self.shares, Mapping):
            raise ModelError("A pulse takes a share for each state, such as Pulse({'S': 0.2}, every=10).")
        for name, share in self.shares.items():
            if not 0 <= finite_number(share, f"The share of {name}") <= 1:
                raise ModelError(f"The share of {name} must lie between 0 and 1, not {share}.")

    def _times(self, end: float) -> np.ndarray:
        if self.every is None:
            times = sorted_times(np.atleast_1d(np.asarray(self.at)), "The pulse times")
            return times[times <= end]
        count = end / self.every * (1 + 1e-13)
        if count > MAX_PULSES:
            raise ModelError(f"That makes {count:,.0f} pulses; the limit is {MAX_PULSES:,}.")
        return np.minimum(self.every * np.arange(1.0, int(count) + 1), end)


Pulses = Pulse | Sequence[Pulse] | None


def schedule(pulses: Pulses, states: tuple[str, ...], end: float) -> tuple[np.ndarray, np.ndarray]:
    """The distinct pulse times up to `end`, and the share of each state that survives each."""
    listed = [pulses] if isinstance(pulses, Pulse) else list(pulses or ())
    if not all(isinstance(pulse, Pulse) for pulse in listed):
        raise ModelError("pulses= takes a Pulse or a list of them, such as Pulse({'S': 0.2}, every=10).")
    each = [pulse._times(end) for pulse in listed]
    times = np.unique(np.concatenate(each)) if each else np.empty(0)
    kept = np.ones((len(times), len(states)))
    for pulse, own in zip(listed, each, strict=True):
        for name, share in pulse.shares.items():
            column = kept[:, states.index(known_name(name, states, "state"))]
            np.multiply.at(column, np.searchsorted(times, own), 1 - share)
    return times, kept
