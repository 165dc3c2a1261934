"""The options of init, build and info."""

from pathlib import Path

from lutgen.cli.options.commands import Commands


def declare(commands: Commands) -> None:
    init = commands.add("init", "tables", "write a shipped config to start from", "")
    init.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list them")
    init.add_argument("-o", "--output", type=Path, help="default: NAME.toml")

    build = commands.add(
        "build", "tables", "build a table, measure its error and write it", "config"
    )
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

    commands.add("info", "tables", "show a table's fluid, range, errors and integrity", "table")
