"""Look for equilibria by Newton's method from many seeded starts, where no exact method applies."""

from collections.abc import Sequence

import numpy as np

from ecoepi.steady.field import Field

STARTS = 600
DECADES = 4  # the starts lie this far either side of the initial state and the parameters


def _starts(field: Field, scale: np.ndarray, p: np.ndarray, signed: bool, hints: Sequence[np.ndarray]) -> np.ndarray:
    random, shape = np.random.default_rng(0), (field.n, STARTS)
    x = scale * 10 ** (random.uniform(-DECADES, DECADES, shape) * random.uniform(0, 1, STARTS))
    if p.any():  # capacities and half-saturation constants tell where to look too
        sized = random.choice(np.abs(p[p != 0]), shape) * random.uniform(0, 1.5, shape)
        x = np.where(random.random(STARTS) < 0.3, sized, x)
    x *= random.random(shape) > random.choice([0, 0.2, 0.6], STARTS)
    x *= random.choice([1, -1], shape, p=[0.7, 0.3]) if signed else 1
    x[:, 0] = 0
    jitter = random.normal(size=(field.n, 60)) * np.geomspace(1e-4, 0.1, 60) * (random.random((field.n, 60)) > 0.2)
    return np.hstack([x, *(hint[:, None] + jitter * (np.abs(hint[:, None]) + scale) for hint in hints)])


def _newton_steps(field: Field, x: np.ndarray, p: np.ndarray, absent: np.ndarray) -> np.ndarray:
    table = np.moveaxis(field.reduced()(x, p), -1, 0)
    table = np.where(absent.T[:, :, None], np.eye(field.n, field.n + 1, 1), table)
    table[:, :, 1:] = np.where(absent.T[:, None, :], np.eye(field.n), table[:, :, 1:])
    table /= np.abs(table[:, :, 1:]).max(axis=2, keepdims=True) + 1e-300
    usable, steps = np.isfinite(table).all(axis=(1, 2)), np.full(x.T.shape, np.nan)
    regular = usable & (np.abs(np.linalg.det(np.nan_to_num(table[:, :, 1:]))) > 1e-14)
    steps[regular] = np.linalg.solve(table[regular, :, 1:], table[regular, :, :1])[..., 0]
    singular = table[usable & ~regular]
    steps[usable & ~regular] = (np.linalg.pinv(singular[:, :, 1:], rcond=1e-14) @ singular[:, :, :1])[..., 0]
    return np.where(absent, 0.0, -steps.T)


def search(
    field: Field, p: np.ndarray, initial: np.ndarray, signed: bool, hints: Sequence[np.ndarray] = ()
) -> list[np.ndarray]:
    """Distinct equilibria, with no negative state unless `signed`. There may be others."""
    scale = np.where(initial != 0, np.abs(initial), np.abs(initial).max() or 1.0)[:, None]
    x = _starts(field, scale, p, signed, hints)
    absent, last = (x == 0) & field.factored[:, None], np.zeros_like(x)
    moving = np.arange(x.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(80):
            here = x[:, moving]
            step = _newton_steps(field, here, p, absent[:, moving])
            step /= np.maximum(1, (np.abs(step) / (3 * np.abs(here) + 0.1 * scale)).max(axis=0))
            lost = ~np.isfinite(step).all(axis=0)  # outside the equations' domain: go half of the way back
            last[:, moving] = np.where(lost, last[:, moving] / 2, np.where(step.any(axis=0), step, last[:, moving]))
            step = np.where(lost, -last[:, moving], step)
            x[:, moving] += step
            moving = moving[(np.abs(step) > 1e-14 * np.abs(here) + 1e-20 * scale).any(axis=0)]
            if not len(moving):
                break
    # Far out, exp(-x) rounds to zero without being a root: there Newton's steps never shrank.
    shrank = (np.abs(last) <= 1e-5 * (np.abs(x) + scale)).all(axis=0) & (last.any(axis=0) | ~x.any(axis=0))
    simple = np.where(np.abs(x) < 1e-9 * scale, 0.0, x)
    x = np.where(field.balanced(simple, p, 1e-12), simple, x)
    sloped = field.linearisation(x, p)[0].any(axis=1).all(axis=0)
    found: list[np.ndarray] = []
    for point in x.T[field.balanced(x, p, 1e-11) & (shrank | sloped)]:
        if not found or not (np.abs(found - point) <= 1e-6 * np.abs(point)).all(axis=1).any():
            found.append(point)
    return [point for point in found if signed or (point >= 0).all()]
