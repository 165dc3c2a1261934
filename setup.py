"""Compiles the kernel; everything else is in pyproject.toml."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNEL = Path("lutlib/kernel")
BINDING = "lutlib/lookup/_kernel.c"
FLAGS = ["-std=c99", "-O3", "-ffp-contract=fast", "-fno-math-errno", "-fvisibility=hidden", "-g0"]
# Python's own flags make signed integers wrap, which the kernel's loops pay for with 7 %.
FLAGS += ["-fno-wrapv", "-fstrict-overflow"]
_MOST_JOBS = 8  # Only that many files take long.


class BuildInParallel(build_ext):
    """Compile several files at once. By itself, setuptools does that only for several modules."""

    def build_extension(self, extension: Extension) -> None:
        compile_in_turn = self.compiler.compile

        def compile_at_once(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_JOBS)) as pool:
                return list(pool.map(lambda each: compile_in_turn([each], **options)[0], sources))

        if self.compiler.compiler_type == "unix":  # MSVC sets itself up in its first call.
            self.compiler.compile = compile_at_once
        super().build_extension(extension)


setup(
    cmdclass={"build_ext": BuildInParallel},
    ext_modules=[
        Extension(
            "lutlib.lookup._kernel",
            [BINDING, *sorted(path.as_posix() for path in KERNEL.glob("*.c"))],
            depends=sorted(path.as_posix() for path in KERNEL.glob("*.h")),
            extra_compile_args=["/O2"] if sys.platform == "win32" else [*FLAGS, "-Wall", "-Wextra"],
            py_limited_api=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
