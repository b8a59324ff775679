"""Rates that are not smooth: windows in time, extinction in finite time, and sliding along a threshold."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecoepi as ee


@pytest.mark.parametrize(
    ("window", "area"),
    [
        ("(100 < day < 100.01)", 0.01),
        ("(mod(t, 365) < 0.01)", 0.01),
        ("max(0, min(day - 100, 100.2 - day))", 0.01),
        ("max(0, (day - 100)*(101 - day))", 1 / 6),
        ("(sin(2*pi*t/365) + cos(2*pi*t/365) > 1.4142)", 365 / math.pi * math.acos(1.4142 / math.sqrt(2))),
        ("floor(t/365 + 0.001) - floor(t/365)", 0.365),
        ("exp(-(10*(day - 100))^2)", math.sqrt(math.pi) / 10),
    ],
)
def test_no_yearly_window_is_missed_in_a_thousand_years(window, area):
    model = ee.Model(f"x' = {window}; day = t - 365*floor(t/365); x(0) = 0")
    assert ee.simulate(model, [365_000])["x"] == pytest.approx(1000 * area, rel=1e-6)


def test_more_windows_than_one_search_finds_and_their_echoes():
    model = ee.Model("x' = (0.5 < t - floor(t) < 0.5 + w); y' = x - x(t - 0.3); w = 0.01; x(0) = 0; y(0) = 0")
    assert ee.simulate(model, [15_000]).final == pytest.approx({"x": 150, "y": 45})
    assert ee.sweep(model, {"w": [0.001, 0.002]}, 1000)["x"] == pytest.approx([1, 2])


def test_a_window_from_xppaut(tmp_path):
    (tmp_path / "cull.ode").write_text("x'=-x*if((mod(t,365)>100)&(mod(t,365)<100.01))then(1)else(0)\ninit x=1\n")
    assert ee.simulate(ee.read_xpp(tmp_path / "cull.ode"), [365 * 200])["x"] == pytest.approx(math.exp(-2))


def test_a_comparison_is_a_switch_that_prints():
    model = ee.Model("u' = 2*(t > 3); u(0) = 0")
    assert ee.simulate(model, [3, 5])["u"] == pytest.approx([0, 4])
    assert "Heaviside(3 - t)" in str(model.equations["u"])


@pytest.mark.parametrize(
    ("loss", "p"),
    [("sqrt(u)", 0.5), ("sqrt(max(u, 0))", 0.5), ("u^p", 0.1), ("u^p", 0.9), ("(u > 0)", 0), ("heaviside(u)", 0)],
)
def test_a_population_that_reaches_zero_stays_there(loss, p):
    """For u' = u - 2 u^p, the power u^(1 - p) is 2 - exp((1 - p) t) until it reaches 0."""
    run = ee.simulate(ee.Model(f"u' = u - 2*{loss}; p = {p}; u(0) = 1"), 80)
    right = np.maximum(2 - np.exp((1 - p) * run.t), 0) ** (1 / (1 - p))
    np.testing.assert_allclose(run["u"], right, atol=1e-8)
    assert not run["u"][right == 0].any()


def test_extinction_of_a_state_that_is_written_as_a_factor():
    run = ee.simulate(ee.Model("u' = u*(1 - 2/sqrt(u)); u(0) = 1"), [1, 2, 80])
    assert run["u"] == pytest.approx([(2 - math.exp(0.5)) ** 2, 0, 0], abs=1e-9)


def test_a_delay_sees_an_extinction_and_a_restocking():
    model = ee.Model("u' = -sqrt(u); v' = sqrt(u(t - 1)); u(0) = 1; v(0) = 0")  # v gains 1, and then all that u lost
    run = ee.simulate(model, [4, 20], pulses=ee.Pulse("u = u + 4", at=5))
    assert [*run["u"], *run["v"]] == pytest.approx([0, 0, 2, 6], abs=1e-7)


def test_a_root_that_is_fed_follows_its_inflow_down():
    run = ee.simulate(ee.Model("u' = births - sqrt(u); births' = -births; u(0) = 1; births(0) = 1"), [60])
    assert run["u"] == pytest.approx(math.exp(-120), rel=1e-6, abs=0)


