"""The command export."""

import math
import sys
from argparse import Namespace

import lutlib
from lutgen._errors import ConfigError
from lutgen._files import check_output, replacing
from lutgen.cli.composition import one_composition, typed_variables
from lutgen.cli.main import printable
from lutgen.cli.progress import print_notes
from lutgen.cli.values import parse_limits
from lutgen.export import csource, moose, openfoam, plaincsv, polynomial, rgp, su2
from lutgen.export.request import Request, property_of
from lutgen.tables.writer import write_table
from lutlib.fileformat.report import listed
from lutlib.lookup.table import data_of

WRITERS = {
    "rgp": rgp.write,
    "su2": su2.write,
    "moose": moose.write,
    "openfoam": openfoam.write,
    "csv": plaincsv.write,
    "polynomial": polynomial.write,
    "c": csource.write,
}


def _print_errors(errors: dict[str, float]) -> None:
    """One line for the solver's look-ups, and one for its inversions."""
    direct = {name: error for name, error in errors.items() if name == property_of(name)}
    print(f"  {listed(direct)}")
    if inverse := {name: error for name, error in errors.items() if name not in direct}:
        print(f"  inverted: {listed(inverse)}")


def _write_as_table(table: lutlib.Table, options: Namespace) -> int:
    if options.p or options.T:
        raise ConfigError("--format netcdf holds the whole range, and takes neither --p nor --T")
    write_table(data_of(table), options.output)
    print(f"Wrote {options.output} ({options.output.stat().st_size / 1e6:.2f} MB)")
    return 0


def export(options: Namespace) -> int:
    tolerance, derivative = options.tolerance, options.derivative_tolerance
    derivative = 10 * tolerance if derivative is None else derivative
    if not (0 < tolerance < math.inf and 0 < derivative < math.inf):
        raise ConfigError("a tolerance must be a positive number")
    if options.variable and options.format != "polynomial":
        raise ConfigError("only --format polynomial takes --variable")
    table = lutlib.open_table(options.table)
    check_output(options.output, options.table)
    typed = typed_variables(options, table.variables)
    if typed or options.format != "c":  # Only the kernel can take the variables themselves.
        table = table.at(**one_composition(typed, table.variables))
    if options.format == "netcdf":
        return _write_as_table(table, options)
    limits = (parse_limits("p", options.p), parse_limits("T", options.T))
    variable = options.variable or "T"
    request = Request(
        table, options.output.name, tolerance, derivative, *limits, options.name, variable
    )
    with replacing(options.output) as path, path.open("w", encoding="ascii", newline="\n") as file:
        result = WRITERS[options.format](request, file)
    print_notes(result.notes)
    print(f"Wrote {options.output}: {result.size}, {options.output.stat().st_size / 1e6:.2f} MB")
    if result.errors:
        own = table.report.max_error
        print(f"Largest errors against the table, under {result.scheme}:")
        _print_errors(result.errors)
        print(
            "The table's own errors add to these:\n  "
            f"{listed({n: own[n] for n in result.errors if n in own})}"
        )
    if result.irregular_errors:
        print(
            "Apart from these, in cells at saturation, two phases, the critical point or an edge:"
        )
        _print_errors(result.irregular_errors)
    print("Settings:", *(f"  {printable(line)}" for line in result.settings), sep="\n")
    missed = [name for name, error in result.errors.items() if not error <= request.bound(name)]
    if missed:
        print(
            f"lutgen: the largest grid misses the tolerance in {', '.join(missed)}; "
            "loosen --tolerance, or choose a part with --p and --T",
            file=sys.stderr,
        )
    return 1 if missed else 0
