"""The water dew point: where water's fugacity in a mixture reaches that of its liquid, or of ice.

The gas that dissolves in the dew, which would raise the dew point by up to 0.5 K, is left out.
So are hydrates.
"""

from abc import ABC, abstractmethod

import numpy as np

from lutgen.equilibrium.mixtures.density import find_density, stable_densities
from lutgen.equilibrium.mixtures.stability import AQUEOUS
from lutgen.fluids.water import WATER_TC, condensed_water_fugacity, water_vapor_pressure
from lutgen.models.mixture import Mixture
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.numerics.roots import find_root

_SCAN = np.geomspace(50.0, WATER_TC + 1, 120)  # K. Water has no liquid above the last.
_ROUNDING = 1e-9  # A state that is saturated within this share is dry.
# A gas with less than this share of water's vapour pressure is dry, whatever its fugacity.
_PLAINLY_DRY = 0.2


class DewPoint(ABC):
    """Tests a fluid with these mole fractions, of which species number `water` is water."""

    def __init__(self, fractions: Floats, water: int) -> None:
        self._fractions, self._water = fractions, water

    @abstractmethod
    def _log_saturation(self, p: Floats, T: Floats, x: Floats) -> Floats:
        """Return the logarithm of water's fugacity in phases x, over that of its dew."""

    def is_wet(self, p: Floats, T: Floats, x: Floats) -> Mask:
        """Say which phases, of mole fractions x as [phase, species], would form a dew."""
        return self._log_saturation(p, T, x) > _ROUNDING

    @np.errstate(divide="ignore")
    def dry_from(self, p: Floats, T_low: float) -> Floats:
        """Return the T in K, from `T_low` on, above which the fluid is dry as one phase.

        A colder liquid may be dry again.
        """

        def dryness(p: Floats, T: Floats) -> Floats:
            return -self._log_saturation(p, T, np.tile(self._fractions, (p.size, 1)))

        scan = np.append(T_low, _SCAN[_SCAN > T_low])
        is_wet = dryness(np.repeat(p, scan.size), np.tile(scan, p.size)).reshape(p.size, -1) < 0
        result, wet = np.full(p.size, T_low), np.flatnonzero(is_wet.any(axis=1))
        last_wet = np.where(is_wet[wet], np.arange(scan.size), 0).max(axis=1)
        low, high = scan[last_wet], scan[last_wet + 1]

        def residual(T: Floats, i: Integers) -> tuple[Floats, float]:
            return dryness(p[wet[i]], T), np.nan

        result[wet] = find_root(residual, low, high, (low + high) / 2, probe_bounds=False)[0]
        return result

    def _by_raoult(self, p: Floats, T: Floats, x: Floats) -> Floats:
        return np.asarray(np.log(x[:, self._water] * p / water_vapor_pressure(T)))


class IdealDewPoint(DewPoint):
    """Raoult's law, for an ideal gas."""

    def _log_saturation(self, p: Floats, T: Floats, x: Floats) -> Floats:
        return self._by_raoult(p, T, x)


class RealDewPoint(DewPoint):
    """The fugacity comes from `mixture`, which has no liquid but water above `T_gas` in K."""

    def __init__(self, fractions: Floats, water: int, mixture: Mixture, T_gas: float) -> None:
        super().__init__(fractions, water)
        self._mixture, self._T_gas = mixture, T_gas

    def _log_saturation(self, p: Floats, T: Floats, x: Floats) -> Floats:
        result, mixture = self._by_raoult(p, T, x), self._mixture
        # A liquid may shun water so much that a trace saturates it.
        tested = (T < WATER_TC) & ((result > np.log(_PLAINLY_DRY)) | (T < self._T_gas))
        p, T, x = p[tested], T[tested], x[tested]
        rho = x * find_density(mixture, x, p, T, np.zeros(T.size, dtype=bool))[:, None]
        cold = T < self._T_gas
        rho[cold] = stable_densities(mixture, x[cold], p[cold], T[cold])
        log_f = np.log(rho * (mixture.gas_constant * T)[:, None]) + mixture.fugacities(rho, T).mu
        real = log_f[:, self._water] - np.log(condensed_water_fugacity(p, T))
        is_dew = (x[:, self._water] > AQUEOUS) & (rho @ mixture.constants.vc > 1)
        result[tested] = np.where(is_dew, np.inf, np.where(np.isnan(real), result[tested], real))
        return result
