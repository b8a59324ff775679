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
# prey*.
#
# **The question.** A disease circulates in a prey population. The predator avoids the sick animals,
# and we harvest only those. Do the three populations settle down, and how much harvest does it take
# to be rid of the disease?
#
# **What we found.** The paper's two main results are true: coexistence is globally stable whenever
# it exists, and there are no cycles. The printed proofs do not establish them, but one more term in
# the paper's own Lyapunov function proves both, for all the values that the paper allows. More
# harvest always means fewer infected prey, yet under the paper's assumption $r_2 \gt \beta + q$ it
# never ends the disease. The harvest that does is $q \gt r_2 - \beta + \rho d/\gamma_1$, and on the
# way there, where the assumption no longer holds, harvesting can set off cycles. The invariant
# region is not invariant, and several formulas and conditions need mending.
#
# Our copy was converted by machine and has the figures' captions but not the pictures. A slip "as
# printed in our copy" may be the conversion's. [Back to the start](00_start_here.ipynb).

# %%
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, sign

model = ee.papers.wuhaib
card = Scorecard()

# %% [markdown]
# ## The model
#
# Susceptible prey $S$ catch the disease by contact, and infected prey $I$ recover without immunity.
# The predator $F$ eats only the susceptible, and the harvest takes only the infected.
#
# One feature is unusual, and decides much of what follows. Infected prey breed, with a carrying
# capacity of their own, and their young are born infected. So the disease can keep itself going
# without a single new contact.

# %%
ee.plot_flows(
    model,
    places={"S": (0, 1.9), "I": (3.6, 1.9), "F": (0, 0)},
    flows=[
        ((-2.2, 1.9), "S", "growth\n$r_1S(1 - S/K)$"),
        ((5.8, 1.9), "I", "growth\n$r_2I(1 - I/L)$"),
        ("S", "I", "infection $\\rho SI$"),
        ("I", "S", "recovery $\\beta I$"),
        ("I", (3.6, 0.2), "harvest\n$qI$"),
        ("S", "F", "eaten $\\gamma SF$\ngain $\\gamma_1 SF$"),
        ("F", (-2.0, 0), "death\n$dF$"),
    ],
)

# %% [markdown]
# The paper's system (1) is
#
# $$
# \begin{aligned}
# dS/dt &= r_1 S (1 - S/K) - \rho SI + \beta I - \gamma SF, \cr
# dI/dt &= r_2 I (1 - I/L) + \rho SI - \beta I - qI, \cr
# dF/dt &= \gamma_1 SF - dF.
# \end{aligned}
# $$
#
# It assumes that all parameters are positive, that $\gamma \gt \gamma_1$, and that
# $r_2 \gt \beta + q$: infected prey breed faster than recovery and harvest remove them. We write
#
# $$
# a = r_2 - \beta - q \gt 0
# $$
#
# for that margin. For coexistence the paper adds the condition $\gamma_1\beta \gt \rho d$. It gives
# no values apart from two harvest rates, so ours are chosen to meet all of these.

# %%
ee.parameter_table(model, from_paper=["q"])

# %% [markdown]
# There are five equilibria: nothing alive ($E_0$), healthy prey alone ($E_K$), no predator
# ($\tilde E$), no disease ($\bar E$), and all three together ($E^{\ast}$). Only the last is stable
# here.

# %%
ee.equilibria(model)

# %% [markdown]
# ## Explore
#
# Run the notebook to get the sliders, then try these.
#
# 1. Raise the harvest $q$ to 1.3, close to the most that the paper allows here. The infected prey
#    fall, but persist. Tick *log scale* and go on to 1.8, then 2: only at 2 do they die out.
# 2. Stay at $q = 2$ and raise the predator's death rate $d$ to 1. The disease comes back, although
#    the predator never eats a sick animal. Why? Watch the susceptible prey.
# 3. Reset, and raise the contact rate $\rho$ to 1. The susceptible prey end where they did before,
#    and it is the predator that pays.

# %%
panel = ee.explore(model, 40, sliders=["q", "rho", "beta", "d"], phase=["S", "I"])
panel

# %% [markdown]
# ## Figures
#
# First a little algebra, taken from the model's own equations. At $E^{\ast}$ the predator's
# equation fixes $S$, then the infected prey's fixes $I$, and the first equation gives $F$.

# %%
S, I, F = states = sp.symbols("S I F")
r1, r2, K, L, rho, beta, q = sp.symbols("r1 r2 K L rho beta q")
gamma, gamma1, d, a = sp.symbols("gamma gamma1 d a")
dS, dI, dF = rates = sp.Matrix([model.equations[x.name] for x in states])
(E_star,) = sp.solve([dS, sp.cancel(dI / I), sp.cancel(dF / F)], states, dict=True)
assumed = {r2: beta + q + a}  # with a > 0, this says that r2 > β + q


def exactly(expression, case):
    """An expression at a model's values, in exact fractions."""
    values = {sp.Symbol(name): sp.Rational(str(value)) for name, value in case.params.items()}
    return expression.subs(values)


def assumptions(case):
    """Whether a model meets each of the paper's assumptions."""
    conditions = {"r₂ > β + q": r2 > beta + q, "γ > γ₁": gamma > gamma1}
    conditions["γ₁β > ρd"] = gamma1 * beta > rho * d
    return {name: exactly(condition, case) for name, condition in conditions.items()}


# %% [markdown]
# The paper's eight figures come with an ordering of $\rho$ and $\beta$, a harvest that is low,
# high, 0.1 or 0.5, and a trend in the infected prey. So we can illustrate them, but not reproduce
# them. All eight of ours share one start, and every value but these three.

# %%
captions = {  # figure: what the paper says of it, its trend, then our ρ, β and q
    1: ("ρ = β large, low harvest", "rise", 0.6, 0.6, 0.1),
    2: ("ρ = β large, high harvest", "fall", 0.6, 0.6, 1.3),
    3: ("ρ = β small, low harvest", "rise", 0.1, 0.1, 0.1),
    4: ("ρ = β small, high harvest", "fall", 0.1, 0.1, 1.3),
    5: ("ρ > β, q = 0.1", "rise", 0.5, 0.4, 0.1),
    6: ("ρ > β, q = 0.5", "rise", 0.5, 0.4, 0.5),
    7: ("β > ρ, q = 0.5", "fall", 0.2, 1.4, 0.5),
    8: ("β > ρ, q = 0.1", "fall", 0.2, 1.4, 0.1),
}
cases = {n: model.with_params(rho=c[2], beta=c[3], q=c[4]) for n, c in captions.items()}
runs = {n: ee.simulate(case, 20) for n, case in cases.items()}
levels = {n: float(exactly(E_star[I], case)) for n, case in cases.items()}
assert all(all(assumptions(case).values()) for case in cases.values())
assert all(exactly(E_star[F], case) > 0 for case in cases.values())  # all three survive


