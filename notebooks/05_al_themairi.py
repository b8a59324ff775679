# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Disease in the predator, with two harvests
#
# A. Al Themairi and Manar A. Alqudah, *Predator-prey model of Holling-type II with harvesting and
# predator in disease* (accepted 2019).
#
# A disease spreads among predators, while people harvest the prey and the infected predators. **Who
# survives, and can harvesting end the disease?** The chart answers at our values. The paper has no
# numbers and no figures, so every value here is our choice.

# %% tags=["hide-input"]
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, fact, identity, theorem

card = Scorecard()
model = ee.papers.al_themairi
default = ee.equilibria(model).only("X", "Y", "Z")
assert default.stable and np.allclose([*default.state.values()], [0.17758, 0.25516, 0.0929256])
chart = ee.bifurcation_curves(model, {"delta1": (0.21, 1.05), "delta2": (0.04, 0.73)})
steady = sorted("".join(who) for region in chart.regions for who in region.stable)
assert steady == ["", "X", "XY", "XYZ", "XZ"] and len(chart.regions) == 7

fig = ee.plot(chart)
ax = fig.axes[0]
ax.fill([0.21, 0.73, 0.21], [0.21, 0.73, 0.73], fc="none", ec="white", hatch="/", lw=1.5)
ax.plot(model.params["delta1"], model.params["delta2"], "*", color="black", ms=11)
fig

# %% [markdown]
# Read it from the lower left. Under light harvests every predator is infected, first in cycles and
# then steadily. Over most of the chart, more of either harvest lets susceptible predators in, and
# more still ends the disease. Too great a harvest of prey starves the predators, and at last
# removes the prey too. Where no equilibrium is stable, the runs that we tried end in cycles. The
# star marks our default values, and the hatched corner lies outside the paper's assumption
# $\delta_1 \gt \delta_2$.
#
# ## What we found
#
# | The paper's result | Verdict | What is true |
# |---|---|---|
# | [Theorem 1](#claim-T14) | **holds** | Solutions stay positive and bounded, by our proof. |
# | [Section 4: coexistence](#claim-T15) | **corrected** | The interior equilibrium $E^{\ast}$ exists once a sign is changed and the bound on $X^{\ast}$ is tightened. |
# | [Section 5: no predators](#claim-T8) | **corrected** | The prey alone are unstable if a predator can live on them, and stable if neither can. |
# | [Section 5: no disease](#claim-T9) | **holds** | The disease-free state is stable if a rare infection declines. |
# | [Section 5: all infected](#claim-T10) | **vacuous** | One of its three inequalities is never met; the other two are enough. |
# | [Theorem 2](#claim-T11) | **vacuous** | Two of its inequalities are never met; as equalities they make it true and sharp. |
# | [Theorem 3](#claim-T12) | **fails** | Its conditions can all hold at an unstable $E^{\ast}$, a watershed between two outcomes. |
#
# *Vacuous* means that the hypotheses can never all be met.
# The checks are computed. Choosing a reading and a repair is our judgement: it is model-labelled,
# and the authors have not reviewed it. Our copy was converted by machine, so a slip in a formula
# may be the conversion's.
#
# We add three results of our own: conditions for [global stability](#claim-T18), conditions that
# [end the disease from every start](#claim-T19), and a proof that at stable coexistence
# [either harvest raises the number of healthy predators](#claim-T20). Back to
# [the start](00_start_here.ipynb).
#
# ## The model
#
# Prey $X$ grow logistically, and are eaten by infected predators $Y$ and susceptible predators $Z$.
# We use the paper's scaled system (2); its [scaling](#claim-T1) is checked below.
#
# $$
# \begin{aligned}
# \frac{dX}{dT} &= X(1-X)-\frac{YX}{1+\beta X}-mZX-\delta_1X,\\
# \frac{dY}{dT} &= cXY+eYZ+\frac{nYX}{1+\beta X}-\delta_2Y,\\
# \frac{dZ}{dT} &= cXZ-eYZ-wZ.
# \end{aligned}
# $$

# %% tags=["hide-input"]
flows = [
    ((-1.7, 0), "X", "growth\nX(1 − X)"),
    ("X", (0, -1.2), "harvest δ₁X"),
    ("X", "Z", "loss mXZ\ngain cXZ"),
    ("X", "Y", "loss XY/(1 + βX)\ngain cXY + nXY/(1 + βX)"),
    ("Z", "Y", "infection eYZ"),
    ("Z", (6.2, 1.1), "death wZ"),
    ("Y", (6.2, -1.1), "harvest δ₂Y"),
]
ee.plot_flows(model, {"X": (0, 0), "Z": (4.2, 1.1), "Y": (4.2, -1.1)}, flows)

# %% [markdown]
# Infected predators breed infected young, so they can persist with no susceptible predator left.
# And their gain $cXY$ keeps growing with the prey, although their catch levels off. The paper
# assumes $\delta_2 \lt \delta_1 \lt 1$ (Table 1 and Theorem 1), and our values meet that.

# %%
ee.parameter_table(model, from_paper=[])

