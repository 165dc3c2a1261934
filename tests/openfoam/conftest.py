import itertools
from pathlib import Path

import pytest
from filelock import FileLock
from foam_case import Plugin
from support import need


@pytest.fixture(scope="session")
def plugin(shared_folder, cmake_build):
    """The kernel's few slow files come from CMake, which compiles them with the same flags."""
    need("rhoCentralFoam", "nc-config", "g++", "mpirun")
    slow = [path for kind in ("avx*", "portable") for path in cmake_build.rglob(f"*_{kind}.c.o")]
    with FileLock(shared_folder / "kit.lock"):
        return Plugin.build(shared_folder / "kit", slow)


@pytest.fixture
def foam(plugin, shipped, tmp_path):
    """Copy a ready case, with a table's path or a shipped config's name."""
    numbers = itertools.count()

    def copy(name, table):
        path = table if isinstance(table, Path) else shipped(table).path
        return plugin.case(name, tmp_path / f"{name}-{next(numbers)}", path)

    return copy


@pytest.fixture
def tube(foam):
    """A coarse shock tube that takes a few steps, between two states (p, T)."""

    def make(table, left, right, solver="rhoCentralFoam"):
        case = foam("shockTube", table)
        case.set("system/blockMeshDict", cells=50)
        case.set("system/controlDict", application=solver, endTime=1e-4)
        case.set("system/setFieldsDict", p=left[0], T=left[1])
        case.set("0.orig/p", internalField=f"uniform {right[0]}")
        case.set("0.orig/T", internalField=f"uniform {right[1]}")
        return case

    return make
