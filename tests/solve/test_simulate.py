import csv
import math
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import ecoepi as ee

CHATTOPADHYAY = ee.papers.chattopadhyay
LORENZ = "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = 1; y(0) = 0; z(0) = 0"


def with_scipy(model, times):
    rates = [rate.subs({sp.Symbol(k): v for k, v in model.params.items()}) for rate in model.equations.values()]
    f = sp.lambdify([[sp.Symbol(name) for name in model.states]], rates)
    start = list(model.initial.values())
    return solve_ivp(
        lambda t, x: f(x), (0, times[-1]), start, "DOP853", times, rtol=1e-13, atol=1e-100, first_step=1e-4
    ).y


@pytest.mark.parametrize(  # SciPy in logarithms at tight tolerance
    ("lam", "expected"), [(0.03, (1.936088, -3.153871, -0.051580)), (0.04, (-26.973052, -1.793636, 1.501279))]
)
def test_deep_troughs_come_back_right(lam, expected):
    run = ee.simulate(CHATTOPADHYAY.with_params(lam=lam), 500)
    assert [np.log10(run[name][-1]) for name in "RUF"] == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("paper", ["chattopadhyay", "bairagi", "wuhaib", "al_themairi"])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_scipy_on_random_parameters(paper, seed):
    model, random = getattr(ee.papers, paper), np.random.default_rng(seed)
    model = model.with_params(**{k: (v or 0.1) * random.uniform(0.7, 1.4) for k, v in model.params.items()})
    times = np.linspace(0, 30, 61)
    run = ee.simulate(model, times, rtol=1e-11)
    np.testing.assert_allclose([run[name] for name in model.states], with_scipy(model, times), rtol=1e-7)


def test_states_may_change_sign():
    times, model = np.linspace(0, 5, 51), ee.Model(LORENZ)
    np.testing.assert_allclose(ee.simulate(model, times)["x"], with_scipy(model, times)[0], atol=1e-6)
    assert ee.simulate(ee.Model("x' = -x; x(0) = -2"), [1])["x"] == pytest.approx(-2 / math.e)


def test_an_absent_population_stays_exactly_absent():
    run = ee.simulate(CHATTOPADHYAY, 100, initial={"U": 0})
    assert not run["U"].any()
    assert np.isneginf(run.log10("U")).all()
    assert run["R"][0] == 30


def test_a_population_below_the_smallest_float_is_tracked():
    run = ee.simulate(ee.Model("x' = x*(t - 100); x(0) = 1"), [100, 200])  # x = exp(t²/2 - 100 t)
    assert run["x"][0] == 0
    assert run.log10("x")[0] == pytest.approx(-5000 / math.log(10))
    assert run["x"][1] == pytest.approx(1, rel=1e-6)


def test_states_that_are_no_factor_keep_their_digits_when_tiny():
    run = ee.simulate(ee.Model("E' = I - 3*E; I' = E - 3*I; E(0) = 1; I(0) = 1"), [50])
    assert run["E"][0] / math.exp(-100) == pytest.approx(1, rel=1e-6)
    run = ee.simulate(ee.Model("x' = exp(-x) - 1; x(0) = 1"), [100])  # exp(x) - 1 decays as exp(-t)
    assert run["x"][0] / ((math.e - 1) * math.exp(-100)) == pytest.approx(1, rel=1e-6)


def test_a_long_chain_that_starts_empty():
    text = "a0' = -a0; a0(0) = 1;" + ";".join(f"a{i}' = a{i - 1} - a{i}; a{i}(0) = 0" for i in range(1, 13))
    assert ee.simulate(ee.Model(text), [10])["a12"][0] == pytest.approx(10**12 * math.exp(-10) / math.factorial(12))


def test_the_output_grid_does_not_change_the_answer():
    model = CHATTOPADHYAY.with_params(lam=0.03)
    coarse, fine = ee.simulate(model, [0, 50, 50, 100]), ee.simulate(model, np.linspace(0, 100, 1001))
    assert coarse["R"].tolist() == fine["R"][[0, 500, 500, 1000]].tolist()


@pytest.mark.parametrize(
    ("rate", "total"),
    [
        ("heaviside(t - 10)*heaviside(10.001 - t)", 0.001),
        ("exp(-(t - 500)^2)", math.sqrt(math.pi)),
        ("max(0, sin(2*pi*t))", 1000 / math.pi),
    ],
)
def test_brief_forcing_is_not_stepped_over(rate, total):
    assert ee.simulate(ee.Model(f"x' = {rate}; x(0) = 0"), [1000])["x"][0] == pytest.approx(total, rel=1e-5)


def test_robertson_moves_to_the_implicit_method():
    text = "a' = -0.04*a + 1e4*b*c; b' = 0.04*a - 1e4*b*c - 3e7*b^2; c' = 3e7*b^2; a(0) = 1; b(0) = 0; c(0) = 0"
    run = ee.simulate(ee.Model(text), [1e11], rtol=1e-8)
    assert "Radau" in run.method
    # Problem ROBER of the Test Set for IVP Solvers
    assert [run["a"][0], run["b"][0]] == pytest.approx([2.083340149701255e-8, 8.333360770334713e-14], rel=1e-5, abs=0)


