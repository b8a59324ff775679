"""Check what a paper says. A verdict is computed from checks, and is never typed."""

from ecoepi.claims.checks import counterexample, fact, identity, numbers, search, sign
from ecoepi.claims.verdicts import Scorecard

__all__ = ["Scorecard", "counterexample", "fact", "identity", "numbers", "search", "sign"]
