# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Can harvesting the sick prey end a disease?
#
# S. A. Wuhaib and Y. Abu Hasan (2013), *A predator-infected prey model with harvesting of infected
# prey*. [Back to the start](00_start_here.ipynb).
#
# A disease circulates in a prey population. The predator avoids the sick animals, and we harvest
# only those. Do the three populations settle down, and how much harvest ends the disease?

# %% tags=["hide-input"]
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, sign, theorem

model, card = ee.papers.wuhaib, Scorecard()
formula, symbols = model.formula, model.symbols
S, I, F = states = [symbols[name] for name in model.states]
dS, dI, dF = rates = sp.Matrix([model.rate_of(x) for x in states])
(E_star,) = sp.solve([dS, sp.cancel(dI / I), sp.cancel(dF / F)], states, dict=True)
assert np.allclose([float(E_star[x].subs(model.params)) for x in states], [0.75, 1.75, 29 / 12])

diagram = ee.bifurcations(model, "q", (0, 5))
assert np.allclose([point.value for point in diagram.points], [1.4, 1.85, 4.4])
fig, axes = ee.figure(2, 1, (8.0, 5.2), sharex=True)
ee.plot(diagram, "I", "F", ax=axes)
for ax in axes:
    ax.axvspan(0, 1.4, color="0.93", zorder=0)
axes[1].text(0.7, 1, "the harvests that\nthe paper allows", ha="center")
fig

# %% [markdown]
# **Under the paper's assumptions the populations always settle, and more harvest leaves fewer
# infected prey. Ending the disease takes a harvest beyond that range.** At our values the range
# stops at $q = 1.4$, and the disease at 1.85. Without the predator (the upper dashed curve) it
# would take 4.4. The predator never touches a sick animal, yet does much of the work, by keeping
# down the prey that could be infected.
#
# ## What we found
#
# | In the paper | Verdict | What is true |
# |---|---|---|
# | [The equilibria](#claim-W2) | **corrected** | The two states without disease belong on the list too, which makes up to five. |
# | [Existence of coexistence](#claim-W4) | **corrected** | The printed condition suffices if also $d/\gamma_1 \le K$; we give the exact one. |
# | [Eigenvalues on the boundary](#claim-W6) | **holds** | They are as printed, and extinction is unstable. |
# | [Local stability](#claim-W7) | **holds** | Coexistence is stable whenever it exists. |
# | [Lemma 1](#claim-W8) | **holds** | It is globally stable, by our proof: one more term in the paper's Lyapunov function. |
# | [The invariant region](#claim-W9) | **corrected** | Healthy prey can pass $K$; with $\beta/\rho$ in its place, the region is invariant. |
# | [Lemma 2](#claim-W16) | **holds** | Solutions stay positive and bounded. |
# | [Lemma 3](#claim-W11) | **holds** | There are no cycles, by our proof. |
# | [Conclusion: tuning the harvest](#claim-W20) | **holds** | Infection and recovery decide whether harvest helps or harms the predator. |
# | [Conclusion: curbing the disease](#claim-W12) | **holds** | The more infected prey are harvested, the fewer remain. |
#
# The checks are computed, but choosing a reading and a repair is our judgement (model-labelled; the
# authors have not reviewed it). Our copy was converted by machine, so a slip "in our copy" may be
# the conversion's. Beyond the paper, we find [the harvest that ends the disease](#claim-W13), and
# that harvesting can set off cycles on the way there.
#
# ## The model
#
# Susceptible prey $S$ catch the disease by contact, and infected prey $I$ recover without immunity.
# The predator $F$ eats only the susceptible. One feature is unusual, and decides much of what
# follows: infected prey breed, with a capacity of their own, and their young are born infected. So
# the disease can keep going without a single new contact.

# %% tags=["hide-input"]
flows = [
    ((-2.2, 1.9), "S", "growth\n$r_1S(1 - S/K)$"),
    ((5.8, 1.9), "I", "growth\n$r_2I(1 - I/L)$"),
    ("S", "I", "infection $\\rho SI$"),
    ("I", "S", "recovery $\\beta I$"),
    ("I", (3.6, 0.2), "harvest\n$qI$"),
    ("S", "F", "eaten $\\gamma SF$\ngain $\\gamma_1 SF$"),
    ("F", (-2.0, 0), "death\n$dF$"),
]
ee.plot_flows(model, places={"S": (0, 1.9), "I": (3.6, 1.9), "F": (0, 0)}, flows=flows)

# %% [markdown]
# $$
# \begin{aligned}
# dS/dt &= r_1 S (1 - S/K) - \rho SI + \beta I - \gamma SF, \cr
# dI/dt &= r_2 I (1 - I/L) + \rho SI - \beta I - qI, \cr
# dF/dt &= \gamma_1 SF - dF.
# \end{aligned}
# $$
#
# The paper assumes positive parameters, $\gamma \gt \gamma_1$, and $r_2 \gt \beta + q$: infected
# prey breed faster than recovery and harvest remove them. We call that margin
# $a = r_2 - \beta - q$. For coexistence it adds $\gamma_1\beta \gt \rho d$. It gives no values but
# two harvest rates, so ours are chosen to meet all of these.

# %%
assumed = "r2 > beta + q and gamma > gamma1"
coexistence = "gamma1*beta > rho*d"
ee.parameter_table(model, from_paper=["q"])

