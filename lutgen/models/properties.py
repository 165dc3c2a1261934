"""Any named property of solved states, including those that need the model again."""

from collections.abc import Callable

import numpy as np

from lutgen.models.core import Core, StateJets
from lutgen.models.jet import Jet
from lutgen.models.model import CriticalPoint, Model
from lutgen.models.transport import Transport
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import (
    ENGINE_ONLY_PROPERTIES,
    PROPERTIES,
    TRANSPORT_IN,
    VAPOR_SHARES,
)
from lutlib.quantities.status import Phase, Status

# Gives the critical point by which phases are named. A mixture must search for it, so it is a call.
PhasePoint = Callable[[], CriticalPoint | None]

# Each takes the states, and then the parts that `TRANSPORT_IN` lists.
_TRANSPORT_RATIOS: dict[str, Callable[..., Floats]] = {
    "prandtl": lambda core, viscosity, conductivity: viscosity * core.get("cp") / conductivity,
    "kinematic_viscosity": lambda core, viscosity: viscosity * core.v,
    "thermal_diffusivity": lambda core, conductivity: conductivity * core.v / core.get("cp"),
}


def available_properties(model: Model, transport: Transport | None) -> tuple[str, ...]:
    lacking = () if transport else TRANSPORT_IN
    names = (*PROPERTIES, *(ENGINE_ONLY_PROPERTIES if model.traits.has_ideal_gas else ()))
    return tuple(name for name in names if name not in lacking)


@np.errstate(all="ignore")
def properties_of(
    model: Model,
    transport: Transport | None,
    core: Core,
    names: tuple[str, ...],
    critical: PhasePoint,
) -> dict[str, Floats]:
    """States of `core` where one of these properties is not sound become REDUCED_ACCURACY."""
    values, single = {}, ~core.two_phase
    if any(name in ENGINE_ONLY_PROPERTIES for name in names):
        ideal = _ideal_states(model, core)
    if transport and (asked := [name for name in names if name in TRANSPORT_IN]):
        transported = _transported(transport, core[single], asked)
    for name in names:
        if name == "Z":
            values[name] = core.p * core.v / (model.gas_constant * core.T)
        elif name == "phase":
            values[name] = _phase(critical(), core)
        elif name in VAPOR_SHARES:
            phase = _phase(critical(), core)
            values[name] = np.select(
                [phase == Phase.GAS, phase == Phase.LIQUID], [1.0, 0.0], core.get(name)
            )
        elif name == "fugacity_coefficient":
            values[name] = np.exp((core.get("g") - ideal.get("g")) / (model.gas_constant * core.T))
        elif name.endswith("_departure"):
            key = name.removesuffix("_departure")
            values[name] = core.get(key) - ideal.get(key)
        elif name == "fundamental_derivative":
            values[name] = np.full(len(core), np.nan)
            values[name][single] = model.fundamental_derivative(core[single]) + 0 * core.T_h[single]
        elif name in TRANSPORT_IN and transport:
            values[name] = np.full(len(core), np.nan)
            doubtful = np.zeros(len(core), dtype=bool)
            values[name][single], doubtful[single] = transported[name]
            core.flag(doubtful, Status.REDUCED_ACCURACY)
        else:
            values[name] = core.get(name)
        if name not in VAPOR_SHARES:  # A supercritical fluid has none.
            core.flag(single & ~np.isfinite(values[name]), Status.REDUCED_ACCURACY)
    return values


def _transported(
    transport: Transport, core: Core, names: list[str]
) -> dict[str, tuple[Floats, Mask]]:
    """For each name, return the values in one phase, and where a part of them is doubtful."""
    parts = transport(sorted({part for name in names for part in TRANSPORT_IN[name]}), core)
    found = {}
    for name in names:
        values, doubts = zip(*(parts[part] for part in TRANSPORT_IN[name]), strict=True)
        value = _TRANSPORT_RATIOS[name](core, *values) if name in _TRANSPORT_RATIOS else values[0]
        found[name] = value, np.logical_or.reduce(doubts)
    return found


def _ideal_states(model: Model, core: Core) -> Core:
    """The ideal gas at the same p and T."""
    p, T = Jet.variables(core.p, core.T, 2)
    gibbs = model.ideal_gibbs(p, T)
    assert gibbs is not None
    return Core.from_jets(StateJets.from_gibbs(gibbs, p, T), False)


def _phase(critical: CriticalPoint | None, core: Core) -> Floats:
    if critical is None:
        return np.full(len(core), float(Phase.GAS))
    hot = core.T >= critical.T
    return np.select(
        [core.two_phase, hot & (core.p >= critical.p), ~hot & (core.v * critical.rho < 1)],
        [Phase.TWO_PHASE, Phase.SUPERCRITICAL, Phase.LIQUID],
        Phase.GAS,
    ).astype(float)
