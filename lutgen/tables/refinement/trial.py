"""Trial tables: what each pass of a refinement fits, and asks the engine for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lutgen.internal_engine import InternalEngine
from lutgen.parallel.workers import Workers
from lutgen.tables.fitting.potential import Degrees
from lutgen.tables.fitting.table import Fit
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes.kind import MeshKind
from lutgen.tables.nodes import evaluate_nodes
from lutlib.accuracy.comparison import BOUNDED, ask_reference
from lutlib.accuracy.survey import Survey
from lutlib.fileformat.tabledata import DEGREES
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import PROPERTIES

_STEERING = (*BOUNDED, "phase")
_DOUBT_ROW = len(PROPERTIES)
_STEERING_ROWS = [*(list(PROPERTIES).index(name) for name in _STEERING), _DOUBT_ROW]


@dataclass(frozen=True)
class Trials:
    """What stays the same from mesh to mesh.

    Attributes:
        method: "bicubic" or "biquintic".
        recorded: the config as the table records it.
        interior: the fields of `TableData` for the inside of an envelope, which has no mesh.
    """

    kind: MeshKind
    method: str
    recorded: dict[str, Any]
    interior: dict[str, Any]
    workers: Workers

    @property
    def degree(self) -> int:
        return DEGREES[self.method]

    def fit(self, mesh: Mesh) -> Fit:
        self.workers.stage = f"{mesh.size_text} mesh"
        nodes = evaluate_nodes(self.kind, mesh, self.workers)
        return Fit(self.kind, nodes, self.recorded, self.interior)

    def ask_engine(self, states: Floats) -> Floats:
        return self.workers.map("errors", ask_reference, states)

    def ask_for_steering(self, states: Floats) -> Floats:
        """As `ask_engine`, but with NaN for the properties that steer no mesh."""
        rows = np.full((_DOUBT_ROW + 1, states.shape[1]), np.nan)
        rows[_STEERING_ROWS] = self.workers.map("line errors", _steering_answers, states)
        return rows

    def survey(self, fit: Fit) -> Survey:
        """Make the table that would be written, and start to measure it."""
        table = fit.table(Degrees(self.degree, self.degree))
        return Survey(table, self.ask_engine, threads=self.workers.local_cores)


def _steering_answers(engine: InternalEngine, states: Floats) -> Floats:
    """A worker's job. Only the rows that hold something are sent back, and stored."""
    return ask_reference(engine, states, _STEERING)[_STEERING_ROWS]
