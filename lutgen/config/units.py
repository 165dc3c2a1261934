"""Numbers with units, such as "5 MPa" or "25 degC", converted to SI."""

import math
import re
from typing import Protocol

from lutlib.quantities.units import conversion, require_si

__all__ = ["Conversion", "conversion", "split_quantity", "to_si"]

_NUMBER = r"[-+]?(?:\d[\d_]*\.?[\d_]*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"\s*({_NUMBER})\s*(.*?)\s*", re.DOTALL)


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
