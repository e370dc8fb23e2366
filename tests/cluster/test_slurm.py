"""The job scripts under a real SLURM of one node, which listens on the loopback address alone."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

import hullwave
from benchmarks.measure import HULLWAVE
from tests.cases import assert_same
from tests.running import (
    ENVIRONMENT,
    LONG,
    LONG_COUNT,
    finished_tasks,
    needs_mpi,
    wait_until,
    write_case,
)

SCRIPTS = Path(__file__).parents[2] / "jobscripts"
PATH = f"{Path(HULLWAVE).parent}:{os.environ['PATH']}:/usr/sbin"
pytestmark = [
    needs_mpi,
    pytest.mark.skipif(
        os.geteuid()
        or not all(shutil.which(name, path=PATH) for name in ("slurmctld", "slurmd", "munged")),
        reason="starting SLURM takes its daemons and root",
    ),
]

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self, configuration):
        self.env = ENVIRONMENT | {"SLURM_CONF": str(configuration), "PATH": PATH}

    def __call__(self, *command, cwd=None):
        done = subprocess.run(
            list(map(str, command)),
            env=self.env,
            cwd=cwd,
            capture_output=True,
            text=True,
            timeout=120,
        )
        return (done.stdout + done.stderr).strip()

    def submit(self, script, case, *options):
        job = self(
            "sbatch",
            "--parsable",
            "--nodes=1",
            *options,
            SCRIPTS / script,
            case.name,
            cwd=case.parent,
        )
        assert job.isdigit(), job
        return job

    def result_of(self, job, case):
        wait_until(lambda: not self("squeue", "--noheader"), seconds=180)
        logs = "".join(path.read_text() for path in case.parent.glob("slurm-*.out"))
        assert "JobState=COMPLETED" in self("scontrol", "show", "job", job), logs
        return hullwave.open_result(case.with_suffix(".h5")), logs


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture(scope="module")
def slurm():
    with ExitStack() as stack:
        folder = Path(
            stack.enter_context(
                tempfile.TemporaryDirectory(prefix="slurm", ignore_cleanup_errors=True)
            )
        )
        folder.chmod(0o755)
        host, ports = socket.gethostname().split(".")[0], (free_port(), free_port())
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, ports=ports, folder=folder)
        )
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        slurm = Slurm(folder / "slurm.conf")

        def daemon(*command):
            log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
            process = subprocess.Popen(command, env=slurm.env, stdout=log, stderr=log)
            stack.callback(process.wait, 30)
            stack.callback(process.terminate)

        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))
        daemon("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, seconds=20)
        daemon("slurmctld", "-D")
        daemon("slurmd", "-D")
        stack.callback(slurm, "scancel", "--partition=all")
        wait_until(lambda: slurm("sinfo", "--noheader", "--format=%t") == "idle", seconds=40)
        yield slurm


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return hullwave.run(write_case(tmp_path_factory.mktemp("serial")), quiet=True)


@pytest.mark.parametrize(
    ("script", "ranks", "threads"),
    [("one_node.sh", 2, 1), ("many_nodes.sh", 2, 1), ("ranks_with_threads.sh", 1, 2)],
)
def test_job_script(slurm, serial, tmp_path, script, ranks, threads):
    case = write_case(tmp_path)
    job = slurm.submit(script, case, f"--ntasks-per-node={ranks}", f"--cpus-per-task={threads}")
    result, _ = slurm.result_of(job, case)
    assert result["run"].attrs["ranks"] == ranks
    assert result["run"].attrs["threads"] == min(threads, len(os.sched_getaffinity(0)))
    assert_same(result, serial)


def test_an_array_and_its_merge(slurm, serial, tmp_path):
    case = write_case(tmp_path)
    parts = slurm.submit("array.sh", case, "--array=1-3", "--ntasks-per-node=1")
    merge = slurm.submit("merge.sh", case, f"--dependency=afterany:{parts}", "--ntasks-per-node=2")
    result, _ = slurm.result_of(merge, case)
    assert result["run"].attrs["frequencies_reused"] == 5
    assert_same(result, serial)


def test_a_job_is_signalled_requeued_and_finished(slurm, tmp_path):
    case = write_case(tmp_path, **LONG)
    job = slurm.submit("requeue.sh", case, "--ntasks-per-node=2")
    wait_until(lambda: finished_tasks(tmp_path / "case.h5"))
    slurm("scancel", "--signal=USR1", job)
    result, log = slurm.result_of(job, case)
    assert log.count("stopped by SIGUSR1") == 1 and "Restarts=1" in slurm(
        "scontrol", "show", "job", job
    )
    assert 0 < result["run"].attrs["frequencies_reused"] < LONG_COUNT
    assert_same(result, hullwave.run(case, fresh=True, quiet=True))


def test_bare_srun_is_refused_with_the_remedy(slurm, tmp_path):
    said = slurm("srun", "--ntasks=2", "hullwave", "run", write_case(tmp_path))
    assert said.count("Use srun --mpi=pmix") == 1 and not (tmp_path / "case.h5").exists()
