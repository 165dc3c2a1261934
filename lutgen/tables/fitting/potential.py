"""Fit one sheet's potential, from which every thermodynamic property follows."""

from typing import NamedTuple

import numpy as np

from lutgen.tables import splines
from lutgen.tables.fitting.runs import runs
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes.kind import MeshKind, Potential
from lutgen.tables.nodes import SheetNodes
from lutlib.numerics.arrays import Floats


class Degrees(NamedTuple):
    """Of the polynomials along each axis: 3 or 5."""

    x: int
    y: int


def fit_potential(kind: MeshKind, nodes: SheetNodes, degrees: Degrees, out: Floats) -> None:
    """Write the cells' coefficients into ``out[row, column, x power, y power]``."""
    sheet, values = nodes
    (x, knots), y = sheet.node_rows, sheet.mesh.y
    knot_x, intervals = x[knots], int(np.searchsorted(knots, sheet.rows))
    gas_rows, other_rows = range(sheet.log_rows), range(sheet.log_rows, intervals)
    for rows, leaves_out in ((gas_rows, True), (other_rows, False)):
        for run in runs(rows, (len(knots), len(y))):
            part = Mesh(knot_x[run.node_rows], y)
            flat = kind.potential(values.core(knots[run.node_rows]))
            at_nodes = Potential(*(f.reshape(len(part.x), -1).T.copy() for f in flat))
            if sheet.log_rows:
                logarithm = _logarithm(part.x, knot_x[sheet.log_rows], leaves_out)
                at_nodes = _less_logarithm(kind, at_nodes, logarithm, y)
            at_nodes = kind.without_rounding(part.x, at_nodes)
            fill_missing_nodes(part, at_nodes, kind.unsound_from)
            cells = run.own_cells(cell_polynomials(part, at_nodes, degrees))
            first, last = knots[run.first], min(knots[run.last], sheet.rows)
            if len(knots) < len(x):
                own_knots = knot_x[run.first : run.last + 1]
                cells = splines.subdivide(cells, own_knots, x[first : last + 1])
            out[first:last, :, : degrees.x + 1, : degrees.y + 1] = cells
    out[~sheet.coverage.used] = 0


def _logarithm(x: Floats, end: float, leaves_out: bool) -> Floats:
    """Return the function of x to take from the nodes, with its first and second derivative.

    The rows of cells up to `end` leave out ln x, and the later ones do not. Each kind sees the
    other's nodes through the Taylor cubic of ln x at `end`, which splines reproduce; so they meet
    with C2.
    """
    u = x / end - 1
    exact = np.array([np.log(x), 1 / x, -1 / x**2])
    taylor = np.array(
        [np.log(end) + u - u**2 / 2 + u**3 / 3, (1 - u + u**2) / end, (2 * u - 1) / end**2]
    )
    if leaves_out:
        return np.where(x < end, exact, taylor)
    return np.where(x < end, exact - taylor, 0.0)


def _less_logarithm(kind: MeshKind, nodes: Potential, logarithm: Floats, y: Floats) -> Potential:
    log, log_x, log_xx = kind.engine.gas_constant * logarithm
    weight, weight_y = kind.logarithm_weight(y[:, None])
    return nodes._replace(
        F=nodes.F - weight * log,
        F_y=nodes.F_y - weight_y * log,
        F_x=nodes.F_x - weight * log_x,
        F_xy=nodes.F_xy - weight_y * log_x,
        F_xx=nodes.F_xx - weight * log_xx,
    )


def fill_missing_nodes(mesh: Mesh, nodes: Potential, unsound_from: float) -> None:
    """Continue the known nodes smoothly along y, in place."""
    chains = [[nodes.F, nodes.F_y, nodes.F_yy], [nodes.F_x, nodes.F_xy], [nodes.F_xx]]
    # Where a singular model has no nodes in the top of the dome, both sides together say more.
    splines.bridge(mesh.y, chains, mesh.x >= unsound_from)
    splines.extend(mesh.y, chains)


def cell_polynomials(mesh: Mesh, nodes: Potential, degrees: Degrees) -> Floats:
    """Fit F and its two derivatives in x along y, and then each of their coefficients along x."""
    along_x, along_y = (splines.SPLINES[degree] for degree in degrees)
    y = mesh.y
    F_xyy = splines.derivative(y, nodes.F_xy)  # The engine gives no third derivatives.
    F_xxy, F_xxyy = (splines.derivative(y, nodes.F_xx, order) for order in (1, 2))
    in_y = [
        along_y(y, nodes.F, nodes.F_y, nodes.F_yy),
        along_y(y, nodes.F_x, nodes.F_xy, F_xyy),
        along_y(y, nodes.F_xx, F_xxy, F_xxyy),
    ]
    return along_x(mesh.x, *(part.swapaxes(0, 1) for part in in_y)).swapaxes(2, 3)
