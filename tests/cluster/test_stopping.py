"""Signals, time limits, kills, full disks and rivals: no finished work is lost or done twice."""

import os
import signal
import subprocess
import sys

import pytest

import hullwave
from benchmarks.kills import Rig
from tests.cases import assert_same
from tests.running import (
    LONG,
    LONG_COUNT,
    command,
    finish,
    finished_tasks,
    needs_mpi,
    needs_petsc,
    only_message,
    start,
    wait_until,
    with_startup,
    write_case,
)

ENDLESS_TASKS = """
import time
from hullwave.solver.bem.flow import FlowSolver
FlowSolver.solve = lambda *arguments: time.sleep(600)
"""


STOP_IN_A_PRODUCT = """
import sys
import hullwave
from hullwave.parallel.compressed.operator import CompressedOperator
multiply = CompressedOperator.multiply
def interrupted(self, vectors):
    if sys._getframe(2).f_code.co_name == "mult":
        raise hullwave.Stopped("SIGTERM")
    return multiply(self, vectors)
CompressedOperator.multiply = interrupted
try:
    hullwave.run("case.toml")
except hullwave.Stopped as error:
    kept = error
    sys.exit(75)
"""


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return hullwave.run(write_case(tmp_path_factory.mktemp("whole"), **LONG), quiet=True)


def assert_resumes(folder, whole, ranks=None):
    kept = len(finished_tasks(folder / "case.h5"))
    assert 0 < kept < LONG_COUNT and not (folder / "case.h5").exists()
    command("run", folder / "case.toml", ranks=ranks)
    result = hullwave.open_result(folder / "case.h5")
    assert result["run"].attrs["frequencies_reused"] == kept
    assert_same(result, whole)


@pytest.mark.parametrize(
    ("number", "ranks", "target", "solver"),
    [
        (signal.SIGTERM, None, "launcher", ""),
        (signal.SIGINT, None, "launcher", ""),
        pytest.param(signal.SIGUSR1, 2, "launcher", "", marks=needs_mpi),
        pytest.param(signal.SIGTERM, 3, "last rank", "", marks=needs_mpi),
        pytest.param(
            signal.SIGTERM, 2, "last rank", "ranks_per_system = 2", marks=[needs_mpi, needs_petsc]
        ),
    ],
)
def test_a_signal_stops_it_cleanly(tmp_path, whole, number, ranks, target, solver):
    case = write_case(tmp_path, f"[solver]\n{solver}", **LONG)
    process = start(
        "run", case, ranks=ranks, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    wait_until(lambda: finished_tasks(tmp_path / "case.h5"))
    (process if target == "launcher" else process.children()[-1]).send_signal(number)
    done = finish(process)
    assert done.returncode == 75 and "stopped by" in only_message(done)
    assert "MPI_ABORT" not in done.stderr
    write_case(tmp_path, **LONG)
    assert_resumes(tmp_path, whole)


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=needs_mpi)])
def test_the_time_limit_breaks_off_a_task_that_would_overrun_it(tmp_path, ranks):
    env = with_startup(tmp_path, ENDLESS_TASKS)
    done = command("run", write_case(tmp_path), "--time-limit", 4, ranks=ranks, env=env, status=75)
    assert "stopped by the time limit" in only_message(done)


@needs_mpi
@needs_petsc
@pytest.mark.parametrize("ranks", [None, 2])
def test_a_stop_inside_one_of_petsc_s_products_keeps_its_status(tmp_path, ranks):
    (tmp_path / "script.py").write_text(STOP_IN_A_PRODUCT)
    write_case(tmp_path, f'[solver]\nmethod = "compressed"\nranks_per_system = {ranks or 1}')
    done = finish(start("script.py", program=[sys.executable], ranks=ranks, cwd=tmp_path))
    assert done.returncode == 75 and "Segmentation" not in done.stderr, done.stderr


