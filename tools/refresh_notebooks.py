"""Run notebooks from their .py sources and store the outputs: all of them, or those named."""

import base64
import os
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

from ecoepi.files import write_whole

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(source: Path) -> None:
    notebook, started = jupytext.read(source), time.perf_counter()
    client = NotebookClient(notebook, kernel_name="python3", store_widget_state=False, coalesce_streams=True)
    client.execute(cwd=source.parent)
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change the file on every run
        cell.metadata = {key: value for key, value in cell.metadata.items() if key == "tags"}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET, None)  # without a kernel, its picture is shown instead
    target = source.with_suffix(".ipynb")
    write_whole(target, nbformat.writes(notebook) + "\n")
    if source.stem == "00_start_here":  # its figure is the README's
        shown = (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
        picture = next(data["image/png"] for data in shown if "image/png" in data)
        write_whole(NOTEBOOKS.parent / "docs" / "culling.png", base64.b64decode(picture))
    source.touch()  # jupytext takes the newer file of a pair as the source
    print(f"{target.name}: {time.perf_counter() - started:.0f} s, {target.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    os.environ["TQDM_DISABLE"] = "1"
    for path in [Path(name).resolve() for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("[0-9]*.py"), reverse=True):
        refresh(path.with_suffix(".py"))  # in reverse, because the first notebook reads the others
