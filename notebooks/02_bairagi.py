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
# eco-epidemiological system – A theoretical study*, Mathematical Biosciences (online 2008),
# [doi:10.1016/j.mbs.2008.11.002](https://doi.org/10.1016/j.mbs.2008.11.002).
# Back to [the start](00_start_here.ipynb).
#
# A parasite makes fish easy to catch, for birds and for people. **Can a manager use the fishing
# effort to calm the populations and clear the disease?** Yes, as the paper says. The price is the
# predator: if it eats only infected prey, it is lost before the parasite is.

# %% tags=["hide-input"]
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, fact, identity, numbers, theorem

card = Scorecard()
model = ee.Model(f"""{ee.papers.bairagi}
    b = r - q1*E; c = mu + q2*E; g = lam + r/K; Y = E*(q1*S + q2*I)
    S1 = K*b/r; I3 = a*d/(m*alpha - d); S3 = K*(b - g*I3)/r
    pressure = q2 + lam*K*q1/r
    E_S = r/q1; E_I = (lam*K - mu)/pressure; E_P = E_I - lam*K*g*I3/(r*pressure)
""")
formula, rate_of = model.formula, model.rate_of
system2, system3 = ["n >= 0", "E >= 0"], ["n = 0", "E >= 0"]  # as hypotheses


def value(text: str, case: ee.Model = model, **state: float) -> float:
    """A formula at a model's parameter values."""
    return float(formula(text).subs({**case.params, **state}))


def switches(diagram) -> list[float]:
    """The efforts at which a stable state gives way to another."""
    return [point.value for point in diagram.points if point.changes_stability]


diagram = ee.bifurcations(model, "E", (0, 1))
assert len(switches(diagram)) == 3
assert np.allclose(switches(diagram), [0.166016, value("E_P"), value("E_I")], rtol=1e-5)
assert np.allclose([value("E_P"), value("E_I"), value("I3")], [0.734, 0.798, 1.901], atol=5e-4)
assert diagram.points[0].criticality == "supercritical"
ee.plot(diagram, "I", "P")

# %% [markdown]
# At our values the cycles end at an effort of 0.166, the predator is lost at 0.734, and the
# parasite at 0.798. Between the first two, the infected prey stay at 1.90 whatever the effort. The
# predator's needs fix their number, and what the harvester takes comes out of the predator's share.
#
# ## What we found
#
# > **Our copy stops after the model.** It has the abstract, four questions, systems (1) to (3) and
# > Table 1, but none of the paper's theorems or figures. We test the abstract's two findings. Every
# > figure and proof here is ours, and the full paper may well have some of them.
#
# | Result | Verdict | What we found |
# |---|---|---|
# | [Abstract: cycles](#claim-B2) | **holds** | Harvesting can end the cycles with all three populations persisting, as an effort of 0.4 does at our values. |
# | [Abstract: disease](#claim-B3) | **holds** | At any parameter values, a range of efforts clears the parasite and keeps the host, though not a predator that eats only infected prey. |
#
# Choosing a reading and a repair is our judgement (model-labelled; the authors have not reviewed
# it). We read the abstract's "impulsive" effort as the constant effort of the paper's model, and
# try [real pulses](#claim-B5) too. Beyond the paper, we prove that the parasite
# [cannot wipe out its host](#claim-B4), find the [greatest yield](#claim-B7), and show that a
# predator which can live on healthy prey [changes the answer](#claim-B10).
#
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

# %% tags=["hide-input"]
prey, sick = "r*S*(1 - (S + I)/K) - lam*I*S", "lam*I*S - m*I*P/(a + I) - mu*I"  # typed afresh
predator = "m*alpha*I*P/(a + I) - d*P"
printed1 = [f"{prey} - n*S*P/(a + S)", sick, f"n*alpha*S*P/(a + S) + {predator}"]
printed3 = [f"{prey} - q1*E*S", f"{sick} - q2*E*I", predator]
rates = sp.Matrix([*model.equations.values()])
reductions = [
    identity("(2) at E = 0 is (1)", rates.subs("E", 0), [*map(formula, printed1)]),
    identity("(2) at n = 0 is (3)", rates.subs("n", 0), [*map(formula, printed3)]),
]
assert all(reductions)