# %% [markdown]
# There are up to five equilibria. In the order below they are extinction (the paper's $E_0$),
# healthy prey alone, no predator ($\tilde E$), no disease ($\bar E$), and coexistence ($E^{\ast}$).

# %%
ee.theory(model, given=assumed)

# %% [markdown]
# ## Explore
#
# Run the notebook to get the sliders, then try these.
#
# 1. Raise the harvest $q$ to 1.3. The infected prey fall, but persist. Tick *log scale* and go on
#    to 1.8, then 2: only at 2 do they die out.
# 2. Stay at $q = 2$ and raise the predator's death rate $d$ to 1. The disease comes back, although
#    the predator never eats a sick animal. Why? Watch the susceptible prey.
# 3. Reset, and raise the contact rate $\rho$ to 1. The susceptible prey end where they did before,
#    and it is the predator that pays.

# %%
panel = ee.explore(model, 40, sliders=["q", "rho", "beta", "d"], phase=["S", "I"])
panel

# %% [markdown]
# ## Figures 1 to 8 (illustrated)
#
# Our copy has the captions but not the pictures. Each gives a harvest, an ordering of $\rho$ and
# $\beta$, and a trend in the infected prey. So we can illustrate the figures, but not reproduce
# them. Our eight share one start, and every value but these three.

# %% tags=["hide-input"]
captions = [  # the paper's setting and trend, then our ρ, β and q, and where the infected settle
    ("ρ = β large, low q", "rise", 0.6, 0.6, 0.1, 1.75),
    ("ρ = β large, high q", "fall", 0.6, 0.6, 1.3, 0.55),
    ("ρ = β small, low q", "rise", 0.1, 0.1, 0.1, 1.875),
    ("ρ = β small, high q", "fall", 0.1, 0.1, 1.3, 0.675),
    ("ρ > β", "rise", 0.5, 0.4, 0.1, 1.875),
    ("ρ > β", "rise", 0.5, 0.4, 0.5, 1.475),
    ("β > ρ", "fall", 0.2, 1.4, 0.5, 0.25),
    ("β > ρ", "fall", 0.2, 1.4, 0.1, 0.65),
]
fig, axes = ee.figure(2, 4, (9.6, 5.4), sharex=True, sharey=True)
for n, (setting, trend, rho, beta, q, level) in enumerate(captions):
    run, ax = ee.simulate(model.with_params(rho=rho, beta=beta, q=q), 20), axes.flat[n]
    assert formula(f"{assumed} and {coexistence}").subs(run.model.params)
    assert (run["I"][1:] > 1 if trend == "rise" else run["I"][1:] < 1).all()
    assert np.allclose([run.final["S"], run.final["I"]], [0.75, level], atol=1e-3)
    ax.axhline(1, color="0.4", ls=":", lw=1, label="infected at the start")
    ee.plot(run, ax=ax)
    title = f"Figure {n + 1}: infected {trend}\n{setting}\n(ρ = {rho}, β = {beta}, q = {q})"
    ax.set_title(title, fontsize=9)
    ax.set_ylim(0, 3.5)
    ax.label_outer()
fig

# %% [markdown]
# Every trend is the caption's, and in each pair the larger harvest leaves fewer infected, though
# never none. In all eight the susceptible prey end at $d/\gamma_1 = 0.75$, where the predator just
# breaks even. So while the predator is there, harvesting the sick brings no lasting gain in healthy
# prey.
#
# ## The main results
#
# A `theorem` is proved for all positive parameters that meet its hypotheses, or refuted by a case.
#
# ### The equilibria
#
# The paper counts $E_0$, $\tilde E$ and $E^{\ast}$, and treats the model without disease apart. Its
# equilibria belong to the full system too, and they are the states that disease control aims for.

# %% tags=["hide-input"]
card.claim(
    "W2",
    "The full system has three equilibria: extinction, no predator, and coexistence.",
    fact("there are three at our values", len(ee.equilibria(model)) == 3),
    mended=[
        theorem("healthy prey can rest alone", model, ["exists", "unique"], at="S"),
        theorem("Ē exists if d/γ₁ < K", model, "exists", at="S F", given="d < gamma1*K"),
        *(
            theorem(f"at most one has {who}", model, "unique", at=who, given=assumed)
            for who in ("S, F", "S, I", "S, I, F")
        ),
        sign("without healthy prey, the rest are not at rest", (dS - dF).subs(S, 0)),
    ],
    source="Equilibria",
    instead="There are up to five equilibria: the paper's three, healthy prey alone, and healthy "
    "prey with the predator if d/γ₁ < K.",
)

# %% [markdown]
# ### When all three coexist
#
# $S^{\ast}$ and $I^{\ast}$ are always positive, so the question is the sign of $F^{\ast}$. Let the
# infected prey sit at their balance, and ask how fast $S$ grows with no predator:
#
# $$
# g(S) = r_1 S (1 - S/K) + (L/r_2)(\beta - \rho S)(a + \rho S).
# $$
#
# This parabola opens downwards and has $g(0) \gt 0$, so it has one positive root, $\tilde S$. The
# predator lives on the surplus, $\gamma S^{\ast} F^{\ast} = g(S^{\ast})$. The printed condition
# makes the second term positive, and $S^{\ast} \lt K$, from the paper's case (iv), the first.

