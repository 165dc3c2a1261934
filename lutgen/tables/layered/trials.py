"""What each pass of a layered table's refinement asks the engine for, and how it is judged."""

from dataclasses import dataclass

import numpy as np

from lutgen._errors import ConfigError
from lutgen.internal_variable_engine import InternalVariableEngine
from lutgen.parallel.workers import Workers
from lutgen.tables.layered.assembly import Assembly
from lutgen.tables.layered.samples import Samples, take_samples
from lutgen.tables.mesh import Mesh
from lutgen.tables.refinement.shortfall import Shortfall
from lutlib import Table
from lutlib.accuracy.comparison import BOUNDED
from lutlib.accuracy.varying import ORDINARY_ROWS, ask_varying, compare_varying
from lutlib.numerics.arrays import Floats

_MOST_SAMPLES = 20_000_000  # Nodes times compositions. They then take about 6 GB.


@dataclass(frozen=True)
class LayeredTrials:
    """`degree` is that of the cells' polynomials."""

    assembly: Assembly
    degree: int
    workers: Workers

    @property
    def engine(self) -> InternalVariableEngine:
        return self.assembly.engine

    def samples(self, mesh: Mesh, shares: Floats) -> Samples:
        if mesh.x.size * mesh.y.size * shares.shape[1] > _MOST_SAMPLES:
            raise ConfigError(
                f"{mesh.size_text} nodes at {shares.shape[1]} compositions would pass the limit of "
                f"{_MOST_SAMPLES:,} states; give the mesh fewer points"
            )
        self.workers.stage = f"{mesh.size_text} mesh"
        return take_samples(mesh, shares, self.assembly.boundary, self.workers)

    def ask(self, states: Floats) -> Floats:
        return self.workers.map("errors", ask_varying, states)

    def ask_for_steering(self, states: Floats) -> Floats:
        """As `ask`, but with NaN for the slopes, which steer nothing and cost the most."""
        return self.workers.map("steering", _steering_answers, states)

    def shortfall(self, table: Table, rows: Floats, transport_limit: float = np.inf) -> Shortfall:
        comparison = compare_varying(table, rows, BOUNDED)
        return Shortfall(table, rows[:ORDINARY_ROWS], comparison, self.degree, transport_limit)


def _steering_answers(engine: InternalVariableEngine, states: Floats) -> Floats:
    return ask_varying(engine, states, only=BOUNDED)
