"""The properties at the nodes, which the file holds for readers that do not interpolate."""

import numpy as np

from lutgen.internal_engine import InternalEngine
from lutgen.tables.nodes import MeshNodes
from lutlib import Phase, Status, Table
from lutlib.accuracy.sampling import at_axes
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import SURFACES

FROM_THE_POTENTIAL = (
    "p", "T", "rho", "Z", "e", "h", "s", "cp", "cv", "c",
    "gamma", "gamma_pv", "gamma_Tv", "gamma_pT",
)  # fmt: skip
_NODES_AT_ONCE = 2**18  # Bounds the memory of the temporaries.
# A sheet has the table's own phase at a node if their densities agree within this share: far more
# than any table's error, and far less than the step between two phases.
_SAME_PHASE = 0.05


@np.errstate(all="ignore")
def node_properties(engine: InternalEngine, table: Table, nodes: MeshNodes) -> dict[str, Floats]:
    """Return arrays [x, y]: the engine's values in one phase, and the lever rule's in the dome."""
    data, (x, y) = data_of(table), nodes.mesh
    direct = tuple(name for name in FROM_THE_POTENTIAL if name not in data.axes)
    names = [*direct, *(name for name in SURFACES if name in table.outputs)]
    if data.band.size:
        names.append("quality")
    telling = "T" if "rho" in data.axes else "rho"  # An input cannot tell two states apart.
    result = {name: np.empty((len(x), len(y))) for name in names}
    step = max(1, _NODES_AT_ONCE // len(y))
    for start in range(0, len(x), step):
        stop = min(start + step, len(x))
        state = at_axes(table, x[start:stop, None], y, (*names, "phase"), out_of_range="nan")
        one_phase = (state.status < Status.OUT_OF_RANGE) & (state.phase != Phase.TWO_PHASE)
        found = vars(state)
        for sheet, values in nodes.sheets:
            rows = slice(start, min(stop, len(sheet.node_rows.x)))
            if (count := rows.stop - start) <= 0:
                continue
            flat = engine.properties(values.core(rows), direct)
            exact = {name: column.reshape(count, -1) for name, column in flat.items()}
            exact |= {name: surface[rows] for name, surface in values.surfaces.items()}
            mismatch = np.abs(exact[telling] / found[telling][:count] - 1)
            own = one_phase[:count] & (mismatch < _SAME_PHASE)
            for name in exact.keys() & names:
                np.copyto(found[name][:count], exact[name], where=own)
        for name in names:
            result[name][start:stop] = found[name]
    return result
