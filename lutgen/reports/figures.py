"""How a report writes the size of an error."""

import math
from typing import NamedTuple

from lutlib.fileformat.report import Errors, place_text

NO_VALUE = "no value"  # For an infinite error: a value is expected, and there is none.
SCALES = "Errors are relative, but over R T for h, e and g, and over R for s."


class ErrorRow(NamedTuple):
    """One property's errors. `worst` has p, T and any variables, in that order."""

    name: str
    median: float | None
    p99: float | None
    largest: float
    worst: Errors

    @property
    def place(self) -> str:
        return place_text(self.worst, list(self.worst)[2:])


def scientific(error: float | None) -> str:
    """Write two digits, as in "3.4e-06"."""
    if error is None:
        return ""
    return NO_VALUE if math.isinf(error) else f"{error:.1e}" if error else "0"


def percent(share: float | None) -> str:
    """Write two digits, as in "0.000031 %", "5.1 %" or "64,000 %"."""
    if not share or not math.isfinite(share):
        return scientific(share)
    rounded = float(f"{100 * share:.2g}")
    return f"{rounded:,.{max(0, 1 - math.floor(math.log10(abs(rounded))))}f} %"
