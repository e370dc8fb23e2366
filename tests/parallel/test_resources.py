import pytest

from hullwave.parallel import resources
from hullwave.parallel.resources import free_memory, thread_count

NODE = set(range(16))


@pytest.fixture(autouse=True)
def no_limits(monkeypatch, tmp_path):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(resources, "_cgroup_folders", lambda: [tmp_path])


@pytest.mark.parametrize(
    ("cores", "neighbours", "threads"),
    [
        (NODE, [NODE], 16),
        (NODE, [NODE] * 3, 5),
        (NODE, [NODE] * 40, 1),
        ({0}, [{0}, {1}], 1),
        ({0, 1, 2, 3}, [{0, 1, 2, 3}, {0, 1, 2, 3}, {4, 5, 6, 7}], 2),
    ],
)
def test_threads_are_a_share_of_the_affinity(cores, neighbours, threads):
    assert thread_count(cores, neighbours) == threads


@pytest.mark.parametrize(
    ("name", "value", "threads"),
    [("OMP_NUM_THREADS", "3", 3), ("OMP_NUM_THREADS", "64", 8), ("SLURM_CPUS_ON_NODE", "4", 2)],
)
def test_the_environment_lowers_them_and_never_raises_them(monkeypatch, name, value, threads):
    monkeypatch.setenv(name, value)
    assert thread_count(NODE, [NODE] * 2) == threads


def test_a_container_s_limits_count(tmp_path):
    (tmp_path / "cpu.max").write_text("400000 100000")
    (tmp_path / "memory.max").write_text("5000000")
    (tmp_path / "memory.stat").write_text("anon 1000000\nfile 3000000\n")
    assert (thread_count(NODE, [NODE]), free_memory()) == (4, 4e6)
