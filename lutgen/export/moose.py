"""MOOSE's TabulatedBicubicFluidProperties, on a (p, T) grid."""

from collections.abc import Callable
from typing import TextIO

import numpy as np
from numpy.polynomial.polynomial import polyval

from lutgen.export.grid import choose_grid, pT_scheme, start_axis
from lutgen.export.request import Exported, Request
from lutgen.tables.splines import cubic_hermite
from lutlib.numerics.arrays import Floats

_COLUMNS = {
    "p": "pressure", "T": "temperature", "rho": "density", "h": "enthalpy", "e": "internal_energy",
    "s": "entropy", "c": "c", "cp": "cp", "cv": "cv", "viscosity": "viscosity", "conductivity": "k",
}  # fmt: skip


def _along(x: Floats, f: Floats, share: float) -> Floats:
    """MOOSE's slopes are plain differences: central, and one-sided at the ends."""
    after, before = (
        np.minimum(np.arange(x.size) + 1, x.size - 1),
        np.maximum(np.arange(x.size) - 1, 0),
    )
    slope = (f[after] - f[before]) / (x[after] - x[before])[:, None]
    return np.asarray(polyval(share, np.moveaxis(cubic_hermite(x, f, slope), -1, 0)))


def _bicubic(p: Floats, T: Floats, values: Floats) -> Callable[[float, float], Floats]:
    return lambda sx, sy: _along(T, _along(p, values, sx).T, sy).T


def write(request: Request, file: TextIO) -> Exported:
    request.require_one_phase("MOOSE")
    names = request.with_transport("rho", "h", "e", "s", "c", "cp", "cv")
    axes = [start_axis(request.box[0], logarithmic=True), start_axis(request.box[1])]
    grid = choose_grid(request, axes, pT_scheme(request, names, _bicubic))
    columns = ("p", "T", *names)
    file.write(",".join(_COLUMNS[name] for name in columns) + "\n")
    rows = np.column_stack([grid.nodes[name].ravel() for name in columns])
    np.savetxt(file, rows, ["%.17g"] * 2 + ["%.12g"] * len(names), ",")
    listed = " ".join(_COLUMNS[name] for name in names)
    settings = [
        "[FluidProperties]",
        f"  [{request.identifier(40)}]",
        "    type = TabulatedBicubicFluidProperties",
        f"    fluid_property_file = '{request.file_name}'",
        f"    interpolated_properties = '{listed}'",
        "  []",
        "[]",
    ]
    return Exported(
        grid.size, "MOOSE's bicubic interpolation", grid.errors, settings, grid.irregular_errors
    )
