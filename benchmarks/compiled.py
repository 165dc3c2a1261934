"""A kernel, a table and the loops of calls.c in one library, as a solver would compile them."""

import contextlib
import ctypes
import io
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from timing import Call

import lutlib
from lutgen.cli.main import main as lutgen
from lutlib.accuracy.sampling import cell_indices
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS, PROPERTIES

KERNEL = Path(lutlib.__file__).parent / "kernel"
FLAGS = ("-O3", "-ffp-contract=fast", "-fno-math-errno")  # Those of the SDK's CMake project.
SHARED = ("-shared", "-fPIC", "-Wl,-Bsymbolic", "-fno-semantic-interposition")
NO_AVX512, NO_VECTORS = 2, 4  # Of `rgl_option`.


class Compiled:
    """Compiles in a new folder. `kernel` is the folder of a kernel's sources."""

    def __init__(self, folder: Path, table: Path, kernel: Path = KERNEL) -> None:
        folder.mkdir()
        source, library = folder / "table.c", folder / "calls.so"
        with contextlib.redirect_stdout(io.StringIO()):
            lutgen(["export", str(table), "--format", "c", "--name", "timed", "-o", str(source)])
        sources = [Path(__file__).with_name("calls.c"), source, *kernel.glob("rgl_*.c")]
        features = ["-DHAS_PREPARED_REQUESTS"] if kernel == KERNEL else []
        command = ["cc", *FLAGS, *SHARED, *features, f"-I{kernel}", *map(str, sources), "-lm"]
        subprocess.run([*command, "-o", library], check=True)
        self.library, self._table = ctypes.CDLL(str(library)), ctypes.c_void_p()
        if status := self.library.timed_table_open(ctypes.byref(self._table)):
            raise SystemExit(f"the kernel in {kernel} refuses {table}, with the status {status}")

    def look_ups(
        self,
        loop: str,
        inputs: dict[str, Floats],
        outputs: tuple[str, ...],
        options: int = 0,
        warm: Floats | None = None,
    ) -> Call:
        """`loop` is "rgl_states" or a loop of calls.c. The call returns the first output."""
        first, second = inputs.values()
        codes = np.array([list(PROPERTIES).index(name) for name in outputs], dtype=np.intc)
        values, status = np.empty(first.size * codes.size), np.empty(first.size, np.int8)
        arguments = (
            *(self._table, INPUT_PAIRS.index(tuple(inputs)), ctypes.c_size_t(first.size)),
            *(first.ctypes, second.ctypes, codes.size, codes.ctypes, values.ctypes, status.ctypes),
            *(None if warm is None else warm.ctypes, options),
        )
        first_output = values[: first.size] if loop == "rgl_states" else values[:: codes.size]
        function = getattr(self.library, loop)

        def call() -> Any:
            function(*arguments)
            return first_output, 1.0

        return call

    def floor(self, table: lutlib.Table, x: Floats, y: Floats) -> Call:
        data = data_of(table)
        i, j = cell_indices(data, x, y)
        index, out = (i * (data.y.size - 1) + j).astype(np.int32), np.empty((4, x.size))
        cells = data.potential

        def call() -> None:
            self.library.read_and_write(
                cells.ctypes, index.ctypes, ctypes.c_size_t(x.size), x.ctypes, y.ctypes, out.ctypes
            )

        return call
