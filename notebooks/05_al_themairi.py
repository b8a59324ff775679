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
# A disease spreads among predators, while people harvest the prey and the infected predators. Who
# survives, and when do all three populations settle down together?
#
# **What we found.** The scaling, the Jacobian and the characteristic polynomials are right, and
# solutions are bounded, though not by the printed bound. Two equilibrium formulas each need a small
# repair. The stability conditions for $E_3$ and for the interior equilibrium $E^{\ast}$ can never
# be met as printed, but become true and sharp once some strict inequalities are read as equalities.
# The root that the paper takes for $E^{\ast}$ is always unstable, even in a case that meets its
# theorem on global stability; stable coexistence belongs to the other root. There, harvesting the
# prey and culling infected predators do the same thing: both reduce the disease and *raise* the
# number of healthy predators.
#
# The paper has no numbers and no figures, so every value below is our choice. Our copy was
# converted by machine, and a slip in a formula may be the conversion's. Back to [the
# start](00_start_here.ipynb).

# %%
import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import Scorecard, counterexample, fact, identity, numbers, sign

model = ee.papers.al_themairi
card = Scorecard()

# %% [markdown]
# ## The model
#
# Prey $x$ grow logistically and are eaten by infected predators $y$ and susceptible predators $z$.
# The paper's system (1) is
#
# $$
# \begin{aligned}
# \frac{dx}{dt} &= rx\left(1-\frac{x}{k}\right)-\frac{ayx}{m+x}-azx-h_1x,\\
# \frac{dy}{dt} &= bxy+\alpha yz+\frac{\gamma yx}{m+x}-h_2y,\\
# \frac{dz}{dt} &= bzx-\alpha yz-dz.
# \end{aligned}
# $$
#
# With $X=x/k$, $Y=ay/(rm)$, $Z=az/(rm)$ and $T=rt$ it becomes system (2), which we use from here
# on:
#
# $$
# \begin{aligned}
# \frac{dX}{dT} &= X(1-X)-\frac{YX}{1+\beta X}-mZX-\delta_1X,\\
# \frac{dY}{dT} &= cXY+eYZ+\frac{nYX}{1+\beta X}-\delta_2Y,\\
# \frac{dZ}{dT} &= cXZ-eYZ-wZ,
# \end{aligned}
# $$
#
# $$
# \beta=\frac{k}{m},\quad \delta_1=\frac{h_1}{r},\quad \delta_2=\frac{h_2}{r},\quad
# c=\frac{bk}{r},\quad w=\frac{d}{r},\quad n=\frac{\gamma k}{rm},\quad e=\frac{\alpha m}{a}.
# $$
#
# In the diagram an arrow from the prey shows what the prey lose and what the predator gains, which
# are not the same.

# %%
ee.plot_flows(
    model,
    {"X": (0, 0), "Z": (4.2, 1.1), "Y": (4.2, -1.1)},
    [
        ((-1.7, 0), "X", "growth\nX(1 − X)"),
        ("X", (0, -1.2), "harvest δ₁X"),
        ("X", "Z", "loss mXZ\ngain cXZ"),
        ("X", "Y", "loss XY/(1 + βX)\ngain cXY + nXY/(1 + βX)"),
        ("Z", "Y", "infection eYZ"),
        ("Z", (6.2, 1.1), "death wZ"),
        ("Y", (6.2, -1.1), "harvest δ₂Y"),
    ],
)

# %% [markdown]
# Two features matter later. Infected predators breed infected young, so they can persist with no
# susceptible predator left. And their gain $cXY$ keeps growing with the prey, although their catch
# levels off.
#
# The paper assumes positive parameters, $a \gt b$ and $h_1 \gt h_2$ (its Table 1), and from Theorem
# 1 on also $\delta_1 \lt 1$. After the scaling, $h_1 \gt h_2$ is $\delta_1 \gt \delta_2$, and
# $a \gt b$ restricts nothing (T1). Our values meet all of these.

# %%
ee.parameter_table(model, from_paper=[])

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
# ## Figures
#
# ### The two systems side by side (derived here)
#
# We solve system (1) in its own units, solve system (2) with the parameters that the scaling gives,
# and convert the second solution back. If the scaling is right, the dots fall on the lines.

# %%
original = ee.Model("""
    x' = r*x*(1 - x/k) - a*y*x/(m + x) - a*z*x - h1*x       # prey
    y' = b*x*y + alpha*y*z + gamma*y*x/(m + x) - h2*y       # infected predator
    z' = b*z*x - alpha*y*z - d*z                            # susceptible predator
    r = 2, k = 2, m = 0.5, a = 3, b = 2, alpha = 6, gamma = 0.25, h1 = 1.2, h2 = 1, d = 0.2
    x(0) = 0.6, y(0) = 0.03, z(0) = 0.06
""")
x, y, z, r, k, a, b, alpha, gamma, h1, h2, d = sp.symbols("x y z r k a b alpha gamma h1 h2 d")
X, Y, Z, beta, m, c, n, e, w, delta1, delta2 = sp.symbols("X Y Z beta m c n e w delta1 delta2")

scaled_states = {X: x / k, Y: a * y / (r * m), Z: a * z / (r * m)}
scaled_params = {beta: k / m, delta1: h1 / r, delta2: h2 / r, c: b * k / r, w: d / r, m: m}
scaled_params |= {n: gamma * k / (r * m), e: alpha * m / a}


def exact(case: ee.Model) -> dict:
    """A model's parameters as exact fractions."""
    return {sp.Symbol(name): sp.Rational(str(value)) for name, value in case.params.items()}


# %%
given = exact(original) | {sp.Symbol(name): value for name, value in original.initial.items()}
twin = model.with_params(
    **{str(name): float(value.subs(given)) for name, value in scaled_params.items()}
)
twin_start = {str(name): float(value.subs(given)) for name, value in scaled_states.items()}
direct = ee.simulate(original, np.linspace(0, 50, 601))
via_scaling = ee.simulate(twin, original.params["r"] * direct.t, twin_start)

fig, ax = ee.figure(size=(8, 3.6))
ee.plot(direct, ax=ax)
converted = {}
for old, new in zip(original.states, model.states, strict=True):
    converted[old] = via_scaling[new] * original.initial[old] / twin_start[new]
    ax.plot(
        direct.t[::10], converted[old][::10], "o", ms=4, mfc="white", color=ee.colors(model)[new]
    )
    assert np.allclose(converted[old], direct[old], rtol=1e-6, atol=0)
ax.set_title("Lines: system (1). Dots: system (2), converted back")
fig

# %% [markdown]
# The two agree to one part in a million at every output time. T1 proves that they always do.
#
# ### A regime for each equilibrium (illustrated)
#
# The paper finds five equilibria: $E_0$ (nobody), $E_1$ (prey only), $E_2$ (no disease), $E_3$
# (every predator infected) and $E^{\ast}$ (all three). Changing the two harvests alone makes each
# of them the outcome. Every panel has $\delta_1 \gt \delta_2$; only the first needs
# $\delta_1 \ge 1$. Dotted lines mark the equilibrium.

