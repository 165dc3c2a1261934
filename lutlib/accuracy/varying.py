"""Measure the error of a table with composition variables, over all its axes.

A state is a column of p, T and the variables' values. A reference's answers are the rows of
`comparison.by_name`, and after them those of the variables' own outputs.
"""

from collections.abc import Iterable
from functools import partial
from itertools import product
from typing import Any, Self

import numpy as np

from lutlib.accuracy import sampling
from lutlib.accuracy.comparison import (
    COMPARED,
    Comparison,
    Doubt,
    Evaluator,
    by_name,
    joined,
    options_for,
    scaled_error,
    tolerances,
)
from lutlib.accuracy.statistics import error_statistics
from lutlib.fileformat.layers import Layers
from lutlib.fileformat.report import ErrorReport, Errors
from lutlib.fileformat.tabledata import CellFlag
from lutlib.lookup.table import Table, data_of
from lutlib.numerics.arrays import Floats, Integers
from lutlib.quantities.properties import FIRST_ORDER, INPUT_PAIRS, PROPERTIES
from lutlib.quantities.status import Status
from lutlib.quantities.variables import SLOPED, slope_name, variable_outputs

ORDINARY_ROWS = len(PROPERTIES) + 1
# With so many compositions for each degree of the layers, no peak of an error is missed by 10 %.
_COMPOSITIONS_PER_DEGREE = 4
_KNOTS_APART = 2  # Of the boundary; one in so many joins those compositions.
_MOST_CELLS = 2_000  # A larger mesh is sampled in this many cells, and then around the worst.
_RANDOM_STATES, _BOUNDARY_STATES = 20_000, 5_000
_COMPOSITIONS_PER_PEAK = 2  # Random ones, beside the corners.
# In each round, states are drawn this many cells, and steps of the lattice, around the worst ones.
_REACHES = ((1.5, 3), (1.0, 2), (0.5, 1), (0.2, 1), (0.05, 0))
_CENTRES, _DRAWS = 3, 20  # For each pair and property, in different cells; and around each.
_ABOVE_ROUNDING = 1e-12  # Of T. A state on the boundary lies this far within it.
_OTHER_PAIRS = [pair for pair in INPUT_PAIRS[1:] if pair[1] != "quality"]
_SECOND_PHASE = (Status.INSIDE_PHASE_ENVELOPE, Status.BELOW_DEW_POINT, Status.UNSTABLE)


def layers_of(table: Table) -> Layers:
    layers = data_of(table).layers
    assert layers is not None
    return layers


def lattice_axes(counts: Iterable[int]) -> list[Floats]:
    """Return shares that crowd towards both ends, as the errors of polynomials do."""
    return [(1 - np.cos(np.linspace(0, np.pi, count))) / 2 for count in counts]


def lattice(counts: Iterable[int]) -> Floats:
    """Return every combination of them, as [variable, composition]."""
    return np.array(list(product(*lattice_axes(counts)))).T


def ask_varying(
    reference: Any, states: Floats, *, variables: Iterable[str] = (), only: Iterable[str] = ()
) -> Floats:
    """Evaluate any object with a ``state()`` method, which takes these `variables` or its own.

    An engine or a table is asked for all outputs, or `only` for some.
    A state that the reference refuses for a second phase keeps its inputs, and has `Doubt.STATE`.
    """
    variables = list(variables or reference.variables)
    names = (*PROPERTIES, "doubt", *variable_outputs(variables))
    given = dict(zip(("p", "T", *variables), states, strict=True))
    answer = reference.state(**given, **options_for(reference, only or names))
    status = np.broadcast_to(getattr(answer, "status", Status.OK), states[0].shape)
    rows = {
        name: np.where(status <= Status.REDUCED_ACCURACY, getattr(answer, name, np.nan), np.nan)
        for name in names
    }
    kinds = [np.isin(status, _SECOND_PHASE), status == Status.REDUCED_ACCURACY]
    rows["doubt"] = np.select(kinds, [Doubt.STATE, Doubt.TRANSPORT], Doubt.NONE)
    return np.array(list((rows | given).values()))


def named_rows(table: Table, rows: Floats) -> dict[str, Floats]:
    own = zip(variable_outputs(list(table.variables)), rows[ORDINARY_ROWS:], strict=True)
    return by_name(rows[:ORDINARY_ROWS]) | dict(own)


