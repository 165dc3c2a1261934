"""A split: two phases of one mixture, and the equations that make them an equilibrium.

Its unknowns are one row of numbers: the logarithms of the species' molar densities in the first
phase, the same in the second, ln T, and the second phase's share of the moles. In these variables
no density has to be searched for, and an azeotrope or a nearly pure fluid is no special case.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lutgen.models.core import Core
from lutgen.models.jet import Jet
from lutgen.models.mixture import Mixture
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status

LOG_T, SHARE = -2, -1  # Their columns among the unknowns.


@dataclass(frozen=True)
class Feed:
    """The fluid that splits.

    Attributes:
        fractions: its mole fractions.
        model: the fluid as one phase. Its ideal gas gives the zero of h and s.
        water: the number of the species that is water, if that forms a liquid of its own.
    """

    mixture: Mixture
    fractions: Floats
    model: Model
    water: int | None = None


class Quantity(NamedTuple):
    """Its value for each split or phase, and its slopes in the unknowns as [split, unknown]."""

    value: Floats
    slopes: Floats

    def plus(self, other: "Quantity") -> "Quantity":
        return Quantity(self.value + other.value, self.slopes + other.slopes)

    def times(self, other: "Quantity") -> "Quantity":
        slopes = self.slopes * other.value[:, None] + self.value[:, None] * other.slopes
        return Quantity(self.value * other.value, slopes)

    def scaled(self, factor: float) -> "Quantity":
        return Quantity(self.value * factor, self.slopes * factor)

    def exp(self) -> "Quantity":
        value = np.exp(self.value)
        return Quantity(value, self.slopes * value[:, None])


def log_densities(unknowns: Floats) -> Floats:
    """Return them as [phase, split, species]."""
    species = (unknowns.shape[1] - 2) // 2
    return unknowns[:, :LOG_T].reshape(-1, 2, species).swapaxes(0, 1)


def mole_fractions(unknowns: Floats) -> Floats:
    """Return them as [phase, split, species]."""
    rho = np.exp(log_densities(unknowns))
    return np.asarray(rho / rho.sum(axis=2, keepdims=True))


def mass_densities(mixture: Mixture, unknowns: Floats) -> Floats:
    """Return those of both phases in kg/m3, as [phase, split]."""
    return np.exp(log_densities(unknowns)) @ mixture.masses


def liquid_and_vapor(mixture: Mixture, unknowns: Floats) -> Floats:
    """Return the mole fractions of the denser phase and then of the lighter one."""
    x, (first, second) = mole_fractions(unknowns), mass_densities(mixture, unknowns)
    return np.where((second < first)[:, None], x, x[::-1])


def separation(unknowns: Floats) -> Floats:
    """Return the largest difference between the phases, in the logarithm of a species' density.

    It is zero at the critical point, and for the trivial solution of two equal phases.
    """
    first, second = log_densities(unknowns)
    return np.asarray(np.abs(first - second).max(axis=1))


def solve_linear(matrices: Floats, right_sides: Floats) -> Floats:
    """Solve many systems, with right sides as [system, row, k]; NaN for a singular one."""
    try:
        return np.asarray(np.linalg.solve(matrices, right_sides))
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(matrices)[0] == 0
        return solve_linear(np.where(singular[:, None, None], np.nan, matrices), right_sides)


class Splits:
    """Many splits, evaluated at their present unknowns, whether or not these are an equilibrium.

    What belongs to one phase is held as [phase, split, ...], with slopes in that phase's own
    logarithms of density and then in ln T.
    """

    def __init__(self, feed: Feed, unknowns: Floats, precise: Mask | bool = True) -> None:
        self._feed, self.unknowns, count = feed, unknowns, len(unknowns)
        self._log_rho, self._x = log_densities(unknowns), mole_fractions(unknowns)
        self.T, self._species = np.exp(unknowns[:, LOG_T]), feed.fractions.size
        rho = np.exp(self._log_rho)
        self._rho = rho.sum(axis=2)
        self._shares = np.array([1 - unknowns[:, SHARE], unknowns[:, SHARE]])
        found = feed.mixture.residual(
            rho.reshape(-1, self._species), np.tile(self.T, 2), np.resize(precise, 2 * count)
        )
        self._residual = type(found)(*(a.reshape(2, count, *a.shape[1:]) for a in found))

    # The equations.

    def imbalances(self) -> tuple[Floats, Floats]:
        """Return what is zero in equilibrium, and its slopes as [split, equation, unknown].

        The equations are equal fugacities, equal pressures, and the balance of each species but
        the commonest. That is two fewer than there are unknowns.
        """
        residual, z, x = self._residual, self._feed.fractions, self._x
        identity = np.eye(self._species)
        log_f = self._log_rho + residual.mu
        log_f_slopes = np.concatenate(
            [identity + residual.mu_rho, residual.mu_T[..., None]], axis=3
        )
        scale = 1 / self._rho.max(axis=0)
        p, p_slopes = self._pressures
        sign = np.array([1.0, -1.0])[:, None]

        def difference(values: Floats, slopes: Floats) -> tuple[Floats, Floats]:
            signed = self._spread(sign[..., None, None] * slopes)
            return values[0] - values[1], signed

        x_slopes = x[..., None] * (identity - x[:, :, None, :])
        x_slopes = np.concatenate([x_slopes, 0 * x[..., None]], axis=3)
        moles = self._spread(self._shares[..., None, None] * x_slopes)
        moles[..., SHARE] = x[1] - x[0]
        balance, minor = (self._shares[..., None] * x).sum(axis=0), np.arange(z.size) != z.argmax()
        parts = (
            difference(log_f, log_f_slopes),
            difference((p * scale)[..., None], (p_slopes * scale[:, None])[:, :, None]),
            ((balance / z - 1)[:, minor], (moles / z[:, None])[:, minor]),
        )
        values, slopes = (np.concatenate(each, axis=1) for each in zip(*parts, strict=True))
        return values, slopes

    def are_locally_stable(self, rounding: float) -> Mask:
        """Say where neither phase has passed its spinodal."""
        stiffness = np.linalg.det(np.eye(self._species) + self._residual.mu_rho)
        return np.asarray((stiffness > -rounding).all(axis=0))

    # What can be specified.

    def quantity(self, name: str) -> Quantity:
        """Return "log_p", "log_T", "share", "quality", or "v", "e", "h" or "s" per kilogram."""
        found: Quantity = getattr(self, f"_{name}")
        return found

    @property
    def _log_T(self) -> Quantity:
        return self._unknown(LOG_T)

    @property
    def _share(self) -> Quantity:
        return self._unknown(SHARE)

    @cached_property
    def _log_p(self) -> Quantity:
        """It is taken from the thinner phase: a liquid's p is a small difference of large terms."""
        p, slopes = self._pressures
        thinner = np.arange(2)[:, None] == self._rho.argmin(axis=0)
        value = np.log(np.where(thinner[0], p[0], p[1]) * self._feed.mixture.gas_constant)
        relative = np.where(thinner[..., None], slopes / p[..., None], 0.0)
        return Quantity(value, self._spread(relative)).plus(self._log_T)

    @property
    def _quality(self) -> Quantity:
        """The mass share of the lighter phase."""
        masses, x = self._feed.mixture.masses, self._x
        mean, lighter = x @ masses, self._lighter
        return self._per_kilogram(
            mean * lighter, x * (masses - mean[..., None]) * lighter[..., None]
        )

    @cached_property
    def _v(self) -> Quantity:
        return self._per_kilogram(1 / self._rho, -self._x / self._rho[..., None])

    @cached_property
    def _e(self) -> Quantity:
        r = self._residual
        reduced = self._per_kilogram(
            -r.alpha_T, self._x * (r.alpha_T[..., None] - r.mu_T), -r.alpha_TT
        )
        RT = self._log_T.exp().scaled(self._feed.mixture.gas_constant)
        return reduced.times(RT).plus(self._ideal[0])

    @cached_property
    def _h(self) -> Quantity:
        return self._e.plus(self._log_p.exp().times(self._v))

    @cached_property
    def _s(self) -> Quantity:
        r, z = self._residual, self._feed.fractions
        reduced = -(self._x * self._log_rho).sum(axis=2) - r.alpha - r.alpha_T
        slopes = -self._x * (self._log_rho + 1 + r.mu + r.mu_T + reduced[..., None])
        total = self._per_kilogram(reduced + z @ np.log(z), slopes, -r.alpha_T - r.alpha_TT)
        return total.scaled(self._feed.mixture.gas_constant).plus(self._ideal[1])

    # The answer.

    def first_order(self) -> Core:
        """Return the states, without their derivatives."""
        core = Core.missing(len(self.unknowns), Status.OK)
        core.p, core.T, core.v = np.exp(self._log_p.value), self.T, self._v.value
        core.h, core.s, core.quality = self._h.value, self._s.value, self._quality.value
        volumes = self._shares / self._rho
        core.void_fraction = (volumes * self._lighter).sum(axis=0) / volumes.sum(axis=0)
        return core

    def core(self) -> Core:
        """Return the states, with the derivatives along which the phases stay in equilibrium."""
        given = np.stack([self._log_p.slopes, self._h.slopes], axis=1)
        matrices = np.concatenate([self.imbalances()[1], given], axis=1)
        last_two = np.eye(matrices.shape[1])[None, :, -2:]
        by_log_p, by_h = np.moveaxis(solve_linear(matrices, last_two), 2, 0)
        core = self.first_order()
        core.v_p = (self._v.slopes * by_log_p).sum(axis=1) / core.p
        core.v_h = (self._v.slopes * by_h).sum(axis=1)
        core.T_p, core.T_h = self.T * by_log_p[:, LOG_T] / core.p, self.T * by_h[:, LOG_T]
        return core

    # The parts that these are made of.

    @cached_property
    def _lighter(self) -> Mask:
        """Which phase has the lower mass density, and so is the vapour."""
        densities = (self._x @ self._feed.mixture.masses) * self._rho
        return np.asarray(np.arange(2)[:, None] == densities.argmin(axis=0))

    @cached_property
    def _pressures(self) -> tuple[Floats, Floats]:
        """p / (R T) of each phase, and its slopes."""
        r, x = self._residual, self._x
        by_rho = x + np.einsum("kni,knij->knj", x, r.mu_rho)
        by_T = (x * r.mu_T).sum(axis=2) - r.alpha_T
        slopes = np.concatenate([by_rho, by_T[..., None]], axis=2)
        return self._rho * r.Z, self._rho[..., None] * slopes

    @cached_property
    def _ideal(self) -> tuple[Quantity, Quantity]:
        """e and s of the whole fluid as an ideal gas at 1 mol/m3. The phases only add to them."""
        model, T, R = self._feed.model, self.T, self._feed.model.gas_constant
        g = model.ideal_gibbs(*Jet.variables(self._feed.mixture.gas_constant * T, T, 2))
        assert g is not None
        s, cv = -g.partial(0, 1), -T * g.partial(0, 2) - R
        along_T = self._log_T.slopes
        e = Quantity(g.value + T * (s - R), along_T * (cv * T)[:, None])
        return e, Quantity(s, along_T * cv[:, None])

    def _unknown(self, column: int) -> Quantity:
        slopes = np.zeros_like(self.unknowns)
        slopes[:, column] = 1.0
        return Quantity(self.unknowns[:, column], slopes)

    def _per_kilogram(self, molar: Floats, by_rho: Floats, by_T: Floats | float = 0.0) -> Quantity:
        """Add up a molar quantity of both phases."""
        own_slopes = np.concatenate([by_rho, (by_T + 0 * molar)[..., None]], axis=2)
        slopes = self._spread(self._shares[..., None] * own_slopes)
        slopes[:, SHARE] = molar[1] - molar[0]
        molar_mass = float(self._feed.mixture.masses @ self._feed.fractions)
        return Quantity((self._shares * molar).sum(axis=0), slopes).scaled(1 / molar_mass)

    @staticmethod
    def _spread(slopes: Floats) -> Floats:
        """Turn each phase's own slopes into those of their sum, in the unknowns."""
        first, second = slopes
        by_T = first[..., -1:] + second[..., -1:]
        return np.concatenate([first[..., :-1], second[..., :-1], by_T, 0 * by_T], axis=-1)
