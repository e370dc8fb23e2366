"""Solving the tasks of a sweep that are not on disk yet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from hullwave.io.store.contents import Arrays
from hullwave.io.store.journal import Journal
from hullwave.io.store.workspace import Workspace, writing
from hullwave.log import progress
from hullwave.parallel.scheduler import Scheduler, group_of
from hullwave.parallel.stopping import Stopper
from hullwave.parallel.team import Team, World


class Solve(Protocol):
    """Solves a task. `facts` are figures about the solves so far, of which the largest are kept."""

    @property
    def facts(self) -> dict[str, float]: ...

    def __call__(self, row: float, columns: Sequence[float], /) -> Arrays: ...


class Task(NamedTuple):
    row: float
    columns: list[float]


def tasks_for(missing: dict[float, list[float]], groups: int) -> list[Task]:
    """One for each row, the highest first since it tends to cost most. With more groups than
    rows, the columns are shared too."""
    tasks = []
    for place, row in enumerate(sorted(missing, reverse=True)):
        sharers = groups // len(missing) + (place < groups % len(missing))
        shares = np.array_split(missing[row], min(max(sharers, 1), len(missing[row])))
        tasks += [Task(row, share.tolist()) for share in shares]
    return tasks


@dataclass(frozen=True)
class Sweeper:
    """What every stage needs to have its tasks done. `say` prints on the leader alone."""

    world: World
    workspace: Workspace
    stopper: Stopper
    say: Callable[[str], None]

    def solve(
        self, name: str, journal: Journal, groups: int, worker: Callable[[Team], Solve]
    ) -> dict[str, float]:
        """Collective. Returns facts for the record."""
        world, board = self.world, self.workspace.scratch / name
        tasks = tasks_for(journal.missing(), groups)
        with world.together(), writing(board):
            if world.leads:
                board.mkdir()
        index = group_of(world.rank, world.size, groups)
        with world.together(), world.split(index) as group, writing(board):
            solve = worker(group) if index < len(tasks) else None

            def do(task: Task) -> None:
                assert solve is not None
                arrays = solve(*task)
                if group.leads:
                    journal.save(*task, arrays)

            scheduler = Scheduler(world, group, index, groups, board, self.stopper)
            scheduler.run(tasks, do, progress(self.say, name, len(tasks), "tasks"))
        journal.share()
        facts: dict[str, float] = {"tasks": len(tasks)}
        for theirs in world.gather(solve.facts if solve else {}):
            facts |= {name: max(value, facts.get(name, value)) for name, value in theirs.items()}
        return facts
