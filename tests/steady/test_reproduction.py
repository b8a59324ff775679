import math

import pytest
import sympy as sp

import ecoepi as ee

SEIR = ee.Model("""
    S' = mu - b*S*(I + A) - mu*S
    E' = b*S*(I + A) - (s + mu)*E
    I' = p*s*E - (g + mu)*I
    A' = (1 - p)*s*E - mu*A
    b = 1, g = 0.3, mu = 0.1, s = 0.5, p = 0.8, S(0) = 1, E(0) = 0, I(0) = 0.1, A(0) = 0
""")


def number(model, absent, *present):
    return ee.reproduction_number(model, absent, at=ee.equilibria(model).only(*present))


def test_bairagi():
    r0 = number(ee.papers.bairagi.with_params(E=0.5), "I", "S")
    lam, K, q1, q2, E, r, mu = sp.symbols("lam K q1 q2 E r mu")
    assert r0 == pytest.approx(0.015 * 43.5 / 0.49)
    assert sp.simplify(r0.closed_form - lam * K * (1 - q1 * E / r) / (mu + q2 * E)) == 0


def test_the_delayed_predator():
    expected = 0.4 * math.exp(-0.1) * (0.15 * 2.4 / 1.24 + 0.2 * 17.04 / 2.704) / 0.15
    assert number(ee.papers.lu, "P", "S", "I") == pytest.approx(expected)


def test_progression_is_not_a_new_infection():
    b, g, mu, s, p = sp.symbols("b g mu s p")
    r0 = number(SEIR, ["E", "I", "A"], "S")
    assert sp.simplify(r0.closed_form - b * s / (s + mu) * (p / (g + mu) + (1 - p) / mu)) == 0
    assert r0 == pytest.approx(0.5 / 0.6 * (0.8 / 0.4 + 0.2 / 0.1))


def test_host_and_vector():
    model = ee.Model("h' = a*v*(1 - h) - r*h; v' = b*h*(1 - v) - m*v; a = 2, b = 3, r = 0.5, m = 4; h(0) = 1, v(0) = 1")
    r0 = number(model, ["h", "v"])
    assert r0 == pytest.approx(math.sqrt(3))
    assert float(r0.formula.subs(dict(model.params))) == pytest.approx(math.sqrt(3))


@pytest.mark.parametrize(
    ("absent", "at", "message"),
    [
        ("I", {"S": 1, "E": 0, "I": 0, "A": 0}, "E also gives rise to I"),
        ("S", {"S": 1, "E": 0, "I": 0, "A": 0}, "must be absent"),
        ("E", {"S": 2, "E": 0, "I": 0, "A": 0}, "not an equilibrium"),
        ("i", {"S": 1, "E": 0, "I": 0, "A": 0}, "Did you mean 'I'"),
    ],
)
def test_bad_requests(absent, at, message):
    with pytest.raises(ee.ModelError, match=message):
        ee.reproduction_number(SEIR, absent, at=at)


def test_no_losses_no_number():
    with pytest.raises(ee.ModelError, match="no reproduction number"):
        number(ee.Model("x' = x*(1 - x); x(0) = 1"), "x")


@pytest.mark.parametrize(
    ("text", "at", "expected"),
    [
        ("x' = 0.05*y*(1 - x) - 0.1*x; y' = 0.05*x*(1 - y) - 0.1*y", {"x": 0, "y": 0}, 0.5),
        ("x' = 3*x*(1 - x) - x; y' = 1 - y", {"x": 0, "y": 1}, 3),
        ("x' = b*(N - y - x)*x/N - x; y' = 0.9*x + 0.1*(N/2 - y); b = 10; N = 1e6", {"x": 0, "y": 5e5}, 5),
        ("x' = f*d*y - (g + m)*x; y' = g*x - d*y - y^2; f = 5; d = 1; g = 1; m = 1", {"x": 0, "y": 0}, 2.5),
        ("x' = 0.5*y - 2*x; y' = x - y", {"x": 0, "y": 0}, 0.25),
    ],
    ids=["host and vector", "SIS", "vaccination", "juveniles", "juveniles in numbers"],
)
def test_textbook_numbers_however_the_model_is_written(text, at, expected):
    absent = [name for name, value in at.items() if not value]
    assert ee.reproduction_number(ee.Model(text + "; x(0) = 1; y(0) = 1"), absent, at) == pytest.approx(expected)