flows = [
    ((-2.1, 0), "S", "growth\nrS(1 − (S + I)/K)"),
    ("S", "I", "infection λIS"),
    ("S", (0, 1.1), "harvest q₁ES"),
    ("I", (4.4, 1.1), "harvest q₂EI"),
    ("I", (6.1, 0), "death μI"),
    ("S", "P", "nSP/(a + S)\nabsent from (3)"),
    ("I", "P", "mIP/(a + I)"),
    ("P", (4.4, -2.1), "death dP"),
]
ee.plot_flows(model, {"S": (0, 0), "I": (4.4, 0), "P": (2.2, -2.1)}, flows)

# %% [markdown]
# Table 1 leaves $\lambda$, $m$, $n$ and $E$ free. We chose $\lambda$ and $m$ so that the
# unharvested populations cycle. Our infection is light, about 4% of the prey at equilibrium, while
# the paper has a [heavy one](#claim-B6) in mind. The proofs cover both.

# %%
ee.parameter_table(model, from_paper=["r", "K", "a", "mu", "alpha", "d", "q1", "q2", "n"])

# %% [markdown]
# Here are the equilibria of system (3) and their stability, for all parameter values.

# %%
ee.theory(model, given=["n = 0", "E >= 0"])

# %% [markdown]
# Write $b=r-q_1E$ for the net growth rate of the prey, $c=\mu+q_2E$ for the loss rate of infected
# prey, and $g=\lambda+r/K$. The host alone settles at $S_1=Kb/r$. With all three present,
# $I_3=ad/(m\alpha-d)$ and $S_3=K(b-gI_3)/r$, which needs $m\alpha\gt d$. Three efforts matter, each
# named for the population that is lost there:
#
# $$
# E_P=\frac{\lambda K-\mu-\lambda KgI_3/r}{q_2+\lambda Kq_1/r},\qquad
# E_I=\frac{\lambda K-\mu}{q_2+\lambda Kq_1/r},\qquad E_S=\frac{r}{q_1}.
# $$
#
# The code uses these names too, and $Y=E(q_1S+q_2I)$ for the yield. As a theorem's hypotheses,
# `system2` allows any $n,E\ge 0$, and `system3` sets $n=0$.
#
# ## Explore
#
# You are the manager.
#
# 1. Set the effort to 0.4, and the cycles stop. At 0.77 the predator is gone, and at 0.9 so is the
#    parasite.
# 2. Keep E = 0.9 and raise λ to 0.05. The parasite is back, and so is the predator.
# 3. Reset, set E = 1 and m = 12, and raise n from 0 to 0.39. A predator that can live on healthy
#    prey outlasts the parasite.


# %% tags=["hide-input"]
def mean_yield(run) -> float:
    """The catch per day over the second half of a run."""
    p, late = run.model.params, run.t >= run.t[-1] / 2
    return p["E"] * (p["q1"] * run["S"] + p["q2"] * run["I"])[late].mean()


def report(run) -> str:
    return f"Yield: {mean_yield(run):.2f} a day."


# %%
sliders, ranges = ["E", "lam", "m", "n"], {"E": (0, 1)}
panel = ee.explore(model, 600, sliders=sliders, ranges=ranges, phase=("I", "P"), readout=report)
panel

# %% [markdown]
# ## The paper's results
#
# ### Abstract: harvesting can control the cycles
#
# Left alone, the disease breaks out every 45 days. The predator multiplies, eats nearly all the
# infected prey, and starves. We start on that cycle and apply three efforts.

# %% tags=["hide-input"]
cycle = ee.limit_cycle(model)
titles = {0: "outbreaks", 0.12: "smaller cycles", 0.4: "a steady state"}
fig, axes = ee.figure(1, 3, size=(9.6, 3.4), sharey=True)
swings = []
for ax, (effort, title) in zip(axes, titles.items(), strict=True):
    run = ee.simulate(model.with_params(E=effort), 500, cycle.final)
    swings.append(np.ptp(run["I"][run.t > 400]))
    ee.plot(run, ax=ax)
    ax.set(title=f"E = {effort}: {title}", xlabel="time (days)")
    ax.label_outer()
assert swings[0] > 10 > swings[1] > 3 and swings[2] < 0.2 and round(cycle.period) == 45
fig

