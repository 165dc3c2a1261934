"""Numbers with units, such as "5 MPa" or "25 degC", converted to SI."""

import math
import re
from collections.abc import Mapping
from typing import Protocol

from lutlib.quantities.units import conversion, require_si

__all__ = ["Conversion", "conversion", "forgotten_unit", "names_a_unit", "split_quantity", "to_si"]

_NUMBER = r"[-+]?(?:\d[\d_]*\.?[\d_]*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({_NUMBER})\s*(.*?)\s*", re.DOTALL)
# A bare number below this many of the SI unit may well have been meant in one of the others.
_LIKELY_UNITS = {"p": (1e4, "Pa", ("bar", "MPa")), "T": (273.0, "K", ("degC",))}


class Conversion(Protocol):
    """`conversion`, or a function like it that knows further units."""

    def __call__(self, unit: str, kind: str, *, difference: bool = ...) -> tuple[float, float]: ...


def to_si(value: object, kind: str, convert: Conversion = conversion) -> float:
    """Convert a bare SI number, or a string with a unit, for a property named `kind`."""
    if isinstance(value, str):
        number, unit = split_quantity(value)
        scale, offset = convert(unit, kind)
        number = number * scale + offset
    elif hasattr(value, "magnitude") or hasattr(value, "unit"):
        raise ValueError(f'give {value} as a string, such as "5 MPa", or as a plain SI number')
    elif hasattr(value, "__float__") and not isinstance(value, bool):
        require_si(kind, value)
        try:
            number = float(value)
        except (OverflowError, TypeError):
            number = math.nan
    else:
        raise ValueError(f"expected a number, or a string with a unit, not {value!r}")
    if not math.isfinite(number):
        raise ValueError(f"{value!r} is not a finite number")
    return number


def split_quantity(text: str) -> tuple[float, str]:
    """Split "5 MPa" into its number and its unit, which may be empty."""
    match = _QUANTITY.fullmatch(text.replace("\N{MINUS SIGN}", "-"))
    if match is None:
        raise ValueError(f"{text!r} does not start with a number")
    if re.match(r"[,'.]?\d", match[2]):
        raise ValueError(f"{text!r} is ambiguous: use a decimal point and no digit grouping")
    return float(match[1].replace("_", "")), match[2]


def names_a_unit(given: object) -> bool:
    """Whether a value has a unit, or any of the values in a list or a table."""
    if isinstance(given, Mapping | list | tuple):
        return any(map(names_a_unit, given.values() if isinstance(given, Mapping) else given))
    quantity = (
        _QUANTITY.fullmatch(given.lstrip("\N{MINUS SIGN}")) if isinstance(given, str) else None
    )
    return bool(quantity and quantity[2])


def forgotten_unit(name: str, low: float, high: float) -> str | None:
    """Warn of a range of p or T, given without a unit, that is unlikely to be meant in SI."""
    bound, si_unit, others = _LIKELY_UNITS[name]
    if high >= bound:
        return None
    numbers = f"{high:g}" if low == high else f"{low:g} to {high:g}"
    written = " or ".join(f'"{high:g} {unit}"' for unit in others)
    return (
        f"{name} is {numbers} {si_unit}: is a unit forgotten? A bare number is SI; write {written}"
    )
