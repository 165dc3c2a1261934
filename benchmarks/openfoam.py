"""Time OpenFOAM's whole solvers on a table of reference-quality CO2, and on its own gas models.

python benchmarks/openfoam.py [FOLDER]   # FOLDER keeps the plug-in and the table for the next run

Every side solves the same viscous flow in the nozzle's mesh, with the same time step and a fixed
number of sweeps in each linear solver, so that the thermo is all that differs.
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from foam_case import Case, Plugin, entry_of
from timing import shipped_table

TABLE = "co2-transcritical"
CELLS_ALONG, CELLS_ACROSS = 400, 50
STEPS, WARM_UP, ROUNDS = 50, 10, 7
SWEEPS = 2  # Of each linear solver; fewer than most runs need, which makes the thermo weigh more.
TIME_STEP = 2e-8  # s; about a tenth of the time that sound takes to cross a cell.

# CO2 in OpenFOAM's own terms. The NASA coefficients are GRI-Mech 3.0's for 200 to 1000 K.
_NASA = (
    "(2.35677352 8.98459677e-3 -7.12356269e-6 2.45919022e-9 -1.43699548e-13 -48371.9697 9.90105222)"
)
_MIXTURE = f"""{{
    specie {{ molWeight 44.0098; }}
    equationOfState {{ Tc 304.13; Vc 0.0941; Pc 7.3773e6; omega 0.224; }}
    thermodynamics
    {{
        Cp 1000; Hf 0;
        Tlow 200; Thigh 1000; Tcommon 1000; lowCpCoeffs {_NASA}; highCpCoeffs {_NASA};
    }}
    transport {{ mu 2e-5; Pr 0.8; As 1.572e-6; Ts 240; }}
}}"""
# For each solver's kind of thermo, a plain package that OpenFOAM has with each equation.
DENSITY_BASED = "type hePsiThermo; energy sensibleInternalEnergy;"
PRESSURE_BASED = "type heRhoThermo; energy sensibleEnthalpy;"
STOCK_MODELS = {
    "perfectGas": {
        DENSITY_BASED: "transport const; thermo hConst;",
        PRESSURE_BASED: "transport const; thermo hConst;",
    },
    "PengRobinsonGas": {
        DENSITY_BASED: "transport sutherland; thermo janaf;",
        PRESSURE_BASED: "transport sutherland; thermo hConst;",
    },
}
WET = "wetTable"
SOLVERS = ("rhoCentralFoam", "rhoPimpleFoam", "rhoSimpleFoam")


def prepare(plugin: Plugin, folder: Path, table: Path, solver: str) -> Case:
    """CO2 flows through the nozzle at 10 m/s, past a wall at 560 K.

    T rises across the flow from 380 to 560 K, so that the look-ups spread over the table. In time,
    p also falls along it from 18 to 12 MPa; a steady solver would not survive that start.
    """
    case = plugin.case("nozzle", folder, table)
    (folder / "system" / "setFieldsDict").unlink()
    case.set("constant/thermophysicalProperties", inviscid="false")
    case.set("system/blockMeshDict", cellsAlong=CELLS_ALONG, cellsAcross=CELLS_ACROSS)
    steady = solver == "rhoSimpleFoam"
    p, T = np.meshgrid(
        np.linspace(12e6 if steady else 18e6, 12e6, CELLS_ALONG),
        np.linspace(380, 560, CELLS_ACROSS),
    )
    case.start_with("p", p.ravel(), outlet="fixedValue; value uniform 12e6")
    inlet = f"fixedValue; value {entry_of(T[:, 0])}"
    case.start_with("T", T.ravel(), inlet=inlet, wall="fixedValue; value uniform 560")
    case.start_with("U", "(10 0 0)", inlet="fixedValue", wall="noSlip")
    case.set("system/controlDict", application=solver, deltaT=TIME_STEP)
    case.set("system/controlDict", endTime=STEPS * TIME_STEP, writeInterval=2 * STEPS)

    bounded = "bounded" if steady else ""
    case.set(
        "system/fvSchemes",
        ddtSchemes=f"{{ default {'steadyState' if steady else 'Euler'}; }}",
        divSchemes=f'{{ default Gauss linear; "div.phi,.*" {bounded} Gauss upwind; }}',
        snGradSchemes="{ default corrected; }",
    )
    case.replace("system/fvSolution", "tolerance 1e-12", f"minIter {SWEEPS}; maxIter {SWEEPS}")
    case.replace("system/fvSolution", "PCG; preconditioner DIC", "GAMG; smoother DIC")
    case.set("system/fvSolution", PIMPLE="{ nCorrectors 2; }", SIMPLE="{}")
    if steady:
        relaxation = "{ fields { p 0.1; rho 0.1; } equations { U 0.3; h 0.3; } }"
        case.set("system/fvSolution", relaxationFactors=relaxation)
    return case


def use_stock_model(case: Case, model: str) -> None:
    kind = DENSITY_BASED if case.solver == "rhoCentralFoam" else PRESSURE_BASED
    parts = f"{kind} {STOCK_MODELS[model][kind]} equationOfState {model};"
    package = f"{{ {parts} mixture pureMixture; specie specie; }}"
    case.set("constant/thermophysicalProperties", thermoType=package, mixture=_MIXTURE)


def make_wet(case: Case) -> None:
    """Give every cell two phases, where the rule for transport needs two more look-ups."""
    case.start_with("p", 4e6, outlet="fixedValue")
    case.start_with("T", 280, inlet="fixedValue")
    case.start_with("quality", 0.5, inlet="fixedValue")
    case.start_with("U", "(1 0 0)", inlet="fixedValue", wall="noSlip")  # Sound is slow here.


def step_time(case: Case) -> float:
    """Run the solver again. Its own CPU time for a step and a cell, in ns, without its start."""
    log = case.plugin.run([case.solver], case.folder, poison=False)
    times = [float(time) for time in re.findall(r"ExecutionTime = (\S+)", log)]
    seconds = (times[-1] - times[WARM_UP - 1]) / (len(times) - WARM_UP)
    return 1e9 * seconds / (CELLS_ALONG * CELLS_ACROSS)


def main(folder: Path) -> None:
    shipped_table(TABLE, folder)
    plugin = Plugin.build(folder / "kit")
    print(f"ns for a cell and a step, and the table's time over each side's; medians of {ROUNDS}")
    for solver in SOLVERS:
        with tempfile.TemporaryDirectory() as scratch:
            cases = {
                side: prepare(plugin, Path(scratch, side), folder / f"{TABLE}.nc", solver)
                for side in ("table", *STOCK_MODELS, WET)
            }
            for side, case in cases.items():
                if side in STOCK_MODELS:
                    use_stock_model(case, side)
                elif side == WET:
                    make_wet(case)
                case.run()
            times = np.array([[step_time(case) for case in cases.values()] for _ in range(ROUNDS)])
        for side, own, ratios in zip(cases, times.T, (times[:, :1] / times).T, strict=True):
            spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
            print(
                f"{solver:<16}{side:<17}{np.median(own):6.0f}  {np.median(ratios):.2f} ({spread})",
                flush=True,
            )


if __name__ == "__main__":
    if not shutil.which("rhoCentralFoam"):
        print("OpenFOAM is not installed, so its solvers are not timed.")
    elif len(sys.argv) > 1:
        main(Path(sys.argv[1]).resolve())
    else:
        with tempfile.TemporaryDirectory() as name:
            main(Path(name))
