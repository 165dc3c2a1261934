"""The list of fluids."""

import pytest
from CoolProp.CoolProp import get_global_param_string

import lutgen
from lutgen.fluids.catalogue import known_fluids
from lutgen.fluids.coolprop_names import coolprop_name


def test_a_word_finds_a_fluid_by_any_name_and_the_blends_that_hold_it(cli):
    lines = cli("fluids", "r-32").out.splitlines()
    assert lines[1].startswith("R32 ") and any(line.startswith("R454B ") for line in lines)
    assert "iapws-if97" in cli("fluids", "H2O").out.splitlines()[1]
    done = cli("fluids", "hydrogn")
    assert done.status == 2 and "did you mean 'hydrogen'" in done.err


def test_all_of_coolprop_is_listed_and_the_models_are_those_that_load():
    entries = {entry.name: entry for entry in known_fluids()}
    single = [e for e in entries.values() if "coolprop" in e.models and " + " not in e.about]
    listed = {coolprop_name(entry.name) for entry in single if entry.kind != "preset"}
    assert listed == set(get_global_param_string("FluidsList").split(","))
    for name in ("R134a", "nitrogen dioxide", "Air", "R402B", "R410A.mix", "R454B", "dry-air"):
        for model, eos in (("coolprop", "coolprop"), ("analytic", "pr")):
            if model in entries[name].models:
                assert lutgen.load_engine({"fluid": name, "eos": eos}).molar_mass > 0
            else:
                with pytest.raises(lutgen.ConfigError):
                    lutgen.load_engine({"fluid": name, "eos": eos})
