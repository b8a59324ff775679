"""Sliders for any model."""

import base64
import keyword
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython.display import display

from ecoepi import markup
from ecoepi.attractors.settling import time_scale
from ecoepi.bifurcation.continuation import checked_span
from ecoepi.errors import ModelError, SolverError, end_time, known_name
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.show.background import Job, Request
from ecoepi.show.canvas import DIAGRAM_SIZE, SIZE, Canvas, DiagramCanvas, lettered, png
from ecoepi.show.endings import describe, is_nonnegative
from ecoepi.show.stand_in import stand_in
from ecoepi.show.style import caption
from ecoepi.solve.simulate import Run, simulate
from ecoepi.steady.equilibria import Equilibria, equilibria

MAX_STEPS = 1_000_000  # about half a second
OUTPUTS = 3001
MOST_STATES = 8  # for a diagram
Ranges = Mapping[str, tuple[float, float]]


def _slider(text: str, value: float, span: tuple[float, float] | None) -> widgets.FloatSlider:
    low, high = span or sorted((0.0, 2 * value or 1.0))
    low, high = min(low, value), max(high, value)
    step = 10.0 ** math.floor(math.log10((high - low) / 1000))
    if value > low:  # the browser rounds a value to its nearest step, so the model's own must lie on one
        step = (value - low) / max(1, round((value - low) / step))
    text = text.replace("$", "＄").replace("\\", "⧵")  # Jupyter would typeset these
    return widgets.FloatSlider(
        value,
        min=low,
        max=high,
        step=step,
        description=text,
        tooltip=text,
        readout_format=".4g",
        layout={"width": "440px"},
    )


def _sliders(sliders: Sequence[widgets.FloatSlider]) -> widgets.Box:
    longest = max((len(slider.description) for slider in sliders), default=0)
    for slider in sliders:
        slider.style.description_width = f"{min(6.6 * longest + 10, 230):.0f}px"
    return _row(sliders)


def _row(children: Sequence[widgets.Widget]) -> widgets.Box:
    return widgets.Box(list(children), layout={"flex_flow": "row wrap", "align_items": "center", "grid_gap": "0 10px"})


def _call(values: dict[str, float]) -> str:
    plain = {name: value for name, value in values.items() if name.isidentifier() and not keyword.iskeyword(name)}
    reserved = {name: value for name, value in values.items() if name not in plain}
    arguments = [f"{name}={value!r}" for name, value in plain.items()]
    if reserved:
        arguments.append(f"**{reserved!r}")
    return f"model.with_params({', '.join(arguments)})"


def _obstacle(model: Model, first: list[str]) -> str:
    """Why this model gets no diagram. Empty if it gets one."""
    if not first:
        return "the model has no parameter"
    if model.system.forced:
        return "the equations depend on t"
    if len(model.states) > MOST_STATES:
        return f"it would be slow with over {MOST_STATES} states, so use ee.bifurcations"
    return ""


def _with_start(model: Model, initial: dict[str, float]) -> tuple[str, dict[str, float]]:
    """The model's text with parameters for these initial values, and those parameters. Totals depend on them."""
    lines, values = str(model).splitlines(), {}
    for name, value in initial.items():
        parameter = f"{name}_at_the_start"
        lines = [line for line in lines if not line.replace(" ", "").startswith(f"{name}(0)=")]
        lines.append(f"{name}(0) = {parameter}; {parameter} = 1")
        values[parameter] = value
    return "\n".join(lines), values


