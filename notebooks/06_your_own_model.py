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
# Check a sixth paper, or your own before you submit it. Paste your equations over ours, and choose
# *Run > Run All Cells*. The theory, sliders, diagram and chart follow from that text alone. Then
# type in a theorem, and see it proved or refuted.
#
# ## 1. Paste the equations
#
# - `N' = ...` or `dN/dt = ...` is a state, and `N(0) = 1` is its initial value.
# - `K = 3` is a parameter, and `K = 3 in [1, 8]` also gives it a range. Put the two that interest
#   you most first, with ranges: the diagram and the chart vary them.
# - `eaten = ...` is a shorthand, `N(t - tau)` is a delayed state, and a comment is a label.
#
# Text from a PDF is fine, but products need their `*`. If anything is ambiguous, the error points
# at it. [The full rules](../docs/model-text.md) also cover XPPAUT files. We start from Rosenzweig
# and MacArthur's model, at values chosen here.

# %% tags=["hide-input"]
from contextlib import contextmanager

import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, identity, sign, theorem


@contextmanager
def if_it_applies():
    """Where a step does not suit the model, say why, and let the rest of the notebook run."""
    try:
        yield
    except ee.ModelError as reason:
        print(reason)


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
# ## 2. Read its theory
#
# This is the analysis section of a paper, derived for all positive parameters, whatever values you
# typed. A reproduction number says whether those who are absent can invade: they can if it is
# above 1. Add your paper's standing assumptions as `given=["c < 1"]`. For a manuscript, use
# `print(theory.latex())`.

# %%
with if_it_applies():
    theory = ee.theory(model)
    display(theory)

# %% [markdown]
# ## 3. Explore
#
# In our model, raise $K$ past 3. More food for the prey makes both populations swing ever closer to
# zero, which is the paradox of enrichment. Then raise $d$, and the cycle dies down again.

# %%
panel = ee.explore(model)
panel

# %% [markdown]
# ## 4. Vary one parameter, then two
#
# `box` holds the first two parameters that have ranges. Failing that, it takes others, from a tenth
# of their values to three times them. You can also set it yourself.

# %%
spans = dict(model.ranges)
for name, value in model.params.items():
    spans.setdefault(name, sorted([value / 10, 3 * value or 1]))
box = dict(list(spans.items())[:2])  # or, say, {"b": (0.2, 3), "c": (0.3, 1)}
box

# %% [markdown]
# Solid lines are stable equilibria, and dashed lines are unstable. A model with seasons has no
# equilibria, so it gets the long-run peaks and troughs of a simulation instead.

# %%
if box:
    name, span = next(iter(box.items()))
    try:
        diagram = ee.bifurcations(model, name, span)
    except ee.ModelError as reason:
        print(reason)
        diagram = ee.orbit_diagram(model, name, np.linspace(*span, 41))
    display(ee.plot(diagram), diagram)

# %% [markdown]
# The chart says who is present at the stable equilibria, for each pair of values. Its borders are the diagram's special points,
# followed as the second parameter moves.

# %%
with if_it_applies():
    chart = ee.bifurcation_curves(model, box)
    display(ee.plot(chart), chart)

# %% [markdown]
# If your states can be negative, give both calls `nonnegative=False`.
# To keep a result, use `chart.to_csv("chart.csv")` or `ee.save_figure(ee.plot(chart), "chart.pdf")`.
#
# ## 5. Check a theorem
#
# A `theorem` is decided for all positive parameters. `at` says who is present at the equilibrium,
# `given` holds the hypotheses, and `then` is the conclusion: `"exists"`, `"unique"`, `"stable"`,
# `"unstable"`, `"globally stable"`, `"bounded"` or a comparison. Here is a first one, on your model.
# If it comes back *unsettled*, we found neither a proof nor a counterexample.

# %%
with if_it_applies():
    first = theorem("every equilibrium with all present is stable", model, then="stable")
    display(first)

# %% [markdown]
# The rest checks an imagined draft on Rosenzweig and MacArthur's model. It has its own copy of the
# equations, so that it still runs when you change those above. For your paper, write
# `draft = model`, and put its statements in place of ours.

# %%
draft = ee.Model("""
    N' = r*N*(1 - N/K) - a*N*P/(b + N)    # prey
    P' = c*a*N*P/(b + N) - d*P            # predator
    K = 2.5, d = 0.25, r = 1, a = 1, b = 1, c = 0.5, N(0) = 2, P(0) = 0.5
""")
card = Scorecard()

# %% [markdown]
# ### A true theorem
#
# In a hypothesis, `N` is the density at the equilibrium, $N^\ast$. The prover looks for a Lyapunov
# function, and the card shows the one that it found.

# %%
check = theorem("Theorem 1", draft, at=["N", "P"], given=["K <= b + N"], then="globally stable")
card.claim("D1", "If K ≤ b + N*, coexistence is globally stable.", check, source="Theorem 1")

# %% [markdown]
# ### A false theorem
#
# A false statement comes back with a counterexample. If you know a repair, the card checks that too.

# %%
loose = theorem("Theorem 2", draft, at=["N", "P"], given=["K < b + 3*N"], then="stable")
tight = theorem("with 2 for 3", draft, at=["N", "P"], given=["K < b + 2*N"], then="stable")
statement = "Coexistence is stable if K < b + 3N*."
truth = "Coexistence is stable if K < b + 2N*."
card.claim("D2", statement, loose, mended=tight, instead=truth, source="Theorem 2")

# %% [markdown]
# The counterexample, `loose.case`, is a model that starts at the offending equilibrium, and any call
# takes it. Nudge the prey, and the populations spiral out to a cycle.

# %%
case = loose.case
print(repr(case))
run = ee.simulate(case, np.linspace(0, 100, 5000), {"N": 1.05 * case.initial["N"]})
ee.plot_phase(run, "N", "P", equilibria=ee.equilibria(case), nullclines=True)

# %% [markdown]
# ### A vacuous theorem
#
# Hypotheses that look harmless can rule out the very equilibrium that they describe. Then the
# theorem is about nothing.

# %%
check = theorem("Theorem 3", draft, at=["N", "P"], given=["c*a*K < b*d"], then="stable")
statement = "If caK < bd, coexistence is stable."
truth = "If caK < bd, the predator cannot live on the prey, so there is no coexistence."
card.claim("D3", statement, check, instead=truth, source="Theorem 3")

# %% [markdown]
# ### A step of a proof
#
# `identity` and `sign` check single formulas. Take them from the model, with `symbols`, `jacobian`,
# `rate_of` and `formula`, so that you test the paper's algebra and not your own retyping. Here $N^\ast$
# does not depend on $K$, so these steps give the Hopf point of the diagram, at $K = b + 2N^\ast$.

# %%
J, K = draft.jacobian(), draft.symbols["K"]
at_rest = [sp.Eq(rate, 0) for rate in draft.equations.values()]
trace = draft.formula("r*N*(K - b - 2*N)/(K*(b + N))")
steps = [
    identity("the trace is as printed", J.trace(), trace, given=at_rest),
    sign("the trace rises with K", trace.diff(K)),
    sign("the determinant is positive", J.det(), given=at_rest),
]
statement = "At coexistence the determinant is positive, and the trace rises with K."
card.claim("D4", statement, steps, source="Proof of Theorem 2", kind="step")

# %% [markdown]
# ## Scorecard
#
# [The interface](../docs/interface.md) has every call, and [the front page](00_start_here.ipynb)
# leads to five worked papers.

# %%
card
