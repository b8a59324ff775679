# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Should a predator hunt the healthy or the sick?
#
# Y. Lu, D. Li and S. Liu (2016), *Modeling of hunting strategies of the predators in susceptible
# and infected prey*, Applied Mathematics and Computation, doi:10.1016/j.amc.2016.03.005.
#
# A predator, whose young take time to mature, meets prey with an endemic disease. How should it
# divide its attacks? **To invade, it should specialise. To abound, it can do better on a mixed diet.**

# %% tags=["hide-input"]
from dataclasses import replace

import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, fact, identity, theorem

model, card = ee.papers.lu, Scorecard()
betas, preferences = np.geomspace(0.0056, 0.4, 24), np.linspace(0, 1, 21)


def densities(case):
    """The predators' mean density over 500 ≤ t ≤ 1000, at each preference."""
    late = np.linspace(500, 1000, 501)
    return [ee.simulate(case.with_params(pS=p), late, rtol=1e-6)["P"].mean() for p in preferences]


usual = ee.equilibria(model)
assert np.allclose([*usual.only("S", "I", "P").state.values()][:2], (18.7, 4.3), atol=0.05)
number = ee.reproduction_number(model, "P", at=usual.only("S", "I"))
RH_at = sp.lambdify(list(model.params), number.closed_form)
invasion = RH_at(**{**model.params, "beta": betas[:, None], "pS": preferences})
density = np.array([densities(model.with_params(beta=beta)) for beta in betas])
to_invade, to_abound = (preferences[grid.argmax(axis=1)] for grid in (invasion, density))
assert np.array_equal(to_invade, betas < 0.00787)
assert np.allclose(to_abound[betas < 0.05], 0.7) and np.array_equal(to_abound > 0, betas < 0.2)
assert ee.sweep(model.with_params(pS=0.7), {"beta": betas[betas < 0.05]}, 1000)["I"].max() < 1e-9

fig, axes = ee.figure(1, 2, size=(9.6, 4.0), sharey=True)
maps = [
    ("for invasion", "reproductive number $R_H$", invasion, to_invade),
    ("for density", "mean density of predators", density, to_abound),
]
for ax, (aim, name, grid, best) in zip(axes, maps, strict=True):
    fig.colorbar(ax.contourf(betas, preferences, grid.T, 12, cmap="Purples"), ax=ax, label=name)
    ax.plot(betas, best, "o", color="0.1", mfc="white", ms=5, clip_on=False, zorder=5)
    ax.set(xscale="log", xlabel="transmission rate β")
    ax.set_title(f"○ the best preference {aim}", pad=10)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.grid(False)
axes[0].set_yticks([0, 0.5, 1], ["0\nsick", "0.5", "healthy\n1"])
axes[0].set_ylabel("preference for healthy prey $p_S$")
fig

# %% [markdown]
# At our values, the best invader switches from the healthy to the sick at $\beta = 0.00787$. The
# densest population slides from $p_S = 0.7$ to 0 as the disease worsens. Below $\beta = 0.05$ its
# diet is mixed in name only: the predators have removed the disease, and attacks aimed at the sick
# merely spare the healthy.
#
# ## What we found
#
# > **Our copy stops at the model.** It has the abstract, the introduction and system (1), but no
# > theorem, figure or parameter value. So we test the abstract's sentences. Every figure, value and
# > proof here is ours, and so is the formula for the predators' reproductive number $R_H$.
#
# | The paper's result | Verdict | What we found |
# |---|---|---|
# | [Persistence](#claim-L4) | **holds** | Predators persist if $R_H \gt 1$, by our proof, whose limit arguments are in words. |
# | [The best diet for invasion](#claim-L6) | **holds** | $R_H$ is largest on healthy prey alone when few are sick, and on sick prey alone when most are. |
# | [The best diet for density](#claim-L7) | **holds** | At our values too, a mixed diet gives the most predators. At some others a pure diet does. |
#
# Choosing a reading and a repair is our judgement (model-labelled; the authors have not reviewed it).
#
# The abstract also says that predators go extinct if $R_H \lt 1$. We prove that for specialists. On
# a mixed diet, [established predators can stay](#claim-L5): by culling the sick they make room for
# the healthy, and live on that. The full theorem may have a condition that excludes this, so we do
# not count it against the paper. [Back to the start](00_start_here.ipynb).
#
# ## The model
#
# Susceptible prey $S$ breed and catch the disease. Infected prey $I$ compete for resources, but
# neither breed nor recover. Mature predators $P$ eat both, and turn their catch $F$ into young
# $P_j$. The young do not hunt, and mature after a time $\tau$ if they live that long.

