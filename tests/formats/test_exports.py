import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import ecoepi as ee

ODE_PAPERS = ["chattopadhyay", "bairagi", "wuhaib", "al_themairi"]
PAPERS = [*ODE_PAPERS, "lu"]
# Each rate is a formula in constant states, so that its value is known.
RATES = {
    "a^b^2": 2**9,
    "-a^2 + (-a)^b": -12,
    "a^-b/b^(1/2)": 1 / 8 / 3**0.5,
    "-1/(a*b) - 2/3*a": -1.5,
    "a/(b/(a + 1)) - (a - b)*1e-3": 2.001,
    "(1/3)^a - 2^-a*pi": 1 / 9 - np.pi / 4,
    "heaviside(a - 2) + sign(a - b) + 3*sign(a - 2) + floor(-b/a) + abs(a - b)": -1,
    "min(a, b, 7) + max(-a, -b)/4 + log10(a) + exp(-a)": 1.5 + np.log10(2) + np.exp(-2),
    "tan(pi/2 - a)^2 + asin(1/a) + acos(1/b) + atan(a)": np.tan(2) ** -2 + np.pi / 6 + np.arccos(1 / 3) + np.arctan(2),
    "sinh(a) + cosh(sin(b)) + tanh(a^2)": np.sinh(2) + np.cosh(np.sin(3)) + np.tanh(4),
    "2*t": 1,
    " + ".join(f"sin({k}*a)/(b + {k})" for k in range(1, 150)): sum(np.sin(2 * k) / (3 + k) for k in range(1, 150)),
}
FORMULAS = ee.Model("a = 2; b = 3\n" + "\n".join(f"x{i}' = {rate}; x{i}(0) = 0" for i, rate in enumerate(RATES)))
AWKWARD = ee.Model("""
    λ' = f + 2*F + 3*lambda + 4*sin + 5*pi + 6*time + 7*f_2 + 8*transmission1 + 9*transmission2 + 10*_é + 11*人
    f = 1; F = 1e1; lambda = 1e2; sin = 1e3; pi = 1e4; time = 2; f_2 = 3    # ends in a backslash \\
    transmission1 = 4; transmission2 = 5; _é = 6; 人 = 7; λ(0) = time^2
""")
AWKWARD_RATE = 1 + 20 + 300 + 4000 + 50000 + 12 + 21 + 32 + 45 + 60 + 77


def assert_follows(model, table, tolerance):
    times = np.linspace(0, table[-1, 0], len(table))  # XPPAUT prints them in single precision
    np.testing.assert_allclose(table[:, 0], times, rtol=1e-6)
    run = ee.simulate(model, times, rtol=1e-11)
    for name, column in zip(model.states, table.T[1:], strict=True):
        np.testing.assert_allclose(column, run[name], rtol=0, atol=tolerance * abs(column).max())


@pytest.fixture
def ode(tmp_path):
    def write(model, **options):
        ee.write_xpp(model, tmp_path / "model.ode", **options)
        return (tmp_path / "model.ode").read_text(encoding="utf-8")

    return write


@pytest.mark.parametrize("name", PAPERS)
def test_paper_runs_in_xppaut(name, ode, xppaut):
    model = getattr(ee.papers, name)
    table = xppaut(ode(model))
    assert table[-1, 0] == pytest.approx(100)
    assert_follows(model, table, 2e-4 if name == "lu" else 1e-6)  # its delays are of first order


def test_xppaut_follows_a_population_through_a_deep_trough(ode, xppaut):
    model = ee.papers.chattopadhyay.with_params(lam=0.3)
    table = xppaut(ode(model))
    assert table[-1, 0] == pytest.approx(100)
    assert table[:, 1:].min() < 1e-25
    assert_follows(model, table, 1e-5)


def test_xppaut_sees_a_short_burst(ode, xppaut):
    model = ee.Model("x' = heaviside(t - 50)*heaviside(51 - t); x(0) = 0")
    assert xppaut(ode(model))[-1] == pytest.approx([100, 1], abs=2e-3)


@pytest.mark.parametrize("tau", [0, 0.003, 40])
def test_any_delay_runs_in_xppaut(tau, ode, xppaut):
    model = ee.papers.lu.with_params(tau=tau)
    table = xppaut(ode(model, t=50))
    assert table[-1, 0] == pytest.approx(50)
    assert_follows(model, table, 1e-3)


@pytest.mark.parametrize("name", PAPERS)
def test_paper_reads_back(name, ode, tmp_path):
    model = getattr(ee.papers, name)
    text = ode(model)
    if name == "chattopadhyay":
        assert "# f_2: f in the original" in text
        model = ee.Model(str(model).replace("f*F", "f_2*F").replace("\nf =", "\nf_2 ="))
    assert ee.read_xpp(tmp_path / "model.ode") == model


def test_formulas_keep_their_values_in_xppaut(ode, xppaut, tmp_path):
    assert xppaut(ode(FORMULAS, t=1))[-1, 1:] == pytest.approx(list(RATES.values()), rel=1e-6)
    back = ee.read_xpp(tmp_path / "model.ode")
    assert list(ee.simulate(back, 1).final.values()) == pytest.approx(list(RATES.values()))


