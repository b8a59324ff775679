import math

import pytest
import sympy as sp

import ecoepi as ee
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, search, sign

a, b = sp.symbols("a b")
TRUE, FALSE = identity("square", (a + b) ** 2, a**2 + 2 * a * b + b**2), identity("slip", (a + b) ** 2, a**2 + b**2)
UNSETTLED = search("draws", lambda random: random.random() < 2)


@pytest.mark.parametrize(
    ("check", "passed"),
    [
        (TRUE, True),
        (FALSE, False),
        (identity("logs", sp.log(a * b), sp.log(a) + sp.log(b)), True),
        (identity("decimals", 0.1 * a, a / 10), True),
        (identity("tiny slip", a + sp.Rational(1, 10**50), a), False),
        (identity("matrix", sp.Matrix([[a, b], [b, a]]), [[a, b], [b, b]]), False),
        (sign("sum", a / (1 + b) + b), True),
        (sign("square", a**2 - 2 * a * b + b**2, ">="), True),
        (sign("strict square", (a - b) ** 2), False),
        (sign("difference", a - b, "<"), False),
        (sign("slack", a * b, nonnegative=[b]), False),
        (sign("real", a**3, ">=", real=[a]), False),
        (sign("true, though a term is negative", a**2 - a + 1), True),
        (sign("false far away", 10**6 - a), False),
        (numbers("close", [1, 2], [1, 2.01], rtol=0.01), True),
        (numbers("far", [1, 2], [1, 2.1], rtol=0.01), False),
        (counterexample("fair", {"a > 0": True}, False), False),
        (counterexample("unfair", {"a > 0": False}, False), None),
        (counterexample("one good case", {}, True), None),
        (UNSETTLED, None),
        (search("draws", lambda random: random.random() < 0.9), False),
    ],
    ids=lambda value: getattr(value, "what", None),
)
def test_checks(check, passed):
    assert check.passed is passed


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ({"printed": TRUE}, "holds"),
        ({"printed": TRUE, "mended": TRUE}, "holds"),
        ({"printed": [TRUE, FALSE]}, "fails"),
        ({"printed": FALSE, "mended": TRUE}, "corrected"),
        ({"printed": FALSE, "mended": [TRUE, UNSETTLED]}, "fails"),
        ({"impossible": TRUE}, "vacuous"),
        ({"impossible": FALSE}, "open"),
        ({"printed": [TRUE, UNSETTLED]}, "open"),
        ({"printed": TRUE, "support": FALSE}, "open"),
    ],
)
def test_the_verdict_follows_from_the_checks(checks, verdict):
    assert repr(Scorecard().claim("X1", "A statement.", **checks)).startswith(f"[X1] {verdict} (symbolic")


def test_evidence_is_that_of_the_deciding_checks():
    assert Scorecard().claim("X1", "", [TRUE, numbers("n", 1, 2)]).evidence == "numerical"
    assert Scorecard().claim("X1", "", FALSE, mended=numbers("n", 1, 1)).evidence == "symbolic and numerical"


def test_running_a_cell_again_replaces_its_claim():
    card = Scorecard()
    card.claim("X1", "", TRUE), card.claim("X1", "", FALSE)
    assert card.totals == {"holds": 0, "corrected": 0, "fails": 1, "vacuous": 0, "open": 0}


def test_text_stays_text():
    card = Scorecard()
    claim = card.claim("<i1>", "<script>$x$", fact("<img>", 1 < 2), note="<a>")
    for page in (claim._repr_html_(), card._repr_html_()):
        assert not any(raw in page for raw in ("<i1>", "<script>", "<img>", "<a>", "$x$"))


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: numbers("NaN", math.nan, 1),
        lambda: numbers("nothing", [], []),
        lambda: numbers("shapes", [1, 2], [1, 2, 3]),
        lambda: fact("undecided", a > b),
        lambda: identity("sizes", [a, b], [a, b, a]),
        lambda: sign("relation", a, "=>"),
        lambda: Scorecard().claim("X1", "no checks"),
        lambda: Scorecard().claim("X1", "a typed verdict", True),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(ee.ModelError):
        misuse()
