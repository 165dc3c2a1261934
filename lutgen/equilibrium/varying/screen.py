"""Refuse the states that would not stay one phase, each at its own mole fractions x."""

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.equilibrium.mixtures.density import stable_densities
from lutgen.equilibrium.mixtures.envelope import ceiling, may_condense
from lutgen.equilibrium.mixtures.setup import dew_point_of, feed_of
from lutgen.equilibrium.mixtures.stability import undercutting_phase
from lutgen.fluids.water import WATER_TC
from lutgen.models.core import Core
from lutgen.models.factory import ModelParts
from lutlib.numerics.arrays import Floats
from lutlib.quantities.status import Status

_STATES_AT_ONCE = 1024  # The test of stability tries a phase for each species, which takes memory.


class Screen:
    """Its tests are those of a fixed composition, with the same fugacities, but no envelope.

    Attributes:
        T_clear: in K; it refuses no hotter state.
    """

    def __init__(self, fluid: Fluid, typical: ModelParts, corners: Floats) -> None:
        """`corners` are mole fractions, between which all that are asked for lie."""
        self._feed = None if fluid.phase else feed_of(fluid, typical)
        self._dew_point = None if fluid.phase else dew_point_of(fluid, typical, self._feed, corners)
        ceilings = [ceiling(self._feed, x) for x in corners] if self._feed else []
        self.T_clear = max([*ceilings, WATER_TC if self._dew_point else 0.0])

    def flag(self, core: Core, x: Floats) -> None:
        """Give a status to the states of `core` that are wet, or that would split."""
        if self._dew_point:
            tested = core.status < Status.OUT_OF_RANGE
            tested |= core.status == Status.INSIDE_PHASE_ENVELOPE  # The dew may be the cause.
            wet = self._dew_point.is_wet(core.p[tested], core.T[tested], x[tested])
            core.status[np.flatnonzero(tested)[wet]] = Status.BELOW_DEW_POINT
        if (feed := self._feed) is None:
            return
        cold = np.flatnonzero((core.status < Status.OUT_OF_RANGE) & may_condense(feed, x, core.T))
        for start in range(0, cold.size, _STATES_AT_ONCE):
            index = cold[start : start + _STATES_AT_ONCE]
            p, T = core.p[index], core.T[index]
            trial = undercutting_phase(feed, stable_densities(feed.mixture, x[index], p, T), p, T)
            core.status[index[np.isfinite(trial[:, 0])]] = Status.INSIDE_PHASE_ENVELOPE
