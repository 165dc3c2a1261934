"""The parts of a request: its input pair, its values and its options."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS
from lutlib.quantities.units import require_si

Columns = dict[str, NDArray[Any]]  # An answer: one array for each output, and one for "status".

_PAIR_BY_NAMES = {frozenset(pair): pair for pair in INPUT_PAIRS}


def input_pair(names: Collection[str]) -> tuple[str, str]:
    """Return the input pair that has these two names, in the kernel's order."""
    pair = _PAIR_BY_NAMES.get(frozenset(names))
    if pair is None:
        pairs = ", ".join(f"({a}, {b})" for a, b in INPUT_PAIRS)
        raise ValueError(f"({', '.join(names)}) is not an input pair; give one of {pairs}")
    return pair


def as_floats(name: str, values: ArrayLike) -> Floats:
    """Convert to float64; masked entries become NaN."""
    if hasattr(values, "units") and hasattr(values, "magnitude"):
        raise ValueError(f"{name} carries a unit; give plain numbers in SI units")
    if type(values) not in (np.ndarray, float, int, list):  # These carry no label.
        require_si(name, values)
    array = np.asanyarray(values)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be real numbers in SI units, not {array.dtype.name}")
    if isinstance(array, np.ma.MaskedArray):
        return np.ma.filled(array.astype(np.float64), np.nan)
    return np.asarray(array, dtype=np.float64)


@dataclass(frozen=True)
class Query:
    """A checked request, less the input values."""

    pair: tuple[str, str]
    outputs: tuple[str, ...]
    threads: int
    out_of_range: str
    fallback: Any = None
    warm_start: Floats | None = None
