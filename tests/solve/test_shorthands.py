import math

import numpy as np
import pytest

import ecoepi as ee

DECAY = ee.Model("""S' = -a*S; I' = -a*I; a = 1; S(0) = 3; I(0) = 1
    N = S + I; share = I/N; undone = N*exp(a*t); life = 1/a; earlier = S(t - 1)""")


def test_shorthands_of_states_time_and_parameters():
    run = ee.simulate(DECAY, [0, 1, 2])
    assert run["N"] == pytest.approx(4 * np.exp(-run.t))
    assert run["undone"] == pytest.approx([4, 4, 4])
    assert run["life"].tolist() == [1, 1, 1]


def test_shorthands_below_the_smallest_float():
    run = ee.simulate(DECAY, [730, 744, 2000])
    assert run["share"] == pytest.approx([0.25] * 3)
    assert run.log10("N") == pytest.approx((math.log(4) - run.t) / math.log(10))


def test_a_sweep_gives_each_point_its_own_parameters():
    ends = ee.sweep(DECAY, {"I(0)": [0, 1, 2], "a": [1, 4]}, 2)
    np.testing.assert_allclose(ends["undone"], [[3, 3], [4, 4], [5, 5]])
    np.testing.assert_allclose(ends["life"], [[1, 0.25]] * 3)


def test_a_shorthand_on_a_cycle():
    circle = ee.Model("x' = x*(1 - r2) - y; y' = y*(1 - r2) + x; r2 = x^2 + y^2; x(0) = 2; y(0) = 0")
    np.testing.assert_allclose(ee.limit_cycle(circle)["r2"], 1, rtol=1e-6)


def test_shorthands_without_a_value_are_refused():
    run = ee.simulate(DECAY, [1], initial={"S": 0, "I": 0})
    with pytest.raises(ee.SolverError, match=r"t = 1, share .* not a finite number"):
        run["share"]
    with pytest.raises(ee.ModelError, match=r"needs S\(t - 1\)"):
        run["earlier"]
    with pytest.raises(ee.ModelError, match="Did you mean 'share'"):
        run["shares"]