# %%
fed, hungry = [assumed, "gamma1*S > d"], [assumed, "gamma1*S <= d"]
exact_condition = [
    theorem("there is one Ẽ", model, ["exists", "unique"], at="S I", given=assumed),
    theorem("E* exists if F* > 0", model, "exists", given=[assumed, E_star[F] > 0]),
    theorem("F* > 0 if γ₁S > d at Ẽ", model, E_star[F] > 0, at="S I", given=fed),
    theorem("otherwise F* ≤ 0", model, E_star[F] <= 0, at="S I", given=hungry),
]
enough = [assumed, coexistence, "d <= gamma1*K"]
needed = theorem("E* needs γ₁β > ρd", model, coexistence, at="S I F", given=assumed)
card.claim(
    "W4",
    "The coexistence equilibrium E* exists when γ₁β > ρd.",
    theorem("E* exists if γ₁β > ρd", model, "exists", given=[assumed, coexistence]),
    mended=[theorem("it does if also d/γ₁ ≤ K", model, "exists", given=enough), *exact_condition],
    support=fact("E* can exist with γ₁β ≤ ρd too", needed.passed is False),
    source="Existence of E*",
    instead="E* exists exactly when the healthy prey, with no predator, settle above d/γ₁. The "
    "printed condition is not needed, and suffices if also d/γ₁ ≤ K.",
)

# %% [markdown]
# ### Local stability
#
# The paper gives the eigenvalues at $E_0$ and $\tilde E$, and the characteristic polynomial at
# $E^{\ast}$. What they say about $\tilde E$ is [made explicit below](#claim-W19).

# %% tags=["hide-input"]
polynomial, z = model.characteristic(), sp.Symbol("z")
slope, pressure = formula("r1*(1 - 2*S/K)"), formula("I*(rho + r2/L)")
D = (slope - pressure) ** 2 + formula(f"4*I*(r2/L*({slope} - rho*I) - rho*(rho*S - beta))")
at_E0 = sp.prod(z - formula(root) for root in ("r1", "r2 - beta - q", "-d"))
at_E_tilde = (z - formula("gamma1*S - d")) * ((z - (slope - pressure) / 2) ** 2 - D / 4)
S_tilde = formula("(beta + q - r2*(1 - I/L))/rho")
card.claim(
    "W6",
    "Extinction is unstable, and the eigenvalues there and without the predator are as printed.",
    [
        theorem("E₀ is unstable", model, "unstable", at=[]),
        identity("the eigenvalues at E₀", polynomial.subs({S: 0, I: 0, F: 0}), at_E0),
        identity("the eigenvalues at Ẽ", (polynomial - at_E_tilde).subs({F: 0, S: S_tilde})),
    ],
    source="Stability of E₀ and Ẽ",
)

# %% [markdown]
# At $E^{\ast}$ the polynomial is $\lambda^3 + A\lambda^2 + B\lambda + C$, and the Routh–Hurwitz
# test needs $AB \gt C$. The paper states this without proof. It is not obvious, for $B$ has the
# term $(\rho S^{\ast} - \beta)\rho I^{\ast}$, of either sign. But with $a \gt 0$ the first product
# in $B$ exceeds $\beta\rho I^{\ast}$, and the rest follows.

# %% tags=["hide-input"]
P, Q, G = map(formula, ["r1*S/K + beta*I/S", "r2 + rho*S - beta - q", "gamma*gamma1*S*F"])
A, B, C = P + Q, P * Q + G + formula("(rho*S - beta)*rho*I"), Q * G
cubic = z**3 + A * z**2 + B * z + C
card.claim(
    "W7",
    "Coexistence is locally stable whenever it exists, and the printed A, B and C are right.",
    [
        theorem("E* is stable", model, "stable", given=assumed),
        identity("its characteristic polynomial", (polynomial - cubic).subs(E_star)),
    ],
    source="Stability of E*",
)

