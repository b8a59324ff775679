"""The characteristic function of a model, for all parameters."""

from functools import cache

import sympy as sp

from ecoepi.errors import ModelError
from ecoepi.model.system import System

MAX_COUPLED = 8


def determinant(matrix: sp.Matrix) -> sp.Expr:
    """By minors, with nothing multiplied out. SymPy's own expands, which stalls on long entries."""

    @cache
    def minor(columns: tuple[int, ...]) -> sp.Expr:
        if not columns:
            return sp.S.One
        row = matrix.rows - len(columns)
        filled = [(i, matrix[row, j]) for i, j in enumerate(columns) if matrix[row, j] != 0]
        return sp.Add(*((-1) ** i * entry * minor(columns[:i] + columns[i + 1 :]) for i, entry in filled))

    return minor(tuple(range(matrix.cols)))


def root_symbol(system: System) -> sp.Symbol:
    taken = {*system.parameters, *(each.name.text for each in system.definitions)}
    name = "z"
    while name in taken:
        name += "_"
    return sp.Symbol(name)


def characteristic_matrix(system: System) -> sp.Matrix:
    """z - A0 - Σ Ak exp(-z τk), with the states at rest."""
    z, rates = root_symbol(system), sp.Matrix(list(system.equations.values()))
    matrix = z * sp.eye(rates.rows) - system.at_rest(rates.jacobian(system.x))
    for term, column, lag in zip(system.delayed, system.delayed_states.tolist(), system.delayed_lags, strict=True):
        matrix[:, column] -= system.at_rest(rates.diff(term)) * sp.exp(-z * lag)
    return matrix


def characteristic(system: System) -> sp.Expr:
    matrix = characteristic_matrix(system)
    blocks = matrix.strongly_connected_components()
    if (size := max(map(len, blocks))) > MAX_COUPLED:
        raise ModelError(f"{size} states act on each other; the limit for a characteristic function is {MAX_COUPLED}.")
    return sp.Mul(*(determinant(matrix.extract(block, block)) for block in blocks))
