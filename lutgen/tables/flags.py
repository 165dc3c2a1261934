"""Decide which cells must say that their accuracy is reduced: from the nodes, then by a survey."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_dilation

from lutgen.tables.domain import Domain
from lutgen.tables.nodes import Sheet
from lutlib.accuracy.comparison import Doubt, by_name, tolerances
from lutlib.accuracy.sampling import cell_numbers
from lutlib.accuracy.survey import Survey, unstable_cells
from lutlib.fileformat.tabledata import CellFlag
from lutlib.lookup.table import Table, data_of
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import TRANSPORT
from lutlib.quantities.status import Status

# Cells may have reduced accuracy only within these shares of the critical pressure and temperature,
# or of the stretch of the saturation curve on which the model is singular.
CRITICAL_P, CRITICAL_T = 0.03, 0.01
_SURFACE_REACH = 2  # A surface's slope at a node rests on this many nodes to each side.


def _widened(marked: Mask, reach: int) -> Mask:
    return np.asarray(binary_dilation(marked, np.ones((3, 3), dtype=bool), reach))


def _corners(nodes: Mask) -> Mask:
    """Return the values at the four corners of each cell, along a new first axis."""
    return np.array([nodes[:-1, :-1], nodes[1:, :-1], nodes[:-1, 1:], nodes[1:, 1:]])


def first_flags(domain: Domain, sheets: list[Sheet], x: Floats, y: Floats) -> np.ndarray:
    """Return the flags that the nodes decide. All cells near the critical point are flagged."""
    main = sheets[0]
    flags = np.where(main.whole, 0, CellFlag.CUT).astype(np.int8)
    for liquid in sheets[1:]:
        flags[: liquid.rows][liquid.used & ~main.used[: liquid.rows]] |= CellFlag.LIQUID
        flags[: liquid.rows][liquid.whole] = CellFlag.LIQUID
    unsound = CellFlag.UNSOUND if np.isfinite(domain.p_unsound) else 0
    flags[_critical_cells(domain, x, y) & main.used] |= CellFlag.REDUCED | unsound
    for sheet in sheets:
        if (doubtful := sheet.transport_doubt == 1).any():
            touched = _corners(_widened(doubtful, _SURFACE_REACH))[:, : sheet.rows].any(axis=0)
            flags[: sheet.rows][touched & sheet.used] |= CellFlag.ROUGH_TRANSPORT
    return flags


def _critical_cells(domain: Domain, x: Floats, y: Floats) -> Mask:
    """Say which cells lie wholly near the critical point, where the tolerances may be missed."""
    critical, flash = domain.engine.critical, domain.engine._parts.one_phase
    near = np.zeros((len(x), len(y)), dtype=bool)
    if domain.kind == "ph" and critical is not None:
        lowest = min(domain.p_unsound, critical.p)
        rows = (x >= lowest * (1 - CRITICAL_P)) & (x <= critical.p * (1 + CRITICAL_P))
        p, T = x[rows], np.full(rows.sum(), critical.T)
        if lowest < critical.p and flash.curve:
            T = flash.curve.rough_T(np.minimum(p, flash.curve.p_limits[1]))
        # The table's own error in T must not carry a flagged state past the stated share.
        shares = (1 - 0.98 * CRITICAL_T, 1 + 0.98 * CRITICAL_T)
        h_low, h_high = (flash.isobar(p, "T", T * share).h[:, None] for share in shares)
        near[rows] = (y >= h_low) & (y <= h_high)
    return np.asarray(_corners(near).all(axis=0))


def _cells_without_reference(survey: Survey) -> Mask:
    """Say which cells the table fills, although the engine refused a state in them.

    In a cut cell, that is only the table's error carrying a state across the boundary.
    """
    table, data = survey.table, data_of(survey.table)
    p, T, _ = survey.refused[:, np.isnan(survey.refused[2])]
    state = table.state(p=p, T=T, outputs=data.axes, out_of_range="nan")
    holes = np.zeros(data.cell_flags.shape, dtype=bool)
    holes.flat[cell_numbers(data, vars(state))[state.status < Status.OUT_OF_RANGE]] = True
    return np.asarray(holes & (data.cell_flags & CellFlag.CUT == 0))


def settle_flags(survey: Survey, rough_transport: bool) -> None:
    """Keep a flag only around states that come close to their tolerance, or have no reference.

    All cells near the critical point come flagged. With `rough_transport`, cells elsewhere are
    flagged for viscosity and conductivity, if these miss their tolerance anywhere.
    """
    table, data = survey.table, data_of(survey.table)
    comparison, cells, doubt = survey.comparison, survey.cells(), by_name(survey.rows)["doubt"]
    excess = {name: comparison.errors[name] / bound for name, bound in tolerances(table).items()}
    flags, notes = data.cell_flags.copy(), list(data.notes)

    def around(states: Mask, reach: int) -> Mask:
        marked = np.zeros(flags.shape, dtype=bool)
        marked.flat[cells[states]] = True
        return _widened(marked, reach)

    inaccurate = around(comparison.reduced & (np.fmax.reduce(list(excess.values())) > 0.7), 1)
    # Where the dome closes, too few states are sampled to vouch for any cell.
    closing = (data.x[1:] > data.p_critical * (1 - 1e-4)) & (data.x[:-1] < data.p_critical)
    inaccurate |= closing[:, None] & (flags & CellFlag.CUT > 0)
    if (flags & CellFlag.UNSOUND).any():
        inaccurate.flat[unstable_cells(table, among=flags & CellFlag.UNSOUND > 0)] = True
        inaccurate = _widened(inaccurate, 1)  # Errors are erratic there, and a sample misses some.
    flags[~inaccurate] &= ~(CellFlag.REDUCED | CellFlag.UNSOUND)
    if (flags & CellFlag.UNSOUND).any():
        notes.append(
            "the model is unsound beside saturation, from about 0.97 of the critical temperature; "
            "those cells are flagged, and their derivatives may be missing"
        )
    flags[around(doubt == Doubt.STATE, 1)] |= CellFlag.REDUCED
    if (holes := _cells_without_reference(survey)).any():
        flags[_widened(holes, 1)] |= CellFlag.REDUCED
        notes.append("the model has no state in part of the range; those cells are flagged")
    flags[around(doubt == Doubt.TRANSPORT, 1)] |= CellFlag.ROUGH_TRANSPORT
    if (flags & CellFlag.ROUGH_TRANSPORT).any():
        notes.append(
            "the model has no sound viscosity or conductivity in part of the range; those cells "
            "hold a rough estimate, and are flagged"
        )
    if rough_transport:
        transport = np.where(comparison.rough, 0, np.fmax(*(excess[name] for name in TRANSPORT)))
        if (transport > 1).any():
            flags[around(transport > 0.4, 3)] |= CellFlag.ROUGH_TRANSPORT
            notes.append(
                "CoolProp's viscosity or conductivity is not smooth everywhere; those "
                "cells are flagged"
            )
    if (flags != data.cell_flags).any() or notes != data.notes:
        survey.switch_to(Table(replace(data, cell_flags=flags, notes=notes)))
