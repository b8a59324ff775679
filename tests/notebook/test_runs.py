"""Each paper's notebook as a script: as it is, and with an equation spoiled."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = sorted((ROOT / "notebooks").glob("0[1-5]_*.py"))
ONE_THREAD = dict.fromkeys(["NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
SPOILINGS = {
    "chattopadhyay": ("+ h*U", "+ k*U"),
    "bairagi": ("- q2*E*I", "- q1*E*I"),
    "wuhaib": ("- q*I", "- 2*q*I"),
    "lu": ("- c*I", "- 2*c*I"),
    "al_themairi": ("- m*Z*X", "- 2*m*Z*X"),
}


def run(folder, *arguments):
    command = [sys.executable, Path(__file__).with_name("runner.py"), *arguments]
    return subprocess.run(command, cwd=folder, env=os.environ | ONE_THREAD, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.stem)
def test_one_thread_and_another_folder_give_the_same_verdicts_and_working_sliders(source, tmp_path):
    result = run(tmp_path, source)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.stem)
def test_a_spoiled_equation_fails_its_notebook(source, tmp_path):
    paper = source.stem.split("_", 1)[1]
    result = run(tmp_path, source, paper, *SPOILINGS[paper])
    assert re.search(r"(?m)^AssertionError", result.stderr), result.stderr
