import dataclasses

import numpy as np
import pytest
import teqp
import thermo
from CoolProp.CoolProp import PropsSI
from support import AIR, R, engine

import lutgen
from lutgen.models import leekesler
from lutlib import OutOfRangeError, Status

NAMES = ["CH4", "C3H8", "CO2"]
CONSTANTS = {
    "Tcs": [190.564, 369.89, 304.128],
    "Pcs": [4.5992e6, 4.2512e6, 7.3773e6],
    "omegas": [0.011, 0.152, 0.224],
}
SPECIES = {
    name: dict(zip(("Tc", "pc", "acentric"), values, strict=True))
    for name, *values in zip(NAMES, *CONSTANTS.values(), strict=True)
}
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


def lee_kesler(acentric):
    return engine(
        "lk",
        {"X": 1},
        species={
            "X": {"molar_mass": 0.05, "Tc": 300, "pc": 4e6, "acentric": acentric, "cp_over_R": 4}
        },
    )


@pytest.mark.parametrize(
    ("Tr", "pr", "Z0", "Z1"),
    [(1.2, 1, 0.7858, 0.0719), (1.5, 2, 0.8328, 0.1806), (2, 5, 0.9772, 0.2820)],
)
def test_lee_kesler_matches_its_published_tables(Tr, pr, Z0, Z1):
    simple, other = (lee_kesler(w).state(p=pr * 4e6, T=Tr * 300).Z for w in (0.0, 0.2))
    assert (simple, (other - simple) / 0.2) == pytest.approx((Z0, Z1), abs=1e-4)


@pytest.mark.parametrize("acentric", [0.0, 0.3978])
@pytest.mark.parametrize(("p", "T"), [(1e6, 400.0), (8e6, 330.0), (3e6, 200.0)])
def test_lee_keslers_two_fluids_agree_with_teqp(monkeypatch, acentric, p, T):
    # teqp has d1 = 0.155428e-4 for the simple fluid, where the papers print 0.155488e-4.
    simple = dataclasses.replace(leekesler._SIMPLE, d=(0.155428e-4, leekesler._SIMPLE.d[1]))
    monkeypatch.setattr(leekesler, "_SIMPLE", simple)
    constants = {
        "Tcrit / K": [300],
        "pcrit / Pa": [4e6],
        "acentric": [acentric],
        "R / J/mol/K": R,
        "kmat": [[1.0]],
    }
    oracle, x = teqp.make_model({"kind": "LKP", "model": constants}), np.ones(1)
    state = lee_kesler(acentric).state(p=p, T=T)
    rho = state.rho / 0.05
    assert state.Z == pytest.approx(1 + oracle.get_Ar01(T, rho, x), rel=1e-7)
    assert state.cv_departure * 0.05 == pytest.approx(-R * oracle.get_Ar20(T, rho, x), rel=1e-7)


@pytest.mark.parametrize("rule", ["kay", "volume"])
def test_lee_keslers_pseudocritical_rules(rule):
    fluids = ("Methane", "Propane")
    Tc, pc, rho = (
        np.array([PropsSI(key, fluid) for fluid in fluids])
        for key in ("Tcrit", "pcrit", "rhomolar_critical")
    )
    expected = (
        pc.mean() if rule == "kay" else (pc / (rho * Tc)).mean() * Tc.mean() / (1 / rho).mean()
    )
    critical = engine("lk", dict.fromkeys(fluids, 0.5), pseudocritical=rule).critical
    assert (critical.T, critical.p) == pytest.approx((Tc.mean(), expected), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("butane", 1.3),
        ("propane", 1.6),
        ("ethane", 1.1),
        ("R12", 2.8),
        ("R134a", 1.0),
        ("ammonia", 6.0),
    ],
)
def test_lee_keslers_mean_deviation_in_h_is_of_the_published_size(name, published):
    """In per cent of h above the saturated liquid at 233.15 K. The paper gives no grid."""
    sources = engine("lk", {name: 1}), engine("coolprop", {name: 1})
    Tc, pc, _ = sources[1].critical
    p, T = np.geomspace(0.02, 2, 12)[:, None] * pc, np.linspace(0.9, 1.2, 12) * Tc
    found, true = (s.state(p=p, T=T).h - s.saturation(T=233.15).liquid.h for s in sources)
    assert 100 * np.abs(found / true - 1).mean() < 1.5 * published