# %% tags=["hide-input"]
staged = ee.Model(f"""{model}
    Pj' = born - exp(-dj*tau)*born(t - tau) - dj*Pj  # immature predator
    born = alpha*(eatenS + eatenI); Pj(0) = 0
""")
ee.plot_flows(
    staged,
    places={"S": (0, 1.9), "I": (3.6, 1.9), "P": (1.8, 0), "Pj": (5.0, 0)},
    flows=[
        ((-2.2, 1.9), "S", "growth\n$rS(1 - (S + I)/K)$"),
        ("S", "I", "infection\n$\\beta IS$"),
        ("I", (5.4, 1.9), "death\n$cI$"),
        ("S", "P", "eaten $F_S$"),
        ("I", "P", "eaten $F_I$"),
        ("P", "Pj", "births $\\alpha F$"),
        ("Pj", "P", "mature after $\\tau$"),
        ("P", (0, 0), "death\n$dP$"),
        ("Pj", (6.6, 0), "death\n$d_j P_j$"),
    ],
)

# %% [markdown]
# The paper's system (1), which needs no equation for the young, is
#
# $$
# \begin{aligned}
# S' &= rS\left(1 - \frac{S + I}{K}\right) - \beta IS - F_S,
# & F_S &= \frac{nSP}{1 + k_1 S + k_2 P}, \cr
# I' &= \beta IS - F_I - cI, & F_I &= \frac{mIP}{1 + k_1 I + k_2 P}, \cr
# P' &= \alpha e^{-d_j \tau} F(t - \tau) - dP, & F &= F_S + F_I.
# \end{aligned}
# $$
#
# The hunting strategy is the chance $p_S$ that an attack is aimed at a susceptible prey:
# $n = p_S H_S$ and $m = (1 - p_S) H_I$. The sick are easier to catch, so $H_I \ge H_S$. The
# abstract supposes that the disease is endemic before predators arrive, which means $\beta K \gt c$.

# %%
ee.parameter_table(model, from_paper=[])

# %% [markdown]
# At these values the prey alone would settle at 2.4 healthy and 17.0 sick. With predators they settle
# at 18.7 and 4.3. Predation *increases* the healthy prey, and that is behind the surprises below.
# Here are the equilibria for general values.

# %%
ee.theory(model, given=["pS < 1"])

# %% [markdown]
# We take $R_H$ to be $\mathcal{R}_2$, the mature offspring that a rare predator leaves among prey with
# an endemic disease. Among healthy prey it leaves $R_K = \mathcal{R}_1$. Our theorems use these names.

# %%
lu = ee.Model(f"""{model}
    a = alpha*exp(-dj*tau)                               # mature offspring from one catch
    R = a/d*(eatenS/P + eatenI/P)                        # and in a life, at the present densities
    S1 = c/beta; I1 = r*(K - S1)/(r + beta*K)            # the endemic state without predators
    RH = a/d*(n*S1/(1 + k1*S1) + m*I1/(1 + k1*I1))
    RK = a/d*n*K/(1 + k1*K)
    w = 1 + r/(beta*K)
""")
assumed = ["0 <= pS <= 1", "HI >= HS", "tau >= 0"]
endemic = [*assumed, "beta*K > c"]

# %% [markdown]
# ## Explore
#
# Run the notebook to get the sliders, then try these.
#
# 1. Move $p_S$ from 0.5 to 0. $R_H$ rises, yet the predators become fewer. At 1, the populations cycle.
# 2. Reset, and lengthen the delay $\tau$. At 25 the predators hang on. Beyond 28.39, $R_H \lt 1$ and they fade.
# 3. Reset, and lower $\beta$ to 0.05. Now the predators rid the prey of the disease.


