"""Cubic equations of state: p = RT/(v - b) - a(T)/((v + d1 b)(v + d2 b))."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.helmholtz import ResidualModel
from lutgen.models.ideal import IdealGas
from lutgen.models.jet import Jet, power_sum
from lutgen.models.vaporpressure import reduced_vapor_pressure
from lutlib.numerics.arrays import Floats, Mask
from lutlib.numerics.roots import find_root


class Family(NamedTuple):
    """The constants of one cubic. The two omegas are exact, so that Tc and pc come out."""

    d1: float
    d2: float
    omega_a: float
    omega_b: float
    slope: tuple[float, ...] = (0.0,)  # Soave's m, as a polynomial in the acentric factor.
    power: float = 0.0  # Without a slope, sqrt(alpha) = Tr**power.


_RK = Family(1.0, 0.0, 1 / (9 * (2 ** (1 / 3) - 1)), (2 ** (1 / 3) - 1) / 3)
_PR_PACKING = 1 / (1 + (4 - 8**0.5) ** (1 / 3) + (4 + 8**0.5) ** (1 / 3))
FAMILIES = {
    "vdw": Family(0.0, 0.0, 27 / 64, 1 / 8),
    "rk": _RK._replace(power=-0.25),
    "srk": _RK._replace(slope=(0.480, 1.574, -0.176)),
    "srk-gd": _RK._replace(slope=(0.48508, 1.55171, -0.15613)),
    "pr": Family(
        1 + 2**0.5,
        1 - 2**0.5,
        (8 + 40 * _PR_PACKING) / (49 - 37 * _PR_PACKING),
        _PR_PACKING / (3 + _PR_PACKING),
        (0.37464, 1.54226, -0.26992),
    ),
}


@dataclass(frozen=True)
class CubicResidual:
    """The residual function at one composition; or, with arrays, at one for each state."""

    family: Family
    attraction: Mapping[float, Any]  # a / (R T) in m3/mol, as powers of T.
    b: Any
    shift: Any = 0.0  # Peneloux's c: v = v_cubic - c.

    def __call__(self, rho: Jet, T: Jet) -> Jet:
        d1, d2, b, c = self.family.d1, self.family.d2, self.b, self.shift
        if d1 == d2:
            integral = rho / (1.0 + rho * c) if np.any(c) else rho
        else:
            integral = ((rho * (c + d1 * b)).log1p() - (rho * (c + d2 * b)).log1p()) / (
                b * (d1 - d2)
            )
        return -(rho * (c - b)).log1p() - power_sum(self.attraction, T) * integral

    def _attraction_over_b(self, T: Floats) -> Floats:
        return np.asarray(sum(c * T**n for n, c in self.attraction.items()) / self.b)

    def is_subcritical(self, T: Floats) -> Mask:
        return self._attraction_over_b(T) > self.family.omega_a / self.family.omega_b

    def volume(self, p: Floats, T: Floats, liquid: Mask) -> Floats:
        """Return the liquid's or the vapour's in m3/mol; NaN where that branch does not reach p."""
        d1, d2, _, omega_b, *_ = self.family
        B = self.b * p / (GAS_CONSTANT * T)
        A, total, product = self._attraction_over_b(T) * B, d1 + d2, d1 * d2
        small, large = _outer_roots(
            (total - 1) * B - 1,
            A + product * B * B - total * B * (B + 1),
            -B * (A + product * B * (B + 1)),
        )
        two_branches = self.is_subcritical(T)
        Z = np.where(two_branches & liquid & (small > B), small, large)
        critical_Z = (1 + (1 - total) * omega_b) / 3
        is_dense = Z / B < critical_Z / omega_b
        return np.where(two_branches & (is_dense != liquid), np.nan, Z / B * self.b - self.shift)

    def model(self, ideal: IdealGas, Tc_guess: float) -> ResidualModel:
        if self.shift >= self.b:
            raise ConfigError(f"volume_shift must be below the covolume, {self.b:.4g} m3/mol")
        guess = (1 / (3.6 * self.b - self.shift), Tc_guess)
        return ResidualModel(ideal, self, 1 / (self.b - self.shift), guess)


def _outer_roots(c2: Floats, c1: Floats, c0: Floats) -> tuple[Floats, Floats]:
    """The smallest root (NaN if there is one only) and the largest of z^3 + c2 z^2 + c1 z + c0."""
    q, r = (c2 * c2 - 3 * c1) / 9, (2 * c2**3 - 9 * c2 * c1 + 27 * c0) / 54
    three = -2 * np.sqrt(q) * np.cos((np.arccos(r / np.sqrt(q**3)) + 2 * np.pi) / 3)
    u = -np.cbrt(r + np.copysign(np.sqrt(r * r - q**3), r))
    large = np.where(r * r < q**3, three, u + q / u) - c2 / 3
    large -= (((large + c2) * large + c1) * large + c0) / ((3 * large + 2 * c2) * large + c1)
    # Vieta's formulas keep a low-pressure liquid's tiny root accurate.
    product = -c0 / large
    half_sum = (c1 - product) / (2 * large)
    return product / (half_sum + np.sqrt(half_sum**2 - product)), large


BARSUK_A = _RK.omega_a / _RK.omega_b  # 4.934, fixed by the critical point.


def fit_barsuk(acentric: float) -> tuple[float, float]:
    """Fit B and C to Lee and Kesler's vapour pressure for this acentric factor, Tr = 0.5-0.95."""
    Tr = np.linspace(0.5, 0.95, 19)
    covolume = _RK.omega_b * reduced_vapor_pressure(Tr, acentric) / Tr  # b p / (R T)

    def imbalance(d: Floats, i: Any) -> tuple[Floats, Floats]:
        """(g_vapor - g_liquid) / RT at the given vapour pressure, and its slope in d."""
        B = covolume[i]
        liquid, vapor = _outer_roots(-np.ones_like(B), d * B - B * (B + 1), -d * B * B)
        g_liquid, g_vapor = (Z - np.log(Z - B) - d * np.log1p(B / Z) for Z in (liquid, vapor))
        one_root = np.where(vapor < 1 / 3, np.inf, -np.inf)
        slope = np.log1p(B / liquid) - np.log1p(B / vapor)
        return np.where(liquid > B, g_vapor - g_liquid, one_root), slope

    with np.errstate(all="ignore"):
        d, _ = find_root(imbalance, BARSUK_A, 60.0, BARSUK_A / Tr**1.5)
    excess = 1 / Tr - 1
    B, C = np.linalg.lstsq(np.column_stack([excess, excess**2]), d - BARSUK_A, rcond=None)[0]
    return round(float(B), 8), round(float(C), 8)
