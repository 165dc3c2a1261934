"""Resolve [fluid] to mole fractions and complete species records."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from lutgen._errors import ConfigError
from lutgen.config.load import load_config
from lutgen.config.schema import MAX_SPECIES, Fluid, Species, Variable
from lutgen.fluids.advice import typo_hint
from lutgen.fluids.blends import Blend, find_blend
from lutgen.fluids.combustion import KEROSENE, is_kerosene, molar_heating_value, products_of
from lutgen.fluids.coolprop_mixtures import check_pairs
from lutgen.fluids.coolprop_names import coolprop_name, coolprop_species
from lutgen.fluids.meanings import names_note
from lutgen.fluids.names import folded
from lutgen.fluids.species import (
    canonical_name,
    find_species,
    identity,
    is_users_own,
    required,
)
from lutgen.fluids.water import water_vapor_pressure

Fractions = dict[str, float]

# Mole fractions. Air and atmospheric nitrogen are Orlov's (2004, section 3.2.1); the natural gas is
# the GOST 23194 gas of the equation-of-state comparison's table 1 (see docs/models.md).
_PRESETS: dict[str, Fractions] = {
    "dry-air": {"N2": 0.7803, "O2": 0.2099, "Ar": 0.0094, "CO2": 0.0003, "H2": 0.0001},
    "atmospheric-nitrogen": {"N2": 0.9876, "Ar": 0.0119, "CO2": 0.0004, "H2": 0.0001},
    "natural-gas": {
        "CH4": 0.9863, "C2H6": 0.0012, "C3H8": 0.0002, "C4H10": 0.001, "CO2": 0.0101, "N2": 0.0012,
    },
}  # fmt: skip

_HUMIDITY_KEYS = ("relative_humidity", "humidity_ratio", "p", "T")
_EXHAUST_KEYS = ("fuel", "air", "air_fuel_equivalence")
_CUBICS = ("vdw", "rk", "srk", "srk-gd", "pr")
_COOLPROP = ("coolprop", "iapws95", "iapws-if97")
_ANALYTIC_KEYS = ("species", "heat_capacity", "dissociation")
_MODELS_OF_KEY = {
    "kij": (*_CUBICS, "virial"),
    "pseudocritical": ("lk",),
    "virial_Bij": ("virial",),
}


def resolve_fluid(fluid: Fluid, notes: list[str]) -> Fluid:
    """Return the same fluid in a form that needs no data bank, preset, blend or conversion.

    With variables, its composition has every species that they may add, if only with a zero.
    """
    _check_keys(fluid)
    fluid = fluid.model_copy(update={"species": _sections(fluid)})
    for_coolprop = fluid.eos in _COOLPROP
    if fluid.preset:
        fractions = _renamed(_preset(fluid, notes), fluid, for_coolprop)
    else:
        given = _renamed(fluid.composition or {"H2O": 1.0}, fluid, for_coolprop)
        fractions = _mole_fractions(given, "fluid.composition", fluid, notes)
        fractions = _expanded(fractions, fluid, for_coolprop)
    variables, fuels = None, {}
    if fluid.variables:
        widened = _with_variables(fluid, fractions, notes)
        variables, fractions = widened.variables, widened.composition or {}
        fuels = {n: 0.0 for each in (variables or {}).values() if each.burn for n in each.add}
    if fluid.eos.startswith("iapws") and list(fractions) != ["Water"]:
        raise ConfigError(f'eos = "{fluid.eos}" is for pure water')
    species: dict[str, Species] = {}
    if for_coolprop:
        check_pairs(fractions)
    else:
        species = _records(fractions | fuels, fluid)
    notes += _notes_on_names(fluid, fractions | fuels, species)
    resolved = dict.fromkeys(("preset", *_HUMIDITY_KEYS, *_EXHAUST_KEYS))
    pairs = {key: _pairs(fluid, key, fractions) for key in ("kij", "virial_Bij")}
    found = {"composition": fractions, "basis": "mole", "species": species, "variables": variables}
    return fluid.model_copy(update=resolved | pairs | found)


def settings_for(fluid: Fluid, eos: str) -> Fluid:
    """Return the same fluid under another equation of state, less the keys that it cannot take."""
    settings: dict[str, Any] = fluid.model_dump(exclude_none=True) | {"eos": eos}
    if not fluid.preset:
        settings.setdefault("composition", {"H2O": 1.0})
    for key in [key for key, models in _MODELS_OF_KEY.items() if eos not in models]:
        settings.pop(key, None)
    for record in settings["species"].values() if eos not in _CUBICS else ():
        record.pop("volume_shift", None)
    for key in _ANALYTIC_KEYS if eos in _COOLPROP else ():
        settings.pop(key, None)
    return load_config({"fluid": settings}).fluid


def _check_keys(fluid: Fluid) -> None:
    if fluid.preset and fluid.composition:
        raise ConfigError("fluid takes either composition or preset, not both")
    if not (fluid.preset or fluid.composition or fluid.eos.startswith("iapws")):
        raise ConfigError("fluid needs a composition or a preset")
    humid = fluid.preset == "humid-air" or (fluid.preset == "exhaust" and fluid.air == "humid-air")
    for key in _HUMIDITY_KEYS:
        if getattr(fluid, key) is not None and not humid:
            raise ConfigError(f'fluid.{key} belongs to preset = "humid-air" or air = "humid-air"')
    for key in _EXHAUST_KEYS:
        if getattr(fluid, key) is not None and fluid.preset != "exhaust":
            raise ConfigError(f'fluid.{key} belongs to preset = "exhaust"')
    for key, models in _MODELS_OF_KEY.items():
        if getattr(fluid, key) and fluid.eos not in models:
            raise ConfigError(f"fluid.{key} applies to eos = {', '.join(models)} only")
    if fluid.variables and fluid.eos in ("custom", "iapws95", "iapws-if97"):
        raise ConfigError(f'fluid.variables: eos = "{fluid.eos}" knows only one composition')
    for key in _ANALYTIC_KEYS:
        if getattr(fluid, key) and fluid.eos in _COOLPROP:
            raise ConfigError(f'fluid.{key} does not apply to eos = "{fluid.eos}"')


def _typed_names(fluid: Fluid) -> list[str]:
    """The names in the composition, the fuel, the air and the streams, as the config has them."""
    names: list[str] = []
    streams = [each.add for each in (fluid.variables or {}).values() if isinstance(each.add, dict)]
    for given in (fluid.composition, fluid.fuel, fluid.air, *streams):
        names += [given] if isinstance(given, str) else given or []
    return names


def _blends(fluid: Fluid) -> dict[str, Blend]:
    """The blends among the typed names."""
    return {name: blend for name in _typed_names(fluid) if (blend := find_blend(name, fluid))}


def _components(fluid: Fluid) -> list[str]:
    return [name for blend in _blends(fluid).values() for name in blend.components]


def _species_names(fluid: Fluid) -> list[str]:
    """The typed names, with the components of blends in place of the blends."""
    blends = _blends(fluid)
    single = [name for name in _typed_names(fluid) if name not in blends]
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


def _sections(fluid: Fluid) -> dict[str, Species]:
    """Return [fluid.species], with each section under the name that the fluid itself uses."""
    used, blends = _species_names(fluid), _blends(fluid)
    sections = {}
    for key, record in fluid.species.items():
        if folded(key) in map(folded, blends):
            raise ConfigError(
                f"fluid.species.{key} names a blend: name one of {', '.join(used)}, "
                "or give molar_mass to define a species of your own"
            )
        matches = [name for name in used if folded(name) == folded(key)]
        matches += [name for name in used if identity(name, {}) == identity(key, {})]
        if not (matches or fluid.preset or fluid.variables):
            raise ConfigError(
                f"fluid.species.{key} is not in the composition, which has {', '.join(used)}"
                f"{typo_hint(key)}"
            )
        name = matches[0] if matches else key
        if is_users_own(name, {name: record}) and not is_users_own(key, fluid.species):
            name = key  # It amends a built-in species, and must not come to define a new one.
        if name in sections:
            raise ConfigError(f"fluid.species defines {name} twice")
        sections[name] = record
    return sections


def _notes_on_names(fluid: Fluid, fractions: Fractions, species: dict[str, Species]) -> list[str]:
    blends, defined = _blends(fluid), fluid.species
    in_coolprop = fluid.eos in _COOLPROP and not (fluid.preset or fluid.variables)
    final_names = {
        name: _final_name(name, fluid, in_coolprop)
        for name in _typed_names(fluid)
        if not (name in blends or is_users_own(name, defined))
    }
    present = {identity(name, defined) for name in (*_species_names(fluid), *fractions)}
    unused = [name for name in defined if identity(name, defined) not in present]
    notes = [f"fluid.species.{name} is not in the fluid, and has no effect" for name in unused]
    return [*filter(None, [names_note(blends, final_names, species)]), *notes]


def molar_mass_of(name: str, fluid: Fluid) -> float:
    if blend := find_blend(name, fluid):
        return math.fsum(x * molar_mass_of(each, fluid) for each, x in blend.components.items())
    if fluid.eos in _COOLPROP and not _burns_as_kerosene(name, fluid):
        return required(name, coolprop_species(coolprop_name(name)), "molar_mass", "a fluid")
    return required(name, _species(name, fluid), "molar_mass", "a fluid")


def _final_name(name: str, fluid: Fluid, for_coolprop: bool) -> str:
    """Return CoolProp's name, or else the built-in one where the species has one."""
    if blend := find_blend(name, fluid):
        return blend.name
    return coolprop_name(name) if for_coolprop else canonical_name(name, fluid.species)


