"""Every fluid that is known by name, and the models that serve it."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, get_args

from lutgen._errors import ConfigError
from lutgen.config.schema import Preset
from lutgen.fluids.coolprop_mixtures import (
    MIXTURE_SUFFIX,
    check_pairs,
    mixture_components,
    predefined_mixtures,
)
from lutgen.fluids.coolprop_names import coolprop, coolprop_name, species_fluid
from lutgen.fluids.names import Substance, find_substance, standard_form, substances
from lutgen.fluids.presets import PRESETS

ANALYTIC = "analytic"  # It stands for all the models that need only a few constants.
_REFRIGERANT = re.compile(r"R[CE]?\d")  # These are better known by their number.

# The presets that are worked out from further keys: what they need, and the species they may hold.
_AIR = (*PRESETS["dry-air"], "H2O")
_COMPUTED_PRESETS = {
    "humid-air": ("dry air and water; needs humidity_ratio or relative_humidity in a config", _AIR),
    "exhaust": ("burnt fuel in air; needs fuel and air_fuel_equivalence in a config", _AIR),
}


class Entry(NamedTuple):
    """`name` can be typed as it is; `about` has its other names, or its components."""

    name: str
    kind: str
    models: tuple[str, ...]
    about: str

    def matches(self, word: str) -> bool:
        texts = (self.name, self.kind, self.about)
        return any(standard_form(word) in standard_form(text) for text in texts)


def known_fluids() -> list[Entry]:
    """Return the species, then the blends, and then the presets."""
    species = sorted(map(_species, substances()), key=lambda entry: entry.name.casefold())
    return [*species, *_pseudo_pure_fluids(), *_blends(), *_presets()]


def _species(substance: Substance) -> Entry:
    reference = species_fluid(substance.cas)
    name = reference if reference and _REFRIGERANT.match(reference) else substance.name
    models = ["coolprop"] if reference else []
    models += ["iapws95", "iapws-if97"] if reference == "Water" else []
    models += [ANALYTIC if reference or substance.built_in else f"{ANALYTIC}*"]
    others = {standard_form(each): each for each in reversed(substance.spellings)}
    del others[standard_form(name)]
    about = ", ".join(sorted(others.values(), key=substance.spellings.index))
    return Entry(name, "species", tuple(models), about)


def _pseudo_pure_fluids() -> Iterator[Entry]:
    """CoolProp treats these blends as one substance. A newer CoolProp may add pure fluids too."""
    library = coolprop()
    for name in sorted(library.get_global_param_string("FluidsList").split(",")):
        if not find_substance(name):
            models = ("coolprop", ANALYTIC) if species_fluid(name) else ("coolprop",)
            if library.get_fluid_param_string(name, "pure") == "true":
                yield Entry(name, "species", models, "")
            else:
                yield Entry(name, "blend", models, "as one substance, with an equation of its own")


def _blends() -> Iterator[Entry]:
    library = coolprop()
    for mixture in sorted(predefined_mixtures(library).values(), key=str.casefold):
        try:
            components = mixture_components(library, mixture)
        except ConfigError:  # It lists some that no model can serve.
            continue
        number = mixture.removesuffix(MIXTURE_SUFFIX)
        is_refrigerant = _REFRIGERANT.match(number) and not species_fluid(number)
        yield _mixture(number if is_refrigerant else mixture, "blend", components)


def _presets() -> Iterator[Entry]:
    for name in get_args(Preset):
        about, species = _COMPUTED_PRESETS.get(name) or ("", tuple(PRESETS[name]))
        entry = _mixture(name, "preset", species)
        yield entry._replace(about=about or entry.about)


def _mixture(name: str, kind: str, components: Iterable[str]) -> Entry:
    try:
        check_pairs(map(coolprop_name, components))
        models: tuple[str, ...] = ("coolprop", ANALYTIC)
    except ConfigError:
        models = (ANALYTIC,)
    return Entry(name, kind, models, " + ".join(components))