# %%
outcomes = {  # title: δ₁, δ₂, who is present
    "E₀, nobody": (1.1, 0.5, ""),
    "E₁, prey only": (0.97, 0.5, "X"),
    "E₂, no disease": (0.9, 0.5, "XZ"),
    "E₃, all predators infected": (0.5, 0.4, "XY"),
    "E*, all three": (0.65, 0.5, "XYZ"),
}
cycling = model.with_params(delta1=0.75, delta2=0.6)
cycle = ee.limit_cycle(cycling)
assert cycle.stable and min(cycle[name].min() for name in "XYZ") > 1e-3
assert ee.limit_cycle(model.with_params(delta1=0.5, delta2=0.2), {"Z": 0}).stable


def settles_at(case: ee.Model, point, start: dict | None = None) -> bool:
    """Whether an equilibrium is stable, and a long run ends there."""
    final = ee.simulate(case, 2000, start).final
    return point.stable and np.allclose([*final.values()], [*point.state.values()], atol=1e-6)


# %%
fig, axes = ee.figure(3, 2, size=(9.6, 7.6))
for ax, (title, (on_prey, on_infected, present)) in zip(axes.flat, outcomes.items(), strict=False):
    harvested = model.with_params(delta1=on_prey, delta2=on_infected)
    point = ee.equilibria(harvested).only(*present)
    assert settles_at(harvested, point)
    ee.plot(ee.simulate(harvested, 200), ax=ax)
    for name in present:
        ax.axhline(point.state[name], ls=":", lw=1, color=ee.colors(model)[name])
    ax.set(title=f"{title}: δ₁ = {on_prey}, δ₂ = {on_infected}", xlabel="time T")
ee.plot(ee.simulate(cycling, 200, cycle.final), ax=axes[2, 1])
axes[2, 1].set(title="A cycle round E*: δ₁ = 0.75, δ₂ = 0.6", xlabel="time T")
fig

# %% [markdown]
# Heavy harvesting of the prey starves the predators, the infected ones first. Light harvesting
# feeds them so well that the infection takes them all. Coexistence lies between, and it need not be
# steady: the last panel starts on a stable limit cycle, an outcome that the paper does not discuss.
#
# ### The paper's interior equilibrium is a watershed (derived here)
#
# Section 4 of the paper gives conditions for one interior equilibrium. The next values meet all of
# them (T16 checks this). We start twice beside that equilibrium, with 2% fewer and 2% more infected
# predators.

# %%
watershed = model.with_params(beta=4, m=2, c=1, n=2, e=0.5, w=0.1, delta1=0.5, delta2=0.4)
watershed_points = ee.equilibria(watershed)
saddle = watershed_points.only("X", "Y", "Z").state

fig, axes = ee.figure(1, 2, size=(9.6, 3.6), sharey=True)
sides = [(0.98, "XZ", "2% fewer infected: to E₂"), (1.02, "XY", "2% more infected: to E₃")]
for ax, (factor, present, title) in zip(axes, sides, strict=True):
    nudged = {**saddle, "Y": factor * saddle["Y"]}
    assert settles_at(watershed, watershed_points.only(*present), nudged)
    ee.plot(ee.simulate(watershed, 400, nudged), ax=ax)
    ax.set(title=title, xlabel="time T")
fig

# %% [markdown]
# On one side the disease dies out; on the other it takes every predator. This equilibrium separates
# two outcomes and is not an outcome itself. T16 shows that it is unstable whatever the values.

# %% [markdown]
# ## Claims
#
# The claims follow the paper's order, so T14 to T17 stand among the others. Two shorthands serve
# throughout:
#
# $$
# p = 1+\beta X, \qquad g(X) = cX+\frac{nX}{p}.
# $$
#
# Here $g$ is what an infected predator gains from the prey, and it increases with $X$. Each
# equation of (2) is a density times a growth rate per head. Setting the last two rates to zero
# gives $Y$ and $Z$ in terms of $X$, and the prey's rate is then a function $F(X)$ whose zeros are
# the candidates for $E^{\ast}$.

# %%
state = sp.Matrix([X, Y, Z])
rates = sp.Matrix([model.equations[name] for name in model.states])
growth = sp.Matrix([sp.expand(rate / density) for rate, density in zip(rates, state, strict=True)])
J = rates.jacobian(state)
p = 1 + beta * X
g = c * X + n * X / p
predators = sp.solve(growth[1:], [Y, Z])
F = growth[0].subs(predators)
lam, mu, slack = sp.symbols("lambda mu slack")


def interior(case: ee.Model) -> list[dict]:
    """The exact equilibria with all three populations present, each with the parameters."""
    values = exact(case)
    zeros = [values | {X: root} for root in sp.solve(F.subs(values), X) if root.is_real]
    points = [
        zero | {name: value.subs(zero) for name, value in predators.items()} for zero in zeros
    ]
    return [point for point in points if all(point[name] > 0 for name in state)]


# %% [markdown]
# ### T1. The scaling
#
# The paper says that the scaling turns (1) into (2). The chain rule confirms it.
#
# What becomes of $a \gt b$? Of the parameters in (2), only $e=\alpha m/a$ contains $a$, and
# $\alpha$ can make up for any change in it. So *every* positive choice for (2) comes from a system
# (1) with $a \gt b$: take $r=1$, $k=\beta m$, $b=c/k$, $a=2b$ and $\alpha=ea/m$.

# %%
unscaled = {r: 1, k: beta * m, gamma: n / beta, h1: delta1, h2: delta2, d: w}
unscaled |= {b: c / (beta * m), a: 2 * c / (beta * m), alpha: 2 * c * e / (beta * m**2)}
round_trip = [value.subs(unscaled) for value in scaled_params.values()]
stretch = sp.Matrix([*scaled_states.values()]).jacobian([x, y, z])
chain_rule = stretch * sp.Matrix([*original.equations.values()]) / r

# %%
card.claim(
    "T1",
    "The scaling turns system (1) into system (2).",
    printed=identity("(1), scaled, is (2)", chain_rule, rates.subs(scaled_states | scaled_params)),
    support=[
        numbers(
            "the two simulations agree", [*converted.values()], [direct[name] for name in converted]
        ),
        identity(
            "any values for (2) come from our choice of values for (1)",
            round_trip,
            [*scaled_params],
        ),
        sign("that choice has a > b", (a - b).subs(unscaled)),
    ],
)

# %% [markdown]
# Every counterexample below goes back to system (1) in this way, and is tested against the paper's
# assumptions in exact arithmetic.


# %%
def assumptions(case: ee.Model) -> dict:
    """Whether a case meets each standing assumption of the paper."""
    values = exact(case)
    return {
        "positive parameters": min(values.values()) > 0,
        "a > b": (a > b).subs(unscaled).subs(values),
        "h₁ > h₂": (h1 > h2).subs(unscaled).subs(values),
        "δ₁ < 1": values[delta1] < 1,
    }


assert all(assumptions(model).values())

