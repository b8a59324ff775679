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
# infection of prey population—a mathematical model*. [Back to the start](00_start_here.ipynb).
#
# A predator and its prey live at a steady balance, and a disease enters the prey. **As it grows
# more contagious, do the three populations find a new balance, or start to cycle?**

# %% tags=["hide-input"]
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, sign, theorem

model = ee.papers.chattopadhyay
card = Scorecard()
onset = ee.bifurcations(model, "lam", (0.012, 0.026))
assert [round(point.value, 5) for point in onset.points] == [0.01562, 0.02481]
ee.plot(onset, "U", "F")

# %% [markdown]
# Both, in turn. At the paper's values the disease takes hold at a force of infection
# $\lambda = 0.0156$, and the balance gives way to recurring outbreaks at $\lambda = 0.0248$, just
# where the paper puts it. We add that the balance can be lost in this way only if a sick prey is
# better food than a healthy one.
#
# ## What we found
#
# The paper's Hypothesis 1 is that sick and healthy prey are equally good food. Its ρ is the density
# of prey that an infection needs in order to grow, and its H is a function whose sign tells whether
# coexistence is stable.
#
# | The paper's result | Verdict | In a sentence |
# |---|---|---|
# | [Lemma 1](#claim-C1) | **holds** | The populations are bounded. |
# | [The threshold ρ](#claim-C3) | **corrected** | The disease cannot spread if the prey's start *and* their carrying capacity are below ρ. |
# | [ρ and R₀](#claim-C25) | **holds** | Without predators, R₀ is the carrying capacity divided by ρ. |
# | [E₀ and E₁](#claim-C4) | **holds** | Extinction is unstable, and prey alone are stable only if neither enemy can live on them. |
# | [E₂ and E₃](#claim-C5) | **corrected** | Under Hypothesis 1, coexistence makes the disease-free and predator-free states unstable; without it, both can be stable. |
# | [Figure 1](#claim-C6) | **holds** | Stability is shared out in four ways, according to who can invade whom. |
# | [Local stability](#claim-C20) | **holds** | Under Hypothesis 1, coexistence is stable. |
# | [Theorem 1](#claim-C10) | **holds** | Under Hypothesis 1, coexistence attracts every positive start. |
# | [Theorem 2](#claim-C22) | **corrected** | A zero of H is a Hopf point if H has a nonzero slope there, as it has in the paper's example. |
# | ["Always a Hopf bifurcation"](#claim-C12) | **fails** | There is none unless a sick prey is better food than a healthy one. |
# | [Table I](#claim-C13) | **corrected** | Every sign is right; three of the thirteen rows have a slip in our copy. |
# | [Figure 2](#claim-C15) | **holds** | At λ = 0.02 the populations settle. |
# | [Figure 3](#claim-C16) | **corrected** | The decay to a steady state fits λ = 0.024; 0.025 is just past the threshold. |
# | [Figures 4 and 5](#claim-C17) | **holds** | Oscillations grow at λ = 0.026, and there is a limit cycle at 0.0255. |
# | [The threshold for persistence](#claim-C19) | **corrected** | There is a lower threshold too, below which the disease cannot invade. |
#
# The checks are computed. Choosing a reading and a repair is our judgement (model-labelled; the
# authors have not reviewed it). Our copy was converted by machine, so a slip "in our copy" may be
# the conversion's.
#
# ## The model
#
# Susceptible prey $R$ grow logistically and catch the disease by mass action. Infected prey $U$
# neither breed nor recover. The predator $F$ eats both, and does not fall ill.

# %% tags=["hide-input"]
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
# It makes two assumptions, and much below turns on the difference between them.

# %%
throughout = ["e <= c", "h <= k"]  # the predator gains no more than it eats
hypothesis_1 = [*throughout, "e/c = h/k"]  # a sick prey is exactly as good food as a healthy one
ee.parameter_table(model, from_paper=list(model.params))

# %% [markdown]
# There are five equilibria: nothing alive ($E_0$), healthy prey alone ($E_1$), no disease ($E_2$),
# no predator ($E_3$), and all three together ($E^{\ast}$). Those are the paper's names, which we
# keep. The derivation below numbers them in its own order, so its ℰ₂ is the paper's $E_3$.

# %%
theory = ee.theory(model, given=throughout)
theory

# %% [markdown]
# The eigenvalues at $E^{\ast}$ solve $z^3 + d_1 z^2 + d_2 z + d_3 = 0$. It is stable when $d_1$,
# $d_3$ and $H = d_1 d_2 - d_3$ are positive (the Routh–Hurwitz test). Where it loses stability
# through $H = 0$, cycles are born: a Hopf bifurcation.

# %% tags=["hide-input"]
R, U, F, lam, a, b, c, d, e, f, h, k, gamma, z = sp.symbols("R U F lam a b c d e f h k gamma z")
growth = {x: sp.cancel(model.rate_of(x) / x) for x in (R, U, F)}  # per head
E0, E1, E2, E3, E_star = (
    {x: sp.factor(theory.only(*present).state[x.name]) for x in growth}
    for present in ["", "R", "RF", "RU", "RUF"]
)
mu1, eta1 = growth[U].subs(E2), growth[F].subs(E3)  # of a rare disease, and of a rare predator
at_rest = sp.solve(growth.values(), [a, gamma, d])  # with these, R, U and F stand for E*
_, d1, d2, d3 = sp.Poly(model.characteristic().subs(at_rest), z).all_coeffs()
H, A2 = sp.expand(d1 * d2 - d3), sp.cancel(d3 / (R * U * F))