# %% [markdown]
# There are five kinds of equilibrium: $E_0$ (nobody), $E_1$ (prey only), $E_2$ (no disease), $E_3$
# (every predator infected) and $E^{\ast}$ (all three). Here they are for all parameters. The table
# numbers them in its own order, so go by who is present.

# %%
ee.theory(model, given=["delta1 < 1"])

# %% [markdown]
# ## Explore
#
# The panel starts where all three populations settle at $E^{\ast}$. Three things to try:
#
# 1. Raise the prey harvest δ₁ slowly. The susceptible predators *increase*, and at 0.9 the disease
#    is gone. At 0.97 only the prey are left, and past 1 nothing is.
# 2. Set δ₁ = 0.5 and δ₂ = 0.4: every predator ends up infected. Lower δ₂ to 0.2, and they cycle
#    with the prey.
# 3. Set δ₁ = 0.75 and δ₂ = 0.6, and the end time to 2000. All three populations cycle.

# %%
panel = ee.explore(model, 300, phase=("Y", "Z"))
panel

# %% [markdown]
# ## The paper's equilibria, illustrated
#
# The two harvests alone can make each equilibrium the outcome; only the first needs
# $\delta_1 \ge 1$. Coexistence need not be steady: the last panel starts on a stable cycle.

# %% tags=["hide-input"]
outcomes = {  # title: δ₁, δ₂, who is present
    "E₀, nobody": (1.1, 0.5, ""),
    "E₁, prey only": (0.97, 0.5, "X"),
    "E₂, no disease": (0.9, 0.5, "XZ"),
    "E₃, all infected": (0.5, 0.4, "XY"),
    "E*, all three": (0.65, 0.5, "XYZ"),
}
fig, axes = ee.figure(3, 2, size=(9.6, 6.6))
for ax, (title, (on_prey, on_infected, present)) in zip(axes.flat, outcomes.items(), strict=False):
    case = model.with_params(delta1=on_prey, delta2=on_infected)
    point, final = ee.equilibria(case).only(*present), ee.simulate(case, 2000).final
    assert point.stable and np.allclose([*final.values()], [*point.state.values()], atol=1e-6)
    ee.plot(ee.simulate(case, 200), ax=ax)
    ax.set(title=f"{title}: δ₁ = {on_prey}, δ₂ = {on_infected}", xlabel="time T")

cycle = ee.limit_cycle(model.with_params(delta1=0.75, delta2=0.6))
assert cycle.stable and min(cycle[name].min() for name in "XYZ") > 1e-3
assert ee.limit_cycle(model.with_params(delta1=0.5, delta2=0.2), {"Z": 0}).stable
ee.plot(ee.simulate(cycle.model, 200, cycle.final), ax=axes[2, 1])
axes[2, 1].set(title="A cycle round E*: δ₁ = 0.75, δ₂ = 0.6", xlabel="time T")
fig

# %% [markdown]
# ## The paper's results
#
# We write $p=1+\beta X$, and $g(X)=cX+nX/p$ for what an infected predator gains from the prey. At
# $E_2$ the densities are $X_2=w/c$ and $Z_2=(1-\delta_1-X_2)/m$. At $E_3$ the prey stand at $X_3$,
# where $g(X_3)=\delta_2$. At $E^{\ast}$ the infected predators solve the paper's quadratic (4),
# $D_1Y^2+D_2Y=D_3$. One term of $D_3$ has [the wrong sign in our copy](#claim-T5), so our
# counterexamples meet the conditions in both its forms. The folded cell names all of these.
# In the code, `theorem` tests a statement of the paper, and `proved` asserts one of ours.

# %% tags=["hide-input"]
paper = ee.Model(f"""{model}
    p = 1 + beta*X; g(x) = c*x + n*x/(1 + beta*x); h(x) = x - 1 - log(x)
    X1 = 1 - delta1; X2 = w/c; Z2 = (X1 - X2)/m
    D1 = beta*e^2*(m - e/c)
    D2 = m*e*(c + n + beta*(2*w - delta2) - c/m) - e^2*(1 - beta*(1 - 2*w/c - delta1))
    outer = m*(c*delta2 + w*(beta*(delta2 - w) - (c + n))) - e*c*(1 - delta1)
    middle = e*w*(beta*(1 - delta1 - w/c) - 1)
    printed_D3 = outer + middle; D3 = outer - middle; left(y) = D1*y^2 + D2*y
    G(x) = g(x) + e*Z2 - delta2 - c/m*(x - X2)/(1 + beta*x)
""")
with_mu = ee.Model(f"{paper}\n mu = 0.01; D = 1 - delta1 + mu; eps = 1/beta; Q = n*X + Y + Z")
X, Y, Z = states = [model.symbols[name] for name in "XYZ"]
rates, J, formula = sp.Matrix([*model.equations.values()]), model.jacobian(), paper.formula
at_rest = [sp.Eq(rate, 0) for rate in rates]
standing = ["delta2 < delta1 < 1"]