# %% [markdown]
# ### T2. The bound in Theorem 1
#
# The proof takes $Q=nX+Y+Z$ and $D=1-\delta_1+\mu$, and concludes that $Q$ ends below
# $nD^2/(4\mu)$. It does not say what $\mu$ is. The argument needs $0 \lt \mu \le \min(\delta_2,w)$,
# and we read it so. For any weight $L$ on the prey, $W=LX+Y+Z$ satisfies
#
# $$
# W'+\mu W=\frac{LD^2}{4}-L\left(X-\frac D2\right)^2
# {}-\left(\frac{(L-n-cp)X}{p}+\delta_2-\mu\right)Y-\big((Lm-c)X+w-\mu\big)Z.
# $$
#
# With $L=n$ the terms $cXY$ and $(c-nm)XZ$ remain, and the proof leaves them out. Our default
# equilibrium already lies above the bound. (The bound grows without limit as $\mu\to0$, so *some*
# small $\mu$ always works, but the proof does not find it.)
#
# A larger weight mends it. The prey fall while $X\ge1$, so in the end $X\le1$. Then both brackets
# are nonnegative for $L=\max\big(n+c(1+\beta),\ c/m\big)$, and by comparison
# $\limsup W\le LD^2/(4\mu)$.

# %%
L, spare = sp.symbols("L spare")
D = 1 - delta1 + mu
Q, W = n * X + Y + Z, L * X + Y + Z
printed_bound = n * D**2 / (4 * mu)
bracket_y, bracket_z = (L - n - c * p) * X / p + delta2 - mu, (L * m - c) * X + w - mu
balance = L * D**2 / 4 - L * (X - D / 2) ** 2 - bracket_y * Y - bracket_z * Z
below_one = {X: 1 / (1 + spare), L: n + c * (1 + beta) + slack, delta2: mu + sp.Symbol("gap")}
may_be_zero = [slack, spare, sp.Symbol("gap"), Y, Z]

# %%
bounded = [
    sign("X′ < 0 while X ≥ 1", rates[0].subs(X, 1 + slack), "<", nonnegative=may_be_zero),
    identity(
        "W = LX + Y + Z has W′ + μW = LD²/4 − L(X − D/2)² − (a bracket)Y − (a bracket)Z",
        sp.Matrix([L, 1, 1]).dot(rates) + mu * W,
        balance,
    ),
    sign(
        "Y's bracket is ≥ 0 for X ≤ 1, L ≥ n + c(1 + β)",
        bracket_y.subs(below_one),
        ">=",
        nonnegative=may_be_zero,
    ),
    sign(
        "Z's bracket is ≥ 0 for L ≥ c/m",
        bracket_z.subs({L: c / m + slack, w: mu + spare}),
        ">=",
        nonnegative=may_be_zero,
    ),
]

# %%
(default_point,) = interior(model)
with_mu = default_point | {mu: sp.Rational(1, 10)}

card.claim(
    "T2",
    "With 0 < μ ≤ min(δ₂, w), the total Q = nX + Y + Z ends below nD²/(4μ), where D = 1 − δ₁ + μ.",
    printed=counterexample(
        "Q is within the bound at the default E*, with μ = 0.1",
        assumptions(model) | {"μ ≤ min(δ₂, w)": (mu <= sp.Min(delta2, w)).subs(with_mu)},
        (printed_bound >= Q).subs(with_mu),
    ),
    mended=bounded,
    note=f"There Q stays at {float(Q.subs(with_mu)):.4g}, "
    f"and the bound is {float(printed_bound.subs(with_mu)):.4g}.",
)

# %% [markdown]
# ### T14. Theorem 1 itself
#
# The theorem says only that solutions stay positive and are uniformly bounded. Each coordinate
# plane is invariant, so by uniqueness a positive solution never reaches one. The prey never exceed
# $\max(X(0),1)$, so $Y+Z$ grows at most exponentially and the solution exists for all time. The
# mended bound of T2 does the rest.

# %%
card.claim(
    "T14",
    "Theorem 1: solutions that start positive stay positive and are uniformly bounded.",
    printed=[
        identity(
            "an absent population stays absent", [rates[i].subs(state[i], 0) for i in range(3)]
        ),
        sign("(Y + Z)′ < g(X)(Y + Z)", g * (Y + Z) - rates[1] - rates[2]),
        *bounded,
    ],
)

# %% [markdown]
# ### T3. Three boundary equilibria
#
# The paper lists $E_0=(0,0,0)$, $E_1=(1-\delta_1,0,0)$ and $E_3=(X_3,Y_3,0)$. Here $X_3$ is the
# positive root of $c\beta X^2+(c+n-\delta_2\beta)X-\delta_2=0$, which says $g(X_3)=\delta_2$, and
# $Y_3=(1-\delta_1-X_3)(1+\beta X_3)$ is positive when $X_3 \lt 1-\delta_1$.

# %%
middle = c + n - delta2 * beta
quadratic = c * beta * X**2 + middle * X - delta2
X3 = (-middle + sp.sqrt(middle**2 + 4 * c * beta * delta2)) / (2 * c * beta)
Y3 = (1 - delta1 - X) * p
E0, E1 = {X: 0, Y: 0, Z: 0}, {X: 1 - delta1, Y: 0, Z: 0}

card.claim(
    "T3",
    "E₀, E₁ and the equilibrium E₃ without susceptible predators are as printed.",
    printed=[
        identity("E₀ and E₁ are equilibria", [*rates.subs(E0), *rates.subs(E1)]),
        identity(
            "with Z = 0, Y′ vanishes on the printed quadratic", p * growth[1].subs(Z, 0), quadratic
        ),
        identity("X₃ is its larger root", quadratic.subs(X, X3)),
        sign(
            "the product of its roots is negative", quadratic.subs(X, 0) / sp.LC(quadratic, X), "<"
        ),
        identity("Y₃ makes X′ vanish", rates[0].subs({Y: Y3, Z: 0})),
    ],
)

# %% [markdown]
# ### T4. The disease-free equilibrium
#
# As printed in our copy, $E_2$ has $X_2=w/c$ and $Z_2=\big(c(1-\delta_1)-w\big)/m$. The denominator
# should be $cm$. The condition for existence, $c(1-\delta_1) \gt w$, is unaffected.

# %%
printed_Z2 = (c * (1 - delta1) - w) / m
E2 = {X: w / c, Y: 0, Z: printed_Z2 / c}

card.claim(
    "T4",
    "The disease-free equilibrium E₂ has X₂ = w/c and Z₂ = (c(1 − δ₁) − w)/m.",
    printed=identity("this point is an equilibrium", rates.subs(E2 | {Z: printed_Z2})),
    mended=identity("with Z₂ = (c(1 − δ₁) − w)/(cm) it is one", rates.subs(E2)),
)

# %% [markdown]
# ### T15. When the susceptible predators are present
#
# At an interior equilibrium $Z^{\ast}=\big(\delta_2-g(X^{\ast})\big)/e$. The paper attaches the
# condition $X^{\ast} \lt \delta_2/c$, which is necessary for $Z^{\ast} \gt 0$ but not enough. Since
# $g$ increases and $g(X_3)=\delta_2$, the exact condition is $X^{\ast} \lt X_3$.

# %%
no_room = model.with_params(beta=2, m=1, c=3, n=3, e=0.2, w=0.05, delta1=0.8, delta2=0.7)
candidate = exact(no_room) | {X: max(sp.solve(F.subs(exact(no_room)), X))}
candidate |= {name: value.subs(candidate) for name, value in predators.items()}

