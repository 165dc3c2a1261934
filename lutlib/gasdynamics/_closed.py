"""Closed forms for p v**gamma_pv and T v**(gamma_Tv - 1) constant along an isentrope."""

from typing import Any, NamedTuple

import numpy as np

from lutlib.query.state import State


class Flow(NamedTuple):
    p: Any
    T: Any
    rho: Any
    c: Any
    u: Any


def _excess(state: State) -> Any:
    """gamma_pv - 1, kept off zero. A dense vapour's gamma_pv passes through 1."""
    return np.where(state.gamma_pv == 1, 1e-16, state.gamma_pv - 1)[()]


def _heating(state: State, mach: Any) -> Any:
    """(c0 / c)**2 - 1."""
    heating = _excess(state) / 2 * mach**2
    if np.any(heating <= -1):
        raise ValueError("with gamma_pv below 1, the closed form ends below this Mach number")
    return heating


def at_pressure(state: State, p: Any) -> tuple[Any, Any, Any]:
    """Return T, rho and the rise of h."""
    log_rho = np.log(p / state.p) / state.gamma_pv
    work = state.c**2 * np.expm1(_excess(state) * log_rho) / _excess(state)
    return state.T * np.exp((state.gamma_Tv - 1) * log_rho), state.rho * np.exp(log_rho), work


def at_mach(state: State, start: Any, end: float) -> Flow:
    log_c_squared = np.log1p(_heating(state, start)) - np.log1p(_heating(state, end))
    rho, c = np.exp(log_c_squared / _excess(state)), state.c * np.exp(log_c_squared / 2)
    T = state.T * rho ** (state.gamma_Tv - 1)
    return Flow(state.p * rho**state.gamma_pv, T, state.rho * rho, c, end * c)


def turning_angle(state: State, mach: Any) -> Any:
    _heating(state, mach)
    slope, ratio = np.sqrt(mach**2 - 1), np.sqrt(_excess(state) / (state.gamma_pv + 1) + 0j)
    return (np.arctan(ratio * slope) / ratio).real - np.arctan(slope)


def volume_ratio(state: State, mach: Any) -> Any:
    """v behind a shock over v ahead of it."""
    return (2 + _excess(state) * mach**2) / ((state.gamma_pv + 1) * mach**2)


def shock(state: State, mach: Any) -> tuple[Any, ...]:
    """T follows the local power law in p and v, which for a perfect gas is p v / R."""
    _heating(state, mach)
    v = volume_ratio(state, mach)
    p = 1 + state.gamma_pv * mach**2 * (1 - v)
    T = state.T * (p ** (state.p * state.compressibility) * v) ** (
        1 / (state.T * state.expansivity)
    )
    entropy = np.log(p * v**state.gamma_pv) * state.p / (state.rho * state.T * (state.gamma_Tv - 1))
    return state.p * p, T, state.rho / v, mach * np.sqrt(v / p), entropy
