import cantera
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad
from support import AIR, R, engine

from lutgen.fluids.species import _built_in
from lutlib import OutOfRangeError

NASA = {s.name: s for s in cantera.Species.list_from_file("nasa_gas.yaml")}
IN_COOLPROP = [name for name in _built_in() if name not in ("NO", "NO2")]


@pytest.mark.parametrize(
    "name", ["N2", "O2", "CO", "CO2", "H2O", "SO2", "NO", "NO2", "Ar", "Ne", "H2"]
)
def test_poly13_agrees_with_nasa(name):
    gas, T = engine("ideal", {name: 1}, heat_capacity="poly13"), np.linspace(300, 2000, 18)
    expected = [NASA[name].thermo.cp(t) / 1000 for t in T]
    assert gas.state(p=1e5, T=T).cp * gas.molar_mass == pytest.approx(expected, rel=0.012)


@pytest.mark.parametrize("name", IN_COOLPROP)
def test_built_in_species_agree_with_their_reference_equations(name):
    own, reference = engine("pr", {name: 1}), engine("coolprop", {name: 1})
    (fluid,) = reference.composition
    assert own.critical[:2] == pytest.approx(
        (PropsSI("Tcrit", fluid), PropsSI("pcrit", fluid)), rel=2e-5
    )
    assert own.molar_mass == pytest.approx(PropsSI("M", fluid), rel=1e-4)
    T = np.linspace(PropsSI("Ttriple", fluid) * 1.01, min(PropsSI("Tmax", fluid), 500), 12)
    expected = PropsSI("Cp0mass", "T", T, "Dmass", 1e-12, fluid)
    # Orlov fitted older data than these equations did; they differ most for H2 and SO2.
    found = engine("ideal", {name: 1}).state(p=1.0, T=T).cp
    assert found == pytest.approx(expected, rel={"H2": 8e-3, "SO2": 3e-3}.get(name, 1.5e-3))


@pytest.mark.parametrize(("preset", "mass", "h298", "s298"), [
    ("dry-air", 0.02896431986, 8649.0411, 198.721001),
    ("atmospheric-nitrogen", 0.02815922054, 8640.8291, 191.637836),
])  # fmt: skip
def test_mixtures_match_orlovs_table_with_mixing_entropy(preset, mass, h298, s298):
    gas = engine("ideal", preset=preset)
    state = gas.state(p=101325, T=298.15)
    assert gas.molar_mass == pytest.approx(mass, rel=1e-9)
    assert (state.h * mass, state.s * mass) == pytest.approx(
        (h298, s298), rel=1e-5
    )  # inputs of four digits


@pytest.mark.parametrize("name", ["N2", "O2", "CH4", "C2H6", "CO2"])
def test_poly5_is_smooth_and_integrates_in_closed_form(name):
    gas = engine("ideal", {name: 1}, heat_capacity="poly5")
    cp = gas.state(p=1e5, T=np.linspace(250, 1400, 23001)).cp
    assert np.abs(np.diff(cp, 2) / cp[1:-1]).max() < 1e-5  # Unblended, the pieces jump by 1e-3.
    ends = gas.state(p=1e5, T=[250.0, 1400.0])
    rise = quad(
        lambda T: gas.state(p=1e5, T=T, outputs="cp").cp / T,
        250,
        1400,
        points=[291, 309, 970, 1030],
    )[0]
    assert np.diff(ends.s)[0] == pytest.approx(rise, rel=1e-9)


def test_poly5_keeps_the_published_polynomial_away_from_its_breaks():
    gas = engine("ideal", {"N2": 1}, heat_capacity="poly5")
    assert gas.state(p=1e5, T=500.0).cp / gas.gas_constant == pytest.approx(
        np.polyval([0.1154, -1.554, 3.208, -1.562, 3.725], 0.5), rel=1e-12
    )


def test_cold_air_needs_poly5_rather_than_poly13():
    assert engine("pr", AIR, heat_capacity="poly5").state(p=1e5, T=120.0).cp == pytest.approx(
        PropsSI("C", "P", 1e5, "T", 120, "Air"), rel=0.01
    )
    with pytest.raises(OutOfRangeError, match="200 to 2500 K"):
        engine("pr", AIR, heat_capacity="poly13").state(p=1e5, T=120.0)


def test_constant_cp_gives_the_perfect_gas():
    gas = engine("ideal", {"X": 1}, species={"X": {"molar_mass": 0.02, "cp_over_R": 3.5}})
    state = gas.state(p=2e5, T=400.0)
    assert (state.h, state.rho) == pytest.approx((3.5 * R / 0.02 * 400, 2e5 * 0.02 / (R * 400)))
    assert (
        state.gamma_pv,
        state.gamma_Tv,
        state.gamma_pT,
        state.fundamental_derivative,
    ) == pytest.approx((1.4, 1.4, 1.4, 1.2))
    with pytest.raises(ValueError, match="no viscosity data"):
        gas.state(p=2e5, T=400.0, outputs=("viscosity",))


@pytest.mark.parametrize(
    ("eos", "T", "work", "rel"),
    [("ideal", 501.742, 550.72e3, 2e-5), ("coolprop", 502.974, 549.38e3, 3e-4)],
)
def test_methane_compressor_of_orlov(eos, T, work, rel):
    """His real gas is GSSSD 195-01, another reference equation than CoolProp's."""
    methane = engine(eos, {"methane": 1})
    inlet = methane.state(p=0.2e6, T=283.15)
    rise = (methane.state(p=2e6, s=inlet.s).h - inlet.h) / 0.8
    assert (methane.state(p=2e6, h=inlet.h + rise).T, rise) == pytest.approx((T, work), rel=rel)


@pytest.mark.parametrize(
    ("file", "key", "p0"), [("gri30.yaml", "nasa7", 101325), ("airNASA9.yaml", "nasa9", 1e5)]
)
def test_nasa_coefficients_agree_with_cantera(file, key, p0):
    thermo = next(s for s in cantera.Species.list_from_file(file) if s.name == "NO").thermo
    bounds = thermo.input_data["temperature-ranges"]
    rows = [[*bounds[k : k + 2], *row] for k, row in enumerate(thermo.input_data["data"])]
    gas = engine("ideal", {"X": 1}, species={"X": {"molar_mass": 0.03, key: rows}})
    for T in (400.0, 1500.0, 2500.0):
        state = gas.state(p=p0, T=T)
        assert np.array([state.cp, state.h, state.s]) * 30 == pytest.approx(
            [thermo.cp(T), thermo.h(T), thermo.s(T)], rel=1e-6
        )


@pytest.mark.parametrize(
    ("name", "fluid"), [("ethylene", "Ethylene"), ("Krypton", "Krypton"), ("decane", "n-Decane")]
)
def test_other_species_come_from_chemicals(name, fluid):
    state = engine("pr", {name: 1}).state(p=5e4, T=500.0)
    assert (state.rho, state.cp) == pytest.approx(
        [PropsSI(k, "P", 5e4, "T", 500, fluid) for k in "DC"], rel=0.02
    )