# %%
card.claim(
    "T15",
    "A solution of the interior equations (3) with Y* > 0 has Z* > 0 if X* < δ₂/c.",
    printed=counterexample(
        "Z* > 0 at β = 2, m = 1, c = 3, n = 3, e = 0.2, w = 0.05, δ₁ = 0.8, δ₂ = 0.7",
        assumptions(no_room)
        | {"Y* > 0": candidate[Y] > 0, "X* < δ₂/c": (delta2 / c > X).subs(candidate)},
        candidate[Z] > 0,
    ),
    mended=[
        sign("Z* falls as X* rises", predators[Z].diff(X), "<"),
        identity(
            "Z* is zero at X* = X₃, so it is positive exactly when X* < X₃",
            predators[Z].subs(X, X3),
        ),
    ],
    note="There (X*, Y*, Z*) = ({:.4g}, {:.4g}, {:.4g}).".format(
        *(float(candidate[name]) for name in state)
    ),
)

# %% [markdown]
# ### T5. The quadratic for the interior equilibrium
#
# With $X=(w+eY)/c$, the equation $F=0$ becomes the paper's (4), $D_1Y^2+D_2Y-D_3=0$. Its left side
# is $ecpF$. The coefficients $D_1$ and $D_2$ in (5) are right. In $D_3$, the middle term should be
# subtracted:
#
# $$
# D_3=m\Big(c\delta_2+w\big(\beta(\delta_2-w)-(c+n)\big)\Big)
# {}-ew\Big(\beta\big(1-\delta_1-\tfrac wc\big)-1\Big)-ec(1-\delta_1).
# $$

# %%
D1 = beta * e**2 * (m - e / c)
D2 = m * e * (c + n + beta * (2 * w - delta2) - c / m) - e**2 * (
    1 - beta * (1 - 2 * w / c - delta1)
)
outer_terms = m * (c * delta2 + w * (beta * (delta2 - w) - (c + n))) - e * c * (1 - delta1)
middle_term = e * w * (beta * (1 - delta1 - w / c) - 1)
printed_D3, D3 = outer_terms + middle_term, outer_terms - middle_term
eliminated = (e * c * p * F).subs(X, (w + e * Y) / c)

card.claim(
    "T5",
    "At an interior equilibrium, Y* solves the quadratic (4) with the coefficients (5).",
    printed=identity("eliminating X and Z gives (4)", eliminated, D1 * Y**2 + D2 * Y - printed_D3),
    mended=identity(
        "it does with the middle term of D₃ subtracted", eliminated, D1 * Y**2 + D2 * Y - D3
    ),
)

# %% [markdown]
# ### T6. The conditions for one positive root
#
# If $D_1 \gt 0$ and $D_3 \gt 0$, the quadratic has one positive root, and $D_1 \gt 0$ does mean
# $mc \gt e$. The paper adds that $D_3 \gt 0$ is equivalent to three inequalities:
# $\beta\delta_2 \gt 1$, $\beta c(1-\delta_1) \gt 1$ and $ec(1-\delta_1) \lt 1$. Neither direction
# is true, for the printed $D_3$ or the mended one.
#
# The true condition is of another kind. Let $A_{22}=g(X_2)+eZ_2-\delta_2$ be the growth rate of a
# few infected predators at the mended $E_2$. Then $D_3=-m(c+\beta w)A_{22}$, so **$D_3 \gt 0$ says
# that the disease cannot invade**.

# %%
A22 = growth[1].subs(E2)
three = sp.And(beta * delta2 > 1, beta * c * (1 - delta1) > 1, e * c * (1 - delta1) < 1)
no_root = model.with_params(beta=4, m=1, c=1, n=1, e=0.5, w=0.2, delta1=0.5, delta2=0.3)
one_root = model.with_params(beta=1, m=1, c=3, n=1, e=0.2, w=0.05, delta1=0.4, delta2=0.2)
both_positive, either_positive = sp.And(printed_D3 > 0, D3 > 0), sp.Or(printed_D3 > 0, D3 > 0)
offered = {"mc > e": m * c > e, "the three inequalities": three}
sufficient = counterexample(
    "D₃ > 0 in either form at β = 4, m = c = n = 1, e = 0.5, w = 0.2, δ₁ = 0.5, δ₂ = 0.3",
    assumptions(no_root) | {name: each.subs(exact(no_root)) for name, each in offered.items()},
    either_positive.subs(exact(no_root)),
)
necessary = counterexample(
    "the three inequalities hold at β = m = n = 1, c = 3, e = 0.2, w = 0.05, δ₁ = 0.4, δ₂ = 0.2",
    assumptions(one_root) | {"D₃ > 0 in both forms": both_positive.subs(exact(one_root))},
    three.subs(exact(one_root)),
)

# %%
card.claim(
    "T6",
    "The condition D₃ > 0 for one positive root Y* is equivalent to the three inequalities "
    "βδ₂ > 1, βc(1 − δ₁) > 1 and ec(1 − δ₁) < 1.",
    printed=[sufficient, necessary],
    support=[
        fact(
            "in the first case (4) has no real root", (D2**2 + 4 * D1 * D3).subs(exact(no_root)) < 0
        ),
        sign("D₁ has the sign of mc − e", sp.cancel(D1 / (m * c - e))),
        identity("the mended D₃ is −m(c + βw)A₂₂", D3, -m * (c + beta * w) * A22),
    ],
)

# %% [markdown]
# ### T7. The Jacobian and the characteristic polynomials
#
# Section 5 gives the Jacobian. For each of $E_2$, $E_3$ and $E^{\ast}$ it writes the characteristic
# polynomial as $\lambda^3+c_1\lambda^2+c_2\lambda+c_3$ in the matrix entries, and expands
# $c_1c_2-c_3$. By the Routh-Hurwitz criterion, all eigenvalues have negative real part exactly when
# $c_1$, $c_3$ and $c_1c_2-c_3$ are positive.
#
# We write the entries as $C_{ij}$ in all three cases; the paper calls them $A_{ij}$ at $E_2$ and
# $B_{ij}$ at $E_3$.

# %%
C = sp.Matrix(3, 3, sp.symbols("C1:4(1:4)"))
C11, C12, C13, C21, C22, C23, C31, C32, C33 = C
trace, pairs = C11 + C22 + C33, C11 * C22 + C11 * C33 + C22 * C33
first_part = C12 * C21 * C33 + C13 * C31 * C22 + C11 * C23 * C32
M2 = -trace * pairs + (C11 + C22) * C12 * C21 + (C11 + C33) * C13 * C31 + (C22 + C33) * C23 * C32
M3 = C11 * C22 * C33 + C12 * C23 * C31 + C13 * C21 * C32

printed_7 = [
    -(C11 + C22),
    C11 * C22 - C13 * C31,
    C31 * C13 * C22,
    -C11 * C22 * (C11 + C22) + C11 * C13 * C31,
]
printed_8 = [-trace, pairs - C12 * C21, C12 * C21 * C33 - C11 * C22 * C33]
printed_9 = -trace * pairs + C12 * C21 * C11 + C12 * C21 * C22 + C11 * C22 * C33
printed_10 = [-trace, pairs - (C12 * C21 + C13 * C31 + C23 * C32), first_part - M3]


# %%
def routh_hurwitz(matrix: sp.Matrix) -> list:
    """c₁, c₂, c₃ and c₁c₂ − c₃ for the characteristic polynomial λ³ + c₁λ² + c₂λ + c₃."""
    entries = dict(zip(C, matrix, strict=True))
    _, c1, c2, c3 = (each.xreplace(entries) for each in C.charpoly().all_coeffs())
    return [c1, c2, c3, c1 * c2 - c3]


