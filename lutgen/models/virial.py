"""Gas-only models of the form Z = 1 + B(T) rho + C(T) rho^2: `virial` and `bwr`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from lutgen.config.schema import Species
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.constants import Constants
from lutgen.models.core import Core
from lutgen.models.helmholtz import ResidualModel
from lutgen.models.ideal import IdealGas
from lutgen.models.jet import Jet, power_sum
from lutgen.models.vaporpressure import reduced_vapor_pressure
from lutlib.numerics.arrays import Floats, Mask

Powers = Mapping[float, float]

# Power of Tr: (simple fluid, per unit of acentric factor).
_TSONOPOULOS_B = {
    0: (0.1445, 0.0637), -1: (-0.330, 0.0), -2: (-0.1385, 0.331), -3: (-0.0121, -0.423),
    -8: (-0.000607, -0.008),
}  # fmt: skip
_ORBEY_VERA_C = {
    0: (0.01407, -0.02676), -2.8: (0.02432, 0.01770), -3: (0.0, 0.040), -6: (0.0, -0.003),
    -10.5: (-0.00313, -0.00228),
}  # fmt: skip
# The constants a1 to a6 have no source at hand; docs/models.md says how they were checked.
_BWR_B = {0: (0.1237, 0.0), -1: (-0.3468, 0.0), -3: (-0.1188, 0.0)}
_BWR_C = {0: (0.0291, 0.0), -1: (-0.0273, 0.0), -3: (0.0390, 0.0)}


@dataclass(frozen=True)
class _Series:
    B: Powers
    C: Powers

    def __call__(self, rho: Jet, T: Jet) -> Jet:
        return rho * (power_sum(self.B, T) + rho * power_sum(self.C, T) * 0.5)


class VirialModel(ResidualModel):
    """A truncated series has no liquid, so it refuses condensed and dense states."""

    def __init__(
        self, ideal: IdealGas, series: _Series, constants: Constants, max_reduced_density: float
    ) -> None:
        x = ideal.fractions
        super().__init__(ideal, series, max_reduced_density / float(x @ constants.vc))
        self._Tc, self._pc = constants.pseudocritical(x, "kay")
        self.acentric = float(x @ constants.acentric)
        self.limit_text = f"a gas below {max_reduced_density:g} of its critical density"

    def admits(self, core: Core) -> Mask:
        Tr = np.clip(np.nan_to_num(core.T / self._Tc), 0.01, 1.0)
        vapor = core.p <= self._pc * reduced_vapor_pressure(Tr, self.acentric)
        return super().admits(core) & ((Tr == 1) | vapor)


def _dimensional(fit: Mapping[Any, Any], Tc: float, unit: float, acentric: float) -> Powers:
    return {n: unit * (simple + acentric * extra) / Tc**n for n, (simple, extra) in fit.items()}


def _given(coefficients: Sequence[float] | None) -> Powers:
    return {-k: c for k, c in enumerate(coefficients or ())}


def bwr_model(ideal: IdealGas, constants: Constants) -> VirialModel:
    """The natural-gas form of Benedict-Webb-Rubin, with Kay's rule; 260-400 K, up to 15 MPa."""
    Tc, pc = constants.pseudocritical(ideal.fractions, "kay")
    volume = GAS_CONSTANT * Tc / pc
    series = _Series(_dimensional(_BWR_B, Tc, volume, 0), _dimensional(_BWR_C, Tc, volume**2, 0))
    model = VirialModel(ideal, series, constants, 1.5)
    model.T_min, model.T_max = max(model.T_min, 260.0), min(model.T_max, 400.0)
    model.p_max = 15e6
    return model


def virial_model(
    ideal: IdealGas, constants: Constants, species: Sequence[Species], kij: Floats, Bij: Any
) -> VirialModel:
    """Zagoruchenko's method: pure series plus pair terms, and no terms for three species.

    B is Tsonopoulos' (1974) and C is Orbey and Vera's (1983), unless the config gives them.
    """
    B: dict[float, float] = defaultdict(float)
    C: dict[float, float] = defaultdict(float)
    Zc = constants.pc * constants.vc / (GAS_CONSTANT * constants.Tc)
    for i, j in product(range(len(species)), repeat=2):
        pair = [i, j]
        Tc = np.sqrt(constants.Tc[pair].prod()) * (1 - kij[i, j])
        volume = np.cbrt(constants.vc[pair]).mean() ** 3 / Zc[pair].mean()  # R Tc / pc
        acentric = constants.acentric[pair].mean()
        own_B = _given(species[i].virial_B if i == j else Bij[i][j])
        own_C = _given(species[i].virial_C if i == j else None)
        for total, powers in (
            (B, own_B or _dimensional(_TSONOPOULOS_B, Tc, volume, acentric)),
            (C, own_C or _dimensional(_ORBEY_VERA_C, Tc, volume**2, acentric)),
        ):
            for n, c in powers.items():
                total[n] += ideal.fractions[pair].prod() * c
    return VirialModel(ideal, _Series(dict(B), dict(C)), constants, 0.75)
