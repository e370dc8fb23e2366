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
    return PETSc


class PetscSolver:
    """Every rank of the group calls it with its own rows, and gets the whole solution."""

    def __init__(self, group: Team) -> None:
        self._group = group
        self._comm = start_mpi().COMM_SELF if group.comm is None else group.comm

    def __call__(self, matrix: np.ndarray, rhs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        whole = _Gatherer(self._comm, self._group.gather(rows))
        precondition = BlockJacobi(matrix, rows)

        def own_product(own: Columns) -> Columns:
            return product(matrix, whole(own))

        def improve(residual: Columns, most: int) -> tuple[Columns, int]:
            step, steps = _krylov(self._comm, own_product, precondition, residual[:, rows], most)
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
    """An operator on columns, as the context of a Python matrix or preconditioner."""

    def __init__(self, operator: Callable[[Columns], Columns], shape: tuple[int, ...]) -> None:
        self._operator, self._shape = operator, shape

    def mult(self, owner: Any, vector: Any, result: Any) -> None:
        _put(self._operator(_take(vector, self._shape)), result)

    apply = mult


def _take(vector: Any, shape: tuple[int, ...]) -> Columns:
    values = vector.getArray(readonly=True)
    return values.view(np.result_type(values, np.complex64)).astype(np.complex64).reshape(shape)


def _put(columns: Columns, vector: Any) -> None:
    values = vector.getArray()
    values.view(np.result_type(values, np.complex64))[:] = columns.ravel()


def _krylov(
    comm: Any,
    multiply: Callable[[Columns], Columns],
    precondition: Callable[[Columns], Columns],
    rhs: Columns,
    most: int,
) -> tuple[Columns, int]:
    petsc = library()
    size = rhs.size * (1 if np.issubdtype(petsc.ScalarType, np.complexfloating) else 2)
    # Destruction is collective, so it is never left to the garbage collector.
    with ExitStack() as stack:

        def owned(thing: Any) -> Any:
            stack.callback(thing.destroy)
            return thing

        sizes = ((size, None), (size, None))
        shell = owned(petsc.Mat().createPython(sizes, _Shell(multiply, rhs.shape), comm=comm))
        shell.setUp()
        solution, forcing = map(owned, shell.createVecs())
        _put(rhs, forcing)
        ksp = owned(petsc.KSP().create(comm))
        ksp.setOperators(shell)
        pc = owned(ksp.getPC())
        pc.setType("python")
        pc.setPythonContext(_Shell(precondition, rhs.shape))
        _solve(ksp, forcing, solution, AIM * max(1, len(rhs) ** 0.5 / 2), most)
        return _take(solution, rhs.shape), ksp.getIterationNumber()


def _solve(ksp: Any, forcing: Any, solution: Any, aim: float, most: int) -> None:
    """Plain options apply, and then those with our prefix."""
    petsc = library()
    ksp.setType("gmres")
    ksp.setGMRESRestart(RESTART)
    ksp.setTolerances(rtol=1e-12, atol=aim, max_it=most)
    try:
        for prefix in (None, PREFIX):
            ksp.setOptionsPrefix(prefix)
            ksp.setFromOptions()
        if ksp.getType() == "gmres" and not _chosen(petsc, "ksp_pc_side"):
            ksp.setPCSide(petsc.PC.Side.RIGHT)  # so that it watches the true residual
        ksp.solve(forcing, solution)
    except petsc.Error as error:
        cause = str(error).strip().splitlines()[-1].removeprefix("[0]").strip()
        raise LaunchError(
            f"PETSc cannot solve with the options in PETSC_OPTIONS ({cause}). The matrix is a "
            "shell: any -ksp_type will do, but of -pc_type only python and none"
        ) from None
    if (reason := ksp.getConvergedReason()) < 0:
        names = {value: name for name, value in vars(petsc.KSP.ConvergedReason).items()}
        steps = ksp.getIterationNumber()
        raise ConvergenceError(
            f"PETSc's {ksp.getType()} ended with {names[reason]} after {steps} steps"
        )


def _chosen(petsc: Any, option: str) -> bool:
    return any(petsc.Options().hasName(prefix + option) for prefix in ("", PREFIX))
