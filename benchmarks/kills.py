"""SIGKILL at seeded random moments, each resumed: `python -m benchmarks.kills [COUNT]`.

Each trial starts over an older result of another case, kills one rank or every process, checks
that the older result is still whole, and resumes on another number of ranks. About 4 minutes.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import hullwave
from benchmarks.measure import HULLWAVE, MPI_SETTINGS, hullwave_run

CASE = """
[water]
depth = {depth}
[waves]
omega = {{ start = 0.2, stop = 2.0, count = {count} }}
heading = [0.0, 40.0, 90.0]
[[body]]
name = "barge"
mesh = {{ shape = "box", length = 30.0, width = 12.0, draft = 4.0, panel_size = 1.2 }}
[output]
hull_pressure = true
"""
FREQUENCIES = 90
AIMS = ["the final write", "a task", "a task", "the final write", "a task", "the start"]


class Trial(NamedTuple):
    """kept: tasks on disk after the kill. difference: from the uninterrupted run, over the peak."""

    moment: str
    victims: str
    kept: int
    solved_again: int
    resumed_on: int
    difference: float


class Rig:
    def __init__(self, folder: Path) -> None:
        self._folder, self._case = folder, folder / "case.toml"
        self._case.write_text(CASE.format(depth=50.0, count=2))
        hullwave_run(self._case, folder / "older.h5", ranks=1)
        self._case.write_text(CASE.format(depth=40.0, count=FREQUENCIES))
        self._seconds = hullwave_run(self._case, folder / "whole.h5", ranks=2).seconds
        self._whole = hullwave.open_result(folder / "whole.h5")["hydro"]

    def trial(self, seed: int) -> Trial:
        chance, result = random.Random(seed), self._folder / f"trial{seed}.h5"
        shutil.copy(self._folder / "older.h5", result)
        launcher = self._start(result, ranks=2)
        moment = self._await_moment(launcher, result, chance, AIMS[seed % len(AIMS)])
        victims = _kill(launcher, chance)
        kept = len(list(Path(f"{result}.work").glob("tasks/*.npz")))
        left = hullwave.open_result(result)["hydro"].load().omega.size
        assert left in (2, FREQUENCIES), "the result is neither the older one nor the new one"
        kept = FREQUENCIES if left == FREQUENCIES else kept
        ranks = chance.randint(1, 3)
        assert self._start(result, ranks).wait(timeout=120) == 0
        resumed = hullwave.open_result(result)
        assert not Path(f"{result}.work").exists()
        again = kept + resumed["run"].attrs["frequencies_solved"] - FREQUENCIES
        result.unlink()
        return Trial(moment, victims, kept, again, ranks, self._difference(resumed["hydro"]))

    def _start(self, result: Path, ranks: int) -> psutil.Popen:
        launch = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
        command = [*launch, HULLWAVE, "run", self._case, "-o", result]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return psutil.Popen(command, env=os.environ | MPI_SETTINGS, **quiet)

    def _await_moment(
        self, launcher: psutil.Popen, result: Path, chance: random.Random, aim: str
    ) -> str:
        """Start-up would take most moments of so short a run, so trials aim at its parts."""
        pattern, count, longest = {
            "the start": ("", 0, self._seconds),
            "a task": ("tasks/*.npz", chance.randint(1, FREQUENCIES - 5), 0.05),
            "the final write": ("scratch-*/result.h5", 1, 0.35),
        }[aim]
        while count and launcher.poll() is None:
            with suppress(FileNotFoundError):
                if len(list(Path(f"{result}.work").glob(pattern))) >= count:
                    break
            time.sleep(0.002)
        time.sleep(delay := chance.uniform(0, longest))
        return f"{delay:.2f} s after {aim}"

    def _difference(self, hydro) -> float:
        pairs = (
            (hydro[name].values, whole.values) for name, whole in self._whole.data_vars.items()
        )
        return max(np.abs(ours - whole).max() / np.abs(whole).max() for ours, whole in pairs)


def _kill(launcher: psutil.Popen, chance: random.Random) -> str:
    ranks = launcher.children() if launcher.poll() is None else []
    everyone = chance.random() < 0.5 or not ranks
    for process in [launcher, *ranks] if everyone else [chance.choice(ranks)]:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    launcher.wait(timeout=30)
    return "all" if everyone else "one rank"


def main() -> None:
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    with tempfile.TemporaryDirectory() as folder:
        rig, trials = Rig(Path(folder)), []
        for seed in range(count):
            trials.append(rig.trial(seed))
            print(seed, trials[-1], flush=True)
    again, worst = sum(t.solved_again for t in trials), max(t.difference for t in trials)
    print(
        f"{count} kills: {again} finished tasks were solved again; largest difference {worst:.1e}"
    )
    raise SystemExit(bool(again or worst > 1e-4))


if __name__ == "__main__":
    main()