def exactly(expression, case=model, free=()):
    """At a model's values, as fractions, apart from the symbols in `free`."""
    values = {sp.Symbol(name): sp.Rational(str(value)) for name, value in case.params.items()}
    return expression.subs({x: value for x, value in values.items() if x not in free})


def assumed(case):
    return {each: exactly(model.formula(each), case) for each in throughout}


def coexistence(case):
    return ee.equilibria(case).only("R", "U", "F")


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
# ## The paper's figures
#
# Our copy has the captions and the values, but neither the pictures nor the starts. So these are
# our own drawings of what the paper describes.
#
# ### Figure 1: four ways to share out stability
#
# Two growth rates decide the case: $\mu_1$, of a rare disease at $E_2$, and $\eta_1$, of a rare
# predator at $E_3$. For each case we chose round values with $e \le c$ and $h \le k$, and followed
# an orbit along each of the paper's arrows.

# %% tags=["hide-input"]
simple = model.with_params(a=4, b=1, c=1, d=1, e=1, f=1, h=1, k=1, gamma=1, lam=2)
bistable = model.with_params(a=8, b=1, c=4, d=4, e=4, f=1, h=1, k=2, gamma=1, lam=3)
four_cases = {  # an arrow is (from, a nudge to U, to)
    "E₂ → E₃: the predator starves": (simple.with_params(d=3), [("E₂", 1e-3, "E₃")]),
    "E₂ ← E₃: the disease dies out": (simple.with_params(lam=0.5), [("E₃", 0, "E₂")]),
    "E₂ ← E* → E₃: the start decides": (bistable, [("E*", -1e-2, "E₂"), ("E*", 1e-2, "E₃")]),
    "E₂ → E* ← E₃: all three coexist": (simple, [("E₂", 1e-3, "E*"), ("E₃", 0, "E*")]),
}
names = {("R", "F"): "E₂", ("R", "U"): "E₃", ("R", "U", "F"): "E*"}
fig, axes = ee.figure(2, 2, size=(9, 6.6))
arrivals = []
for ax, (title, (case, arrows)) in zip(axes.flat, four_cases.items(), strict=True):
    points = {names[p.present]: p for p in ee.equilibria(case) if p.present in names}
    for origin, nudge, target in arrows:
        start = np.add([*points[origin].state.values()], [0, nudge, 1e-3])
        run = ee.simulate(case, np.geomspace(0.1, 1e3, 4000), dict(zip("RUF", start, strict=True)))
        path = np.column_stack([run["U"], run["F"]])
        distance = np.linalg.norm(path - path[0], axis=1)
        i = np.argmax(distance > distance[-1] / 2)
        ax.plot(*path.T, color="#96497a", lw=1.3)
        ax.annotate("", path[i + 1], path[i], arrowprops={"color": "#96497a", "width": 0})
        arrivals.append(np.allclose([*run.final.values()], [*points[target].state.values()]))
    for name, point in points.items():
        place = point.state["U"], point.state["F"]
        ax.plot(*place, "o", color="black", mfc="black" if point.stable else "white", ms=8)
        ax.annotate(name, place, (8, 8 if place[1] else -14), textcoords="offset points", size=12)
    ax.set(xlabel="infected prey U", ylabel="predator F", xmargin=0.12, ymargin=0.15)
    ax.set_title(f"{title}\nμ₁ = {exactly(mu1, case)}, η₁ = {exactly(eta1, case)}")
    assert all(assumed(case).values()) and all(arrivals)
fig

# %% [markdown]
# Filled points are stable, and hollow ones unstable. We look along the $R$ axis. The paper's
# numerical example is of the last kind, but there $E^{\ast}$ can lose its stability.
#
# ### Figures 2 to 5: raising the force of infection
#
# The two long runs show only the healthy prey.

# %% tags=["hide-input"]
at = {value: model.with_params(lam=value) for value in (0.02, 0.024, 0.025, 0.0255, 0.026)}
cycle = ee.limit_cycle(at[0.0255])
times = np.linspace(0, 500, 10001)
runs = {
    "Figure 2: λ = 0.02": ee.simulate(at[0.02], 80),
    "Figure 3: λ = 0.025": ee.simulate(at[0.025], times, {"R": 100, "U": 10, "F": 10}),
    "Figure 4: λ = 0.026": ee.simulate(at[0.026], times, coexistence(at[0.026]).state | {"U": 2.2}),
    "Figure 5: λ = 0.0255": ee.simulate(at[0.0255], 4 * cycle.period, cycle.final),
}
fig, axes = ee.figure(2, 2, size=(9.6, 6))
for ax, (title, run) in zip(axes.flat, runs.items(), strict=True):
    ee.plot(run, *("RUF" if run.t[-1] < 100 else "R"), ax=ax)
    ax.set_title(title)
settling, shrinking, growing, _ = runs.values()
cycle_025, cycle_026 = ee.limit_cycle(at[0.025]), ee.limit_cycle(at[0.026])
assert numbers("Figure 2", [*settling.final.values()], [35.9, 1.11, 41.8], rtol=0.003)
assert numbers("Figure 3", [np.ptp(shrinking["R"][-400:]), np.ptp(cycle_025["R"])], 61, rtol=0.05)
assert numbers("Figure 4", np.ptp(growing["R"][-200:]), np.ptp(cycle_026["R"]), rtol=0.03)
assert numbers("periods", [cycle_026.period, cycle.period], [9.18, 7.17], atol=0.005)
lag = {x: (cycle.t[cycle[x].argmax()] - cycle.t[cycle["R"].argmax()]) % cycle.period for x in "UF"}
assert lag["U"] < lag["F"] < cycle.period / 2
fig

