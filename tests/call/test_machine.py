"""Limits of containers."""

import math

import psutil
import pytest
from oracles import random_bqm

from dwave_cno import CNOSampler
from dwave_cno._call import machine


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, (math.inf, math.inf)),
        (
            {"sys/fs/cgroup/cpu.max": "200000 100000", "sys/fs/cgroup/memory.max": "max"},
            (2, math.inf),
        ),
        (
            {
                "proc/self/cgroup": "0::/pod/app",
                "sys/fs/cgroup/pod/cpu.max": "150000 100000",
                "sys/fs/cgroup/pod/memory.max": "900",
                "sys/fs/cgroup/pod/app/cpu.max": "max 100000",
                "sys/fs/cgroup/pod/app/memory.max": "500",
                "sys/fs/cgroup/other/memory.max": "1",
            },
            (1.5, 500),
        ),
        (
            {
                "proc/self/cgroup": "4:cpu,cpuacct:/docker/a/job\n3:memory:/job",
                "proc/self/mountinfo": "1 2 0:3 /docker/a /cg/cpu rw - cgroup cgroup rw,cpu",
                "cg/cpu/cpu.cfs_quota_us": "-1",
                "cg/cpu/cpu.cfs_period_us": "1000",
                "cg/cpu/job/cpu.cfs_quota_us": "3000",
                "cg/cpu/job/cpu.cfs_period_us": "1000",
                "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "700",
            },
            (3, 700),
        ),
    ],
)
def test_the_tightest_control_group_counts(tmp_path, files, expected):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content + "\n")
    assert machine.cgroup_limits(tmp_path) == expected


def test_the_memory_is_the_systems_own(monkeypatch):
    monkeypatch.setattr(machine, "cgroup_limits", lambda: machine.Limits(1, math.inf))
    assert machine.available() == pytest.approx(psutil.virtual_memory().total, rel=0.01)


def test_the_limits_reach_the_sampler(monkeypatch):
    monkeypatch.setattr(machine, "cgroup_limits", lambda: machine.Limits(0.5, 10**9))
    assert CNOSampler().sample(random_bqm(3, 0)).info["settings"]["num_threads"] == 1
    assert machine.available() == 10**9
