"""The ``state()`` and ``saturation()`` calls, which engines and tables answer alike."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import PROPERTIES
from lutlib.quantities.status import ConvergenceError, OutOfRangeError, Status
from lutlib.query.messages import describe, reason, suggestion
from lutlib.query.request import Columns, Query, as_floats, input_pair
from lutlib.query.state import Saturation, State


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
            from lutlib.query.labelled import labelled_columns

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
        message = f"{where} {reason(code)}"
        if code == Status.OUT_OF_RANGE:
            message += f": {self._range_text()}"
        if status.size > 1:
            message += f" (index {failed[0]}; {failed.size} of {status.size} states fail)"
        error = (ConvergenceError if code == Status.NOT_CONVERGED else OutOfRangeError)(message)
        error.status = code
        return error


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
