"""Outcomes in an ecologist's words, from a model's labels and who is present.

A label is trusted only if each of its words is known here. Any other state might be infected, or a predator, so while
it is present the words fall back on the names of the states.
"""

import re
from collections.abc import Collection, Sequence

from ecoepi.model.model import Model

_INFECTED = {"infected", "infectious", "infective", "exposed", "latent", "diseased", "sick", "pathogen", "virus"}
_HEALTHY = {"susceptible", "healthy", "uninfected", "sound", "recovered", "immune", "vaccinated"}
_NOUNS = {"prey", "predator", "host", "pathogen", "virus", "resource", "consumer", "plant", "herbivore", "vector"}
_OTHERS = {"mature", "immature", "adult", "juvenile", "young", "top", "middle", "intermediate", "human", "individual"}
_KNOWN = _INFECTED | _HEALTHY | _NOUNS | _OTHERS
_ALL = {2: "both", 3: "all three", 4: "all four", 5: "all five"}


def _label(model: Model, name: str) -> list[str]:
    """The words of a state's label, in the singular. There are none unless all are known."""
    words = re.findall(r"[^\W\d_]+", model.labels.get(name, "").lower())
    words = [word if word in _KNOWN else word.removesuffix("s") for word in words]
    words = [word for word in words if word not in ("population", "density", "class")]
    return words if _KNOWN.issuperset(words) else []


def _labelled(model: Model, words: set[str]) -> set[str]:
    return {name for name in model.states if words.intersection(_label(model, name))}


def _noun(model: Model, name: str) -> str:
    """A state's label, if that is a noun and is in no other state's label. Otherwise its name."""
    words = _label(model, name)
    shared = any(set(words) <= set(_label(model, other)) for other in model.states if other != name)
    return " ".join(words) if words and words[-1] in _NOUNS and not shared else name


def _nouns(model: Model, names: Collection[str]) -> list[str]:
    return [_noun(model, name) for name in model.states if name in names]


def _absent(model: Model, present: Collection[str]) -> set[str]:
    return set(model.states).difference(present)


def _subjects(model: Model, absent: set[str]) -> list[str]:
    """What is missing when these states are. "Disease" and "predator" stand for all the classes of their kind."""
    infected, predators = _labelled(model, _INFECTED), _labelled(model, {"predator"})
    subjects, named = [], set()
    if all(_label(model, name) for name in model.states if name not in absent):
        if infected and infected <= absent:
            subjects.append("disease")
            named |= infected | _labelled(model, {"recovered"})
        if predators - named and predators <= absent:
            subjects.append("predator" if len(predators) == 1 or named & predators else "every predator")
            named |= predators
    return subjects + _nouns(model, absent - named)


def _listed(subjects: Sequence[str]) -> str:
    return subjects[0] if len(subjects) == 1 else f"{', '.join(subjects[:-1])} and {subjects[-1]}"


def _sentence(subjects: Sequence[str], verb: str, rest: str = "") -> str:
    ending = "s" if len(subjects) == 1 else ""
    return f"{_listed(subjects)} {verb}{ending}{rest}"


def outcome(model: Model, present: Collection[str]) -> str:
    """What it means that just these states are present: "disease dies out", "all three coexist"."""
    absent = _absent(model, present)
    survivors = _nouns(model, present)
    if not survivors:
        return "extinction"
    if absent:
        lost = _subjects(model, absent)
        if len(lost) > max(2, len(survivors)):
            return "only " + _sentence(survivors, "persist")
        return _sentence(lost, "die", " out")
    if _labelled(model, _INFECTED) and not _labelled(model, {"predator"}):
        return "disease persists"
    if len(survivors) == 1:
        return _sentence(survivors, "persist")
    return f"{_ALL.get(len(survivors), f'all {len(survivors)}')} coexist"


def community(model: Model, present: Collection[str]) -> str:
    """A short name for an equilibrium, stable or not: "no disease", "prey only", "all present"."""
    absent = _absent(model, present)
    members = _nouns(model, present)
    if not members:
        return "none present"
    if not absent:
        return "all present" if len(members) > 1 else f"{members[0]} present"
    lost = _subjects(model, absent)
    if len(lost) >= max(2, len(members)):
        return f"{', '.join(members)} only"
    return ", ".join(f"no {subject.removeprefix('every ')}" for subject in lost)


def _only_missing(model: Model, absent: set[str], other: set[str]) -> list[str]:
    """What is missing when the states `absent` are, and not when the `other` states are."""
    anyway = _subjects(model, absent & other)
    subjects = [subject for subject in _subjects(model, absent) if subject not in anyway]
    return subjects or _nouns(model, absent - other)


def invaders(model: Model, before: Collection[str], after: Collection[str]) -> str:
    """Who is present after, and was not before."""
    return _listed(_only_missing(model, _absent(model, before), _absent(model, after)))


def change(model: Model, before: Collection[str], after: Collection[str]) -> str:
    """From one set of states present to another: "disease invades", "predator dies out". Empty if they are the same."""
    was_absent, is_absent = _absent(model, before), _absent(model, after)
    parts = []
    if was_absent - is_absent:
        parts.append(_sentence(_only_missing(model, was_absent, is_absent), "invade"))
    if is_absent - was_absent:
        parts.append(_sentence(_only_missing(model, is_absent, was_absent), "die", " out"))
    return ", ".join(parts)
