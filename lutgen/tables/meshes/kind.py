"""What the builder asks of a mesh kind: its bounds, its potential, and how a node is reached."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from lutgen.config import schema
from lutgen.internal_engine import Core, InternalEngine
from lutgen.tables.mesh import Mesh
from lutgen.tables.region.bounds import Bounds
from lutgen.tables.region.box import Box, checked_box
from lutlib.numerics.arrays import Floats, Integers, Mask


class Potential(NamedTuple):
    """A potential F at many nodes, and its derivatives in the mesh's x and y."""

    F: Floats
    F_y: Floats
    F_yy: Floats
    F_x: Floats
    F_xy: Floats
    F_xx: Floats


class NodePlaces(NamedTuple):
    """Some nodes of one sheet.

    Attributes:
        row_x: the x of the rows that they lie on.
        row, y: for each node, its index in `row_x`, and its y.
        liquid: for each node, whether the sheet continues the liquid there.
    """

    row_x: Floats
    row: Integers
    y: Floats
    liquid: Mask

    @property
    def x(self) -> Floats:
        return self.row_x[self.row]


class MeshKind(ABC):
    """A choice of axes and of the potential in them, set up for one fluid and one range.

    Attributes:
        region: the states that the table is to hold.
    """

    name: ClassVar[str]  # The value of `inputs` in a config.
    default_max_nodes: ClassVar[int] = 250_000  # Where refinement gives up, by default.
    holds_critical_point: ClassVar[bool] = False

    @np.errstate(all="ignore")
    def __init__(self, engine: InternalEngine, settings: schema.Mesh, tolerance: float) -> None:
        """Raises a `ConfigError` if the range holds states that this kind of table cannot."""
        self.engine = engine
        self.region = self._bounds(checked_box(engine, settings), tolerance).find_region()

    # Its bounds.

    @abstractmethod
    def _bounds(self, box: Box, tolerance: float) -> Bounds:
        """Choose how the variables that the config gives bound this mesh."""

    # How a node is reached.

    @abstractmethod
    def node_requests(self, places: NodePlaces) -> tuple[Floats | Mask, ...]:
        """Return a record of arrays, each with one entry for a node: all that `reach` needs."""

    @staticmethod
    @abstractmethod
    def reach(engine: InternalEngine, requests: Floats) -> Core:
        """Solve the nodes of such a record, which has come to a worker as the rows of one array.

        Nodes lie a little past the region too, so their states may be metastable.
        """

    @staticmethod
    def may_pass_spinodal(engine: InternalEngine, core: Core) -> Mask:
        """Say which states can serve as nodes even if their cp is negative."""
        return np.zeros(len(core), dtype=bool)

    # Its potential.

    @staticmethod
    @abstractmethod
    def potential(core: Core) -> Potential: ...

    @staticmethod
    @abstractmethod
    def logarithm_weight(y: Floats) -> tuple[Floats | float, float]:
        """Return w and dw/dy, such that an ideal gas's potential is w R ln x plus a term in y."""

    def without_rounding(self, x: Floats, nodes: Potential) -> Potential:
        """Remove noise that the fit would magnify, from arrays [y, x]."""
        return nodes

    # The critical point.

    @property
    def unsound_from(self) -> float:
        """From this x on, the table bridges and flags what the model lacks beside the band."""
        return np.inf

    def near_critical_point(self, mesh: Mesh) -> Mask:
        """Say around which nodes the table may miss its tolerances, provided that it says so."""
        return np.zeros((len(mesh.x), len(mesh.y)), dtype=bool)

    def singularity(self, tolerances: schema.Interpolation) -> str | None:
        """Say why no mesh of this kind can meet the tolerances in the region, if none can."""
        return None

    def first_column_factors(self, y: Floats) -> Floats | None:
        """Say into how many parts each interval of y is to be divided before the first pass."""
        return None


class EntropySlopes(NamedTuple):
    """What fixes the derivatives of an entropy s(x, y), with ds = (dy - q dx) / T."""

    q: Floats
    q_x: Floats
    T_x: Floats
    T_y: Floats

    def potential(self, core: Core) -> Potential:
        q, q_x, T_x, T_y = self
        T = core.T
        return Potential(
            F=core.s,
            F_y=1 / T,
            F_yy=-T_y / T**2,
            F_x=-q / T,
            F_xy=-T_x / T**2,
            F_xx=(q * T_x / T - q_x) / T,
        )
