"""From a finished survey to what a report shows of it: error maps, and errors where flagged."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lutlib.accuracy import sampling
from lutlib.accuracy.comparison import Comparison, Values, by_name, tolerances
from lutlib.accuracy.envelope import patch_numbers
from lutlib.accuracy.flagged import is_near_critical_point
from lutlib.accuracy.survey import Survey
from lutlib.accuracy.varying import VaryingSurvey, named_rows
from lutlib.fileformat.error_details import (
    DETAILS_KEY,
    FLAGGED_LEVEL,
    LEVEL_BOUNDS,
    MOST_PIXELS,
    NO_SAMPLE,
    ErrorDetails,
    FlaggedErrors,
    FlagKind,
)
from lutlib.fileformat.report import as_stored
from lutlib.fileformat.tabledata import CellFlag, TableData
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.status import Phase, Status

AnySurvey = Survey | VaryingSurvey

_PLACE_DIGITS = 8  # They tell the critical point from the nearest state that is sampled.
_TYPICAL_DIGITS = 3


def report_with_details(survey: AnySurvey) -> dict[str, Any]:
    """Return the file's `error_report`. As for `Survey.report`, the workers must still be there."""
    return as_stored(survey.report()) | {DETAILS_KEY: error_details(survey).to_dict()}


def error_details(survey: AnySurvey) -> ErrorDetails:
    table, data, comparison = survey.table, data_of(survey.table), survey.comparison
    values = named_rows(table, survey.rows) if table.variables else by_name(survey.rows)
    x_edges, y_edges = _pixel_edges(data.x.size - 1), _pixel_edges(data.y.size - 1)
    shape = (x_edges.size - 1, y_edges.size - 1)
    i, j = sampling.cell_indices(data, *(values[name] for name in data.axes))
    pixels = np.ravel_multi_index(
        (np.searchsorted(x_edges, i, "right") - 1, np.searchsorted(y_edges, j, "right") - 1), shape
    )
    bounds, fallback = tolerances(table), data.config["interpolation"]["derivative_tolerance"]
    scales = {
        name: bounds.get(name, fallback)
        for name, errors in comparison.errors.items()
        if (errors > 0).any()  # An input of the mesh has no error.
    }
    levels = [
        _levels(comparison.errors[name], scale, comparison.apart(name), pixels, math.prod(shape))
        for name, scale in scales.items()
    ]
    maps = np.array(levels, np.uint8).reshape(-1, *shape)
    return ErrorDetails(x_edges, y_edges, scales, maps, _flagged_errors(survey, values))


def _pixel_edges(cells: int) -> Integers:
    pixels = min(cells, MOST_PIXELS)
    return np.arange(pixels + 1) * cells // pixels


def _levels(
    errors: Floats, scale: float, flagged: Mask, pixels: Integers, count: int
) -> NDArray[np.uint8]:
    """A flagged state never hides an error above the scale in a state that is not flagged."""
    largest = np.full(2 * count, -1.0)
    sampled = ~np.isnan(errors)
    np.maximum.at(largest, (pixels + count * flagged)[sampled], errors[sampled].astype(float))
    unflagged, worst = largest[:count], np.maximum(largest[:count], largest[count:])
    shown = np.where(unflagged > scale, unflagged, worst)
    levels = 1 + np.searchsorted(scale * np.array(LEVEL_BOUNDS), shown)
    levels[(worst > scale) & (unflagged <= scale)] = FLAGGED_LEVEL
    levels[worst < 0] = NO_SAMPLE
    return levels.astype(np.uint8)


