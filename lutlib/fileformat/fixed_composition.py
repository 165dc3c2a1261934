"""The ordinary table that a table with variables is at one composition."""

import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from lutlib.fileformat.layers import Boundary, mixing_entropy, polynomial_weights
from lutlib.fileformat.report import ErrorReport, as_stored, without_variables
from lutlib.fileformat.tabledata import CURVE_TERMS, SURFACE_COUNT, CellFlag, TableData
from lutlib.numerics.arrays import Floats
from lutlib.numerics.curves import Curves
from lutlib.quantities.status import Status
from lutlib.quantities.variables import corner_weights

# Across this ratio of pressures, a segment of a curve follows ln p to 1e-9.
_WIDEST_SEGMENT = 1.5
_POINTS = chebyshev.chebpts2(CURVE_TERMS)  # They include both ends.
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_POINTS, CURVE_TERMS - 1))
# An isobar that holds no state gets a range of no width, this share of T beyond the table.
_EMPTY_RANGE_OFFSET = 1e-3


def at_shares(data: TableData, shares: Floats) -> TableData:
    """Replace what depends on the composition by its value at shares [variable, 1].

    The layers, the config and the report stay.
    """
    assert data.layers is not None
    layers = data.layers
    parcel = {name: float(value[0]) for name, value in layers.parcel(shares).items()}
    mass, R = parcel["mass"], float((layers.groups @ corner_weights(shares)).sum())
    potential = np.einsum("ijlab,l->ijab", layers.layers, layers.weights(shares)[:, 0] / mass)
    mixing = mixing_entropy(layers.groups, shares)[0] / mass
    potential[:, :, 0, 0] -= mixing * data.y[:-1]
    potential[:, :, 0, 1] -= mixing * np.diff(data.y)
    weights = polynomial_weights(layers.surface_degrees, shares)[:, 0]
    surfaces = np.zeros((*potential.shape[:2], SURFACE_COUNT, 4, 4), "f4")
    surfaces[:, :, :-1] = np.einsum("ijslab,l->ijsab", layers.surface_layers, weights)
    held, cut_status = _range(data, layers.one_phase, shares)
    return replace(
        data,
        potential=potential,
        surfaces=surfaces,
        cell_flags=_cell_flags(data, held),
        range_knots=held.knots,
        range=held.coefficients,
        cut_status=cut_status,
        gas_constant=R / mass,
        molar_mass=mass / float((layers.species_amounts @ corner_weights(shares)).sum()),
        T_critical=parcel["R_Tc"] / R,
        p_critical=parcel["R_pc"] / R,
        rho_critical=parcel["R_Tc"] and mass / parcel["critical_volume"],
    )


def fixed_data(data: TableData, values: Floats) -> TableData:
    """Return a table without variables, for their values [variable, 1]. It has no node values."""
    assert data.layers is not None
    variables = data.layers.variables
    shares = variables.shares(values)
    place = " and ".join(f"{name} = {v[0]:.8g}" for name, v in variables.by_name(values).items())
    note = f"taken at {place} from a table with variables; the errors are those of that table"
    return replace(
        at_shares(data, shares),
        layers=None,
        config=_fixed_config(data, shares),
        notes=[*data.notes, note],
        error_report=as_stored(without_variables(ErrorReport.from_dict(data.error_report))),
        nodes={},
        checksum="",
    )


def _fixed_config(data: TableData, shares: Floats) -> dict[str, Any]:
    """Return the config of the same fluid, with the same zero of h and s."""
    assert data.layers is not None
    config = copy.deepcopy(data.config)
    fluid = config["fluid"]
    moles = (data.layers.species_amounts @ corner_weights(shares))[:, 0]
    fractions = zip(fluid["composition"], (moles / moles.sum()).tolist(), strict=True)
    present = fluid["composition"] = {name: x for name, x in fractions if x > 0}
    del fluid["variables"]
    fluid["species"] = {name: each for name, each in fluid["species"].items() if name in present}
    for key in ("kij", "virial_Bij"):
        fluid[key] = {
            first: {second: value for second, value in row.items() if second in present}
            for first, row in fluid[key].items()
            if first in present
        }
    parcel = data.layers.parcel(shares)
    dh, ds = (float(parcel[name][0] / parcel["mass"][0]) for name in ("H_offset", "S_offset"))
    fluid.pop("reference_state", None)
    if dh or ds:
        fluid["reference_state"] = {"dh": dh, "ds": ds}
    return config


