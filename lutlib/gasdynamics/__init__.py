"""One-dimensional real-gas dynamics, on an engine or a table (Nederstigt 2017, chapters 6-10).

Each function takes the `source` and a `state` from ``source.state(...)``; arguments may be arrays
that broadcast. With ``exact=True`` it follows the source's own isentrope or Hugoniot curve, and
raises `StateError` where that leaves the source's range. With ``exact=False`` it uses the closed
form, which holds the isentropic exponents at their values in `state`. All units are SI.
If the source has variables, the composition stays that of `state`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lutlib.gasdynamics import _closed, _exact, _machines
from lutlib.gasdynamics._composition import composition_of
from lutlib.query.request import as_floats
from lutlib.query.state import State, StateSource

__all__ = [
    "EndState",
    "MachNumbers",
    "Ratios",
    "Shock",
    "area_ratio",
    "characteristic_mach_numbers",
    "choked_mass_flow",
    "compress",
    "critical_ratios",
    "expand",
    "isentropic_end_state",
    "normal_shock",
    "prandtl_meyer_angle",
    "stagnation_ratios",
]


class EndState(NamedTuple):
    """`work` is the rise of h in J/kg: negative in an expansion."""

    p: Any
    T: Any
    rho: Any
    work: Any


class Ratios(NamedTuple):
    """Of pressure, temperature, density and the speed of sound."""

    p: Any
    T: Any
    rho: Any
    c: Any


class MachNumbers(NamedTuple):
    """The flow speed over the speed at the throat (M*), and over c at stagnation."""

    critical: Any
    stagnation: Any


class Shock(NamedTuple):
    """The state behind a shock, its Mach number relative to the shock, and the rise of s."""

    p: Any
    T: Any
    rho: Any
    mach: Any
    entropy_rise: Any


def _at_least(name: str, values: ArrayLike, least: float, inclusive: bool = True) -> Any:
    array = as_floats(name, values)
    if not (np.isfinite(array) & ((array >= least) if inclusive else (array > least))).all():
        raise ValueError(
            f"{name} must be finite and {'at least' if inclusive else 'above'} {least:g}"
        )
    return array[()]


def _efficiency(values: ArrayLike) -> Any:
    efficiency = as_floats("efficiency", values)
    if not ((efficiency > 0) & (efficiency <= 1)).all():
        raise ValueError("efficiency must be above 0 and at most 1; for 80 %, give 0.8")
    return efficiency[()]


def _along_isentrope(source: StateSource, state: State, start: Any, end: float, exact: bool) -> Any:
    """The flow at Mach number `end` on the isentrope of a flow at Mach number `start`."""
    return (
        _exact.at_mach(source, state, start, end) if exact else _closed.at_mach(state, start, end)
    )


def _ratios(flow: Any, state: State) -> Ratios:
    return Ratios(*(getattr(flow, name) / getattr(state, name) for name in Ratios._fields))


def isentropic_end_state(
    source: StateSource, state: State, p: ArrayLike, *, exact: bool = True
) -> EndState:
    """Compress or expand to the pressure `p` at constant entropy."""
    p = _at_least("p", p, 0, inclusive=False)
    if not exact:
        return EndState(p, *_closed.at_pressure(state, p))
    end = source.state(p=p, s=state.s, outputs=("T", "rho", "h"), **composition_of(source, state))
    return EndState(p, end.T, end.rho, end.h - state.h)


def compress(
    source: StateSource,
    state: State,
    p: ArrayLike,
    efficiency: ArrayLike = 1.0,
    polytropic: bool = False,
) -> State:
    """Return the state after an adiabatic compression to `p`, with its `work` in J/kg.

    `efficiency` is the isentropic work over the true one: of the whole machine or, if `polytropic`,
    of each small step. The result has all the source's outputs, and can start the next process.
    """
    p, efficiency = _at_least("p", p, 0, inclusive=False), _efficiency(efficiency)
    if np.any(p < state.p):
        raise ValueError("compress needs a p at or above the state's; for a lower one, use expand")
    return _machines.outlet(source, state, p, 1 / efficiency, polytropic)


def expand(
    source: StateSource,
    state: State,
    p: ArrayLike,
    efficiency: ArrayLike = 1.0,
    polytropic: bool = False,
) -> State:
    """As `compress`, but `efficiency` is the true work over the isentropic one.

    `work` is still the rise of h, and so negative.
    """
    p, efficiency = _at_least("p", p, 0, inclusive=False), _efficiency(efficiency)
    if np.any(p > state.p):
        raise ValueError("expand needs a p at or below the state's; for a higher one, use compress")
    return _machines.outlet(source, state, p, efficiency, polytropic)


def stagnation_ratios(
    source: StateSource, state: State, mach: ArrayLike, *, exact: bool = True
) -> Ratios:
    """Return stagnation over static values, for the static `state`."""
    return _ratios(_along_isentrope(source, state, _at_least("mach", mach, 0), 0.0, exact), state)


def critical_ratios(source: StateSource, stagnation: State, *, exact: bool = True) -> Ratios:
    """Return the values at a choked throat over those at stagnation."""
    return _ratios(_along_isentrope(source, stagnation, 0.0, 1.0, exact), stagnation)


def characteristic_mach_numbers(
    source: StateSource, state: State, mach: ArrayLike, *, exact: bool = True
) -> MachNumbers:
    """Relate the flow speed to two speeds that stay constant along the flow."""
    mach = _at_least("mach", mach, 0)
    throat, rest = (_along_isentrope(source, state, mach, end, exact) for end in (1.0, 0.0))
    return MachNumbers(mach * state.c / throat.u, mach * state.c / rest.c)


def area_ratio(source: StateSource, state: State, mach: ArrayLike, *, exact: bool = True) -> Any:
    """Return A / A*: the flow area over that at which the same flow chokes."""
    mach = _at_least("mach", mach, 0, inclusive=False)
    throat = _along_isentrope(source, state, mach, 1.0, exact)
    return throat.rho * throat.u / (state.rho * mach * state.c)


def choked_mass_flow(
    source: StateSource, stagnation: State, area: ArrayLike, *, exact: bool = True
) -> Any:
    """Return the mass flow in kg/s through a choked throat of `area` in m2."""
    throat = _along_isentrope(source, stagnation, 0.0, 1.0, exact)
    return throat.rho * throat.u * _at_least("area", area, 0)


def prandtl_meyer_angle(
    source: StateSource, state: State, mach: ArrayLike, *, exact: bool = True
) -> Any:
    """Return the turn, in radians, that expands a sonic flow to `state` at this Mach number."""
    mach = _at_least("mach", mach, 1)
    return (
        _exact.turning_angle(source, state, mach) if exact else _closed.turning_angle(state, mach)
    )


def normal_shock(
    source: StateSource, state: State, mach: ArrayLike, *, exact: bool = True
) -> Shock:
    """Return the flow behind a compression shock that `state` enters at this Mach number."""
    mach = _at_least("mach", mach, 1)
    return Shock(*(_exact.shock(source, state, mach) if exact else _closed.shock(state, mach)))
