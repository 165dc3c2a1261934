"""The engine of a fluid with variables, against fixed compositions and against Cantera."""

import pickle

import cantera as ct
import numpy as np
import pytest
import xarray as xr
from support import SINGLE_PHASE_PAIRS, engine
from variable_fluids import AIR, FAR, WATER, only, varying, wet_exhaust

import lutgen
from lutlib import OutOfRangeError, Status

COMPOSITIONS = [(0.0, 0.0), (0.05, 0.0), (0.0, 0.1), (0.013, 0.037), (1e-9, 1e-7)]
NAMES = (
    "rho",
    "h",
    "s",
    "g",
    "Z",
    "cp",
    "c",
    "fundamental_derivative",
    "viscosity",
    "conductivity",
)


@pytest.mark.parametrize(
    "settings",
    [
        {"eos": "pr", "kij": {"N2": {"CO2": -0.02}}, "species": {"H2O": {"volume_shift": 3e-6}}},
        {"eos": "ideal", "dissociation": True},
        {"eos": "vdw"},
        {"eos": "rkb"},
        {"eos": "virial", "dissociation": "above-1200K"},
    ],
    ids=lambda settings: settings["eos"],
)
def test_each_state_is_that_of_its_own_fixed_composition(settings):
    far, water = np.transpose(COMPOSITIONS)[:, :, None]
    p, T = np.array([1e5, 4e6]), np.array([1900.0, 520.0])
    found = varying(**settings).state(p=p, T=T, far=far, water=water)
    for k, values in enumerate(COMPOSITIONS):
        fixed = engine(composition=wet_exhaust(*values), **settings)
        expected = fixed.state(p=p, T=T)
        for name in NAMES:
            assert getattr(found, name)[k] == pytest.approx(getattr(expected, name), rel=1e-9), name
        assert found.gas_constant[k] == pytest.approx(fixed.gas_constant, rel=1e-12)


def test_a_reference_equation_takes_variables_too():
    variables = {"h2": {"add": "H2", "measure": "mole-fraction", "max": 1}}
    found = varying("coolprop", {"CH4": 1}, variables).state(p=5e6, T=350.0, h2=[0.2, 0.7])
    for k, h2 in enumerate((0.2, 0.7)):
        expected = engine("coolprop", {"CH4": 1 - h2, "H2": h2}).state(p=5e6, T=350.0)
        assert (found.rho[k], found.s[k]) == pytest.approx((expected.rho, expected.s), rel=1e-10)


@pytest.mark.parametrize("pair", SINGLE_PHASE_PAIRS[1:], ids=",".join)
def test_every_pair_finds_the_state(pair):
    source = varying(variables={"far": FAR | {"heat_of_reaction": True}, "water": WATER})
    random = np.random.default_rng(0)
    ranges = {"p": (5e4, 5e6), "T": (500, 2400)} | source.variables
    states = vars(source.state(**{k: random.uniform(*ends, 200) for k, ends in ranges.items()}))
    found = source.state(**only(states, *pair, "far", "water"), outputs=("p", "T"))
    assert found.T == pytest.approx(states["T"], rel=1e-11)
    assert found.p == pytest.approx(states["p"], rel=1e-10)


@pytest.mark.parametrize("dissociation", [False, True])
def test_slopes_are_those_between_fixed_compositions(dissociation):
    state = varying(dissociation=dissociation).state(p=3e6, T=1900.0, far=0.02, water=0.03)
    for variable, step in (("far", np.array([1e-5, 0])), ("water", np.array([0, 1e-5]))):
        behind, ahead = (
            engine("pr", wet_exhaust(*((0.02, 0.03) + way * step)), dissociation=dissociation)
            for way in (-1, 1)
        )
        ends = [vars(each.state(p=3e6, T=1900.0)) for each in (behind, ahead)]
        for name in ("rho", "h", "e"):
            slope = (ends[1][name] - ends[0][name]) / 2e-5
            assert getattr(state, f"d{name}d{variable}_pT") == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize("dissociation", [False, True])