# %%
managed = model.with_params(E=0.4)
pinned = [f"{name} = {number}" for name, number in managed.params.items()]
balance = ee.equilibria(managed).only("S", "I", "P").state
calmed = ee.simulate(managed, 3000, cycle.final).final
card.claim(
    "B2",
    "Harvesting can stop the cycles, with all three populations persisting.",
    printed=[
        fact("without harvest there is a stable cycle", cycle.stable),
        theorem("at E = 0.4 coexistence is stable", model, ["exists", "stable"], given=pinned),
        numbers("a run from the old cycle ends there", [*calmed.values()], [*balance.values()]),
    ],
    source="Abstract, on cycles",
    note="One case proves a “can”. Stability is proved locally; B11 has the general case.",
)

# %% [markdown]
# ### Abstract: harvesting can remove the parasite
#
# This also answers the paper's third question: the parasite goes when $E\gt E_I$. Since
# $E_I\lt E_S$, there is always room to do that and keep the host. Since $E_P\lt E_I$, there is
# never room to keep the predator of system (3).

# %%
cleared = [*system3, "E_I < E < E_S"]
between = [*system3, "m*alpha > d", "E_P < E < E_I"]
steps = [
    theorem("the host outlasts the parasite", model, "E_I < E_S"),
    theorem("the host alone wins", model, ["exists", "globally stable"], at="S", given=cleared),
    theorem("host and parasite settle", model, ["exists", "stable"], at="S I", given=between),
]
order = theorem("the predator goes first", model, "E < E_P < E_I", at="S I P", given=system3)
sharp = theorem("I invades below E_I", model, "unstable", at="S", given=[*system2, "E < E_I"])
assert all([*steps, order, sharp])
card.claim(
    "B3",
    "Harvesting can bring about other stable equilibria, including one free of disease.",
    printed=steps,
    support=[order, sharp],
    source="Abstract, on disease",
    instead="In (3), every positive start ends with the host alone if E_I < E < E_S. "
    "Between E_P and E_I, host and parasite are stable without the predator.",
)

# %% [markdown]
# ## Beyond the paper
#
# ### Can the parasite wipe out a harvested host?
#
# This is the paper's second question, and our copy does not reach its answer. A mild parasite would
# be a poor test, so here $\lambda=1$.

# %% tags=["hide-input"]
efforts = np.r_[np.linspace(0, 4, 21), 5:15, 14.9]
days = np.r_[np.linspace(0, 200, 8001), np.linspace(1800, 2000, 4001)]
hosts = np.array([ee.simulate(model.with_params(lam=1, E=E), days)["S"] for E in efforts])
early, late = hosts[:, days <= 200].min(axis=1), hosts[:, days > 200].min(axis=1)
assert 0 < early[0] < 1e-20 and 0 < late[0] < 1e-6 and 7e-6 < early[efforts == 3] < 9e-6
assert late[(efforts >= 3) & (efforts <= 14)].min() > 1

fig, (left, right) = ee.figure(1, 2, size=(9.6, 3.6), sharey=True)
color = ee.colors(model)["S"]
left.semilogy(days[days <= 200], hosts[0, days <= 200], color=color, lw=0.8)
left.set(title="λ = 1, no harvest", xlabel="time (days)", ylabel="susceptible prey S")
right.plot(efforts, late, ".-", color=color, label="in days 1800 to 2000")
right.plot(efforts, early, ".--", color="0.3", label="in the first 200 days")
right.set(title="The lowest S", xlabel="harvesting effort E")
right.legend(loc="lower right")
fig

# %% [markdown]
# Not in the equations, though no real population would come back from $10^{-20}$. At these values
# the harvest softens the crashes. At the efforts tried from 3 to 14 the late troughs stay above 1,
# but at $E=3$ the first crash still reaches $8\times10^{-6}$.
#
# For a proof, in (2) as in (3), let $U=I+P/\alpha$ count the host's enemies, and put $V=\ln S-kU$
# with $k=g/c+n\alpha/(ad)$. Then $V'\ge b-BS$, where $B=r/K+k\lambda I+knP/a$. Both $B$ and $U$ are
# [bounded](#claim-B9). A very negative $V$ therefore means a very small $S$, and then $V$ rises if
# $b\gt 0$. So $V$ is bounded below, and $S\ge e^V$ stays away from zero.