# %% [markdown]
# In Figure 2 the populations spiral in to $E^{\ast} = (35.9, 1.11, 41.8)$. In Figure 3 the
# oscillations do decay, and a short run would look like an approach to the steady state, but they
# level off with $R$ swinging over a range of 61. In Figure 4 they grow, up to a cycle of period
# 9.18. Figure 5 shows four turns of a cycle of period 7.17: healthy prey build up, an outbreak
# follows, the predator booms on the sick, and the prey crash. So Figures 3 to 5 show one regime, at
# three distances past the threshold.
#
# ## The main results
#
# ### Lemma 1: boundedness

# %%
bounded = theorem("solutions are bounded", model, "bounded", given=throughout)

# %% tags=["hide-input"]
W, mu = R + U + F, sp.Symbol("mu")
gap = (mu + a) ** 2 / (4 * b) + (mu - d) ** 2 / (4 * f) - model.rate_of(W) - mu * W
unconditional = theorem("they are bounded for any values", model, "bounded")
assert unconditional
card.claim(
    "C1",
    "Every solution with a nonnegative start ends up in one bounded region.",
    [bounded, sign("the paper's inequality (6)", gap, ">=", given=[*throughout, mu <= gamma])],
    support=fact(unconditional.what, [unconditional]),
    source="Lemma 1",
    instead="This is so even without e ≤ c and h ≤ k.",
)

# %% [markdown]
# ### The threshold ρ, and R₀
#
# The paper calls $\rho = \gamma/\lambda$ the relative removal rate. It argues that the infection
# cannot spread from $R(0) \lt \rho$, because $R$ never exceeds $R(0)$. That is so in an epidemic
# without births. Here the prey breed, and can climb past $\rho$ while the disease waits. They never
# exceed the larger of $R(0)$ and $a/b$, and the paper's argument works with that in place of
# $R(0)$.

# %%
h_equals_k = model.with_params(h=0.01)  # the paper's values, with h lowered to meet h ≤ k
outbreak = ee.simulate(h_equals_k, np.linspace(0, 20, 20001), {"R": 5, "U": 0.1, "F": 1})

# %% tags=["hide-input"]
few_prey = assumed(h_equals_k) | {"R(0) < ρ": outbreak["R"][0] < exactly(gamma / lam)}
card.claim(
    "C3",
    "The infection cannot spread unless the susceptible prey start above ρ = γ/λ.",
    counterexample("U stays below its start", few_prey, outbreak["U"].max() <= outbreak["U"][0]),
    mended=[
        sign("R falls whenever it is above a/b", growth[R], "<", given="R > a/b"),
        sign("U falls whenever R is below ρ", growth[U], "<", given="R < gamma/lam"),
    ],
    source="Section 2.2 and the conclusion",
    instead="The infection cannot spread if both R(0) and the carrying capacity a/b are below ρ.",
    note=f"From R(0) = 5, with ρ = 15, U climbs from 0.1 to {outbreak['U'].max():.4g}.",
)

# %% [markdown]
# The conclusion says that $\rho$ is closely related to the basic reproduction number $R_0$, and
# gives no formula. We compute $R_0$ among prey alone, and among prey held down by their predator.

# %%
points = ee.equilibria(model)
R0_alone = ee.reproduction_number(model, "U", at=points.only("R"))
R0_hunted = ee.reproduction_number(model, "U", at=points.only("R", "F"))

# %% tags=["hide-input"]
rho = gamma / lam
link = [
    identity("among prey alone, R₀ = (a/b)/ρ", R0_alone.closed_form, a / b / rho),
    identity("U at E₃ is (R₀ − 1)bρ/λ", E3[U], (R0_alone.closed_form - 1) * b * rho / lam),
    identity("with predators, R₀ = R/(ρ + kF/λ)", R0_hunted.formula, R / (rho + k * F / lam)),
]
card.claim(
    "C25",
    "The threshold ρ is closely related to the basic reproduction number R₀.",
    link,
    support=link,
    source="Conclusion, on ρ and R₀",
    instead="Among prey alone R₀ = (a/b)/ρ, which exceeds 1 exactly when E₃ exists. "
    "With predators, at E₂, it is R/(ρ + kF/λ).",
    note=f"The formulas are ours. At λ = 0.02 they give {R0_alone:.3g} and {R0_hunted:.3g}: "
    "the predator both thins the hosts and removes the sick.",
)

# %% [markdown]
# ### Section 3: the equilibria on the boundary

# %%
simplest = [
    theorem("E₀ is unstable", model, "unstable", at=[]),
    theorem("E₁ is unstable if E₂ exists", model, "unstable", at="R", given="a/d > b/e"),
    theorem("E₁ is unstable if E₃ exists", model, "unstable", at="R", given="gamma/lam < a/b"),
]

# %% tags=["hide-input"]
card.claim(
    "C4",
    "Extinction is unstable, and if healthy prey alone are stable, neither E₂ nor E₃ exists.",
    simplest,
    source="Section 3, on E₀ and E₁",
)

# %% [markdown]
# The paper next says that $E_2$ and $E_3$ are unstable whenever $E^{\ast}$ exists. With $A_2$ its
# denominator (11), $\mu_1 = A_2 U^{\ast}/(ec + bf)$ and $\eta_1 = A_2 F^{\ast}/\lambda^2$. So all
# turns on the sign of $A_2$. Hypothesis 1, which comes later in the paper, makes it positive.

# %%
both_exist = ["a/d > b/e", "gamma/lam < a/b"]
invaded = theorem(
    "each can be invaded", model, [mu1 >= 0, eta1 >= 0], at="R U F", given=throughout + both_exist
)