# %% tags=["hide-input"]
formula, rate = lu.formula, lu.rate_of
dU = rate("P") + formula("a*(eatenS + eatenI - eatenS(t - tau) - eatenI(t - tau))")
maturing = identity("U′ = dP(R − 1)", dU, formula("d*P*(R - 1)"))
assert maturing and identity("R_H is the invasion number", formula("RH"), number.closed_form)


def readout(run):
    values = run.model.params
    if values["beta"] * values["K"] <= values["c"]:
        return "The disease is not endemic without predators, so R_H is not defined."
    return f"R_H = {RH_at(**values):.3f}"


assert round(np.log(RH_at(**{**model.params, "tau": 0})) / model.params["dj"], 2) == 28.39
panel = ee.explore(model, 400, sliders=["pS", "tau", "beta"], readout=readout)
panel

# %% [markdown]
# ## The abstract's results
#
# Throughout, the history on $[-\tau, 0]$ is continuous and not negative, and $S(0)$, $I(0)$ and $P(0)$
# are positive.
#
# ### Extinction below the threshold
#
# Take predators that interfere less with each other, die sooner, and catch the sick more easily. At
# $\tau = 19$ their $R_H$ is 0.962. We release a few, and then many, among prey at the endemic state.

# %%
cullers = model.with_params(k2=0.01, d=0.3, HI=0.5, tau=19)
few, many = (ee.simulate(cullers, 1500, {"S": 2.4, "I": 17.04, "P": size}) for size in (1, 12))

# %% tags=["hide-input"]
assert np.allclose([*usual.only("S", "I").state.values()], (2.4, 17.04, 0))
assert round(RH_at(**cullers.params), 3) == 0.962 and few.final["P"] < 0.2
assert np.allclose([*many.final.values()], (16.5, 7.9, 10.7), atol=0.05)
assert {e.present for e in ee.equilibria(cullers) if e.stable} == {("S", "I"), ("S", "I", "P")}

fig, axes = ee.figure(1, 3, size=(9.6, 3.2), sharex=True)
for ax, name in zip(axes, "PIS", strict=True):
    ee.plot(many, name, ax=ax)
    ax.lines[0].set_label("released at P = 12")
    ax.plot(few.t, few[name], "--", color="0.3", lw=1.3, label="released at P = 1")
    ax.set_ylim(bottom=0)
axes[0].legend(frameon=False, loc="center right")
fig

# %% [markdown]
# The small release fades. The large one cuts the sick from 17.0 to 7.9, which lets the healthy rise
# from 2.4 to 16.5. Each class saturates the predator separately, so this more even mix feeds it
# better, and it stays. Both outcomes are stable, so no other formula for $R_H$ could separate them.
#
# A specialist cannot do this. Our [proof](#Specialists-die-out-below-the-threshold) is at the end,
# with its last step in words.

# %% tags=["hide-input"]
dV = rate("S - S1*log(S) + w*(I - I1*log(I))")

lam = sp.Symbol("lambda")
bracket = formula("(S1 - S)*eatenS/(S*P) + w*(I1 - I)*eatenI/(I*P)") + lam * formula("d/a*(R - 1)")
margin = bracket - lam * formula("d/a*(RH - 1)")
dW = formula("-r/K*(S - S1)^2") + formula("P") * bracket
specialists = [identity("W′ is as stated", dV + lam * dU / formula("a"), dW)]
for p, weight in [(1, "1 + k1*S1"), (0, "w*(1 + k1*I1)")]:
    bound = margin.subs(lam, formula(weight)) <= 0
    given = [f"pS = {p}", "beta*K > c", "tau >= 0"]
    specialists.append(theorem(f"at p_S = {p}, B ≤ (λd/a)(R_H − 1)", lu, bound, given=given))

holdout = "r = 3, K = 45, beta = 0.1, c = 0.24, k1 = 0.1, k2 = 0.01, alpha = 0.4, tau = 0, "
holdout += "d = 0.5408, pS = 0.6, HS = 4/15, HI = 0.352, S = 20, I = 4, P = 20"
what = f"R_H < 1, and yet coexistence is stable, at {holdout}"
attracts = theorem(what, lu, ["RH < 1", "stable"], at="S I P", given=holdout.split(", "))
assert attracts and all(specialists)