def values_of(case: ee.Model) -> list[str]:
    """A case's parameters, as hypotheses."""
    return [f"{name} = {value}" for name, value in case.params.items()]


def proved(what: str, then, of: ee.Model = paper, **hypotheses):
    """A theorem of ours. The notebook stops if it is not proved."""
    check = theorem(what, of, then, **hypotheses)
    assert check.passed, check
    return check


# %% [markdown]
# ### Theorem 1: solutions are bounded
#
# The theorem is true. The [bound in its proof](#claim-T2) needs a larger weight on the prey.

# %%
steps = [
    identity("an absent population stays absent", [rates[i].subs(states[i], 0) for i in range(3)]),
    fact("all solutions end in one bounded set", [theorem("Theorem 1", model, then="bounded")]),
]
says = "Solutions that start positive stay positive, and are uniformly bounded."
card.claim("T14", says, steps, support=steps, source="Theorem 1", note="By our proof.")

# %% [markdown]
# ### Section 4: when all three coexist
#
# The paper asks for $D_1 \gt 0$ and $D_3 \gt 0$, which give (4) one positive root, and for
# $X^{\ast} \lt \delta_2/c$. But $eZ^{\ast}=\delta_2-g(X^{\ast})$, so susceptible predators are
# present only under the tighter bound $X^{\ast} \lt X_3$.

# %%
three = "beta*delta2 > 1 and beta*c*(1 - delta1) > 1 and e*c*(1 - delta1) < 1"
section_4 = [*standing, three, "Z2 > 0", "m*c > e", "D3 > 0", "printed_D3 > 0"]
few_prey = ["delta2 > w", "left((delta2 - w)/e) > max(D3, printed_D3)"]  # the root has X < δ₂/c
root = ["left(Y) = D3", "c*X = w + e*Y", "e*Z = delta2 - g(X)"]
solves = proved("every E* comes from a root of the mended (4)", root, at="X Y Z")
card.claim(
    "T15",
    "The interior equilibrium E* exists if D₁ > 0, D₃ > 0 and X* < δ₂/c.",
    theorem("E* exists", paper, then="exists", given=section_4 + few_prey),
    mended=[solves, proved("a positive root with g(X) < δ₂ gives an E*", at_rest, given=root)],
    source="Section 4 (v)",
    instead="With D₁ > 0 and the mended D₃ > 0, E* exists exactly when the root has X* < X₃.",
)

# %% [markdown]
# ### Section 5: the equilibria without predators
#
# The paper takes the eigenvalue $c(1-\delta_1)-w$ at $E_1$ to be positive. That is its own
# condition for $E_2$ to exist, and the "prey only" panel above shows what happens without it.

# %%
card.claim(
    "T8",
    "The equilibria E₀ (nobody) and E₁ (prey only) are saddles, and so unstable.",
    theorem("E₁ is unstable", model, "unstable", at="X", given=standing),
    mended=[
        proved("E₀ is unstable", "unstable", at=[], given=standing),
        proved("an invader unsettles E₁", "unstable", at="X", given="c*X > w or g(X) > delta2"),
        proved("with none, E₁ is stable", "stable", at="X", given="c*X < w and g(X) < delta2"),
    ],
    source="Section 5, E₀ and E₁",
    instead="E₀ is unstable. So is E₁ if a predator can invade, but it is stable if both decline.",
)

# %% [markdown]
# ### Section 5: the disease-free equilibrium
#
# The paper's $A_{ij}$, $B_{ij}$ and $C_{ij}$ are the entries of the Jacobian $J$ at $E_2$, $E_3$
# and $E^{\ast}$. Here $A_{22}=g(X_2)+eZ_2-\delta_2$ is the growth rate of a rare infection. It is
# linear in the two harvests, which is why that edge of the chart is straight.

# %%
card.claim(
    "T9",
    "The disease-free equilibrium E₂ is locally stable if A₁₁ < 0 and A₂₂ < 0.",
    theorem("E₂ is stable", model, "stable", at="X Z", given=[J[0, 0] < 0, J[1, 1] < 0]),
    support=[
        proved("A₁₁ = −X₂", sp.Eq(J[0, 0], -X), at="X Z"),
        proved("if A₂₂ > 0 it is unstable", "unstable", at="X Z", given=J[1, 1] > 0),
    ],
    source="Section 5, E₂",
    instead="The first condition is automatic, and the second is sharp.",
)

# %% [markdown]
# ### Section 5: every predator infected
#
# $B_{22}$ is the infected predators' growth rate per head, which is zero wherever they are present
# and steady. The other two conditions are the right ones. $B_{11} \lt 0$, or
# $\beta(1-\delta_1) \lt 1+2\beta X_3$, keeps the prey and infected predators from
# spiralling outwards.
# $B_{33}=cX_3-eY_3-w \lt 0$ keeps susceptible predators out.

