import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecoepi as ee
from ecoepi.show.orbits import draw_orbits

CIRCLE = ee.Model("g = p - x^2 - y^2; x' = g*x - y; y' = x + g*y; p = 1; x(0) = 1; y(0) = 0")
CHAIN = ee.Model("""
    x' = x*(1 - x) - 5*x*y/(1 + b*x)
    y' = 5*x*y/(1 + b*x) - 0.1*y*z/(1 + 2*y) - 0.4*y
    z' = 0.1*y*z/(1 + 2*y) - 0.01*z
    b = 3; x(0) = 0.8; y(0) = 0.2; z(0) = 8
""")


def test_a_circle_of_radius_root_p(tmp_path):
    orbits = ee.orbit_diagram(CIRCLE, "p", [-1, 0.25, 4])
    assert orbits.kinds.tolist() == ["steady", "cycle", "cycle"]
    assert np.concatenate(orbits.peaks["x"]) == pytest.approx([0, 0.5, 2], abs=1e-8)
    assert np.concatenate(orbits.troughs["y"]) == pytest.approx([0, -0.5, -2], abs=1e-8)
    orbits.to_csv(tmp_path / "orbits.csv")
    assert len((tmp_path / "orbits.csv").read_text().splitlines()) == 1 + 3 * 2 * 2


def test_hastings_and_powell_double_their_way_to_chaos():
    orbits = ee.orbit_diagram(CHAIN, "b", [2, 2.2, 2.33, 3])
    assert orbits.kinds.tolist() == ["steady", "cycle", "cycle", "irregular"]
    assert [len(each) for each in orbits.peaks["z"][:3]] == [1, 1, 2]
    assert len(orbits.peaks["z"][3]) > 30

    def rates(t, u):
        x, y, z = u
        grazed, hunted = 5 * x * y / (1 + 2.33 * x), 0.1 * y * z / (1 + 2 * y)
        return x * (1 - x) - grazed, grazed - hunted - 0.4 * y, hunted - 0.01 * z

    start = list(ee.simulate(CHAIN.with_params(b=2.33), [1e5]).final.values())
    turns = solve_ivp(rates, (0, 400), start, "DOP853", events=lambda t, u: rates(t, u)[2], rtol=1e-11, atol=1e-12)
    found = np.concatenate([orbits.troughs["z"][2], orbits.peaks["z"][2]])
    assert np.abs(turns.y_events[0][:, 2, None] - found).min(axis=0).max() < 1e-6


def test_failures_are_noted_and_drawn():  # x blows up for p > 0
    with pytest.warns(RuntimeWarning, match="1 of 3 points failed"):
        orbits = ee.orbit_diagram(ee.Model("x' = p + x^2; p = 1; x(0) = -0.5"), "p", [-1, 1, -4])
    assert orbits.kinds.tolist() == ["steady", "failed", "steady"]
    assert [each.tolist() for each in orbits.peaks["x"]] == [[pytest.approx(-1)], [], [pytest.approx(-2)]]
    assert "blows up" in orbits._repr_html_()
    figure, ax = ee.figure()
    draw_orbits({"x": ax}, orbits, log=False)
    assert ax.collections[-1].get_offsets()[:, 0].tolist() == [-1, -4]
    assert "failed" in [text.get_text() for text in figure.legends[0].texts]


def test_an_unknown_parameter():
    with pytest.raises(ee.ModelError, match="Unknown parameter"):
        ee.orbit_diagram(CIRCLE, "q", [1])
