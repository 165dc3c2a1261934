"""What every run may rely on: the speed of sound, two ranks, restarts, and any kind of table."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from riemann import exact_density

pytestmark = pytest.mark.slow
TRANSIENT_SOLVERS = ["rhoCentralFoam", "rhoPimpleFoam"]


def test_the_time_step_follows_the_true_speed_of_sound(tube):
    case = tube("co2-transcritical", (18e6, 320), (18e6, 320))
    case.set("system/controlDict", adjustTimeStep="no", deltaT=1e-5)
    courant = float(re.search(r"max Courant Numbers = \S+ (\S+)", case.run())[1])
    # At rest, Kurganov's scheme gives each face half the speed of sound.
    assert 2 * courant * 0.02 / 1e-5 == pytest.approx(
        PropsSI("A", "P", 18e6, "T", 320, "CO2"), 1e-4
    )


@pytest.mark.parametrize("solver", TRANSIENT_SOLVERS)
def test_openfoams_own_mach_number_is_true(tube, solver):
    case = tube("sco2", (18e6, 320), (18e6, 320), solver)
    case.start_with("U", "(100 0 0)")
    mach = 'type MachNo; libs ("libfieldFunctionObjects.so"); writeControl writeTime;'
    case.set("system/controlDict", functions=f"{{ mach {{ {mach} }} }}")
    case.run()
    assert case.field("Ma") == pytest.approx(100 / PropsSI("A", "P", 18e6, "T", 320, "CO2"), 1e-4)


@pytest.mark.parametrize("solver", TRANSIENT_SOLVERS)
@pytest.mark.parametrize(
    ("table", "left", "right"),
    [("air", (2e6, 900), (5e5, 300)), ("air-rhoe", (2e6, 900), (5e5, 300))],
    ids=["pT", "rhoe"],
)
def test_other_fluids_and_meshes_need_no_recompiling(tube, shipped, solver, table, left, right):
    case, engine = tube(table, left, right, solver), shipped(table).engine
    case.set("system/blockMeshDict", cells=200)
    case.set("system/controlDict", endTime=5e-4)
    case.set("constant/thermophysicalProperties", inviscid="false")
    case.run()
    states = (engine.state(p=p, T=T) for p, T in (left, right))
    exact = exact_density(engine, *states, ((np.arange(200) + 0.5) / 200 - 0.5) / 5e-4)
    assert np.abs(case.field("rho") / exact - 1).mean() < 0.015


@pytest.mark.parametrize("solver", TRANSIENT_SOLVERS)
def test_a_mixture_expands_within_its_envelope(tube, small_mixture, solver):
    engine = small_mixture.engine
    start = engine.state(p=6e5, quality=0.5)
    case = tube(small_mixture.path, (6e5, float(start.T)), (3e5, 480), solver)
    case.set("system/blockMeshDict", cells=200)
    case.set("system/controlDict", endTime=2e-3, maxDeltaT=1e-5)
    case.set("constant/thermophysicalProperties", inviscid="false")
    case.run()
    p, quality = case.field("p")[:95], case.field("quality")[:95]  # Left of the contact.
    assert p.min() < 5e5
    assert quality == pytest.approx(engine.state(p=p, s=start.s).quality, abs=0.005)


@pytest.mark.parametrize(
    ("name", "table", "solver", "end"),
    [
        ("flashingTube", "co2-transcritical", "rhoCentralFoam", 1e-4),
        ("flashingTube", "co2-transcritical", "rhoPimpleFoam", 1e-4),
        ("nozzle", "orc-mm", "rhoCentralFoam", 100),
        ("heatedChannel", "co2-transcritical", "rhoSimpleFoam", 300),
    ],
)
def test_two_ranks_give_the_result_of_one(foam, name, table, solver, end):
    serial, parallel = foam(name, table), foam(name, table)
    for case, options in ((serial, ()), (parallel, ("-parallel",))):
        case.set("system/controlDict", application=solver, endTime=end)
        case.set("constant/thermophysicalProperties", inviscid="false")
        if name == "heatedChannel":
            # Its iterates depend on the ranks, so it must converge. That ends at the rounding of
            # p = 8 MPa. A similar flow at a 50th of the size has 2500 times the pressure drop.
            case.replace("system/blockMeshDict", " 20 1)", " 5 1)")
            case.set("system/blockMeshDict", scale=2e-5)
            case.set("0.orig/U", internalField="uniform (1 0 0)")
            case.replace("0.orig/T", "q uniform 15000", "q uniform 750000")
        log = case.run(*options)
    assert "nProcs : 2" in log
    for field in ("p", "T", "rho", "U", "quality"):
        expected = serial.field(field)
        assert parallel.field(field) == pytest.approx(expected, abs=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize("solver", TRANSIENT_SOLVERS)
def test_a_restart_in_two_phases_goes_on_as_if_there_were_none(foam, solver):
    whole, halted = (foam("flashingTube", "co2-transcritical") for _ in range(2))
    for case, end in ((whole, 2e-4), (halted, 1e-4)):
        # With OpenFOAM's usual six digits, T alone would put saturated cells on either side.
        case.set("system/controlDict", application=solver, endTime=end, writePrecision=6)
        case.set("system/controlDict", adjustTimeStep="no", deltaT=1e-6)
        case.run()
    assert np.any((halted.field("quality") > 0.05) & (halted.field("quality") < 0.95))
    halted.set("system/controlDict", startFrom="latestTime", endTime=2e-4, writeInterval=1e-4)
    halted.plugin.run([solver], halted.folder)
    assert halted.field("rho") == pytest.approx(whole.field("rho"), rel=1e-3)


def test_a_case_builds_its_missing_table(plugin, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    case = plugin.case("shockTube", tmp_path / "case", Path("air.nc"))
    case.set("system/controlDict", endTime=1e-5)
    case.set("system/setFieldsDict", p=2e6)
    case.set("0.orig/p", internalField="uniform 1e6")
    assert "T from 200 to 1770 K" in case.run()
