"""Equilibria, their spectra, and reproduction numbers, at the model's parameter values.

It offers the later folders `field_at` (the equations at rest, and their derivatives), `roots`, `equilibria`,
`linearise` and `spectrum`, which work at the conserved totals of the initial state; and `next_generation`, which
splits an invader's rates into gains and losses, as formulas.
"""
