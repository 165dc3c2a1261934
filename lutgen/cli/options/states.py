"""The options of props and explore."""

from pathlib import Path

from lutgen.cli.options.commands import Commands, add_eos, add_range

# Each input, with the other names of its option.
INPUT_NAMES = {
    "p": ("--pressure",),
    "T": ("--temperature",),
    "h": ("--enthalpy",),
    "s": ("--entropy",),
    "rho": ("--density",),
    "v": (),
    "e": ("--internal-energy",),
    "quality": (),
}


def declare(commands: Commands) -> None:
    props = commands.add(
        "props", "props", "calculate properties of a fluid, a config or a table", "source"
    )
    for name, long_options in INPUT_NAMES.items():
        props.add_argument(
            f"--{name}",
            *long_options,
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
    add_eos(props)
    commands.allow_variables(props)

    explore = commands.add(
        "explore", "explore", "serve a calculator and diagrams to your own browser", "source"
    )
    explore.add_argument("--port", type=int, default=0, metavar="N", help="default: a free one")
    explore.add_argument("--no-browser", action="store_true", help="only print the address")
    add_eos(explore)
    add_range(explore, "the table's or the config's, or else round the dome")