# %% [markdown]
# ### Lemma 1: global stability
#
# A *Lyapunov function* is like the height in a bowl: zero at the equilibrium, positive elsewhere,
# and never rising along a solution. The usual building block is $h(x) = x - 1 - \ln x$, which is
# zero at $x = 1$ and climbs without end towards 0 and $\infty$. With $u = S/S^{\ast}$ and
# $v = I/I^{\ast}$, the paper takes
#
# $$
# V_0 = S^{\ast} h(u) + I^{\ast} h(v) + (\gamma/\gamma_1) F^{\ast} h(F/F^{\ast}).
# $$
#
# What infection and predation take from one part they add to another, and there remains
#
# $$
# \dot V_0 = -\frac{r_1}{K}(S - S^{\ast})^2 - \frac{r_2}{L}(I - I^{\ast})^2
# +\beta I^{\ast}\left(1 - \frac1u\right)(v - u).
# $$
#
# The last term comes from recovery. The paper deals with it by asking that $u \gt v$, but a
# solution need not keep to that, and the term is positive where $v \lt u \lt 1$
# ([W14](#claim-W14)). One more term completes the proof.
#
# **1. Find a partner for the recovery term.** Its mirror image would complete a square:
#
# $$
# \left(1 - \frac1u\right)(v - u) + \left(1 - \frac1v\right)(u - v) = -\frac{(u - v)^2}{uv}.
# $$
#
# The infected prey's equation has the factor $u - v$ in it, for it can be written
# $\dot I/I = \rho S^{\ast}(u - v) - a(v - 1)$. So we want a function that changes at the rate
# $(1 - 1/v)\dot I/I$, and $h(1/v)$ does. Add it with the weight that makes the two terms match:
#
# $$
# V = V_0 + \frac{\beta I^{\ast}}{\rho S^{\ast}} h(1/v).
# $$
#
# **2. $V$ never rises.** Every term is now a square, and the last has the right sign because of the
# paper's own assumption, $a \gt 0$:
#
# $$
# \dot V = -\frac{r_1}{K}(S - S^{\ast})^2 - \frac{r_2}{L}(I - I^{\ast})^2
# -\beta I^{\ast}\frac{(u - v)^2}{uv} - a\frac{\beta I^{\ast}}{\rho S^{\ast}}\frac{(v - 1)^2}{v}.
# $$
#
# **3. The bowl has infinitely high walls.** If a population tends to zero or to infinity, so that
# its $h$ grows without end, no other term can offset it. So a solution stays clear of both.
#
# **4. The only place to stop is $E^{\ast}$.** By *LaSalle's principle*, a solution so trapped
# approaches those that keep $\dot V = 0$ for ever. They have $S = S^{\ast}$ and $I = I^{\ast}$,
# where $\dot S = -\gamma S^{\ast}(F - F^{\ast})$. So $F = F^{\ast}$ too. ∎
#
# Given the function, `theorem` checks steps 2 to 4.

# %%
h = "h(x) = x - 1 - log(x)"
U = "S_star*h(S/S_star) + I_star*h(I/I_star) + beta*I_star/(rho*S_star)*h(I_star/I)"
V = U + " + gamma/gamma1*F_star*h(F/F_star)"
lemma_1 = theorem("E* attracts", model, "globally stable", given=assumed, where=h, lyapunov=V)
card.claim(
    "W8",
    "When E* exists, it attracts every solution that starts with all three populations present.",
    lemma_1,
    source="Lemma 1",
    note="By our proof. It uses r₂ > β + q, but not γ₁β > ρd.",
)

# %% [markdown]
# Neither rate depends on $F$, so we can map both over the prey's plane. Here recovery is fast and
# there is much room for infected prey: $\beta = 1.8$, $\rho = 0.04$ and $L = 200$.

# %% tags=["hide-input"]
u, v, w = (x / E_star[x] for x in states)
h_u, h_v, h_w, h_mirror = (x - 1 - sp.log(x) for x in (u, v, w, 1 / v))
V0 = E_star[S] * h_u + E_star[I] * h_v + formula("gamma/gamma1") * E_star[F] * h_w
dV0 = model.rate_of(V0)
dV = dV0 + model.rate_of(formula("beta*I/(rho*S)").subs(E_star) * h_mirror)
recovering = model.with_params(beta=1.8, rho=0.04, L=200).params
climbs = [sp.lambdify((S, I), rate.subs(recovering).subs(F, 1)) for rate in (dV0, dV)]
plane = np.meshgrid(np.linspace(0.1, 1.6, 200), np.linspace(1, 26, 200))
assert climbs[0](0.7, 11) > 0 > climbs[1](*plane).max()
assert np.isclose(float(E_star[I].subs(recovering)), 13)

fig, axes = ee.figure(1, 2, (9.6, 3.8), sharey=True)
bands = [-30, -10, -3, -1, -0.3, 0, 0.3, 1, 3]
shades = ["0.6", "0.68", "0.76", "0.83", "0.89", "0.95", "#f3d9e8", "#e2abca", "#cc79a7", "#96497a"]
titles = ["$V_0$ rises in the pink wedges", "With one more term, $V$ rises nowhere"]
for ax, climb, title in zip(axes, climbs, titles, strict=True):
    filled = ax.contourf(*plane, climb(*plane), bands, colors=shades, extend="both")
    ax.axline((0, 0), (0.75, 13), color="k", ls="--", lw=0.8, label="u = v")
    ax.plot(0.75, 13, "ko", ms=5, label="E*")
    ax.set(xlabel="susceptible prey S", title=title, xlim=(0.1, 1.6), ylim=(1, 26))
axes[0].set_ylabel("infected prey I")
axes[1].legend(loc="lower right")
fig.colorbar(filled, ax=axes, label="rate of change along a solution", format="%g")
fig

# %% [markdown]
# The paper's condition is the region below the dashed line, and one of the wedges lies inside it.
#
# ### The invariant region
#
# The paper takes four cases, with $S$ at or below $K$ and $I$ at or below $L$, and calls their
# intersection invariant. Taken literally the cases exclude one another, so we read it as the box
# that the two capacities mark out. But a capacity limits only births, and recovery and infection
# can carry prey past it:
#
# $$
# \dot S = (\beta - \rho K) I - \gamma KF \quad (S = K), \qquad
# \dot I = L(\rho S - \beta - q) \quad (I = L).
# $$
#
# So the box holds its solutions exactly when $\beta \le \rho K \le \beta + q$, while cases (i) and
# (ii) have $\beta \gt \rho K$. Moving one wall mends it, and the paper's $\gamma_1\beta \gt \rho d$
# is then just what puts $E^{\ast}$ inside. More widely, $S \le M$, $I \le (L/r_2)(a + \rho M)$
# is invariant if $M \ge \max(K, \beta/\rho)$.

