# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When a disease of the prey sets its predator cycling
#
# J. Chattopadhyay, S. Pal and A. El Abdllaoui (2003), *Classical predator–prey system with
# infection of prey population—a mathematical model*.
#
# **The question.** A predator and its prey live at a steady balance, and a disease enters the
# prey. As it grows more contagious, do the three populations find a new balance, or start to cycle?
#
# **What we found.** The paper's central result stands: at its values the steady state gives way to
# cycles at $\lambda = 0.024806$, and we recover its Table I apart from three slips. Its Figure 3,
# described as a decay to the steady state, lies just past that threshold, where the steady state
# repels. Its two theorems describe different ecosystems, for the hypothesis that gives global
# stability forbids cycles at every $\lambda$, so they do not "always" come. The numerical values
# break the paper's assumption $h \le k$, but harmlessly: the same cycles occur with values that
# meet it. Beyond the paper's range the cycles grow violent, then end at a second Hopf point,
# $\lambda = 1.4378$, just before the predator is lost.
#
# Our copy was converted by machine and has the figures' captions but not the pictures. A slip "as
# printed in our copy" may be the conversion's. [Back to the start](00_start_here.ipynb).

# %%
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, sign

model = ee.papers.chattopadhyay
card = Scorecard()

# %% [markdown]
# ## The model
#
# Susceptible prey $R$ grow logistically and catch the disease by mass action. Infected prey $U$
# neither breed nor recover. The predator $F$ eats both, and does not fall ill.

# %%
ee.plot_flows(
    model,
    places={"R": (0, 1.9), "U": (4, 1.9), "F": (2, 0)},
    flows=[
        ((-2, 1.9), "R", "growth\n$aR - bR^2$"),
        ("R", "U", "infection\n$\\lambda RU$"),
        ("U", (5.9, 1.9), "death\n$\\gamma U$"),
        ("R", "F", "eaten $cRF$\ngain $eRF$"),
        ("U", "F", "eaten $kUF$\ngain $hUF$"),
        ("F", (4.4, 0), "death\n$dF + fF^2$"),
    ],
)

# %% [markdown]
# The paper's system (3) is
#
# $$
# \begin{aligned}
# dR/dt &= R(a - bR - cF - \lambda U), \cr
# dU/dt &= U(\lambda R - kF - \gamma), \cr
# dF/dt &= F(-d + eR - fF + hU).
# \end{aligned}
# $$
#
# It makes two assumptions of different strength, and much below turns on the difference.
#
# - **Throughout:** $e \le c$ and $h \le k$. The predator gains no more than it eats.
# - **For the stability of coexistence, Hypothesis 1:** $e/c = h/k \le 1$. A sick prey feeds the
#   predator exactly as well as a healthy one.
#
# The values are the paper's, with the $\lambda$ of its Figure 2. It gives no initial state.

# %%
ee.parameter_table(model, from_paper=list(model.params))

# %% [markdown]
# There are five equilibria: nothing alive ($E_0$), healthy prey alone ($E_1$), no predator ($E_3$),
# no disease ($E_2$), and all three together ($E^{\ast}$). At these values only the last is stable.

# %%
ee.equilibria(model)

# %% [markdown]
# ## Explore
#
# Run the notebook to get the sliders, then try these.
#
# 1. Lower $\lambda$ to 0.015 and the disease fades out. Raise it to 0.024, then 0.026: the
#    oscillations first linger, then never stop.
# 2. Set $\lambda = 0.03$ and tick *log scale* to see how deep the crashes go.
# 3. Stay there and lower $h$, the gain from infected prey. At $h = k = 0.01$ the cycles are still
#    there. At 0.003 they die away, and at 0.001 the predator is lost.

# %%
panel = ee.explore(model, 300, sliders=["lam", "h", "k"], phase=["R", "F"])
panel

# %% [markdown]
# ## Figures
#
# First a little algebra, all taken from the model's own equations. Each equation is a density times
# a growth rate per head. An equilibrium sets to zero the growth rates of those who are present.

# %%
R, U, F = states = sp.symbols("R U F")
a, b, c, d, e, f, h, k, lam, gamma, mu = sp.symbols("a b c d e f h k lam gamma mu")
rates = sp.Matrix([model.equations[x.name] for x in states])
growth = {x: sp.cancel(rate / x) for x, rate in zip(states, rates, strict=True)}


def equilibrium_of(*present):
    absent = {x: 0 for x in states if x not in present}
    solution = sp.solve([growth[x].subs(absent) for x in present], present) if present else {}
    return {x: sp.factor(solution.get(x, 0)) for x in states}


E0, E1, E2, E3, E_star = (equilibrium_of(*who) for who in [(), (R,), (R, F), (R, U), states])
mu1 = sp.factor(growth[U].subs(E2))  # the growth rate of a rare disease at E2
eta1 = sp.factor(growth[F].subs(E3))  # the growth rate of a rare predator at E3

# %% [markdown]
# The eigenvalues at $E^{\ast}$ solve $\mu^3 + d_1\mu^2 + d_2\mu + d_3 = 0$. By the Routh–Hurwitz
# test it is stable when $d_1$, $d_3$ and $H = d_1 d_2 - d_3$ are positive. Where $H$ changes sign,
# a pair of eigenvalues crosses the imaginary axis and cycles are born: a Hopf bifurcation.

# %%
V_star = sp.diag(*states) * sp.Matrix([*growth.values()]).jacobian(states)  # R, U, F stand for E*
d1, d2, d3 = V_star.charpoly().all_coeffs()[1:]
H = sp.expand(d1 * d2 - d3)


def exactly(expression, case, free=()):
    """An expression at a model's values, as exact fractions. Symbols in `free` stay symbols."""
    values = {sp.Symbol(name): sp.Rational(str(value)) for name, value in case.params.items()}
    return expression.subs({x: value for x, value in values.items() if x not in free})


def H_at(value):
    """H at the paper's values and this force of infection."""
    return exactly(H.subs(E_star), model.with_params(lam=value))


# %% [markdown]
# ### Table I (reproduced)
#
# The paper tabulates $H$ against $\lambda$. Here is each row as printed in our copy, beside our
# value in exact arithmetic. "Agrees" means to within $5 \times 10^{-7}$.

# %%
table_lam = [0.01599, 0.016, 0.017, 0.018, 0.019, 0.02, 0.023, 0.024]
table_lam += [0.0248, 0.02481, 0.02482, 0.02483, 0.02481]
table_H = [0.792416, 0.7909747, 0.6560341, 0.537175, 0.431783, 0.3377763, 0.1087768, 0.0463195]
table_H += [0.0350319, -0.0203458, -0.0007568, -0.0013097, -0.0018619]
our_H = [float(H_at(value)) for value in table_lam]


def table_row(i):
    printed, ours = table_H[i], our_H[i]
    reading = "agrees" if abs(printed - ours) <= 5e-7 else f"differs: {printed / ours:.4g} × ours"
    return [i + 1, table_lam[i], f"{printed:.7f}", f"{ours:.7f}", reading]


table_rows = [table_row(i) for i in range(len(table_lam))]
assert [row[0] for row in table_rows if row[-1] != "agrees"] == [9, 10, 13]
ee.table(["row", "λ", "H as printed", "H, ours", ""], table_rows)

