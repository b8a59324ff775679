"""What a diagram says of its points, and its cycles with delays or conserved totals."""

import numpy as np
import pytest

import ecoepi as ee

PREDATION = "N' = N*(1 - N/K) - N*P/(1 + N)  # prey\nP' = P*(N/(1 + N) - 0.5)  # predator\nK = 2; N(0) = 1; P(0) = 1\n"


def meanings(diagram):
    return [point.meaning for point in diagram.points if point.changes_stability]


def test_points_say_who_is_present_and_what_changes():
    diagram = ee.bifurcations(ee.Model(PREDATION), "K", (0.5, 6))
    assert [point.present for point in diagram.points] == [("N",), ("N", "P")]
    assert meanings(diagram) == ["predator invades", "cycles begin"]
    assert {branch.name for branch in diagram.branches} == {"none present", "no predator", "all present"}
    assert repr(diagram) == "Diagram(K: 3 branches; branch 1, hopf 3)"


def test_a_hopf_point_on_an_invadable_face_promises_no_stable_cycle():
    diagram = ee.bifurcations(ee.Model(PREDATION + "z' = z*(1 - z); z(0) = 1"), "K", (2, 4))
    on_face, inside = sorted(diagram.points, key=lambda point: point.state["z"])
    assert (on_face.criticality, on_face.changes_stability, inside.changes_stability) == ("supercritical", False, True)
    assert "supercritical" not in repr(on_face)
    assert diagram._repr_html_().count("supercritical") == 1


def test_a_backward_bifurcation_does_not_say_that_the_disease_dies_out():
    text = "S' = 1 - S*I*(1 + 3*I) - S  # susceptible\nI' = S*I*(1 + 3*I) - g*I  # infected\ng = 1; S(0) = 1; I(0) = 1"
    diagram = ee.bifurcations(ee.Model(text), "g", (0.5, 2))
    assert meanings(diagram) == ["disease can no longer invade", "stable state vanishes"]


def test_hopf_points_of_an_unstable_empty_state_are_set_aside():
    """Nicholson's blowflies. At N = 0 the roots cross where p cos(ωτ) = 1 and p sin(ωτ) = -ω."""
    diagram = ee.bifurcations(ee.Model("N' = 12*N(t - tau)*exp(-N(t - tau)) - N; tau = 1; N(0) = 1"), "tau", (0.1, 1.2))
    omega = 143**0.5
    crossings = (2 * np.pi * np.arange(1, 3) - np.arccos(1 / 12)) / omega
    assert [point.value for point in diagram.points if not point.present] == pytest.approx(crossings)
    assert repr(diagram).splitlines()[0].endswith("; 2 on branches already unstable)")
    assert meanings(diagram) == []  # the positive equilibrium stays stable until τ = 2.1


@pytest.mark.parametrize("seed", range(3))
def test_l1_with_a_delay_predicts_the_simulated_amplitude(seed):
    """Close to the point, the amplitude of a state is 2 √(-Re λ / (ω l1))."""
    a, b, c = np.random.default_rng(seed).uniform(0.1, 0.5, 3).round(2)
    text = f"x' = -{a}*x - r*x(t - 1) + {b}*x*x(t - 0.4) - {c}*x(t - 1)^2/4 - 2*x^3; r = 1; x(0) = 0.01"
    diagram = ee.bifurcations(ee.Model(text), "r", (1.5, 2.1), nonnegative=False)
    (hopf,) = (point for point in diagram.points if not point.present)
    beyond = diagram.model.with_params(r=hopf.value + 0.003)
    growth = ee.equilibria(beyond).only().eigenvalues[0].real
    amplitude = np.ptp(ee.simulate(beyond, np.linspace(9000, 9010, 500))["x"]) / 2
    assert amplitude == pytest.approx(2 * np.sqrt(-growth / (hopf.frequency * hopf.l1)), rel=0.01)


def test_cycles_with_a_delay_are_simulated_and_say_so():
    diagram = ee.bifurcations(ee.Model("x' = r*x*(1 - x(t - 1)); r = 1; x(0) = 0.5"), "r", (1, 2))
    (family,) = diagram.cycles
    assert (family.method, family.note, family.stable.all()) == ("simulation", None, True)
    assert family.periods[[0, -1]] == pytest.approx([4, 4.40274365])  # closed form; SciPy
    assert any("simulated" in text.get_text() for text in ee.plot(diagram).legends[0].get_texts())


def test_a_closed_epidemic_has_its_threshold_at_the_initial_total():
    text = "S' = R/9 - b*S*I; I' = b*S*I - I/2; R' = I/2 - R/9; b = 0.01; S(0) = 190; I(0) = 10; R(0) = 0"
    diagram = ee.bifurcations(ee.Model(text), "b", (0.001, 0.01))
    assert [(point.value, point.present) for point in diagram.points] == [(pytest.approx(0.5 / 200), ("S",))]
    assert diagram.notes == ("The diagram is at the total S + I + R = 200 of the initial state.",)


@pytest.mark.parametrize(("name", "span"), [("T", (2, 2.6)), ("a", (0.6, 0.8))])
def test_cycles_at_a_total_are_those_of_the_model_with_a_state_eliminated(name, span):
    food_chain = "A' = A*F/(2 + F) - a*A*Z/(1 + A); Z' = a*A*Z/(1 + A) - 0.4*Z; T = 4; a = 1; A(0) = 1; Z(0) = 1\n"
    closed = ee.Model(food_chain + "F' = 0.4*Z - A*F/(2 + F); F(0) = T - 2")
    eliminated = ee.Model(food_chain + "F = T - A - Z")
    ours, theirs = (ee.bifurcations(model, name, span) for model in (closed, eliminated))
    (hopf,) = (point for point in theirs.points if sum(point.state.values()) < 4)  # elsewhere F is negative
    assert [point.value for point in ours.points] == pytest.approx([hopf.value])
    (family,) = ours.cycles
    cycle = ee.limit_cycle(eliminated.with_params(**{name: span[1]}))
    assert (family.note, family.stable.all(), family.values[-1]) == (None, True, span[1])
    assert (family.periods[-1], family.greatest["A"][-1]) == pytest.approx((cycle.period, cycle["A"].max()), rel=1e-4)


def test_an_exponent_or_a_zero_behaves_as_if_typed():
    text = "S' = 1 - b*(1 + swing*cos(t))*S*I^n - S; I' = b*S*I^n - 2*I; b = 1; n = 2; swing = 0; S(0) = 1; I(0) = 1"
    diagram = ee.bifurcations(ee.Model(text), "b", (1, 20))
    assert [(point.kind, point.value) for point in diagram.points[:1]] == [("fold", pytest.approx(16))]
    assert all(branch.stable.all() for branch in diagram.branches if branch.present == ("S",))


def test_a_large_searched_model_keeps_a_closed_branch_inside_the_range():
    chain = "".join(f"y{i}' = tanh(y{i - 1}) - y{i}; y{i}(0) = 1\n" for i in range(1, 8))
    model = ee.Model("y0' = 0.01 - (y0 - 2)^2 - (p - 0.4)^2; y0(0) = 1; p = 0\n" + chain)
    assert [point.value for point in ee.bifurcations(model, "p", (0, 1)).points] == pytest.approx([0.3, 0.5])
