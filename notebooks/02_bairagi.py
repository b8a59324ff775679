# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Harvesting as disease control
#
# N. Bairagi, S. Chaudhuri and J. Chattopadhyay, *Harvesting as a disease control measure in an
# eco-epidemiological system – A theoretical study*, Mathematical Biosciences,
# [doi:10.1016/j.mbs.2008.11.002](https://doi.org/10.1016/j.mbs.2008.11.002).
#
# > **Our copy stops after the model.** It has the abstract, four questions, systems (1) to (3) and
# > Table 1, but none of the paper's theorems or figures. Every result and figure below is **derived
# > here**, and no verdict judges the analysis that we have not seen.
#
# A parasite makes fish easy to catch, for birds and for people. Can a manager use the fishing
# effort to calm the populations and clear the disease, and at what cost?
#
# **What we found.** The abstract's promises hold: a little effort stops the cycles, and more
# removes the parasite. But the predator of system (3) eats only infected prey, so it is always lost
# at a lower effort than the parasite. The parasite never wipes out its host, and at our values the
# greatest yield takes ten times the effort that the predator can bear. Pulses clear the parasite at
# exactly the same mean effort, but rare pulses can bring back the outbreaks. Leaving healthy prey
# out of the predator's diet changes little at our values, though it can change who survives when
# the predator is efficient enough to live on them.
#
# Back to [the start](00_start_here.ipynb).

# %%
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, sign

model = ee.papers.bairagi
card = Scorecard()

# %% [markdown]
# ## The model
#
# Susceptible prey $S$ breed. Infected prey $I$ take up room, but neither breed nor recover. A
# predator $P$ eats both, and people harvest both with one effort $E$. The paper's system (2) is
#
# $$
# \begin{aligned}
# \frac{dS}{dt} &= rS\left(1-\frac{S+I}{K}\right)-\lambda IS-\frac{nSP}{a+S}-q_1ES,\\
# \frac{dI}{dt} &= \lambda IS-\frac{mIP}{a+I}-\mu I-q_2EI,\\
# \frac{dP}{dt} &= \frac{n\alpha SP}{a+S}+\frac{m\alpha IP}{a+I}-dP.
# \end{aligned}
# $$
#
# System (1) is the same without the harvest. The paper goes on with **system (3)**, in which $n=0$:
# the predator eats only infected prey. So do we, unless we say otherwise. All populations start
# positive, with $S(0)+I(0)\le K$, and time is in days.

# %%
ee.plot_flows(
    model,
    {"S": (0, 0), "I": (4.4, 0), "P": (2.2, -2.1)},
    [
        ((-2.1, 0), "S", "growth\nrS(1 − (S + I)/K)"),
        ("S", "I", "infection λIS"),
        ("S", (0, 1.1), "harvest q₁ES"),
        ("I", (4.4, 1.1), "harvest q₂EI"),
        ("I", (6.1, 0), "death μI"),
        ("S", "P", "nSP/(a + S)\nabsent from (3)"),
        ("I", "P", "mIP/(a + I)"),
        ("P", (4.4, -2.1), "death dP"),
    ],
)

# %% [markdown]
# The predator turns a share $\alpha$ of what it eats into offspring. Table 1 leaves $\lambda$, $m$,
# $n$ and $E$ free. We chose $\lambda$ and $m$ so that the unharvested populations cycle, which
# gives the harvest something to control.

# %%
ee.parameter_table(model, from_paper=["r", "K", "a", "mu", "alpha", "d", "q1", "q2", "n"])

# %% [markdown]
# ## Explore
#
# You are the manager. The line under the picture says who is left, and gives the yield
# $E(q_1S+q_2I)$. Much happens below $E=1$: use the arrow keys, or click the number and type.
#
# 1. Set the effort to 0.4, and the cycles stop. At 0.77 the predator is gone, and at 0.9 so is the
#    parasite.
# 2. Look for the greatest yield, and see who is left to share it. Then go on past 15.
# 3. Set E = 1 and m = 12, and raise n from 0 to 0.39. A predator that can live on healthy prey
#    outlasts the parasite.


# %%
def mean_yield(run) -> float:
    """The catch per day, E(q₁S + q₂I), averaged over the second half of a run."""
    p, late = run.model.params, run.t >= run.t[-1] / 2
    return p["E"] * (p["q1"] * run["S"] + p["q2"] * run["I"])[late].mean()


def survivors(run) -> list[str]:
    """Who rises above a density of 0.001 in the last quarter of a run."""
    late, names = run.t >= 0.75 * run.t[-1], {"S": "host", "I": "parasite", "P": "predator"}
    return [name for state, name in names.items() if run[state][late].max() > 1e-3]


def report(run) -> str:
    left = ", ".join(survivors(run)) or "nobody"
    return f"Left at the end (density above 0.001): {left}. Yield: {mean_yield(run):.2f} a day."


# %%
panel = ee.explore(model, 600, sliders=["E", "lam", "m", "n"], phase=("I", "P"), readout=report)
panel.sliders["E"].layout.width = "95%"  # long, because much happens at its low end
panel