# %%
delayed = [*endemic, "tau > 0"]
card.claim(
    "L5",
    "If the disease is endemic and R_H < 1, the predators go extinct, with no further condition.",
    theorem("predators at equilibrium have R_H ≥ 1", lu, "RH >= 1", at="S I P", given=delayed),
    support=[attracts, *specialists],
    source="Abstract, read without conditions",
    kind="ours",
    instead="With an endemic disease and R_H < 1, rare predators die out, and specialists (p_S = 0 "
    "or 1) die out from every positive start. Established predators on a mixed diet can stay.",
    note="Our copy lacks the theorem, and the missing pages may hold conditions that exclude this.",
)

# %% [markdown]
# ### Persistence above the threshold
#
# Invading is not enough, for predators might crash and come back from ever deeper troughs. Our
# [proof](#The-troughs-have-a-floor) rules that out. It needs $I(0) \gt 0$, since a predator with
# $p_S = 0$ starves among healthy prey. It promises nothing for the disease, which the predators may remove.

# %% tags=["hide-input"]
S, I, x, y, w, beta = map(formula, ["S", "I", "S - S1", "I - I1", "w", "beta"])
L, tilt = sp.Symbol("L"), formula("r/(beta*w*K)")
M = formula("K/r") * (1 + beta * L + beta * w * tilt**2 * L / 2)
Q = x**2 + beta * w * S * y**2 / 2
squares = S * (y + tilt * x) ** 2 + (L - S) * (tilt * x) ** 2
squares = beta * w / 2 * squares + beta * (L - I) * x**2
predation = -(M * x + S * y) * formula("eatenS/S") - (M * w * y + I * x) * formula("eatenI/I")
dVK = rate("S - K*log(S) + w*I")
dVK_stated = formula("-r/K*(S - K)^2 - w*(c - beta*K)*I - (S - K)*eatenS/S - w*eatenI")
inequalities = {
    "P′ ≥ −dP": rate("P") >= formula("-d*P"),
    "0 ≤ R ≤ a(n + m)/(d k₁)": "0 <= R <= a*(n + m)/(d*k1)",
    "F_S/S + F_I/I ≤ (n + m)P": "eatenS/S + eatenI/I <= (n + m)*P",
    "S′ ≤ rS(1 − S/K)": rate("S") <= formula("r*S*(1 - S/K)"),
    "I′ ≤ (βS − c)I": rate("I") <= formula("(beta*S - c)*I"),
    "S ≤ K bounds R at I = 0": "S > K or a/d*eatenS/P <= RK*(1 + k1*K)/(1 + k1*K + k2*P)",
}
bounded = theorem("solutions are bounded", lu, "bounded", given=assumed)
steps = [theorem(what, lu, then, given=assumed) for what, then in inequalities.items()] + [
    fact("solutions are bounded", [bounded]),
    maturing,
    identity("Z′ = −Q − squares + predation", M * dV + rate(x * y), -Q - squares + predation),
    identity("V_K′ = −(r/K)(S − K)² − w(c − βK)I − (S − K)F_S/S − wF_I", dVK, dVK_stated),
]
lows = ee.sweep(cullers, {"tau": [0, 5, 12, 17], "P(0)": [1e-6, 1, 100]}, 5000)["P"]
steps.append(fact("twelve runs with R_H > 1, some from P = 10⁻⁶, end with P > 1", lows.min() > 1))

card.claim(
    "L4",
    "If the disease is endemic and R_H > 1, the predators persist: they end above a floor that "
    "does not depend on the start.",
    steps,
    support=steps,
    source="Abstract: persistence",
    note="By our proof. The checks cover its algebra. Its decisive limit arguments are in words.",
)

# %% [markdown]
# ### The best diet for invasion
#
# The abstract advises hunting only the healthy when the disease is "just slightly endemic", and only
# the sick when it is "seriously endemic". We read these as the share of prey that are sick. $R_H$ is
# linear in $p_S$, so the best strategy is at one end, and the slope says which.