# %% tags=["hide-input"]
cases = [assumed, coexistence, "beta > rho*K"]
wide = [assumed, "M >= K", "rho*M >= beta", "S <= M"]
roof = "I = L/r2*(r2 - beta - q + rho*M)"
third = "(beta + q)/rho = d/gamma1"
wall = [*cases, "S = K", "I < L", "d < gamma1*K"]
also = [
    sign("case (iii) excludes case (iv)", formula("gamma1*beta - rho*d"), "<", given=third),
    theorem("the wall S = M holds", model, dS <= 0, free="M", given=[*wide, "S = M"]),
    theorem("so does the roof over it", model, dI <= 0, free="M", given=[*wide, roof]),
]
assert all(also)
card.claim(
    "W9",
    "The intersection of the four cases is invariant and contains E*. We read it as S ≤ K, I ≤ L.",
    [
        theorem("the wall S = K holds", model, dS <= 0, given=wall),
        theorem("E* is inside", model, "S <= K", at="S I F", given=cases),
    ],
    mended=[
        theorem("the wall S = β/ρ holds", model, dS < 0, given=[*cases, "rho*S = beta"]),
        theorem("so does I = L", model, dI < 0, given=[*cases, "rho*S <= beta", "I = L"]),
        theorem("E* is inside those", model, "rho*S < beta and I < L", at="S I F", given=cases),
    ],
    support=also,
    source="Invariant region",
    instead="Under the paper's conditions β > ρK and γ₁β > ρd, the region S ≤ β/ρ, I ≤ L is "
    "invariant and contains E*.",
    note="We leave out the condition of case (iii), which contradicts that of case (iv). The "
    "abstract also speaks of a region seen in simulations, which our copy does not show.",
)

# %% [markdown]
# ### Lemma 2: solutions are positive and bounded
#
# $I$ and $F$ are factors of their own equations, so they never reach zero, and at $S = 0$ recovery
# pushes $S$ up. In the total $S + I + F$, infection and recovery cancel, and predation only
# subtracts.

# %%
bounded = theorem("solutions stay positive and bounded", model, "bounded", given="gamma > gamma1")
card.claim("W16", "Solutions stay positive and bounded.", bounded, source="Lemma 2")

# %% [markdown]
# ### Lemma 3: no cycles
#
# The paper uses Dulac's test in two planes, which cannot see a cycle of all three populations
# ([W21](#claim-W21)). The function of Lemma 1 can. If there is no $E^{\ast}$, centre the bowl on
# $\tilde E$, and let the predator's term be simply $(\gamma/\gamma_1)F$. Its rate is the same four
# squares, and $-\gamma(d/\gamma_1 - \tilde S)F$. This also settles what the paper's eigenvalues at
# $\tilde E$ leave to the reader.

# %%
W = U + " + gamma/gamma1*F"
predator_lost = theorem(
    "Ẽ attracts if γ₁S ≤ d", model, "globally stable", at="S I", given=hungry, where=h, lyapunov=W
)
card.claim(
    "W19",
    "The predator-free equilibrium is globally stable if its healthy prey are at most d/γ₁. "
    "Otherwise it is unstable, and E* exists.",
    [predator_lost, theorem("else it is unstable", model, "unstable", at="S I", given=fed)],
    support=exact_condition,
    source="Stability of Ẽ",
    kind="ours",
)

# %% [markdown]
# That leaves starts with a population missing. Without the predator or the disease,
# `theorem` finds a bowl by itself. Alone, healthy prey grow to $K$ and the predator starves.


# %% tags=["hide-input"]
def settles(at, missing, *given):
    """Whether the equilibrium `at` attracts in the model that lacks one population."""
    lines = [f"{x}' = {model.rate_of(x).subs(missing, 0)}" for x in states if x != missing]
    lines += [f"{x}(0) = 1" for x in states if x != missing]
    smaller = ee.Model("\n".join(lines + [f"{name} = 1" for name in model.params]))
    what = f"without {missing}, the equilibrium with {at} attracts"
    return theorem(what, smaller, "globally stable", at=at, given=[assumed, *given])


faces = [settles("S, I", F), settles("S, F", I), settles("S", I, "gamma1*K <= d")]
steps = [
    fact("with all three present, E* or Ẽ attracts", [lemma_1, predator_lost, *exact_condition]),
    fact("with the predator or the disease missing, an equilibrium attracts", faces),
]
card.claim(
    "W11",
    "There are no periodic solutions.",
    steps,
    support=steps,
    source="Lemma 3",
    instead="More is true: every solution tends to an equilibrium.",
    note="By our proof. It needs the paper's assumption r₂ > β + q.",
)

# %% [markdown]
# ### Conclusion: tuning the harvest
#
# To keep a balance between prey and predator, the paper concludes, the harvest must be tuned to the
# rates of infection and recovery. One formula shows how:
#
# $$
# F^{\ast} = \bar F + \frac{\gamma_1\beta - \rho d}{\gamma d} I^{\ast},
# \qquad \bar F = \frac{r_1}{\gamma}\left(1 - \frac{d}{\gamma_1 K}\right).
# $$
#
# If $\beta \gt \rho S^{\ast}$, which is the paper's condition, the infected class is a nursery that
# returns more healthy prey than it takes. Harvesting it then costs the predator, as in our first
# figure. If $\beta \lt \rho S^{\ast}$ it is a drain, and harvesting it feeds the predator.

