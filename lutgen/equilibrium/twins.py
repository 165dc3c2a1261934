"""The liquid that shrinks as it warms, as water does below 277 K.

Along an isotherm its s rises with p, and falls again once it has stopped shrinking. So it shares
its T and s with a more compressed liquid, and with a state that has a trace of vapour. Of these
twins it is the one that is given, since it is the cold water of everyday pressures.
"""

import numpy as np

from lutgen.equilibrium.freezing import FreezingLine
from lutgen.models.core import Core
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Integers
from lutlib.numerics.roots import Outcome, find_root
from lutlib.quantities.status import Status


def shrinking_liquid(
    model: Model, freezing: FreezingLine, p_start: Floats, T: Floats, s: Floats
) -> Core:
    """Return that liquid, from `p_start` in Pa upwards. It is missing where none has T and s."""
    core = Core.missing(T.size)
    start = model.at(p_start, T, np.ones(T.size, dtype=bool))
    shrinks = np.flatnonzero(start.v_h < 0)
    if not shrinks.size:
        return core
    p_start, T, s = p_start[shrinks], T[shrinks], s[shrinks]

    def residual(p: Floats, i: Integers) -> tuple[Floats, Floats]:
        liquid = model.at(p, T[i], p > 0)
        excess = (liquid.s - s[i]) / model.gas_constant
        slope = -liquid.v_h / (liquid.T_h * model.gas_constant)
        return np.where(slope > 0, excess, np.inf), slope

    p, outcome = find_root(residual, p_start, model.p_max, p_start)
    found = model.at(p, T, p > 0)
    held = (outcome == Outcome.FOUND) & (found.status == Status.OK) & ~freezing.excludes(found)
    core[shrinks[held]] = found[held]
    return core
