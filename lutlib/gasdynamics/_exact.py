"""The same quantities along a source's own isentrope and Hugoniot curve."""

from typing import Any

import numpy as np

from lutlib.gasdynamics._closed import Flow, volume_ratio
from lutlib.gasdynamics._composition import composition_of
from lutlib.numerics.arrays import Floats, Integers
from lutlib.numerics.roots import Outcome, find_root
from lutlib.quantities.status import ConvergenceError, OutOfRangeError
from lutlib.query.state import State, StateSource

_FLOW = ("p", "T", "rho", "c", "h")


def _flat(*values: Any) -> tuple[tuple[int, ...], list[Floats]]:
    arrays = np.broadcast_arrays(*values)
    return arrays[0].shape, [array.astype(float).ravel() for array in arrays]


def _part(composition: dict[str, Any], shape: tuple[int, ...], index: Any) -> dict[str, Floats]:
    """Return the variables' values for some of the flattened states."""
    return {name: np.broadcast_to(x, shape).ravel()[index] for name, x in composition.items()}


def _require_reached(outcome: Integers, what: str) -> None:
    if np.isin(outcome, (Outcome.BEYOND_BOUND, Outcome.BRANCH_ENDS)).any():
        raise OutOfRangeError(f"{what} is out of the range of this table or engine")


def at_mach(source: StateSource, state: State, start: Any, end: float) -> Flow:
    """Where c drops at saturation past the flow speed, that point is the throat."""
    total = state.h + (start * state.c) ** 2 / 2
    composition = composition_of(source, state)
    if not end:
        rest = source.state(h=total, s=state.s, outputs=_FLOW, **composition)
        return Flow(rest.p, rest.T, rest.rho, rest.c, 0.0)
    shape, (h0, s, p, c) = _flat(total, state.s, state.p, state.c)

    def residual(log_ratio: Floats, i: Integers) -> tuple[Floats, Floats]:
        names = (*_FLOW, "fundamental_derivative")
        inputs = {"p": p[i] * np.exp(log_ratio), "s": s[i]} | _part(composition, shape, i)
        at = source.state(**inputs, outputs=names, out_of_range="nan")
        excess = (at.h + (end * at.c) ** 2 / 2 - h0[i]) / c[i] ** 2
        slope = at.p / at.rho * (1 + end**2 * (at.fundamental_derivative - 1)) / c[i] ** 2
        return np.where(np.isnan(excess), np.copysign(np.inf, log_ratio), excess), slope

    log_ratio, outcome = find_root(residual, -12.0, 25.0, np.zeros(p.size), scale=1.0)
    _require_reached(outcome, "the sonic state")
    at = source.state(
        p=(p * np.exp(log_ratio)).reshape(shape), s=s.reshape(shape), outputs=_FLOW, **composition
    )
    return Flow(at.p, at.T, at.rho, at.c, np.sqrt(2 * (total - at.h)))


def turning_angle(source: StateSource, state: State, mach: Any) -> Any:
    """Integrate sqrt(M^2 - 1) du/u in w = sqrt(ln(p*/p)), which removes the sonic square root."""
    sonic_p, total = at_mach(source, state, mach, 1.0).p, state.h + (mach * state.c) ** 2 / 2
    shape, columns = _flat(sonic_p, total, state.s, state.p)
    top, h0, s, p = (column[:, None] for column in columns)
    points, weights = np.polynomial.legendre.leggauss(64)
    reach = np.sqrt(np.maximum(np.log(top / p), 0))
    w = reach * (points + 1) / 2
    composition = _part(composition_of(source, state), shape, np.s_[:, None])
    at = source.state(p=top * np.exp(-w * w), s=s, outputs=_FLOW, **composition)
    u_squared = 2 * (h0 - at.h)
    integrand = np.sqrt(np.maximum(u_squared / at.c**2 - 1, 0)) * at.p / (at.rho * u_squared)
    return ((integrand * w * reach) @ weights).reshape(shape)[()]


def shock(source: StateSource, state: State, mach: Any) -> tuple[Any, ...]:
    """Follow the Rayleigh line, in the ratio of volumes, to where it meets the source."""
    shape, (p, h, rho, u, guess) = _flat(
        state.p, state.h, state.rho, mach * state.c, volume_ratio(state, mach)
    )

    def behind(ratio: Floats, i: Any, **options: Any) -> Any:
        inputs = {
            "p": p[i] + rho[i] * u[i] ** 2 * (1 - ratio),
            "h": h[i] + u[i] ** 2 * (1 - ratio**2) / 2,
        } | _part(composition_of(source, state), shape, i)
        return source.state(**inputs, outputs=(*_FLOW, "s"), **options)

    # So weak a shock is lost in rounding, and the closed form is right to first order.
    ratio, strong = np.minimum(guess, 1.0), np.flatnonzero(guess < 1 - 1e-6)

    def residual(trial: Floats, i: Integers) -> tuple[Floats, float]:
        """Dividing by 1 - trial removes the root that is no shock at all."""
        excess = trial - rho[strong[i]] / behind(trial, strong[i], out_of_range="nan").rho
        return np.where(np.isnan(excess), -np.inf, excess / (1 - trial)), np.nan

    ratio[strong], outcome = find_root(residual, 1e-4, 1 - 1e-8, guess[strong], probe_bounds=False)
    _require_reached(outcome, "the state behind the shock")
    if (outcome == Outcome.FAILED).any():
        raise ConvergenceError("the state behind the shock did not converge")
    at = behind(ratio, slice(None))
    p2, T2, rho2, mach2, s2 = (
        x.reshape(shape)[()] for x in (at.p, at.T, at.rho, u * ratio / at.c, at.s)
    )
    return p2, T2, rho2, mach2, s2 - state.s
