"""A page has no kernel, so a slider through stored frames stands in for a notebook's explorer."""

import contextlib
import html
import io
from pathlib import Path
from typing import Any

import numpy as np
from nbformat import NotebookNode
from PIL import Image

from ecoepi.markup import escape

FRAMES = 25


def live_panel(cells: list[NotebookNode], folder: Path) -> Any:
    """Run a notebook's cells, the last of which makes `panel`."""
    namespace: dict[str, Any] = {"display": lambda *shown: None}
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        for cell in cells:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
    return namespace["panel"]


def stand_in(panel: Any, pictures: Path) -> str:
    """The slider's HTML, for a page beside the folder `pictures`. It starts at the notebook's own value."""
    slider = panel.first_slider
    values = np.linspace(slider.min, slider.max, FRAMES).tolist()
    start = int(np.argmin(np.abs(np.subtract(values, slider.value))))
    values[start] = slider.value
    settings = [html.escape(f"{slider.description} = {value:.4g}") for value in values]
    pictures.mkdir(parents=True)
    frames = []
    for number, (value, setting) in enumerate(zip(values, settings, strict=True)):
        slider.value = value
        png, sentence = panel.snapshot()
        picture = Image.open(io.BytesIO(png))
        picture.save(pictures / f"{number}.webp", quality=90)
        hidden = "" if number == start else "hidden"
        frames.append(
            f'<div class="frame" data-setting="{setting}" {hidden}>'
            f'<img src="{pictures.name}/{number}.webp" alt="The populations at {setting}" '
            f'width="{picture.width}" height="{picture.height}">'
            f'<div class="words"><p>{escape(sentence)}</p>{panel.message.value}</div></div>'
        )
    return (
        f'<div class="ecoepi-frames"><label><output>{settings[start]}</output>'
        f'<input type="range" max="{FRAMES - 1}" value="{start}" autocomplete="off"></label>{"".join(frames)}'
        "<p><small>These frames are stored. Run the notebook to move every parameter.</small></p></div>"
    )


def replace_explorer(notebook: NotebookNode, folder: Path, pictures: Path) -> None:
    for number, cell in enumerate(notebook.cells):
        for output in cell.get("outputs", []):
            if output.get("data", {}).get("text/plain", "").startswith("Explorer("):
                panel = live_panel(notebook.cells[: number + 1], folder)
                if panel.first_slider is not None:
                    output.data = {"text/html": stand_in(panel, pictures.with_name(f"{pictures.name}-{number}"))}
                panel.close()
