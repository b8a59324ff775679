"""Regime maps."""

import textwrap
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.patches import Patch, Rectangle

from ecoepi.attractors.regimes import FAILED, UNDECIDED, RegimeMap
from ecoepi.show.style import INK, legend_above, legend_entries, literal, parameter_axis

# Fills that differ in lightness as well as hue, and avoid the three colours that mean populations.
_FILLS = ["#eedd88", "#9f7fc4", "#dcd0ea", "#cc6677", "#bbbbbb", "#999933", "#f6c6d2", "#aaddee", "#777777"]


def _edges(values: np.ndarray, log: bool) -> np.ndarray:
    middles = np.sqrt(values[1:] * values[:-1]) if log else (values[1:] + values[:-1]) / 2
    return np.concatenate([values[:1], middles, values[-1:]])


def draw_regimes(ax: Axes, regimes: RegimeMap) -> None:
    for axis, (name, values) in zip("xy", regimes.grid.items(), strict=True):
        parameter_axis(ax, axis, regimes.model, name, values)
    x, y = (
        _edges(v, s == "log") for v, s in zip(regimes.grid.values(), (ax.get_xscale(), ax.get_yscale()), strict=True)
    )
    names, index = np.unique(regimes.regimes, return_inverse=True)
    labels = [textwrap.fill(literal("bistable: " * (" or " in name) + name), 48) for name in names]
    # Maps in one figure share their legend, so they must share their colours.
    taken = {label: to_hex(key.get_facecolor()) for label, key in legend_entries(ax).items() if isinstance(key, Patch)}
    taken |= {FAILED: "#ffffff", UNDECIDED: "#eeeeee"}
    spare = cycle([fill for fill in _FILLS if fill not in taken.values()] or _FILLS)
    fills = [taken.get(label) or next(spare) for label in labels]
    ax.pcolormesh(
        x,
        y,
        index.reshape(regimes.regimes.shape).T,
        cmap=ListedColormap(fills),
        vmin=-0.5,
        vmax=len(names) - 0.5,
        rasterized=True,
    )
    for i, j in np.argwhere(regimes.bistable):
        ax.add_patch(Rectangle((x[i], y[j]), x[i + 1] - x[i], y[j + 1] - y[j], fill=False, hatch="///", lw=0, ec=INK))
    ax.grid(False)
    keys = [
        Patch(fc=fill, ec=INK, lw=0.3, hatch="///" * (" or " in name), label=label)
        for name, fill, label in zip(names, fills, labels, strict=True)
    ]
    legend_above(ax, keys)
