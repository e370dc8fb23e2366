"""When a linear solve counts as done: the one test that every method must pass."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hullwave.parallel.errors import ConvergenceError

# A residual must fall to this share of its right-hand side, or to the rounding of the product.
TOLERANCE = 2e-6
# That is a share of the solution's length: the least at first, the most if refining stalls.
ROUNDING = (5e-7, 4e-6)
# What a method aims at by its own estimate, which is a little hopeful.
AIM = TOLERANCE / 2
# A solution this much larger than its right-hand side has lost its digits to rounding.
MOST_GROWTH = 1e5
MOST_STEPS = 1000
RESTART = 60
# Right-hand sides solved together: enough for BLAS-3 speed, in bounded memory.
BATCH = 64

# (right-hand side, unknown), so that each vector is contiguous.
Columns = NDArray[np.complex64]
# From residuals and the steps allowed, to a change of the solution and the steps taken.
Improve = Callable[[Columns, int], tuple[Columns, int]]


def solve_in_batches(
    multiply: Callable[[Columns], Columns], improve: Improve, rhs: np.ndarray, most_steps: int
) -> np.ndarray:
    """Solve for rhs (unknown, column), each column scaled to unit length on the way."""
    if not np.isfinite(rhs).all():
        raise ConvergenceError("a right-hand side is not finite")
    lengths = np.linalg.norm(rhs, axis=0)
    wanted = np.flatnonzero(lengths)
    solution = np.zeros(rhs.shape, complex)
    for first in range(0, len(wanted), BATCH):
        batch = wanted[first : first + BATCH]
        unit = np.ascontiguousarray((rhs[:, batch] / lengths[batch]).T, np.complex64)
        with np.errstate(invalid="ignore", over="ignore"):  # what is not finite fails the test
            solution[:, batch] = _refine(multiply, improve, unit, most_steps).T * lengths[batch]
    return solution


def _refine(
    multiply: Callable[[Columns], Columns], improve: Improve, rhs: Columns, most_steps: int
) -> Columns:
    solution, residual, steps = np.zeros_like(rhs), rhs.copy(), 0
    open_, rounding = np.arange(len(rhs)), ROUNDING[0]
    while len(open_):
        step, taken = improve(residual[open_], most_steps - steps)
        steps += max(taken, 1)
        solution[open_] += step
        residual[open_] = rhs[open_] - multiply(solution[open_])
        sizes, misses = np.linalg.norm(solution, axis=1), np.linalg.norm(residual, axis=1)
        if not (sizes < MOST_GROWTH).all():
            raise ConvergenceError("the matrix is singular, or nearly so")
        open_ = np.flatnonzero(~(misses <= TOLERANCE + rounding * sizes))
        rounding = min(2 * rounding, ROUNDING[1])
        if len(open_) and steps >= most_steps:
            raise ConvergenceError(f"the residual is still {misses.max():.1e} after {steps} steps")
    return solution
