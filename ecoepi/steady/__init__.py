"""Equilibria, their spectra, and reproduction numbers, at the model's parameter values.

It offers the later folders `field_of` (the equations at rest, and their derivatives), `roots`, `equilibria`,
`linearise` and `spectrum`.
"""
