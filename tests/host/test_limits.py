"""Limits on memory and cores are found wherever they are set, and named when they bite."""

import errno
import os
import sys

import pytest

import pt_slap
from pt_slap import errors
from pt_slap.errors import explain
from pt_slap.host import machine
from pt_slap.host.cgroups import core_limits, memory_limits
from tests.running import finished_command, input_arguments, ruled_problem

GIB = 2**30


def process_in(folder, groups, mounts, files):
    """A stand-in for /proc/self. A mount is its root, its place, its type and its options."""
    place = str(folder).replace(" ", r"\040")
    lines = [
        f"1 2 0:3 {root} {place}/{at} rw shared:1 - {kind} x {on}" for root, at, kind, on in mounts
    ]
    for name, text in (files | {"cgroup": groups, "mountinfo": "\n".join(lines)}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n")
    return folder


def test_version_2_under_slurm(tmp_path):
    files = {
        "c g/slurm/memory.max": 64 * GIB,
        "c g/slurm/job_7/memory.max": 2 * GIB,
        "c g/slurm/job_7/cpu.max": "250000 100000",
        "c g/slurm/job_7/task_0/memory.max": "max",
        "c g/slurm/job_7/task_0/cpu.max": "max 100000",
        "c g/slurm/job_8/memory.max": GIB,
    }
    mounts = [("/", r"c\040g", "cgroup2", "rw"), ("/", "disk", "ext4", "rw")]
    process = process_in(tmp_path, "0::/slurm/job_7/task_0", mounts, files)
    assert (memory_limits(process), core_limits(process)) == ([64 * GIB, 2 * GIB], [3])


def test_version_1_beside_an_empty_version_2(tmp_path):
    files = {
        "memory/job/memory.limit_in_bytes": 3 * GIB,
        "memory/other/memory.limit_in_bytes": GIB,
        "cpu/cpu.cfs_quota_us": -1,
        "cpu/cpu.cfs_period_us": 100_000,
        "cpu/other/cpu.cfs_quota_us": 50_000,
        "cpu/other/cpu.cfs_period_us": 100_000,
    }
    mounts = [
        ("/", "memory", "cgroup", "rw,memory"),
        ("/", "cpu", "cgroup", "rw,cpu,cpuacct"),
        ("/", "unified", "cgroup2", "rw"),
    ]
    groups = "4:memory:/job/step\n3:cpu,cpuacct:/other\n2:cpuset:/\n0::/"
    process = process_in(tmp_path, groups, mounts, files)
    assert (memory_limits(process), core_limits(process)) == ([3 * GIB], [1])


@pytest.mark.parametrize("group", ["/docker/abc", "/elsewhere"])
def test_a_container_that_sees_only_its_own_group(tmp_path, group):
    mounts = [("/docker/abc", "memory", "cgroup", "rw,memory")]
    files = {"memory/memory.limit_in_bytes": GIB}
    assert memory_limits(process_in(tmp_path, f"4:memory:{group}", mounts, files)) == [GIB]


def test_a_system_without_control_groups(tmp_path):
    assert (memory_limits(tmp_path), core_limits(tmp_path)) == ([], [])


@pytest.mark.parametrize("half_life", [None, "auto"])
def test_too_many_replicas_are_refused_before_any_work(monkeypatch, half_life):
    problem = ruled_problem()
    fitting = 2**26 // (48 * len(problem.today))
    monkeypatch.setattr(machine, "_memory_limits", lambda: [2**26])
    monkeypatch.setattr("pt_slap.search.loop.weighted", None)
    words = rf"need \d+ MiB of memory, and 64 MiB can be used; give --replicas {fitting} or fewer"
    with pytest.raises(pt_slap.InputError, match=words):
        pt_slap.solve(problem, replicas=65_536, half_life=half_life)


def test_what_counts_as_a_lack_of_memory(monkeypatch):
    wrapped, unmapped = ImportError("advice"), ImportError("a.so: failed to map segment")
    wrapped.__cause__ = unmapped
    monkeypatch.setattr(errors, "address_space_limit", lambda: None)
    assert explain(MemoryError()) == "there is not enough memory"
    assert "not enough memory" in explain(OSError(errno.ENOMEM, os.strerror(errno.ENOMEM)))
    assert "memory" not in explain(wrapped)
    monkeypatch.setattr(errors, "address_space_limit", lambda: GIB)
    assert f"not enough memory ({unmapped}); this process is limited to 1.0 GiB" in explain(wrapped)
    assert "a fault in pt-slap" in explain(ImportError("no module named numpy"))


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems do not enforce this limit")
def test_too_little_memory_to_import(tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (50 << 20, 50 << 20))

    inputs = input_arguments(ruled_problem(), tmp_path)
    status, _, err = finished_command("check", *inputs, preexec_fn=limit)
    (line,) = err.splitlines()
    assert (status, "not enough memory" in line, "limited to 50 MiB" in line) == (1, True, True)