def test_awkward_names_stay_apart_in_xppaut(ode, xppaut):
    assert xppaut(ode(AWKWARD, t=1))[-1, 1] == pytest.approx(4 + AWKWARD_RATE)


@pytest.mark.parametrize(
    ("start", "at_one"),
    [
        ("x(0) = -3", -6),
        ("x(t<0) = exp(a*t)", 1 + (1 - np.exp(-2)) / 2),
        ("x(t<0) = -a; x(0) = 5", 3),
        ("x(t<0) = " + " + ".join(f"{k + 1}*t^{k}" for k in range(15)), 2),
    ],
)
def test_history_reaches_xppaut_and_reads_back(start, at_one, ode, xppaut, tmp_path):
    model = ee.Model(f"x' = x(t - 1); a = 2; {start}")
    assert xppaut(ode(model, t=1))[-1, 1] == pytest.approx(at_one, abs=2e-3)
    assert ee.simulate(ee.read_xpp(tmp_path / "model.ode"), 1).final["x"] == pytest.approx(at_one)


def many_parameters(count):
    names = [f"a{i}" for i in range(count)]
    return ee.Model(f"x' = {'+'.join(names)}; x(0) = 0; " + "; ".join(f"{name} = 1" for name in names))


def test_the_most_parameters_that_we_write_run_in_xppaut(ode, xppaut):
    assert xppaut(ode(many_parameters(290), t=1))[-1, 1] == pytest.approx(290)


def test_what_xppaut_cannot_hold_is_refused_and_nothing_is_written(ode, tmp_path):
    with pytest.raises(ee.ModelError, match="290 parameters"):
        ode(many_parameters(291))
    with pytest.raises(ee.ModelError, match="history of x is too long"):
        ode(ee.Model("x' = x(t - 1); x(t<0) = " + "+".join(f"sin({k}*t)" for k in range(50))))
    with pytest.raises(ee.ModelError, match="positive"):
        ode(AWKWARD, t=0)
    assert not list(tmp_path.iterdir())


@pytest.fixture
def sbml(tmp_path):
    """Write a model, check it with libSBML, and return the document."""
    libsbml = pytest.importorskip("libsbml")

    def write(model):
        ee.write_sbml(model, tmp_path / "model.xml")
        document = libsbml.readSBMLFromString((tmp_path / "model.xml").read_text(encoding="utf-8"))
        document.checkConsistency()
        found = [document.getError(i) for i in range(document.getNumErrors())]
        assert [error.getMessage() for error in found if error.isError() or error.isFatal()] == []
        return document

    return write


@pytest.fixture
def roadrunner(sbml):
    module = pytest.importorskip("roadrunner")

    def run(model, end):
        runner = module.RoadRunner(sbml(model).toSBML())
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-12, 1e-20
        return np.array(runner.simulate(0, end, 201))

    return run


@pytest.mark.parametrize("name", ODE_PAPERS)
def test_paper_runs_in_roadrunner(name, roadrunner):
    model = getattr(ee.papers, name)
    assert_follows(model, roadrunner(model, 100), 1e-6)


def test_formulas_and_awkward_names_keep_their_values_in_roadrunner(roadrunner):
    assert roadrunner(FORMULAS, 1)[-1, 1:] == pytest.approx(list(RATES.values()))
    assert roadrunner(AWKWARD, 1)[-1, 1] == pytest.approx(4 + AWKWARD_RATE)


def test_delays_use_the_sbml_symbol_and_carry_the_history(sbml):
    assert "http://www.sbml.org/sbml/symbols/delay" in sbml(ee.papers.lu).toSBML()
    document = sbml(ee.Model("x' = x(t - a); a = 2; x(t<0) = 7; x(0) = 1"))
    formula = sys.modules["libsbml"].formulaToL3String(document.getModel().getRule("x").getMath())
    assert formula.replace(" ", "") == "piecewise(7,(time+-1*a)<0,delay(x,a))"


@pytest.mark.parametrize("label", ["<b>\"x\" & 'y'</b> ]]> β", "&lt; &amp; &#0; &#x41;"])
def test_sbml_labels_stay_text(label, sbml, tmp_path):
    sbml(ee.Model(f"x' = -x  # {label}\nx(0) = 1"))
    assert ElementTree.parse(tmp_path / "model.xml").find(".//{*}species").get("name") == label


def test_sbml_refuses_erf(sbml):
    with pytest.raises(ee.ModelError, match="no erf"):
        sbml(ee.Model("x' = erf(x); x(0) = 1"))


def test_missing_extra_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[sbml\]"'):
        ee.write_sbml(ee.papers.wuhaib, tmp_path / "model.xml")


def test_comparisons_are_written_as_switches(tmp_path):
    model = ee.Model("u' = 2*(t > 3) + (1 <= t < 2); u(0) = 0")
    ee.write_xpp(model, tmp_path / "switch.ode")
    assert ee.read_xpp(tmp_path / "switch.ode").equations == model.equations
    roadrunner = pytest.importorskip("roadrunner", reason="libRoadRunner is not installed")
    ee.write_sbml(model, tmp_path / "switch.xml")
    runner = roadrunner.RoadRunner(str(tmp_path / "switch.xml"))
    runner.integrator.maximum_time_step = 0.01
    assert runner.simulate(0, 5, 51)[-1, 1] == pytest.approx(5, rel=1e-4)