# %%
def follows_caption(n):
    """Whether the infected prey stay on the caption's side of their start, and settle at I*."""
    infected = runs[n]["I"]
    change = (infected[1:] - infected[0]) * {"rise": 1, "fall": -1}[captions[n][1]]
    return bool((change > 0).all() and abs(infected[-1] - levels[n]) < 1e-3)


def draw_figures(*figure_numbers):
    fig, axes = ee.figure(2, 2, sharex=True, sharey=True)
    for n, ax in zip(figure_numbers, axes.flat, strict=True):
        setting, trend, *values = captions[n]
        ax.axhline(model.initial["I"], color="0.4", ls=":", lw=1, label="infected at the start")
        ee.plot(runs[n], ax=ax)
        ours = "ρ = {}, β = {}, q = {}".format(*values)
        ax.set_title(f"Figure {n}: {setting}\ninfected {trend} ({ours})", fontsize=10)
        ax.label_outer()
    return fig


# %% [markdown]
# ### Figures 1 to 4 (illustrated)
#
# With equal contact and recovery rates, large or small, the captions say that the infected prey
# increase under a low harvest and decrease under a high one.

# %%
assert follows_caption(1) and follows_caption(2) and follows_caption(3) and follows_caption(4)
assert np.allclose([levels[n] for n in (1, 2, 3, 4)], [1.75, 0.55, 1.875, 0.675])
draw_figures(1, 2, 3, 4)

# %% [markdown]
# They do. From 1, the infected prey rise to 1.75 and 1.875 on the left, and fall to 0.55 and 0.675
# on the right. But they fall to a new level, and not to zero.
#
# ### Figures 5 to 8 (illustrated)
#
# Now the infected prey should increase at both harvests when contact outweighs recovery, and
# decrease at both when recovery outweighs contact.

# %%
assert follows_caption(5) and follows_caption(6) and follows_caption(7) and follows_caption(8)
assert np.allclose([levels[n] for n in (5, 6, 7, 8)], [1.875, 1.475, 0.25, 0.65])
assert np.allclose([run.final["S"] for run in runs.values()], 0.75, atol=1e-3)
draw_figures(5, 6, 7, 8)

# %% [markdown]
# Again the trends are the captions', and in each row the larger harvest leaves fewer infected. In
# all eight the susceptible prey end at $d/\gamma_1 = 0.75$, the density at which the predator just
# breaks even. So while the predator is there, harvesting the sick brings no lasting gain in healthy
# prey.
#
# ### The harvest that ends the disease (derived here)
#
# A rare infection grows at the rate $r_2 - \beta - q + \rho S$. The predator holds $S$ at
# $d/\gamma_1$, so the rate turns negative when the harvest passes
#
# $$
# q_c = r_2 - \beta + \rho d/\gamma_1 .
# $$
#
# With no predator the healthy prey reach $K$, and a rare infection fades only past
# $r_2 - \beta + \rho K$. (If $\beta \gt \rho K$, an established one can outlast even that.) Both
# harvests lie beyond $r_2 - \beta$, the most that the paper's assumption allows.

# %%
q_c = r2 - beta + rho * d / gamma1
marks = [float(exactly(x, model)) for x in (r2 - beta, q_c, r2 - beta + rho * K)]
harvests = {"q": np.linspace(0.01, 5, 250)}
hunted = ee.sweep(model, harvests, 3000)
unhunted = ee.sweep(model, harvests, 3000, initial={"F": 0})
courses = {value: ee.simulate(model.with_params(q=value), 80) for value in (1.3, 1.8, 2.0)}

assert np.allclose(marks, [1.4, 1.85, 4.4])
assert ((hunted["I"] > 1e-6) == (harvests["q"] < marks[1])).all()
assert ((unhunted["I"] > 1e-6) == (harvests["q"] < marks[2])).all()
entrenched = model.with_params(L=400, rho=0.1, beta=1.45, q=1.1)  # β > ρK
assert exactly(q > r2 - beta + rho * K, entrenched)
assert ee.simulate(entrenched, 2000, {"S": 8, "I": 20, "F": 0}).final["I"] > 100
assert courses[1.8].final["I"] > 0.04 and courses[2.0].final["I"] < 1e-5

# %%
infected_color = ee.colors(model)["I"]
fig, (left, right) = ee.figure(1, 2, (9.6, 3.8))
left.axvspan(0, marks[0], color="0.9", zorder=0)
left.text(marks[0] / 2, 3.3, "the paper's\nrange", ha="center")
left.plot(harvests["q"], hunted["I"], color=infected_color, label="with the predator")
left.plot(harvests["q"], unhunted["I"], "-.", color=infected_color, label="without")
left.set_xticks([0, 1.4, 1.85, 3, 4.4], ["0", "1.4", "1.85\n$q_c$", "3", "4.4"])
left.set(xlabel="harvest q", ylabel="infected prey I", xlim=(0, 5), ylim=(-0.1, 3.9))
left.set_title("Where the infection settles")
left.legend(frameon=False)
for (value, course), style in zip(courses.items(), (":", "--", "-"), strict=True):
    right.semilogy(course.t, course["I"], style, color=infected_color, label=f"q = {value}")
right.set(xlabel="time t", ylabel="infected prey I", title="Three harvests, with the predator")
right.legend(frameon=False)
fig

# %% [markdown]
# The disease outlasts every harvest in the paper's range, and ends at $q_c = 1.85$. Without the
# predator it would take 4.4. The predator never touches a sick animal, yet does much of the work,
# by keeping down the prey that could be infected. W13 proves the threshold.
#
# ## Claims
#
# The claims come in the paper's order, so W14 to W17 sit beside the ones that they belong with. A
# symbolic check covers all positive values of its symbols.
#
# ### W1. The equilibria without disease
#
# For the disease-free system (2), our copy lists two equilibria: the origin, and
# $\bar S = d/\gamma_1$, $\bar F = (r/\gamma_1)(1 - \bar S/K)$. No $r$ is defined, and we read it as
# $r_1$. The divisor should be $\gamma$, and there is a third equilibrium, the prey alone at $K$.

# %%
E0, E_K = {S: 0, I: 0, F: 0}, {S: K, I: 0, F: 0}
E_bar = {S: d / gamma1, I: 0, F: r1 / gamma * (1 - d / (gamma1 * K))}
disease_free = sp.solve([dS.subs(I, 0), dF], [S, F])
printed_bar = E_bar | {F: r1 / gamma1 * (1 - d / (gamma1 * K))}
card.claim(
    "W1",
    "Without disease there are two equilibria: the origin, and S = d/γ₁, F = (r₁/γ₁)(1 − S/K).",
    printed=[
        identity("the printed point is at rest", rates.subs(printed_bar)),
        identity("the equations have two solutions", len(disease_free), 2),
    ],
    mended=[
        identity("with r₁/γ for r₁/γ₁ it is at rest", rates.subs(E_bar)),
        identity("so are the origin and (K, 0)", [*rates.subs(E0), *rates.subs(E_K)]),
        identity("there are no others", len(disease_free), 3),
    ],
)