# %%
pS = lu.symbols["pS"]
slope = formula("RH").diff(pS)
few_sick, most_sick = "I1/S1 < HS/(HI*(1 + k1*S1))", "I1 > S1"
card.claim(
    "L6",
    "R_H is largest if predators hunt only susceptible prey when few prey are infected, and only "
    "infected prey when most are.",
    [
        identity("R_H is linear in p_S", slope.diff(pS), 0),
        theorem(f"it rises if {few_sick}", lu, slope > 0, given=[*endemic, few_sick]),
        theorem(f"it falls if {most_sick}", lu, slope < 0, given=[*endemic, most_sick]),
    ],
    source="Abstract: the largest R_H",
    instead="The healthy are the better prey exactly when H_S S₁/(1 + k₁S₁) > H_I I₁/(1 + k₁I₁).",
    support=identity("the slope", slope, formula("a/d*(HS*S1/(1 + k1*S1) - HI*I1/(1 + k1*I1))")),
)

# %% [markdown]
# ### The best diet for density
#
# From its simulations, the abstract concludes that predators should hunt both kinds of prey to reach
# their greatest density. We lack its values, so we try ours, and two changes to them.

# %% tags=["hide-input"]
deadly = model.with_params(c=4, k2=10, tau=0)
diets = {
    "our values": densities(model),
    "more contagious: β = 0.3": densities(model.with_params(beta=0.3)),
    "deadlier: c = 4, k₂ = 10, τ = 0": densities(deadly),
}
densest = [preferences[np.argmax(curve)] for curve in diets.values()]
assert np.allclose(densest, (0.45, 0, 1))

fig, axes = ee.figure(1, 3, size=(9.6, 3.0))
for ax, (name, curve), best in zip(axes, diets.items(), densest, strict=True):
    ax.plot(preferences, curve, color=ee.colors(model)["P"])
    ax.plot(best, max(curve), "o", color="0.1", mfc="white")
    ax.set(title=name, xlabel="preference $p_S$", ylim=(0, 1.1 * max(curve)))
axes[0].set_ylabel("mean density of predators")
fig

# %% tags=["hide-input"]
best = ee.equilibria(model.with_params(pS=densest[0])).only("S", "I", "P")
card.claim(
    "L7",
    "At suitable values, predators are densest if they hunt both kinds of prey.",
    fact("the best diet is mixed, and all three coexist", [0 < densest[0] < 1, best.stable]),
    source="Abstract: the greatest density",
    note="Seen at our values. We read the abstract as a report of simulations, not a general rule.",
)

# %% [markdown]
# ## Beyond the paper
#
# ### Cycles as the delay grows
#
# A delay often unsettles a steady state. Here it also kills, since fewer young survive a longer youth.
# $R_H$ reaches 1 at $\tau = (\ln R_H|_{\tau = 0})/d_j$. At our usual values that is 28.39, and coexistence is
# stable at $\tau = 0, 4, \dots, 28$. The predators of the two releases have a richer story.

# %%
diagram = ee.bifurcations(cullers, "tau", (0, 21))

# %% tags=["hide-input"]
for tau in range(0, 29, 4):
    assert ee.equilibria(model.with_params(tau=tau)).only("S", "I", "P").stable
events = [point for point in diagram.points if point.changes_stability]
assert [round(p.value, 2) for p in events] == [2.69, 8.46, 8.54, 14.61, 18.23, 19.52, 19.62, 19.64]
fig, axes = ee.figure(2, 1, size=(9.6, 6.4), height_ratios=(3, 2))
ee.plot(diagram, "P", ax=axes[0])
ee.plot(replace(diagram, span=(18, 20), points=events[4:]), "P", cycles=False, ax=axes[1])
axes[1].set_ylim(-0.7, 14)
fig

# %% [markdown]
# With a short delay the predators remove the disease, and cycle with the healthy prey. The range of $S$
# first grows, from 17.8 at $\tau = 0$ to 29.8 at $\tau = 1$, and then shrinks to nothing. The disease
# returns at 8.46, and soon all three cycle.
#
# In the close-up, established predators outlast $R_H = 1$, at $\tau = 18.23$. They are lost abruptly at the
# fold, from a density of about 7. A few survivors cannot recover until the delay is back below 18.23.
#
# The first Lyapunov coefficient $l_1$ gives each Hopf point's direction.

# %% tags=["hide-input"]
hopfs = [point for point in events if point.kind == "hopf"]
assert [point.l1 > 0 for point in hopfs] == [False, False, False, True, False]
rows = [[f"{p.value:.2f}", f"{p.frequency:.3g}", f"{p.l1:.2g}", p.criticality] for p in hopfs]
ee.table(["delay τ", "frequency ω", "l₁", "direction"], rows)

