"""Models that are explicit in density and temperature, through their Helmholtz energy."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.core import Core, StateJets
from lutgen.models.ideal import REFERENCE_P, IdealGas
from lutgen.models.jet import Jet
from lutgen.models.model import CriticalPoint, Model, SemiIdealModel
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.numerics.roots import Outcome, find_root

# Residual Helmholtz energy over R T, from molar density in mol/m3 and T in K.
ResidualFunction = Callable[[Jet, Jet], Any]
# Takes a density on some of many isotherms, and their numbers. Gives p and dp/drho.
PressureOnIsotherms = Callable[[Floats, Integers], tuple[Floats, Floats]]


class Isotherms:
    """Solves an equation of state, given as p(rho, T), for the density on a branch."""

    def __init__(
        self,
        pressure: Callable[[Floats, Floats], tuple[Floats, Floats]],
        gas_constant: float,
        rho_max: float,
        critical: CriticalPoint | None,
        longest_step: float = np.inf,
    ) -> None:
        """`longest_step` bounds a step to higher density, as a share of the critical density."""
        self._longest_step = longest_step * critical.rho if critical else np.inf
        self._pressure, self._gas_constant = pressure, gas_constant
        self._rho_max, self._critical = rho_max, critical

    def density(
        self,
        p: Floats,
        T: Floats,
        liquid: Mask,
        guess: Floats | None = None,
        prepared: PressureOnIsotherms | None = None,
    ) -> tuple[Floats, Mask]:
        """Return the density and whether it is a root. If not, it is the branch's spinodal.

        `prepared` is a faster way to the pressure, made for these very T.
        """
        ideal = p / (self._gas_constant * T)
        low: Any = 0.0
        high: Any = np.minimum(8 * ideal, self._rho_max)  # No gas has Z below 1/8.
        start, unstable = np.minimum(ideal, 0.5 * self._rho_max), np.full(p.size, np.inf)
        if (critical := self._critical) is not None:
            cold = T < critical.T
            dense = cold & liquid
            low = np.where(dense, critical.rho, 0.0)
            high = np.where(cold & ~liquid, np.minimum(high, critical.rho), self._rho_max)
            unstable = np.where(cold, np.where(liquid, -np.inf, np.inf), np.nan)
            start = np.minimum(start, np.where(cold, 0.5, 1.5) * critical.rho)
            if dense.any():
                rackett = critical.rho * 3.9 ** (np.maximum(1 - T / critical.T, 0) ** (2 / 7))
                start = np.where(dense, np.minimum(rackett, 0.93 * self._rho_max), start)
        if guess is not None:
            start = np.where((guess > low) & (guess < high), guess, start)
        scale = 1 / (start * self._gas_constant * T)

        def residual(rho: Floats, i: Any) -> tuple[Floats, Floats]:
            pressure, slope = prepared(rho, i) if prepared else self._pressure(rho, T[i])
            side = unstable[i]
            value = np.where((slope > 0) | np.isnan(side), (pressure - p[i]) * scale[i], side)
            # A steeper slope shortens Newton's step.
            least = np.where(slope > 0, (p[i] - pressure) / self._longest_step, slope)
            return value, np.maximum(slope, least) * scale[i]

        rho, outcome = find_root(residual, low, high, start, probe_bounds=False)
        found = outcome == Outcome.FOUND
        return np.where(found | (outcome == Outcome.BRANCH_ENDS), rho, np.nan), found


class HelmholtzModel(Model):
    """A model explicit in density and temperature."""

    isotherms: Isotherms

    @abstractmethod
    def helmholtz(self, rho: Jet, T: Jet) -> Jet:
        """Return the Helmholtz energy in J/kg, in the variables (rho, T)."""

    def _density_guess(self, p: Floats, T: Floats, liquid: Mask) -> Floats | None:
        return None

    def _prepared_pressure(self, T: Floats) -> PressureOnIsotherms | None:
        """Return a faster way to the pressure at these very T, if the model has one."""
        return None

    def _expand(self, rho: Floats, T: Floats, order: int) -> StateJets:
        variables = Jet.variables(rho, T, order)
        return StateJets.from_helmholtz(self.helmholtz(*variables), *variables)

    def jets(self, p: Floats, T: Floats, liquid: Mask, order: int) -> StateJets:
        guess = self._density_guess(p, T, liquid)
        rho, found = self.isotherms.density(p, T, liquid, guess, self._prepared_pressure(T))
        return self._expand(np.where(found, rho, np.nan), T, order)

    def at_density(self, rho: Floats, T: Floats) -> Core:
        liquid = self.critical is not None and rho > self.critical.rho
        return Core.from_jets(self._expand(rho, T, 2), liquid)

    def fundamental_derivative(self, core: Core) -> Floats:
        return self._expand(1 / core.v, core.T, 3).fundamental_derivative()

    def moved(self, core: Core, dp: Floats, dv: Floats, dT: Floats) -> Core:
        return self.at_density(1 / (core.v + dv), core.T + dT)

    def estimate_vapor_pressure(self, T: Floats) -> Floats:
        """Near Tc the loop of an isotherm is narrow, and the critical isochore runs inside it."""
        assert self.critical is not None
        isochore = self.at_density(np.full(T.size, self.critical.rho), T).p
        near = (T > 0.97 * self.critical.T) & (isochore > 0)
        return np.where(near, isochore, super().estimate_vapor_pressure(T))


class ResidualModel(SemiIdealModel, HelmholtzModel):
    """The semi-ideal gas plus one function: the residual Helmholtz energy."""

    def __init__(
        self,
        ideal: IdealGas,
        residual: ResidualFunction,
        molar_rho_max: float,
        critical_guess: tuple[float, float] | None = None,
    ) -> None:
        """`critical_guess` is a molar density and a T; without one the model has no liquid."""
        super().__init__(ideal)
        self._residual, self._rho_max = residual, molar_rho_max * self.molar_mass
        found = critical_guess and critical_point(residual, *critical_guess)
        if found:
            self.critical = found._replace(rho=found.rho * self.molar_mass)
        self.isotherms = Isotherms(self._pressure, self.gas_constant, self._rho_max, self.critical)

    def _pressure(self, rho: Floats, T: Floats) -> tuple[Floats, Floats]:
        p, slope = molar_pressure(self._residual, rho / self.molar_mass, T)
        return p, slope / self.molar_mass

    def helmholtz(self, rho: Jet, T: Jet) -> Jet:
        ideal = rho.log() + (T * (self.gas_constant / REFERENCE_P)).log() - 1.0
        reduced = ideal + self._residual(rho / self.molar_mass, T)
        return (self.ideal.gibbs(T.value, T.order) + T * reduced) * self.gas_constant

    def admits(self, core: Core) -> Mask:
        return core.v * self._rho_max > 1


def molar_pressure(
    residual: ResidualFunction, rho: Floats, T: Floats, gas_constant: float = GAS_CONSTANT
) -> tuple[Floats, Floats]:
    """Return p and dp/drho at constant T, for a molar density."""
    alpha = Jet({}, 2) + residual(Jet.variables(rho, T, 2)[0], Jet.constant(T, 2))
    first, second, RT = rho * alpha.partial(1, 0), rho * rho * alpha.partial(2, 0), gas_constant * T
    return rho * RT * (1 + first), RT * (1 + 2 * first + second)


def critical_point(
    residual: ResidualFunction, rho: float, T: float, gas_constant: float = GAS_CONSTANT
) -> CriticalPoint | None:
    """Solve dp/drho = d2p/drho2 = 0 from a guess; the densities are molar. None if it fails."""
    for _ in range(60):
        x, y = Jet.variables(np.float64(rho), np.float64(T), 4)
        with np.errstate(all="ignore"):
            p = x * y * gas_constant * (1.0 + x * (Jet({}, 4) + residual(x, y)).dx())
            (a, b), (c, d) = [(p.partial(k + 1, 0), p.partial(k, 1)) for k in (1, 2)]
            f, g = p.partial(1, 0), p.partial(2, 0)
            d_rho, dT = np.array([b * g - d * f, c * f - a * g]) / (a * d - b * c)
        size = max(abs(d_rho / rho), abs(dT / T))
        if not np.isfinite(size):
            break
        if size < 1e-13:
            return CriticalPoint(float(T), float(p.value), float(rho))
        damping = min(1.0, 0.1 / size)
        rho, T = rho + damping * d_rho, T + damping * dT
    return None
