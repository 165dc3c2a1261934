"""C, C++ and Fortran callers against Python, with and without floating-point traps."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from compiling import (
    KERNEL,
    PROGRAMS,
    STRICT,
    assert_agrees_with_python,
    assert_all_ways_agree,
    assert_never_traps,
    assert_takes_variables,
)
from damage import DAMAGES, DATA, ENVELOPE_FIXTURE, FIXTURE, VARIABLES_FIXTURE
from support import ROOT, build, config, run

import lutlib
from lutlib.quantities.properties import INPUT_PAIRS, PROPERTIES
from lutlib.quantities.variables import variable_outputs


@pytest.fixture(scope="module")
def prefix(cmake_build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", cmake_build, "--prefix", folder)
    return folder


def pkg_config(prefix, name):
    path = next(prefix.glob("lib*/**/pkgconfig"))
    return run(
        "pkg-config", "--cflags", "--libs", name, env=os.environ | {"PKG_CONFIG_PATH": str(path)}
    ).split()


@pytest.mark.slow
def test_cpp_and_fortran_through_pkg_config(prefix, shipped, tmp_path):
    run(
        "c++",
        "-x",
        "c++",
        *STRICT,
        PROGRAMS / "caller.c",
        "-x",
        "none",
        *pkg_config(prefix, "realgas_lut"),
        "-o",
        tmp_path / "cpp",
    )
    run(
        "gfortran",
        "-std=f2008",
        "-Wall",
        "-Werror",
        "-fcheck=all",
        PROGRAMS / "caller.f90",
        *pkg_config(prefix, "realgas_lut_fortran"),
        "-o",
        tmp_path / "fortran",
    )
    for program in ("cpp", "fortran"):
        for path in (FIXTURE, ENVELOPE_FIXTURE, shipped("r454b").path, shipped("lng").path):
            assert_agrees_with_python(tmp_path / program, path)


@pytest.fixture(scope="module")
def compile_in(sdk, tmp_path_factory):
    """Link a program with a table's C source, and with a kernel that has no libnetcdf."""
    folder = tmp_path_factory.mktemp("compiled-in")
    compiler = ("cc", "-std=c99", *STRICT, "-DCOMPILED_IN", f"-I{sdk}")
    run(*compiler, "-c", *sdk.glob("rgl_*.c"), cwd=folder)

    def link(source, program="caller.c"):
        run(
            *compiler,
            PROGRAMS / program,
            source,
            *folder.glob("*.o"),
            "-lm",
            "-o",
            folder / "caller",
        )
        return folder / "caller"

    return link


@pytest.mark.parametrize(("path", "version"), [(FIXTURE, 1), (ENVELOPE_FIXTURE, 2)])
def test_a_compiled_in_table_needs_no_library(compile_in, cli, path, version):
    assert cli("export", path, "--format", "c", "--name", "test", "-o", "table.c").status == 0
    assert f"rgl_create_{version}(" in Path("table.c").read_text()
    assert_agrees_with_python(compile_in("table.c"), path)


def test_a_table_with_variables_can_be_compiled_in(compile_in, cli):
    options = ("--format", "c", "--name", "test", "-o", "table.c")
    assert cli("export", VARIABLES_FIXTURE, *options).status == 0
    assert_takes_variables(compile_in("table.c", "varying.c"))


@pytest.mark.slow
def test_fortran_and_optimised_c_take_variables(prefix, tmp_path):
    fortran = (
        "gfortran",
        "-std=f2008",
        "-Wall",
        "-Werror",
        "-fcheck=all",
        PROGRAMS / "varying.f90",
    )
    for compiler in (fortran, ("cc", *STRICT, PROGRAMS / "varying.c")):
        run(*compiler, *pkg_config(prefix, "realgas_lut_fortran"), "-lm", cwd=tmp_path)
        assert_takes_variables(tmp_path / "a.out")


