import math

import numpy as np
import pytest

import ecoepi as ee

GROWTH = ee.Model("x' = x; y' = 1; x(0) = 1; y(0) = 0")


def test_outputs_at_a_pulse_come_after_it():
    run = ee.simulate(GROWTH, [0.5, 1, 2], pulses=ee.Pulse({"x": 0.5, "y": 0.25}, every=1))
    assert run["x"] == pytest.approx([math.exp(0.5), math.e / 2, math.e**2 / 4])
    assert run["y"] == pytest.approx([0.5, 0.75, 1.3125])
    assert run.catch["x"] == pytest.approx([math.e / 2, math.e**2 / 4])


def test_rounding_loses_no_pulse():
    run = ee.simulate(ee.Model("x' = 0; x(0) = 1"), np.arange(8) / 10, pulses=ee.Pulse({"x": 0.5}, every=0.1))
    assert run["x"] == pytest.approx(0.5 ** np.arange(8))


def test_several_pulses_and_a_total_catch():
    pulses = [ee.Pulse({"x": 0.5}, at=[0, 1]), ee.Pulse({"x": 0.5}, at=1), ee.Pulse({"x": 1}, at=[2, 99])]
    run = ee.simulate(GROWTH, [0, 1, 3], pulses=pulses)
    assert run["x"][:2] == pytest.approx([0.5, math.e / 8])
    assert run["x"][2] == 0
    assert run.pulse_times.tolist() == [0, 1, 2]


def test_pulsed_logistic_growth_reaches_its_closed_form():
    run = ee.simulate(ee.Model("x' = x*(1 - x); x(0) = 0.1"), [100], pulses=ee.Pulse({"x": 0.3}, every=2))
    assert run["x"][0] == pytest.approx((0.7 * math.exp(2) - 1) / (math.exp(2) - 1))


def test_a_delay_sees_both_sides_of_a_pulse():
    model = ee.Model("x' = 0; y' = x(t - 1); x(0) = 1; y(0) = 0")
    run = ee.simulate(model, [1.5, 3], pulses=ee.Pulse({"x": 0.5}, at=0.5))
    assert run["y"] == pytest.approx([1.5, 2.25], abs=1e-12)


@pytest.mark.parametrize(
    ("shares", "when", "message"),
    [
        ({"x": 1.5}, {"every": 1}, "between 0 and 1"),
        ({"x": 0.5}, {}, "either"),
        ({"x": 0.5}, {"every": 0}, "positive"),
        ({"x": 0.5}, {"at": [2, 1]}, "sorted"),
        ({"x": 0.5}, {"every": 1e-9}, "limit"),
        ({"X": 0.5}, {"every": 1}, "Did you mean 'x'"),
    ],
)
def test_bad_pulses(shares, when, message):
    with pytest.raises(ee.ModelError, match=message):
        ee.simulate(GROWTH, 5, pulses=ee.Pulse(shares, **when))