# %% [markdown]
# ### W2. How many equilibria
#
# The paper counts three equilibria of the full system: $E_0$, $\tilde E$ and $E^{\ast}$. But an
# equilibrium without disease is also one of the full system, which adds $E_K$ and, when
# $d/\gamma_1 \lt K$, $\bar E$. These two are the states that disease control aims for.
#
# The list is then complete. With $I = 0$ we have the three of W1. With $I \gt 0$, recovery forces
# $S \gt 0$, which leaves $E^{\ast}$ and $\tilde E$; W4 shows that there is only one $\tilde E$.

# %%
found = ee.equilibria(model)
card.claim(
    "W2",
    "The full system has three equilibria: extinction, no predator, and coexistence.",
    printed=counterexample("there are three at our values", assumptions(model), len(found) == 3),
    mended=[
        identity("the two disease-free points are at rest", [*rates.subs(E_K), *rates.subs(E_bar)]),
        sign("S = 0 with I > 0 is never at rest", dS.subs(S, 0)),
        fact("an exact search at our values finds five", found.complete and len(found) == 5),
    ],
)

# %% [markdown]
# ### W3. The formulas for the equilibria with disease
#
# The paper gives $E^{\ast}$ in closed form, and $\tilde E$ as a pair of equations, each of which
# gives one coordinate in terms of the other. All are right. The formula for $\tilde I$ divides by
# $\rho\tilde S - \beta$, so it says nothing in the one case $\beta = \rho K$, where $\tilde S = K$.

# %%
S_star = d / gamma1
I_star = L / r2 * (r2 + rho * S_star - (beta + q))
F_star = (r1 - r1 * S_star / K - rho * I_star + beta * I_star / S_star) / gamma
S_tilde = (beta + q - r2 * (1 - I / L)) / rho
I_tilde = r1 * S / (rho * S - beta) * (1 - S / K)
card.claim(
    "W3",
    "The printed formulas give the predator-free equilibrium and the coexistence equilibrium E*.",
    printed=[
        identity("the formula for S without predators makes dI/dt zero", dI.subs(S, S_tilde)),
        identity("the formula for I there makes dS/dt zero", dS.subs({I: I_tilde, F: 0})),
        identity(
            "S*, I* and F* are as printed", [S_star, I_star, F_star], [*map(E_star.get, states)]
        ),
    ],
)

# %% [markdown]
# ### W4. When all three coexist
#
# The paper attaches the condition $\gamma_1\beta \gt \rho d$ to $E^{\ast}$. Since $S^{\ast}$ and
# $I^{\ast}$ are always positive, the question is the sign of $F^{\ast}$. Let the infected prey sit
# at their balance $I = (L/r_2)(a + \rho S)$, and ask how fast $S$ grows with no predator:
#
# $$
# g(S) = r_1 S (1 - S/K) + (L/r_2)(\beta - \rho S)(a + \rho S).
# $$
#
# This parabola opens downwards and has $g(0) \gt 0$. So it has exactly one positive root,
# $\tilde S$, and $\tilde E$ always exists. The predator lives on the surplus,
# $\gamma S^{\ast} F^{\ast} = g(S^{\ast})$. Hence **$E^{\ast}$ exists exactly when
# $d/\gamma_1 \lt \tilde S$**: when the prey, left alone, are dense enough to feed a predator.
#
# The printed condition makes only the second term of $g(S^{\ast})$ positive. It is neither
# sufficient nor necessary, but suffices together with $d/\gamma_1 \le K$.

# %%
g = dS.subs({F: 0, I: sp.solve(dI / I, I)[0]}).subs(assumed)
starved, contagious = model.with_params(rho=0.05, d=4), model.with_params(rho=1)
room, excess = sp.symbols("room excess")
both_conditions = {K: S_star + room, beta: rho * S_star + excess}
F_under_both = E_star[F].subs(assumed).subs(both_conditions)
needless = (gamma1 * beta < rho * d) & (E_star[F] > 0) & (r2 > beta + q)

# %%
card.claim(
    "W4",
    "All three populations have a positive equilibrium E* when γ₁β > ρd.",
    printed=counterexample(
        "F* > 0 at ρ = 0.05, d = 4", assumptions(starved), exactly(E_star[F], starved) > 0
    ),
    mended=[
        sign("S* and I* are positive", sp.Min(E_star[S], sp.factor(E_star[I].subs(assumed)))),
        identity("γS*F* = g(S*)", gamma * S_star * E_star[F].subs(assumed), g.subs(S, S_star)),
        sign("g(0) > 0", g.subs(S, 0)),
        sign("g is concave, so F* > 0 exactly below its one positive root", g.diff(S, 2), "<"),
        sign("γ₁β > ρd suffices if also d/γ₁ ≤ K", F_under_both, nonnegative=[room]),
    ],
    support=fact("at ρ = 1, E* exists although γ₁β < ρd", exactly(needless, contagious)),
)

# %% [markdown]
# ### W5. The Jacobian
#
# As printed in our copy, the entry $A_{11}$ ends in $+\gamma F$. Predation lowers the prey's
# growth, so it should be $-\gamma F$. The slip goes no further: the later formulas use the right
# sign.

# %%
J = rates.jacobian(states)
printed_J = sp.Matrix(
    [
        [r1 * (1 - 2 * S / K) - rho * I + gamma * F, -rho * S + beta, -gamma * S],
        [rho * I, r2 * (1 - 2 * I / L) + rho * S - beta - q, 0],
        [gamma1 * F, 0, gamma1 * S - d],
    ]
)
card.claim(
    "W5",
    "The Jacobian has the printed entries, with A₁₁ = r₁(1 − 2S/K) − ρI + γF.",
    printed=identity("the nine entries", printed_J, J),
    mended=identity("the nine, with −γF in A₁₁", printed_J - sp.diag(2 * gamma * F, 0, 0), J),
)

# %% [markdown]
# ### W6. The eigenvalues at extinction and without the predator
#
# At $E_0$ the paper finds $r_1$, $r_2 - \beta - q$ and $-d$. At $\tilde E$ it finds
# $\gamma_1\tilde S - d$ and a pair $(T \pm \sqrt D)/2$, with $T$ and $D$ as in the cell. We compare
# characteristic polynomials. The first eigenvalue at $\tilde E$ is positive exactly when $E^{\ast}$
# exists (W4).

# %%
z = sp.Symbol("z")
characteristic = (z * sp.eye(3) - J).det(method="berkowitz")
slope = r1 * (1 - 2 * S / K)
T = slope - I * (rho + r2 / L)
D = T**2 + 4 * rho * I * (r2 / (rho * L) * (slope - rho * I) - rho * S + beta)
printed_at_E0 = (z - r1) * (z - (r2 - beta - q)) * (z + d)
printed_at_tilde = (z - (gamma1 * S - d)) * ((z - T / 2) ** 2 - D / 4)
mismatch = (characteristic - printed_at_tilde).subs({F: 0, S: S_tilde})
card.claim(
    "W6",
    "Extinction is unstable, and the eigenvalues there and without the predator are as printed.",
    printed=[
        identity("the eigenvalues at E₀", characteristic.subs(E0), printed_at_E0),
        sign("one of them is positive", J[0, 0].subs(E0)),
        identity("the eigenvalues without the predator", mismatch),
    ],
)

