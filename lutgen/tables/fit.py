"""Turn the sheets' nodes into the cell polynomials of a table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter

from lutgen.engine.core import Core
from lutgen.tables import splines
from lutgen.tables.domain import Domain
from lutgen.tables.flags import first_flags
from lutgen.tables.nodes import Sheet
from lutlib.fileformat.tabledata import (
    BAND_QUANTITIES,
    CURVE_TERMS,
    ENHANCEMENT_POWER,
    SURFACE_COUNT,
    TableData,
    aligned_zeros,
)
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import SURFACES, TRANSPORT

_SLICE_NODES = 2**17
_ENTROPY_ROUNDING = 1e-11  # Of R; a cold liquid's s is a sum of large terms that cancel.
_NARROW_ROW = 0.02  # Of its pressure.


def _potential(kind: str, c: Core) -> list[Floats]:
    """Return F, F_y, F_yy, F_x, F_xy and F_xx of the mesh's potential F."""
    if kind == "pT":
        cp = 1 / c.T_h
        return [c.get("g"), -c.s, -cp / c.T, c.v, c.v_h * cp, c.v_p - c.v_h * c.T_p * cp]
    if kind == "ph":
        T_x, T_y, q, q_x = c.T_p, c.T_h, c.v, c.v_p
    else:  # As there, F_x = -q / T.
        T_x, T_y, q = c.get("dTdrho_e"), c.get("dTde_rho"), c.p * c.v**2
        q_x = c.v**2 * (c.get("dpdrho_e") - 2 * c.p * c.v)
    return [c.s, 1 / c.T, -T_y / c.T**2, -q / c.T, -T_x / c.T**2, (q * T_x / c.T - q_x) / c.T]


def _logarithm(x: Floats, last: float, subtracted: bool) -> Floats:
    """What to take from the potential, per unit of its weight, with two derivatives in x.

    The rows up to `last` leave out ln x, and the later ones do not. Each kind sees the other's
    nodes through the Taylor cubic of ln x at `last`, which splines reproduce; so they meet with C2.
    """
    u = x / last - 1
    exact = np.array([np.log(x), 1 / x, -1 / x**2])
    taylor = np.array(
        [np.log(last) + u - u**2 / 2 + u**3 / 3, (1 - u + u**2) / last, (2 * u - 1) / last**2]
    )
    return (
        np.where(x < last, exact, taylor) if subtracted else np.where(x < last, exact - taylor, 0.0)
    )