# %%
negative = [entry < 0 for entry in J.diagonal()]
B11 = formula("X*(beta*(1 - delta1) - 1 - 2*beta*X)/p")
card.claim(
    "T10",
    "E₃ is locally stable if B₁₁, B₂₂ and B₃₃ are negative and M₁ is below the bracket in (9).",
    theorem("E₃ is stable", model, "stable", at="X Y", given=negative),
    mended=[
        proved("B₂₂ = 0, and B₁₁ is as above", [sp.Eq(J[1, 1], 0), sp.Eq(J[0, 0], B11)], at="X Y"),
        proved("the other two make it stable", "stable", at="X Y", given=negative[::2]),
        proved("they are sharp", "unstable", at="X Y", given=(J[0, 0] > 0) | (J[2, 2] > 0)),
    ],
    source="Section 5, E₃",
    instead="B₂₂ is always 0. E₃ is stable if B₁₁ and B₃₃ are negative, and not if one is positive.",
)

# %% [markdown]
# ### Theorem 2: local stability of coexistence
#
# For the same reason, $C_{22}=C_{33}=0$ at every $E^{\ast}$. The theorem is very nearly right,
# though: with those zeros, its three cases together are the Routh-Hurwitz conditions. Its
# $M_2$ becomes $C_{11}(C_{12}C_{21}+C_{13}C_{31})$, and its $M_3$ becomes
# $C_{12}C_{23}C_{31}+C_{13}C_{21}C_{32}$.

# %% tags=["hide-input"]
M2 = J[0, 0] * (J[0, 1] * J[1, 0] + J[0, 2] * J[2, 0])
M3 = J[0, 1] * J[1, 2] * J[2, 0] + J[0, 2] * J[1, 0] * J[2, 1]
margins = [-J[0, 0], M2 + M3, J[0, 0] * J[1, 2] * J[2, 1] - M3]
c1, c2, c3 = -J.trace(), sum(J.minor(i, i) for i in range(3)), -J.det(method="berkowitz")
hurwitz = [c1, c1 * c2 - c3, c3]

# %%
card.claim(
    "T11",
    "If C₁₁, C₂₂ and C₃₃ are negative, E* is locally stable in each of three cases for M₃.",
    theorem("E* is stable", model, "stable", given=negative),
    support=proved("C₂₂ = C₃₃ = 0", [sp.Eq(J[i, i], 0) for i in (1, 2)], at="X Y Z"),
    mended=[
        proved("our conditions make it stable", "stable", given=[each > 0 for each in margins]),
        proved("they are Routh and Hurwitz's", [*map(sp.Eq, margins, hurwitz)], at="X Y Z"),
    ],
    source="Theorem 2",
    instead="C₂₂ = C₃₃ = 0. E* is stable if C₁₁ < 0 and −M₂ < M₃ < C₁₁C₂₃C₃₂, and this is sharp.",
)

# %% [markdown]
# ### Theorem 3: global stability
#
# The conditions (12) to (14) use $\epsilon=1/\beta$, and $D=1-\delta_1+\mu$ from the proof of
# Theorem 1. That proof needs $\mu\le\min(\delta_2,w)$, and puts $Q=nX+Y+Z$ below $nD^2/(4\mu)$. Our
# case meets all of this and all of Section 4. It meets (13) with the printed "max", and even with
# "min", which the proof needs. Yet its $E^{\ast}=(0.02,\ 0.005,\ 0.001)$ is not even locally
# stable.

# %%
theorem_3 = [
    "p > n*(4*c*mu*eps + D^2*(n + 1))/(4*mu*eps*(n*(1 + m) - c))",  # (12)
    "p < min((4*n*e*mu*eps - n*D^2)/(4*mu*eps*(c + e)), n*(e - c)/(e - n*m))",  # (13)
    "c < n + n*m < e + n",  # (14)
]
theorem_1 = ["mu <= min(delta2, w)", "Q <= n*D^2/(4*mu)"]
contested = with_mu.with_params(beta=12.5, m=4, c=3, n=2, e=10, w=0.01, delta1=0.972, delta2=0.102)
given = [*theorem_3, *theorem_1, *section_4, "X < delta2/c", *values_of(contested)]
card.claim(
    "T12",
    "Conditions (12) to (14) make the interior equilibrium E* globally stable.",
    theorem("E* is at least locally stable", with_mu, then="stable", given=given),
    support=proved("D₁ > 0 and D₃ > 0 make E* unstable", "unstable", given="D1 > 0 and D3 > 0"),
    source="Theorem 3",
    instead="Under (12) to (14), E* can be unstable. With D₁ > 0 and the mended D₃ > 0, which "
    "Section 4 uses to define it, E* is always unstable.",
)

# %% tags=["hide-input"]
E2, E3, saddle = points = [ee.equilibria(contested).only(*who) for who in ("XZ", "XY", "XYZ")]
assert E2.stable and E3.stable and np.allclose([*saddle.state.values()], [0.02, 0.005, 0.001])
places = [(4.7, 1), (5.3, 1), (2, 2), (8, 2.5)]
starts = [{"X": 0.02, "Y": across / 1000, "Z": up / 1000} for across, up in places]
runs = [ee.simulate(contested, np.linspace(0, 6000, 3001), start) for start in starts]
assert all(min(run.final["Y"], run.final["Z"]) < 1e-9 for run in runs)
assert {run.final["Y"] > run.final["Z"] for run in runs} == {True, False}

