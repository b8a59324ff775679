"""The first Lyapunov coefficient of a Hopf point."""

import numpy as np
import scipy.linalg

from ecoepi.model.model import Model
from ecoepi.steady.field import field_of
from ecoepi.steady.spectrum import linearise


def critical_vectors(model: Model, x: np.ndarray, omega: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The Jacobian A, a unit vector q with A q = iωq, and a row p with p A = iωp and p q = 1."""
    jacobian = linearise(model, x)[0].matrices[0]
    values, left, right = scipy.linalg.eig(jacobian, left=True)
    nearest = np.argmin(np.abs(values - 1j * omega))
    p, q = left[:, nearest].conj(), right[:, nearest]
    return jacobian, q, p / (p @ q)


def first_lyapunov(model: Model, x: np.ndarray, omega: float) -> float | None:
    """l1 = Re(c1)/ω, or 0 if it is lost in rounding, or None at a resonance where it is not defined.

    c1 = p [C(q, q, q̄) - 2 B(q, A⁻¹ B(q, q̄)) + B(q̄, (2iω - A)⁻¹ B(q, q))] / 2, where B and C are the second
    and third derivatives (Kuznetsov, Elements of Applied Bifurcation Theory).
    """
    tensors = [(at, values(x, model.values)) for at, values in field_of(model.system).higher_derivatives]

    def form(*vectors: np.ndarray) -> np.ndarray:
        (rows, *columns), values = tensors[len(vectors) - 2]
        total = np.zeros(len(x), complex)
        np.add.at(total, rows, values * np.prod([v[c] for v, c in zip(vectors, columns, strict=True)], axis=0))
        return total

    jacobian, q, p = critical_vectors(model, x, omega)
    try:
        mean = np.linalg.solve(jacobian, form(q, q.conj()))
        overtone = np.linalg.solve(2j * omega * np.eye(len(x)) - jacobian, form(q, q))
    except np.linalg.LinAlgError:
        return None
    terms = np.array([p @ form(q, q, q.conj()), -2 * p @ form(q, mean), p @ form(q.conj(), overtone)])
    if not np.isfinite(terms).all():
        return None
    return float(terms.sum().real / (2 * omega)) if abs(terms.sum().real) > 1e-10 * np.abs(terms).sum() else 0.0