# %% [markdown]
# ### W7. Coexistence is locally stable
#
# The eigenvalues at $E^{\ast}$ solve $z^3 + Az^2 + Bz + C = 0$, and by the Routh–Hurwitz test they
# all have negative real parts if $A \gt 0$, $C \gt 0$ and $AB \gt C$. The paper states the last
# without proof. It is not obvious, for $B$ has a term of either sign. With everything at
# $E^{\ast}$, put
#
# $$
# P = r_1 S/K + \beta I/S, \qquad Q = a + \rho S, \qquad G = \gamma\gamma_1 SF .
# $$
#
# The printed coefficients are $A = P + Q$, $B = \Delta + G$ and $C = QG$, where
# $\Delta = PQ + (\rho S - \beta)\rho I$. Multiply out $PQ$, and the negative term cancels:
#
# $$
# \Delta = r_1 SQ/K + a\beta I/S + \rho^2 SI \gt 0, \qquad AB - C = A\Delta + PG \gt 0 .
# $$
#
# This is where the assumption $a \gt 0$ does its work.

# %%
P, Q, G = r1 * S / K + beta * I / S, r2 + rho * S - (beta + q), gamma * gamma1 * S * F
A, B, C = P + Q, P * Q + G + (rho * S - beta) * rho * I, Q * G
cubic = z**3 + A * z**2 + B * z + C
card.claim(
    "W7",
    "The printed A, B and C are right and AB > C, so E* is locally stable whenever it exists.",
    printed=[
        identity("the characteristic polynomial at E*", (characteristic - cubic).subs(E_star)),
        sign("A > 0", A.subs(assumed)),
        sign("C > 0", C.subs(assumed)),
        sign("AB − C > 0 for all positive S*, I* and F*", (A * B - C).subs(assumed)),
    ],
)

# %% [markdown]
# ### W14. The printed proof of global stability
#
# Lemma 1 says that $E^{\ast}$ is globally stable. It is, but let us first see where the printed
# proof stops, because the repair grows out of it.
#
# A *Lyapunov function* is like a height in a bowl: zero at the equilibrium, positive elsewhere, and
# never rising along a solution. The usual building block is
#
# $$
# h(x) = x - 1 - \ln x ,
# $$
#
# which is zero at $x = 1$, positive elsewhere, and tends to infinity as $x \to 0$ or
# $x \to \infty$. Write $u = S/S^{\ast}$ and $v = I/I^{\ast}$. The paper's function is
#
# $$
# V_0 = S^{\ast} h(u) + I^{\ast} h(v) + (\gamma/\gamma_1) F^{\ast} h(F/F^{\ast}).
# $$
#
# Along a solution, the first part changes at the rate $(S - S^{\ast})\dot S/S$, and the others
# likewise. What infection and predation take from one part they add to another, and there remains
#
# $$
# \dot V_0 = -\frac{r_1}{K}(S - S^{\ast})^2 - \frac{r_2}{L}(I - I^{\ast})^2
# +\beta I^{\ast}\left(1 - \frac1u\right)(v - u).
# $$
#
# Our copy has this with a plus before the first term, and calls it negative if
# $I^{\ast}S \gt S^{\ast}I$, that is, if $u \gt v$. The sign is a small slip, but two gaps are real.
# The condition is on the state, so a solution need not keep to it. And it is not enough: the last
# term, which comes from recovery, is positive whenever $v \lt u \lt 1$, and can outweigh the rest.
#
# We set up the functions round any equilibrium $(S_e, I_e, F_e)$ with both kinds of prey, since W11
# needs a second one. Solving the prey's equations there for $K$ and $L$, and the predator's for
# $d$, tells SymPy that it is at rest. $V$ is the repaired function, which W8 explains.

# %%
S_e, I_e, F_e = sp.symbols("S_e I_e F_e")
centre = {S: S_e, I: I_e, F: F_e}
(prey_at_rest,) = sp.solve([dS.subs(centre), dI.subs(centre)], [K, L], dict=True)
all_at_rest = prey_at_rest | {d: sp.solve(dF.subs(centre), d)[0]}
u, v = S / S_e, I / I_e


def h(x):
    return x - 1 - sp.log(x)


def rate_of(function):
    """How fast a function of S, I and F changes along a solution, by the chain rule."""
    return sum(function.diff(x) * rate for x, rate in zip(states, rates, strict=True))


V0 = S_e * h(u) + I_e * h(v) + gamma / gamma1 * F_e * h(F / F_e)
V = V0 + beta * I_e / (rho * S_e) * h(1 / v)

# %% [markdown]
# For a counterexample, take fast recovery and much room for infected prey. Then
# $(S^{\ast}, I^{\ast}) = (0.75, 13)$, and $V_0$ rises at $(S, I) = (0.7, 11)$.

# %%
recovering = model.with_params(beta=1.8, rho=0.04, L=200)
around_E_star = {centre[x]: exactly(E_star[x], recovering) for x in states}
dV0, dV = (sp.cancel(exactly(rate_of(f), recovering).subs(around_E_star)) for f in (V0, V))
spot = {S: sp.Rational(7, 10), I: 11}
assert (around_E_star[S_e], around_E_star[I_e]) == (sp.Rational(3, 4), 13)

S_square, I_square = r1 / K * (S - S_e) ** 2, r2 / L * (I - I_e) ** 2
recovery_term = -beta * (I_e / S_e - I / S) * (S - S_e)
N = S_square + I_square + beta * I_e * (u - v) ** 2 / (u * v)
N += a * beta * I_e / (rho * S_e) * (v - 1) ** 2 / v


def vanishes(what, expression, at_rest=all_at_rest):
    """Check that an expression is zero, given that the centre is an equilibrium."""
    return identity(what, expression.subs(at_rest).subs(assumed))


# %%
at_spot = {
    "F* > 0": around_E_star[F_e] > 0,
    "I*S > S*I": (u > v).subs(around_E_star | spot),
}
card.claim(
    "W14",
    "The paper's Lyapunov function has the printed derivative, and falls wherever I*S > S*I.",
    printed=[
        vanishes("the derivative", rate_of(V0) - (S_square - I_square + recovery_term)),
        counterexample(
            "it falls at S = 0.7, I = 11", assumptions(recovering) | at_spot, dV0.subs(spot) < 0
        ),
    ],
    mended=[
        vanishes("with −r₁/K for r₁/K", rate_of(V0) - (-S_square - I_square + recovery_term)),
        vanishes("with one more term in the function, the derivative is −N", rate_of(V) + N),
        sign("N ≥ 0 everywhere", N, ">="),
    ],
    note="N is written out in W8.",
)