fig, ax = ee.figure(size=(7.2, 4.6))
ee.plot_phase(runs, "Y", "Z", equilibria=points, ax=ax)
for label, point in zip(("E₂", "E₃", "E*"), points, strict=True):
    offset = (3, 8) if point is saddle else (-15, 6)
    ax.annotate(label, (point.state["Y"], point.state["Z"]), offset, textcoords="offset points")
ax.margins(0.07)
fig

# %% [markdown]
# In this case $E^{\ast}$ is a watershed. Each run starts with the prey at $X^{\ast}$. On one side
# the disease dies out, and on the other it takes every predator. The proof's
# [step (17)](#claim-T17) does not go through. We give [another theorem](#claim-T18) below.
#
# ### The conclusion: harvesting alone puts the prey at risk
#
# We read the paper's closing warning as one about extinction. Table 1 allows so great a harvest,
# though the analysis keeps to $\delta_1 \lt 1$.

# %% tags=["hide-input"]
steps = [
    proved("X′ < −X² when δ₁ ≥ 1", rates[0] < -(X**2), given="delta1 >= 1"),
    identity("alone, the prey are logistic", rates[0].subs({Y: 0, Z: 0}), formula("X*(X1 - X)")),
]
says = "Even with no predator, the prey die out if the harvest reaches their growth rate: δ₁ ≥ 1."
card.claim("T13", says, steps, source="Conclusion", kind="ours")

# %% [markdown]
# ## Beyond the paper
#
# ### Stable coexistence belongs to the other root
#
# Section 4 takes the root of (4) with a plus sign, at which $2D_1Y+D_2 \gt 0$. Its condition has a
# biological meaning: $D_3=-m(c+\beta w)A_{22}$, so $D_3 \gt 0$ says that the disease cannot invade,
# as in the watershed above. Our default $E^{\ast}$ is the root with the minus sign. Both roots can
# be present at once, and the minus root stable, in a case that meets Section 4 with $D_3$ as
# printed.

# %% tags=["hide-input"]
twofold = paper.with_params(beta=6, m=0.5, c=2.4, n=0.9, e=0.2, w=0.2, delta1=0.5, delta2=0.4)
both = {round(e.state["Y"], 6): e.stable for e in ee.equilibria(twofold) if len(e.present) == 3}
as_printed = [*standing, three, "D1 > 0", "printed_D3 > 0", "X < delta2/c"]
plus_root = proved("the plus root is always unstable", "unstable", given="2*D1*Y + D2 > 0")
card.claim(
    "T16",
    "The root that Section 4 takes for E*, with the mended D₃, can be stable.",
    fact("it is stable for some values", sp.Not(plus_root.passed)),
    support=[
        plus_root,
        identity("D₃ = −m(c + βw)A₂₂", formula("D3"), formula("-m*(c + beta*w)*G(X2)")),
        proved("the case meets Section 4", as_printed, at="X Y Z", given=values_of(twofold)),
        fact("there Y* = 0.5 is stable, and Y* = 0.6 is not", both == {0.5: True, 0.6: False}),
    ],
    source="Which root",
    kind="ours",
    instead="The root with the plus sign is always unstable; only the other can be stable.",
    note="Both roots are present at β = 6, m = δ₁ = 0.5, c = 2.4, n = 0.9, e = w = 0.2, δ₂ = 0.4.",
)

# %% [markdown]
# ### A theorem on global stability
#
# The paper's method does work with a new term for the prey. With $h(x)=x-1-\ln x$, take
#
# $$
# V=\Big(c+\frac n{p^{\ast}}\Big)X^{\ast}h\Big(\frac X{X^{\ast}}\Big)+\frac{c\beta}2(X-X^{\ast})^2
# {}+Y^{\ast}h\Big(\frac Y{Y^{\ast}}\Big)+Z^{\ast}h\Big(\frac Z{Z^{\ast}}\Big).
# $$
#
# Equal weights on the two predators cancel the infection, and the prey's terms cancel the feeding
# of the infected. The equality below does the same for the susceptible, and leaves $V'$ a multiple
# of $(X-X^{\ast})^2$. It is a narrow theorem, since the equality ties one parameter to the rest.

# %%
balanced = ["m*(c*p + n/p) = c", "(c + n/p)*(1 - beta*Y/p) > m*c*beta*Z"]
V = "(c + n/(1 + beta*X_star))*X_star*h(X/X_star) + c*beta*(X - X_star)^2/2"
V += " + Y_star*h(Y/Y_star) + Z_star*h(Z/Z_star)"
case = model.with_params(beta=1, c=1, e=1, n=0.9375, m=0.5, w=0.15, delta1=0.62, delta2=0.5375)
card.claim(
    "T18",
    "E* attracts every positive start if m(cp* + n/p*) = c and (c + n/p*)(1 − βY*/p*) > mcβZ*.",
    proved("E* is globally stable", "globally stable", given=balanced, lyapunov=V),
    support=proved("our case meets this", ["exists", *balanced], at="X Y Z", given=values_of(case)),
    source="Global stability",
    kind="ours",
    note="Our case is β = c = e = 1, n = 0.9375, m = 0.5, w = 0.15, δ₁ = 0.62, δ₂ = 0.5375.",
)