# %% tags=["hide-input"]
k = "(g/c + n*alpha/(a*d))"
recovery = rate_of(f"log(S) - {k}*(I + P/alpha)") >= formula(f"b - S*(r/K + {k}*(lam*I + n*P/a))")
collapse = rate_of("S") <= formula("-r*S^2/K")
steps = [
    theorem("V′ ≥ b − BS", model, recovery, given=system2),
    theorem("S′ ≤ −rS²/K once E ≥ r/q₁", model, collapse, given=[*system2, "E >= E_S"]),
]
card.claim(
    "B4",
    "The host persists exactly when E < r/q₁, with or without the parasite.",
    printed=steps,
    support=steps,
    source="Our answer to the second question",
    kind="ours",
    note="The inequalities are proved by machine. The step from them to the limit is in words.",
)

# %% [markdown]
# ### What does harvesting do overall?
#
# For the paper's fourth question, we chart which equilibrium is stable at each effort and
# transmission rate. Read it from left to right, as the effort rises.

# %%
chart = ee.bifurcation_curves(model, {"E": (0.03, 22), "lam": (0.003, 3)})
assert [region.stable for region in chart.regions].count(()) == 2  # the two bands
assert value("E_P", model.with_params(lam=2)) < 0
ee.plot(chart)

# %% [markdown]
# Effort removes the instability, the predator, the parasite and the host, in that order.
# Transmission is less orderly. Coexistence is unstable in **two** bands: one holds our slow
# outbreaks at $\lambda=0.015$, and the other the host crashes at $\lambda=1$. At $\lambda=2$ so few
# prey are left that the predator starves even without a harvest. And the more contagious the
# parasite, the narrower the range of effort that clears it and keeps the host.
#
# In other models harvesting can start oscillations. In system (3) it cannot unsettle a stable
# coexistence, at any parameter values. To see why, put
#
# $$
# x=\frac{d(\lambda S_3-c)}{m\alpha},\qquad u=\frac{rS_3}{Kx},\qquad
# \beta=\frac{\lambda KgI_3}{r}.
# $$
#
# With the characteristic polynomial below, the Routh–Hurwitz conditions become $u\gt 1$ and
# $u(u-1)(\beta-x)\gt m\alpha-d$. As the effort rises,
# $x$ falls and $u$ rises, so once these hold they go on holding. And they do hold just below
# $E_P$, where $x\to 0$ and $u\to\infty$.

# %%
x = formula("d*(lam*S3 - c)/(m*alpha)")
u, beta, spare = formula("r*S3/K") / x, formula("lam*K*g*I3/r"), formula("m*alpha - d")
z, E = sp.symbols("z E")
cubic = z**3 + x * (u - 1) * z**2 + x * (u * (beta - x) + spare) * z + u * x**2 * spare
there = {"S": formula("S3"), "I": formula("I3"), "P": formula("(a + I3)*(lam*S3 - c)/m"), "n": 0}
trends = [x.diff(E) < 0, u.diff(E) > 0]
steps = [
    identity("these densities are an equilibrium", rates.subs(there)),
    identity("the characteristic polynomial", model.characteristic().subs(there), cubic),
    theorem("with effort, x falls and u rises", model, trends, at="S I P", given=system3),
]
card.claim(
    "B11",
    "In system (3), more effort never makes coexistence unstable, and just below E_P it is stable.",
    printed=steps,
    support=steps,
    source="Our answer to the fourth question",
    kind="ours",
    note="The last steps are in words. A cycle may still surround a stable equilibrium.",
)

# %% [markdown]
# ### The greatest yield
#
# We average the yield over long runs, for our parasite and for a far more contagious one.

# %% tags=["hide-input"]
efforts, yields = np.linspace(0, 15, 121), {}
fig, axes = ee.figure(1, 2, size=(9.6, 3.8), sharey=True)
for ax, lam in zip(axes, (0.015, 0.6), strict=True):
    case = model.with_params(lam=lam)
    yields[lam] = np.array([mean_yield(ee.simulate(case.with_params(E=E), 1000)) for E in efforts])
    alone = [value("q1*E*S1", case.with_params(E=E)) for E in efforts[::4]]
    ax.plot(efforts, yields[lam], color="0.15", lw=2, label="yield")
    ax.plot(efforts[::4], alone, "o", ms=3.5, color="0.5", mfc="white", label="host on its own")
    ax.axvline(value("E_P", case), color=ee.colors(model)["P"], label="predator lost")
    ax.axvline(value("E_I", case), color=ee.colors(model)["I"], ls="--", label="parasite lost")
    ax.set(title=f"λ = {lam}", xlabel="harvesting effort E", ylabel="yield per day")
    ax.label_outer()
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)

