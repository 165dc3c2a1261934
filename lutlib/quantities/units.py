"""The factor and offset that take a unit to SI, and the check that an array is in SI units."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES
from lutlib.quantities.unitnames import pint_expression, registry

_PROPERTY_UNITS = {name: each[:2] for name, each in (PROPERTIES | ENGINE_ONLY_PROPERTIES).items()}
# Each kind of quantity, with its SI unit and its description.
_KINDS = _PROPERTY_UNITS | {
    "molar_mass": ("kg mol-1", "molar mass"),
    "molar_volume": ("m3 mol-1", "molar volume"),
    "fraction": ("1", "fraction"),
    "mach": ("1", "Mach number"),
    "area": ("m2", "area"),
}

_PRESSURE = r"(?i)(m?bar|psi|[hkM]?Pa|atm?|kgf?/cm[2²])\s*[-_(]?\s*"
_GAUGE = re.compile(_PRESSURE + r"(?:g|gauge|gage|ü)\)?")
_ABSOLUTE = re.compile(_PRESSURE + r"(?:a|abs|absolute)\)?")
_MILLI_OR_MEGA = {
    **dict.fromkeys(("mpa", "mPa", "Mbar", "MBAR"), "MPa, Pa or mbar"),
    **dict.fromkeys(("mj/kg", "mJ/kg"), "MJ/kg or J/kg"),
}
_NO_UNIT = ("1", "-", "--", "dimensionless", "unitless", "none", "fraction", "0-1", "(0-1)")
# Products written as one word, which for any other quantity mean something else.
_FUSED = {("ms-1", "c"): "m/s", ("W/mK", "conductivity"): "W/m/K", ("Pas", "viscosity"): "Pa s"}


def _kind(name: str) -> tuple[str, str]:
    """Any name that is not listed is a composition variable's, or an efficiency."""
    return _KINDS.get(name, _KINDS["fraction"])


@lru_cache(maxsize=256)
def conversion(
    unit: str, kind: str, *, difference: bool = False, per_mole: bool = False
) -> tuple[float, float]:
    """Return (scale, offset) such that SI = scale * value + offset.

    Args:
        kind: the name of a property, or another key of `_KINDS`.
        difference: the value is a step, for which "delta_degC" is a unit.
        per_mole: convert to the SI unit with moles in place of kilograms.
    """
    si_unit, long_name = _kind(kind)
    si_unit = si_unit.replace("kg", "mol") if per_mole else si_unit
    unit = unit.strip()
    if unit in ("", si_unit):
        return 1.0, 0.0
    expression = _expression(unit, kind)
    if kind == "T" and "delta_" in expression and not difference:
        raise ValueError(f"{unit!r} is a temperature difference; write K, degC, degF or degR")
    units = registry()
    target = units.parse_units(_expression(si_unit, kind))
    # Engineers write "kJ/kg K" for kJ/(kg K). The dimension shows which is meant.
    above, _, below = expression.partition("/")
    for reading in (expression, f"{above}/({below.replace('/', '*') or 1})"):
        try:
            parsed = units.parse_units(reading)
        except Exception:  # pint's parser raises many unrelated types on malformed text
            raise ValueError(f"unknown unit {unit!r}") from None
        if parsed.dimensionality == target.dimensionality and _is_sound(expression, kind):
            zero = units.Quantity(0.0, parsed)
            step = units.Quantity(1.0, parsed) - zero
            return float(f"{step.to(target).magnitude:.15g}"), float(zero.to(target).magnitude)
    raise ValueError(f"{unit!r} is not a unit of {long_name}; the SI unit is {si_unit}")


def _expression(unit: str, kind: str) -> str:
    bare = unit[1:-1].strip() if unit[0] + unit[-1] == "[]" else unit
    if "".join(bare.lower().split()) in _NO_UNIT:
        return "dimensionless"
    if _GAUGE.fullmatch(bare):
        raise ValueError(f"{unit!r} is a gauge pressure; give the absolute pressure")
    if absolute := _ABSOLUTE.fullmatch(bare):
        bare = absolute[1]
    if instead := _MILLI_OR_MEGA.get(bare):
        raise ValueError(f"{unit!r} is ambiguous between milli and mega; write {instead}")
    return pint_expression(_FUSED.get((bare, kind), bare))


def _is_sound(expression: str, kind: str) -> bool:
    """A temperature scale stands alone, or it would lose its zero; and so does a per cent."""
    return bool(re.fullmatch(r"\(?\s*\w+\s*\)?", expression)) or not (
        kind == "T" or re.search("percent|permille|ppm", expression)
    )


def require_si(name: str, values: Any) -> None:
    """Refuse an array that is labelled with another unit than the SI unit of `name`.

    It is not converted, because arithmetic keeps the label: ``T + 273.15`` still says "degC".
    """
    attributes = getattr(values, "attrs", None)
    if not isinstance(attributes, Mapping):  # netCDF4's variables, and astropy's quantities
        attributes = {"units": getattr(values, "units", getattr(values, "unit", None))}
    label = next((v for k, v in attributes.items() if str(k).lower() in ("units", "unit")), None)
    if label is None:
        return
    unit = label.decode(errors="replace") if isinstance(label, bytes) else str(label)
    if (unit, str(attributes.get("long_name"))) in _PROPERTY_UNITS.values():
        return  # It was computed from a state, as 1 / state.v is, and the label is left over.
    si_unit = _kind(name)[0]
    relabel = f"set its units to {si_unit!r}"
    try:
        scale, offset = conversion(unit, name)
    except ValueError as error:
        raise ValueError(
            f"{name} must be in SI units, but {error}. If the values are SI, {relabel}"
        ) from None
    if (scale, offset) != (1, 0):
        formula = name + f" * {scale:.10g}" * (scale != 1) + f" + {offset:.10g}" * (offset != 0)
        raise ValueError(
            f"{name} has the units {unit!r}, but must be in SI units: "
            f"take {formula}, unless that is done, and {relabel}"
        )
