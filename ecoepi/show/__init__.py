"""Figures and the slider explorer. Only this folder uses matplotlib and ipywidgets."""
