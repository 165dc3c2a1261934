"""Units are read rightly or refused, in strings and on labelled arrays."""

import dask.array
import numpy as np
import pytest
import xarray as xr
from scipy import constants
from support import AIR, engine

from lutgen.config.units import to_si
from lutlib import gasdynamics
from lutlib.quantities.properties import INPUT_PAIRS

BTU_PER_LB = constants.Btu / constants.lb


@pytest.fixture(scope="module")
def air():
    return engine("ideal", AIR)


def labelled(values, units):
    return xr.DataArray(values, dims="x", attrs={"units": units})


@pytest.mark.parametrize(
    ("kind", "si", "units"),
    [
        ("T", 400, "deg K|degK|degrees Kelvin|°K|° K|deg. K|degree_K|Kelvin|k|\u212a|[K]"),
        ("T", 673.15, "deg C|degrees C|Deg C|degree_Celsius|degrees_celsius|oC|ºC|˚C|℃|Grad C"),
        ("T", 859.67 / 1.8, "deg F|degrees F|degrees Fahrenheit|DEGF|° F|℉|F"),
        ("T", 400 / 1.8, "°R|R|degR|deg R|Rankine|degrees Rankine|°Ra"),
        ("T", 0.4, "mK|millikelvin"),
        ("p", 400, "Pa|pascals|Pascal|N/m2|N m-2|N m**-2|kg m-1 s-2|Pa(a)"),
        ("p", 4e4, "hPa|mbar|mb|millibars|mbara"),
        ("p", 4e8, "MPa|MPA|megapascal|N/mm²|MPa abs"),
        ("p", 400 * constants.psi, "psi|PSIA|lbf/in^2|lbf per square inch"),
        ("p", 400 * constants.psi / 144, "psf|lbf/ft2"),
        ("p", 400 * constants.g * 1e4, "at|ata|kgf/cm2"),
        ("p", 400 * constants.torr, "Torr"),
        ("rho", 400, "kg/m3|kg m-3|kg.m-3|kgm-3|kg·m⁻³|kg m^{-3}|KG/M3|g/L|kg per cubic metre"),
        ("rho", 400 * constants.lb / constants.foot**3, "lbm/ft3|lb/ft³|lbm/cu ft|LBM/FT^3"),
        ("h", 400, "J/kg|J kg-1|Jkg-1|m2 s-2|m**2 s**-2|joules per kilogram|J kg^(-1)"),
        ("h", 400 * BTU_PER_LB, "Btu/lb|BTU/lbm|btu/lb"),
        ("s", 4e5, "kJ/kg K|kJ/kgK|kJ/kg-K|kJ/(kg.K)|kJ/kg/°C|kJ/kg°C|kJ/(kg deg C)|kJkg-1K-1"),
        ("s", 400 * BTU_PER_LB * 1.8, "Btu/lb/R|Btu/(lbm·°R)|Btu/lb-F|BTU/lbR|Btu/lb degF"),
        ("molar_mass", 0.4, "g/mol|kg/kmol|lb/lbmol|lbm/lb-mol"),
        ("fraction", 4, "%|percent"),
        ("fraction", 0.4, "g/kg|‰"),
        ("fraction", 400 / 7000, "gr/lb"),
        ("conductivity", 400, "W/mK|W/m/K|W/(m K)"),
        ("viscosity", 0.4, "mPa s|mPa.s|cP"),
        ("expansivity", 400, "K-1|degC^-1"),
    ],
)
def test_units_as_people_write_them(kind, si, units):
    for unit in units.split("|"):
        assert to_si(f"400 {unit}", kind) == pytest.approx(si, rel=1e-12), unit


