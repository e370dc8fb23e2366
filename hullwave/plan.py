"""What a solve will cost, and the fastest way to do it that fits in memory."""

import math
from dataclasses import dataclass

from hullwave.io.case.schema import Solver
from hullwave.parallel.convergence import BATCH
from hullwave.parallel.dense import BLOCK, USUAL_STEPS, steps_per_factorisation
from hullwave.parallel.errors import LaunchError
from hullwave.solver.notices import InputError, Notice, counted

# One core of a recent server, as docs/performance.md measures it.
SECONDS_PER_PAIR = 11e-9
FLOPS = 60e9
# A step of PETSc's solver gathers its vectors on every rank of the group.
SECONDS_PER_MESSAGE, SECONDS_PER_NUMBER = 3e-4, 2e-8
START_SECONDS, PETSC_START_SECONDS = 2.5, 0.5
# Python, the libraries, the kernels and their tables.
BASE_MEMORY, PETSC_MEMORY = 2.45e8, 3e7
# Past this share of the memory, an error in the estimate could be fatal.
TIGHT = 0.8


@dataclass(frozen=True)
class Work:
    """A sweep over frequencies. Each has `parts` systems of `unknowns`, with right-hand sides for
    the headings and for the `modes_in_part` modes that have a part of that symmetry.

    values: complex numbers that each rank holds of one frequency's potentials and fields.
    """

    frequencies: int
    parts: int
    unknowns: int
    headings: int
    modes_in_part: int
    values: int


@dataclass(frozen=True)
class Machine:
    """memory: bytes for each rank."""

    ranks: int
    threads: int
    memory: float
    has_petsc: bool


@dataclass(frozen=True)
class Plan:
    """method: "direct", "iterative", or "auto" for iterating with an LU to fall back on.

    memory: the expected peak of a rank in bytes; most_memory: the same if it does fall back.
    """

    method: str
    petsc: bool
    groups: int
    ranks_per_system: int
    seconds: float
    memory: float
    most_memory: float

    def __str__(self) -> str:
        ways = {"direct": "LU", "iterative": "GMRES", "auto": "GMRES, or LU where that is faster"}
        way = "PETSc's KSP" if self.petsc else ways[self.method]
        return f"{way}, {counted(self.ranks_per_system, 'rank')} to a system"


def gigabytes(size: float) -> str:
    return f"{size / 1e9:,.{2 if size < 1e10 else 0}f} GB"


def choose(work: Work, settings: Solver, machine: Machine) -> Plan:
    """Refuses, before anything is allocated, what cannot fit."""
    memory = _memory(settings, machine)
    plans = _plans(work, settings, machine)
    if fitting := [plan for plan in plans if plan.most_memory <= memory]:
        return min(fitting, key=lambda plan: plan.seconds)
    least = min(plan.most_memory for plan in plans)
    fixed = _plan(work, "iterative", True, machine, 1, 10**6).memory
    shared = _plan(work, "iterative", True, machine, 1, 1).memory - fixed
    ranks = math.ceil(shared / (memory - fixed)) if memory > fixed else None
    remedy = "Give each rank more memory, or use fewer panels"
    if ranks:
        remedy = (
            f"With that much each, it needs {counted(ranks, 'rank')} to a system and PETSc's solver"
        )
    raise InputError(
        f"{counted(work.parts, 'system')} of {work.unknowns:,} unknowns would take "
        f"{gigabytes(least)} a rank, and there is {gigabytes(memory)}. {remedy}; "
        "`hullwave check` says what to ask for"
    )


def remarks(plan: Plan, settings: Solver, machine: Machine) -> list[Notice]:
    notices, memory = [], _memory(settings, machine)
    if plan.memory > TIGHT * memory:
        message = f"a rank will take about {gigabytes(plan.memory)} of its {gigabytes(memory)}"
        notices.append(Notice("tight_memory", message))
    if settings.ranks_per_system not in ("auto", plan.ranks_per_system):
        message = (
            f"with {counted(machine.ranks, 'rank')} in all, {plan.ranks_per_system} share a system"
        )
        notices.append(Notice("ranks_per_system", message, "note"))
    return notices


def _memory(settings: Solver, machine: Machine) -> float:
    return min(machine.memory, 1e9 * (settings.memory_per_rank or math.inf))


def _plans(work: Work, settings: Solver, machine: Machine) -> list[Plan]:
    """All that the settings allow; of equals, the more robust comes first."""
    if settings.method == "direct":
        sizes = [1]
    elif settings.ranks_per_system == "auto":
        sizes = list(range(1, machine.ranks + 1)) if machine.has_petsc else [1]
    else:
        sizes = [min(settings.ranks_per_system, machine.ranks)]
    if sizes[0] > 1 and not machine.has_petsc:
        raise LaunchError("ranks can share a system only with PETSc, and petsc4py is not installed")
    plans = []
    for groups in sorted({machine.ranks // size for size in sizes}, reverse=True):
        size = machine.ranks // groups
        if groups < machine.ranks:
            plans.append(_plan(work, "iterative", True, machine, groups, size))
        elif settings.method == "auto":
            plans += [
                _plan(work, method, False, machine, groups, 1) for method in ("auto", "iterative")
            ]
        else:
            petsc = settings.method == "iterative" and machine.has_petsc
            plans.append(_plan(work, settings.method, petsc, machine, groups, 1))
    return plans


def _plan(work: Work, method: str, petsc: bool, machine: Machine, groups: int, size: int) -> Plan:
    sharers = min(max(groups // work.frequencies, 1), work.headings)
    columns = work.modes_in_part + math.ceil(work.headings / sharers)
    lu_steps = steps_per_factorisation(work.unknowns, columns)
    if method == "auto" and lu_steps <= USUAL_STEPS:
        method = "direct"
    steps = lu_steps + 2 if method == "direct" else 1.5 * USUAL_STEPS
    entries = work.parts * work.unknowns**2 / size
    # A rank that holds all the rows evaluates each pair once.
    assembly = entries * SECONDS_PER_PAIR * (0.6 if size == 1 else 1)
    solving = steps * entries * 8 * (columns + 6) / (1.2 * FLOPS)
    gather = (
        SECONDS_PER_MESSAGE * (1 + math.log2(size)) + SECONDS_PER_NUMBER * work.unknowns * columns
    )
    talking = work.parts * steps * gather * petsc
    rounds = math.ceil(work.frequencies / groups)
    seconds = (rounds * (assembly + solving) + 3 * assembly) / machine.threads + rounds * talking
    seconds += START_SECONDS + PETSC_START_SECONDS * petsc
    krylov = 30 * min(columns, BATCH) * (16 if petsc else 8) + 8 * BLOCK * work.parts * petsc
    memory = BASE_MEMORY + PETSC_MEMORY * petsc + 12 * entries + 16 * work.values
    memory += krylov * work.unknowns / size
    factors = 8 * work.unknowns**2
    expected, most = (
        memory + factors * (method == "direct"),
        memory + factors * (method != "iterative"),
    )
    return Plan(method, petsc, groups, size, seconds, expected, most)
