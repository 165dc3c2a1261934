"""Status 0 promises a sound viscosity and conductivity."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import engine

from lutlib import Status


def test_where_coolprop_has_no_viscosity_an_estimate_says_so():
    source = engine("coolprop", {"R141b": 1})
    with pytest.raises(ValueError):
        PropsSI("V", "P", 1.2e5, "T", 330, "R141b")
    state = source.state(p=1.2e5, T=[330.0, 375.0])
    assert state.status.tolist() == [Status.REDUCED_ACCURACY, Status.OK]
    warm = PropsSI("V", "P", 1.2e5, "T", 375, "R141b")
    assert state.viscosity[1] == pytest.approx(warm)
    assert state.viscosity[0] == pytest.approx(warm * 330 / 375, rel=0.2)  # A thin gas's trend.
    assert source.state(p=1.2e5, T=330.0, outputs=("rho", "cp")).status == Status.OK


def test_liquid_methanol_is_estimated_with_a_status_and_its_vapour_is_right():
    state = engine("pr", {"methanol": 1}).state(p=101325.0, T=[300.0, 400.0])
    assert state.status.tolist() == [Status.REDUCED_ACCURACY, Status.OK]
    assert 5.29e-4 / 3 < state.viscosity[0] < 5.29e-4 * 3
    assert state.viscosity[1] == pytest.approx(
        PropsSI("V", "P", 101325, "T", 400, "Methanol"), rel=0.05
    )


@pytest.mark.parametrize("name", ["R32", "R22", "H2S", "ethanol", "acetone", "ammonia", "water"])
def test_estimates_of_polar_fluids_have_no_pole_under_status_0(name):
    source = engine("pr", {name: 1})
    Tc, pc, _ = source.critical
    p, T = np.meshgrid(np.geomspace(1e-3, 8, 40) * pc, np.linspace(0.6, 1.3, 20) * Tc)
    state = source.state(p=p, T=T)
    assert (state.viscosity > 0).all() and (state.conductivity > 0).all()
    true = engine("coolprop", {name: 1}).state(p=p, T=T, out_of_range="nan")
    compared = (state.status == 0) & (true.status == 0) & (state.phase == true.phase)
    assert compared.sum() > 100
    for key in ("viscosity", "conductivity"):
        ratio = (getattr(state, key) / getattr(true, key))[compared]
        assert ratio.min() > 0.2 and ratio.max() < 5, key
