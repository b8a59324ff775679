import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # every cell is in the page, to be checked
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
}


@pytest.fixture(scope="session")
def notebooks(tmp_path_factory):
    """A copy of the notebooks' folder, in a project of its own."""
    project = tmp_path_factory.mktemp("project")
    shutil.copy(ROOT / "pyproject.toml", project)
    folder = shutil.copytree(ROOT / "notebooks", project / "notebooks")
    for source in folder.glob("*.py"):
        source.touch()  # as after `make notebooks`
    return folder


@pytest.fixture(scope="session")
def lab(tmp_path_factory, notebooks):
    """JupyterLab on loopback, serving that copy. Yields a function from a path to its URL."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex(16)
    for name, values in SETTINGS.items():
        path = home / "config" / "lab" / "user-settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = {f"JUPYTER_{kind.upper()}_DIR": str(home / kind) for kind in ("config", "data", "runtime")}
    command = [
        sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly", f"--IdentityProvider.token={token}",
        f"--config={ROOT / 'tools' / 'jupyter_config.py'}",
    ]  # fmt: skip
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=notebooks.parent, env=os.environ | folders, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while not (started := [f for f in (home / "runtime").glob("jpserver-*.json") if f.stat().st_size]):
            assert server.poll() is None and time.monotonic() < deadline, (home / "log").read_text()
            time.sleep(0.2)
        time.sleep(1)
        address = json.loads(started[0].read_text())["url"]
        yield lambda path: f"{address}lab/workspaces/{secrets.token_hex(4)}/tree/{path}?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:  # Jupyter Server never stops if it is told to while a kernel is starting
            server.kill()  # its kernels end with it
            server.wait()


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.fail("Chromium is not installed. Install it, or set CHROMIUM to the path of a Chrome.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1400, "height": 1100})
    context.set_default_timeout(120_000)
    yield context.new_page()
    context.close()