# %% [markdown]
# ### A theorem on eradication
#
# The watershed shows that a disease which cannot invade may still persist once it is common. For
# more, take $V=(c/m)X_2h(X/X_2)+Y+Z_2h(Z/Z_2)$. Then
#
# $$
# V'=-\frac cm(X-X_2)^2+G(X)\,Y, \qquad G(X)=g(X)+eZ_2-\delta_2-\frac{c\,(X-X_2)}{mp}.
# $$
#
# $G(X_2)$ is the invasion rate $A_{22}$. We ask for $G \lt 0$ at every density that the prey can
# keep up, from 0 to $X_1=1-\delta_1$, and it is enough to test the two ends. The last step is in
# words. The prey end below any level above $X_1$, and $G$ is still negative just above $X_1$. From
# then on $V$ falls, except where $X=X_2$ and $Y=0$. Only $E_2$ stays there, so by LaSalle's
# principle every run ends at $E_2$.

# %%
harvested = ["Z2 > 0", "G(0) < 0", "G(X1) < 0"]
change = paper.rate_of("c/m*X2*h(X/X2) + Y + Z2*h(Z/Z2)")
example = model.with_params(delta1=0.9, delta2=0.7)
steps = [
    identity("V′ is as displayed", change, formula("-c/m*(X - X2)^2 + G(X)*Y")),
    proved("G < 0 between the two ends", "G(X) < 0", given=[*harvested, "X <= X1"]),
    proved("the prey grow no faster than alone", rates[0] < formula("X*(X1 - X)")),
    proved("the example meets this", harvested + standing, given=values_of(example)),
]
says = "If E₂ exists, G(0) < 0 and G(1 − δ₁) < 0, the disease dies out from every positive start."
note = "The last step is in words, above. For example δ₁ = 0.9 and δ₂ = 0.7 at our other values."
card.claim("T19", says, steps, support=steps, source="Eradication", kind="ours", note=note)

# %% [markdown]
# ### The two harvests pull the same way
#
# This diagram crosses the chart at $\delta_2=0.55$. Susceptible predators enter at
# $\delta_1=0.559$. Stable cycles grow from a Hopf point at 0.725, and shrink into another at 0.792.
# The disease is lost at 0.843, the predators at 0.95 and the prey at 1.

# %% tags=["hide-input"]
diagram = ee.bifurcations(model.with_params(delta2=0.55), "delta1", (0.55, 1.05))
changes = [point.value for point in diagram.points if point.changes_stability]
assert np.allclose(sorted(changes), [0.559, 0.725, 0.792, 0.843, 0.95, 1], atol=5e-4)
assert {each.criticality for each in diagram.points if each.kind == "hopf"} == {"supercritical"}
ee.plot(diagram)

# %% [markdown]
# Taking more prey gives *more* susceptible predators at $E^{\ast}$, and that is no accident of our
# values. An equilibrium moves with the harvests by $-J^{-1}\,\partial f/\partial\delta$, where $f$
# holds the three rates, and a linearly stable one has $\det J \lt 0$.

# %% tags=["hide-input"]
harvests = [model.symbols["delta1"], model.symbols["delta2"]]
shift = J.adjugate() * rates.jacobian(harvests)  # has the sign of each response if det J < 0
signs = [*(each < 0 for each in shift[:2, :]), *(each > 0 for each in shift[2, :])]
alike = [sp.Eq(shift[i, 1], formula("m/e") * shift[i, 0]) for i in (0, 1)]
card.claim(
    "T20",
    "At a linearly stable E*, either harvest lowers X* and Y*, and raises Z*.",
    proved("the responses have these signs", signs, at="X Y Z", given=J.det() < 0),
    support=proved("δ₂ moves X* and Y* by m/e times as much as δ₁", alike, at="X Y Z"),
    source="Two harvests",
    kind="ours",
    instead="There the prey and the infected predators feel only the sum δ₁ + mδ₂/e.",
)

# %% [markdown]
# A cull that takes healthy predators too can backfire. At $\delta_1=0.5$, $\delta_2=0.18$ and
# $e=0.05$, a cull of *all* predators leaves more of them infected.

# %% tags=["hide-input"]
culled = model.with_terms({"Y": "-cull*Y", "Z": "-cull*Z"}, cull=0)
cases = [culled.with_params(delta1=0.5, delta2=0.18, e=0.05, cull=cull) for cull in (0, 0.06)]
before, after = (ee.equilibria(case).only("X", "Y", "Z") for case in cases)
assert before.stable and after.stable and before.state["Y"] < after.state["Y"]
rows = [(0, *before.state.values()), (0.06, *after.state.values())]
ee.table(["cull", "prey X*", "infected Y*", "susceptible Z*"], rows)

