# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Your own model
#
# Check a sixth paper, or your own before you submit it. Replace the model text below and
# choose *Run > Run All Cells*. Everything down to the last section follows from that text alone.
#
# - `N' = ...` or `dN/dt = ...` is a state, and `N(0) = 1` is its initial value.
# - `K = 3` is a parameter. `K = 3 in [1, 8]` also gives it a slider range, and the first parameter
#   with a range is the one that the bifurcation diagram varies.
# - `eaten = ...` is a shorthand, `N(t - tau)` is a delayed state, and a comment is a label.
#
# Text pasted from a PDF is fine, but products need their `*`. If anything is ambiguous, the error
# points at it. [The full rules](../docs/model-text.md) also cover XPPAUT and SBML files, and
# [the front page](00_start_here.ipynb) leads to five worked papers.

# %%
from contextlib import suppress
from itertools import combinations

import ecoepi as ee
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, identity, numbers, sign

# %%
model = ee.Model("""
    N' = r*N*(1 - N/K) - eaten     # prey
    P' = c*eaten - d*P             # predator
    eaten = a*N*P/(b + N)

    K = 2.5 in [0.5, 6]            # carrying capacity
    d = 0.25 in [0.05, 0.5]        # predator death rate
    r = 1                          # prey growth rate
    a = 1                          # greatest intake
    b = 1                          # half-saturation density
    c = 0.5                        # conversion efficiency
    N(0) = 2, P(0) = 0.5
""")
model

# %% [markdown]
# The model that we start from is Rosenzweig and MacArthur's: logistic prey, and a predator whose
# appetite saturates. The values are chosen here.
#
# ## Equilibria
#
# Rational equations are solved exactly, so that no equilibrium is missed. If the list could be
# incomplete, a note under it says so. Set `populations = False` if your states can be negative.

# %%
populations = True
try:
    points = ee.equilibria(model, nonnegative=populations)
    display(points)
except ee.ModelError as error:  # a model with seasons has no equilibria
    points = []
    print(error)

# %% [markdown]
# ## Reproduction numbers
#
# Where some states are absent from an equilibrium, their reproduction number says whether they can
# invade it: they can if it is above 1. For a disease this is $R_0$. States that give rise to each
# other, such as exposed and infectious hosts, have one number between them. Where no state is
# absent, or the absent ones never die, there is nothing to show.

# %%
for point in points:
    absent = [name for name in model.states if name not in point.present]
    for group in (each for size in range(1, 5) for each in combinations(absent, size)):
        if set(group) <= set(absent):
            with suppress(ee.ModelError):  # not every group has a number of its own
                number = ee.reproduction_number(model, group, at=point)
                absent = [name for name in absent if name not in group]
                if number > 0:
                    print(f"{', '.join(group)} invading {point}:")
                    display(number)

# %% [markdown]
# ## Explore
#
# In the starting model, raise $K$ past 3. More food for the prey makes both populations swing ever
# closer to zero, which is the paradox of enrichment. Then raise $d$, and the cycle dies down again.

# %%
panel = ee.explore(model)
panel

# %% [markdown]
# ## Bifurcation diagram
#
# Solid lines are stable, and dashed lines are not. Black curves bound the cycles that are born at a
# Hopf point. To vary another parameter, set `parameter` and `span` yourself.

# %%
parameter = next(iter(model.ranges or model.params), None)
diagram = None
if parameter and points:
    value = model.params[parameter]
    span = model.ranges.get(parameter) or sorted((value / 10, 3 * value or 1))
    diagram = ee.bifurcations(model, parameter, span, nonnegative=populations)
    display(diagram, ee.plot(diagram))

# %% [markdown]
# To keep a result, use `diagram.to_csv("diagram.csv")` or
# `ee.save_figure(ee.plot(diagram), "diagram.pdf")`. [The interface](../docs/interface.md) has the
# rest: cycles, sweeps, regime maps and pulses.
#
# ## Checking claims
#
# A claim is a statement with checks, and its verdict is computed from them. These three examples
# are about the Rosenzweig-MacArthur model, so they have their own copy of it, and still run if you
# change the text above. To check your paper, write `subject = model` and put its formulas in place
# of ours.

# %%
subject = ee.Model("""
    N' = r*N*(1 - N/K) - a*N*P/(b + N);  P' = c*a*N*P/(b + N) - d*P
    K = 2.5, d = 0.25, r = 1, a = 1, b = 1, c = 0.5, N(0) = 2, P(0) = 0.5
""")
N, P, r, K, a, b, c, d = sp.symbols("N P r K a b c d")
rates = sp.Matrix(list(subject.equations.values()))
card = Scorecard()

# %% [markdown]
# ### Y1. Checking a formula
#
# Suppose that a draft gives the prey at coexistence as $N^\ast = bd/(ca + d)$. An `identity` puts
# that into the predator's equation and asks SymPy whether zero comes out. It does not, and the
# mended sign passes.

# %%
prey = b * d / (c * a - d)
card.claim(
    "Y1",
    "At coexistence the prey density is bd/(ca + d).",
    printed=identity("P′ = 0 at N = bd/(ca + d)", rates[1].subs(N, b * d / (c * a + d))),
    mended=identity("P′ = 0 at N = bd/(ca − d)", rates[1].subs(N, prey)),
)

# %% [markdown]
# ### Y2. Proving a threshold
#
# In two dimensions a Hopf bifurcation needs a Jacobian whose trace passes through zero while its
# determinant is positive. A `sign` check holds for all positive symbols, so we write the assumption
# $ca \gt d$ as $ca = d + s$ with $s$ positive. The numerical diagram gives a second opinion.

# %%
s = sp.Symbol("s")
threshold = b + 2 * prey
predators = sp.solve(rates[0], P)[0]
jacobian = rates.jacobian([N, P]).subs(P, predators).subs(N, prey).subs(c, (d + s) / a)
at_threshold = {K: threshold.subs(c, (d + s) / a)}
(hopf,) = [p for p in ee.bifurcations(subject, "K", (0.5, 6)).points if p.kind == "hopf"]
card.claim(
    "Y2",
    "Coexistence loses stability in a Hopf bifurcation at K = b(ca + d)/(ca − d).",
    printed=[
        identity("the trace is zero there", jacobian.trace().subs(at_threshold)),
        sign("the trace rises with K", jacobian.trace().diff(K)),
        sign("the determinant is positive there", jacobian.det().subs(at_threshold)),
    ],
    support=numbers("continuation agrees", hopf.value, threshold.subs(dict(subject.params))),
)

# %% [markdown]
# ### Y3. Refuting a claim
#
# One case is enough to refute a "for all", provided that it meets the claim's own assumptions. A
# `counterexample` takes those assumptions as computed truths, and settles nothing if one is false.

# %%
rich = ee.equilibria(subject.with_params(K=5))
interior = [point for point in rich if point.present == ("N", "P")]
card.claim(
    "Y3",
    "Whenever prey and predator can coexist, their equilibrium is stable.",
    printed=counterexample(
        "the equilibrium is stable at K = 5",
        assumptions={"coexistence": len(interior) == 1},
        conclusion=all(point.stable for point in interior),
    ),
)

# %% [markdown]
# ## Scorecard

# %%
card
