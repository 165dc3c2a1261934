"""Measure a table's error through the kernel that serves its look-ups."""

from functools import partial
from typing import Self

import numpy as np

from lutlib.accuracy import sampling
from lutlib.accuracy.comparison import (
    Comparison,
    Evaluator,
    ask_reference,
    by_name,
    compare_bounded,
    in_pieces,
    joined,
    tolerances,
)
from lutlib.accuracy.envelope import envelope_states
from lutlib.accuracy.otherpairs import errors_by_inputs
from lutlib.accuracy.statistics import error_statistics
from lutlib.accuracy.varying import VaryingSurvey, ask_varying
from lutlib.fileformat.report import ErrorReport
from lutlib.fileformat.tabledata import CellFlag
from lutlib.lookup.table import Table, data_of
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.properties import LATER_OUTPUTS
from lutlib.quantities.status import Status
from lutlib.query.state import StateSource

_MOST_CELLS = 80_000  # A larger mesh is sampled in this many cells, and then around the worst.
_WORST_CELLS = 12  # For each property, this many are searched densely.


class Survey:
    """A reference's answers across a table, found where the error peaks.

    It starts with the borders: the table's edges, saturation, the envelope and the critical point.
    A table that fails nearly always fails there, so a builder may look before it calls `complete`.

    Attributes:
        rows: one row for each property, one column for each state.
        refused: p, T and quality of the states that the reference did not answer.
        comparison: the errors of `table` at these states.
        at_random: where `complete` has put the states that it drew at random.
    """

    def __init__(self, table: Table, evaluate: Evaluator, seed: int = 0, threads: int = 1) -> None:
        self.table, self._evaluate, self._threads = table, evaluate, threads
        data, random = data_of(table), np.random.default_rng(seed)

        def some(cells: Integers, most: int) -> Integers:
            return (
                np.sort(random.choice(cells, most, replace=False)) if cells.size > most else cells
            )

        self._cells = cells = some(np.flatnonzero(sampling.held_cells(data)), _MOST_CELLS)
        border = some(np.flatnonzero(sampling.border_cells(data)), _MOST_CELLS // 8)
        self._random_shares = random.random((cells.size, 1 + 20_000 // max(cells.size, 1), 2))
        self.at_random: slice | None = None
        chosen = [self._states(border, sampling.lattice(3))]
        chosen += [sampling.band_states(table, random), sampling.critical_states(table)]
        asked = np.hstack([*chosen, *envelope_states(table, random)])
        self.rows = evaluate(asked)
        self.refused = asked[:, np.isnan(self.rows[0])]
        self.comparison = self._compare(self.rows)

    def complete(self) -> Self:
        """Sample every cell, and then search the worst ones. Only this gives a `report`."""
        at_random = self._states(self._cells, self._random_shares, to_edge=False)
        start = self.rows.shape[1]
        self.at_random = slice(start, start + at_random.shape[1])
        asked = np.hstack([at_random, self._states(self._cells, sampling.PEAKS, to_edge=False)])
        rows = self._evaluate(asked)
        self.refused = np.hstack([self.refused, asked[:, np.isnan(rows[0])]])
        self._add(rows)
        if not np.isfinite(self.rows[0]).any():
            raise ValueError("the reference answers none of the table's states")
        searched = np.empty(0, dtype=int)
        for _ in range(2):
            worst = np.setdiff1d(self._worst_cells(), searched)
            self._add(self._evaluate(self._states(worst, sampling.lattice(9))))
            searched = np.union1d(searched, worst)
        return self

    def _states(self, cells: Integers, shares: Floats, to_edge: bool = True) -> Floats:
        places = sampling.places(data_of(self.table), cells, shares)
        return sampling.single_phase_states(self.table, *places, to_edge)

    def _add(self, rows: Floats) -> None:
        self.rows = np.hstack([self.rows, rows])
        self.comparison = joined([self.comparison, self._compare(rows)])

    def _compare(self, rows: Floats) -> Comparison:
        return in_pieces(partial(compare_bounded, self.table), rows, self._threads)

    def switch_to(self, table: Table) -> None:
        """Go on with a table that differs in its flags only."""
        self.table = table
        self.comparison = self._compare(self.rows)

    def cells(self) -> Integers:
        """Return the number of the cell in which each state lies."""
        return sampling.cell_numbers(data_of(self.table), by_name(self.rows))

    def _worst_cells(self) -> Integers:
        comparison, cells = self.comparison, self.cells()
        worst = [
            sampling.worst_apart(np.where(part & (errors > 0), errors, np.nan), cells, _WORST_CELLS)
            for name, errors in comparison.errors.items()
            if name not in LATER_OUTPUTS  # Their errors peak where those of their parts do.
            for part in (~comparison.apart(name), comparison.apart(name))
        ]
        return np.unique(cells[np.concatenate(worst)])

    def report(self) -> ErrorReport:
        """This asks the reference for more states, so its workers must still be there."""
        assert self.at_random is not None, "the survey is not complete"
        table, values, data = self.table, by_name(self.rows), data_of(self.table)
        places = {key: values[key] for key in ("p", "T", *data.axes)}
        return ErrorReport(
            **error_statistics(self.comparison, places, self.at_random, tolerances(table)),
            max_error_by_inputs=errors_by_inputs(table, self.rows, self._evaluate, self._threads),
            reduced_cells=int(np.count_nonzero(data.cell_flags & CellFlag.REDUCED)),
            rough_transport_cells=int(np.count_nonzero(data.cell_flags & CellFlag.ROUGH_TRANSPORT)),
            unstable_cells=unstable_cells(table).size,
            samples=int(np.isfinite(values["p"]).sum()),
        )


def unstable_cells(table: Table, among: Mask | None = None) -> Integers:
    """Return the numbers of the cells where c^2 or cv is not positive, from nine places in each.

    By default, all cells are tried but those in which the model itself is unsound.
    """
    data, shares = data_of(table), 0.001 + 0.998 * sampling.lattice(3)
    among = data.cell_flags & CellFlag.UNSOUND == 0 if among is None else among
    held = np.flatnonzero(sampling.held_cells(data) & among)
    found = [np.empty(0, dtype=int)]
    for start in range(0, held.size, 20_000):
        cells = held[start : start + 20_000]
        state = sampling.at_axes(
            table, *sampling.places(data, cells, shares), ("c", "cv"), out_of_range="nan"
        )
        unstable = (state.status < Status.OUT_OF_RANGE) & ~((state.c > 0) & (state.cv > 0))
        found.append(cells[unstable.reshape(cells.size, -1).any(axis=1)])
    return np.concatenate(found)


def error_report(table: Table, reference: StateSource, *, seed: int = 0) -> ErrorReport:
    """Measure a table against an engine, or any object with a ``state()`` method.

    Each cell is sampled where interpolation errors peak, and at random; the worst cells are then
    searched densely. The reference is asked for arrays of (p, T), and of (p, quality) in
    two phases that have hardly any glide. It must share the table's zero of h and s.
    If the table has variables, the reference must take them too.
    """
    if table.variables:
        evaluate = partial(ask_varying, reference, variables=table.variables)
        return VaryingSurvey(table, evaluate, seed).complete().report()
    return Survey(table, partial(ask_reference, reference), seed).complete().report()