# %% [markdown]
# Ten rows agree. Rows 9 and 10 have the decimal point two places out, and row 13 repeats the
# $\lambda$ of row 10 (see C13). Every sign is right, so the table places the threshold correctly,
# between 0.0248 and 0.02481.
#
# ### Figure 1 (illustrated)
#
# The paper's Figure 1 is a schematic, and the text beside it lists four ways in which $E_2$, $E_3$
# and $E^{\ast}$ share out stability. We draw those.
#
# Two signs decide the case: whether a rare disease can invade $E_2$ ($\mu_1 \gt 0$), and
# whether a rare predator can invade $E_3$ ($\eta_1 \gt 0$). We chose small round values for each
# case, all with $e \le c$ and $h \le k$. The orbits move in three dimensions, and we view them
# along the $R$ axis.

# %%
simple = model.with_params(a=4, b=1, c=1, d=1, e=1, f=1, h=1, k=1, gamma=1, lam=2)
bistable = model.with_params(a=8, b=1, c=4, d=4, e=4, f=1, h=1, k=2, gamma=1, lam=3)


def three_equilibria(case):
    """Those of E2, E3 and E* that exist, by name."""
    names = {("R", "F"): "E₂", ("R", "U"): "E₃", ("R", "U", "F"): "E*"}
    return {names[point.present]: point for point in ee.equilibria(case) if point.present in names}


def beside(point, nudge=0.001):
    """A start close to an equilibrium: U nudged, and a trace of whoever is absent."""
    start = point.state | {"U": point.state["U"] * (1 + nudge)}
    return {name: value or abs(nudge) for name, value in start.items()}


# %%
# Each case: its values, and each arrow as (from, a nudge away from there, to).
four_cases = {
    "E₂ → E₃": (simple.with_params(d=3), [("E₂", 0.001, "E₃")]),
    "E₂ ← E₃": (simple.with_params(lam=0.5), [("E₃", 0.001, "E₂")]),
    "E₂ ← E* → E₃": (bistable, [("E*", -0.01, "E₂"), ("E*", 0.01, "E₃")]),
    "E₂ → E* ← E₃": (simple, [("E₂", 0.001, "E*"), ("E₃", 0.001, "E*")]),
}
long_times = np.concatenate([np.linspace(0, 40, 2000, endpoint=False), np.linspace(40, 1000, 2000)])


def arrow_runs(case, arrows):
    """The orbit along each arrow, and whether all of them end where they should."""
    points = three_equilibria(case)
    runs = [ee.simulate(case, long_times, beside(points[x], nudge)) for x, nudge, _ in arrows]
    targets = [[*points[arrow[-1]].state.values()] for arrow in arrows]
    return runs, np.allclose([[*run.final.values()] for run in runs], targets, atol=1e-6)


# %%
def draw_orbit(ax, run, **look):
    """An orbit in (U, F), with an arrowhead part of the way along it."""
    path = np.column_stack([run["U"], run["F"]])
    length = np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum()
    i = np.searchsorted(length, 0.35 * length[-1])
    ax.plot(*path.T, **look)
    head = {"arrowstyle": "-|>", "color": look["color"], "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", path[i + 1], path[i], arrowprops=head | {"mutation_scale": 14})


# %%
def draw_case(ax, case, runs):
    points = three_equilibria(case)
    top_U, top_F = points["E₃"].state["U"], points["E₂"].state["F"]
    for x, y in [(0.1, 0.1), (0.3, 1.3), (0.8, 1.3), (1.3, 1.0), (1.3, 0.4)]:
        start = {"R": 1, "U": x * top_U, "F": y * top_F}
        draw_orbit(ax, ee.simulate(case, long_times, start), color="0.72", lw=0.7)
        ax.plot(start["U"], start["F"], "x", color="0.2", ms=4)
    ee.plot_phase(runs, "U", "F", equilibria=points.values(), ax=ax)
    for run in runs:
        draw_orbit(ax, run, color="#96497a", lw=1.8)
    for name, point in points.items():
        place, backing = (point.state["U"], point.state["F"]), {"fc": "w", "lw": 0, "alpha": 0.6}
        ax.annotate(name, place, (7, 7), textcoords="offset points", size=12, bbox=backing)


# %%
fig, axes = ee.figure(2, 2, size=(9, 7.4))
arrives = {}
for ax, (title, (values, arrows)) in zip(axes.flat, four_cases.items(), strict=True):
    runs, arrives[title] = arrow_runs(values, arrows)
    draw_case(ax, values, runs)
    ax.set_title(f"{title}     (μ₁ = {exactly(mu1, values)}, η₁ = {exactly(eta1, values)})")
assert all(arrives.values())
fig

# %% [markdown]
# The purple orbits are the paper's arrows, and the grey ones start elsewhere. In the top row one of
# the prey's two enemies drives out the other. At the bottom left neither can invade the other, so
# the start decides who wins, and $E^{\ast}$ is the saddle between them. At the bottom right each
# can invade, and they coexist. The paper's numerical example is of this last kind, but there
# $E^{\ast}$ can lose its stability, as the next four figures show.
#
# ### Figure 2 (reproduced)
#
# Figures 2 to 5 use the paper's values, from starts that are ours. At $\lambda = 0.02$ the paper
# reports a steady state.


# %%
def coexistence(case):
    return ee.equilibria(case).only("R", "U", "F")


def swing(run, start, end):
    """The range that R covers between two times."""
    return np.ptp(run["R"][(start <= run.t) & (run.t <= end)])


def series_and_portrait(run, title):
    fig, (left, right) = ee.figure(1, 2, size=(9.6, 3.7), width_ratios=[1.8, 1])
    ee.plot(run, ax=left)
    ee.plot_phase(run, "R", "F", equilibria=[coexistence(run.model)], ax=right)
    left.set_title(title)
    right.set_title("Phase portrait")
    return fig


# %%
at_020, at_025, at_0255, at_026 = (model.with_params(lam=x) for x in (0.02, 0.025, 0.0255, 0.026))
settling = ee.simulate(at_020, 80)
fig = series_and_portrait(settling, "λ = 0.02")
assert np.allclose([*settling.final.values()], [35.9, 1.11, 41.8], rtol=0.003)
fig

# %% [markdown]
# The populations spiral in to $E^{\ast} = (35.9, 1.11, 41.8)$, as the paper says.
#
# ### Figure 3 (reproduced, with a different ending)
#
# At $\lambda = 0.025$ the paper reports oscillations that decay to the steady state. We follow two
# starts for a long time, one far from $E^{\ast}$ and one close to it.

# %%
slow_times = np.linspace(0, 1000, 10001)
from_far = ee.simulate(at_025, slow_times, {"R": 100, "U": 10, "F": 10})
from_near = ee.simulate(at_025, slow_times, beside(coexistence(at_025), 0.5))
fig, axes = ee.figure(1, 2, size=(9.6, 3.7), sharey=True)
for ax, run, title in zip(axes, [from_far, from_near], ["far from", "close to"], strict=True):
    ee.plot(run, "R", ax=ax)
    ax.lines[0].set_linewidth(0.4)
    ax.axhline(coexistence(at_025).state["R"], color="black", ls="--", lw=1.2)
    ax.set_title(f"λ = 0.025, starting {title} E* (dashed)")
assert swing(from_far, 0, 20) > 2 * swing(from_far, 950, 1000)
assert np.allclose([swing(run, 950, 1000) for run in (from_far, from_near)], 61, atol=1)
fig

# %% [markdown]
# On the left the oscillations do decay, and a short run would look like an approach to the steady
# state. But they level off, with $R$ swinging over a range of 61. On the right they grow to the
# same size. Both starts end on one cycle (see C16).
#
# ### Figure 4 (reproduced)
#
# At $\lambda = 0.026$ the paper reports growing oscillations. We start close to $E^{\ast}$.

