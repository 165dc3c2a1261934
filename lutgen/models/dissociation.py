"""Weak dissociation of lean combustion gas, as one term of the Gibbs energy.

The product fractions U are those of Buecker, Span and Wagner (2003), as given by Orlov (2004,
eq. 3.39-3.44). Their separate corrections to cp, h and s come from no single potential, so the
term here is g = -R T sum(U), the equilibrium of an ideal mixture to first order in U.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.models.core import Core, StateJets
from lutgen.models.ideal import REFERENCE_P
from lutgen.models.jet import Jet, smooth_step
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Mask

_T_MAX = 2000.0
_MIN_OXYGEN = 1e-3  # Two of the fractions grow as 1/sqrt(x_O2), without bound.
_ONSET = (1100.0, 1300.0)


class Product(NamedTuple):
    """U = factor (p/p0)^n exp(B/T), times the mole fraction of each parent to its power."""

    factor: float
    parents: Mapping[str, float]
    n: float
    B: float

    def amplitude(self, fractions: Mapping[str, Any]) -> Any:
        powers = (fractions.get(name, 0.0) ** power for name, power in self.parents.items())
        return self.factor * math.prod(powers)


_H2 = Product(1075.5, {"H2O": 1, "O2": -0.5}, -0.5, -30283.3)
PRODUCTS = {
    "CO": Product(20413.2, {"CO2": 1, "O2": -0.5}, -0.5, -33086.5),
    "H2": _H2,
    "OH": Product(165.95, {"H2O": 0.5, "O2": 0.25}, -0.25, -19526.8),
    # The source gives H by the root of U of H2.
    "H": Product(1491.75 * _H2.factor**0.5, {"H2O": 0.5, "O2": -0.25}, -0.75, -27488.0 + _H2.B / 2),
    "O": Product(3235.34, {"O2": 0.5}, -0.5, -30807.8),
    "NO": Product(4.5542, {"N2": 0.5, "O2": 0.5}, 0.0, -10973.6),
}


def weighted_terms(amplitudes: Iterable[Any], p: Jet, T: Jet, late_onset: bool) -> Jet:
    """Return the molar g / R in K of the `PRODUCTS`, each with its amplitude."""
    log_p, inverse_T = (p / REFERENCE_P).log(), 1.0 / T
    total = Jet({}, T.order)
    for amplitude, product in zip(amplitudes, PRODUCTS.values(), strict=True):
        total = total + (log_p * product.n + inverse_T * product.B).exp() * amplitude
    if late_onset:
        total = total * smooth_step((T - _ONSET[0]) / (_ONSET[1] - _ONSET[0]))
    return -T * total


def require_excess_oxygen(fractions: Mapping[str, Any]) -> None:
    if (O2 := np.min(fractions.get("O2", 0.0), initial=1.0)) < _MIN_OXYGEN:
        raise ConfigError(
            f"dissociation needs excess oxygen: at least {_MIN_OXYGEN:.1%} O2, not {O2:.3%}"
        )


class Dissociating(Model):
    """Adds the term to another model. Z keeps the gas constant of the undissociated mixture."""

    def __init__(self, base: Model, fractions: Mapping[str, Any], late_onset: bool) -> None:
        """Each mole fraction is a number; or an array, if `base` has one for each state."""
        require_excess_oxygen(fractions)
        self._base, self._late_onset = base, late_onset
        self.molar_mass, self.gas_constant = base.molar_mass, base.gas_constant
        self.T_min, self.T_max, self.p_max = base.T_min, min(base.T_max, _T_MAX), base.p_max
        self.critical, self.T_triple, self.acentric = base.critical, base.T_triple, base.acentric
        self.traits, self.limit_text = base.traits, base.limit_text
        self._amplitudes = [product.amplitude(fractions) for product in PRODUCTS.values()]

    def _gibbs(self, p: Jet, T: Jet) -> Jet:
        return weighted_terms(self._amplitudes, p, T, self._late_onset) * self.gas_constant

    def shift_zero(self, h: float, s: float) -> None:
        self._base.shift_zero(h, s)

    def ideal_gibbs(self, p: Jet, T: Jet) -> Jet:
        return self._gibbs(p, T) + self._base.ideal_gibbs(p, T)

    def jets(self, p: Floats, T: Floats, liquid: Mask, order: int) -> StateJets:
        base = self._base.jets(p, T, liquid, order)
        x, y = Jet.variables(p, T, order)
        term = StateJets.from_gibbs(self._gibbs(x, y), x, y)
        v, h, s = (added.compose(base.p, base.T) for added in term[2:])
        return base._replace(v=base.v + v, h=base.h + h, s=base.s + s)

    def admits(self, core: Core) -> Mask:
        return self._base.admits(core)

    def estimate_vapor_pressure(self, T: Floats) -> Floats:
        return self._base.estimate_vapor_pressure(T)
