"""The options of report, compare and study."""

from pathlib import Path

from lutgen.cli.options.commands import Commands, add_range


def declare(commands: Commands) -> None:
    report = commands.add(
        "report", "reports", "show a table's errors, and those of its model", "table"
    )
    report.add_argument("--json", type=Path, metavar="FILE")
    report.add_argument("--html", type=Path, metavar="FILE", help="a self-contained page")
    report.add_argument(
        "--reference",
        type=Path,
        metavar="CONFIG",
        help="show the deviation from this config or name, in place of CoolProp's equation",
    )
    report.add_argument(
        "--remeasure",
        action="store_true",
        help="measure the errors again, which takes about as long as a build (default: use those "
        "that the build recorded)",
    )

    compare = commands.add("compare", "studies", "set equations of state side by side", "config")
    compare.add_argument(
        "--eos",
        metavar="NAMES",
        help="such as pr,lk, each also with a constant and with the true cv (default: all "
        "analytic ones, and those two schemes for vdw, srk and pr)",
    )
    compare.add_argument(
        "--reference",
        metavar="EOS",
        help="an equation of state, a config or a name (default: coolprop)",
    )
    add_range(compare, "the config's mesh")
    compare.add_argument("--plot", type=Path, metavar="FILE", help="default: CONFIG-compare.png")

    study = commands.add("study", "studies", "sweep accuracy against speed and size", "config")
    study.add_argument("-o", "--output", type=Path, metavar="DIR", help="default: CONFIG-study")
    add_range(study, "the config's mesh")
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
