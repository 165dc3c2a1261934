"""The kernel for other processors, systems and compilers than those that run the tests."""

import re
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
from damage import ENVELOPE_FIXTURE, FIXTURE, VARIABLES_FIXTURE
from support import need, run

pytestmark = pytest.mark.slow

FLAGS = ("-std=c99", "-O2", "-ffp-contract=fast", "-fno-math-errno", *STRICT, f"-I{KERNEL}")
ARM, WINDOWS = "aarch64-linux-gnu", "x86_64-w64-mingw32"


def compile_kernel(*compiler, optimised="rgl_*.c"):
    """Return the object files, which go into the present folder."""
    need(compiler[0])
    for source in KERNEL.glob("rgl_*.c"):
        run(*compiler, *FLAGS, *(() if source.match(optimised) else ("-O0",)), "-c", source)
    return list(Path().glob("rgl_*.o"))


def link(cli, compiler, objects, program, table, output="program"):
    """A program of this folder, with a table compiled in."""
    Path("table.c").unlink(missing_ok=True)
    assert cli("export", table, "--format", "c", "--name", "test", "-o", "table.c").status == 0
    sources = (PROGRAMS / program, "table.c")
    run(*compiler, *FLAGS, "-DCOMPILED_IN", *sources, *objects, "-lm", "-o", output)
    return Path(output).resolve()


def under_qemu(program):
    script = program.with_suffix(".sh")
    script.write_text(f'#!/bin/sh\nexec qemu-aarch64 "{program}" "$@"\n')
    script.chmod(0o755)
    return script


def test_arm_takes_neon_and_gives_the_answers_of_this_machine(cli):
    need("qemu-aarch64")
    compiler = (f"{ARM}-gcc", "-static")
    objects = compile_kernel(*compiler)
    batches = run(f"{ARM}-objdump", "-d", "rgl_batch_portable.o")
    assert len(re.findall(r"fmla\s+v\d+\.2d", batches)) > 1000

    def on_arm(program, table):
        return under_qemu(link(cli, compiler, objects, program, table))

    for table in (FIXTURE, ENVELOPE_FIXTURE):
        assert_agrees_with_python(on_arm("caller.c", table), table)
    assert assert_all_ways_agree(on_arm("ways.c", FIXTURE), FIXTURE) > 10_000
    assert_never_traps(on_arm("traps.c", FIXTURE), FIXTURE)  # qemu has rounding and flags only.
    assert_takes_variables(on_arm("varying.c", VARIABLES_FIXTURE))


def test_mingw_takes_avx2_and_asks_no_alignment_of_the_stack(cli):
    compiler = (f"{WINDOWS}-gcc",)
    objects = compile_kernel(*compiler, optimised="*_avx2.c")
    program = link(cli, compiler, objects, "caller.c", FIXTURE, "caller.exe")
    code = run(f"{WINDOWS}-objdump", "-d", program)
    assert len(re.findall(r"vfmadd\w+pd.*%ymm", code)) > 1000
    assert not re.findall(r"vmov(?:ap[sd]|dqa)\s.*(?:%ymm.*\(|\(.*%ymm)", code)


def test_clang_for_windows_takes_avx2(tmp_path):
    need("clang", f"{WINDOWS}-gcc")  # Clang takes MinGW's headers.
    for name in ("rgl_batch_avx2", "rgl_quick_avx2"):
        run("clang", f"--target={WINDOWS}", *FLAGS, "-S", KERNEL / f"{name}.c", cwd=tmp_path)
        assert (
            len(re.findall(r"v(?:fmadd\w+|mul)pd.*%ymm", (tmp_path / f"{name}.s").read_text())) > 50
        )


@pytest.mark.parametrize("compiler", [("clang",), ("cc", "-DRGL_PLAIN_C")], ids=" ".join)
def test_other_compilers_give_the_same_answers(cli, compiler):
    objects = compile_kernel(*compiler)
    for table in (FIXTURE, ENVELOPE_FIXTURE):
        assert_agrees_with_python(link(cli, compiler, objects, "caller.c", table), table)
        assert assert_all_ways_agree(link(cli, compiler, objects, "ways.c", table), table) > 10_000
    assert_never_traps(link(cli, compiler, objects, "traps.c", FIXTURE), FIXTURE, 3)
    assert_takes_variables(link(cli, compiler, objects, "varying.c", VARIABLES_FIXTURE))
