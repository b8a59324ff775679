"""Settings for JupyterLab: `jupyter lab --config tools/jupyter_config.py`."""

import json
from pathlib import Path
from typing import Any


def leave_no_trace_of_reading(model: dict, path: str, contents_manager: Any, **_: Any) -> None:
    """JupyterLab notes in a notebook the reader's version of Python, and each cell that they unfold. Save neither."""
    if model["type"] != "notebook":
        return
    for cell in model["content"]["cells"]:
        if "hide-input" in cell["metadata"].get("tags", []):
            cell["metadata"].setdefault("jupyter", {})["source_hidden"] = True
    file, metadata = Path(contents_manager.root_dir, path.strip("/")), model["content"]["metadata"]
    if file.exists():
        stored = json.loads(file.read_bytes())["metadata"].get("language_info", {})
        if stored.get("name") == metadata.get("language_info", {}).get("name") == "python":
            metadata["language_info"] = stored


c = get_config()  # type: ignore[name-defined]  # noqa: F821
c.ContentsManager.pre_save_hook = leave_no_trace_of_reading
