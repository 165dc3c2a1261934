"""Look-ups in a table with variables, and the tables that it gives for one composition."""

import copy
import pickle

import numpy as np
import pytest
from damage import VARIABLES_FIXTURE
from support import SINGLE_PHASE_PAIRS, error
from variable_fluids import answered, only, random_inputs

import lutgen
import lutlib
from lutgen.reports.probes import consistency_residuals
from lutlib import Status
from lutlib.accuracy.comparison import scaled_error
from lutlib.quantities.properties import SURFACES, TRANSPORT_IN

VARIABLES = ("far", "steam")


@pytest.fixture(scope="module")
def table():
    return lutlib.open_table(VARIABLES_FIXTURE)


@pytest.fixture(scope="module")
def states(table):
    return answered(table, 3000)


def test_the_fixture_still_opens_whole(table, states):
    assert table.variables == {"far": (0, 0.03), "steam": (0.01, 0.05)}
    assert table.to_xarray().attrs["checksum"] == table.checksum
    expected = lutgen.load_engine(table.config).state(**only(states, "p", "T", *VARIABLES))
    for name in ("rho", "h", "s", "cp"):
        found = error(name, lutlib.State(**states), expected, expected.gas_constant)
        assert found.max() <= 1.5 * table.report.max_error[name]


@pytest.mark.parametrize("options", [0, 4], ids=["widest", "portable"])
@pytest.mark.parametrize("pair", SINGLE_PHASE_PAIRS, ids=",".join)
def test_every_pair_closes_in_batches_and_for_one_state(table, states, pair, options):
    table = copy.copy(table)
    table._options = options
    inputs, warm = only(states, *pair, *VARIABLES), np.zeros((states["p"].size, 2))
    for _ in range(2):  # The second call starts warm.
        found = vars(table.state(**inputs, warm_start=warm))
        for name in set(table.outputs) - {"phase", *VARIABLES}:
            errors = scaled_error(name, found[name], states, states["gas_constant"])
            assert errors.max() < (1e-6 if name in (*SURFACES, *TRANSPORT_IN) else 1e-8), name
    assert warm[:, 1] == pytest.approx(states["T"], rel=1e-10)
    one = table.state(**{name: float(values[7]) for name, values in inputs.items()})
    assert (one.T, one.dhdsteam_pT) == pytest.approx((found["T"][7], found["dhdsteam_pT"][7]))


def test_each_composition_is_one_potential(table, states):
    """The residuals are those of the differences, although the table's own error is 1e-4."""

    def look_up(p, T):
        return table.state(p=p, T=T, **only(states, *VARIABLES), out_of_range="nan")

    residuals = consistency_residuals(look_up, states["p"], states["T"], states["T"])
    assert 0 < max(residuals.values()) < 1e-7


@pytest.mark.parametrize("variable", VARIABLES)
def test_slopes_are_those_of_the_tables_own_values(table, variable):
    low, high = table.variables[variable]
    inputs = {"p": 1.5e5, "T": np.array([[400.0], [1790.0]]), "far": 0.01, "steam": 0.02}
    values, step = np.linspace(low + 1e-3, high - 1e-3, 400), 1e-6
    behind, here, ahead = (
        table.state(**inputs | {variable: values + k * step}) for k in (-1, 0, 1)
    )
    for name in ("rho", "h", "e"):
        slope = getattr(here, f"d{name}d{variable}_pT")
        difference = (getattr(ahead, name) - getattr(behind, name)) / (2 * step)
        assert slope == pytest.approx(difference, rel=1e-6)
        assert np.abs(np.diff(slope, 2)).max() < 1e-4 * np.abs(slope).max()  # It has no kink.


