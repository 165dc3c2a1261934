"""The ``state()`` and ``saturation()`` calls, which engines and tables answer alike."""

import difflib
import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib._properties import INPUT_PAIRS, PROPERTIES, Floats
from lutlib._state import Saturation, State
from lutlib._status import ConvergenceError, OutOfRangeError, Status
from lutlib._units import require_si

Columns = dict[str, NDArray[Any]]

_PAIR_BY_NAMES = {frozenset(pair): pair for pair in INPUT_PAIRS}
_REASONS = {
    Status.REDUCED_ACCURACY: "has no stable heat capacity or speed of sound in this model",
    Status.OUT_OF_RANGE: "is out of range",
    Status.INVALID_INPUT: "is not a finite number",
    Status.NOT_CONVERGED: "did not converge",
    Status.INSIDE_PHASE_ENVELOPE: "lies inside the mixture's phase envelope",
    Status.BELOW_DEW_POINT: "lies below the water dew point",
    Status.UNSTABLE: "is unstable, or too near the spinodal, on this phase branch",
    Status.SOLID: "would be solid",
}


def reason(status: Status) -> str:
    """Word a failure, to follow the name of a state."""
    return _REASONS[status]


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" with the nearest known word, or "" if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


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


class Source(ABC):
    """Checks a query, broadcasts its inputs and shapes the answer; subclasses evaluate."""

    #: The properties that `state` gives.
    outputs: tuple[str, ...]

    @abstractmethod
    def _evaluate(self, query: Query, first: Floats, second: Floats) -> Columns:
        """Return the outputs and "status" for contiguous one-dimensional inputs."""

    @abstractmethod
    def _range_text(self) -> str:
        """Say what is held, for an error message."""

    def state(
        self,
        *,
        outputs: Iterable[str] | None = None,
        threads: int = 1,
        out_of_range: str = "raise",
        fallback: Any = None,
        warm_start: Floats | None = None,
        **inputs: ArrayLike,
    ) -> State:
        """Evaluate the states that one input pair names, such as ``p=1e6, T=600.0``.

        Args:
            outputs: the properties to compute; all by default.
            threads: threads that share a table's work.
            out_of_range: for a state that is not held, "raise" an error, give "nan", or
                "clamp" to an edge. `status` marks the last two.
            fallback: an engine or table that answers wherever the status is not 0.
            warm_start: zeros of shape ``(*shape, 2)`` that the caller keeps from call to
                call. A table starts its inversion from them and writes its solution back.
            inputs: scalars, arrays or DataArrays that broadcast, in SI units per kilogram.
                One whose `units` attribute names another unit is refused.
        """
        if out_of_range not in ("raise", "nan", "clamp"):
            raise ValueError(f'out_of_range is "raise", "nan" or "clamp", not {out_of_range!r}')
        if not isinstance(threads, int | np.integer) or threads < 1:
            raise ValueError(f"threads is a whole number from 1, not {threads!r}")
        pair = input_pair(inputs)
        query = Query(pair, self._checked(outputs), threads, out_of_range, fallback, warm_start)
        first, second = inputs[pair[0]], inputs[pair[1]]
        xarray = sys.modules.get("xarray")
        if xarray and (isinstance(first, xarray.DataArray) or isinstance(second, xarray.DataArray)):
            from lutlib._labelled import labelled_columns

            return State(**labelled_columns(self._columns, query, first, second))
        columns = self._columns(query, first, second)
        if columns["status"].ndim == 0:
            return State(**{name: column.item() for name, column in columns.items()})
        return State(**columns)

    def saturation(
        self, *, p: ArrayLike | None = None, T: ArrayLike | None = None, **options: Any
    ) -> Saturation:
        """Return saturated liquid and vapour at `p` in Pa or at `T` in K.

        For a mixture these are the bubble and the dew point. Other arguments are `state`'s.
        """
        if (p is None) == (T is None):
            raise ValueError("saturation takes either p or T")
        given: dict[str, Any] = {"T": T} if p is None else {"p": p}
        if options.get("outputs") is not None:
            options["outputs"] = ("p", "T", *self._checked(options["outputs"]))
        liquid = self.state(**given, quality=0.0, **options)
        vapor = self.state(**given, quality=1.0, **options)
        return Saturation(liquid.p, liquid.T, liquid, vapor)

    def _checked(self, outputs: Iterable[str] | None) -> tuple[str, ...]:
        if outputs is None:
            return self.outputs
        names = dict.fromkeys([outputs] if isinstance(outputs, str) else outputs)
        names.pop("status", None)
        for name in names:
            if name in self.outputs:
                continue
            if name in PROPERTIES:
                raise ValueError(f"this {type(self).__name__.lower()}'s fluid has no {name} data")
            raise ValueError(f"unknown output {name!r}{suggestion(str(name), self.outputs)}")
        return tuple(names)

    def _columns(self, query: Query, first: ArrayLike, second: ArrayLike) -> Columns:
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
        _check_warm_start(query.warm_start, shape)
        a, b = (np.require(values.ravel(), requirements="A") for values in (a, b))
        columns = self._evaluate(query, a, b)
        if "phase" in columns:
            columns["phase"] = np.nan_to_num(columns["phase"], nan=-1).astype(np.int8)
        if query.fallback is not None:
            _ask_fallback(query, a, b, columns)
        status = columns["status"]
        if query.out_of_range == "raise" and status.max(initial=0) >= Status.OUT_OF_RANGE:
            raise self._failure(dict(zip(query.pair, (a, b), strict=True)), status)
        return {name: column.reshape(shape) for name, column in columns.items()}

    def _failure(self, inputs: Mapping[str, Floats], status: NDArray[Any]) -> ValueError:
        failed = np.flatnonzero(status >= Status.OUT_OF_RANGE)
        code = Status(status[failed[0]])
        where = ", ".join(describe(name, values[failed[0]]) for name, values in inputs.items())
        message = f"{where} {_REASONS[code]}"
        if code == Status.OUT_OF_RANGE:
            message += f": {self._range_text()}"
        if status.size > 1:
            message += f" (index {failed[0]}; {failed.size} of {status.size} states fail)"
        error = (ConvergenceError if code == Status.NOT_CONVERGED else OutOfRangeError)(message)
        error.status = code
        return error


def describe(name: str, value: float) -> str:
    """Write one value with its name and unit."""
    unit = PROPERTIES[name].unit
    return f"{name} = {value:.8g}" + ("" if unit == "1" or math.isnan(value) else f" {unit}")


def _check_warm_start(warm_start: Floats | None, shape: tuple[int, ...]) -> None:
    if warm_start is not None and not (
        isinstance(warm_start, np.ndarray)
        and warm_start.shape == (*shape, 2)
        and warm_start.dtype == np.float64
        and warm_start.flags.carray
    ):
        raise ValueError(f"warm_start must be a writable array like numpy.zeros({(*shape, 2)})")


def _ask_fallback(query: Query, first: Floats, second: Floats, columns: Columns) -> None:
    flagged = np.flatnonzero(columns["status"])
    if flagged.size:
        inputs = {query.pair[0]: first[flagged], query.pair[1]: second[flagged]}
        answer = query.fallback.state(**inputs, outputs=query.outputs, out_of_range="nan")
        good = answer.status == Status.OK
        for name, column in columns.items():
            column[flagged[good]] = getattr(answer, name)[good]
