"""The command plot."""

from argparse import Namespace
from collections.abc import Sequence

from lutgen._errors import ConfigError
from lutgen._files import check_output, replacing
from lutgen.cli.composition import one_composition, typed_variables
from lutgen.cli.values import parse_range
from lutgen.config.points import read_points
from lutgen.config.units import conversion
from lutgen.diagrams.drawing import ON_AXES_AND_LINES, diagram_named
from lutgen.diagrams.plot import figure_of
from lutgen.diagrams.scales import REDUCED_UNITS, output_named
from lutgen.loading import open_source

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "tif", "tiff", "webp")


def plot(options: Namespace) -> int:
    diagram, output = diagram_named(options.diagram), options.output
    check_output(output)
    if (kind := output.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise ConfigError(f"{output}: a picture's name ends in one of .{', .'.join(_FORMATS)}")
    limits = parse_range("p", options.p), parse_range("T", options.T)
    files = options.states, options.cycle
    states, cycle = (read_points(path, options.decimal) if path else None for path in files)
    opened = open_source(options.source, options.eos)
    check_output(output, options.source, *files)
    held = opened.source.variables
    variables = one_composition(typed_variables(options, held), held)
    color = options.color and output_named(options.color, opened.source.outputs, "--color")
    units = _units(options.units or "", [*ON_AXES_AND_LINES, *filter(None, [color])])
    figure = figure_of(
        opened, diagram, color, limits, variables, states=states, cycle=cycle, units=units
    )
    with replacing(output) as path:
        figure.savefig(path, format=kind)
    print(f"Wrote {output}")
    return 0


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