# %% [markdown]
# At four of them a stable cycle grows from nothing. At 19.52 the change is abrupt: just past it, the
# populations jump to a fast cycle of finite size. Here is one turn of each kind of cycle.

# %%
established = {"S": 12.4, "I": 9.8, "P": 8.3}
cycles = {tau: ee.limit_cycle(cullers.with_params(tau=tau), established) for tau in (1, 12, 19.53)}

# %% tags=["hide-input"]
undelayed = ee.limit_cycle(cullers.with_params(tau=0), established)
ranges = [np.ptp(cycle["S"]) for cycle in (undelayed, *cycles.values())]
assert np.allclose(ranges, (17.8, 29.8, 18.6, 3.2), atol=0.06)
assert all(cycle.stable for cycle in cycles.values())
assert ee.simulate(cullers.with_params(tau=19.7), 15_000, established).final["P"] < 1e-6

fig, axes = ee.figure(1, 3, size=(9.6, 3.4), sharey=True)
for ax, (tau, cycle) in zip(axes, cycles.items(), strict=True):
    ee.plot(cycle, ax=ax)
    ax.set_title(f"τ = {tau}: period {cycle.period:.3g}")
fig

# %% [markdown]
# ### Delay against preference
#
# Now let the same predators change their diet too. The diagram above crosses this chart at $p_S = 0.5$.

# %%
chart = ee.bifurcation_curves(cullers, {"tau": (5, 22), "pS": (0.45, 0.75)})

# %% tags=["hide-input"]
assert sum(region.name.startswith("bistable") for region in chart.regions) == 2
assert np.isclose(RH_at(**{**cullers.params, "tau": 19.56, "pS": 0.45}), 1, atol=0.002)
triangle = ee.limit_cycle(cullers.with_params(tau=11.8, pS=0.74), {"S": 19, "I": 0.001, "P": 23})
assert triangle.stable and triangle["P"].min() > 1
ee.plot(chart)

# %% [markdown]
# The long line that falls from the top to $\tau = 19.6$ is $R_H = 1$. To its right rare predators cannot
# invade, yet in the two bistable regions established ones can stay. In this box, that band widens as they turn
# to the healthy, and at its top they stay by removing the disease altogether. The chart shows equilibria
# only: in the small triangle at the top, at $(11.8, 0.74)$, we find established predators on a stable cycle.
# The thin loop beside the fold holds the fast cycle that we met at $\tau = 19.53$.
#
# ### When the disease is not endemic
#
# The paper also treats $\beta K \lt c$, in pages that we lack. Then $S' \le rS(1 - S/K)$ brings $S$ below
# $c/\beta$, and $I' \le (\beta S - c)I$ ends the disease, whatever the predators do. If $R_K \lt 1$, $R$ ends
# below some number less than 1, and the predators die out. If $R_K \gt 1$, our proof of persistence applies.

# %%
poor, rich = ([*assumed, "beta*K < c", food] for food in ("RK < 1", "RK > 1"))
checks = [
    theorem("(K, 0, 0) is stable if R_K < 1", lu, "stable", at="S", given=poor),
    theorem("one (S, 0, P) if R_K > 1", lu, ["exists", "unique"], at="S P", given=rich),
    fact("the algebra of the proof of persistence", steps[:-1]),
]
card.claim(
    "L10",
    "If βK < c the disease dies out. The predators then die out if R_K < 1, and persist if R_K > 1.",
    checks,
    support=checks,
    source="The case βK < c",
    kind="ours",
    note="Here the threshold is global for every diet. The limit arguments are in words.",
)

# %% [markdown]
# ### A pure diet can be the densest
#
# With a deadlier disease and predators that interfere strongly, it is best to hunt only the healthy. For
# equilibria we can prove this at every $p_S$. At $\beta = 0.3$ the simulations favour only the sick.

