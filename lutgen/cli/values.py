"""Values, lists and ranges as they are typed after an option."""

import re

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.units import Conversion, conversion, split_quantity
from lutlib.numerics.arrays import Floats

MAX_STATES = 10_000_000


def _in_si(parts: list[str], name: str, convert: Conversion) -> tuple[list[float], str]:
    """Convert parts, of which those without a unit take the one that the others name."""
    quantities = [split_quantity(part) for part in parts]
    units = [unit for _, unit in quantities if unit]
    if len(set(units)) > 1 and len(units) < len(parts):
        raise ValueError("with mixed units, each number needs its own")
    shared = units[-1] if units else ""
    scaled = [(number, *convert(unit or shared, name)) for number, unit in quantities]
    return [number * scale + offset for number, scale, offset in scaled], shared


def parse_values(name: str, text: str, convert: Conversion = conversion) -> Floats:
    """Read "1bar", "1,2,5bar" or "300:600:50", whose last part is the step, in SI units."""
    try:
        if ":" not in text:
            if re.fullmatch(r"\s*-?\d+,\d+\s*[^\d,]*", text):
                raise ValueError("a decimal comma or a list? Write 1.5, or a list as 1.0,5.0")
            return np.array(_in_si(text.split(","), name, convert)[0])
        parts = text.split(":")
        if len(parts) != 3:
            raise ValueError("a range is start:stop:step")
        size, unit = split_quantity(parts[2])
        bare = not any(split_quantity(part)[1] for part in parts[:2])
        (start, stop), shared = _in_si([part + unit * bare for part in parts[:2]], name, convert)
        step = size * convert(unit or shared, name, difference=True)[0]
        if not step or not 0 <= (count := (stop - start) / step) <= MAX_STATES:
            raise ValueError(
                f"the step must lead from start to stop in at most {MAX_STATES:,} steps"
            )
        values = start + step * np.arange(int(count + 1e-9) + 1)
        return np.clip(values, min(start, stop), max(start, stop))
    except ValueError as error:
        raise ConfigError(f"--{name} {text}: {error}") from None


def has_unit(text: str) -> bool:
    """Whether any part of a text that `parse_values` has read names a unit."""
    return any(split_quantity(part)[1] for part in re.split("[,:]", text))


def parse_limits(name: str, text: str | None) -> tuple[float, float] | None:
    """Read "1:20bar" in SI units; a single value gives equal limits."""
    if text is None:
        return None
    try:
        values, _ = _in_si(text.split(":"), name, conversion)
        if len(values) > 2 or values[0] <= 0 or (len(values) == 2 and values[0] >= values[1]):
            raise ValueError("give MIN:MAX, both positive and rising")
    except ValueError as error:
        raise ConfigError(f"--{name} {text}: {error}") from None
    return values[0], values[-1]
