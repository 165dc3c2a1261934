"""The other sides of lookup.py: CoolProp's tables."""

import time
from pathlib import Path
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
from timing import Call

from lutlib.numerics.arrays import Floats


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


def coolprop_loop_from_p_h(state: Any, p: Floats, h: Floats) -> Call:
    """`update` and four getters, for states in two phases, which `fast_evaluate` refuses."""
    pairs, code = list(zip(p.tolist(), h.tolist(), strict=True)), CP.HmassP_INPUTS

    def call() -> Any:
        rho = []
        for pressure, enthalpy in pairs:
            state.update(code, enthalpy, pressure)
            rho.append(state.rhomass())
            state.T(), state.smass(), state.umass()
        return np.array(rho), 1.0

    return call
