"""A cubic equation for any composition: quadratic mixing of a, and linear mixing of b."""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial.polynomial import polyval

from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.constants import Constants
from lutgen.models.cubic import BARSUK_A, FAMILIES, CubicResidual, Family
from lutgen.models.mixture import Fugacities, Mixture, Residual
from lutlib.numerics.arrays import Floats, Mask

# A function of the species' densities, with its first and its second derivatives in them.
_Term = tuple[Floats, Floats, Floats]


class CubicMixture(Mixture):
    """Made by `soave_mixture` or `barsuk_mixture`."""

    gas_constant = GAS_CONSTANT

    def __init__(
        self,
        family: Family,
        constants: Constants,
        masses: Floats,
        attraction: Mapping[float, Floats],
        shifts: Floats,
    ) -> None:
        """`attraction` is a / (R T) of each pair, for each power of T. `shifts` are Peneloux's.

        Both are in m3/mol.
        """
        self._family, self.constants, self.masses = family, constants, masses
        self._attraction, self._shifts = attraction, shifts
        self._covolumes = _covolumes(family, constants)
        self.least_volumes = self._covolumes - shifts

    def at_composition(self, x: Floats) -> CubicResidual:
        """Return the residual function of the fluid with these mole fractions.

        If they are [state, species], it serves just those states.
        """
        attraction = {n: (x @ pairs * x).sum(axis=-1) for n, pairs in self._attraction.items()}
        return CubicResidual(self._family, attraction, x @ self._covolumes, x @ self._shifts)

    def fugacities(self, rho: Floats, T: Floats) -> Fugacities:
        """As in `residual`, but several times as fast, since it needs no matrix for each phase."""
        d1, d2, b, c = self._family.d1, self._family.d2, self._covolumes, self._shifts
        total, filled = rho.sum(axis=1), rho @ self.least_volumes
        A_i = sum(2 * T[:, None] ** n * (rho @ pairs) for n, pairs in self._attraction.items())
        A = (A_i * rho).sum(axis=1) / 2
        first, second = (1 / (1 + rho @ (c + d * b)) for d in (d1, d2))
        if d1 == d2:
            F, F_i = first, -np.outer(first**2, c)
        else:
            B = (d1 - d2) * (rho @ b)
            F = np.log1p(B * second) / B
            logarithm_i = np.outer(first, c + d1 * b) - np.outer(second, c + d2 * b)
            F_i = (logarithm_i - np.outer(F, (d1 - d2) * b)) / B[:, None]
        free = 1 - filled
        repulsion = np.outer(total / free, self.least_volumes) - np.log1p(-filled)[:, None]
        attraction = A / total * first * second
        return Fugacities(
            mu=repulsion - A_i * F[:, None] - A[:, None] * F_i,
            Z=1 / free - attraction,
            stiffness=1 / free**2 - attraction * (first + second),
        )

    def residual(self, rho: Floats, T: Floats, precise: Mask) -> Residual:
        """Differentiate rho alpha = -rho L - A F, where A is the sum of rho_i rho_j a_ij / (R T).

        L and F are the two terms in the volume. All slopes are exact.
        """
        total = rho.sum(axis=1)
        (L, L_i, L_ij), (F, F_i, F_ij) = self._repulsion(rho), self._integral(rho)
        powers = np.array(list(self._attraction))
        # The pair terms, and their first and second derivative in ln T.
        factors = T[:, None] ** powers * powers ** np.arange(3)[:, None, None]
        pairs = np.tensordot(factors, np.array(list(self._attraction.values())), axes=1)
        A_i = 2 * np.einsum("knij,nj->kni", pairs, rho)
        A = (A_i * rho).sum(axis=2) / 2
        alpha, alpha_T, alpha_TT = -A * F / total
        mu, mu_T = -A_i[:2] * F[:, None] - A[:2, :, None] * F_i
        alpha, mu = alpha - L, mu - L[:, None] - total[:, None] * L_i
        crossed = L_i[:, :, None] + A_i[0][:, :, None] * F_i[:, None, :]
        curvature = crossed + crossed.swapaxes(1, 2)
        for factor, matrix in ((total, L_ij), (2 * F, pairs[0]), (A[0], F_ij)):
            curvature += factor[:, None, None] * matrix
        Z = 1 + (rho * mu).sum(axis=1) / total - alpha
        return Residual(Z, alpha, alpha_T, alpha_TT, mu, mu_T, -curvature * rho[:, None, :])

    def _repulsion(self, rho: Floats) -> _Term:
        """L = ln(1 + C - B), where B and C are the sums of rho b and of rho times the shift."""
        return _log1p(rho, -self.least_volumes)

    def _integral(self, rho: Floats) -> _Term:
        """F = ln((1 + C + d1 B) / (1 + C + d2 B)) / ((d1 - d2) B), or its limit for d1 = d2 = 0."""
        d1, d2, b, c = self._family.d1, self._family.d2, self._covolumes, self._shifts
        if d1 == d2:
            F, (_, slopes, curvatures) = 1 / (1 + rho @ c), _log1p(rho, c)
            return F, -F[:, None] * slopes, -2 * F[:, None, None] * curvatures
        both = zip(_log1p(rho, c + d1 * b), _log1p(rho, c + d2 * b), strict=True)
        (G, G_i, G_ij), B = ((first - second) / (d1 - d2) for first, second in both), rho @ b
        F = G / B
        F_i = (G_i - F[:, None] * b) / B[:, None]
        crossed = F_i[:, :, None] * b
        return F, F_i, (G_ij - crossed - crossed.swapaxes(1, 2)) / B[:, None, None]


