"""The nodes of one axis: as the config gives them, or placed to even out the error."""

from dataclasses import dataclass, replace

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Axis
from lutgen.tables.splines import SLOPE_NODES
from lutlib.numerics.arrays import Floats

_GRADING = 0.2  # An interval may be this much wider than its neighbour.
_GEOMETRIC_VARIABLES = ("p", "rho")  # A gas varies with their logarithm.
# The first mesh is just fine enough for its errors to show where nodes are needed.
_FIRST_NODES, _FIRST_GEOMETRIC_NODES, _FIRST_NODES_PER_DECADE = 25, 9, 4
_LEAST_GAP = 1e-10  # Of a node's value. Across a narrower cell, only rounding would change.
_STEPS_IN_AN_INTERVAL = 8  # The wanted width of the intervals is graded in steps this fine.
_COUNT_ROUNDING = 1e-6  # Keeps a sum that should be whole from adding a node.


@dataclass(frozen=True)
class MeshAxis:
    """One axis of a mesh under refinement.

    Attributes:
        logarithmic: whether distances along it are measured in the logarithm.
        spacing: "linear" or "log" if the nodes must stay even; None if each may move freely.
        fixed: whether the config gives the nodes, so that refinement leaves them alone.
    """

    nodes: Floats
    logarithmic: bool
    spacing: str | None
    fixed: bool

    @classmethod
    def start(cls, name: str, given: Axis, limits: tuple[float, float]) -> "MeshAxis":
        """`given` is this axis, or the one that bounds it; `limits` are in this axis' units."""
        if given.values:
            return cls(np.array(given.values), logarithmic=False, spacing=None, fixed=True)
        geometric = name in _GEOMETRIC_VARIABLES
        logarithmic = given.spacing == "log" if given.spacing else geometric and not given.size
        count = _FIRST_NODES
        if geometric:
            decades = np.log10(limits[1] / limits[0]) if logarithmic else 0
            count = _FIRST_GEOMETRIC_NODES + int(_FIRST_NODES_PER_DECADE * decades)
        nodes = (np.geomspace if logarithmic else np.linspace)(*limits, given.size or count)
        if not (np.diff(nodes) > _LEAST_GAP * np.abs(nodes[1:])).all():
            raise ConfigError(f"mesh.{name} is too narrow for its nodes to differ")
        return cls(nodes, logarithmic, given.spacing, fixed=given.size is not None)

    def refined(self, factors: Floats) -> "MeshAxis":
        """Return an axis with about `factors` intervals in the place of each present one."""
        if self.fixed:
            return self
        u = np.log(self.nodes) if self.logarithmic else self.nodes
        placed = _even_nodes(u, factors) if self.spacing else _graded_nodes(u, factors)
        nodes = np.exp(placed) if self.logarithmic else placed
        nodes[[0, -1]] = self.nodes[[0, -1]]
        return replace(self, nodes=nodes)


def _even_nodes(u: Floats, factors: Floats) -> Floats:
    """The neediest interval sets the spacing of all."""
    intervals = int(np.ceil(factors.max() * factors.size))
    return np.linspace(u[0], u[-1], max(SLOPE_NODES, intervals + 1))


def _graded_nodes(u: Floats, factors: Floats) -> Floats:
    """Give each place the width that it needs, but let the width change only gradually."""
    steps = np.linspace(u[:-1], u[1:], _STEPS_IN_AN_INTERVAL, endpoint=False, axis=1)
    fine = np.append(steps, u[-1])
    middle = 0.5 * (fine[:-1] + fine[1:])
    width = np.repeat(np.diff(u) / factors, _STEPS_IN_AN_INTERVAL)
    slope = _GRADING * (middle - middle[0])
    width = np.minimum.accumulate(width - slope) + slope  # Bounds its growth to the right,
    width = np.minimum.accumulate((width + slope)[::-1])[::-1] - slope  # and to the left.
    intervals_so_far = np.append(0, np.cumsum(np.diff(fine) / width))
    total = intervals_so_far[-1]
    count = max(SLOPE_NODES, int(np.ceil(total - _COUNT_ROUNDING)) + 1)
    return np.asarray(np.interp(np.linspace(0, total, count), intervals_so_far, fine))
