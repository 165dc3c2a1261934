"""The mesh kind of a config that names none: "pT" where that can serve the range, or else "ph"."""

from typing import Literal, NamedTuple

from lutgen._errors import BeyondModelError, ConfigError
from lutgen.config.schema import Config
from lutgen.internal_engine import InternalEngine
from lutgen.internal_variable_engine import AnyEngine
from lutgen.tables.meshes.pressure_temperature import PressureTemperature

_BY_ENTHALPY = "it answers from (p, T) too"
_SLOW_SPLITS = "with many species this model takes minutes for them, and the model pr seconds"


class Choice(NamedTuple):
    """A config with its `inputs`, and what to tell the user of it; nothing if they gave it."""

    config: Config
    note: str


def mesh_choices(config: Config, engine: AnyEngine) -> list[Choice]:
    """Return what to try, in order: only refinement shows if a peak of cp is too much for "pT"."""
    assert config.mesh is not None
    if not config.mesh.is_kind_open:
        return [Choice(config, "")]
    simplest = _choice(config, "pT", "")
    if not isinstance(engine, InternalEngine):  # Variables need it.
        return [simplest]
    try:
        kind = PressureTemperature(engine, config.mesh, config.interpolation.tolerance)
    except BeyondModelError:
        raise
    except ConfigError:
        return [_choice(config, "ph", f'a "pT" mesh cannot hold the range; {_BY_ENTHALPY}')]
    if kind.singularity(config.interpolation):
        return [_choice(config, "ph", f"the range holds the critical point; {_BY_ENTHALPY}")]
    band, two_phases = kind.region.band, engine.two_phase_region
    if band and band.is_flagged and two_phases and two_phases.is_splittable:
        cost = _BY_ENTHALPY if engine.traits.cost_per_state == 1 else _SLOW_SPLITS
        return [
            _choice(config, "ph", f"the mixture has two phases in the range; {cost}"),
            _choice(config, "pT", 'a "ph" mesh has failed; two phases will only be flagged'),
        ]
    return [
        simplest,
        _choice(config, "ph", f'a "pT" mesh has missed the tolerances; {_BY_ENTHALPY}'),
    ]


def _choice(config: Config, inputs: Literal["pT", "ph"], reason: str) -> Choice:
    assert config.mesh is not None
    chosen = config.model_copy(update={"mesh": config.mesh.model_copy(update={"inputs": inputs})})
    return Choice(chosen, f'chose a "{inputs}" mesh' + (reason and f", since {reason}"))