def _log1p(rho: Floats, volumes: Floats) -> _Term:
    """Return ln(1 + the sum of rho times these volumes)."""
    total = rho @ volumes
    slopes = volumes / (1 + total[:, None])
    return np.log1p(total), slopes, -slopes[:, :, None] * slopes[:, None, :]


def _covolumes(family: Family, constants: Constants) -> Floats:
    return family.omega_b * GAS_CONSTANT * constants.Tc / constants.pc


def soave_mixture(
    family: Family, constants: Constants, masses: Floats, kij: Floats, shifts: Floats
) -> CubicMixture:
    """Mix by a_ij = (1 - kij) sqrt(a_i) sqrt(a_j).

    Each sqrt(a_i) keeps its sign. Soave's alpha has a zero at high temperature, and the absolute
    value would put a jump into a mixture's h and s there.
    """
    Tc, slope = constants.Tc, polyval(constants.acentric, family.slope)
    root = np.sqrt(family.omega_a * GAS_CONSTANT / constants.pc) * Tc
    # sqrt(a_i / R) is the sum of these coefficients times powers of T.
    roots = {family.power: root * (1 + slope) / Tc**family.power}
    if slope.any():
        roots[0.5] = -root * slope / np.sqrt(Tc)
    attraction: dict[float, Floats] = {}
    for n, first in roots.items():
        for m, second in roots.items():
            pairs = np.outer(first, second) * (1 - kij)
            attraction[n + m - 1] = attraction.get(n + m - 1, 0.0) + pairs
    return CubicMixture(family, constants, masses, attraction, shifts)


def barsuk_mixture(constants: Constants, masses: Floats, B: Floats, C: Floats) -> CubicMixture:
    """Barsuk's RK: a = R T b d, with d = A + B (Tc/T - 1) + C (Tc/T - 1)^2, mixed linearly."""
    family, Tc = FAMILIES["rk"], constants.Tc
    b = _covolumes(family, constants)
    d = {0.0: BARSUK_A - B + C, -1.0: (B - 2 * C) * Tc, -2.0: C * Tc**2}
    attraction = {power: (np.outer(b, c) + np.outer(c, b)) / 2 for power, c in d.items()}
    return CubicMixture(family, constants, masses, attraction, np.zeros(Tc.size))
