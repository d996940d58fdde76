import os

import pytest

from segment.runtime import cpus


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixty-four cores, and the files that Linux shows for a process in a control group."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cpus, "_PROCESS", tmp_path)

    def machine(version, group, files, root="/"):
        membership = f"0::{group}" if version == 2 else f"5:memory:/other\n2:cpu,cpuacct:{group}\n0::/"
        kind = "cgroup2 cgroup2 rw" if version == 2 else "cgroup cgroup rw,cpu,cpuacct"
        (tmp_path / "cgroup").write_text(f"{membership}\n")
        (tmp_path / "mountinfo").write_text(
            f"1 0 8:1 / / rw - ext4 /dev/sda1 rw\n33 1 0:30 {root} {tmp_path}/groups rw shared:9 - {kind}\n"
        )
        for name, content in files.items():
            (tmp_path / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "groups" / name).write_text(f"{content}\n")

    return machine


@pytest.mark.parametrize(
    ("limit", "cores"),
    [
        ("200000 100000", 2),
        ("150000 100000", 2),
        ("1000 100000", 1),
        ("9900000 100000", 64),
        ("max 100000", 64),
        ("", 64),
        ("5 0", 64),
    ],
)
def test_a_quota_limits_the_cores(machine, limit, cores):
    machine(2, "/", {"cpu.max": limit})
    assert cpus.cpu_count() == cores
    assert cpus.check_threads(None) == min(cores, 8)
    assert cpus.check_threads(12) == 12


@pytest.mark.parametrize(("quota", "cores"), [(300000, 3), (-1, 64)])
def test_a_version_1_container_finds_its_quota_at_the_root_of_its_mount(machine, quota, cores):
    machine(1, "/docker/a1", {"cpu.cfs_quota_us": quota, "cpu.cfs_period_us": 100000}, root="/docker/a1")
    assert cpus.cpu_count() == cores


def test_the_tightest_of_the_groups_above_counts(machine):
    limits = {"pod/cpu.max": "300000 100000", "pod/job/cpu.max": "500000 100000", "other/cpu.max": "1 100000"}
    machine(2, "/pod/job", limits)
    assert cpus.cpu_count() == 3


def test_with_no_control_groups_every_core_counts(machine):
    assert cpus.cpu_count() == 64
