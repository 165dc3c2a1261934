"""Resolve [fluid] to mole fractions and complete species records."""

from typing import Any

from lutgen._errors import ConfigError
from lutgen.config.load import load_config
from lutgen.config.schema import Fluid, Species
from lutgen.fluids.advice import typo_hint
from lutgen.fluids.amounts import (
    COOLPROP_MODELS,
    Fractions,
    final_name,
    species_names,
    species_records,
    to_mole_fractions,
    typed_blends,
    typed_names,
    with_final_names,
    without_blends,
)
from lutgen.fluids.coolprop_mixtures import check_pairs
from lutgen.fluids.meanings import names_note
from lutgen.fluids.names import folded
from lutgen.fluids.presets import preset_fractions
from lutgen.fluids.species import (
    identity,
    is_users_own,
)
from lutgen.fluids.streams import with_variables

_HUMIDITY_KEYS = ("relative_humidity", "humidity_ratio", "p", "T")
_EXHAUST_KEYS = ("fuel", "air", "air_fuel_equivalence")
_CUBICS = ("vdw", "rk", "srk", "srk-gd", "pr")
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
    for_coolprop = fluid.eos in COOLPROP_MODELS
    if fluid.preset:
        fractions = with_final_names(preset_fractions(fluid, notes), fluid, for_coolprop)
    else:
        given = with_final_names(fluid.composition or {"H2O": 1.0}, fluid, for_coolprop)
        fractions = to_mole_fractions(given, "fluid.composition", fluid, notes)
        fractions = without_blends(fractions, fluid, for_coolprop)
    variables, fuels = None, {}
    if fluid.variables:
        widened = with_variables(fluid, fractions, notes)
        variables, fractions = widened.variables, widened.composition or {}
        fuels = {n: 0.0 for each in (variables or {}).values() if each.burn for n in each.add}
    if fluid.eos.startswith("iapws") and list(fractions) != ["Water"]:
        raise ConfigError(f'eos = "{fluid.eos}" is for pure water')
    species: dict[str, Species] = {}
    if for_coolprop:
        check_pairs(fractions)
    else:
        species = species_records(fractions | fuels, fluid)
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
    for key in _ANALYTIC_KEYS if eos in COOLPROP_MODELS else ():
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
        if getattr(fluid, key) and fluid.eos in COOLPROP_MODELS:
            raise ConfigError(f'fluid.{key} does not apply to eos = "{fluid.eos}"')


def _sections(fluid: Fluid) -> dict[str, Species]:
    """Return [fluid.species], with each section under the name that the fluid itself uses."""
    used, blends = species_names(fluid), typed_blends(fluid)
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
    blends, defined = typed_blends(fluid), fluid.species
    in_coolprop = fluid.eos in COOLPROP_MODELS and not (fluid.preset or fluid.variables)
    final_names = {
        name: final_name(name, fluid, in_coolprop)
        for name in typed_names(fluid)
        if not (name in blends or is_users_own(name, defined))
    }
    present = {identity(name, defined) for name in (*species_names(fluid), *fractions)}
    unused = [name for name in defined if identity(name, defined) not in present]
    notes = [f"fluid.species.{name} is not in the fluid, and has no effect" for name in unused]
    return [*filter(None, [names_note(blends, final_names, species)]), *notes]


def _pairs(fluid: Fluid, key: str, fractions: Fractions) -> dict[str, dict[str, object]]:
    """Spell the species of a table of pair values as the composition does."""

    def own(name: str) -> str | None:
        names = [*fractions, *(species_names(fluid) if fluid.composition else ())]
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