# %% [markdown]
# ## Figures
#
# The paper's introduction asks four questions. We take them in its order, after a little algebra.
#
# ### Three thresholds in closed form (derived here)
#
# Write $b=r-q_1E$ for the net growth rate of the prey, $c=\mu+q_2E$ for the loss rate of infected
# prey, and $g=\lambda+r/K$. Besides extinction, system (3) has three equilibria.
#
# - **The host alone**, for $E\lt E_S$: $S_1=Kb/r$.
# - **Host and parasite**, for $E\lt E_I$: $S_2=c/\lambda$ and $I_2=(b-rS_2/K)/g$.
# - **All three**, for $E\lt E_P$ and $m\alpha\gt d$: $I^{\ast}=ad/(m\alpha-d)$,
#   $S^{\ast}=K(b-gI^{\ast})/r$ and $P^{\ast}=(a+I^{\ast})(\lambda S^{\ast}-c)/m$.
#
# Each threshold is named for the population that is lost there:
#
# $$
# E_P=\frac{\lambda K-\mu-\lambda KgI^{\ast}/r}{q_2+\lambda Kq_1/r},\qquad
# E_I=\frac{\lambda K-\mu}{q_2+\lambda Kq_1/r},\qquad E_S=\frac{r}{q_1}.
# $$

# %%
S, I, P, E, lam, m, n, r, K, a, mu, alpha, d, q1, q2 = sp.symbols(
    "S I P E lam m n r K a mu alpha d q1 q2"
)
system2 = sp.Matrix([*model.equations.values()])
system3 = system2.subs(n, 0)

b, c, g = r - q1 * E, mu + q2 * E, lam + r / K
S1, S2, I_star = K * b / r, c / lam, a * d / (m * alpha - d)
I2, S_star = (b - r * S2 / K) / g, K * (b - g * I_star) / r
coexistence = {S: S_star, I: I_star, P: (a + I_star) * (lam * S_star - c) / m}
pressure = q2 + lam * K * q1 / r  # what a unit of effort takes from the parasite's growth rate
E_S, E_I = r / q1, (lam * K - mu) / pressure
E_P = E_I - lam * K * g * I_star / (r * pressure)


def exact(expression, case: ee.Model = model):
    """An expression at a model's parameter values, in exact fractions."""
    return expression.subs({name: sp.Rational(str(value)) for name, value in case.params.items()})


# %% [markdown]
# A fourth threshold, $E_H$, ends the cycles. With all three present, let the characteristic
# polynomial be $z^3+d_1z^2+d_2z+d_3$. A Hopf bifurcation needs $H=d_1d_2-d_3=0$, and $H$ is a cubic
# in $E$. We compare all four with numerical continuation, which knows none of these formulas.

# %%
jacobian = system3.jacobian([S, I, P]).subs(coexistence).applyfunc(sp.factor)
d1 = -jacobian.trace()
d2 = sum(jacobian.minor_submatrix(i, i).det(method="laplace") for i in range(3))
d3 = -jacobian.det(method="laplace")
H = d1 * d2 - d3

effort = sp.Symbol("effort")
cubic = sp.Poly(exact(H.subs(E, effort)), effort)
(E_H,) = [root for root in cubic.real_roots() if 0 < root < exact(E_P)]
thresholds = {"cycles stop": E_H, "predator lost": E_P, "parasite lost": E_I, "host lost": E_S}
thresholds = {event: float(exact(value)) for event, value in thresholds.items()}
continued = [point.value for point in ee.bifurcations(model, "E", (0, 16)).points]

assert cubic.degree() == 3 and np.allclose([*thresholds.values()], continued, rtol=1e-7)
ee.table(
    ["event", "effort, by formula", "by continuation"],
    zip(thresholds, thresholds.values(), continued, strict=True),
)

# %% [markdown]
# ### Question 1. Can harvesting control the cycles? (derived here)
#
# We start on the cycle of the unharvested system, and apply three efforts.

# %%
cycle = ee.limit_cycle(model)
damped = {E0: ee.simulate(model.with_params(E=E0), 500, cycle.final) for E0 in (0, 0.12, 0.4)}
titles = ["E = 0: outbreaks", "E = 0.12: smaller cycles", "E = 0.4: a steady state"]

fig, axes = ee.figure(1, 3, size=(9.6, 3.4), sharey=True)
for ax, run, title in zip(axes, damped.values(), titles, strict=True):
    ee.plot(run, ax=ax)
    ax.set(title=title, xlabel="time (days)")
    ax.label_outer()

swings = [np.ptp(run["I"][run.t > 400]) for run in damped.values()]
assert swings[0] > 10 > swings[1] > 3 and swings[2] < 0.2 and round(cycle.period) == 45
assert all(len(survivors(run)) == 3 for run in damped.values())
fig

# %% [markdown]
# **Yes.** Left alone, the disease breaks out every 45 days; the predator multiplies, eats nearly
# all the infected prey, and starves. Effort slows the outbreaks, and beyond $E_H=0.166$ all three
# populations settle (B2).
#
# ### Question 2. Can the parasite wipe out a harvested host? (derived here)
#
# A mild parasite would be a poor test, so here $\lambda=1$. We follow the susceptible prey through
# their first crashes (left), and at each effort record their lowest density late in a long run.

# %%
contagious = model.with_params(lam=1)
crashes = ee.simulate(contagious, np.linspace(0, 300, 6001))
efforts = np.r_[np.linspace(0, 4, 41), np.linspace(4.5, 14.5, 21), 14.9, 14.99]
late_days = np.linspace(1800, 2000, 8001)
troughs = [ee.simulate(contagious.with_params(E=E0), late_days)["S"].min() for E0 in efforts]
parasite_free = sp.lambdify(effort, exact(S1.subs(E, effort)))(efforts)

fig, (left, right) = ee.figure(1, 2, size=(9.6, 3.6), sharey=True)
left.semilogy(crashes.t, crashes["S"], color=ee.colors(model)["S"], lw=0.8)
left.set(title="λ = 1, no harvest", xlabel="time (days)", ylabel="susceptible prey S")
right.plot(efforts, troughs, color=ee.colors(model)["S"], label="lowest S, with the parasite")
right.plot(efforts, parasite_free, "--", color="0.3", label="S without the parasite")
right.set(title="The troughs in days 1800 to 2000", xlabel="harvesting effort E")
right.legend(loc="lower right")