# %%
printed_J = [
    [1 - 2 * X - Y / p**2 - m * Z - delta1, -X / p, -m * X],
    [c * Y + n * Y / p**2, c * X + e * Z + n * X / p - delta2, e * Y],
    [c * Z, -e * Z, c * X - e * Y - w],
]
card.claim(
    "T7",
    "The Jacobian and the characteristic polynomials (7) to (11) are as printed.",
    printed=[
        identity("the Jacobian", J, printed_J),
        identity(
            "the zeros in J₂ and J₃",
            [*(J[i, j].subs(E2) for i, j in [(1, 0), (1, 2), (2, 2)]), *J[2, :2].subs(Z, 0)],
        ),
        identity("(7), at E₂", routh_hurwitz(C.subs({C21: 0, C23: 0, C33: 0})), printed_7),
        identity(
            "(8) and (9), at E₃", routh_hurwitz(C.subs({C31: 0, C32: 0})), [*printed_8, printed_9]
        ),
        identity("(10) and (11), at E*", routh_hurwitz(C), [*printed_10, M2 + M3]),
    ],
)

# %% [markdown]
# ### T8. The equilibria without predators
#
# The paper calls $E_0$ and $E_1$ saddles. For $E_0$ this is right, given $\delta_1 \lt 1$. At $E_1$
# the eigenvalues (6) are right too, but $\lambda_3=c(1-\delta_1)-w$ is taken to be positive. That
# is the condition for $E_2$ to exist, and it need not hold.
#
# Likewise $\lambda_2=g(1-\delta_1)-g(X_3)$ is positive exactly when $E_3$ exists. So **$E_1$ is a
# saddle if $E_2$ or $E_3$ exists, and is stable if $\lambda_2$ and $\lambda_3$ are negative**, as
# in the "prey only" panel above.

# %%
J0, J1 = J.subs(E0), J.subs(E1)
at_E1 = [delta1 - 1, g.subs(E1) - delta2, c * (1 - delta1) - w]
prey_only = model.with_params(delta1=0.97)

# %%
card.claim(
    "T8",
    "With δ₁ < 1, the equilibria E₀ (nobody) and E₁ (prey only) are both saddles.",
    printed=[
        identity("E₀ has the eigenvalues 1 − δ₁, −δ₂ and −w", J0, sp.diag(1 - delta1, -delta2, -w)),
        counterexample(
            "E₁ is unstable at δ₁ = 0.97",
            assumptions(prey_only),
            max(J1.subs(exact(prey_only)).eigenvals()) >= 0,
        ),
    ],
    mended=[
        identity(
            "J₁ is triangular, with (6) on its diagonal",
            [J1[1, 0], *J1[2, :2], *J1.diagonal()],
            [0, 0, 0, *at_E1],
        ),
        identity("λ₃ = cmZ₂, which is positive exactly when E₂ exists", J1[2, 2], c * m * E2[Z]),
        identity("λ₂ = g(1 − δ₁) − g(X₃)", J1[1, 1], g.subs(E1) - g.subs(X, X3)),
        sign("g increases, so λ₂ is positive exactly when E₃ exists", g.diff(X)),
    ],
)

# %% [markdown]
# ### T9. Stability without the disease
#
# The paper says that $E_2$ is stable if $A_{11} \lt 0$ and $A_{22} \lt 0$. The first is automatic,
# since $A_{11}=-X_2$. The second is sharp, since $A_{22}$ is an eigenvalue.
#
# To prove a sign at every equilibrium of a kind, we turn the problem round: take the densities as
# given and positive, and solve the equilibrium equations for the parameters $\delta_1$, $\delta_2$
# and $w$, which enter linearly.

# %%
J2 = J.subs(Y, 0).subs(sp.solve([growth[0].subs(Y, 0), growth[2].subs(Y, 0)], [delta1, w]))
a1, _, a3, a_gap = routh_hurwitz(J2.subs(sp.solve([J2[1, 1] + slack], [delta2])))  # A₂₂ = −slack

card.claim(
    "T9",
    "The disease-free equilibrium E₂ is locally stable if A₁₁ < 0 and A₂₂ < 0.",
    printed=[sign("a₁ > 0", a1), sign("a₃ > 0", a3), sign("a₁a₂ − a₃ > 0", a_gap)],
    support=[
        identity("A₁₁ = −X₂", J2[0, 0], -X),
        identity("A₂₂ is an eigenvalue", (J2 - J2[1, 1] * sp.eye(3)).det(method="berkowitz")),
    ],
)

# %% [markdown]
# ### T10. Stability when every predator is infected
#
# The paper's condition for $E_3$ asks for $B_{11}$, $B_{22}$ and $B_{33}$ all to be negative. But
# $B_{22}$ is the growth rate per head of the infected predators, which is zero wherever they are
# present and steady.
#
# With $B_{22}=0$ the polynomial is $(\lambda-B_{33})(\lambda^2-B_{11}\lambda-B_{12}B_{21})$, and
# $B_{12}B_{21} \lt 0$. So the other two inequalities are all that is needed. **$E_3$ is linearly
# stable exactly when**
#
# $$
# \beta(1-\delta_1) \lt 1+2\beta X_3 \qquad\text{and}\qquad cX_3-eY_3 \lt w.
# $$
#
# The first keeps prey and infected predators from cycling. The second keeps susceptible predators
# out.

# %%
B = J.subs(Z, 0).subs(sp.solve(growth.subs(Z, 0)[:2], [delta1, delta2]))
factored = (lam - B[2, 2]) * (lam**2 - B[0, 0] * lam - B[0, 1] * B[1, 0])

card.claim(
    "T10",
    "E₃ is locally stable if B₁₁, B₂₂ and B₃₃ are negative "
    "and M₁ = B₁₁B₂₂B₃₃ is below the bracket in (9).",
    impossible=identity("B₂₂ = 0 at every E₃, so it is never negative", B[1, 1]),
    mended=[
        identity(
            "the polynomial factors as displayed",
            (lam * sp.eye(3) - B).det(method="berkowitz"),
            factored,
        ),
        sign("B₁₂B₂₁ < 0", B[0, 1] * B[1, 0], "<"),
        identity(
            "pB₁₁ = X₃(β(1 − δ₁) − 1 − 2βX₃)",
            p * B[0, 0].subs(Y, Y3),
            X * (beta * (1 - delta1) - 1 - 2 * beta * X),
        ),
        identity("B₃₃ = cX₃ − eY₃ − w", B[2, 2], c * X - e * Y - w),
    ],
)

# %% [markdown]
# ### T11. Theorem 2, on local stability of coexistence
#
# Theorem 2 assumes $C_{11}$, $C_{22}$, $C_{33} \lt 0$ and then lists three cases for $M_3$. For the
# same reason as in T10, $C_{22}=C_{33}=0$ at every interior equilibrium, so the theorem never
# applies.
#
# It is very nearly right, though. With those two zeros, $c_1=-C_{11}$, $c_3=C_{11}C_{23}C_{32}-M_3$
# and $c_1c_2-c_3=M_2+M_3$. So **$E^{\ast}$ is linearly stable exactly when**
#
# $$
# C_{11} \lt 0 \qquad\text{and}\qquad -M_2 \lt M_3 \lt C_{11}C_{23}C_{32},
# $$
#
# which is the paper's three cases put together. In the densities, with $g'=c+n/p^2$,
#
# $$
# C_{11}=X\left(\frac{\beta Y}{p^2}-1\right),\quad
# M_2=-C_{11}X\left(\frac{Yg'}{p}+mcZ\right),\quad
# M_3=eXYZ\left(mg'-\frac cp\right),\quad C_{23}C_{32}=-e^2YZ.
# $$