def test_stiff_outputs_between_steps():
    run = ee.simulate(ee.Model("x' = 1e9*x*(y - x); y' = -0.1*y*x; x(0) = 2; y(0) = 1"), 100)
    np.testing.assert_allclose(run["x"][1:], 1 / (1 + 0.1 * run.t[1:]), rtol=1e-7)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("prey^2", "t = 1, prey blows up"),
        ("1 + prey^2", "t = 0.785398, prey blows up"),
        ("prey", "t = 709.783, prey blows up"),
        ("-sqrt(prey) - 1", "t = 0.613706, the rate of prey is not a finite number"),
        ("log(prey - 2)", "t = 0, the rate of prey is not a finite number"),
    ],
)
def test_a_failure_names_the_time_and_the_state(rate, message):
    with pytest.raises(ee.SolverError, match=message):
        ee.simulate(ee.Model(f"calm' = -0.001*calm; prey' = {rate}; calm(0) = 1; prey(0) = 1"), 1000)


def test_the_step_limit():
    with pytest.raises(ee.SolverError, match=r"At t = .*limit of 100 steps.*fastest state is [xyz]"):
        ee.simulate(ee.Model(LORENZ), 100, max_steps=100)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"t": [0, 2, 1]}, "sorted"),
        ({"t": [0, math.nan]}, "NaN"),
        ({"t": [-1, 1]}, "negative"),
        ({"t": []}, "empty"),
        ({"t": math.inf}, "finite"),
        ({"t": -1}, "positive"),
        ({"t": "10"}, "real number"),
        ({"t": 1, "initial": {"u": 1}}, "Did you mean 'U'"),
        ({"t": 1, "initial": {"U": math.nan}}, "initial value of U.*NaN"),
        ({"t": 1, "initial": [1, 2, 3]}, "by name"),
        ({"t": 1, "rtol": 0}, "rtol"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ee.ModelError, match=message):
        ee.simulate(CHATTOPADHYAY, **options)


@pytest.mark.parametrize(
    "call", ["ee.simulate(m, 1e9, max_steps=1e12)", "ee.sweep(m, {'a': range(9)}, 1e9, max_steps=1e12)"]
)
def test_a_long_run_can_be_interrupted(call):
    script = f"""
import signal, ecoepi as ee
signal.signal(signal.SIGINT, signal.default_int_handler)
m = ee.Model("{LORENZ}; a = 1")
ee.simulate(m, 1)
print(flush=True)
{call}
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_csv_keeps_every_digit(tmp_path):
    run = ee.simulate(ee.Model("λ' = -λ; λ(0) = 1"), [0, 1])
    run.to_csv(tmp_path / "run.csv")
    rows = list(csv.reader((tmp_path / "run.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows == [["t", "λ"], ["0.0", "1.0"], ["1.0", str(run["λ"][1])]]


def test_a_stiff_population_recovers_from_a_deep_trough():  # SciPy's LSODA with atol = 1e-120
    text = "R' = 0.02*R*(1 - R/2); J' = R*A - 100001*J; A' = 1e5*J - A - A^2; R(0) = 0.01; J(0) = 1; A(0) = 0"
    run = ee.simulate(ee.Model(text), [300, 450, 1000])
    assert run["A"] == pytest.approx([1.98e-83, 1.20e-34, 1], rel=0.01, abs=0)


def test_coupled_populations_underflow_to_zero_and_not_below():
    text = "S' = -0.6*S*I; E' = 0.6*S*I - 0.2*E; I' = 0.2*E - 0.2*I; S(0) = 1; E(0) = 0; I(0) = 0.001"
    run = ee.simulate(ee.Model(text), 1e4)
    assert (run["I"].min(), run["E"].min(), run["I"][-1]) == (0, 0, 0)


def test_a_ratio_outlives_the_underflow_of_both_its_parts():
    run = ee.simulate(ee.Model("x' = -x; y' = -y; z' = z*x/(x + 3*y)/1000; x(0) = 1; y(0) = 1; z(0) = 1"), [4000])
    assert run["z"][0] == pytest.approx(math.e)


def test_sharp_spikes_late_in_a_run_are_no_blow_up():  # the Brusselator; its peak is from SciPy's LSODA
    model = ee.Model("x' = 1 - 101*x + x^2*y; y' = 100*x - x^2*y; x(0) = 1; y(0) = 1")
    run = ee.simulate(model, 3e4)
    assert 0 < run["x"].min() < run["x"].max() < 2553


def test_a_logarithmic_response_keeps_its_digits_in_a_trough():
    """Far below 1, log(1 + x) is x, so the decay is exponential."""
    run = ee.simulate(ee.Model("x' = -log(1 + x); x(0) = 1e-20"), [50])
    assert run.final["x"] == pytest.approx(1e-20 * np.exp(-50), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "S' = I - 2*S - 2*S*I/(S + I); I' = 2*S*I/(S + I) - 3*I",
        "S' = I - 2*S - 2*S*I/N; I' = 2*S*I/N - 3*I; N' = -2*N; N(0) = 2",
        "S' = I - 2*S - S*(I + A)/(S + I); I' = S*(I + A)/(S + I) - 3*I; A' = I - 3*A; A(0) = 1",
    ],
)
def test_a_host_dies_out_under_standard_incidence(text):  # all states stay in proportion, and fall as exp(-2t)
    run = ee.simulate(ee.Model(text + "; S(0) = 1; I(0) = 1"), [300, 400])
    assert run.log10("S")[0] == pytest.approx(-600 / np.log(10), abs=1e-6)
    assert run["S"][1] == 0