@pytest.mark.parametrize(
    ("kind", "cause", "units"),
    [
        ("T", "no temperature scale", "deg|°|degrees|K deg"),
        ("T", "difference", "delta_degC|delta_degF"),
        ("T", "unknown unit", "rad K|pi K|turn K|dK|dC|MK|mdegC|K count|dB K"),
        ("T", "not a unit of temperature", "% K|degC m/m|degC K/K|ppm K"),
        ("p", "unknown unit", "pi bar|sr Pa|Mpsi|ppa|Pbar|bar-"),
        ("p", "not a unit of pressure", "% bar|kg/cm2|k Pa"),
        ("p", "gauge", "mbarg|kPa g|kgf/cm2g|atü"),
        ("rho", "unknown unit", "kg/nm3|kg/Nm3|kg/Sm3|g/ML|ton/m3"),
        ("h", "milli and mega", "mJ/kg|mj/kg"),
        ("h", "unknown unit", "MBtu/lb"),
        ("fraction", "unknown unit", "rad|pi|turn|dB|alpha"),
    ],
)
def test_what_pint_would_misread_is_refused(kind, cause, units):
    for unit in units.split("|"):
        with pytest.raises(ValueError, match=cause):
            to_si(f"400 {unit}", kind)


@pytest.mark.parametrize(
    ("name", "units", "advice"),
    [
        ("T", "degC", r"'degC'.* take T \+ 273.15,.* 'K'"),
        ("T", b"degrees_F", r"take T \* 0.5555555556 \+ 255.3722222,"),
        ("p", "hPa", r"take p \* 100,"),
        ("p", "psig", "gauge"),
        ("p", "K", "not a unit of pressure"),
        ("p", "blorps", "unknown unit 'blorps'"),
    ],
)
def test_an_array_in_another_unit_is_refused_at_once(air, name, units, advice):
    given = labelled([300.0], units)
    for array in (given, given.chunk(), given.variable, given[0]):
        with pytest.raises(ValueError, match=advice):
            air.state(**{"p": 1e5, "T": 300.0, name: array})


def test_arrays_in_si_units_and_our_own_outputs_are_taken(air):
    expected = 1e5 * air.molar_mass / (constants.R * 300)
    for p_units, T_units in (("Pa", "K"), ("N m-2", "kelvin"), ("pascals", "degK"), ("", None)):
        state = air.state(p=labelled([1e5], p_units), T=labelled([300.0], T_units))
        assert state.rho.item() == pytest.approx(expected)
    for pair in (pair for pair in INPUT_PAIRS if "quality" not in pair):
        again = air.state(**{name: getattr(state, name) for name in pair})
        assert again.T.item() == pytest.approx(300)
    assert air.state(rho=1 / state.v, T=state.T).p.item() == pytest.approx(1e5)


def test_saturation_and_gas_dynamics_check_units_too(air):
    state = air.state(p=labelled([1e5], "Pa"), T=300.0)
    for call in (
        lambda: engine("pr", {"CO2": 1}).saturation(T=labelled([250.0], "degC")),
        lambda: gasdynamics.isentropic_end_state(air, state, labelled([2.0], "bar")),
        lambda: gasdynamics.choked_mass_flow(air, state, labelled([2.0], "cm2")),
        lambda: gasdynamics.normal_shock(air, state, labelled([2.0], "m/s")),
    ):
        with pytest.raises(ValueError, match="must be in SI units"):
            call()
    # For gamma = 1.4, the pressure at Mach 1 is 0.5283 of that at rest.
    for mach in (labelled([1.0], "1"), state.c / state.c.item()):
        ratio = gasdynamics.stagnation_ratios(air, state, mach).p.item()
        assert 1 / ratio == pytest.approx(0.5283, rel=1e-3)


@pytest.mark.parametrize("make", [list, tuple, np.array, lambda p: dask.array.from_array(p, 1)])
def test_a_plain_array_beside_a_lazy_dataarray(air, make):
    p, T = [1e5, 2e5, 3e5], np.array([[300.0, 400.0, 500.0], [600.0, 700.0, 800.0]])
    lazy = xr.DataArray(T, dims=("y", "x")).chunk(2)
    rho = air.state(p=make(p), T=lazy, outputs="rho").rho
    assert rho.chunks and rho.dims == ("y", "x")
    assert rho.values == pytest.approx(p / T * air.molar_mass / constants.R)
    with pytest.raises(ValueError, match=r"p of shape \(2,\) does not broadcast"):
        air.state(p=make(p[:2]), T=lazy)