# %%
at_interior = sp.solve(growth, [delta1, delta2, w])
J_star = J.subs(at_interior).applyfunc(sp.factor)
star = dict(zip(C, J_star, strict=True))
c1, _, c3, c_gap = routh_hurwitz(J_star)
conditions = sp.Matrix([-C11, C11 * C23 * C32 - M3, M2 + M3]).subs(star)
displayed = [X * (beta * Y / p**2 - 1), -star[C11] * X * (Y * g.diff(X) / p + m * c * Z)]
displayed += [e * X * Y * Z * (m * g.diff(X) - c / p), -(e**2) * Y * Z]

# %%
card.claim(
    "T11",
    "Theorem 2: if C₁₁, C₂₂ and C₃₃ are negative, "
    "E* is locally stable in each of three cases for M₃.",
    impossible=identity(
        "C₂₂ = C₃₃ = 0 at every E*, so they are never negative", [star[C22], star[C33]]
    ),
    mended=[
        identity(
            "Routh-Hurwitz asks for C₁₁ < 0 and −M₂ < M₃ < C₁₁C₂₃C₃₂", [c1, c3, c_gap], conditions
        ),
        identity(
            "C₁₁, M₂, M₃ and C₂₃C₃₂ are as displayed",
            sp.Matrix([C11, M2, M3, C23 * C32]).subs(star),
            displayed,
        ),
        fact("the default E* meets the mended conditions", min(conditions.subs(default_point)) > 0),
    ],
)

# %% [markdown]
# ### T16. Which root can be stable
#
# Section 4 defines $E^{\ast}$ by the root with a plus sign, under $D_1 \gt 0$ and $D_3 \gt 0$, and
# Sections 5 and 6 look for conditions that make it stable. There are none. At any interior
# equilibrium, with the mended $D_3$,
#
# $$
# c_3=-\det J=-\frac{XYZ}{p}\,(2D_1Y+D_2), \qquad\text{and}\qquad
# Y=\frac{-D_2\pm\sqrt{D_2^2+4D_1D_3}}{2D_1}
# $$
#
# makes the last factor $\pm\sqrt{D_2^2+4D_1D_3}$. With the plus sign $c_3 \lt 0$, so the
# characteristic polynomial is negative at zero and has a positive real root. **Of two distinct
# roots, only the one with the minus sign can be stable.** That root is negative under the paper's
# conditions, and is the one at our default values.
#
# T6 gives the biological reason. $D_3 \gt 0$ says that the disease cannot invade, so wherever this
# $E^{\ast}$ exists, $E_2$ is stable, as in the watershed that we drew above. (With $D_3$ as
# printed, the root is in general no equilibrium at all.)

# %%
plus_root, minus_root = ((-D2 + side * sp.sqrt(D2**2 + 4 * D1 * D3)) / (2 * D1) for side in (1, -1))
section_4 = sp.And(three, D1 > 0, D3 > 0, printed_D3 > 0, delta2 / c > X)
(watershed_point,) = interior(watershed)
admissible = sp.And(*assumptions(watershed).values(), section_4.subs(watershed_point))

d1, d3, positive_factor = sp.symbols("D1 D3 XYZ/p", positive=True)
d2 = sp.Symbol("D2", real=True)
papers_root = (-d2 + sp.sqrt(d2**2 + 4 * d1 * d3)) / (2 * d1)
c3_at_papers_root = -positive_factor * (2 * d1 * papers_root + d2)

# %%
card.claim(
    "T16",
    "The root that Section 4 takes for E*, with D₁ > 0 and D₃ > 0, can be stable.",
    printed=fact(
        "c₃ ≥ 0, as stability needs, for some D₁ > 0, D₃ > 0 and D₂",
        c3_at_papers_root >= 0,
    ),
    support=[
        identity(
            "c₃ = −XYZ(2D₁Y + D₂)/p", c3, -X * Y * Z * (2 * D1 * Y + D2).subs(at_interior) / p
        ),
        fact("the watershed case meets Table 1 and Section 4", admissible),
        identity(
            "its saddle is the plus root", plus_root.subs(watershed_point), watershed_point[Y]
        ),
        identity(
            "the stable default E* is the minus root",
            minus_root.subs(default_point),
            default_point[Y],
        ),
    ],
)

# %% [markdown]
# ### T12. Theorem 3, on global stability
#
# With $\epsilon=1/\beta$, Theorem 3 says that $E^{\ast}$ is globally stable if
# $c \lt n+nm \lt e+n$, which is (14), and
#
# $$
# \frac{n\big(4c\mu\epsilon+D^2(n+1)\big)}{4\mu\epsilon\big(n(1+m)-c\big)}
# \lt 1+\beta X^{\ast} \lt
# \max\left(\frac{4ne\mu\epsilon-nD^2}{4\mu\epsilon(c+e)},\ \frac{n(e-c)}{e-nm}\right),
# $$
#
# which are (12) and (13). The proof needs both terms of (13), so "max" may stand for "min". The
# case below meets the theorem on either reading, and has $D_1 \gt 0$ and $D_3 \gt 0$ as well. Its
# $E^{\ast}$ is not even locally stable.
#
# That case breaks the three inequalities that Section 4 gives as equivalent to $D_3 \gt 0$ (T6). In
# case the theorem is meant to assume them, we add a second case that meets them too.

# %%
contested = model.with_params(beta=1, m=5, c=3, n=2, e=12, w=0.1, delta1=0.8, delta2=0.7)
(contested_point,) = (point | {mu: sp.Rational(1, 10)} for point in interior(contested))
epsilon = 1 / beta
lower = n * (4 * c * mu * epsilon + D**2 * (n + 1)) / (4 * mu * epsilon * (n * (1 + m) - c))
uppers = [
    (4 * n * e * mu * epsilon - n * D**2) / (4 * mu * epsilon * (c + e)),
    n * (e - c) / (e - n * m),
]
hypotheses = {
    "μ ≤ min(δ₂, w)": mu <= sp.Min(delta2, w),
    "D₁ > 0 and D₃ > 0": sp.And(D1 > 0, D3 > 0, printed_D3 > 0),
    "(12)": lower < p,
    "(13) with max": sp.Or(*(p < upper for upper in uppers)),
    "(13) with min": sp.And(*(p < upper for upper in uppers)),
    "(14)": sp.And(c < n + n * m, n + n * m < e + n),
}

# %%
strict = model.with_params(beta=30, m=5, c=4, n=3, e=16, w=0.01, delta1=0.99, delta2=0.053)
(strict_point,) = (point | {mu: sp.Rational(1, 100)} for point in interior(strict))
every_condition = hypotheses | {"all of Section 4": section_4}
strict_case = counterexample(
    "c₃ ≥ 0 at β = 30, m = 5, c = 4, n = 3, e = 16, w = μ = 0.01, δ₁ = 0.99, δ₂ = 0.053",
    assumptions(strict) | {name: each.subs(strict_point) for name, each in every_condition.items()},
    c3.subs(strict_point) >= 0,
)
assert strict_case.passed is False, strict_case

