"""The parts of a request: its input pair, its values and its options."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, INPUT_PAIRS, LONG_NAMES, PROPERTIES
from lutlib.quantities.units import require_si
from lutlib.query.messages import suggestion

Columns = dict[str, NDArray[Any]]  # An answer: one array for each output, and one for "status".

_FLOAT64, _INT8 = np.dtype(np.float64), np.dtype(np.int8)
_PROPERTY_NAMES = frozenset([*PROPERTIES, *ENGINE_ONLY_PROPERTIES, *LONG_NAMES])
_LEAST_VOLUME = 1e-40  # m3/kg. It stands in for any smaller one, and is beyond every source.


def _spellings(name: str) -> list[str]:
    """Return the keywords that can give this input."""
    long_names = [long for long, short in LONG_NAMES.items() if short == name]
    return [name, *long_names, *(["v"] if name == "rho" else [])]


_PAIR_BY_NAMES = {
    frozenset(keywords): keywords
    for first, second in INPUT_PAIRS
    for keywords in product(_spellings(first), _spellings(second))
}


def dtype_of(name: str) -> np.dtype[Any]:
    """Return the type of the array that holds an output, or the status."""
    return _INT8 if name in ("phase", "status") else _FLOAT64


def input_pair(names: Collection[str]) -> tuple[str, str]:
    """Return these two names as they are spelled, in the order of their input pair."""
    pair = _PAIR_BY_NAMES.get(frozenset(names))
    if pair is None:
        pairs = ", ".join(f"({a}, {b})" for a, b in INPUT_PAIRS)
        raise ValueError(
            f"({', '.join(names)}) is not an input pair; give one of {pairs}. v may stand for rho"
        )
    return pair


def short_names(pair: tuple[str, str]) -> tuple[str, str]:
    first, second = pair
    return LONG_NAMES.get(first, first), LONG_NAMES.get(second, second)


def take_variables(inputs: dict[str, Any], names: Collection[str], owner: str) -> dict[str, Any]:
    """Remove the values of these composition variables from `inputs`, and return them.

    `owner`, such as "this table", has just these variables.
    """
    for name in inputs:
        if name not in names and name not in _PROPERTY_NAMES:
            held = f"only {' and '.join(names)}" if names else "no variables"
            raise ValueError(
                f"{name!r} is no input and no variable: {owner} has {held}{suggestion(name, names)}"
            )
    if missing := [name for name in names if name not in inputs]:
        raise ValueError(
            f"{owner} has a variable composition, and needs a value of {' and '.join(missing)}"
        )
    return {name: inputs.pop(name) for name in names}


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
    """A checked request, less the input values.

    Attributes:
        pair: by its short names. It may have v for rho, until `with_density` has replaced that.
        variables: the names of the source's composition variables.
    """

    pair: tuple[str, str]
    outputs: tuple[str, ...]
    threads: int
    out_of_range: str
    fallback: Any = None
    warm_start: Floats | None = None
    variables: tuple[str, ...] = ()


class Inputs(NamedTuple):
    """The values of a request as contiguous rows of doubles; `variables` is [variable, state]."""

    first: Floats
    second: Floats
    variables: Floats = np.empty((0, 0))

    def by_name(self, query: Query) -> Mapping[str, Floats]:
        rows = (self.first, self.second, *self.variables)
        return dict(zip((*query.pair, *query.variables), rows, strict=True))


def with_density(query: Query, inputs: Inputs) -> tuple[Query, Inputs]:
    """Put rho in the place of v, which no source takes. A v <= 0 becomes far too dense a state."""
    if "v" not in query.pair:
        return query, inputs
    (first, second), v = query.pair, inputs[query.pair.index("v")]
    rho = np.where(np.isfinite(v), 1 / np.fmax(v, _LEAST_VOLUME), np.nan)
    if first == "v":
        return query._replace(pair=("rho", second)), inputs._replace(first=rho)
    return query._replace(pair=(first, "rho")), inputs._replace(second=rho)


def flat_inputs(query: Query, given: Sequence[ArrayLike]) -> tuple[Inputs, tuple[int, ...]]:
    """Broadcast the pair and the variables, and return them with their shape."""
    names = (*query.pair, *query.variables)
    arrays = list(map(as_floats, names, given))
    if query.variables or arrays[0].shape != arrays[1].shape:
        try:
            arrays = list(np.broadcast_arrays(*arrays))
        except ValueError:
            shapes = (f"{name} of shape {a.shape}" for name, a in zip(names, arrays, strict=True))
            raise ValueError(f"{' and '.join(shapes)} do not broadcast") from None
    shape = arrays[0].shape
    if query.warm_start is not None:
        _check_warm_start(query.warm_start, shape)
    a, b = arrays[0].ravel(), arrays[1].ravel()
    pair = a if a.flags.aligned else a.copy(), b if b.flags.aligned else b.copy()
    if not query.variables:
        return Inputs(*pair), shape
    return Inputs(*pair, np.stack(arrays[2:]).reshape(len(query.variables), -1)), shape


def _check_warm_start(warm_start: Floats, shape: tuple[int, ...]) -> None:
    if not (
        isinstance(warm_start, np.ndarray)
        and warm_start.shape == (*shape, 2)
        and warm_start.dtype == np.float64
        and warm_start.flags.carray
    ):
        raise ValueError(f"warm_start must be a writable array like numpy.zeros({(*shape, 2)})")
