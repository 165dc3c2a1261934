"""The command props: a calculator on a table, a config or a fluid."""

import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

from lutgen._errors import ConfigError
from lutgen.calculator.basis import FluidUnits, note_on_bare_inputs
from lutgen.calculator.columns import (
    DEFAULT_OUTPUTS,
    Columns,
    Output,
    all_combinations,
    composition_columns,
    property_columns,
    splits_a_mixture,
    status_names,
    with_inputs_first,
)
from lutgen.calculator.spreadsheet import csv_lines, inert
from lutgen.cli.composition import require_all, typed_variables
from lutgen.cli.options.states import INPUT_NAMES
from lutgen.cli.progress import print_notes
from lutgen.cli.values import parse_values
from lutgen.config.points import read_point_list
from lutgen.config.units import Conversion, forgotten_unit
from lutgen.config.values import has_unit
from lutgen.engine import Engine
from lutgen.loading import OpenedSource, open_source
from lutgen.other_models import model_advice
from lutlib import OutOfRangeError, State, Status, Table
from lutlib.numerics.arrays import Floats
from lutlib.query.request import input_pair

_NARROWEST_COLUMN = 13  # Characters; any number of seven digits fits.


class _Inputs(NamedTuple):
    """The pair and the variables in SI units; which had no unit; and a file's other columns."""

    values: dict[str, Floats]
    bare: list[str]
    others: list[tuple[str, Any]]


def props(options: Namespace) -> int:
    opened = open_source(options.source, options.eos)
    source = opened.source
    print_notes(source.notes if isinstance(source, Engine) else ())
    units = FluidUnits(source)
    if source.variables and options.basis != "mass":
        raise ConfigError(f"--basis {options.basis} needs a fluid of one composition")
    inputs = _inputs(options, source.variables, units.conversion)
    note = note_on_bare_inputs(inputs.bare, options.basis) or _forgotten_unit("p", inputs)
    print_notes(filter(None, [note]))
    asked = _asked_outputs(options.outputs, source)
    outputs = [each for each in asked if each.name not in ("status", "compositions")]
    outputs = with_inputs_first(inputs.values, outputs)
    state = _states(opened, inputs, outputs, options.out_of_range)
    columns = property_columns(state, inputs.values, outputs, units, options.basis)
    # A script that reads CSV gets the same columns whatever the states are.
    is_default = not (options.outputs or options.csv)
    if Output("compositions") in asked or (is_default and splits_a_mixture(source, state)):
        columns |= composition_columns(source, inputs.values, options.out_of_range)
    if options.csv or state.status.any():
        columns["status"] = state.status if options.csv else status_names(state)
    for heading, cells in inputs.others:  # Last, so that no other column moves.
        while heading in columns:
            heading = f"given {heading}"
        columns[heading] = cells
    sys.stdout.writelines(csv_lines(columns) if options.csv else _aligned_lines(columns))
    return 0


def _inputs(
    options: Namespace, variables: Mapping[str, tuple[float, float]], convert: Conversion
) -> _Inputs:
    typed = {name: getattr(options, name) for name in INPUT_NAMES if getattr(options, name)}
    of_variables = typed_variables(options, variables)
    others: list[tuple[str, Any]] = []
    if options.points:
        if typed:
            raise ConfigError("give either --points or values, not both")
        in_file = [name for name in variables if name not in of_variables]
        points = read_point_list(options.points, options.decimal, convert, in_file)
        pair, bare, others = points.pair, points.bare, points.others
        if unused := points.values.keys() - {*pair, *variables}:
            shown = ", ".join(name for name in points.values if name in (*pair, *unused))
            print_notes([f"of {shown}, the inputs are {' and '.join(pair)}"])
        factors = [{name: points.values[name] for name in points.values.keys() - unused}]
    else:
        pair = _typed_pair(typed)
        factors = [{name: parse_values(name, typed[name], convert)} for name in pair]
        bare = [name for name in pair if not has_unit(typed[name])]
    factors += [{name: parse_values(name, text, convert)} for name, text in of_variables.items()]
    values = all_combinations(factors)
    require_all(values, variables)
    count = len(values[pair[0]])
    others = [(heading, cells.repeat(count // len(cells))) for heading, cells in others]
    return _Inputs({name: values[name] for name in (*pair, *variables)}, bare, others)


def _typed_pair(typed: dict[str, str]) -> tuple[str, str]:
    if len(typed) < 2:
        raise ConfigError(
            "give two inputs, as in --p 1bar --T 300, or a file of them with --points"
        )
    return input_pair(typed)


def _forgotten_unit(name: str, inputs: _Inputs) -> str | None:
    if name not in inputs.bare:
        return None
    return forgotten_unit(name, inputs.values[name].min(), inputs.values[name].max())


def _asked_outputs(text: str | None, source: Table | Engine) -> list[Output]:
    """Read "rho,h[kJ/kg]", or "all"."""
    if not text or text.lower() == "all":
        return list(map(Output, source.outputs if text else DEFAULT_OUTPUTS))
    parts = (item.partition("[") for item in text.split(","))
    return [Output(name.strip(), unit.rstrip("] ")) for name, _, unit in parts]


def _states(
    opened: OpenedSource, inputs: _Inputs, outputs: list[Output], out_of_range: str
) -> State:
    """An error gains the advice that only a command can take the time for."""
    source, config, _ = opened
    request: dict[str, Any] = {"outputs": [each.short_name for each in outputs], **inputs.values}
    try:
        return source.state(**request, out_of_range=out_of_range)
    except OutOfRangeError as error:
        if hint := _forgotten_unit("T", inputs):
            raise ConfigError(f"{error}. {hint}") from None
        if error.status != Status.OUT_OF_RANGE or config is None:
            raise
        failed = source.state(**request, out_of_range="nan").status == Status.OUT_OF_RANGE
        lacking = {name: values[failed] for name, values in inputs.values.items()}
        what = "it" if failed.sum() == 1 else "them"
        raise ConfigError(f"{error}{model_advice(config.fluid, lacking, what)}") from None


def _aligned_lines(columns: Columns) -> Iterator[str]:
    """One state is listed downwards, and several stand one to a row."""

    def text(value: Any) -> str:
        return inert(value) if isinstance(value, str) else f"{value:.7g}"

    def width(heading: str, cells: Any) -> int:
        texts = cells if isinstance(cells[0], str) else ()
        return max(_NARROWEST_COLUMN, len(text(heading)), *(len(text(each)) for each in texts))

    headings = list(map(text, columns))
    rows = (map(text, row) for row in zip(*columns.values(), strict=True))
    if len(next(iter(columns.values()))) == 1:
        widest = max(map(len, headings))
        yield from (f"{a:<{widest}}  {b}\n" for a, b in zip(headings, next(rows), strict=True))
        return
    widths = [width(*each) for each in columns.items()]
    for row in chain([headings], rows):
        yield "  ".join(map(str.rjust, row, widths)) + "\n"
