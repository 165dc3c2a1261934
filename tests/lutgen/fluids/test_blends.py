"""A blend's name stands for its components, under every model."""

import re
import sys
import tomllib

import pytest
from CoolProp import CoolProp
from support import R, engine

import lutgen
from lutgen.fluids import coolprop_mixtures
from lutgen.fluids.names import cas_number

MIXTURES = sorted(
    name
    for name in CoolProp.get_global_param_string("predefined_mixtures").split(",")
    if name.endswith(".mix")
)
# Mass per cent, from ASHRAE 34. CoolProp 8.1 lacks a pair of each of the last three.
ASHRAE = {
    "R404A": {"R125": 44, "R143a": 52, "R134a": 4},
    "R407C": {"R32": 23, "R125": 25, "R134a": 52},
    "R410A": {"R32": 50, "R125": 50},
    "R454B": {"R32": 68.9, "R1234yf": 31.1},
    "R507A": {"R125": 50, "R143a": 50},
    "R513A": {"R1234yf": 56, "R134a": 44},
    "R401A": {"R22": 53, "R152a": 13, "R124": 34},
    "R402A": {"R125": 60, "R290": 2, "R22": 38},
    "R438A": {"R32": 8.5, "R125": 45, "R134a": 44.2, "R600": 1.7, "R601a": 0.6},
}
OWN = {"molar_mass": 0.06, "Tc": 350, "pc": 5e6, "acentric": 0.28, "cp_over_R": 6}


def of_species(name, key, *state):
    return CoolProp.PropsSI(key, *state, cas_number(name))


def mass_per_cent(gas):
    masses = {name: x * of_species(name, "M") for name, x in gas.composition.items()}
    return {cas_number(name): 100 * mass / sum(masses.values()) for name, mass in masses.items()}


def near(per_cent):
    return pytest.approx({cas_number(name): w for name, w in per_cent.items()}, abs=0.01)


@pytest.mark.parametrize("name", ASHRAE)
def test_a_blend_has_ashraes_mass_fractions(name):
    assert mass_per_cent(engine("pr", {name: 1})) == near(ASHRAE[name])


@pytest.mark.parametrize("eos", ["coolprop", "ideal", "srk", "lk"])
def test_every_spelling_gives_the_components_and_a_note(eos):
    for name in ("R454B", "R-454B", "r454b", "R454B.mix", "R454B.MIX"):
        gas = engine(eos, {name: 1})
        assert mass_per_cent(gas) == near(ASHRAE["R454B"])
        assert gas.notes[0] == f"names read: {name} = 82.92 mol% R32 + 17.08 mol% R1234yf"


@pytest.mark.parametrize(
    "name",
    ["R454B.mix", "R410A.mix", "Air.mix", pytest.param("Amarillo.mix", marks=pytest.mark.slow)],
)
def test_a_blend_has_coolprops_density(name):
    expected = CoolProp.PropsSI("D", "P|gas", 1e6, "T", 350, name)
    for eos, tolerance in (("coolprop", 1e-8), ("pr", 0.01)):
        assert engine(eos, {name: 1}).state(p=1e6, T=350).rho == pytest.approx(expected, tolerance)


@pytest.mark.parametrize("name", ["R410A", "R404A", "R407C", "R507A", "SES36", "Air"])
def test_a_bare_name_alone_is_coolprops_pseudo_pure_fluid(name):
    for composition in ({name: 1}, {name.lower(): 100, "R32": 0}):
        assert engine("coolprop", composition).composition == {name: 1}


@pytest.mark.parametrize("eos", ["coolprop", "pr"])
def test_blends_and_species_add_up(eos):
    by_mass = engine(eos, {"R410A": 0.5, "R454B": 0.3, "HFC-32": 0.2}, basis="mass")
    assert mass_per_cent(by_mass) == near({"R32": 25 + 20.67 + 20, "R125": 25, "R1234yf": 9.33})
    r32, r125 = CoolProp.AbstractState("HEOS", "R410A.mix").get_mole_fractions()
    by_mole = engine(eos, {"R32": 0.2, "R410A": 0.8})
    assert by_mole.composition == pytest.approx({"R32": 0.2 + 0.8 * r32, "R125": 0.8 * r125})


def test_kij_and_sections_name_the_components():
    keys = {"kij": {"HFC-32": {"R125": 0.05}}, "species": {"difluoromethane": {"Tc": 360}}}
    blend = engine("pr", {"R410A": 1}, **keys)
    spelt_out = engine("pr", ASHRAE["R410A"], basis="mass", **keys)
    assert blend.state(p=2e6, T=350).rho == pytest.approx(spelt_out.state(p=2e6, T=350).rho, 1e-5)
    assert len(blend.notes) == 1
    assert engine("pr", {"R410A": 0, "R22": 1}, **keys).composition == {"R22": 1}