def test_herd_prey_with_delayed_births_dies_out():
    model = ee.Model("u' = 0.5*u(t - 1) - sqrt(u)*v; v' = v*(sqrt(u) - 0.05); u(0) = 0.05; v(0) = 0.8")
    run = ee.simulate(model, [30, 50])
    assert not run["u"].any()
    assert run["v"][1] / run["v"][0] == pytest.approx(math.exp(-1))


def test_a_true_crossing_is_not_clipped():
    quota = ee.Model("u' = -max(u, 0) - 1; u(0) = 1")
    assert ee.simulate(quota, [3])["u"] == pytest.approx(math.log(2) - 3)
    dip = ee.simulate(ee.Model("x' = cos(t) - max(x - 5, 0); x(0) = 0.99"), 20)
    np.testing.assert_allclose(dip["x"], 0.99 + np.sin(dip.t), atol=1e-8)
    for rate in ("-sqrt(u) - 0.1", "u*(0.1 - 1/u)"):
        with pytest.raises(ee.SolverError, match="rate of u is not a finite number"):
            ee.simulate(ee.Model(f"u' = {rate}; u(0) = 1"), 50)


@pytest.mark.parametrize("seed", range(6))
def test_herd_models_agree_with_scipy_stopped_at_extinction(seed):
    random = np.random.default_rng(seed)
    p, m, u0, v0 = random.uniform([0.2, 0.3, 0.01, 0.5], [0.7, 0.8, 0.5, 2])
    model = ee.Model("u' = u*(1 - u) - u^p*v; v' = v*(u^p - m); p = 1; m = 1; u(0) = 1; v(0) = 1")

    def rates(t, x):  # in w = u^(1 - p), which crosses 0 at a finite slope
        u = max(x[0], 0) ** (1 / (1 - p))
        return [(1 - p) * (x[0] * (1 - u) - x[1]), x[1] * (u**p - m)]

    def extinct(t, x):
        return x[0]

    extinct.terminal = True
    peer = solve_ivp(rates, (0, 20), [u0 ** (1 - p), v0], events=extinct, rtol=1e-11, atol=1e-13)
    right = [max(peer.y[0, -1], 0) ** (1 / (1 - p)), peer.y[1, -1] * math.exp(-m * (20 - peer.t[-1]))]
    run = ee.simulate(model.with_params(p=p, m=m), [20], {"u": u0, "v": v0})
    assert list(run.final.values()) == pytest.approx(right, rel=1e-6, abs=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*(1 - x) - (x > 0.5); x(0) = 0.1",
        "x' = 0.5 - sign(x); x(0) = 1",
        "E' = (0.3 - 0.25*heaviside(x - 0.01))*x - E; x' = E - 0.1*x; E(0) = 0; x(0) = 0.001",  # it spirals in
    ],
)
def test_sliding_is_refused_early_with_its_mend(text):
    with pytest.raises(ee.SolverError, match=r"slides along the switch .*x.*tanh"):
        ee.simulate(ee.Model(text), 600, max_steps=500_000)


def test_the_mend_slides_and_a_relay_oscillation_is_no_sliding():
    mended = ee.Model("x' = x*(1 - x) - (1 + tanh((x - 0.5)/1e-5))/2; x(0) = 0.1")
    assert ee.simulate(mended, [10])["x"] == pytest.approx(0.5, abs=1e-4)
    relay = ee.simulate(ee.Model("x' = v; v' = -sign(x); x(0) = 1; v(0) = 0"), [6e4]).final
    assert abs(relay["x"]) + relay["v"] ** 2 / 2 == pytest.approx(1, abs=0.01)


@pytest.mark.filterwarnings("error")
def test_a_rate_that_is_infinite_at_the_start_gives_an_error_and_no_warning():
    with pytest.raises(ee.SolverError, match="At t = 0, the rate of x is not a finite number"):
        ee.simulate(ee.Model("x' = x*(1 - x/K); K = 0; x(0) = 0.5"), 5)
