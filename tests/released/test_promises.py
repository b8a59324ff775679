"""What was written against a release, or stored by it, still works. The files in version1 came from 4b480c9."""

import pickle
import re
from pathlib import Path

import pytest
import sympy as sp

import ecoepi as ee

STORED = Path(__file__).parent / "version1"


def test_the_released_examples_print_what_they_said(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", (STORED / "interface.md").read_text("utf-8"), re.S))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\) +# (.*)", code)


@pytest.mark.parametrize("path", sorted(STORED.glob("*.txt")), ids=lambda path: path.stem)
def test_a_stored_text_and_its_pickle_open_whole(path):
    read = ee.Model.from_file(path)
    unpickled = pickle.loads((STORED / "models.pickle").read_bytes())[path.stem]
    assert read == unpickled
    assert str(read) == str(unpickled) == path.read_text("utf-8")


def test_a_stored_model_keeps_its_meaning():
    model = ee.Model.from_file(STORED / "every_statement.txt")
    assert dict(model.params) == {"K": 4.25, "r": 1 / 3, "a": 1, "β": 0.5, "d": 0.1, "τ": 1, "q": 0}
    assert dict(model.initial) == {"N": 2.125, "P": 1}
    assert dict(model.ranges) == {"K": (1, 10)}
    assert model.labels["N"] == "prey, $5 <b>"
    t, tau, a, beta, d, P = sp.symbols("t τ a β d P")
    prey, predator = (sp.Function(name)(t - tau) for name in "NP")
    assert model.equations["P"] == beta * a * prey**2 / (1 + prey**2) * predator - d * P
