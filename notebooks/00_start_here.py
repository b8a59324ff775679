# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # When does culling cure, and when does it backfire?
#
# Ecology asks who eats whom, and epidemiology asks who infects whom. **Eco-epidemiology** asks both
# at once, because the answers depend on each other. A predator that catches the sick can keep a
# herd healthy, so a cull that starves the predator can feed the disease.
#
# This workbook rebuilds the models of five papers, gives you sliders, and checks what the papers
# claim. To compare the models, we do one experiment of our own on each: remove prey, or remove
# predators, at the same rate per head whether healthy or sick.

# %% tags=["hide-input"]
from pathlib import Path

import ecoepi as ee
import numpy as np
import sympy as sp
from ecoepi.claims import read_claims, theorem
from ecoepi.markup import escape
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
    "Lu": {"beta": 0.2, "pS": 0.2, "k2": 0.001},
    "Al Themairi": {"delta1": 0.5, "delta2": 0.18, "e": 0.05},
}
tops = {"u": [4, 3, 2, 3, 0.5], "v": [1, 0.5, 1, 0.5, 1]}


def long_run(model):
    """Each state's mean. The weights taper, so that a part of a cycle at either end does not count."""
    run = ee.simulate(model, np.linspace(1000, 3000, 4001))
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

# %% tags=["hide-input"]
CURE, HARM, INK = "#0072b2", "#d55e00", "#222222"
fig, axes = ee.figure(2, 5, size=(10, 6.4), sharey=True)
fig.set_dpi(130)
fig.get_layout_engine().set(hspace=0.07, wspace=0.04, w_pad=0.08, h_pad=0.08)
for ax, ((cull, paper), (rates, pair)) in zip(axes.flat, curves.items(), strict=True):
    ax.grid(False)
    ax.axhspan(0.5, 1, color=HARM, alpha=0.06, lw=0)
    ax.axhspan(0, 0.5, color=CURE, alpha=0.06, lw=0)
    ax.axhline(0.5, color="white", lw=1.5, zorder=1)
    for ratio, dashes, label in zip(pair, ["-", (0, (3, 1.2))], ["default", "second"], strict=True):
        height = ratio / (1 + ratio)  # so that halving and doubling look alike, and 0 is on the axis
        for color, side in [(HARM, height >= 0.5), (CURE, height <= 0.5)]:
            ax.fill_between(rates, 0.5, height, side, True, color=color, alpha=0.36, lw=0)
        ax.plot(rates, height, color=INK, ls=dashes, lw=1.5, clip_on=False, label=f"{label} values")
    ax.set(xlim=(0, rates[-1]), ylim=(0, 1))
    ax.set_xticks([0, rates[-1] / 2, rates[-1]], ["0", f"{rates[-1] / 2:g}", f"{rates[-1]:g}"])
    ax.set_yticks([0, 1 / 4, 1 / 2, 3 / 4, 10 / 11], ["none", "a third", "as before", "3 times", "10 times"])
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labelsize=9, labelcolor="0.3", pad=4)
    if cull == "u":
        host = "predators" if paper == "Al Themairi" else "prey"
        ax.set_title(paper, size=12, weight="bold", color=INK, pad=19)
        ax.text(0.5, 1.03, f"sick {host}", ha="center", color="0.3", transform=ax.transAxes)
for row, who in zip(axes, ["prey", "predators"], strict=True):
    row[0].set_ylabel(f"Cull the {who}", size=13, weight="bold", color=INK, labelpad=8)
    row[2].set_xlabel(f"{who} removed, per head and unit of time", color="0.3")
words = {"size": 12, "weight": "bold", "ha": "center", "va": "center"}
axes[0, 2].text(1, 0.8, "backfires", color=HARM, **words)
axes[1, 2].text(0.5, 0.2, "cures", color=CURE, **words)
fig.suptitle("When does culling cure, and when does it backfire?", size=19, weight="bold", color=INK)
fig.legend(
    *ax.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False,
    title="Height: the long-run density of the sick, compared with no cull",
)  # fmt: skip
fig
