"""What a diagram needs to know of its source, whether that is a table or an engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lutgen.engine import Engine
from lutgen.internal_engine import InternalEngine
from lutlib import State, Table
from lutlib.lookup.table import data_of

Limits = tuple[float, float]

_MOST_SPECIES_NAMED = 4  # More would not fit in a title.


class Critical(NamedTuple):
    """In K, Pa and kg/m3."""

    T: float
    p: float
    rho: float


@dataclass(frozen=True)
class Subject:
    """A source of one composition, and the facts about it.

    Attributes:
        source: the table, or a copy of the engine that is quick on long arrays.
        fluid: its species, in a few words.
        model: its equation of state, in a few words.
        critical: the true critical point if it is known, and else the model's; None without one.
    """

    source: Table | InternalEngine
    fluid: str
    model: str
    critical: Critical | None
    is_mixture: bool

    @property
    def is_table(self) -> bool:
        return isinstance(self.source, Table)

    def states(self, inputs: Mapping[str, Any], outputs: tuple[str, ...]) -> State:
        """Answer with NaN and a status where the source holds no state."""
        return self.source.state(**inputs, outputs=outputs, out_of_range="nan")


def subject_of(source: Table | Engine) -> Subject:
    if source.variables:
        names = " and ".join(source.variables)
        raise ValueError(f"a diagram needs one composition, but this one varies with {names}")
    if isinstance(source, Table):
        data = data_of(source)
        fluid = data.config["fluid"]
        point = Critical(data.T_critical, data.p_critical, data.rho_critical)
        words = _species_text(fluid["composition"]), f"table of {fluid['eos']}"
        return Subject(
            source, *words, point if point.T > 0 else None, len(fluid["composition"]) > 1
        )
    engine = InternalEngine.of(source)
    found = engine.phase_point()
    if engine.traits.cost_per_state > 1:
        engine = engine.for_long_arrays()
    critical = Critical(found.T, found.p, found.rho) if found else None
    return Subject(
        engine,
        _species_text(engine.composition),
        engine.fluid.eos,
        critical,
        len(engine.composition) > 1,
    )


def _species_text(composition: Mapping[str, float]) -> str:
    """Write mole fractions as in "79 % N2, 21 % O2", from the largest down."""
    names = sorted(composition, key=lambda name: -composition[name])
    if len(names) == 1:
        return names[0]
    percent = [
        np.format_float_positional(100 * composition[n], 3, fractional=False, trim="-")
        for n in names
    ]
    parts = [f"{share} % {name}" for share, name in zip(percent, names, strict=True)]
    return ", ".join(parts[:_MOST_SPECIES_NAMED] + ["..."] * (len(parts) > _MOST_SPECIES_NAMED))
