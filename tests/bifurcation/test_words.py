from itertools import combinations

import pytest

import ecoepi as ee
from ecoepi.bifurcation.words import change, outcome


def labelled(**labels):
    return ee.Model(
        "\n".join(
            f"{name}' = -{name}; {name}(0) = 1" if not label else f"{name}' = -{name}  # {label}\n{name}(0) = 1"
            for name, label in labels.items()
        )
    )


@pytest.mark.parametrize(
    ("paper", "present", "words"),
    [
        ("chattopadhyay", "RUF", "all three coexist"),
        ("chattopadhyay", "RF", "disease dies out"),
        ("chattopadhyay", "RU", "predator dies out"),
        ("chattopadhyay", "R", "disease and predator die out"),
        ("chattopadhyay", "", "extinction"),
        ("al_themairi", "XZ", "disease dies out"),
        ("al_themairi", "XY", "susceptible predator dies out"),
        ("al_themairi", "X", "disease and predator die out"),
        ("lu", "SI", "predator dies out"),
    ],
)
def test_the_papers_outcomes(paper, present, words):
    assert outcome(getattr(ee.papers, paper), present) == words


@pytest.mark.parametrize("label", ["exposed", "Latent hosts", "carriers", "prey with worms", "感染者", "", "virus"])
def test_the_disease_is_not_gone_while_a_class_that_may_carry_it_is_present(label):
    model = labelled(S="susceptible", E=label, I="infectious", P="predator")
    for size in range(4):
        for others in combinations("SIP", size):
            assert "disease" not in outcome(model, ["E", *others])
            assert "disease" not in change(model, "SEIP", ["E", *others])
    assert outcome(model, "SP").startswith("disease")


def test_uninfected_is_not_infected_and_unlabelled_states_go_by_name():
    assert outcome(labelled(S="uninfected prey", P="predators"), "P") == "uninfected prey dies out"
    assert outcome(labelled(S="susceptible", I="infected", R="recovered"), "S") == "disease dies out"
    assert outcome(labelled(x="plant", y="predator", z="top predator"), "xy") == "top predator dies out"
    assert outcome(labelled(x="plant", y="predator", z="top predator"), "xz") == "y dies out"
    assert outcome(labelled(a="", b="", c="", d=""), "a") == "only a persists"


def test_a_change_names_only_who_comes_or_goes():
    model = ee.papers.chattopadhyay
    assert change(model, "RF", "RUF") == "disease invades"
    assert change(model, "RU", "R") == "disease dies out"
    assert change(model, "RU", "RF") == "predator invades, disease dies out"
    assert change(model, "R", "R") == ""
