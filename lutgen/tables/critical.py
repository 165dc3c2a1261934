"""The neighbourhood of the critical point, in which a table may have reduced accuracy."""

import numpy as np

from lutgen.internal_engine import InternalEngine
from lutlib.numerics.arrays import Floats, Mask

# It reaches these shares of the critical pressure and temperature from the critical point, or from
# the stretch of the saturation curve on which the model is singular.
CRITICAL_P, CRITICAL_T = 0.03, 0.01
_USED_SHARE = 0.98  # Of CRITICAL_T. The table's own error must not carry a flagged state past it.


def nodes_near_critical_point(engine: InternalEngine, p: Floats, h: Floats) -> Mask:
    """Say which nodes of a mesh lie in that neighbourhood, as [p, h]."""
    critical, curve = engine.critical, engine.saturation_curve
    near = np.zeros((len(p), len(h)), dtype=bool)
    if critical is None:
        return near
    lowest = min(engine.unsound_from, critical.p)
    rows = (p >= lowest * (1 - CRITICAL_P)) & (p <= critical.p * (1 + CRITICAL_P))
    T = np.full(rows.sum(), critical.T)
    if lowest < critical.p and curve:
        T = curve.rough_T(np.minimum(p[rows], curve.p_limits[1]))
    h_low, h_high = (
        engine.solve_homogeneous(("p", "T"), p[rows], T * share).h[:, None]
        for share in (1 - _USED_SHARE * CRITICAL_T, 1 + _USED_SHARE * CRITICAL_T)
    )
    near[rows] = (h >= h_low) & (h <= h_high)
    return near