low, high = efforts[1:-1][np.diff(np.sign(np.diff(yields[0.6]))) < 0]
assert low < value("E_P", case) and abs(high - value("E_I", case)) < 0.1
assert round(value("E*(q1*S3 + q2*I3)", model.with_params(E=value("E_P"))), 1) == 6.6
assert np.isclose(yields[0.015].max(), 33.75) and efforts[yields[0.015].argmax()] == 7.5
assert value("E_I", model.with_params(lam=0.177)) < 7.5 < value("E_I", model.with_params(lam=0.178))
fig

# %% [markdown]
# At our values the yield peaks at 33.75 a day, at $E=7.5$. A manager who wants to keep the predator
# must stop at a tenth of that effort, with a yield of 6.6. At $\lambda=0.6$ there are two peaks.
# The lower keeps all three populations, and would mislead a manager who raised the effort only
# while the catch grew. The higher lies where the parasite is lost.
#
# The prey total is bounded and obeys $(S+I)'+Y\le rK/4$, so no long-run mean yield exceeds $rK/4$,
# cycles or not. The host alone reaches that bound.

# %%
best = [*system3, "E = E_S/2", "E > E_I"]
steps = [
    theorem("(S + I)′ + Y ≤ rK/4", model, rate_of("S + I") <= formula("r*K/4 - Y"), given=system2),
    theorem("runs reach it", model, ["globally stable", "Y = r*K/4"], at="S", given=best),
]
card.claim(
    "B7",
    "In (3) the maximum sustainable yield is rK/4, at E = r/(2q₁), if that removes the parasite.",
    printed=steps,
    support=steps,
    source="Our reading of a keyword",
    kind="ours",
    note="With Table 1 this covers λ up to 0.177. The predator does not survive that effort.",
)

# %% [markdown]
# ### Harvesting in pulses
#
# The abstract speaks of impulsive effort, and the model in our copy has constant effort. So these
# pulses are our own: every $T$ days, we spend $T$ days' effort at once, and take the shares
# $1-e^{-q_1ET}$ of $S$ and $1-e^{-q_2ET}$ of $I$.


# %% tags=["hide-input"]
def pulsed(effort: float, gap: float, times):
    q1, q2 = model.params["q1"], model.params["q2"]
    shares = {"S": -np.expm1(-q1 * effort * gap), "I": -np.expm1(-q2 * effort * gap)}
    return ee.simulate(model, times, cycle.final, pulses=ee.Pulse(shares, every=gap))


gaps = np.r_[0.5, 1, 3, 5, 8:41:2]
runs = [pulsed(0.4, gap, np.linspace(2000, 4000, 20001)) for gap in gaps]
peaks = np.array([run["I"].max() for run in runs])
catches = [(run.catch["S"] + run.catch["I"])[run.pulse_times > 2000].mean() for run in runs] / gaps
steady = value("E*(q1*S3 + q2*I3)", managed)
assert np.isclose(catches[0], steady, rtol=0.01) and catches[gaps == 30] < 0.4 * steady
assert peaks[gaps == 5] < 0.3 * cycle["I"].max() and peaks[gaps == 30] > 2 * cycle["I"].max()

fig, (top, (left, right)) = ee.figure(2, 2, size=(9.6, 6.2))
for ax, gap in zip(top, (5, 30), strict=True):
    ee.plot(pulsed(0.4, gap, np.linspace(0, 300, 6001)), ax=ax)
    ax.set(title=f"Mean effort 0.4, every {gap} days", xlabel="time (days)", ylim=(-1, 47))
left.axhline(cycle["I"].max(), ls=":", color="0.3", label="no harvest")
panels = [(left, peaks, value("I3"), "greatest I"), (right, catches, steady, "yield per day")]
for ax, curve, level, label in panels:
    ax.plot(gaps, curve, ".-", color="0.15", label="pulses")
    ax.axhline(level, ls="--", color="0.3", label="constant effort")
    ax.set(xlabel="days between pulses T", ylabel=label, ylim=(0, 1.4 * curve.max()))
    ax.legend()
fig

