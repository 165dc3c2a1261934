"""Where a fluid has two phases: a pure fluid's dome, or a mixture's envelope."""

from abc import ABC, abstractmethod

import numpy as np

from lutgen.equilibrium.boundary import PhaseBoundary
from lutgen.equilibrium.flash import Flash
from lutgen.equilibrium.saturation import SaturationCurve
from lutgen.models.core import Core
from lutlib.numerics.arrays import Floats


class TwoPhaseRegion(ABC):
    """At each pressure, it lies between a state on its liquid side and one on its vapour side."""

    #: Whether T changes across it at one pressure, as in a mixture.
    is_envelope: bool

    @property
    @abstractmethod
    def T_above(self) -> float:
        """No state above this temperature, in K, has two phases."""

    @property
    @abstractmethod
    def p_limits(self) -> tuple[float, float] | None:
        """The pressures in Pa between which there are two phases, if there are any."""

    @abstractmethod
    def sides(self, p: Floats) -> tuple[Core, Core]:
        """Return the states on the liquid and on the vapour side; NaN where there is none."""


class Dome(TwoPhaseRegion):
    """Its sides are the saturated liquid and vapour."""

    is_envelope = False

    def __init__(self, curve: SaturationCurve) -> None:
        self._curve = curve

    @property
    def T_above(self) -> float:
        return self._curve.critical.T

    @property
    def p_limits(self) -> tuple[float, float]:
        return self._curve.p_limits

    def sides(self, p: Floats) -> tuple[Core, Core]:
        return self._curve.at("p", p)


class EnvelopeRegion(TwoPhaseRegion):
    """Its sides are the bubble and the dew point."""

    is_envelope = True

    def __init__(self, boundary: PhaseBoundary, flash: Flash) -> None:
        self._boundary, self._flash = boundary, flash

    @property
    def T_above(self) -> float:
        return self._boundary.T_above

    @property
    def p_limits(self) -> tuple[float, float] | None:
        return self._boundary.p_limits

    def sides(self, p: Floats) -> tuple[Core, Core]:
        flash = self._flash
        bubble, dew = self._boundary.bubble_and_dew("p", p)
        lowest = flash.curve.T_low if flash.curve else flash.model.T_min
        liquid, vapor = (
            flash.model.at(p, T, flash.is_liquid(p, T)) for T in (np.fmax(bubble, lowest), dew)
        )
        if flash.curve is None:  # The model has no liquid, so a nominal one closes the region.
            ratio = liquid.T / vapor.T
            liquid.h = vapor.h - (vapor.T - liquid.T) / vapor.T_h
            liquid.v, liquid.s = vapor.v * ratio, vapor.s + np.log(ratio) / vapor.T_h
        return liquid, vapor
