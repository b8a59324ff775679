"""What nbval does not check: the pairs, the stored outputs, the explorers and the README."""

import base64
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import jupytext
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "notebooks"
NAMES = sorted({path.stem for path in FOLDER.glob("[0-9]*")})
PAPERS = [name for name in NAMES if name[:2] not in ("00", "06")]


def stored(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def outputs(name):
    return [output for cell in stored(name).cells for output in cell.get("outputs", [])]


def verdicts(name):
    texts = (output.get("data", {}).get("text/plain", "") for output in outputs(name))
    return dict(match.groups() for text in texts if (match := re.match(r"\[(\w+)\] (\w+)", text)))


@pytest.mark.parametrize("name", NAMES)
def test_the_pair_has_not_drifted(name):
    source, notebook = jupytext.read(FOLDER / f"{name}.py"), stored(name)
    assert [(c.cell_type, c.source) for c in source.cells] == [(c.cell_type, c.source) for c in notebook.cells]


@pytest.mark.parametrize("name", NAMES)
def test_it_reads_without_a_kernel(name):
    counts = [cell.execution_count for cell in stored(name).cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1)), "run `make notebooks`"
    assert (FOLDER / f"{name}.ipynb").stat().st_size < 2_000_000
    for output in outputs(name):
        assert output.output_type != "error"
        assert output.get("name") != "stderr"
        data = output.get("data", {})
        assert not any("widget" in kind for kind in data), "run `make notebooks`"
        assert "image/png" in data or not data.get("text/plain", "").startswith(("<Figure", "Explorer"))


@pytest.mark.parametrize("name", NAMES[1:])
def test_every_slider_at_both_ends_gives_a_picture_or_a_clear_message(name):
    code = [cell.source for cell in stored(name).cells if cell.cell_type == "code"]
    (last,) = (i for i, source in enumerate(code) if "ee.explore(" in source)
    namespace = {"display": lambda *shown: None}
    exec("\n".join(code[: last + 1]), namespace)
    panel = namespace["panel"]
    assert not panel.message.value.count("Error")
    for slider in [*panel.sliders.values(), *panel.initial.values()]:
        usual = slider.value
        for end in {slider.min, slider.max} - {usual}:
            before, slider.value = panel.run, end
            if panel.run is None:
                assert re.search(r"(Model|Solver)Error: \w", panel.message.value), slider.description
            else:
                assert panel.run is not before
                assert "Error" not in panel.message.value, slider.description
                assert panel.picture.value[:4] == b"\x89PNG"
        slider.value = usual


@pytest.mark.parametrize("name", NAMES)
def test_one_thread_and_another_folder_give_the_same_verdicts(name, tmp_path):
    script = """
import runpy, sys
card = runpy.run_path(sys.argv[1], {"display": lambda *shown: None}).get("card")
print("VERDICTS", *(f"{claim.id}={claim.verdict}" for claim in (card.claims.values() if card else ())))
"""
    alone = os.environ | dict.fromkeys(["NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    printed = subprocess.check_output(
        [sys.executable, "-c", script, FOLDER / f"{name}.py"], cwd=tmp_path, env=alone, text=True
    )
    assert dict(pair.split("=") for pair in printed.split("VERDICTS")[1].split()) == verdicts(name)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "S′ = μ − β·S·I − μ·S\ndE/dt = β×S×I − [σ + μ]·E\nI’(t) = σ·E(t) − (γ + μ)·I\n"
            "β = 1 in [0.1, 2]; σ = 1/2; γ = 0.3; μ = 10⁻¹\nS(0) = 1, E(0) = 0, I(0) = 0.01",
            ["E, I invading", "2.0833333", "branch 0.48"],
        ),
        ("N' = r*N*(1 - N(t - 1)); r = 1; N(0) = 0.1", ["hopf 1.5708"]),
        ("x' = x*(1 + sin(t) - x); x(0) = 1", ["can only be simulated"]),
        (
            "S' = -b*S*I; I' = b*S*I - I/4; R' = I/4; b = 1; S(0) = 1; I(0) = 0.01; R(0) = 0",
            ["continuum", "I invading"],
        ),
    ],
    ids=["pasted SEIR", "delay", "seasons", "SIR"],
)
def test_the_template_takes_another_model(text, expected, capsys):
    source = (FOLDER / "06_your_own_model.py").read_text(encoding="utf-8")
    namespace = {"display": lambda *shown: print(*map(repr, shown))}
    exec(re.sub(r'(?s)""".*?"""', lambda _: repr(text), source, count=1), namespace)
    printed = capsys.readouterr().out
    assert [words for words in expected if words not in printed] == []
    assert namespace["panel"].run is not None


def test_the_readme_tells_the_truth():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    kinds = ("holds", "corrected", "fails", "vacuous", "open")
    every = {claim: verdict for name in PAPERS for claim, verdict in verdicts(name).items()}
    for name, found in [*((f"{name}.ipynb)", verdicts(name)) for name in PAPERS), ("All", every)]:
        counts = Counter(found.values())
        assert f"{name} | {' | '.join(str(counts[kind]) for kind in kinds)} |" in readme
    assert f"{len(every)} claims" in readme
    findings = re.findall(r"\[(\w+) (\w+)\]\(notebooks/", readme)
    assert len(findings) >= 3
    picture = next(o.data["image/png"] for o in outputs(NAMES[0]) if "image/png" in o.get("data", {}))
    assert (ROOT / "docs" / "culling.png").read_bytes() == base64.b64decode(picture)
    assert findings == [(claim, every[claim]) for claim, _ in findings]


def test_a_changed_parameter_fails_the_first_notebook(tmp_path):
    shutil.copytree(ROOT / "ecoepi", tmp_path / "ecoepi")
    for path in (ROOT / "conftest.py", FOLDER / "01_chattopadhyay.ipynb"):
        shutil.copy(path, tmp_path)
    model = tmp_path / "ecoepi" / "papers" / "chattopadhyay.txt"
    model.write_text(model.read_text().replace("b = 0.006", "b = 0.007"))
    command = [sys.executable, "-m", "pytest", "-x", "--nbval", "--nbval-current-env", "01_chattopadhyay.ipynb"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 1
    assert re.search(r"Cell outputs differ|AssertionError", result.stdout)
