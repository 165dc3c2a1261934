"""States that the table does not hold, and mistakes in a case."""

import re

import pytest
from damage import VARIABLES_FIXTURE
from foam_case import RunFailed
from support import config

pytestmark = pytest.mark.slow
PROPERTIES = "constant/thermophysicalProperties"
# The expansion cools the left gas below the table's 200 K.
TOO_COLD = ("air", (4e6, 210), (1e6, 300))


def failure(case, *options):
    with pytest.raises(RunFailed) as caught:
        case.run(*options)
    assert "sigFpe" not in str(caught.value) and "sigSegv" not in str(caught.value)
    return case.text(f"log.{case.solver}")


@pytest.mark.parametrize(
    ("solver", "state", "options"),
    [
        ("rhoCentralFoam", r"rho = \S+ kg/m3, e = \S+ J/kg", ()),
        ("rhoPimpleFoam", r"p = \S+ Pa, h = \S+ J/kg", ()),
        ("rhoCentralFoam", r"rho = \S+ kg/m3, e = \S+ J/kg", ("-parallel",)),
    ],
)
def test_a_missing_state_stops_the_run_and_is_named(tube, solver, state, options):
    log = failure(tube(*TOO_COLD, solver), *options)
    assert "the table does not hold this state" in log and re.search(state, log)
    assert re.search(r"Where: +cell 24, at \(-0.01 0.05 0.05\)", log)
    assert ("on processor 0" in log) == bool(options)
    assert "Range:   p from 50000 to 5000000 Pa and T from 200 to 1770 K" in log
    assert re.search(r"Nearest: p = \S+ Pa, T = 200 K", log)


@pytest.mark.parametrize("solver", ["rhoCentralFoam", "rhoPimpleFoam"])
def test_clamping_is_asked_for_and_counted_over_all_ranks(tube, solver):
    totals = []
    for options in ((), ("-parallel",)):
        case = tube(*TOO_COLD, solver)
        case.set(PROPERTIES, outOfRange="clamp")
        counts = re.findall(r"clamped (\d+) states; (\d+) since the start", case.run(*options))
        assert sum(int(count) for count, _ in counts) == int(counts[-1][1]) > 0
        assert case.field("T").min() == pytest.approx(200)
        totals.append(int(counts[-1][1]))
    assert totals[1] == totals[0]


def test_the_range_of_a_table_in_rho_and_e_is_named(tube, built_once):
    settings = config("pr", {"N2": 1}, "rhoe", rho=(1, 30), e=(2e5, 6e5))
    log = failure(tube(built_once("rho-e-box", settings).path, (4e6, 300), (1e6, 300)))
    assert re.search("Range: .*rho from 1 to 30 kg/m3 and e from 200000 to 600000 J/kg", log)


def test_reduced_accuracy_is_counted(tube):
    log = tube("co2-transcritical-pr", (7.39e6, 304.2), (7.39e6, 304.2)).run()
    assert "reduced accuracy in 50 states" in log


def test_a_wall_that_is_too_hot_is_named(tube):
    case = tube("air", (2e6, 300), (1e6, 300))
    case.start_with("T", 300, ends="fixedValue; value uniform 2000")
    assert re.search(
        r"face 0 of patch ends, .*\n +State: +p = 2000000 Pa, T = 2000 K", failure(case)
    )


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"table": '"nowhere/air.nc"'}, 'There is no table "nowhere/air.nc"'),
        ({"table": '"<system>/fvSchemes"'}, "not netCDF"),
        ({"table": '"<case>/system"'}, "Is a directory"),
        ({"outOfRange": "extrapolate"}, "outOfRange must be stop or clamp, not extrapolate"),
    ],
)
def test_bad_entries_are_named(tube, entries, message):
    case = tube("air", (2e6, 300), (1e6, 300))
    case.set(PROPERTIES, **entries)
    assert message in failure(case)


def test_a_table_with_variables_serves_once_its_composition_is_chosen(tube, cli, tmp_path):
    states = (1.8e5, 900), (1.2e5, 900)
    assert "--format netcdf --far VALUE" in failure(tube(VARIABLES_FIXTURE, *states))
    options = ("--format", "netcdf", "--far", 0.02, "--steam", 0.03, "-o", "fixed.nc")
    assert cli("export", VARIABLES_FIXTURE, *options).status == 0
    tube(tmp_path / "fixed.nc", *states).run()


def test_half_a_total_state_inlet_is_refused(tube):
    case = tube("air", (2e6, 300), (1e6, 300))
    case.start_with("p", 1e6, ends="realGasTotalPressure; p0 uniform 2e6")
    assert "together with realGasTotalTemperature" in failure(case)


def test_a_quality_beyond_one_is_refused(tube):
    case = tube("air", (2e6, 300), (1e6, 300))
    case.start_with("quality", 30)
    assert "a quality must lie between 0 and 1" in failure(case)


def test_a_solver_that_would_misread_psi_is_refused(tube):
    assert "cannot serve this solver" in failure(tube("air", (2e6, 300), (1e6, 300), "sonicFoam"))


def test_a_table_without_transport_serves_inviscid_flow_alone(tube, built_once):
    gas = {"molar_mass": 0.03, "cp_over_R": 3.5}
    settings = config(
        "ideal", {"X": 1}, "pT", fluid={"species": {"X": gas}}, p=(5e5, 3e6), T=(200, 400)
    )
    case = tube(built_once("no-transport", settings).path, (2e6, 300), (1e6, 300))
    case.run()
    case.set(PROPERTIES, inviscid="false")
    assert "no viscosity and conductivity" in failure(case)
