"""One run of a case, on any number of ranks. A first run and a restart are the same thing."""

import json
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from hullwave import __version__, kernels, plan
from hullwave.io.case.file import case_text
from hullwave.io.store.contents import Arrays, Group, Variable
from hullwave.io.store.journal import Journal
from hullwave.io.store.reading import is_hdf5, raw_result
from hullwave.io.store.workspace import Workspace, workspace_for
from hullwave.io.store.writer import ResultWriter, parallel_hdf5
from hullwave.job import Job
from hullwave.parallel import petsc
from hullwave.parallel.errors import LaunchError
from hullwave.parallel.meter import Meter
from hullwave.parallel.resources import Resources
from hullwave.parallel.stopping import Stopper
from hullwave.parallel.team import World
from hullwave.solver.notices import InputError, Notice, blame, counted
from hullwave.solver.review import Vitals
from hullwave.stages import hydrostatics
from hullwave.stages.hydro import Hydro
from hullwave.sweeping import Sweeper


@dataclass(frozen=True)
class Request:
    """fresh: compute everything again. reuse: other results to take valid tasks from."""

    output: Path
    fresh: bool = False
    reuse: Sequence[Path] = ()


class Runner:
    """All methods are collective. `say` takes each line of the log, on the leader."""

    def __init__(
        self, world: World, resources: Resources, stopper: Stopper, say: Callable[[str], None]
    ) -> None:
        self._world, self._resources, self._stopper = world, resources, stopper
        self._say = say if world.leads else lambda line: None
        self._meter = Meter(world)
        self._notices: list[Notice] = []
        self._facts: dict[str, Any] = {"ranks": world.size, "threads": resources.threads}

    def run(self, load: Callable[[], Job], request: Request) -> None:
        """`load` is called on the leader alone, so that a thousand ranks do not read the meshes."""
        world = self._world
        with ExitStack() as held, threadpool_limits(self._resources.threads), world.together():
            with self._meter.stage("prepare"):
                job, hydro = world.by_leader(lambda: self._prepare(load))
                workspace, earlier = world.by_leader(lambda: _claim(request, held))
                _require_shared(world, workspace)
            self._describe(job)
            journal = None
            if hydro:
                self._tell(hydro.notices)
                with self._meter.stage("hydro"):
                    journal = Journal(world, workspace, hydro.sweep, earlier)
                    self._tell(_unused(request.reuse, journal))
                    self._solve(job, hydro, journal, workspace)
            self._write(job, hydro, journal, workspace)
        seconds = sum(usage.seconds for usage in self._meter.stages.values())
        warnings = sum(notice.level == "warning" for notice in self._notices)
        self._say(f"wrote {request.output} in {seconds:.1f} s, with {counted(warnings, 'warning')}")

    def _prepare(self, load: Callable[[], Job]) -> tuple[Job, Hydro | None]:
        with self._stopper.interruptible():
            job = load()
        return job, Hydro(job) if job.case.waves else None

    def _describe(self, job: Job) -> None:
        ranks = (
            f"{counted(self._world.size, 'rank')} of {counted(self._resources.threads, 'thread')}"
        )
        self._say(f"hullwave {__version__}: {job.source} on {ranks}")
        self._say(job.description)
        self._tell(job.notices)
        if self._world.size > 1 and not all(self._world.gather(parallel_hdf5())):
            message = "this h5py has no MPI, so one rank writes the whole result"
            self._tell([Notice("serial_hdf5", message, "note")])

    def _tell(self, notices: Sequence[Notice]) -> None:
        self._notices += notices
        for notice in notices:
            self._say(str(notice))

    def _solve(self, job: Job, hydro: Hydro, journal: Journal, workspace: Workspace) -> None:
        world, threads, omegas = self._world, self._resources.threads, list(journal.missing())
        total = len(hydro.sweep.rows)
        self._facts |= {
            "frequencies_solved": len(omegas),
            "frequencies_reused": total - len(omegas),
        }
        if len(omegas) < total:
            self._say(f"hydro: {total - len(omegas)} of {total} frequencies were done before")
        if not omegas:
            return
        chosen, remarks = world.by_leader(lambda: self._plan(job, hydro.work(omegas)))
        self._tell(remarks)
        self._facts |= {"solver": str(chosen), "expected_memory": chosen.memory}
        if not world.by_leader(kernels.is_cached):
            world.by_leader(lambda: kernels.load_kernels(self._say))
        kernels.load_kernels()
        self._say(f"hydro: {counted(len(omegas), 'frequency', 'frequencies')} by {chosen}")
        sweeper = Sweeper(world, workspace, self._stopper, self._say)
        self._facts["tasks"] = sweeper.solve(
            "hydro",
            journal,
            chosen.groups,
            lambda group: hydro.worker(chosen, group, threads, omegas),
        )

    def _plan(self, job: Job, work: plan.Work) -> tuple[plan.Plan, list[Notice]]:
        resources = self._resources
        machine = plan.Machine(
            self._world.size, resources.threads, resources.memory, petsc.installed()
        )
        with blame(job.source):
            chosen = plan.choose(work, job.case.solver, machine)
        return chosen, plan.remarks(chosen, job.case.solver, machine)

    def _write(
        self, job: Job, hydro: Hydro | None, journal: Journal | None, workspace: Workspace
    ) -> None:
        with self._meter.stage("write"):
            root = {
                "hullwave_version": __version__,
                "case": case_text(job.case),
                "input_hashes": json.dumps(job.files),
            }
            writer = ResultWriter(self._world, workspace, root)
            groups = hydrostatics.groups(job.model) if self._world.leads else {}
            writer.add(groups | ({"hydro": hydro.sweep.group} if hydro else {}))
            checks = {"checks": self._fill(writer, hydro, journal)} if hydro and journal else {}
        writer.add(checks | {"notices": _notices(self._notices), "run": self._record()})
        writer.finish()

    def _fill(self, writer: ResultWriter, hydro: Hydro, journal: Journal) -> Group:
        omegas = hydro.sweep.rows
        vitals: dict[int, Vitals] = {}

        def row_at(index: int) -> Arrays:
            row, vitals[index] = hydro.complete(omegas[index], journal.load(omegas[index]))
            return row

        writer.fill(hydro.sweep, row_at)
        everyone = {
            index: one for share in self._world.gather(vitals) for index, one in share.items()
        }
        group, notices = hydro.review([everyone[index] for index in range(len(omegas))])
        self._tell(notices)
        return group

    def _record(self) -> Group:
        seconds, memory, idle = zip(*self._meter.stages.values(), strict=True)
        variables = {
            "stage": Variable(("stage",), "1", "stage", list(self._meter.stages)),
            "wall_time": Variable(("stage",), "s", "wall time", seconds),
            "peak_memory": Variable(("stage",), "byte", "of the largest rank", memory),
            "idle_share": Variable(("stage",), "1", "share of rank-time spent waiting", idle),
        }
        return Group(variables, self._facts | {"nodes": self._resources.nodes})


