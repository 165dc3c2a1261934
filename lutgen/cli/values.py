"""The values of options. An error names the option, and what was typed after it."""

from lutgen._errors import ConfigError
from lutgen.config.units import Conversion, conversion
from lutgen.config.values import in_si, read_values
from lutlib.numerics.arrays import Floats


def parse_values(name: str, text: str, convert: Conversion = conversion) -> Floats:
    """Read a value, a list or a range with a step, in SI units."""
    try:
        return read_values(name, text, convert)
    except ValueError as error:
        raise ConfigError(f"--{name} {text}: {error}") from None


def parse_limits(name: str, text: str | None) -> tuple[float, float] | None:
    """Read "1:20bar" in SI units; a single value gives equal limits."""
    if text is None:
        return None
    try:
        values, _ = in_si(text.split(":"), name, conversion)
        if len(values) > 2 or values[0] <= 0 or (len(values) == 2 and values[0] >= values[1]):
            raise ValueError(f"give MIN:MAX, both positive and rising, {_example(name)}")
    except ValueError as error:
        example = "" if ":" in text else f"; give MIN:MAX, {_example(name)}"
        raise ConfigError(f"--{name} {text}: {error}{example}") from None
    return values[0], values[-1]


def parse_range(name: str, text: str | None) -> tuple[float, float] | None:
    """The same, but a single value is refused."""
    limits = parse_limits(name, text)
    if limits and limits[0] == limits[1]:
        raise ConfigError(f"--{name} {text}: this needs a range; give MIN:MAX, {_example(name)}")
    return limits


def _example(name: str) -> str:
    return "as in --p 1bar:20bar" if name == "p" else "as in --T 250:400 or --T -20:120degC"
