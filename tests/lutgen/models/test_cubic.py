"""The cubic equations against thermo, and against their own formulas."""

import numpy as np
import pytest
import thermo
from CoolProp.CoolProp import PropsSI
from oracles import CONSTANTS, NAMES, SPECIES
from support import AIR, R, engine

ORACLES = {
    "vdw": thermo.VDWMIX,
    "rk": thermo.RKMIX,
    "srk": thermo.SRKMIX,
    "srk-gd": thermo.APISRKMIX,
    "pr": thermo.PRMIX,
}


def assert_matches_thermo(source, oracle, p, T):
    side = oracle.more_stable_phase
    state, mass = source.state(p=p, T=T), source.molar_mass
    found = (
        np.array(
            [state.v, state.h_departure, state.s_departure, state.cp_departure, state.cv_departure]
        )
        * mass
    )
    expected = [
        getattr(oracle, f"{key}_{side}") for key in ("V", "H_dep", "S_dep", "Cp_dep", "Cv_dep")
    ]
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-11)


@pytest.mark.parametrize("eos", ORACLES)
@pytest.mark.parametrize("zs", [[0, 1, 0], [0.7, 0.1, 0.2]], ids=["pure", "mixture"])
@pytest.mark.parametrize(("p", "T"), [(1e5, 300.0), (4e6, 330.0), (2e7, 250.0), (6e6, 600.0)])
def test_cubics_agree_with_thermo(eos, zs, p, T):
    kij = [[0, 0, 0.1], [0, 0, 0.12], [0.1, 0.12, 0]]
    source = engine(
        eos,
        dict(zip(NAMES, zs, strict=True)),
        species=SPECIES,
        kij={"CO2": {"methane": 0.1, "propane": 0.12}},
    )
    assert_matches_thermo(source, ORACLES[eos](T=T, P=p, zs=zs, kijs=kij, **CONSTANTS), p, T)


@pytest.mark.parametrize("p", [1e5, 5e6])
def test_volume_translation_agrees_with_thermo(p):
    source = engine(
        "pr", {"C3H8": 1}, species={"C3H8": SPECIES["C3H8"] | {"volume_shift": "-4 cm3/mol"}}
    )
    assert_matches_thermo(
        source,
        thermo.PRTranslated(Tc=369.89, Pc=4.2512e6, omega=0.152, c=-4e-6, T=300.0, P=p),
        p,
        300.0,
    )


@pytest.mark.parametrize("eos", ["srk", "pr"])
def test_a_mixture_is_smooth_across_the_zero_of_alpha(eos):
    state = engine(eos, AIR).state(p=5e6, T=np.arange(900.0, 1800.0))
    assert np.abs(np.diff(state.h_departure, 2)).max() < 0.05


def test_barsuk_follows_its_equation_with_given_constants():
    source = engine(
        "rkb", {"CH4": 1}, species={"CH4": SPECIES["CH4"] | {"rkb_B": 7.0, "rkb_C": 1.0}}
    )
    v, T, excess = source.state(p=5e6, T=250.0).v * source.molar_mass, 250.0, 190.564 / 250 - 1
    b, d = 0.08664035 * R * 190.564 / 4.5992e6, 4.933962 + 7 * excess + excess**2
    assert R * T / (v - b) - R * T * b * d / (v * (v + b)) == pytest.approx(5e6, rel=1e-6)


def test_barsuks_fitted_constants_follow_the_vapour_pressure_and_say_so():
    source, T = engine("rkb", {"propane": 1}), np.linspace(220, 350, 6)
    assert source.saturation(T=T).p == pytest.approx(
        PropsSI("P", "T", T, "Q", 0, "Propane"), rel=0.025
    )
    assert "fitted here" in source.notes[0]
