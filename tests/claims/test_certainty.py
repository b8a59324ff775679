"""A check says true or false only when that is certain. Each expected value is school algebra."""

import numpy as np
import pytest
import sympy as sp

import ecoepi as ee
from ecoepi.claims import counterexample, fact, identity, numbers, search, sign

x, y, w = sp.symbols("x y w")
REAL, NEGATIVE, POSITIVE = (sp.Symbol("x", **{kind: True}) for kind in ("real", "negative", "positive"))
CHECKS = {
    "a cube root": (lambda: identity("", x ** (1 / 3), sp.cbrt(x)), True),
    "a quotient of decimals": (lambda: identity("", x / 0.7, 10 * x / 7), True),
    "a slip in the ninth digit": (lambda: identity("", 0.700000001 * x, 7 * x / 10), False),
    "a slip within rounding": (lambda: identity("", 1.0000000000001 * x, x), None),
    "what is left of cancelled floats": (lambda: sign("", 0.1 * x + 0.2 * x - 0.3 * x), None),
    "a long float": (lambda: sign("", np.pi * x - 3 * x), True),
    "a long float, wrongly": (lambda: sign("", np.pi * x - 4 * x), False),
    "a tiny value": (lambda: sign("", sp.exp(-200 * x - 500)), True),
    "a tiny gap": (lambda: identity("", x + sp.exp(-200), x), False),
    "tanh": (lambda: sign("", 1 - sp.tanh(x * y) ** 2), True),
    "a double angle": (lambda: identity("", sp.sin(2 * x), 2 * sp.sin(x) * sp.cos(x)), True),
    "Euler": (lambda: identity("", sp.exp(sp.I * x), sp.cos(x) + sp.I * sp.sin(x)), True),
    "Euler, wrongly": (lambda: identity("", sp.exp(sp.I * x), sp.cos(x) - sp.I * sp.sin(x)), False),
    "powers": (lambda: identity("", x ** (y + 1), x * x**y), True),
    "a root that may be complex": (lambda: identity("", (1 + sp.sqrt(x - y)) * (1 - sp.sqrt(x - y)), 1 - x + y), True),
    "nowhere real": (lambda: identity("", sp.log(-x), 5), None),
    "a pole": (lambda: identity("", (x**2 - y**2) / (x - y), x + y), True),
    "a pole in an inequality": (lambda: sign("", 1 / (x - y) ** 2), None),
    "a denominator that turns": (lambda: sign("", x / (y - w)), False),
    "one name": (lambda: identity("", POSITIVE**2, x**2), True),
    "two dummies": (lambda: identity("", sp.Dummy("x"), sp.Dummy("x")), False),
    "real by name": (lambda: sign("", x, real=["x"]), False),
    "zero by name": (lambda: sign("", x, nonnegative="x"), False),
    "declared real": (lambda: identity("", sp.Abs(REAL), x), False),
    "declared negative": (lambda: sign("", NEGATIVE, "<"), True),
    "declared whole": (lambda: sign("", (n := sp.Symbol("n", integer=True)) ** 2 - n, ">="), None),
    "given as text": (lambda: sign("", y - x, given="x < w <= y"), True),
    "given too weakly": (lambda: sign("", y - x, given=["x <= y"]), False),
    "given zero": (lambda: sign("", x * y, given=["x >= 0"]), False),
    "given an equation": (lambda: identity("", x * y, w**2, given=[sp.Eq(x, w), "y = w"]), True),
    "given the impossible": (lambda: sign("", -x, given=["x < y", "y < x"]), None),
    "means": (lambda: sign("", x + y - 2 * sp.sqrt(x * y), ">="), True),
    "Volterra": (lambda: sign("", x / y - 1 - sp.log(x / y), ">="), True),
    "a narrow dip": (lambda: sign("", (x - 1234) ** 2 - sp.Rational(1, 10**8)), False),
    "an irrational zero": (lambda: sign("", (x**2 - 2) ** 2), None),
    "a tower": (lambda: sign("", (x + y + w) ** 5000 - 1), None),
    "an unknown function": (lambda: sign("", sp.Function("f")(x)), None),
}


@pytest.mark.parametrize("name", CHECKS)
def test_a_check(name):
    check, passed = CHECKS[name]
    assert check().passed is passed


def test_jacobians_typed_with_decimals_are_never_false():
    N, random = sp.Symbol("N"), np.random.default_rng(0)
    for r, K in np.round(random.uniform(0.1, 9, (30, 2)), 2).tolist():
        slope = ee.Model(f"N' = {r}*N*(1 - N/{K}); N(0) = 1").jacobian()[0, 0]
        assert identity("", slope, r - 2 * r * N / K).passed
        assert identity("", slope, r - r * N / K).passed is False


def test_unsettled_never_turns_into_false():
    proved, unsettled, refuted = sign("", x), search("", lambda draw: True), sign("", -x)
    with pytest.warns(UserWarning, match="unsettled"):
        assert not unsettled
    assert [fact("", each).passed for each in ([proved], [proved, unsettled], [unsettled, refuted])] == [
        True,
        None,
        False,
    ]
    assert counterexample("", {"it": unsettled}, False).passed is None


def test_a_search_shows_its_values_and_draws_as_numpy_does():
    first = next(value for value in np.random.default_rng(3).uniform(0, 10, 50) if value > 9)
    assert f"it drew {first:.6g}" in search("", lambda draw: draw.uniform(0, 10) <= 9, seed=3).detail


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda: identity("", sp.zeros(2, 3), sp.zeros(3, 2)), "shapes"),
        (lambda: identity("", sp.zeros(2, 2), [0, 0, 0, 0]), "shapes"),
        (lambda: identity("", "x + 1", x), "model.formula"),
        (lambda: identity("", POSITIVE, NEGATIVE), "two different domains"),
        (lambda: sign("", sp.Symbol("beta") - 1, given="betta > 1"), "Did you mean 'beta'"),
        (lambda: sign("", x, given=[x + 1]), "comparisons"),
        (lambda: numbers("", 1, 2, rtol=np.inf), "finite"),
        (lambda: numbers("", sp.exp(-1000), 0), "too small"),
    ],
)
def test_misuse_names_its_cause(misuse, message):
    with pytest.raises(ee.ModelError, match=message):
        misuse()