def test_a_species_of_the_users_own_wins_without_coolprop(monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    gas = engine("pr", {"R454B": 1}, species={"R454B": OWN})
    assert (gas.composition, gas.molar_mass, gas.notes) == ({"R454B": 1}, 0.06, [])
    for name in ("R454B", "Air.mix", "SES36"):
        with pytest.raises(lutgen.ConfigError, match=r"is a blend.*realgas-lut\[coolprop\]"):
            engine("pr", {name: 1})


def test_a_blend_can_be_the_fuel_and_the_air():
    def exhaust(**streams):
        return engine("pr", preset="exhaust", air_fuel_equivalence=2, **streams).composition

    def components(name):
        state = CoolProp.AbstractState("HEOS", name)
        return dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))

    assert exhaust(fuel="Ekofisk.mix", air={"Air.mix": 1}) == pytest.approx(
        exhaust(fuel=components("Ekofisk.mix"), air=components("Air.mix"))
    )


def test_a_key_with_the_suffix_needs_no_quotes():
    text = '[fluid]\neos = "coolprop"\ncomposition = { R410A.mix = 1 }'
    assert mass_per_cent(lutgen.load_engine(tomllib.loads(text))) == near(ASHRAE["R410A"])


@pytest.mark.parametrize(
    ("eos", "composition", "keys", "message"),
    [
        ("coolprop", {"R401A": 1}, {}, 'no binary parameters for R22 with R124.*eos = "pr"'),
        ("coolprop", {"R410A": 0.5, "R22": 0.5}, {}, "for R125 with R22"),
        ("coolprop", {"Air": 0.9, "CO2": 0.1}, {}, "write Air.mix"),
        ("coolprop", {"R499Z": 1}, {}, "no mixture 'R499Z'.*give its components"),
        ("pr", {"R454Z": 1}, {}, "it has R454A.mix, R454B.mix, R454C.mix"),
        ("coolprop", {"REFPROP::../R410A.mix": 1}, {}, "no mixture"),
        ("pr", {"air": 1}, {}, "dry-air.*Air.mix"),
        ("pr", {"R410A": 0.5, "R410A.mix": 0.5}, {}, "twice"),
        ("pr", {"R410A": 1}, {"species": {"R410A": {"Tc": 350}}}, "names a blend.*R32, R125"),
        ("pr", {"R410A": 0.5, "N2": 0.5}, {"kij": {"R410A": {"N2": 0.1}}}, "has R32, R125, N2"),
        ("iapws95", {"R410A": 1}, {}, "pure water"),
    ],
)
def test_what_cannot_be_made_is_explained(eos, composition, keys, message):
    with pytest.raises(lutgen.ConfigError, match=message):
        engine(eos, composition, **keys)


def test_components_count_towards_the_limit_on_species():
    own = {f"X{k}": OWN for k in range(99)}
    with pytest.raises(lutgen.ConfigError, match="over 100 species"):
        engine("ideal", dict.fromkeys([*own, "R410A"], 0.01), species=own)


@pytest.mark.parametrize(
    ("shipped_text", "message"),
    [
        ("", "does not tell its composition"),
        ('{"fluids": ["R99"], "mole_fractions": [1], "name": "R401A"}', "missing.*'R99'"),
    ],
)
def test_a_coolprop_that_ships_other_data(monkeypatch, tmp_path, shipped_text, message):
    (tmp_path / "module").write_text(shipped_text)
    monkeypatch.setattr(CoolProp, "__file__", str(tmp_path / "module"))
    coolprop_mixtures.mixture_components.cache_clear()
    with pytest.raises(lutgen.ConfigError, match=message):
        engine("pr", {"R401A": 1})


@pytest.mark.parametrize(("name", "T"), [("R509A", 180), ("R468A", 180), ("R405A", 240)])
def test_a_blend_holds_its_cold_liquid(name, T):
    """`chemicals` starts the heat capacity of R218 and R1132a at 200 K, and of RC318 at 298 K."""
    assert engine("pr", {name: 1}).state(p=5e6, T=T).rho > 1000


@pytest.mark.slow
def test_the_reference_equations_take_just_the_blends_that_coolprop_can_make():
    for name in MIXTURES:
        try:
            expected = CoolProp.AbstractState("HEOS", name).molar_mass()
        except ValueError:
            with pytest.raises(lutgen.ConfigError, match="no binary parameters") as refusal:
                engine("coolprop", {name: 1})
            assert not re.search(r"\d-\d\d-\d", str(refusal.value))
        else:
            assert engine("coolprop", {name: 1}).molar_mass == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("with_chemicals", [True, pytest.param(False, marks=pytest.mark.longest)])
def test_every_blend_is_a_gas_under_a_cubic(monkeypatch, with_chemicals):
    if not with_chemicals:
        monkeypatch.setitem(sys.modules, "chemicals", None)
    for name in MIXTURES:
        gas = engine("pr", {name: 1})

        def mean(key, *state, fractions=gas.composition):
            return sum(x * of_species(each, key, *state) for each, x in fractions.items())

        T = max(1.2 * mean("Tcrit"), 300)
        # All outputs need the blend's envelope. Tracing that once for each blend is enough.
        state = gas.state(p=1e3, T=T, outputs=("rho", "cp") if with_chemicals else None)
        assert state.rho == pytest.approx(1e3 * mean("M") / (R * T), rel=1e-3), name
        cp = mean("Cp0molar", "T|gas", T, "P", 1e3)
        tolerance = 0.05 if with_chemicals else 0.005  # The banks differ, most of all on R13I1.
        assert state.cp * gas.molar_mass == pytest.approx(cp, tolerance), name
