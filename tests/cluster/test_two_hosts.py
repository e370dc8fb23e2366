"""One run across two hosts, which are network namespaces joined only to each other."""

import os
import shutil
import subprocess

import pytest

import hullwave
from benchmarks.measure import HULLWAVE
from tests.cases import assert_same
from tests.running import command, needs_mpi, needs_petsc, write_case

ADDRESSES = "192.0.2.1", "192.0.2.2"
# What mpirun calls in place of ssh: it runs a command on the host with that address.
LOGIN = """#!/bin/sh
host={prefix}${{1##*.}}
shift
exec ip netns exec "$host" unshare --uts sh -c "hostname $host; $*"
"""


def ip(line):
    return subprocess.run(["ip", *line.split()], capture_output=True).returncode == 0


@pytest.fixture
def login(tmp_path):
    prefix = f"hullwave{os.getpid()}-"
    hosts = [f"{prefix}{number}" for number in (1, 2)]
    try:
        if not shutil.which("ip") or not all(ip(f"netns add {host}") for host in hosts):
            pytest.skip("network namespaces cannot be made")
        assert ip(f"link add wire netns {hosts[0]} type veth peer name wire netns {hosts[1]}")
        for host, address in zip(hosts, ADDRESSES, strict=True):
            for step in (
                f"address add {address}/24 dev wire",
                "link set wire up",
                "link set lo up",
            ):
                assert ip(f"-netns {host} {step}")
        (tmp_path / "login").write_text(LOGIN.format(prefix=prefix))
        (tmp_path / "login").chmod(0o755)
        yield tmp_path / "login"
    finally:
        for host in hosts if shutil.which("ip") else ():
            ip(f"netns delete {host}")


@needs_mpi
@needs_petsc
def test_a_system_shared_between_hosts(login, tmp_path):
    """Of two groups of three ranks, one has ranks on both hosts."""
    case = write_case(tmp_path, "[output]\nhull_pressure = true\n[solver]\nranks_per_system = 3")
    env = {
        "OMPI_MCA_plm_rsh_agent": str(login),
        "OMPI_MCA_oob_tcp_if_include": "wire",
        "OMPI_MCA_btl_tcp_if_include": "wire",
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_mpi_yield_when_idle": "1",
    }
    launch = [
        "mpirun",
        "--bind-to",
        "none",
        "--host",
        f"{ADDRESSES[0]}:2,{ADDRESSES[1]}:4",
        HULLWAVE,
    ]
    command("run", case, program=[login, ADDRESSES[0], *launch], env=env)
    result = hullwave.open_result(tmp_path / "case.h5")
    assert (result["run"].attrs["nodes"], result["run"].attrs["ranks"]) == (2, 6)
    write_case(tmp_path, "[output]\nhull_pressure = true")
    assert_same(result, hullwave.run(case, fresh=True, quiet=True))
