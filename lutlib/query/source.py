"""The ``state()`` and ``saturation()`` calls, which engines and tables answer alike."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import LONG_NAMES, PROPERTIES
from lutlib.quantities.status import ConvergenceError, OutOfRangeError, Status
from lutlib.quantities.variables import range_fault
from lutlib.query.destination import Block, destination_of, holds_numbers, replace_numbers
from lutlib.query.messages import describe, reason, unknown_output
from lutlib.query.request import (
    Columns,
    Inputs,
    Query,
    as_floats,
    flat_inputs,
    input_pair,
    short_names,
    take_variables,
    with_density,
)
from lutlib.query.state import Saturation, State, reserve_of

_NO_ANSWER = int(Status.OUT_OF_RANGE)  # numpy compares with an int much faster than with an enum.


class Source(ABC):
    """Checks a query, broadcasts its inputs and shapes the answer; subclasses evaluate."""

    #: The properties that `state` gives.
    outputs: tuple[str, ...]
    #: The lowest and the highest value of each composition variable. Most fluids have none.
    variables: Mapping[str, tuple[float, float]]
    _owner = "this source"  # What a message calls it.

    @abstractmethod
    def _evaluate(self, query: Query, inputs: Inputs) -> Columns:
        """Return the outputs and "status"."""

    def _evaluate_into(self, query: Query, inputs: Inputs, block: Block) -> None:
        """Leave the same in a block, which the inputs do not overlap."""
        columns = self._evaluate(query, inputs)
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
                One whose `units` attribute names another unit is refused. They are an input
                pair, and a value for each of `variables`. `v` may stand for `rho`.

        Long names, such as `temperature`, serve for `outputs` and `inputs` as the short ones do.
        """
        if out_of_range not in ("raise", "nan", "clamp"):
            raise ValueError(f'out_of_range is "raise", "nan" or "clamp", not {out_of_range!r}')
        if not isinstance(threads, (int, np.integer)) or threads < 1:
            raise ValueError(f"threads is a whole number from 1, not {threads!r}")
        variables = self._variables_in(inputs) if self.variables or len(inputs) > 2 else {}
        keywords = input_pair(inputs)
        pair = short_names(keywords)
        if out is not None and not isinstance(out, State):
            raise ValueError(f"out must be a State, not {type(out).__name__}")
        names = (
            self._held_by(out) if outputs is None and out is not None else self._checked(outputs)
        )
        query = Query(pair, names, threads, out_of_range, fallback, warm_start, tuple(variables))
        given = (inputs[keywords[0]], inputs[keywords[1]], *variables.values())
        xarray = sys.modules.get("xarray")
        if xarray and any(isinstance(values, xarray.DataArray) for values in given):
            if out is not None:
                raise ValueError("out needs plain arrays as inputs, not DataArrays")
            from lutlib.query.labelled import labelled_columns

            return State(**labelled_columns(self._columns, query, given))
        if out is not None:
            self._refill(out, query, given)
            return out
        state = self._new_state(query, given)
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
        keywords = {"p": p, "T": T} | {n: options.pop(n, None) for n in ("pressure", "temperature")}
        given: dict[str, Any] = {name: x for name, x in keywords.items() if x is not None}
        if len(given) != 1:
            raise ValueError("saturation takes either p or T")
        if options.get("out") is not None:
            raise ValueError(
                "saturation takes no out; call state with quality=0.0 or 1.0 and out for each side"
            )
        if options.get("outputs") is not None:
            options["outputs"] = ("p", "T", *self._checked(options["outputs"]))
        liquid = self.state(**given, quality=0.0, **options)
        vapor = self.state(**given, quality=1.0, **options)
        return Saturation(liquid.p, liquid.T, liquid, vapor)

    def _variables_in(self, inputs: dict[str, Any]) -> dict[str, Any]:
        return take_variables(inputs, self.variables, self._owner)

    def _one_composition(self, given: dict[str, Any]) -> Floats:
        """Check the arguments of ``at()``, and return them as [variable, 1]."""
        values = {name: as_floats(name, v) for name, v in self._variables_in(given).items()}
        if given:
            raise ValueError(f"at() takes only variables, and not {', '.join(given)}")
        for name, value in values.items():
            if value.ndim or not np.isfinite(value):
                raise ValueError(f"at() takes one finite number for {name}")
        numbers = {name: float(value) for name, value in values.items()}
        if fault := range_fault(self.variables, numbers):
            where = ", ".join(describe(name, value) for name, value in numbers.items())
            raise OutOfRangeError(f"{where} is out of range: {fault}")
        return np.array([[np.clip(v, *self.variables[name])] for name, v in numbers.items()])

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
        names = dict.fromkeys(LONG_NAMES.get(name, name) for name in names)
        for name in names:
            if name in PROPERTIES and name not in self._output_set:
                raise ValueError(f"{self._owner}'s fluid has no {name} data")
            if name not in self._output_set:
                raise ValueError(unknown_output(name, self.outputs, self._owner))
        return tuple(names)

    def _columns(self, query: Query, given: Sequence[ArrayLike]) -> Columns:
        return vars(self._new_state(query, given))

    def _new_state(self, query: Query, given: Sequence[ArrayLike]) -> State:
        """Answer in new arrays, which have no dimensions if the inputs are scalars."""
        inputs, shape = flat_inputs(query, given)
        columns = self._evaluate(*with_density(query, inputs))
        phase_row = columns.get("phase")
        if error := self._complete(query, inputs, _with_phase_codes(columns)):
            raise error
        state = State(**{name: column.reshape(shape) for name, column in columns.items()})
        if shape and phase_row is not None and phase_row.base is not None:  # Part of a block.
            reserve_of(state).phase_row = phase_row
        return state

    def _refill(self, out: State, query: Query, given: Sequence[ArrayLike]) -> None:
        """Answer in the arrays of `out`: directly if they form a block, and else by a copy."""
        inputs, shape = flat_inputs(query, given)
        destination = None
        if shape or not holds_numbers(out, query):
            destination = destination_of(out, query, shape)
        if destination and destination.block:
            if destination.overlaps(inputs.first) or destination.overlaps(inputs.second):
                inputs = Inputs(*(values.copy() for values in inputs))
            self._evaluate_into(*with_density(query, inputs), destination.block)
            if destination.phase_row is not None:
                _phase_codes(destination.phase_row, destination.columns["phase"])
            error = self._complete(query, inputs, destination.columns)
        else:
            columns = _with_phase_codes(self._evaluate(*with_density(query, inputs)))
            error = self._complete(query, inputs, columns)
            if destination:
                destination.copy_from(columns)
            else:
                replace_numbers(out, query, columns)
        if error:
            raise error

    def _complete(self, query: Query, inputs: Inputs, columns: Columns) -> ValueError | None:
        """Give v back, let the fallback answer, and return any error that the call must raise."""
        status = columns["status"]
        if "v" in query.pair and "v" in columns:
            np.copyto(columns["v"], inputs.by_name(query)["v"], where=status < Status.CLAMPED)
        if not np.count_nonzero(status):
            return None
        if query.fallback is not None:
            _ask_fallback(query, inputs.by_name(query), columns)
        if query.out_of_range == "raise" and status.max() >= _NO_ANSWER:
            return self._failure(inputs.by_name(query), status)
        return None

    def _failure(self, inputs: Mapping[str, Floats], status: NDArray[Any]) -> ValueError:
        failed = np.flatnonzero(status >= Status.OUT_OF_RANGE)
        code = Status(status[failed[0]])
        first_failed = {name: float(values[failed[0]]) for name, values in inputs.items()}
        where = ", ".join(describe(name, value) for name, value in first_failed.items())
        message = f"{where} {reason(code)}"
        if code == Status.OUT_OF_RANGE:
            message += f": {range_fault(self.variables, first_failed) or self._range_text()}"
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


def _ask_fallback(query: Query, inputs: Mapping[str, Floats], columns: Columns) -> None:
    flagged = np.flatnonzero(columns["status"])
    asked = {name: values[flagged] for name, values in inputs.items()}
    answer = query.fallback.state(**asked, outputs=query.outputs, out_of_range="nan")
    good = answer.status == Status.OK
    for name, column in columns.items():
        column[flagged[good]] = getattr(answer, name)[good]
