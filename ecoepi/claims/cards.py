"""Claims as a reader sees them, and as a notebook stores them. GitHub strips styles, so words carry the meaning."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from ecoepi import markup
from ecoepi.claims.checks import Check
from ecoepi.errors import ModelError
from ecoepi.markup import Html, escape

if TYPE_CHECKING:
    from ecoepi.claims.verdicts import Claim, Scorecard

MIME_TYPE = "application/vnd.ecoepi.claim+json"
COLORS = {"holds": "#00795a", "corrected": "#0072b2", "fails": "#b84a00", "vacuous": "#96497a", "open": "#666666"}
KINDS = {"result": "The paper's results", "step": "Formulas and proof steps", "ours": "Our additions and readings"}
_ROLES = {"printed": "The statement", "impossible": "Its hypotheses", "mended": "The repair", "support": "Our argument"}
_OUTCOMES = {True: "✓ Confirmed", False: "✗ Refuted", None: "? Unsettled"}


def record(claim: "Claim") -> dict[str, str]:
    """A card as data. What we failed to establish is left out."""
    fields = {name: str(getattr(claim, name)) for name in ("id", "verdict", "evidence", "kind", "source", "statement")}
    anchor = "claim-" + re.sub(r"[^\w.-]", "-", fields["id"])
    return fields | {"instead": "" if claim.broken else claim.instead, "anchor": anchor}


def read_claims(notebook: str | PathLike) -> list[dict[str, str]]:
    """The cards stored in an .ipynb: id, verdict, evidence, kind, source, statement, instead, anchor and link of each.

    The link is for a notebook beside it. It names the cell, as JupyterLab misses an anchor that it has not yet drawn.
    """
    try:
        cells = json.loads(Path(notebook).read_bytes())["cells"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ModelError(f"{notebook} cannot be read as an .ipynb notebook: {error}") from None
    latest = {}
    for cell in cells:
        for output in cell.get("outputs", []):
            if claim := output.get("data", {}).get(MIME_TYPE):
                place = f"cell-id={cell['id']}" if "id" in cell else claim["anchor"]
                latest[claim["id"]] = claim | {"link": f"{quote(Path(notebook).name)}#{place}"}
    return list(latest.values())


def tally(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {verdict}" for verdict, count in counts.items() if count)


def _badge(claim: "Claim") -> Html:
    """Only a result of the paper gets a filled badge."""
    color = COLORS[claim.verdict]
    words, style = {
        "result": (claim.verdict, f"background:{color};color:#fff"),
        "step": (f"step {claim.verdict}", f"border:2px solid {color}"),
        "ours": (f"ours: {claim.verdict}", "border:1px dashed #888"),
    }[claim.kind]
    return Html(f'<b style="{style};padding:1px 8px;border-radius:9px;white-space:nowrap">{words}</b>')


def _sentences(claim: "Claim") -> list[str]:
    """What is true comes first, and a statement that does not hold is never the headline."""
    statement, instead = escape(claim.statement), escape(record(claim)["instead"])
    if claim.verdict == "holds":
        return [f"<b>{statement}</b>", instead]
    label = "We tested" if claim.kind == "ours" else "As printed"
    sentences = [f"<i>We find:</i> <b>{instead}</b>"] if instead else []
    sentences.append(f"<i>{label}:</i> {statement}")
    if claim.broken:
        sentences.append("Our own argument is incomplete, so we leave this open.")
    elif claim.verdict == "vacuous" and not instead:
        sentences.append("Its hypotheses can never be met.")
    return sentences


def _item(check: Check) -> str:
    outcome = "∅ Vacuous" if check.vacuous else _OUTCOMES[check.passed]
    detail = f": {escape(check.detail)}" if check.detail else ""
    lines = [f"“{escape(check.what)}”", f"<small><b>{outcome}</b>{detail}</small>"]
    return f"<li>{'<br>'.join(lines)}</li>"


def card(claim: "Claim") -> str:
    every = [check for checks in claim.checks.values() for check in checks]
    source = f"<b>{escape(claim.source)}</b> " if claim.source else ""
    paragraphs = [f"{source}{_badge(claim)} <small>[{escape(claim.id)}]</small>", *_sentences(claim)]
    for latex in dict.fromkeys(check.latex for check in every if check.passed and check.latex):
        paragraphs.append(f"The proof rests on {markup.formula(latex)}")
    for check in claim.checks["printed"]:
        if check.case is not None:
            paragraphs.append(f"<small>A counterexample to “{escape(check.what)}”: {escape(check.detail)}.</small>")
            break
    paragraphs.append(escape(claim.note))
    text = "".join(f'<p style="margin:0.4em 0">{paragraph}</p>' for paragraph in paragraphs if paragraph)

    folded = f'<summary style="cursor:pointer"><small>The checks: {claim.evidence} evidence</small></summary>'
    for role, checks in claim.checks.items():
        if role == "support":  # a step of our proof may stand in both
            checks = [check for check in checks if check not in claim.checks["printed"]]
        if checks:
            folded += f'<i>{_ROLES[role]}</i><ul style="margin:0.2em 0">{"".join(map(_item, checks))}</ul>'

    edge = COLORS[claim.verdict] if claim.kind == "result" else "#999999"
    style = f"border-left:5px solid {edge};padding:0.3em 1em;max-width:58em;background:rgba(128,128,128,0.09)"
    anchor = record(claim)["anchor"]
    return f'<div id="{anchor}" class="ecoepi-card" style="{style}">{text}<details>{folded}</details></div>'


def tables(scorecard: "Scorecard") -> str:
    """One table for each kind of claim, with links to the cards."""
    page = ""
    for kind, title in KINDS.items():
        rows = []
        for claim in scorecard.claims.values():
            if claim.kind == kind:
                link = f'<a href="#{record(claim)["anchor"]}">{escape(claim.id)}</a><br>{escape(claim.source)}'
                rows.append([Html(link), _badge(claim), Html(re.sub("</?b>", "", _sentences(claim)[0]))])
        if rows:
            page += f"<p><b>{title}:</b> {tally(scorecard.totals_by_kind[kind])}</p>"
            page += markup.table(["claim", "verdict", "statement"], rows)
    return page
