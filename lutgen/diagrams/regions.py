"""Cut a grid of states into the region of one phase and the region of two.

Where two neighbouring nodes lie on different sides of a region's border, bisection finds the
crossing between them. So a region ends on the dome, the freezing line or a table's edge, and no
colour or line is interpolated across them.

A region's values stand on the *fine grid*, which has a node between any two of the grid's own:

    o---m---o---x   .        o  a node in the region      x  a crossing of the border
    |       |   |            .  a node outside it: NaN    m  a mean of its neighbours
    m   m   m   m
    |       |    \\
    o---m---o-----x .
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from contourpy import ContourGenerator, contour_generator

from lutgen.diagrams.ranges import within
from lutgen.diagrams.subject import Limits, Subject
from lutlib import Phase, Status
from lutlib.numerics.arrays import Floats, Integers, Mask

Values = dict[str, Floats]

LOGARITHMIC = ("p", "rho", "v")  # These span decades, and are interpolated as logarithms.
GEOMETRY = ("p", "T", "h", "s", "rho", "v", "quality")  # What axes and isolines are made of.

_BLANK, _ONE_PHASE, _TWO_PHASES = range(3)
_HALVINGS = 6  # A crossing is then within 1/64 of a cell, which is less than a pixel.


def straightened(name: str, values: Floats) -> Floats:
    """Return a property in the form in which it is interpolated."""
    return np.log(values) if name in LOGARITHMIC else values


def restored(name: str, values: Floats) -> Floats:
    """Undo `straightened`."""
    return np.exp(values) if name in LOGARITHMIC else values


def traced(contours: ContourGenerator, level: float) -> Floats:
    """Return the points of a contour line as [point, (x, y)], with NaN after each piece."""
    pieces = [np.vstack([np.asarray(each), [np.nan, np.nan]]) for each in contours.lines(level)]
    return np.vstack([np.empty((0, 2)), *pieces])


class Grid(NamedTuple):
    """Rows of constant p, and columns of `across`: "T", "h" or "rho". In SI units.

    Each row adds its `shift` to the columns, so that they can lean as a dome does.
    """

    p: Floats
    across: str
    columns: Floats
    shifts: Floats

    def inputs_at(self, places: Floats) -> Values:
        """A place is a row and a column, which need not be whole numbers."""
        row, column = places.T
        shift = np.interp(row, np.arange(self.p.size), self.shifts)
        across = _along(self.across, self.columns, column) + shift
        return {"p": _along("p", self.p, row), self.across: across}


@dataclass(frozen=True)
class Region:
    """The states of one phase, or those of two.

    Attributes:
        inside: which of the grid's nodes it has.
        crossings: the row and the column of each on the fine grid.
        samples: `GEOMETRY` and "status" at its nodes, and then at the crossings.
        inputs: the input pair that gave each sample.
        beyond: `GEOMETRY` just outside each crossing; NaN unless there is one phase there.
    """

    inside: Mask
    crossings: tuple[Integers, Integers]
    samples: Values
    inputs: Values
    beyond: Values

    def field(self, name: str) -> Floats:
        """Return one of `GEOMETRY` on the fine grid, `straightened`."""
        return self.spread(straightened(name, self.samples[name]))

    def spread(self, samples: Floats) -> Floats:
        """Put a value for each sample on the fine grid, and interpolate between them."""
        count = np.count_nonzero(self.inside)
        fine = self._empty()
        nodes = fine[::2, ::2]
        nodes[self.inside] = samples[:count]
        fine[::2, 1::2] = (nodes[:, 1:] + nodes[:, :-1]) / 2
        fine[1::2] = (fine[2::2] + fine[:-2:2]) / 2
        fine[self.crossings] = samples[count:]
        # The middle of a cell that the border passes through lies between its two crossings.
        is_crossing = np.zeros(fine.shape)
        is_crossing[self.crossings] = 1
        is_cut = _sum_of_sides(is_crossing) == 2
        fine[1::2, 1::2][is_cut] = _sum_of_sides(np.where(is_crossing, fine, 0))[is_cut] / 2
        return fine

    def outline(self) -> Values:
        """Return `GEOMETRY` along its border with one phase, with NaN between the pieces."""
        places = traced(contour_generator(z=self.inside.astype(float)), 0.5)
        # A gap between two pieces becomes the place (0, 0), which is never a crossing.
        column, row = np.rint(2 * np.nan_to_num(places)).astype(int).T
        line = {}
        for name, values in self.beyond.items():
            fine = self._empty()
            fine[self.crossings] = values
            line[name] = fine[row, column]
        return line

    def _empty(self) -> Floats:
        return np.full([2 * size - 1 for size in self.inside.shape], np.nan)


class Regions(NamedTuple):
    """`two_phases` includes an envelope that the source only flags. Its values are NaN there."""

    one_phase: Region
    two_phases: Region


def _sum_of_sides(fine: Floats) -> Floats:
    """Add up, for each cell of the grid, the fine nodes on its four sides."""
    return fine[:-2:2, 1::2] + fine[2::2, 1::2] + fine[1::2, :-2:2] + fine[1::2, 2::2]


def cut_into_regions(subject: Subject, grid: Grid, T: Limits) -> Regions:
    """States beyond the limits of T, in K, belong to neither region."""

    def states_at(places: Floats) -> Values:
        distinct, order = np.unique(places, axis=0, return_inverse=True)  # Regions share borders.
        states = _classified(subject, grid.inputs_at(distinct), T)
        return {name: values[order.ravel()] for name, values in states.items()}

    shape = (grid.p.size, grid.columns.size)
    nodes = np.indices(shape, dtype=float).reshape(2, -1).T
    at_nodes = states_at(nodes)
    kinds = at_nodes["kind"].reshape(shape).astype(int)
    inner, outer = _border_edges(kinds)
    kind_of_edge = kinds[tuple(inner.T)]

    last_in, first_out = inner.astype(float), outer.astype(float)
    at_last_in, at_first_out = (
        {name: values.reshape(shape)[tuple(ends.T)] for name, values in at_nodes.items()}
        for ends in (inner, outer)
    )
    for _ in range(_HALVINGS):
        middle = (last_in + first_out) / 2
        at_middle = states_at(middle)
        is_in = at_middle["kind"] == kind_of_edge
        last_in[is_in], first_out[~is_in] = middle[is_in], middle[~is_in]
        for name, values in at_middle.items():
            at_last_in[name][is_in], at_first_out[name][~is_in] = values[is_in], values[~is_in]

    def region(kind: int) -> Region:
        inside, own = kinds == kind, kind_of_edge == kind
        samples = {
            name: np.concatenate([at_nodes[name][inside.ravel()], at_last_in[name][own]])
            for name in (*GEOMETRY, "status")
        }
        inputs = grid.inputs_at(np.vstack([nodes[inside.ravel()], last_in[own]]))
        is_whole = at_first_out["kind"] == _ONE_PHASE
        beyond = {name: np.where(is_whole, at_first_out[name], np.nan)[own] for name in GEOMETRY}
        rows, columns = (inner + outer)[own].T
        return Region(inside, (rows, columns), samples, inputs, beyond)

    return Regions(region(_ONE_PHASE), region(_TWO_PHASES))


def _along(name: str, axis: Floats, places: Floats) -> Floats:
    values = np.interp(places, np.arange(axis.size), straightened(name, axis))
    return np.clip(restored(name, values), axis[0], axis[-1])


def _classified(subject: Subject, inputs: Mapping[str, Floats], T: Limits) -> Values:
    """Return `GEOMETRY`, "status", and the "kind" of region that each state belongs to."""
    state = subject.states(inputs, (*GEOMETRY, "phase"))
    is_held = (state.status < Status.OUT_OF_RANGE) & within(T, state.T)
    kind = np.select(
        [state.status == Status.INSIDE_PHASE_ENVELOPE, ~is_held, state.phase == Phase.TWO_PHASE],
        [_TWO_PHASES, _BLANK, _TWO_PHASES],
        _ONE_PHASE,
    )
    values = {name: np.where(is_held, getattr(state, name), np.nan) for name in GEOMETRY}
    return values | {"status": state.status, "kind": kind}


def _border_edges(kinds: Integers) -> tuple[Integers, Integers]:
    """Pair each node of a region with each neighbour outside it; as [pair, (row, column)]."""
    below, beside = np.argwhere(kinds[1:] != kinds[:-1]), np.argwhere(kinds[:, 1:] != kinds[:, :-1])
    first, second = np.vstack([below, beside]), np.vstack([below + [1, 0], beside + [0, 1]])  # noqa: RUF005
    inner, outer = np.vstack([first, second]), np.vstack([second, first])
    in_a_region = kinds[tuple(inner.T)] != _BLANK
    return inner[in_a_region], outer[in_a_region]
