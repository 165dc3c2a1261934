"""Local spline operators along the first axis of an array. Cells run from t = 0 to t = 1.

No linear system is solved: a polynomial depends on nearby nodes only. So a bad or missing node
spoils only its own neighbourhood, and a mesh of any size is fitted in slices.
"""

import math
from typing import Any

import numpy as np
from scipy.interpolate import BPoly
from scipy.ndimage import distance_transform_edt

from lutlib.numerics.arrays import Floats, Mask

SLOPE_NODES = 5  # A derivative is taken from this many neighbouring nodes.


def _column(values: Floats, like: Floats) -> Floats:
    return values.reshape(-1, *[1] * (like.ndim - 1))


def derivative(x: Floats, f: Floats, order: int = 1) -> Floats:
    """Differentiate at the nodes, by the polynomial through `SLOPE_NODES` neighbours."""
    count = min(SLOPE_NODES, len(x))
    if count <= order:
        return np.zeros_like(f)
    window = np.clip(np.arange(len(x)) - count // 2, 0, len(x) - count)[:, None] + np.arange(count)
    width = x[window[:, -1]] - x[window[:, 0]]
    offsets = (x[window] - x[:, None]) / width[:, None]
    weights = np.linalg.inv(offsets[:, :, None] ** np.arange(count))[:, order]
    weights = weights * (math.factorial(order) / width**order)[:, None]
    return np.asarray(sum(_column(weights[:, k], f) * (f[window[:, k]] - f) for k in range(count)))


def cubic_spline(x: Floats, f: Floats, slope: Floats, curvature: Floats) -> Floats:
    """A C2 cubic of fourth order, by the quasi-interpolant of de Boor and Fix (1973).

    Returns the coefficients of t**0 to t**3 on a new last axis.
    """
    steps = np.diff(x)
    before, after = _column(np.append(0, steps), f), _column(np.append(steps, 0), f)
    # The B-spline coefficient at each node, less f there.
    lift = (after - before) / 3 * slope - before * after / 6 * curvature
    h = after[:-1]
    rise = (np.diff(f, axis=0) + np.diff(lift, axis=0)) / (before[:-1] + h + after[1:])
    # Each cell's two inner Bezier points, less f at the nearer node.
    first, second = lift[:-1] + before[:-1] * rise, lift[1:] - after[1:] * rise
    joints = np.zeros_like(f)
    joints[1:-1] = (after[1:-1] * second[:-1] + before[1:-1] * first[1:]) / (before + after)[1:-1]
    a, b, c = first - joints[:-1], h * rise, joints[1:] - second
    return np.stack([f[:-1] + joints[:-1], 3 * a, 3 * (b - a), a - 2 * b + c], axis=-1)


def quintic_hermite(x: Floats, f: Floats, slope: Floats, curvature: Floats) -> Floats:
    """The C2 quintic that matches value, slope and curvature at the nodes; sixth order."""
    h = _column(np.diff(x), f)
    c1, c2 = h * slope[:-1], h * h * curvature[:-1] / 2
    a = np.diff(f, axis=0) - c1 - c2
    b, c = h * np.diff(slope, axis=0) - 2 * c2, h * h * np.diff(curvature, axis=0) / 2
    return np.stack(
        [f[:-1], c1, c2, 10 * a - 4 * b + c, 7 * b - 15 * a - 2 * c, 6 * a - 3 * b + c], axis=-1
    )


def cubic_hermite(x: Floats, f: Floats, slope: Floats) -> Floats:
    """The C1 cubic that matches value and slope at the nodes."""
    h, rise = _column(np.diff(x), f), np.diff(f, axis=0)
    left, right = h * slope[:-1], h * slope[1:]
    return np.stack([f[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise], axis=-1)


SPLINES = {3: cubic_spline, 5: quintic_hermite}


def denoised(x: Floats, f: Floats, slope: Floats, curvature: Floats, rounding: Floats) -> Floats:
    """Return f without the noise that narrow cells would turn into curvature.

    Where the slopes and curvatures predict a cell's rise to within that cell's `rounding`, their
    prediction takes its place.
    """
    h = _column(np.diff(x), f)
    predicted = h * (slope[:-1] + slope[1:]) / 2 - h * h * np.diff(curvature, axis=0) / 12
    excess = np.diff(f, axis=0) - predicted
    noise = np.where(np.abs(excess) < _column(rounding, f), excess, 0.0)
    return np.concatenate([f[:1], f[1:] - np.cumsum(noise, axis=0)])


def subdivide(cells: Floats, knots: Floats, x: Floats) -> Floats:
    """Rewrite cells[row, column, x power, y power] on finer rows x that respect the knots."""
    parent = np.searchsorted(knots, x[:-1], "right") - 1
    width = np.diff(knots)[parent]
    start, share = (x[:-1] - knots[parent]) / width, np.diff(x) / width
    terms = cells.shape[2]
    shift = np.zeros((len(parent), terms, terms))
    for k in range(terms):
        for n in range(k, terms):
            shift[:, k, n] = math.comb(n, k) * start ** (n - k) * share**k
    return np.asarray(shift[:, None] @ cells[parent])


def bridge(y: Floats, chains: list[list[Floats]], columns: Mask) -> None:
    """Fill, in place, the NaN nodes of arrays [y, x] that have known ones on both sides in y.

    A chain lists a field and its successive derivatives in y. Across each gap, it becomes the
    polynomial that matches them all at both ends. Only the given columns are filled.
    """
    known = np.logical_and.reduce([np.isfinite(field) for chain in chains for field in chain])
    for i in np.flatnonzero(columns & ~known.all(axis=0)):
        ends = np.flatnonzero(known[:, i])
        for k in np.flatnonzero(np.diff(ends) > 1):
            sides, gap = ends[k : k + 2], slice(ends[k] + 1, ends[k + 1])
            for chain in chains:
                at_sides = np.column_stack([field[sides, i] for field in chain])
                polynomial = BPoly.from_derivatives(y[sides], at_sides)
                for order, field in enumerate(chain):
                    field[gap, i] = polynomial(y[gap], order)


def extend(y: Floats, chains: list[list[Floats]], steps: int = 6) -> None:
    """Fill the NaN nodes of arrays [y, x] in place, marching along y from the known ones.

    A chain lists a field and its successive derivatives in y. The last is extrapolated by a
    parabola and the others are integrated from it. Farther nodes repeat their nearest neighbour.
    """
    fields = [field for chain in chains for field in chain]
    known = np.logical_and.reduce([np.isfinite(field) for field in fields])
    if known.all():
        return
    for _ in range(steps):
        for way in (1, -1):
            padded = np.pad(known[::way], ((3, 0), (0, 0)))
            j, i = np.nonzero(~padded[3:] & padded[2:-1] & padded[1:-2] & padded[:-3])
            j = j if way == 1 else len(y) - 1 - j
            h, d2, d3 = (y[j - way * k] - y[j - way] for k in (0, 2, 3))
            for chain in chains:
                f1, f2, f3 = (chain[-1][j - way * k, i] for k in (1, 2, 3))
                bend = ((f3 - f1) / d3 - (f2 - f1) / d2) / (d3 - d2)
                series: list[Any] = [f1, (f2 - f1) / d2 - bend * d2, bend]
                for field in chain[::-1]:
                    if field is not chain[-1]:
                        series = [field[j - way, i]] + [c / (k + 1) for k, c in enumerate(series)]
                    field[j, i] = sum(c * h**k for k, c in enumerate(series))
            known[j, i] = True
    if not known.any():
        for field in fields:
            field[...] = np.nan
        return
    nearest = tuple(distance_transform_edt(~known, (1, 1e3), False, True))
    for field in fields:
        field[...] = field[nearest]
