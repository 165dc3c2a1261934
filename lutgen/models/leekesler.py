"""Lee and Kesler (1975): two fluids' Gibbs energies blended at the same reduced p and T."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from lutgen.models.constants import Constants
from lutgen.models.core import Core, StateJets
from lutgen.models.helmholtz import Isotherms, critical_point, molar_pressure
from lutgen.models.ideal import IdealGas
from lutgen.models.jet import Jet, power_sum, select
from lutgen.models.model import CriticalPoint, SemiIdealModel
from lutgen.models.vaporpressure import reduced_vapor_pressure
from lutlib.numerics.arrays import Floats, Mask

_REFERENCE_ACENTRIC = 0.3978
_SPINODAL_MARGIN = 0.02  # Within this share of its spinodal's pressure, a fluid is nearly singular.


@dataclass(frozen=True)
class _Fluid:
    """A residual Helmholtz energy in reduced variables, with the density R Tc / (pc v)."""

    b: tuple[float, float, float, float]
    c: tuple[float, float, float, float]
    d: tuple[float, float]
    beta: float
    gamma: float

    def __call__(self, rho: Jet, T: Jet) -> Jet:
        b, c, d, tau = self.b, self.c, self.d, 1.0 / T
        B = power_sum({0: b[0], 1: -b[1], 2: -b[2], 3: -b[3]}, tau)
        C = power_sum({0: c[0], 1: -c[1], 3: c[2]}, tau)
        squared = rho * rho
        u = squared * self.gamma
        gaussian = -(self.beta + 1) * (-u).expm1() - u * (-u).exp()
        series = B * rho + squared * (C * 0.5 + (tau * d[1] + d[0]) * 0.2 * squared * rho)
        return series + tau**3 * (c[3] / (2 * self.gamma)) * gaussian


_SIMPLE = _Fluid(
    (0.1181193, 0.265728, 0.154790, 0.030323), (0.0236744, 0.0186984, 0.0, 0.042724),
    (0.155488e-4, 0.623689e-4), 0.65392, 0.060167,
)  # fmt: skip
_REFERENCE = _Fluid(
    (0.2026579, 0.331511, 0.027655, 0.203488), (0.0313385, 0.0503618, 0.016901, 0.041577),
    (0.48736e-4, 0.0740336e-4), 1.226, 0.03754,
)  # fmt: skip


@cache
def _critical(fluid: _Fluid) -> CriticalPoint:
    found = critical_point(fluid, 3.6, 1.0, 1.0)
    assert found is not None
    return found


def _isotherms(fluid: _Fluid) -> Isotherms:
    return Isotherms(partial(molar_pressure, fluid, gas_constant=1.0), 1.0, 25.0, _critical(fluid))


def _series_root(equation: Jet, target: Jet | float, rho: Floats, T: Jet) -> Jet:
    """Expand the density that solves equation(rho, T) = target; each pass gains one order."""
    solution = Jet.constant(rho, T.order)
    for _ in range(T.order):
        solution = solution - (equation.compose(solution, T) - target).change() / equation.partial(
            1, 0
        )
    return solution


def _gibbs(fluid: _Fluid, p: Jet, T: Jet, liquid: Mask) -> Jet:
    """Return one fluid's residual g / (R T) plus ln(pr), on a branch, from reduced p and T.

    Taken apart, the two would cancel to rounding in a low-pressure liquid.

    Near the critical point the two fluids share no pressure at which both have both branches.
    A fluid whose branch has ended is then held at its spinodal volume, which is still the least
    a + p v on that branch. It keeps g, v, h and s continuous, and saturation defined up to Tc.
    """
    rho, found = _isotherms(fluid).density(p.value, T.value, liquid)
    ended = ~found & np.isfinite(rho)
    x, y = Jet.variables(rho, T.value, T.order + (2 if ended.any() else 1))
    alpha = fluid(x, y)
    own_pressure = x * y * (1.0 + x * alpha.dx())
    density = _series_root(own_pressure, p, rho, T)
    if ended.any():
        density = select(ended, _series_root(own_pressure.dx(), 0.0, rho, T), density)
    return alpha.compose(density, T) + p / (density * T) - 1.0 + (density * T).log()


class LeeKesler(SemiIdealModel):
    """Valid from Tr = 0.3 and up to pr = 10."""

    def __init__(self, ideal: IdealGas, constants: Constants, rule: str) -> None:
        super().__init__(ideal)
        self._Tc, self._pc = constants.pseudocritical(ideal.fractions, rule)
        self.acentric = float(ideal.fractions @ constants.acentric)
        share = self.acentric / _REFERENCE_ACENTRIC
        self._shares = {f: w for f, w in ((_SIMPLE, 1 - share), (_REFERENCE, share)) if w}
        self.T_triple, self.p_max = 0.3 * self._Tc, 10 * self._pc
        self.T_min = max(self.T_min, self.T_triple)
        first = min(_critical(fluid) for fluid in self._shares)
        volume = sum(w / _critical(fluid).rho for fluid, w in self._shares.items())
        rho = self._pc / (volume * self.gas_constant * self._Tc)
        self.critical = CriticalPoint(first.T * self._Tc, first.p * self._pc, rho)
        with np.errstate(all="ignore"):
            self.unsound_from = self._first_singular_pressure()

    def jets(self, p: Floats, T: Floats, liquid: Mask, order: int) -> StateJets:
        x, y = Jet.variables(p, T, order)
        residual = Jet({}, order)
        for fluid, share in self._shares.items():
            residual = residual + _gibbs(fluid, x / self._pc, y / self._Tc, liquid) * share
        g = self.ideal_gibbs(Jet.constant(self._pc, order), y) + y * residual * self.gas_constant
        return StateJets.from_gibbs(g, x, y)

    def _has_branch(self, pr: Floats, Tr: Floats, liquid: Mask) -> Mask:
        """Say where neither fluid is held at its spinodal."""
        roots = [_isotherms(fluid).density(pr, Tr, liquid)[1] for fluid in self._shares]
        return np.asarray(np.all(roots, axis=0))

    def is_smooth(self, core: Core) -> Mask:
        return self._has_branch(core.p / self._pc, core.T / self._Tc, core.liquid > 0)

    def _first_singular_pressure(self) -> float:
        """A blend is singular where one of its fluids comes near the end of its branch."""
        assert self.critical is not None
        Tr = np.linspace(0.9, 0.9995, 200)
        pr = reduced_vapor_pressure(Tr, self.acentric)
        liquid = np.ones(Tr.size, dtype=bool)
        sound = self._has_branch(pr * (1 - _SPINODAL_MARGIN), Tr, liquid)
        sound &= self._has_branch(pr * (1 + _SPINODAL_MARGIN), Tr, ~liquid)
        return float(min(self._pc * pr[~sound].min(initial=1.0), self.critical.p))
