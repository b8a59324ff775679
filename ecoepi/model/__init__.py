"""From text to a `Model`: equations, parameters, labels and conserved totals.

Beside its documented attributes, a model offers the other folders four that are not promised to users:

    system   its structure in SymPy, shared by all its variants
    values   the parameters as an array, in the order of system.p
    start    the initial state as an array, in the order of system.x
    lags     the delay of each of system.delayed

`system.totals` are conserved for all parameters, and `totals.totals_of(model)` at the present values.
"""
