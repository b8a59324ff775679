"""Verdicts from checks, and a scorecard of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ecoepi.claims import cards
from ecoepi.claims.checks import Check
from ecoepi.errors import ModelError

Checks = Check | Sequence[Check]
_ROLES = {"printed": "As stated", "impossible": "Hypotheses", "mended": "Mended", "support": "Also"}


@dataclass(frozen=True, repr=False)
class Claim:
    id: str
    statement: str
    checks: dict[str, list[Check]]
    note: str
    source: str = ""
    kind: str = "result"
    instead: str = ""

    @property
    def broken(self) -> bool:
        """Whether an argument of ours has given way: a supporting check, or the repair that `instead` announces."""
        if self.instead and not all(check.passed for check in self.checks["mended"]):
            return True
        return any(check.passed is False for check in self.checks["support"])

    @property
    def verdict(self) -> str:
        printed, impossible, mended, _ = (self.checks[role] for role in _ROLES)
        if self.broken:
            return "open"
        if impossible and all(check.passed or check.vacuous for check in impossible):
            return "vacuous"
        if any(check.passed is False for check in printed):
            return "corrected" if mended and all(check.passed for check in mended) else "fails"
        applicable = [check for check in printed if not check.vacuous]
        if printed and not applicable:
            return "vacuous"
        return "holds" if applicable and all(check.passed for check in applicable) else "open"

    @property
    def evidence(self) -> str:
        """The kind of the checks that decided the verdict."""
        printed, impossible, mended, support = (self.checks[role] for role in _ROLES)
        refuting = [check for check in printed if check.passed is False]
        deciding = {
            "holds": printed,
            "corrected": refuting + mended,
            "fails": refuting,
            "vacuous": impossible + [check for check in printed if check.vacuous],
            "open": printed + impossible + support,
        }
        kinds = {check.symbolic for check in deciding[self.verdict]}
        return " and ".join(name for kind, name in ((True, "symbolic"), (False, "numerical")) if kind in kinds)

    def __repr__(self) -> str:
        lines = [f"[{self.id}] {self.verdict} ({self.evidence})", self.statement]
        if self.source:
            lines.append(f"{self.kind}: {self.source}")
        elif self.kind != "result":
            lines.append(self.kind)
        if self.instead and not self.broken:
            lines.append(f"instead: {self.instead}")
        lines += [f"  {_ROLES[role]}, {check!r}" for role, checks in self.checks.items() for check in checks]
        return "\n".join([*lines, self.note]).strip()

    def _repr_html_(self) -> str:
        return cards.card(self)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, dict[str, str]]:
        return {cards.MIME_TYPE: cards.record(self)}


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
        source: str = "",
        kind: str = "result",
        instead: str = "",
    ) -> Claim:
        """Judge a statement by its checks.

        printed: the statement as printed. It fails if one fails, holds if all that apply pass, is vacuous if
            none applies, and is otherwise open.
        mended: a repaired statement. If all pass, a failure becomes "corrected".
        impossible: that the hypotheses can never be met. If all pass, it is vacuous.
        support: further results of ours. If one fails, the claim is open.
        source: where the paper says it, such as "Theorem 3".
        kind: "result" of the paper, "step" of a proof or a formula, or "ours".
        instead: what is true, in a sentence. Unless all of `mended` pass, it is withheld and the claim is open.
        """
        given = dict(zip(_ROLES, (printed, impossible, mended, support), strict=True))
        checks = {role: list(each) if isinstance(each, Sequence) else [each] for role, each in given.items()}
        if not all(isinstance(check, Check) for each in checks.values() for check in each):
            raise ModelError(f"[{id}] takes checks, such as identity(...) or fact(...), and not bare values.")
        if not checks["printed"] and not checks["impossible"]:
            raise ModelError(f"[{id}] needs at least one check of the statement as printed.")
        if not isinstance(source, str) or not isinstance(instead, str):
            raise ModelError(f"[{id}] takes text for source and instead. The checks of a repair go in mended.")
        if not isinstance(kind, str) or kind not in cards.KINDS:
            raise ModelError(f"The kind of [{id}] must be 'result', 'step' or 'ours', not {kind!r}.")
        self.claims[id] = Claim(id, statement, checks, note, source, kind, instead)
        return self.claims[id]

    @property
    def totals(self) -> dict[str, int]:
        counts = Counter(claim.verdict for claim in self.claims.values())
        return {verdict: counts[verdict] for verdict in cards.COLORS}

    @property
    def totals_by_kind(self) -> dict[str, dict[str, int]]:
        counts = Counter((claim.kind, claim.verdict) for claim in self.claims.values())
        return {kind: {verdict: counts[kind, verdict] for verdict in cards.COLORS} for kind in cards.KINDS}

    def __repr__(self) -> str:
        return f"Scorecard of {len(self.claims)} claims: {cards.tally(self.totals)}"

    def _repr_html_(self) -> str:
        return cards.tables(self) or repr(self)
