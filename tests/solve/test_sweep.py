import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import ecoepi as ee

MODEL = ee.Model("x' = a*x; a = 1; x0 = 1; x(0) = x0")
GRID = {"a": np.linspace(-1, 1, 23), "x0": [1, 2, 3, 4, 5]}
EXPECTED = np.outer(np.exp(2 * GRID["a"]), GRID["x0"])


def test_one_axis_for_each_parameter():
    np.testing.assert_allclose(ee.sweep(MODEL, GRID, 2)["x"], EXPECTED, rtol=1e-9)


def test_threads_do_not_change_the_answer():
    grid = {"lam": np.linspace(0.016, 0.04, 20)}
    with ThreadPoolExecutor(1) as one:
        alone = ee.sweep(ee.papers.chattopadhyay, grid, 500, one)
    assert alone["R"].tolist() == ee.sweep(ee.papers.chattopadhyay, grid, 500)["R"].tolist()
    assert alone.log10("R")[-1] == pytest.approx(-26.973052, abs=2e-6)  # SciPy in logarithms


def test_processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        np.testing.assert_allclose(ee.sweep(MODEL, GRID, 2, executor=pool)["x"], EXPECTED, rtol=1e-9)
        stocked = ee.sweep(MODEL, {"x(0)": [0, 1]}, 2, pool, pulses=ee.Pulse("x = x + a", at=2))
    assert stocked["x"] == pytest.approx([1, np.exp(2) + 1])


def test_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        for executor in (client.get_executor(), client):
            np.testing.assert_allclose(ee.sweep(MODEL, GRID, 2, executor)["x"], EXPECTED, rtol=1e-9)

        def hide_ecoepi():
            import sys

            sys.modules.update(dict.fromkeys(name for name in list(sys.modules) if name.startswith("ecoepi")))

        client.run(hide_ecoepi)
        with pytest.raises(ee.SolverError, match="Install the same ecoepi on every worker"):
            ee.sweep(MODEL, GRID, 3, client)


def test_initial_values_mix_with_parameters(tmp_path):
    ends = ee.sweep(MODEL, {"a": GRID["a"], "x(0)": GRID["x0"]}, 2)
    np.testing.assert_allclose(ends["x"], EXPECTED, rtol=1e-9)
    ends.to_csv(tmp_path / "ends.csv")
    assert (tmp_path / "ends.csv").read_text().startswith("a,x(0),x,error")
    assert "x(0)" in ee.plot(ends).axes[0].get_ylabel()
    with pytest.raises(ee.ModelError, match="both swept and set"):
        ee.sweep(MODEL, {"x(0)": [1]}, 2, initial={"x": 2})


def test_a_swept_start_is_the_history_too():
    model = ee.Model("u' = -u(t - 1); u(0) = 1")
    assert ee.sweep(model, {"u(0)": [2, 4]}, 2)["u"] == pytest.approx([-1, -2])


def test_a_failed_point_is_marked_and_the_rest_are_kept(tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 3 points failed.*a = 1: At t = 1, x blows up"):
        ends = ee.sweep(ee.Model("x' = a*x^2; a = 0; x(0) = 1"), {"a": [-1, 1, 0.25]}, 2)
    assert ends.failed.tolist() == [False, True, False]
    assert ends["x"][[0, 2]] == pytest.approx([1 / 3, 2])
    ends.to_csv(tmp_path / "ends.csv")
    lines = (tmp_path / "ends.csv").read_text().splitlines()
    assert lines[0] == "a,x,error"
    assert lines[2].startswith('1.0,,"At t = 1, x blows up')


def test_a_sweep_over_the_delay():
    model = ee.Model("u' = -u(t - tau); tau = 1; u(0) = 1")
    assert ee.sweep(model, {"tau": [0, 1, 2]}, 2)["u"] == pytest.approx([np.exp(-2), -0.5, -1])
    with pytest.raises(ee.ModelError, match="negative"):
        ee.sweep(model, {"tau": [1, -1]}, 2)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"A": [1]}, "Did you mean 'a'"),
        ({"a": [1, np.nan]}, "NaN"),
        ({"x": [1]}, r"write 'x\(0\)'"),
        ({"a": []}, "empty"),
        ({}, "grid"),
        ({"a": 1}, "sequence"),
    ],
)
def test_bad_grids(grid, message):
    with pytest.raises(ee.ModelError, match=message):
        ee.sweep(MODEL, grid, 1)