def _slices(start: int, stop: int, rows: int, columns: int) -> Iterator[tuple[int, int, slice]]:
    """Cut cell rows into runs, each with the rows of nodes that it rests on."""
    step = max(8, _SLICE_NODES // columns)
    for first in range(start, stop, step):
        last = min(first + step, stop)
        yield first, last, slice(max(first - 4, 0), min(last + 5, rows))


def _fit_potential(
    domain: Domain, sheet: Sheet, y: Floats, degrees: tuple[int, int], out: Floats
) -> None:
    R, knots = domain.engine.gas_constant, sheet.x[sheet.knots]
    along_x, along_y = (splines.SPLINES[degree] for degree in degrees)
    intervals = int(np.searchsorted(sheet.knots, sheet.rows))
    for start, stop, subtracted in ((0, sheet.log_rows, True), (sheet.log_rows, intervals, False)):
        for first, last, halo in _slices(start, stop, len(knots), len(y)):
            x, core = knots[halo], sheet.core(sheet.knots[halo])
            F, F_y, F_yy, F_x, F_xy, F_xx = (
                f.reshape(len(x), -1).T.copy() for f in _potential(domain.kind, core)
            )
            if sheet.log_rows:
                log, log_x, log_xx = R * _logarithm(x, knots[sheet.log_rows], subtracted)
                weight, weight_y = (y[:, None], 1.0) if domain.kind == "pT" else (-1.0, 0.0)
                F, F_x, F_xx = F - weight * log, F_x - weight * log_x, F_xx - weight * log_xx
                F_y, F_xy = F_y - weight_y * log, F_xy - weight_y * log_x
            if domain.kind == "ph":  # Rows are narrow near pc, also where the liquid is stiff.
                rounding = np.where(np.diff(x) < _NARROW_ROW * x[1:], _ENTROPY_ROUNDING * R, 0.0)
                F = splines.denoised(x, F.T, F_x.T, F_xx.T, rounding).T
            chains = [[F, F_y, F_yy], [F_x, F_xy], [F_xx]]
            # Where a singular model has no nodes in the top of the dome, both sides say more.
            splines.bridge(y, chains, x >= domain.p_unsound)
            splines.extend(y, chains)
            in_y = [
                along_y(y, F, F_y, F_yy),
                along_y(y, F_x, F_xy, splines.derivative(y, F_xy)),
                along_y(y, F_xx, splines.derivative(y, F_xx), splines.derivative(y, F_xx, 2)),
            ]
            cells = along_x(x, *(part.swapaxes(0, 1) for part in in_y)).swapaxes(2, 3)
            cells = cells[first - halo.start : last - halo.start]
            rows = slice(sheet.knots[first], min(sheet.knots[last], sheet.rows))
            if len(knots) < len(sheet.x):
                cells = splines.subdivide(
                    cells, knots[first : last + 1], sheet.x[rows.start : rows.stop + 1]
                )
            out[rows, :, : degrees[0] + 1, : degrees[1] + 1] = cells
    out[~sheet.used] = 0


def _limited(x: Floats, slope: Floats, bound: Floats) -> Floats:
    """Bound a slope along the first axis to bound / (the wider neighbouring interval)."""
    widths = np.diff(x)
    most = bound / np.maximum(np.append(widths, 0), np.append(0, widths))[:, None]
    return np.clip(slope, -most, most)


def _surface_nodes(sheet: Sheet, rows: slice, y: Floats, name: str, T_enhancement: float) -> Floats:
    """Return one surface's values [y, x], continued to the nodes that have none."""
    given = sheet.surfaces(rows)
    f = (given[name] - given["enhancement"] if name == "conductivity" else given[name]).T.copy()
    if name == "enhancement":
        distance = T_enhancement - sheet.core(rows).T.reshape(f.shape[::-1]).T
        factor = np.where(distance > 1e-3, f ** (1 / ENHANCEMENT_POWER) / distance, np.nan)
        # In a dense liquid it ends at zero, and the factor goes on below zero.
        continued = np.where(factor > 0, factor, np.nan)
        splines.extend(y, [[continued]])
        f = np.where(factor == 0, -np.abs(np.nan_to_num(continued)), factor)
    least = np.fmin.reduce(f, axis=None)
    splines.extend(y, [[f]])
    if name == "enhancement":
        return np.nan_to_num(f)  # Rows that are too hot for it have none.
    return np.maximum(f, 0.5 * least) if name in TRANSPORT else f


def _fit_surface(sheet: Sheet, y: Floats, name: str, T_enhancement: float, out: Any) -> None:
    for first, last, halo in _slices(0, sheet.rows, len(sheet.x), len(y)):
        x, f = sheet.x[halo], _surface_nodes(sheet, halo, y, name, T_enhancement)
        # Bounded slopes keep a surface's sign next to the critical point's spike.
        bound = np.full(f.shape, np.inf)
        if name in TRANSPORT:
            bound = f
        elif name == "enhancement":
            bound = np.where(maximum_filter(f, 5) > 0, np.inf, -f)
        f_y = _limited(y, splines.derivative(y, f), bound)
        f_x = _limited(x, splines.derivative(x, f.T), bound.T)
        twist_bound = _limited(x, np.full(f_x.shape, np.inf), 3 * bound.T).T
        f_xy = _limited(y, splines.derivative(y, f_x.T), twist_bound)
        pairs = ((f, f_y), (f_x.T, f_xy))
        in_y = (splines.cubic_hermite(y, *pair).swapaxes(0, 1) for pair in pairs)
        cells = splines.cubic_hermite(x, *in_y).swapaxes(2, 3)
        out[first:last] = cells[first - halo.start : last - halo.start]
    out[~sheet.used] = 0


@np.errstate(all="ignore")
def fit_table(
    domain: Domain, sheets: list[Sheet], x: Floats, y: Floats, config: dict[str, Any],
    degrees: tuple[int, int],
) -> TableData:  # fmt: skip
    """Fit with one degree in x and one in y."""
    engine, terms = domain.engine, max(degrees) + 1
    shape = (sum(sheet.rows for sheet in sheets), len(y) - 1)
    potential, surfaces = (
        aligned_zeros((*shape, terms, terms)),
        aligned_zeros((*shape, SURFACE_COUNT, 4, 4), "f4"),
    )
    present = {k: name for k, name in enumerate(SURFACES) if name in engine.outputs}
    if any((sheet.surfaces(slice(None))["enhancement"] > 0).any() for sheet in sheets):
        present[len(SURFACES)] = "enhancement"
    main, start = sheets[0], 0
    for sheet in sheets:
        rows, start = slice(start, start + sheet.rows), start + sheet.rows
        _fit_potential(domain, sheet, y, degrees, potential[rows])
        for k, name in present.items():
            _fit_surface(sheet, y, name, engine._model.T_enhancement, surfaces[rows, :, k])
    critical, band = engine.critical or (0.0, 0.0, 0.0), domain.band
    return TableData(
        inputs=domain.kind,
        method="bicubic" if terms == 4 else "biquintic",
        x=x,
        y=y,
        potential=potential,
        surfaces=surfaces,
        cell_flags=first_flags(domain, sheets, x, y),
        range_knots=domain.range.knots,
        range=domain.range.coefficients,
        band_knots=band.knots if band else np.empty(0),
        band=band.coefficients if band else np.empty((0, 2, len(BAND_QUANTITIES), CURVE_TERMS)),
        log_rows=main.log_rows,
        surface_mask=sum(1 << k for k in present),
        band_status=int(domain.band_status),
        cut_status=int(domain.cut_status),
        gas_constant=engine.gas_constant,
        molar_mass=engine.molar_mass,
        T_critical=critical[0],
        p_critical=critical[1],
        rho_critical=critical[2],
        T_min=domain.T_limits[0],
        T_max=domain.T_limits[1],
        p_min=domain.p_limits[0],
        p_max=domain.p_limits[1],
        edge_slack=1e-2,  # Until the errors are measured.
        T_enhancement=engine._model.T_enhancement,
        config=config,
        notes=[*engine.notes, *domain.notes],
    )
