"""A mesh under refinement: measure it, move on to the next one, or say why that cannot be."""

from typing import NamedTuple

import numpy as np

from lutgen._errors import ToleranceError
from lutgen.config import schema
from lutgen.tables.fitting.table import Fit
from lutgen.tables.mesh import Mesh
from lutgen.tables.refinement.axes import MeshAxis
from lutgen.tables.refinement.line_errors import LineErrors
from lutgen.tables.refinement.schedule import Schedule
from lutgen.tables.refinement.shortfall import Miss
from lutgen.tables.refinement.trial import Trials
from lutlib.fileformat.tabledata import size_fault
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import MESH_AXES

# In one pass an interval is divided by no more and no less than this. The error on a coarse mesh
# is only a rough guide to that on a finer one.
LARGEST_FACTOR, SMALLEST_FACTOR = 2.5, 0.5
_NARROWEST_INTERVAL = 1e-6  # Of its axis. An error that asks for less is a jump, or noise.


class Pass(NamedTuple):
    """One measured mesh.

    Attributes:
        factors: for each axis, into how many parts each of its intervals is to be divided.
        worst: the largest miss that was seen.
    """

    fit: Fit
    factors: list[Floats]
    worst: Miss


class Refiner:
    """The state that the stages of a refinement hand on.

    Attributes:
        free_axes: those that the config leaves to refinement; 0 is x, and 1 is y.
        watched: x and y, as two rows, of the states that failed a survey.
    """

    def __init__(self, trials: Trials, settings: schema.Mesh) -> None:
        self.trials = trials
        self.max_nodes = settings.max_nodes or trials.kind.default_max_nodes
        self._axes = _first_axes(trials, settings)
        self.free_axes = [k for k, axis in enumerate(self._axes) if not axis.fixed]
        # With a given axis, a miss in transport may be that axis' fault, so it is reported.
        rough = len(self.free_axes) == 2 and trials.kind.engine.traits.has_rough_transport
        self.schedule = Schedule(rough_transport=rough)
        self.watched = np.empty((2, 0))

    @property
    def mesh(self) -> Mesh:
        return _mesh_of(self._axes)

    def measure(self) -> Pass:
        """Evaluate the nodes of the present mesh, and the error that is due to each free axis."""
        fit = self.trials.fit(self.mesh)
        lines = LineErrors(self.trials, fit, self.watched, self.schedule.transport_limit)
        factors, worst = [np.ones(count) for count in self.mesh.cell_shape], Miss()
        for k in self.free_axes:
            need = lines.need_of(k, self._axes[k].logarithmic)
            factors[k], worst = need.factors, max(worst, need.worst)
        return Pass(fit, factors, worst)

    def can_advance(self, measured: Pass) -> bool:
        return not self._obstacle(self._following_axes(measured))

    def _obstacle(self, axes: list[MeshAxis]) -> str | None:
        """Say why these axes cannot be the next mesh, if they cannot."""
        x, y = following = _mesh_of(axes)
        if x.size * y.size > self.max_nodes:
            limit = f"mesh.max_nodes = {self.max_nodes:,}"
            return f"the next mesh, {following.size_text}, would pass {limit}"
        narrowest = min(np.diff(axis).min() / np.ptp(axis) for axis in (np.log(x), y))
        if narrowest < _NARROWEST_INTERVAL:
            return "the error does not fall as cells shrink"
        return size_fault(x.size, y.size, self.trials.method)

    def advance(self, measured: Pass) -> None:
        """Go on to the mesh that a pass asks for, or raise a `ToleranceError`.

        If that mesh is too large, rough transport is given up first: the present mesh is then
        measured again, to see what it needs without.
        """
        following = self._following_axes(measured)
        if not (obstacle := self._obstacle(following)):
            self._axes = following
        elif self.schedule.can_ignore_transport:
            self.schedule.ignores_transport = True
        else:
            raise self._giving_up(measured.worst, obstacle)
        self.schedule.passes_done += 1
        if exhaustion := self.schedule.exhaustion:
            raise self._giving_up(measured.worst, exhaustion)

    def _following_axes(self, measured: Pass) -> list[MeshAxis]:
        may_merge = self.schedule.may_merge_intervals and not self.watched.size
        smallest = SMALLEST_FACTOR if may_merge else 1.0
        return [
            axis.refined(np.clip(factors, smallest, LARGEST_FACTOR))
            for axis, factors in zip(self._axes, measured.factors, strict=True)
        ]

    def _giving_up(self, worst: Miss, why: str) -> ToleranceError:
        kind, mesh = self.trials.kind, self.mesh
        advice = [kind.region.jump_warning] if kind.region.jump_warning else []
        if kind.engine.critical and not kind.holds_critical_point:
            advice.append('near the critical point, use inputs = "ph"')
        general = "narrow the range, loosen the tolerances"
        if self.trials.method == "bicubic":
            general += ', or use method = "biquintic"'
        advice.append(f"otherwise {general}" if advice else general)
        return ToleranceError(
            f"refinement stopped at {mesh.size_text} = {mesh.x.size * mesh.y.size:,} nodes with "
            f"{worst.text}, because {why}; no table was written: {'; '.join(advice)}"
        )


def _mesh_of(axes: list[MeshAxis]) -> Mesh:
    return Mesh(*(axis.nodes for axis in axes))


def _first_axes(trials: Trials, settings: schema.Mesh) -> list[MeshAxis]:
    kind = trials.kind
    (x_name, y_name), (given_x, given_y) = MESH_AXES[kind.name], settings.axes.values()
    x = MeshAxis.start(x_name, given_x, kind.region.x_limits)
    y = MeshAxis.start(y_name, given_y, kind.region.y_limits)
    if not y.spacing and (factors := kind.first_column_factors(y.nodes)) is not None:
        y = y.refined(factors)
    return [x, y]
