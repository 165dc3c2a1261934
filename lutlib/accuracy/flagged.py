"""Where a table's flagged states lie, in p and T. The table alone tells that."""

from typing import NamedTuple

import numpy as np

from lutlib.accuracy import sampling
from lutlib.accuracy.envelope import envelope_parts
from lutlib.fileformat.error_details import FlagKind
from lutlib.fileformat.tabledata import CellFlag, TableData
from lutlib.lookup.table import Table, data_of
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status

# Flags that are due to the critical point lie within these shares of its p and T. They reach
# farthest where a model is unsound beside saturation, from 0.97 Tc and about 0.8 pc.
_NEAR_P, _NEAR_T = 0.3, 0.06
_MOST_BOXES = 4  # For one kind; a reader takes in no more.
_LEAST_GAP = 0.1  # Of a box's extent. Across a smaller gap, it stays one box.
_PLACES = sampling.lattice(3)


class Box(NamedTuple):
    """The lowest and the highest value, in Pa and K."""

    p: tuple[float, float]
    T: tuple[float, float]


class FlaggedRegion(NamedTuple):
    """All the cells or patches of one kind: how many, and boxes that hold them."""

    kind: FlagKind
    pieces: int
    boxes: list[Box]


def is_near_critical_point(data: TableData, p: Floats, T: Floats) -> Mask:
    pc, Tc = data.p_critical, data.T_critical
    return np.asarray((np.abs(p - pc) < _NEAR_P * pc) & (np.abs(T - Tc) < _NEAR_T * Tc))


def flagged_regions(table: Table) -> list[FlaggedRegion]:
    data = data_of(table)
    reduced = _cell_extents(table, data.cell_flags & CellFlag.REDUCED > 0)
    near = is_near_critical_point(data, *reduced.mean(axis=2).T)
    extents = {
        FlagKind.CRITICAL: reduced[near],
        FlagKind.DOUBTFUL: reduced[~near],
        FlagKind.TRANSPORT: _cell_extents(table, data.cell_flags & CellFlag.ROUGH_TRANSPORT > 0),
        FlagKind.PATCHES: _patch_extents(table, data.patch_status == Status.REDUCED_ACCURACY),
        # Those that are out of range lie beyond the table.
        FlagKind.NO_ANSWER: _patch_extents(table, data.patch_status > Status.OUT_OF_RANGE),
    }
    return [
        FlaggedRegion(kind, len(each), _boxes(each))
        for kind, each in extents.items()
        if np.isfinite(each).any()
    ]


def _extents(data: TableData, p: Floats, T: Floats) -> Floats:
    """Turn states [piece, place] into [piece, p or T, lowest or highest]; NaN without a state."""
    states = np.stack([p.clip(data.p_min, data.p_max), T.clip(data.T_min, data.T_max)], axis=1)
    return np.stack([np.fmin.reduce(states, axis=2), np.fmax.reduce(states, axis=2)], axis=2)


def _cell_extents(table: Table, among: Mask) -> Floats:
    data = data_of(table)
    p, T = x, y = sampling.places(data, np.flatnonzero(among), _PLACES)
    if data.inputs != "pT" and x.size:
        state = sampling.at_axes(table, x, y, ("p", "T"), out_of_range="clamp")
        p, T = state.p, state.T
    return _extents(data, p.reshape(-1, len(_PLACES)), T.reshape(-1, len(_PLACES)))


def _patch_extents(table: Table, among: Mask) -> Floats:
    """Where a patch has no answer, the sides of the envelope bound its T."""
    if not among.any():
        return np.empty((0, 2, 2))
    data, states = data_of(table), []
    for part in envelope_parts(data):
        p, h = part.places(*_PLACES.T)
        T = table.state(p=p, h=h, outputs="T", out_of_range="nan").T
        either = np.where(np.isnan(T), part.sides("T", p.ravel()).reshape(2, *p.shape), T)
        states.append([np.hstack([p, p]), np.hstack(list(either))])
    return _extents(data, *np.concatenate(states, axis=1)[:, among])


def _boxes(extents: Floats) -> list[Box]:
    """Cut the pieces apart at their widest gaps, since one box around all may be mostly empty."""
    groups = [extents[np.isfinite(extents).all(axis=(1, 2))]]
    while len(groups) < _MOST_BOXES:
        cuts = [(*_widest_gap(g[:, k]), n) for n, g in enumerate(groups) for k in range(2)]
        gap, below, n = max(cuts, key=lambda cut: cut[0])
        if gap < _LEAST_GAP:
            break
        groups[n : n + 1] = groups[n][below], groups[n][~below]
    limits = [zip(g[..., 0].min(axis=0), g[..., 1].max(axis=0), strict=True) for g in groups]
    return sorted(Box(*((float(low), float(high)) for low, high in each)) for each in limits)


def _widest_gap(intervals: Floats) -> tuple[float, Mask]:
    """Return its share of the whole extent, and which intervals lie below it."""
    low, high = intervals[intervals[:, 0].argsort()].T
    reach = np.maximum.accumulate(high)
    gaps = np.append(0.0, low[1:] - reach[:-1])
    k = gaps.argmax()
    return float(gaps[k] and gaps[k] / (reach[-1] - low[0])), intervals[:, 0] < low[k]