# %%
theorem_3 = assumptions(contested) | {
    name: each.subs(contested_point) for name, each in hypotheses.items()
}
contested_points = ee.equilibria(contested)
escape_rate = contested_points.only("X", "Y", "Z").eigenvalues[0].real

card.claim(
    "T12",
    "Theorem 3: conditions (12) to (14) make the interior equilibrium E* globally stable.",
    printed=[
        counterexample(
            "c₃ ≥ 0, as stability needs, "
            "at β = 1, m = 5, c = 3, n = 2, e = 12, w = μ = 0.1, δ₁ = 0.8, δ₂ = 0.7",
            theorem_3,
            c3.subs(contested_point) >= 0,
        ),
        strict_case,
    ],
    support=fact(
        "E₂ and E₃ are both stable in the first case",
        all(contested_points.only("X", name).stable for name in "YZ"),
    ),
    note=f"In the first case the rightmost eigenvalue at E* is {escape_rate:.3g}.",
)

# %% [markdown]
# Here is the first case, seen in the plane of the two predators (*derived here*). Each run starts
# with the prey at $X^{\ast}$.

# %%
centre = contested_points.only("X", "Y", "Z").state
shifts = [(0.9, 1.0), (1.1, 1.0), (0.7, 2.0), (1.8, 1.8), (0.4, 0.5), (1.3, 0.4)]
starts = [{**centre, "Y": centre["Y"] * along, "Z": centre["Z"] * up} for along, up in shifts]
runs = [ee.simulate(contested, np.linspace(0, 1000, 5001), start) for start in starts]
assert all(min(run.final["Y"], run.final["Z"]) < 1e-9 for run in runs)
assert {run.final["Y"] > run.final["Z"] for run in runs} == {True, False}

fig, ax = ee.figure(size=(7, 4.4))
landmarks = [contested_points.only(*present) for present in ("XZ", "XY", "XYZ")]
ee.plot_phase(runs, "Y", "Z", equilibria=landmarks, ax=ax)
for label, point, offset in zip(
    ("E₂", "E₃", "E*"), landmarks, [(-16, -14), (0, 9), (3, 9)], strict=True
):
    ax.annotate(label, (point.state["Y"], point.state["Z"]), offset, textcoords="offset points")
ax.set_title("Conditions (12) to (14) hold, and no run ends at E*")
fig

# %% [markdown]
# Every run loses one of the two predator classes, and which one depends on the start.
#
# ### T17. The step where the proof of Theorem 3 breaks
#
# The proof differentiates the usual Volterra function $V$, with weights $1+\beta X^{\ast}$,
# $(1+\beta X^{\ast})/n$ and $1$. Its (15) and (16) are right. It then bounds $dV/dt$ in (17) by a
# sum of three squares with negative coefficients.
#
# No such bound can hold. Keep $X=X^{\ast}$ and $Z=Z^{\ast}$, and move $Y$ alone. The infected
# predators' growth rate does not depend on $Y$, so $dV/dt=0$ along this whole line, whatever the
# weights, while the right side of (17) is negative. We have no mended theorem to offer. By T16, one
# would have to be about the other root, and it would have to exclude the cycles seen above.

# %%
Xs, Ys, Zs, L1, L2 = sp.symbols("Xs Ys Zs L1 L2")  # E* and the weights
to_star = {X: Xs, Y: Ys, Z: Zs}
ps, u, v, s = p.subs(to_star), X - Xs, Y - Ys, Z - Zs
V = sum(
    weight * (q - to_star[q] - to_star[q] * sp.log(q / to_star[q]))
    for weight, q in zip((L1, L2, 1), state, strict=True)
)
dV = (sp.Matrix([V]).jacobian(state) * rates)[0].subs(
    {name: value.subs(to_star) for name, value in at_interior.items()}
)
printed_16 = L1 * u * (-u - m * s + (Ys * p - Y * ps) / (p * ps)) + s * (c * u - e * v)
printed_16 += L2 * v * (c * u + e * s + (n * X * ps - n * Xs * p) / (p * ps))
printed_17 = (ps * (-1 + c / n - m) + c + D**2 * (n + 1) / (4 * mu * epsilon)) * u**2
printed_17 += (ps * (c + e) / n - (e - D**2 / (4 * mu * epsilon))) * v**2 + (
    ps * (e / n - m) + c - e
) * s**2
excess = (dV.subs({L1: ps, L2: ps / n}) - printed_17).subs({X: Xs, Y: Ys / 2, Z: Zs})
on_the_line = (
    contested_point | {to_star[q]: contested_point[q] for q in state} | {Y: contested_point[Y] / 2}
)

# %%
card.claim(
    "T17",
    "In the proof of Theorem 3, dV/dt is at most the negative sum of squares (17).",
    printed=counterexample(
        "(17) holds at the state (X*, Y*/2, Z*) in the first case of T12",
        theorem_3 | {"the bound of Theorem 1": (printed_bound >= Q).subs(on_the_line)},
        sp.factor(excess).subs(on_the_line) <= 0,
    ),
    support=[
        identity("dV/dt is (16)", dV, printed_16),
        identity("dV/dt = 0 wherever X = X* and Z = Z*, for any weights", dV.subs({X: Xs, Z: Zs})),
    ],
)

# %% [markdown]
# ### T13. Harvesting alone can wipe out the prey
#
# The paper closes by warning that harvesting puts the prey at risk even with no predator. We read
# the risk as extinction. Alone, the prey are logistic with growth rate $1-\delta_1$. If
# $\delta_1\ge1$, that is $h_1\ge r$, then $X'\le-X^2$ and they die out. Table 1 allows this, though
# the paper's analysis keeps to $\delta_1 \lt 1$.

# %%
card.claim(
    "T13",
    "Harvesting can wipe out the prey even when there is no predator.",
    printed=sign(
        "X′ ≤ −X² when δ₁ ≥ 1",
        (rates[0] + X**2).subs(delta1, 1 + slack),
        "<=",
        nonnegative=[slack, Y, Z],
    ),
    support=identity(
        "alone, X′ = X(1 − δ₁ − X), so δ₁ < 1 is safe",
        rates[0].subs({Y: 0, Z: 0}),
        X * (1 - delta1 - X),
    ),
)

# %% [markdown]
# ### Small points in our copy
#
# - The abstract puts the harvest on the predators and calls its rate constant. The equations
#   harvest the prey and the infected predators, each in proportion to its density.
# - The introduction calls the model a modified Leslie-Gower one, but no equation has a Leslie-Gower
#   term.
# - The constant $m$ is missing from Table 1. It stays in (2) with the units of $x$, because (1)
#   uses the same $a$ in a saturating and in a linear term.
# - In the proof of Theorem 1, $c$ also names a constant of integration.
# - After (9), Routh-Hurwitz needs $-M_1$, not $M_1$, to be below the bracket. At $E_3$ both are
#   zero.

# %% [markdown]
# ## Beyond the paper
#
# ### A map in the two harvests (derived here)
#
# The colours show where simulations and computed equilibria say that the system ends up. The black
# curves come from the mended conditions of T8 to T11, by formula alone. Each margin below is
# positive exactly where its equilibrium exists and is linearly stable, so the two methods must
# agree at every point of the grid.

