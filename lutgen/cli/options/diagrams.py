"""The options of plot."""

from pathlib import Path

from lutgen.cli.options.commands import Commands, add_eos, add_range


def declare(commands: Commands) -> None:
    plot = commands.add("plot", "diagrams", "draw a p-h, T-s, h-s, p-v or p-T diagram", "source")
    plot.add_argument(
        "-o", "--output", type=Path, metavar="FILE", required=True, help="a .png, .svg or .pdf"
    )
    plot.add_argument("--diagram", default="ph", metavar="ph|Ts|hs|pv|pT", help="(default: ph)")
    plot.add_argument("--color", metavar="PROPERTY", help="one to show in colour, such as gamma_pv")
    plot.add_argument("--states", type=Path, metavar="CSV", help="states to mark and number")
    plot.add_argument("--cycle", type=Path, metavar="CSV", help="the same, joined into a cycle")
    plot.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="of those files: . or ,"
    )
    plot.add_argument(
        "--units",
        metavar="LIST",
        help="such as bar,degC; or for one property, as in h=Btu/lb (default: MPa, K, kJ/kg)",
    )
    add_range(plot, "the table's or the mesh's, else round the dome")
    add_eos(plot)
    commands.allow_variables(plot)