def _renamed(amounts: Fractions, fluid: Fluid, for_coolprop: bool = False) -> Fractions:
    renamed: Fractions = {}
    seen: dict[str, str] = {}
    for name, amount in amounts.items():
        own = _final_name(name, fluid, for_coolprop)
        first = seen.setdefault(identity(own, fluid.species), name)
        if first != name:
            raise ConfigError(f"the composition names a species twice: as {first} and as {name}")
        renamed[own] = amount
    return renamed


def _mole_fractions(amounts: Fractions, key: str, fluid: Fluid, notes: list[str]) -> Fractions:
    total = math.fsum(amounts.values())
    if abs(total / 100 - 1) <= 1.000001e-3:
        notes.append(f"{key} sums to {total:g}: read as per cent and normalised")
    elif abs(total - 1) > 1.000001e-3:
        raise ConfigError(f"{key} sums to {total:g}; it must sum to 1 or 100, within 0.1 %")
    elif abs(total - 1) > 1e-9:
        notes.append(f"{key} sums to {total:g}: normalised")
    if fluid.basis == "mass":
        amounts = {name: amount / molar_mass_of(name, fluid) for name, amount in amounts.items()}
    return _normalised(amounts)


def _expanded(fractions: Fractions, fluid: Fluid, for_coolprop: bool = False) -> Fractions:
    """Replace each blend by its components, which add to the species that are there already."""
    spellings = {identity(name, fluid.species): name for name in fractions}
    expanded: Fractions = {}
    for name, fraction in fractions.items():
        blend = find_blend(name, fluid)
        for component, share in (blend.components if blend else {name: 1.0}).items():
            final = _final_name(component, fluid, for_coolprop)
            final = spellings.get(identity(final, fluid.species), final)
            expanded[final] = expanded.get(final, 0.0) + fraction * share
    if len(expanded) > MAX_SPECIES:
        raise ConfigError(f"with its blends' components, the fluid has over {MAX_SPECIES} species")
    return _normalised(expanded)