class Explorer(widgets.VBox):
    """`sliders` and `initial` hold a slider for each name. `model`, `run` and `code` follow them.

    Moves are handled at once. During a drag the browser holds back all but the newest move until the kernel
    is idle, so stale ones are never solved. The diagram of the first slider follows from another thread.
    """

    def __init__(
        self,
        model: Model,
        t: float,
        first: list[str],
        plane: list[str],
        log: bool,
        readout: Callable | None,
        ranges: Ranges,
    ) -> None:
        self._base = model
        self._readout = readout
        self._canvas = Canvas(model)
        self._paused = False
        self.sliders = {n: _slider(caption(model, n), v, ranges.get(n)) for n, v in model.params.items()}
        self.initial = {n: _slider(f"{caption(model, n)}(0)", v, None) for n, v in model.initial.items()}
        self.parameter = first[0] if first else None
        self.first_slider = self.sliders[first[0]] if first else None
        obstacle = _obstacle(model, first)
        has_diagram = not obstacle
        self._notes = widgets.HTML(f"No bifurcation diagram: {obstacle}." if obstacle else "")
        self._diagram = DiagramCanvas() if has_diagram else None
        self._job: Job | None = None
        self._drawing = threading.RLock()
        narrow = {"style": {"description_width": "initial"}, "layout": {"width": "auto"}}
        self.time = widgets.FloatText(t, description="end time", style=narrow["style"], layout={"width": "150px"})
        self.log_scale = widgets.Checkbox(log, description="log scale", indent=False, layout={"width": "110px"})
        self._plane = [
            widgets.Dropdown(options=model.states, value=name, description=axis, **narrow)
            for axis, name in zip(("portrait: across", "up"), plane, strict=True)
        ]
        self._shown = widgets.Dropdown(options=model.states, value=plane[1], description="diagram of", **narrow)
        self._shown.layout.display = None if has_diagram else "none"
        self.reset_button = widgets.Button(description="Reset", layout={"width": "80px"})
        self.reset_button.on_click(lambda _: self.reset())
        width = round(100 * SIZE[0])
        height = round(100 * (SIZE[1] + DIAGRAM_SIZE[1] if has_diagram else SIZE[1]))
        self.picture = widgets.Image(format="png", width=width, height=height, layout={"object_fit": "contain"})
        # Fixed heights keep the page still when a message or an equilibrium comes and goes.
        self._words = widgets.HTML(layout={"height": "2.6em", "overflow": "auto"})
        self.message = widgets.HTML(layout={"height": "3.6em", "overflow": "auto"})
        self._table = widgets.HTML(layout={"height": "15em", "overflow": "auto"})
        self._table.add_class("jp-RenderedHTMLCommon")
        self._code = widgets.HTML(layout={"height": "2.6em", "overflow": "auto"})

        settings = [self.time, self.log_scale, *self._plane, self._shown]
        controls = [*self.sliders.values(), *self.initial.values(), *settings]
        self._defaults = {control: control.value for control in controls}
        for control in controls:
            control.observe(self._redraw, "value")
        rest = [slider for name, slider in self.sliders.items() if name not in first]
        folded = {"Other parameters": rest, "Initial state": list(self.initial.values())}
        folded = {title: sliders for title, sliders in folded.items() if sliders}
        super().__init__(
            [
                _sliders([self.sliders[name] for name in first]),
                self._words,
                self.picture,
                _row([*settings, self.reset_button]),
                self.message,
                widgets.Accordion([_sliders(sliders) for sliders in folded.values()], titles=list(folded)),
                self._code,
                self._table,
                self._notes,
            ],
            layout={"max_width": f"{width + 40}px"},
        )
        self.add_class("ecoepi-explorer")
        self.model, self.code, self.sentence = model, "", ""
        self.run: Run | None = None
        self._start: dict[str, float] = {}  # the moved initial values, if they set a conserved total
        self._populations = True  # no state is negative
        self._redraw()

    def reset(self) -> None:
        self._paused = True
        for control, value in self._defaults.items():
            control.value = value
        self._paused = False
        self._redraw()

    def _moved(self, sliders: dict[str, widgets.FloatSlider]) -> dict[str, float]:
        """The values that differ from the model's by more than the browser's rounding."""
        moved = {n: s.value for n, s in sliders.items() if abs(s.value - self._defaults[s]) > 1e-6 * s.step}
        return {name: float(f"{value:.10g}") for name, value in moved.items()}

    def _redraw(self, _: Any = None) -> None:
        if self._paused:
            return
        with self._drawing:
            if self._job:
                self._job.postpone()
            values, initial = self._moved(self.sliders), self._moved(self.initial)
            self.code = _call(values) + (f"  # with initial={initial!r}" if initial else "")
            self._code.value = (
                f'Click to select, then copy: <code style="user-select:all">{markup.escape(self.code)}</code>'
            )
            self._solve(values, initial)
            self._words.value = f'<div style="line-height:1.3"><b>{markup.escape(self.sentence)}</b></div>'
            self._request_diagram(values)
            self._show()

    def _solve(self, values: dict[str, float], initial: dict[str, float]) -> None:
        view = (self._plane[0].value, self._plane[1].value), self.log_scale.value
        points, self.run, self.sentence = Equilibria(), None, ""
        try:
            self.model = self._base.with_params(**values)
            self._start = initial if initial and totals_of(self.model).exact else {}
            points = self._equilibria(values, True)
            times = np.linspace(0, end_time(self.time.value), OUTPUTS)
            self.run = simulate(self.model, times, initial, max_steps=MAX_STEPS)
            self._populations = is_nonnegative(self.run)
            if not self._populations:
                points = self._equilibria(values, False)
            self._upper = self._canvas.draw(self.run, points, *view)
            self.sentence = describe(self.run, points)
            self.message.value = markup.escape(self._readout(self.run)) if self._readout else ""
        except Exception as error:  # an error in a callback would otherwise vanish
            self._upper = self._canvas.draw(None, points, *view)
            style = "border-left:4px solid #d55e00;padding-left:0.6em;line-height:1.4"
            self.message.value = (
                f'<div role="alert" style="{style}">{type(error).__name__}: {markup.escape(error)}</div>'
            )
        self._table.value = points._repr_html_() if points or points.notes or self.run else ""

    def _equilibria(self, values: dict[str, float], nonnegative: bool) -> Equilibria:
        try:
            text, start = _with_start(self._base, self._start)
            return equilibria(Model(text).with_params(**values, **start) if start else self.model, nonnegative)
        except (ModelError, SolverError) as error:
            none = Equilibria()
            none.notes = (f"No equilibria are shown. {error}",)
            return none

    def _request_diagram(self, values: dict[str, float]) -> None:
        if not (self._diagram and self.parameter and self.first_slider):
            return
        text, start = _with_start(self._base, self._start)
        others = {name: value for name, value in values.items() if name != self.parameter}
        span = (self.first_slider.min, self.first_slider.max)
        request = Request(text, others | start, self.parameter, span, self._populations)
        if self._job and self._job.request == request:
            self._job.postpone()
            return
        if self._job:
            self._job.cancelled = True
        self._job = Job(request, self._show)

    def _strips(self) -> list[np.ndarray]:
        if not (self._diagram and self._job and self.first_slider):
            return [self._upper]
        lower = self._diagram.draw(self._job, self.first_slider.value, self._shown.value, self.log_scale.value)
        return [self._upper, lower]

    def _show(self) -> None:
        with self._drawing:
            self.picture.value = png(self._strips())
            if self._job:
                self._notes.value = "<br>".join(map(markup.escape, self._job.notes))

    def snapshot(self) -> tuple[bytes, str]:
        """The picture, once its diagram is up to date, and the sentence."""
        if self._job and not self._job.done:
            self._job.wait()
        self._show()
        return self.picture.value, self.sentence

    def close(self) -> None:
        if job := getattr(self, "_job", None):
            job.cancelled = True
        super().close()

    def __repr__(self) -> str:
        return f"Explorer({', '.join(self._base.states)}; run the notebook for its sliders)"

    def _repr_mimebundle_(self, **options: Any) -> dict:
        """Where no kernel runs, as on GitHub, the picture and its sentence take the widget's place."""
        _, sentence = self.snapshot()
        with self._drawing:
            still = png([lettered(sentence, (SIZE[0], 0.4)), *self._strips()])
        return {**super()._repr_mimebundle_(**options), "image/png": base64.b64encode(still).decode()}

    def _ipython_display_(self) -> None:
        bundle = self._repr_mimebundle_()
        display(bundle, raw=True)
        display({"text/html": stand_in(bundle["image/png"])}, raw=True)


