"""Bifurcation diagrams in one parameter."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from tqdm import tqdm

from ecoepi import markup
from ecoepi.bifurcation.branches import Branch, SpecialPoint, Tracer
from ecoepi.bifurcation.continuation import Axis, checked_span
from ecoepi.bifurcation.cycle_branches import CycleBranch, follow_cycles
from ecoepi.bifurcation.delayed_cycles import simulate_cycles
from ecoepi.bifurcation.meanings import explained
from ecoepi.bifurcation.seeds import Seed, Seeder
from ecoepi.bifurcation.words import community
from ecoepi.errors import known_name
from ecoepi.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.model.totals import totals_of
from ecoepi.progress import progress_bar
from ecoepi.steady.spectrum import spectrum

MAX_BRANCHES = 200
PIECES = 120  # of the range, for a smooth drawing


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    model: Model
    parameter: str
    span: tuple[float, float]
    branches: list[Branch]
    points: list[SpecialPoint]  # ascending in value
    notes: tuple[str, ...]  # unfinished branches, and reasons why one may be missing

    @cached_property
    def cycles(self) -> list[CycleBranch]:
        """The cycles born at each Hopf point, unstable ones too. Computed on first use.

        With delays they come from simulation, which finds only those that attract.
        """
        waiting = [point for point in self.points if point.kind == "hopf"]
        found = []
        model, name, axis = self.model, self.parameter, Axis(*self.span)
        with progress_bar(desc="Following cycles", unit="step") as progress:
            while waiting:
                hopf = waiting.pop(0)
                if model.with_params(**{name: hopf.value}).lags.any():
                    if hopf.changes_stability:
                        found.append(simulate_cycles(model, name, axis, hopf, waiting, progress.update))
                elif hopf.l1 is not None:
                    found.append(follow_cycles(model, name, axis, hopf, waiting, progress.update))
        return found

    def to_csv(self, path: FilePath) -> None:
        """One row for each point of each branch of equilibria, then one for each special point."""
        rows = [
            [number, *row, "stable" if stable else "not stable", "", ""]
            for number, branch in enumerate(self.branches, start=1)
            for *row, stable in zip(branch.values, *branch.states.values(), branch.stable, strict=True)
        ]
        rows += [["", p.value, *p.state.values(), p.kind, p.frequency, p.l1] for p in self.points]
        write_csv(path, ["branch", self.parameter, *self.model.states, "kind", "frequency", "l1"], rows)

    def __repr__(self) -> str:
        listed = [f"{point.kind} {point.value:.6g}" for point in self.points if point.changes_stability]
        parts = [f"{len(self.branches)} branches", ", ".join(listed)]
        if minor := len(self.points) - len(listed):
            parts.append(f"{minor} on branches already unstable")
        if not self.points:
            parts.append("no special points")
        return "\n".join([f"Diagram({self.parameter}: {'; '.join(filter(None, parts))})", *self.notes])

    def _table(self, points: Iterable[SpecialPoint]) -> str:
        name = self.parameter
        header = [name, f"as {name} rises", "point", "on the branch", *self.model.states, "frequency", "l1"]
        rows = []
        for point in points:
            words = [point.meaning, point.title, community(self.model, point.present)]
            rows.append([f"{point.value:.8g}", *words, *point.state.values(), point.frequency or "", point.l1 or ""])
        return markup.table(header, rows)

    def _repr_html_(self) -> str:
        leading = [point for point in self.points if point.changes_stability]
        minor = [point for point in self.points if not point.changes_stability]
        html = self._table(leading)
        if minor:
            heading = f"Points on branches that are already unstable: {len(minor)}"
            html += f"<details><summary>{heading}</summary>{self._table(minor)}</details>"
        notes = list(self.notes)
        if stable := dict.fromkeys(branch.name for branch in self.branches if branch.stable.any()):
            notes.insert(0, f"Branches that are stable somewhere: {'; '.join(stable)}.")
        if not leading:
            notes.insert(0, "No point changes stability." if minor else "No special points in this range.")
        return html + markup.table([], [], notes)


def _same(point: SpecialPoint, known: SpecialPoint, axis: Axis, scale: np.ndarray) -> bool:
    # Each of two crossing branches finds their branch point, less sharply on a bent one.
    reach = 1e-4 if known.kind == "branch" and point.kind != "hopf" else 1e-9
    if abs(axis.coordinate(point.value) - axis.coordinate(known.value)) >= reach:
        return False
    here, there = (np.arcsinh(each.vector / scale) for each in (point, known))
    alike = np.isclose(point.frequency or 0, known.frequency or 0, rtol=1e-7, atol=0)
    return bool(alike and np.abs(here - there).max() < reach)


class _Survey:
    """The branches through some seeds, and through the branch points on those."""

    def __init__(self, seeder: Seeder, seeds: list[Seed], pieces: int, progress: tqdm) -> None:
        self.seeder, self.pieces, self.progress = seeder, pieces, progress
        sizes = np.abs([x for x, _ in seeds]).reshape(-1, len(seeder.model.states)).T
        self.scale = np.array([0.2 * np.quantile(size[size > 0], 0.25) if size.any() else 1.0 for size in sizes])
        self.far = 1e8 * np.maximum(sizes.max(axis=1, initial=0), self.scale)
        self.tracers: list[Tracer] = []
        self.branches: list[Branch] = []
        self.found: list[tuple[SpecialPoint, Tracer]] = []
        self.skipped: list[Seed] = []
        self._trace(seeds)
        for point, _ in self.found:  # it grows as branches are traced
            if point.kind == "branch" and not self._has_both_branches(point):
                self._trace(seeder.beside(point.vector, point.value))

    def _holds(self, seed: Seed) -> bool:
        return any(tracer.holds(*seed) for tracer in self.tracers)

    def _trace(self, seeds: Iterable[Seed]) -> None:
        seeder = self.seeder
        for seed in seeds:
            self.progress.update()
            if self._holds(seed):
                continue
            tracer = Tracer(seeder.model, seeder.name, seeder.axis, self.scale, *seed)
            if len(self.tracers) >= MAX_BRANCHES or not tracer.follow(*seed, seeder.nonnegative, self.far, self.pieces):
                self.skipped.append(seed)
                continue
            branch, points = tracer.analyse(seeder.nonnegative, self.progress.update)
            self.tracers.append(tracer)
            self.branches.append(branch)
            self.found += [(point, tracer) for point in points]

    def _has_both_branches(self, point: SpecialPoint) -> bool:
        """Two branches cross at a simple zero root, and more at a multiple one."""
        if sum(_same(other, point, self.seeder.axis, self.scale) for other, _ in self.found) < 2:
            return False
        there = self.seeder.model.with_params(**{self.seeder.name: point.value})
        sizes = np.abs(spectrum(there, point.vector, field=self.seeder.field)[0])
        return bool(np.sum(sizes <= 1e-6 * sizes.max(initial=0)) == 1)

    def points(self) -> list[SpecialPoint]:
        """Each once, ascending. A branch point is taken from the branch with fewest states, where it is sharpest."""
        points: list[SpecialPoint] = []
        for point, _ in sorted(self.found, key=lambda each: (each[0].kind != "branch", each[1].free.sum())):
            if not any(_same(point, known, self.seeder.axis, self.scale) for known in points):
                points.append(point)
        return sorted(points, key=lambda point: point.value)

    def notes(self) -> list[str]:
        name, axis = self.seeder.name, self.seeder.axis
        notes = [note for tracer in self.tracers for note in tracer.notes]
        for x, value in [seed for seed in self.skipped if not self._holds(seed)][:3]:
            where = markup.assignments({name: value} | dict(zip(self.seeder.model.states, x, strict=True)))
            notes.append(f"The branch through {where} is unfinished: it is singular there, or there are too many.")
        for value in (value for tracer in self.tracers for value in tracer.exits):
            if all(abs(axis.coordinate(value) - axis.coordinate(point.value)) > 0.01 for point, _ in self.found):
                notes.append(f"A branch leaves the nonnegative states near {name} = {value:.4g}, at no special point.")
        return notes


def bifurcations(model: Model, parameter: str, span: tuple[float, float], nonnegative: bool = True) -> Diagram:
    """Every branch of equilibria as `parameter` runs over `span`, with its folds, branch points and Hopf points."""
    return traced(model, known_name(parameter, model.params, "parameter"), span, nonnegative, PIECES)


def traced(model: Model, name: str, span: tuple[float, float], nonnegative: bool, pieces: int) -> Diagram:
    """The diagram, with the spectrum taken at least once in each of so many pieces of the range."""
    low, high = checked_span(name, span)
    with progress_bar(desc="Tracing branches", unit="step") as progress:
        seeder = Seeder(model, name, low, high, nonnegative)
        seeds = []
        for found in seeder.across():
            seeds += found
            progress.update()
        survey = _Survey(seeder, seeds, pieces, progress)
    notes = [*seeder.notes, *survey.notes()]
    if seeder.field.totals:
        notes.append(f"The diagram is {totals_of(model, name).phrase}.")
    axis, branches = seeder.axis, survey.branches
    points = explained(model, axis, branches, survey.points())
    return Diagram(model, name, (axis.low, axis.high), branches, points, tuple(dict.fromkeys(notes)))
