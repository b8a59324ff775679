"""Regime maps. A hue says who is present, its depth how they move, and stripes that the start decides."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.patches import Patch, PathPatch
from scipy.ndimage import gaussian_filter, zoom

from ecoepi.attractors.fates import UNDECIDED
from ecoepi.attractors.regimes import FAILED, RegimeMap
from ecoepi.show.style import INK, fill_key, legend_above, legend_entries, literal, parameter_axis

_KINDS = ["steady", "oscillating", "chaotic"]
_HUES = [  # one shade for each kind
    ("#d8c9ec", "#9f7fc4", "#4b2a7b"),
    ("#f7e8a6", "#dfb63b", "#86650a"),
    ("#bfe5e3", "#52aeab", "#14605e"),
    ("#f6c9cf", "#d4707f", "#852338"),
    ("#d3e3ae", "#93b04f", "#4c6318"),
    ("#c3d5f2", "#7197d6", "#24478a"),
    ("#e3cbb3", "#b3865c", "#66421f"),
]
_PLAIN = {"extinction": "#8c8c8c", UNDECIDED: "#ededed", FAILED: "#ffffff"}


def _label(name: str) -> str:
    return textwrap.fill(literal(name), 48)


def _fills(ax: Axes, names: list[str]) -> dict[str, str]:
    """Maps in one figure share their legend, so they must share their colours."""
    shown = {label: to_hex(key.get_facecolor()) for label, key in legend_entries(ax).items() if isinstance(key, Patch)}
    used = [hue for hue in _HUES if set(hue) & set(shown.values())]
    fills = dict(_PLAIN)
    for who in dict.fromkeys(name.rpartition(" ")[0] for name in names if name not in _PLAIN):
        family = [f"{who} {kind}" for kind in _KINDS]
        earlier = [hue for hue in _HUES for name in family if shown.get(_label(name)) in hue]
        used.append(earlier[0] if earlier else min(_HUES, key=used.count))
        fills |= zip(family, used[-1], strict=True)
    return fills


def _edges(values: np.ndarray, log: bool) -> np.ndarray:
    if len(values) == 1:
        return values + np.array([-0.05, 0.05]) * (abs(values[0]) or 1)
    middles = np.sqrt(values[1:] * values[:-1]) if log else (values[1:] + values[:-1]) / 2
    return np.concatenate([values[:1], middles, values[-1:]])


def _scores(index: np.ndarray) -> np.ndarray:
    """For each regime, a smooth surface that is the highest at just its own grid points, on a finer grid."""
    own = index == np.arange(index.max() + 1)[:, None, None]
    scores = own.astype(float)
    for _ in range(12):
        scores = gaussian_filter(scores, (0, 0.7, 0.7), mode="nearest")
        rival = np.where(own, 0, scores).max(axis=0)
        lack = np.maximum(rival + 0.08 - (scores * own).sum(axis=0), 0)
        scores += lack * np.where(own, 0.5, -0.5)
    return np.array([zoom(each, max(1, 300 // max(index.shape)), order=1) for each in scores])


def _draw_region(ax: Axes, x: np.ndarray, y: np.ndarray, lead: np.ndarray, parts: list[str], fills: dict) -> None:
    """Fill where `lead` is positive with the first attractor's colour, and stripe it with the others'."""
    region = ax.contourf(x, y, lead.T, [0, np.inf], colors=[fills[parts[0]]], zorder=0.6)
    for i, part in enumerate(parts if parts == [UNDECIDED] else parts[1:]):
        hatch = ".." if part == UNDECIDED else ("//", "\\\\", "--")[i % 3]
        color = INK if part in (UNDECIDED, parts[0]) else fills[part]
        stripes = PathPatch(region.get_paths()[0], fill=False, hatch=hatch, ec=color, lw=0, zorder=0.7)
        if color != INK and hasattr(stripes, "set_hatch_linewidth"):  # from matplotlib 3.10
            stripes.set_hatch_linewidth(4)
        ax.add_artist(stripes)
    ax.add_artist(PathPatch(region.get_paths()[0], fill=False, ec="0.35", lw=0.5, zorder=0.8))


def draw_regimes(ax: Axes, regimes: RegimeMap) -> None:
    axes, orders = zip(*(np.unique(values, return_index=True) for values in regimes.grid.values()), strict=True)
    for axis, name, values in zip("xy", regimes.grid, axes, strict=True):
        parameter_axis(ax, axis, regimes.model, name, values)
    cells = regimes.detailed[np.ix_(*orders)]
    names, index = np.unique(cells, return_inverse=True)
    index = index.reshape(cells.shape)
    parts = [name.split(" or ") for name in names]
    attractors = sorted({part for each in parts for part in each}, key=_rank)
    fills = _fills(ax, attractors)

    edges = [_edges(v, scale == "log") for v, scale in zip(axes, (ax.get_xscale(), ax.get_yscale()), strict=True)]
    colours = ListedColormap([fills[each[0]] for each in parts])
    ax.pcolormesh(*edges, index.T, cmap=colours, vmin=-0.5, vmax=len(names) - 0.5, rasterized=True, zorder=0.5)
    knots = [values if len(values) > 1 else ends for values, ends in zip(axes, edges, strict=True)]
    scores = _scores(np.broadcast_to(index, [len(each) for each in knots]))
    x, y = (zoom(each, size / len(each), order=1) for each, size in zip(knots, scores.shape[1:], strict=True))
    for i, each in enumerate(parts):
        _draw_region(ax, x, y, scores[i] - np.delete(scores, i, axis=0).max(axis=0, initial=-1), each, fills)
    if index.size <= 1000:  # the edges are only as good as the points that were tried
        across, up = np.meshgrid(*axes)
        ax.scatter(across, up, s=1.5, color=INK, alpha=0.3, linewidths=0, zorder=0.9)
    ax.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    ax.grid(False)

    keys = [fill_key(_label(name), fills[name]) for name in attractors]
    if UNDECIDED in attractors:
        keys[attractors.index(UNDECIDED)].set_hatch("..")
    if regimes.bistable.any():
        keys.append(fill_key("bistable: either colour, by the start", "white", hatch="///"))
    legend_above(ax, keys)


def _rank(name: str) -> tuple:
    """Fuller communities first, each from steady to chaotic."""
    who, _, kind = name.rpartition(" ")
    return (1, 0, name, 0) if name in _PLAIN else (0, -who.count(","), who, _KINDS.index(kind))
