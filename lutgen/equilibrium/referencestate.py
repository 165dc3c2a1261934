"""The zero of enthalpy and entropy that a config's `reference_state` asks for."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import ReferencePoint, ReferenceShift
from lutgen.models.core import Core
from lutlib.numerics.arrays import Floats
from lutlib.quantities.status import Status
from lutlib.query.messages import describe, reason

# Gives the states of an input pair, in equilibrium or on the branch "gas" or "liquid".
SolveOnBranch = Callable[[str | None, tuple[str, str], Floats, Floats], Core]


class _Anchor(NamedTuple):
    """A state, and the h in J/kg and s in J/(kg K) that it is to have."""

    inputs: dict[str, float]
    h: float
    s: float


_CONVENTIONS = {
    "iir": _Anchor({"T": 273.15, "quality": 0.0}, 200e3, 1e3),
    "ashrae": _Anchor({"T": 233.15, "quality": 0.0}, 0.0, 0.0),
    "nbp": _Anchor({"p": 101325.0, "quality": 0.0}, 0.0, 0.0),
}


def zero_shift(
    choice: str | ReferencePoint | ReferenceShift, phase: str | None, solve: SolveOnBranch
) -> tuple[float, float]:
    """Return what to add to every h and s, so that the reference state has its values.

    The state is the one in equilibrium, so an imposed `phase` does not move the zero. That phase
    serves only where there is no such state.
    """
    if isinstance(choice, ReferenceShift):
        return choice.dh, choice.ds
    if isinstance(choice, ReferencePoint):
        anchor = _Anchor({"p": choice.p, "T": choice.T}, choice.h, choice.s)
    else:
        anchor = _CONVENTIONS[choice]
    (first, a), (second, b) = anchor.inputs.items()

    def on(branch: str | None) -> Core:
        return solve(branch, (first, second), np.array([a]), np.array([b]))

    core = on(None)
    if core.status[0] >= Status.OUT_OF_RANGE and isinstance(choice, ReferencePoint):
        # Exhaust gas is commonly referred to 298.15 K, with its water as a vapour.
        core = on("gas" if core.status[0] == Status.BELOW_DEW_POINT else phase)
    if core.status[0] >= Status.OUT_OF_RANGE:
        place = f"{describe(first, a)}, {describe(second, b)}"
        if isinstance(choice, str):
            place = f'"{choice.upper()}" is the saturated liquid at {describe(first, a)}, which'
        raise ConfigError(
            f"fluid.reference_state: {place} {reason(Status(int(core.status[0])))} for this fluid "
            'and model; name a state that it has, as in { p = "1 bar", T = 300, h = 0, s = 0 }'
        )
    return anchor.h - float(core.h[0]), anchor.s - float(core.s[0])
