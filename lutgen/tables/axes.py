"""The nodes of one axis: as the config gives them, or placed to even out the error."""

from dataclasses import dataclass, replace

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Axis
from lutlib.numerics.arrays import Floats

_GRADING = 0.2  # An interval may be this much wider than its neighbour.
_FEWEST_NODES = 5


@dataclass(frozen=True)
class MeshAxis:
    """`spacing` is None where refinement may place each node freely."""

    nodes: Floats
    logarithmic: bool
    spacing: str | None
    fixed: bool

    @classmethod
    def start(cls, name: str, given: Axis, limits: tuple[float, float]) -> "MeshAxis":
        """`given` is this axis, or the one that bounds it; `limits` are in this axis' units."""
        logarithmic = (
            given.spacing == "log" if given.spacing else name in ("p", "rho") and not given.size
        )
        if given.values:
            return cls(np.array(given.values), False, None, True)
        decades = np.log10(limits[1] / limits[0]) if logarithmic else 0
        nodes = (np.geomspace if logarithmic else np.linspace)(
            *limits, given.size or (9 + int(4 * decades) if name in ("p", "rho") else 25)
        )
        if not (np.diff(nodes) > 1e-10 * np.abs(nodes[1:])).all():
            raise ConfigError(f"mesh.{name} is too narrow for its nodes to differ")
        return cls(nodes, logarithmic, given.spacing, given.size is not None)

    def refined(self, factors: Floats) -> "MeshAxis":
        """Return an axis with about `factors` intervals in the place of each present one."""
        if self.fixed:
            return self
        u = np.log(self.nodes) if self.logarithmic else self.nodes
        if self.spacing:
            placed = np.linspace(
                u[0], u[-1], max(_FEWEST_NODES, int(np.ceil(factors.max() * factors.size)) + 1)
            )
        else:
            fine = np.append(np.linspace(u[:-1], u[1:], 8, endpoint=False, axis=1), u[-1])
            middle = 0.5 * (fine[:-1] + fine[1:])
            width = np.repeat(np.diff(u) / factors, 8)
            slope = _GRADING * (middle - middle[0])
            width = np.minimum.accumulate(width - slope) + slope
            width = np.minimum.accumulate((width + slope)[::-1])[::-1] - slope
            count = np.append(0, np.cumsum(np.diff(fine) / width))
            placed = np.interp(
                np.linspace(0, count[-1], max(_FEWEST_NODES, int(np.ceil(count[-1] - 1e-6)) + 1)),
                count,
                fine,
            )
        nodes = np.exp(placed) if self.logarithmic else placed
        nodes[[0, -1]] = self.nodes[[0, -1]]
        return replace(self, nodes=nodes)