def test_a_source_that_release_0_1_0_wrote_still_works(compile_in):
    program = compile_in(DATA / "format-1-source.c")
    status, _, _, rho, *_ = run(program, input="0 1.5e5 310\n").splitlines()[1].split()
    assert (int(status), float(rho)) == (0, pytest.approx(1.6310957423838799, rel=1e-12))


@pytest.mark.slow
def test_the_example_loops_through_find_package(prefix, shipped, tmp_path):
    run("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    air = shipped("air").engine

    def printed(program):
        return [
            float(number)
            for number in re.findall(r"\d+\.\d+", run(tmp_path / program, shipped("air").path))
        ]

    p, T, _ = printed("pipe")
    inlet, outlet = air.state(p=2e6, T=400.0), air.state(p=p, T=T)
    assert (outlet.h - inlet.h, 2e6 - p) == pytest.approx(
        (5e5, 300**2 * (outlet.v - inlet.v)), rel=1e-4
    )
    p, T = printed("cooling")
    assert air.state(p=p, T=T).rho == pytest.approx(11, rel=1e-5) and 500 < T < 700


@pytest.fixture(scope="module")
def ways(sdk, prefix):
    library = pkg_config(prefix, "realgas_lut")
    run("cc", "-std=c99", *STRICT, f"-I{sdk}", PROGRAMS / "ways.c", *library, "-o", prefix / "ways")
    return prefix / "ways"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["air", "air-rhoe", "sco2"])
def test_every_way_gives_the_same_state_in_one_phase(ways, shipped, name):
    assert assert_all_ways_agree(ways, shipped(name).path, rounds=3) == 0


@pytest.mark.slow
@pytest.mark.parametrize("name", ["co2-transcritical-pr", "r454b", "lng"])
def test_every_way_gives_the_same_state_around_two_phases(ways, shipped, name):
    assert assert_all_ways_agree(ways, shipped(name).path, rounds=3) > 100_000


@pytest.mark.slow
@pytest.mark.parametrize(("inputs", "method"), [("pT", "bicubic"), ("ph", "biquintic")])
def test_every_way_gives_the_same_state_where_the_table_ends_in_the_dome(
    ways, tmp_path, inputs, method
):
    axes = {"p": (2e6, 6e6), "T": (240, 340)}
    settings = config("pr", {"CO2": 1}, inputs, interpolation={"method": method}, **axes)
    build(settings, path := tmp_path / "table.nc")
    assert assert_all_ways_agree(ways, path, rounds=3) > 10_000


@pytest.fixture(scope="module")
def trapping(sdk, prefix, tmp_path_factory):
    """traps.c with the kernel at -O3, at -O0, and with <fenv.h> as on other processors."""
    folder = tmp_path_factory.mktemp("traps")
    compiler = ("cc", "-std=c99", *STRICT, f"-I{sdk}", "-DRGL_WITH_NETCDF")
    run(*compiler, "-O0", "-c", PROGRAMS / "traps.c", *sdk.glob("rgl_*.c"), cwd=folder)
    library = pkg_config(prefix, "realgas_lut")
    kernels = {
        "-O3": library,
        "-O0": [*folder.glob("rgl_*.o"), "-lnetcdf", "-lm"],
        "fenv": ["-O3", "-DRGL_PORTABLE_FENV", sdk / "rgl_lookup.c", *library],
    }
    for name, kernel in kernels.items():
        run(*compiler, folder / "traps.o", *kernel, "-o", folder / name)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["-O3", "-O0", "fenv"])
def test_no_call_traps_or_changes_the_environment(trapping, kernel):
    assert_never_traps(trapping / kernel, FIXTURE, spoiled_copies=10)


@pytest.mark.slow
@pytest.mark.parametrize(("kernel", "spoiled_copies"), [("-O3", 6), ("-O0", 0), ("fenv", 0)])
def test_no_call_traps_in_an_envelope(trapping, kernel, spoiled_copies):
    assert_never_traps(trapping / kernel, ENVELOPE_FIXTURE, spoiled_copies)


