"""Newton steps along a model's own surface, from a nearby state."""

from collections.abc import Mapping

import numpy as np

from lutgen.models.core import Core
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats
from lutlib.quantities.status import Status

_MOST_STEPS = 30
# A state is reached when it misses its targets by less than this. Newton's method needs few steps,
# so after `_STRICT_STEPS` the model's own rounding is in the way, and the looser bound serves.
_STRICT_MISS, _LOOSE_MISS, _STRICT_STEPS = 1e-12, 1e-9, 10
# The largest shares of v and of T in one step, which keep it from leaping to another branch.
_LONGEST_V_STEP, _LONGEST_T_STEP = 0.2, 0.05


def walk(model: Model, start: Core, targets: Mapping[str, Floats]) -> Core:
    """Go from `start` to the states where two properties have given values.

    This follows one surface and ignores limits and stability, so it also reaches the metastable
    nodes of a table. States that are not reached are NOT_CONVERGED.
    """
    result = Core.missing(len(start), Status.NOT_CONVERGED)
    index, core = np.arange(len(start)), start
    for attempt in range(_MOST_STEPS):
        (a, a_p, a_h), (b, b_p, b_h) = (
            core.mismatch(name, target[index], model.gas_constant)
            for name, target in targets.items()
        )
        miss = np.maximum(np.abs(a), np.abs(b))
        reached = miss < (_STRICT_MISS if attempt < _STRICT_STEPS else _LOOSE_MISS)
        determinant = a_p * b_h - a_h * b_p
        dp, dh = (a_h * b - b_h * a) / determinant, (b_p * a - a_p * b) / determinant
        dv, dT = core.v_p * dp + core.v_h * dh, core.T_p * dp + core.T_h * dh
        # The last step is applied linearly: a liquid's table needs its nodes to rounding.
        arrived = Core(core.rows.copy())
        last_step = np.nan_to_num([dp, dT, dv, dh, (dh - core.v * dp) / core.T])
        arrived.rows[: len(last_step)] += last_step  # The first rows are p, T, v, h and s.
        result[index[reached]] = arrived[reached]
        too_long = np.maximum(
            abs(dv / core.v) / _LONGEST_V_STEP, abs(dT / core.T) / _LONGEST_T_STEP
        )
        damping = 1 / np.maximum(1, too_long)
        going = ~reached & np.isfinite(damping)
        if not going.any():
            break
        index = index[going]
        core = model.moved(core[going], *((damping * d)[going] for d in (dp, dv, dT)))
    return result
