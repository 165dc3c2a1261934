"""Find the boundary: at each p and composition, the temperature at which one phase ends.

A table holds the hot side of it, or for a liquid the cold side. It is found on a grid, whose
intervals are halved until straight lines follow it. Each box then moves inwards by its own error,
so that the table refuses a little too much rather than too little.
"""

import math
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from lutgen.internal_variable_engine import InternalVariableEngine
from lutgen.parallel.workers import Workers
from lutgen.tables.region.box import Interval
from lutlib.fileformat.layers import Boundary
from lutlib.numerics.arrays import Floats, Integers
from lutlib.numerics.roots import find_border
from lutlib.quantities.status import Status

_OVERSHOOT = 1.05  # The search passes both limits of T by this factor, so that they make no kink.
_SCAN_STEP = 0.03  # In ln T.
_HALVINGS = 10  # They narrow a step of the scan to 0.01 K at room temperature.
# One phase does not change its volume by this factor in one step. A fluid that does has passed
# through an envelope too narrow for the scan.
_VOLUME_JUMP = 1.6
_FIRST_KNOTS = 5
_ALLOWED_ERROR = 0.06  # K, along each axis.
# A round halves the intervals that are this share as urgent as the worst; or, short of room, that.
_URGENT_SHARES = (0.5, 0.99)
_LEAST_DEW_WEIGHT = 0.01  # A narrower interval counts as this share of its axis.
_NARROWEST = (1e-3, 1e-10, 1e-10)  # Intervals of ln p and of the shares that are not halved again.
_MOST_KNOTS = 25_000  # Of the whole grid, for an analytic model.
_MOST_SPLIT_KNOTS = 2_500  # The same if it meets an envelope, whose test costs far more.
_LEAST_MARGIN = 0.02  # K. It covers the error of the search itself.
_ERROR_OVER_MIDDLE = 2  # Beside a kink, the error may be this many times that in mid-interval.
_LARGEST_SMOOTH_ERROR = 1.0  # K. A larger one is due to a jump, as at the top of an envelope.


def search(engine: InternalVariableEngine, points: Floats) -> Floats:
    """A worker's job. Go along isobars from a first T towards a last one, until one phase ends.

    `points` are the rows p, both of those T, and the shares. Returns the last T of one phase, and
    the status beyond it; or the last T, and 0. If the first T is refused, it is returned.
    """
    p, start, end, shares = points[0], points[1], points[2], points[3:]
    inside, outside = start.copy(), np.full(p.size, np.nan)
    status, volume = np.zeros(p.size), np.full(p.size, np.nan)

    def refusal(i: Integers, T: Floats) -> tuple[Floats, Floats]:
        codes, v = engine.refusals(p[i], T, shares[:, i])
        jumps = np.abs(np.log(v / volume[i])) > np.log(_VOLUME_JUMP)
        codes = np.where(codes >= Status.OUT_OF_RANGE, codes, jumps * Status.INSIDE_PHASE_ENVELOPE)
        return codes, v

    going, T = np.arange(p.size), start.copy()
    while going.size:
        status[going], v = refusal(going, T[going])
        is_held = status[going] == Status.OK
        outside[going[~is_held]] = T[going[~is_held]]
        going = going[is_held]
        inside[going], volume[going] = T[going], v[is_held]
        going = going[T[going] != end[going]]
        T = np.clip(end, T * np.exp(-_SCAN_STEP), T * np.exp(_SCAN_STEP))
    cut = np.flatnonzero(np.abs(outside - inside) > 0)
    if cut.size:
        inside[cut] = find_border(
            lambda T: refusal(cut, T)[0] == Status.OK, inside[cut], outside[cut], _HALVINGS
        )
    return np.array([inside, status])


class _Found(NamedTuple):
    """On a grid: the boundary's T times the side, so that more means less is held; the status."""

    depth: Floats
    status: Floats


