# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Predators, prey, disease and harvest
#
# Ecology asks who eats whom, and epidemiology asks who infects whom. **Eco-epidemiology** asks both
# at once, because the answers depend on each other. A predator that catches the sick can keep a
# herd healthy, so a cull that starves the predator can feed the disease.
#
# This workbook rebuilds the models of five papers, gives you sliders, and checks what the papers
# claim. To compare the models, we put one question to all five: **when does culling cure, and when
# does it backfire?** The experiment is ours. We remove prey, or remove predators, at the same rate per
# head whether healthy or sick.

# %% tags=["hide-input"]
from collections import Counter
from html import escape
from pathlib import Path

import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import read_claims, theorem
from IPython.display import HTML

# Each paper's model, its prey, its predators and its sick.
papers = {
    "Chattopadhyay": (ee.papers.chattopadhyay, "RU", "F", "U"),
    "Bairagi": (ee.papers.bairagi, "SI", "P", "I"),
    "Wuhaib": (ee.papers.wuhaib, "SI", "F", "I"),
    "Lu": (ee.papers.lu, "SI", "P", "I"),
    "Al Themairi": (ee.papers.al_themairi, "X", "YZ", "Y"),
}
culled, sick = {}, {}
for paper, (model, prey, predators, infected) in papers.items():
    terms = {x: f"-u*{x}" for x in prey} | {x: f"-v*{x}" for x in predators}
    culled[paper], sick[paper] = model.with_terms(terms, u=0, v=0), infected

# A second set of values for each model, and the greatest culls of prey (u) and of predators (v).
second = {
    "Chattopadhyay": {"lam": 0.04, "k": 0.12, "d": 1},
    "Bairagi": {"lam": 0.2, "m": 6, "n": 0.3},
    "Wuhaib": {"r1": 1},
    "Lu": {"beta": 0.2, "pS": 0.1, "k1": 0.01, "k2": 0.01, "d": 0.3},
    "Al Themairi": {"delta1": 0.5, "delta2": 0.18, "e": 0.05},
}
tops = {"u": [4, 3, 2, 3, 0.5], "v": [1, 0.5, 1, 0.5, 1]}


def long_run(model):
    """Each state's mean. The weights taper, so that an unfinished cycle does not count."""
    run = ee.simulate(model, np.linspace(2000, 3000, 15_000))
    return {x: np.average(run[x], weights=np.hanning(len(run.t))) for x in model.states}


def response(paper, values, cull, rates):
    """The mean density of the sick at each rate of culling, relative to the first."""
    models = (culled[paper].with_params(**values, **{cull: rate}) for rate in rates)
    means = np.array([long_run(model)[sick[paper]] for model in models])
    assert means[0] > 1e-3, "The disease must be there before the cull."
    return means / means[0]


curves = {}
for cull, greatest in tops.items():
    for paper, top in zip(papers, greatest, strict=True):
        rates = top * np.linspace(0, 1, 81) ** 1.5
        curves[cull, paper] = rates, [response(paper, x, cull, rates) for x in ({}, second[paper])]

# Which way each curve sets out: at the default values, and then at the second set.
ways = {key: "".join("↑" if x[1] > 1 else "↓" for x in pair) for key, (_, pair) in curves.items()}
assert [ways["u", paper] for paper in papers] == ["↓↑", "↓↑", "↓↓", "↓↑", "↓↓"]
assert [ways["v", paper] for paper in papers] == ["↑↑", "↑↑", "↑↑", "↑↑", "↓↑"]
assert all(ratio[-1] < 1e-3 for paper in papers for ratio in curves["u", paper][1])

