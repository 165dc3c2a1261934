"""Tables with variables, against engines of fixed composition."""

import numpy as np
import pytest
from support import SINGLE_PHASE_PAIRS, build, engine, error
from variable_fluids import FAR, WATER, only, random_inputs, table_config, wet_exhaust

import lutgen
from lutlib import Phase, Status


def assert_within_report(table, fixed_engine, compositions=8, states=150):
    """`fixed_engine` makes an engine from the variables' values. Return how many were refused."""
    report, refused = table.report, 0
    assert report.passed and report.variables == tuple(table.variables)
    many = random_inputs(table, compositions, seed=2)
    for k in range(compositions):
        values = {name: many[name][k] for name in table.variables}
        source, inputs = fixed_engine(**values), only(random_inputs(table, states, k), "p", "T")
        expected = source.state(**inputs, out_of_range="nan")
        found = table.state(**inputs, **values, out_of_range="nan")
        held = found.status == Status.OK
        assert ((expected.status == Status.OK) & (expected.phase != Phase.TWO_PHASE))[held].all()
        refused += np.count_nonzero(~held)
        for pair in SINGLE_PHASE_PAIRS:
            found = table.state(**only(vars(expected), *pair), **values, out_of_range="nan")
            recorded = report.max_error_by_inputs.get(",".join(pair))
            for name in recorded or report.tolerance:
                errors = error(name, found, expected, source.gas_constant)[held]
                largest = np.nanmax(errors, initial=0)
                assert largest <= 1.5 * (recorded or report.max_error)[name] + 1e-13, (pair, name)
            assert np.count_nonzero(found.status[held]) <= 1, pair  # It may lie on the boundary.
    return refused


@pytest.mark.slow
def test_hydrogen_blend_is_right_from_natural_gas_to_hydrogen(shipped):
    table, gas = shipped("hydrogen-blend").table, engine("pr", preset="natural-gas").composition

    def blend(h2):
        return engine("pr", {name: x * (1 - h2) for name, x in gas.items()} | {"H2": h2})

    assert table.variables == {"h2": (0, 1)} and table.report.tolerance["s"] == 1e-5
    assert assert_within_report(table, blend, compositions=4, states=60) == 0
    for h2 in (0.0, 1e-12, 1 - 1e-12, 1.0):  # A species vanishes, and with it x ln x.
        found, expected = table.state(p=1e6, T=380.0, h2=h2), blend(h2).state(p=1e6, T=380.0)
        for name in "sg":
            assert error(name, found, expected, found.gas_constant) < table.report.max_error[name]


@pytest.mark.slow
def test_gas_turbine_is_right_from_dry_air_to_wet_exhaust(shipped):
    built = shipped("gas-turbine")
    table = built.table
    assert (table.report.tolerance["rho"], table.report.rough_transport_cells) == (1e-5, 0)
    assert assert_within_report(table, built.engine.at, compositions=12, states=500) > 100
    assert table.state(p=[5e4, 1e6, 5e6], T=250.0, far=0.0, water=0.0).status.max() == Status.OK
    oxygen = [built.engine.at(far=far, water=0).composition for far in table.variables["far"]]
    left = (oxygen[1]["O2"] / oxygen[1]["Ar"]) / (oxygen[0]["O2"] / oxygen[0]["Ar"])
    assert left == pytest.approx(0.1, abs=1e-3)  # 90 % of stoichiometric.


@pytest.mark.slow
def test_the_dew_line_is_followed_closely_and_never_passed(shipped):
    table, source = shipped("gas-turbine").table, shipped("gas-turbine").engine
    random = np.random.default_rng(0)
    inputs = {name: high * random.random(3000) ** 4 for name, (_, high) in table.variables.items()}
    inputs["p"] = np.exp(random.uniform(*np.log(table.limits["p"]), 3000))
    edge = table.state(**inputs, T=250.0, out_of_range="clamp")
    assert not source.state(**inputs, T=edge.T, outputs=()).status.any()
    colder = source.state(**inputs, T=edge.T - [[0.3], [2.0]], outputs=(), out_of_range="nan")
    mostly, always = colder.status[:, edge.T > 250] == Status.BELOW_DEW_POINT
    assert mostly.mean() > 0.9 and always.all()  # As docs/variables.md says.


@pytest.mark.slow
def test_dissociation_and_biquintic_cells_reach_tight_tolerances(tmp_path):
    settings = {"method": "biquintic", "tolerance": 1e-7, "derivative_tolerance": 1e-4}
    config = table_config({"far": FAR}, (1e5, 4e5), (1300, 2000), interpolation=settings)
    config["fluid"]["dissociation"] = True
    table = build(config, tmp_path / "table.nc")
    assert_within_report(table, lambda far: engine("pr", wet_exhaust(far, 0), dissociation=True), 4)


@pytest.mark.slow
def test_a_gas_ends_at_its_envelope_and_a_liquid_at_its_own(tmp_path):
    def blend(other, x):
        return engine("pr", {"CH4": 1 - x, other: x})

    for other, p, T in (("C3H8", (1e6, 4e6), (235, 320)), ("C2H6", (2e5, 2e6), (110, 130))):
        variables = {"x": {"add": other, "measure": "mole-fraction", "min": 0.02, "max": 0.2}}
        table = build(table_config(variables, p, T, {"CH4": 1}), tmp_path / "table.nc")
        assert assert_within_report(table, lambda x, other=other: blend(other, x), 3)
        quality = float(other == "C3H8")
        line, way = blend(other, 0.13).state(p=1.1 * p[0], quality=quality).T, 2 * quality - 1
        T = line + way * np.array([-0.01, 0.3])
        found = table.state(p=1.1 * p[0], T=T, x=0.13, out_of_range="nan")
        assert found.status.tolist() == [Status.INSIDE_PHASE_ENVELOPE, Status.OK]


def test_a_given_mesh_is_written_with_the_errors_that_it_has(tmp_path):
    config = table_config({"far": FAR}, (1e5, 4e5), (500, 2000))
    config["mesh"]["T"]["points"] = config["mesh"]["p"]["points"] = 5
    table = build(config, tmp_path / "table.nc")
    assert not table.report.passed and table.report.max_error["h"] > 1e-4


@pytest.mark.parametrize(
    ("change", "failure", "message"),
    [
        ({"inputs": "ph"}, lutgen.ConfigError, 'needs inputs = "pT"'),
        ({"T": {"min": 300, "max": 3000}}, lutgen.ConfigError, "outside the model's validity"),
        ({"T": {"min": 260, "max": 280}}, lutgen.ConfigError, "whole range lies below the water"),
        ({"max_nodes": 20}, lutgen.ToleranceError, "max_nodes = 20"),
    ],
)
def test_what_cannot_be_built_says_why(tmp_path, change, failure, message):
    config = table_config({"water": WATER | {"min": 0.05}}, (1e5, 2e5), (400, 2000))
    config["mesh"] |= change
    with pytest.raises(failure, match=message):
        build(config, tmp_path / "table.nc")
    assert not list(tmp_path.iterdir())
