"""CPU quotas, read from copies of what Linux shows in containers and under systemd."""

import math
import os
import sys

import pytest

from lutgen.parallel.cores import cpu_quota, usable_cores

V2 = "cgroup2 cgroup2 rw,nsdelegate"
V1 = "cgroup cgroup rw,cpu,cpuacct"
V1_CPUSET = "cgroup cgroup rw,cpuset"


def v2(group, quota, period=100000):
    return {f"{group}/cpu.max": f"{quota} {period}"}


def v1(group, quota, period=100000):
    return {f"{group}/cpu.cfs_quota_us": quota, f"{group}/cpu.cfs_period_us": period}


def fake_system(folder, groups, mounts, files):
    """Return a process's folder. A mount is (its topmost group, its folder, its kind)."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{content}\n")
    lines = ["22 1 8:1 / / rw,relatime - ext4 /dev/sda1 rw"]
    for top, place, kind in mounts:
        mount_point = str(folder / place).replace(" ", r"\040")
        lines.append(f"30 22 0:26 {top} {mount_point} rw,nosuid shared:4 - {kind}")
    (folder / "mountinfo").write_text("\n".join(lines) + "\n")
    (folder / "cgroup").write_text(groups + "\n")
    return folder


# The process's groups, the mounts, the files, and the quota in cores.
SYSTEMS = {
    "v2 container": ("0::/", [("/", "cg", V2)], v2("cg", 150000), 1.5),
    "v2 without a quota": ("0::/a", [("/", "cg", V2)], v2("cg/a", "max"), math.inf),
    "v2 with another period": ("0::/a", [("/", "cg", V2)], v2("cg/a", 150000, 50000), 3),
    "v2 with a tighter group above": (
        "0::/pod/box/job",
        [("/", "cg", V2)],
        v2("cg/pod", 200000) | v2("cg/pod/box", "max") | v2("cg/pod/box/job", 800000),
        2,
    ),
    "v2 with a looser group above and a tighter one beside": (
        "0::/pod/a:b",
        [("/", "cg", V2)],
        v2("cg/pod", 800000) | v2("cg/pod/a:b", 300000) | v2("cg/pod/other", 100000),
        3,
    ),
    "v2 moved out of the container": ("0::/../b", [("/", "cg", V2)], v2("cg", 100000), math.inf),
    "v1 container, which mounts its own group only": (
        "4:cpu,cpuacct:/docker/f00",
        [("/docker/f00", "cpu,cpuacct", V1)],
        v1("cpu,cpuacct", 50000),
        0.5,
    ),
    "v1 without a quota": ("4:cpu,cpuacct:/", [("/", "cpu", V1)], v1("cpu", -1), math.inf),
    "v1 nested, beside v2 and cpuset": (
        "4:cpu,cpuacct:/slurm/job\n3:cpuset:/other\n0::/other",
        [("/", "unified", V2), ("/", "cpuset", V1_CPUSET), ("/", "cpu", V1)],
        v1("cpu/slurm", 400000) | v1("cpu/slurm/job", -1) | v1("cpu/other", 100000),
        4,
    ),
    "a mount of another group": ("4:cpu:/a", [("/b", "cpu", V1)], v1("cpu", 100000), math.inf),
    "a mount with a space": ("0::/", [("/", "my groups", V2)], v2("my groups", 200000), 2),
    "unreadable quotas below a good one": (
        "0::/a/b",
        [("/", "cg", V2)],
        v2("cg", 200000) | v2("cg/a", 100000, 0) | {"cg/a/b/cpu.max": ""},
        2,
    ),
    "nothing mounted": ("0::/", [], {}, math.inf),
    "an unknown format": ("what", [("/", "cg", V2)], {}, math.inf),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_tightest_quota_around_the_process_is_found(tmp_path, name):
    *system, expected = SYSTEMS[name]
    assert cpu_quota(fake_system(tmp_path, *system)) == expected


def test_a_system_without_control_groups_has_no_quota(tmp_path):
    assert cpu_quota(tmp_path / "missing") == math.inf


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's affinity")
@pytest.mark.parametrize(("quota", "cores"), [(10000, 1), (250000, 3), (6400000, 8), ("max", 8)])
def test_the_cores_are_the_lesser_of_quota_and_affinity(tmp_path, monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)))
    assert usable_cores(fake_system(tmp_path, "0::/", [("/", "cg", V2)], v2("cg", quota))) == cores