# %% [markdown]
# ### W8. Coexistence is globally stable
#
# **Lemma 1, in full.** If $r_2 \gt \beta + q$ and $E^{\ast}$ exists (W4), every solution that
# starts with all three populations present tends to $E^{\ast}$. The proof that follows is derived
# here.
#
# **Step 1: find a partner for the bad term.** The trouble in $\dot V_0$ was
# $\beta I^{\ast}(1 - 1/u)(v - u)$. Its mirror image, with $u$ and $v$ exchanged, would complete a
# square:
#
# $$
# \left(1 - \frac1u\right)(v - u) + \left(1 - \frac1v\right)(u - v) = -\frac{(u - v)^2}{uv}.
# $$
#
# The infected prey's equation has the factor $u - v$ in it. As
# $r_2 I^{\ast}/L = a + \rho S^{\ast}$, it can be written
#
# $$
# \dot I/I = \rho S^{\ast}(u - v) - a(v - 1).
# $$
#
# So we want a function whose rate of change is $(1 - 1/v)\dot I/I$, and
# $h(1/v) = 1/v - 1 + \ln v$ is one. Add it with the weight that makes the two terms match:
#
# $$
# V = V_0 + \frac{\beta I^{\ast}}{\rho S^{\ast}} h(1/v).
# $$
#
# **Step 2: $V$ never rises.** Collecting terms gives $\dot V = -N$, where
#
# $$
# N = \frac{r_1}{K}(S - S^{\ast})^2 + \frac{r_2}{L}(I - I^{\ast})^2
# +\beta I^{\ast}\frac{(u - v)^2}{uv} + a\frac{\beta I^{\ast}}{\rho S^{\ast}}\frac{(v - 1)^2}{v}.
# $$
#
# Each term is a square with a positive weight. The last weight is positive because $a \gt 0$, which
# is the paper's own assumption.

# %%
mirror = (1 - 1 / v) * (rho * S_e * (u - v) - a * (v - 1))
never_rises = [
    vanishes("step 1: the rate of change of h(1/v)", rate_of(h(1 / v)) - mirror),
    vanishes("step 2: dV/dt = −N", rate_of(V) + N),
    sign("step 2: N is at least its first two squares", N - S_square - I_square, ">="),
]

# %% [markdown]
# **Step 3: $V$ is a bowl with infinitely high walls.** It is a sum of four copies of $h$ with
# positive weights, so it is zero at $E^{\ast}$ and positive elsewhere. If any population tends to
# zero or to infinity, its own $h$ tends to infinity, and no other term can offset that. (Such a
# function is called *proper*.) A solution cannot climb above its starting height, so it stays for
# ever in a closed, bounded set, clear of the faces $S = 0$, $I = 0$ and $F = 0$.

# %%
y = sp.Symbol("y", positive=True)
walls = [sp.limit(h(y), y, end) for end in (0, sp.oo)]
heights = sp.symbols("h1:5")
parts = [h(u), h(v), h(F / F_e), h(1 / v)]
weights = [S_e, I_e, gamma / gamma1 * F_e, beta * I_e / (rho * S_e)]
is_a_bowl = [
    identity("step 3: h(1) = h′(1) = 0", [h(y).subs(y, 1), h(y).diff(y).subs(y, 1)]),
    sign("step 3: h″ > 0, so h is positive elsewhere", h(y).diff(y, 2)),
    fact("step 3: h tends to infinity at both ends", sp.And(*(sp.Eq(w, sp.oo) for w in walls))),
    identity("step 3: V is a weighted sum of four h", V, sp.Matrix(weights).dot(parts)),
    sign("step 3: the weights are positive", sp.Matrix(weights).dot(heights)),
]

# %% [markdown]
# **Step 4: the only place to stop is $E^{\ast}$.** $N$ does not contain $F$, so $\dot V = 0$ on the
# whole line $S = S^{\ast}$, $I = I^{\ast}$, and nowhere else. *LaSalle's principle* deals with
# this: a solution trapped as in step 3 approaches the set of those solutions that stay in
# $\dot V = 0$ for all time. On the line,
#
# $$
# \dot S = -\gamma S^{\ast}(F - F^{\ast}),
# $$
#
# so a solution leaves it at once unless $F = F^{\ast}$. Only $E^{\ast}$ stays, and so every
# solution tends to it. One that starts low in the bowl also stays low, so $E^{\ast}$ is stable too.
# ∎
#
# All three must be present at the start: a missing predator or disease never appears.

# %%
on_the_line = dS.subs({S: S_e, I: I_e}) + gamma * S_e * (F - F_e)
card.claim(
    "W8",
    "Lemma 1: when E* exists, it attracts every solution that starts with all three present.",
    printed=[
        *never_rises,
        *is_a_bowl,
        vanishes("step 4: where N = 0, dS/dt = −γS*(F − F*)", on_the_line),
    ],
    note="The proof is ours, by LaSalle's principle. It uses r₂ > β + q, but not γ₁β > ρd.",
)

# %% [markdown]
# Neither $\dot V_0$ nor $\dot V$ depends on $F$, so we can map both over the prey's plane, at the
# values of the counterexample in W14 (*derived here*).

# %%
plane = np.meshgrid(np.linspace(0.1, 1.6, 200), np.linspace(1, 26, 200))
climbs = [sp.lambdify((S, I), rate)(*plane) for rate in (dV0, dV)]
assert climbs[0].max() > 0.5 and climbs[1].max() < 0

fig, axes = ee.figure(1, 2, (9.6, 4.0), sharey=True)
bands = [-30, -10, -3, -1, -0.3, 0, 0.3, 1, 3]
shades = ["0.6", "0.68", "0.76", "0.83", "0.89", "0.95", "#f3d9e8", "#e2abca", "#cc79a7", "#96497a"]
titles = ["The paper's $V_0$ rises in the pink wedges", "The repaired $V$ rises nowhere"]
for ax, climb, title in zip(axes, climbs, titles, strict=True):
    filled = ax.contourf(*plane, climb, bands, colors=shades, extend="both")
    ax.axline((0.75, 13), slope=13 / 0.75, color="k", ls="--", lw=0.8, label="I*S = S*I")
    ax.plot(0.75, 13, "ko", ms=5, label="E*")
    ax.plot(0.7, 11, "kx", ms=5, label="the counterexample")
    ax.set(xlabel="susceptible prey S", title=title, xlim=(0.1, 1.6), ylim=(1, 26))
axes[0].set_ylabel("infected prey I")
fig.colorbar(filled, ax=axes, label="rate of change along a solution", format="%g")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
fig

# %% [markdown]
# The paper's condition is the region below the dashed line, and one of the two wedges lies inside
# it. The extra term removes both.
#
# ### W15. The four cases
#
# To find an invariant region, the paper takes four cases, in which $S$ is at or below $K$ and $I$
# is at or below $L$. It gives each a point and a condition, and places $E^{\ast}$ in the
# intersection of all four.
#
# Read literally, the cases exclude one another, and so do their conditions. Case (iii) needs
# $(\beta + q)/\rho = d/\gamma_1$, and case (iv) needs $d/\gamma_1 \lt \beta/\rho$. Also, the point
# of case (i) is never at rest under its own condition $\beta \gt \rho K$.