# %% tags=["hide-input"]
CURE, HARM, INK = "#0072b2", "#d55e00", "#222222"
LINES = {"our default values": "-", "a second set of values": (0, (3, 1.2))}
fig, axes = ee.figure(2, 5, size=(10, 6.4), sharey=True)
fig.set_dpi(130)
fig.get_layout_engine().set(hspace=0.07, wspace=0.04, w_pad=0.08, h_pad=0.08)
for ax, ((cull, paper), (rates, pair)) in zip(axes.flat, curves.items(), strict=True):
    ax.grid(False)
    ax.axhspan(0.5, 1, color=HARM, alpha=0.06, lw=0)
    ax.axhspan(0, 0.5, color=CURE, alpha=0.06, lw=0)
    ax.axhline(0.5, color="white", lw=1.5, zorder=1)
    for ratio, (label, dashes) in zip(pair, LINES.items(), strict=True):
        height = ratio / (1 + ratio)  # halving and doubling look alike, and 0 is on the axis
        for color, side in [(HARM, height >= 0.5), (CURE, height <= 0.5)]:
            ax.fill_between(rates, 0.5, height, side, True, color=color, alpha=0.36, lw=0)
        ax.plot(rates, height, color=INK, ls=dashes, lw=1.5, clip_on=False, label=label)
    ax.set(xlim=(0, rates[-1]), ylim=(0, 1))
    ax.set_xticks([0, rates[-1] / 2, rates[-1]], ["0", f"{rates[-1] / 2:g}", f"{rates[-1]:g}"])
    ax.set_yticks(
        [0, 1 / 4, 1 / 2, 3 / 4, 10 / 11], ["none", "a third", "as before", "3 times", "10 times"]
    )
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labelsize=9, labelcolor="0.3", pad=4)
    if cull == "u":
        host = "predators" if paper == "Al Themairi" else "prey"
        ax.set_title(paper, size=12, weight="bold", color=INK, pad=19)
        ax.text(0.5, 1.03, f"sick {host}", ha="center", color="0.3", transform=ax.transAxes)
for row, who in zip(axes, ["prey", "predators"], strict=True):
    row[0].set_ylabel(f"Cull the {who}", size=13, weight="bold", color=INK, labelpad=8)
    row[2].set_xlabel(f"{who} removed, per head and unit of time", color="0.3")
    words = {"size": 12, "weight": "bold", "va": "center", "rotation": -90}
    for height, word, color in [(0.75, "backfires", HARM), (0.25, "helps", CURE)]:
        row[-1].text(1.04, height, word, color=color, transform=row[-1].transAxes, **words)
fig.suptitle(
    "When does culling cure, and when does it backfire?", size=19, weight="bold", color=INK
)
fig.legend(
    *ax.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False,
    title="Height: the long-run density of the sick, compared with no cull",
)  # fmt: skip
fig

