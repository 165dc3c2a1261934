"""Dispatch, exit statuses and error lines. Nothing numerical is imported until a command runs."""

import argparse
import importlib
import os
import re
import shlex
import sys
from collections.abc import Sequence
from typing import NoReturn

from lutgen._errors import ToleranceError
from lutgen.cli.options import diagrams, exports, reports, states, tables
from lutgen.cli.options.commands import Commands

_EOS_LINE = re.compile(r"""(?:fluid\.)?\beos = ["']([^"']+)["']""")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"lutgen: {message} (see {self.prog} --help)\n")


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="lutgen",
        description="Build, check and export real-gas look-up tables.",
        epilog="Exit status: 0 done, 1 a tolerance or check was not met, 2 bad input.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = Commands(parser, arguments)
    for group in (tables, states, diagrams, reports, exports):
        group.declare(commands)
    return parser


def _join_negative_values(arguments: Sequence[str]) -> list[str]:
    """Let ``--T -20degC`` through, which argparse would take for two options."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--\w[\w-]*", joined[-1]) and re.match(r"-[\d.]", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    joined = _join_negative_values(arguments)
    return _parser(joined).parse_args(joined)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse_arguments(sys.argv[1:] if arguments is None else arguments)
    if options.version:
        from importlib.metadata import version

        print(f"lutgen {version('realgas-lut')}")
        return 0
    if "run" not in options:
        _parser([]).print_help()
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
    print(f"lutgen: {printable(_in_terms_of_options(message, options))}", file=sys.stderr)
    return status


def _in_terms_of_options(message: str, options: argparse.Namespace) -> str:
    """Write `--eos pr` for `eos = "pr"`, unless the model comes from a file of the user's."""
    subject = getattr(options, "config", None) or getattr(options, "source", None)
    if "eos" not in options or (not options.eos and subject and os.path.isfile(subject)):
        return message
    as_option = _EOS_LINE.sub(lambda line: f"--eos {shlex.quote(line[1])}", message)
    return as_option.replace("fluid.eos:", "--eos")


def printable(text: str) -> str:
    """Make one line of text from a file, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
