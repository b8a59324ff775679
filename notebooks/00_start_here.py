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
# herd healthy. A parasite that makes its host easy to catch can feed the predator, and set both
# cycling. Add a harvest, and a manager has a lever on all three. The models are small systems of
# differential equations, and the questions are about thresholds: who can invade, who persists, and
# when a steady balance gives way to cycles.
#
# This workbook has one notebook for each of five papers. Each rebuilds the model, gives you
# sliders, draws the figures, and checks the paper's claims one by one. To use the sliders, choose
# *Run > Run All Cells*. The last notebook is for [a model of your own](06_your_own_model.ipynb).
#
# ## The five models
#
# | Notebook | Who is infected | Who is eaten | Who is harvested | What sets it apart |
# |:--|:--|:--|:--|:--|
# | [Chattopadhyay, Pal and El Abdllaoui (2003)](01_chattopadhyay.ipynb) | prey, for life | healthy and sick prey | nobody | mass action throughout |
# | [Bairagi, Chaudhuri and Chattopadhyay (online 2008)](02_bairagi.ipynb) | prey, for life | sick prey, or both | healthy and sick prey | a predator that saturates |
# | [Wuhaib and Abu Hasan (2013)](03_wuhaib.ipynb) | prey, who recover | healthy prey | sick prey | the sick breed too |
# | [Lu, Li and Liu (2016)](04_lu.ipynb) | prey, for life | both, by preference | nobody | predators take time to mature |
# | [Al Themairi and Alqudah (accepted 2019)](05_al_themairi.ipynb) | predators, for life | prey | prey and sick predators | the disease is in the predator |
#
# Our copies of the second and fourth papers stop after the model, so there we test what the
# abstracts say. In every figure, blue is healthy prey, vermilion is the infected, and green is the
# predator.
#
# ## Does culling cure?
#
# The five papers harvest different things, or nothing. To compare them, we do the same experiment
# on each: remove prey, or remove predators, at the same rate per head whether healthy or sick. Then
# we average the infected over a long time. The experiment is ours, at each notebook's default
# values.

# %%
import re
from pathlib import Path

import ecoepi as ee
import nbformat
import numpy as np
from IPython.display import Markdown


def culled(model, names):
    """The model with a term -cull*x added to the equation of each named state x."""
    text = str(model)
    for name in names:
        text = re.sub(rf"^({name}' =[^#\n]*)", rf"\1 - cull*{name} ", text, flags=re.MULTILINE)
    return ee.Model(text + "cull = 0")


def mean_infected(model, infected, rates):
    """Long-run means. The weights taper, so that a part of a cycle at either end does not count."""
    times = np.linspace(1000, 5000, 20001)
    runs = (ee.simulate(model.with_params(cull=rate), times) for rate in rates)
    return np.array([np.average(run[infected], weights=np.hanning(len(times))) for run in runs])


# %%
# For each paper: its infected state, then its prey and its predators, each with a top rate.
experiments = {
    "Chattopadhyay": (ee.papers.chattopadhyay, "U", [("RU", 0.25), ("F", 1)]),
    "Bairagi": (ee.papers.bairagi, "I", [("SI", 0.5), ("P", 0.5)]),
    "Wuhaib": (ee.papers.wuhaib, "I", [("SI", 2.2), ("F", 1.2)]),
    "Lu": (ee.papers.lu, "I", [("SI", 0.6), ("P", 0.5)]),
    "Al Themairi": (ee.papers.al_themairi, "Y", [("X", 0.25), ("YZ", 0.5)]),
}
curves = {}
for paper, (model, infected, removals) in experiments.items():
    for who, (names, top) in zip(["prey", "predators"], removals, strict=True):
        rates = np.linspace(0, top, 31)
        means = mean_infected(culled(model, names), infected, rates)
        curves[who, paper] = rates, means / means[0]

