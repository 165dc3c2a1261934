"""The mesh of an SU2 table: the columns of its nodes, its triangles and its border.

The nodes stand on isochores, as arrays [isochore, row]. SU2's time to load a table grows with the
number of distinct densities times the number of nodes.
"""

import numpy as np

from lutgen.export.request import Values
from lutlib.numerics.arrays import Floats, Integers

COLUMNS = ("Density", "Energy", "s", "dsde_rho", "dsdrho_e", "d2sde2", "d2sdedrho", "d2sdrho2")


def columns_of(state: Values) -> Values:
    """Return the `COLUMNS`, by ds = de / T - p drho / (rho^2 T)."""
    p, T, rho = state["p"], state["T"], state["rho"]
    s_rho = -p / (rho**2 * T)
    s_rho_rho = -state["dpdrho_e"] / (rho**2 * T) - s_rho * (2 / rho + state["dTdrho_e"] / T)
    second = (-state["dTde_rho"] / T**2, -state["dTdrho_e"] / T**2, s_rho_rho)
    return dict(zip(COLUMNS, (rho, state["e"], state["s"], 1 / T, s_rho, *second), strict=True))


def on_triangles(f: Floats, sx: float, sy: float) -> Floats:
    """Interpolate at the same shares of every cell, which is cut from its first corner."""
    side = f[1:, :-1] if sx >= sy else f[:-1, 1:]
    return np.asarray(
        (1 - max(sx, sy)) * f[:-1, :-1] + abs(sx - sy) * side + min(sx, sy) * f[1:, 1:]
    )


def triangles_of(shape: tuple[int, ...]) -> Integers:
    """Return each triangle's node numbers, from 0 and counter-clockwise."""
    number = np.arange(np.prod(shape)).reshape(shape)
    a, b, c, d = (
        corner.ravel()
        for corner in (number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:])
    )
    return np.hstack([[a, b, c], [a, c, d]]).T


def border_of(shape: tuple[int, ...]) -> Integers:
    """Return the numbers of the nodes on the mesh's border, from 0."""
    number = np.arange(np.prod(shape)).reshape(shape)
    return np.concatenate([number[:-1, 0], number[-1, :-1], number[:0:-1, -1], number[0, :0:-1]])
