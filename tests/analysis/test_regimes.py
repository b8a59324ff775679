import math

import numpy as np
import pytest

import ecoepi as ee


def test_rosenzweig_macarthur():
    model = ee.Model("N' = N*(1 - N/K) - N*P/(1 + N); P' = N*P/(1 + N) - d*P; K = 1; d = 0.5; N(0) = 1; P(0) = 1")
    grid = {"K": np.linspace(0.31, 6, 9), "d": [0.3, 0.45, 0.6]}
    for (i, j), regime in np.ndenumerate(ee.regime_map(model, grid).regimes):
        capacity, prey = grid["K"][i], grid["d"][j] / (1 - grid["d"][j])
        assert regime == (
            "N steady" if capacity < prey else "N, P steady" if capacity < 1 + 2 * prey else "N, P oscillating"
        )


def test_competition_is_bistable_where_both_coefficients_pass_one():
    model = ee.Model("x' = x*(1 - x - a*y); y' = y*(1 - y - b*x); a = 1; b = 1; x(0) = 0.1; y(0) = 0.2")
    found = ee.regime_map(model, {"a": [0.5, 2], "b": [0.5, 3]})
    assert found.regimes.tolist() == [["x, y steady", "x steady"], ["y steady", "x steady or y steady"]]
    assert found.bistable.tolist() == [[False, False], [False, True]]


def test_a_cycle_beside_a_stable_point():  # cycles exist for p > -1/4, and the point is stable for p < 0
    text = "u = x - 5; v = y - 5; s = u^2 + v^2; g = p + s - s^2; x' = g*u - w*v; y' = w*u + g*v"
    found = ee.regime_map(ee.Model(text + "; p = 0; w = 1; x(0) = 5.1; y(0) = 5"), {"p": [-0.3, -0.1, 0.1], "w": [1]})
    assert found.regimes.ravel().tolist() == ["x, y steady", "x, y oscillating or x, y steady", "x, y oscillating"]


def test_hutchinson():
    grid = {"r": [0.5, 1, 1.7], "tau": [0, 1, 2]}
    found = ee.regime_map(ee.Model("x' = r*x*(1 - x(t - tau)); r = 1; tau = 1; x(0) = 0.5"), grid)
    assert (
        found.regimes.tolist() == np.where(np.outer(*grid.values()) > math.pi / 2, "x oscillating", "x steady").tolist()
    )


def test_a_map_needs_two_parameters():
    with pytest.raises(ee.ModelError, match="two parameters"):
        ee.regime_map(ee.papers.bairagi, {"E": [0, 1]})