# %%
iv_under_iii = (gamma1 * beta - rho * d).subs(d, gamma1 * (beta + q) / rho)
dI_in_case_i = dI.subs({S: K, I: L}).subs(beta, rho * K + excess)
card.claim(
    "W15",
    "Where the conditions of its four cases hold, E* lies in the intersection of the four.",
    impossible=[
        sign("under the condition of case (iii), γ₁β − ρd is negative", iv_under_iii, "<"),
        sign("under the condition of case (i), dI/dt < 0 at S = K, I = L", dI_in_case_i, "<"),
    ],
)

# %% [markdown]
# ### W9. The invariant region
#
# The natural reading is that solutions stay in the four cases taken together, the box $S \le K$,
# $I \le L$. But the capacities limit only births, and recovery and infection carry prey past them.
# On the two walls of the box,
#
# $$
# \dot S = (\beta - \rho K) I - \gamma KF \quad (S = K), \qquad
# \dot I = L(\rho S - \beta - q) \quad (I = L).
# $$
#
# So the box holds its solutions exactly when $\beta \le \rho K \le \beta + q$, and the paper's
# condition $\beta \gt \rho K$ makes the first wall leak. Even $E^{\ast}$ can lie outside, as below,
# and then by W8 every solution with all three present leaves for good. A box that always works is
# $S \le M$, $I \le (L/r_2)(a + \rho M)$, for any $M \ge \max(K, \beta/\rho)$.

# %%
leaky = model.with_params(rho=0.05, d=2.2, L=20)
of_the_cases = {"β > ρK": exactly(beta > rho * K, leaky), "F* > 0": exactly(E_star[F] > 0, leaky)}
inside = exactly((E_star[S] <= K) & (E_star[I] <= L), leaky)
M, gap = sp.symbols("M gap")
S_wall = dS.subs(S, K + room).subs(rho, (beta + gap) / (K + room))  # M = K + room, ρM = β + gap
I_wall = (dI / I).subs(I, L / r2 * (a + rho * M)).subs(assumed).subs(M, S + room)
box_walls = [(beta - rho * K) * I - gamma * K * F, L * (rho * S - beta - q)]
card.claim(
    "W9",
    "Solutions, and E* with them, stay in a region within S ≤ K and I ≤ L.",
    printed=counterexample(
        "E* is inside at ρ = 0.05, d = 2.2, L = 20", assumptions(leaky) | of_the_cases, inside
    ),
    support=[
        identity("the rates on the two walls", [dS.subs(S, K), dI.subs(I, L)], box_walls),
        sign("the larger box holds S", S_wall, "<=", nonnegative=[room, gap, I, F]),
        sign("the larger box holds I", I_wall, "<=", nonnegative=[room, S]),
    ],
)

# %% [markdown]
# ### W16. Solutions are positive and bounded
#
# This is Lemma 2. For positivity, which the paper does not argue: $I$ and $F$ are factors of their
# own equations, so they never reach zero, and at $S = 0$ recovery pushes $S$ up.
#
# For a bound, follow the paper. Take the total $w = S + I + F$ and any $0 \lt \mu \lt d$. Infection
# and recovery cancel, and predation, harvest and death only subtract. What is left of
# $\dot w + \mu w$ is two parabolas, whose peaks add up to
#
# $$
# v_{\max} = \frac{K(r_1 + \mu)^2}{4r_1} + \frac{L(r_2 + \mu)^2}{4r_2}.
# $$
#
# So $w$ falls whenever it is above $v_{\max}/\mu$. None of this needs $r_2 \gt \beta + q$.

# %%
mu, w = sp.Symbol("mu"), S + I + F
S_peak, I_peak = K * (r1 + mu) / (2 * r1), L * (r2 + mu) / (2 * r2)
v_max = K * (r1 + mu) ** 2 / (4 * r1) + L * (r2 + mu) ** 2 / (4 * r2)
slack = r1 / K * (S - S_peak) ** 2 + r2 / L * (I - I_peak) ** 2
slack += q * I + (gamma - gamma1) * S * F + (d - mu) * F
bounded = [
    identity(
        "dw/dt + μw is K(r₁+μ)²/4r₁ + L(r₂+μ)²/4r₂ less a rest", rate_of(w) + mu * w, v_max - slack
    ),
    sign("the rest is never negative", slack.subs({gamma: gamma1 + excess, d: mu + gap}), ">="),
]
card.claim(
    "W16",
    "Lemma 2: solutions stay positive and bounded.",
    printed=[
        identity("dI/dt = 0 at I = 0, and dF/dt = 0 at F = 0", [dI.subs(I, 0), dF.subs(F, 0)]),
        sign("dS/dt ≥ 0 at S = 0", dS.subs(S, 0), ">=", nonnegative=[I, F]),
        *bounded,
    ],
)

# %% [markdown]
# ### W10. The size of the bound
#
# In place of $v_{\max}$, our copy has $v = (K(r_1 + \mu)/2r_1)^2 + (L(r_2 + \mu)/2r_2)^2$. These
# are the squares of the places where the parabolas peak, and not their heights: the factors $r_1/K$
# and $r_2/L$ are missing. The printed bound is safe if $K \ge r_1$ and $L \ge r_2$, but
# fast-growing prey can break it. In the case below, a solution that sits at $E^{\ast}$ is above it
# for ever.

# %%
fast = model.with_params(r1=10, r2=10, K=1, L=1, rho=0.5, beta=0.5, d=0.5, gamma=1.1, gamma1=1)
chosen_mu = {mu: sp.Rational(2, 5)}
total, printed_bound, true_bound = (
    exactly(x.subs(chosen_mu), fast)
    for x in (w.subs(E_star), (S_peak**2 + I_peak**2) / mu, v_max / mu)
)
in_fast = {"μ < d": exactly((mu < d).subs(chosen_mu), fast), "F* > 0": exactly(E_star[F] > 0, fast)}
card.claim(
    "W10",
    "The total population ends below v/μ, where v = (K(r₁+μ)/2r₁)² + (L(r₂+μ)/2r₂)².",
    printed=counterexample(
        "the total at E* is within it", assumptions(fast) | in_fast, total <= printed_bound
    ),
    mended=bounded,
    note=f"The total is {float(total):.3g}, the printed bound {float(printed_bound):.3g}, "
    f"and the mended bound {float(true_bound):.3g}.",
)

