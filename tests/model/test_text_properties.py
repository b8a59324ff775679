import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ecoepi as ee
from ecoepi.model.functions import FUNCTIONS

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)
numbers = st.floats(allow_nan=False, allow_infinity=False)


def formulas(leaves, operators, functions):
    def grow(inner):
        pair = st.builds("{} {} {}".format, inner, st.sampled_from(operators), inner)
        return pair | st.builds("{}({})".format, st.sampled_from(["", "-", *functions]), inner)

    return st.recursive(st.sampled_from(leaves), grow, max_leaves=10)


def assert_prints_back(model):
    back = ee.Model(str(model))
    assert (back, back.labels, back.ranges, str(back)) == (model, model.labels, model.ranges, str(model))
    assert model._repr_latex_().count(r"\left(") == model._repr_latex_().count(r"\right)")


@seeded
@given(
    formulas(["x", "β", "t", "2", "1e-3", "x²", "x(t − 1)", "[x + β]", "pi"], "+−×", ["sin", "tanh", "abs"]),
    numbers,
    st.text(st.characters(exclude_categories=["Cc", "Zl", "Zp"])),
)
def test_a_printed_model_parses_back(rate, value, label):
    model = ee.Model(f"dx/dt = {rate} # {label}\nβ = 1 in [0, 1/3] # {label}\nx(t<0) = β")
    assert_prints_back(model.with_params(β=value))


@seeded
@given(formulas(["x", "2", "0.3", "x**2", "x/7", "2**-x"], "+-*", ["sin", "cos", "atan", "tanh"]))
def test_a_formula_means_what_it_does_in_python(formula):
    rate = ee.Model(f"x' = {formula}; x(0) = 1").equations["x"]
    assert float(rate.subs("x", 0.7)) == pytest.approx(eval(formula, {"x": 0.7, **vars(math)}), abs=1e-9)


PIECES = [*"xat()[]{}+-*/^=',;.#<\\\n\r \t019e²⁻½·−′βẋ\u0301\0", " in ", "x(0)", "(t<0)", "f(a)", "d", "max("]
EXTREMES = ["x", "a", "t", "pi", "0", "1", "999", "1e300", "1e-300", "0.123456789", "x(t - a)"]


@settings(seeded, max_examples=1500)
@given(
    st.sampled_from(["", "a = 1; x(0) = 1; x' = ", "a = 1; x(0) = 1; x' = a"]),
    st.text()
    | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
    | formulas(EXTREMES, "+-*/^", list(FUNCTIONS)),
)
@example("x(0) = 1; x' = ", "sin(sin(1e110))")
@example("x(0) = 1; x' = ", "1^log(2)^t^999")
def test_random_text_gives_a_model_or_a_model_error(start, text):
    try:
        model = ee.Model(start + text)
    except ee.ModelError:
        return
    assert_prints_back(model)
