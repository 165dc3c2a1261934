"""The options of report, compare and study."""

from pathlib import Path

from lutgen.cli.options.commands import Commands


def declare(commands: Commands) -> None:
    report = commands.add(
        "report", "reports", "measure a table against the engine it records", "table"
    )
    report.add_argument("--json", type=Path, metavar="FILE")
    report.add_argument("--html", type=Path, metavar="FILE", help="a self-contained page")
    report.add_argument(
        "--reference",
        type=Path,
        metavar="CONFIG",
        help="also show the model's error against this engine",
    )

    compare = commands.add("compare", "studies", "set equations of state side by side", "config")
    compare.add_argument(
        "--eos", metavar="NAMES", help="such as pr,lk (default: all analytic ones)"
    )
    compare.add_argument(
        "--reference", metavar="EOS", help="an equation of state or a config (default: coolprop)"
    )
    compare.add_argument("--p", metavar="MIN:MAX", help="default: the config's mesh")
    compare.add_argument("--T", metavar="MIN:MAX")
    compare.add_argument("--plot", type=Path, metavar="FILE", help="default: CONFIG-compare.png")

    study = commands.add("study", "studies", "sweep accuracy against speed and size", "config")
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
