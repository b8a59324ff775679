"""Bifurcation charts in two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ecoepi import markup
from ecoepi.bifurcation.box import Box
from ecoepi.bifurcation.landmarks import ChartCurve, ChartPoint
from ecoepi.bifurcation.regions import Region, divide
from ecoepi.bifurcation.survey import GRID, PLACES, Survey
from ecoepi.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.progress import progress_bar

CAUTION = (
    f"Only equilibria are charted, not cycles. A closed curve narrower than 1/{GRID - 1} of a side can be missed, "
    "and so can any region thinner than 1/200."
)


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    model: Model
    box: Box
    curves: list[ChartCurve]  # those that change what is stable come first
    points: list[ChartPoint]
    regions: list[Region]  # the largest first
    notes: tuple[str, ...]  # unfinished curves, and what can be missed
    limits: list[np.ndarray]  # lines of places at which a stable equilibrium ends with no bifurcation
    pixels: np.ndarray  # the index of the region at each pixel of the box

    def to_csv(self, path: FilePath) -> None:
        """One row for each point of each curve, then one for each point of codimension two."""
        rows = []
        for number, curve in enumerate(self.curves, start=1):
            columns = [*curve.values.values(), *curve.states.values(), curve.frequency, curve.changes_stability]
            rows += [[number, curve.kind, *row] for row in zip(*columns, strict=True)]
        rows += [["", point.kind, *point.values.values(), *point.state.values(), "", ""] for point in self.points]
        write_csv(path, ["curve", "kind", *self.box.names, *self.model.states, "frequency", "changes stability"], rows)

    def __repr__(self) -> str:
        kinds = ", ".join(curve.kind for curve in self.curves) or "no curves"
        regions = [f"{region.name}, as at {markup.assignments(region.values)}" for region in self.regions]
        summary = f"Chart({', '.join(self.box.names)}: {kinds})"
        return "\n".join([summary, *regions, *map(repr, self.points), *self.notes])

    def _repr_html_(self) -> str:
        names = self.box.names
        regions = [[each.name, *(f"{value:.4g}" for value in each.values.values())] for each in self.regions]
        curves = []
        for curve in self.curves:
            extents = [f"{values.min():.4g} to {values.max():.4g}" for values in curve.values.values()]
            changes = "yes" if curve.changes_stability.any() else "no"
            curves.append([curve.kind, ", ".join(curve.present) or "nothing", *extents, changes])
        points = [[each.kind, *each.values.values(), *each.state.values()] for each in self.points]
        return (
            markup.table(["region", *(f"at {name}" for name in names)], regions)
            + markup.table(["curve", "present", *names, "changes stability"], curves)
            + markup.table(["point", *names, *self.model.states], points, self.notes)
        )


def stretches(places: np.ndarray, chosen: np.ndarray) -> list[np.ndarray]:
    """The parts of a line in which all points are chosen."""
    runs = np.split(np.arange(len(places)), np.flatnonzero(np.diff(chosen)) + 1)
    return [places[run] for run in runs if chosen[run[0]] and len(run) > 1]


def bifurcation_curves(model: Model, box: Mapping[str, tuple[float, float]], nonnegative: bool = True) -> Chart:
    """The Hopf, fold and branch curves in a box of two parameters, and what is stable between them.

    >>> bifurcation_curves(model, {"K": (0.5, 6), "d": (0.05, 0.5)})
    """
    square = Box(model, box)
    with progress_bar(desc="chart", unit=" steps") as progress:
        survey = Survey(square, nonnegative, progress)
        survey.explore()
        curves = sorted(survey.curves, key=lambda curve: not curve.changes_stability.any())
        limits = [locus.places() for locus in survey.loci if locus.kind == "limit"]
        lines = list(limits)
        for curve in curves:
            lines += stretches(square.place(np.transpose([*curve.values.values()])), curve.changes_stability)
        regions, pixels = divide(square, lines, PLACES.reshape(-1, 2), survey.solve)
    notes = survey.notes
    if square.field.totals:
        notes.append(f"The chart is {totals_of(model, *square.names).phrase}.")
    if limits:
        notes.append("At one edge a stable equilibrium ends with no bifurcation: a state reaches 0 or infinity.")
    if any(region.stable is None for region in regions):
        notes.append("In an unsettled region, what is stable changes across an edge that was not found.")
    notes.append(CAUTION)
    points = sorted(survey.points, key=lambda point: [*point.values.values()])
    return Chart(model, square, curves, points, regions, tuple(dict.fromkeys(notes)), limits, pixels)
