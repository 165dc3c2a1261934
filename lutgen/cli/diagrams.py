"""The command plot."""

from argparse import Namespace
from collections.abc import Sequence

from lutgen._errors import ConfigError
from lutgen._files import check_output, replacing
from lutgen.cli.composition import require_all, typed_variables
from lutgen.cli.values import parse_limits, parse_values
from lutgen.config.points import read_points
from lutgen.config.units import conversion
from lutgen.diagrams.drawing import diagram_named
from lutgen.diagrams.plot import Opened
from lutgen.diagrams.scales import REDUCED_UNITS, output_named

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "tif", "tiff", "webp")
_ON_AXES_AND_LINES = ("p", "T", "h", "s", "v", "rho")


def plot(options: Namespace) -> int:
    diagram, output = diagram_named(options.diagram), options.output
    check_output(output)
    if (kind := output.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise ConfigError(f"{output}: a picture's name ends in one of .{', .'.join(_FORMATS)}")
    limits = _limits("p", options.p), _limits("T", options.T)
    files = options.states, options.cycle
    states, cycle = (read_points(path, options.decimal) if path else None for path in files)
    opened = Opened(options.source, options.eos)
    check_output(output, *(path for path in (options.source, *files) if path and path.exists()))
    variables = _variables(options, dict(opened.source.variables))
    color = options.color and output_named(options.color, opened.source.outputs, "--color")
    units = _units(options.units or "", [*_ON_AXES_AND_LINES, *filter(None, [color])])
    figure = opened.figure(
        diagram, color, limits, variables, states=states, cycle=cycle, units=units
    )
    with replacing(output) as path:
        figure.savefig(path, format=kind)
    print(f"Wrote {output}")
    return 0


def _limits(name: str, text: str | None) -> tuple[float, float] | None:
    limits = parse_limits(name, text)
    if limits and limits[0] == limits[1]:
        raise ConfigError(f"--{name} {text}: give MIN:MAX, both positive and rising")
    return limits


def _variables(options: Namespace, held: dict[str, tuple[float, float]]) -> dict[str, float]:
    typed = typed_variables(options, held)
    require_all(typed, held)
    values = {name: parse_values(name, text) for name, text in typed.items()}
    for name, each in values.items():
        if each.size != 1:
            raise ConfigError(f"--{name} takes one value here, not {typed[name]}")
    return {name: float(each[0]) for name, each in values.items()}


def _units(text: str, drawn: Sequence[str]) -> dict[str, str]:
    """Read "bar,h=Btu/lb". A bare unit is for all that is drawn and can have it."""
    bare: dict[str, str] = {}
    named = {}
    for item in filter(None, map(str.strip, text.split(","))):
        name, equals, unit = item.partition("=")
        if equals:
            named[name.strip()] = unit
        elif fitting := [name for name in drawn if _fits(item, name)]:
            bare |= dict.fromkeys(fitting, item)
        else:
            raise ConfigError(
                f"--units: {item!r} is no unit of any of {', '.join(dict.fromkeys(drawn))}"
            )
    return bare | named


def _fits(unit: str, name: str) -> bool:
    if unit in REDUCED_UNITS:
        return REDUCED_UNITS[unit] == name
    try:
        conversion(unit, name)
    except ValueError:
        return False
    return True
