"""Figures and the slider explorer. Only this folder uses matplotlib and ipywidgets.

`figures.plot` hands each kind of result to the file that draws it, and `style` holds what they share. The explorer is
`explorer` (the widgets), `canvas` (its picture), `background` (its diagram's thread) and `endings` (its sentence).
"""