# %%
F_bar, gain = formula("r1/gamma*(1 - d/(gamma1*K))"), formula("(gamma1*beta - rho*d)/(gamma*d)")
effect = E_star[F].diff(symbols["q"])
starved = {**model.params, "rho": 0.05, "d": 2.2, "L": 20}
assert E_star[F].subs(starved | {"q": 1.16}) > 0 > E_star[F].subs(starved | {"q": 1.17})
card.claim(
    "W20",
    "The balance of prey and predator depends on the harvest, in a way that the rates of infection "
    "and recovery decide.",
    [
        identity("the formula for F*", E_star[F], F_bar + gain * E_star[I]),
        sign("harvest lowers F* if γ₁β > ρd", effect, "<", given=coexistence),
        sign("harvest raises F* if γ₁β < ρd", effect, ">", given="gamma1*beta < rho*d"),
    ],
    source="Conclusion: tuning",
    note="The paper does not define the balance; we read it as the predator's numbers against the "
    "prey's. At ρ = 0.05, d = 2.2 and L = 20, a harvest above 1.17 starves the predator out. If "
    "γ₁β > ρd and d/γ₁ ≤ K, all three coexist at every harvest that the paper allows.",
)

# %% tags=["hide-input"]
chart = ee.bifurcation_curves(model, {"q": (0, 3), "d": (0.1, 2.2)})
assert len(chart.regions) == 3 and {curve.kind for curve in chart.curves} == {"branch"}
short_lived = {**model.params, "d": 1.3}
assert E_star[F].subs(short_lived) < 0 < E_star[F].subs(short_lived | {"q": 1.3})
ee.plot(chart)

# %% [markdown]
# The chart shows who survives at our other values; the paper's range is left of the dotted vertical
# line. A short-lived predator, with $d$ near 1.3, survives only if enough sick prey are harvested.
#
# ### Conclusion: harvesting curbs the disease
#
# This is the message of the eight figures, and how we read the closing words, that more harvest
# prevents an epidemic. By Lemma 3's proof the infected prey end at $I^{\ast}$ or at $\tilde I$,
# which agree where one takes over from the other. Both fall as $q$ rises.

# %%
prey = model.jacobian()[:2, :2]
shift = -prey.adjugate() * rates[:2, 0].diff(symbols["q"]) / prey.det()  # how Ẽ moves with q
card.claim(
    "W12",
    "The more infected prey are harvested, the fewer remain in the long run.",
    [
        sign("with the predator, I falls as q rises", E_star[I].diff(symbols["q"]), "<"),
        theorem("and without it", model, shift[1] < 0, at="S I", given=assumed),
    ],
    source="Conclusion; Figures 1 to 8",
)

# %% [markdown]
# ## Beyond the paper
#
# ### The harvest that ends the disease
#
# Could "prevents an epidemic" be had in the strict sense, that the disease cannot take hold? Not
# while $a \gt 0$. Then $\dot I \ge I(a - r_2 I/L)$, so any trace of infection grows, and ends no
# lower than $aL/r_2$. For a larger harvest, weigh the infected prey against the predator so that
# $S$ drops out:
#
# $$
# \frac{d}{dt}\left(\ln I - \frac{\rho}{\gamma_1}\ln F\right) = q_c - q - \frac{r_2}{L} I,
# \qquad q_c = r_2 - \beta + \frac{\rho d}{\gamma_1}.
# $$
#
# The last step is in words. If $q \gt q_c$, the ratio $I/F^{\rho/\gamma_1}$ shrinks at least as
# fast as $e^{-(q - q_c)t}$, and $F$ is bounded, so $I$ tends to zero.

# %% tags=["hide-input"]
q_c, ratio = "r2 - beta + rho*d/gamma1", model.rate_of("log(I) - rho/gamma1*log(F)")
entrenched = model.with_params(L=400, rho=0.1, beta=1.45, q=1.1)
assert formula("q > r2 - beta + rho*K and beta > rho*K").subs(entrenched.params)
assert ee.simulate(entrenched, 2000, {"S": 8, "I": 20, "F": 0}).final["I"] > 100
lasts = theorem("I grows at least logistically", model, dI > formula("I*(r2*(1 - I/L) - beta - q)"))
assert lasts
card.claim(
    "W13",
    "A harvest with r₂ > β + q can keep the disease from taking hold.",
    theorem("Ē resists the disease", model, "stable", at="S F", given=assumed),
    mended=[
        identity("the rate of ln I − (ρ/γ₁) ln F", ratio, formula(f"{q_c} - q - r2*I/L")),
        bounded,
        theorem("a smaller harvest lets it in", model, "unstable", at="S F", given=f"q < {q_c}"),
    ],
    support=lasts,
    source="Ending the disease",
    kind="ours",
    instead="The disease outlasts every harvest that the paper allows. It dies out from every "
    "start with predators if q > r₂ − β + ρd/γ₁, and that threshold is sharp when d/γ₁ < K.",
)