def _normalised(amounts: Mapping[str, float]) -> Fractions:
    total = math.fsum(amounts.values())
    total = 1.0 if abs(total - 1) < 1e-14 else total  # Resolving twice changes no digit.
    return {name: amount / total for name, amount in amounts.items() if amount > 0}


def _pairs(fluid: Fluid, key: str, fractions: Fractions) -> dict[str, dict[str, object]]:
    """Spell the species of a table of pair values as the composition does."""

    def own(name: str) -> str | None:
        names = [*fractions, *(_species_names(fluid) if fluid.composition else ())]
        for defined in (fluid.species, {}):  # The name of a user's own species comes first.
            for known in names:
                if identity(name, defined) == identity(known, defined):
                    return known if known in fractions else None  # None: its fraction is zero.
        raise ConfigError(
            f"fluid.{key}: {name} is not in the fluid, which has {', '.join(fractions)}"
            f"{typo_hint(name)}"
        )

    pairs: dict[str, dict[str, object]] = {}
    for first, row in getattr(fluid, key).items():
        for second, value in row.items():
            a, b = own(first), own(second)
            if a is None or b is None:
                continue
            if a == b or pairs.get(b, {}).get(a, value) != value:
                raise ConfigError(f"fluid.{key}: {first} and {second} need one value as a pair")
            pairs.setdefault(a, {})[b] = value
    return pairs


def _preset(fluid: Fluid, notes: list[str]) -> Fractions:
    if fluid.preset == "humid-air":
        return _humid_air(fluid)
    if fluid.preset == "exhaust":
        return _exhaust(fluid, notes)
    return _PRESETS[str(fluid.preset)]


