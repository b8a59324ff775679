"""Equilibria, their spectra, and reproduction numbers, at the model's parameter values.

It offers the later folders `field_at` (the equations at rest, and their derivatives), `roots`, `equilibria`,
`linearise` and `spectrum`. All work at the conserved totals of the initial state.
"""