# %%
fixed = [f"{name} = {value}" for name, value in deadly.params.items() if name != "pS"]
pure, mixed = [*fixed, "pS = 1"], [*fixed, "0 <= pS < 1"]
checks = [
    theorem("p_S = 1 gives P = 2.7, stably", lu, ["P = 2.7", "stable"], at="S I P", given=pure),
    theorem("any other diet gives less", lu, "P < 2.7", at="S I P", given=mixed),
    theorem("or a state that the disease invades", lu, "unstable", at="S P", given=mixed),
]
statement = "At c = 4, k₂ = 10 and τ = 0, the stable state with most predators is at p_S = 1."
card.claim("L8", statement, checks, source="The greatest density, at other values", kind="ours")

# %% [markdown]
# ### A contagious disease need not be a prevalent one
#
# However large $\beta$ is, $I_1/S_1$ stays below $r/c$. The slope of $R_H$ in $p_S$ has the sign of
#
# $$
# g(\beta) = cH_S \beta(r + \beta K) - r(\beta K - c)\left(H_I \beta + ck_1(H_I - H_S)\right).
# $$
#
# This quadratic is positive at $\beta = c/K$, and its leading coefficient is $K(cH_S - rH_I)$. With
# $r = 0.1$ the best prey never changes, and with $k_1 = 2$ as well it changes twice.

# %% tags=["hide-input"]
g = formula("c*HS*beta*(r + beta*K) - r*(beta*K - c)*(HI*beta + c*k1*(HI - HS))")


def switches(**changes):
    """The transmission rates at which the best prey changes."""
    values = {**model.params, **changes}
    del values["beta"]
    return [b for b in sp.real_roots(g.subs(values)) if b > values["c"] / values["K"]]


assert [len(switches(r=0.1, k1=k1)) for k1 in (0.1, 2)] == [0, 2]
assert np.allclose(np.array(switches(), float), [0.00787], rtol=1e-3)
checks = [
    theorem("the slope has the sign of g", lu, sp.factor(slope / g) > 0, given=endemic),
    theorem("g > 0 at β = c/K", lu, g > 0, given=[*assumed, "beta*K = c"]),
    identity("g leads with K(c H_S − r H_I)", g.diff(beta, 2) / 2, formula("K*(c*HS - r*HI)")),
]
card.claim(
    "L9",
    "As β grows, the best prey for invasion changes once, from the healthy to the sick, if "
    "r H_I > c H_S. If r H_I < c H_S it changes twice or never, and ends as the healthy.",
    checks,
    source="The largest R_H, as β grows",
    kind="ours",
)

# %% [markdown]
# ## Formulas and proof steps
#
# Our copy was converted by machine. Its title has "prev" for "prey", its logistic law lacks a minus
# sign, and its predators choose between "prey S" and "prey S", where the second should be $I$.
#
# ### Groundwork
#
# $S$ and $I$ are factors of their own rates, and $P' \ge -dP$, so all three stay positive. The young are
# the survivors of recent births, $P_j(t) = \int_{t - \tau}^{t} \alpha F(s) e^{-d_j (t - s)} ds$,
# so they are bounded too, and $P_j' = \alpha F(t) - aF(t - \tau) - d_j P_j$.

# %%
statement = "From a positive start all populations stay positive, and end below a common bound."
card.claim("L1", statement, bounded, source="Bounded solutions", kind="ours")

# %%
rates = [f"{name}' = {model.equations[name].subs('P', 0)}" for name in "SI"]
prey = ee.Model("; ".join(rates) + "; r = 3; K = 45; beta = 0.1; c = 0.24; S(0) = 20; I(0) = 5")
checks = [
    theorem("(K, 0) attracts", prey, "globally stable", at="S", given="beta*K < c"),
    theorem("(S₁, I₁) attracts", prey, ["exists", "globally stable"], given="beta*K > c"),
]
statement = "Without predators the disease dies out if βK < c, and settles at I₁ if βK > c."
card.claim("L2", statement, checks, source="The prey alone", kind="ours")

# %%
checks = [
    theorem("stable if R_H < 1", lu, "stable", at="S I", given=[*assumed, "RH < 1"]),
    theorem("unstable if R_H > 1", lu, "unstable", at="S I", given=[*assumed, "RH > 1"]),
]
statement = "Rare predators invade prey with an endemic disease if R_H > 1, and die out if R_H < 1."
card.claim("L3", statement, checks, source="The threshold of invasion", kind="ours")

