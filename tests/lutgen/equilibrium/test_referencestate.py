"""The zero of h and s: pinned for CoolProp, and chosen by `reference_state` for every model."""

import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI, set_reference_state
from support import build, config, engine

import lutgen

FLUIDS = [
    *((eos, {"R134a": 1}) for eos in ("coolprop", "vdw", "pr", "rkb", "lk")),
    ("pr", {"propane": 0.6, "butane": 0.4}),
]


@pytest.fixture
def moved_zero():
    yield lambda name: set_reference_state("R134a", name)
    set_reference_state("R134a", "DEF")


@pytest.mark.parametrize(("eos", "composition"), FLUIDS)
@pytest.mark.parametrize(
    ("name", "where", "h", "s"),
    [
        ("IIR", {"T": 273.15}, 2e5, 1e3),
        ("ashrae", {"T": 233.15}, 0, 0),
        ("NBP", {"p": 101325.0}, 0, 0),
    ],
)
def test_conventions_move_the_zero_and_nothing_else(eos, composition, name, where, h, s):
    source, plain = engine(eos, composition, reference_state=name), engine(eos, composition)
    liquid = source.saturation(**where).liquid
    assert (liquid.h, liquid.s) == pytest.approx((h, s), abs=1e-5)
    wet, plain_wet = (each.state(p=5e5, quality=0.5) for each in (source, plain))
    assert wet.h - liquid.h == pytest.approx(plain_wet.h - plain.saturation(**where).liquid.h)
    assert source.state(p=5e5, h=wet.h).rho == pytest.approx(plain_wet.rho, rel=1e-7)


@pytest.mark.parametrize("name", ["ASHRAE", "NBP"])
def test_conventions_are_coolprops(moved_zero, name):
    state = engine("coolprop", {"R134a": 1}, reference_state=name).state(p=1e6, T=350.0)
    moved_zero(name)
    assert (state.h, state.s) == pytest.approx(PropsSI(["H", "S"], "P", 1e6, "T", 350, "R134a"))


@pytest.mark.parametrize(
    "fluid",
    [
        *({"eos": eos, "composition": {"CH4": 1}} for eos in ("ideal", "virial", "bwr", "srk")),
        {"eos": "iapws-if97"},
        {"eos": "coolprop", "composition": {"N2": 0.8, "O2": 0.2}},
        {"eos": "pr", "preset": "dry-air", "dissociation": True},
    ],
    ids=str,
)
def test_any_state_can_be_the_reference(fluid):
    point = {"p": "1 bar", "T": "25 degC", "h": "5 kJ/kg", "s": 7}
    moved, plain = (
        lutgen.load_engine({"fluid": fluid | extra}).state(p=[1e5, 1e6], T=[298.15, 390.0])
        for extra in ({"reference_state": point}, {})
    )
    assert moved.h == pytest.approx(plain.h - plain.h[0] + 5000)
    assert moved.s == pytest.approx(plain.s - plain.s[0] + 7)
    assert moved.cp == pytest.approx(plain.cp, rel=1e-9)


def test_an_imposed_phase_keeps_the_zero_and_exhaust_takes_its_water_as_vapour():
    point = {"p": 1e5, "T": 298.15}
    steam = [
        engine("iapws95", reference_state=point, phase=phase).state(p=1e5, T=400.0).h
        for phase in (None, "gas")
    ]
    assert steam[0] == steam[1] == pytest.approx(2.6255e6, rel=1e-4)
    exhaust = {"preset": "exhaust", "fuel": "CH4", "air_fuel_equivalence": 1.1}
    gas = engine("pr", **exhaust, phase="gas").state(p=1e5, T=[298.15, 500.0]).h
    found = engine("pr", **exhaust, reference_state=point).state(p=1e5, T=500.0).h
    assert found == pytest.approx(gas[1] - gas[0])


@pytest.mark.parametrize(
    ("eos", "choice", "words"),
    [
        ("coolprop", "NBP", "saturated liquid at p = 101325 Pa"),
        ("ideal", "IIR", "name a state that it has"),
        ("pr", {"p": 1e5, "T": 150}, "would be solid"),
        ("pr", {"p": 1e5}, "reference_state.T is missing"),
        ("pr", "IRR", "did you mean 'iir'"),
    ],
)
def test_a_reference_that_the_fluid_lacks_is_refused(eos, choice, words):
    with pytest.raises(lutgen.ConfigError, match=words):
        engine(eos, {"CO2": 1}, reference_state=choice)


@pytest.mark.parametrize("composition", [{"R134a": 1}, {"R134a": 0.3, "R32": 0.7}], ids=str)
def test_coolprops_own_setting_does_not_move_the_zero(moved_zero, composition):
    name = "&".join(f"{fluid}[{x}]" for fluid, x in composition.items())
    default, before = PropsSI("H", "P", 1e5, "T", 300, name), engine("coolprop", composition)
    expected = before.state(p=1e5, T=300.0)
    assert expected.h == pytest.approx(default, rel=1e-9)
    moved_zero("ASHRAE")
    assert PropsSI("H", "P", 1e5, "T", 300, name) != pytest.approx(default, rel=0.1)
    for source in (engine("coolprop", composition), pickle.loads(pickle.dumps(before))):
        found = source.state(p=1e5, T=300.0)
        assert (found.h, found.s) == pytest.approx((expected.h, expected.s), rel=1e-12)


@pytest.mark.slow
def test_a_table_keeps_and_records_its_zero(moved_zero, tmp_path):
    settings = config("coolprop", {"R134a": 1}, "pT", p=(1e5, 3e5), T=(300, 400))
    default = PropsSI("H", "P", 2e5, "T", 350, "R134a")
    moved_zero("NBP")
    for workers in (1, 2):
        table = build(settings, tmp_path / "t.nc", workers=workers)
        assert table.state(p=2e5, T=350.0).h == pytest.approx(default, rel=1e-6)
    settings["fluid"]["reference_state"] = "NBP"
    table = build(settings, tmp_path / "t.nc")
    found = [each.state(p=2e5, T=350.0).h for each in (table, lutgen.load_engine(table.config))]
    assert found == pytest.approx(np.full(2, PropsSI("H", "P", 2e5, "T", 350, "R134a")), rel=1e-6)
