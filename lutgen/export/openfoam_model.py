"""How the OpenFOAM Foundation's tabulated thermo finds T from an enthalpy or an energy.

This is a model by which an export is measured. It was written from a reading of OpenFOAM's source,
and has not been compared with a run.
"""

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from lutgen.export.grid import Grid
from lutlib.numerics.arrays import Floats

_STEPS, _LAST_STEP = 100, 1e-4  # It stops after a step of less than this share of the first T.
# Newton's slope. That of e along an isobar is not cv: beyond 2 cv, the iteration diverges.
_CAPACITIES = {"h": "cp", "e": "cv"}


def temperature(grid: Grid, energy: str, p: Floats, T: Floats, start: Floats) -> Floats:
    """Return the T that OpenFOAM finds from the file's "h" or "e" at p and T, in Pa and K.

    It starts at the cell's last temperature. The result is NaN where the run would stop: because
    the iteration leaves the file, or does not end.
    """
    nodes = np.stack([grid.nodes[energy], grid.nodes[_CAPACITIES[energy]]], axis=-1)
    file = RegularGridInterpolator((grid.x, grid.y), nodes, bounds_error=False)
    target, found, going = file((p, T))[:, 0], start.copy(), np.arange(p.size)
    for _ in range(_STEPS):
        value, capacity = file((p[going], found[going])).T
        step = (target[going] - value) / capacity
        found[going] += step
        if not (going := going[np.abs(step) > _LAST_STEP * start[going]]).size:
            break
    found[going] = np.nan
    return found