# %% [markdown]
# At these values, frequent pulses act like constant effort. Monthly pulses give outbreaks over
# twice as high as no harvest at all, for under 40% of the catch. Each removes nearly all the
# infected prey, so the predator starves, and is too scarce to check the next outbreak.
#
# The effort that removes the parasite, however, does not depend on $T$. For $E\lt E_S$ the pulsed
# host on its own tends to a periodic orbit, whose mean is exactly $S_1$. Parasite and predator only
# lower $S$, so in the long run $\ln I$ gains at most $(\lambda S_1-c)T$ a period, which is negative
# above $E_I$. No smaller effort will do: if $I\to 0$, then $P\to 0$, and $\ln I$ comes to gain
# just that much.

# %% tags=["hide-input"]
t, T = sp.symbols("t T")
r, K, b, S1, q1E = map(formula, ["r", "K", "b", "S1", "q1*E"])
growth = 1 + (sp.exp(b * T) - 1) / (sp.exp(r * T) - 1) * (sp.exp(r * t) - 1)
orbit = K / r * sp.log(growth).diff(t)  # so its integral over a period is (K/r) ln growth(T)
host_alone = rate_of("S").subs({"I": 0, "P": 0, "E": 0})
ripple = pulsed(0.4, 5, np.linspace(2990, 3000, 201))
ripples = np.array([ripple[state] for state in model.states])
steps = [
    numbers("at E = 0.4 all repeat every 5 days", ripples[:, 1:100], ripples[:, 101:200]),
    fact("all three stay above a density of 1", ripples.min() > 1),
    identity("the host's orbit solves its equation", orbit.diff(t), host_alone.subs("S", orbit)),
    identity("a pulse closes it", orbit.subs(t, T) * sp.exp(-q1E * T), orbit.subs(t, 0)),
    identity("its mean is S₁ for every T", growth.subs(t, T), sp.exp(r * S1 * T / K)),
    theorem("I′ ≤ I(λS − c)", model, rate_of("I") <= formula("I*(lam*S - c)"), given=system2),
]
for gap in (1, 5, 30):
    below, above = (pulsed(share * value("E_I"), gap, 6000).final["I"] for share in (0.98, 1.02))
    steps += [fact(f"at T = {gap}, runs place the threshold within 2%", above < 1e-12 < below)]
card.claim(
    "B5",
    "Pulses too can stop the outbreaks and keep all three populations. At any spacing, they "
    "remove the parasite at the same mean effort as constant harvesting.",
    printed=steps,
    support=steps,
    source="Our literal reading of “impulsive”",
    kind="ours",
    note="The calming is simulated, at our values and T = 5. The limits are argued in words.",
)

# %% [markdown]
# ### When can healthy prey be left out of the diet?
#
# The paper sets $n=0$ because birds were seen to take infected fish 31 times as readily as healthy
# ones. It adds that system (3) is meant for a heavy infection, which needs a large $\lambda$ and a
# high $r$. We read the ratio as $m/n$, and "heavy" as at least half of the prey infected. Both
# remarks are then well founded.

# %%
from_healthy, from_sick = (x * rate_of("P").diff(x) for x in map(formula, "nm"))  # its two gains
heavy = ["m = 31*n", "I >= S"]
card.claim(
    "B6",
    "Where at least half of the prey are infected, a ratio of 31 leaves healthy prey at most 1/32 "
    "of the predator's diet.",
    printed=theorem("at every such state", model, 31 * from_healthy <= from_sick, given=heavy),
    source="Our reading of the step from (2) to (3)",
    kind="ours",
)

# %%
needs = ["lam > 2*c/K", "r > lam*I + q1*E"]
card.claim(
    "B8",
    "Coexistence with at least half of the prey infected needs λ > 2c/K and r > λI + q₁E.",
    printed=theorem("in (2) and (3)", model, needs, at="S I P", given=[*system2, "I >= S"]),
    source="Our reading of the caution after (3)",
    kind="ours",
)

# %% [markdown]
# A small share of the diet still moves two of the thresholds. We put $n=m/31$ back, for our light
# infection and for a heavy one. In both, the regimes keep their order and the parasite goes at the
# same effort, but the predator lasts longer: at $\lambda=0.015$ and $E=0.74$ it is lost in
# (3) and lives in (2). The percentages are at the unharvested equilibrium.

