"""The two errors that ecoepi raises, and the checks on names and numbers that raise them."""

import difflib
import math
import unicodedata
from collections.abc import Collection
from typing import Any


class ModelError(ValueError):
    """Bad model text, an unknown name or a bad value."""


class SolverError(RuntimeError):
    """A computation found no trustworthy answer."""


def _spelled_out(name: str) -> str:
    """Lower case, with Greek letters as words, so that β is near to beta."""
    words = (unicodedata.name(c, "").split()[-1] if "α" <= c <= "ω" else c for c in name.lower())
    return "".join(words).lower()


def nearest(name: str, valid: Collection[str]) -> str | None:
    spelled = {_spelled_out(candidate): candidate for candidate in valid}
    found = difflib.get_close_matches(_spelled_out(name), spelled, n=1, cutoff=0.5)
    return spelled[found[0]] if found else None


def known_name(name: str, valid: Collection[str], kind: str) -> str:
    """The name as the model spells it, or a ModelError that offers the nearest one."""
    normal = unicodedata.normalize("NFKC", str(name))
    if normal in valid:
        return normal
    guess = nearest(normal, valid)
    hint = f" Did you mean {guess!r}?" if guess else ""
    raise ModelError(f"Unknown {kind} {name!r}.{hint} Choose from: {', '.join(valid) or 'none'}.")


def finite_number(value: Any, what: str) -> float:
    try:
        if isinstance(value, str | bytes) or getattr(value, "imag", 0):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be a real number, not {value!r:.60}.") from None
    if not math.isfinite(number):
        raise ModelError(f"{what} must be finite, not {'NaN' if math.isnan(number) else number}.")
    return number
