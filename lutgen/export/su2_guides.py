"""The hull of an SU2 table: the points from which SU2 makes up a state outside the mesh.

SU2 marks such a state as extrapolated, and gives it the mean of the two nearest hull points. Its
iterations pass through such states wherever the mesh cannot fill its bounding box, as under a
dome. From the mesh's own border they often do not find their way back: the nearest point may have
a tenth of the density, which turns the slope of p round.

*Guides* are further hull points that cover the empty part of the box. They belong to no triangle,
so no state in the mesh takes anything from them, and they are not states of the fluid. Each
repeats the end of its isochore, cooled or heated at constant p/T.
"""

from enum import Enum, auto

import numpy as np

from lutgen.export.request import Values
from lutgen.export.su2_mesh import COLUMNS, border_of

_LEVELS = 38  # Of e across the box. SU2 searches the hull point by point, so they are few.
# SU2 8.4 starts at the nearest of some seeds, and cannot leave one that is on the foot or the top
# of the box. So guides widen the box by this share of the mesh's range of e at both ends,
_WIDENING = 0.1
_FOOT = 0.5  # and at its foot they all have this share of the mesh's lowest T.
_NUDGE = 1e-3  # Of a level.


class Hull(Enum):
    """What the file lists as its hull, from the plainest choice on."""

    BORDER = auto()
    BORDER_AND_GUIDES = auto()
    GUIDES = auto()


def _guides_beyond(nodes: Values, row: int, overlap: float) -> Values:
    """Return the guides below row 0 or above row -1; they reach `overlap` levels into the mesh."""
    e = nodes["Energy"]
    low, high = e.min() - _WIDENING * np.ptp(e), e.max() + _WIDENING * np.ptp(e)
    levels, spacing = np.linspace(low, high, _LEVELS, retstep=True)
    wanted = (levels - e[:, [row]]) * (1 if row else -1) > -overlap * spacing
    isochore, level = np.nonzero(wanted)
    end = {name: nodes[name][isochore, row] for name in COLUMNS}
    # The box's corners are seeds, and at no distance from a hull point SU2 divides by zero.
    is_end = np.isin(isochore, (0, len(e) - 1))
    energy = np.where(
        is_end,
        np.clip(levels, low + _NUDGE * spacing, high - _NUDGE * spacing)[level],
        levels[level],
    )
    T, rise = 1 / end["dsde_rho"], energy - end["Energy"]
    cv, at_foot = -1 / (T**2 * end["d2sde2"]), _FOOT / (T * nodes["dsde_rho"].max())
    if not row:  # So that they reach the foot no hotter than that.
        cv = np.where(rise < 0, np.minimum(cv, (low - end["Energy"]) / (T * np.log(at_foot))), cv)
    warming = np.where(rise < 0, np.exp(np.minimum(rise, 0) / (cv * T)), 1 + rise / (cv * T))
    warming = np.where(level == 0, at_foot, warming)
    return end | {
        "Energy": energy,
        "s": end["s"] + cv * np.log(warming),
        "dsde_rho": 1 / (T * warming),
        "d2sde2": -1 / (cv * (T * warming) ** 2),
    }


def hull_points(nodes: Values, hull: Hull) -> tuple[Values, int]:
    """Return the hull's `COLUMNS`, and how many of its first points are the mesh's border."""
    border = border_of(nodes["s"].shape)[: 0 if hull is Hull.GUIDES else None]
    parts = [{name: nodes[name].ravel()[border] for name in COLUMNS}]
    if hull is not Hull.BORDER:
        parts += [_guides_beyond(nodes, row, overlap=hull is Hull.GUIDES) for row in (0, -1)]
    return {name: np.concatenate([part[name] for part in parts]) for name in COLUMNS}, border.size
