"""The command, run as a user runs it."""

import importlib.util
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from benchmarks.measure import HULLWAVE, MPI_SETTINGS
from hullwave.parallel.linear import petsc

needs_mpi = pytest.mark.skipif(
    not (shutil.which("mpirun") and importlib.util.find_spec("mpi4py")), reason="there is no MPI"
)
needs_petsc = pytest.mark.skipif(not petsc.installed(), reason="there is no petsc4py")
# Taken before any test starts MPI in this process, which would leave its marks on children.
ENVIRONMENT = os.environ | MPI_SETTINGS

CASE = """
[water]
depth = 30.0

[waves]
omega = {omega}
heading = {heading}

[[body]]
name = "barge"
mesh = {{ shape = "box", length = 20.0, width = 10.0, draft = 3.0, panel_size = {size} }}
center_of_mass = [0.0, 0.0, -1.0]
radii_of_gyration = [3.5, 6.0, 6.5]
{more}
"""
# Some seconds of work in many small tasks.
LONG_COUNT = 120
LONG = {"omega": f"{{ start = 0.2, stop = 2.0, count = {LONG_COUNT} }}", "size": 0.8}


def write_case(folder, more="", omega="[0.0, 0.5, 1.1, 2.2, inf]", heading="[0, 35, 90]", size=1.5):
    path = Path(folder) / "case.toml"
    path.write_text(CASE.format(omega=omega, heading=heading, size=size, more=more))
    return path


def start(*arguments, ranks=None, env=None, program=(HULLWAVE,), **options):
    launch = ["mpirun", "--oversubscribe", "-n", ranks] if ranks else []
    command = list(map(str, [*launch, *program, *arguments]))
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return psutil.Popen(command, env=ENVIRONMENT | (env or {}), **pipes, **options)


def finish(process, timeout=120):
    try:
        out, err = process.communicate(timeout=timeout)
    except subprocess.TimeoutExpired:
        for each in [*process.children(recursive=True), process]:
            each.kill()
        pytest.fail(f"it hung: {process.args}\n{process.communicate()}")
    return subprocess.CompletedProcess(process.args, process.returncode, out, err)


def command(*arguments, status=0, **options):
    done = finish(start(*arguments, **options))
    assert done.returncode == status, done.stdout + done.stderr
    return done


def script(folder, text, **options):
    (folder / "script.py").write_text(text)
    return command(folder / "script.py", program=[sys.executable], cwd=folder, **options)


def only_message(done):
    """The one thing that Hullwave said on standard error, among whatever the launcher said."""
    lines = [line for line in done.stderr.splitlines() if line.startswith("hullwave:")]
    assert len(lines) == 1 and "Traceback" not in done.stderr, done.stderr
    return lines[0]


def finished_tasks(result):
    return sorted(Path(f"{result}.work").glob("tasks/*.npz"))


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def with_startup(folder, code):
    """An environment in which Python runs `code` first, to stand in for another installation."""
    (folder / "startup").mkdir()
    (folder / "startup" / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": str(folder / "startup")}