@dataclass
class _Side:
    """The searches from one end of the isobars. `side` is 1 if the hot end is held, and else -1."""

    engine: InternalVariableEngine
    workers: Workers
    T: Interval
    side: int

    def __post_init__(self) -> None:
        self._known: dict[tuple[float, ...], tuple[float, float]] = {}

    @property
    def ends(self) -> Floats:
        """The depths at which nothing is cut off, and all."""
        return np.sort(self.side * np.array(self.T))

    def on(self, axes: list[Floats], dry_from: Floats | float = np.inf) -> _Found:
        """`axes` are ln p and the shares. No search need start above `dry_from`, in K."""
        keys = list(product(*(axis.tolist() for axis in axes)))
        if new := [k for k, key in enumerate(keys) if key not in self._known]:
            places = [keys[k] for k in new]
            hottest = np.broadcast_to(np.ravel(dry_from), len(keys))[new]
            searched = self._search(np.array(places).T, hottest)
            self._known |= dict(zip(places, searched.T.tolist(), strict=True))
        found = np.array([self._known[key] for key in keys]).T
        return _Found(*found.reshape(2, *map(len, axes)))

    def _search(self, places: Floats, hottest: Floats) -> Floats:
        wide = np.array(self.T) * (1 / _OVERSHOOT, _OVERSHOOT)
        end, start = np.clip(wide, *self.engine.limits[:2])[:: self.side]
        if self.side == 1 and not self.engine.fluid.phase:
            start = min(start, max(self.engine.T_clear * _OVERSHOOT, end))
        starts = np.minimum(start, hottest)
        points = np.vstack([np.exp(places[0]), starts, np.full(starts.size, end), places[1:]])
        order = np.lexsort(places[1:])  # Some models take long to change their composition.
        T, status = np.empty((2, order.size))
        T[order], status[order] = self.workers.map("boundary", search, points[:, order])
        nothing, everything = wide[:: self.side]
        T = np.where(status == Status.OK, nothing, np.where(T == starts, everything, T))
        return np.array([self.side * T, status])

    def splits(self, axes: list[Floats]) -> bool:
        return bool((self.on(axes).status == Status.INSIDE_PHASE_ENVELOPE).any())

    def held_share(self, axes: list[Floats]) -> float:
        return float(1 - np.interp(self.on(axes).depth, self.ends, (0, 1)).mean())


def find_boundary(
    engine: InternalVariableEngine, p: Interval, T: Interval, workers: Workers
) -> Boundary:
    axes = [np.log(np.geomspace(*p, _FIRST_KNOTS))]
    axes += [np.linspace(0, 1, _FIRST_KNOTS)] * len(engine.variables)
    hot, cold = (_Side(engine, workers, T, side) for side in (1, -1))
    is_liquid = hot.held_share(axes) < 1 and cold.held_share(axes) > hot.held_share(axes)
    searches = cold if is_liquid else hot
    while _halve(searches, axes):
        pass
    depths, status = _boxes(searches, axes)
    vertices = np.empty((*status.shape, 2, depths.shape[-1]), "f4")
    vertices[..., int(is_liquid), :] = searches.side * depths
    vertices[..., int(not is_liquid), :] = T[0] / _OVERSHOOT if is_liquid else T[1] * _OVERSHOOT
    knots = np.exp(axes[0])
    knots[[0, -1]] = p
    if len(axes) == 2:  # The second share has one interval, along which nothing changes.
        axes.append(np.array([0.0, 1.0]))
        vertices, status = np.repeat(vertices, 2, axis=-1)[:, :, None], status[:, :, None]
    return Boundary((knots, axes[1], axes[2]), vertices, status.astype("i1"))


