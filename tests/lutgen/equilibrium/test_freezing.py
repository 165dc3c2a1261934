"""Where a fluid ends: the melting line, the sublimation line, and what lies just short of them."""

import numpy as np
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI
from support import SINGLE_PHASE_PAIRS, engine

from lutlib import OutOfRangeError, Phase, Status

MODELS = ["coolprop", "pr", "vdw", "lk"]


def status(source, **inputs):
    return source.state(**inputs, out_of_range="nan").status


def pairs_for(eos):
    """A search that ends on the line is slow. The last four pairs take the same ones as others."""
    return SINGLE_PHASE_PAIRS if eos == "coolprop" else SINGLE_PHASE_PAIRS[:-4]


@pytest.mark.slow
@pytest.mark.parametrize("eos", MODELS)
def test_compressed_nitrogen_is_solid_unless_a_liquid_is_imposed(eos):
    """It melts at 66.39 K at 15 MPa."""
    source, liquid = engine(eos, {"N2": 1}), engine(eos, {"N2": 1}, phase="liquid")
    assert status(source, p=15e6, T=[30.0, 64.0, 66.3, 66.4]).tolist() == [9, 9, 9, 0]
    with pytest.raises(OutOfRangeError, match="would be solid"):
        source.state(p=15e6, T=64.0)
    supercooled = liquid.state(p=15e6, T=64.0)
    assert (supercooled.status, supercooled.phase) == (Status.OK, Phase.LIQUID)
    for pair in pairs_for(eos):
        inputs = {name: getattr(supercooled, name) for name in pair}
        assert status(source, **inputs) == Status.SOLID, pair
        assert source.state(**inputs, out_of_range="clamp").status == Status.CLAMPED, pair
    assert 66.3 < source.state(p=15e6, T=64.0, out_of_range="clamp").T < 66.4


# Deuterium's line is moved to meet its triple point; water's ice VI follows IAPWS.
@pytest.mark.parametrize(
    "fluid",
    ["Argon", "CO2", "Ethylene", "HeavyWater", "Methane", "Oxygen", "ParaHydrogen", "Propylene"],
)
def test_the_melting_line_is_coolprops(fluid):
    source, state = engine("coolprop", {fluid: 1}), CoolProp.AbstractState("HEOS", fluid)
    p = np.geomspace(1e6, 0.999 * state.pmax(), 25)
    T = np.array([state.melting_line(CoolProp.iT, CoolProp.iP, each) for each in p])
    assert (source.state(p=p, T=T, outputs="rho").status == Status.OK).all()
    assert (status(source, p=p, T=T - 0.05) == Status.SOLID).all()


def test_water_melts_as_iapws_says():
    """IAPWS R14-08(2011), table 3: ice Ih, III, V and VI."""
    source = engine("iapws95")
    p, T = np.array([138.268e6, 268.685e6, 479.640e6, 632.4e6]), np.array([260, 254, 265, 273.31])
    assert source.state(p=p, T=T).rho == pytest.approx(PropsSI("D", "P|liquid", p, "T", T, "Water"))
    assert (status(source, p=p, T=T - 0.05) == Status.SOLID).all()


@pytest.mark.parametrize(
    ("fluid", "p", "T"),
    [("CO2", 101325.0, 194.686), ("Water", 8.94735, 230.0)],  # Span and Wagner; IAPWS R14-08.
)
def test_the_sublimation_line_is_the_published_one(fluid, p, T):
    source = engine("coolprop", {fluid: 1})
    assert status(source, p=p, T=[T - 0.2, T + 0.2]).tolist() == [Status.SOLID, Status.OK]


@pytest.mark.parametrize("eos", ["coolprop", "pr", "lk"])
def test_vapour_below_the_triple_point_answers_every_pair(eos):
    source = engine(eos, {"CO2": 1})
    assert source.state(p=1e5, T=200.0).rho == pytest.approx(
        2.698, rel=2e-4 if eos == "coolprop" else 3e-3
    )
    # The last states are a liquid and two phases, which the same searches must still find.
    cold = source.state(p=[1.0, 600.0, 1e5, 3e5, 1e6], T=[130.0, 150.0, 200.0, 212.0, 217.0])
    for state in (cold, source.state(T=217.0, quality=[0.01, 0.9])):
        for pair in pairs_for(eos)[1:]:
            found = source.state(**{name: getattr(state, name) for name in pair})
            assert found.T == pytest.approx(state.T, rel=1e-9), pair


@pytest.mark.parametrize("eos", ["iapws95", "iapws-if97"])
def test_water_from_zero_celsius(eos):
    source = engine(eos)
    liquid = source.state(p=[611.3, 700.0, 101325.0], T=273.15)
    assert (liquid.status == Status.OK).all()
    assert liquid.rho == pytest.approx([999.79, 999.79, 999.84], abs=0.005)
    assert source.saturation(T=273.15).p == pytest.approx(611.21, abs=0.005)
    assert status(source, p=101325.0, T=273.1) >= Status.OUT_OF_RANGE


def test_what_is_not_known_to_be_solid_is_out_of_range():
    assert status(engine("coolprop", {"helium": 1}), p=1e5, T=2.0) == Status.OUT_OF_RANGE
    assert status(engine("coolprop", {"R114": 1}), p=1e6, T=260.0) == Status.OUT_OF_RANGE
    other_triple_point = engine("pr", {"N2": 1}, species={"N2": {"T_triple": 50}})
    assert status(other_triple_point, p=15e6, T=[45.0, 64.0]).tolist() == [3, 0]
