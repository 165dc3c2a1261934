"""What a config's variables mean, and which of them are refused."""

import pytest
from support import engine
from variable_fluids import AIR, AIR_MASS, FAR, MASSES, WATER, varying

from lutgen import ConfigError


def masses(composition):
    total = sum(x * MASSES[name] for name, x in composition.items())
    return {name: x * MASSES[name] / total for name, x in composition.items()}


@pytest.mark.parametrize("other", ["ratio", "mass-fraction", "mole-fraction"])
def test_each_measure_holds_whatever_the_other_variable_is(other):
    def mixture(measure):
        variables = {
            "a": {"add": "CO2", "measure": measure, "min": 0.05, "max": 0.4},
            "b": {"add": "H2", "measure": other, "max": 0.05},
        }
        return varying("ideal", variables=variables).at(a=0.25, b=0.03).composition

    assert mixture("mole-fraction")["CO2"] == pytest.approx(0.25, rel=1e-13)
    assert masses(mixture("mass-fraction"))["CO2"] == pytest.approx(0.25, rel=1e-13)
    by_mass = masses(mixture("ratio"))
    assert by_mass["CO2"] / (by_mass["N2"] + by_mass["O2"]) == pytest.approx(0.25, rel=1e-13)


def test_a_burnt_stream_gives_the_exhaust_preset():
    """C12H23 takes 17.75 O2, and has 167.31 g/mol."""
    stoichiometric = 0.21 / 17.75 * 0.1673137 / AIR_MASS
    source = varying(variables={"far": {"add": "Jet-A", "burn": True, "max": stoichiometric}})
    exhaust = engine("pr", preset="exhaust", fuel="kerosene", air=AIR, air_fuel_equivalence=2)
    assert source.at(far=stoichiometric / 2).composition == pytest.approx(exhaust.composition)
    assert source.at(far=stoichiometric).composition.get("O2", 0) < 1e-15


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"far": FAR | {"max": 0.07}}, r"more fuel than the oxygen can burn.*far = 0\.0583"),
        ({"far": FAR, "h2": FAR | {"add": "H2", "max": 0.01}}, "more fuel than the oxygen"),
        ({"T": WATER}, "'T': a property already has that name"),
        ({"density": WATER}, "a property already has that name"),
        ({"far": FAR, "dhdfar_pT": WATER}, "a property already has that name"),
        ({"threads": WATER}, "an option"),
        ({"lambda": WATER}, "a word of Python"),
        ({"fuel-air": WATER}, "a name is a letter"),
        ({"a": WATER, "b": WATER, "d": WATER}, "2 at most"),
        ({"a": {"add": "water"}}, "max is missing"),
        ({"a": WATER | {"mx": 1}}, "did you mean 'max'"),
        ({"a": WATER | {"min": 0.2}}, "must be below max"),
        ({"a": WATER | {"measure": "mass-fraction", "max": 10}}, "cannot pass 1"),
        ({"a": WATER | {"burn": True}}, "H2O does not burn"),
        ({"a": WATER | {"heat_of_reaction": True}}, "needs burn = true"),
        ({"a": WATER | {"add": "exhaust"}}, "is none of dry-air"),
        ({"a": WATER | {"add": {"CO2": 0.5}}}, r"fluid\.variables\.a\.add sums to 0\.5"),
        (dict.fromkeys("ab", WATER | {"measure": "mole-fraction", "max": 0.6}), "whole fluid"),
    ],
)
def test_a_bad_variable_is_refused_with_its_cause(variables, message):
    with pytest.raises(ConfigError, match=message):
        varying(variables=variables)


def test_a_fuel_of_ones_own_needs_its_heating_value():
    own = {"oil": {"molar_mass": 0.2, "formula": "C14H30", "cp_over_R": 40}}
    variable = FAR | {"add": "oil", "heat_of_reaction": True}
    with pytest.raises(ConfigError, match=r"formation is known for oil.*43 MJ/kg"):
        varying(variables={"far": variable}, species=own)
    assert varying(variables={"far": variable | {"heat_of_reaction": 42e6}}, species=own).variables
