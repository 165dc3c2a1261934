"""Put the sheets' polynomials and the region's curves together as a table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lutgen.tables.fitting.potential import Degrees, fit_potential
from lutgen.tables.fitting.surfaces import fit_surface, present_surfaces
from lutgen.tables.flags import first_flags
from lutgen.tables.meshes.kind import MeshKind
from lutgen.tables.nodes import MeshNodes, SheetNodes
from lutlib import Status, Table
from lutlib.fileformat.tabledata import (
    BAND_QUANTITIES,
    CURVE_TERMS,
    DEGREES,
    SURFACE_COUNT,
    TableData,
    aligned_zeros,
)

_METHODS = {degree: method for method, degree in DEGREES.items()}
_TRIAL_EDGE_SLACK = 1e-2  # Generous, until the errors are measured.


class Fit:
    """The tables that rest on one mesh's nodes. They differ in the degrees of the potential alone.

    Each records `config`. `interior` has the fields that hold the inside of an envelope.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, kind: MeshKind, nodes: MeshNodes, config: dict[str, Any], interior: dict[str, Any]
    ) -> None:
        self._kind, self.nodes = kind, nodes
        self._shared = _all_but_potential(kind, nodes, config) | interior

    @np.errstate(all="ignore")
    def table(self, degrees: Degrees) -> Table:
        """Return a table that can be looked up, but has no error report yet."""
        potential = aligned_zeros((*_cell_shape(self.nodes), max(degrees) + 1, max(degrees) + 1))
        for sheet_nodes, rows in _rows_of_sheets(self.nodes):
            fit_potential(self._kind, sheet_nodes, degrees, potential[rows])
        return Table(TableData(method=_METHODS[max(degrees)], potential=potential, **self._shared))


def _cell_shape(nodes: MeshNodes) -> tuple[int, int]:
    """The rows of all sheets, one after the other, and the columns."""
    return sum(sheet.rows for sheet, _ in nodes.sheets), len(nodes.mesh.y) - 1


def _rows_of_sheets(nodes: MeshNodes) -> Iterator[tuple[SheetNodes, slice]]:
    first = 0
    for each in nodes.sheets:
        yield each, slice(first, first + each.sheet.rows)
        first += each.sheet.rows


def _all_but_potential(kind: MeshKind, nodes: MeshNodes, config: dict[str, Any]) -> dict[str, Any]:
    """Return the other fields of `TableData`."""
    engine, region, mesh = kind.engine, kind.region, nodes.mesh
    surfaces = aligned_zeros((*_cell_shape(nodes), SURFACE_COUNT, 4, 4), "f4")
    present = present_surfaces(engine, nodes.sheets)
    for sheet_nodes, rows in _rows_of_sheets(nodes):
        for number, surface in present.items():
            fit_surface(surface, sheet_nodes, surfaces[rows, :, number])
    no_band = np.empty(0), np.empty((0, 2, len(BAND_QUANTITIES), CURVE_TERMS))
    band_knots, band = region.band.curves if region.band else no_band
    is_flagged = region.band.is_flagged if region.band else engine.has_envelope
    T_critical, p_critical, rho_critical = engine.phase_point() or (0.0, 0.0, 0.0)
    return {
        "inputs": kind.name,
        "x": mesh.x,
        "y": mesh.y,
        "surfaces": surfaces,
        "cell_flags": first_flags(kind, nodes),
        "range_knots": region.range.knots,
        "range": region.range.coefficients,
        "band_knots": band_knots,
        "band": band,
        "log_rows": nodes.sheets[0].sheet.log_rows,
        "surface_mask": sum(1 << number for number in present),
        "band_status": int(Status.INSIDE_PHASE_ENVELOPE if is_flagged else Status.OK),
        "seam": region.band.seam if region.band else 0.0,
        "cut_status": int(region.cut_status),
        "gas_constant": engine.gas_constant,
        "molar_mass": engine.molar_mass,
        "T_critical": T_critical,
        "p_critical": p_critical,
        "rho_critical": rho_critical,
        "T_min": region.box.T[0],
        "T_max": region.box.T[1],
        "p_min": region.box.p[0],
        "p_max": region.box.p[1],
        "edge_slack": _TRIAL_EDGE_SLACK,
        "T_enhancement": engine.T_enhancement,
        "config": config,
        "notes": list(region.notes),
    }
