"""How many cores this process can keep busy.

A container sees all of its host's cores, but Linux may give it only a quota of CPU time. The quota
belongs to a control group (cgroup). Groups are nested like folders, and the quota of each binds
all below it. dask and loky each read one group only, so they miss the quota of a pod or a slice.
"""

import math
import multiprocessing
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def usable_cores(process_info: Path = Path("/proc/self")) -> int:
    """The cores that this process may run on, or its CPU quota rounded up if that is less."""
    if multiprocessing.current_process().daemon:  # A worker of the caller's own pool.
        return 1
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return math.ceil(min(cores, cpu_quota(process_info)))


def cpu_quota(process_info: Path) -> float:
    """The tightest quota, in cores, on the process with this folder in /proc; infinity for none."""
    try:
        return min(map(_quota_of, _enclosing_groups(process_info)), default=math.inf)
    except (OSError, ValueError):  # No control groups, or none in the form that Linux has.
        return math.inf


def _enclosing_groups(process_info: Path) -> Iterator[Path]:
    """The folders of the process's group and of the groups above it, as far as they are mounted."""
    own_group = {}  # By the type of file system: "cgroup" is version 1.
    for line in _lines(process_info / "cgroup"):
        _, controllers, name = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            own_group["cgroup" if controllers else "cgroup2"] = PurePosixPath(name)
    for file_system, top_group, mount_point in _cpu_mounts(process_info):
        group = own_group.get(file_system)
        if group and group.is_relative_to(top_group):
            below = group.relative_to(top_group)
            if ".." not in below.parts:  # Otherwise the group is outside what a container sees.
                yield from (Path(mount_point, level) for level in (below, *below.parents))


def _cpu_mounts(process_info: Path) -> Iterator[tuple[str, str, str]]:
    """For each mount that can hold CPU quotas: its type, its topmost group, and its folder."""
    for line in _lines(process_info / "mountinfo"):
        place, _, kind = line.partition(" - ")
        file_system, *_, options = kind.split(" ")
        if file_system == "cgroup2" or (file_system == "cgroup" and "cpu" in options.split(",")):
            top_group, mount_point = map(_unescaped, place.split(" ")[3:5])
            yield file_system, top_group, mount_point


def _quota_of(group: Path) -> float:
    """One group's own quota in cores: the CPU time that it may use in a period, over the period."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # Versions 2 and 1.
        try:
            quota, period = (int(word) for name in files for word in _words(group / name))
        except (OSError, ValueError):  # Version 2 writes "max" for no quota, and version 1 "-1".
            continue
        if quota > 0 and period > 0:
            return quota / period
    return math.inf


def _lines(file: Path) -> list[str]:
    return [os.fsdecode(line) for line in file.read_bytes().splitlines()]


def _words(file: Path) -> list[str]:
    return file.read_text().split()


def _unescaped(path: str) -> str:
    """The list of mounts has spaces and backslashes as octal escapes."""
    return re.sub(r"\\([0-7]{3})", lambda escape: chr(int(escape[1], 8)), path)
