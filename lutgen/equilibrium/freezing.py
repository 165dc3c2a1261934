"""The coldest state of a fluid at each pressure: its melting and its sublimation line."""

import numpy as np

from lutgen.equilibrium.saturation import SaturationCurve
from lutgen.fluids.solids import Solid
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.core import Core
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.status import Status

# A fluid this far below its melting line is not called solid. Water at 0 degC lies 2.5 mK below
# the line at 1 atm, and 10 mK below the triple point.
MELTING_MARGIN = 0.015  # K
# An imposed liquid may be supercooled to this share of the triple temperature: 246 K for water.
_SUPERCOOLING = 0.9
_SWOLLEN_LIQUID = 1.01  # Over its volume at the triple point; water swells as it cools.
_ROUNDING = 1e-9  # A state that is colder than the line by this share of T lies on it.


def lowest_liquid_temperature(model: Model, solid: Solid | None, phase: str | None) -> float:
    """Return the temperature in K at which the saturation curve starts."""
    if solid is None:
        return max(model.T_min, model.T_triple)
    if phase == "liquid":
        return max(model.T_min, min(model.T_triple, _SUPERCOOLING * solid.T_triple))
    return max(model.T_min, max(model.T_triple, solid.T_triple) - MELTING_MARGIN)


class FreezingLine:
    """Without data on the solid, the liquid ends at the start of the saturation curve."""

    def __init__(
        self, model: Model, curve: SaturationCurve | None, solid: Solid | None, phase: str | None
    ) -> None:
        self._T_min, self._p_max = model.T_min, model.p_max
        self._curve, self._phase = curve, phase
        self._solid = solid if curve and phase != "liquid" else None
        self._T_hottest = max(model.T_min, curve.T_low if curve else 0.0)  # Of the whole line.
        if self._solid:
            melting = self._solid.melting_temperature(np.array([0.0, model.p_max]))
            self._T_hottest = max(self._T_hottest, float(melting.max()))

    def held(self, p: Floats, T: Floats) -> Floats:
        """Return T, raised to the line where it lies below. Most states are far too hot for it."""
        held = T.copy()
        if (near := T < self._T_hottest).any():
            held[near] = np.maximum(T[near], self.temperature(p[near]))
        return held

    def temperature(self, p: Floats) -> Floats:
        """Return the lowest temperature in K at which the fluid is held, at p in Pa."""
        curve, T = self._curve, np.full(p.size, self._T_min)
        if curve is None:
            return T
        if self._phase == "liquid":
            return np.full(p.size, curve.T_low)
        if self._phase == "gas":  # It may be supersaturated, and can only freeze once it is dense.
            dense = p > curve.critical.p
            T[dense] = self._melting(curve, p[dense]) if self._solid else self._T_min
        else:
            thin = p < curve.p_limits[0] * (1 - _ROUNDING)
            T[thin], T[~thin] = self._sublimation(curve, p[thin]), self._melting(curve, p[~thin])
        return np.maximum(T, self._T_min)

    def _melting(self, curve: SaturationCurve, p: Floats) -> Floats:
        if self._solid is None:
            return np.full(p.size, curve.T_low)
        T = self._true_melting(curve, self._solid, p) - MELTING_MARGIN
        # Only a liquid that is denser than its solid, as water is, gets colder than the curve.
        below_triple = T < self._solid.T_triple - MELTING_MARGIN
        return np.where(below_triple, np.minimum(T, curve.T_low), np.maximum(T, curve.T_low))

    def _true_melting(self, curve: SaturationCurve, solid: Solid, p: Floats) -> Floats:
        """A crude model's vapour pressure may be far too high; the line then starts from there."""
        excess = max(0.0, curve.p_limits[0] - solid.p_melting_start) if solid.melting else 0.0
        return solid.melting_temperature(np.minimum(p, self._p_max) - excess)

    def _sublimation(self, curve: SaturationCurve, p: Floats) -> Floats:
        """Clausius and Clapeyron's line, with the enthalpies of vaporisation and of fusion.

        It lies within 0.2 K of the published lines of CO2 and of ice. Without an enthalpy of
        fusion it is the supercooled liquid's vapour pressure, above which no vapour is stable.
        """
        h_fusion = (self._solid and self._solid.h_fusion) or 0.0
        slope = curve.slope_at_start + h_fusion / GAS_CONSTANT
        return np.asarray(1 / (1 / curve.T_low - np.log(p / curve.p_limits[0]) / slope))

    def status(self, p: Floats) -> Integers:
        """Return the status of states that are colder than `temperature`."""
        solid, T = self._solid, self.temperature(p) + MELTING_MARGIN
        if solid is None or self._curve is None:
            return np.full(p.size, Status.OUT_OF_RANGE)
        melting = self._true_melting(self._curve, solid, p)
        # The model may end first. And helium turns superfluid, not solid, at its triple point.
        on_line = (T <= melting * (1 + _ROUNDING)) & (T > self._T_min + MELTING_MARGIN)
        known = (solid.h_fusion is not None) | (melting != solid.T_triple)
        return np.where(on_line & known, Status.SOLID, Status.OUT_OF_RANGE)

    def excludes(self, core: Core) -> Mask:
        """Say which states lie beyond the line."""
        return self.excludes_cold(core) | self._beyond(core)

    def excludes_cold(self, core: Core) -> Mask:
        """The same, but only for the states that are colder than the saturation curve."""
        curve = self._curve
        if curve is None:
            return np.zeros(len(core), dtype=bool)
        excluded = core.T < curve.T_low * (1 - _ROUNDING)
        if excluded.any():
            cold = core[excluded]
            # Between the densities of both phases, the equation's pressure has no meaning.
            liquid, vapor = curve.at("T", np.array([curve.T_low]))
            thin = cold.p < curve.p_limits[0]
            one_phase = np.where(thin, cold.v > vapor.v, cold.v < _SWOLLEN_LIQUID * liquid.v)
            sound = (one_phase & (cold.p > 0) & (cold.T_h > 0)) | (self._phase == "gas")
            excluded[excluded] = self._beyond(cold) | ~sound
        return excluded

    def _beyond(self, core: Core) -> Mask:
        return (core.p > 0) & (core.T < self.held(core.p, core.T) * (1 - _ROUNDING))
