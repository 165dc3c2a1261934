"""The calculator of the page: from what was typed to a table of results."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lutgen._errors import ConfigError
from lutgen.calculator.basis import FluidUnits
from lutgen.calculator.columns import (
    Output,
    all_combinations,
    composition_columns,
    property_columns,
    splits_a_mixture,
    status_names,
    with_inputs_first,
)
from lutgen.calculator.spreadsheet import csv_lines
from lutgen.config.values import read_values
from lutgen.engine import Engine
from lutgen.explore.forms import Calculation, Display, TypedValues
from lutgen.explore.units import SYSTEMS, PageUnits
from lutlib import State, StateError, Status, Table
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS
from lutlib.query.request import input_pair, take_variables

PAIRS = (*INPUT_PAIRS, ("p", "v"), ("v", "T"))  # The p-v diagram needs the first.
INPUTS = tuple(dict.fromkeys(name for pair in PAIRS for name in pair))
_MOST_STATES = 2000  # More would not be read in a browser; `lutgen props` takes millions.
_DIGITS = 7


class Calculator:
    """Errors are `ValueError`s, worded for the page."""

    def __init__(self, source: Table | Engine) -> None:
        self.source, self._fluid_units = source, FluidUnits(source)
        self.units = PageUnits(self._fluid_units, bool(source.variables))

    def results(self, form: Calculation) -> dict[str, Any]:
        """Return the table as texts and as CSV, and its first state as it would be typed."""
        inputs = self.inputs(form)
        state = self.states(inputs, (*form.outputs, *INPUTS, "phase"))
        outputs = [Output(name, self.unit(name, form)) for name in (*inputs, *form.outputs)]
        outputs = with_inputs_first(inputs, outputs)
        columns = property_columns(state, inputs, outputs, self._fluid_units, form.basis)
        if splits_a_mixture(self.source, state):
            columns |= composition_columns(self.source, inputs, "nan")
        columns["status"] = status_names(state)
        first = {name: float(getattr(state, name)[0]) for name in INPUTS}
        return {
            "headings": list(columns),
            "rows": [list(map(_text, row)) for row in zip(*columns.values(), strict=True)],
            "csv": "".join(csv_lines(columns)),
            "first": self.as_typed(first, form),
            "warning": self._warning(inputs, state),
        }

    def inputs(self, form: Calculation) -> dict[str, Floats]:
        """Return every combination of the typed values, in SI units."""
        typed = dict(form.inputs)
        variables = take_variables(typed, self.source.variables, "this fluid")
        names = (*input_pair(typed), *variables)
        factors = [{name: self.values(name, form.inputs[name])} for name in names]
        return all_combinations(factors, _MOST_STATES)

    def values(self, name: str, typed: TypedValues) -> Floats:
        text = typed.text.strip()
        if not all(text.split(":")):
            raise ConfigError(f'{name} needs a value; and for a range, both "to" and "step"')

        def convert(unit: str, kind: str, *, difference: bool = False) -> tuple[float, float]:
            return self._fluid_units.conversion(unit or typed.unit, kind, difference=difference)

        try:
            return read_values(name, text, convert)
        except ValueError as error:
            raise ConfigError(f"{name}: {error}") from None

    def states(self, inputs: Mapping[str, Any], outputs: tuple[str, ...]) -> State:
        return self.source.state(**inputs, outputs=(*inputs, *outputs), out_of_range="nan")

    def as_typed(self, values: Mapping[str, float], display: Display) -> dict[str, dict[str, str]]:
        """Return the text and the unit of a field for each value that is a number."""
        fields = {}
        for name, value in values.items():
            unit = self.unit(name, display)
            scale, offset = self._fluid_units.conversion(unit, name)
            if np.isfinite(value):
                fields[name] = {"text": _text((value - offset) / scale), "unit": unit}
        return fields

    def unit(self, name: str, display: Display) -> str:
        if name not in self.source.outputs:
            raise ConfigError(f"the page has no property {name!r}")
        if display.system not in SYSTEMS or display.basis not in self.units.bases:
            raise ConfigError(f"the page has no units {display.system} on a {display.basis} basis")
        return self.units.unit(name, display.system, display.basis)

    def _warning(self, inputs: Mapping[str, Floats], state: State) -> str:
        """Say why the first state without an answer has none."""
        if (failed := np.flatnonzero(state.status >= Status.OUT_OF_RANGE)).size:
            try:
                self.source.state(**{name: values[failed[0]] for name, values in inputs.items()})
            except StateError as error:
                return f"{failed.size} of {state.status.size} without an answer: {error}"
        if (state.status == Status.REDUCED_ACCURACY).any():
            return "A state marked reduced_accuracy may be less accurate than the others."
        return ""


def _text(value: Any) -> str:
    """A property that a state lacks, as cp in two phases, is left blank."""
    if isinstance(value, str):
        return value
    return "" if np.isnan(value) else f"{value:.{_DIGITS}g}"
