"""On seeded random models, the prover and the numerical side must agree."""

import numpy as np
import pytest

import ecoepi as ee
from ecoepi.claims import theorem

RESPONSES = ["{x}", "{x}", "{x}/(1 + h*{x})"]
HYPOTHESES = [[], ["a1 < c1"], ["K < 1", "h < 1"], ["d1 > r"]]


def random_web(random):
    """A logistic prey and one or two consumers, each of which eats an earlier species."""
    rates = ["r*x0*(1 - x0/K)"]
    for j in range(1, random.integers(2, 4)):
        i = random.integers(j)
        eaten = random.choice(RESPONSES).format(x=f"x{i}") + f"*x{j}"
        rates[i] += f" - a{j}*{eaten}"
        rates.append(f"c{j}*{eaten} - d{j}*x{j}" + random.choice(["", f" - x{j}^2"]))
    values = "r = 1, K = 1, h = 1, a1 = 1, c1 = 1, d1 = 1, a2 = 1, c2 = 1, d2 = 1"
    return ee.Model("\n".join([values, *(f"x{i}' = {rate}; x{i}(0) = 1" for i, rate in enumerate(rates))]))


def agrees(then, model, present):
    """Whether the numbers allow the conclusion at these parameter values."""
    points = [point for point in ee.equilibria(model) if point.present == present]
    if then == "globally stable":
        others = [point for point in ee.equilibria(model) if point.present != present]
        return not points or (len(points) == 1 and points[0].stable and not any(each.stable for each in others))
    counts = {"exists": len(points) >= 1, "unique": len(points) <= 1}
    return counts.get(then, all(point.stability == then for point in points))


@pytest.mark.parametrize("seed", range(8))
def test_a_verdict_agrees_with_the_numbers(seed):
    random = np.random.default_rng(seed)
    model, given = random_web(random), HYPOTHESES[seed % 4]
    present = model.states[: random.integers(2, len(model.states) + 1)]
    draws = (dict(zip(model.params, np.round(10 ** random.uniform(-1, 1, 9), 3), strict=True)) for _ in range(60))
    admissible = [model.with_params(**draw) for draw in draws if all(model.formula(h).subs(draw) for h in given)]
    decided = 0
    for then in ("exists", "unique", "stable", "unstable", "globally stable"):
        check = theorem("it", model, then=then, at=present, given=given)
        decided += check.passed is not None
        if check.passed:
            assert all(agrees(then, each, present) for each in admissible), check
        if check.passed is False:
            assert all(model.formula(h).subs(dict(check.case.params)) for h in given)
            assert not agrees(then, check.case, present), check
    assert admissible
    assert decided >= 3