assert 0 < crashes["S"].min() < 1e-20 and 0 < troughs[0] < 1e-6
assert min(np.compress((efforts >= 3) & (efforts <= 14), troughs)) > 1
fig

# %% [markdown]
# **Not in this model.** The host comes back from every crash as long as $E\lt E_S=15$, the same
# limit as without the parasite (B4). A real population would not come back from a density below
# $10^{-20}$, though. Here the harvest protects the host: at efforts from 3 to 14 its troughs stay
# above 1.
#
# ### Question 3. When does harvesting remove the parasite? (derived here)
#
# Back at $\lambda=0.015$, the diagram shows the equilibria against the effort, and the range of the
# cycles.

# %%
diagram = ee.bifurcations(model, "E", (0, 1))
fig, axes = ee.figure(3, 1, size=(8.4, 7.2), sharex=True)
ee.plot(diagram, ax=axes)
edges = [0, *(point.value for point in diagram.points), 1]
names = ["cycles", "all three steady", "no\npredator", "host alone"]
top = axes[0].secondary_xaxis("top")
top.set_xticks(np.convolve(edges, [0.5, 0.5], "valid"), names)
top.tick_params(length=0)
for ax in axes:
    ax.axvspan(edges[2], edges[3], color="0.9", zorder=0)
axes[0].set_ylim(30, 47)

assert np.allclose(edges[1:4], [0.166, 0.734, 0.798], atol=5e-4)
assert diagram.points[0].criticality == "supercritical" and not I_star.has(E)
assert round(float(exact(I_star)), 2) == 1.90
fig

# %% [markdown]
# **When $E\gt E_I$**, here 0.798 (B3). The way there is surprising. Between $E_H$ and $E_P=0.734$
# the infected prey stay at $I^{\ast}=1.90$ whatever the effort: the predator's needs fix their
# number, and what the harvester takes comes out of the predator's share. The disease starts to fall
# only in the grey strip, once the predator is gone.
#
# ### Question 4. What does harvesting do overall, and what does it yield? (derived here)
#
# We average the yield over long runs, for our parasite and for a far more contagious one. Without
# parasite or predator it would be the parabola $q_1ES_1$, whose top is $rK/4$ at $E=r/(2q_1)$.

# %%
harvests = np.linspace(0, 15, 151)
yields = {
    rate: np.array(
        [mean_yield(ee.simulate(model.with_params(lam=rate, E=E0), 1000)) for E0 in harvests]
    )
    for rate in (0.015, 0.6)
}
at_predator_loss = float(exact((E * (q1 * S2 + q2 * I2)).subs(E, E_P)))

assert np.isclose(yields[0.015].max(), 33.75) and np.isclose(harvests[yields[0.015].argmax()], 7.5)
assert round(at_predator_loss, 1) == 6.6 and round(7.5 / thresholds["predator lost"]) == 10
tops = harvests[1:-1][np.diff(np.sign(np.diff(yields[0.6]))) < 0]
limits = [float(exact(limit, model.with_params(lam=0.6))) for limit in (E_P, E_I)]
assert len(tops) == 2 and tops[0] < limits[0] and abs(tops[1] - limits[1]) < 0.1

# %%
fig, axes = ee.figure(1, 2, size=(9.6, 3.8), sharey=True)
for ax, (rate, curve) in zip(axes, yields.items(), strict=True):
    ax.plot(harvests, curve, color="0.15", lw=2, label="yield")
    bare = [float(exact(q1 * E * S1, model.with_params(E=E0))) for E0 in harvests[::5]]
    ax.plot(harvests[::5], bare, "o", ms=3.5, color="0.5", mfc="white", label="host on its own")
    for limit, state, style, event in [(E_P, "P", "-", "predator"), (E_I, "I", "--", "parasite")]:
        where = float(exact(limit, model.with_params(lam=rate)))
        ax.axvline(where, ls=style, lw=1.2, color=ee.colors(model)[state], label=f"{event} lost")
    ax.plot(harvests[curve.argmax()], curve.max(), "*", ms=14, color="#e69f00", label="maximum")
    ax.set(title=f"λ = {rate}", xlabel="harvesting effort E", ylabel="yield per day")
    ax.label_outer()
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
fig

# %% [markdown]
# **It removes the cycles, the predator, the parasite and the host, in that order.** At our values
# the yield peaks at 33.75 a day at $E=7.5$, where the host is alone (B7). A manager who wants to
# keep the predator must stop at a tenth of that effort, with a yield of 6.6. The more contagious
# parasite splits the curve into two peaks. The lower keeps all three populations, and would mislead
# a manager who raised the effort only while the catch grew. The higher lies where the parasite is
# lost.
#
# ### Pulses against constant effort (derived here)
#
# The abstract speaks of impulsive harvesting, while the model in our copy has constant effort. So
# the pulses are our own construction. Every $T$ days we take the shares $1-e^{-q_1ET}$ of $S$ and
# $1-e^{-q_2ET}$ of $I$, which is $T$ days' effort spent at once.


# %%
def pulsed(mean_effort: float, gap: float, times):
    """A run with no steady harvest, and a pulse every `gap` days."""
    rates = {"S": model.params["q1"], "I": model.params["q2"]}
    shares = {state: -np.expm1(-q * mean_effort * gap) for state, q in rates.items()}
    return ee.simulate(model, times, cycle.final, pulses=ee.Pulse(shares, every=gap))


