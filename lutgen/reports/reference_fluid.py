"""The reference equation of a table's own fluid, if CoolProp has one."""

import re

from lutgen._errors import ConfigError
from lutgen.config.schema import Fluid, Species
from lutgen.fluids.coolprop_names import coolprop, coolprop_name, coolprop_species
from lutgen.fluids.names import built_in_records
from lutgen.internal_engine import InternalEngine

REFERENCE_MODELS = ("coolprop", "iapws95")  # IF97 is a fit to IAPWS-95, and so has a deviation.

# How a species' `source` shows that a data bank supplied it, with the CAS number if it has one.
_FROM_A_BANK = re.compile(r"(?:chemicals|CoolProp) [\w.]+: (?:.+, CAS (\d+-\d\d-\d))?")
_SAME_MOLAR_MASS = 5e-3  # Data banks, and figures that people round, differ by less.


def reference_engine(fluid: Fluid) -> InternalEngine:
    """Return CoolProp's engine for a resolved fluid of one composition, in any imposed phase.

    Raises:
        ConfigError: CoolProp is missing, or lacks a species or a pair of them.
    """
    coolprop("the comparison")
    composition = {
        _same_substance(name, fluid.species.get(name)): fraction
        for name, fraction in (fluid.composition or {}).items()
    }
    return InternalEngine(Fluid(eos="coolprop", composition=composition, phase=fluid.phase))


def amended_species(fluid: Fluid) -> list[str]:
    """Return those whose constants the config has changed."""
    return [
        name for name, each in fluid.species.items() if (each.source or "").startswith("config")
    ]


def _same_substance(name: str, record: Species | None) -> str:
    """Return CoolProp's name. A name alone proves nothing: "C7" may be a fraction of an oil."""
    if record is None:
        return coolprop_name(name)
    from_a_bank = _FROM_A_BANK.search(record.source or "")
    if not (from_a_bank or name in built_in_records()):
        raise ConfigError(f"{name} is a species that the config defines, whatever its name means")
    try:
        fluid = coolprop_name(from_a_bank[1] if from_a_bank and from_a_bank[1] else name)
    except ConfigError:
        raise ConfigError(f"CoolProp has no equation for {name}") from None
    molar_mass = coolprop_species(fluid).molar_mass or 0.0
    if abs((record.molar_mass or 0.0) - molar_mass) > _SAME_MOLAR_MASS * molar_mass:
        raise ConfigError(f"the config's {name} has another molar mass than CoolProp's {fluid}")
    return fluid
