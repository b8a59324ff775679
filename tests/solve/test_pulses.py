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


def test_vaccination_uses_the_state_just_before():
    model = ee.Model("S' = 0; R' = 0; p = 0.3; S(0) = 10; R(0) = 0")
    run = ee.simulate(model, [1, 2], pulses=ee.Pulse("S = (1 - p)*S; R = R + p*S", every=1))
    assert [*run["S"], *run["R"]] == pytest.approx([7, 4.9, 3, 5.1])
    assert [*run.catch["S"], *run.catch["R"]] == pytest.approx([3, 2.1, -3, -2.1])


def test_an_absent_population_is_stocked_and_a_delay_sees_it():
    model = ee.Model("x' = -x; y' = x(t - 1); x(0) = 0; y(0) = 0")
    run = ee.simulate(model, [1, 3, 5], pulses=ee.Pulse("x = x + t", at=2))
    assert run["x"] == pytest.approx([0, 2 / math.e, 2 / math.e**3])
    assert run["y"] == pytest.approx([0, 0, 2 - 2 / math.e**2])


def test_a_transfer_below_the_smallest_float():
    model = ee.Model("x' = x*(t - 100); y' = y*(t - 100); x(0) = 1; y(0) = 0")  # exp(-5000) at t = 100
    run = ee.simulate(model, [200], pulses=ee.Pulse("x = x/4; y = y + 3*x/4", at=100))
    assert run.final == pytest.approx({"x": 0.25, "y": 0.75}, rel=1e-6)


def test_coinciding_pulses_act_in_the_order_of_the_list():
    still, stock, halve = ee.Model("x' = 0; x(0) = 1"), ee.Pulse("x = x + 1", every=0.1), ee.Pulse({"x": 0.5}, at=0.3)
    run = ee.simulate(still, [0.35], pulses=[stock, halve])
    assert (run["x"][0], run.catch["x"].tolist()) == (2, [-1, -1, 1])
    assert ee.simulate(still, [0.35], pulses=[halve, stock])["x"][0] == 2.5


def test_a_state_that_changes_sign_may_be_kicked_across_zero():
    spring = ee.Model("x' = v; v' = -x; x(0) = 1; v(0) = 0")
    assert ee.simulate(spring, [5], pulses=ee.Pulse("v = -v", at=5))["v"] == pytest.approx(math.sin(5))


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("x = x - 9", ee.SolverError, r"t = 1, .* x across zero.*max\(x - 9, 0\)"),
        ("y = y - 9", ee.SolverError, "y across zero, to -8"),
        ("x = log(y - 5)", ee.SolverError, "no finite number"),
        ("z = 1", ee.ModelError, "pulse.*Unknown state 'z'"),
        ("x = x(t - 1)", ee.ModelError, "delayed"),
        ("", ee.ModelError, "empty"),
    ],
)
def test_bad_text_pulses(text, error, message):
    with pytest.raises(error, match=message):
        ee.simulate(GROWTH, 5, pulses=ee.Pulse(text, every=1))
