"""The five papers' models. Each notebook says which values are the paper's and which are chosen here."""

from importlib.resources import files

from ecoepi.model.model import Model

__all__ = ["al_themairi", "bairagi", "chattopadhyay", "lu", "wuhaib"]


def _load(name: str) -> Model:
    return Model((files(__name__) / f"{name}.txt").read_text(encoding="utf-8"))


chattopadhyay = _load("chattopadhyay")
bairagi = _load("bairagi")
wuhaib = _load("wuhaib")
lu = _load("lu")
al_themairi = _load("al_themairi")
