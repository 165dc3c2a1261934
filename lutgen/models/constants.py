"""The critical constants of a fluid's species, as arrays."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from lutgen.config.schema import Species
from lutgen.fluids.species import GAS_CONSTANT, required
from lutlib.numerics.arrays import Floats


class Constants(NamedTuple):
    """Tc in K, pc in Pa, vc in m3/mol and the acentric factor, one entry for each species."""

    Tc: Floats
    pc: Floats
    vc: Floats
    acentric: Floats

    @classmethod
    def of(cls, species: Mapping[str, Species], eos: str) -> Self:
        """Collect them. A missing vc follows from Zc = 0.2905 - 0.085 acentric (Lee and Kesler)."""

        def column(key: str) -> Floats:
            return np.array([required(*item, key, f'eos = "{eos}"') for item in species.items()])

        Tc, pc = column("Tc"), column("pc")
        if eos in ("ideal", "vdw", "rk", "bwr", "custom"):
            acentric = np.array([each.acentric or 0.0 for each in species.values()])
        else:
            acentric = column("acentric")
        estimates = (0.2905 - 0.085 * acentric) * GAS_CONSTANT * Tc / pc
        vc = [each.vc or v for each, v in zip(species.values(), estimates, strict=True)]
        return cls(Tc, pc, np.array(vc), acentric)

    def pseudocritical(self, fractions: Floats, rule: str) -> tuple[float, float]:
        """Return a mixture's Tc and pc, by Kay's rule or from its mean Zc and vc ("volume")."""
        Tc = float(fractions @ self.Tc)
        if rule == "kay":
            return Tc, float(fractions @ self.pc)
        return Tc, float(fractions @ (self.pc * self.vc / self.Tc) * Tc / (fractions @ self.vc))


def pair_values(pairs: Mapping[str, Mapping[str, Any]], names: list[str], default: Any) -> Any:
    """Spread a config's table of pair values to a symmetric nested list."""
    return [
        [pairs.get(a, {}).get(b, pairs.get(b, {}).get(a, default)) for b in names] for a in names
    ]
