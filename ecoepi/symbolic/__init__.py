"""Questions about a model for all values of its parameters: formulas, conditions and proofs.

It offers the later folders the prover (`decide`, `proves`, `example`), the equilibria with given states present
(`Setting`, `Face`), and one decision for each kind of theorem. z3 runs in a process of its own.
"""
