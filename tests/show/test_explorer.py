import gc
import sys

import numpy as np
import pytest

import ecoepi as ee
from ecoepi.show.canvas import steady_limits

LOGISTIC = ee.Model("x' = lambda*x*(1 - x/K); lambda = 1 in [0, 2]; K = 2 in [0, 4]; x(0) = 0.5")


def test_a_move_redraws_and_reset_restores():
    panel = ee.explore(LOGISTIC, t=5)
    first = panel.picture.value
    panel.sliders["K"].value, panel.initial["x"].value, panel.time.value = 2.2, 0.2, 3
    assert panel.run["x"][-1] == pytest.approx(2.2 / (1 + 10 * np.exp(-3)))
    assert panel.picture.value != first
    panel.reset_button.click()
    assert (panel.model, panel.run.t[-1], panel.run["x"][0]) == (LOGISTIC, 5, 0.5)


def test_the_values_copy_out_as_code():
    panel = ee.explore(LOGISTIC)
    panel.sliders["K"].value, panel.sliders["lambda"].value = 3, 0.1 + 0.2
    assert eval(panel.code, {"model": LOGISTIC}).params == {"lambda": 0.3, "K": 3}


def test_an_error_shows_in_the_panel_and_clears():
    panel = ee.explore(LOGISTIC)
    panel.sliders["K"].value = 0
    assert "rate of x is not a finite number" in panel.message.value
    assert panel.run is None
    panel.sliders["K"].value = 1
    assert not panel.message.value
    panel.time.value = -1
    assert "must be positive" in panel.message.value


def test_a_broken_readout_shows_in_the_panel():
    assert "ZeroDivisionError" in ee.explore(LOGISTIC, readout=lambda run: 1 / 0).message.value
    assert ee.explore(LOGISTIC, readout=lambda run: "<b>").message.value == "&lt;b&gt;"


@pytest.mark.parametrize(
    "text",
    [
        "x' = sin(t) - x; x(0) = 0",
        "x' = v; v' = -x; x(0) = -1; v(0) = 0",
        "x' = r*x*(1 - x(t - tau)); r = 2; tau = 1; x(0) = 0.1",
        "S' = -S*I; I' = S*I - I; S(0) = 3; I(0) = 0",
    ],
)
def test_any_model_gets_a_picture(text):
    panel = ee.explore(ee.Model(text))
    assert not panel.message.value
    assert panel._repr_mimebundle_()["image/png"].startswith("iVBOR")


def test_the_log_scale_changes_the_picture():
    panel = ee.explore(LOGISTIC)
    first = panel.picture.value
    panel.log_scale.value = True
    assert panel.picture.value != first
    assert not panel.message.value


def test_axes_hold_still_while_the_curves_fit():
    limits = steady_limits(np.array([0, 10.0]), None)
    assert steady_limits(np.array([1, 12.0]), limits) == steady_limits(np.array([0, 4.0]), limits) == limits
    assert steady_limits(np.array([0, 20.0]), limits)[1] > 20


def test_memory_does_not_grow_over_a_thousand_moves():
    panel = ee.explore(LOGISTIC, t=5)

    def blocks_after(moves):
        for value in np.linspace(1.8, 2.2, moves):
            panel.sliders["K"].value = value
        gc.collect()
        return sys.getallocatedblocks()

    settled = blocks_after(200)
    assert blocks_after(1000) - settled < 1000