# %% [markdown]
# With no predator the healthy prey reach $K$, and a rare infection fades only past
# $q = r_2 - \beta + \rho K$. An established one can outlast even that, as it does at $L = 400$,
# $\rho = 0.1$, $\beta = 1.45$ and $q = 1.1$.
#
# ### Harvesting can set off cycles
#
# To end the disease, a manager must cross the range from $r_2 - \beta$ to $q_c$, where $a \lt 0$
# and Lemmas 1 and 3 no longer apply. Take a large nursery, fast recovery and a slow predator, and
# keep every other assumption.

# %%
nursery = model.with_params(L=40, rho=0.5, beta=1.5, gamma1=0.1, d=0.1, q=0.85)
bubble, cycle = ee.bifurcations(nursery, "q", (0.4, 1.1)), ee.limit_cycle(nursery)

# %% tags=["hide-input"]
hopf = [point for point in bubble.points if point.kind == "hopf"]
assert np.allclose([point.value for point in hopf], [0.788, 0.963], atol=5e-4)
assert all(point.criticality == "supercritical" for point in hopf)
assert formula(f"gamma > gamma1 and {coexistence}").subs(nursery.params)
assert cycle.stable and round(cycle.period) == 56
fig, (left, right) = ee.figure(1, 2, (9.6, 4.6), width_ratios=[3, 2])
ee.plot(bubble, "I", ax=left)
left.axvspan(0.4, 0.5, color="0.93", zorder=0)
left.set_ylim(-0.7, 14)
ee.plot(ee.simulate(nursery, 300), "I", ax=right)
right.set_title("The outbreaks at q = 0.85")
fig

# %% [markdown]
# The paper's range (shaded) ends at $q = 0.5$, and the disease at $q_c = 1$. From 0.788 to 0.963
# the steady state gives way to outbreaks, which at $q = 0.85$ return every 56 time units. The
# nursery and the healthy prey feed each other and grow, until the slow predator catches up. Thus the
# assumption that guarantees a steady state is also the one that keeps the disease in it.
#
# ### Contact against recovery
#
# In Figures 5 to 8 the infected prey increase when $\rho \gt \beta$, and decrease when
# $\beta \gt \rho$. Our runs do the same. We asked whether it is a rule,
# though the two rates differ in their units.

# %% tags=["hide-input"]
mild = model.with_params(rho=0.4, beta=0.5)
met = {"the paper's conditions": formula(f"{assumed} and {coexistence}").subs(mild.params)}
fewer = ee.simulate(mild, 200).final["I"] < mild.initial["I"]
card.claim(
    "W17",
    "As a rule, the infected prey increase when ρ > β, and decrease when β > ρ.",
    counterexample("from our figures' start, they decrease at ρ = 0.4, β = 0.5", met, fewer),
    mended=[
        sign("I* rises with ρ", E_star[I].diff(symbols["rho"])),
        sign("I* falls with β", E_star[I].diff(symbols["beta"]), "<"),
    ],
    source="Figures 5 to 8, as a rule",
    kind="ours",
    instead="The level I* at which the infected prey settle rises with ρ and falls with β. Whether "
    "they end up or down depends on where they start.",
)

# %% [markdown]
# ## Formulas and proof steps
#
# These are for the reader who has the paper open. Two more slips in our copy have no effect:
# Lemma 2's estimate should end in $e^{-\mu t}w(0)$, and in case (iv) the $S$ in $I^{\ast}$ should
# be $S^{\ast}$.

# %% tags=["hide-input"]
E_bar = {S: E_star[S], I: 0, F: F_bar}
card.claim(
    "W1",
    "Without disease there are two equilibria: the origin, and S = d/γ₁, F = (r/γ₁)(1 − S/K).",
    identity("the point is at rest", rates.subs(E_bar | {F: F_bar * formula("gamma/gamma1")})),
    mended=[
        identity("with r₁/γ it is at rest", rates.subs(E_bar)),
        identity("so is (K, 0)", rates.subs({S: formula("K"), I: 0, F: 0})),
    ],
    source="System (2)",
    kind="step",
    instead="The predator settles at (r₁/γ)(1 − S/K), and the prey alone at K are a third point.",
    note="Our copy defines no r, and we read it as r₁.",
)

# %% tags=["hide-input"]
at_E_star = ["S = d/gamma1", "I = L/r2*(r2 + rho*S - beta - q)"]
at_E_star += ["F = (r1 - r1*S/K - rho*I + beta*I/S)/gamma"]
card.claim(
    "W3",
    "The printed formulas give the predator-free equilibrium and the coexistence equilibrium.",
    [
        identity("S at Ẽ", dI.subs(S, S_tilde)),
        identity("I at Ẽ", dS.subs({I: formula("r1*S/(rho*S - beta)*(1 - S/K)"), F: 0})),
        theorem("S, I and F at E*", model, at_E_star, at="S I F"),
    ],
    source="Formulas for Ẽ and E*",
    kind="step",
    note="The formula for I at Ẽ says nothing in the one case β = ρK, where it is 0/0.",
)

