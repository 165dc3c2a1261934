"""Compiles the kernel; everything else is in pyproject.toml."""

import sys
from pathlib import Path

from setuptools import Extension, setup

KERNEL = Path("lutlib/kernel")
BINDING = "lutlib/lookup/_kernel.c"
FLAGS = ["-std=c99", "-O3", "-ffp-contract=fast", "-fno-math-errno", "-fvisibility=hidden", "-g0"]
# Python's own flags make signed integers wrap, which the kernel's loops pay for with 7 %.
FLAGS += ["-fno-wrapv", "-fstrict-overflow"]

setup(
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
