"""The flash of a blend that poses as a pure fluid, between its published bubble and dew line.

As in CoolProp, a state between the lines is the lever rule's mix of the liquid at the bubble point
and the vapour at the dew point of its pressure, T included. The lines are no equilibrium of the
equation itself, so dh = T ds + v dp holds only roughly there.
"""

from functools import cached_property

import numpy as np

from lutgen.equilibrium.flash import BranchSearch, Flash, quality_for
from lutgen.equilibrium.saturation import SaturationCurve
from lutgen.models.coolprop_lines import PublishedLines
from lutgen.models.core import Core, lever_rule
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.numerics.roots import Outcome, find_root
from lutlib.quantities.status import Status

# The lines end at the last of these shares below Tc at which the equation has both their phases.
_CRITICAL_GAPS = np.geomspace(3e-2, 1e-4, 40)
_COLDEST_BUBBLE = 0.85  # Of the lowest T: that of the bubble point at the lowest dew pressure.
_SAME_STATE = 1e-7  # Of v.
_ROUNDING = 1e-12  # A state within this share of T, or of the quality, lies on a line.
_PAST_A_LINE = 100 * _ROUNDING  # Of T. A search reaches so far, to find a state on the line.


class PseudoPureFlash(Flash):
    def __init__(self, model: Model, lines: PublishedLines) -> None:
        super().__init__(model, phase=None)
        assert model.critical is not None
        self._lines, self._Tc = (lines.bubble, lines.dew), model.critical.T

    @cached_property
    @np.errstate(all="ignore")
    def _T_top(self) -> float:
        T = self._Tc * (1 - _CRITICAL_GAPS)
        sound = np.ones(T.size, dtype=bool)
        for line, is_liquid in zip(self._lines, (True, False), strict=True):
            log_p, slope = line.log_p(T)
            side = self.model.at(np.exp(log_p), T, np.full(T.size, is_liquid))
            sound &= (slope > 0) & side.exists
        return float(T[np.logical_and.accumulate(sound)][-2])

    @cached_property
    def p_limits(self) -> tuple[float, float]:
        """The pressures in Pa between which the lines hold."""
        low, top = np.exp(self._lines[1].log_p(np.array([self.model.T_min, self._T_top]))[0])
        return float(low), float(top)

    def _temperatures(self, p: Floats) -> list[Floats]:
        """Return T at the bubble and at the dew point; NaN where the lines do not hold."""
        low, top = self.p_limits
        p = np.where((p >= low * (1 - _ROUNDING)) & (p <= top * (1 + _ROUNDING)), p, np.nan)
        bounds = _COLDEST_BUBBLE * self.model.T_min, self._T_top * (1 + _ROUNDING)
        return [line.temperature(p, *bounds) for line in self._lines]

    def sides(self, p: Floats) -> tuple[Core, Core]:
        bubble, dew = self._temperatures(p)
        return self.model.at(p, bubble, p > 0), self.model.at(p, dew, p < 0)

    def _mixed(self, sides: tuple[Core, Core], quality: Floats) -> Core:
        slopes = [
            1 / (side.p * line.log_p(side.T)[1])
            for side, line in zip(sides, self._lines, strict=True)
        ]
        return lever_rule(sides, slopes, quality)

    def solve(self, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        if pair[0] == "p" or pair[1] == "quality":
            return super().solve(pair, first, second)
        core = super().solve(pair, first, second)
        # That has used the equation's own saturation, which lies elsewhere.
        cold = np.flatnonzero(~(core.T > self._Tc))
        again = self.isobar(core.p[cold], "T", core.T[cold])
        agrees = (np.abs(again.v / core.v[cold] - 1) < _SAME_STATE) & (again.status == Status.OK)
        lost = cold[~agrees | (core.status[cold] != Status.OK)]
        core[lost] = self.across_isobars(self.isobar, pair, first[lost], second[lost])
        if pair == ("h", "s"):
            wet = core.two_phase
            core[wet] = self._liquid_twins(core[wet], first[wet], second[wet])
        return core

    def _liquid_twins(self, wet: Core, h: Floats, s: Floats) -> Core:
        """With a wide glide, the lever rule gives a liquid's h and s to a wet state as well."""
        liquid = Flash(self.model, "liquid").solve(("h", "s"), h, s)
        bubble, _ = self._temperatures(np.minimum(liquid.p, self.p_limits[1]))
        exists = (liquid.status == Status.OK) & (liquid.T < bubble * (1 + _SAME_STATE))
        wet[exists] = liquid[exists]
        return wet

    def is_liquid(self, p: Floats, T: Floats) -> Mask:
        bubble, dew = self._temperatures(p)
        beyond = super().is_liquid(p, T) & (p > self.p_limits[1])
        return np.where(np.isnan(bubble), beyond, T < (bubble + dew) / 2)

    def isobar(self, p: Floats, name: str, target: Floats) -> Core:
        core = super().isobar(p, name, target)
        if name == "T":
            bubble, dew = self._temperatures(p)
            inside = (core.T > bubble * (1 + _ROUNDING)) & (core.T < dew * (1 - _ROUNDING))
            mixed = self._mixed(self.sides(p[inside]), ((core.T - bubble) / (dew - bubble))[inside])
            mixed.flag(np.abs(mixed.T / target[inside] - 1) > _ROUNDING, Status.OUT_OF_RANGE)
            core[inside] = mixed
        # In the tip, where the lines no longer fit the equation, its own saturation serves.
        tip = np.flatnonzero((p > self.p_limits[1]) & (core.T < self._Tc))
        bubble, dew = (np.exp(line.log_p(core.T[tip])[0]) for line in self._lines)
        in_tip = core.two_phase[tip] | ((p[tip] < bubble) & (p[tip] > dew))
        core.flag(np.isin(np.arange(p.size), tip[in_tip]), Status.REDUCED_ACCURACY)
        return core

    def _split_at_saturation(
        self, curve: SaturationCurve, p: Floats, name: str, target: Floats, search: BranchSearch
    ) -> Core:
        core, above = Core.missing(p.size), p > self.p_limits[1] * (1 + _ROUNDING)
        narrowed = search.part(above)
        core[above] = super()._split_at_saturation(curve, p[above], name, target[above], narrowed)
        for whole, part in zip(search, narrowed, strict=True):
            whole[above] = part
        sides = self.sides(p)
        quality = quality_for(sides, name, target)
        coldest = (self.model.T_min - sides[0].T) / (sides[1].T - sides[0].T)
        too_cold = (coldest > 0) & (quality < coldest - _ROUNDING)
        quality = np.where(too_cold, coldest, quality)
        is_liquid = (quality < _ROUNDING) & ~too_cold
        is_vapor = (quality > 1 - _ROUNDING) & ~too_cold
        search.liquid[is_liquid] = True
        for chosen, side, bound, sign in (
            (is_liquid, sides[0], search.high, 1),
            (is_vapor, sides[1], search.low, -1),
        ):
            search.guess[chosen] = side.T[chosen]
            bound[chosen] = side.T[chosen] * (1 + sign * _PAST_A_LINE)
        mixed = self._mixed(sides, quality)
        mixed.flag(too_cold, Status.OUT_OF_RANGE)
        inside = np.isfinite(quality) & ~is_liquid & ~is_vapor
        core[inside] = mixed[inside]
        return core

    def _with_quality(self, name: str, values: Floats, quality: Floats) -> Core:
        p = values if name == "p" else self._pressure(values, quality)
        liquid, vapor = sides = self.sides(p)
        core = self._mixed(sides, quality)
        core[quality == 0], core[quality == 1] = liquid[quality == 0], vapor[quality == 1]
        held = core.exists & (core.T >= self.model.T_min * (1 - _ROUNDING))
        core.refuse(~held, Status.OUT_OF_RANGE)
        return core

    def _pressure(self, T: Floats, quality: Floats) -> Floats:
        """Return the p at which this quality has this T; NaN if there is none."""

        def residual(log_p: Floats, i: Integers) -> tuple[Floats, Floats]:
            sides, shares = self._temperatures(np.exp(log_p)), (1 - quality[i], quality[i])
            slopes = [
                1 / line.log_p(side)[1] for line, side in zip(self._lines, sides, strict=True)
            ]
            value, slope = (
                np.multiply(shares, each).sum(axis=0) / T[i] for each in (sides, slopes)
            )
            return value - 1, slope

        low, top = np.log(self.p_limits)
        log_p, outcome = find_root(residual, low, top, np.full(T.size, (low + top) / 2), scale=1.0)
        return np.where(outcome == Outcome.FOUND, np.exp(log_p), np.nan)
