"""Where a pure fluid's searches for the density start, so that they take few steps.

The guesses come from the equation of state alone, and never from a table that is being measured.
Each lies on the stable part of its branch, so that no false root in the dome is nearer.
"""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from lutgen.models.coolprop_backend import Backend
from lutgen.models.helmholtz import PressureOnIsotherms
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Integers, Mask

_SATURATED_STATES = 200  # Even in the cube root of 1 - T / Tc, in which the densities are smooth.
_CRITICAL_GAP = 1e-6  # Of Tc. Those states end there, as the saturation curve does.
# A liquid starts this share denser than at saturation, where its isotherm may be nearly flat; but
# no more than its pressure is away from the vapour pressure.
_LIQUID_LEAD = 0.01
# Above Tc, a grid of isotherms and of 2**`_HALVINGS` isochores, up to this many critical densities.
_ISOTHERMS, _HALVINGS, _DENSEST = 48, 8, 4.0


class DensityGuide:
    """Raises a `ValueError` if CoolProp refuses one of the saturated states."""

    def __init__(
        self, model: Model, backend: Backend, isotherms: Callable[[Floats], PressureOnIsotherms]
    ) -> None:
        assert model.critical is not None
        self._R, self._Tc = model.gas_constant, model.critical.T
        deepest = np.cbrt(1 - model.T_triple / self._Tc)
        depth = np.linspace(np.cbrt(_CRITICAL_GAP), deepest, _SATURATED_STATES)
        T = np.maximum(self._Tc * (1 - depth**3), model.T_triple)
        p, liquid = backend.read("QT", np.zeros(T.size), T, "p", "rhomass")
        vapor = backend.read("QT", np.ones(T.size), T, "rhomass")[0]
        saturated = np.column_stack([np.log(p), liquid, p / (vapor * self._R * T)])
        self._saturated = CubicSpline(depth, saturated, extrapolate=False)

        hottest = max(model.T_max / self._Tc, 2.0)
        self._T = self._Tc * hottest ** np.linspace(0, 1, _ISOTHERMS) ** 2
        self._rho = np.linspace(0, _DENSEST * model.critical.rho, 2**_HALVINGS + 1)
        rho, T = (each.ravel() for each in np.meshgrid(self._rho, self._T))
        p = isotherms(T)(rho, np.arange(T.size))[0].reshape(_ISOTHERMS, -1)
        # Far beyond its range an isotherm may turn over, and then it guides no further.
        rises = np.logical_and.accumulate(np.diff(p, prepend=-1.0) > 0, axis=1)
        self._p = np.where(rises, p, np.nan)

    def start(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        """Return a density in kg/m3, or NaN where the guide has none."""
        guess, cold, hot = np.full(p.size, np.nan), T < self._Tc, T >= self._Tc
        guess[cold] = self._beside_saturation(p[cold], T[cold], liquid[cold])
        guess[hot] = self._supercritical(p[hot], T[hot])
        return guess

    def _beside_saturation(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        log_p, rho_liquid, Z_vapor = self._saturated(np.cbrt(1 - T / self._Tc)).T
        saturated = np.exp(log_p)
        share = p / saturated
        dense = rho_liquid * (1 + np.minimum(np.abs(share - 1), _LIQUID_LEAD))
        share = np.minimum(share, 1.0)
        thin = share * saturated / ((1 + (Z_vapor - 1) * share) * self._R * T)
        return np.where(liquid, dense, thin)

    def _supercritical(self, p: Floats, T: Floats) -> Floats:
        """Along an isochore p is nearly linear in T, and between two of them Z nearly is in p."""
        row = np.searchsorted(self._T[1:-1], T)
        warmth, first = (T - self._T[row]) / np.diff(self._T)[row], row * self._rho.size

        def pressure(isochore: Integers) -> Floats:
            colder = self._p.take(first + isochore)
            return colder + warmth * (self._p.take(first + self._rho.size + isochore) - colder)

        k = np.zeros(p.size, dtype=int)
        for step in 2 ** np.arange(_HALVINGS)[::-1]:
            k += step * (pressure(k + step) <= p)
        low, high = pressure(k), pressure(k + 1)
        # These are Z R T, which at zero density is the ideal gas's.
        thinner = np.where(k > 0, low / self._rho[np.maximum(k, 1)], self._R * T)
        denser, share = high / self._rho[k + 1], (p - low) / (high - low)
        return np.where(share <= 1, p / (thinner + share * (denser - thinner)), np.nan)