# %% [markdown]
# *Solid curves are at each notebook's default values. Dashed curves are at a second set, which we
# chose to show a contrast, and list [below](#The-second-set-of-values). In the top row every curve
# ends at none, but a cull that heavy may end the hosts as well.*
#
# ## The answer
#
# It depends on who is sick, and on whom the predator eats. Where all three populations rest at a
# stable equilibrium, we can prove what a little more culling does to the density of the sick.
#
# - **Where the prey are sick, culling predators backfires.** That holds in all four such models,
#   whatever the values.
# - **Culling prey can backfire too,** because it takes the predator's food. In the first two models
#   this needs a predator that also lives on healthy prey, but catches the sick more easily. In
#   Wuhaib's, the sick are never eaten, and the cull always helps.
# - **In the one model with sick predators, culling prey always helps,** but culling the predators
#   themselves can go either way.
#
# | Model | A little more culling of prey | A little more culling of predators |
# |:--|:--|:--|
# | Chattopadhyay | backfires if $e(k - c) \gt f(b + \lambda)$, and helps if that is reversed | always backfires |
# | Bairagi | does nothing if $n = 0$; otherwise backfires if $m/(a + I) \gt n/(a + S)$, and helps if that is reversed | always backfires |
# | Wuhaib | always helps | always backfires |
# | Lu | can go either way, as the figure shows; we have no short condition | always backfires |
# | Al Themairi | always helps | backfires if $e(1 + \beta X)^2 \lt e\beta Y + mn$, and helps if that is reversed |
#
# The letters are each paper's own, and the densities are those at the equilibrium. In Chattopadhyay's
# model $k$ and $c$ are the rates of capture of sick and of healthy prey. In Bairagi's, the two
# fractions are the risks that one predator poses to a sick and to a healthy animal. The table says
# nothing of what follows once a population is lost, or of cycles, such as the one on which Bairagi's
# solid curves begin. [The proofs](#The-proofs) are at the foot of this page.
#
# Three cautions go with it.
#
# - **A cull can let a disease in.** In Bairagi's model, at the second values but with $n = 0.4$, the
#   predator keeps the disease out. Remove prey at the rate 2, and the healthy alone cannot feed the
#   predator. The disease then invades, and stays.
# - **More sick is not always a greater share sick.** At Wuhaib's default values, removing the
#   predators raises the density of sick prey by three quarters, yet prevalence falls from 70% to 51%.
# - **To help is not to cure.** Wuhaib's sick prey breed. If they multiply as fast as the healthy,
#   $r_2 - \beta - q \ge r_1$, they can invade every equilibrium of healthy prey, however hard we
#   cull. On the dashed curve of the top row, the disease ends only when the prey do.
#
# ## Where to go
#
# | Notebook | Who is infected | Who is eaten | Who is harvested | What sets it apart |
# |:--|:--|:--|:--|:--|
# | [Chattopadhyay, Pal and El Abdllaoui (2003)](01_chattopadhyay.ipynb) | prey, for life | healthy and sick prey | nobody | mass action throughout |
# | [Bairagi, Chaudhuri and Chattopadhyay (online 2008)](02_bairagi.ipynb) | prey, for life | sick prey, or both | healthy and sick prey | a predator that saturates |
# | [Wuhaib and Abu Hasan (2013)](03_wuhaib.ipynb) | prey, who recover | healthy prey | sick prey | the sick breed too |
# | [Lu, Li and Liu (2016)](04_lu.ipynb) | prey, for life | both, by preference | nobody | predators take time to mature |
# | [Al Themairi and Alqudah (accepted 2019)](05_al_themairi.ipynb) | predators, for life | prey | prey and sick predators | the disease is in the predator |
#
# - **New to the subject?** Begin with Chattopadhyay, the simplest model. Choose *Run > Run All
#   Cells*, and move the sliders.
# - **Managing a harvest?** Read Bairagi, and then Wuhaib.
# - **Reading one of these papers?** Its notebook opens with what we found, and follows the paper's
#   own labels.
# - **Writing or refereeing another?** Paste its equations into [Your own model](06_your_own_model.ipynb),
#   for its theory, its charts and a check of its theorems.
#
# ## The papers' results
#
# | Verdict | Meaning |
# |:--|:--|
# | holds | True as stated: proved, or reproduced in numbers. The proof may be ours. |
# | corrected | True once a formula or a number is changed, or a condition is added that is sharp or that the paper uses elsewhere. |
# | fails | There is a counterexample that meets the paper's own hypotheses. We say what is true instead. |
# | vacuous | Its hypotheses can never all be met. |
# | open | Neither the printed argument nor ours settles it. |
#
# **The checks are computed, but the readings are our judgement.** Which statements to test, what
# each one means, and which repair to offer are model-labelled: a language model chose them, and the
# papers' authors have not reviewed them. Our copies of the papers were converted by machine, so a
# slip may be the conversion's. Those of Bairagi and of Lu stop after the model, so there we test
# chiefly what the abstracts say.
#
# We count a paper's own results: its theorems, lemmas, tables, figures and stated findings.

# %% tags=["hide-input"]
places = [Path.cwd(), Path.cwd() / "notebooks", Path(ee.__file__).parents[1] / "notebooks"]
folder = next((place for place in places if (place / "01_chattopadhyay.ipynb").exists()), None)
assert folder, "The other notebooks are not beside this one."
paths = sorted(folder.glob("0[1-5]_*.ipynb"))
claims = {paper: read_claims(path) for paper, path in zip(papers, paths, strict=True)}
assert all(claims.values()), "A notebook was saved without its outputs. Run it, and save it again."
everything = [claim for found in claims.values() for claim in found]
VERDICTS = ["holds", "corrected", "fails", "vacuous", "open"]


def tally(found, kind):
    counts = Counter(claim["verdict"] for claim in found if claim["kind"] == kind)
    return [counts[verdict] for verdict in VERDICTS]


