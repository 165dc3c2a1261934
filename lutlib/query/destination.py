"""Where ``state(out=...)`` writes: the arrays of an earlier State, checked before any changes."""

from collections.abc import Collection
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES
from lutlib.quantities.variables import variable_outputs
from lutlib.query.request import Columns, Query, dtype_of
from lutlib.query.state import State, reserve_of


class Block(NamedTuple):
    """Memory in the kernel's layout: a row of `values` for each of `names`, and a flat `status`."""

    names: tuple[str, ...]
    values: Floats
    status: NDArray[np.int8]


class Destination:
    """The arrays of one State that take the answers to one kind of query.

    Making one checks them, and changes nothing.

    Attributes:
        block: the same memory, if the kernel can write straight into it; otherwise None.
        columns: with a block, a flat view of each array.
        phase_row: the block's row for the phase, which the kernel gives as doubles.
    """

    def __init__(self, out: State, outputs: tuple[str, ...], shape: tuple[int, ...]) -> None:
        reserve = reserve_of(out)
        held = reserve.arrays | vars(out)
        if "status" not in held:
            held["status"] = np.zeros(shape, np.int8)
        arrays = {name: _checked_array(held, name, shape) for name in (*outputs, "status")}
        _check_apart(arrays)
        self._arrays, self._outputs, self._shape = arrays, outputs, shape
        self._expected = [(name, array, array.dtype) for name, array in arrays.items()]
        self.phase_row = reserve.phase_row if "phase" in arrays else None
        self.block = _block_of(arrays, self.phase_row)
        self.columns: Columns = {}
        self._attributes: tuple[str, ...] = ()
        self._extents = list(arrays.values())
        if self.block:
            self.columns = {name: array.reshape(-1) for name, array in arrays.items()}
            self._extents = [self.block.values, self.block.status]
            self._extents += [arrays["phase"]] if "phase" in arrays else []

    def take_over(self, out: State, query: Query) -> None:
        """Leave the State with these arrays as its only properties, and remember them there.

        The others would pass for fresh. They wait in its reserve until they are asked for again.
        """
        reserve = reserve_of(out)
        reserve.arrays |= _take_properties(out, query)
        for name in self._arrays:
            reserve.arrays.pop(name, None)
        vars(out).update(self._arrays)
        self._attributes = tuple(vars(out))
        reserve.destination = self

    def still_serves(self, out: State, outputs: tuple[str, ...], shape: tuple[int, ...]) -> bool:
        """Whether the query is of the same kind, and the State's arrays are as they were."""
        held = vars(out)
        if outputs != self._outputs or shape != self._shape or tuple(held) != self._attributes:
            return False
        for name, array, dtype in self._expected:
            if not (
                held[name] is array
                and array.shape == shape
                and array.dtype is dtype
                and array.flags.writeable
            ):
                return False
        return True

    def overlaps(self, other: NDArray[Any]) -> bool:
        """Whether writing the answers would change `other`."""
        for extent in self._extents:  # noqa: SIM110 (A generator would double the time.)
            if np.shares_memory(extent, other):
                return True
        return False

    def copy_from(self, columns: Columns) -> None:
        """Store flat answers that were computed elsewhere."""
        for name, array in self._arrays.items():
            array[...] = columns[name].reshape(self._shape)


def destination_of(out: State, query: Query, shape: tuple[int, ...]) -> Destination:
    """Make `out` ready for these answers. A loop pays for the full check only in its first call.

    Raises:
        ValueError: `out` cannot take them. It is then unchanged.
    """
    outputs, warm_start = query.outputs, query.warm_start
    known: Destination | None = reserve_of(out).destination
    unchanged = known is not None and known.still_serves(out, outputs, shape)
    destination = known if known and unchanged else Destination(out, outputs, shape)
    if warm_start is not None and destination.overlaps(warm_start):
        raise ValueError("warm_start shares memory with an array of out; give it its own")
    if not unchanged:
        destination.take_over(out, query)
    return destination


def holds_numbers(out: State, query: Query) -> bool:
    """Whether this is the State of scalar inputs, which has no array to fill."""
    return all(np.isscalar(getattr(out, name)) for name in _parts_of_answer(out, query))


def replace_numbers(out: State, query: Query, columns: Columns) -> None:
    """Give a State of numbers one new answer in place of the old."""
    _take_properties(out, query)
    vars(out).update({name: column.item() for name, column in columns.items()})


@lru_cache(maxsize=64)
def _names_in_answers(variables: tuple[str, ...]) -> frozenset[str]:
    return frozenset([*PROPERTIES, *ENGINE_ONLY_PROPERTIES, *variable_outputs(variables), "status"])


def _parts_of_answer(out: State, query: Query) -> Collection[str]:
    known = _names_in_answers(query.variables)
    return [name for name in vars(out) if name in known]


def _take_properties(out: State, query: Query) -> dict[str, Any]:
    """Remove and return the properties and the status. Attributes of the user's own stay."""
    return {name: vars(out).pop(name) for name in _parts_of_answer(out, query)}


def _checked_array(held: dict[str, Any], name: str, shape: tuple[int, ...]) -> NDArray[Any]:
    if name not in held:
        raise ValueError(f"out has no array for {name}; make it with the same `outputs`")
    array: NDArray[Any] = held[name]
    if type(array) not in (np.ndarray, np.memmap):
        kind = "single number" if np.isscalar(array) else type(array).__name__
        raise ValueError(f"out.{name} is a {kind}, not a plain numpy array of shape {shape}")
    if array.shape != shape:
        raise ValueError(f"out.{name} has the shape {array.shape}, but the inputs have {shape}")
    if array.dtype != dtype_of(name):
        raise ValueError(f"out.{name} has the dtype {array.dtype}, not {dtype_of(name)}")
    steps = (step for step, length in zip(array.strides, shape, strict=True) if length > 1)
    if array.size and 0 in steps:
        raise ValueError(f"out.{name} is a broadcast view, whose elements share memory")
    if not array.flags.writeable:
        raise ValueError(f"out.{name} is read-only")
    return array


def _check_apart(arrays: Columns) -> None:
    for first, second in combinations(arrays, 2):
        if np.shares_memory(arrays[first], arrays[second]):
            raise ValueError(f"out.{first} and out.{second} share memory; each needs its own")


def _block_of(arrays: Columns, phase_row: Floats | None) -> Block | None:
    """View the arrays as one block, if in some order they follow each other without a gap."""
    rows = dict(arrays)
    status = rows.pop("status")
    if not rows or not status.size or not all(array.flags.carray for array in arrays.values()):
        return None
    if "phase" in rows:
        if phase_row is None or phase_row.size != status.size:
            return None
        rows["phase"] = phase_row
    addresses = {name: row.ctypes.data for name, row in rows.items()}
    names = tuple(sorted(rows, key=addresses.__getitem__))
    first = rows[names[0]]
    if any(addresses[b] - addresses[a] != first.nbytes for a, b in pairwise(names)):
        return None
    # The view covers just the bytes of the rows, which the Destination keeps alive.
    values = as_strided(first, (len(names), first.size), (first.nbytes, first.itemsize))
    return Block(names, values, status.reshape(-1))
