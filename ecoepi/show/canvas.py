"""The explorer's picture: two figures, one above the other, in which a move redraws only the curves and a marker."""

import io
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from ecoepi.model.model import Model
from ecoepi.show.background import Job
from ecoepi.show.figures import plot
from ecoepi.show.nullclines import Limits, Window, nullcline_label
from ecoepi.show.style import INK, PALETTE, colors, figure, label_of, legend_above, literal
from ecoepi.solve.simulate import Run
from ecoepi.steady.equilibria import Equilibrium

SIZE = (9.0, 3.2)
DIAGRAM_SIZE = (9.0, 3.8)
HIGHLIGHT = "#f0d00090"  # a clear yellow, which no branch has


def steady_limits(values: np.ndarray, old: Limits | None) -> Limits:
    """The old limits while the values fit them and fill a fair share; otherwise new ones, with room to spare."""
    values = values[np.isfinite(values)]
    low, high = min(values.min(initial=0), 0), max(values.max(initial=0), 0)
    if old and old[0] <= low and high <= old[1] and (high - low > (old[1] - old[0]) / 5 or high == low):
        return old
    size = (high - low) or 1.0
    return low - size * (0.3 if low else 0.04), high + size * 0.3


def png(strips: Sequence[np.ndarray]) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(np.vstack(strips)).convert("RGB").save(buffer, "png", compress_level=1)
    return buffer.getvalue()


def lettered(text: str, size: tuple[float, float], color: str = INK) -> np.ndarray:
    """The pixels of a strip that holds only this text."""
    fig, ax = figure(size=size)
    ax.remove()
    fig.text(0.5, 0.5, literal(textwrap.fill(text, 115)), color=color, ha="center", va="center")
    canvas = FigureCanvasAgg(fig)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


