"""One suite of thermodynamic identities, by finite differences, over every model."""

from functools import cache

import numpy as np
import pytest
from support import SINGLE_PHASE_PAIRS, engine

from lutlib import Phase

GAS = ([1e5, 2e6, 6e6], [320.0, 350.0, 390.0])
DENSE = ([1e5, 3e6, 9e6, 2e7, 5e6], [300.0, 250.0, 330.0, 600.0, 230.0])
CO2, NATURAL_GAS = {"CO2": 1}, {"CH4": 0.9, "C2H6": 0.06, "N2": 0.04}
EXHAUST = {"N2": 0.74, "O2": 0.10, "H2O": 0.10, "CO2": 0.05, "Ar": 0.01}
HOT = ([1e5, 2e6, 5e5], [1150.0, 1600.0, 1950.0])
WATER = ([1e4, 1e6, 1e7, 5e6], [400.0, 300.0, 800.0, 500.0])
CASES = {
    **{
        eos: (eos, CO2, {}, DENSE)
        for eos in ("vdw", "rk", "srk", "srk-gd", "pr", "rkb", "lk", "coolprop")
    },
    **{
        f"{eos} mixture": (eos, NATURAL_GAS, {}, GAS)
        for eos in ("ideal", "vdw", "srk", "rkb", "lk", "bwr", "virial", "coolprop")
    },
    "pr with kij": ("pr", NATURAL_GAS, {"kij": {"CH4": {"N2": 0.03}}}, GAS),
    "pr shifted": ("pr", CO2, {"species": {"CO2": {"volume_shift": -2e-6}}}, DENSE),
    "lk kay": ("lk", NATURAL_GAS, {"pseudocritical": "kay"}, GAS),
    "poly5 blends": (
        "pr",
        {"N2": 1},
        {"heat_capacity": "poly5"},
        ([1e6] * 3, [297.0, 990.0, 1020.0]),
    ),
    "dissociation": ("pr", EXHAUST, {"dissociation": True}, HOT),
    "late dissociation": ("lk", EXHAUST, {"dissociation": "above-1200K"}, HOT),
    "metastable": ("pr", {"water": 1}, {"phase": "gas"}, ([1e5, 1e6], [350.0, 430.0])),
    "iapws95": ("iapws95", None, {}, WATER),
    "iapws-if97": ("iapws-if97", None, {}, WATER),
}


@cache
def load(name):
    eos, composition, options, (p, T) = CASES[name]
    source = engine(eos, composition, **options)
    return source, source.state(p=np.array(p), T=np.array(T))


@pytest.fixture(params=CASES)
def case(request):
    return load(request.param)


def slope(case, of, along, constant):
    """d(of)/d(along) at another property held constant."""
    source, state = case
    scales = {
        "p": 30 * state.p,
        "e": state.cv * state.T,
        "h": state.cp * state.T,
        "T": 10 * state.T,
    }
    step = 1e-6 * scales.get(along, getattr(state, along))
    ahead, behind = (
        getattr(
            source.state(
                **{along: getattr(state, along) + d, constant: getattr(state, constant)},
                outputs=(of,),
            ),
            of,
        )
        for d in (step, -step)
    )
    return (ahead - behind) / (2 * step)


def test_volume_and_entropy_are_slopes_of_the_gibbs_energy(case):
    _, s = case
    assert slope(case, "g", "p", "T") == pytest.approx(s.v, rel=1e-6)
    assert slope(case, "g", "T", "p") == pytest.approx(-s.s, rel=1e-7, abs=1e-4)
    assert s.h == pytest.approx(s.e + s.p * s.v, rel=1e-12)


def test_second_derivatives(case):
    source, s = case
    assert slope(case, "h", "T", "p") == pytest.approx(s.cp, rel=1e-6)
    assert slope(case, "s", "p", "T") == pytest.approx(-s.v * s.expansivity, rel=1e-5)
    assert slope(case, "rho", "T", "p") == pytest.approx(s.drhodT_p, rel=1e-6)
    assert slope(case, "rho", "p", "T") == pytest.approx(s.drhodp_T, rel=1e-5)
    assert s.drhodp_T == pytest.approx(s.rho * s.compressibility, rel=1e-12)
    assert s.cp - s.cv == pytest.approx(s.T * s.v * s.expansivity**2 / s.compressibility, rel=1e-9)
    assert s.gamma == pytest.approx(s.cp / s.cv, rel=1e-12)
    assert s.Z == pytest.approx(s.p * s.v / (source.gas_constant * s.T), rel=1e-12)


def test_isentropic_exponents_and_fundamental_derivative(case):
    _, s = case
    drho, dT = slope(case, "rho", "p", "s"), slope(case, "T", "p", "s")
    assert s.c**2 == pytest.approx(1 / drho, rel=1e-5)
    assert s.gamma_pv == pytest.approx(s.rho / (s.p * drho), rel=1e-5)
    assert s.gamma_Tv - 1 == pytest.approx(s.rho * dT / (s.T * drho), rel=1e-4)
    assert 1 - 1 / s.gamma_pT == pytest.approx(s.p * dT / s.T, rel=1e-4)
    assert s.fundamental_derivative == pytest.approx(
        1 + s.rho * s.c * slope(case, "c", "p", "s"), rel=1e-4
    )


def test_jacobian_derivatives(case):
    _, s = case
    for name, (of, along, constant) in {
        "dpdrho_e": ("p", "rho", "e"), "dpde_rho": ("p", "e", "rho"), "dTde_rho": ("T", "e", "rho"),
        "drhodp_h": ("rho", "p", "h"), "drhodh_p": ("rho", "h", "p"),
    }.items():  # fmt: skip
        assert getattr(s, name) == pytest.approx(slope(case, of, along, constant), rel=1e-4), name
    assert s.joule_thomson == pytest.approx(slope(case, "T", "p", "h"), rel=1e-4, abs=1e-11)
    assert s.dTdrho_e == pytest.approx(slope(case, "T", "rho", "e"), rel=1e-4, abs=1e-5)
    assert s.joule == pytest.approx(
        (s.p - s.T * s.expansivity / s.compressibility) / s.cv, rel=1e-7, abs=1e-9
    )


@pytest.mark.parametrize("pair", SINGLE_PHASE_PAIRS[1:], ids=",".join)
def test_every_input_pair_returns_the_state(case, pair):
    source, s = case
    found = source.state(**{name: getattr(s, name) for name in pair})
    assert found.T == pytest.approx(s.T, rel=1e-10)
    assert found.rho == pytest.approx(s.rho, rel=1e-10)
    assert (found.phase != Phase.TWO_PHASE).all()


@pytest.mark.parametrize("name", [name for name in CASES if name != "iapws-if97"])
def test_departures_are_measured_from_a_thin_gas(name):
    source, s = load(name)
    if "dissociation" in name:
        _, composition, options, _ = CASES[name]
        thin, log = engine("ideal", composition, **options).state(p=s.p, T=s.T), 0.0
    else:
        thin, log = source.state(p=1e-4, T=s.T), source.gas_constant * np.log(s.p / 1e-4)
    for key, shift in (("h", 0), ("s", log), ("cp", 0), ("cv", 0)):
        expected = getattr(s, key) - getattr(thin, key) + shift
        assert getattr(s, f"{key}_departure") == pytest.approx(expected, rel=1e-6, abs=1e-3), key
    RT = source.gas_constant * s.T
    assert np.log(s.fugacity_coefficient) == pytest.approx(
        (s.h_departure - s.T * s.s_departure) / RT, abs=1e-9
    )
