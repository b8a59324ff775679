import math
import tracemalloc

import numpy as np
import pytest
from scipy.special import lambertw

import ecoepi as ee

DECAY = ee.Model("u' = -u(t - tau); tau = 1; u(0) = 1")


def test_a_jump_from_the_history():  # the method of steps, in closed form
    run = ee.simulate(DECAY, [3, 5, 10], history={"u": 0})
    assert run["u"] == pytest.approx([-1 / 2, 5 / 24, 19223 / 362880], abs=1e-9)


def test_lu():  # SciPy, by the method of steps
    final = ee.simulate(ee.papers.lu, 10).final
    assert list(final.values()) == pytest.approx([3.14543070, 9.50325011, 12.79652142], abs=2e-8)


@pytest.mark.parametrize("tau", [0, 1e-15, 1e-9, 1e-4, 0.01, 0.3])
def test_short_delays_take_few_steps(tau):
    rate = lambertw(-tau).real / tau if tau else -1.0  # exp(rate t) solves the equation
    run = ee.simulate(DECAY.with_params(tau=tau), 10, history=lambda t: math.exp(rate * t))
    np.testing.assert_allclose(run["u"], np.exp(rate * run.t), rtol=1e-7)
    assert run.steps < 500


def test_several_delays_and_a_history_in_the_text():
    text = "x' = y(t - 2*pi); y' = x(t - pi); x(t<0) = sin(t); y(t<0) = cos(t)"
    run = ee.simulate(ee.Model(text), 10)
    np.testing.assert_allclose([run["x"], run["y"]], [np.sin(run.t), np.cos(run.t)], atol=1e-7)


def test_the_history_follows_the_initial_value_unless_the_model_has_one():
    assert ee.simulate(DECAY, [0.5], initial={"u": 2})["u"][0] == pytest.approx(1)
    own = ee.Model("u' = -u(t - 1); u(0) = 1; u(t<0) = 4")
    assert ee.simulate(own, [0.5], initial={"u": 3})["u"][0] == pytest.approx(1)
    assert ee.simulate(own, [0.5], history=lambda t: {"u": 0})["u"][0] == pytest.approx(1)


def test_a_delayed_logarithm():
    run = ee.simulate(ee.Model("x' = -x*x(t - 1); x(0) = 2"), [1, 2])
    assert run["x"] == pytest.approx([2 * math.exp(-2), 2 * math.exp(-2 - (1 - math.exp(-2)))])


def test_a_stiff_delay_model():
    run = ee.simulate(ee.Model("x' = 1e9*(y - x); y' = -x(t - 1); x(0) = 1; y(0) = 1"), [1, 2, 3])
    assert run["y"] == pytest.approx([0, -1 / 2, -1 / 6], abs=1e-7)


def test_memory_follows_the_delay_window():
    model = ee.Model("x' = 2*x(t - 2)/(1 + x(t - 2)^10) - x; x(0) = 0.5")
    ee.simulate(model, 1)
    tracemalloc.start()
    run = ee.simulate(model, [1e5])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < run.steps  # keeping every step would take 80 bytes each


def test_a_bad_history_is_reported():
    with pytest.raises(ee.ModelError, match=r"history.*NaN"):
        ee.simulate(DECAY, 1, history=lambda t: math.nan)
    with pytest.raises(ee.ModelError, match="one value for each of u"):
        ee.simulate(DECAY, 1, history=lambda t: [1, 2])
    with pytest.raises(ZeroDivisionError):
        ee.simulate(DECAY, 1, history=lambda t: 1 / 0)
    with pytest.raises(ee.ModelError, match="negative"):
        DECAY.with_params(tau=-1)
