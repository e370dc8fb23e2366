"""Solving with the compressed operator, and checking the answer against exact entries."""

import numpy as np
from scipy import sparse

from hullwave.parallel.compressed.bases import KNOWN, UNKNOWN, Entries
from hullwave.parallel.compressed.coarse import CoarseCorrection, shapes_per_block
from hullwave.parallel.compressed.operator import CompressedOperator
from hullwave.parallel.compressed.partition import Partition
from hullwave.parallel.compressed.tree import Cloud, Tree
from hullwave.parallel.errors import ConvergenceError
from hullwave.parallel.linear.system import TOLERANCE, Method, Operator, System, batches, solve
from hullwave.parallel.team import Team

# The iteration stops at this share of the tolerance, so that its error is the lesser one.
ITERATION_SHARE = 0.1
# Rows of the uncompressed system that a solution is put into, and the residual that they may
# show, as a multiple of the tolerance.
CHECKED_ROWS, MOST_RESIDUAL = 192, 30


class CompressedSolver:
    """Solves x + K₁ x = -K₀ known, then x + K₁ x = b. All methods are collective.

    `entries` and `known` use the cloud's numbers; `unknowns` are those of this rank's rows.
    """

    def __init__(
        self,
        team: Team,
        method: Method,
        cloud: Cloud,
        entries: Entries,
        known: sparse.csr_array,
        tolerance: float,
    ) -> None:
        self._team, self._method, self._tolerance = team, method, tolerance
        self._entries, self._known, self._tree = entries, known, Tree(cloud)
        order = self._tree.order
        self.operator = CompressedOperator(
            team,
            Partition(self._tree, team.size),
            lambda rows, columns: entries(order[rows], order[columns]),
            known[order],
            tolerance,
        )
        self.unknowns = order[self.operator.own]
        self.steps, self.residual = 0, 0.0

    def solve(self, forcing: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x for each known column, and x - start for each column of b = `forcing`.

        All are (own unknown, column). The tolerance is relative to what is returned.
        """
        operator, count = self.operator, self._known.shape[1]
        system = self._system(count + forcing.shape[1])
        solution = np.empty((operator.size, count + forcing.shape[1]), np.complex64)
        changes = (
            operator.invert(forcing.astype(np.complex64)) - operator.multiply(start)
            if forcing.shape[1]
            else forcing
        )
        for some in batches(solution.shape[1]):
            known = slice(min(some.start, count), min(some.stop, count))
            others = slice(max(some.start - count, 0), max(some.stop - count, 0))
            rhs = np.hstack([-operator.invert(operator.of_known(known)), changes[:, others]])
            solution[:, some], steps = solve(system, self._method, rhs)
            self.steps = max(self.steps, steps)
        self._check(solution[:, :count], solution[:, count:] + start, forcing)
        return solution[:, :count], solution[:, count:]

    def _system(self, columns: int) -> System:
        operator, shapes = self.operator, shapes_per_block(len(self._tree.blocks), columns)
        coarse: Operator = CoarseCorrection(self._team, operator, shapes) if shapes else np.asarray
        tolerance = max(ITERATION_SHARE * self._tolerance, TOLERANCE)
        return System(lambda columns: operator.multiply(columns.T).T, coarse, self._team, tolerance)

    def _check(self, of_known: np.ndarray, of_forcing: np.ndarray, forcing: np.ndarray) -> None:
        """Skeletons come from samples, so nothing else proves that they missed nothing."""
        total = len(self._tree.order)
        places = np.unique(np.linspace(0, total - 1, CHECKED_ROWS).astype(int))
        rows, own, count = self._tree.order[places], self.operator.own, of_known.shape[1]
        residuals = np.zeros((len(rows), count + forcing.shape[1]), complex)
        squares = np.zeros(residuals.shape[1])
        for run in self.operator.blocks:
            unknowns, solution = self.unknowns[run], np.hstack([of_known[run], of_forcing[run]])
            exact = self._entries(rows, unknowns)
            residuals += exact[UNKNOWN] @ solution.astype(np.complex64)
            residuals[:, :count] += exact[KNOWN] @ self._known[unknowns]
            squares += np.linalg.norm(solution.astype(complex), axis=0) ** 2
        mine = (own.start <= places) & (places < own.stop)
        local = places[mine] - own.start
        residuals[mine] += np.hstack([of_known[local], (of_forcing - forcing)[local]])
        misses = (np.abs(self._team.sum(residuals)) ** 2).mean(axis=0) * total
        self.residual = float(np.sqrt(misses / np.maximum(self._team.sum(squares), 1e-60)).max())
        if not self.residual <= MOST_RESIDUAL * self._tolerance:
            raise ConvergenceError(
                f"in exact rows of the matrix, the compressed solution leaves {self.residual:.1e}"
            )