# %%
fig, axes = ee.figure(2, 5, size=(9.6, 5))
for column, (paper, (model, infected, _)) in zip(axes.T, experiments.items(), strict=True):
    column[0].set_title(f"{paper}\n({model.labels[infected]})", size=10.5)
    for ax, who in zip(column, ["prey", "predators"], strict=True):
        ax.axhline(1, color="0.5", lw=0.8, ls=":")
        ax.plot(*curves[who, paper], color=ee.colors(model)[infected], lw=2, clip_on=False)
        ax.set(xlabel=f"{who} removed", ylim=(0, 1.1 * curves[who, paper][1].max()))
fig.supxlabel("rate of removal, per head and unit of time", size=10.5)
fig.supylabel("mean infected, relative to no removal", size=10.5)

at_top = {key: relative[-1] for key, (_, relative) in curves.items()}
assert all(at_top["prey", paper] < 1e-6 for paper in experiments)
assert [paper for paper in experiments if at_top["predators", paper] < 1.2] == ["Al Themairi"]
assert at_top["predators", "Al Themairi"] < 1e-6
fig

# %% [markdown]
# Removing prey ends the disease in all five (top row). Removing predators does the opposite in the
# four models where the prey are ill (bottom row): the predator was holding the disease down, by
# eating either the sick or those they would infect. Only when the predator itself is the host does
# culling it help.
#
# ## The scorecard
#
# Each claim has one of five verdicts.
#
# | Verdict | Meaning |
# |:--|:--|
# | holds | True as printed: SymPy confirms it, or the numbers agree within a stated tolerance. |
# | corrected | The idea stands, but a formula, number or condition needs mending. The mended form passes. |
# | fails | False as stated, with a counterexample that meets the paper's own assumptions. |
# | vacuous | Its hypotheses can never be met. |
# | open | Neither the printed argument nor ours settles it. |
#
# The selection and wording of the claims are model-labelled: a language model chose and phrased
# them. The verdicts are computed, from checks that you can read and rerun; where a proof joins
# those checks by a standard theorem, the notebook gives the steps in words. The papers' authors
# have not reviewed any of this. Our copies were converted by machine, so a slip may be the
# conversion's. A few claims are our own general reading of a remark, and say so: their verdicts are
# not errors of the papers.
#
# The tables below are read from the results stored in the five notebooks.

# %%
places = [Path.cwd(), Path.cwd() / "notebooks", Path(ee.__file__).parents[1] / "notebooks"]
folder = next((place for place in places if (place / "01_chattopadhyay.ipynb").exists()), None)
assert folder, "The other notebooks are not beside this one."


def stored_claims(path):
    """Each claim's ID, verdict, evidence and statement, with a link to the heading above it."""
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown" and (titles := re.findall(r"(?m)^#+ (.*)", cell.source)):
            link = f"<{path.name}#{titles[-1].replace(' ', '-')}>"
        for output in cell.get("outputs", []):
            text = output.get("data", {}).get("text/plain", "")
            if found := re.match(r"\[(\w+)\] (\w+) \((.*)\)\n(.*)", text):
                yield (*found.groups(), link)


paths = sorted(folder.glob("0[1-5]_*.ipynb"))
claims = {paper: list(stored_claims(path)) for paper, path in zip(experiments, paths, strict=True)}
assert all(claims.values()), "A notebook was saved without its outputs. Run it, and save it again."

# %%
verdicts = ["holds", "corrected", "fails", "vacuous", "open"]
groups = claims | {"All": [claim for found in claims.values() for claim in found]}
ee.table(
    ["paper", *verdicts, "claims"],
    [
        [paper, *(sum(claim[1] == verdict for claim in found) for verdict in verdicts), len(found)]
        for paper, found in groups.items()
    ],
)

# %%
lines = []
for paper, found in claims.items():
    lines += [f"\n### {paper}\n", "| Claim | Verdict | Evidence | Statement |", "|:--|:--|:--|:--|"]
    for name, verdict, evidence, statement, link in sorted(found, key=lambda c: int(c[0][1:])):
        plain = re.sub(r"[\\*_|$<>\[\]]", lambda mark: f"&#{ord(mark[0])};", statement)
        shown = verdict if verdict == "holds" else f"**{verdict}**"
        lines.append(f"| [{name}]({link}) | {shown} | {evidence} | {plain} |")
Markdown("\n".join(lines))
