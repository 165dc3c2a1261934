"""Fit the surfaces: C1 bicubics of the quantities that do not follow from the potential."""

from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter

from lutgen.internal_engine import InternalEngine
from lutgen.tables import splines
from lutgen.tables.fitting.runs import runs
from lutgen.tables.mesh import Mesh
from lutgen.tables.nodes import NodeValues, SheetNodes
from lutlib.fileformat.tabledata import ENHANCEMENT_POWER
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import SURFACES

_FLOOR = 0.5  # Of the least known value. A continuation of transport must stay positive.
_NEAREST_TO_END = 1e-3  # K. Closer to where the enhancement ends, its factor is 0 / 0.
_TWIST_BOUND = 3  # Times the bound of a slope. The mixed derivative moves the value less.


class Surface:
    """A property of any sign, which is fitted as it is."""

    def __init__(self, name: str) -> None:
        self._name = name

    def at_nodes(self, values: NodeValues, rows: slice, y: Floats) -> Floats:
        """Return what is to be fitted as [y, x], continued to the nodes that have no value."""
        f = self._known(values, rows).T.copy()
        splines.extend(y, [[f]])
        return f

    def largest_change(self, f: Floats) -> Floats:
        """Return by how much the slope at each node may change the value across a cell."""
        return np.full(f.shape, np.inf)

    def _known(self, values: NodeValues, rows: slice) -> Floats:
        return values.surfaces[self._name][rows]


class PositiveSurface(Surface):
    """A transport property. Bounded slopes keep it positive next to a spike."""

    def at_nodes(self, values: NodeValues, rows: slice, y: Floats) -> Floats:
        least = np.fmin.reduce(self._known(values, rows), axis=None)
        return np.asarray(np.maximum(super().at_nodes(values, rows, y), _FLOOR * least))

    def largest_change(self, f: Floats) -> Floats:
        return f


class BackgroundConductivity(PositiveSurface):
    """The conductivity without its critical enhancement, which no polynomial could follow."""

    def _known(self, values: NodeValues, rows: slice) -> Floats:
        return np.asarray(super()._known(values, rows) - values.enhancement[rows])


class EnhancementFactor(Surface):
    """The smooth factor b, where the enhancement is (b (T_end - T)) ** `ENHANCEMENT_POWER`."""

    def __init__(self, T_end: float) -> None:
        super().__init__("enhancement")
        self._T_end = T_end

    def at_nodes(self, values: NodeValues, rows: slice, y: Floats) -> Floats:
        enhancement = values.enhancement[rows].T.copy()
        temperature = values.core(rows).T.reshape(-1, len(y))
        distance = self._T_end - temperature.transpose()
        root = enhancement ** (1 / ENHANCEMENT_POWER)
        factor = np.where(distance > _NEAREST_TO_END, root / distance, np.nan)
        # In a dense liquid it ends at zero, and the factor goes on below zero.
        continued = np.where(factor > 0, factor, np.nan)
        splines.extend(y, [[continued]])
        f = np.where(factor == 0, -np.abs(np.nan_to_num(continued)), factor)
        splines.extend(y, [[f]])
        return np.nan_to_num(f)  # Rows that are too hot for it have none.

    def largest_change(self, f: Floats) -> Floats:
        """Away from any enhancement, the factor must not rise above zero."""
        return np.where(maximum_filter(f, splines.SLOPE_NODES) > 0, np.inf, -f)


def present_surfaces(engine: InternalEngine, sheets: list[SheetNodes]) -> dict[int, Surface]:
    """Return the surfaces that this fluid has, by their number in the file."""
    kinds = {"viscosity": PositiveSurface, "conductivity": BackgroundConductivity}
    present = {
        number: kinds.get(name, Surface)(name)
        for number, name in enumerate(SURFACES)
        if name in engine.outputs
    }
    if any((values.enhancement > 0).any() for _, values in sheets):
        present[len(SURFACES)] = EnhancementFactor(engine.T_enhancement)
    return present


def fit_surface(surface: Surface, nodes: SheetNodes, out: Any) -> None:
    """Write the cells' coefficients into ``out[row, column, x power, y power]``."""
    sheet, values = nodes
    x, y = sheet.node_rows.x, sheet.mesh.y
    for run in runs(range(sheet.rows), (len(x), len(y))):
        f = surface.at_nodes(values, run.node_rows, y)
        cells = bicubics(Mesh(x[run.node_rows], y), f, surface.largest_change(f))
        out[run.first : run.last] = run.own_cells(cells)
    out[~sheet.coverage.used] = 0


def bicubics(mesh: Mesh, f: Floats, largest_change: Floats) -> Floats:
    """Fit values [y, x], with slopes from their differences."""
    x, y = mesh
    f_y = _limited(y, splines.derivative(y, f), largest_change)
    f_x = _limited(x, splines.derivative(x, f.T), largest_change.T)
    twist_bound = _limited(x, np.full(f_x.shape, np.inf), _TWIST_BOUND * largest_change.T).T
    f_xy = _limited(y, splines.derivative(y, f_x.T), twist_bound)
    in_y = (splines.cubic_hermite(y, *pair).swapaxes(0, 1) for pair in ((f, f_y), (f_x.T, f_xy)))
    return splines.cubic_hermite(x, *in_y).swapaxes(2, 3)


def _limited(x: Floats, slope: Floats, largest_change: Floats) -> Floats:
    """Bound a slope along the first axis, by the change across the wider neighbouring interval."""
    widths = np.diff(x)
    most = largest_change / np.maximum(np.append(widths, 0), np.append(0, widths))[:, None]
    return np.clip(slope, -most, most)
