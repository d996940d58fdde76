"""How many threads to use. Every default in the library and the front end comes from here."""

import functools
import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_MOST_THREADS = 8
_PROCESS = Path("/proc/self")


def cpu_count() -> int:
    """The number of cores that this process may keep busy.

    That is those it may run on, or a container's CPU quota rounded up, if that is less.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _quota(_PROCESS)))


def check_threads(threads: int | None) -> int:
    """The number of threads to use: as given, or one for each core."""
    if threads is None:
        return min(cpu_count(), _MOST_THREADS)
    if not hasattr(threads, "__index__") or threads < 1:
        raise ValueError(f"threads is {threads!r}; give a whole number from 1 up, or None for every core")
    return int(threads)


@functools.cache
def _quota(process: Path) -> float:
    """In cores: the tightest limit of the process's control group and of those above it."""
    with suppress(OSError, ValueError):
        return min(map(_quota_of_group, _control_groups(process)), default=math.inf)
    return math.inf


def _control_groups(process: Path) -> Iterator[Path]:
    """The folder of each group that can limit the process's CPU time, as cgroups(7) lays them out."""
    groups = {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers:
            groups["cgroup2"] = PurePosixPath(group)
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = PurePosixPath(group)
    for line in os.fsdecode((process / "mountinfo").read_bytes()).splitlines():
        mount, _, file_system = line.partition(" - ")
        kind = file_system.partition(" ")[0]
        if kind in groups:
            _, _, _, root, mount_point, *_ = mount.split()
            # A container mounts its own group as the root, and sees none above it.
            below = groups[kind].relative_to(root) if groups[kind].is_relative_to(root) else PurePosixPath()
            yield from (Path(mount_point, each) for each in (below, *below.parents))


def _quota_of_group(folder: Path) -> float:
    """Version 2 keeps the quota and its period in one file, and version 1 in two."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = " ".join((folder / name).read_text() for name in names).split()
            if quota != "max" and int(quota) > 0 and int(period) > 0:
                return int(quota) / int(period)
    return math.inf
