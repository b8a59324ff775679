"""Find the curves in a box where they cross lines through it, and check them against the equilibria on a grid."""

from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise

import numpy as np
from tqdm import tqdm

from ecoepi import markup
from ecoepi.bifurcation.box import Box
from ecoepi.bifurcation.continuation import SPAN
from ecoepi.bifurcation.diagram import traced
from ecoepi.bifurcation.landmarks import ChartCurve, ChartPoint, codimension_two, describe
from ecoepi.bifurcation.loci import Locus, Seed
from ecoepi.bifurcation.regions import pixel, stable_of, walls
from ecoepi.errors import ModelError
from ecoepi.steady.equilibria import Equilibria, equilibria

GRID = 15
MAX_RESCANS = 12
MAX_CURVES = 100
# The irregular spacing keeps the samples off round numbers and diagonals, where bifurcations like to sit.
_TICKS = [SPAN * np.linspace(0.0043, 0.9961, GRID) ** power for power in (1.0137, 0.9871)]
PLACES = np.stack(np.meshgrid(*_TICKS, indexing="ij"), axis=-1)


class Survey:
    def __init__(self, box: Box, nonnegative: bool, progress: tqdm) -> None:
        self.box, self.nonnegative, self.progress = box, nonnegative, progress
        self.solve = cache(self._solve)
        self.loci: list[Locus] = []
        self.curves: list[ChartCurve] = []
        self.points: list[ChartPoint] = []
        self.notes: list[str] = []
        middle = self.solve(*PLACES[GRID // 2, GRID // 2])
        if middle and all(each.continuum for each in middle):
            raise ModelError("A chart needs isolated equilibria, but those of this model form a continuum.")
        found = [each for place in PLACES.reshape(-1, 2) for each in self.solve(*place)]
        sizes = np.abs([each.vector for each in found]).reshape(-1, len(box.model.states)).T
        self.scale = np.array([np.median(size[size > 0]) / 2 if size.any() else 1.0 for size in sizes])
        rates = [abs(each.eigenvalues[0]) for each in found if each.hyperbolic]
        self.pace = float(np.median(rates or [1.0]))

    def _solve(self, *place: float) -> Equilibria:
        found = equilibria(self.box.model_at(np.array(place)), self.nonnegative)
        self.notes += [
            note.replace("The list", "The list of equilibria") for note in found.notes if "at the total" not in note
        ]
        self.progress.update()
        return found

    def _crossroads(self) -> np.ndarray:
        """Beside the model's own values, so that the chart agrees with its diagrams; or else in the middle."""
        box = self.box
        own = box.place(np.clip([box.model.params[name] for name in box.names], box.low, box.high))
        return np.where(np.abs(own / SPAN - 0.5) < 0.4, own + 0.00137, PLACES[GRID // 2, GRID // 2])

    def explore(self) -> None:
        """Scan along the sides and across, and then wherever the grid shows that a curve is missing."""
        first, last = PLACES[0, 0], PLACES[-1, -1]
        for x, y in (first, self._crossroads(), last):
            self._scan(np.array([first[0], y]), np.array([last[0], y]))
            self._scan(np.array([x, first[1]]), np.array([x, last[1]]))
        for start, end in islice(self._unexplained(), MAX_RESCANS):
            self._scan(start, end)

    def _scan(self, start: np.ndarray, end: np.ndarray) -> None:
        """Follow every curve that crosses this line, which is parallel to a side."""
        box = self.box
        name = box.names[1] if start[0] == end[0] else box.names[0]
        span = (box.named(start)[name], box.named(end)[name])
        diagram = traced(box.model_at(start), name, span, self.nonnegative, 2 * GRID)

        def place(value: float) -> np.ndarray:
            return box.place([*(box.named(start) | {name: value}).values()])

        explained = list(diagram.span)
        for point in diagram.points:
            if box.linear(point.vector, place(point.value)):
                explained.append(point.value)
                self._follow(Seed(point.kind, point.vector, place(point.value), name, point.frequency or 0.0))
        for branch in diagram.branches:
            rows = np.column_stack([*branch.states.values(), branch.values])
            if len(rows) < 2:
                continue
            for last, inner in ((0, 1), (-1, -2)):
                *x, value = 0.999 * rows[last] + 0.001 * rows[inner]
                if branch.stable[inner] and np.abs(explained - value).min() > 1e-4 * (span[1] - span[0]):
                    self._follow(Seed("limit", np.array(x), place(value), name))

    def _follow(self, seed: Seed) -> None:
        if any(locus.holds(seed) for locus in self.loci):
            return
        if len(self.loci) >= MAX_CURVES:
            self.notes.append(f"Only the first {MAX_CURVES} curves were followed. Choose a smaller box.")
            return
        locus = Locus(self.box, self.scale, self.pace, seed)
        locus.follow(self.nonnegative)
        self.progress.update()
        for place in locus.unfinished:
            where = markup.assignments(self.box.named(place))
            self.notes.append(f"A {seed.kind} curve is unfinished at {where}: it is singular there, or too long.")
        if len(locus.nodes) < 2:
            return
        self.loci.append(locus)
        if locus.kind == "limit":
            return
        curve, seeds = describe(locus, self.nonnegative)
        self.curves.append(curve)
        for point in codimension_two(locus):
            self.points.append(point)
            if point.kind == "bogdanov-takens":  # a Hopf curve starts here, however short
                place = self.box.place([*point.values.values()])
                seeds.append(Seed("hopf", point.vector, place, seed.along))
        for each in seeds:
            self._follow(each)

    def _unexplained(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Neighbours on the grid whose equilibria differ, with no known curve between. Changed outcomes come first."""

        def census(found: Equilibria) -> list:
            return sorted((each.present, np.sum(each.eigenvalues.real > 1e-9)) for each in found)

        pairs = [pair for row in [*PLACES, *PLACES.swapaxes(0, 1)] for pair in pairwise(row)]
        wall = walls(map(Locus.places, self.loci))
        for summary in (stable_of, census):
            for a, b in pairs:
                differ = summary(self.solve(*a)) != summary(self.solve(*b))
                if differ and not wall[pixel(np.linspace(a, b, 200))].any():
                    yield a, b
                    wall = walls(map(Locus.places, self.loci))