gaps = np.r_[0.25, 0.5, np.arange(1, 41)]
settled = [pulsed(0.4, gap, np.linspace(2000, 4000, 20001)) for gap in gaps]
peaks = np.array([run["I"].max() for run in settled])
catches = np.array(
    [(run.catch["S"] + run.catch["I"])[run.pulse_times > 2000].mean() for run in settled]
)
steady_yield = mean_yield(ee.simulate(model.with_params(E=0.4), 4000))

assert np.isclose(catches[0] / gaps[0], steady_yield, rtol=0.01)
assert (catches / gaps < steady_yield).all() and (catches / gaps)[gaps == 30] < 0.4 * steady_yield
assert peaks[gaps == 5] < 0.3 * cycle["I"].max() and peaks[gaps == 30] > 2 * cycle["I"].max()

# %%
fig, axes = ee.figure(2, 2, size=(9.6, 6.2))
for ax, gap in zip(axes[0], (5, 30), strict=True):
    ee.plot(pulsed(0.4, gap, np.linspace(0, 300, 6001)), ax=ax)
    ax.set(title=f"Mean effort 0.4, every {gap} days", xlabel="time (days)", ylim=(-1, 47))
outbreak, catch = axes[1]
outbreak.plot(gaps, peaks, ".-", color=ee.colors(model)["I"], label="pulses")
outbreak.axhline(cycle["I"].max(), ls=":", color="0.3", label="no harvest")
outbreak.axhline(float(exact(I_star)), ls="--", color="0.3", label="constant effort")
outbreak.set(title="The worst outbreak", ylabel="greatest I")
catch.plot(gaps, catches / gaps, ".-", color="0.15", label="pulses")
catch.axhline(steady_yield, ls="--", color="0.3", label="constant effort")
catch.set(title="The catch", ylabel="yield per day")
for ax, corner in zip(axes[1], ("upper left", "lower left"), strict=True):
    ax.set(xlabel="days between pulses T", ylim=(0, None))
    ax.legend(loc=corner)
fig

# %% [markdown]
# Frequent pulses act like constant effort, and leave only a sawtooth of their own period. Monthly
# pulses of the same mean effort give outbreaks over twice as high as no harvest at all, for under
# 40% of the catch. Each removes nearly all the infected prey, so the predator starves, and is too
# scarce to check the next outbreak. The effort that removes the parasite, however, does not depend
# on $T$ (B5).
#
# ### System (2) against system (3) (derived here)
#
# The paper sets $n=0$ because birds were seen to take infected fish 31 times as readily as healthy
# ones. We put $n=m/31$ back, first at our values and then for a more efficient predator and a more
# contagious parasite.

# %%
mixed_diet = model.with_params(n=model.params["m"] / 31)
mixed_diagram = ee.bifurcations(mixed_diet, "E", (0, 1))
efficient3 = model.with_params(m=12, lam=0.2, E=1)
efficient2 = efficient3.with_params(n=12 / 31)
days = np.geomspace(0.01, 600, 3001)
efficient_runs = {"(3)": ee.simulate(efficient3, days), "(2)": ee.simulate(efficient2, days)}

mixed_state = ee.equilibria(mixed_diet).only("S", "I", "P").state
healthy_share = float(exact(n * alpha * S / (a + S) / d, mixed_diet).subs(mixed_state))
assert round(healthy_share, 2) == 0.21 and round(mixed_state["I"], 2) == 1.46
assert survivors(efficient_runs["(3)"]) == ["host", "parasite", "predator"]
assert survivors(efficient_runs["(2)"]) == ["host", "predator"]
ee.table(
    ["event", "effort in (3), n = 0", "effort in (2), n = m/31"],
    zip(thresholds, edges[1:4], [point.value for point in mixed_diagram.points], strict=False),
)

# %%
fig, axes = ee.figure(2, 2, size=(9.6, 6.2), sharey="row")
systems = {"(3)": diagram, "(2)": mixed_diagram}
for column, (name, branches) in enumerate(systems.items()):
    ee.plot(branches, "I", cycles=False, ax=axes[0, column])
    axes[0, column].set(title=f"System {name}: m = 2, λ = 0.015", ylim=(-0.2, 4))
    ee.plot(efficient_runs[name], ax=axes[1, column])
    axes[1, column].set(title=f"System {name}: m = 12, λ = 0.2, E = 1", xlabel="time (days)")
    axes[1, column].set(xscale="log", yscale="log", xlim=(0.01, 600), ylim=(1e-6, 1e3))
fig

# %% [markdown]
# At our values (top) the simplification does well. Healthy prey make up 21% of the unharvested
# predator's diet in (2), and $I^{\ast}$ falls from 1.90 to 1.46, yet the regimes and their order
# are the same. The efficient predator (bottom) can live on healthy prey. In (2) it then eats the
# parasite out of existence, an outcome that (3) cannot have (B6).
#
# ## Claims
#
# Our copy has no theorems. B2, B3 and B5 come from the abstract. B4, B6, B7 and B8 are **our own
# readings** of a question, a modelling judgement, a keyword and a caution; their wording is ours.
#
# ### B1. The three systems agree, and solutions are bounded
#
# System (2) should give (1) at $E=0$ and (3) at $n=0$. We type both as printed and compare.
#
# Boundedness is our addition. Each equation has its own population as a factor, so populations stay
# positive. On $S+I=K$ the prey total falls, so the paper's condition $S+I\le K$ lasts for ever.
# Then $W=S+I+P/\alpha$ obeys $W'+dW\le rK/4+dK$, which bounds $P$ too.

