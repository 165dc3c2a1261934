"""The error that is due to one axis alone, measured on a sample of mesh lines.

On a line of nodes along one axis, a fit that is quintic across that axis is exact across it. What
error is left there comes from the spacing along the line.
"""

from typing import NamedTuple

import numpy as np

from lutgen.tables.fitting.potential import Degrees
from lutgen.tables.fitting.table import Fit
from lutgen.tables.nodes import MeshNodes
from lutgen.tables.refinement.shortfall import AIM, Miss, Shortfall
from lutgen.tables.refinement.trial import Trials
from lutlib import Table
from lutlib.accuracy import sampling
from lutlib.accuracy.comparison import BOUNDED, by_name, compare_bounded
from lutlib.fileformat.tabledata import CellFlag, TableData
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.query.messages import place_text

EXACT_DEGREE = 5  # A quintic passes through its nodes, with their slopes and curvatures.
LINES = 24  # Evenly spread. Cells at a boundary, and those that failed a survey, come on top.
# The shares of an interval at which the error of a curvature, a slope and a value peak.
ALONG_LINE = np.array([0.002, 0.23, 0.5, 0.85])
UNSAMPLED_FACTOR = 0.9  # An interval that holds no state may slowly widen.
_CRITICAL_ROW_WIDTH = 0.003  # Of the critical pressure, where errors no longer steer.
# Where doubtful transport begins, an interval is at most this share of its axis. Flags reach two
# intervals further, so wider ones would take sound states with them.
_DOUBT_BORDER_WIDTH = 0.01


class AxisNeed(NamedTuple):
    """Into how many parts each interval of an axis is to be divided, and the worst reason."""

    factors: Floats
    worst: Miss

    def with_widths(self, too_wide: Floats, text: str) -> "AxisNeed":
        """Also divide the intervals that are this many times too wide, whatever their error."""
        miss = Miss(AIM * too_wide.max(), text)
        return AxisNeed(np.maximum(self.factors, too_wide), max(self.worst, miss))


class LineErrors(NamedTuple):
    """One pass's measurement.

    Attributes:
        watched: x and y, as two rows, of the states that failed an earlier survey.
        transport_limit: see `Schedule.transport_limit`.
    """

    trials: Trials
    fit: Fit
    watched: Floats
    transport_limit: float

    def need_of(self, axis: int, logarithmic: bool) -> AxisNeed:
        """`axis` is 0 for x and 1 for y; `logarithmic` is how its nodes are spread."""
        degree = self.trials.degree
        degrees = Degrees(degree, EXACT_DEGREE) if axis == 0 else Degrees(EXACT_DEGREE, degree)
        table = self.fit.table(degrees)
        need = self._need_from_errors(table, axis)
        if axis == 0:
            need = _with_narrow_critical_rows(need, data_of(table))
        too_wide = _doubt_border_widths(self.fit.nodes, axis, logarithmic) / _DOUBT_BORDER_WIDTH
        return need.with_widths(too_wide, "cells too wide where transport turns doubtful")

    def _need_from_errors(self, table: Table, axis: int) -> AxisNeed:
        data = data_of(table)
        rows = self.trials.ask_for_steering(self._states_on_lines(table, axis))
        rows = rows[:, np.isfinite(rows[0])]
        comparison = compare_bounded(table, rows, BOUNDED)
        shortfall = Shortfall(table, rows, comparison, self.trials.degree, self.transport_limit)
        values = by_name(rows)
        interval = sampling.cell_indices(data, *(values[name] for name in data.axes))[axis]
        # A flagged state asks for no division, but may keep its interval from merging.
        asked = np.where(shortfall.flagged, np.minimum(shortfall.factor, 1.0), shortfall.factor)
        factors = np.zeros(data.cell_flags.shape[axis])
        np.maximum.at(factors, interval, asked)
        factors[np.bincount(interval, minlength=factors.size) == 0] = UNSAMPLED_FACTOR
        return AxisNeed(factors, shortfall.worst())

    def _states_on_lines(self, table: Table, axis: int) -> Floats:
        """Sample the first edge along `axis` of the chosen cells, and the mesh's very last line."""
        data = data_of(table)
        chosen = sampling.border_cells(data)
        chosen[sampling.cell_indices(data, *self.watched)] = True
        lines = np.unique(np.linspace(0, chosen.shape[1 - axis] - 1, LINES).astype(int))
        np.moveaxis(chosen, axis, 0)[:, lines] = True
        chosen &= sampling.held_cells(data)
        numbers = np.arange(chosen.size).reshape(chosen.shape)
        last_line = np.moveaxis(numbers, axis, 0)[:, -1]
        states = []
        for cells, across in ((np.flatnonzero(chosen), 0.0), (last_line, 1.0)):
            shares = np.full((ALONG_LINE.size, 2), across)
            shares[:, axis] = ALONG_LINE
            x, y = sampling.places(data, cells, shares)
            states.append(sampling.single_phase_states(table, x, y, to_edge=False))
        return np.hstack(states)


def _with_narrow_critical_rows(need: AxisNeed, data: TableData) -> AxisNeed:
    """Errors in flagged cells do not steer, so the rows through the critical point need a rule."""
    flagged = (data.cell_flags & CellFlag.REDUCED).any(axis=1)
    if not flagged.any():
        return need
    too_wide = flagged * np.diff(data.x) / (_CRITICAL_ROW_WIDTH * data.p_critical)
    place = place_text(data.p_critical, data.T_critical)
    return need.with_widths(too_wide, f"cells too wide for cp at {place}")


def _doubt_border_widths(nodes: MeshNodes, axis: int, logarithmic: bool) -> Floats:
    """Return each interval's share of the axis if doubtful transport begins in it, and else 0."""
    along = nodes.mesh[axis]
    border = np.zeros(len(along) - 1, dtype=bool)
    for _, values in nodes.sheets:
        changes = (np.abs(np.diff(values.transport_doubt, axis=axis)) == 1).any(axis=1 - axis)
        border[: changes.size] |= changes[: border.size]
    scale = np.log(along) if logarithmic else along
    return np.asarray(border * np.diff(scale) / np.ptp(scale))