# %%
growing = ee.simulate(at_026, np.linspace(0, 300, 6001), beside(coexistence(at_026), 0.05))
fig = series_and_portrait(growing, "λ = 0.026")
assert swing(growing, 0, 20) < swing(growing, 100, 120) < swing(growing, 280, 300)
cycle_026 = ee.limit_cycle(at_026)
assert round(cycle_026.period, 2) == 9.18
fig

# %% [markdown]
# They grow, though not for ever: they too end on a cycle, of period 9.18.
#
# ### Figure 5 (reproduced)
#
# At $\lambda = 0.0255$ the paper reports a limit cycle. We find the closed orbit itself, and go
# round it four times.

# %%
cycle = ee.limit_cycle(at_0255)
on_cycle = ee.simulate(at_0255, 4 * cycle.period, cycle.final)
fig = series_and_portrait(on_cycle, "λ = 0.0255")
peak_times = {x: cycle.t[cycle[x].argmax()] for x in "RUF"}
lag = {x: (peak_times[x] - peak_times["R"]) % cycle.period for x in "UF"}
assert round(cycle.period, 2) == 7.17 and lag["U"] < lag["F"] < cycle.period / 2
fig

# %% [markdown]
# The period is 7.17. Healthy prey build up, an outbreak follows, the predator booms on the sick,
# and the prey crash. Figures 3, 4 and 5 thus show one regime, at three distances past the
# threshold.
#
# ## Claims
#
# Each card's verdict is computed from the checks that it lists. A symbolic check covers all
# positive values of its symbols. A counterexample counts only if it meets the paper's assumptions,
# which the next cell computes. C1 to C19 go through the paper, and C20 to C24 return to some
# steps along the way.

# %%
slack, spare = sp.symbols("slack spare")  # amounts by which an inequality holds
hypothesis_1 = {h: e * k / c}
V = rates.jacobian(states)


def assumptions(case):
    return {"e ≤ c": exactly(c - e, case) >= 0, "h ≤ k": exactly(k - h, case) >= 0}


def exists(point, case):
    """Whether everyone who belongs to this equilibrium has a positive density."""
    return sp.And(*(exactly(density, case) > 0 for density in point.values() if density != 0))


def along_orbits(function):
    """The time derivative of a function of R, U and F."""
    return sum(function.diff(x) * rate for x, rate in zip(states, rates, strict=True))


def characteristic(point):
    return (mu * sp.eye(3) - V).det().subs(point)


# %% [markdown]
# ### C1. Solutions are bounded
#
# Lemma 1 bounds the total $W = R + U + F$. For $0 \lt \mu \le \gamma$, its inequality (6) is
#
# $$
# \frac{dW}{dt} + \mu W \le \frac{(\mu + a)^2}{4b} + \frac{(\mu - d)^2}{4f}.
# $$
#
# The gap between the sides is two squares plus three terms that the assumptions keep from being
# negative. By comparison, $W$ ends up below any level above the right side divided by $\mu$.
# Without $e \le c$ and $h \le k$ the same proof works for $W = R + U + wF$ with a small weight
# $w$, so the paper's numerical example is bounded too.


# %%
def gap_is_nonnegative(what, w, given):
    """Inequality (6) for W = R + U + wF, with μ ≤ γ."""
    total, bound = R + U + w * F, (mu + a) ** 2 / (4 * b) + w * (mu - d) ** 2 / (4 * f)
    squares = b * (R - (mu + a) / (2 * b)) ** 2 + w * f * (F - (mu - d) / (2 * f)) ** 2
    rest = sp.expand(bound - along_orbits(total) - mu * total - squares)
    margin = sp.Symbol("margin")
    rest = rest.subs(given).subs(gamma, mu + margin)
    return sign(what, rest, ">=", nonnegative=[*states, slack, spare, margin])


card.claim(
    "C1",
    "When e ≤ c and h ≤ k, every solution with a nonnegative start ends up in one bounded region.",
    printed=gap_is_nonnegative("inequality (6)", 1, {c: e + slack, k: h + spare}),
    support=gap_is_nonnegative("for any values, with a weight on F", c * k / (e * k + c * h), {}),
)

# %% [markdown]
# ### C2. The five equilibria
#
# We type in the paper's formulas, with (8) to (11) for $E^{\ast}$, and compare them with our
# solutions. The equations have two more solutions, both with a negative number of predators.

# %%
A2, D = lam**2 * f + c * lam * h - lam * k * e + b * k * h, e * c + b * f
printed_boundary = [
    [0, 0, 0],
    [a / b, 0, 0],
    [(a * f + c * d) / D, 0, (a * e - b * d) / D],
    [gamma / lam, (a * lam - b * gamma) / lam**2, 0],
]
printed_interior = [
    (lam * gamma * f - lam * k * d + a * h * k + c * gamma * h) / A2,
    (a * lam * f - a * e * k - b * gamma * f + c * lam * d - c * gamma * e + b * k * d) / A2,
    (-(lam**2) * d + lam * e * gamma + a * lam * h - b * gamma * h) / A2,
]

# %%
card.claim(
    "C2",
    "The five equilibria are as printed; the disease-free one with predators needs a/d > b/e, "
    "and the predator-free one with disease needs γ/λ < a/b.",
    printed=[
        identity("E₀ to E₃", printed_boundary, [[*E.values()] for E in (E0, E1, E2, E3)]),
        identity("(8) to (11) for E*", printed_interior, [*E_star.values()]),
        sign("F at E₂ has the sign of a/d − b/e", E2[F] / (a / d - b / e)),
        sign("U at E₃ has the sign of a/b − γ/λ", E3[U] / (a / b - gamma / lam)),
    ],
    support=[
        sign("predators alone would have F < 0", equilibrium_of(F)[F], "<"),
        sign("so would predators with only infected prey", equilibrium_of(U, F)[F], "<"),
    ],
)

# %% [markdown]
# ### C3. A threshold on the initial prey
#
# The paper says that the infection cannot spread unless $R(0) \gt \gamma/\lambda$, because $R$
# never exceeds $R(0)$. That is so in an epidemic without births. Here the prey breed, and can climb
# past the threshold while the disease waits. We show it with the paper's values, but with $h$
# lowered to $k$ so that its assumptions hold.
#
# What is true is that $R$ never exceeds the larger of $R(0)$ and $a/b$. If *that* is below
# $\gamma/\lambda$, then $U$ falls for ever.

# %%
h_equals_k = model.with_params(h=model.params["k"])
outbreak = ee.simulate(h_equals_k, 300, {"R": 5, "U": 0.1, "F": 1})
few_prey = assumptions(h_equals_k) | {"R(0) < γ/λ": outbreak["R"][0] < exactly(gamma / lam, model)}
never_rises = outbreak["U"].max() <= outbreak["U"][0]
card.claim(
    "C3",
    "The infection cannot spread unless the susceptible prey start above γ/λ.",
    printed=counterexample("U never rises, from the start (5, 0.1, 1)", few_prey, never_rises),
    support=[
        sign("R falls whenever it is above a/b", growth[R].subs(R, a / b + slack), "<"),
        sign("U falls whenever R is below γ/λ", growth[U].subs(gamma, lam * R + slack), "<"),
    ],
    note=f"U peaks at {outbreak['U'].max():.3g} and ends at {outbreak.final['U']:.3g}.",
)

# %% [markdown]
# ### C4. The two simplest equilibria
#
# At $E_0$ the prey grow at the rate $a$. At $E_1$ the eigenvalues are $-a$ and the growth rates of
# a rare disease and a rare predator. Those two are positive exactly when $E_3$ and $E_2$ exist.