# %%
logistic, on_healthy, on_infected = r * S * (1 - (S + I) / K), n * S / (a + S), m * I / (a + I)
printed1 = [
    logistic - lam * I * S - on_healthy * P,
    lam * I * S - on_infected * P - mu * I,
    alpha * on_healthy * P + alpha * on_infected * P - d * P,
]
printed3 = [
    logistic - lam * I * S - q1 * E * S,
    lam * I * S - on_infected * P - mu * I - q2 * E * I,
    alpha * on_infected * P - d * P,
]
dS, dI, dP = system2
W, dW = S + I + P / alpha, dS + dI + dP / alpha
room = sp.Symbol("room")  # K − S − I
spare = (r * K / 4 + d * K - dW - d * W - r * (S - K / 2) ** 2 / K).subs(K, S + I + room)
equilibria3 = [{S: S1, I: 0, P: 0}, {S: S2, I: I2, P: 0}, coexistence]

# %%
card.claim(
    "B1",
    "System (2) reduces to (1) without harvest and to (3) at n = 0, and (our addition) its "
    "solutions stay bounded.",
    printed=[
        identity("(2) at E = 0 is (1)", system2.subs(E, 0), printed1),
        identity("(2) at n = 0 is (3)", system3, printed3),
        sign("S + I falls on S + I = K", (dS + dI).subs(K, S + I), "<", nonnegative=[E, n]),
        sign("W′ + dW ≤ rK/4 + dK while S + I ≤ K", spare, ">=", nonnegative=[E, n, room]),
    ],
    support=[
        identity("our three equilibria solve (3)", [system3.subs(each) for each in equilibria3]),
        identity(
            "S₁, I₂ and P* vanish at their thresholds",
            [S1.subs(E, E_S), I2.subs(E, E_I), coexistence[P].subs(E, E_P)],
        ),
    ],
)

# %% [markdown]
# ### B2. Harvesting can stop the cycles
#
# The abstract says that effort can control the cycles so that all species persist. One case proves
# a "can". At our values the unharvested system has a stable cycle. At $E=0.4$ the equilibrium is
# positive and meets the Routh–Hurwitz conditions $d_1,d_3,H\gt 0$ in exact arithmetic, and a run
# that starts on the old cycle ends there. *Beyond the paper* shows that some effort makes this
# equilibrium stable for all parameter values at which it exists.

# %%
managed = model.with_params(E=0.4)
balance = [exact(value, managed) for value in coexistence.values()]
calmed = ee.simulate(managed, 3000, cycle.final).final
card.claim(
    "B2",
    "Harvesting can stop the cycles with all three populations persisting.",
    printed=[
        fact("without harvest there is a stable cycle", cycle.stable),
        sign("at E = 0.4, S*, I* and P* are positive", sp.Min(*balance)),
        sign("there d₁, d₃ and H are positive", sp.Min(*(exact(x, managed) for x in (d1, d3, H)))),
        numbers("a run from the old cycle ends there", [*calmed.values()], balance),
    ],
    note="Stability is proved locally. That distant starts settle too rests on simulation.",
)

# %% [markdown]
# ### B3. Harvesting can remove the parasite
#
# The abstract says that effort can bring about a stable disease-free state. The parasite does go,
# from every start, in (2) as in (3). Since $S'\le rS(S_1-S)/K$, comparison with the logistic
# equation gives $\limsup S\le\max(S_1,0)$. Since $I'/I\le\lambda S-c$, the parasite dies out when
# $\lambda S_1\lt c$, which is $E\gt E_I$.
#
# There is always room to do this and keep the host (B4), because $E_I\lt E_S$. In (3) the predator
# then starves, and $S\to S_1$. Its threshold is always the lowest, $E_P\lt E_I$. In (2) a predator
# may live on, and we do not claim that what is left is steady.

# %%
surplus = sp.Symbol("surplus")  # mα − d, positive if the predator can live at all
viable = {m: (d + surplus) / alpha}
host_only = system3.jacobian([S, I, P]).subs(equilibria3[0])
card.claim(
    "B3",
    "Harvesting can remove the parasite and leave the host at a stable equilibrium.",
    printed=[
        sign("S′ ≤ rS(S₁ − S)/K", r * S * (S1 - S) / K - dS, ">=", nonnegative=[n]),
        sign("I′/I ≤ λS − c", lam * S - c - dI / I, ">="),
        identity("λS₁ − c < 0 exactly above the threshold", lam * S1 - c, pressure * (E_I - E)),
        sign("the parasite's threshold lies below the host's", E_S - E_I),
        identity(
            "in (3) the eigenvalues at (S₁, 0, 0) are −b, λS₁ − c and −d",
            host_only.lower_triangular(),
            sp.diag(-b, lam * S1 - c, -d),
        ),
    ],
    support=sign("in (3) the predator's threshold is lower still", (E_I - E_P).subs(viable)),
    note="The threshold is E = (λK − μ)/(q₂ + λKq₁/r).",
)

# %% [markdown]
# ### B4. The parasite cannot wipe out its host
#
# The paper asks this as a question, and our copy does not reach its answer. Ours is no, in (2) as
# in (3). Let $U=I+P/\alpha$ count the host's enemies, and put $V=\ln S-kU$ with
# $k=g/c+n\alpha/(ad)$. Then
#
# $$
# V'\ge b-S\left(\frac{r}{K}+k\lambda I+\frac{knP}{a}\right).
# $$
#
# By B1 the bracket and $U$ are bounded. A very negative $V$ therefore means a very small $S$, and
# then $V$ rises, provided that $b\gt 0$. So $V$ is bounded below, and $S\ge e^V$ stays away from
# zero. If $b\le 0$, then $S'\le -rS^2/K$, and the harvest ends the host with or without a parasite.

