"""Arguments, exit statuses and error lines. Nothing numerical is imported until a command runs."""

import argparse
import importlib
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from lutgen._errors import ToleranceError

INPUT_NAMES = ("p", "T", "h", "s", "rho", "e", "quality")
FORMATS = ("rgp", "su2", "moose", "openfoam", "csv", "polynomial", "c", "netcdf")
VARIABLE_PREFIX = "variable "  # Of the attribute that holds the text of an option such as --far.


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lutgen: {message} (see {self.prog} --help)\n")


def _allow_variables(command: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """Take any option that the command lacks for a variable. Only its source can tell."""
    command.epilog = "A composition variable is an option too, as in --far 0.02."
    for argument in arguments:
        if word := re.match(r"--([A-Za-z]\w*)(=|$)", argument):
            with suppress(argparse.ArgumentError):  # It has that option.
                destination = VARIABLE_PREFIX + word[1]
                command.add_argument(
                    f"--{word[1]}", dest=destination, nargs="?", const="", help=argparse.SUPPRESS
                )


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lutgen",
        description="Build, check and export real-gas look-up tables.",
        epilog="Exit status: 0 done, 1 a tolerance or check was not met, 2 bad input.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(metavar="COMMAND")

    def command(name: str, module: str, summary: str, subject: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=(module, name))
        if subject:
            sub.add_argument(subject, type=Path, metavar=subject.upper())
        return sub

    init = command("init", "tables", "write a shipped config to start from", "")
    init.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list them")
    init.add_argument("-o", "--output", type=Path, help="default: NAME.toml")

    build = command("build", "tables", "build a table, measure its error and write it", "config")
    build.add_argument(
        "-o", "--output", type=Path, metavar="TABLE.nc", help="default: the config's name"
    )
    build.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="local processes (default: all cores, or the CPU quota)",
    )
    build.add_argument("--scheduler", metavar="ADDRESS", help="a dask.distributed scheduler")

    command("info", "tables", "show a table's fluid, range, errors and integrity", "table")

    report = command("report", "tables", "measure a table against the engine it records", "table")
    report.add_argument("--json", type=Path, metavar="FILE")
    report.add_argument("--html", type=Path, metavar="FILE", help="a self-contained page")
    report.add_argument(
        "--reference",
        type=Path,
        metavar="CONFIG",
        help="also show the model's error against this engine",
    )

    props = command("props", "props", "calculate properties from a config or a table", "source")
    for name in INPUT_NAMES:
        props.add_argument(
            f"--{name}",
            metavar="VALUES",
            help="a value, a list a,b,c or a range start:stop:step" if name == "p" else None,
        )
    props.add_argument("--points", type=Path, metavar="FILE.csv", help="states, one to a row")
    props.add_argument(
        "--decimal", choices=(".", ","), help="the decimal mark of --points, if it is ambiguous"
    )
    props.add_argument(
        "--outputs", metavar="NAMES", help='such as rho,c,h[kJ/kg],compositions; or "all"'
    )
    props.add_argument(
        "--basis", type=str.lower, choices=("mass", "molar", "reduced"), default="mass"
    )
    props.add_argument(
        "--out-of-range", type=str.lower, choices=("raise", "nan", "clamp"), default="raise"
    )
    props.add_argument("--csv", action="store_true", help="print CSV, with every digit")

    compare = command("compare", "studies", "set equations of state side by side", "config")
    compare.add_argument(
        "--eos", metavar="NAMES", help="such as pr,lk (default: all analytic ones)"
    )
    compare.add_argument(
        "--reference", metavar="EOS", help="an equation of state or a config (default: coolprop)"
    )
    compare.add_argument("--p", metavar="MIN:MAX", help="default: the config's mesh")
    compare.add_argument("--T", metavar="MIN:MAX")
    compare.add_argument("--plot", type=Path, metavar="FILE", help="default: CONFIG-compare.png")

    study = command("study", "studies", "sweep accuracy against speed and size", "config")
    study.add_argument("-o", "--output", type=Path, metavar="DIR", help="default: CONFIG-study")
    sweep = study.add_mutually_exclusive_group()
    sweep.add_argument(
        "--sizes", metavar="N,N", help="nodes on each axis (default: 8,16,32,64,128,256)"
    )
    sweep.add_argument("--tolerances", metavar="X,X", help="refine to each of these instead")
    study.add_argument("--meshes", metavar="KINDS", help="of pT,ph,rhoe (default: pT,ph)")
    study.add_argument("--methods", metavar="NAMES", help="default: bicubic,biquintic")
    study.add_argument(
        "--target",
        type=float,
        metavar="X",
        help="name the cheapest table within it (default: the config's tolerance)",
    )

    export = command("export", "exports", "write a table in a solver's format", "table")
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

    sdk = command("sdk", "kit", "write the C and Fortran sources with their CMake project", "dir")
    sdk.add_argument(
        "--openfoam", action="store_true", help="add the OpenFOAM plug-in (GPL-3) and its cases"
    )
    for takes_variables in (props, export):
        _allow_variables(takes_variables, arguments)
    return parser


def _join_negative_values(arguments: Sequence[str]) -> list[str]:
    """Let ``--T -20degC`` through, which argparse would take for two options."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and joined[-1].removeprefix("--") in INPUT_NAMES
            and re.match(r"-[\d.]", argument)
        ):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = _join_negative_values(sys.argv[1:] if arguments is None else arguments)
    parser = _parser(arguments)
    options = parser.parse_args(arguments)
    if options.version:
        from importlib.metadata import version

        print(f"lutgen {version('realgas-lut')}")
        return 0
    if "run" not in options:
        parser.print_help()
        return 2
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    module, function = options.run
    try:
        status = int(getattr(importlib.import_module(f"lutgen.cli.{module}"), function)(options))
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        message, status = "interrupted" + "; the same command resumes" * (function == "build"), 130
    except ToleranceError as error:
        message, status = str(error), 1
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        status = 2
    except (ValueError, MemoryError) as error:
        message, status = str(error) or "out of memory", 2
    print(f"lutgen: {printable(message)}", file=sys.stderr)
    return status


def printable(text: str) -> str:
    """Make one line of text from a file, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