# %%
invaders = [growth[U].subs(E1), growth[F].subs(E1)]
factored_at_E1 = (mu + a) * (mu - invaders[0]) * (mu - invaders[1])
card.claim(
    "C4",
    "Total extinction is always unstable, and if healthy prey alone are stable, "
    "neither the predator nor the disease has an equilibrium with them.",
    printed=[
        identity("a is an eigenvalue at E₀", characteristic(E0).subs(mu, a)),
        identity("the eigenvalues at E₁", characteristic(E1), factored_at_E1),
        sign("the second has the sign of U at E₃", invaders[0] / E3[U]),
        sign("the third has the sign of F at E₂", invaders[1] / E2[F]),
    ],
)

# %% [markdown]
# ### C5. Does coexistence make the boundary unstable?
#
# The paper says that $E_2$ and $E_3$ are unstable whenever $E^{\ast}$ exists. With $A_2$ the
# denominator (11),
#
# $$
# \mu_1 = \frac{A_2 U^{\ast}}{ec + bf}, \qquad \eta_1 = \frac{A_2 F^{\ast}}{\lambda^2},
# $$
#
# so this is right exactly when $A_2 \gt 0$. Hypothesis 1 ensures that, but comes later in the
# paper. When $A_2 \lt 0$ both are stable, which is the paper's own third case in Figure 1.

# %%
all_exist = {"E₂, E₃ and E* exist": sp.And(*(exists(E, bistable) for E in (E2, E3, E_star)))}
either_unstable = (exactly(mu1, bistable) >= 0) | (exactly(eta1, bistable) >= 0)  # see C7, C8
both_stable = all(three_equilibria(bistable)[name].stable for name in ("E₂", "E₃"))
third_case = assumptions(bistable) | all_exist
card.claim(
    "C5",
    "Whenever a coexistence equilibrium exists, "
    "the disease-free and predator-free equilibria are unstable.",
    printed=counterexample("one is unstable in Figure 1's third case", third_case, either_unstable),
    support=[
        fact("the computed eigenvalues agree that both are stable", both_stable),
        identity(
            "the formulas for μ₁ and η₁", [mu1, eta1], [A2 * E_star[U] / D, A2 * E_star[F] / lam**2]
        ),
        sign("A₂ > 0 under Hypothesis 1", A2.subs(hypothesis_1)),
    ],
    note=f"The case is {bistable!r}, with A₂ = {exactly(A2, bistable)}.",
)

# %% [markdown]
# ### C6. The four cases of Figure 1
#
# The paper says, without giving the Lyapunov functions, that $E_2$ and $E_3$ attract everything
# positive in their own planes. Volterra's function $v(x) = x - \bar x - \bar x \ln(x/\bar x)$,
# centred on the equilibrium, serves for both. The sums below fall unless $R$ is at its equilibrium
# value, and $R$ stays there only if the other population is at its own. LaSalle's principle does
# the rest.
#
# The four cases are then the four signs of $(\mu_1, \eta_1)$. A positive combination of the two
# equals $A_2$, so when they share a sign $A_2$ has it too, and by C5 $E^{\ast}$ exists. When they
# differ, it does not. One caution: in the fourth case $E^{\ast}$ may itself be unstable (C14).


# %%
def volterra_rate(centre, weights):
    """The time derivative of a weighted sum of Volterra's functions."""
    terms = (w * (x - centre[x] - centre[x] * sp.log(x / centre[x])) for x, w in weights.items())
    return along_orbits(sum(terms))


fall_to_E2 = volterra_rate(E2, {R: 1, F: c / e}).subs(U, 0)
fall_to_E3 = volterra_rate(E3, {R: 1, U: 1}).subs(F, 0)
combination = (D * mu1 + (b * k + c * lam) * eta1) / E3[U]
all_drawn = [
    arrives[title] and all(assumptions(case).values()) for title, (case, _) in four_cases.items()
]

# %%
card.claim(
    "C6",
    "The disease-free and predator-free equilibria attract within their own planes, "
    "and stability is shared out in the four ways of Figure 1.",
    printed=[
        identity(
            "with U = 0, v(R) + (c/e) v(F) falls",
            fall_to_E2,
            -b * (R - E2[R]) ** 2 - c * f / e * (F - E2[F]) ** 2,
        ),
        identity("with F = 0, v(R) + v(U) falls", fall_to_E3, -b * (R - E3[R]) ** 2),
        sign("μ₁ rises with λ", mu1.diff(lam)),
        sign("η₁ rises with the predator's gain e", eta1.diff(e)),
        identity("A₂ is a positive combination of μ₁ and η₁", combination, A2),
        fact("each case occurs with e ≤ c and h ≤ k, and orbits follow its arrows", all(all_drawn)),
    ],
)

# %% [markdown]
# ### C7. The eigenvalues without disease
#
# At $E_2$ the paper gives $\mu_1$ and, as printed in our copy, the quadratic
# $\mu^2 - \mu(K_1 + K_2) + K_1 K_2 (1 + ec/(bf))$. With that minus sign $E_2$ could never be
# stable. With a plus it is right, and agrees with what the paper concludes from it.

# %%
K1, K2 = f * (a * e - b * d) / D, b * (a * f + d * c) / D
printed_mu1 = (lam * (a * f + d * c) - k * (a * e - b * d) - gamma * D) / D
with_minus, with_plus = (
    (mu - printed_mu1) * (mu**2 + s * mu * (K1 + K2) + K1 * K2 * (1 + e * c / (b * f)))
    for s in (-1, 1)
)
card.claim(
    "C7",
    "The eigenvalues at the disease-free equilibrium are μ₁ and the roots of "
    "μ² − μ(K₁ + K₂) + K₁K₂(1 + ec/(bf)).",
    printed=[
        identity("μ₁", printed_mu1, mu1),
        identity("the characteristic polynomial", with_minus, characteristic(E2)),
    ],
    mended=identity("the same with + μ(K₁ + K₂)", with_plus, characteristic(E2)),
)

# %% [markdown]
# ### C8. The eigenvalues without predators
#
# At $E_3$ the paper gives $\eta_1$ and the quadratic $\eta^2 + l\eta + l'$, with
# $l = b\gamma/\lambda$ and $l' = \gamma(a\lambda - b\gamma)/\lambda$. Both are positive where $E_3$
# exists, so $\eta_1$ alone decides its stability.

# %%
printed_eta1 = (-d * lam**2 + e * gamma * lam + h * (a * lam - b * gamma)) / lam**2
quadratic_at_E3 = mu**2 + mu * b * gamma / lam + gamma * (a * lam - b * gamma) / lam
card.claim(
    "C8",
    "The eigenvalues at the predator-free equilibrium are η₁ and the roots of η² + lη + l′.",
    printed=[
        identity("η₁", printed_eta1, eta1),
        identity("the polynomial", (mu - printed_eta1) * quadratic_at_E3, characteristic(E3)),
    ],
)

# %% [markdown]
# ### C9. The characteristic polynomial at coexistence
#
# As printed in our copy, (14) has two slips. The first two terms of $d_2$ run together without a
# plus, and the last term of $d_3$ has $c\lambda k$ where $c\lambda h$ belongs. Neither reaches the
# paper's later formulas. From here on $R$, $U$ and $F$ in a coefficient stand for their values at
# $E^{\ast}$.

