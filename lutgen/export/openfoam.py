"""The physicalProperties dictionary of the OpenFOAM Foundation's releases."""

from typing import TextIO

import numpy as np

from lutgen.export.grid import (
    Grid,
    Scheme,
    away_from_critical,
    bilinear,
    choose_grid,
    start_axis,
    within,
)
from lutgen.export.inversions import (
    STATE_OUTPUTS,
    Losses,
    inverted,
    is_lost,
    narrowed,
    trial_states,
)
from lutgen.export.openfoam_model import temperature
from lutgen.export.request import Exported, Request, Values, write_numbers
from lutlib.numerics.arrays import Floats

_HEAD = """\
// {title}
FoamFile
{{
    version 2.0;
    format ascii;
    class dictionary;
    object physicalProperties;
}}

thermoType
{{
    type heRhoThermo;
    mixture pureMixture;
    transport tabulated;
    thermo hTabulated;
    equationOfState rhoTabulated;
    specie specie;
    energy sensibleEnthalpy;
}}

mixture
{{
specie
{{
molWeight {weight:.10g};
}}
"""
_TABLES = {
    "equationOfState": {"rho": "rho"},
    "thermodynamics": {"Hs": "h", "Es": "e", "Cp": "cp", "Cv": "cv"},
    "transport": {"mu": "viscosity", "kappa": "conductivity"},
}
_NAMES = tuple(name for tables in _TABLES.values() for name in tables.values())
_TIME_STEP = 0.005  # The share by which a cell's T is taken to change from one update to the next.


def _grid(request: Request) -> Grid:
    def scheme_on(p: Floats, T: Floats) -> Scheme:
        nodes = request.states_on(p, T, _NAMES)
        rise = np.diff(nodes["rho"], axis=0) / np.diff(p)[:, None]

        def compare(sx: float, sy: float) -> tuple[Values, Values]:
            found = {name: bilinear(nodes[name], sx, sy) for name in _NAMES}
            found["drhodp_T"] = rise[:, :-1] + sy * np.diff(rise)  # The solver's psi.
            true = request.states_on(within(p, sx), within(T, sy), (*_NAMES, *STATE_OUTPUTS))
            return found | inverted(("T(p,h)", "T(p,e)"), found, true), true

        return Scheme(nodes, away_from_critical(request, nodes), compare, {"drhodp_T": 0})

    return choose_grid(request, [start_axis(axis, even=True) for axis in request.box], scheme_on)


def _losses(request: Request, grid: Grid, energy: str) -> Losses:
    """Seek states from a little hotter and colder, as far as both starts lie in the range."""
    states, (low, high) = trial_states(request), request.box[1]
    change = np.minimum(
        _TIME_STEP * states["T"], np.minimum(states["T"] - low, high - states["T"]) / 2
    )
    states = {name: values[change > 0] for name, values in states.items()}
    inversion, p, T = f"T(p,{energy})", states["p"], states["T"]
    answers = (temperature(grid, energy, p, T, T + sign * change[change > 0]) for sign in (-1, 1))
    lost = [is_lost(request, inversion, {"T": answer}, states) for answer in answers]
    return Losses(states, {inversion: lost[0] | lost[1]})


def _attempt(request: Request) -> tuple[Grid, Losses]:
    grid = _grid(request)
    return grid, _losses(request, grid, "h")


def _energy_advice(request: Request, grid: Grid) -> str:
    if not (losses := _losses(request, grid, "e")).count:
        return "For internal energy, set thermo to eTabulated and energy to sensibleInternalEnergy."
    return f"Keep to enthalpy. With internal energy, OpenFOAM's iteration misses {losses}."


def write(request: Request, file: TextIO) -> Exported:
    request.require_transport("OpenFOAM")
    request.require_one_phase("OpenFOAM")
    request, grid, notes = narrowed(request, "OpenFOAM", _attempt)
    (p_low, p_high), (T_low, T_high) = request.box
    file.write(_HEAD.format(title=request.title, weight=1000 * request.table.molar_mass))
    for section, tables in _TABLES.items():
        file.write(f"{section}\n{{\n" + "Hf 0;\nSf 0;\n" * (section == "thermodynamics"))
        for key, name in tables.items():
            file.write(
                f"{key}\n{{\nlow ({p_low:.17g} {T_low:.17g});\n"
                f"high ({p_high:.17g} {T_high:.17g});\n"
            )
            file.write(f"values\n{grid.x.size} {grid.y.size}\n(\n")
            for isobar in grid.nodes[name]:
                file.write("(\n")
                write_numbers(file, isobar)
                file.write(")\n")
            file.write(");\n}\n")
        file.write("}\n")
    file.write("}\n")
    settings = [
        f"Copy {request.file_name} to constant/physicalProperties (openfoam.org, version 10 or "
        "later), or in version 9 to constant/thermophysicalProperties.",
        "shockFluid and rhoCentralFoam cannot use it: they need a psiThermo.",
        _energy_advice(request, grid),
        f"A state outside {p_low:g} <= p < {p_high:g} Pa and {T_low:g} <= T < "
        f"{T_high:g} K is fatal; leave a margin.",
    ]
    return Exported(
        grid.size,
        "OpenFOAM's bilinear interpolation",
        grid.errors,
        settings,
        grid.irregular_errors,
        notes,
    )
