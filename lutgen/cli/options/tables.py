"""The options of init, fluids, build and info."""

from pathlib import Path

from lutgen.cli.options.commands import Commands, add_eos, add_range


def declare(commands: Commands) -> None:
    init = commands.add("init", "tables", "write a shipped config to start from", "")
    init.add_argument("name", nargs="?", metavar="NAME", help="leave it out to list them")
    init.add_argument("-o", "--output", type=Path, help="default: NAME.toml")

    fluids = commands.add("fluids", "fluids", "list the known fluids, and their models", "")
    fluids.add_argument("word", nargs="?", default="", metavar="WORD", help="only those with it")

    build = commands.add(
        "build", "tables", "build a table, measure its error and write it", "config"
    )
    build.add_argument("-o", "--output", type=Path, metavar="TABLE.nc", help="default: CONFIG.nc")
    add_range(build, "the config's")
    add_eos(build)
    build.add_argument(
        "--tolerance",
        type=float,
        metavar="X",
        help="the largest relative error of T, rho, h and s (default: the config's, or 1e-5)",
    )
    build.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="local processes (default: all cores, or the CPU quota)",
    )
    build.add_argument("--scheduler", metavar="ADDRESS", help="a dask.distributed scheduler")

    commands.add("info", "tables", "show a table's fluid, range, errors and integrity", "table")