# %%
rest_of_d2 = lam**2 * U * R + c * e * R * F
rest_of_d3 = (k * h * b + lam**2 * f - k * e * lam) * R * U * F
card.claim(
    "C9",
    "The characteristic polynomial at the coexistence equilibrium has the coefficients (14).",
    printed=[
        identity("d₁", b * R + f * F, d1),
        identity("d₂", b * f * F * R * k * h * U * F + rest_of_d2, d2),
        identity("d₃", rest_of_d3 + c * lam * k * R * U * F, d3),
    ],
    mended=[
        identity("d₂ with the plus", b * f * F * R + k * h * U * F + rest_of_d2, d2),
        identity("d₃ with cλh", rest_of_d3 + c * lam * h * R * U * F, d3),
    ],
    support=identity("in short, d₃ = A₂RUF", d3, A2 * R * U * F),
)

# %% [markdown]
# ### C10. Global stability under Hypothesis 1
#
# Theorem 1 takes $M = v(R) + v(U) + (c/e) v(F)$, centred on $E^{\ast}$, and finds
#
# $$
# \frac{dM}{dt} = -b(R - R^{\ast})^2 - \frac{cf}{e}(F - F^{\ast})^2
# -\frac{ke - ch}{e}(U - U^{\ast})(F - F^{\ast}).
# $$
#
# Hypothesis 1 removes the last term, so $M$ never rises. It grows without limit towards the
# boundary and towards infinity, which traps each positive orbit. Where $M$ is constant,
# $R = R^{\ast}$ and $F = F^{\ast}$, and $R$ stays put only if $U = U^{\ast}$. By LaSalle's
# principle every positive orbit tends to $E^{\ast}$.

# %%
centre = dict(zip(states, sp.symbols("R_star U_star F_star"), strict=True))
centred = sp.solve([rate.subs(centre) for rate in growth.values()], [a, gamma, d])  # E* = centre
dR, dU, dF = (x - centre[x] for x in states)
M_rate = volterra_rate(centre, {R: 1, U: 1, F: c / e}).subs(centred)
two_squares = -b * dR**2 - c * f / e * dF**2
drift = rates[0].subs(centred).subs({R: centre[R], F: centre[F]})
card.claim(
    "C10",
    "If e/c = h/k (Hypothesis 1), the coexistence equilibrium attracts every positive start.",
    printed=[
        identity("dM/dt", M_rate, two_squares - (k * e - c * h) / e * dU * dF),
        identity("Hypothesis 1 leaves minus two squares", M_rate.subs(hypothesis_1), two_squares),
        identity("where both vanish, dR/dt = −λR*(U − U*)", drift, -lam * centre[R] * dU),
    ],
)

# %% [markdown]
# ### C11. The Hopf function
#
# Equation (15) writes out $H = d_1 d_2 - d_3$. It is right, so it was made from the right $d_2$ and
# $d_3$. We type its eight terms in two groups: six that are positive, and a pair that can be
# negative.

# %%
six_terms = f * c * e * F**2 * R + b * lam**2 * U * R**2 + b * f**2 * F**2 * R
six_terms += b**2 * f * F * R**2 + h * f * k * U * F**2 + b * c * e * F * R**2
signed_pair = k * e * lam * F * R * U - c * lam * h * R * U * F
card.claim(
    "C11",
    "The expression H in (15) is the Routh–Hurwitz quantity d₁d₂ − d₃.",
    printed=identity("(15)", six_terms + signed_pair, H),
)

# %% [markdown]
# ### C12. Is there always a Hopf bifurcation?
#
# The summary and the conclusion say that raising the transmission rate always brings one. But the
# only part of $H$ that can be negative is $(ke - ch)\lambda R U F$. So a Hopf point needs
#
# $$
# \frac{h}{k} \gt \frac{e}{c}:
# $$
#
# a sick prey must be *better* food than a healthy one. Hypothesis 1 says that they are equally
# good, and then $H \gt 0$ at every $\lambda$. Nor can $E_2$ or $E_3$ have a Hopf point, since their
# quadratics are always damped (C7, C8). Theorems 1 and 2 never apply to the same values.


# %%
def hopf_values(case):
    """Every λ at which H = 0 and E* is positive, from the exact roots of a polynomial."""
    numerator = sp.numer(sp.cancel(exactly(H.subs(E_star), case, free=[lam])))
    roots = [float(root) for root in sp.real_roots(numerator) if root > 0]
    return [root for root in roots if exists(E_star, case.with_params(lam=root))]


admissible = assumptions(simple) | {"E* exists at some λ": exists(E_star, simple)}
has_hopf = sp.Gt(len(hopf_values(simple)), 0)
card.claim(
    "C12",
    "Raising the force of infection always brings a Hopf bifurcation.",
    printed=counterexample("H = 0 at some λ, in Figure 1's fourth case", admissible, has_hopf),
    support=[
        sign("H > 0 at every λ under Hypothesis 1", H.subs(hypothesis_1)),
        sign("and whenever h/k ≤ e/c", H.subs(e, c * h / k + slack), nonnegative=[slack]),
    ],
)

# %% [markdown]
# ### C13. Table I
#
# The comparison is [above](#Figures). Three changes mend the table: divide $H$ by 100 in rows 9 and
# 10, and let the last row continue the sequence, at $\lambda = 0.02484$.

# %%
mended_H = [value / 100 if row in (9, 10) else value for row, value in enumerate(table_H, 1)]
our_mended_H = [*our_H[:-1], float(H_at(0.02484))]
card.claim(
    "C13",
    "Table I gives H at the paper's values for thirteen forces of infection.",
    printed=numbers("all thirteen rows", table_H, our_H, rtol=0, atol=5e-7),
    mended=numbers("all thirteen, with the three changes", mended_H, our_mended_H, 0, 5e-7),
)

# %% [markdown]
# ### C14. The Hopf bifurcation at the paper's values
#
# Theorem 2 puts a Hopf bifurcation where $H = 0$. There the polynomial factors as
# $(\mu^2 + d_2)(\mu + d_1)$, and the imaginary pair crosses the axis if $dH/d\lambda \ne 0$ (C23).
# We find the zeros of $H$ from a polynomial. Then we compare them with a numerical continuation,
# which watches the eigenvalues and knows nothing of $H$.

# %%
zeros_of_H = hopf_values(model)
H_of_lam = sp.cancel(exactly(H.subs(E_star), model, free=[lam]))
diagram = ee.bifurcations(model, "lam", (0.01, 2))
hopf_points = [point for point in diagram.points if point.kind == "hopf"]
card.claim(
    "C14",
    "At the paper's values, a Hopf bifurcation occurs where H passes through zero (Theorem 2).",
    printed=[
        sign("d₂ > 0, so the pair ±i√d₂ is imaginary", d2),
        fact("every zero of H is simple", sp.Ne(sp.discriminant(sp.numer(H_of_lam)), 0)),
        numbers("the zeros are the Hopf points", [p.value for p in hopf_points], zeros_of_H, 1e-7),
    ],
    support=fact(
        "each is supercritical: its cycles are stable", all(p.l1 < 0 for p in hopf_points)
    ),
    note=f"H vanishes at λ = {' and '.join(f'{value:.5g}' for value in zeros_of_H)}.",
)

# %% [markdown]
# ### C15. The steady state of Figure 2
#
# At $\lambda = 0.02$ we apply the Routh–Hurwitz test in exact arithmetic, and follow one orbit.


# %%
def is_stable(case):
    """The Routh–Hurwitz test of E*, in exact arithmetic."""
    return sp.And(*(exactly(each.subs(E_star), case) > 0 for each in (d1, d3, H)))


