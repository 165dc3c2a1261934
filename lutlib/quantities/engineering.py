"""Values in the units that engineers read: 7 MPa and 420 kJ/kg, not 7000000 Pa and 420000 J/kg."""

from typing import NamedTuple

from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES


class Unit(NamedTuple):
    """Its label is empty for a plain number, and its `size` is in SI units."""

    label: str
    size: float


# For each SI unit, the choices from the smallest up. All are ASCII, and can be typed as inputs.
_CHOICES = {
    "Pa": (Unit("Pa", 1.0), Unit("kPa", 1e3), Unit("MPa", 1e6)),
    "kg m-3": (Unit("kg/m3", 1.0),),
    "m3 kg-1": (Unit("m3/kg", 1.0),),
    "J kg-1": (Unit("kJ/kg", 1e3),),
    "J kg-1 K-1": (Unit("kJ/(kg K)", 1e3),),
    "m s-1": (Unit("m/s", 1.0),),
    "K-1": (Unit("1/K", 1.0),),
    "Pa-1": (Unit("1/MPa", 1e-6),),
    "K Pa-1": (Unit("K/MPa", 1e-6),),
    "Pa s": (Unit("uPa s", 1e-6),),
    "W m-1 K-1": (Unit("W/(m K)", 1.0),),
    "m2 s-1": (Unit("mm2/s", 1e-6),),
    "1": (Unit("", 1.0),),
}


def engineering_unit(name: str, largest: float) -> Unit:
    """Choose the unit for values of a property up to `largest`, in SI units.

    Any name that is no property's is a composition variable's, and has no unit.
    """
    known = PROPERTIES.get(name) or ENGINE_ONLY_PROPERTIES.get(name)
    si_unit = known.unit if known else "1"
    smallest, *larger = _CHOICES.get(si_unit, (Unit(si_unit, 1.0),))
    return [smallest, *(unit for unit in larger if abs(largest) >= unit.size)][-1]


def quantity_text(name: str, value: float, digits: int = 6) -> str:
    """Write a value that is in SI units, as in "7 MPa"."""
    unit = engineering_unit(name, value)
    return f"{value / unit.size:.{digits}g} {unit.label}".rstrip()


def range_text(name: str, low: float, high: float, digits: int = 6) -> str:
    """Write two values that are in SI units, as in "7 to 20 MPa" or "5 kPa to 30 MPa"."""
    first, last = (quantity_text(name, value, digits) for value in (low, high))
    if engineering_unit(name, low) == engineering_unit(name, high):
        first = first.partition(" ")[0]
    return f"{first} to {last}"
