"""Refine a mesh until its table meets the tolerances.

Each pass finds the error that is due to each axis alone, on a sample of mesh lines, and moves the
nodes to even it out. Once both are small, the whole table is surveyed; cells that still fail join
the sample.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lutgen._errors import ToleranceError
from lutgen.config.schema import Config
from lutgen.tables.axes import MeshAxis
from lutgen.tables.domain import Domain
from lutgen.tables.feasibility import check_feasible
from lutgen.tables.fit import fit_table
from lutgen.tables.flags import settle_flags
from lutgen.tables.nodes import NodeEvaluator, Sheet
from lutgen.tables.shortfall import AIM, Miss, Shortfall, place_text
from lutgen.tables.workers import Workers
from lutlib.accuracy import sampling
from lutlib.accuracy.comparison import Comparison, ask_reference, by_name, compare_bounded
from lutlib.accuracy.survey import Survey, unstable_cells
from lutlib.fileformat.tabledata import DEGREES, CellFlag, size_fault
from lutlib.lookup.table import Table, data_of
from lutlib.numerics.arrays import Floats, Integers

# Shares of the tolerance: the survey starts once both axes are below the first, and the table is
# done below the second, which leaves room for states between the samples.
_READY, _DONE = 0.7, 0.95
_MOST_PASSES = 30
# Some of CoolProp's transport correlations have noise, steps or poles, which no mesh resolves. In
# each pass, errors beyond these multiples of the tolerance do not steer; what is left is flagged.
_TRANSPORT_LIMITS = (1e6, 1e3, 100, 20, 6, 3, 3, 3, 3)
_LINES = 24
_ALONG_LINE = np.array([0.002, 0.23, 0.5, 0.85])
_CRITICAL_ROW_WIDTH = 0.003  # Of the critical pressure, where errors no longer steer.
_FIRST_DOME_WIDTH = 0.3  # Of R Tc: the width in h at which the dome's shape shows.
# Where doubtful transport begins, an interval is at most this share of its axis. Flags reach two
# intervals further, so wider ones would take sound states with them.
_DOUBT_BORDER_WIDTH = 0.01


@dataclass
class Fitted:
    sheets: list[Sheet]
    survey: Survey


class Refiner:
    def __init__(
        self, domain: Domain, config: Config, recorded: dict[str, Any], workers: Workers
    ) -> None:
        assert config.mesh is not None
        self._domain, self._recorded, self._workers = domain, recorded, workers
        self._tolerances = config.interpolation
        self._method = config.interpolation.method
        self._max_nodes = config.mesh.max_nodes or (600_000 if domain.kind == "ph" else 250_000)
        self._degree = DEGREES[self._method]
        given = list(config.mesh.axes.values())
        self._axes = [
            MeshAxis.start(domain.x_name, given[0], domain.x_limits),
            MeshAxis.start(domain.y_name, given[1], domain.y_limits),
        ]
        self._resolve_the_dome()
        self._watched = np.empty((2, 0))  # The x and y of states that failed a survey.
        self._transport_limit = np.inf  # Larger errors, over the tolerance, no longer steer.

    def _resolve_the_dome(self) -> None:
        """Start with narrow columns across the dome.

        In a range far wider than the dome, the first passes would otherwise blame their errors on
        both axes, and spend the nodes on the wrong one.
        """
        domain, y = self._domain, self._axes[1]
        if domain.kind != "ph" or domain.band is None or y.spacing or not domain.engine.critical:
            return
        liquid, vapor = domain.band_y(domain.band.knots)
        in_dome = (y.nodes[1:] > liquid.min()) & (y.nodes[:-1] < vapor.max())
        RTc = domain.engine.gas_constant * domain.engine.critical.T
        too_wide = np.diff(y.nodes) / (_FIRST_DOME_WIDTH * RTc)
        if too_wide.max() > 2:
            self._axes[1] = y.refined(np.where(in_dome, too_wide, 1.0))

    def _evaluate(self, states: Floats) -> Floats:
        return self._workers.map("errors", ask_reference, states)

    def _fit(self, sheets: list[Sheet], degrees: tuple[int, int]) -> Table:
        x, y = (axis.nodes for axis in self._axes)
        return Table(fit_table(self._domain, sheets, x, y, self._recorded, degrees))

    def _shortfall(self, table: Table, rows: Floats, comparison: Comparison) -> Shortfall:
        return Shortfall(table, rows, comparison, self._degree, self._transport_limit)

    def run(self) -> Fitted:
        free = [k for k, axis in enumerate(self._axes) if not axis.fixed]
        if len(free) == 2:
            check_feasible(self._domain, self._tolerances, self._max_nodes)
        rough = len(free) == 2 and not self._domain.engine._fluid.species
        limits = list(_TRANSPORT_LIMITS) if rough else []
        for count in range(_MOST_PASSES):
            x, y = (axis.nodes for axis in self._axes)
            self._workers.stage = f"{len(x)} x {len(y)} mesh"
            self._transport_limit = limits.pop(0) if limits else 0.0 if rough else np.inf
            sheets = NodeEvaluator(self._domain, self._workers).sheets(x, y)
            factors, worst = [np.ones(len(x) - 1), np.ones(len(y) - 1)], Miss()
            for k in free:
                factors[k], miss = self._axis_error(sheets, k)
                worst = max(worst, miss)
            settled = count >= 2 or not free  # Two passes first let a simple table shed nodes.
            if settled and worst.excess <= (_READY if count < 12 else _DONE):
                table = self._fit(sheets, (self._degree, self._degree))
                survey = Survey(table, self._evaluate, threads=self._workers.local_cores)
                worst = self._add_failures(survey, factors) if len(free) == 2 else Miss()
                if worst.excess <= _DONE:
                    settle_flags(survey, rough)
                    return Fitted(sheets, survey)
            shrinking = count < (5 if rough else 9) and not self._watched.size
            factors = [np.clip(each, 0.5 if shrinking else 1.0, 2.5) for each in factors]
            following = [axis.refined(f) for axis, f in zip(self._axes, factors, strict=True)]
            obstacle = self._obstacle(following)
            if len(free) == 1 and (obstacle or count >= 12):
                free = []  # The given axis is the limit; the report will say by how much.
            elif obstacle and rough and self._transport_limit:
                limits = []  # See what the mesh needs without transport.
            elif obstacle:
                raise self._gave_up(worst, obstacle)
            else:
                self._axes = following
        raise self._gave_up(worst, f"{_MOST_PASSES} passes did not settle it")

    def _obstacle(self, axes: list[MeshAxis]) -> str | None:
        """Say why refinement cannot go on to this mesh, if it cannot."""
        x, y = (axis.nodes for axis in axes)
        if x.size * y.size > self._max_nodes:
            limit = f"mesh.max_nodes = {self._max_nodes:,}"
            return f"the next mesh, {x.size} x {y.size}, would pass {limit}"
        if min(np.diff(np.log(x)).min() / np.ptp(np.log(x)), np.diff(y).min() / np.ptp(y)) < 1e-6:
            return "the error does not fall as cells shrink"
        return size_fault(x.size, y.size, self._method)

    def _gave_up(self, worst: Miss, why: str) -> ToleranceError:
        x, y = (len(axis.nodes) for axis in self._axes)
        advice = [self._domain.jumps] if self._domain.jumps else []
        if self._domain.kind != "ph" and self._domain.engine.critical:
            advice.append('near the critical point, use inputs = "ph"')
        advice.append(
            "otherwise " * bool(advice)
            + "narrow the range, loosen the tolerances"
            + ', or use method = "biquintic"' * (self._degree == 3)
        )
        return ToleranceError(
            f"refinement stopped at {x} x {y} = {x * y:,} nodes with {worst.text}, "
            f"because {why}; no table was written: {'; '.join(advice)}"
        )

    def _axis_error(self, sheets: list[Sheet], k: int) -> tuple[Floats, Miss]:
        """Return the refinement that each interval of axis k needs, and the worst error.

        Across the axis the fit is made quintic, which is exact on the mesh lines.
        """
        table = self._fit(sheets, (self._degree, 5) if k == 0 else (5, self._degree))
        data = data_of(table)
        chosen = sampling.border_cells(data)
        chosen[sampling.cell_indices(data, *self._watched)] = True
        lines = np.unique(np.linspace(0, chosen.shape[1 - k] - 1, _LINES).astype(int))
        np.moveaxis(chosen, k, 0)[:, lines] = True
        chosen &= sampling.held_cells(data)
        last_line = np.moveaxis(np.arange(chosen.size).reshape(chosen.shape), k, 0)[:, -1]
        states = []
        for cells, side in ((np.flatnonzero(chosen), 0.0), (last_line, 1.0)):
            shares = np.column_stack([_ALONG_LINE, np.full(_ALONG_LINE.size, side)][:: 1 - 2 * k])
            states.append(
                sampling.single_phase_states(table, *sampling.places(data, cells, shares), False)
            )
        rows = self._evaluate(np.hstack(states))
        rows = rows[:, np.isfinite(rows[0])]
        shortfall = self._shortfall(table, rows, compare_bounded(table, rows))
        factor, reduced = shortfall.factor, shortfall.flagged
        values = by_name(rows)
        interval = sampling.cell_indices(data, *(values[name] for name in data.axes))[k]
        factors = np.zeros(chosen.shape[k])
        np.maximum.at(factors, interval, np.where(reduced, np.minimum(factor, 1.0), factor))
        factors[np.bincount(interval, minlength=factors.size) == 0] = 0.9
        worst = shortfall.worst()
        if k == 0 and (flagged := (data.cell_flags & CellFlag.REDUCED).any(axis=1)).any():
            too_wide = flagged * np.diff(data.x) / (_CRITICAL_ROW_WIDTH * data.p_critical)
            place = place_text(data.p_critical, data.T_critical)
            wide = Miss(AIM * too_wide.max(), f"cells too wide for cp at {place}")
            factors, worst = np.maximum(factors, too_wide), max(worst, wide)
        too_wide = self._doubt_border_widths(sheets, k) / _DOUBT_BORDER_WIDTH
        border = Miss(AIM * too_wide.max(), "cells too wide where transport turns doubtful")
        return np.maximum(factors, too_wide), max(worst, border)

    def _doubt_border_widths(self, sheets: list[Sheet], k: int) -> Floats:
        """Return each interval's share of axis k if doubtful transport begins in it, and else 0."""
        axis = self._axes[k]
        border = np.zeros(len(axis.nodes) - 1, dtype=bool)
        for sheet in sheets:
            changes = (np.abs(np.diff(sheet.transport_doubt, axis=k)) == 1).any(axis=1 - k)
            border[: changes.size] |= changes[: border.size]
        scale = np.log(axis.nodes) if axis.logarithmic else axis.nodes
        return np.asarray(border * np.diff(scale) / np.ptp(scale))

    def _add_failures(self, survey: Survey, factors: list[Floats]) -> Miss:
        """Raise the factors where the survey fails; return its worst miss."""
        table, data = survey.table, data_of(survey.table)
        shortfall = self._shortfall(table, survey.rows, survey.comparison)
        factor, failed = shortfall.factor, ~shortfall.flagged & (shortfall.excess > _DONE)
        values = by_name(survey.rows)
        unstable = sampling.places(data, unstable_cells(table), np.array([[0.5, 0.5]]))
        places = np.hstack([[values[name][failed] for name in data.axes], unstable])
        needs = np.append(factor[failed] * (AIM / 0.7) ** (1 / 3), np.full(unstable[0].size, 1.5))
        self._watched = np.hstack([self._watched, places])
        cells: tuple[Integers, Integers] = sampling.cell_indices(data, *places)
        for k in range(2):
            factors[k][...] = np.where(factors[k] > 1.1, factors[k], 1.0)
            np.maximum.at(factors[k], cells[k], needs)
        if not unstable[0].size:
            return shortfall.worst()
        first = sampling.at_axes(table, *unstable, ("p", "T"), out_of_range="clamp")
        place = place_text(first.p[0], first.T[0])
        return max(shortfall.worst(), Miss(2.0, f"c^2 or cv below zero at {place}"))
