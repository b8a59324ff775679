import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecoepi as ee


def rotating(growth):
    """r' = r growth(r²), turning at unit speed."""
    return ee.Model(f"s = x^2 + y^2; g = {growth}; x' = g*x - y; y' = x + g*y; p = 0.1; x(0) = 1; y(0) = 0")


@pytest.mark.parametrize(("lam", "period"), [(0.025, 5.9507920), (0.0255, 7.1732800), (0.026, 9.1843454)])
def test_chattopadhyay_periods(lam, period):  # SciPy
    assert ee.limit_cycle(ee.papers.chattopadhyay.with_params(lam=lam)).period == pytest.approx(period, abs=1e-6)


def test_chattopadhyay_multipliers():  # SciPy
    cycle = ee.limit_cycle(ee.papers.chattopadhyay.with_params(lam=0.0255))
    assert cycle.stable
    assert cycle.multipliers == pytest.approx([1, 0.903102, 0.072814], abs=1e-6)


def test_a_slow_approach_gives_one_turn_and_not_several():
    cycle = ee.limit_cycle(ee.papers.chattopadhyay.with_params(lam=0.02481))
    assert cycle.period == pytest.approx(2 * math.pi / 1.11275951, rel=2e-3)  # the Hopf frequency


def test_auto_pp2():  # AUTO-07p, demo pp2
    text = "u' = 3*u*(1 - u) - u*v - 0.680756*(1 - exp(-5*u)); v' = -v + 3*u*v; u(0) = 0.3; v(0) = 0.3"
    assert ee.limit_cycle(ee.Model(text)).period == pytest.approx(11.6162, abs=2e-4)


def test_a_relaxation_oscillation():  # Dorodnitsyn's expansion of van der Pol's period
    cycle = ee.limit_cycle(ee.Model("x' = v; v' = 100*(1 - x^2)*v - x; x(0) = 2; v(0) = 0"))
    assert cycle.period == pytest.approx((3 - 2 * math.log(2)) * 100 + 7.0143 / 100 ** (1 / 3), rel=5e-4)


@pytest.mark.parametrize("start", [1, 0])
def test_the_multiplier_of_an_absent_species(start):
    text = str(rotating("p - s")) + "z' = z*(x - 0.2); z(0) = 1"
    cycle = ee.limit_cycle(ee.Model(text), {"z": start})
    assert cycle.multipliers == pytest.approx([1, *[math.exp(-0.4 * math.pi)] * 2], abs=1e-6)
    assert not cycle["z"].any()


def test_a_cycle_that_an_absent_species_could_invade_is_unstable():
    cycle = ee.limit_cycle(ee.Model(str(rotating("p - s")) + "z' = 0.1*z; z(0) = 0"))
    assert not cycle.stable
    assert cycle.multipliers[0] == pytest.approx(math.exp(0.2 * math.pi))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ee.papers.chattopadhyay, "settles on a point.*R=35.902"),
        (ee.Model("x' = v; v' = -x - 0.1*v; x(0) = 2; v(0) = 0"), "settles on a point"),
        (ee.Model("x' = x*(1 - y); y' = y*(x - 1); x(0) = 2; y(0) = 1"), "neutral"),
        (ee.Model("x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = 1; y(0) = 0; z(0) = 0"), "no cycle"),
    ],
)
def test_no_cycle(model, message):
    with pytest.raises(ee.SolverError, match=message):
        ee.limit_cycle(model)


HUTCHINSON = ee.Model("x' = r*x*(1 - x(t - 1)); r = 2; x(0) = 0.5")
MACKEY_GLASS = ee.Model("x' = 2*x(t - tau)/(1 + x(t - tau)^10) - x; tau = 1; x(0) = 0.5")


@pytest.mark.parametrize(
    ("model", "period"),
    [(HUTCHINSON, 4.40274365), (MACKEY_GLASS, 3.11654441), (MACKEY_GLASS.with_params(tau=1.45), 8.66282517)],
)
def test_periods_with_a_delay(model, period):  # SciPy, by the method of steps
    cycle = ee.limit_cycle(model)
    assert cycle.period == pytest.approx(period, abs=1e-6)
    assert cycle.stable
    assert cycle["x"][0] == pytest.approx(cycle["x"][-1], rel=1e-6)


def test_one_turn_of_hutchinson_has_mean_one():  # since log x returns to its start
    assert ee.limit_cycle(HUTCHINSON.with_params(r=3.5))["x"][:-1].mean() == pytest.approx(1, abs=1e-6)


def test_lu_just_past_its_hopf_point():  # the Hopf frequency at tau = 14.612574, from SciPy
    cycle = ee.limit_cycle(ee.papers.lu.with_params(k2=0.01, d=0.3, HI=0.5, tau=14.5))
    assert cycle.period == pytest.approx(2 * math.pi / 0.15596204, rel=0.02)


@pytest.mark.parametrize(("death", "stable"), [(0.95, False), (1.05, True)])
def test_an_absent_species_invades_a_delayed_cycle_if_its_mean_growth_is_positive(death, stable):
    cycle = ee.limit_cycle(ee.Model(f"{HUTCHINSON}z' = z*(x - z - {death}); z(0) = 0"))
    assert cycle.stable == stable
    assert not cycle["z"].any()