run_end, steady_state = ee.simulate(at_020, 500).final, coexistence(at_020).state
card.claim(
    "C15",
    "At λ = 0.02 the populations settle to a steady state (Figure 2).",
    printed=[
        fact("E* exists and is stable", exists(E_star, at_020) & is_stable(at_020)),
        numbers("our start is there by t = 500", [*run_end.values()], [*steady_state.values()]),
    ],
)

# %% [markdown]
# ### C16. The decay of Figure 3
#
# The paper says that at $\lambda = 0.025$ the oscillations decay to the steady state. Its own Table
# I has $H \lt 0$ from 0.02481 on, so $E^{\ast}$ already repels. It does so very slowly, and a wide
# start shrinks for a long time, as our Figure 3 shows. That may be what was plotted. The
# description would fit a slightly smaller $\lambda$, such as 0.024.

# %%
rightmost = coexistence(at_025).eigenvalues[0]
card.claim(
    "C16",
    "At λ = 0.025 the oscillations decay to the steady state (Figure 3).",
    printed=fact("E* is stable at λ = 0.025", is_stable(at_025)),
    support=fact("it is stable at λ = 0.024", is_stable(model.with_params(lam=0.024))),
    note=f"At λ = 0.025, H = {float(H_at(0.025)):.4g}, and the rightmost eigenvalues are "
    f"{rightmost.real:.3g} ± {abs(rightmost.imag):.4g}i.",
)

# %% [markdown]
# ### C17. The oscillations of Figures 4 and 5
#
# The paper reports growing oscillations at $\lambda = 0.026$ and a limit cycle at 0.0255. A cycle
# attracts when its Floquet multipliers, apart from one that is always 1, are smaller than 1 in
# size.

# %%
spiral = coexistence(at_026).eigenvalues[0]
card.claim(
    "C17",
    "Oscillations grow at λ = 0.026 (Figure 4), and there is a limit cycle at 0.0255 (Figure 5).",
    printed=[
        fact("at 0.026, orbits spiral away from E*", spiral.real > 0 and spiral.imag != 0),
        fact("at 0.0255, a closed orbit attracts", abs(cycle.multipliers[1]) < 1),
    ],
    support=fact("the growth at 0.026 also ends on a cycle", cycle_026.stable),
    note=f"The multipliers at 0.0255 are {', '.join(f'{abs(m):.3g}' for m in cycle.multipliers)}.",
)

# %% [markdown]
# ### C18. Do the numerical values meet the assumptions?
#
# The example is offered in support of the analysis, which assumes $h \le k$. It has $h = 0.09$ and
# $k = 0.01$. The two are not simply swapped, because Table I needs them this way round.
#
# The breach does no harm. Count predators in units $s$ times as large, $F = sG$. That multiplies
# $c$, $k$ and $f$ by $s$ and changes nothing else. With $s = h/k = 9$ we get $c = 0.81$, $k = 0.09$
# and $f = 0.045$, which meet both assumptions. They give the same Table I and the same figures,
# with the predator's axis divided by 9.
#
# No such change brings the example under Hypothesis 1, because the ratio $ch/(ke)$ does not depend
# on $s$. The paper does not claim that it should. The example illustrates Theorem 2, and cannot
# illustrate Theorem 1.

# %%
s = sp.Symbol("s")
new_units = {c: s * c, k: s * k, f: s * f}
rescaled = model.with_params(
    **{x.name: float(exactly(new.subs(s, h / k), model)) for x, new in new_units.items()}
)
rates_in_new_units = sp.diag(1, 1, 1 / s) * rates.subs(F, s * F)
rescaled_H = [exactly(H.subs(E_star), rescaled.with_params(lam=value)) for value in table_lam]
card.claim(
    "C18",
    "The numerical values meet the model's assumptions e ≤ c and h ≤ k.",
    printed=[fact(name, met) for name, met in assumptions(model).items()],
    mended=[
        *(
            fact(f"{name}, with c, k and f times h/k", ok)
            for name, ok in assumptions(rescaled).items()
        ),
        identity(
            "that only changes the predator's unit", rates_in_new_units, rates.subs(new_units)
        ),
        numbers("and leaves H as it was in every row of Table I", rescaled_H, our_H),
    ],
    note=f"The new values are {rescaled!r}. "
    f"In any unit ch/(ke) = {exactly(c * h / (k * e), model)}, where Hypothesis 1 asks for 1.",
)

# %% [markdown]
# ### C19. The threshold for persistence
#
# The paper concludes that all three populations persist below a threshold of $\lambda$. But a
# disease can be too weak to persist. Whatever the other values, it dies out if
# $\lambda \lt b\gamma/a$, since $R$ ends up no higher than $a/b$ (C3). At the paper's values it
# cannot invade $E_2$ until $\lambda = 0.015624$.
#
# From there until the predator is lost, at $\lambda = 1.4516$, all three do persist, and we can
# prove it. Let $P = R^p U F$ with $p = 1 + (\gamma + d)/a$.
# Orbits are bounded (C1), and those on the boundary tend to $E_0$, $E_1$,
# $E_2$ or $E_3$ (C6). If $P$ has a positive growth rate at all four, it is an *average Lyapunov
# function*, and by Hofbauer's theorem the boundary repels every positive orbit.
#
# This holds far past the Hopf point, which therefore separates steady from cycling persistence. We
# read the paper's "epidemic" above the threshold as those recurring outbreaks.


# %%
def where_positive(*expressions):
    """The values of λ at which all of these are positive, the rest being the paper's."""
    each = (sp.cancel(exactly(x, model, free=[lam])) > 0 for x in expressions)
    return sp.Intersection(*(sp.solveset(x, lam, sp.Interval.open(0, sp.oo)) for x in each))


P_growth = (1 + (gamma + d) / a) * growth[R] + growth[U] + growth[F]
persistent = where_positive(*(P_growth.subs(E) for E in (E0, E1, E2, E3)))
assert isinstance(persistent, sp.Interval)  # one range, with no gap
lam_in, lam_out = float(persistent.inf), float(persistent.sup)
best_growth = growth[U].subs(E1).subs(lam, b * gamma / (a + slack))
same_window = sp.sympify(persistent == where_positive(*E_star.values()))

# %%
card.claim(
    "C19",
    "All three populations persist whenever the force of infection is below a threshold.",
    printed=[
        sign("with λ < bγ/a, the disease can grow among prey at capacity", best_growth, ">="),
        fact(
            "at the paper's values it can invade at λ = 0.01",
            exactly(mu1.subs(lam, 0.01), model) > 0,
        ),
    ],
    mended=[
        fact("at those values, the boundary repels wherever E* exists", same_window),
        fact("the first Hopf point lies inside that range", lam_in < zeros_of_H[0] < lam_out),
    ],
    note=f"All three persist for {lam_in:.5g} < λ < {lam_out:.5g}.",
)

# %% [markdown]
# ### C20. Local stability under Hypothesis 1
#
# Before Theorem 1, the paper gives the Jacobian, its form (12) at $E^{\ast}$, and says that
# Hypothesis 1 meets the Routh–Hurwitz conditions. So the theorem's premise, local stability, comes
# free.

# %%
printed_V = [
    [a - 2 * b * R - c * F - lam * U, -lam * R, -c * R],
    [lam * U, lam * R - k * F - gamma, -k * U],
    [e * F, h * F, -d + e * R - 2 * f * F + h * U],
]
printed_12 = sp.Matrix([[-b * R, -lam * R, -c * R], [lam * U, 0, -k * U], [e * F, h * F, -f * F]])
card.claim(
    "C20",
    "If e/c = h/k (Hypothesis 1), any coexistence equilibrium is locally stable.",
    printed=[
        identity("the Jacobian", printed_V, V),
        identity("its form (12) at E*", printed_12.subs(centre), V.subs(centred).subs(centre)),
        *(
            sign(f"{name} > 0", x.subs(hypothesis_1))
            for name, x in [("d₁", d1), ("d₃", d3), ("H", H)]
        ),
    ],
)

