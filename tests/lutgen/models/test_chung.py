"""Estimated viscosity and conductivity against CoolProp's."""

import numpy as np
import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from support import engine


@pytest.mark.parametrize("eos", ["srk", "pr", "lk"])
def test_transport_of_air_is_within_five_per_cent_of_coolprop(eos):
    p, T = (a.ravel() for a in np.meshgrid([5e4, 1e6, 5e6], np.linspace(200, 1770, 20)))
    state = engine(eos, preset="dry-air").state(p=p, T=T)
    assert state.viscosity == pytest.approx(PropsSI("V", "P", p, "T", T, "Air"), rel=0.05)
    assert state.conductivity == pytest.approx(PropsSI("L", "P", p, "T", T, "Air"), rel=0.05)


def test_dense_transport_of_propane():
    state = engine("lk", {"propane": 1}).state(p=1e7, T=320.0)
    assert (state.viscosity, state.conductivity) == pytest.approx(
        [PropsSI(k, "P", 1e7, "T", 320, "Propane") for k in "VL"], rel=0.1
    )


def test_humid_air_has_no_pole_in_its_humidity():
    """Chung's own density terms have one near 0.04 kg/kg."""
    water = {"add": "water", "max": 0.1}
    humidity, p, T = np.linspace(0, 0.1, 401), 4e6, 600.0
    source = engine("pr", preset="dry-air", variables={"w": water})
    viscosity = source.state(p=p, T=T, w=humidity, outputs="viscosity").viscosity
    assert np.abs(np.diff(viscosity, 2)).max() < 1e-5 * viscosity.min()
    expected = HAPropsSI("M", "P", p, "T", T, "W", humidity[::40])
    assert viscosity[::40] == pytest.approx(expected, rel=0.05)
