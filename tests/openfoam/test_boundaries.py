"""Walls and inlets, and through them the viscosity and the conductivity."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from openfoam_nozzle import DEPTH
from support import config

pytestmark = pytest.mark.slow
HALF_GAP = 0.1e-3  # m, of the channel
X = (np.arange(100) + 0.5) * 0.2e-3  # m, of the heated part's cells
OUTLET = "inletOutlet; inletValue $internalField"


def co2(name, p, other, value):
    return PropsSI(name, "P", p, other, value, "CO2")


def heated_part(case, name):
    """Rows of cells, from the centre line to the wall."""
    return case.field(name)[400:].reshape(20, 100, *case.field(name).shape[1:])


def viscosity_from_poiseuille(case, speed):
    slope = np.polyfit(X[30:90], heated_part(case, "p")[0, 30:90], 1)[0]
    return -slope * HALF_GAP**2 / (3 * speed)


def test_a_gently_heated_channel_has_the_textbook_friction_and_nusselt_number(foam):
    case = foam("heatedChannel", "co2-transcritical")
    case.replace("0.orig/T", "q uniform 15000", "q uniform 10")
    case.set("system/controlDict", endTime=300, writePrecision=15)
    case.run()
    assert viscosity_from_poiseuille(case, 0.02) == pytest.approx(co2("V", 8e6, "T", 295), 0.005)
    u, T = heated_part(case, "U")[:, 70, 0], heated_part(case, "T")[:, 70]
    excess = case.field("T", "heater")[70] - u @ T / u.sum()
    nusselt = 10 / excess * 4 * HALF_GAP / co2("L", 8e6, "T", 295)
    assert nusselt == pytest.approx(140 / 17, rel=0.005)  # Between plates, at a uniform heat flux.


def test_two_phases_enter_by_their_quality_and_follow_the_rule_for_transport(foam):
    case = foam("heatedChannel", "co2-transcritical")
    case.start_with("p", 4e6, outlet="fixedValue")
    case.start_with("T", 280, inlet="fixedValue", heater="fixedGradient; gradient uniform 100")
    case.start_with("quality", 0.3, inlet="fixedValue", outlet="calculated")
    case.set("system/controlDict", endTime=200, writePrecision=15)
    case.run()
    assert case.field("quality")[0] == pytest.approx(0.3, abs=1e-5)
    assert case.field("T") == pytest.approx(co2("T", 4e6, "Q", 0), abs=1e-3)
    mcadams = 1 / (0.3 / co2("V", 4e6, "Q", 1) + 0.7 / co2("V", 4e6, "Q", 0))
    assert viscosity_from_poiseuille(case, 0.02) == pytest.approx(mcadams, rel=0.005)

    void = 0.3 * co2("D", 4e6, "Q", 0.3) / co2("D", 4e6, "Q", 1)
    by_volume = void * co2("L", 4e6, "Q", 1) + (1 - void) * co2("L", 4e6, "Q", 0)
    rise = co2("H", 4e6, "Q", case.field("quality", "outlet")) - co2("H", 4e6, "Q", 0.3)
    heat = case.field("phi", "outlet") @ rise
    assert heat == pytest.approx(by_volume * 100 * 20e-3 * DEPTH, rel=0.01)


def test_a_mixtures_bubble_point_beyond_the_table_is_taken_at_the_same_temperature(
    foam, built_once
):
    mixture = {"pentane": 0.5, "octane": 0.5}
    cut = built_once("cut-envelope", config("pr", mixture, "ph", p=(2e5, 6e5), T=(385, 480)))
    assert cut.engine.saturation(p=2.5e5).liquid.T < 385
    case = foam("heatedChannel", cut.path)
    case.start_with("p", 2.5e5, outlet="fixedValue")
    case.start_with("T", 390, inlet="fixedValue")
    case.set("system/controlDict", endTime=200)
    assert "reduced accuracy in" in case.run()
    x = cut.engine.state(p=2.5e5, T=390).quality
    liquid, vapour = cut.engine.state(T=390, quality=0), cut.engine.state(p=2.5e5, quality=1)
    mcadams = 1 / (x / vapour.viscosity + (1 - x) / liquid.viscosity)
    assert viscosity_from_poiseuille(case, 0.02) == pytest.approx(mcadams, rel=0.005)


def test_a_heated_wall_settles_where_it_crosses_the_peak_of_cp(foam):
    case = foam("heatedChannel", "co2-transcritical")
    case.replace("system/blockMeshDict", " 20 1)", " 5 1)")  # Coarse: about 2 K from cell to wall.
    case.set("system/controlDict", endTime=300)
    residuals = re.findall(r"Solving for h, Initial residual = (\S+),", case.run())
    wall = case.field("T", "heater")
    assert wall[0] < 307.8 < wall[-1] and np.all(np.diff(wall) > 0)
    assert float(residuals[-1]) < 1e-5


def test_a_heated_liquid_boils_to_the_quality_of_its_energy_balance(foam):
    case = foam("heatedChannel", "co2-transcritical")
    case.replace("system/blockMeshDict", " 20 1)", " 5 1)")
    case.replace("0.orig/T", "q uniform 15000", "q uniform 6000")
    case.set("0.orig/p", internalField="uniform 6.5e6")
    case.set("system/controlDict", endTime=400)
    case.run()
    flow = case.field("phi", "outlet")
    h = co2("H", 6.5e6, "T", 295) + 6000 * 20e-3 * DEPTH / flow.sum()
    mixed = flow @ case.field("quality", "outlet") / flow.sum()
    assert mixed == pytest.approx(co2("Q", 6.5e6, "H", h), rel=0.005)


def test_a_wall_loses_the_heat_that_its_coefficient_says(foam):
    """The outside is colder than the table, and cp peaks between it and the fluid."""
    case = foam("heatedChannel", "co2-transcritical")
    wall = "externalWallHeatFluxTemperature; mode coefficient; kappaMethod fluidThermo"
    wall += "; h uniform 20; Ta constant 200"
    case.start_with("T", 320, inlet="fixedValue", heater=wall, outlet=OUTLET)
    case.set("system/controlDict", endTime=400)
    case.run()
    lost = 20 * (case.field("T", "heater") - 200).mean() * 20e-3 * DEPTH
    drop = co2("H", 8e6, "T", 320) - co2("H", 8e6, "T", case.field("T", "outlet"))
    assert case.field("phi", "outlet") @ drop == pytest.approx(lost, rel=0.005)


def open_tube(foam, solver):
    """20 cells between the patches `left` and `right`."""
    case = foam("shockTube", "sco2")
    (case.folder / "system" / "setFieldsDict").unlink()
    patches = "left { type wall; faces ((0 4 7 3)); } right { type patch; faces ((1 2 6 5)); }"
    case.set("system/blockMeshDict", cells=20, boundary=f"({patches})")
    case.set("system/controlDict", application=solver, writePrecision=15)
    return case


@pytest.mark.parametrize(
    "wall", ["fixedValue; value uniform 320.01", "fixedGradient; gradient uniform 4e5"]
)
def test_rho_central_foam_conducts_by_fouriers_law(foam, wall):
    """It diffuses e, whose slope in T at this pressure is 4.6 times cv. One short step shows it."""
    case, width, step = open_tube(foam, "rhoCentralFoam"), 5e-8, 1e-11
    case.set("system/blockMeshDict", scale=20 * width)
    case.start_with("p", 12e6)
    case.start_with("T", 320, left=wall)
    case.start_with("U", "(0 0 0)", left="noSlip")
    case.set("constant/thermophysicalProperties", inviscid="false")
    case.set("system/controlDict", endTime=step, deltaT=step, adjustTimeStep="no")
    case.run()
    rho, cv, conductivity = (co2(name, 12e6, "T", 320) for name in "DOL")
    T = case.field("T")
    stored = rho * cv * (T - T[-1]).sum() * width
    assert stored == pytest.approx(conductivity * 0.01 / (width / 2) * step, rel=0.01)
    p_wall, rho_wall = case.field("p")[0], case.field("rho", "left")
    assert PropsSI("T", "P", p_wall, "D", rho_wall, "CO2") == pytest.approx(320.01, abs=1e-3)


@pytest.mark.parametrize("solver", ["rhoSimpleFoam", "rhoPimpleFoam", "rhoCentralFoam"])
def test_a_reservoir_empties_through_a_tube_at_the_isentropic_speed(foam, solver):
    case = open_tube(foam, solver)
    case.start_with("p", 11e6, left="realGasTotalPressure; p0 uniform 12e6", right="fixedValue")
    case.start_with("T", 330, left="realGasTotalTemperature; T0 uniform 330")
    case.start_with("U", "(40 0 0)", left="pressureInletOutletVelocity")
    case.set("system/controlDict", endTime=0.12, maxDeltaT=2e-4, maxCo=0.2)
    if solver == "rhoSimpleFoam":
        case.set("system/controlDict", endTime=500, deltaT=1, adjustTimeStep="no")
        case.set("system/fvSchemes", ddtSchemes="{ default steadyState; }")
        case.replace("system/fvSchemes", "Gauss vanLeerV", "Gauss upwind")
        case.replace("system/fvSchemes", "Gauss vanLeer", "bounded Gauss upwind")
        relaxation = "{ fields { p 0.1; rho 0.3; } equations { U 0.5; h 0.5; } }"
        case.set("system/fvSolution", SIMPLE="{}", relaxationFactors=relaxation)
    case.run()
    h0, s0 = co2("H", 12e6, "T", 330), co2("S", 12e6, "T", 330)
    assert case.field("U")[:, 0] == pytest.approx(np.sqrt(2 * (h0 - co2("H", 11e6, "S", s0))), 1e-3)
    assert case.field("rho") == pytest.approx(co2("D", 11e6, "S", s0), rel=1e-3)


def test_a_turbulent_channel_with_wall_functions_closes_its_energy_balance(foam):
    case = foam("heatedChannel", "co2-transcritical")
    case.set("system/blockMeshDict", scale=0.05)  # A gap of 10 mm, and 1 m heated.
    case.set(
        "constant/turbulenceProperties",
        simulationType="RAS",
        RAS="{ RASModel kEpsilon; turbulence on; }",
    )
    walls = '"(entry|heater)"'
    case.set("0.orig/U", internalField="uniform (2 0 0)")
    case.replace("0.orig/T", "q uniform 15000", "q uniform 2e5")
    case.start_with("k", 0.015, inlet="fixedValue", **{walls: "kqRWallFunction"})
    case.start_with("epsilon", 0.4, inlet="fixedValue", **{walls: "epsilonWallFunction"})
    case.start_with("nut", 0, **{walls: "nutkWallFunction"})
    case.start_with("alphat", 0, **{walls: "compressible::alphatWallFunction"})
    case.replace(
        "system/fvSchemes",
        '(U|h|K)\\)" bounded Gauss linearUpwind default',
        '.*" bounded Gauss upwind',
    )
    case.replace("system/fvSolution", "(U|h)", "(U|h|k|epsilon)")
    case.replace("system/fvSolution", "U 0.95;", '"(U|k|epsilon)" 0.8;')
    case.set("system/controlDict", endTime=300)
    case.run()
    rise = co2("H", 8e6, "T", case.field("T", "outlet")) - co2("H", 8e6, "T", 295)
    assert case.field("phi", "outlet") @ rise == pytest.approx(2e5 * 1 * 0.05, rel=0.005)
