"""The command props: a calculator on a config or a table."""

import csv
import math
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

import lutlib
from lutgen._errors import ConfigError
from lutgen.cli.basis import FluidUnits, note_on_bare_inputs
from lutgen.cli.composition import require_all, typed_variables
from lutgen.cli.options.states import INPUT_NAMES
from lutgen.cli.values import MAX_STATES, has_unit, parse_values
from lutgen.config.points import read_point_columns
from lutgen.config.units import Conversion
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS
from lutlib.query.request import input_pair

_DEFAULT_OUTPUTS = (
    "p",
    "T",
    "rho",
    "Z",
    "e",
    "h",
    "s",
    "cp",
    "cv",
    "c",
    "gamma_pv",
    "quality",
    "phase",
)


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        is_table = file.read(4).startswith((b"\x89HDF", b"CDF")) or path.suffix.lower() == ".nc"
    if is_table:
        return lutlib.open_table(path)
    from lutgen.cli.progress import print_notes
    from lutgen.loading import load_engine

    engine = load_engine(path)
    print_notes(engine.notes)
    return engine


def _inputs(
    options: Namespace, variables: dict[str, tuple[float, float]], convert: Conversion
) -> tuple[dict[str, Floats], list[str]]:
    """Return the pair and the variables in SI units, and the pair's names that had no unit."""
    typed = {name: getattr(options, name) for name in INPUT_NAMES if getattr(options, name)}
    of_variables = typed_variables(options, variables)
    if options.points:
        if typed:
            raise ConfigError("give either --points or values, not both")
        in_file = [name for name in variables if name not in of_variables]
        columns, bare = read_point_columns(options.points, options.decimal, convert, in_file)
        pair = next(pair for pair in INPUT_PAIRS if set(pair) <= set(columns))
        if unused := columns.keys() - {*pair, *variables}:
            shown = ", ".join(name for name in columns if name in (*pair, *unused))
            print(f"note: of {shown}, the inputs are {' and '.join(pair)}", file=sys.stderr)
        factors = [{name: columns[name] for name in (*pair, *in_file) if name in columns}]
        bare = [name for name in pair if name in bare]
    else:
        pair = input_pair(typed)
        factors = [{name: parse_values(name, typed[name], convert)} for name in pair]
        bare = [name for name in pair if not has_unit(typed[name])]
    factors += [{name: parse_values(name, text, convert)} for name, text in of_variables.items()]
    inputs = _all_combinations(factors)
    require_all(inputs, variables)
    return {name: inputs[name] for name in (*pair, *variables)}, bare


def _all_combinations(factors: list[dict[str, Floats]]) -> dict[str, Floats]:
    """Each factor has columns of one length. The first changes slowest."""
    sizes = [len(next(iter(factor.values()))) for factor in factors]
    if len(factors) > 1 and math.prod(sizes) > MAX_STATES:
        shape = " x ".join(f"{size:,}" for size in sizes)
        raise ConfigError(f"{shape} states pass the limit of {MAX_STATES:,}")
    rows = np.indices(sizes).reshape(len(sizes), -1)
    pairs = zip(factors, rows, strict=True)
    return {name: values[row] for factor, row in pairs for name, values in factor.items()}


def _splits_a_mixture(source: Any, phase: Floats) -> bool:
    """Whether an engine of several species has found two phases."""
    is_mixture = not isinstance(source, lutlib.Table) and len(source.composition) > 1
    return is_mixture and bool((phase == lutlib.Phase.TWO_PHASE).any())


def _compositions(engine: Any, inputs: dict[str, Floats], out_of_range: str) -> dict[str, Floats]:
    """Return a column of mole fractions for each species in each phase."""
    found = engine.compositions(**inputs, out_of_range=out_of_range)
    return {
        f"{phase} {species} [mol mol-1]": fractions
        for phase in ("liquid", "vapor")
        for species, fractions in getattr(found, phase).items()
    }


def props(options: Namespace) -> int:
    source = _open(options.source)
    fluid_units = FluidUnits(source)
    if source.variables and options.basis != "mass":
        raise ConfigError(f"--basis {options.basis} needs a fluid of one composition")
    inputs, bare = _inputs(options, source.variables, fluid_units.conversion)
    if note := note_on_bare_inputs(bare, options.basis):
        print(f"note: {note}", file=sys.stderr)
    wanted = options.outputs or ",".join(_DEFAULT_OUTPUTS)
    wanted = ",".join(source.outputs) if wanted.lower() == "all" else wanted
    units = {}
    for item in wanted.split(","):
        name, _, unit = item.partition("[")
        units[name.strip()] = unit.rstrip("] ")
    units = dict.fromkeys(inputs, "") | units
    units.pop("status", None)
    with_compositions = units.pop("compositions", None) is not None
    if with_compositions and isinstance(source, lutlib.Table):
        raise ConfigError("a table holds no compositions of the phases; give its config instead")
    state = source.state(**inputs, outputs=tuple(units), out_of_range=options.out_of_range)
    columns: dict[str, Any] = {}
    for name, unit in units.items():
        values = getattr(state, name)
        if name in inputs:
            values = np.where(np.isnan(values), inputs[name], values)
        if name == "phase":
            columns[name] = [lutlib.Phase(code).name.lower() for code in values]
            continue
        if unit:
            scale, offset = fluid_units.conversion(unit, name)
            values = (values - offset) / scale
        else:
            unit, values = fluid_units.on_basis(name, values, options.basis)
        columns[name if unit == "1" else f"{name} [{unit}]"] = values
    # A script that reads CSV gets the same columns whatever the states are.
    is_default = not (options.outputs or options.csv)
    if with_compositions or (is_default and _splits_a_mixture(source, state.phase)):
        columns |= _compositions(source, inputs, options.out_of_range)
    if options.csv or state.status.any():
        columns["status"] = (
            state.status
            if options.csv
            else [lutlib.Status(code).name.lower() for code in state.status]
        )
    _print(columns, options.csv)
    return 0


def _print(columns: dict[str, Any], as_csv: bool) -> None:
    def text(value: Any) -> str:
        return value if isinstance(value, str) else repr(value.item()) if as_csv else f"{value:.7g}"

    rows = ([text(value) for value in row] for row in zip(*columns.values(), strict=True))
    if as_csv:
        csv.writer(sys.stdout, lineterminator="\n").writerow(columns)  # A species may have commas.
        sys.stdout.writelines(",".join(row) + "\n" for row in rows)
    elif len(next(iter(columns.values()))) == 1:
        for heading, cell in zip(columns, next(rows), strict=True):
            print(f"{heading:<{max(map(len, columns)) + 2}}{cell}")
    else:
        widths = [max(len(heading), 13) for heading in columns]
        print("  ".join(map(str.rjust, columns, widths)))
        sys.stdout.writelines("  ".join(map(str.rjust, row, widths)) + "\n" for row in rows)
