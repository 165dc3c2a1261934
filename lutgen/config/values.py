"""Values, lists and ranges as they are typed after an option or into a field."""

import re

import numpy as np

from lutgen.config.units import Conversion, conversion, names_a_unit, split_quantity
from lutlib.numerics.arrays import Floats

MAX_STATES = 10_000_000

_ONE_COMMA = re.compile(r"\s*(-?\d+),(\d+)\s*([^\d,]*)")


def in_si(parts: list[str], name: str, convert: Conversion) -> tuple[list[float], str]:
    """Convert parts, of which those without a unit take the one that the others name."""
    quantities = [split_quantity(part) for part in parts]
    units = [unit for _, unit in quantities if unit]
    if len(set(units)) > 1 and len(units) < len(parts):
        raise ValueError("with mixed units, each number needs its own")
    shared = units[-1] if units else ""
    scaled = [(number, *convert(unit or shared, name)) for number, unit in quantities]
    return [number * scale + offset for number, scale, offset in scaled], shared


def read_values(name: str, text: str, convert: Conversion = conversion) -> Floats:
    """Read "1bar", "1,2,5bar" or "300:600:50", whose last part is the step, in SI units."""
    if ":" in text:
        return _read_range(name, text.split(":"), convert)
    if (both := _ONE_COMMA.fullmatch(text)) and not _are_both_ends(name, text):
        first, second, unit = both.groups()
        raise ValueError(
            f"a decimal comma or a list? Write {first}.{second}{unit}, "
            f"or a list as {first}.0,{second}{unit}"
        )
    return np.array(in_si(text.split(","), name, convert)[0])


def _are_both_ends(name: str, text: str) -> bool:
    """A quality of 0,1 is the saturated liquid and the vapour."""
    return name == "quality" and text.strip() in ("0,1", "1,0")


def _read_range(name: str, parts: list[str], convert: Conversion) -> Floats:
    if len(parts) != 3:
        raise ValueError("a range is start:stop:step, as in 300:400:20")
    size, unit = split_quantity(parts[2])
    bare = not any(split_quantity(part)[1] for part in parts[:2])
    (start, stop), shared = in_si([part + unit * bare for part in parts[:2]], name, convert)
    step = size * convert(unit or shared, name, difference=True)[0]
    if not step or not 0 <= (count := (stop - start) / step) <= MAX_STATES:
        raise ValueError(f"the step must lead from start to stop in at most {MAX_STATES:,} steps")
    values = start + step * np.arange(int(count + 1e-9) + 1)
    return np.clip(values, min(start, stop), max(start, stop))


def has_unit(text: str) -> bool:
    """Whether any part of a list or a range names a unit."""
    return names_a_unit(re.split("[,:]", text))
