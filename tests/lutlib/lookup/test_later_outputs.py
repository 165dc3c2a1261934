"""The Prandtl number, both diffusivities and the void fraction, against outside values."""

import json
from dataclasses import replace

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from damage import DATA, ENVELOPE_FIXTURE, FIXTURE
from support import box_states, engine

import lutgen
import lutlib
from lutlib import Phase, Status
from lutlib.fileformat.tabledata import CellFlag
from lutlib.quantities.properties import LATER_OUTPUTS, PROPERTIES

RATIOS = LATER_OUTPUTS[:3]


def test_the_ratios_are_coolprops_within_the_recorded_errors(shipped):
    sco2 = shipped("sco2")
    p, T = box_states(sco2.table, 200)
    prandtl, viscosity, conductivity, rho, cp = PropsSI(
        ["Prandtl", "V", "L", "D", "C"], "P", p, "T", T, "CO2"
    ).T
    true = dict(zip(RATIOS, (prandtl, viscosity / rho, conductivity / (rho * cp)), strict=True))
    for name, expected in true.items():  # One at a time: each must ask for its own parts.
        assert vars(sco2.engine.state(p=p, T=T, outputs=name))[name] == pytest.approx(expected)
        found = sco2.table.state(p=p, T=T, outputs=name)
        errors = np.abs(getattr(found, name) / expected - 1)[found.status == Status.OK]
        assert errors.max() <= sco2.table.report.max_error[name] < 2e-3


@pytest.mark.parametrize("path", sorted(DATA.glob("*.nc")), ids=lambda path: path.stem)
def test_older_files_give_the_ratios_of_their_own_values(path):
    table = lutlib.open_table(path)
    variables = {name: high for name, (_, high) in table.variables.items()}
    p, T = box_states(table, 100)
    state = table.state(p=p, T=T, **variables, out_of_range="nan")
    expected = {
        "prandtl": state.viscosity * state.cp / state.conductivity,
        "kinematic_viscosity": state.viscosity / state.rho,
        "thermal_diffusivity": state.conductivity / (state.rho * state.cp),
    }
    k, axes = np.nanargmax(state.viscosity), {n: vars(state)[n] for n in table._data.axes}
    for name, values in expected.items():
        alone = table.state(**axes, **variables, outputs=name, out_of_range="nan")
        assert getattr(alone, name) == pytest.approx(values, rel=1e-7, abs=0, nan_ok=True)
        one = table.state(**{n: float(x[k]) for n, x in axes.items()}, **variables, outputs=(name,))
        assert getattr(one, name) == pytest.approx(values[k], rel=1e-6, abs=0)
    single = state.phase != Phase.TWO_PHASE
    assert np.array_equal(state.void_fraction[single], state.quality[single], equal_nan=True)


def test_the_ratios_share_the_status_and_the_absence_of_transport():
    data = lutlib.open_table(FIXTURE)._data
    rough = lutlib.Table(replace(data, cell_flags=data.cell_flags | CellFlag.ROUGH_TRANSPORT))
    bare, polar = lutlib.Table(replace(data, surface_mask=4)), engine("pr", {"methanol": 1})
    for name in LATER_OUTPUTS:
        for source, p in ((rough, 2e6), (rough, [2e6]), (polar, 2e6)):
            status = source.state(p=p, T=300.0, outputs=(name,)).status
            assert status == (Status.REDUCED_ACCURACY if name in RATIOS else Status.OK), name
        assert (name in bare.outputs) == (name not in RATIOS)
    with pytest.raises(ValueError, match="no prandtl data"):
        bare.state(p=2e6, T=300.0, outputs=("prandtl",))


@pytest.mark.parametrize("fluid", ["CO2", "R410A"])
def test_the_void_fraction_follows_from_coolprops_saturated_densities(fluid):
    p, quality = np.linspace(1.6e6, 3.4e6, 7), np.array([0, 1e-13, 1e-4, 0.1, 0.5, 0.99, 1])
    liquid, vapor = (PropsSI("D", "P", p, "Q", side, fluid) for side in (0, 1))
    expected = quality / vapor / (quality / vapor + (1 - quality) / liquid)
    found = engine("coolprop", {fluid: 1}).state(p=p, quality=quality)
    assert found.void_fraction == pytest.approx(expected, abs=1e-7)
    assert np.isnan(found.prandtl[1:-1]).all()
    if fluid == "CO2":
        table = lutlib.open_table(FIXTURE)
        assert table.state(p=p, quality=quality).void_fraction == pytest.approx(expected, abs=1e-3)
        assert np.isnan(engine("pr", {fluid: 1}).state(p=1e7, T=400.0).void_fraction)


def test_a_mixtures_void_fraction_has_the_densities_of_its_own_phases():
    oracle = CoolProp.AbstractState("HEOS", "Methane&Propane")
    oracle.set_mole_fractions([0.3, 0.7])
    oracle.update(CoolProp.PQ_INPUTS, 2e6, 0.2)  # That is a share of the moles.
    expected = 0.2 * oracle.rhomolar() / oracle.saturated_vapor_keyed_output(CoolProp.iDmolar)
    source = engine("coolprop", {"methane": 0.3, "propane": 0.7})
    found = source.state(pressure=2e6, v=1 / oracle.rhomass())
    assert found.void_fraction == pytest.approx(expected, abs=1e-6)
    split = source.compositions(pressure=2e6, v=found.v)
    assert list(split.vapor.values()) == pytest.approx(oracle.mole_fractions_vapor(), abs=1e-6)


def test_a_table_has_its_engines_void_fraction_in_the_envelope(small_mixture):
    table, random = small_mixture.table, np.random.default_rng(0)
    wet = small_mixture.engine.state(
        p=random.uniform(1e5, 1e6, 100), quality=10 ** random.uniform(-7, 0, 100)
    )
    errors = np.abs(table.state(p=wet.p, h=wet.h).void_fraction - wet.void_fraction)
    assert errors.max() < 1.5 * table.report.max_error["void_fraction"] < 1e-5


def test_an_older_file_has_it_in_the_band_and_in_the_lobe():
    table = lutlib.open_table(ENVELOPE_FIXTURE)
    inputs = {"p": 6.5e6, "T": np.linspace(240.1, 298, 80)}
    found, expected = table.state(**inputs), lutgen.load_engine(table.config).state(**inputs)
    assert np.count_nonzero(np.diff(expected.phase == Phase.TWO_PHASE)) == 3
    assert found.void_fraction == pytest.approx(expected.void_fraction, abs=1e-3)


def test_their_errors_are_stored_where_the_first_release_does_not_look(shipped):
    table = shipped("air").table
    dataset = table.to_xarray()
    stored = json.loads(dataset.attrs["error_report"])
    later = stored.pop("later_outputs")
    del stored["details"]  # It passes over that key too.
    assert not any(name in json.dumps(stored) for name in LATER_OUTPUTS)
    assert set(table.report.max_error) == set(PROPERTIES) - {"phase"}
    assert dataset.max_error_prandtl == table.report.max_error["prandtl"] > 0
    later["max_error"]["of_a_newer_release"] = 1.0
    assert lutlib.ErrorReport.from_dict(stored | {"later_outputs": later}) == table.report
