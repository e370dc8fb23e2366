"""What a run says as it goes, and keeps for the groups `notices` and `run` of its result."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hullwave.io.store.contents import Group, Variable
from hullwave.parallel.meter import Meter
from hullwave.parallel.resources import Resources
from hullwave.parallel.team import World
from hullwave.solver.notices import Notice, abridged, counted


class Log:
    """Only the leader prints. `facts` become the attributes of `run`."""

    def __init__(self, world: World, resources: Resources, say: Callable[[str], None]) -> None:
        self.say = say if world.leads else lambda line: None
        self.facts: dict[str, Any] = {
            "ranks": world.size,
            "threads": resources.threads,
            "nodes": resources.nodes,
        }
        self._meter = Meter(world)
        self.stage = self._meter.stage
        self._notices: list[Notice] = []

    def tell(self, notices: Sequence[Notice]) -> None:
        self._notices += notices
        for line in abridged(notices):
            self.say(line)

    def conclusion(self) -> str:
        seconds = sum(usage.seconds for usage in self._meter.stages.values())
        warnings = sum(notice.level == "warning" for notice in self._notices)
        return f"in {seconds:.1f} s, with {counted(warnings, 'warning')}"

    def groups(self) -> dict[str, Group]:
        def column(name: str) -> Variable:
            texts = np.array([getattr(notice, name) for notice in self._notices], str)
            return Variable(("notice",), "1", name, texts)

        seconds, memory, idle = zip(*self._meter.stages.values(), strict=True)
        usage = {
            "stage": Variable(("stage",), "1", "stage", list(self._meter.stages)),
            "wall_time": Variable(("stage",), "s", "wall time", seconds),
            "peak_memory": Variable(("stage",), "byte", "of the largest rank", memory),
            "idle_share": Variable(("stage",), "1", "share of rank-time spent waiting", idle),
        }
        notices = {name: column(name) for name in ("level", "code", "message")}
        return {"notices": Group(notices), "run": Group(usage, self.facts)}