@pytest.mark.parametrize(
    ("fuel", "in_cantera", "far"),
    [("methane", "CH4", 0.032), ("kerosene", "Jet-A(g)", 0.036), ("hydrogen", "H2", 0.0138)],
)
def test_a_flame_temperature_is_canteras(fuel, in_cantera, far, dissociation):
    """The heat capacities are from other sources, and differ by up to 0.2 %: 2 K of the rise."""
    variable = {"add": fuel, "burn": True, "heat_of_reaction": True, "max": far}
    source = varying("ideal", variables={"far": variable}, dissociation=dissociation)
    air = source.state(p=2e6, T=750.0, far=0.0)
    flame = source.state(p=2e6, h=air.h / (1 + far), far=far)

    names = {in_cantera, "N2", "O2", "CO2", "H2O"}
    names |= {"CO", "H2", "OH", "H", "O", "NO"} if dissociation else set()
    species = [each for each in ct.Species.list_from_file("nasa_gas.yaml") if each.name in names]
    gas = ct.Solution(thermo="ideal-gas", species=species)
    gas.TPX = 750.0, 2e6, AIR
    mixture = ct.Quantity(gas, mass=1.0, constant="HP")
    gas.TPX = 298.15, 2e6, {in_cantera: 1}
    mixture += ct.Quantity(gas, mass=far, constant="HP")
    mixture.equilibrate("HP")
    assert 1800 < mixture.T < 2000
    assert flame.T == pytest.approx(mixture.T, abs=2.0)


def test_a_given_heating_value_is_what_burning_at_298_K_takes_away():
    variable = FAR | {"heat_of_reaction": "48 MJ/kg"}
    zero = {"p": 1e5, "T": 298.15}
    source = varying("ideal", variables={"far": variable}, reference_state=zero, phase="gas")
    h = source.state(**zero, far=np.array([0.0, 0.04])).h
    assert h * [1, 1.04] == pytest.approx([0, -0.04 * 48e6], rel=1e-5, abs=1e-6)


def test_at_gives_an_ordinary_engine_with_the_same_zero():
    variables = {"far": FAR | {"heat_of_reaction": True}}
    source = varying(variables=variables, reference_state={"p": 1e5, "T": 300, "s": 100})
    fixed = pickle.loads(pickle.dumps(source)).at(far=0.02)
    assert not fixed.variables and fixed.composition == pytest.approx(wet_exhaust(0.02, 0))
    found, expected = fixed.state(p=1e6, T=900.0), source.state(p=1e6, T=900.0, far=0.02)
    assert (found.h, found.s) == pytest.approx((expected.h, expected.s), rel=1e-12)


def test_a_state_is_flagged_at_its_own_composition():
    heavy = {"add": "propane", "measure": "mole-fraction", "max": 0.3}
    source = varying("pr", {"CH4": 1}, {"c3": heavy})
    for c3 in (0.1, 0.25):
        dew = engine("pr", {"CH4": 1 - c3, "C3H8": c3}).state(p=3e6, quality=1.0).T
        found = source.state(p=3e6, T=[dew - 0.02, dew + 0.02], c3=c3, out_of_range="nan")
        assert found.status.tolist() == [Status.INSIDE_PHASE_ENVELOPE, Status.OK]
    # Water's vapour pressure at 40 degC is 7,385 Pa: 0.0497 kg for each kg of this air at 1 bar.
    found = varying("ideal").state(p=1e5, T=313.15, far=0, water=[0.0495, 0.05], out_of_range="nan")
    assert found.status.tolist() == [Status.OK, Status.BELOW_DEW_POINT]


def test_variables_broadcast_and_keep_labels():
    far = xr.DataArray([0.0, 0.02], dims="stage", attrs={"units": "kg/kg"})
    T = xr.DataArray([600.0, 900.0, 1200.0], dims="time")
    state = varying().state(p=1e6, T=T, far=far, water=0.01)
    assert state.rho.dims == ("time", "stage") and state.dhdfar_pT.attrs["units"] == "J kg-1"
    with pytest.raises(ValueError, match="far has the units 'g/kg'"):
        varying().state(p=1e6, T=T, far=far.assign_attrs(units="g/kg"), water=0.01)


def test_bad_values_name_their_variable():
    source, given = varying(), {"p": 1e5, "T": 600.0, "water": 0.0}
    with pytest.raises(ValueError, match="needs a value of far"):
        source.state(**given)
    with pytest.raises(ValueError, match=r"'FAR' is no input.*did you mean 'far'"):
        source.state(**given, FAR=0.01)
    with pytest.raises(OutOfRangeError, match=r"far = 0\.06.*far runs from 0 to 0\.05"):
        source.state(**given, far=0.06)
    with pytest.raises(ValueError, match="this engine has no variables"):
        engine("pr", AIR).state(**given)
    clamped = source.state(**given, far=[0.06, np.nan], out_of_range="clamp")
    assert clamped.status.tolist() == [Status.CLAMPED, Status.INVALID_INPUT]
    assert clamped.far[0] == 0.05
    with pytest.raises(lutgen.ConfigError, match="knows only one composition"):
        varying("iapws95", {"water": 1})
