"""Evaluate the engine at the nodes of each sheet, a little past the region that the sheet holds."""

from typing import NamedTuple

import numpy as np

from lutgen.internal_engine import CORE_ROWS, Core, InternalEngine
from lutgen.parallel.workers import Workers
from lutgen.tables.coverage import supporting_nodes
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes import MESH_KINDS
from lutgen.tables.meshes.kind import MeshKind, NodePlaces
from lutgen.tables.sheets import Sheet, plan_sheets
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.properties import SURFACES, TRANSPORT
from lutlib.quantities.status import Status

_PACKED_ROWS = CORE_ROWS + len(SURFACES) + 2  # The last two: enhancement, and transport doubt.
_NODES_AT_ONCE = 2**20  # Bounds the memory of the requests, beside that of the results.


class NodeValues:
    """What is known at many nodes; NaN where nothing is.

    Attributes:
        packed: all of it as one array, which is how workers return it. The rest are views of it.
        surfaces: by name, the properties that do not follow from the potential.
        enhancement: the critical part of the conductivity.
        transport_doubt: 1 where viscosity or conductivity is only a rough estimate, and else 0.
    """

    def __init__(self, packed: Floats) -> None:
        self.packed = packed
        self._core_rows, self._other_rows = packed[:CORE_ROWS], packed[CORE_ROWS:]
        *surfaces, self.enhancement, self.transport_doubt = self._other_rows
        self.surfaces: dict[str, Floats] = dict(zip(SURFACES, surfaces, strict=True))

    @classmethod
    def unknown(cls, *shape: int) -> "NodeValues":
        return cls(np.full((_PACKED_ROWS, *shape), np.nan))

    def core(self, rows: slice | Integers) -> Core:
        """Return the states of some rows of nodes, one row after the other."""
        return Core(self._core_rows[:, rows].reshape(CORE_ROWS, -1))

    def set_core(self, chosen: Mask, core: Core) -> None:
        self._core_rows[:, chosen] = core.rows

    def forget_all_but_core(self, row: Integers, column: Integers) -> None:
        self._other_rows[:, row, column] = np.nan


class SheetNodes(NamedTuple):
    """A sheet, and its values as [row, column]."""

    sheet: Sheet
    values: NodeValues


class MeshNodes(NamedTuple):
    """All that a table is fitted to. The main sheet comes first."""

    mesh: Mesh
    sheets: list[SheetNodes]


@np.errstate(all="ignore")
def evaluate_nodes(kind: MeshKind, mesh: Mesh, workers: Workers) -> MeshNodes:
    sheets = plan_sheets(kind, mesh)
    return MeshNodes(mesh, [SheetNodes(each, _evaluate(kind, each, workers)) for each in sheets])


def _evaluate(kind: MeshKind, sheet: Sheet, workers: Workers) -> NodeValues:
    (x, knots), y = sheet.node_rows, sheet.mesh.y
    needed = supporting_nodes(sheet.coverage.used, len(x), knots)
    values, step = NodeValues.unknown(len(x), len(y)), max(1, _NODES_AT_ONCE // len(y))
    for start in range(0, len(x), step):
        i, j = np.nonzero(needed[start : start + step])
        places = NodePlaces(x[start : start + step], i, y[j], sheet.is_liquid(start + i, y[j]))
        requests = np.array(kind.node_requests(places), dtype=np.float64)
        values.packed[:, start + i, j] = workers.map("nodes", solve_nodes, requests, kind.name)
    # Where the sheet holds no state, the fit is to continue sound transport, not the doubtful.
    i, j = np.nonzero(values.transport_doubt == 1)
    outside = ~sheet.is_in_region(i, y[j])
    values.forget_all_but_core(i[outside], j[outside])
    return values


@np.errstate(all="ignore")
def solve_nodes(engine: InternalEngine, kind_name: str, requests: Floats) -> Floats:
    """A worker's job: turn a mesh kind's `node_requests` into packed `NodeValues`."""
    kind = MESH_KINDS[kind_name]
    core = kind.reach(engine, requests)
    has_positive_cp = core.T_h > 0
    usable = (
        (core.v > 0)
        & (core.v_p_isentropic < 0)
        & (core.get("cv") > 0)
        & (has_positive_cp | kind.may_pass_spinodal(engine, core))
        & engine.is_smooth(core)
    )
    values = NodeValues.unknown(len(core))
    values.set_core(usable, core[usable])
    stable = usable & has_positive_cp
    held, transport = core[stable], tuple(name for name in TRANSPORT if name in engine.outputs)
    surfaces = engine.properties(held, transport)
    values.transport_doubt[stable] = held.status == Status.REDUCED_ACCURACY
    values.enhancement[stable] = engine.conductivity_enhancement(held) if transport else 0
    surfaces |= engine.properties(held, ("fundamental_derivative",))
    for name, surface in surfaces.items():
        values.surfaces[name][stable] = surface
    return values.packed