# %% tags=["hide-input"]
assert all(ee.equilibria(bistable).only("R", other).stable for other in "UF")
in_A2 = [A2 * E_star[U] / (e * c + b * f), A2 * E_star[F] / lam**2]
card.claim(
    "C5",
    "Whenever E* exists, E₂ and E₃ are unstable.",
    invaded,
    mended=[
        identity("μ₁ and η₁ have the sign of A₂", [mu1, eta1], in_A2),
        sign("A₂ > 0 under Hypothesis 1", A2, given=hypothesis_1),
    ],
    source="Section 3, on E₂ and E₃",
    instead="Where E* exists, E₂ and E₃ are unstable if A₂ > 0, as under Hypothesis 1. "
    "If A₂ < 0 both are stable, which is the third case of the paper's Figure 1.",
)

# %% [markdown]
# The paper says that $E_2$ and $E_3$ attract everything positive in their own planes, and leaves
# the Lyapunov functions to the reader. Volterra's $v(x) = x - \bar x \ln x$, centred on the
# equilibrium, serves for both. LaSalle's step is in words: each sum falls unless $R$ is at its
# equilibrium value, and $R$ stays there only if the other population is at its own.

# %% tags=["hide-input"]
fall_to_E2 = model.rate_of(R - E2[R] * sp.log(R) + c / e * (F - E2[F] * sp.log(F))).subs(U, 0)
fall_to_E3 = model.rate_of(R - E3[R] * sp.log(R) + U - E3[U] * sp.log(U)).subs(F, 0)
squares = -b * (R - E2[R]) ** 2 - c * f / e * (F - E2[F]) ** 2
exchange = [
    identity("with U = 0, v(R) + (c/e) v(F) falls", fall_to_E2, squares),
    identity("with F = 0, v(R) + v(U) falls", fall_to_E3, -b * (R - E3[R]) ** 2),
    theorem("E₂ is stable if μ₁ < 0", model, "stable", at="R F", given=mu1 < 0),
    theorem("E₃ is stable if η₁ < 0", model, "stable", at="R U", given=eta1 < 0),
    sign("μ₁ rises with λ", mu1.diff(lam)),
    sign("η₁ rises with the predator's gain e", eta1.diff(e)),
    theorem("E* exists if they share a sign", model, "exists", given=[*both_exist, mu1 * eta1 > 0]),
    theorem("and only then", model, mu1 * eta1 >= 0, at="R U F"),
    fact("in our Figure 1, orbits follow the arrows of each case", arrivals),
]
card.claim(
    "C6",
    "E₂ and E₃ attract within their own planes. High transmission makes E₂ a saddle, an effective "
    "predator makes E₃ one, and stability is shared out in four ways.",
    exchange,
    support=exchange,
    source="Figure 1, with observations (1) and (2)",
    note="By our proof. In the fourth case E* may itself be unstable, as in Figures 3 to 5.",
)

# %% [markdown]
# ### Theorem 1: global stability
#
# The paper announces Hypothesis 1 for both local and global stability, so we read both with it.

# %%
locally = theorem("E* is stable", model, "stable", given=hypothesis_1)
globally = theorem("E* attracts every positive start", model, "globally stable", given=hypothesis_1)

# %% tags=["hide-input"]
card.claim(
    "C20",
    "Under Hypothesis 1, E* is locally stable whenever it exists.",
    locally,
    source="Section 3, local stability of E*",
)

# %% tags=["hide-input"]
star = dict(zip(growth, sp.symbols("R_star U_star F_star"), strict=True))
dR, dU, dF = (x - star[x] for x in growth)
centred = {name: value.subs(star) for name, value in at_rest.items()}
M_rate = (dR * growth[R] + dU * growth[U] + c / e * dF * growth[F]).subs(centred)
printed_rate = -b * dR**2 - (k * e - c * h) / e * dU * dF - c * f / e * dF**2
card.claim(
    "C10",
    "Under Hypothesis 1, a locally stable E* attracts every positive start.",
    [globally, identity("the paper's dM/dt", M_rate, printed_rate)],
    source="Theorem 1",
    note="This is the paper's own function M.",
)

# %% [markdown]
# ### Theorem 2: the Hopf bifurcation
#
# The theorem puts a Hopf bifurcation at a zero of $H$. Its proof rightly asks that the eigenvalues
# cross the axis with nonzero speed, and then takes that to be so. The speed is
# $-H'/(2(d_1^2 + d_2))$, where a prime is $d/d\lambda$, so it vanishes if $H$ only touches zero.
# That is exceptional, but it happens at the paper's values once $h$ is lowered to about 0.0037.

# %% tags=["hide-input"]
H_of_lam_h = sp.factor(exactly(H.subs(E_star), free=[lam, h]))
double_zero = sp.nsolve([H_of_lam_h, H_of_lam_h.diff(lam)], [lam, h], [0.04, 0.004], prec=30)
lam_touch, h_touch = map(float, double_zero)
touching = model.with_params(lam=lam_touch, h=h_touch)
before, after = (coexistence(touching.with_params(lam=lam_touch * x)) for x in (0.999, 1.001))
at_a_zero = assumed(touching) | {"H = 0": abs(exactly(H_of_lam_h, touching)) < 1e-12}

