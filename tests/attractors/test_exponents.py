import pickle

import pytest

import ecoepi as ee

LORENZ = ee.Model("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = 1; y(0) = 0; z(0) = 0")


@pytest.mark.parametrize(
    ("model", "expected", "accuracy"),
    [
        (LORENZ, 0.9056, 0.01),  # Sprott (2003)
        (ee.papers.chattopadhyay, -0.11313355, 1e-5),  # SciPy
        (ee.papers.chattopadhyay.with_params(lam=0.04), 0, 0.005),  # a cycle with troughs below 1e-26
        (ee.Model("x' = 2*x*(1 - x(t - 1)); x(0) = 0.5"), 0, 0.005),
        (ee.Model("x' = x*(1 + sin(t)/2 - x); x(0) = 1"), -1, 0.01),  # minus the mean of x, which is 1
        (ee.Model("x' = x*(1 + sin(t)/2 - x); y' = y*(x - 1.1); x(0) = 1; y(0) = 1"), -0.1, 0.01),
        (ee.Model("x' = sin(t) - x(t - 1)/4; x(0) = 1"), -0.35740296, 0.01),  # Lambert's W(-1/4)
        (ee.Model("x' = y - x + sin(t); y' = x - y - sin(t); x(0) = 3; y(0) = 3"), -2, 0.02),  # within the total
    ],
    ids=["chaos", "a point", "deep troughs", "a delay", "forcing", "dying out", "a delay and forcing", "a total"],
)
def test_the_error_covers_the_true_value(model, expected, accuracy):
    exponent = ee.lyapunov_exponent(model)
    assert abs(exponent - expected) <= exponent.error < accuracy


def test_it_is_a_float_that_keeps_its_error():
    exponent = ee.lyapunov_exponent(ee.Model("x' = 1 - 2*x; x(0) = 0"))
    copied = pickle.loads(pickle.dumps(exponent))
    assert isinstance(copied, float)
    assert (copied, copied.error) == (pytest.approx(-2), exponent.error)


def test_a_run_that_never_settles_is_refused():
    with pytest.raises(ee.SolverError, match="drifting"):
        ee.lyapunov_exponent(ee.Model("x' = 1; x(0) = 0"))
