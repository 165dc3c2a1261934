"""Saturation at equal Gibbs energy, hence equal fugacity."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from lutgen._errors import ConfigError
from lutgen.models.core import Core
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Mask
from lutlib.numerics.roots import Outcome, find_root
from lutlib.quantities.status import Status

# Closer to Tc than this share of it, rounding hides the difference between the phases.
_CRITICAL_GAP = 1e-6
# How far, in ln p or ln T, the spline that gives first guesses may lie from the true curve.
GUIDE_MARGIN = 2e-3
# A Newton step to saturation misses by less than this share of itself: its slope is the difference
# of the branches' volumes, which changes by under a sixth even between the spinodals near Tc.
_STEP_DOUBT = 0.3
_IMBALANCE_ROUNDING = 1e-10  # Of R T, in the difference of the branches' Gibbs energies.


class SaturationCurve:
    """From the lowest temperature of the liquid to just below the critical point."""

    def __init__(self, model: Model, T_low: float) -> None:
        assert model.critical is not None
        self._model, self.critical = model, model.critical
        self.T_low = T_low
        self.T_top = self.critical.T * (1 - _CRITICAL_GAP)

    @cached_property
    def _guide(self) -> tuple[CubicSpline, CubicSpline]:
        """ln p against -1/T, and the reverse."""
        Tc = self.critical.T
        span = 1 - self.T_low / Tc
        gaps = np.linspace(np.sqrt(span), np.sqrt(_CRITICAL_GAP), 48) ** 2
        T = np.concatenate([[self.T_low], Tc * (1 - gaps[1:-1]), [self.T_top]])
        liquid, _ = self._solve("T", T, np.log(self._model.estimate_vapor_pressure(T)))
        good = liquid.status == Status.OK
        if good.sum() < 24:
            raise ConfigError("the model's saturation curve cannot be found")
        x, y = -1 / T[good], np.log(liquid.p[good])
        return CubicSpline(x, y), CubicSpline(y, x)

    @property
    def p_limits(self) -> tuple[float, float]:
        low, top = np.exp(self._guide[1].x[[0, -1]])
        return float(low), float(top)

    @property
    def slope_at_start(self) -> float:
        """The slope of ln p in -1/T, in K: nearly the enthalpy of vaporisation over R."""
        spline = self._guide[0]
        return float(spline(spline.x[0], 1))

    def rough_p(self, T: Floats) -> Floats:
        """Below the curve's lowest temperature, ln p continues as a straight line in 1/T."""
        spline = self._guide[0]
        x = np.maximum(-1 / T, spline.x[0])
        return np.asarray(np.exp(spline(x) + self.slope_at_start * (-1 / T - x)))

    def rough_T(self, p: Floats) -> Floats:
        return np.asarray(np.clip(-1 / self._guide[1](np.log(p)), self.T_low, self.T_top))

    def at(self, name: str, values: Floats) -> tuple[Core, Core]:
        """Return saturated liquid and vapour at each "p" or "T"."""
        low, top = self.p_limits if name == "p" else (self.T_low, self.T_top)
        held = (values >= low * (1 - 1e-9)) & (values <= top * (1 + 1e-12))
        known = values[held]
        guess = self.rough_T(known) if name == "p" else np.log(self.rough_p(known))
        liquid, vapor = Core.missing(values.size), Core.missing(values.size)
        liquid[held], vapor[held] = self._solve(name, known, guess)
        return liquid, vapor

    def is_liquid(self, p: Floats, T: Floats) -> Mask:
        """Say where the liquid branch has the lower Gibbs energy.

        Below the curve's lowest temperature, a liquid needs the pressure at which the curve starts.
        """
        liquid, cold = p >= self.critical.p, np.flatnonzero(T < self.critical.T)
        if cold.size:
            excess = np.log(p[cold] / self.rough_p(np.maximum(T[cold], self.T_low)))
            near = (
                (np.abs(excess) < GUIDE_MARGIN) & (T[cold] >= self.T_low) & (T[cold] <= self.T_top)
            )
            if near.any():
                excess[near] = self._side(p[cold[near]], T[cold[near]])
            liquid[cold] = excess > 0
        return liquid

    def _side(self, p: Floats, T: Floats) -> Floats:
        """Return numbers with the sign of p less the vapour pressure, for states close to it.

        One Newton step from the guide decides most. Only the rest need the vapour pressure itself.
        """
        rough = self.rough_p(T)
        imbalance, per_log_p, _ = self._model.phase_imbalance(rough, T)
        excess = imbalance + per_log_p * np.log(p / rough)
        plain = np.abs(excess) > _STEP_DOUBT * np.abs(imbalance) + _IMBALANCE_ROUNDING
        if (tied := ~(plain & (per_log_p > 0))).any():
            excess[tied] = p[tied] - self.at("T", T[tied])[0].p
        return excess

    def _solve(self, name: str, known: Floats, guess: Floats) -> tuple[Core, Core]:
        model, by_p = self._model, name == "p"

        def point(x: Floats, i: Any) -> tuple[Floats, Floats]:
            return (known[i], x) if by_p else (np.exp(x), known[i])

        def imbalance(x: Floats, i: Any) -> tuple[Floats, Floats]:
            excess, per_log_p, per_T = model.phase_imbalance(*point(x, i))
            return (-excess, -per_T) if by_p else (excess, per_log_p)

        if by_p:
            bounds = (self.T_low * (1 - 1e-8), self.critical.T)
        else:
            bounds = (-100.0, np.log(self.critical.p))
        x, outcome = find_root(
            imbalance, *bounds, guess, scale=0.0 if by_p else 1.0, probe_bounds=False,
            end_tolerance=4e-15,
        )  # fmt: skip
        liquid, vapor = model.both_branches(*point(x, slice(None)))
        for side in (liquid, vapor):
            side.flag((outcome != Outcome.FOUND) | ~(vapor.v > liquid.v), Status.NOT_CONVERGED)
        return liquid, vapor