def _humid_air(fluid: Fluid) -> Fractions:
    """An ideal mixture of dry air and water vapour, with no enhancement factor."""
    dry = _PRESETS["dry-air"]
    if (fluid.relative_humidity is None) == (fluid.humidity_ratio is None):
        raise ConfigError("humid air takes either relative_humidity or humidity_ratio")
    if fluid.humidity_ratio is not None:
        dry_mass = sum(x * molar_mass_of(name, fluid) for name, x in dry.items())
        moles = fluid.humidity_ratio * dry_mass / molar_mass_of("H2O", fluid)
        return _normalised(dry | {"H2O": moles})
    if fluid.p is None or fluid.T is None or fluid.relative_humidity is None:
        raise ConfigError("fluid.relative_humidity needs fluid.p and fluid.T, where it holds")
    water = fluid.relative_humidity * float(water_vapor_pressure(fluid.T)) / fluid.p
    if not water < 1:
        raise ConfigError("at this relative_humidity and T, water's partial pressure exceeds p")
    return _normalised(dry | {"H2O": water / (1 - water)})


def _stream(given: str | Fractions, key: str, fluid: Fluid, notes: list[str]) -> Fractions:
    """The fuel or the air: a preset, one species or blend, or a composition."""
    if given == "humid-air":
        return _humid_air(fluid)
    if isinstance(given, str):
        return _PRESETS.get(given.lower()) or _expanded(_renamed({given: 1.0}, fluid), fluid)
    return _expanded(_mole_fractions(_renamed(given, fluid), key, fluid, notes), fluid)


def _records(fractions: Fractions, fluid: Fluid) -> dict[str, Species]:
    return {name: _species(name, fluid) for name in fractions}


def _exhaust(fluid: Fluid, notes: list[str]) -> Fractions:
    """Products of complete combustion to CO2, H2O, SO2 and N2."""
    if fluid.fuel is None or fluid.air_fuel_equivalence is None:
        raise ConfigError('preset = "exhaust" needs fuel and air_fuel_equivalence')
    streams = (
        _stream(fluid.fuel or "dry-air", "fluid.fuel", fluid, notes),
        _stream(fluid.air or "dry-air", "fluid.air", fluid, notes),
    )
    fuel, air = (products_of(each, _records(each, fluid)) for each in streams)
    demand, supply = -fuel["O2"], air["O2"]
    if demand <= 0 or supply <= 0:
        raise ConfigError("the fuel must burn, and the air must hold oxygen")
    air_moles = fluid.air_fuel_equivalence * demand / supply
    products = {name: fuel[name] + air_moles * air[name] for name in fuel}
    return _normalised(products | {"O2": (fluid.air_fuel_equivalence - 1) * demand})


def _resolved_variable(name: str, variable: Variable, fluid: Fluid, notes: list[str]) -> Variable:
    """Spell out its stream in mole fractions, and its heat of reaction in J/kg."""
    key = f"fluid.variables.{name}"
    if variable.burn or isinstance(variable.add, str) or fluid.eos not in _COOLPROP:
        fractions = _stream(variable.add, f"{key}.add", fluid, notes)
    else:
        amounts = _mole_fractions(_renamed(variable.add, fluid, True), f"{key}.add", fluid, notes)
        fractions = _expanded(amounts, fluid, True)
    variable = variable.model_copy(update={"add": fractions})
    if not variable.burn:
        return variable
    fuel = _records(fractions, fluid)
    if products_of(fractions, fuel)["O2"] >= 0:
        raise ConfigError(f"{key}: burn = true, but {', '.join(fractions)} does not burn")
    if variable.heat_of_reaction is True:
        heat = molar_heating_value(fractions, fuel, f"{key}.heat_of_reaction")
        variable.heat_of_reaction = heat / stream_of(variable, fluid).molar_mass
    return variable


class Stream(NamedTuple):
    """What one mole of a variable's stream brings, in moles; and its kg before it burns."""

    change: Fractions
    molar_mass: float


def stream_of(variable: Variable, fluid: Fluid) -> Stream:
    """`variable` is resolved. Species are spelt as in the fluid's composition, if it has them."""
    assert isinstance(variable.add, dict)
    change = variable.add
    if variable.burn:
        fuel = _records(change, fluid)
        masses = [required(*each, "molar_mass", "a fuel") for each in fuel.items()]
        change = {name: n for name, n in products_of(change, fuel).items() if n}
    else:
        masses = [molar_mass_of(name, fluid) for name in change]
    spellings = {identity(name, fluid.species): name for name in fluid.composition or {}}
    change = _renamed(change, fluid, fluid.eos in _COOLPROP)
    return Stream(
        {spellings.get(identity(name, fluid.species), name): n for name, n in change.items()},
        math.fsum(x * mass for x, mass in zip(variable.add.values(), masses, strict=True)),
    )


def _with_variables(fluid: Fluid, fractions: Fractions, notes: list[str]) -> Fluid:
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