def test_a_run_in_slices_of_time_does_each_task_once(tmp_path, whole):
    case = write_case(tmp_path, **LONG)
    with pytest.raises(hullwave.Stopped, match="the time limit"):
        hullwave.run(case, time_limit=1.5, quiet=True)
    assert_resumes(tmp_path, whole)


@needs_mpi
def test_kills_at_random_moments(tmp_path):
    rig = Rig(tmp_path)
    for trial in map(rig.trial, (1, 2, 3, 5)):
        assert trial.solved_again == 0 and trial.difference < 1e-4, trial


def test_a_second_run_on_the_same_result_is_refused(tmp_path, whole):
    case = write_case(tmp_path, **LONG)
    first = start("run", case)
    wait_until(lambda: finished_tasks(tmp_path / "case.h5"))
    first.suspend()
    second = finish(start("run", case, "--fresh"))
    first.resume()
    assert second.returncode == 2 and f"another run (process {first.pid}" in only_message(second)
    assert finish(first).returncode == 0
    assert_same(hullwave.open_result(tmp_path / "case.h5"), whole)


@pytest.fixture
def small_disk(tmp_path):
    """A file system in memory, and a way to give it another size in MB."""

    def mount(megabytes, options="remount,"):
        command = [
            "mount",
            "-t",
            "tmpfs",
            "-o",
            f"{options}size={megabytes * 1024:.0f}k",
            "tmpfs",
            tmp_path,
        ]
        return subprocess.run(command, capture_output=True).returncode == 0

    if os.geteuid() or not mount(50, ""):
        pytest.skip("a file system cannot be mounted")
    yield mount
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


@pytest.mark.parametrize("ranks", [None, pytest.param(2, marks=needs_mpi)])
def test_a_full_disk_keeps_the_old_result_and_the_finished_tasks(tmp_path, small_disk, ranks):
    command("run", write_case(tmp_path, omega="[1.0]"))
    old = (tmp_path / "case.h5").read_bytes()
    case = write_case(
        tmp_path, "[output]\nhull_pressure = true", "{ start = 0.2, stop = 2, count = 60 }"
    )
    for megabytes, all_solved in ((1.5, False), (7, True)):
        small_disk(megabytes)
        assert "No space left on device" in only_message(
            command("run", case, ranks=ranks, status=1)
        )
        assert (tmp_path / "case.h5").read_bytes() == old
        assert (len(finished_tasks(tmp_path / "case.h5")) == 60) == all_solved
    small_disk(50)
    assert "60 of 60 frequencies were done before" in command("run", case, ranks=ranks).stdout


@needs_mpi
def test_kernels_are_compiled_once_and_rivals_leave_one_sound_cache(tmp_path):
    """The home cannot be written, so the cache goes to the temporary folder."""
    (tmp_path / "home").write_text("a file, so nothing can be made under it, even by root")
    env = {
        "HOME": str(tmp_path / "home"),
        "XDG_CACHE_HOME": "",
        "HULLWAVE_CACHE": "",
        "TMPDIR": str(tmp_path),
    }
    case = write_case(tmp_path)
    rivals = [
        start("run", case, "-o", tmp_path / f"{n}.h5", ranks=ranks, env=env)
        for n, ranks in enumerate((2, None))
    ]
    for done in map(finish, rivals):
        assert done.returncode == 0 and done.stdout.count("compiling") == 1, done
    [cache] = tmp_path.glob("hullwave-*/*")
    files = {path: path.stat().st_mtime_ns for path in cache.rglob("*")}
    assert "compiling" not in command("run", case, env=env).stdout
    assert files == {path: path.stat().st_mtime_ns for path in cache.rglob("*")}
    for path in cache.rglob("*.nbc"):
        path.write_bytes(b"damaged")
    command("run", case, "--fresh", env=env)
    assert all(path.read_bytes() != b"damaged" for path in cache.rglob("*.nbc"))