# %% tags=["hide-input"]
entries = [
    ["r1*(1 - 2*S/K) - rho*I + gamma*F", "-rho*S + beta", "-gamma*S"],
    ["rho*I", "r2*(1 - 2*I/L) + rho*S - beta - q", "0"],
    ["gamma1*F", "0", "gamma1*S - d"],
]
J = sp.Matrix([[formula(entry) for entry in row] for row in entries])
card.claim(
    "W5",
    "The Jacobian has the printed entries, with A₁₁ = r₁(1 − 2S/K) − ρI + γF.",
    identity("the nine entries", J, model.jacobian()),
    mended=identity("with −γF", J - sp.diag(formula("2*gamma*F"), 0, 0), model.jacobian()),
    source="The Jacobian",
    kind="step",
    instead="The entry A₁₁ ends in −γF.",
    note="One sign, in our copy. The later formulas use the right one.",
)

# %% tags=["hide-input"]
S_square = formula("r1/K") * (S - E_star[S]) ** 2
rest = formula("beta") * E_star[I] * (1 - 1 / u) * (v - u)
rest -= formula("r2/L") * (I - E_star[I]) ** 2
mirror = (1 - 1 / v) * (u - v) - formula("(r2 - beta - q)/rho") / E_star[S] * (v - 1) ** 2 / v
below = [assumed, coexistence, E_star[F] > 0, u > v]
card.claim(
    "W14",
    "The paper's Lyapunov function has the printed derivative, and falls wherever I*S > S*I.",
    [
        identity("the derivative", dV0, rest + S_square),
        sign("it falls wherever I*S > S*I", rest - S_square, "<", given=below),
    ],
    mended=[
        identity("with −r₁/K for r₁/K", dV0, rest - S_square),
        identity("the rate of the added term", dV - dV0, formula("beta") * E_star[I] * mirror),
        fact("with that term the proof is complete", lemma_1),
    ],
    source="Proof of Lemma 1",
    kind="step",
    instead="The paper's function can rise, even where I*S > S*I. With one more term it never does.",
    note="The first term of the derivative also lacks its minus sign in our copy.",
)

# %% tags=["hide-input"]
case_i = "S = K and I = L and F = L/(gamma*K)*(beta - rho*K)"
case_ii = ["S = K", "I = L/r2*(r2 + rho*K - beta - q)"]
case_ii += ["F = L/(r2*gamma*K)*(beta - rho*K)*(r2 + rho*K - beta - q)"]
case_iii = ["S = (beta + q)/rho", "I = L", third, "F = (r1*(1 - S/K) - q*L/S)/gamma"]
card.claim(
    "W18",
    "The formulas of cases (i) to (iii) solve the equations from which they are drawn.",
    [
        identity("in case (i), S is at rest", dS, given=case_i),
        identity("in case (ii), S and I are at rest", [dS, dI], given=case_ii),
        identity("in case (iii), all three are at rest", rates, given=case_iii),
    ],
    support=sign("in case (i), I falls", dI, "<", given=case_i),
    source="Cases (i) to (iii)",
    kind="step",
    note="The point of case (i) is never an equilibrium, since I falls there. That of case (ii) is "
    "one only if d = γ₁K.",
)

# %% tags=["hide-input"]
constants = "v = (K*(r1 + mu)/(2*r1))^2 + (L*(r2 + mu)/(2*r2))^2; w = S + I + F"
constants += "; v_max = K*(r1 + mu)^2/(4*r1) + L*(r2 + mu)^2/(4*r2)"
lemma_2 = {"given": [assumed, coexistence, "mu < d"], "where": constants, "free": "mu"}
card.claim(
    "W10",
    "The total population ends below v/μ, where v = (K(r₁ + μ)/2r₁)² + (L(r₂ + μ)/2r₂)².",
    theorem("the total at E* is within it", model, "w <= v/mu", at="S I F", **lemma_2),
    mended=theorem("dw/dt + μw ≤ the new v", model, f"{sum(rates)} + mu*w <= v_max", **lemma_2),
    source="Proof of Lemma 2",
    kind="step",
    instead="The bound holds with v = K(r₁ + μ)²/4r₁ + L(r₂ + μ)²/4r₂.",
    note="Our copy lacks the factors r₁/K and r₂/L. Its bound is safe if K ≥ r₁ and L ≥ r₂.",
)

# %% tags=["hide-input"]
SI, SF = ((dS / (S * x)).diff(S) + (model.rate_of(x) / (S * x)).diff(x) for x in (I, F))
dulac = [
    identity("the printed divergence", SI, formula("-r1/(K*I) - beta/S^2 - r2/(S*L)")),
    sign("both divergences are negative for all positive values", sp.Max(SI, SF), "<"),
]
allowed = [assumed, coexistence]
card.claim(
    "W21",
    "Dulac's test in the (S, I) and (S, F) planes covers every solution of the system.",
    theorem("each solution keeps I or F constant", model, sp.Eq(dI * dF, 0), given=allowed),
    support=[*dulac, fact("our nursery cycles all the same", cycle.stable)],
    source="Proof of Lemma 3",
    kind="step",
    instead="The divergences are right, and rule out cycles in those planes. A cycle of all three "
    "populations needs another argument.",
    note="This is how we read the proof's closing “hence”. The lemma itself is true. The test "
    "cannot be enough, since it never uses r₂ > β + q, and without that there are cycles.",
)

# %% [markdown]
# ## Scorecard

# %%
card
