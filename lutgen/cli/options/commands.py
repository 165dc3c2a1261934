"""How a command is declared, and the options that several commands share."""

import argparse
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

VARIABLE_PREFIX = "variable "  # Of the attribute that holds the text of an option such as --far.

_NAMED = "a config's file, a shipped config's name (sco2) or a fluid's (CO2)"
_SUBJECTS = {"config": _NAMED, "source": f"a table, {_NAMED}"}


class Commands:
    """Adds commands to a parser that is to read these arguments."""

    def __init__(self, parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
        self._subparsers, self._arguments = parser.add_subparsers(metavar="COMMAND"), arguments

    def add(self, name: str, module: str, summary: str, subject: str) -> argparse.ArgumentParser:
        """Declare the command that the function `name` in `lutgen.cli.MODULE` runs."""
        command = self._subparsers.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        command.set_defaults(run=(module, name))
        if subject:
            text = _SUBJECTS.get(subject)
            command.add_argument(subject, type=Path, metavar=subject.upper(), help=text)
        return command

    def allow_variables(self, command: argparse.ArgumentParser) -> None:
        """Take any option that the command lacks for a variable. Only its source can tell."""
        command.epilog = "A composition variable is an option too, as in --far 0.02."
        for argument in self._arguments:
            if word := re.match(r"--([A-Za-z]\w*)(=|$)", argument):
                with suppress(argparse.ArgumentError):  # It has that option.
                    command.add_argument(
                        f"--{word[1]}",
                        dest=VARIABLE_PREFIX + word[1],
                        nargs="?",
                        const="",
                        help=argparse.SUPPRESS,
                    )


def add_eos(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--eos",
        metavar="NAME",
        help="the equation of state, such as pr (default: the config's; coolprop for a fluid)",
    )


def add_range(command: argparse.ArgumentParser, default: str) -> None:
    for name, example in (("p", "7MPa:20MPa"), ("T", "300:400 in K, or 20:120degC")):
        command.add_argument(
            f"--{name}", metavar="MIN:MAX", help=f"such as {example} (default: {default})"
        )
