"""How equilibria and cycles change with parameters: branches, special points, normal forms and two-parameter curves.

One continuation, `Curve`, serves them all.
"""