# %% [markdown]
# ### W11. There are no cycles
#
# This is Lemma 3. The paper applies Dulac's test in the $(S, I)$ plane, with $F$ held fixed, and
# likewise in the $(S, F)$ plane. Its divergence is right. But the test works only in two
# dimensions, where a closed orbit encloses an area, and a cycle of all three populations lies in
# neither plane. The argument cannot be patched as it stands, for it never uses $r_2 \gt \beta + q$,
# and without that assumption the model does have cycles (see *Beyond the paper*).
#
# The function of W8 gives a proof, derived here. We show that **every solution tends to an
# equilibrium**, which a cycle cannot do. The cases go by who is present at the start. If $I \gt 0$
# then $S$ is positive an instant later (W16), so we may take $S \gt 0$ there.
#
# **Case 1: all three present, and $E^{\ast}$ exists.** This is W8.
#
# **Case 2: all three present, and no $E^{\ast}$.** By W4, $\tilde E$ exists and
# $\tilde S \le d/\gamma_1$. Centre the bowl on it: let $U$ be the three prey terms of $V$, with
# $\tilde S$ and $\tilde I$ in place of $S^{\ast}$ and $I^{\ast}$, and $\tilde N$ the same for $N$.
# The predator's target is now zero, so its term is simply $(\gamma/\gamma_1)F$. Steps 1 and 2 used
# only that the prey are at rest at the centre, so they give
#
# $$
# \frac{d}{dt}\left(U + \frac{\gamma}{\gamma_1}F\right)
# = -\tilde N - \gamma\left(\frac{d}{\gamma_1} - \tilde S\right)F \le 0 .
# $$
#
# This bowl keeps $S$ and $I$ away from zero and all three bounded. It lets $F$ approach zero, where
# the function is still smooth, so LaSalle's principle applies. The derivative vanishes only if
# $S = \tilde S$ and $I = \tilde I$. There $\dot S = -\gamma\tilde SF$, so staying requires $F = 0$.
# Every solution tends to $\tilde E$, even in the borderline case $\tilde S = d/\gamma_1$.
#
# **Case 3: disease, but no predator.** Put $F = 0$ in case 2. Then $\dot U = -\tilde N$, whatever
# the value of $d/\gamma_1$, and the solution tends to $\tilde E$.

# %%
U = V - gamma / gamma1 * F_e * h(F / F_e)
E_tilde_at_rest = {x: value.subs(F_e, 0) for x, value in prey_at_rest.items()}
starvation = gamma * (d / gamma1 - S_e) * F
dU = rate_of(U + gamma / gamma1 * F)
with_disease = [
    fact("case 1: the proof of W8", sp.sympify(card.claims["W8"].verdict == "holds")),
    sign("case 2: g(0) > 0", g.subs(S, 0)),
    sign("case 2: g is concave, so the predator-free point exists", g.diff(S, 2), "<"),
    vanishes("case 2: the derivative", dU + N + starvation, E_tilde_at_rest),
    sign(
        "case 2: without E*, the predator's term never adds to it",
        starvation.subs(d, gamma1 * (S_e + room)),
        ">=",
        nonnegative=[room, F],
    ),
    vanishes("case 2: where N = 0, dS/dt = −γSF", on_the_line.subs(F_e, 0), E_tilde_at_rest),
    vanishes("case 3: dU/dt = −N", (rate_of(U) + N).subs(F, 0), E_tilde_at_rest),
]

# %% [markdown]
# **Case 4: prey and predator, but no disease.** This is the classical model, and the same steps
# work without the terms in $I$. If $d/\gamma_1 \lt K$, the bowl round $\bar E$ has the derivative
# $-(r_1/K)(S - \bar S)^2$. Otherwise the bowl round $E_K$, with $(\gamma/\gamma_1)F$ for the
# predator, has $-(r_1/K)(S - K)^2 - \gamma(d/\gamma_1 - K)F$. In both, only one value of $F$ holds
# $S$ still, so step 4 ends as before.
#
# **Case 5: one population alone, or none.** Healthy prey grow logistically to $K$, and the predator
# starves. ∎

# %%
round_E_bar = S_star * h(S / S_star) + gamma / gamma1 * (F - E_bar[F] * sp.log(F))  # + a constant
round_E_K = K * h(S / K) + gamma / gamma1 * F
without_disease = [
    identity(
        "case 4: the two derivatives",
        [rate_of(round_E_bar).subs(I, 0), rate_of(round_E_K).subs(I, 0)],
        [-r1 / K * (S - S_star) ** 2, -r1 / K * (S - K) ** 2 - gamma * (S_star - K) * F],
    ),
    sign("case 4: dS/dt falls with F, so only one F holds S still", dS.diff(F), "<"),
    identity(
        "case 5: logistic growth, and decay",
        [dS.subs({I: 0, F: 0}), dF.subs(S, 0)],
        [r1 * S * (1 - S / K), -d * F],
    ),
]

# %%
SI_divergence = (dS / (S * I)).diff(S) + (dI / (S * I)).diff(I)
SF_divergence = (dS / (S * F)).diff(S) + (dF / (S * F)).diff(F)
printed_divergence = -r1 / (K * I) - beta / S**2 - r2 / (S * L)
card.claim(
    "W11",
    "Lemma 3: with r₂ > β + q, as the paper assumes, there are no cycles.",
    printed=[*with_disease, *without_disease],
    support=[
        identity("the printed divergence in the (S, I) plane", SI_divergence, printed_divergence),
        sign("the divergence in the (S, F) plane is negative too", SF_divergence, "<"),
    ],
    note="The proof is ours, and shows more: every solution tends to an equilibrium.",
)

# %% [markdown]
# ### W12. More harvest, fewer infected
#
# This is the message of the eight figures, and it holds for all the values that the paper allows.
# By W8 and W11 the infected prey end at $I^{\ast}$ or at $\tilde I$, and the two agree where one
# takes over from the other. Both fall as $q$ rises:
#
# $$
# \frac{dI^{\ast}}{dq} = -\frac{L}{r_2}, \qquad \frac{d\tilde I}{dq} = -\frac{P\tilde I}{\Delta}.
# $$
#
# The second comes from differentiating the prey's two equations at $\tilde E$, with the positive
# $P$ and $\Delta$ of W7 taken there.

# %%
prey_J = J[:2, :2].subs(F, 0).subs(centre).subs(E_tilde_at_rest)
shift = -prey_J.adjugate() * rates[:2, 0].diff(q).subs(centre) / prey_J.det()
Delta = P * Q + (rho * S - beta) * rho * I
dI_tilde = -P * I / Delta
card.claim(
    "W12",
    "Figures 1 to 8: the more infected prey are harvested, the fewer remain in the long run.",
    printed=[
        identity("with the predator, dI/dq = −L/r₂", E_star[I].diff(q), -L / r2),
        vanishes("without it, dI/dq = −PI/Δ", shift[1] - dI_tilde.subs(centre), E_tilde_at_rest),
        sign("and that is negative", dI_tilde.subs(assumed), "<"),
    ],
    support=fact("our eight figures follow their captions", all(map(follows_caption, captions))),
)

# %% [markdown]
# ### W17. Contact against recovery
#
# Discussing Figures 5 to 8, the paper says that the infected prey increase when $\rho \gt \beta$,
# and decrease when $\beta \gt \rho$, at a low harvest or a high one. That may well describe its own
# runs, as it does ours. It is not a general rule, and the two rates do not even have the same
# units.
#
# Whether the infected end up or down depends on whether they start below or above $I^{\ast}$. What
# is true in general is that $I^{\ast}$ rises with $\rho$ and falls with $\beta$.

