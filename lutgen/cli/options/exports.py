"""The options of export and sdk."""

from pathlib import Path

from lutgen.cli.options.commands import Commands

FORMATS = ("rgp", "su2", "moose", "openfoam", "csv", "polynomial", "c", "netcdf")


def declare(commands: Commands) -> None:
    export = commands.add("export", "exports", "write a table in a solver's format", "table")
    export.add_argument("--format", type=str.lower, choices=FORMATS, required=True)
    export.add_argument("-o", "--output", type=Path, metavar="OUT", required=True)
    export.add_argument(
        "--tolerance",
        type=float,
        default=1e-3,
        help="under the solver's own interpolation (default: 1e-3)",
    )
    export.add_argument(
        "--derivative-tolerance",
        type=float,
        help="for cp, cv, c and transport (default: 10 times --tolerance)",
    )
    export.add_argument(
        "--p", metavar="MIN:MAX", help="a part of the table's range; for polynomial, the one isobar"
    )
    export.add_argument("--T", metavar="MIN:MAX")
    export.add_argument(
        "--variable",
        choices=("T", "h"),
        help="of the polynomials (default: T); h also covers a phase change without glide",
    )
    export.add_argument("--name", help="the material's or the C function's name")
    commands.allow_variables(export)

    sdk = commands.add(
        "sdk", "kit", "write the C and Fortran sources with their CMake project", "dir"
    )
    sdk.add_argument(
        "--openfoam", action="store_true", help="add the OpenFOAM plug-in (GPL-3) and its cases"
    )
