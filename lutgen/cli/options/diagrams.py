"""The options of plot."""

from pathlib import Path

from lutgen.cli.options.commands import Commands


def declare(commands: Commands) -> None:
    plot = commands.add("plot", "diagrams", "draw a diagram", "source")
    plot.add_argument("-o", "--output", type=Path, metavar="FILE")
