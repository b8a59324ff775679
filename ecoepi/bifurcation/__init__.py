"""How equilibria and cycles change with parameters: branches, special points, normal forms and two-parameter curves.

One continuation, `Curve`, follows them all, except cycles with delays, which are simulated. It offers `show` the
results `Diagram` and `Chart`, and `words`, which names an outcome as an ecologist would.
"""