class DiagramCanvas:
    """The last finished diagram, with a marker at the present value. It is veiled while a newer one is on its way."""

    def __init__(self) -> None:
        self._view: tuple = ()
        self._waiting = lettered("Computing the bifurcation diagram…", DIAGRAM_SIZE, "0.4")
        self._stale = lettered("Out of date: computing the new diagram…", DIAGRAM_SIZE)

    def draw(self, job: Job, value: float, state: str, log: bool) -> np.ndarray:
        current = job.done  # read once, since another thread sets it
        if not current and not self._view:
            return self._waiting
        shown = job if current else self._view[0]
        if (shown, state, log) != self._view:
            self._view = (shown, state, log)
            self._render(shown, state, log)
        if shown.diagram is None:
            return self._failure if current else self._waiting
        self._canvas.restore_region(self._background)
        self.marker.set_xdata([value, value])
        self._canvas.figure.draw_artist(self.marker)
        pixels = np.asarray(self._canvas.buffer_rgba())
        return pixels if current else np.minimum(pixels // 4 + 192, self._stale)

    def _render(self, job: Job, state: str, log: bool) -> None:
        if job.diagram is None:
            self._failure = lettered(f"No bifurcation diagram. {job.failure}", DIAGRAM_SIZE, "0.4")
            return
        fig, ax = figure(size=DIAGRAM_SIZE)
        plot(job.diagram, state, log=log and job.request.nonnegative, cycles=job.has_cycles, ax=ax)
        look = {"color": HIGHLIGHT, "lw": 5, "marker": "v", "mfc": INK, "mec": INK, "markevery": [1], "clip_on": False}
        self.marker = ax.axvline(job.diagram.span[0], label="you are here", **look)
        legend_above(ax, [self.marker])
        self.marker.set_animated(True)
        self._canvas = FigureCanvasAgg(fig)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(fig.bbox)


class Canvas:
    """The time series and the portrait."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.figure, (self.series, self.phase) = figure(1, 2, SIZE)
        self.lines = [
            self.series.plot([], [], color=color, lw=1.2, label=label_of(model, name), animated=True)[0]
            for name, color in colors(model).items()
        ]
        (self.orbit,) = self.phase.plot([], [], color=PALETTE[3], lw=0.9, animated=True)
        (self.stable,) = self.phase.plot([], [], "o", color=INK, label="stable", animated=True)
        (self.others,) = self.phase.plot([], [], "o", color=INK, mfc="none", label="not stable", animated=True)
        self.nullclines = {
            name: self.phase.plot([], [], "--", color=color, lw=1.1, animated=True)[0]
            for name, color in colors(model).items()
            if len(model.states) == 2 and not model.system.forced
        }
        for name, line in self.nullclines.items():
            line.set_label(literal(nullcline_label(model, name)))
        legend_above(self.series, [*self.lines[:8], self.stable, self.others, *self.nullclines.values()])
        legend = self.figure.legends[0]
        for key in legend.legend_handles:
            key.set_animated(False)  # type: ignore[union-attr]
        self.figure.set_layout_engine("none")  # fixed margins, so that the panels never shift
        top = legend.get_window_extent().y0 / self.figure.bbox.height - 0.04
        self.series.set_position((0.08, 0.15, 0.5, top - 0.15))
        self.phase.set_position((0.67, 0.15, 0.31, top - 0.15))
        self._canvas = FigureCanvasAgg(self.figure)
        self._view: tuple = ()
        self._limits: list[Limits | None] = [None] * 3
        self._background: object = None

    def draw(self, run: Run | None, points: Sequence[Equilibrium], plane: tuple[str, str], log: bool) -> np.ndarray:
        """The pixels of the run, or of empty axes if there is none."""
        if run is not None:
            self._place(run, points, plane, log)
            self._place_nullclines(run.model, plane, log)
        if self._background is None:
            self._canvas.draw()
            self._background = self._canvas.copy_from_bbox(self.figure.bbox)
        self._canvas.restore_region(self._background)
        if run is not None:
            for artist in [*self.lines, *self.nullclines.values(), self.orbit, self.stable, self.others]:
                self.figure.draw_artist(artist)
        return np.asarray(self._canvas.buffer_rgba())

    def _place_nullclines(self, model: Model, plane: tuple[str, str], log: bool) -> None:
        for name, line in self.nullclines.items():
            if plane[0] == plane[1]:
                line.set_data([], [])
                continue
            limits = np.array([self.phase.get_xlim(), self.phase.get_ylim()])
            across, up = 10 ** limits.clip(-300, 300) if log else limits
            curve = Window(model, plane, across, up, log).nullcline(plane.index(name))
            line.set_data(*(np.log10(curve) if log else curve))

    def _place(self, run: Run, points: Sequence[Equilibrium], plane: tuple[str, str], log: bool) -> None:
        curves = {name: run.log10(name) if log else run[name] for name in self.model.states}
        for line, values in zip(self.lines, curves.values(), strict=True):
            line.set_data(run.t, values)
        x, y = (curves[name] for name in plane)
        lone = plane[0] == plane[1]  # one state is drawn against its rate
        if lone:
            y = np.gradient(np.nan_to_num(x, neginf=0), run.t)
        self.orbit.set_data(x, y)
        for marks, stable in ((self.stable, True), (self.others, False)):
            spots = np.array([[p.state[name] for name in plane] for p in points if p.stable == stable]).reshape(-1, 2)
            if log:
                spots = np.log10(spots, where=spots > 0, out=np.full_like(spots, np.nan))
            if lone:
                spots[:, 1] = 0.0
            marks.set_data(*spots.T)

        view = (run.t[-1], plane, log)
        old = self._limits if view[1:] == self._view[1:] else [None] * 3
        limits = list(map(steady_limits, (np.concatenate(list(curves.values())), x, y), old))
        if (view, limits) != (self._view, self._limits):
            self._view, self._limits, self._background = view, list(limits), None
            scale = "log₁₀ " if log else ""
            across, up = (scale + label_of(self.model, name) for name in plane)
            quantity = "value" if limits[0][0] < -0.1 * limits[0][1] and not log else "density"
            self.series.set(xlim=(0, run.t[-1]), ylim=limits[0], xlabel="time t", ylabel=scale + quantity)
            self.phase.set(xlim=limits[1], ylim=limits[2], xlabel=across, ylabel="rate of change" if lone else up)
            for ax in (self.series, self.phase):
                ax.ticklabel_format(scilimits=(-3, 5))
                ax.locator_params(nbins=6)