# %%
k = g / c + n * alpha / (a * d)
dV = dS / S - k * (dI + dP / alpha)
bracket = r / K + k * lam * I + k * n * P / a
excess = sp.Symbol("excess")  # effort beyond r/q₁
overfished = (dS + r * S**2 / K).subs(E, E_S + excess)
card.claim(
    "B4",
    "Our answer to the paper's second question: the parasite cannot wipe out a harvested host, "
    "which persists exactly when E < r/q₁.",
    printed=[
        sign("V′ ≥ b − S(r/K + kλI + knP/a)", dV - b + S * bracket, ">=", nonnegative=[E, n]),
        sign("S′ ≤ −rS²/K once E ≥ r/q₁", overfished, "<=", nonnegative=[excess, n, I, P]),
    ],
    note="Persistence in the equations allows troughs that no real population would survive.",
)

# %% [markdown]
# ### B5. Pulses can do the same
#
# The abstract credits its results to "impulsive" effort. Our copy shows only constant effort, and
# the word may simply mean a control applied from outside. We read it literally, and test the pulses
# defined above. A pulsed system has no positive equilibrium, so "steady" now means repeating with
# the pulses.
#
# On its own, and for $E\lt E_S$, the pulsed host tends to a periodic orbit $\tilde S$. Its mean is
# exactly $S_1$, whatever $T$ is. Parasite and predator only lower $S$, so in the long run $\ln I$
# gains at most $(\lambda S_1-\mu)T$ between pulses, and loses $q_2ET$ at each. That is B3's
# threshold again. In (3) no smaller effort will do: if $I\to 0$, then $P\to 0$ and $S$ tends to
# $\tilde S$, so $\ln I$ comes to change by $(\lambda S_1-c)T$ a period, which is positive below
# $E_I$.

# %%
t, T = sp.symbols("t T")
restart = (sp.exp(b * T) - 1) / (sp.exp(r * T) - 1)  # S/K just after a pulse
growth = 1 + restart * (sp.exp(r * t) - 1)
orbit = K / r * sp.log(growth).diff(t)  # so its integral over a period is (K/r) ln growth(T)
host_alone = dS.subs({I: 0, P: 0, E: 0})

ripple = pulsed(0.4, 5, np.linspace(2990, 3000, 201))
ripples = np.array([ripple[state] for state in model.states])
either_side = [
    survivors(pulsed(factor * thresholds["parasite lost"], gap, 6000))
    for gap in (1, 5, 30)
    for factor in (0.98, 1.02)
]

# %%
card.claim(
    "B5",
    "Read literally, with pulses that we supply: impulsive harvesting can also stop the cycles "
    "with all three populations persisting, and can remove the parasite.",
    printed=[
        numbers(
            "at E = 0.4 and T = 5 all repeat every 5 days", ripples[:, 1:100], ripples[:, 101:200]
        ),
        fact("all three stay above a density of 1", ripples.min() > 1),
        identity("the host's orbit solves its equation", orbit.diff(t), host_alone.subs(S, orbit)),
        identity("a pulse closes it", orbit.subs(t, T) * sp.exp(-q1 * E * T), orbit.subs(t, 0)),
        identity("its mean is S₁ for every T", growth.subs(t, T), sp.exp(r * S1 * T / K)),
        sign("between pulses I′/I ≤ λS − μ", lam * S - mu - dI.subs(E, 0) / I, ">="),
    ],
    support=fact(
        "at T = 1, 5 and 30 the parasite survives 2% below the threshold, and not 2% above",
        either_side == [["host", "parasite"], ["host"]] * 3,
    ),
    note="Removing the parasite works at any spacing. Calming the cycles needs frequent pulses.",
)

# %% [markdown]
# ### B6. A ratio of 31 is enough to leave out healthy prey
#
# The paper calls $n=0$ reasonable, given the observed ratio of 31. That is a modelling judgement
# and no theorem, and the paper adds a caution of its own (B8). We ask only how far the ratio *by
# itself* carries it, and read the ratio as $m/n$, as the paper's notation suggests.
#
# Not all the way. Table 1 leaves $m$ free, and at $m=12$ a thirty-first of it feeds the
# predator. System (2) then has a stable state without the parasite, where (3) has all three. The
# disease is scarce in this case, so the paper's caution would warn against using (3) here.
#
# One more condition saves the main conclusion, on disease control. It is
# $n\alpha K/(a+K)\lt d$: healthy prey alone must not sustain the predator. Then,
# if $I\to 0$, also $P\to 0$ and $S\to S_1$, where the parasite grows at the rate $\lambda S_1-c$.
# So it cannot die out below $E_I$, and by B3 it does above, exactly as in (3). As in B4, this
# allows troughs that no real parasite would survive.

# %%
S_fed = a * d / (n * alpha - d)
disease_free = {S: S_fed, I: 0, P: (b - r * S_fed / K) * (a + S_fed) / n}
fed_state = sp.Matrix([*disease_free.values()]).subs(n, m / 31)
fed_jacobian = system2.jacobian([S, I, P]).subs(disease_free).subs(n, m / 31)
_, f1, f2, f3 = exact(fed_jacobian, efficient3).charpoly().all_coeffs()
fed_is_stable = sp.Min(*exact(fed_state, efficient3)[::2], f1, f3, f1 * f2 - f3) > 0
assert identity("it is an equilibrium of (2)", system2.subs(disease_free))
assert np.allclose(
    [*efficient_runs["(2)"].final.values()], [*map(float, exact(fed_state, efficient3))], rtol=0.01
)

