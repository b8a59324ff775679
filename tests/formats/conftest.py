import shutil
import subprocess

import numpy as np
import pytest


@pytest.fixture
def xppaut(tmp_path):
    """Run .ode text in the real XPPAUT. The columns are the time and then the states."""
    if not shutil.which("xppaut"):
        pytest.skip("xppaut is not installed")

    def run(text):
        (tmp_path / "run.ode").write_text(text, encoding="utf-8")
        output = tmp_path / "output.dat"
        output.unlink(missing_ok=True)
        done = subprocess.run(["xppaut", "run.ode", "-silent"], cwd=tmp_path, capture_output=True, timeout=120)
        assert output.exists(), done.stdout[-500:]
        return np.loadtxt(output, ndmin=2)

    return run
