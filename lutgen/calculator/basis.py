"""Properties per mole, or reduced by the critical point: units that depend on the fluid."""

import re
from typing import Any

import lutlib
from lutgen._errors import ConfigError
from lutgen.config.units import conversion
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES
from lutlib.quantities.variables import variable_outputs

_CATALOGUE = PROPERTIES | ENGINE_ONLY_PROPERTIES
# What a reduced property is divided by, for each SI unit.
_DIVISORS = {
    "Pa": "pc", "K": "Tc", "kg m-3": "rhoc", "m3 kg-1": "vc", "J kg-1": "R Tc", "J kg-1 K-1": "R",
    "m s-1": "sqrt(R Tc)",
}  # fmt: skip


class FluidUnits:
    """Converts the values of one engine or table."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self._of_variables = variable_outputs(list(source.variables))

    def conversion(self, unit: str, kind: str, *, difference: bool = False) -> tuple[float, float]:
        """Return the scale and offset to SI, also for units such as "kJ/mol" and "Tc"."""
        if own := self._of_variables.get(kind):
            alike = (name for name, each in PROPERTIES.items() if each.unit == own.unit != "1")
            kind = next(alike, "fraction")
        if self._of_variables:  # Moles and critical constants would differ from state to state.
            return conversion(unit, kind, difference=difference)
        divisor = _DIVISORS.get(_CATALOGUE[kind].unit)
        if divisor and "".join(unit.split()) == "".join(divisor.split()):
            return self._divisor(divisor, f"the unit {divisor}"), 0.0
        if "mol" in unit.lower() and (power := _power_of_mass(kind)):
            scale, _ = conversion(unit, kind, per_mole=True)
            return scale * self._source.molar_mass**power, 0.0
        return conversion(unit, kind, difference=difference)

    def on_basis(self, name: str, values: Floats, basis: str) -> tuple[str, Floats]:
        """Return a column's unit, or its divisor when reduced, and its values."""
        unit = (_CATALOGUE | self._of_variables)[name].unit
        if basis == "molar" and (power := _power_of_mass(name)):
            return unit.replace("kg", "mol"), values * self._source.molar_mass**-power
        if basis == "reduced" and (divisor := _DIVISORS.get(unit)):
            return divisor, values / self._divisor(divisor, "--basis reduced")
        return unit, values

    def _divisor(self, label: str, purpose: str) -> float:
        source = self._source
        if isinstance(source, lutlib.Table):
            data = data_of(source)
            critical = (data.T_critical, data.p_critical, data.rho_critical)
        else:
            critical = source.critical or (0.0, 0.0, 0.0)
        (Tc, pc, rho), R = critical, source.gas_constant
        if not Tc:
            raise ConfigError(f"{purpose} needs a model with a critical point")
        values = {"pc": pc, "Tc": Tc, "rhoc": rho, "vc": 1 / rho, "R Tc": R * Tc, "R": R}
        return float((values | {"sqrt(R Tc)": (R * Tc) ** 0.5})[label])


def note_on_bare_inputs(names: list[str], basis: str) -> str | None:
    """Warn that inputs without a unit are SI, where the basis suggests something else."""
    if basis == "molar":
        examples = {"rho": "mol/m3", "s": "J/mol/K", "h": "J/mol", "e": "J/mol"}
    elif basis == "reduced":
        examples = {name: _DIVISORS.get(_CATALOGUE[name].unit, "") for name in names}
    else:
        return None
    names = [name for name in names if examples.get(name)]
    if not names:
        return None
    read = " and ".join(f"{name} in {_CATALOGUE[name].unit}" for name in names)
    units = " and ".join(examples[name].replace(" ", "") for name in names)
    return (
        f"--basis {basis} applies to the output; inputs without a unit are SI: {read}. "
        f"For {basis} inputs, write {units} after the numbers"
    )


def _power_of_mass(name: str) -> int:
    found = re.search(r"kg(-?\d)?", _CATALOGUE[name].unit)
    return int(found[1] or 1) if found else 0
