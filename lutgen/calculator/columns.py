"""States as headed columns, in the units and on the basis that were asked for."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.calculator.basis import FluidUnits
from lutgen.config.values import MAX_STATES
from lutgen.engine import Engine
from lutlib import Phase, State, Status, Table
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import LONG_NAMES

Columns = dict[str, Sequence[Any] | Floats]  # By heading, such as "p [bar]"; numbers or texts.

DEFAULT_OUTPUTS = (
    "p", "T", "rho", "Z", "e", "h", "s", "cp", "cv", "c", "gamma_pv", "quality", "phase",
)  # fmt: skip


class Output(NamedTuple):
    """A property by its short or its long name. Without a unit, it has that of the basis."""

    name: str
    unit: str = ""

    @property
    def short_name(self) -> str:
        return LONG_NAMES.get(self.name, self.name)


def all_combinations(
    factors: Sequence[Mapping[str, Floats]], most: int = MAX_STATES
) -> dict[str, Floats]:
    """Each factor has columns of one length. The first changes slowest."""
    sizes = [len(next(iter(factor.values()))) for factor in factors]
    if len(factors) > 1 and math.prod(sizes) > most:
        shape = " x ".join(f"{size:,}" for size in sizes)
        raise ConfigError(f"{shape} states pass the limit of {most:,}")
    rows = np.indices(sizes).reshape(len(sizes), -1)
    pairs = zip(factors, rows, strict=True)
    return {name: values[row] for factor, row in pairs for name, values in factor.items()}


def with_inputs_first(inputs: Mapping[str, Floats], outputs: Sequence[Output]) -> list[Output]:
    """Return each property once, in the form in which it was last asked for."""
    return list({each.short_name: each for each in (*map(Output, inputs), *outputs)}.values())


def property_columns(
    state: State,
    inputs: Mapping[str, Floats],
    outputs: Sequence[Output],
    units: FluidUnits,
    basis: str,
) -> Columns:
    """A state without an answer still shows its inputs."""
    columns: Columns = {}
    for output in outputs:
        name, values = output.short_name, getattr(state, output.short_name)
        if name == "phase":
            columns[name] = [Phase(code).name.lower() for code in values]
            continue
        if name in inputs:
            values = np.where(np.isnan(values), inputs[name], values)
        if unit := output.unit:
            scale, offset = units.conversion(unit, name)
            values = (values - offset) / scale
        else:
            unit, values = units.on_basis(name, values, basis)
        columns[output.name if unit == "1" else f"{output.name} [{unit}]"] = values
    return columns


def status_names(state: State) -> list[str]:
    return [Status(code).name.lower() for code in state.status]


def splits_a_mixture(source: Table | Engine, state: State) -> bool:
    """Whether an engine of several species has found two phases."""
    is_mixture = isinstance(source, Engine) and len(source.composition) > 1
    return is_mixture and bool((state.phase == Phase.TWO_PHASE).any())


def composition_columns(
    source: Table | Engine, inputs: Mapping[str, Any], out_of_range: str
) -> Columns:
    """Return a column of mole fractions for each species in each phase."""
    if isinstance(source, Table):
        raise ConfigError("a table holds no compositions of the phases; give its config instead")
    found = source.compositions(**inputs, out_of_range=out_of_range)
    return {
        f"{phase} {species} [mol mol-1]": fractions
        for phase in ("liquid", "vapor")
        for species, fractions in getattr(found, phase).items()
    }
