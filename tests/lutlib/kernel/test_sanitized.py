"""The kernel and its reader under the address and undefined-behaviour sanitizers."""

import errno
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from awkward_files import LOCKS, ODD_NAMES, make_folder_for, pad_until_mapped
from compiling import (
    PROGRAMS,
    STRICT,
    assert_agrees_with_python,
    assert_all_ways_agree,
    assert_takes_variables,
)
from damage import DAMAGES, ENVELOPE_FIXTURE, FIXTURE, VARIABLES_FIXTURE
from support import build, config, run

import lutlib
from lutgen.tables.writer import write_table

pytestmark = pytest.mark.slow

SANITIZERS = (
    "-g1",
    "-Og",  # -O1 compiles the instrumented vector code slowly, and -O0 runs it slowly.
    "-U__OPTIMIZE__",  # Nor need it be inlined.
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize-recover=all",
)


@pytest.fixture(scope="module")
def sanitized(sdk):
    """Compile a C program with the kernel under the sanitizers."""
    compile_one = ("cc", "-std=c99", *STRICT, *SANITIZERS, "-DRGL_WITH_NETCDF", "-c")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda source: run(*compile_one, source, cwd=sdk), sdk.glob("rgl_*.c")))

    def link(name):
        run(
            "cc",
            "-std=c99",
            *STRICT,
            *SANITIZERS,
            f"-I{sdk}",
            PROGRAMS / f"{name}.c",
            *sdk.glob("*.o"),
            "-lnetcdf",
            "-lm",
            "-o",
            sdk / name,
        )
        return sdk / name

    return {name: link(name) for name in ("caller", "corrupt", "corrupt_layers", "varying", "ways")}


@pytest.mark.parametrize("name", ["air", "air-rhoe", "sco2", "orc-mm", "lng"])
def test_c_under_the_sanitizers(sanitized, shipped, name):
    assert_agrees_with_python(sanitized["caller"], shipped(name).path)


@pytest.mark.parametrize("path", [FIXTURE, ENVELOPE_FIXTURE])
def test_every_way_under_the_sanitizers(sanitized, path):
    assert assert_all_ways_agree(sanitized["ways"], path) > 10_000


def test_variables_under_the_sanitizers(sanitized):
    assert_takes_variables(sanitized["varying"])


def status_of_opening(sanitized, path):
    # HDF5 leaks when it fails to open a file.
    environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
    return int(run(sanitized["caller"], path, input="", env=environment).split()[0])


@pytest.mark.parametrize("name", DAMAGES)
def test_c_names_each_damage(sanitized, tmp_path, name):
    DAMAGES[name].apply(path := tmp_path / "table.nc")
    assert status_of_opening(sanitized, path) == DAMAGES[name].c_status


def test_c_opens_any_name(sanitized, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ODD_NAMES:
        shutil.copy(FIXTURE, make_folder_for(name))
        assert status_of_opening(sanitized, name) == 0, ascii(name)
        os.remove(name)


@pytest.mark.parametrize("lock", LOCKS)
def test_c_opens_a_locked_table(sanitized, tmp_path, lock):
    with LOCKS[lock](path := shutil.copy(FIXTURE, tmp_path)):
        assert status_of_opening(sanitized, path) == 0


def test_c_opens_a_file_too_large_to_copy(sanitized, tmp_path):
    pad_until_mapped(path := shutil.copy(FIXTURE, tmp_path))
    assert_agrees_with_python(sanitized["caller"], path)


def test_c_leaves_the_systems_reason_in_errno(sanitized, tmp_path):
    (tmp_path / "text").write_text("p,T")
    for name, reason in (("none", errno.ENOENT), (".", errno.EISDIR), ("text", 0)):
        assert run(sanitized["caller"], tmp_path / name, input="").endswith(f"errno {reason}\n")


def test_c_reads_format_2(sanitized, tmp_path):
    data = replace(lutlib.open_table(FIXTURE)._data, cut_status=int(lutlib.Status.SOLID))
    write_table(data, path := tmp_path / "table.nc")
    assert_agrees_with_python(sanitized["caller"], path)


def test_c_reads_an_envelope_with_a_lobe(sanitized):
    assert_agrees_with_python(sanitized["caller"], ENVELOPE_FIXTURE)


def test_c_reads_an_envelope_without_patches(sanitized, tmp_path):
    settings = config("coolprop", {"R410A": 1}, "ph", p=(8e5, 10e5), T=(265, 295))
    data = build(settings, path := tmp_path / "table.nc")._data
    assert data.holds_envelope and not data.patches.size
    assert_agrees_with_python(sanitized["caller"], path)


@pytest.mark.parametrize(
    ("program", "path", "rounds"),
    [
        ("corrupt", FIXTURE, 100),
        ("corrupt", ENVELOPE_FIXTURE, 30),
        ("corrupt_layers", VARIABLES_FIXTURE, 60),
    ],
)
def test_spoiled_numbers_never_crash_the_kernel(sanitized, program, path, rounds):
    refused, served = map(int, re.findall(r"\d+", run(sanitized[program], path, rounds)))
    assert refused and served


def test_odd_inputs_never_crash_the_kernel_around_a_mixtures_critical_point(sanitized, shipped):
    assert run(sanitized["corrupt"], shipped("lng").path, 0) == "0 refused, 0 served\n"