# Differentiate the cubic along its root iω, where d₂ = ω². p₁ is d₁, and each q is a d′.
p1, omega, q1, q2, q3 = sp.symbols("d1 omega q1 q2 q3", real=True)
root_speed = -(q1 * z**2 + q2 * z + q3) / (3 * z**2 + 2 * p1 * z + omega**2)
speed = sp.re(sp.expand_complex(root_speed.subs(z, sp.I * omega)))
discriminant = sp.discriminant(sp.numer(exactly(H_of_lam_h, free=[lam])))
H_slope = q1 * omega**2 + p1 * q2 - q3
card.claim(
    "C22",
    "If E* exists, it has a Hopf bifurcation when λ passes through a zero of H.",
    counterexample("E* changes stability", at_a_zero, before.stable != after.stable),
    mended=[
        sign("d₂ > 0, so the pair ±i√d₂ is imaginary", d2),
        identity("it crosses at −H′/(2(d₁² + d₂))", speed, -H_slope / (2 * (p1**2 + omega**2))),
        fact("in the paper's example every zero of H is simple", sp.Ne(discriminant, 0)),
    ],
    source="Theorem 2",
    instead="E* has a Hopf bifurcation at every zero of H at which dH/dλ ≠ 0. "
    "This is the proof's own condition (ii), and the paper's example meets it.",
    note=f"With h = {h_touch:.4g}, H touches zero at λ = {lam_touch:.4g}.",
)

# %% [markdown]
# ### The summary: "always a Hopf bifurcation"
#
# The summary and the conclusion go further than Theorem 2, which does not say that $H$ has a zero.
# The only part of $H$ that can be negative is $(ke - ch)\lambda R^{\ast} U^{\ast} F^{\ast}$. So a
# Hopf point needs $h/k \gt e/c$: **a sick prey must be better food than a healthy one**. Hypothesis
# 1 makes them equally good, so Theorems 1 and 2 describe different ecosystems.

# %%
damped = theorem("H > 0 whenever h/k ≤ e/c", model, H > 0, at="R U F", given="h/k <= e/c")


# %% tags=["hide-input"]
def zeros_of_H(case):
    """Every λ at which H = 0 and E* is positive, for the case's h and the paper's other values."""
    roots = sp.real_roots(sp.numer(exactly(H_of_lam_h, case, free=[lam])))
    densities = exactly(sp.Matrix([lam, *E_star.values()]), case, free=[lam])
    return [float(root) for root in roots if min(densities.subs(lam, root.evalf(30))) > 0]


poor_food = model.with_params(h=0.001, lam=0.017)
admissible = assumed(poor_food) | {"E* exists at some λ": coexistence(poor_food).stable}
has_zero = sp.Gt(len(zeros_of_H(poor_food)), 0)
assert damped
card.claim(
    "C12",
    "There is always a Hopf bifurcation as the force of infection rises.",
    counterexample("H has a zero, at the paper's values with h = 0.001", admissible, has_zero),
    support=damped,
    source="Summary and conclusion, on the Hopf bifurcation",
    instead="A Hopf bifurcation needs h/k > e/c, as in the paper's example. "
    "Under Hypothesis 1 there is none, at any λ.",
    note="E₂ and E₃ never have one, since their quadratics are damped (C7, C8).",
)

# %% [markdown]
# ### Table I
#
# The paper tabulates $H$ against $\lambda$. Its signs place the threshold correctly, between 0.0248
# and 0.02481.

# %% tags=["hide-input"]
table_lam = [0.01599, 0.016, 0.017, 0.018, 0.019, 0.02, 0.023, 0.024]
table_lam += [0.0248, 0.02481, 0.02482, 0.02483, 0.02481]
table_H = [0.792416, 0.7909747, 0.6560341, 0.537175, 0.431783, 0.3377763, 0.1087768, 0.0463195]
table_H += [0.0350319, -0.0203458, -0.0007568, -0.0013097, -0.0018619]
H_at = sp.lambdify(lam, exactly(H_of_lam_h, free=[lam]))
our_H = H_at(np.array(table_lam))
agrees = np.where(abs(our_H - table_H) <= 5e-7, "agrees", "differs")
assert [*np.flatnonzero(agrees == "differs") + 1] == [9, 10, 13]
rows = zip(range(1, 14), table_lam, table_H, our_H.round(7), agrees, strict=True)
ee.table(["row", "λ", "H in our copy", "H, ours", "to within 5 × 10⁻⁷"], [*rows])

# %% tags=["hide-input"]
mended_H = [value / 100 if row in (9, 10) else value for row, value in enumerate(table_H, 1)]
card.claim(
    "C13",
    "Table I gives H at the paper's values for thirteen forces of infection.",
    numbers("all thirteen rows agree", table_H, our_H, rtol=0, atol=5e-7),
    mended=numbers("so they do when mended", mended_H, [*our_H[:-1], H_at(0.02484)], 0, 5e-7),
    source="Table I",
    instead="The table is right once H is divided by 100 in rows 9 and 10, "
    "and the last row is read as λ = 0.02484.",
    note="These slips are in our copy, and change no sign.",
)

# %% [markdown]
# ### Figures 2 to 5: what the captions say

# %% tags=["hide-input"]
spiral = {value: coexistence(case).eigenvalues[0] for value, case in at.items()}
arrived = [abs(settling.final[x.name] / float(exactly(E_star[x])) - 1) < 0.003 for x in growth]
card.claim(
    "C15",
    "At λ = 0.02 the populations settle to a steady state.",
    [fact("E* is stable", spiral[0.02].real < 0), fact("our run reaches it", arrived)],
    source="Figure 2",
)

# %% tags=["hide-input"]
card.claim(
    "C16",
    "At λ = 0.025 the populations settle to the steady state through decaying oscillations.",
    fact("E* is stable at λ = 0.025", coexistence(at[0.025]).stable),
    mended=fact("orbits spiral in at 0.024", [spiral[0.024].real < 0, spiral[0.024].imag != 0]),
    support=fact("at 0.025 a cycle attracts", cycle_025.stable),
    source="Figure 3",
    instead="The description fits a slightly smaller λ, such as 0.024. "
    "At 0.025 wide oscillations do decay, but to a cycle.",
    note="Table I agrees: it has H < 0 from 0.02481 on. "
    f"E* repels so slowly, at the rate {spiral[0.025].real:.2g}, that a short run would hide it.",
)

