"""The first stage of refinement: choose the mesh, for a few compositions that each have one layer.

Their errors are those of the mesh alone, whatever the layers will be.
"""

import numpy as np

from lutgen._errors import ToleranceError
from lutgen.config import schema
from lutgen.tables.fitting.potential import Degrees
from lutgen.tables.layered.assembly import Orders
from lutgen.tables.layered.trials import LayeredTrials
from lutgen.tables.mesh import Mesh
from lutgen.tables.refinement.axes import MeshAxis
from lutgen.tables.refinement.line_errors import ALONG_LINE, EXACT_DEGREE, LINES, UNSAMPLED_FACTOR
from lutgen.tables.refinement.refiner import LARGEST_FACTOR, SMALLEST_FACTOR
from lutgen.tables.refinement.schedule import Schedule
from lutgen.tables.refinement.shortfall import Miss
from lutlib.accuracy import sampling
from lutlib.accuracy.varying import held_states, lattice, named_rows
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats

_DEFAULT_MAX_NODES = 20_000  # Each has dozens of layers, and is evaluated at more compositions.
# A look-up waits for memory, so the mesh is this much coarser than one of a single composition.
_THRIFT = 0.9
_LATTICES = {1: (5,), 2: (3, 3)}  # Of the compositions, by the number of variables.


class MeshStage:
    """Holds the present mesh, from the first pass to any repair."""

    def __init__(self, trials: LayeredTrials, settings: schema.Mesh) -> None:
        self._trials, self._max_nodes = trials, settings.max_nodes or _DEFAULT_MAX_NODES
        self._axes = [
            MeshAxis.start(name, axis, axis.limits) for name, axis in settings.axes.items()
        ]
        self._free = [k for k, axis in enumerate(self._axes) if not axis.fixed]
        self._compositions = lattice(_LATTICES[len(trials.engine.variables)])

    @property
    def mesh(self) -> Mesh:
        return Mesh(*(axis.nodes for axis in self._axes))

    @property
    def is_free(self) -> bool:
        """Whether the config leaves both axes to refinement, so that the tolerances must hold."""
        return len(self._free) == len(self._axes)

    def even_out(self) -> None:
        """Move the nodes until the error along each free axis is well within the tolerances."""
        schedule = Schedule(rough_transport=True)
        while self._free:
            factors, worst = self._measure(schedule.transport_limit)
            if schedule.is_ready_for_survey(worst.excess):
                return
            smallest = SMALLEST_FACTOR if schedule.may_merge_intervals else 1.0
            obstacle = schedule.exhaustion or self.divide(factors, smallest)
            if obstacle and self.is_free:
                raise self.giving_up(worst, obstacle)
            if obstacle:
                return
            schedule.passes_done += 1

    def divide(self, factors: list[Floats], smallest: float = 1.0) -> str | None:
        """Put so many intervals in the place of each; or say why that cannot be."""
        pairs = zip(self._axes, factors, strict=True)
        axes = [axis.refined(np.clip(each, smallest, LARGEST_FACTOR)) for axis, each in pairs]
        following = Mesh(*(axis.nodes for axis in axes))
        if following.x.size * following.y.size > self._max_nodes:
            limit = f"mesh.max_nodes = {self._max_nodes:,}"
            return f"the next mesh, {following.size_text}, would pass {limit}"
        self._axes = axes
        return None

    def giving_up(self, worst: Miss, why: str) -> ToleranceError:
        return ToleranceError(
            f"refinement stopped at {self.mesh.size_text} nodes with {worst.text}, because {why}; "
            "no table was written: a table with variables must keep clear of critical points, so "
            "narrow the ranges, or loosen the tolerances"
        )

    def _measure(self, transport_limit: float) -> tuple[list[Floats], Miss]:
        """Return the factors that each axis needs, and the largest miss."""
        trials, mesh, worst = self._trials, self.mesh, Miss()
        factors = [np.full(count, np.nan) for count in mesh.cell_shape]
        one_layer = Orders.all_at(0, len(self._compositions))
        for shares in self._compositions.T[:, :, None]:
            samples = trials.samples(mesh, shares)
            for k in self._free:
                degrees = Degrees(
                    *np.where(np.arange(2) == k, trials.degree, EXACT_DEGREE).tolist()
                )
                table = trials.assembly.table(mesh, samples, one_layer, degrees)
                p, T = _places_on_lines(mesh, k)
                rows = trials.ask_for_steering(
                    held_states(table, p, T, np.tile(shares, p.size), to_edge=False)
                )
                shortfall = trials.shortfall(table, rows, transport_limit)
                values = named_rows(table, rows)
                intervals = sampling.cell_indices(data_of(table), values["p"], values["T"])[k]
                np.fmax.at(factors[k], intervals, _THRIFT * shortfall.factor)
                worst = max(worst, shortfall.worst())
        return [np.nan_to_num(each, nan=UNSAMPLED_FACTOR) for each in factors], worst


def _places_on_lines(mesh: Mesh, k: int) -> list[Floats]:
    """Return p and T where the error peaks along axis k, on some lines of nodes."""
    along, across = mesh[k], mesh[1 - k]
    places = (along[:-1, None] + np.diff(along)[:, None] * ALONG_LINE).ravel()
    lines = across[np.unique(np.linspace(0, across.size - 1, LINES).astype(int))]
    both = [each.ravel() for each in np.meshgrid(places, lines)]
    return both[::-1] if k else both
