"""Saturation has equal fugacities, and agrees with other libraries."""

import numpy as np
import pytest
import thermo
from CoolProp.CoolProp import PropsSI
from support import engine

from lutlib import OutOfRangeError, Phase


@pytest.mark.parametrize("eos", ["vdw", "rk", "srk", "pr", "rkb", "lk", "coolprop"])
@pytest.mark.parametrize("name", ["propane", "water", "N2"])
def test_saturation_has_equal_fugacity_from_the_triple_point_up(eos, name):
    source = engine(eos, {name: 1})
    Tc = source.critical.T
    lowest = 0.3 * Tc * (1 + 1e-6) if eos == "lk" else PropsSI("Ttriple", name)
    T = np.append(np.linspace(lowest, 0.99 * Tc, 12), Tc * (1 - np.geomspace(5e-3, 1e-4, 6)))
    both = source.saturation(T=T)
    assert both.liquid.fugacity_coefficient == pytest.approx(
        both.vapor.fugacity_coefficient, rel=1e-9
    )
    assert (both.liquid.rho > 1.001 * both.vapor.rho).all() and (np.diff(both.p) > 0).all()
    assert source.saturation(p=both.p).T == pytest.approx(T, rel=1e-10)
    with pytest.raises(OutOfRangeError):
        source.saturation(T=1.001 * Tc)


def test_saturation_agrees_with_thermo_and_coolprop():
    oracle = thermo.PR(Tc=369.89, Pc=4.25117e6, omega=0.1521, T=300, P=1e5)
    T = np.array([100.0, 250.0, 369.0])
    assert engine("pr", {"propane": 1}).saturation(T=T).p == pytest.approx(
        [oracle.Psat(t, polish=True) for t in T], rel=1e-8
    )
    assert engine("coolprop", {"propane": 1}).saturation(T=T).vapor.rho == pytest.approx(
        PropsSI("D", "T", T, "Q", 1, "Propane"), rel=1e-8
    )


@pytest.mark.parametrize(("eos", "fluid"), [("pr", "CO2"), ("lk", "CH4"), ("iapws95", "Water")])
def test_the_phase_changes_at_the_vapor_pressure_itself(eos, fluid):
    source = engine(eos, {fluid: 1})
    T = source.critical.T * (1 - np.geomspace(1e-5 if eos != "lk" else 0.04, 0.25, 12))[:, None]
    offsets = np.geomspace(1e-12, 1e-3, 10)
    p = source.state(T=T, quality=0.5, outputs="p").p * (1 + np.append(-offsets, offsets))
    phase = source.state(p=p, T=T, outputs="phase").phase
    assert (phase[:, :10] == Phase.GAS).all() and (phase[:, 10:] == Phase.LIQUID).all()