# %% tags=["hide-input"]
rows = []
for lam in (0.015, 1.47):
    for name, n in {"(3)": 0, "(2)": value("m/31")}.items():
        case = model.with_params(lam=lam, n=n)
        state = ee.equilibria(case).only("S", "I", "P").state
        shares = [value(text, case, **state) for text in ("I/(S + I)", "n*alpha*S/(a + S)/d")]
        found = switches(ee.bifurcations(case, "E", (0, 14)))
        assert np.isclose(found[2], value("E_I", case))
        rows.append([lam, name, *(f"{share:.0%}" for share in shares), *np.round(found, 3)])
assert rows[0][2] == "4%" and rows[2][2] == "62%" and rows[0][5] < 0.74 < rows[1][5]
events = ["stable from E", "predator lost at", "parasite lost at"]
ee.table(["λ", "system", "prey infected", "healthy prey in diet", *events], rows)

# %% [markdown]
# It is different if the predator can live on healthy prey alone. Here is (2) at $m=12$, $n=m/31$
# and $\lambda=0.4$, where infection is light and the paper would not use (3).

# %% tags=["hide-input"]
efficient = ee.bifurcations(model.with_params(m=12, n=12 / 31, lam=0.4), "E", (0, 12))
assert np.allclose(switches(efficient), [7.78, 10.36, 10.45], atol=0.005)
fig, ax = ee.figure(size=(8.4, 3.8))
ee.plot(efficient, "I", ax=ax)
ax.set_ylim(-0.005, 0.08)
fig

# %% [markdown]
# At low effort this predator keeps the parasite out by itself, which cannot happen in (3). Here
# **harvesting backfires**: it thins the predator, and the disease invades at $E=7.78$. It is not
# cleared again until $E_I=10.45$.
#
# The two systems agree on the parasite's fate if $n\alpha K/(a+K)\lt d$, so that healthy prey alone
# cannot sustain the predator. For then if $I\to 0$, also $P\to 0$ and $S\to S_1$, where the parasite invades for
# $E\lt E_I$. Above $E_I$ it dies out whatever $n$ is, since $\limsup S\le\max(S_1,0)$ and
# $I'/I\le\lambda S-c$.

# %% tags=["hide-input"]
starving = [*system2, "n*alpha*K/(a + K) < d", "S <= K"]
steps = [
    theorem("without infected prey, P falls", model, rate_of("P").subs("I", 0) < 0, given=starving),
    theorem("S′ ≤ S(b − rS/K)", model, rate_of("S") <= formula("S*(b - r*S/K)"), given=system2),
    theorem("I′ ≤ I(λS − c)", model, rate_of("I") <= formula("I*(lam*S - c)"), given=system2),
    sharp,
]
card.claim(
    "B10",
    "If healthy prey alone cannot sustain the predator, (2) and (3) lose the parasite at E_I.",
    printed=steps,
    support=steps,
    source="Our comparison of (2) and (3)",
    kind="ours",
    note=f"With Table 1 and n = m/31, that is m < {value('31*d*(a + K)/(alpha*K)'):.3g}. "
    "The limits are argued in words.",
)

# %% [markdown]
# ## Formulas and proof steps
#
# ### Systems (1) to (3)

# %% tags=["hide-input"]
card.claim(
    "B1",
    "System (2) reduces to (1) without harvest, and to (3) at n = 0.",
    printed=reductions,
    source="Systems (1) to (3)",
    kind="step",
)

# %% [markdown]
# Table 1's labels, in our copy, have three small slips that change no result. The efficiency
# $\alpha$ is a pure number, and $\lambda$ is per day and per density. Only the products $q_1E$ and
# $q_2E$ are per day. And $m$ and $n$, called search rates, act as the greatest rates of intake.
#
# ### Bounded solutions
#
# Each equation has its own population as a factor, so populations stay positive. The paper's
# condition $S+I\le K$ lasts for ever, and then $W=S+I+P/\alpha$ bounds the predator.

# %% tags=["hide-input"]
damped = rate_of("S + I + P/alpha") <= formula("r*K/4 + d*K - d*(S + I + P/alpha)")
steps = [
    theorem("S + I falls at K", model, rate_of("S + I") < 0, given=[*system2, "S + I = K"]),
    theorem("W′ ≤ rK/4 + dK − dW", model, damped, given=[*system2, "S + I <= K"]),
]
card.claim(
    "B9",
    "Solutions of systems (2) and (3) stay bounded.",
    printed=steps,
    support=steps,
    source="Our addition",
    kind="ours",
)

# %% [markdown]
# ## Scorecard

# %%
assert card.totals["holds"] == len(card.claims)
card
