"""Sliders for any model."""

import base64
import keyword
import math
from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np

from ecoepi import markup
from ecoepi.attractors.cycles import time_scale
from ecoepi.errors import ModelError, SolverError, end_time, known_name
from ecoepi.model.model import Model
from ecoepi.show.canvas import SIZE, Canvas
from ecoepi.show.style import caption
from ecoepi.solve.rates import rates_of
from ecoepi.solve.simulate import Run, simulate
from ecoepi.steady.equilibria import Equilibria, equilibria

MAX_STEPS = 1_000_000  # about half a second
OUTPUTS = 3001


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
    arguments = [f"{name}={value!r}" for name, value in plain.items()] + [f"**{reserved!r}"] * bool(reserved)
    return f"model.with_params({', '.join(arguments)})"


class Explorer(widgets.VBox):
    """`sliders` and `initial` hold a slider for each name. `model`, `run` and `code` follow them.

    Moves are handled at once. During a drag the browser holds back all but the newest move until the kernel
    is idle, so stale ones are never solved.
    """

    def __init__(
        self, model: Model, t: float, first: list[str], plane: list[str], log: bool, readout: Callable | None
    ) -> None:
        self._base, self._readout, self._canvas, self._paused = model, readout, Canvas(model), False
        self.sliders = {n: _slider(caption(model, n), v, model.ranges.get(n)) for n, v in model.params.items()}
        self.initial = {n: _slider(f"{caption(model, n)}(0)", v, None) for n, v in model.initial.items()}
        narrow = {"style": {"description_width": "initial"}, "layout": {"width": "auto"}}
        self.time = widgets.FloatText(t, description="end time", style=narrow["style"], layout={"width": "150px"})
        self.log_scale = widgets.Checkbox(log, description="log scale", indent=False, layout={"width": "110px"})
        self._plane = [
            widgets.Dropdown(options=model.states, value=name, description=axis, **narrow)
            for axis, name in zip(("portrait: across", "up"), plane, strict=True)
        ]
        self.reset_button = widgets.Button(description="Reset", layout={"width": "80px"})
        self.reset_button.on_click(lambda _: self.reset())
        width, height = (round(100 * inches) for inches in SIZE)
        self.picture = widgets.Image(format="png", width=width, height=height, layout={"object_fit": "contain"})
        # Fixed heights keep the page still when a message or an equilibrium comes and goes.
        self.message = widgets.HTML(layout={"height": "3.6em", "overflow": "auto"})
        self._table = widgets.HTML(layout={"height": "15em", "overflow": "auto"})
        self._table.add_class("jp-RenderedHTMLCommon")
        self._code = widgets.HTML(layout={"height": "2.6em", "overflow": "auto"})

        controls = [*self.sliders.values(), *self.initial.values(), self.time, self.log_scale, *self._plane]
        self._defaults = {control: control.value for control in controls}
        for control in controls:
            control.observe(self._redraw, "value")
        rest = [slider for name, slider in self.sliders.items() if name not in first]
        folded = {"Other parameters": rest, "Initial state": list(self.initial.values())}
        folded = {title: sliders for title, sliders in folded.items() if sliders}
        super().__init__(
            [
                _sliders([self.sliders[name] for name in first]),
                self.picture,
                _row([self.time, self.log_scale, *self._plane, self.reset_button]),
                self.message,
                widgets.Accordion([_sliders(sliders) for sliders in folded.values()], titles=list(folded)),
                self._code,
                self._table,
            ],
            layout={"max_width": f"{width + 40}px"},
        )
        self.add_class("ecoepi-explorer")
        self.model, self.code = model, ""
        self.run: Run | None = None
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
        values, initial = self._moved(self.sliders), self._moved(self.initial)
        self.code = _call(values) + f"  # with initial={initial!r}" * bool(initial)
        self._code.value = (
            f'Click to select, then copy: <code style="user-select:all">{markup.escape(self.code)}</code>'
        )
        view = (self._plane[0].value, self._plane[1].value), self.log_scale.value
        points, self.run = Equilibria(), None
        try:
            self.model = self._base.with_params(**values)
            points = self._equilibria(True)
            self.run = simulate(
                self.model, np.linspace(0, end_time(self.time.value), OUTPUTS), initial, max_steps=MAX_STEPS
            )
            if any(self.run[name].min() < 0 for name in self.model.states):  # these are not populations
                points = self._equilibria(False)
            self.picture.value = self._canvas.draw(self.run, points, *view)
            self.message.value = markup.escape(self._readout(self.run)) if self._readout else ""
        except Exception as error:  # an error in a callback would otherwise vanish
            self.picture.value = self._canvas.draw(None, points, *view)
            style = "border-left:4px solid #d55e00;padding-left:0.6em;line-height:1.4"
            self.message.value = (
                f'<div role="alert" style="{style}">{type(error).__name__}: {markup.escape(error)}</div>'
            )
        self._table.value = points._repr_html_() if points or points.notes or self.run else ""

    def _equilibria(self, nonnegative: bool) -> Equilibria:
        try:
            return equilibria(self.model, nonnegative)
        except (ModelError, SolverError) as error:
            none = Equilibria()
            none.notes = (f"No equilibria are shown. {error}",)
            return none

    def __repr__(self) -> str:
        return f"Explorer({', '.join(self._base.states)}; run the notebook for its sliders)"

    def _repr_mimebundle_(self, **options: Any) -> dict:
        """Where no kernel runs, as on GitHub, the picture stands in for the widget."""
        return {**super()._repr_mimebundle_(**options), "image/png": base64.b64encode(self.picture.value).decode()}


def explore(
    model: Model,
    t: float | None = None,
    *,
    sliders: Sequence[str] | None = None,
    phase: Sequence[str] | None = None,
    log: bool = False,
    readout: Callable[[Run], str] | None = None,
) -> Explorer:
    """A panel of sliders, with the time series, a phase portrait and the equilibria.

    t: the end time; by default, one that suits the model's rates.
    sliders: the parameters to put on top; by default those with a range. The rest are folded away.
    phase: the two states of the portrait; by default the first and the last.
    readout: turns each run into a line of text under the picture.
    """
    first = [known_name(name, model.params, "parameter") for name in sliders or model.ranges or list(model.params)[:6]]
    plane = [known_name(name, model.states, "state") for name in phase or (model.states[0], model.states[-1])]
    if len(plane) != 2:
        raise ModelError(f"phase= takes two states, not {len(plane)}.")
    if t is None:
        t = 100 if rates_of(model.system).forced else float(f"{100 * time_scale(model, model.start):.0e}")
    return Explorer(model, end_time(t), first, plane, log, readout)