# %% tags=["hide-input"]
card.claim(
    "C17",
    "Oscillations grow at λ = 0.026, and there is a limit cycle at 0.0255.",
    [
        fact("orbits spiral out at 0.026", [spiral[0.026].real > 0, spiral[0.026].imag != 0]),
        fact("a closed orbit attracts at 0.0255", cycle.stable),
    ],
    support=fact("the growth at 0.026 ends on a cycle too", cycle_026.stable),
    source="Figures 4 and 5",
)

# %% [markdown]
# ### The conclusion: a threshold for persistence
#
# The paper concludes that all three persist below a threshold of $\lambda$, and that above it the
# disease is epidemic. We read this as a finding on its example, with "epidemic" for the recurring
# outbreaks. It is right at every $\lambda$ that the paper tries, but a disease can also be too weak
# to persist: whatever the other values, it cannot spread among prey alone if $R_0 \lt 1$.
#
# To prove persistence, take $P = R^p U F$ with $p = 1 + (\gamma + d)/a$. Orbits are bounded, and
# those on the boundary tend to $E_0$, $E_1$, $E_2$ or $E_3$. If $P$ grows at all four, it is an
# *average Lyapunov function*, and by Hofbauer's theorem the boundary repels every positive orbit.
# That last step is in words.

# %%
example = [f"{name} = {value}" for name, value in model.params.items() if name != "lam"]
P_growth = (1 + (gamma + d) / a) * growth[R] + growth[U] + growth[F]
P_grows = [P_growth.subs(point) > 0 for point in (E0, E1, E2, E3)]
persistence = [
    theorem("E₂ is stable below 0.0156", model, "stable", at="R F", given=[*example, lam < 0.0156]),
    theorem("E* exists in that range", model, "exists", given=[*example, "0.01563 < lam < 1.451"]),
    theorem("P grows at all four whenever E* exists", model, P_grows, at="R U F", given=example),
]

# %% tags=["hide-input"]
below = [*example, "lam < 0.0248"]
card.claim(
    "C19",
    "Below a threshold of λ all three populations persist, and above it the disease is epidemic.",
    theorem("a rare disease grows below 0.0248", model, "unstable", at="R F", given=below),
    mended=persistence,
    source="Summary and conclusion, on persistence",
    instead="At the paper's values all three persist for 0.01563 < λ < 1.451, and the steady state "
    "gives way to outbreaks at 0.0248. Below 0.0156 a rare disease dies out.",
)

# %% [markdown]
# ## Beyond the paper
#
# ### The whole range of the force of infection
#
# The paper looks at $\lambda$ from 0.016 to 0.026. We follow the equilibria and the cycles up to 2.

# %%
diagram = ee.bifurcations(model, "lam", (0.01, 2))

# %% tags=["hide-input"]
fig, (top, bottom) = ee.figure(2, 1, size=(9, 6.4), sharex=True)
ee.plot(diagram, "F", log=True, ax=top)
(family,) = diagram.cycles
for name, color in ee.colors(model).items():
    bottom.plot(family.values, np.log10(family.least[name]), color=color, label=model.labels[name])
bottom.legend(loc="lower left", frameon=False)
bottom.set(xlabel=top.get_xlabel(), ylabel="log₁₀ of the cycle's trough")
top.set_xlabel("")
assert numbers("changes", [p.value for p in diagram.points[2:]], [1.43777, 1.45155], rtol=1e-5)
assert family.stable.all() and np.allclose(family.values[[0, -1]], zeros_of_H(model))
assert family.least["R"].min() < 1e-80
fig

# %% [markdown]
# One family of stable cycles joins the paper's Hopf point to a second one. After that $E^{\ast}$ is
# stable again, in a sliver too thin to see, until the predator starves at $\lambda = 1.4516$. In
# the deepest cycles the healthy prey fall below $10^{-80}$. The equations bring them back, but no
# real population would return: for an ecologist, persistence ends soon after the first Hopf point.

# %% tags=["hide-input"]
hopf = [point for point in diagram.points if point.kind == "hopf"]
card.claim(
    "C14",
    "At the paper's values H has two zeros, and each is a supercritical Hopf bifurcation.",
    [
        numbers("the eigenvalues cross there", [p.value for p in hopf], zeros_of_H(model), 1e-7),
        fact("the cycles born there are stable", [p.l1 < 0 for p in hopf]),
    ],
    source="Theorem 2, applied to the example",
    kind="ours",
    note=f"They are at λ = {hopf[0].value:.5g} and {hopf[1].value:.5g}.",
)

# %% [markdown]
# ### How much of Hypothesis 1 does Theorem 1 need?
#
# It need not hold exactly. With the weight $k/h$ on the predator, the paper's function falls
# throughout a band around it, so that $E^{\ast}$ still attracts every positive start.

# %%
band = "(c*h - k*e)^2 < 4*b*f*h*k"
wider = theorem("in the band, E* attracts globally", model, "globally stable", given=band)

# %% [markdown]
# The paper's summary does not repeat the hypothesis, so we asked whether it can be dropped. It
# cannot. These values of ours lie just short of a *subcritical* Hopf point. A small disturbance
# dies away, and a large one leads to outbreaks that never end.

# %%
two_fates = model.with_params(a=22, b=2, c=36, d=2, e=1, f=2, h=2, k=2, gamma=1, lam=1.95)
steady = coexistence(two_fates)
small = ee.simulate(two_fates, 60, steady.state | {"U": 1.5 * steady.state["U"]})
large = ee.simulate(two_fates, 60, {"R": 5, "U": 5, "F": 5})