# %%
mild = model.with_params(rho=0.4, beta=0.5)
mild_level = exactly(E_star[I], mild)
in_mild = {"β > ρ": exactly(beta > rho, mild), "F* > 0": exactly(E_star[F] > 0, mild)}
card.claim(
    "W17",
    "Read as a general rule: the infected prey increase when ρ > β, and decrease when β > ρ.",
    printed=counterexample(
        "they end below the start of our figures at ρ = 0.4, β = 0.5",
        assumptions(mild) | in_mild,
        mild_level < model.initial["I"],
    ),
    mended=[
        sign("I* rises with ρ", E_star[I].diff(rho)),
        sign("I* falls with β", E_star[I].diff(beta), "<"),
    ],
    support=numbers("a simulation ends at I*", ee.simulate(mild, 200).final["I"], mild_level),
    note=f"They go from {model.initial['I']:g} to {float(mild_level):g}.",
)

# %% [markdown]
# ### W13. Harvesting prevents an epidemic
#
# So the paper concludes. If that means fewer infected prey, it is W12. If it means that the disease
# cannot take hold, the paper's own assumption rules it out: $\dot I \ge I(a - r_2 I/L)$, so any
# trace of infection grows, and ends no lower than $aL/r_2$.
#
# A larger harvest does work, and the proof is short. Weigh the infected prey against the predator
# so that $S$ drops out:
#
# $$
# \frac{d}{dt}\left(\ln I - \frac{\rho}{\gamma_1}\ln F\right) = q_c - q - \frac{r_2}{L} I,
# \qquad q_c = r_2 - \beta + \frac{\rho d}{\gamma_1}.
# $$
#
# If $q \gt q_c$, the ratio $I/F^{\rho/\gamma_1}$ shrinks at least as fast as $e^{-(q - q_c)t}$.
# Since $F$ is bounded (W16), **the disease dies out from every start with predators present**. When
# the predator can live on healthy prey alone, $d/\gamma_1 \lt K$, no smaller threshold will do:
# below $q_c$ a rare infection grows at $\bar E$.

# %%
infected_growth = sp.cancel(dI / I)
ratio_rate = rate_of(sp.log(I) - rho / gamma1 * sp.log(F))
above_logistic = (infected_growth - (a - r2 * I / L)).subs(assumed)
card.claim(
    "W13",
    "Reading “prevents an epidemic” strictly: raising the harvest, with r₂ > β + q as assumed, "
    "keeps the disease from taking hold.",
    printed=counterexample(
        "a rare infection declines under the high harvest of our Figure 2",
        assumptions(cases[2]),
        exactly(infected_growth.subs(E_bar), cases[2]) < 0,
    ),
    mended=[
        identity(
            "ln I − (ρ/γ₁) ln F falls if q > r₂ − β + ρd/γ₁", ratio_rate, q_c - q - r2 * I / L
        ),
        *bounded,
        identity("below that harvest a rare infection grows", infected_growth.subs(E_bar), q_c - q),
    ],
    support=sign("no harvest with r₂ > β + q will do", above_logistic, ">=", nonnegative=[S]),
)

# %% [markdown]
# ### Small slips
#
# As printed in our copy, and with no effect on the results:
#
# - The last term of the estimate in Lemma 2 should be $e^{-\mu t}w(0)$.
# - In case (iv), the $S$ in the formula for $I^{\ast}$ should be $S^{\ast}$.
#
# ## Beyond the paper
#
# ### The whole range of harvests (derived here)
#
# Here is every equilibrium at our values as the harvest grows, through the paper's range (shaded)
# and past it.

# %%
diagram = ee.bifurcations(model, "q", (0, 5))
assert [point.kind for point in diagram.points] == ["branch"] * 3
assert np.allclose([point.value for point in diagram.points], marks)
assert exactly(E_star[F], model) > exactly(E_bar[F], model)

fig, axes = ee.figure(2, 1, (8.0, 5.6), sharex=True)
ee.plot(diagram, "I", "F", ax=axes)
for ax, title in zip(axes, ["Harvest removes the disease", "and costs the predator"], strict=True):
    ax.axvspan(0, marks[0], color="0.93", zorder=0)
    ax.set_title(title)
fig

# %% [markdown]
# Nothing happens to the stable state at the edge of the paper's range. It runs straight on to
# $q_c$, where $E^{\ast}$ meets $\bar E$ and hands over its stability. The dashed curve above it is
# $\tilde E$, where the prey would be without the predator.
#
# The predator does a little better with the disease than without it. At these values
# $\beta \gt \rho S^{\ast}$, so the infected class is a nursery that returns more healthy prey than
# it takes. This is what the paper's condition $\gamma_1\beta \gt \rho d$ says.

# %%
identity(
    "the disease changes the predator's numbers by (γ₁β − ρd)I*/γd",
    E_star[F] - E_bar[F],
    (gamma1 * beta - rho * d) * E_star[I] / (gamma * d),
)

# %% [markdown]
# ### Harvesting can set off cycles (derived here)
#
# To end the disease, a manager must cross the range from $r_2 - \beta$ to $q_c$, where $a \lt 0$
# and the proofs of W7, W8 and W11 no longer apply. Is that only a weakness of the proofs? Take a
# large nursery, fast recovery and a slow predator, and keep every assumption but
# $r_2 \gt \beta + q$.

# %%
nursery = model.with_params(L=40, rho=0.5, beta=1.5, gamma1=0.1, d=0.1, q=0.85)
bubble = ee.bifurcations(nursery, "q", (0.4, 1.1))
hopf_points = [point for point in bubble.points if point.kind == "hopf"]
cycle = ee.limit_cycle(nursery)

assert [name for name, met in assumptions(nursery).items() if not met] == ["r₂ > β + q"]
assert (exactly(r2 - beta, nursery), exactly(q_c, nursery)) == (sp.Rational(1, 2), 1)
assert np.allclose([point.value for point in hopf_points], [0.788, 0.963], atol=5e-4)
assert all(point.criticality == "supercritical" for point in hopf_points)
assert exactly((A * B - C).subs(E_star), nursery) < 0  # Routh–Hurwitz, in exact fractions
assert cycle.stable and round(cycle.period) == 56

# %%
fig, (left, right) = ee.figure(1, 2, (9.6, 4.2))
ee.plot(bubble, "I", ax=left)
left.axvspan(0.4, 0.5, color="0.93", zorder=0)
left.set(title="Cycles on the way to eradication", ylim=(-0.7, 14))
ee.plot(ee.simulate(nursery, 300), ax=right)
right.set_title("The cycle at q = 0.85")
fig

# %% [markdown]
# The paper's range ends at $q = 0.5$ and the disease at $q_c = 1$. In between, from 0.788 to 0.963,
# the steady state gives way to outbreaks, which at $q = 0.85$ return every 56 time units. The
# nursery and the healthy prey feed each other and grow, until the slow predator catches up and
# brings both down.
#
# Both of Dulac's divergences are negative here, as they are for all positive parameters, so the
# test in two planes cannot be what rules out cycles. The assumption $r_2 \gt \beta + q$ is. The
# same assumption that guarantees a steady state also guarantees that the disease is in it.
#
# ## Scorecard

# %%
card