def _claim(request: Request, held: ExitStack) -> tuple[Workspace, list[Path]]:
    """The workspace, and the results that may hold finished tasks."""
    output = request.output.resolve()
    if not output.parent.is_dir():
        raise InputError(f"{request.output}: its folder does not exist; make it, or change -o")
    for path in request.reuse:
        with raw_result(path):
            pass
    workspace = held.enter_context(workspace_for(output))
    earlier = [output] if _holds_result(output, request.fresh) else []
    if request.fresh:
        for task in workspace.tasks.iterdir():
            task.unlink()
    return workspace, [*earlier, *(path.resolve() for path in request.reuse)]


def _holds_result(output: Path, fresh: bool) -> bool:
    """Nothing but a result is ever replaced, and with `fresh` another HDF5 file."""
    if not output.exists() or (output.is_file() and not output.stat().st_size):
        return False
    if not output.is_file() or not is_hdf5(output):
        raise InputError(f"{output}: exists and is not a result; name another file with -o")
    if fresh:
        return False
    try:
        with raw_result(output):
            return True
    except InputError as error:
        raise InputError(
            f"{error}; name another file with -o, or replace it with --fresh"
        ) from None


def _require_shared(world: World, workspace: Workspace) -> None:
    with world.together():
        if not workspace.scratch.is_dir():
            raise LaunchError(
                f"{workspace.result.parent}: rank {world.rank} does not see this folder as rank 0 "
                "does; put the result on a file system that all nodes share"
            )


def _unused(offered: Sequence[Path], journal: Journal) -> list[Notice]:
    message = "holds nothing that is valid for this case and this version, and is not used"
    unused = (path for path in offered if path.resolve() not in journal.sources)
    return [Notice("not_reused", f"{path} {message}", "note") for path in unused]


def _notices(notices: Sequence[Notice]) -> Group:
    def column(name: str) -> Variable:
        return Variable(
            ("notice",), "1", name, np.array([getattr(each, name) for each in notices], str)
        )

    return Group({name: column(name) for name in ("level", "code", "message")})