# %% tags=["hide-input"]
fig, axes = ee.figure(1, 2, size=(9.6, 2.8))
for ax, run, title in zip(axes, [small, large], ["close to E*", "(5, 5, 5)"], strict=True):
    ee.plot(run, "U", ax=ax)
    ax.set_title(f"From {title}")
assert np.ptp(small["R"][-333:]) < np.ptp(small["R"]) / 3 and np.ptp(large["R"][-666:]) > 9
fig

# %% tags=["hide-input"]
assert wider
rival = ee.limit_cycle(two_fates, large.final)
(next_point,) = ee.bifurcations(two_fates, "lam", (1.9, 2.1)).points
stable_case = assumed(two_fates) | {"E* is locally stable": steady.stable}
card.claim(
    "C21",
    "Even without Hypothesis 1, a locally stable E* attracts every positive start.",
    counterexample("E* is the only attractor", stable_case, not rival.stable),
    mended=wider,
    support=fact(f"the Hopf point at λ = {next_point.value:.4g} is subcritical", next_point.l1 > 0),
    source="Theorem 1, without its hypothesis",
    kind="ours",
    instead="The paper is right to ask for Hypothesis 1, though (ch − ke)² < 4bfhk is enough. "
    "Without some such condition, a stable cycle can surround a stable E*.",
    note=f"Here the cycle has period {rival.period:.3g}.",
)

# %% [markdown]
# ### Which assumption rules the cycles out?
#
# Now let $h$ vary too, with the other values as in the paper.

# %%
chart = ee.bifurcation_curves(model, {"lam": (0.01, 2), "h": (1e-4, 0.2)})

# %% tags=["hide-input"]
fig, ax = ee.figure(size=(9, 6.6))
h_low, h_high = map(float, sp.solve(exactly(model.formula(band.replace("<", "-")), free=[h])))
levels = {"the paper's h": h, "h = k": k, "Hypothesis 1": e * k / c}
for label, level in levels.items():
    ax.plot([0.01, 2], [exactly(level)] * 2, color="0.2", ls="--", lw=0.8)
    ax.annotate(label, (2, exactly(level)), (4, -3), textcoords="offset points")
ee.plot(chart, ax=ax)
ax.axhspan(h_low, h_high, fill=False, hatch="//", ec="0.6", lw=0)
coarse = {"lam": np.geomspace(0.013, 0.2, 8), "h": np.geomspace(2e-4, 0.01, 8)}
cycling = np.char.find(ee.regime_map(model, coarse).regimes, "oscillating") >= 0
grid = np.meshgrid(*coarse.values(), indexing="ij")
deciders = [exactly(x, free=[lam, h]) for x in (mu1, eta1, -H_of_lam_h)]
assert cycling.any()
assert (cycling == (np.min(sp.lambdify([lam, h], deciders)(*grid), axis=0) > 0)).all()
lowest = min(curve["h"].min() for curve in chart.curves if curve.kind == "hopf")
assert numbers("levels of h", [lowest, h_low, h_high], [0.0037, 0.00077, 0.0016], rtol=0.01)
assert round(zeros_of_H(h_equals_k)[0], 5) == 0.02634
fig

# %% [markdown]
# The region with no stable equilibrium reaches down to $h = 0.0037$. On an 8 by 8 grid with
# $h \le k$, our simulations end on a cycle inside it and nowhere else. So **$h \le k$ does not rule
# the cycles out**: the paper could have taken $h = k$ and told the same story, with a threshold of
# 0.02634.
#
# **Hypothesis 1 does rule them out**, and so does the hatched band around it, from $h = 0.00078$ to
# 0.00159. (In words: the mean of a positive cycle would be a positive equilibrium, and in the band
# that attracts everything.) Elsewhere below 0.0037 we have no proof that there is none.
#
# ## Formulas and proof steps
#
# These are for the reader who has the paper open. None of the slips reaches a result.

# %% tags=["hide-input"]
D, printed_A2 = e * c + b * f, lam**2 * f + c * lam * h - lam * k * e + b * k * h
printed_boundary = [
    [a / b, 0, 0],
    [(a * f + c * d) / D, 0, (a * e - b * d) / D],
    [gamma / lam, (a * lam - b * gamma) / lam**2, 0],
]
numerators = [
    lam * gamma * f - lam * k * d + a * h * k + c * gamma * h,
    a * lam * f - a * e * k - b * gamma * f + c * lam * d - c * gamma * e + b * k * d,
    -(lam**2) * d + lam * e * gamma + a * lam * h - b * gamma * h,
]
card.claim(
    "C2",
    "The five equilibria are as printed. E₂ needs a/d > b/e, and E₃ needs γ/λ < a/b.",
    [
        identity("E₁ to E₃", printed_boundary, [[E[x] for x in growth] for E in (E1, E2, E3)]),
        identity("(8) to (11)", [*numerators, printed_A2], [*(A2 * E_star[x] for x in growth), A2]),
        theorem("E₂ needs a/d > b/e", model, "a/d > b/e", at="R F"),
        theorem("E₃ needs γ/λ < a/b", model, "gamma/lam < a/b", at="R U"),
    ],
    source="Section 2.2, with (8) to (11)",
    kind="step",
)

# %% tags=["hide-input"]
K1, K2 = f * (a * e - b * d) / D, b * (a * f + d * c) / D
first = z - (lam * (a * f + d * c) - k * (a * e - b * d) - gamma * D) / D
even, at_E2 = z**2 + K1 * K2 * (1 + e * c / (b * f)), model.characteristic().subs(E2)
card.claim(
    "C7",
    "The eigenvalues at E₂ are μ₁ and the roots of μ² − μ(K₁ + K₂) + K₁K₂(1 + ec/(bf)).",
    identity("the characteristic polynomial", first * (even - z * (K1 + K2)), at_E2),
    mended=identity("the same with a plus", first * (even + z * (K1 + K2)), at_E2),
    source="The eigenvalues at E₂",
    kind="step",
    instead="In our copy one sign is wrong: the quadratic has + μ(K₁ + K₂), "
    "as the paper's conclusion from it requires.",
)

