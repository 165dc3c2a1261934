"""The ``state()`` and ``saturation()`` calls, which engines and tables answer alike."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import PROPERTIES
from lutlib.quantities.status import ConvergenceError, OutOfRangeError, Status
from lutlib.query.destination import Block, destination_of, holds_numbers, replace_numbers
from lutlib.query.messages import describe, reason, suggestion
from lutlib.query.request import Columns, Query, flat_inputs, input_pair
from lutlib.query.state import Saturation, State, reserve_of

_NO_ANSWER = int(Status.OUT_OF_RANGE)  # numpy compares with an int much faster than with an enum.


class Source(ABC):
    """Checks a query, broadcasts its inputs and shapes the answer; subclasses evaluate."""

    #: The properties that `state` gives.
    outputs: tuple[str, ...]

    @abstractmethod
    def _evaluate(self, query: Query, first: Floats, second: Floats) -> Columns:
        """Return the outputs and "status" for contiguous one-dimensional inputs."""

    def _evaluate_into(self, query: Query, first: Floats, second: Floats, block: Block) -> None:
        """Leave the same in a block, which the inputs do not overlap."""
        columns = self._evaluate(query, first, second)
        for name, row in zip(block.names, block.values, strict=True):
            row[:] = columns[name]
        block.status[:] = columns["status"]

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
        out: State | None = None,
        **inputs: ArrayLike,
    ) -> State:
        """Evaluate the states that one input pair names, such as ``p=1e6, T=600.0``.

        Args:
            outputs: the properties to compute; by default all, or those that `out` holds.
            threads: threads that share a table's work.
            out_of_range: for a state that is not held, "raise" an error, give "nan", or
                "clamp" to an edge. `status` marks the last two.
            fallback: an engine or table that answers wherever the status is not 0.
            warm_start: zeros of shape ``(*shape, 2)`` that the caller keeps from call to
                call. A table starts its inversion from them and writes its solution back.
            out: an earlier State of the same shape, which is filled and returned. It then holds
                only `outputs`. After a `StateError` it holds what "nan" would have given.
            inputs: scalars, arrays or DataArrays that broadcast, in SI units per kilogram.
                One whose `units` attribute names another unit is refused.
        """
        if out_of_range not in ("raise", "nan", "clamp"):
            raise ValueError(f'out_of_range is "raise", "nan" or "clamp", not {out_of_range!r}')
        if not isinstance(threads, (int, np.integer)) or threads < 1:
            raise ValueError(f"threads is a whole number from 1, not {threads!r}")
        pair = input_pair(inputs)
        if out is not None and not isinstance(out, State):
            raise ValueError(f"out must be a State, not {type(out).__name__}")
        names = (
            self._held_by(out) if outputs is None and out is not None else self._checked(outputs)
        )
        query = Query(pair, names, threads, out_of_range, fallback, warm_start)
        first, second = inputs[pair[0]], inputs[pair[1]]
        xarray = sys.modules.get("xarray")
        if xarray and (isinstance(first, xarray.DataArray) or isinstance(second, xarray.DataArray)):
            if out is not None:
                raise ValueError("out needs plain arrays as inputs, not DataArrays")
            from lutlib.query.labelled import labelled_columns

            return State(**labelled_columns(self._columns, query, first, second))
        if out is not None:
            self._refill(out, query, first, second)
            return out
        state = self._new_state(query, first, second)
        if state.status.ndim == 0:
            return State(**{name: column.item() for name, column in vars(state).items()})
        return state

    def saturation(
        self, *, p: ArrayLike | None = None, T: ArrayLike | None = None, **options: Any
    ) -> Saturation:
        """Return saturated liquid and vapour at `p` in Pa or at `T` in K.

        For a mixture these are the bubble and the dew point. Other arguments are `state`'s,
        except `out`.
        """
        if (p is None) == (T is None):
            raise ValueError("saturation takes either p or T")
        if options.get("out") is not None:
            raise ValueError(
                "saturation takes no out; call state with quality=0.0 or 1.0 and out for each side"
            )
        given: dict[str, Any] = {"T": T} if p is None else {"p": p}
        if options.get("outputs") is not None:
            options["outputs"] = ("p", "T", *self._checked(options["outputs"]))
        liquid = self.state(**given, quality=0.0, **options)
        vapor = self.state(**given, quality=1.0, **options)
        return Saturation(liquid.p, liquid.T, liquid, vapor)

    @cached_property
    def _output_set(self) -> frozenset[str]:
        return frozenset(self.outputs)

    def _held_by(self, out: State) -> tuple[str, ...]:
        try:
            return self._checked(vars(out))
        except ValueError as error:
            raise ValueError(
                f"without `outputs`, all that out holds is computed: {error}"
            ) from None

    def _checked(self, outputs: Iterable[str] | None) -> tuple[str, ...]:
        if outputs is None:
            return self.outputs
        names = dict.fromkeys([outputs] if isinstance(outputs, str) else outputs)
        names.pop("status", None)
        if self._output_set.issuperset(names):
            return tuple(names)
        name = next(name for name in names if name not in self._output_set)
        if name in PROPERTIES:
            raise ValueError(f"this {type(self).__name__.lower()}'s fluid has no {name} data")
        raise ValueError(f"unknown output {name!r}{suggestion(str(name), self.outputs)}")

    def _columns(self, query: Query, first: ArrayLike, second: ArrayLike) -> Columns:
        return vars(self._new_state(query, first, second))

    def _new_state(self, query: Query, first: ArrayLike, second: ArrayLike) -> State:
        """Answer in new arrays, which have no dimensions if the inputs are scalars."""
        a, b, shape = flat_inputs(query, first, second)
        columns = self._evaluate(query, a, b)
        phase_row = columns.get("phase")
        if error := self._complete(query, a, b, _with_phase_codes(columns)):
            raise error
        state = State(**{name: column.reshape(shape) for name, column in columns.items()})
        if shape and phase_row is not None and phase_row.base is not None:  # Part of a block.
            reserve_of(state).phase_row = phase_row
        return state

    def _refill(self, out: State, query: Query, first: ArrayLike, second: ArrayLike) -> None:
        """Answer in the arrays of `out`: directly if they form a block, and else by a copy."""
        a, b, shape = flat_inputs(query, first, second)
        destination = None
        if shape or not holds_numbers(out):
            destination = destination_of(out, query.outputs, shape, query.warm_start)
        if destination and destination.block:
            a = a.copy() if destination.overlaps(a) else a
            b = b.copy() if destination.overlaps(b) else b
            self._evaluate_into(query, a, b, destination.block)
            if destination.phase_row is not None:
                _phase_codes(destination.phase_row, destination.columns["phase"])
            error = self._complete(query, a, b, destination.columns)
        else:
            columns = _with_phase_codes(self._evaluate(query, a, b))
            error = self._complete(query, a, b, columns)
            if destination:
                destination.copy_from(columns)
            else:
                replace_numbers(out, columns)
        if error:
            raise error

    def _complete(
        self, query: Query, first: Floats, second: Floats, columns: Columns
    ) -> ValueError | None:
        """Let the fallback answer, and return the error that the call must raise, if any."""
        status = columns["status"]
        if not np.count_nonzero(status):
            return None
        if query.fallback is not None:
            _ask_fallback(query, first, second, columns)
        if query.out_of_range == "raise" and status.max() >= _NO_ANSWER:
            return self._failure(dict(zip(query.pair, (first, second), strict=True)), status)
        return None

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


def _phase_codes(doubles: Floats, codes: NDArray[np.int8]) -> NDArray[np.int8]:
    """Write the phases into `codes`, with -1 for NaN."""
    return np.fmax(doubles, -1.0, out=codes, casting="unsafe")


def _with_phase_codes(columns: Columns) -> Columns:
    """Replace the doubles of "phase" by their codes."""
    if "phase" in columns:
        columns["phase"] = _phase_codes(columns["phase"], np.empty_like(columns["status"]))
    return columns


def _ask_fallback(query: Query, first: Floats, second: Floats, columns: Columns) -> None:
    flagged = np.flatnonzero(columns["status"])
    inputs = {query.pair[0]: first[flagged], query.pair[1]: second[flagged]}
    answer = query.fallback.state(**inputs, outputs=query.outputs, out_of_range="nan")
    good = answer.status == Status.OK
    for name, column in columns.items():
        column[flagged[good]] = getattr(answer, name)[good]
