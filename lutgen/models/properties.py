"""Any named property of solved states, including those that need the model again."""

from collections.abc import Callable

import numpy as np

from lutgen.models.core import Core, StateJets
from lutgen.models.jet import Jet
from lutgen.models.model import CriticalPoint, Model
from lutgen.models.transport import Transport
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES, TRANSPORT
from lutlib.quantities.status import Phase, Status

# Gives the critical point by which phases are named. A mixture must search for it, so it is a call.
PhasePoint = Callable[[], CriticalPoint | None]


def available_properties(model: Model, transport: Transport | None) -> tuple[str, ...]:
    lacking = () if transport else TRANSPORT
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
    if transport and (asked := [name for name in names if name in TRANSPORT]):
        transported = transport(asked, core[single])
    for name in names:
        if name == "Z":
            values[name] = core.p * core.v / (model.gas_constant * core.T)
        elif name == "phase":
            values[name] = _phase(critical(), core)
        elif name == "quality":
            phase = _phase(critical(), core)
            values[name] = np.select(
                [phase == Phase.GAS, phase == Phase.LIQUID], [1.0, 0.0], core.quality
            )
        elif name == "fugacity_coefficient":
            values[name] = np.exp((core.get("g") - ideal.get("g")) / (model.gas_constant * core.T))
        elif name.endswith("_departure"):
            key = name.removesuffix("_departure")
            values[name] = core.get(key) - ideal.get(key)
        elif name == "fundamental_derivative":
            values[name] = np.full(len(core), np.nan)
            values[name][single] = model.fundamental_derivative(core[single]) + 0 * core.T_h[single]
        elif name in TRANSPORT and transport:
            values[name] = np.full(len(core), np.nan)
            doubtful = np.zeros(len(core), dtype=bool)
            values[name][single], doubtful[single] = transported[name]
            core.flag(doubtful, Status.REDUCED_ACCURACY)
        else:
            values[name] = core.get(name)
        if name != "quality":  # A supercritical fluid has none.
            core.flag(single & ~np.isfinite(values[name]), Status.REDUCED_ACCURACY)
    return values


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
