"""Where a mixture's phase envelope lies, from the curves of its sides.

A grid of look-ups cannot tell that: a narrow glide, or the envelope's tip, fits between its nodes.
"""

from typing import NamedTuple

import numpy as np

from lutgen.tables.region.box import Interval
from lutlib.fileformat.tabledata import TableData, side_values
from lutlib.numerics.arrays import Floats, Mask

_ISOBARS = 2001  # Tried across a range of p, besides those through the curves' knots.


def has_envelope(data: TableData) -> bool:
    """Whether the table has a mixture's envelope, be its inside held or only flagged."""
    return bool(data.band.size) and not data.has_dome


def envelope_sides(data: TableData, name: str, p: Floats) -> tuple[Floats, Floats]:
    """Return "T" or "h" on the cold and on the hot side, each as [band or lobe, p].

    They are NaN where an isobar does not pass through that part, and may lie beyond the table.
    """
    sides = np.full((2, 2, p.size), np.nan)
    for k, curves in enumerate(data.band_and_lobe):
        if has_envelope(data) and curves.knots.size:
            sides[:, k] = np.where(curves.covers(p), side_values(curves, name, p), np.nan)
    return sides[0], sides[1]


def isobars(data: TableData, limits: Interval) -> Floats:
    """Return enough pressures within the limits to follow every turn of the envelope."""
    p = np.concatenate([np.geomspace(*limits, _ISOBARS), data.band_knots, data.lobe_knots])
    return np.unique(np.clip(p, *limits))


class Extent(NamedTuple):
    """A box in p, in Pa, and T, in K."""

    p: Interval
    T: Interval

    def holds(self, p: Floats, T: Floats) -> Mask:
        return (self.p[0] <= p) & (p <= self.p[1]) & (self.T[0] <= T) & (self.T[1] >= T)

    def __str__(self) -> str:
        return "from {:.7g} to {:.7g} Pa and {:.6g} to {:.6g} K".format(*self.p, *self.T)


def envelope_within(data: TableData, p_limits: Interval, T_limits: Interval) -> Extent | None:
    """Return the box around the part of the envelope that lies within these limits, if any does."""
    p = isobars(data, p_limits)
    cold, hot = envelope_sides(data, "T", p)
    if not (met := (cold <= T_limits[1]) & (hot >= T_limits[0])).any():
        return None
    p, T = p[met.any(axis=0)], np.clip([cold[met].min(), hot[met].max()], *T_limits)
    return Extent((p[0], p[-1]), (T[0], T[1]))


def cells_in_envelope(data: TableData, p: Floats, name: str, y: Floats) -> Mask:
    """Say which cells of a grid in p and `name`, "T" or "h", the envelope reaches into."""
    tried = np.union1d(p, isobars(data, (p[0], p[-1])))
    cold, hot = (side[..., None] for side in envelope_sides(data, name, tried))
    met = np.logical_or(*((cold <= y[1:]) & (hot >= y[:-1])))  # By the band, or by the lobe.
    rows = np.searchsorted(tried, p)
    return np.asarray(np.logical_or.reduceat(met, rows[:-1]) | met[rows[1:]])
