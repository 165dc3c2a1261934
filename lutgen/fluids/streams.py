"""Resolve [fluid.variables]: what each variable's stream brings to the fluid."""

import math
from typing import NamedTuple

from lutgen._errors import ConfigError
from lutgen.config.schema import MAX_SPECIES, Fluid, Variable
from lutgen.fluids.amounts import (
    COOLPROP_MODELS,
    Fractions,
    molar_mass_of,
    species_records,
    to_mole_fractions,
    with_final_names,
    without_blends,
)
from lutgen.fluids.combustion import molar_heating_value, products_of
from lutgen.fluids.presets import stream_fractions
from lutgen.fluids.species import (
    identity,
    required,
)


class Stream(NamedTuple):
    """What one mole of a variable's stream brings, in moles; and its kg before it burns."""

    change: Fractions
    molar_mass: float


def stream_of(variable: Variable, fluid: Fluid) -> Stream:
    """`variable` is resolved. Species are spelt as in the fluid's composition, if it has them."""
    assert isinstance(variable.add, dict)
    change = variable.add
    if variable.burn:
        fuel = species_records(change, fluid)
        masses = [required(*each, "molar_mass", "a fuel") for each in fuel.items()]
        change = {name: n for name, n in products_of(change, fuel).items() if n}
    else:
        masses = [molar_mass_of(name, fluid) for name in change]
    spellings = {identity(name, fluid.species): name for name in fluid.composition or {}}
    change = with_final_names(change, fluid, fluid.eos in COOLPROP_MODELS)
    return Stream(
        {spellings.get(identity(name, fluid.species), name): n for name, n in change.items()},
        math.fsum(x * mass for x, mass in zip(variable.add.values(), masses, strict=True)),
    )


def _resolved_variable(name: str, variable: Variable, fluid: Fluid, notes: list[str]) -> Variable:
    """Spell out its stream in mole fractions, and its heat of reaction in J/kg."""
    key = f"fluid.variables.{name}"
    if variable.burn or isinstance(variable.add, str) or fluid.eos not in COOLPROP_MODELS:
        fractions = stream_fractions(variable.add, f"{key}.add", fluid, notes)
    else:
        amounts = to_mole_fractions(
            with_final_names(variable.add, fluid, True), f"{key}.add", fluid, notes
        )
        fractions = without_blends(amounts, fluid, True)
    variable = variable.model_copy(update={"add": fractions})
    if not variable.burn:
        return variable
    fuel = species_records(fractions, fluid)
    if products_of(fractions, fuel)["O2"] >= 0:
        raise ConfigError(f"{key}: burn = true, but {', '.join(fractions)} does not burn")
    if variable.heat_of_reaction is True:
        heat = molar_heating_value(fractions, fuel, f"{key}.heat_of_reaction")
        variable.heat_of_reaction = heat / stream_of(variable, fluid).molar_mass
    return variable


def with_variables(fluid: Fluid, fractions: Fractions, notes: list[str]) -> Fluid:
    """Resolve the variables, and give the composition a zero for each species that they add."""
    variables = {
        name: _resolved_variable(name, each, fluid, notes)
        for name, each in (fluid.variables or {}).items()
    }
    fluid = fluid.model_copy(update={"variables": variables, "composition": fractions})
    for variable in variables.values():
        added = dict.fromkeys(stream_of(variable, fluid).change, 0.0)
        fluid.composition = (fluid.composition or {}) | added | (fluid.composition or {})
    if len(fluid.composition or {}) > MAX_SPECIES:
        raise ConfigError(f"with its variables' streams, the fluid has over {MAX_SPECIES} species")
    return fluid