# %% [markdown]
# ### C21. Does local stability imply global stability?
#
# The summary says so with no condition, and so does the wording of Theorem 1. The text around the
# theorem does invoke Hypothesis 1, and it cannot be dropped. The values below (ours, with
# $e \le c$ and $h \le k$) lie just short of a *subcritical* Hopf point. We run two starts
# (*derived here*).

# %%
two_fates = model.with_params(a=22, b=2, c=36, d=2, e=1, f=2, h=2, k=2, gamma=1, lam=1.95)
close_run = ee.simulate(two_fates, np.linspace(0, 60, 6001), beside(coexistence(two_fates), 0.5))
wide_run = ee.simulate(two_fates, np.linspace(0, 60, 6001), {"R": 5, "U": 5, "F": 5})
fig, axes = ee.figure(1, 2, size=(9.6, 3.5))
for ax, run, title in zip(axes, [close_run, wide_run], ["close to E*", "(5, 5, 5)"], strict=True):
    ee.plot(run, ax=ax)
    ax.set_title(f"From {title}")
assert swing(close_run, 50, 60) < swing(close_run, 0, 10) / 3 and swing(wide_run, 40, 60) > 9
fig

# %% [markdown]
# A small disturbance dies away. A large one leads to outbreaks that never end.

# %%
locally_stable = {"E* is locally stable": exists(E_star, two_fates) & is_stable(two_fates)}
outer_cycle = ee.limit_cycle(two_fates, wide_run.final)
(next_point,) = ee.bifurcations(two_fates, "lam", (1.9, 2.1)).points
card.claim(
    "C21",
    "Local stability of the coexistence equilibrium is enough for its global stability.",
    printed=counterexample(
        "no stable cycle competes with E*",
        assumptions(two_fates) | locally_stable,
        not outer_cycle.stable,
    ),
    mended=identity("add Hypothesis 1, and M falls (C10)", M_rate.subs(hypothesis_1), two_squares),
    support=fact(f"the Hopf point at λ = {next_point.value:.4g} is subcritical", next_point.l1 > 0),
    note=f"The competing cycle has period {outer_cycle.period:.3g}.",
)

# %% [markdown]
# ### C22. Is every zero of H a Hopf bifurcation?
#
# Theorem 2 is stated for all values, and its proof asserts that the eigenvalues cross the axis with
# nonzero speed. That speed is $-H'/(2(d_1^2 + d_2))$, where a prime is $d/d\lambda$. It vanishes
# if $H$ only touches zero.
#
# This happens at the paper's own values once $h$ is lowered to about 0.0037. There $H$ has a double
# zero, and $E^{\ast}$ is stable on both sides of it. The case is exceptional, and the theorem needs
# only the added condition $H' \ne 0$.

# %%
H_of_lam_h = sp.cancel(exactly(H.subs(E_star), model, free=[lam, h]))
double_zero = sp.nsolve([H_of_lam_h, H_of_lam_h.diff(lam)], [lam, h], [0.04, 0.004], prec=30)
lam_touch, h_touch = map(float, double_zero)
touching = model.with_params(lam=lam_touch, h=h_touch)
either_side = [is_stable(touching.with_params(lam=lam_touch * x)) for x in (0.999, 1.001)]
zero_of_H = {"E* exists": exists(E_star, touching)}
zero_of_H["H = 0"] = abs(float(exactly(H.subs(E_star), touching))) < 1e-12

# Differentiate the cubic along a root μ = iω, where d₂ = ω². The q's are d₁′, d₂′ and d₃′.
p1, omega, q1, q2, q3 = sp.symbols("d1 omega q1 q2 q3", real=True)
root_speed = -(q1 * mu**2 + q2 * mu + q3) / (3 * mu**2 + 2 * p1 * mu + omega**2)
crossing_speed = sp.re(sp.expand_complex(root_speed.subs(mu, sp.I * omega)))
H_slope = q1 * omega**2 + p1 * q2 - q3

# %%
card.claim(
    "C22",
    "For any values, the coexistence equilibrium has a Hopf bifurcation at every zero of H.",
    printed=counterexample(
        "E* changes stability there",
        assumptions(touching) | zero_of_H,
        either_side[0] != either_side[1],
    ),
    mended=identity(
        "it does if H′ ≠ 0, for the pair crosses at the speed −H′/(2(d₁² + d₂))",
        crossing_speed,
        -H_slope / (2 * (p1**2 + omega**2)),
    ),
    note=f"H touches zero at λ = {lam_touch:.4g} when h = {h_touch:.4g}.",
)

# %% [markdown]
# ### C23. The direction of the crossing
#
# The proof solves (18) for the speed and gets $(LN + KM)/(K^2 + L^2)$. As printed in our copy, this
# lacks a minus sign. The proof needs only that the speed is not zero, but a reader who used the
# formula would put the stable and unstable sides the wrong way round.

# %%
K, L, M, N = -2 * omega**2, 2 * p1 * omega, q3 - q1 * omega**2, q2 * omega  # at β₁ = 0, β₂ = ω
printed_speed = (L * N + K * M) / (K**2 + L**2)
card.claim(
    "C23",
    "At the Hopf point the eigenvalues' real part changes at the rate (LN + KM)/(K² + L²).",
    printed=identity("the rate", printed_speed, crossing_speed),
    mended=identity("the rate with a minus sign", -printed_speed, crossing_speed),
)

# %% [markdown]
# ### C24. Reading stability from the sign of H
#
# The paper reads Table I as stable where $H \gt 0$ and unstable where $H \lt 0$. In general one
# needs $d_3 = A_2 R U F \gt 0$ as well: the saddle in Figure 1 has $H \gt 0$. At the paper's values
# $A_2$ is always positive, so the reading is sound.

# %%
card.claim(
    "C24",
    "At the paper's values, the sign of H alone decides whether coexistence is stable.",
    printed=[sign("d₁ > 0", d1), sign("d₃ > 0 at every λ", exactly(d3, model, free=[lam]))],
    support=fact("H > 0 at the saddle of Figure 1", exactly(H.subs(E_star), bistable) > 0),
)

# %% [markdown]
# ### Small slips
#
# As printed in our copy, and with no effect on any result:
#
# - The region $B$ of Lemma 1 has $=$ for $\le$, and its proof has $h \le K$ for $h \le k$.
# - The brackets in the coordinates of $E_2$ are misplaced.
# - In Theorem 1, $dM/dt \lt 0$ should be $\le 0$, which is why LaSalle's principle is needed.
# - In Theorem 2, $\mu_3 = -d_1$ is true only where $H = 0$, and (18) comes from (13), not (16).
#
# ## Beyond the paper
#
# ### The whole range of the force of infection (derived here)
#
# The paper looks at $\lambda$ from about 0.016 to 0.026. We follow every equilibrium, and the
# cycles, from 0.01 to 2. The cycles' troughs fall off the first three panels, so the fourth shows
# their depth.

# %%
fig, axes = ee.figure(4, 1, size=(9, 10), sharex=True)
ee.plot(diagram, log=True, ax=axes[:3])
(family,) = diagram.cycles
for name, color in ee.colors(model).items():
    axes[3].plot(family.values, np.log10(family.least[name]), color=color, label=model.labels[name])