# %% tags=["hide-input"]
first = z - (-d * lam**2 + e * gamma * lam + h * (a * lam - b * gamma)) / lam**2
quadratic = z**2 + z * b * gamma / lam + gamma * (a * lam - b * gamma) / lam
card.claim(
    "C8",
    "The eigenvalues at E₃ are η₁ and the roots of η² + lη + l′.",
    identity("the characteristic polynomial", first * quadratic, model.characteristic().subs(E3)),
    source="The eigenvalues at E₃",
    kind="step",
)

# %% tags=["hide-input"]
printed_V = [
    [a - 2 * b * R - c * F - lam * U, -lam * R, -c * R],
    [lam * U, lam * R - k * F - gamma, -k * U],
    [e * F, h * F, -d + e * R - 2 * f * F + h * U],
]
printed_12 = [[-b * R, -lam * R, -c * R], [lam * U, 0, -k * U], [e * F, h * F, -f * F]]
rest_of_d2 = lam**2 * U * R + c * e * R * F
rest_of_d3 = (k * h * b + lam**2 * f - k * e * lam) * R * U * F
card.claim(
    "C9",
    "The Jacobian at E* is (12), and its characteristic polynomial has the coefficients (14).",
    [
        identity("the Jacobian", printed_V, model.jacobian()),
        identity("its form (12)", printed_12, model.jacobian().subs(at_rest)),
        identity("d₁", b * R + f * F, d1),
        identity("d₂", b * f * F * R * k * h * U * F + rest_of_d2, d2),
        identity("d₃", rest_of_d3 + c * lam * k * R * U * F, d3),
    ],
    mended=[
        identity("d₂ with the plus", b * f * F * R + k * h * U * F + rest_of_d2, d2),
        identity("d₃ with cλh", rest_of_d3 + c * lam * h * R * U * F, d3),
    ],
    source="Equations (12) to (14)",
    kind="step",
    instead="In our copy d₂ lacks a plus between its first two terms, and d₃ has cλk for cλh. "
    "Equation (15) was made from the right ones.",
)

# %% tags=["hide-input"]
six_terms = f * c * e * F**2 * R + b * lam**2 * U * R**2 + b * f**2 * F**2 * R
six_terms += b**2 * f * F * R**2 + h * f * k * U * F**2 + b * c * e * F * R**2
as_printed = identity("(15)", six_terms + (k * e - c * h) * lam * R * U * F, H)
card.claim("C11", "H is d₁d₂ − d₃.", as_printed, source="Equation (15)", kind="step")

# %% tags=["hide-input"]
K, L, M, N = -2 * omega**2, 2 * p1 * omega, q3 - q1 * omega**2, q2 * omega  # at β₁ = 0, β₂ = ω
card.claim(
    "C23",
    "At the Hopf point the eigenvalues' real part changes at the rate (LN + KM)/(K² + L²).",
    identity("the rate", (L * N + K * M) / (K**2 + L**2), speed),
    mended=identity("the rate with a minus sign", -(L * N + K * M) / (K**2 + L**2), speed),
    source="Proof of Theorem 2, after (18)",
    kind="step",
    instead="In our copy the rate lacks a minus sign. The proof needs only that it is not zero.",
)

# %% tags=["hide-input"]
card.claim(
    "C24",
    "At the paper's values, E* is stable if H > 0 and unstable if H < 0.",
    [sign("d₁ > 0", d1), sign("d₃ > 0 at every λ", exactly(d3, free=[lam]))],
    support=fact("H > 0 at the saddle of our Figure 1", exactly(H.subs(E_star), bistable) > 0),
    source="Section 4, the reading of Table I",
    kind="step",
    note="At other values one needs A₂ > 0 as well: the saddle in our Figure 1 has H > 0.",
)

# %% tags=["hide-input"]
rescaled = model.with_params(c=0.81, k=0.09, f=0.045)
old, new = (exactly(sp.Matrix([*growth.values()]), case, [lam]) for case in (model, rescaled))
card.claim(
    "C18",
    "The model has e ≤ c and h ≤ k, and its example takes h = 0.09 and k = 0.01.",
    [fact(name, met) for name, met in assumed(model).items()],
    mended=[
        fact("c = 0.81, k = 0.09 and f = 0.045 meet both", [*assumed(rescaled).values()]),
        identity("they change only the predator's unit", old.subs(F, 9 * F), new),
    ],
    source="Section 4, the numerical values",
    kind="step",
    instead="The example breaks h ≤ k, but harmlessly: with predators counted in units nine times "
    "as large it meets both assumptions, and has the same dynamics.",
    note=f"In any unit ch/(ke) = {exactly(c * h / (k * e))}, where Hypothesis 1 asks for 1. "
    "So the example illustrates Theorem 2, and not Theorem 1.",
)

# %% [markdown]
# Our copy has a few smaller slips too.
#
# - The region $B$ of Lemma 1 has $=$ for $\le$, and its proof has $h \le K$ for $h \le k$.
# - The brackets in the coordinates of $E_2$ are misplaced.
# - In Theorem 1, $dM/dt \lt 0$ should be $\le 0$, which is why the paper needs LaSalle's principle.
# - In Theorem 2, $\mu_3 = -d_1$ is true only where $H = 0$, and (18) comes from (13), not (16).
#
# ## Scorecard

# %%
card
