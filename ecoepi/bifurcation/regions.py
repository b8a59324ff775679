"""Divide a box along its curves, and name each region by the equilibria that are stable there."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ecoepi.bifurcation.box import Box
from ecoepi.bifurcation.continuation import SPAN
from ecoepi.bifurcation.words import outcome
from ecoepi.model.model import Model
from ecoepi.steady.equilibria import Equilibria

PIXELS = 1000
Stable = tuple[tuple[str, ...], ...]  # who is present at each stable equilibrium


@dataclass(frozen=True)
class Region:
    name: str
    stable: Stable | None  # None if it is unsettled
    values: Mapping[str, float]  # a point well inside it


def pixel(place: np.ndarray) -> tuple:
    return tuple(np.clip(place.T * PIXELS / SPAN, 0, PIXELS - 1).astype(int))


def walls(lines: Iterable[np.ndarray]) -> np.ndarray:
    """The pixels under these lines of places or at the edge of the box, and their neighbours, to close small gaps."""
    image = Image.new("1", (PIXELS, PIXELS))
    pen = ImageDraw.Draw(image)
    pen.rectangle((0, 0, PIXELS - 1, PIXELS - 1), outline=1)
    for line in lines:
        pen.line(np.transpose(pixel(line)).ravel().tolist(), fill=1)
    return ndimage.binary_dilation(np.array(image).T)


def stable_of(found: Equilibria) -> Stable:
    return tuple(sorted((each.present for each in found if each.stable), key=lambda names: (len(names), names)))


def _name(model: Model, stable: Stable, samples: list[Equilibria]) -> str:
    if not stable:
        listed = all(found.complete and "undefined" not in " ".join(found.notes) for found in samples)
        unstable = all(each.stability.startswith("unstable") for found in samples for each in found)
        return "no stable equilibrium" if listed and unstable else "no stable equilibrium found"
    counts = Counter(outcome(model, present) for present in stable)
    words = ", or ".join(text if count == 1 else f"{text} ({count} equilibria)" for text, count in counts.items())
    return {1: "", 2: "bistable: "}.get(len(stable), "multistable: ") + words


def divide(
    box: Box, lines: list[np.ndarray], places: np.ndarray, solve: Callable[[float, float], Equilibria]
) -> tuple[list[Region], np.ndarray]:
    """The regions, largest first, and each pixel's region. One is named only if all the `places` in it agree."""
    wall = walls(lines)
    parts = ndimage.label(~wall)[0]
    depth = ndimage.distance_transform_edt(~wall)
    regions: list[Region] = []
    index = np.full(parts.shape, -1)
    for part in np.argsort(-np.bincount(parts[~wall], minlength=1)):
        inside = (parts == part) & (depth > 0)
        deepest = np.unravel_index(np.argmax(depth * inside), depth.shape)
        if not part or depth[deepest] < 1.4:  # the crumbs of a strip that is thinner than a drawn line
            continue
        centre = (np.array(deepest) + 0.5) * SPAN / PIXELS
        samples = [solve(*place) for place in [centre, *places[inside[pixel(places)]]]]
        stable, *others = set(map(stable_of, samples))
        index[inside] = len(regions)
        if others:
            regions.append(Region("unsettled", None, box.named(centre)))
        else:
            regions.append(Region(_name(box.model, stable, samples), stable, box.named(centre)))
    nearest = ndimage.distance_transform_edt(index < 0, return_distances=False, return_indices=True)
    return regions, index[tuple(nearest)].astype(np.int16)
