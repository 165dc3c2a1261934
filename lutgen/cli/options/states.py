"""The options of props."""

from pathlib import Path

from lutgen.cli.options.commands import Commands

INPUT_NAMES = ("p", "T", "h", "s", "rho", "e", "quality")


def declare(commands: Commands) -> None:
    props = commands.add(
        "props", "props", "calculate properties from a config or a table", "source"
    )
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
    commands.allow_variables(props)