def compare_varying(
    table: Table, rows: Floats, names: Iterable[str], pair: tuple[str, str] = ("p", "T")
) -> Comparison:
    """Look the reference's states up by one input pair, each at its own composition."""
    expected, names = named_rows(table, rows), tuple(n for n in names if n in table.outputs)
    inputs: dict[str, Any] = {name: expected[name] for name in (*pair, *table.variables)}
    found = table.state(**inputs, outputs=names, out_of_range="nan")
    # The boundary may step between two boxes, and rounding decides which has a state on that step.
    asked = np.isfinite(expected["rho"]) & ~np.isin(found.status, _SECOND_PHASE)
    unanswered = asked & (found.status >= Status.OUT_OF_RANGE)
    unanswered |= (expected["doubt"] == Doubt.STATE) & (found.status < Status.CLAMPED)
    R = expected["p"] / (expected["rho"] * expected["Z"] * expected["T"])
    R = np.where(np.isnan(R), table.gas_constant, R)
    # A slope may cross zero. Then its error counts by what it adds up to across the range.
    scales = {"gas_constant": expected["gas_constant"]}
    for variable, (low, high) in table.variables.items():
        for name, size in zip(
            SLOPED, (expected["rho"], R * expected["T"], R * expected["T"]), strict=True
        ):
            key = slope_name(name, variable)
            scales[key] = np.fmax(np.abs(expected[key]), size / (high - low))
    errors = {}
    for name in names:
        if name in scales:
            error = np.abs(getattr(found, name) - expected[name]) / scales[name]
        else:
            error = scaled_error(name, getattr(found, name), expected, R)
        errors[name] = np.where(asked & ~unanswered, error, np.nan)
    nowhere = np.zeros(asked.size, dtype=bool)
    return Comparison(errors, nowhere, unanswered, found.status == Status.REDUCED_ACCURACY)


def held_states(table: Table, p: Floats, T: Floats, shares: Floats, to_edge: bool = True) -> Floats:
    """Return these states, ordered by composition. Those beyond the table move onto its edge."""
    data, layers = data_of(table), layers_of(table)
    p = np.clip(p, data.p_min, data.p_max)
    low, high = layers.one_phase.temperatures(p, shares)
    low = np.maximum(low * (1 + _ABOVE_ROUNDING), data.T_min)
    high = np.minimum(high * (1 - _ABOVE_ROUNDING), data.T_max)
    kept = low <= high if to_edge else (T >= low) & (T <= high)
    states = np.vstack([p, np.clip(T, low, high), layers.variables.values(shares)])[:, kept]
    return states[:, np.lexsort(states[2:])]  # Some models take long to change their composition.


def random_varying_states(
    table: Table, count: int, shares: Floats, random: np.random.Generator, to_edge: bool = False
) -> Floats:
    """Return up to `count` states, equally many in each cell, at these compositions."""
    data = data_of(table)
    cells = random.integers(data.cell_flags.size, size=count)
    p, T = sampling.places(data, cells, random.random((count, 1, 2)))
    return held_states(table, p, T, random.choice(shares, count, axis=1), to_edge)


def boundary_states(
    table: Table, count: int, shares: Floats, random: np.random.Generator
) -> Floats:
    """Return up to `count` states at both ends of isobars, a tenth of them on the outer two."""
    data = data_of(table)
    p = np.interp(random.uniform(-0.05, 1.05, count), np.linspace(0, 1, data.x.size), data.x)
    T = random.choice([data.T_min, data.T_max], count)
    return held_states(table, p, T, random.choice(shares, count, axis=1))