def test_bwr_matches_the_published_densities_and_keeps_to_its_range():
    methane = engine("bwr", {"CH4": 1})
    rho = methane.state(p=[1e6, 1e7, 1e6, 1e7], T=[270, 270, 350, 350]).rho
    assert rho == pytest.approx([7.3282, 92.6158, 5.5666, 59.4598], rel=4e-3)
    assert (
        methane.state(p=[1e6, 2e7], T=[250, 300], out_of_range="nan").status == Status.OUT_OF_RANGE
    ).all()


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


def test_virial_coefficients_agree_with_chemicals():
    from chemicals.virial import BVirial_Tsonopoulos, CVirial_Orbey_Vera

    source = engine("virial", {"CO2": 1}, species={"CO2": SPECIES["CO2"]})
    state = source.state(p=5e6, T=380.0)
    rho, constants = state.rho / source.molar_mass, (380.0, 304.128, 7.3773e6, 0.224)
    assert state.Z == pytest.approx(
        1 + BVirial_Tsonopoulos(*constants) * rho + CVirial_Orbey_Vera(*constants)[0] * rho**2,
        rel=1e-9,
    )
    with pytest.raises(OutOfRangeError, match="critical density"):
        source.state(p=5e6, T=250.0)


def test_virial_pair_terms_come_from_the_config():
    species = {
        "N2": {"virial_B": [1e-5], "virial_C": [0]},
        "O2": {"virial_B": [0, -6e-3], "virial_C": [0]},
    }
    mixtures = [
        engine("virial", {"N2": 0.5, "O2": 0.5}, species=species, virial_Bij={"O2": {"N2": [B]}})
        for B in (0.0, 4e-5)
    ]
    states = [mixture.state(p=100.0, T=300.0) for mixture in mixtures]
    assert [(state.Z - 1) * R * 300 / 100 for state in states] == pytest.approx(
        [-0.25e-5, 1.75e-5], rel=1e-4
    )


@pytest.mark.parametrize(
    ("eos", "fluid", "backend"),
    [
        ("coolprop", "CO2", "HEOS"),
        ("coolprop", "R1234yf", "HEOS"),
        ("iapws95", "Water", "HEOS"),
        ("iapws-if97", "Water", "IF97"),
    ],
)
def test_coolprop_engines_give_coolprops_numbers(eos, fluid, backend):
    p, T = np.array([1e5, 5e6, 2e7]), np.array([400.0, 280.0, 380.0])
    state = engine(eos, {fluid: 1}).state(p=p, T=T)
    for name, key in zip(
        ("rho", "h", "s", "cp", "c", "viscosity", "conductivity"), "DHSCAVL", strict=True
    ):
        assert getattr(state, name) == pytest.approx(
            PropsSI(key, "P", p, "T", T, f"{backend}::{fluid}"), rel=1e-7
        ), name


def test_a_users_residual_function_is_a_whole_model():
    a, b = 27 * (R * 304.128) ** 2 / (64 * 7.3773e6), R * 304.128 / (8 * 7.3773e6)
    fluid = {"composition": {"CO2": 1}, "species": {"CO2": SPECIES["CO2"]}}
    own = lutgen.load_engine(
        {"fluid": fluid | {"eos": "custom"}},
        residual=lambda rho, T: -np.log(1 - b * rho) - a * rho / (R * T),
    )
    assert own.critical[:2] == pytest.approx((304.128, 7.3773e6), rel=1e-10)
    # Van der Waals' own reduced vapour pressure at Tr = 0.9.
    assert own.saturation(T=0.9 * 304.128).p / 7.3773e6 == pytest.approx(0.646998, abs=1e-6)
    with pytest.raises(lutgen.ConfigError, match="go together"):
        engine("custom", {"CO2": 1})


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


def test_an_engine_names_what_it_cannot_answer():
    source = engine("pr", {"CO2": 1})
    state = source.state(
        p=[1e5, -1, 1e5, np.nan, 1e7], T=[300, 300, 5000, 300, 200], out_of_range="nan"
    )
    assert state.status.tolist() == [0, 3, 3, 4, Status.SOLID]
    assert np.isnan(state.rho[1:]).all()
    assert source.state(p=1e5, h=1e9, out_of_range="nan").status == Status.OUT_OF_RANGE
    clamped = source.state(p=1e5, h=1e9, out_of_range="clamp")
    assert (clamped.T, clamped.status) == (2500, Status.CLAMPED)
