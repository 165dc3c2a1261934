"""The units that the page offers."""

import numpy as np

from lutgen._errors import ConfigError
from lutgen.calculator.basis import FluidUnits
from lutlib.quantities.engineering import engineering_unit
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES

SI = "SI"
_HIGH_PRESSURE = 1e6  # Pa. Engineering units are chosen as for it, and so do not jump about.
# Where a system differs from the engineering units, by the SI unit.
_SYSTEMS = {
    "MPa, K, kJ": {},
    "bar, °C, kJ": {"Pa": "bar", "K": "°C", "K Pa-1": "K/bar", "Pa-1": "1/bar"},
    "psia, °F, Btu": {
        "Pa": "psia",
        "K": "°F",
        "kg m-3": "lb/ft3",
        "m3 kg-1": "ft3/lb",
        "J kg-1": "Btu/lb",
        "J kg-1 K-1": "Btu/(lb R)",
        "m s-1": "ft/s",
        "Pa s": "lb/(ft s)",
        "W m-1 K-1": "Btu/(h ft R)",
        "m2 s-1": "ft2/s",
    },
    SI: {},
}
SYSTEMS = tuple(_SYSTEMS)
BASES = ("mass", "molar", "reduced")


class PageUnits:
    """The unit of each property in each system and on each basis, for one source."""

    def __init__(self, fluid_units: FluidUnits, has_variables: bool) -> None:
        self._fluid_units = fluid_units
        self.bases = BASES[:1] if has_variables else tuple(filter(self._has_basis, BASES))

    def unit(self, name: str, system: str, basis: str) -> str:
        """Return "1" for a plain number."""
        plain, on_mass = (self._si_unit(name, each) for each in (basis, "mass"))
        is_property = name in PROPERTIES or name in ENGINE_ONLY_PROPERTIES
        if system == SI or not is_property or (basis == "reduced" and plain != on_mass):
            return plain
        unit = _SYSTEMS[system].get(on_mass) or engineering_unit(name, _HIGH_PRESSURE).label
        if unit in ("", on_mass):
            return plain
        return unit.replace("kg", "kmol").replace("lb", "lbmol") if plain != on_mass else unit

    def input_units(self, name: str) -> list[str]:
        """Return all in which a value may be typed, whatever the results are shown in."""
        units = [self.unit(name, system, basis) for basis in self.bases for system in SYSTEMS]
        return list(dict.fromkeys(units + ["kPa", "atm"] * (name == "p")))

    def _si_unit(self, name: str, basis: str) -> str:
        return self._fluid_units.on_basis(name, np.ones(1), basis)[0]

    def _has_basis(self, basis: str) -> bool:
        try:
            self._si_unit("p", basis)
        except ConfigError:  # Without a critical point, nothing can be reduced.
            return False
        return True