given, start = efficient2.params, efficient2.initial
assumed = {
    "positive parameters": min(given.values()) > 0,
    "m = 31n": np.isclose(given["m"], 31 * given["n"]),
    "q₁ < q₂": given["q1"] < given["q2"],
    "S(0) + I(0) ≤ K": start["S"] + start["I"] <= given["K"],
}
same_outcome = survivors(efficient_runs["(2)"]) == survivors(efficient_runs["(3)"])
best_healthy_diet = n * alpha * K / (a + K)
starving = (best_healthy_diet - d - (dP / P).subs(I, 0)).subs(K, S + room)
largest_m = float(exact(sp.solve(best_healthy_diet.subs(n, m / 31) - d, m)[0]))

# %%
card.claim(
    "B6",
    "Our reading of a modelling judgement, taken without the paper's own caution: predation 31 "
    "times higher on infected prey is enough for system (3) to have the same survivors as (2).",
    printed=counterexample("the same survivors at m = 12, λ = 0.2, E = 1", assumed, same_outcome),
    mended=[
        sign("without infected prey, P′/P ≤ nαK/(a + K) − d", starving, ">=", nonnegative=[room]),
        identity(
            "with the host alone, the parasite grows at the rate λS₁ − c for every n",
            sp.cancel(dI / I).subs(equilibria3[0]),
            lam * S1 - c,
        ),
    ],
    support=[
        fact("in exact arithmetic, (2) has a stable disease-free state there", fed_is_stable),
        numbers(
            "at our values (2) loses the parasite where (3) does",
            mixed_diagram.points[-1].value,
            edges[3],
        ),
    ],
    note="Mended: if nαK/(a + K) < d, both systems lose the parasite at the same effort, and keep "
    f"no predator beyond it. With Table 1 and n = m/31 that is m < {largest_m:.3g}. The other "
    "thresholds still shift.",
)

# %% [markdown]
# ### B7. There is a maximum sustainable yield
#
# The phrase is one of the paper's keywords, and our copy says no more. Let $Y=E(q_1S+q_2I)$. The
# prey total obeys $(S+I)'+Y\le rS(1-S/K)\le rK/4$, and is bounded, so no long-run mean of $Y$
# exceeds $rK/4$, cycles or not. If the effort $r/(2q_1)$ removes the parasite, then in (3) the host
# tends to $K/2$ (B3), and the bound is reached.

# %%
unharvested_loss = r * S * (1 - S / K) - (dS + dI + E * (q1 * S + q2 * I))
largest_lam = float(exact(sp.solve(E_I - E_S / 2, lam)[0]))
card.claim(
    "B7",
    "Our reading of a keyword: system (3) has a maximum sustainable yield, rK/4 at E = r/(2q₁), "
    "whenever that effort removes the parasite.",
    printed=[
        sign("(S + I)′ + Y ≤ rS(1 − S/K)", unharvested_loss, ">=", nonnegative=[E, n]),
        sign("rS(1 − S/K) ≤ rK/4", r * K / 4 - r * S * (1 - S / K), ">="),
        identity("the host alone yields rK/4 there", (q1 * E * S1).subs(E, E_S / 2), r * K / 4),
    ],
    support=numbers("our best simulated yield is rK/4", yields[0.015].max(), exact(r * K / 4)),
    note=f"With Table 1 this covers λ < {largest_lam:.3g}. The predator does not survive it.",
)

# %% [markdown]
# ### B8. System (3) suits a heavy infection
#
# Just before our copy ends, the paper cautions that (3) is meant for a disease that keeps infected
# prey plentiful, and that this needs a large $\lambda$. We read "plentiful" as $I^{\ast}\ge a$,
# enough to half-saturate the predator.
#
# The caution is well aimed. At an equilibrium of (2) a predator must eat $d/\alpha$ a day, and
# healthy prey supply less than $n$ of that. With $n=m/31$ their share is below
# $(1+a/I^{\ast})/31$, so at most $2/31$, and B6's condition is met. As for $\lambda$: infected prey
# can increase only if $\lambda\gt c/K$. More is not always better, as the map below shows.

# %%
share_bound = (n * alpha / d).subs(n, m / 31)
plentiful = {m: d * (1 + a / (a + room)) / alpha}  # the m at which I* = a + room
slow = (dI / I).subs(lam, c / (K + excess)).subs(K, S + room)
card.claim(
    "B8",
    "Our reading of the paper's caution: where system (3) keeps infected prey plentiful (I* ≥ a), "
    "healthy prey at n = m/31 meet under 2/31 of the predator's needs; and the disease needs a "
    "large enough λ.",
    printed=[
        sign("healthy prey add less than nα to P′/P", n * alpha - (dP - system3[2]) / P),
        identity("nα/d = (1 + a/I*)/31", share_bound, (1 + a / I_star) / 31),
        sign(
            "that is at most 2/31 when I* ≥ a",
            sp.Rational(2, 31) - share_bound.subs(plentiful),
            ">=",
            nonnegative=[room],
        ),
        sign("I falls whenever λ ≤ c/K", slow, "<", nonnegative=[E, room, excess]),
    ],
    note="In (3), I* = ad/(mα − d) is set by the predator, and does not depend on λ.",
)

