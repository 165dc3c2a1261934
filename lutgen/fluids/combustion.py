"""Complete combustion: what a fuel turns into, and the heat that it gives."""

from collections import Counter
from collections.abc import Mapping

from lutgen._errors import ConfigError
from lutgen.config.schema import Species
from lutgen.fluids.databank import formation_enthalpy
from lutgen.fluids.names import built_in_records, folded
from lutgen.fluids.species import atoms

# Each element's product, and the atoms of that element in it.
_PRODUCTS = {
    "N": ("N2", 2), "C": ("CO2", 1), "H": ("H2O", 2), "S": ("SO2", 1),
    "Ar": ("Ar", 1), "Ne": ("Ne", 1), "He": ("He", 1),
}  # fmt: skip
# Of the ideal gas at 298.15 K, in J/mol: from NASA's polynomials (McBride, Gordon and Reno 1993),
# where kerosene is "Jet-A(g)". Hexane's is from the Active Thermochemical Tables.
_FORMATION_ENTHALPIES = {
    "N2": 0.0, "O2": 0.0, "H2": 0.0, "Ar": 0.0, "Ne": 0.0, "He": 0.0,
    "CO": -110529.0, "CO2": -393508.0, "H2O": -241825.0, "SO2": -296833.0,
    "NO": 91269.0, "NO2": 34193.0, "NH3": -45940.0,
    "CH4": -74600.0, "C2H6": -83851.0, "C3H8": -104679.0, "C4H10": -125789.0,
    "i-C4H10": -134989.0, "C5H12": -146755.0, "i-C5H12": -153759.0, "C6H14": -166940.0,
    "C7H16": -187799.0, "C8H18": -208749.0, "toluene": 50170.0,
}  # fmt: skip
# The mean molecule of Jet A, as a vapour. It is only a fuel: a real kerosene has many species.
KEROSENE = Species(formula="C12H23", molar_mass=0.1673137, source="kerosene, as C12H23")
_KEROSENE_NAMES, _KEROSENE_ENTHALPY = ("kerosene", "kerosine", "jeta", "c12h23"), -249721.0


def is_kerosene(name: str) -> bool:
    return folded(name) in _KEROSENE_NAMES


def products_of(fractions: Mapping[str, float], species: Mapping[str, Species]) -> dict[str, float]:
    """Return the moles that one mole of a stream leaves. Those of O2 are negative if it burns."""
    elements: Counter[str] = Counter()
    for name, fraction in fractions.items():
        elements.update({e: count * fraction for e, count in atoms(name, species[name]).items()})
    if unknown := elements.keys() - _PRODUCTS.keys() - {"O"}:
        raise ConfigError(f"no combustion product is known for {', '.join(sorted(unknown))}")
    oxygen = elements["O"] / 2 - elements["C"] - elements["H"] / 4 - elements["S"]
    return {"O2": oxygen} | {name: elements[e] / count for e, (name, count) in _PRODUCTS.items()}


def _formation_enthalpy(name: str, record: Species) -> float | None:
    if record is KEROSENE:
        return _KEROSENE_ENTHALPY
    if name in built_in_records() or record.source == "config":
        return _FORMATION_ENTHALPIES.get(name)
    return formation_enthalpy(name)


def molar_heating_value(
    fractions: Mapping[str, float], species: Mapping[str, Species], key: str
) -> float:
    """Return the heat in J/mol that a gaseous stream gives at 298.15 K, its water staying a vapour.

    `key` is where a config could give that value instead.
    """
    total = -sum(n * _FORMATION_ENTHALPIES[k] for k, n in products_of(fractions, species).items())
    for name, fraction in fractions.items():
        if (known := _formation_enthalpy(name, species[name])) is None:
            raise ConfigError(
                f"no enthalpy of formation is known for {name}; give the lower heating value, "
                f'as in {key} = "43 MJ/kg"'
            )
        total += fraction * known
    return total
