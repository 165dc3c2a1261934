"""The parts of a request: its input pair, its values and its options."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS
from lutlib.quantities.units import require_si

Columns = dict[str, NDArray[Any]]  # An answer: one array for each output, and one for "status".

_PAIR_BY_NAMES = {frozenset(pair): pair for pair in INPUT_PAIRS}
_FLOAT64, _INT8 = np.dtype(np.float64), np.dtype(np.int8)


def dtype_of(name: str) -> np.dtype[Any]:
    """Return the type of the array that holds an output, or the status."""
    return _INT8 if name in ("phase", "status") else _FLOAT64


def input_pair(names: Collection[str]) -> tuple[str, str]:
    """Return the input pair that has these two names, in the kernel's order."""
    pair = _PAIR_BY_NAMES.get(frozenset(names))
    if pair is None:
        pairs = ", ".join(f"({a}, {b})" for a, b in INPUT_PAIRS)
        raise ValueError(f"({', '.join(names)}) is not an input pair; give one of {pairs}")
    return pair


def as_floats(name: str, values: ArrayLike) -> Floats:
    """Convert to float64; masked entries become NaN."""
    if type(values) is np.ndarray and values.dtype is _FLOAT64:
        return values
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


class Query(NamedTuple):
    """A checked request, less the input values."""

    pair: tuple[str, str]
    outputs: tuple[str, ...]
    threads: int
    out_of_range: str
    fallback: Any = None
    warm_start: Floats | None = None


def flat_inputs(
    query: Query, first: ArrayLike, second: ArrayLike
) -> tuple[Floats, Floats, tuple[int, ...]]:
    """Broadcast the inputs, and return them as contiguous rows of doubles, with their shape."""
    a, b = as_floats(query.pair[0], first), as_floats(query.pair[1], second)
    if a.shape != b.shape:
        try:
            a, b = np.broadcast_arrays(a, b)
        except ValueError:
            raise ValueError(
                f"{query.pair[0]} of shape {a.shape} and {query.pair[1]} of shape {b.shape} "
                "do not broadcast"
            ) from None
    shape = a.shape
    if query.warm_start is not None:
        _check_warm_start(query.warm_start, shape)
    a, b = a.ravel(), b.ravel()
    return a if a.flags.aligned else a.copy(), b if b.flags.aligned else b.copy(), shape


def _check_warm_start(warm_start: Floats, shape: tuple[int, ...]) -> None:
    if not (
        isinstance(warm_start, np.ndarray)
        and warm_start.shape == (*shape, 2)
        and warm_start.dtype == np.float64
        and warm_start.flags.carray
    ):
        raise ValueError(f"warm_start must be a writable array like numpy.zeros({(*shape, 2)})")
