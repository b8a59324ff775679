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
# > **Our copy stops at the model.** It has the abstract, the introduction, the assumptions and
# > system (1), but no theorem, figure or parameter value. Every result below is **derived here**,
# > the formula for $R_H$ included, and every value is chosen here. Claims L4 to L7 rest on the
# > abstract alone, and the full paper may add conditions that an abstract leaves out.
#
# **The question.** A predator, whose young take time to mature, meets prey with an endemic disease.
# How should it divide its attacks between healthy and sick prey, to survive and to become abundant?
#
# **What we found.** A rare predator invades when its reproductive number $R_H$ exceeds 1, and we
# prove that it then persists. But $R_H \lt 1$ does not, without a further condition, mean
# extinction: predators that cull the sick make room for the healthy, and can live on that. We prove
# that it does mean extinction for a predator that hunts only one kind of prey. The largest $R_H$
# comes from hunting only the healthy when few prey are sick and only the sick when most are, as the
# abstract says. The largest density often needs a mixed diet, but not always.
#
# [Back to the start](00_start_here.ipynb).

# %%
from dataclasses import replace

import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, sign

model = ee.papers.lu
card = Scorecard()

# %% [markdown]
# ## The model
#
# Susceptible prey $S$ breed and catch the disease. Infected prey $I$ compete for resources, but
# neither breed nor recover. Mature predators $P$ eat both, and turn their catch $F = F_S + F_I$
# into young $P_j$. The young do not hunt, and mature after a time $\tau$ if they live that long.
# System (1) leaves them out, so `staged` is the model with an equation for them added; we derive it
# under Figures.