# %% [markdown]
# ## Formulas and proof steps
#
# These are for the reader who has the paper open, and none counts as a result.
#
# **Section 2.** Table 1 also asks for $a \gt b$ in system (1), which restricts nothing in (2): only
# $e=\alpha m/a$ contains $a$, and $\alpha$ can make up for any change in it.

# %% tags=["hide-input"]
original = ee.Model("""
    x' = r*x*(1 - x/k) - a*y*x/(m + x) - a*z*x - h1*x
    y' = b*x*y + alpha*y*z + gamma*y*x/(m + x) - h2*y
    z' = b*z*x - alpha*y*z - d*z
    r = 1, k = 1, m = 1, a = 2, b = 1, alpha = 1, gamma = 1, h1 = 0.2, h2 = 0.1, d = 0.1
    x(0) = 1, y(0) = 1, z(0) = 1
    X = x/k; Y = a*y/(r*m); Z = a*z/(r*m); beta = k/m; delta1 = h1/r; delta2 = h2/r
    c = b*k/r; w = d/r; n = gamma*k/(r*m); e = alpha*m/a
""")
scaled = [original.rate_of(f"{name}/r") for name in "XYZ"]
same = identity("the chain rule gives (2)", scaled, [original.formula(rate) for rate in rates])
card.claim("T1", "The scaling turns system (1) into (2).", same, source="Section 2", kind="step")

# %% [markdown]
# **Section 3.** The proof of Theorem 1 does not say what $\mu$ is, and we read it as
# $0 \lt \mu\le\min(\delta_2,w)$. With the weight $n$ on the prey, the terms $cXY$ and $(c-nm)XZ$
# remain in $Q'$. A larger weight absorbs them once $X\le1$. (Some small $\mu$ always works, since
# the bound grows without limit as $\mu\to0$.)

# %% tags=["hide-input"]
small_mu, bound = theorem_1
W = "(n + c*(1 + beta) + c/m)*X + Y + Z"
falls = paper.rate_of(W) <= with_mu.formula(f"(n + c*(1 + beta) + c/m)*D^2/4 - mu*({W})")
card.claim(
    "T2",
    "The total Q = nX + Y + Z ends below nD²/(4μ).",
    theorem("every E* is within it", with_mu, bound, at="X Y Z", given=[*standing, small_mu]),
    mended=[
        proved("X′ < −δ₁ while X ≥ 1", rates[0] < formula("-delta1"), given="X >= 1"),
        proved("W′ + μW ≤ LD²/4 once X ≤ 1", falls, with_mu, given=["X <= 1", small_mu]),
    ],
    source="Proof of Theorem 1",
    kind="step",
    instead="W = LX + Y + Z ends below LD²/(4μ), with the weight L = n + c(1 + β) + c/m.",
)

# %% [markdown]
# **Section 4.** The formulas for the equilibria.

# %% tags=["hide-input"]
X3 = "(-(c + n - delta2*beta) + sqrt((c + n - delta2*beta)^2 + 4*c*beta*delta2))/(2*c*beta)"
steps = [
    identity("E₀", rates.subs({X: 0, Y: 0, Z: 0})),
    identity("E₁", rates.subs({X: formula("X1"), Y: 0, Z: 0})),
    proved("E₃", [f"X = {X3}", "Y = (1 - delta1 - X)*p"], at="X Y"),
]
card.claim("T3", "E₀, E₁ and E₃ are as printed.", steps, source="Section 4", kind="step")

# %% tags=["hide-input"]
card.claim(
    "T4",
    "The disease-free equilibrium E₂ has X₂ = w/c and Z₂ = (c(1 − δ₁) − w)/m.",
    theorem("Z₂ is as printed", model, "Z = (c*(1 - delta1) - w)/m", at="X Z", given=standing),
    mended=proved("it is over cm", ["X = w/c", "Z = (c*(1 - delta1) - w)/(c*m)"], at="X Z"),
    source="Section 4 (iii)",
    kind="step",
    instead="In our copy the denominator of Z₂ should be cm. The condition for existence is right.",
)

# %% tags=["hide-input"]
card.claim(
    "T5",
    "At an interior equilibrium, Y* solves the quadratic (4) with the coefficients (5).",
    theorem("Y* solves it", paper, "left(Y) = printed_D3", at="X Y Z", given=standing),
    mended=solves,
    source="Equation (5)",
    kind="step",
    instead="In our copy the term ew(β(1 − δ₁ − w/c) − 1) of D₃ should be subtracted.",
)

# %% tags=["hide-input"]
around = [*standing, "Z2 > 0", "m*c > e"]
card.claim(
    "T6",
    "D₃ > 0 is equivalent to βδ₂ > 1, βc(1 − δ₁) > 1 and ec(1 − δ₁) < 1.",
    [
        theorem("the three suffice", paper, "max(D3, printed_D3) > 0", given=[*around, three]),
        theorem("they are needed", paper, three, given=[*around, "min(D3, printed_D3) > 0"]),
    ],
    support=proved("D₃ and A₂₂ have opposite signs", "D3*G(X2) < 0", given="D3 != 0"),
    source="After equation (5)",
    kind="step",
    instead="The mended D₃ is positive exactly when A₂₂ < 0, so that the disease cannot invade. "
    "The three inequalities are neither necessary nor sufficient, for either form of D₃.",
)