rows = [[paper, *tally(found, "result")] for paper, found in (claims | {"All": everything}).items()]
ee.table(["paper", *VERDICTS], rows)

# %% [markdown]
# Formulas and steps of proofs are counted apart, since a true theorem can have a slip in its proof.
# So are our own additions and our general readings of a remark, which never count against a paper.

# %% tags=["hide-input"]
apart = {"step": "formulas and proof steps", "ours": "our additions and readings"}
ee.table(
    ["all five papers", *VERDICTS], [[apart[kind], *tally(everything, kind)] for kind in apart]
)

# %% [markdown]
# Open a list for what we found in each case, with a link to the evidence.


# %% tags=["hide-input"]
def row(claim):
    link = f'<a href="{claim["link"]}">{escape(claim["source"])}</a> [{claim["id"]}]'
    if claim["verdict"] == "holds":
        finding = claim["statement"]
    else:
        finding = (
            "We find: " + claim["instead"]
            if claim["instead"]
            else "As stated: " + claim["statement"]
        )
    cells = [link, f"<b>{claim['verdict']}</b>", escape(finding)]
    return "<tr>" + "".join(f'<td style="text-align:left">{cell}</td>' for cell in cells) + "</tr>"


page = ""
for paper, found in claims.items():
    page += f'<details><summary style="cursor:pointer"><b>{paper}</b></summary>'
    for kind, title in ({"result": "the paper's results"} | apart).items():
        if rows := "".join(row(claim) for claim in found if claim["kind"] == kind):
            page += f'<p><i>{title.capitalize()}</i></p><table style="margin-left:0">{rows}</table>'
    page += "</details>"
HTML(page)

# %% [markdown]
# ## The evidence on culling
#
# ### The second set of values
#
# All other values are the defaults. The cull is $u$ for prey and $v$ for predators, and in Lu's
# model it takes mature predators only. Each point of a curve is a mean from $t = 2000$ to $3000$, in
# a run from the notebook's usual start.

# %% tags=["hide-input"]
examples = [
    ("Chattopadhyay", second["Chattopadhyay"], "u", 2),
    ("Bairagi", second["Bairagi"], "u", 2),
    ("Wuhaib", second["Wuhaib"], "u", 1.29),
    ("Lu", second["Lu"], "u", 1.5),
    ("Al Themairi", second["Al Themairi"], "v", 0.06),
]
rows = []
for paper, values, cull, rate in examples:
    model = culled[paper].with_params(**values)
    means = [long_run(model.with_params(**{cull: each}))[sick[paper]] for each in (0, rate)]
    changes = ", ".join(f"{name} = {value}" for name, value in values.items())
    rows.append([paper, changes, f"{cull} = {rate}", *(f"{mean:.3g}" for mean in means)])

# Bairagi's solid curves begin on a cycle, and both of Lu's at a stable equilibrium.
assert ee.limit_cycle(ee.papers.bairagi).stable
for values in ({}, second["Lu"]):
    assert ee.equilibria(ee.papers.lu.with_params(**values)).only("S", "I", "P").stable

# The numbers in the three cautions.
guarded = culled["Bairagi"].with_params(**second["Bairagi"] | {"n": 0.4})
hunted = guarded.with_params(u=2)
assert ee.reproduction_number(guarded, ["I"], at=ee.equilibria(guarded).only("S", "P")) < 1
assert ee.reproduction_number(hunted, ["I"], at=ee.equilibria(hunted).only("S")) > 1
assert long_run(guarded)["I"] < 1e-9 and long_run(hunted)["I"] > 0.05
before, after = (long_run(culled["Wuhaib"].with_params(v=v)) for v in (0, 1))
assert after["F"] < 1e-9 and round(after["I"] / before["I"], 1) == 1.8
assert [round(100 * x["I"] / (x["S"] + x["I"])) for x in (before, after)] == [70, 51]
late, last = (long_run(culled["Wuhaib"].with_params(r1=1, u=u)) for u in (1.29, 1.31))
assert late["I"] > late["S"] / 2 > 0.05 and last["S"] + last["I"] < 1e-6
ee.table(["model", "second values", "a cull", "the sick without it", "with it"], rows)

