"""Bifurcation diagrams in one parameter."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import sympy as sp

from ecoepi import markup
from ecoepi.bifurcation.branches import Branch, SpecialPoint, Tracer
from ecoepi.bifurcation.continuation import SPAN, Axis
from ecoepi.bifurcation.cycle_branches import CycleBranch, follow_cycles
from ecoepi.errors import ModelError, finite_numbers, known_name
from ecoepi.files import FilePath, write_csv
from ecoepi.model.model import Model
from ecoepi.steady.equilibria import roots
from ecoepi.steady.field import field_of
from ecoepi.steady.polynomials import Intractable, RationalSystem
from ecoepi.steady.spectrum import spectrum

SAMPLES = 25
MAX_BRANCHES = 200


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
        """The cycles born at each Hopf point, unstable ones too. Computed on first use; none with delays."""
        waiting, found = [point for point in self.points if point.l1 is not None], []
        while waiting:
            found.append(follow_cycles(self.model, self.parameter, Axis(*self.span), waiting.pop(0), waiting))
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
        points = ", ".join(f"{point.kind} {point.value:.6g}" for point in self.points) or "no special points"
        return "\n".join([f"Diagram({self.parameter}: {len(self.branches)} branches; {points})", *self.notes])

    def _repr_html_(self) -> str:
        rows = [
            [f"{p.criticality or ''} {p.kind}", f"{p.value:.8g}", *p.state.values(), p.frequency or "", p.l1 or ""]
            for p in self.points
        ]
        notes = self.notes if rows else ("No special points in this range.", *self.notes)
        return markup.table(["point", self.parameter, *self.model.states, "frequency", "l1"], rows, notes)


def _turning_values(model: Model, name: str) -> list[float]:
    """Where equilibria appear in pairs, if that is cheap to find exactly. It reveals small closed branches."""
    values: list[float] = []
    with suppress(Intractable):
        if len(model.states) <= 4:
            unknowns = [*model.system.x, sp.Symbol(name)]
            system = RationalSystem(field_of(model.system).rates, unknowns, model.params)
            for choice in system.choices():
                equations = [*choice, system.singular(choice)]
                if np.prod([max(1, int(each.total_degree())) for each in equations]) <= 48:
                    basis = system.basis(equations)
                    values += [] if system.free_unknowns(basis) else [x[-1] for x in system.real_roots(basis)]
    return values


def _axis(model: Model, name: str, low: float, high: float, nonnegative: bool) -> Axis:
    """The range, a hair wider wherever it ends on a bifurcation, so that there is a crossing to see."""

    def margin(end: float) -> float:
        there = model.with_params(**{name: end})  # this also refuses a negative delay
        critical = end and not all(spectrum(there, x, 1e-10)[1] for x in roots(there, nonnegative).isolated)
        return 1e-5 * min(high - low, abs(end)) if critical else 0.0

    return Axis(low - margin(low), high + margin(high))


def _is_new(point: SpecialPoint, known: list[SpecialPoint], axis: Axis, scale: np.ndarray) -> bool:
    def place(each: SpecialPoint) -> np.ndarray:
        return np.append(np.arcsinh(np.array([*each.state.values()]) / scale), axis.coordinate(each.value))

    for other in known:  # each of two crossing branches finds their branch point, less sharply on a bent one
        reach = 1e-4 if other.kind == "branch" and point.kind != "hopf" else 1e-9
        alike = np.isclose(point.frequency or 0, other.frequency or 0, rtol=1e-7, atol=0)
        if alike and np.abs(place(point) - place(other)).max() < reach:
            return False
    return True


def bifurcations(model: Model, parameter: str, span: tuple[float, float], nonnegative: bool = True) -> Diagram:
    """Every branch of equilibria as `parameter` runs over `span`, with its folds, branch points and Hopf points."""
    name, ends = known_name(parameter, model.params, "parameter"), finite_numbers(span, "The range")
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise ModelError(f"The range of {name} must be (low, high) with low < high, not {span}.")
    axis = _axis(model, name, float(ends[0]), float(ends[1]), nonnegative)
    notes: list[str] = []

    def seeds(coordinate: float, *hints: np.ndarray) -> list[tuple[np.ndarray, float]]:
        value = axis.value(np.clip(coordinate, 1e-7, SPAN - 1e-7))[0]
        found = roots(model.with_params(**{name: value}), nonnegative, hints)
        notes.extend(doubt.replace("The list", "The diagram") for doubt in found.doubts if not found.on_continua)
        notes.extend(["A continuum of equilibria was found, and is not drawn."] if found.on_continua else [])
        return [(x, value) for x in found.isolated]

    # The irregular spacing keeps the samples off round numbers, where bifurcations like to sit.
    samples = SPAN * np.linspace(0, 1, SAMPLES) ** 1.0137
    turns = sorted({axis.coordinate(v) for v in _turning_values(model, name) if axis.low < v < axis.high})
    between = [a + 0.437 * (b - a) for a, b in pairwise(turns)]
    waiting = [seed for coordinate in [*samples[1:-1], *between, 0, SPAN] for seed in seeds(coordinate)]
    sizes = np.abs([x for x, _ in waiting]).reshape(-1, len(model.states)).T
    scale = np.array([0.2 * np.quantile(size[size > 0], 0.25) if size.any() else 1.0 for size in sizes])
    far = 1e8 * np.maximum(sizes.max(axis=1, initial=0), scale)

    tracers: list[Tracer] = []
    branches, found, skipped = [], [], []
    for x, value in waiting:  # it grows as branch points are found
        if any(tracer.holds(x, value) for tracer in tracers):
            continue
        tracer = Tracer(model, name, axis, scale, x, value)
        if len(tracers) >= MAX_BRANCHES or not tracer.follow(x, value, nonnegative, far):
            skipped.append((x, value))
            continue
        branch, points = tracer.analyse(nonnegative)
        tracers.append(tracer)
        branches.append(branch)
        notes += tracer.notes
        found += [((point.kind != "branch", tracer.free.sum()), point) for point in points]
        for point in (point for point in points if point.kind == "branch"):
            for offset in (-1e-3, 1e-3):
                waiting += seeds(axis.coordinate(point.value) + offset, np.array([*point.state.values()]))
    for x, value in [seed for seed in skipped if not any(tracer.holds(*seed) for tracer in tracers)][:3]:
        where = markup.assignments({name: value} | dict(zip(model.states, x, strict=True)))
        notes.append(f"The branch through {where} is unfinished: it is singular there, or there are too many.")

    points = []
    for _, point in sorted(found, key=lambda each: each[0]):
        if _is_new(point, points, axis, scale):
            points.append(point)
    points.sort(key=lambda point: point.value)
    for value in (value for tracer in tracers for value in tracer.exits):
        if all(abs(axis.coordinate(value) - axis.coordinate(point.value)) > 0.01 for point in points):
            notes.append(f"A branch leaves the nonnegative states near {name} = {value:.4g}, at no special point.")
    return Diagram(model, name, (axis.low, axis.high), branches, points, tuple(dict.fromkeys(notes)))