# %% [markdown]
# The two proofs below use $w = 1 + r/(\beta K)$ and
#
# $$
# V = S - S_1 \ln S + w(I - I_1 \ln I), \qquad V_K = S - K\ln S + wI, \qquad U = P + a\int_{t-\tau}^{t} F(s) ds.
# $$
#
# $U$ counts the young who will mature, and the delay drops out of its rate: $U' = dP(R - 1)$. The cards
# check the algebra, and the limits are argued here in words.
#
# ### Specialists die out below the threshold
#
# For $\lambda \gt 0$, the function $W = V + \lambda U/a$ has $W' = -(r/K)(S - S_1)^2 + PB$, where
#
# $$
# B = n\frac{S_1 + (\lambda - 1)S}{1 + k_1 S + k_2 P} + m\frac{wI_1 + (\lambda - w)I}{1 + k_1 I + k_2 P} - \frac{\lambda d}{a}.
# $$
#
# With $\lambda = 1 + k_1 S_1$ if $m = 0$, or $\lambda = w(1 + k_1 I_1)$ if $n = 0$, we have
# $B \le (\lambda d/a)(R_H - 1) \lt 0$. As $W$ is bounded below, $P$ has a finite integral. Having a bounded
# derivative, it tends to 0. For $\beta K \lt c$ and $R_K \lt 1$, $U$ itself serves as $W$.
#
# ### The troughs have a floor
#
# Every solution ends up in a box $0 \le S, I, P \le L$, and we work there. $R$ is at most
# $\bar R = a(n + m)/(dk_1)$, and $P' \ge -dP$. So $P \le U \le \kappa P$, with $\kappa = 1 + \tau d \bar R e^{d\tau}$.
#
# **Predators cannot stay rare.** Suppose that $Z(S, I)$ is bounded below, with $Z' \le -Q + C_0 P$. Here
# $Q(S, I) \ge 0$ is continuous and vanishes at one state of the prey, where $R \gt 1$ when $P = 0$.
# Near that state, $(\ln U)' = (P/U) d (R - 1)$ exceeds some $\delta \gt 0$. Elsewhere it is at least $-d$, and
# $Q + P$ exceeds some $q \gt 0$. With $N = (d + \delta)/q$ and $C = N(1 + C_0)$, in both parts
# $(\ln U - NZ)' \ge \delta - CP$. But $\ln U - NZ$ is bounded above, so no solution keeps
# $0 \lt P \le \varepsilon = \delta/(2C)$ for ever. We use two such functions, and the smaller $\varepsilon$.
#
# - If $\beta K \gt c$, $R_H \gt 1$ and $S, I \gt 0$, put $x = S - S_1$ and $y = I - I_1$. For large $M$, $Z = MV + xy$ works with
#   $Q = x^2 + \beta w S y^2/2$. Predation adds only polynomials times $F_S/S$ and $F_I/I$, which are at most $nP$ and $mP$.
# - If $R_K \gt 1$, and either $I = 0$ or $\beta K \lt c$, take $Z = V_K$ and $Q = (r/K)(S - K)^2 + w(c - \beta K)I$.
#
# **Nor can their troughs deepen.** Otherwise, for each large $j$, some solution that has been in the box for
# a time $j$ leaves $P = \varepsilon$ and stays below until it reaches $1/j$. That descent lasts at least
# $\ln(j\varepsilon)/d$. Shift each to start at $t = 0$. By the Arzelà–Ascoli theorem, a subsequence converges to a
# solution that lies in the box for all time, past and future, with $P(0) = \varepsilon$ and $0 \lt P \le \varepsilon$
# ever after. Each of its $S$ and $I$ is always positive or always zero.
#
# The two functions forbid this, unless $S = 0$, or else $I = 0$ and $R_K \le 1$. A bounded past then forces $I = 0$ and
# $S \le K$, so $R \le (1 + k_1 K)/(1 + k_1 K + k_2 P)$ and $U$ decreases. For $t \le 0$, then,
# $P \ge \varepsilon/\kappa$, which keeps $U'$ below a negative constant. So $U$ is unbounded in the past, and yet
# $U \le \kappa L$. No case is possible.
#
# ## Scorecard

# %% tags=["hide-input"]
assert [claim.id for claim in card.claims.values() if claim.verdict != "holds"] == ["L5"]
card