# %%
staged = ee.Model(f"""{model}
    Pj' = born - exp(-dj*tau)*born(t - tau) - dj*Pj  # immature predator
    born = alpha*(eatenS + eatenI)
    Pj(0) = 0  # a run replaces this with the value that its history implies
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
# The paper's system (1), with names of ours for its predation terms, is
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
# The hunting strategy is one number, the chance $p_S$ that an attack is aimed at a susceptible
# prey: $n = p_S H_S$ and $m = (1 - p_S) H_I$. The paper assumes $H_I \ge H_S$, for the sick are
# easier to catch. Its abstract also supposes that the disease is endemic before predators arrive,
# which means $\beta K \gt c$ (L2). We take every parameter but $p_S$ and $\tau$ to be strictly
# positive.

# %%
ee.parameter_table(model, from_paper=[])

# %% [markdown]
# With these values there are five equilibria, and only the one with all three populations is
# stable. A delay equation has infinitely many eigenvalues; the table shows the rightmost.

# %%
ee.equilibria(model)

# %% [markdown]
# ## Explore
#
# Run the notebook to get the sliders, then try these. The line under the picture gives $R_H$.
#
# 1. Move $p_S$ from 0.5 to 0. $R_H$ rises, yet the predators become fewer. Move it to 1, and the
#    populations cycle.
# 2. Reset, and lengthen the delay $\tau$. At 25 the predators hang on. At 35, $R_H \lt 1$ and they
#    fade away.
# 3. Reset, and lower $\beta$ to 0.05. Now the predators rid the prey of the disease.


# %%
def invasion_number(case: ee.Model) -> float:
    """R_H: the reproduction number of predators among prey with an endemic disease."""
    return ee.reproduction_number(case, "P", at=ee.equilibria(case).only("S", "I"))


def describe(case: ee.Model) -> str:
    endemic = [point for point in ee.equilibria(case) if point.present == ("S", "I")]
    if not endemic:
        return "The disease is not endemic without predators, so R_H is not defined."
    return f"R_H = {ee.reproduction_number(case, 'P', at=endemic[0]):.3f}"


panel = ee.explore(
    model, 400, sliders=["pS", "tau", "beta"], readout=lambda run: describe(run.model)
)
panel

# %% [markdown]
# ## Figures
#
# All figures are *derived here*; none is the paper's. First a little algebra, taken from the
# model's own equations. We write $a = \alpha e^{-d_j \tau}$ for the mature offspring gained from
# one catch, and
#
# $$
# R(S, I, P) = \frac{aF}{dP} = \frac{a}{d}
# \left(\frac{nS}{1 + k_1 S + k_2 P} + \frac{mI}{1 + k_1 I + k_2 P}\right)
# $$
#
# for the mature offspring that a predator would leave in its life, of mean length $1/d$, if the
# densities stood still.

# %%
S, I, P, t, tau, a, n, m = sp.symbols("S I P t tau a n m")
r, K, beta, c, k1, k2, alpha, dj, d, HS, HI, pS = sp.symbols("r K beta c k1 k2 alpha dj d HS HI pS")
delayed = {x: sp.Symbol(f"{x}_tau") for x in (S, I, P)}  # S_tau stands for S(t - tau)
shorten = {sp.Function(x.name)(t - tau): past for x, past in delayed.items()}
shorten |= {HS: n / pS, HI: m / (1 - pS), alpha: a * sp.exp(dj * tau)}
spell_out = {n: pS * HS, m: (1 - pS) * HI, a: alpha * sp.exp(-dj * tau)}

dS, dI, dP = (model.equations[name].xreplace(shorten) for name in "SIP")
FS, FI = dS.subs(P, 0) - dS, dI.subs(P, 0) - dI  # what predators take from each class
F = FS + FI
R = a / d * (FS / P + FI / P)
assert identity("the predators' equation", dP, a * F.xreplace(delayed) - d * P)

S1, I1 = (
    c / beta,
    r * (beta * K - c) / (beta * (r + beta * K)),
)  # the endemic state without predators
RH = R.subs({S: S1, I: I1, P: 0})


# %%
def value(expression: sp.Expr, case: ee.Model, **vary: np.ndarray) -> np.ndarray:
    """An expression at a model's parameter values, with any further values given by name."""
    values = {**case.params, **vary}
    return sp.lambdify(sp.symbols(list(values)), expression.xreplace(spell_out))(*values.values())


def prey_rate(function: sp.Expr) -> sp.Expr:
    """The rate of change of a function of S and I along solutions."""
    return function.diff(S) * dS + function.diff(I) * dI


# %% [markdown]
# ### The immature class
#
# The paper names the young, but system (1) does not need them and our copy gives them no equation.
# They are the survivors of all births in the last $\tau$ units of time:
#
# $$
# P_j(t) = \int_{t - \tau}^{t} \alpha F(s) e^{-d_j (t - s)} ds,
# \qquad\text{so}\qquad P_j' = \alpha F(t) - aF(t - \tau) - d_j P_j.
# $$
#
# We simulate that equation with the model, start it from the integral over a constant history, and
# compare the two forms.

# %%
first_young = value(F * (alpha - a) / dj, model, **model.initial)
staged_run = ee.simulate(staged, np.linspace(0, 60, 6001), initial={"Pj": first_young})
births = value(alpha * F, model, **{name: staged_run[name] for name in "SIP"})
ages = staged_run.t[staged_run.t < model.params["tau"] + 1e-9]
weights = np.gradient(ages) * np.exp(-model.params["dj"] * ages)
weights[[0, -1]] /= 2  # the trapezoidal rule
young, young_times = np.convolve(births, weights, "valid"), staged_run.t[len(ages) - 1 :]
assert np.allclose(young, staged_run["Pj"][len(ages) - 1 :], rtol=1e-4)
assert np.allclose([staged_run.final[name] for name in "SI"], (18.7, 4.3), atol=0.05)

fig, axes = ee.figure(1, 2, size=(9.6, 3.8))
ee.plot(staged_run, "S", "I", ax=axes[0])
axes[1].plot(young_times[::200], young[::200], "o", color="0.2", mfc="none", label="Pj, integral")
ee.plot(staged_run, "P", "Pj", ax=axes[1])
axes[0].set_title("Prey (derived here)")
axes[1].set_title("Predators (derived here)")
fig

# %% [markdown]
# The integral and the equation agree. Notice the prey. Without predators they would settle at 2.4
# healthy and 17.0 sick; with them they settle at 18.7 and 4.3. Predation *increases* the healthy
# prey, and that is behind most of the surprises below.
#
# ### The reproductive number and the spectrum
#
# Without predators the prey settle at the endemic state (L2)
#
# $$
# S_1 = \frac{c}{\beta}, \qquad I_1 = \frac{r(\beta K - c)}{\beta(r + \beta K)}.
# $$
#
# A rare predator neither changes that state nor meets a rival, so its net reproductive number is
#
# $$
# R_H = R(S_1, I_1, 0) = \frac{\alpha e^{-d_j \tau}}{d}
# \left(\frac{nS_1}{1 + k_1 S_1} + \frac{mI_1}{1 + k_1 I_1}\right).
# $$
#
# A longer delay lowers it. To test the formula we compute, without using it, the characteristic
# roots of the full system at $(S_1, I_1, 0)$.

# %%
delays = np.arange(0.0, 41.0)
equilibria_by_delay = [ee.equilibria(model.with_params(tau=delay)) for delay in delays]
rightmost = np.array([found.only("S", "I").eigenvalues[0].real for found in equilibria_by_delay])
last_delay = sp.log(alpha * RH / a) / dj  # where R_H = 1
tau_H = value(last_delay, model)
assert round(tau_H, 2) == 28.39
assert np.array_equal(rightmost > 0, delays < tau_H)

fig, axes = ee.figure(1, 2, sharex=True)
axes[0].plot(delays, value(RH, model, tau=delays), color="0.2")
axes[0].set(title="From the formula (derived here)", ylabel="$R_H$")
axes[1].plot(delays, rightmost, ".", color="0.2")
axes[1].set(title="From the spectrum (derived here)", ylabel="real part of the rightmost root")
for ax, threshold in zip(axes, (1, 0), strict=True):
    ax.axhline(threshold, color="0.5", lw=0.8)
    ax.axvline(tau_H, color="0.5", ls=":")
    ax.set_xlabel("maturation delay τ")
fig

# %% [markdown]
# $R_H$ falls through 1 at $\tau = 28.39$, just where the rightmost root turns negative.
#
# ### Two outcomes below the threshold
#
# Now take predators that interfere less with each other, die sooner, and catch the sick more
# easily: $k_2 = 0.01$, $d = 0.3$, $H_I = 0.5$. At $\tau = 19$ their $R_H$ is 0.962. We release a
# few of them, and then many, among prey at the endemic state. The history before $t = 0$ is
# constant.

# %%
cullers = model.with_params(k2=0.01, d=0.3, HI=0.5, tau=19)
endemic_prey = {"S": value(S1, cullers), "I": value(I1, cullers)}
releases = {
    size: ee.simulate(cullers, 1500, initial={**endemic_prey, "P": size}) for size in (1, 12)
}
assert np.allclose(list(endemic_prey.values()), (2.4, 17.04))
assert round(invasion_number(cullers), 3) == 0.962
assert releases[1].final["P"] < 0.2
assert np.allclose(list(releases[12].final.values()), (16.5, 7.9, 10.7), atol=0.05)

fig, axes = ee.figure(1, 2, sharey=True)
for ax, (size, run) in zip(axes, releases.items(), strict=True):
    ee.plot(run, ax=ax)
    ax.set_title(f"Release at P = {size} (derived here)")
fig

# %% [markdown]
# The small release fades, as $R_H \lt 1$ suggests. The large one cuts the infected prey from 17.0
# to 7.9, which lets the susceptible prey rise from 2.4 to 16.5. Each class saturates the predator
# separately, so this more even mix feeds it better, and it stays (L5).
#
# ### The best preference
#
# Which $p_S$ is best depends on what is asked. On the left is $R_H$, and on the right the mean
# density of mature predators over $500 \le t \le 1000$ from our usual start, both across levels of
# disease.

# %%
betas, preferences = np.geomspace(0.0056, 0.4, 32), np.linspace(0, 1, 41)


def mean_density(case: ee.Model) -> float:
    return ee.simulate(case, np.linspace(500, 1000, 501), rtol=1e-7)["P"].mean()


invasion = value(RH, model, beta=betas[:, None], pS=preferences)
density = np.array(
    [[mean_density(model.with_params(beta=b, pS=p)) for p in preferences] for b in betas]
)
best_to_invade, best_to_abound = (preferences[grid.argmax(axis=1)] for grid in (invasion, density))
assert np.array_equal(best_to_invade, betas < 0.00787)
assert np.allclose(best_to_abound[betas < 0.05], 0.7) and not best_to_abound[betas > 0.21].any()
assert best_to_abound[betas < 0.18].all()
assert ee.sweep(model.with_params(pS=0.7), {"beta": betas[betas < 0.05]}, 1000)["I"].max() < 1e-9

# %%
fig, axes = ee.figure(1, 2, size=(9.6, 4.2), sharey=True)
maps = {"$R_H$": (invasion, best_to_invade), "mean density of predators": (density, best_to_abound)}
for ax, (name, (grid, best)) in zip(axes, maps.items(), strict=True):
    fig.colorbar(ax.contourf(betas, preferences, grid.T, 12, cmap="Purples"), ax=ax, label=name)
    ax.plot(betas, best, "o", color="0.1", mfc="white", ms=5, clip_on=False, zorder=5)
    ax.set(xscale="log", xlabel="transmission rate β")
    ax.grid(False)
axes[0].set_title("○ best for invasion (derived here)", pad=10)
axes[1].set_title("○ best for density (derived here)", pad=10)
axes[0].set_ylabel("preference for susceptible prey $p_S$")
fig

# %% [markdown]
# For invasion the best strategy is all or nothing, and flips at $\beta = 0.00787$ (L6). For density
# it slides from 0.7 to 0 as the disease worsens, and beyond about $\beta = 0.2$ it too is to hunt
# only the sick (L7).
#
# The flat stretch below $\beta = 0.05$ is a mixed diet in name only. There the predators have
# removed the disease, and attacks aimed at the sick find nobody. They help by keeping the predators
# from overexploiting the healthy.
#
# ## Claims
#
# L1 to L3 are the groundwork that the abstract's results need; our copy does not state them, so the
# wording is ours. L4 to L7 are the abstract's. Throughout, the history on $[-\tau, 0]$ is
# continuous and not negative, and $S(0)$, $I(0)$ and $P(0)$ are positive.
#
# ### L1. Solutions stay positive and bounded
#
# *Derived here.* **Positive.** $S'$ is $S$ times a rate that is finite wherever no density is
# negative, so $S$ is $S(0)$ times an exponential. The same goes for $I$. As long as the past is not
# negative, $P' \ge -dP$, so $P(t) \ge P(0)e^{-dt}$. The young are an integral of births, which are
# not negative.
#
# **Bounded.** Count everyone in units of prey: $T = S + I + (P + P_j)/\alpha$. Catches cancel
# against births, and the delayed terms against each other. With $\mu = \min(c, d, d_j)$,
#
# $$
# T' + \mu T \le (r + \mu)S - \frac{r}{K}S^2 \le \frac{K(r + \mu)^2}{4r}.
# $$
#
# So solutions exist for all time, and by comparison $\limsup T \le K(r + \mu)^2/(4r\mu)$, whatever
# the start.

# %%
Pj, mu, s = sp.symbols("Pj mu s")
spare_rates = {rate: sp.Symbol(f"{rate}_spare") for rate in (c, d, dj)}  # how far each exceeds μ
room_S, room_I = sp.symbols("room_S room_I")  # how far S and I lie below a bound
may_vanish = [S, I, P, Pj, n, m, room_S, room_I, *delayed.values(), *spare_rates.values()]


def never_negative(what: str, expression: sp.Expr):
    """Prove a sign for positive parameters, where the densities, n and m may also be zero."""
    return sign(what, expression, ">=", nonnegative=may_vanish)


catch = sp.Function("F")
survivors = sp.exp(-dj * t) * sp.Integral(alpha * catch(s) * sp.exp(dj * s), (s, t - tau, t))
in_states = {catch(t): F, catch(t - tau): F.xreplace(delayed)}
dPj = sp.expand(survivors.diff(t) + dj * survivors).xreplace(in_states) - dj * Pj
T, dT = S + I + (P + Pj) / alpha, (dS + dI + (dP + dPj) / alpha).subs(a, spell_out[a])
parabola = (r + mu) * S - r * S**2 / K
headroom = sp.cancel(parabola - dT - mu * T).subs({k: mu + v for k, v in spare_rates.items()})

# %%
denominators = sp.denom(sp.cancel(dS / S)) * sp.denom(sp.cancel(dI / I))
simulated = staged.equations["Pj"].xreplace(shorten | {alpha: alpha})
card.claim(
    "L1",
    "From a positive start, the prey and the mature predators stay positive, the immature ones "
    "never go negative, and all end below a bound that does not depend on the start.",
    printed=[
        sign("S′/S and I′/I have positive denominators", denominators, nonnegative=may_vanish),
        never_negative("P′ + dP ≥ 0", dP + d * P),
        never_negative("the births in the integral for Pj are not negative", alpha * F),
        never_negative("T′ + μT ≤ (r + μ)S − rS²/K when μ ≤ c, d, dj", sp.expand(headroom)),
        never_negative("that is at most K(r + μ)²/(4r)", K * (r + mu) ** 2 / (4 * r) - parabola),
    ],
    support=identity("the integral obeys the equation that we simulated", dPj, simulated),
    note="Derived here: our copy ends before any such lemma.",
)

# %% [markdown]
# ### L2. The threshold of the disease
#
# *Derived here.* The introduction divides the analysis at $\beta K = c$. To see why, set $P = 0$
# and $w = 1 + r/(\beta K)$, and take
#
# $$
# V_K = S - K\ln S + wI, \qquad V = S - S_1 \ln S + w(I - I_1 \ln I).
# $$
#
# If $\beta K \lt c$, then $V_K' = -(r/K)(S - K)^2 - w(c - \beta K)I$ is negative except at
# $(K, 0)$. If $\beta K \gt c$, then $I_1 \gt 0$ and $V' = -(r/K)(S - S_1)^2$, and a solution can
# stay on the line $S = S_1$ only at $I = I_1$. Each function grows without bound towards the edges
# of its domain, so by LaSalle's principle every positive solution tends to $(K, 0)$ in the first
# case and to $(S_1, I_1)$ in the second.

# %%
w, excess = 1 + r / (beta * K), sp.Symbol("excess")
VK = S - K * sp.log(S) + w * I
V = S - S1 * sp.log(S) + w * (I - I1 * sp.log(I))
dVK_alone, dV_alone = (prey_rate(function).subs(P, 0) for function in (VK, V))
dVK_stated = -r / K * (S - K) ** 2 - w * (c - beta * K) * I
card.claim(
    "L2",
    "Without predators the disease dies out if βK < c, and settles at an endemic level if βK > c.",
    printed=[
        identity("V_K′ = −(r/K)(S − K)² − w(c − βK)I", dVK_alone, dVK_stated),
        sign("I₁ > 0 when βK > c", I1.subs(K, (c + excess) / beta)),
        identity("V′ = −(r/K)(S − S₁)²", dV_alone, -r / K * (S - S1) ** 2),
        identity("at S = S₁, S′ = βwS₁(I₁ − I)", dS.subs({S: S1, P: 0}), beta * w * S1 * (I1 - I)),
    ],
    note="Derived here: our copy names the two cases and gives no result for them.",
)

# %% [markdown]
# ### L3. The threshold of invasion
#
# *Derived here.* The abstract names $R_H$ without defining it, so we check that ours is the
# threshold. At $(S_1, I_1, 0)$ the characteristic function splits into two factors:
#
# $$
# \left(z^2 + \frac{r}{K}S_1 z + \beta^2 w S_1 I_1\right)\left(z + d - dR_H e^{-z\tau}\right).
# $$
#
# The quadratic has positive coefficients, so its roots lie to the left. If $R_H \gt 1$, the second
# factor is negative at $z = 0$ and grows without bound, so it has a positive root. If $R_H \lt 1$,
# a root with $\mathrm{Re}(z) \ge 0$ would need $d \le |z + d| \le dR_H$, which is impossible.

# %%
z, echo = sp.symbols("z echo")  # echo stands for exp(-z tau)
rates = sp.Matrix([dS, dI, dP])
linearised = rates.jacobian([S, I, P]) + echo * rates.jacobian(list(delayed.values()))
characteristic = z * sp.eye(3) - linearised.xreplace({past: now for now, past in delayed.items()})
at_endemic = characteristic.subs(P, 0).subs({S: S1, I: I1})
quadratic = z**2 + r / K * S1 * z + beta**2 * w * S1 * I1
spectrum_agrees = all((rightmost > 0) == (value(RH, model, tau=delays) > 1))

# %%
card.claim(
    "L3",
    "Rare predators invade prey with an endemic disease if R_H > 1, and die out if R_H < 1.",
    printed=[
        identity("the characteristic matrix is block triangular", at_endemic[2, :2], 0),
        identity("the prey's factor is the quadratic", at_endemic[:2, :2].det(), quadratic),
        identity("the other is z + d − d R_H exp(−zτ)", at_endemic[2, 2], z + d - d * RH * echo),
    ],
    support=[
        numbers("the next-generation method agrees", invasion_number(model), value(RH, model)),
        fact("the computed spectrum agrees at each delay of the figure", spectrum_agrees),
    ],
    note="Derived here: our copy gives no formula for R_H.",
)

# %% [markdown]
# ### L4. Predators persist above the threshold
#
# The abstract says that predators persist if $R_H \gt 1$. *The statement rests on the abstract
# alone, and the proof is derived here.* L3 is not enough, for predators might invade, crash, and
# come back from ever deeper troughs. We show that there is an $\eta \gt 0$, the same for every
# positive start, with $\liminf P \ge \eta$. The cells check the algebra of each step; the limits
# are argued in the text.
#
# By L1, every solution ends up in a box $0 \le S, I, P \le B$. We work in that box.
#
# **Step 1: count the young who will mature.** Let $U = P + a\int_{t-\tau}^{t} F(s) ds$. The delay
# drops out of its derivative:
#
# $$
# U' = dP(R - 1).
# $$
#
# $R$ is at most $\bar R = a(n + m)/(dk_1)$, and since $P' \ge -dP$, over the last $\tau$ the
# predators were at most $e^{d\tau}$ times as many as now. So $P \le U \le \kappa P$ with
# $\kappa = 1 + \tau d \bar R e^{d\tau}$.

# %%
dU = dP + a * (F - F.xreplace(delayed))
step_1 = [
    identity("step 1: U′ = dP(R − 1)", dU, d * P * (R - 1)),
    never_negative("step 1: R ≥ 0", R),
    never_negative("step 1: R ≤ a(n + m)/(d k₁)", a * (n + m) / (d * k1) - R),
]

# %% [markdown]
# **Step 2: predators cannot stay rare.** Suppose that we have a function $Z(S, I)$, bounded below,
# with $Z' \le -Q + C_0 P$. Here $Q(S, I) \ge 0$ is continuous on the closed box and vanishes at a
# single state of the prey, at which $R \gt 1$ when $P = 0$.
#
# By step 1, $(\ln U)' = (P/U) d (R - 1)$. This exceeds some $\delta \gt 0$ in a neighbourhood of
# that predator-free state. In the rest of the box it is at least $-d$, and $Q + P$ exceeds some
# $q \gt 0$. With $N = (d + \delta)/q$ and $C = N(1 + C_0)$, in both parts
#
# $$
# (\ln U - NZ)' \ge \delta - CP.
# $$
#
# But $\ln U - NZ$ is bounded above. So no solution keeps $0 \lt P \le \varepsilon = \delta/(2C)$
# for ever.
#
# We need two such functions, and take the smaller $\varepsilon$.
#
# - **With disease** ($S, I \gt 0$). Put $x = S - S_1$, $y = I - I_1$ and $Z = MV + xy$, with $V$
#   from L2. For the large $M$ in the cell, $Q = x^2 + \beta w S y^2/2$ will do. It vanishes only at
#   $(S_1, I_1)$, where $R = R_H \gt 1$. Predation adds to $Z'$ only polynomials in $S$ and $I$
#   times $F_S/S$ and $F_I/I$, which are at most $nP$ and $mP$.
# - **Without disease** ($S \gt 0$, $I = 0$), provided that $R_K = R(K, 0, 0) \gt 1$. On that face
#   of the box, take $Z = V_K$ and $Q = (r/K)(S - K)^2$.

# %%
B = sp.Symbol("B")
x, y, tilt = S - S1, I - I1, r / (beta * w * K)
M = K / r * (1 + beta * B + beta * w * tilt**2 * B / 2)
Z, Q = M * V + x * y, x**2 + beta * w * S * y**2 / 2
squares = beta * w / 2 * (S * (y + tilt * x) ** 2 + room_S * (tilt * x) ** 2) + beta * room_I * x**2
predation = -(M * x + S * y) * FS / S - (M * w * y + I * x) * FI / I
dZ_stated = -Q - squares.subs({room_S: B - S, room_I: B - I}) + predation
dVK_healthy = -r / K * (S - K) ** 2 - (S - K) * FS / S
step_2 = [
    identity("step 2: Z′ = −Q − (weighted squares) + (predation)", prey_rate(Z), dZ_stated),
    never_negative("step 2: the weighted squares are not negative in the box", squares),
    never_negative("step 2: F_S/S + F_I/I ≤ (n + m)P", (n + m) * P - FS / S - FI / I),
    identity("step 2: Q vanishes only at (S₁, I₁)", sp.solve([x, Q], [S, I]), [S1, I1]),
    identity("step 2: at I = 0, V_K′ = −Q − (S − K)F_S/S", prey_rate(VK).subs(I, 0), dVK_healthy),
]

# %% [markdown]
# **Step 3: the troughs have a floor.** Suppose not. Then for each large $j$ some solution has
# $\liminf P \lt 1/j$. By step 2 it also exceeds $\varepsilon$ again and again. So at some time, at
# least $j$ after it has entered the box, it leaves $P = \varepsilon$ and stays below until it
# reaches $1/j$. Since $P' \ge -dP$, that descent lasts at least $\ln(j\varepsilon)/d$.
#
# Shift each descent to start at $t = 0$. The derivatives are bounded in the box, so by the
# Arzelà–Ascoli theorem a subsequence converges to a solution that lies in the box for *all* time,
# past and future. It has $P(0) = \varepsilon$, and $0 \lt P \le \varepsilon$ ever after. Each of
# its $S$ and $I$ is either always positive or always zero, which leaves three cases.
#
# 1. $S, I \gt 0$. Step 2 forbids this.
# 2. $S \gt 0$, $I = 0$ and $R_K \gt 1$. Step 2 forbids this too.
# 3. $S = 0$, or else $I = 0$ and $R_K \le 1$. If $S = 0$, then $I' \le -cI$, and a bounded past
#    forces $I = 0$ and $R = 0$. Otherwise $S' \le rS(1 - S/K)$, and a bounded past forces
#    $S \le K$. Either way $R \le (1 + k_1 K)/(1 + k_1 K + k_2 P)$, so $U$ decreases. For $t \le 0$,
#    then, $U \ge \varepsilon$ and $P \ge \varepsilon/\kappa$, which keeps $U'$ below a negative
#    constant. So $U$ is unbounded in the past, and yet $U \le \kappa B$.
#
# No case is possible, and the proof is complete.

# %%
RK = R.subs({S: K, I: 0, P: 0})
crowding = (RK * (1 + k1 * K) / (1 + k1 * K + k2 * P) - R.subs(I, 0)).subs(K, S + room_S)
step_3 = [
    identity("step 3: S′ = 0 at S = 0, and I′ = 0 at I = 0", [dS.subs(S, 0), dI.subs(I, 0)], 0),
    never_negative("step 3: I′ ≤ −cI at S = 0", -c * I - dI.subs(S, 0)),
    never_negative("step 3: S′ ≤ rS(1 − S/K)", sp.expand(r * S * (1 - S / K) - dS)),
    never_negative("step 3: R ≤ R_K (1 + k₁K)/(1 + k₁K + k₂P) when I = 0 and S ≤ K", crowding),
]

# %% [markdown]
# Two cautions. The proof needs $I(0) \gt 0$: a predator with $p_S = 0$ starves among healthy prey,
# whatever its $R_H$. And it promises nothing for the disease, which the predators may remove.

# %%
groundwork = sp.And(*(card.claims[name].verdict == "holds" for name in ("L1", "L2")))
card.claim(
    "L4",
    "If the disease is endemic and R_H > 1, the predators persist: from any positive start they "
    "end above a floor that does not depend on the start.",
    printed=[fact("L1 and L2 hold", groundwork), *step_1, *step_2, *step_3],
    note="The statement rests on the abstract alone. The proof is ours: these checks are its "
    "algebra, and the limit arguments are in the text.",
)

# %% [markdown]
# ### L5. Extinction below the threshold
#
# The abstract says, as part of the *global* dynamics, that predators go extinct if $R_H \lt 1$.
# *This verdict rests on the abstract alone: the full theorem may well carry a further condition.*
#
# The large release in the figure above is one counterexample. Here is another, in exact arithmetic.
# Keep our $r$, $K$, $\beta$, $c$, $k_1$, $d_j$ and $\tau$, choose $\alpha$ so that $a = 2/5$, and
# set the values below. Then $(S, I, P) = (20, 4, 20)$ is a constant solution, with the disease
# still endemic, although $R_H \lt 1$.


# %%
def exactly(expression: sp.Expr, changes: dict) -> sp.Expr:
    """An expression in rational arithmetic, at our values with a = 2/5 and these changes."""
    values = {**model.params, "a": "2/5", **changes}
    exact = {sp.Symbol(name): sp.S(str(number), rational=True) for name, number in values.items()}
    return expression.xreplace({n: spell_out[n], m: spell_out[m]}).xreplace(exact)


def assumptions(changes: dict) -> dict:
    """The paper's assumptions, each true or false at these values."""
    stated = {"H_I ≥ H_S": HI >= HS, "βK > c": beta * K > c, "0 ≤ p_S ≤ 1": pS * (1 - pS) >= 0}
    return {name: exactly(condition, changes) for name, condition in stated.items()}


holdout = {"k2": "1/100", "d": "338/625", "pS": "3/5", "HS": "4/15", "HI": "44/125"}
holdout |= {"S": 20, "I": 4, "P": 20}
balance = sp.Matrix([dS / S, dI / I, R - 1])  # zero at an equilibrium with all three present
print(f"R_H = {exactly(RH, holdout)} = {float(exactly(RH, holdout)):.3f}")

# %% [markdown]
# This equilibrium attracts its neighbours. Its characteristic function is $p(z) + q(z)e^{-z\tau}$.
# The Routh–Hurwitz conditions hold at $\tau = 0$, and $|p(i\omega)| = |q(i\omega)|$ has no real
# solution, so no root can cross the imaginary axis as $\tau$ grows with $a$ fixed.
#
# The predator-free state is stable too (L3). So the trouble does not come from our formula for
# $R_H$: at these values neither "predators always persist" nor "predators always die out" is true.

# %%
omega = sp.Symbol("omega", real=True)
determinant = sp.expand(exactly(characteristic, holdout).det())
p_size, q_size = (
    determinant.coeff(echo, power) * determinant.coeff(echo, power).subs(z, -z) for power in (0, 1)
)
crossings = sp.Poly(sp.expand((p_size - q_size).subs(z, sp.I * omega)), omega).count_roots()
_, c2, c1, c0 = sp.Poly(determinant.subs(echo, 1), z).all_coeffs()
attracts = fact(
    "(20, 4, 20) is asymptotically stable",
    (c2 > 0) & (c0 > 0) & (c2 * c1 > c0) & sp.Eq(crossings, 0),
)

# %% [markdown]
# **What is true.** Rare predators die out (L3). For a global result, take any $\lambda \gt 0$ and
# $W = V + \lambda U/a$. Then
#
# $$
# W' = -\frac{r}{K}(S - S_1)^2 + P\left(n\frac{S_1 + (\lambda - 1)S}{1 + k_1 S + k_2 P} +
# m\frac{wI_1 + (\lambda - w)I}{1 + k_1 I + k_2 P} - \frac{\lambda d}{a}\right).
# $$
#
# If the bracket stays below a negative constant, $P$ has a finite integral, because $W$ is bounded
# below. Having a bounded derivative, it then tends to 0.
#
# For a specialist, $\lambda = 1 + k_1 S_1$ (if $m = 0$) or $\lambda = w(1 + k_1 I_1)$ (if $n = 0$)
# makes the bracket at most $(\lambda d/a)(R_H - 1)$. So the abstract's statement is true at
# $p_S = 0$ and $p_S = 1$, the very strategies that it recommends. Only a mixed diet can escape it.

# %%
lam = sp.Symbol("lambda")
bracket = (
    (S1 + (lam - 1) * S) * FS / (S * P) + (w * I1 + (lam - w) * I) * FI / (I * P) - lam * d / a
)
dW = prey_rate(V) + lam * dU / a
margin = bracket - lam * d / a * (RH - 1)
specialists = {
    "1": margin.subs({m: 0, lam: 1 + k1 * S1}),
    "0": margin.subs({n: 0, lam: w * (1 + k1 * I1)}),
}
extinction_proof = [identity("W′ is as stated", dW, -r / K * x**2 + P * bracket)] + [
    sign(
        f"at p_S = {p}, R_H < 1 does force extinction",
        sp.factor(gap).subs(K, (c + excess) / beta),
        "<=",
    )
    for p, gap in specialists.items()
]

# %%
culling = {name: cullers.params[name] for name in ("k2", "d", "HI")}
stable_densities = [e.state["P"] for e in ee.equilibria(cullers) if e.stable and e.state["P"]]
card.claim(
    "L5",
    "If the disease is endemic and R_H < 1, the predators go extinct from every start.",
    printed=[
        counterexample(
            "predators die out from the constant history (20, 4, 20)",
            assumptions(holdout) | {"R_H < 1": exactly(RH, holdout) < 1},
            sp.Ne(exactly(balance, holdout).norm(), 0),
        ),
        counterexample(
            "predators released at P = 12 into the endemic state die out",
            assumptions(culling) | {"R_H < 1": invasion_number(cullers) < 1},
            not np.isclose(stable_densities, releases[12].final["P"], rtol=1e-3).any(),
        ),
    ],
    support=[attracts, *extinction_proof],
    note="This rests on the abstract alone. The full paper may add a condition that excludes "
    "these cases.",
)

# %% [markdown]
# ### L6. The best strategy for invasion
#
# The abstract says that $R_H$ is largest if predators hunt only susceptible prey when the disease
# is slightly endemic, and only infected prey when it is seriously so. *This verdict rests on the
# abstract alone, which does not define "slightly" or "seriously".* We read them as the share of
# prey that are sick.
#
# $S_1$ and $I_1$ do not depend on $p_S$, so $R_H$ is linear in it, and the best strategy is at one
# end. The slope is $a/d$ times
#
# $$
# G = \frac{H_S S_1}{1 + k_1 S_1} - \frac{H_I I_1}{1 + k_1 I_1}.
# $$
#
# $G \gt 0$ when $I_1/S_1 \lt H_S/(H_I(1 + k_1 S_1))$, as it is when $\beta K$ is just above $c$.
# And since $H_I \ge H_S$, $G \lt 0$ whenever the sick outnumber the healthy.

# %%
G = HS * S / (1 + k1 * S) - HI * I / (1 + k1 * I)
G1, easier = G.subs({S: S1, I: I1}), sp.Symbol("easier")
few_sick = G.subs(I, S * HS / (HI * (1 + k1 * S) * (1 + excess)))
mostly_sick = G.subs({I: S + excess, HI: HS + easier})
best_for_invasion = [
    identity(
        "R_H is linear in p_S, with slope aG/d",
        RH.xreplace(spell_out).diff(pS),
        spell_out[a] / d * G1,
    ),
    sign("G > 0 when I₁/S₁ < H_S/(H_I(1 + k₁S₁))", few_sick),
    identity("I₁ vanishes as βK falls to c", I1.subs(K, c / beta), 0),
    sign("G < 0 when I₁ > S₁ and H_I ≥ H_S", mostly_sick, "<", nonnegative=[easier]),
]

# %% [markdown]
# **If "seriously" means a large $\beta$, a condition is needed.** However contagious the disease,
# $I_1/S_1$ stays below $r/c$. As a function of $\beta$, $G$ has the sign of the quadratic
#
# $$
# g(\beta) = cH_S \beta(r + \beta K) - r(\beta K - c)\left(H_I \beta + ck_1(H_I - H_S)\right).
# $$
#
# It is positive at $\beta = c/K$, and its leading coefficient is $K(cH_S - rH_I)$. If
# $rH_I \gt cH_S$ there is exactly one switch, from the healthy to the sick. If $rH_I \lt cH_S$, the
# healthy are the better prey at large $\beta$ too, and there are two switches or none. A slowly
# breeding prey shows both.

# %%
g = c * HS * beta * (r + beta * K) - r * (beta * K - c) * (HI * beta + c * k1 * (HI - HS))


def switches(growth: str, handling: str) -> list[float]:
    """The transmission rates at which the best prey changes, at these values of r and k1."""
    roots = sp.real_roots(exactly(g.subs(beta, z), {"r": growth, "k1": handling}))
    return [float(root) for root in roots if root > exactly(c / K, {})]


switch_points = {pair: switches(*pair) for pair in [("3", "0.1"), ("0.1", "0.1"), ("0.1", "2")]}
assert [len(found) for found in switch_points.values()] == [1, 0, 2]
assert round(switch_points["3", "0.1"][0], 5) == 0.00787
ee.table(
    ["prey growth rate r", "handling k₁", "the best prey changes at β ="],
    [
        [*pair, ", ".join(f"{root:.4g}" for root in found) or "never"]
        for pair, found in switch_points.items()
    ],
)

# %%
card.claim(
    "L6",
    "R_H is largest if predators hunt only susceptible prey when few prey are infected, and "
    "only infected prey when most are.",
    printed=best_for_invasion,
    support=[
        sign("G has the sign of g(β)", sp.factor(G1 / g).subs(K, (c + excess) / beta)),
        sign("g > 0 at β = c/K", g.subs(beta, c / K)),
        identity("g leads with K(c H_S − r H_I)", g.diff(beta, 2) / 2, K * (c * HS - r * HI)),
    ],
    note="This rests on the abstract alone, and on reading a serious disease as a prevalent one. "
    "If it means a large β, the second half is true when r H_I > c H_S and false when "
    "r H_I < c H_S.",
)

# %% [markdown]
# ### L7. The best strategy for density
#
# From its simulations, the abstract concludes that predators should hunt both kinds of prey to
# reach their greatest density. *This verdict rests on the abstract alone. We do not have the
# paper's values, and have no reason to doubt the result for them.* We ask whether it is a general
# rule.
#
# Here is the density at equilibrium against the preference, for our values and for two changes to
# them that keep $H_I \ge H_S$ and the disease endemic.

# %%
diets = {
    "our values": model,
    "β = 0.3": model.with_params(beta=0.3),
    "c = 4, k₂ = 10, a = 0.4": model.with_params(c=4, k2=10, alpha=0.4 / value(a / alpha, model)),
}
menus = {
    name: [(p, e) for p in preferences for e in ee.equilibria(case.with_params(pS=p))]
    for name, case in diets.items()
}
densest = {name: max((e.state["P"], p) for p, e in menus[name] if e.stable) for name in diets}
assert np.allclose([p for _, p in densest.values()], (0.475, 0, 1))

# %%
fig, axes = ee.figure(1, 3, size=(9.6, 3.6))
green = ee.colors(model)["P"]
for ax, (name, menu) in zip(axes, menus.items(), strict=True):
    for label, face in (("stable", green), ("unstable", "white")):
        points = [(p, e.state["P"]) for p, e in menu if e.stability == label and len(e.present) > 2]
        ax.plot(*np.reshape(points, (-1, 2)).T, "o", ms=4, color=green, mfc=face, label=label)
    ax.set(title=f"{name}\n(derived here)", xlabel="preference $p_S$", xlim=(-0.04, 1.04))
axes[0].set_ylabel("predators P at coexistence")
axes[0].legend(frameon=False, loc="lower left")
fig

# %% [markdown]
# With our values a mixed diet wins. With a more contagious disease it is best to hunt only the
# sick, and with a deadlier one and predators that interfere strongly, only the healthy.
#
# For equilibria, the third case can be settled exactly, for every $p_S$ and not just a grid.
# At $p_S = 1$ there is a stable equilibrium with $P = 2.7$. At any equilibrium with disease,
# $I' = 0$ puts $S$ between
# $S_1$ and $S_1 + m/(\beta k_2)$, and then $S' = 0$ gives $I \le I_1$. Now $R$ rises with $S$ and
# $I$ and falls with $P$, so if $R(S_1 + m/(\beta k_2), I_1, 2.7) \lt 1$, no such equilibrium has
# $P \ge 2.7$. Equilibria without disease have $S \ge K(1 - H_S/(rk_2))$, where the disease can
# invade, so they are unstable.

# %%
deadly = {"c": 4, "k2": 10, "S": 40, "I": "2957/1600", "P": "27/10"}
mixed = deadly | {"pS": "excess/(1 + excess)"}  # every preference below 1, as excess runs from 0
most_offspring = exactly(R.subs({S: S1 + m / (beta * k2), I: I1}), mixed)
least_spread = exactly(beta * K * (1 - HS / (r * k2)) - c - HI / k2, deadly)
pure = ee.equilibria(diets["c = 4, k₂ = 10, a = 0.4"].with_params(pS=1)).only("S", "I", "P")
mixed_diets_lose = [
    identity("P = 2.7 is an equilibrium at p_S = 1", exactly(balance, deadly | {"pS": 1}), 0),
    fact("it is stable", pure.stable),
    never_negative("F_S ≤ nS/k₂", n * S / k2 - FS),
    never_negative("F_I ≤ mI/k₂", m * I / k2 - FI),
    never_negative("R rises with S", R.diff(S)),
    never_negative("R rises with I", R.diff(I)),
    never_negative("R falls with P", -R.diff(P)),
    sign("R < 1 at P = 2.7 for every p_S < 1", most_offspring - 1, "<", nonnegative=[excess]),
    fact("the disease can invade every equilibrium that has prey and lacks it", least_spread > 0),
]

# %%
best_pure = max(mean_density(model.with_params(pS=p)) for p in (0, 1))
card.claim(
    "L7",
    "Read as a general rule: predators reach their greatest density by hunting both susceptible "
    "and infected prey.",
    printed=[
        counterexample(
            "at c = 4, k₂ = 10, a = 0.4 a mixed diet has a stable state as dense as p_S = 1 has",
            assumptions(deadly),
            not all(mixed_diets_lose),
        ),
        counterexample(
            "at β = 0.3 the best preference on our grid is a mixed one",
            assumptions({"beta": 0.3}),
            0 < densest["β = 0.3"][1] < 1,
        ),
    ],
    mended=fact(
        "for some parameter values, ours among them, a mixed diet beats both pure ones",
        densest["our values"][0] > best_pure,
    ),
    support=mixed_diets_lose,
    note="This rests on the abstract alone, read as a general rule. The full paper may claim it "
    "only for its own values.",
)

# %% [markdown]
# **Slips in our copy**, which was converted by machine: the title has "prev" for "prey"; the
# logistic law lacks its minus sign; and predators choose between "prey S" and "prey S", where the
# second should be $I$.
#
# ## Beyond the paper
#
# ### Stability as the delay grows
#
# A delay often destabilises a steady state. Here it also kills, since fewer young survive a longer
# youth, and $R_H = 1$ at
#
# $$
# \tau_H = \frac{1}{d_j}\ln R_H(0),
# $$
#
# where $R_H(0)$ is the value without delay. By L4, predators persist at every shorter delay.
#
# With our usual values little else happens. Coexistence is stable at each whole-number delay up to
# $\tau_H = 28.39$, and there is no equilibrium with predators beyond it.

# %%
for delay, found in zip(delays, equilibria_by_delay, strict=True):
    if delay < tau_H:
        assert found.only("S", "I", "P").stable
    else:
        assert not any(e.state["P"] for e in found)

# %% [markdown]
# The predators of the two releases ($k_2 = 0.01$, $d = 0.3$, $H_I = 0.5$) have a richer story. We
# follow all their equilibria as the delay grows. This is the notebook's slowest cell.

# %%
diagram = ee.bifurcations(cullers, "tau", (0, 23))
events = [(point.kind, round(point.value, 2)) for point in diagram.points]
assert [delay for kind, delay in events if kind == "hopf"] == [2.69, 8.54, 14.61, 19.52, 19.62]
assert [delay for kind, delay in events if kind != "hopf"] == [8.46, 9.85, 18.23, 19.64]
assert np.isclose(diagram.points[5].value, value(last_delay, cullers))
near_fold = ee.equilibria(cullers.with_params(tau=19.63))
assert any(e.stable and e.state["P"] for e in near_fold)
close_up = replace(diagram, span=(18, 20), points=diagram.points[5:])

fig, axes = ee.figure(1, 2, size=(9.6, 4.2), width_ratios=(3, 2))
ee.plot(diagram, "P", ax=axes[0])
ee.plot(close_up, "P", ax=axes[1])
axes[0].set_title("Equilibria against the delay (derived here)")
axes[1].axvspan(value(last_delay, cullers), diagram.points[-1].value, color="0.5", alpha=0.15, lw=0)
axes[1].set(title="Close up (shaded: $\\tau_H$ to the fold)", ylim=(-0.7, 14))
for tag in (*axes[0].texts, *axes[1].texts):  # beside the curves, not on them
    tag.set(position=(6, 4), ha="left")
fig

# %% [markdown]
# The delay first steadies the populations, then unsettles them, then steadies them again. (The
# dashed curve that falls to zero at 9.85 is the disease-free equilibrium, unstable by then.)
#
# | Delay | What happens |
# |---|---|
# | up to 2.69 | Predators remove the disease, and cycle with the healthy prey. |
# | 2.69 to 8.46 | The cycles stop. The disease is still absent. |
# | 8.46 to 8.54 | The disease returns, and all three are steady. |
# | 8.54 to 14.61 | All three cycle. |
# | 14.61 to 18.23 | All three are steady again. |
# | 18.23 to 19.52 | $R_H \lt 1$. Rare predators cannot invade, but established ones stay. |
# | 19.52 to 19.62 | Established predators stay, on a small cycle. |
# | 19.62 to 19.64 | Their equilibrium is stable once more, and then ends in a fold. |
#
# ### The delay at which the predator is lost
#
# The diagram shows only equilibria, so we check by simulation: several delays, each from the start
# $(12.4, 9.8, 8.3)$, which is near the equilibrium at $\tau = 19.5$.

# %%
established = {"S": 12.4, "I": 9.8, "P": 8.3}
window = np.linspace(14_000, 15_000, 2001)
late = {
    delay: ee.simulate(cullers.with_params(tau=delay), window, initial=established)
    for delay in (1, 5, 8.5, 12, 17, 19, 19.6, 19.7)
}
assert [delay for delay, run in late.items() if np.ptp(run["S"]) > 1] == [1, 12, 19.6]
assert [delay for delay, run in late.items() if run["I"].max() < 1e-6] == [1, 5]
assert [delay for delay, run in late.items() if run["P"].max() < 1e-6] == [19.7]
# abs() keeps rounding noise in a vanished population from printing as -0.00.
ee.table(
    ["delay τ", "R_H", *(f"{name}, least to greatest" for name in "SIP")],
    [
        [
            delay,
            f"{value(RH, run.model):.3f}",
            *(f"{abs(run[name]).min():.2f} to {abs(run[name]).max():.2f}" for name in "SIP"),
        ]
        for delay, run in late.items()
    ],
)

# %% [markdown]
# Established predators outlast $\tau_H = 18.23$. They are steady at 19, still there on a small
# cycle at 19.6, and gone at 19.7, just past the fold. The loss is abrupt, from a density of about 7
# to nothing. It is also hard to undo: a few survivors cannot recover until the delay is back below
# 18.23.
#
# ## Scorecard
#
# L1 to L3 are derived here. L4 to L7 judge the abstract's sentences, with our formula for $R_H$,
# and not the theorems of the full paper, which we have not seen.

# %%
card
