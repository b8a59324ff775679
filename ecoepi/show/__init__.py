"""Figures and the slider explorer."""
