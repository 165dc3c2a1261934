"""The other sides of lookup.py: CoolProp's tables, scipy's splines, and loops in C."""

import ctypes
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
from scipy.interpolate import RectBivariateSpline

import lutlib
from lutgen.cli.main import main as lutgen
from lutgen.tables.splines import extend
from lutlib.accuracy.sampling import cell_indices
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats

# Evaluates at fixed states. It returns None, or the density and the factor that makes it kg/m3.
Call = Callable[[], Any]


def coolprop_tables(folder: Path) -> tuple[dict[str, Any], float]:
    """Build or load CoolProp's tables in a folder, on one thread; give SVDSBTL's time too."""
    CP.set_config_string(CP.ALTERNATIVE_TABLES_DIRECTORY, f"{folder}/bicubic/")
    CP.set_config_string(CP.ALTERNATIVE_SVDTABLES_DIRECTORY, f"{folder}/svd/")
    CP.set_config_int(CP.SVDSBTL_SAMPLING_THREADS, 1)
    states = {
        f"BICUBIC {fluid}": CP.AbstractState("BICUBIC&HEOS", fluid) for fluid in ("Air", "CO2")
    }
    start = time.perf_counter()
    states["SVDSBTL CO2"] = svd = CP.AbstractState("SVDSBTL&HEOS", "CO2")
    svd.update(CP.PT_INPUTS, 1e7, 400.0)
    svd.update(CP.HmassP_INPUTS, 5e5, 1e7)
    return states, time.perf_counter() - start


def coolprop_batch(state: Any, inputs: dict[str, Floats]) -> Call:
    """`fast_evaluate` into buffers that are made once. BICUBIC knows molar values only."""
    molar, mass = "Bicubic" in state.backend_name(), state.molar_mass()
    basis = "molar" if molar else "mass"
    if "T" in inputs:
        pair, first, second, other = CP.PT_INPUTS, inputs["p"], inputs["T"], f"iH{basis}"
    else:
        pair, first, second, other = (
            getattr(CP, f"H{basis}P_INPUTS"),
            inputs["h"] * (mass if molar else 1),
            inputs["p"],
            "iT",
        )
    keys = np.array(
        [getattr(CP, key) for key in (f"iD{basis}", other, f"iS{basis}", f"iU{basis}")], np.int32
    )
    out, status = np.empty((first.size, 4)), np.empty(first.size, np.int32)

    def call() -> Any:
        state.fast_evaluate(pair, first, second, keys, out, status)
        return out[:, 0], mass if molar else 1.0

    return call


def coolprop_loop(state: Any, p: Floats, T: Floats) -> Call:
    """A Python loop of `update` and five getters."""
    pairs, code = list(zip(p.tolist(), T.tolist(), strict=True)), CP.PT_INPUTS

    def call() -> None:
        for pressure, temperature in pairs:
            state.update(code, pressure, temperature)
            state.rhomass(), state.hmass(), state.smass(), state.cpmass(), state.speed_sound()

    return call


def scipy_splines(table: lutlib.Table, outputs: tuple[str, ...], x: Floats, y: Floats) -> Call:
    """One bicubic spline for each output, through the table's own nodes."""
    data, splines = data_of(table), []
    for name in outputs:
        values = data.nodes[name].T.copy()
        extend(data.y, [[values]], steps=40)
        splines.append(RectBivariateSpline(data.x, data.y, values.T))

    def call() -> Any:
        found = [spline.ev(x, y) for spline in splines]
        return found[0], 1.0

    return call


class Compiled:
    """calls.c with the SDK and the air table compiled in, at the SDK's own optimisation."""

    def __init__(self, folder: Path, air: Path) -> None:
        lutgen(["sdk", str(folder)])
        lutgen(["export", str(air), "--format", "c", "--name", "air", "-o", str(folder / "air.c")])
        sources = [Path(__file__).with_name("calls.c"), *folder.glob("*.c")]
        flags = [
            "-O3",
            "-ffp-contract=fast",
            "-fno-math-errno",
            "-shared",
            "-fPIC",
            "-Wl,-Bsymbolic",
            "-fno-semantic-interposition",
        ]
        subprocess.run(
            ["cc", *flags, f"-I{folder}", *map(str, sources), "-lm", "-o", folder / "calls.so"],
            check=True,
        )
        self.library, self._air = ctypes.CDLL(str(folder / "calls.so")), ctypes.c_void_p()
        self.library.air_table_open(ctypes.byref(self._air))

    def scalar_calls(self, p: Floats, T: Floats) -> Call:
        out = np.empty((p.size, 4))

        def call() -> Any:
            self.library.scalar_calls(
                self._air, ctypes.c_size_t(p.size), p.ctypes, T.ctypes, out.ctypes
            )
            return out[:, 0], 1.0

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