# %% [markdown]
# **Small slips in Table 1**, as printed in our copy. None changes a result.
#
# - $\alpha$ is listed per day but is a pure number, and $\lambda$ is per day and per density.
# - Only the products $q_1E$ and $q_2E$ are per day, not each factor.
# - $m$ and $n$ are called search rates. In these equations they are the greatest rates of intake.
#
# ## Beyond the paper
#
# As everywhere in this notebook, the full paper may well have some of what follows.
#
# ### Effort never destabilises coexistence (derived here)
#
# In other models harvesting can start oscillations. In system (3) it cannot unsettle a stable
# coexistence, at any parameter values. Put
#
# $$
# x=\frac{d(\lambda S^{\ast}-c)}{m\alpha},\qquad u=\frac{rS^{\ast}}{Kx},\qquad
# \beta=\frac{\lambda KgI^{\ast}}{r}.
# $$
#
# Then $d_3\gt 0$, $d_1=x(u-1)$ and $H=x^2\left[u(u-1)(\beta-x)-(m\alpha-d)\right]$. So the
# equilibrium is stable when $u\gt 1$ and $u(u-1)(\beta-x)\gt m\alpha-d$. As the effort rises, $x$
# falls and $u$ rises, so once these hold they go on holding. And they do hold just below $E_P$,
# where $x\to 0$ and $u\to\infty$. There is **at most one switch, and it is towards stability**.
# This is about small disturbances: it does not rule out a cycle around a stable equilibrium.

# %%
x = d * (lam * S_star - c) / (m * alpha)
u, beta = r * S_star / (K * x), lam * K * g * I_star / r
fall = (q2 / S + c * K * q1 / (r * S**2)) * K * d / (r * m * alpha)  # positive, with S = S*
x0, u0, beta0 = sp.symbols("x u beta")
short = [x0 * (u0 - 1), x0 * (u0 * (beta0 - x0) + m * alpha - d), u0 * x0**2 * (m * alpha - d)]
in_full = [each.subs({x0: sp.factor(x), u0: sp.factor(u), beta0: beta}) for each in short]
one_switch = [
    identity("d₁, d₂ and d₃ in terms of x, u and β", [d1, d2, d3], in_full),
    identity(
        "H = x²[u(u − 1)(β − x) − (mα − d)]",
        short[0] * short[1] - short[2],
        x0**2 * (u0 * (u0 - 1) * (beta0 - x0) - (m * alpha - d)),
    ),
    sign("x falls with effort", x.diff(E), "<"),
    identity("1/u falls with effort", (1 / u).diff(E), -fall.subs(S, S_star)),
]
assert all(one_switch)
ee.table(["step", "checked symbolically"], [(step.what, step.outcome) for step in one_switch])

# %% [markdown]
# ### The map of effort and transmission (derived here)
#
# The closed forms divide the whole plane of $E$ and $\lambda$ by which equilibrium is stable, if
# any. To test them, `ee.regime_map` finds the attractors at the dots from eigenvalues and
# simulations alone.

# %%
REGIMES = {  # name in a regime map: label, colour
    "extinction": ("nobody", "0.55"),
    "S steady": ("host alone", "0.93"),
    "S, I steady": ("host and parasite", "#eedd88"),
    "S, I, P steady": ("all three, steady", "#d9cdea"),
    "S, I, P oscillating": ("all three, oscillating", "#a17fc4"),
}
fixed = {name: value for name, value in model.params.items() if name not in ("E", "lam")}
margins_at = sp.lambdify(
    (E, lam), [each.subs(fixed) for each in (E_S - E, E_I - E, E_P - E, d1, H)]
)


def predicted(efforts, rates):
    """The place in REGIMES that the closed forms give, on a grid."""
    host, parasite, predator, damping, hurwitz = margins_at(*np.meshgrid(efforts, rates))
    cases = [host <= 0, parasite <= 0, predator <= 0, (damping > 0) & (hurwitz > 0)]
    return np.select(cases, range(4), default=4)


# %%
dots = {"E": np.geomspace(0.04, 18, 10), "lam": np.geomspace(0.004, 2.3, 13)}
found = ee.regime_map(model, dots)
assert (found.regimes == np.array([*REGIMES])[predicted(*dots.values())].T).all()
assert predicted([0], [0.015, 0.2, 1, 2]).ravel().tolist() == [4, 3, 4, 2]

across, up = np.geomspace(0.03, 22, 700), np.geomspace(0.003, 3, 600)
regions = predicted(across, up)
fig, ax = ee.figure(size=(8, 5.4))
for index, (label, colour) in enumerate(REGIMES.values()):
    ax.contourf(across, up, regions == index, [0.5, 1.5], colors=[colour])
    ax.fill([], [], color=colour, label=label)
ax.plot(*np.reshape(np.meshgrid(*dots.values()), (2, -1)), ".", ms=3, color="0.2", label="tested")
ax.axhline(model.params["lam"], ls="--", lw=1, color="0.2", label="our λ")
ax.set(xscale="log", yscale="log", xlim=across[[0, -1]], ylim=up[[0, -1]])
ax.set(xlabel="harvesting effort E", ylabel="transmission rate λ")
fig.legend(loc="outside upper center", ncols=4, frameon=False)
fig

# %% [markdown]
# Formulas and simulations agree at every dot. Along any horizontal line, effort meets the regimes
# in the same order, though it may start part of the way through. The band of steady coexistence
# grows very thin at the top.
#
# Transmission is less orderly. There are **two** bands of cycles: slow outbreaks at low $\lambda$,
# and the host crashes of Question 2 near $\lambda=1$. A still more contagious parasite leaves so
# few prey that the predator starves even without a harvest. And the more contagious the parasite,
# the narrower the range of effort that clears it and keeps the host.
#
# ## Scorecard

# %%
card
