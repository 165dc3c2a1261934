"""The name and the unit under which a diagram shows a property."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.units import conversion
from lutgen.diagrams.subject import Critical
from lutlib.numerics.arrays import Floats
from lutlib.quantities.engineering import engineering_unit
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES
from lutlib.query.messages import suggestion

#: The units that reduce a property by its critical value, and the property of each.
REDUCED_UNITS = {"pc": "p", "Tc": "T", "vc": "v", "rhoc": "rho"}

_LONGEST_SYMBOL, _LONGEST_TITLE = 3, 48  # In characters. A longer title would not fit its axis.
_CATALOGUE = PROPERTIES | ENGINE_ONLY_PROPERTIES
_IN_PRINT = {
    r"(?<=[a-z])2\b": "²",
    r"(?<=[a-z])3\b": "³",
    r"\bdeg ?(?=[CFR]\b)": "°",
    r"\bu(?=Pa)": "µ",
}


class Scale(NamedTuple):
    """A value in SI units is `size` times the one that is shown, plus `offset`."""

    name: str
    unit: str
    size: float
    offset: float = 0.0

    def shown(self, values: Floats) -> Floats:
        return (values - self.offset) / self.size

    def in_si(self, value: float) -> float:
        return value * self.size + self.offset

    def text(self, shown: float) -> str:
        """Write a value that is already in this unit, as in "20 °C"."""
        return f"{number_text(shown)} {self.unit}".rstrip()

    @property
    def title(self) -> str:
        """As in "pressure, p [MPa]"."""
        words, title = long_name(self.name), self.name
        if self.name.replace("_", " ") in words and len(self.name) > _LONGEST_SYMBOL:
            title = words
        elif len(words + self.name) <= _LONGEST_TITLE:
            title = f"{words}, {self.name}"
        return f"{title} [{self.unit}]" if self.unit else title


def number_text(value: float) -> str:
    """Write 1e-5 for 1e-05, and a minus sign that cannot be taken for a piece of a line."""
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.8g}").replace("-", "\N{MINUS SIGN}")


def long_name(name: str) -> str:
    return _CATALOGUE[name].long_name if name in _CATALOGUE else name.replace("_", " ")


def output_named(name: object, outputs: Collection[str], purpose: str) -> str:
    """Return the output that has this name or this long name, as "rho" for "density"."""
    by_long_name = {long_name(n).removeprefix("specific ").replace(" ", "_"): n for n in outputs}
    if isinstance(name, str) and (name in outputs or name in by_long_name):
        return name if name in outputs else by_long_name[name]
    if isinstance(name, str) and name in _CATALOGUE:
        cause, hint = f"this source does not give {name}", ""
    else:
        cause = f"{name!r} is no property"
        hint = suggestion(str(name), [*outputs, *by_long_name]).rstrip("?")
    raise ConfigError(f"{purpose}: {cause}{hint}{'?' if hint else '.'} It has {', '.join(outputs)}")


class Units:
    """The units that a user chose, and engineering units for all else."""

    def __init__(
        self, chosen: Mapping[str, str] | None, outputs: Collection[str], critical: Critical | None
    ) -> None:
        chosen = {} if chosen is None else chosen
        if not isinstance(chosen, Mapping) or not all(isinstance(u, str) for u in chosen.values()):
            raise ConfigError(f'units={chosen!r}: give them as in {{"p": "bar", "T": "degC"}}')
        named = {output_named(name, outputs, "units"): unit for name, unit in chosen.items()}
        self._chosen = {name: _scale(name, unit.strip(), critical) for name, unit in named.items()}

    def scale(self, name: str, values: Floats) -> Scale:
        """Return the scale for these values of a property, which are in SI units."""
        if name in self._chosen:
            return self._chosen[name]
        unit = engineering_unit(name, float(np.nanmax(np.abs(values), initial=0.0)))
        return Scale(name, _in_print(unit.label), unit.size)


def _scale(name: str, unit: str, critical: Critical | None) -> Scale:
    if REDUCED_UNITS.get(unit) == name:
        if critical is None:
            raise ConfigError(f"the unit {unit} needs a model with a critical point")
        return Scale(name, unit, 1 / critical.rho if name == "v" else getattr(critical, name))
    try:
        if not unit:
            raise ValueError("it is empty")
        return Scale(name, _in_print(unit), *conversion(unit, name))
    except ValueError as error:
        raise ConfigError(f"the unit of {name}: {error}") from None


def _in_print(unit: str) -> str:
    for typed, printed in _IN_PRINT.items():
        unit = re.sub(typed, printed, unit)
    return unit