@pytest.mark.slow
def test_no_call_traps_around_a_mixtures_critical_point(trapping, shipped):
    assert_never_traps(trapping / "-O3", shipped("lng").path)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["air", "air-rhoe", "co2-transcritical-pr"])
def test_no_kind_of_mesh_traps(trapping, shipped, name):
    assert_never_traps(trapping / "-O3", shipped(name).path, spoiled_copies=30)


@pytest.mark.slow
def test_no_damaged_file_traps(trapping, tmp_path):
    for name, damage in DAMAGES.items():
        damage.apply(tmp_path / name)
    printed = run(trapping / "-O3", FIXTURE, 0, *DAMAGES, cwd=tmp_path).split()
    assert list(map(int, printed[:-2])) == [damage.c_status for damage in DAMAGES.values()]


@pytest.mark.slow
def test_a_compiled_in_table_never_traps(sdk, prefix, cli):
    assert cli("export", FIXTURE, "--format", "c", "--name", "test", "-o", "table.c").status == 0
    library = pkg_config(prefix, "realgas_lut")
    run("cc", "-DCOMPILED_IN", f"-I{sdk}", PROGRAMS / "traps.c", "table.c", *library)
    assert_never_traps("./a.out", FIXTURE)


@pytest.mark.slow
@pytest.mark.parametrize("module_flags", ["-O0", "-O3 -fdefault-integer-8 -fdefault-real-8"])
def test_fortran_with_any_default_kinds_and_traps(sdk, prefix, tmp_path, module_flags):
    compiler = ("gfortran", "-std=f2008", "-Wall", "-Werror", "-fcheck=all")
    run(*compiler, *module_flags.split(), "-c", sdk / "realgas_lut.f90", cwd=tmp_path)
    library = ("realgas_lut.o", *pkg_config(prefix, "realgas_lut")[1:])  # Without its own module.
    expected = lutlib.open_table(FIXTURE).state(p=2e6, h=4.7e5)
    for flags in ("-O3", "-fdefault-integer-8", "-O3 -fdefault-integer-8 -fdefault-real-8"):
        caller = (*compiler, *flags.split(), "-ffpe-trap=invalid,zero,overflow")
        run(*caller, PROGRAMS / "kinds.f90", *library, cwd=tmp_path)
        status, rho = run(tmp_path / "a.out", FIXTURE).split()
        assert (int(status), float(rho)) == (expected.status, pytest.approx(expected.rho, 1e-12))
        run(*caller, "-fsyntax-only", ROOT / "examples" / "cooling.f90", cwd=tmp_path)


@pytest.mark.slow
def test_the_library_has_no_global_state_and_never_prints_or_exits(prefix):
    symbols = subprocess.run(
        ["nm", next(prefix.glob("lib*/**/librealgas_lut.a"))], capture_output=True, text=True
    ).stdout
    assert not re.findall(r" [bBC] \w+| U (?:f?printf|puts|exit|abort)$", symbols, re.MULTILINE)


def test_c_fortran_and_python_share_their_constants():
    header, module = ((KERNEL / name).read_text() for name in ("realgas_lut.h", "realgas_lut.f90"))
    codes = dict(re.findall(r"RGL_(\w+) = (\d+)", header))
    assert codes == dict(re.findall(r":: RGL_(\w+) = (\d+)", module))
    names = [*enumerate(PROPERTIES), *enumerate(map("_".join, INPUT_PAIRS))]
    names += [(int(item), item.name) for item in (*lutlib.Status, *lutlib.Phase) if item >= 0]
    names += enumerate(variable_outputs(["X1", "X2"]), int(codes["GAS_CONSTANT"]))
    assert all(int(codes[name.upper()]) == code for code, name in names)
    assert f"VERSION {lutlib.__version__} " in (KERNEL / "CMakeLists.txt").read_text()
