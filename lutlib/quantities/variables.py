"""Composition variables: their ranges, the outputs that they bring, and their shares.

docs/method.md defines a share, a corner and a parcel.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import Property

MOST_VARIABLES = 2
NAME_PATTERN = r"[A-Za-z][A-Za-z0-9_]{0,30}"
SLOPED = ("rho", "h", "e")  # The properties whose slope in each variable is an output.
# The slope of a root is infinite where its species vanishes. It is taken at this mole fraction.
LEAST_FRACTION_IN_SLOPES = 1e-12

_UNITS = {"rho": "kg m-3", "h": "J kg-1", "e": "J kg-1"}
_ROUNDING = 1e-13  # A value that passes a limit by this share, as after a conversion, lies on it.


def slope_name(name: str, variable: str) -> str:
    return f"d{name}d{variable}_pT"


def variable_outputs(variables: Sequence[str]) -> dict[str, Property]:
    """Return the outputs that these variables add, in the order of ``rgl_property``."""
    outputs = {}
    if variables:
        outputs["gas_constant"] = Property("J kg-1 K-1", "specific gas constant")
    for variable in variables:
        outputs[variable] = Property("1", f"composition variable {variable}")
        for name in SLOPED:
            text = f"d{name}/d{variable} at constant p and T"
            outputs[slope_name(name, variable)] = Property(_UNITS[name], text)
    return outputs


def corner_weights(shares: Floats) -> Floats:
    """Return [corner, state] for shares [variable, state]. The first variable changes slowest."""
    first, second = both_shares(shares)
    return np.array([a * b for a in (1 - first, first) for b in (1 - second, second)])


def both_shares(shares: Floats) -> Floats:
    """Give a fluid with one variable a second share, of zero."""
    return np.pad(shares, ((0, MOST_VARIABLES - len(shares)), (0, 0)))


class Variables(NamedTuple):
    """A fluid's variables. Each array has a row for each of them, and broadcasts over states.

    Attributes:
        skew: above 1, a share rises faster than its value at `low`, and slower at `high`.
    """

    names: tuple[str, ...]
    low: Floats
    high: Floats
    skew: Floats

    @property
    def limits(self) -> dict[str, tuple[float, float]]:
        rows = zip(self.names, self.low[:, 0].tolist(), self.high[:, 0].tolist(), strict=True)
        return {name: (low, high) for name, low, high in rows}

    def shares(self, values: Floats) -> Floats:
        way = (values - self.low) / (self.high - self.low)
        return np.asarray(way * self.skew / (1 - way + way * self.skew))

    def values(self, shares: Floats) -> Floats:
        way = shares / (shares + (1 - shares) * self.skew)
        return self.held(self.low + way * (self.high - self.low))

    def held(self, values: Floats) -> Floats:
        return np.clip(values, self.low, self.high)

    def by_name(self, values: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, values, strict=True))


def is_beyond(values: Floats, low: Floats | float, high: Floats | float) -> Mask:
    return np.asarray((values < low * (1 - _ROUNDING)) | (values > high * (1 + _ROUNDING)))


def range_fault(limits: Mapping[str, tuple[float, float]], values: Mapping[str, float]) -> str:
    """Name the first variable that lies outside its range, if one does."""
    for name, (low, high) in limits.items():
        if is_beyond(np.asarray(values[name]), low, high):
            return f"{name} runs from {low:.8g} to {high:.8g}"
    return ""