# %%
E3 = {X: X3, Y: Y3.subs(X, X3), Z: 0}
minus_X = (w + e * minus_root) / c
E_star = {X: minus_X, Y: minus_root, Z: predators[Z].subs(X, minus_X)}
must_be_positive = {
    "extinction": [delta1 - 1],
    "X steady": [-value for value in at_E1],
    "X, Z steady": [E2[Z], -A22],
    "X, Y steady": [each.xreplace(E3) for each in (Y, -B[0, 0], -B[2, 2])],
    "X, Y, Z steady": [each.xreplace(E_star) for each in (Y, Z, *conditions)],
}


# %%
def margins(on_prey: np.ndarray, on_infected: np.ndarray) -> dict[str, np.ndarray]:
    """For each equilibrium, the least of what must be positive, over a grid of harvests."""
    symbols = [sp.Symbol(name) for name in model.params]
    first, second = np.meshgrid(on_prey, on_infected, indexing="ij")
    values = {**model.params, "delta1": first, "delta2": second}.values()
    with np.errstate(invalid="ignore"):  # where the quadratic has no real root, the margin is NaN
        return {
            name: np.min(sp.lambdify(symbols, each, cse=True)(*values), axis=0)
            for name, each in must_be_positive.items()
        }


# %%
grid = {"delta1": np.linspace(0.21, 1.05, 29), "delta2": np.linspace(0.04, 0.73, 24)}
regimes = ee.regime_map(model, grid)
for name, margin in margins(*grid.values()).items():
    assert (margin > 0).any()
    assert (
        (margin > 0) == [[name in each.split(" or ") for each in row] for row in regimes.regimes]
    ).all()
assert {"X, Y oscillating", "X, Y, Z oscillating"} <= set(regimes.regimes.flat)

# %%
fig, ax = ee.figure(size=(8, 6))
ee.plot(regimes, ax=ax)
fine = [np.linspace(values[0], values[-1], 400) for values in grid.values()]
for margin in margins(*fine).values():
    ax.contour(*fine, margin.T, [0], colors="black", linewidths=1)
ax.fill([0.21, 0.73, 0.21], [0.21, 0.73, 0.73], color="white", alpha=0.55, lw=0, zorder=3)
ax.plot([0.21, 0.73], [0.21, 0.73], "--", color="0.3", lw=1, zorder=4)
ax.text(0.225, 0.71, "δ₁ < δ₂:\noutside the paper's\nassumptions", va="top", zorder=4)
places = [(1.025, 0.45), (0.975, 0.45), (0.9, 0.6), (0.62, 0.3), (0.76, 0.41)]
for label, place in zip(("E₀", "E₁", "E₂", "E₃", "E*"), places, strict=True):
    ax.text(*place, label, ha="center", fontsize=12)
ax.plot(model.params["delta1"], model.params["delta2"], "*", color="black", ms=11)
ax.set(
    title="Who persists; the star marks the default values", xlim=(0.21, 1.05), ylim=(0.04, 0.73)
)
fig

# %% [markdown]
# Read it from the lower left. Under light harvests every predator is infected, first in cycles and
# then steadily. More of either harvest lets susceptible predators in, and more still ends the
# disease. Within the band of coexistence lies a tongue of cycles. Past $\delta_1=1-w/c$ the prey
# are too few to feed a susceptible predator.
#
# ### Across the map (derived here)
#
# The bifurcation diagram follows the line $\delta_2=0.55$, over the part where
# $\delta_1 \gt \delta_2$.

# %%
diagram = ee.bifurcations(model.with_params(delta2=0.55), "delta1", (0.55, 1.05))
hopf_points = [point for point in diagram.points if point.kind == "hopf"]
branch_points = [point for point in diagram.points if point.kind == "branch"]
assert np.allclose([point.value for point in hopf_points], [0.725, 0.792], atol=5e-4)
assert all(point.criticality == "supercritical" for point in hopf_points)
assert np.allclose(
    [point.value for point in branch_points], [0.559, 0.756, 0.843, 0.95, 1], atol=5e-4
)

fig, axes = ee.figure(3, 1, size=(8, 7.2), sharex=True)
ee.plot(diagram, ax=axes)
axes[0].set_title("Equilibria and cycles at δ₂ = 0.55")
fig

# %% [markdown]
# Susceptible predators enter at $\delta_1=0.559$. Stable cycles grow from one Hopf point at 0.725
# and shrink into another at 0.792. The disease is lost at 0.843, the predators at 0.95 and the prey
# at 1. The branch point at 0.756 joins two unstable equilibria, $E_3$ and $E_1$, and changes no
# outcome.
#
# ### The two harvests pull the same way (derived here)
#
# In the diagram, taking more prey gives *more* susceptible predators, until the disease is gone.
# That is no accident of our values. The harvests enter $F$ only through the sum
#
# $$
# H=\delta_1+\frac me\,\delta_2,
# $$
#
# with $\partial F/\partial H=-1$, so $X^{\ast}$ and $Y^{\ast}$ depend on $H$ alone. Also
# $c_3=-e^2XYZ\,F'(X)$, so at every linearly stable $E^{\ast}$ we have $F' \lt 0$ and
# $dX^{\ast}/dH=1/F' \lt 0$. Either harvest therefore lowers $X^{\ast}$ and $Y^{\ast}$, and raises
# $Z^{\ast}$. The disease can no longer invade once $H$ passes a fixed threshold, which is why that
# edge of the map is straight.

# %%
threshold = 1 - w / c + m * g.subs(X, w / c) / e
interchange = [
    identity("∂F/∂δ₁ = −1 and ∂F/∂δ₂ = −m/e", [F.diff(delta1), F.diff(delta2)], [-1, -m / e]),
    identity("c₃ = −e²XYZ F′", c3, -(e**2) * X * Y * Z * F.diff(X).subs(at_interior)),
    sign("Y* rises with X*", predators[Y].diff(X)),
    sign("Z* falls with X*", predators[Z].diff(X), "<"),
    sign("at a given X*, Z* rises with δ₂", predators[Z].diff(delta2)),
    identity(
        "A₂₂ < 0 exactly when H > 1 − w/c + m g(w/c)/e",
        A22,
        e / m * (threshold - delta1 - m * delta2 / e),
    ),
]
assert all(interchange)
ee.table(
    ["statement", "for all parameters"], [(check.what, check.outcome) for check in interchange]
)

# %% [markdown]
# ### Two interior equilibria at once (derived here)
#
# The paper speaks of *the* interior equilibrium. When $D_1D_3 \lt 0$, both roots can be positive.
# Here is a case within the paper's assumptions; as T16 requires, the stable one is the root with
# the minus sign.

# %%
twofold = model.with_params(beta=6, m=0.5, c=2.4, n=0.9, e=0.2, w=0.2, delta1=0.5, delta2=0.4)
assert all(assumptions(twofold).values())
both = [
    [
        "plus" if point[Y] == plus_root.subs(point) else "minus",
        *state.subs(point),
        min(conditions.subs(point)) > 0,
    ]
    for point in interior(twofold)
]
assert [(row[0], bool(row[-1])) for row in both] == [("minus", True), ("plus", False)]
ee.table(["root", "X*", "Y*", "Z*", "stable"], [[str(entry) for entry in row] for row in both])

# %% [markdown]
# ## Scorecard

# %%
card
