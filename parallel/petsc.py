"""A dense system whose rows are spread over a group of ranks, solved by PETSc's KSP.

A batch of right-hand sides is stacked into one vector behind a shell matrix, so that each Krylov
step is one matrix-matrix product. With real-scalar PETSc each complex number is two reals.
"""

import importlib.util
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import Any

import numpy as np

from hullwave.parallel.convergence import AIM, MOST_STEPS, RESTART, Columns, solve_in_batches
from hullwave.parallel.dense import BlockJacobi, product
from hullwave.parallel.errors import ConvergenceError, LaunchError
from hullwave.parallel.launch import start_mpi
from hullwave.parallel.team import Team

PREFIX = "hullwave_"


def installed() -> bool:
    return all(importlib.util.find_spec(name) for name in ("petsc4py", "mpi4py"))


@cache
def library() -> Any:
    """The module petsc4py.PETSc, started on this process alone: each object names its ranks."""
    mpi = start_mpi()
    try:
        import petsc4py

        petsc4py.init(["hullwave", "-no_signal_handler"], comm=mpi.COMM_SELF)
        from petsc4py import PETSc
    except ImportError as error:
        raise LaunchError(f"petsc4py cannot be loaded ({error})") from None
    options = PETSc.Options()
    for name, value in options.getAll().items():  # plain options apply unless ours override them
        if name.startswith(("ksp_", "pc_")) and not options.hasName(PREFIX + name):
            options[PREFIX + name] = value
    return PETSc


class PetscSolver:
    """Every rank of the group calls it with its own rows, and gets the whole solution."""

    def __init__(self, group: Team) -> None:
        self._group = group
        self._comm = start_mpi().COMM_SELF if group.comm is None else group.comm

    def __call__(self, matrix: np.ndarray, rhs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        whole = _Gatherer(self._comm, self._group.gather(rows))
        preconditioner = _Shell(BlockJacobi(matrix, rows), np.ones(len(rows)))

        shell = _Shell(lambda own: product(matrix, whole(own)), matrix[np.arange(len(rows)), rows])

        def improve(residual: Columns, most: int) -> tuple[Columns, int]:
            step, steps = _krylov(self._comm, shell, preconditioner, residual[:, rows], most)
            return whole(step), steps

        def multiply(columns: Columns) -> Columns:
            return whole(product(matrix, columns))

        return solve_in_batches(multiply, improve, whole(rhs.T).T, MOST_STEPS)


class _Gatherer:
    """From each rank's (column, own row) to (column, unknown) on all."""

    def __init__(self, comm: Any, rows: list[np.ndarray]) -> None:
        self._comm = comm
        self._counts = np.array([len(own) for own in rows])
        self._order = np.argsort(np.concatenate(rows))

    def __call__(self, own: np.ndarray) -> np.ndarray:
        gathered = np.empty((len(self._order), len(own)), own.dtype)
        self._comm.Allgatherv(np.ascontiguousarray(own.T), [gathered, self._counts * len(own)])
        return np.ascontiguousarray(gathered[self._order].T)


class _Shell:
    """An operator on a rank's own rows, as the context of a Python matrix or preconditioner."""

    def __init__(self, operator: Callable[[Columns], Columns], diagonal: np.ndarray) -> None:
        self._operator, self._diagonal = operator, diagonal
        self.columns = 0

    def mult(self, owner: Any, vector: Any, result: Any) -> None:
        _put(self._operator(_take(vector, self.columns)), result)

    apply = mult

    def getDiagonal(self, owner: Any, result: Any) -> None:
        values = result.getArray()
        diagonal = self._diagonal if np.iscomplexobj(values) else self._diagonal.real.repeat(2)
        values[:] = np.tile(diagonal, self.columns)


def _take(vector: Any, columns: int) -> Columns:
    values = vector.getArray(readonly=True)
    values = values.view(np.result_type(values, np.complex64)).astype(np.complex64)
    return values.reshape(columns, len(values) // columns)


def _put(columns: Columns, vector: Any) -> None:
    values = vector.getArray()
    values.view(np.result_type(values, np.complex64))[:] = columns.ravel()


def _krylov(
    comm: Any, operator: _Shell, preconditioner: _Shell, rhs: Columns, most: int
) -> tuple[Columns, int]:
    operator.columns = preconditioner.columns = len(rhs)
    petsc = library()
    size = rhs.size * (1 if np.issubdtype(petsc.ScalarType, np.complexfloating) else 2)
    # Destruction is collective, so it is never left to the garbage collector.
    with ExitStack() as stack:

        def owned(thing: Any) -> Any:
            stack.callback(thing.destroy)
            return thing

        sizes = ((size, None), (size, None))
        shell = owned(petsc.Mat().createPython(sizes, operator, comm=comm))
        shell.setUp()
        solution, forcing = map(owned, shell.createVecs())
        _put(rhs, forcing)
        ksp = owned(petsc.KSP().create(comm))
        ksp.setOperators(shell)
        pc = owned(ksp.getPC())
        pc.setType("python")
        pc.setPythonContext(preconditioner)
        _solve(ksp, forcing, solution, AIM * max(1, len(rhs) ** 0.5 / 2), most)
        return _take(solution, len(rhs)), ksp.getIterationNumber()


def _solve(ksp: Any, forcing: Any, solution: Any, aim: float, most: int) -> None:
    petsc = library()
    ksp.setOptionsPrefix(PREFIX)
    ksp.setType("gmres")
    ksp.setGMRESRestart(RESTART)
    ksp.setTolerances(rtol=1e-12, atol=aim, max_it=most)
    try:
        ksp.setFromOptions()
        if ksp.getType() == "gmres" and not petsc.Options(PREFIX).hasName("ksp_pc_side"):
            ksp.setPCSide(petsc.PC.Side.RIGHT)  # so that it watches the true residual
        ksp.solve(forcing, solution)
    except petsc.Error as error:
        cause = str(error).strip().splitlines()[-1].removeprefix("[0]").strip()
        raise LaunchError(
            f"PETSc cannot solve with the options in PETSC_OPTIONS ({cause}). The matrix is a "
            "shell, so -pc_type can be python (the default), jacobi or none"
        ) from None
    reason, reasons = ksp.getConvergedReason(), petsc.KSP.ConvergedReason
    # GMRES calls it a breakdown when it reaches the rounding of the products, and that is for
    # the test of the true residual to judge.
    if reason < 0 and reason != reasons.DIVERGED_BREAKDOWN:
        name = next((name for name, value in vars(reasons).items() if value == reason), reason)
        steps = ksp.getIterationNumber()
        raise ConvergenceError(f"PETSc's {ksp.getType()} ended with {name} after {steps} steps")
