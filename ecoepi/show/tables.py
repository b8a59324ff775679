"""Tables that read well as HTML and as plain text."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ecoepi import markup
from ecoepi.errors import known_name
from ecoepi.model.model import Model


@dataclass(frozen=True, repr=False)
class Table:
    header: Sequence[str]
    rows: list[Sequence[Any]]

    def __repr__(self) -> str:
        cells = [
            [markup.number(c) if isinstance(c, float) else str(c) for c in row] for row in [self.header, *self.rows]
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)

    def _repr_html_(self) -> str:
        return markup.table(self.header, self.rows)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Table:
    """A table for a cell's result. Floats show six digits."""
    return Table(header, list(rows))


def parameter_table(model: Model, from_paper: Collection[str] = ()) -> Table:
    """Every parameter and initial value, marked as from the paper or as chosen here."""
    values = {**model.params, **model.initial}
    theirs = {known_name(name, values, "name") for name in from_paper}
    rows = []
    for name, value in values.items():
        symbol = markup.unicode_name(name) + ("(0)" if name in model.states else "")
        source = "from the paper" if name in theirs else "chosen here"
        rows.append([symbol, name, value, model.labels.get(name, ""), source])
    return table(["symbol", "name", "value", "meaning", "source"], rows)