class VaryingSurvey:
    """A reference's answers across a table with variables, found where the errors peak.

    All its compositions lie on one lattice, since some models take long to make for each.

    Attributes:
        rows: one row for each property, one column for each state.
        comparison: the errors of `table` at these states, from (p, T).
    """

    def __init__(self, table: Table, evaluate: Evaluator, seed: int = 0) -> None:
        self.table, self._evaluate = table, evaluate
        self._random = random = np.random.default_rng(seed)
        data, layers, count = data_of(table), layers_of(table), len(table.variables)
        highest = np.vstack([layers.layer_degrees, layers.surface_degrees]).max(axis=0)[:count]
        counts = [_COMPOSITIONS_PER_DEGREE * (int(degree) + 1) + 1 for degree in highest]
        # Where the boundary moves fast, as at traces of water, so may the error.
        knots = (each[::_KNOTS_APART] for each in layers.one_phase.knots[1:])
        self._axes = [np.union1d(*both) for both in zip(lattice_axes(counts), knots, strict=False)]
        shares = np.array(list(product(*self._axes))).T
        at_random = random_varying_states(table, _RANDOM_STATES, shares, random)
        self._at_random = slice(at_random.shape[1])
        cells = random.permutation(data.cell_flags.size)[:_MOST_CELLS]
        p, T = sampling.places(data, cells, sampling.PEAKS)
        of_peaks = [np.tile(corner[:, None], p.size) for corner in lattice([2] * count).T]
        of_peaks += [random.choice(shares, p.size, axis=1) for _ in range(_COMPOSITIONS_PER_PEAK)]
        p, T = np.tile([p, T], len(of_peaks))
        at_peaks = held_states(table, p, T, np.hstack(of_peaks))
        at_ends = boundary_states(table, _BOUNDARY_STATES, shares, random)
        self.rows = evaluate(np.hstack([at_random, at_peaks, at_ends]))
        if not np.isfinite(named_rows(table, self.rows)["rho"]).any():
            raise ValueError("the reference answers none of the table's states")
        self.switch_to(table)

    def switch_to(self, table: Table) -> None:
        """Go on with a table that differs in its flags only."""
        self.table = table
        self._by_pair = self._compare(self.rows)

    @property
    def comparison(self) -> Comparison:
        return self._by_pair["p", "T"]

    def cells(self) -> Integers:
        """Return the number of the cell in which each state lies."""
        return sampling.cell_numbers(data_of(self.table), named_rows(self.table, self.rows))

    def complete(self) -> Self:
        """Close in on the worst states of each property, from each pair."""
        for cells_away, steps_away in _REACHES:
            cells = self.cells()
            worst = [
                sampling.worst_apart(np.where(found.apart(name), np.nan, errors), cells, _CENTRES)
                for found in self._by_pair.values()
                for name, errors in found.errors.items()
            ]
            centres = np.repeat(np.unique(np.concatenate(worst)), _DRAWS)
            rows = self._evaluate(self._states_around(centres, cells_away, steps_away))
            self.rows = np.hstack([self.rows, rows])
            for pair, found in self._compare(rows).items():
                self._by_pair[pair] = joined([self._by_pair[pair], found])
        return self

    def _compare(self, rows: Floats) -> dict[tuple[str, str], Comparison]:
        variables = self.table.variables
        own = [name for name in variable_outputs(list(variables)) if name not in variables]
        compare = partial(compare_varying, self.table, rows)
        return {("p", "T"): compare((*COMPARED, *own))} | {
            pair: compare((name for name in FIRST_ORDER if name not in pair), pair)
            for pair in _OTHER_PAIRS
        }

    def _states_around(self, centres: Integers, cells_away: float, steps_away: int) -> Floats:
        data, variables, random = data_of(self.table), layers_of(self.table).variables, self._random
        values = named_rows(self.table, self.rows[:, centres])
        i, j = sampling.cell_indices(data, values["p"], values["T"])
        along_p, along_T = random.uniform(-cells_away, cells_away, (2, centres.size))
        shares = variables.shares(np.array([values[name] for name in variables.names]))
        for share, axis in zip(shares, self._axes, strict=True):
            step = np.rint(np.interp(share, axis, np.arange(axis.size))).astype(int)
            step += random.integers(-steps_away, steps_away, centres.size, endpoint=True)
            share[:] = axis[np.clip(step, 0, axis.size - 1)]
        p, T = (
            values["p"] + along_p * np.diff(data.x)[i],
            values["T"] + along_T * np.diff(data.y)[j],
        )
        return held_states(self.table, p, T, shares)

    def report(self) -> ErrorReport:
        table, values = self.table, named_rows(self.table, self.rows)
        places = {name: values[name] for name in ("p", "T", *table.variables)}
        found = table.state(**places, outputs=("c", "cv"), out_of_range="nan")  # type: ignore[arg-type]
        unstable = (found.status < Status.OUT_OF_RANGE) & ~((found.c > 0) & (found.cv > 0))
        statistics = error_statistics(self.comparison, places, self._at_random, tolerances(table))
        return ErrorReport(
            **statistics,
            max_error_by_inputs={",".join(pair): self._largest(pair) for pair in _OTHER_PAIRS},
            reduced_cells=0,
            rough_transport_cells=int(
                np.count_nonzero(data_of(table).cell_flags & CellFlag.ROUGH_TRANSPORT)
            ),
            unstable_cells=np.unique(self.cells()[unstable]).size,
            samples=int(np.isfinite(values["rho"]).sum()),
            variables=tuple(table.variables),
        )

    def _largest(self, pair: tuple[str, str]) -> Errors:
        errors = self._by_pair[pair].errors
        return {name: float(np.nanmax(e)) for name, e in errors.items() if not np.isnan(e).all()}
