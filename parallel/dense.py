"""Dense systems on one rank: LAPACK's LU, and GMRES on all right-hand sides at once.

Matrices are single precision and scaled to a diagonal near one. Whatever the method, a solution
is returned only if its true residual is small.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.linalg import blas, lapack

from hullwave.parallel.convergence import (
    AIM,
    MOST_STEPS,
    RESTART,
    TOLERANCE,
    Columns,
    solve_in_batches,
)
from hullwave.parallel.errors import ConvergenceError

# What a smooth hull in waves that its panels resolve takes.
USUAL_STEPS = 14
# Unknowns in a block of the preconditioner.
BLOCK = 512

Operator = Callable[[Columns], Columns]


def steps_per_factorisation(size: int, columns: int) -> float:
    """How many steps of GMRES cost as much as an LU. Reading the matrix is worth 6 columns."""
    return 0.36 * size / (columns + 6)


class DenseSolver:
    """Solves a sequence of systems that change little from one to the next.

    "auto" iterates until that has cost as much as an LU, and then factorises. Each time that
    happens it factorises twice as many of the following systems before it tries iterating again.
    """

    def __init__(self, method: str) -> None:
        self._method = method
        self._penalty, self._to_factorise = 2, 0

    def __call__(self, matrix: np.ndarray, rhs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        if self._method == "iterative":
            return _iterate(matrix, rhs, MOST_STEPS)
        budget = min(int(steps_per_factorisation(*rhs.shape)), MOST_STEPS)
        if self._to_factorise:
            self._to_factorise -= 1
        elif self._method == "auto" and budget > USUAL_STEPS:
            try:
                return _iterate(matrix, rhs, budget)
            except ConvergenceError:
                self._penalty = self._to_factorise = 2 * self._penalty
        return _factorise(matrix, rhs)


def product(matrix: np.ndarray, columns: Columns) -> Columns:
    """The matrix times each column, by the LU's BLAS, so that only one pool of threads spins."""
    if not len(matrix):
        return columns[:, :0]
    return blas.cgemm(1.0, matrix.T, columns.T, trans_a=1).T


class BlockJacobi:
    """Solves with diagonal blocks of a matrix, of which only the rows `rows` are at hand."""

    def __init__(self, matrix: np.ndarray, rows: np.ndarray) -> None:
        edges = np.linspace(0, len(rows), math.ceil(len(rows) / BLOCK) + 1).astype(int)
        self._spans = [slice(*pair) for pair in pairwise(edges)]
        self._solvers = [_factors(matrix[span][:, rows[span]]) for span in self._spans]

    def __call__(self, columns: Columns) -> Columns:
        result = np.empty_like(columns)
        for span, solve in zip(self._spans, self._solvers, strict=True):
            result[:, span] = solve(columns[:, span])
        return result


def _factors(matrix: np.ndarray) -> Operator:
    """The inverse, as an operator."""
    factors, pivots, singular = lapack.cgetrf(matrix.T)
    if singular:
        raise ConvergenceError("the matrix is singular")
    return lambda columns: lapack.cgetrs(factors, pivots, columns.T, trans=1)[0].T


def _iterate(matrix: np.ndarray, rhs: np.ndarray, budget: int) -> np.ndarray:
    """On a small system, the preconditioner would cost as much as the steps it saves."""
    multiply, large = partial(product, matrix), len(matrix) > 4 * BLOCK
    precondition: Operator = BlockJacobi(matrix, np.arange(len(matrix))) if large else np.asarray

    def improve(residual: Columns, most: int) -> tuple[Columns, int]:
        step, steps = _gmres(lambda columns: multiply(precondition(columns)), residual, most)
        return precondition(step), steps

    return solve_in_batches(multiply, improve, rhs, budget)


def _factorise(matrix: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    inverse = _factors(matrix)
    multiply = partial(product, matrix)
    return solve_in_batches(multiply, lambda residual, _: (inverse(residual), 1), rhs, most_steps=8)


def _gmres(operator: Operator, residual: Columns, most: int) -> tuple[Columns, int]:
    """One cycle of GMRES for each column, in step, so that each product is matrix by matrix."""
    count, size = residual.shape
    most = min(most, RESTART)
    basis = np.empty((count, most + 1, size), residual.dtype)
    hessenberg = np.zeros((count, most + 1, most), complex)
    lengths = np.linalg.norm(residual, axis=1)
    basis[:, 0] = residual / lengths[:, None]
    # The Hessenberg matrix's left null vector gives the residual without solving for it.
    null = np.zeros((count, most + 1), complex)
    null[:, 0] = 1
    for step in range(1, most + 1):
        column = hessenberg[:, : step + 1, step - 1]
        basis[:, step] = _orthonormalise(operator(basis[:, step - 1]), basis[:, :step], column)
        null[:, step] = -np.einsum("cs,cs->c", null[:, :step], column[:, :step]) / column[:, step]
        if (lengths <= AIM * np.linalg.norm(null, axis=1)).all():
            break
    unitary, triangle = np.linalg.qr(hessenberg[:, : step + 1, :step])
    weights = np.linalg.solve(triangle, (lengths[:, None] * unitary[:, 0].conj())[:, :, None])
    return (weights.astype(basis.dtype).swapaxes(1, 2) @ basis[:, :step])[:, 0], step


def _orthonormalise(vectors: Columns, basis: np.ndarray, coefficients: np.ndarray) -> Columns:
    """Gram-Schmidt, twice since once is not enough in single precision."""
    for _ in range(2):
        overlaps = (basis @ vectors.conj()[:, :, None]).conj()
        vectors = vectors - (overlaps.swapaxes(1, 2) @ basis)[:, 0]
        coefficients[:, :-1] += overlaps[:, :, 0]
    lengths = np.maximum(np.linalg.norm(vectors, axis=1), TOLERANCE**2)
    coefficients[:, -1] = lengths
    return vectors / lengths[:, None]
