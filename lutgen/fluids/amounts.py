"""From the names and amounts that a config gives to species and mole fractions."""

import math
from collections.abc import Mapping

from lutgen._errors import ConfigError
from lutgen.config.schema import MAX_SPECIES, Fluid, Species
from lutgen.fluids.blends import Blend, find_blend
from lutgen.fluids.combustion import KEROSENE, is_kerosene
from lutgen.fluids.coolprop_names import coolprop_name, coolprop_species
from lutgen.fluids.species import (
    canonical_name,
    find_species,
    identity,
    is_users_own,
    required,
)

Fractions = dict[str, float]

COOLPROP_MODELS = ("coolprop", "iapws95", "iapws-if97")


def typed_names(fluid: Fluid) -> list[str]:
    """The names in the composition, the fuel, the air and the streams, as the config has them."""
    names: list[str] = []
    streams = [each.add for each in (fluid.variables or {}).values() if isinstance(each.add, dict)]
    for given in (fluid.composition, fluid.fuel, fluid.air, *streams):
        names += [given] if isinstance(given, str) else given or []
    return names


def typed_blends(fluid: Fluid) -> dict[str, Blend]:
    """The blends among the typed names."""
    return {name: blend for name in typed_names(fluid) if (blend := find_blend(name, fluid))}


def _components(fluid: Fluid) -> list[str]:
    return [name for blend in typed_blends(fluid).values() for name in blend.components]


def species_names(fluid: Fluid) -> list[str]:
    """The typed names, with the components of blends in place of the blends."""
    blends = typed_blends(fluid)
    single = [name for name in typed_names(fluid) if name not in blends]
    return list(dict.fromkeys([*single, *_components(fluid)]))


def _burns_as_kerosene(name: str, fluid: Fluid) -> bool:
    if not is_kerosene(name) or is_users_own(name, fluid.species):
        return False
    fuels = [fluid.fuel, *(each.add for each in (fluid.variables or {}).values() if each.burn)]
    return any(name == fuel if isinstance(fuel, str) else name in (fuel or ()) for fuel in fuels)


def _species(name: str, fluid: Fluid) -> Species:
    if _burns_as_kerosene(name, fluid):
        return KEROSENE
    components = {identity(each, fluid.species) for each in _components(fluid)}
    return find_species(name, fluid.species, in_blend=identity(name, fluid.species) in components)


def species_records(fractions: Fractions, fluid: Fluid) -> dict[str, Species]:
    return {name: _species(name, fluid) for name in fractions}


def molar_mass_of(name: str, fluid: Fluid) -> float:
    if blend := find_blend(name, fluid):
        return math.fsum(x * molar_mass_of(each, fluid) for each, x in blend.components.items())
    if fluid.eos in COOLPROP_MODELS and not _burns_as_kerosene(name, fluid):
        return required(name, coolprop_species(coolprop_name(name)), "molar_mass", "a fluid")
    return required(name, _species(name, fluid), "molar_mass", "a fluid")


def final_name(name: str, fluid: Fluid, for_coolprop: bool) -> str:
    """Return CoolProp's name, or else the built-in one where the species has one."""
    if blend := find_blend(name, fluid):
        return blend.name
    return coolprop_name(name) if for_coolprop else canonical_name(name, fluid.species)


def with_final_names(amounts: Fractions, fluid: Fluid, for_coolprop: bool = False) -> Fractions:
    renamed: Fractions = {}
    seen: dict[str, str] = {}
    for name, amount in amounts.items():
        own = final_name(name, fluid, for_coolprop)
        first = seen.setdefault(identity(own, fluid.species), name)
        if first != name:
            raise ConfigError(f"the composition names a species twice: as {first} and as {name}")
        renamed[own] = amount
    return renamed


def to_mole_fractions(amounts: Fractions, key: str, fluid: Fluid, notes: list[str]) -> Fractions:
    total = math.fsum(amounts.values())
    if abs(total / 100 - 1) <= 1.000001e-3:
        notes.append(f"{key} sums to {total:g}: read as per cent and normalised")
    elif abs(total - 1) > 1.000001e-3:
        raise ConfigError(f"{key} sums to {total:g}; it must sum to 1 or 100, within 0.1 %")
    elif abs(total - 1) > 1e-9:
        notes.append(f"{key} sums to {total:g}: normalised")
    if fluid.basis == "mass":
        amounts = {name: amount / molar_mass_of(name, fluid) for name, amount in amounts.items()}
    return normalised(amounts)


def without_blends(fractions: Fractions, fluid: Fluid, for_coolprop: bool = False) -> Fractions:
    """Replace each blend by its components, which add to the species that are there already."""
    spellings = {identity(name, fluid.species): name for name in fractions}
    expanded: Fractions = {}
    for name, fraction in fractions.items():
        blend = find_blend(name, fluid)
        for component, share in (blend.components if blend else {name: 1.0}).items():
            final = final_name(component, fluid, for_coolprop)
            final = spellings.get(identity(final, fluid.species), final)
            expanded[final] = expanded.get(final, 0.0) + fraction * share
    if len(expanded) > MAX_SPECIES:
        raise ConfigError(f"with its blends' components, the fluid has over {MAX_SPECIES} species")
    return normalised(expanded)


def normalised(amounts: Mapping[str, float]) -> Fractions:
    total = math.fsum(amounts.values())
    total = 1.0 if abs(total - 1) < 1e-14 else total  # Resolving twice changes no digit.
    return {name: amount / total for name, amount in amounts.items() if amount > 0}
