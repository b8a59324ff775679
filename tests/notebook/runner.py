"""Run a notebook's source as a script: python runner.py NOTEBOOK.py [PAPER OLD NEW].

It stops at the first card whose verdict is not the stored one. With PAPER, that model's text has OLD replaced by NEW.
Otherwise the explorer's sliders are tried afterwards.
"""

import re
import sys
from pathlib import Path

import jupytext

import ecoepi as ee
from ecoepi.claims import read_claims


def spoil(paper, old, new):
    text = str(getattr(ee.papers, paper))
    if text.count(old) != 1:
        raise ValueError(f"{old!r} must occur once in {text}")
    setattr(ee.papers, paper, ee.Model(text.replace(old, new)))


def run(source):
    """The names that the notebook defines, once every verdict has been compared."""
    stored = {claim["id"]: claim["verdict"] for claim in read_claims(source.with_suffix(".ipynb"))}
    namespace, verdicts = {"display": lambda *shown: None}, {}
    for number, cell in enumerate(jupytext.read(source).cells):
        if cell.cell_type == "code":
            exec(compile(cell.source, f"<cell {number}>", "exec"), namespace)
        if "card" in namespace:
            verdicts = {name: claim.verdict for name, claim in namespace["card"].claims.items()}
        changed = {name: verdict for name, verdict in verdicts.items() if verdict != stored.get(name)}
        assert not changed, f"changed verdicts: {changed}"
    assert verdicts.keys() == stored.keys()
    return namespace


def try_sliders(panel):
    """Each end of each slider gives a picture or a clear message."""
    assert "Error" not in panel.message.value
    for slider in [*panel.sliders.values(), *panel.initial.values()]:
        usual = slider.value
        for end in sorted({slider.min, slider.max} - {usual}):
            before, slider.value = panel.run, end
            if panel.run is None:
                assert re.search(r"(Model|Solver)Error: \w", panel.message.value), slider.description
            else:
                assert panel.run is not before, slider.description
                assert "Error" not in panel.message.value, slider.description
                assert panel.picture.value[:4] == b"\x89PNG"
        slider.value = usual
    panel.close()


if __name__ == "__main__":
    source, *spoiling = sys.argv[1:]
    if spoiling:
        spoil(*spoiling)
        run(Path(source))
    else:
        try_sliders(run(Path(source))["panel"])
