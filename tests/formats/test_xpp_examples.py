"""Every example that ships with Debian's xppaut matches XPPAUT's own run, or is refused with the reason."""

import re
from pathlib import Path

import numpy as np
import pytest

import ecoepi as ee

FOLDER = Path("/usr/share/doc/xppaut")
EXAMPLES = sorted(FOLDER.rglob("*.ode")) or [
    pytest.param(None, marks=pytest.mark.skip(reason="xppaut's examples are not installed"))
]
REFUSED = {
    "a table": "amari amari2 amarig clustor junk junk2 nnet2 wcnet",
    "a Volterra integral": "angela cuplamdif fr lamvolt singint tstvol2 volt1 volt2 volt3 volt4 voltex1 voltex2 vtst",
    "a map": "cobweb2 del_log julia kohox nochaos",
    "an algebraic equation": "dae dae_ex1 dae_ex2 dae_ex3",
    "a global flag": "delta duck duckx iaf tyson",
    "noise": "fhn_noise nthet osc ratchet",
    "a Markov process": "kepler",
    "a special array": "gill_bruss",
    "a compiled library": "front koho minode ppdll testdll tstdll",
    "a torus": "torus",
    "t0 is not supported": "gberg",
    "the function sum": "waterwheel wcring",
    "too many states": "chemotax schnak schnak2",
    # XPPAUT cannot run these either.
    "no XPPAUT statement": "pHtools_ml pHtools_sillen pHtools_simple",
    "a number or a name must stand here": "tstar",
}
REASONS = {name: reason for reason, names in REFUSED.items() for name in names.split()}


@pytest.mark.filterwarnings("ignore:.*as in XPPAUT")
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path and f"{path.parent.name}/{path.name}")
def test_example_matches_or_is_refused(path, xppaut):
    if path.stem in REASONS:
        with pytest.raises(ee.ModelError, match=rf"line \d+: .*{REASONS[path.stem]}"):
            ee.read_xpp(path)
        return
    model = ee.read_xpp(path)
    # Only the solver's settings change: short, accurate, and with every column in one output file.
    text = re.sub(r"(?im)^(set|only) (.*\\\n)*.*$|^d(one)?\s*$(?s:.*)", "", path.read_text("latin-1"))
    text = re.sub(
        r"(?i)\b(total|dt|meth\w*|nout|njmp|trans\w*|bounds?|maxstor)=", "xlo=", text.replace("/dt=", "/dt =")
    )
    end, dt = (12, 2e-4) if "delay(" in text else (2, 5e-5)
    table = xppaut(f"{text}\n@ total={end},dt={dt},nout={round(end / dt / 20)},meth=r,bound=1e30\ndone\n")
    times, expected = table[:, 0], table[:, 1 : 1 + len(model.states)]
    assert times[-1] == pytest.approx(end)
    run = ee.simulate(model, times)
    ours = np.column_stack([run[name] for name in model.states])
    # XPPAUT's fixed steps are of first order across a jump.
    tolerance = 5e-4 if re.search(r"(?i)delay\(|heav\(|if\(", text) else 1e-5
    assert (abs(ours - expected) <= tolerance * abs(expected).max(axis=0) + 1e-12).all()
