"""Adiabatic compression and expansion with losses."""

from typing import Any

import numpy as np

from lutlib.gasdynamics._composition import composition_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.status import ConvergenceError
from lutlib.query.state import State, StateSource

_TOLERANCE = 1e-9  # Of the rise of s along a polytrope.
_FIRST_STEP = 0.25  # Of the way. In a gas s is nearly linear in ln p.


def outlet(source: StateSource, inlet: State, p: Any, factor: Any, polytropic: bool) -> State:
    """Return the state at p with its `work`, which is `factor` times that of a perfect machine.

    That holds for the machine as a whole or, if `polytropic`, for each small step.
    """
    composition = composition_of(source, inlet)
    if polytropic:
        s = inlet.s + _entropy_rise(source, inlet, p, factor, composition)
        state: State = source.state(p=p, s=s, **composition)
    else:
        ideal = source.state(p=p, s=inlet.s, outputs=("h",), **composition).h
        state = source.state(p=p, h=inlet.h + factor * (ideal - inlet.h), **composition)
    return State(**vars(state), work=state.h - inlet.h)


def _entropy_rise(
    source: StateSource, inlet: State, p: Any, factor: Any, composition: dict[str, Any]
) -> Any:
    """With dh = factor v dp, T ds = (factor - 1) v dp. Integrate that in ln p."""
    from scipy.integrate import solve_ivp  # Here, since lutlib itself loads only numpy.

    # Adding the zero of all inputs gives each the same shape, and any labels.
    given = (inlet.p, inlet.s, p, factor, *composition.values())
    zero = sum(0 * values for values in given)
    first, s, last, factor, *values = (np.ravel(zero + each) for each in given)
    span, flat = np.log(last / first), dict(zip(composition, values, strict=True))

    def slope(way: float, rise: Floats) -> Floats:
        pressure = np.clip(
            first * np.exp(way * span), np.minimum(first, last), np.maximum(first, last)
        )
        at = source.state(p=pressure, s=s + rise, outputs=("T", "v"), **flat)
        return np.asarray((factor - 1) * span * pressure * at.v / at.T)

    path = solve_ivp(
        slope, (0.0, 1.0), 0 * s, first_step=_FIRST_STEP, rtol=_TOLERANCE, atol=_TOLERANCE
    )
    if not path.success:
        raise ConvergenceError(f"the polytrope did not converge: {path.message}")
    return zero + path.y[:, -1].reshape(np.shape(zero))
