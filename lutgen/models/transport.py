"""A fluid's viscosity and conductivity: from its own correlations, or else estimated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lutgen.models.chung import Chung
from lutgen.models.core import Core
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import TRANSPORT

# Some correlations have a pole in the cold, compressed liquid. A million Pa s is no fluid's
# viscosity, but conductivity does grow without bound at the critical point.
_LARGEST = {"viscosity": 1e6, "conductivity": np.inf}


@dataclass(frozen=True)
class Transport:
    """`estimate` serves where the model has no correlation of its own, or where that fails."""

    model: Model
    estimate: Chung | None

    def __call__(self, names: Sequence[str], core: Core) -> dict[str, tuple[Floats, Mask]]:
        """For each name, return the values in one phase, and where they are doubtful.

        A value is doubtful where the usual method fails. It is then a rougher estimate, or NaN.
        """
        own = [name for name in names if name in self.model.traits.own_transport]
        found = self.model.transports(own, core) if own else {}
        return {name: self._completed(name, found.get(name), core) for name in names}

    def _completed(self, name: str, values: Floats | None, core: Core) -> tuple[Floats, Mask]:
        """`values` are those of the model's own correlation, if it has one."""
        if values is not None:
            doubtful = ~_is_sound(name, values)
            if self.estimate and doubtful.any():
                values[doubtful] = self.estimate(name, core[doubtful])
        else:
            assert self.estimate is not None
            values, doubtful = self.estimate(name, core), self.estimate.is_rough(name, core)
        sound = _is_sound(name, values)
        return np.where(sound, values, np.nan), doubtful | ~sound

    def warning(self, core: Core) -> str | None:
        """Say so if, at some of these states, a property is an estimate known to be poor."""
        own = self.model.traits.own_transport
        estimated = [name for name in TRANSPORT if name not in own]
        weakness = self.estimate.weakness(core) if self.estimate and estimated else None
        return weakness and f"{' and '.join(estimated)}: only estimated, by Chung; {weakness}"


def _is_sound(name: str, values: Floats) -> Mask:
    return (values > 0) & (values < _LARGEST[name])
