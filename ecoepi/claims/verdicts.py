"""Verdicts from checks, and a scorecard of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ecoepi import markup
from ecoepi.claims.checks import Check
from ecoepi.errors import ModelError

Checks = Check | Sequence[Check]
COLORS = {"holds": "#00795a", "corrected": "#0072b2", "fails": "#b84a00", "vacuous": "#96497a", "open": "#666666"}
_MARKS = {True: "✓", False: "✗", None: "?"}
_HEADINGS = {"printed": "As stated", "impossible": "Hypotheses", "mended": "Mended", "support": "Also"}


def _badge(verdict: str) -> markup.Html:
    style = f"background:{COLORS[verdict]};color:#fff;padding:1px 8px;border-radius:9px"
    return markup.Html(f'<b style="{style}">{verdict}</b>')


@dataclass(frozen=True, repr=False)
class Claim:
    id: str
    statement: str
    checks: dict[str, list[Check]]
    note: str

    @property
    def verdict(self) -> str:
        printed, impossible, mended, support = (self.checks[role] for role in _HEADINGS)
        if any(check.passed is False for check in support):  # our own argument is broken
            return "open"
        if impossible and all(impossible):
            return "vacuous"
        if any(check.passed is False for check in printed):
            return "corrected" if mended and all(mended) else "fails"
        return "holds" if printed and all(printed) else "open"

    @property
    def evidence(self) -> str:
        """The kind of the checks that decided the verdict."""
        printed, impossible, mended, support = (self.checks[role] for role in _HEADINGS)
        refuting = [check for check in printed if check.passed is False]
        deciding = {"vacuous": impossible, "fails": refuting, "corrected": refuting + mended, "holds": printed}
        kinds = {check.symbolic for check in deciding.get(self.verdict, printed + impossible + support)}
        return " and ".join(name for kind, name in ((True, "symbolic"), (False, "numerical")) if kind in kinds)

    def __repr__(self) -> str:
        lines = [f"  {_HEADINGS[role]}, {check!r}" for role, checks in self.checks.items() for check in checks]
        return "\n".join([f"[{self.id}] {self.verdict} ({self.evidence})", self.statement, *lines, self.note]).strip()

    def _repr_html_(self) -> str:
        def line(check: Check) -> str:
            detail = f" <small>({markup.escape(check.detail)})</small>" if check.detail else ""
            return f"{_MARKS[check.passed]} <b>{check.outcome}</b>: {markup.escape(check.what)}{detail}"

        block = '<div style="margin:0.4em 0 0 1.2em;text-indent:-1.2em">{}</div>'.format
        groups = (
            block("<br>".join([f"<i>{_HEADINGS[role]}</i>", *map(line, checks)]))
            for role, checks in self.checks.items()
            if checks
        )
        return (
            f'<div style="border-left:5px solid {COLORS[self.verdict]};padding:0.6em 1em;max-width:58em;'
            f'background:rgba(128,128,128,0.09)"><div><b>[{markup.escape(self.id)}]</b> {_badge(self.verdict)} '
            f"<small>{self.evidence} evidence</small></div>{block(f'<b>{markup.escape(self.statement)}</b>')}"
            f'{"".join(groups)}<div style="margin-top:0.4em">{markup.escape(self.note)}</div></div>'
        )


class Scorecard:
    """The claims of one paper. Running a claim's cell again replaces that claim."""

    def __init__(self) -> None:
        self.claims: dict[str, Claim] = {}

    def claim(
        self,
        id: str,
        statement: str,
        printed: Checks = (),
        *,
        mended: Checks = (),
        impossible: Checks = (),
        support: Checks = (),
        note: str = "",
    ) -> Claim:
        """Judge a statement by its checks.

        printed: the statement as printed. It holds if all pass, fails if one fails, and is otherwise open.
        mended: a repaired statement. If all pass, a failure becomes "corrected".
        impossible: that the hypotheses can never be met. If all pass, it is vacuous.
        support: further results of ours. If one fails, the claim is open.
        """
        given = dict(zip(_HEADINGS, (printed, impossible, mended, support), strict=True))
        checks = {role: list(each) if isinstance(each, Sequence) else [each] for role, each in given.items()}
        if not all(isinstance(check, Check) for each in checks.values() for check in each):
            raise ModelError(f"[{id}] takes checks, such as identity(...) or fact(...), and not bare values.")
        if not checks["printed"] and not checks["impossible"]:
            raise ModelError(f"[{id}] needs at least one check of the statement as printed.")
        self.claims[id] = Claim(id, statement, checks, note)
        return self.claims[id]

    @property
    def totals(self) -> dict[str, int]:
        counts = Counter(claim.verdict for claim in self.claims.values())
        return {verdict: counts[verdict] for verdict in COLORS}

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.totals.items() if count)
        return f"Scorecard of {len(self.claims)} claims: {counts}"

    def _repr_html_(self) -> str:
        rows = [[c.id, _badge(c.verdict), c.evidence, c.statement] for c in self.claims.values()]
        return markup.table(["claim", "verdict", "evidence", "statement"], rows, [repr(self)])