@pytest.mark.parametrize(("tau", "message"), [(0.4, "settles on a point.*x=1"), (2, "no cycle.*chaotic")])
def test_no_cycle_with_a_delay(tau, message):
    with pytest.raises(ee.SolverError, match=message):
        ee.limit_cycle(MACKEY_GLASS.with_params(tau=tau))


def test_unstable_cycles_are_followed_round_their_fold():
    (family,) = ee.bifurcations(rotating("p + s - s^2"), "p", (-1, 1), nonnegative=False).cycles
    s = family.greatest["x"] ** 2
    np.testing.assert_allclose(family.values, s**2 - s, atol=1e-5)
    assert family.stable.tolist() == (s > 0.5).tolist()
    assert (family.values[-1], family.note) == (pytest.approx(1), None)


def test_one_family_joins_two_hopf_points():
    (family,) = ee.bifurcations(rotating("1 - p^2 - s"), "p", (-2, 2), nonnegative=False).cycles
    assert family.values[[0, -1]] == pytest.approx([-1, 1])
    np.testing.assert_allclose(family.least["y"] ** 2, 1 - family.values**2, atol=1e-5)


def test_lorenz_cycles_end_at_the_homoclinic_orbit():  # rho = 13.926 (Sparrow, The Lorenz Equations)
    text = "x' = 10*(y - x); y' = x*(rho - z) - y; z' = x*y - 8/3*z; rho = 28; x(0) = 1; y(0) = 0; z(0) = 0"
    (family,) = ee.bifurcations(ee.Model(text), "rho", (2, 30)).cycles
    assert family.values[-1] == pytest.approx(13.926, abs=0.01)
    assert not family.stable.any()
    assert "unfinished" in family.note


@pytest.mark.parametrize(
    ("text", "eaten"), [("(1 - exp(-2*x))", lambda x: -np.expm1(-2 * x)), ("tanh(2*x)", lambda x: np.tanh(2 * x))]
)
def test_deep_troughs_of_a_response_that_is_not_rational(text, eaten):  # SciPy, in logarithms
    model = ee.Model(f"x' = x*(1 - x/K) - {text}*y; y' = ({text}/2 - d)*y; K = 1; d = 1; x(0) = 0.5; y(0) = 0.5")
    for capacity, death in np.random.default_rng(0).uniform([4, 0.2], [6, 0.3], (2, 2)):

        def rates(t, u, capacity=capacity, death=death):
            x, y = np.exp(u)
            return 1 - x / capacity - eaten(x) / x * y, eaten(x) / 2 - death

        cycle = ee.limit_cycle(model.with_params(K=capacity, d=death))
        start = np.log([cycle["x"][0], cycle["y"][0]])
        end = solve_ivp(rates, (0, cycle.period), start, "DOP853", rtol=1e-10, atol=1e-10, max_step=1).y[:, -1]
        assert cycle["x"].min() < 1e-4
        assert end == pytest.approx(start, abs=1e-5)


def test_a_response_multiplied_out_has_the_same_deep_cycle():
    rest = "; y' = y*(c*(1 - exp(-b*x)) - 0.1); a = 1; b = 1.5; c = 0.5; x(0) = 1; y(0) = 1"
    bracketed = ee.limit_cycle(ee.Model("x' = x*(1 - x/12) - a*y*(1 - exp(-b*x))" + rest))
    multiplied = ee.limit_cycle(ee.Model("x' = x - x^2/12 - a*y + a*y*exp(-b*x)" + rest))
    assert bracketed["x"].min() < 1e-20
    assert multiplied.period == pytest.approx(bracketed.period, rel=1e-8)


def test_a_conserved_total_is_no_neutral_direction():
    text = "A' = A*(F/(0.5 + F) - G/(1 + A) - 0.1); G' = G*(A/(1 + A)/2 - 0.2); A(0) = 1; G(0) = 1; "
    reduced = ee.limit_cycle(ee.Model(text + "F = 5 - A - G"))
    cycle = ee.limit_cycle(ee.Model(text + "F' = 0.1*A + 0.2*G + A*G/(1 + A)/2 - A*F/(0.5 + F); F(0) = 3"))
    assert cycle.stable
    assert cycle.period == pytest.approx(reduced.period, rel=1e-7)
    assert cycle.multipliers == pytest.approx(reduced.multipliers, abs=1e-5)
    assert cycle["A"] + cycle["G"] + cycle["F"] == pytest.approx(5, rel=1e-7)
    assert "= 5" in repr(cycle)


def test_a_trough_below_the_smallest_float_is_not_an_equilibrium():  # the origin is a saddle
    model = ee.Model("x' = x*(1 - x/4) - tanh(2*x)*y; y' = (tanh(2*x) - 0.001)*y; x(0) = 4; y(0) = 5")
    with pytest.raises(ee.SolverError, match="too deep"):
        ee.limit_cycle(model)
