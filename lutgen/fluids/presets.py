"""The named compositions: dry and humid air, natural gas and exhaust."""

from lutgen._errors import ConfigError
from lutgen.config.schema import Fluid
from lutgen.fluids.amounts import (
    Fractions,
    molar_mass_of,
    normalised,
    species_records,
    to_mole_fractions,
    with_final_names,
    without_blends,
)
from lutgen.fluids.combustion import products_of
from lutgen.fluids.water import water_vapor_pressure

# Mole fractions. Air and atmospheric nitrogen are Orlov's (2004, section 3.2.1); the natural gas is
# the GOST 23194 gas of the equation-of-state comparison's table 1 (see docs/models.md).
PRESETS: dict[str, Fractions] = {
    "dry-air": {"N2": 0.7803, "O2": 0.2099, "Ar": 0.0094, "CO2": 0.0003, "H2": 0.0001},
    "atmospheric-nitrogen": {"N2": 0.9876, "Ar": 0.0119, "CO2": 0.0004, "H2": 0.0001},
    "natural-gas": {
        "CH4": 0.9863, "C2H6": 0.0012, "C3H8": 0.0002, "C4H10": 0.001, "CO2": 0.0101, "N2": 0.0012,
    },
}  # fmt: skip


def preset_fractions(fluid: Fluid, notes: list[str]) -> Fractions:
    if fluid.preset == "humid-air":
        return _humid_air(fluid)
    if fluid.preset == "exhaust":
        return _exhaust(fluid, notes)
    return PRESETS[str(fluid.preset)]


def _humid_air(fluid: Fluid) -> Fractions:
    """An ideal mixture of dry air and water vapour, with no enhancement factor."""
    dry = PRESETS["dry-air"]
    if (fluid.relative_humidity is None) == (fluid.humidity_ratio is None):
        raise ConfigError("humid air takes either relative_humidity or humidity_ratio")
    if fluid.humidity_ratio is not None:
        dry_mass = sum(x * molar_mass_of(name, fluid) for name, x in dry.items())
        moles = fluid.humidity_ratio * dry_mass / molar_mass_of("H2O", fluid)
        return normalised(dry | {"H2O": moles})
    if fluid.p is None or fluid.T is None or fluid.relative_humidity is None:
        raise ConfigError("fluid.relative_humidity needs fluid.p and fluid.T, where it holds")
    water = fluid.relative_humidity * float(water_vapor_pressure(fluid.T)) / fluid.p
    if not water < 1:
        raise ConfigError("at this relative_humidity and T, water's partial pressure exceeds p")
    return normalised(dry | {"H2O": water / (1 - water)})


def stream_fractions(given: str | Fractions, key: str, fluid: Fluid, notes: list[str]) -> Fractions:
    """The fuel or the air: a preset, one species or blend, or a composition."""
    if given == "humid-air":
        return _humid_air(fluid)
    if isinstance(given, str):
        return PRESETS.get(given.lower()) or without_blends(
            with_final_names({given: 1.0}, fluid), fluid
        )
    return without_blends(
        to_mole_fractions(with_final_names(given, fluid), key, fluid, notes), fluid
    )


def _exhaust(fluid: Fluid, notes: list[str]) -> Fractions:
    """Products of complete combustion to CO2, H2O, SO2 and N2."""
    if fluid.fuel is None or fluid.air_fuel_equivalence is None:
        raise ConfigError('preset = "exhaust" needs fuel and air_fuel_equivalence')
    streams = (
        stream_fractions(fluid.fuel or "dry-air", "fluid.fuel", fluid, notes),
        stream_fractions(fluid.air or "dry-air", "fluid.air", fluid, notes),
    )
    fuel, air = (products_of(each, species_records(each, fluid)) for each in streams)
    demand, supply = -fuel["O2"], air["O2"]
    if demand <= 0 or supply <= 0:
        raise ConfigError("the fuel must burn, and the air must hold oxygen")
    air_moles = fluid.air_fuel_equivalence * demand / supply
    products = {name: fuel[name] + air_moles * air[name] for name in fuel}
    return normalised(products | {"O2": (fluid.air_fuel_equivalence - 1) * demand})