# %% [markdown]
# ### The proofs
#
# Write the growth rates per head as $g(x, u)$, and let $A = -\partial g/\partial x$. An equilibrium
# with all present has $g = 0$, so it moves by $A\ dx/du = \partial g/\partial u$. If it is linearly
# stable, then $\det A \gt 0$. That is so with Lu's delay too, since otherwise the characteristic
# equation has a real root that is not negative. By Cramer's rule, each slope then has the sign of its
# numerator. So much is in words. `theorem` proves the sign of each numerator, for all positive
# parameters and any cull already in place.


# %% tags=["hide-input"]
def numerator(model, quantity, cull):
    """det A times the slope of a quantity, as the cull moves the equilibrium."""
    states = [model.symbols[name] for name in model.states]
    at_rest = {sp.Function(x.name)(sp.Symbol("t") - sp.Symbol("tau")): x for x in states}
    rates = [sp.factor_terms(rate.xreplace(at_rest)) for rate in model.equations.values()]
    growth = sp.Matrix([rate / x for rate, x in zip(rates, states, strict=True)])
    a, b, c = (-growth.diff(x) for x in states)
    push = growth.diff(model.symbols[cull])
    moves = [push.dot(b.cross(c)), push.dot(c.cross(a)), push.dot(a.cross(b))]
    return sp.Matrix([model.formula(quantity)]).jacobian(states).dot(moves)


def effect(paper, cull, quantity, way, *given):
    """The theorem that a little more of this cull moves the quantity this way."""
    model, relation = culled[paper], {"raises": sp.Gt, "lowers": sp.Lt, "keeps": sp.Eq}[way]
    what = f"{paper}: {cull} {way} {quantity}" + (f" if {' and '.join(given)}" if given else "")
    then = relation(numerator(model, quantity, cull), 0, evaluate=False)
    return theorem(what, model, then, at=model.states, given=[*allowed[paper], *given])


# These may be 0, too.
allowed = {paper: ["u >= 0", "v >= 0"] for paper in papers}
allowed["Bairagi"] += ["E >= 0", "n >= 0"]
allowed["Lu"] += ["0 <= pS <= 1", "tau >= 0"]

# %%
wuhaib, fast = culled["Wuhaib"], ["r2 - beta - q >= r1", *allowed["Wuhaib"]]
proofs = [
    effect("Chattopadhyay", "v", "U", "raises"),
    effect("Chattopadhyay", "u", "U", "raises", "e*(k - c) > f*(b + lam)"),
    effect("Chattopadhyay", "u", "U", "lowers", "e*(k - c) < f*(b + lam)"),
    effect("Bairagi", "v", "I", "raises"),
    effect("Bairagi", "u", "I", "raises", "m/(a + I) > n/(a + S)", "n > 0"),
    effect("Bairagi", "u", "I", "lowers", "m/(a + I) < n/(a + S)"),
    effect("Bairagi", "u", "I", "keeps", "n = 0"),
    effect("Wuhaib", "v", "I", "raises"),
    effect("Wuhaib", "v", "I/(S + I)", "lowers", "r2 > beta + q + u"),
    effect("Wuhaib", "u", "I", "lowers"),
    effect("Lu", "v", "I", "raises"),
    effect("Al Themairi", "u", "Y", "lowers"),
    effect("Al Themairi", "v", "Y", "raises", "e*(1 + beta*X)^2 < e*beta*Y + m*n"),
    effect("Al Themairi", "v", "Y", "lowers", "e*(1 + beta*X)^2 > e*beta*Y + m*n"),
]
for present in ("S", "S F"):
    invasion = wuhaib.jacobian()[1, 1] > 0
    what = f"Wuhaib: I invades the equilibrium of {present} if {fast[0]}"
    proofs.append(theorem(what, wuhaib, invasion, at=present, given=fast))

assert all(proof.passed for proof in proofs)
ee.table(["statement", "outcome"], [[proof.what, proof.detail] for proof in proofs])