def _middles(searches: _Side, axes: list[Floats], k: int) -> tuple[_Found, Floats]:
    """Return the boundary in the middle of each interval of axis k, and its excess over a line."""
    found = searches.on(axes)
    before, after = _both_ends(found.depth, k)
    # A dew point lies between those on either side, which saves most of the search.
    is_dew = searches.side == 1 and np.isin(found.status, (Status.OK, Status.BELOW_DEW_POINT)).all()
    dry_from = np.maximum(before, after) * _OVERSHOOT if is_dew else np.inf
    halfway = (axes[k][:-1] + axes[k][1:]) / 2
    middles = searches.on([*axes[:k], halfway, *axes[k + 1 :]], dry_from)
    nothing, everything = searches.ends
    all_three = np.array([before, middles.depth, after])
    matters = (all_three.max(axis=0) > nothing) & (all_three.min(axis=0) < everything)
    return middles, np.where(matters, middles.depth - (before + after) / 2, 0.0)


def _both_ends(values: Floats, k: int) -> tuple[Floats, Floats]:
    return np.delete(values, -1, axis=k), np.delete(values, 0, axis=k)


def _urgencies(searches: _Side, axes: list[Floats], k: int) -> Floats:
    """Say how much each interval of axis k needs halving; 0 if not at all.

    An envelope's top is a jump. It keeps its error however narrow the interval is, and must not
    take all the knots. A dew point has none, but varies as the logarithm of a trace of water.
    """
    errors = np.abs(np.moveaxis(_middles(searches, axes, k)[1], k, 0))
    errors, widths = errors.reshape(len(errors), -1).max(axis=1), np.diff(axes[k])
    weights = np.maximum(widths / widths.sum(), 0 if searches.splits(axes) else _LEAST_DEW_WEIGHT)
    urgency = np.minimum(errors, _LARGEST_SMOOTH_ERROR) * np.sqrt(weights)
    return np.where((errors > _ALLOWED_ERROR) & (widths > _NARROWEST[k]), urgency, 0.0)


def _halve(searches: _Side, axes: list[Floats]) -> bool:
    """Halve the most urgent intervals, if the grid has room for them. Return whether it had."""
    urgencies = [_urgencies(searches, axes, k) for k in range(len(axes))]
    worst = max(map(np.max, urgencies))
    most = _MOST_SPLIT_KNOTS if searches.splits(axes) else _MOST_KNOTS
    for share in _URGENT_SHARES:
        finer = [
            np.sort(np.append(axis, ((axis[:-1] + axis[1:]) / 2)[urgency > share * worst]))
            for axis, urgency in zip(axes, urgencies, strict=True)
        ]
        if worst and math.prod(map(len, finer)) * searches.engine.traits.cost_per_state <= most:
            axes[:] = finer
            return True
    return False


def _per_box(values: Floats, axes: list[int]) -> Floats:
    """Return the largest value at the vertices of each box, along these axes."""
    for k in axes:
        values = np.maximum(*_both_ends(values, k))
    return values


def _boxes(searches: _Side, axes: list[Floats]) -> tuple[Floats, Floats]:
    """Return the depths as [box along each axis, vertex] with their margin, and the statuses."""
    found, every = searches.on(axes), list(range(len(axes)))
    deepest, status = _per_box(found.depth, every), _per_box(found.status, every)
    margin = np.full(deepest.shape, _LEAST_MARGIN)
    for k in every:
        (middles, excess), others = _middles(searches, axes, k), every[:k] + every[k + 1 :]
        margin += _ERROR_OVER_MIDDLE * np.maximum(_per_box(excess, others), 0)
        deepest = np.maximum(deepest, _per_box(middles.depth, others))
        status = np.maximum(status, _per_box(middles.status, others))
    ends = (slice(None, -1), slice(1, None))
    depths = np.stack([found.depth[vertex] for vertex in product(ends, repeat=len(axes))], axis=-1)
    cap = deepest + np.minimum(margin, _LARGEST_SMOOTH_ERROR)
    depths = np.minimum(depths + margin[..., None], cap[..., None])
    return depths, np.maximum(status, Status.OUT_OF_RANGE)
