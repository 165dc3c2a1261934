"""Refuse, before the first node, a refinement that cannot reach its tolerances."""

import numpy as np

from lutgen._errors import ToleranceError
from lutgen.config.schema import Interpolation
from lutgen.tables.domain import Domain
from lutgen.tables.shortfall import place_text

_SINGLE_PRECISION = 6e-8  # Transport is stored as float32.
_ROUNDING = 1e-15


def check_feasible(domain: Domain, bounds: Interpolation, max_nodes: int) -> None:
    """Raise the `ToleranceError` that refinement would end in."""
    if cause := _critical_point(domain, bounds) or _below_rounding(domain, bounds):
        raise ToleranceError(
            f"no mesh can meet the tolerances, within mesh.max_nodes = {max_nodes:,} or beyond, "
            f"and no table was written: {cause}"
        )


def _critical_point(domain: Domain, bounds: Interpolation) -> str | None:
    """A mixture's own critical point lies inside its envelope, where states are flagged."""
    critical = domain.engine.critical
    if domain.kind != "pT" or critical is None or domain.band_status:
        return None
    (p_low, p_high), (T_low, T_high) = (
        domain.p_limits,
        domain.held_temperatures(np.array([critical.p])),
    )
    held = p_low <= critical.p <= p_high and T_low[0] <= critical.T <= T_high[0]
    if not held or bounds.derivative_tolerance >= 1:  # An error of 100 % is met by any cp.
        return None
    return (
        f"the range holds the critical point, at {place_text(critical.p, critical.T)}, where cp is "
        'infinite and a "pT" mesh is singular; use inputs = "ph", which also answers from (p, T)'
    )


def _below_rounding(domain: Domain, bounds: Interpolation) -> str | None:
    if bounds.tolerance < _ROUNDING:
        return f"interpolation.tolerance is below {_ROUNDING:g}, the rounding of a double"
    if "viscosity" in domain.engine.outputs and bounds.derivative_tolerance < _SINGLE_PRECISION:
        return (
            f"interpolation.derivative_tolerance is below {_SINGLE_PRECISION:g}, the rounding "
            "with which viscosity and conductivity are stored"
        )
    return None
