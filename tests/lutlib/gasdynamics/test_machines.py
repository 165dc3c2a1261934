"""Compression and expansion with losses, and any process at a composition that varies."""

import numpy as np
import pytest
import xarray as xr
from damage import VARIABLES_FIXTURE
from support import engine

import lutlib
from lutlib import gasdynamics


@pytest.mark.parametrize(
    ("eos", "T", "work", "tolerance"),
    [("ideal", 501.742, 550.72e3, 1e-4), ("coolprop", 502.974, 549.38e3, 2e-4)],
)
def test_orlovs_methane_compressor(eos, T, work, tolerance):
    """Orlov (2004), table 3.5. His real gas is another equation than CoolProp's."""
    methane = engine(eos, {"CH4": 1})
    outlet = gasdynamics.compress(methane, methane.state(p=0.2e6, T=283.15), 2e6, efficiency=0.8)
    assert (outlet.T, outlet.work) == pytest.approx((T, work), rel=tolerance)


def test_a_perfect_gas_follows_its_power_laws():
    argon = engine("ideal", {"Ar": 1})
    inlet, ratio = argon.state(p=1e6, T=900.0), np.array([1.0, 2.0, 5.0])
    for process, p, factor in (
        (gasdynamics.compress, 1e6 * ratio, 1 / 0.8),
        (gasdynamics.expand, 1e6 / ratio, 0.8),
    ):
        outlet = process(argon, inlet, p, 0.8)
        assert outlet.T == pytest.approx(900 * (1 + factor * ((p / 1e6) ** 0.4 - 1)), rel=1e-12)
        outlet = process(argon, inlet, p, 0.8, polytropic=True)
        assert outlet.T == pytest.approx(900 * (p / 1e6) ** (0.4 * factor), rel=1e-10)
        assert outlet.work == pytest.approx(inlet.cp * (outlet.T - 900), abs=1e-4)


def test_a_polytrope_is_the_limit_of_many_small_stages():
    """In dense CO2, Z rises by a third on the way."""
    co2 = engine("pr", {"CO2": 1})
    inlet = co2.state(p=8e6, T=320.0)

    def in_stages(count):
        state = inlet
        for p in np.geomspace(8e6, 20e6, count + 1)[1:]:
            state = gasdynamics.compress(co2, state, p, 0.7)
        return state.h - inlet.h

    limit = (8 * in_stages(8) - 6 * in_stages(4) + in_stages(2)) / 3  # By Richardson.
    assert gasdynamics.compress(co2, inlet, 20e6, 0.7, True).work == pytest.approx(limit, rel=1e-4)


def test_every_process_keeps_each_states_composition():
    table, far = lutlib.open_table(VARIABLES_FIXTURE), np.array([0.0, 0.025])
    processes = {
        "expand": lambda *at: gasdynamics.expand(*at, 1.1e5, 0.9, polytropic=True).T,
        "end": lambda *at: gasdynamics.isentropic_end_state(*at, 1.9e5).T,
        "rest": lambda *at: gasdynamics.stagnation_ratios(*at, 0.3).p,
        "area": lambda *at: gasdynamics.area_ratio(*at, 0.9),
        "angle": lambda *at: gasdynamics.prandtl_meyer_angle(*at, 1.1),
        "shock": lambda *at: gasdynamics.normal_shock(*at, 1.1).p,
    }
    for name, process in processes.items():
        found = process(table, table.state(p=1.4e5, T=1500.0, far=far, steam=0.02))
        for k, fixed in enumerate(table.at(far=each, steam=0.02) for each in far):
            assert found[k] == pytest.approx(process(fixed, fixed.state(p=1.4e5, T=1500.0))), name
    labelled = table.state(p=1.4e5, T=900.0, far=xr.DataArray(far, dims="can"), steam=0.02)
    assert gasdynamics.compress(table, labelled, 2e5, 0.9, polytropic=True).work.dims == ("can",)
    bare = table.state(p=1.4e5, T=900.0, far=0.0, steam=0.02, outputs=("p", "h", "s", "far"))
    with pytest.raises(ValueError, match="put steam among its `outputs`"):
        gasdynamics.compress(table, bare, 2e5)


@pytest.mark.parametrize(
    ("process", "p", "efficiency", "message"),
    [
        (gasdynamics.compress, 2e5, 80, r"for 80 %, give 0\.8"),
        (gasdynamics.expand, 5e4, 0, "above 0"),
        (gasdynamics.compress, 5e4, 0.8, "use expand"),
        (gasdynamics.expand, 2e5, 0.8, "use compress"),
    ],
)
def test_a_machine_refuses_what_it_cannot_do(process, p, efficiency, message):
    argon = engine("ideal", {"Ar": 1})
    with pytest.raises(ValueError, match=message):
        process(argon, argon.state(p=1e5, T=300.0), p, efficiency)