def test_statuses_are_those_of_each_states_own_composition(table):
    dry, wet = {"far": 0.0, "steam": 0.01}, {"far": 0.03, "steam": 0.05}
    assert table.state(p=2e5, T=336.0, **dry).status == Status.OK
    edge = table.state(p=2e5, T=336.0, **wet, out_of_range="clamp")
    assert edge.status == Status.CLAMPED
    around = {"p": 2e5, "T": [edge.T - 0.3, edge.T], "out_of_range": "nan"}
    assert lutgen.load_engine(table.config).state(**around, **wet).status.tolist() == [7, 0]
    for pair in SINGLE_PHASE_PAIRS:
        inputs = only(vars(edge), *pair)
        beyond = {"T": -2.0, "h": -2e3, "e": -2e3, "s": -6.0, "rho": 0.012}
        inputs[pair[1]] += beyond[pair[1]]
        if pair in (("h", "s"), ("T", "s")):
            inputs[pair[0]] += beyond[pair[0]]
        assert table.state(**inputs, **wet, out_of_range="nan").status == Status.BELOW_DEW_POINT
    found = table.state(p=1e5, T=900.0, far=[-1e-3, 0.04, np.inf], steam=0.02, out_of_range="clamp")
    assert found.status.tolist() == [Status.CLAMPED, Status.CLAMPED, Status.INVALID_INPUT]
    assert found.far[:2].tolist() == [0, 0.03] and np.isnan(found.rho[2])
    with pytest.raises(lutlib.OutOfRangeError, match=r"steam runs from 0\.01 to 0\.05"):
        table.state(p=1e5, T=900.0, far=0.0, steam=0.0)
    with pytest.raises(lutlib.OutOfRangeError, match="T from 335 to 1800 K and far"):
        table.state(p=1e5, h=1e7, **dry)
    with pytest.raises(lutlib.OutOfRangeError, match="in one phase"):
        table.saturation(p=1e5, **wet)
    with pytest.raises(ValueError, match="needs a value of steam"):
        table.state(p=1e5, T=900.0, far=0.01)


def test_threads_out_and_a_fallback_take_variables(table):
    inputs = random_inputs(table, 40_000) | {"out_of_range": "nan"}
    state = table.state(**inputs, outputs=("rho", "far", "dhdfar_pT"))
    rho = state.rho.copy()
    pickle.loads(pickle.dumps(table)).state(**inputs, outputs="rho", threads=2, out=state)
    assert np.array_equal(state.rho, rho, equal_nan=True) and set(vars(state)) == {"rho", "status"}
    engine = lutgen.load_engine(table.config)
    hot = {"p": 1e5, "T": [900.0, 1950.0], "far": [0.01, 0.02], "steam": 0.03}
    assert table.state(**hot, fallback=engine).h[1] == engine.state(**hot).h[1]


@pytest.mark.parametrize(("far", "steam"), [(0.0, 0.01), (0.03, 0.05), (0.0213, 0.0477)])
def test_at_is_the_same_table_and_a_whole_one(table, tmp_path, far, steam):
    table.at(far=far, steam=steam).to_xarray().to_netcdf(tmp_path / "fixed.nc")
    fixed, inputs = lutlib.open_table(tmp_path / "fixed.nc"), random_inputs(table, 2000)
    inputs = {"p": inputs["p"], "T": np.append(inputs["T"][:1000], np.linspace(335, 345, 1000))}
    found = fixed.state(**inputs, out_of_range="nan")
    expected = table.state(**inputs, far=far, steam=steam, out_of_range="nan")
    assert not fixed.variables and fixed.at() is fixed
    assert (found.phase == expected.phase).all()  # Also where there is none.
    # Where its dew point is within `edge_slack` of its lowest T, a table says "out of range".
    assert (found.status == expected.status)[inputs["T"] > 335 * (1 + table._data.edge_slack)].all()
    for name in ("rho", "h", "s", "cp", "Z", "viscosity"):
        errors = error(name, found, expected, fixed.gas_constant)[expected.status == Status.OK]
        assert errors.max() < (1e-6 if name == "viscosity" else 1e-11), name
    measured = lutlib.error_report(fixed, lutgen.load_engine(fixed.config))
    assert measured.passed and measured.max_error["h"] <= 1.5 * fixed.report.max_error["h"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"far": 0.01}, "needs a value of steam"),
        ({"far": 0.01, "steam": 0.02, "water": 0}, "has only far and steam"),
        ({"far": 0.5, "steam": 0.02}, "far runs from 0 to 0.03"),
        ({"far": [0.01, 0.02], "steam": 0.02}, "one finite number for far"),
        ({"far": 0.01, "steam": 0.02, "p": 1e5}, "only variables"),
    ],
)
def test_at_refuses_what_is_no_composition(table, values, message):
    with pytest.raises(ValueError, match=message):
        table.at(**values)


def test_the_error_report_finds_an_engine_that_differs_at_one_end(table):
    config = table.config
    config["fluid"]["variables"]["far"]["heat_of_reaction"] *= 1.001
    report = lutlib.error_report(table, lutgen.load_engine(config))
    assert not report.passed and report.worst["h"]["far"] > 0.02
    assert "far = 0.0" in str(report) and lutlib.ErrorReport.from_dict(report.to_dict()) == report