def _flagged_errors(survey: AnySurvey, values: Values) -> dict[FlagKind, FlaggedErrors]:
    data, comparison = data_of(survey.table), survey.comparison
    flags = data.cell_flags.ravel()[survey.cells()]
    in_patches = _in_flagged_patches(data, values, flags, comparison.reduced)
    # A state on the border of a flagged cell may have its status, and yet count to the next cell.
    rough = comparison.rough & ~comparison.reduced
    rough &= (data.cell_flags & CellFlag.ROUGH_TRANSPORT).any()
    in_cells = (comparison.reduced | comparison.rough) & ~(in_patches | rough)
    near = is_near_critical_point(data, values["p"], values["T"])
    states = {
        FlagKind.CRITICAL: in_cells & near,
        FlagKind.DOUBTFUL: in_cells & ~near,
        FlagKind.TRANSPORT: rough,
        FlagKind.PATCHES: in_patches,
    }
    places = {key: values[key] for key in ("p", "T", *data.variable_limits)}
    found = {}
    for kind, among in states.items():
        if among.any():
            weights = _weights(survey, values, kind, among)
            found[kind] = _errors_among(comparison, among, weights, places)
    return {kind: errors for kind, errors in found.items() if errors.max_error}


def _in_flagged_patches(
    data: TableData, values: Values, flags: NDArray[np.int8], reduced: Mask
) -> Mask:
    """A patch's flag also reaches the single-phase states in the seam beside it."""
    is_flagged, found = data.patch_status == Status.REDUCED_ACCURACY, np.zeros_like(reduced)
    if not is_flagged.any():
        return found
    if not (data.cell_flags & CellFlag.REDUCED).any():
        return reduced
    found[reduced] = is_flagged[patch_numbers(data, values["p"][reduced], values["h"][reduced])]
    return np.asarray(
        found & ((values["phase"] == Phase.TWO_PHASE) | (flags & CellFlag.REDUCED == 0))
    )


def _weights(survey: AnySurvey, values: Values, kind: FlagKind, among: Mask) -> Floats:
    """Return what each of these states counts for in a typical error.

    Cells crowd where errors are large. So a random state counts by its cell's area in p and T, and
    one that the search for the worst has added counts for nothing. A patch has no random states,
    so all of its two-phase states count alike.
    """
    if kind == FlagKind.PATCHES:
        return np.asarray(values["phase"][among] == Phase.TWO_PHASE, dtype=float)
    data, at = data_of(survey.table), {name: each[among] for name, each in values.items()}
    i, j = sampling.cell_indices(data, *(at[name] for name in data.axes))
    area = np.diff(data.x)[i] * np.diff(data.y)[j]
    if data.inputs == "ph":
        area /= at["cp"]
    elif data.inputs == "rhoe":
        area *= np.abs(at["dpdrho_e"] * at["dTde_rho"] - at["dpde_rho"] * at["dTdrho_e"])
    if isinstance(survey, Survey):  # The survey of a table with variables spares flagged states.
        at_random = np.zeros(among.size, dtype=bool)
        at_random[survey.at_random] = True
        area *= at_random[among] | ~at_random[among].any()
    return np.where(area > 0, area, 0.0)


def _errors_among(
    comparison: Comparison, among: Mask, weights: Floats, places: Values
) -> FlaggedErrors:
    found, states = FlaggedErrors(int(among.sum()), {}, {}, {}, {}), np.flatnonzero(among)
    for name, every_error in comparison.errors.items():
        errors = np.where(comparison.apart(name)[among], every_error[among], np.nan)
        if np.isnan(errors).all():
            continue
        at = states[np.nanargmax(errors)]
        largest = found.max_error[name] = float(every_error[at])
        found.worst[name] = {key: _rounded(each[at], _PLACE_DIGITS) for key, each in places.items()}
        if (counted := (weights > 0) & ~np.isnan(errors)).any():
            found.median_error[name], found.p99_error[name] = (
                min(_rounded(error, _TYPICAL_DIGITS), largest)
                for error in _quantiles(errors[counted], weights[counted], (0.5, 0.99))
            )
    return found


def _quantiles(values: Floats, weights: Floats, shares: tuple[float, ...]) -> Floats:
    order = values.argsort(kind="stable")
    below = weights[order].cumsum()
    return np.asarray(values[order[np.searchsorted(below, np.multiply(shares, below[-1]))]])


def _rounded(value: float, digits: int) -> float:
    """Keep the file short."""
    return float(f"{value:.{digits}g}")