def explore(
    model: Model,
    t: float | None = None,
    *,
    sliders: Sequence[str] | None = None,
    phase: Sequence[str] | None = None,
    log: bool = False,
    readout: Callable[[Run], str] | None = None,
    ranges: Ranges | None = None,
) -> Explorer:
    """A panel of sliders, with the time series, a portrait, the equilibria and the first slider's diagram.

    t: the end time; by default, one that suits the model's rates.
    sliders: the parameters to put on top; by default those with a range. The rest are folded away.
    phase: the two states of the portrait; by default the first and the last.
    readout: turns each run into a line of text under the picture.
    ranges: the ends of some sliders, such as {"K": (1, 5)}, in place of those in the model's text.
    """
    if not isinstance(ranges, Mapping | None):
        raise ModelError(f"Give ranges= by parameter, such as {{'K': (1, 5)}}, not {ranges!r:.60}.")
    spans = dict(model.ranges)
    for name, span in (ranges or {}).items():
        spans[known_name(name, model.params, "parameter")] = checked_span(name, span)
    first = [known_name(name, model.params, "parameter") for name in sliders or spans or list(model.params)[:6]]
    plane = [known_name(name, model.states, "state") for name in phase or (model.states[0], model.states[-1])]
    if len(plane) != 2:
        raise ModelError(f"phase= takes two states, not {len(plane)}.")
    if t is None:
        t = 100 if model.system.forced else float(f"{100 * time_scale(model, model.start):.0e}")
    return Explorer(model, end_time(t), first, plane, log, readout, spans)