# %% [markdown]
# **Section 5.** The Jacobian, and the coefficients that the Routh-Hurwitz criterion needs.

# %% tags=["hide-input"]
C = sp.Matrix(3, 3, sp.symbols("C1:4(1:4)"))
C11, C12, C13, C21, C22, C23, C31, C32, C33 = C
_, c1, c2, c3 = C.charpoly().all_coeffs()
hurwitz = sp.Matrix([c1, c2, c3, c1 * c2 - c3])
trace, pairs, product = C.trace(), C11 * C22 + C11 * C33 + C22 * C33, C11 * C22 * C33
xy, xz, yz, loops = C12 * C21, C13 * C31, C23 * C32, C12 * C23 * C31 + C13 * C21 * C32
at_E2 = [-(C11 + C22), C11 * C22 - xz, xz * C22, -C11 * C22 * (C11 + C22) + C11 * xz]
at_E3 = [-trace, pairs - xy, xy * C33 - product, -trace * pairs + xy * (C11 + C22) + product]
bracket = -trace * pairs + (C11 + C22) * xy + (C11 + C33) * xz + (C22 + C33) * yz
inside = [-trace, pairs - xy - xz - yz, xy * C33 + xz * C22 + yz * C11 - product - loops]
entries = """1 - 2*X - Y/p^2 - m*Z - delta1; -X/p; -m*X; c*Y + n*Y/p^2; g(X) + e*Z - delta2; e*Y;
    c*Z; -e*Z; c*X - e*Y - w"""
steps = [
    identity("the Jacobian", [*J], [formula(entry) for entry in entries.split(";")]),
    identity("(7)", hurwitz.subs({C21: 0, C23: 0, C33: 0}), at_E2),
    identity("(8) and (9)", hurwitz.subs({C31: 0, C32: 0}), at_E3),
    identity("(10) and (11)", hurwitz, [*inside, bracket + product + loops]),
]
says = "The Jacobian and the characteristic polynomials are as printed."
card.claim("T7", says, steps, source="Equations (7) to (11)", kind="step")

# %% [markdown]
# **Section 6.** The proof of Theorem 3 bounds $V'$ by three squares with negative coefficients. But
# keep $X=X^{\ast}$ and $Z=Z^{\ast}$, and move $Y$ alone. The infected predators' growth rate does
# not depend on $Y$, so $V'=0$ along this whole line.

# %% tags=["hide-input"]
proof = ee.Model(f"""{contested}
    Xs = 0.02; Ys = 0.005; Zs = 0.001; L1 = 1.25; L2 = 0.625
    ps = 1 + beta*Xs; u = X - Xs; y = Y - Ys; z = Z - Zs; k = D^2/(4*mu*eps)
    prey = L1*u*(-u - m*z + (Ys*p - Y*ps)/(p*ps))
    predators = L2*y*(c*u + e*z + n*(X*ps - Xs*p)/(p*ps)) + z*(c*u - e*y)
    squares = (ps*(-1 + c/n - m) + c + k*(n + 1))*u^2 + (ps*(c + e)/n - e + k)*y^2
""")
change = proof.rate_of("L1*Xs*h(X/Xs) + L2*Ys*h(Y/Ys) + Zs*h(Z/Zs)")
step_17 = change <= proof.formula("squares + (ps*(e/n - m) + c - e)*z^2")
star = {state: proof.symbols[f"{state}s"] for state in states}
rest = [each.subs(star) for each in at_rest]
card.claim(
    "T17",
    "V′ is at most the negative sum of squares (17).",
    theorem("(17) holds in the case above", proof, step_17, given=theorem_1 + values_of(proof)),
    support=[
        identity("V′ is (16)", change, proof.formula("prey + predators"), given=rest),
        identity("V′ = 0 on the line", change.subs({X: star[X], Z: star[Z]}), given=rest),
    ],
    source="Proof of Theorem 3",
    kind="step",
    instead="(16) is right, but V′ = 0 wherever X = X* and Z = Z*, whatever the weights.",
)

# %% [markdown]
# **Small points in our copy.**
#
# - The abstract puts the harvest on the predators, at a constant rate. The equations harvest the
#   prey and the infected predators, each in proportion to its density.
# - The introduction calls the model a modified Leslie-Gower one, but no equation has such a term.
# - The constant $m$ is missing from Table 1. It stays in (2) with the units of $x$, because (1) uses
#   the same $a$ in a saturating and in a linear term.
# - In the proof of Theorem 1, $c$ also names a constant of integration.
# - After (9), Routh-Hurwitz needs $-M_1$, not $M_1$, to be below the bracket. At $E_3$ it is zero.
#
# ## Scorecard

# %%
card