def _range(data: TableData, boundary: Boundary, shares: Floats) -> tuple[Curves, int]:
    """Return the curves of the lowest and the highest T, and the status beyond them."""
    knots = _knots(data, boundary, shares)
    p = knots[:-1, None] + np.diff(knots)[:, None] * (_POINTS + 1) / 2
    # The boundary may jump at a knot, so each segment keeps to the box of its middle.
    middles, of_points = np.repeat(p.mean(axis=1), CURVE_TERMS), np.tile(shares, p.size)
    boxes = boundary.boxes(middles, of_points)
    low, high = boundary.temperatures(p.ravel(), of_points, boxes)
    statuses = boundary.status[boxes][(low > data.T_min) | (high < data.T_max)]
    if not statuses.size:
        whole = np.zeros((1, 2, CURVE_TERMS))
        whole[0, :, 0] = data.T_min, data.T_max
        return Curves(data.x[[0, -1]], whole), int(Status.OUT_OF_RANGE)
    low = np.clip(low, data.T_min, data.T_max * (1 + _EMPTY_RANGE_OFFSET))
    high = np.clip(high, data.T_min * (1 - _EMPTY_RANGE_OFFSET), data.T_max)
    ends = np.where(low > data.T_min, [low, np.maximum(low, high)], [np.minimum(low, high), high])
    ends = ends.reshape(2, *p.shape).swapaxes(0, 1)
    coefficients = (ends - ends[..., :1]) @ _TO_POWERS.T
    coefficients[..., 0] += ends[..., 0]
    return Curves(knots, coefficients), int(np.bincount(statuses).argmax())


def _knots(data: TableData, boundary: Boundary, shares: Floats) -> Floats:
    """Return the boundary's own knots in p, those at which a limit makes a kink, and some more."""
    start, end = boundary.knots[0][:-1], boundary.knots[0][1:]
    of_boxes = np.tile(shares, start.size)
    boxes = boundary.boxes(start, of_boxes)
    at_start, at_end = (boundary.temperatures(p, of_boxes, boxes) for p in (start, end))
    offsets = np.array([1 - _EMPTY_RANGE_OFFSET, 1, 1, 1 + _EMPTY_RANGE_OFFSET])
    limits = (offsets * np.repeat([data.T_min, data.T_max], 2))[:, None, None]
    with np.errstate(all="ignore"):
        way = (limits - at_start) / (at_end - at_start)
    is_inside = (way > 0) & (way < 1)
    kinks = (start * (end / start) ** np.where(is_inside, way, 0))[is_inside]
    count = int(np.log(end[-1] / start[0]) / np.log(_WIDEST_SEGMENT)) + 2
    even = np.geomspace(start[0], end[-1], count)[1:-1]
    return np.unique(np.concatenate([boundary.knots[0], kinks, even]))


def _cell_flags(data: TableData, held: Curves) -> Any:
    """Flag as cut every cell that is not wholly in the range."""
    p = np.concatenate([data.x, held.knots, np.nextafter(held.knots, 0)])
    low, high = held(p)
    in_row = (p >= data.x[:-1, None]) & (p <= data.x[1:, None])
    lowest = np.where(in_row, low, 0).max(axis=1, keepdims=True)
    highest = np.where(in_row, high, np.inf).min(axis=1, keepdims=True)
    is_cut = (data.y[:-1] < lowest) | (data.y[1:] > highest)
    return (data.cell_flags & CellFlag.ROUGH_TRANSPORT | is_cut * CellFlag.CUT).astype("i1")
