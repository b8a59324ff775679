"""Charts in two parameters."""

import textwrap
from itertools import cycle, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator
from scipy import ndimage

from ecoepi.bifurcation.chart import Chart, stretches
from ecoepi.bifurcation.continuation import SPAN
from ecoepi.bifurcation.regions import PIXELS, walls
from ecoepi.show.style import INK, fill_key, label_of, legend_above, literal

# Pale enough to write on, and unlike the three colours that mean populations.
_FILLS = ["#dcd0ea", "#d5dfb4", "#b9b4d9", "#a9d3cd", "#d9c27a", "#c9d0d9", "#c7a9c0", "#b3c48c", "#9fbbd9"]
_BY_WORDS = {"disease dies out": "#cfe6f0", "predator dies out": "#f0cfae", "disease and predator die out": "#e8e8e8"}
_ALL_PRESENT, _NONE_STABLE, _EXTINCT, _UNSETTLED = "#f7edb8", "#f2c4cd", "#bdbdbd", "#ffffff"
_LINES: dict[str, dict[str, Any]] = {
    "Hopf": {"color": "#8c1d40", "lw": 1.9},
    "subcritical Hopf": {"color": "#8c1d40", "lw": 1.9, "dashes": (3, 1.2)},
    "fold": {"color": "#332288", "lw": 1.9, "dashes": (6, 1, 1, 1)},
    "branch point": {"color": INK, "lw": 1.2},
    "equilibrium ends": {"color": INK, "lw": 1.2, "dashes": (4, 2)},
    "on an unstable equilibrium": {"color": "0.5", "lw": 0.7, "dashes": (1.5, 2.5), "zorder": 1.5},
}
_POINTS = {"cusp": ("^", "cusp"), "bogdanov-takens": ("s", "Bogdanov-Takens"), "bautin": ("o", "Bautin")}


def _draw_curves(ax: Axes, chart: Chart) -> list[Line2D]:
    keys = {}
    for curve in chart.curves:
        values = np.transpose([*curve.values.values()])
        leads = curve.changes_stability
        label = {"hopf": "Hopf", "fold": "fold", "branch": "branch point"}[curve.kind]
        parts = {
            label: leads & ndimage.binary_dilation(~curve.subcritical),
            "subcritical Hopf": leads & curve.subcritical,
            "on an unstable equilibrium": ndimage.binary_dilation(~leads),
        }
        for label, chosen in parts.items():
            for line in stretches(values, chosen):
                (keys[label],) = ax.plot(*line.T, label=label, **_LINES[label])
    for line in chart.limits:
        label = "equilibrium ends"
        (keys[label],) = ax.plot(*chart.box.values(line).T, label=label, **_LINES[label])
    markers = {}
    for point in chart.points:
        marker, label = _POINTS[point.kind]
        (markers[label],) = ax.plot(*point.values.values(), marker, color=INK, mfc="white", ms=6, zorder=5, label=label)
    return [keys[label] for label in _LINES if label in keys] + list(markers.values())


def _write_inside(ax: Axes, name: str, region: np.ndarray, clear: np.ndarray) -> bool:
    """Write a name in a region of pixels if it fits: by preference level, with a wide margin, and on no line."""
    text = ax.text(0, 0, "", transform=ax.transAxes, ha="center", va="center", color=INK, fontsize=10, in_layout=False)
    name = name.replace(" equilibria)", "\N{NO-BREAK SPACE}equilibria)")
    rooms = [ndimage.minimum_filter(room, 5)[2::4, 2::4] for room in (region & clear, region)]
    for room, angle, margin, width in product(rooms, (0, 90), (24, 6), (30, 18, 11)):
        text.set(text=literal(textwrap.fill(name, width, break_long_words=False)), rotation=angle)
        size = (text.get_window_extent().size + margin * ax.figure.dpi / 100) / ax.bbox.size * len(room)
        fits = ndimage.minimum_filter(room, size.astype(int), mode="constant")
        if fits.any():
            depth = ndimage.gaussian_filter(ndimage.distance_transform_edt(fits), 8) * fits
            text.set_position(tuple((np.array(np.unravel_index(depth.argmax(), depth.shape)) + 0.5) / len(room)))
            return True
    text.remove()
    return False


def draw_chart(ax: Axes, chart: Chart) -> None:
    """Each outcome is named in its region, or in the legend if there is no room."""
    box = chart.box
    for axis, (name, span), log in zip("xy", box.spans.items(), box.log, strict=True):
        label = label_of(chart.model, name)
        ax.set(**{f"{axis}scale": "log" if log else "linear", f"{axis}lim": span, f"{axis}label": label})
        side = getattr(ax, f"{axis}axis")
        if log and span[0] >= 1e-4 and span[1] <= 1e5:
            side.set_major_locator(LogLocator(subs=(1, 3) if span[1] <= 1e3 * span[0] else (1,)))
            side.set_major_formatter("{x:g}")
        if log:
            side.set_minor_formatter("")
    ax.grid(False)
    ax.spines[:].set_visible(True)
    if keys := _draw_curves(ax, chart):
        legend_above(ax, keys)
    ax.figure.canvas.draw()  # the layout decides how much room a name has

    x, y = box.values(np.linspace([0, 0], [SPAN, SPAN], PIXELS)).T
    lines = [np.asarray(line.get_xydata()) for line in ax.lines]
    clear = ~walls(box.place(line) for line in lines if len(line) > 1)
    # Charts in one figure share their legend, so they must share their colours.
    taken = {
        fill.get_gid(): to_hex(tuple(np.ravel(fill.get_facecolor())))
        for panel in ax.figure.axes
        for fill in panel.collections
        if fill.get_gid()
    }
    spare = cycle([fill for fill in _FILLS if fill not in taken.values()] or _FILLS)
    fixed: dict = {None: _UNSETTLED, (): _NONE_STABLE, ((),): _EXTINCT, (chart.model.states,): _ALL_PRESENT}
    for name, stable in {region.name: region.stable for region in chart.regions}.items():
        color = fixed.get(stable) or _BY_WORDS.get(name) or taken.get(name) or next(spare)
        parts = [chart.pixels == i for i, region in enumerate(chart.regions) if region.name == name]
        smooth = ndimage.uniform_filter(np.sum(parts, axis=0, dtype=float), 3)
        ax.contourf(x, y, smooth.T, [0.4, 2], colors=[color], zorder=0).set_gid(name)
        written = [_write_inside(ax, name, part, clear) for part in parts]
        if not any(written):
            legend_above(ax, [fill_key(literal(textwrap.fill(name, 60)), color)])
