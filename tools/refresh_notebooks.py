"""Run notebooks from their .py sources and store the outputs: all of them, or those named."""

import base64
import os
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from jupytext.config import load_jupytext_config
from nbclient import NotebookClient

from ecoepi.files import write_whole

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"
KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def _without_widgets(outputs: list) -> list:
    """An explorer is stored as its picture alone, so it needs no stand-in either."""
    for output in outputs:
        output.get("data", {}).pop(WIDGET, None)
    return [output for output in outputs if "ecoepi-stand-in" not in output.get("data", {}).get("text/html", "")]


def refresh(source: Path) -> None:
    """Store exactly what JupyterLab would save, so that opening the notebook changes nothing.

    That includes the kernel's whole language_info, and the metadata that jupytext adds as it reads a pair.
    """
    config, started = load_jupytext_config(str(source)), time.perf_counter()
    notebook = jupytext.read(source, config=config)
    options = {"store_widget_state": False, "record_timing": False, "coalesce_streams": True}
    NotebookClient(notebook, kernel_name="python3", **options).execute(cwd=source.parent)  # type: ignore[arg-type]
    notebook.metadata = {"kernelspec": KERNEL, "language_info": notebook.metadata.language_info}
    if config:
        config.set_default_format_options(notebook.metadata.setdefault("jupytext", {}), read=True)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change the file on every run
        if "hide-input" in cell.metadata.get("tags", []):  # the book folds by the tag, and JupyterLab by this
            cell.metadata.jupyter = {"source_hidden": True}
        if cell.cell_type == "code":
            cell.outputs = _without_widgets(cell.outputs)
    target = source.with_suffix(".ipynb")
    write_whole(target, nbformat.writes(notebook) + "\n")
    if source.stem == "00_start_here":  # its figure is the README's
        shown = (output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
        picture = next(data["image/png"] for data in shown if "image/png" in data)
        write_whole(NOTEBOOKS.parent / "docs" / "culling.png", base64.b64decode(picture))
    source.touch()  # jupytext takes the newer file of a pair as the source
    print(f"{target.name}: {time.perf_counter() - started:.0f} s, {target.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    os.environ.update(TQDM_DISABLE="1", OPENBLAS_NUM_THREADS="1")
    for path in [Path(name).resolve() for name in sys.argv[1:]] or sorted(NOTEBOOKS.glob("[0-9]*.py"), reverse=True):
        refresh(path.with_suffix(".py"))  # in reverse, because the first notebook reads the others