axes[3].legend(loc="lower left", frameon=False)
axes[0].set_title("Equilibria, and the envelope of the cycles")
axes[2].set_xlabel("")
axes[3].set(title="The troughs", xlabel="force of infection λ", ylabel="log₁₀ least density")
assert np.allclose([p.value for p in diagram.points], [lam_in, *zeros_of_H, lam_out], rtol=1e-7)
assert np.allclose([lam_in, *zeros_of_H, lam_out], [0.015624, 0.024806, 1.4378, 1.4516], rtol=4e-5)
assert family.stable.all() and np.allclose(family.values[[0, -1]], zeros_of_H)
assert family.least["R"].min() < 1e-80
fig

# %% [markdown]
# | Force of infection | What attracts |
# |---|---|
# | below 0.015624 | $E_2$: the disease dies out |
# | 0.015624 to 0.024806 | $E^{\ast}$: steady coexistence |
# | 0.024806 to 1.4378 | a cycle of outbreaks |
# | 1.4378 to 1.4516 | $E^{\ast}$ again, in a sliver too thin to see |
# | above 1.4516 | $E_3$: the predator starves |
#
# One family of stable cycles joins the two Hopf points. Along it the healthy prey fall below
# $10^{-80}$. The equations bring them back, as C19 promises, but no real population would return.
# For an ecologist, persistence ends soon after the first Hopf point.
#
# ### Which assumption rules the cycles out? (derived here)
#
# Now let $h$ vary too, with the other values as in the paper. We already know that there is no
# Hopf point while $h \le ek/c$ (C12). To exclude *every* cycle takes more.
#
# The mean of a positive cycle over one period makes all three growth rates zero, so it is a
# positive equilibrium. Centre $v(R) + v(U) + (k/h) v(F)$ there. Its derivative is a quadratic form
# in $R - R^{\ast}$ and $F - F^{\ast}$, negative definite if
#
# $$
# (ch - ke)^2 \lt 4bfhk.
# $$
#
# Then the function would fall on each turn of the cycle, which is impossible. This widens Theorem
# 1: Hypothesis 1 need not hold exactly, only to within this band.

# %%
form = sp.Matrix([[b, (c - k * e / h) / 2], [(c - k * e / h) / 2, k * f / h]])
offset, band = sp.Matrix([dR, dF]), 4 * b * f * h * k - (c * h - k * e) ** 2
wider_rate = volterra_rate(centre, {R: 1, U: 1, F: k / h}).subs(centred)
assert identity("the derivative", wider_rate, -offset.dot(form * offset))
assert identity("the determinant", form.det(), band / (4 * h**2))
h_low, h_high = sorted(float(root) for root in sp.solve(exactly(band, model, free=[h]), h))
h_hypothesis, h_limit = float(exactly(e * k / c, model)), model.params["k"]
hopf_at_limit = " and ".join(f"{value:.4g}" for value in hopf_values(h_equals_k))
print(
    f"Hypothesis 1 is h = {h_hypothesis:.3g}. No cycle exists for {h_low:.3g} < h < {h_high:.3g}."
)
print(f"At h = k = {h_limit:g} there are Hopf points at λ = {hopf_at_limit}.")

# %% [markdown]
# The map's regions come from the signs of $\mu_1$, $\eta_1$ and $H$. As a separate test, we
# simulate from several starts at each point of a coarse grid, and put a dot wherever one ends on a
# cycle.

# %%
deciders = [exactly(x, model, free=[lam, h]) for x in (mu1, eta1, H.subs(E_star))]
deciding_values = sp.lambdify([lam, h], deciders)


def region(lams, hs):
    """0: bistable, 1: no disease, 2: no predator, 3: E* stable, 4: E* unstable."""
    disease_invades, predator_invades, damped = (x > 0 for x in deciding_values(lams, hs))
    return predator_invades + 2 * disease_invades + (disease_invades & predator_invades & ~damped)


coarse = {"lam": np.geomspace(0.0115, 1.7, 16), "h": np.geomspace(1.3e-4, 0.13, 14)}
coarse_lam, coarse_h = np.meshgrid(*coarse.values(), indexing="ij")
oscillating = np.char.find(ee.regime_map(model, coarse).regimes, "oscillating") >= 0
fine_lam, fine_h = np.meshgrid(np.geomspace(0.01, 2, 900), np.geomspace(1e-4, 0.2, 700))
fine_regions = region(fine_lam, fine_h)


# %%
def draw_regions(ax):
    fills = ["#8c8c8c", "#dedede", "#f6f6f6", "#f3e3a1", "#dcaac8"]
    palette = np.array([[int(fill[i : i + 2], 16) / 255 for i in (1, 3, 5)] for fill in fills])
    ax.pcolormesh(fine_lam, fine_h, palette[fine_regions], rasterized=True)
    ax.set(xscale="log", yscale="log", xlim=(0.01, 2), ylim=(1e-4, 0.2))
    ax.set(xlabel="force of infection λ", ylabel="gain from infected prey h")
    ax.text(0.0125, 0.03, "no disease", rotation=90, ha="center", va="center")
    ax.text(0.0235, 0.0025, "steady\ncoexistence", ha="center", va="center")
    ax.text(0.1, 0.034, "cycles", size=13, ha="center", va="center")
    ax.text(0.2, 3e-4, "no predator", ha="center")
    pointer = {"arrowstyle": "-", "lw": 0.8}
    ax.annotate(
        "no disease or no predator: the start decides",
        (0.015, 1.2e-4),
        (0.022, 1.4e-4),
        arrowprops=pointer,
    )


# %%
fig, ax = ee.figure(size=(9, 6.6))
draw_regions(ax)
ax.axhline(model.params["h"], color="black", ls=":", label="the paper's h")
ax.axhline(h_limit, color="black", ls="--", label="h = k: the paper assumes h is on or below")
ax.axhline(h_hypothesis, color="black", label="Hypothesis 1: no Hopf point on or below")
ax.axhspan(h_low, h_high, fill=False, hatch="//", ec="0.55", lw=0, label="proved free of cycles")
dots = coarse_lam[oscillating], coarse_h[oscillating]
ax.plot(*dots, ".", color="#5c2447", label="a simulation ends on a cycle")
ax.plot(lam_touch, h_touch, "o", color="black", mfc="white", label="H touches zero (C22)")
ax.set_title("Hypothesis 1 rules the cycles out; h ≤ k does not")
fig.legend(loc="outside lower center", ncols=2, frameon=False)
assert (oscillating == (region(coarse_lam, coarse_h) == 4)).all()
assert oscillating[coarse_h <= h_limit].any() and round(h_touch, 4) == 0.0037
assert h_high < h_touch <= fine_h[fine_regions == 4].min() < 1.02 * h_touch
fig

# %% [markdown]
# The dots fall exactly where $H \lt 0$, and that region reaches well below the dashed line. So
# **$h \le k$ does not rule the cycles out**, even with every other value as printed: they occur
# down to $h = 0.0037$. The paper could have taken $h = k$ and told the same story, with a threshold
# of 0.02634.
#
# **Hypothesis 1 does rule them out**, at every $\lambda$, and so does the hatched band around it.
# Below the band, and between it and $h = 0.0037$, we found no cycle, but have not proved that there
# is none.
#
# What drives the cycles, then, is the comparison of $h/k$ with $e/c$. For $E^{\ast}$ to lose its
# stability, an outbreak must turn prey into better food. The predator then booms just as its prey
# collapse.
#
# ## Scorecard

# %%
card
