"""The ready cases, each against a solution that comes from neither the solver nor the table."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from openfoam_nozzle import DEPTH, RESERVOIR, THROAT, Nozzle
from riemann import exact_density
from scipy.optimize import brentq

from lutlib import gasdynamics

pytestmark = pytest.mark.slow


def test_the_plug_in_builds_without_warnings(plugin):
    assert "warning:" not in (plugin.folder / "build.log").read_text()


@pytest.mark.parametrize(
    ("solver", "T_left", "T_right", "bound"),
    [
        ("rhoCentralFoam", 400, 380, 0.005),
        ("rhoCentralFoam", 320, 330, 0.015),
        ("rhoPimpleFoam", 400, 380, 0.005),
        ("rhoPimpleFoam", 320, 330, 0.015),
    ],
)
def test_shock_tubes_converge_on_the_exact_solution(foam, shipped, solver, T_left, T_right, bound):
    engine = shipped("co2-transcritical-pr").engine
    left, right = engine.state(p=18e6, T=T_left), engine.state(p=8.5e6, T=T_right)
    meshes, errors = (100, 200, 400), []
    centres = [(np.arange(cells) + 0.5) / cells - 0.5 for cells in meshes]
    exact = exact_density(engine, left, right, np.concatenate(centres) / 8e-4)
    for cells, expected in zip(meshes, np.split(exact, np.cumsum(meshes)), strict=False):
        case = foam("shockTube", "co2-transcritical-pr")
        case.set("system/controlDict", application=solver)
        case.set("system/blockMeshDict", cells=cells)
        case.set("system/setFieldsDict", T=T_left)
        case.set("0.orig/T", internalField=f"uniform {T_right}")
        assert re.search("trapping enabled", case.run())
        errors.append(np.abs(case.field("rho") / expected - 1).mean())
    assert errors[0] > errors[1] > errors[2] and errors[2] <= bound


def test_the_nozzle_chokes_and_follows_the_isentrope(foam, shipped):
    case, engine = foam("nozzle", "orc-mm"), shipped("orc-mm").engine
    case.run()
    nozzle, reservoir = Nozzle.read(case), engine.state(**RESERVOIR)
    assert reservoir.Z < 0.6  # Dense: a perfect gas would be far off.
    choked = gasdynamics.choked_mass_flow(engine, reservoir, THROAT * DEPTH)
    assert nozzle.mass_flows() == pytest.approx(choked, rel=0.01)
    isentrope = nozzle.isentrope(engine, reservoir)
    assert nozzle.cells("p")[0] == pytest.approx(isentrope, abs=0.01 * reservoir.p)


@pytest.mark.parametrize("solver", ["rhoSimpleFoam", "rhoPimpleFoam"])
def test_the_heated_channel_closes_its_energy_balance(foam, solver):
    case = foam("heatedChannel", "co2-transcritical")
    if solver == "rhoPimpleFoam":  # In time, until it is steady.
        case.set("system/controlDict", application=solver, endTime=2, deltaT=0.005)
        case.replace("system/blockMeshDict", " 20 1)", " 8 1)")
        case.set("system/controlDict", writeControl="runTime")
        case.set("system/fvSchemes", ddtSchemes="{ default Euler; }")
        case.replace("system/fvSchemes", "bounded ", "")  # That is for steady flow alone.
        case.replace("system/fvSolution", '"(U|h)"', '"rho.*" { solver diagonal; } "(U|h).*"')
        case.replace("system/fvSolution", "p { solver", '"p.*" { solver')
        case.set("system/fvSolution", PIMPLE="{ nOuterCorrectors 3; consistent yes; }")
    case.run()
    flow, T = case.field("phi", "outlet"), case.field("T", "outlet")
    assert T.min() > 310  # All of it has passed the peak of cp, at 307.8 K.
    gained = flow @ (
        PropsSI("H", "P", 8e6, "T", T, "CO2") - PropsSI("H", "P", 8e6, "T", 295, "CO2")
    )
    assert gained == pytest.approx(15000 * 20e-3 * 1e-3, rel=0.005)
    inflow = PropsSI("D", "P", 8e6, "T", 295, "CO2") * 0.02 * 0.1e-3 * 1e-3
    assert flow.sum() == pytest.approx(inflow, rel=0.005)


@pytest.mark.parametrize("solver", ["rhoCentralFoam", "rhoPimpleFoam"])
def test_the_flashing_tube_rests_where_the_isentrope_meets_saturation(foam, solver):
    case = foam("flashingTube", "co2-transcritical")
    case.set("system/controlDict", application=solver)
    case.run()
    s = PropsSI("S", "P", 10e6, "T", 290, "CO2")
    saturation = brentq(lambda p: PropsSI("S", "P", p, "Q", 0, "CO2") - s, 2e6, 7e6)
    x, p, quality = (np.arange(400) + 0.5) / 400 - 0.5, case.field("p"), case.field("quality")
    plateau = (x > -0.25) & (x < -0.06)  # Between the liquid's wave and the boiling one.
    assert p[plateau] == pytest.approx(saturation, rel=0.02)

    assert quality[0] == 0 and quality[-1] == 1
    boiled = (x > 0.01) & (x < 0.035)  # Between the boiling wave and the contact.
    assert quality[boiled] == pytest.approx(PropsSI("Q", "P", p[boiled], "S", s, "CO2"), abs=0.01)
