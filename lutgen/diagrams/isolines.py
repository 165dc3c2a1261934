"""Lines along which a property has a round value."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from lutgen.diagrams.labels import Labeller
from lutgen.diagrams.levels import even_levels, levels_by_area, log_levels, quantiles
from lutgen.diagrams.plane import Plane
from lutgen.diagrams.regions import LOGARITHMIC, Region, restored, straightened, traced
from lutgen.diagrams.scales import Scale, Units, number_text
from lutlib.numerics.arrays import Floats


class Style(NamedTuple):
    """`label_at` is the share of a line, from its lower left end, at which labels gather."""

    legend: str
    color: str
    dashes: str | tuple[float, tuple[float, ...]]
    label_at: float


_STYLES = {
    "p": Style("pressure", "#17507f", "-", 0.85),
    "T": Style("temperature", "#8c1712", "-", 0.85),
    "rho": Style("density", "#1c6638", "-", 0.8),
    "quality": Style("quality", "#3a3a3a", (0, (1.5, 1.5)), 0.05),
    "s": Style("entropy", "#17507f", (0, (5, 2)), 0.45),
    "h": Style("enthalpy", "#7a2f7d", (0, (5, 2)), 0.3),
}
_WIDTH = 0.7  # In points.
# In points: the mean distance between the lines of one property. Those of h have long labels, and
# run beside those of quality.
_LEAST_GAP, _LEAST_GAP_OF_H = 13, 20
_MOST_LINES, _MOST_LOG_LINES = (20, 14, 10, 7, 5), (14, 11, 8)
_OFF_THE_EDGE = 1 + 1e-6  # An isobar on the edge itself would come and go with rounding.
_QUALITIES = ([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], [0.2, 0.4, 0.6, 0.8], [0.5])
_TAIL = 0.004  # Of the area. A line that cuts off less would only run along the edge.


class Isoline(NamedTuple):
    """`level` is in the unit of `scale`. `places` are the axes' values, with NaN between pieces."""

    scale: Scale
    level: float
    places: Floats


def find_isolines(
    plane: Plane, regions: Sequence[Region], name: str, units: Units
) -> list[Isoline]:
    """Trace as many lines of one property through these regions as can be told apart."""
    fields = [region.field(name) for region in regions]
    values = restored(name, np.concatenate([np.empty(0), *(field.ravel() for field in fields)]))
    areas = np.concatenate([np.empty(0), *(plane.areas(region).ravel() for region in regions)])
    is_known = np.isfinite(values) & (areas > 0)
    if not is_known.any():
        return []
    scale = units.scale(name, values)
    values, areas = scale.shown(values[is_known]), areas[is_known]
    contours = [
        contour_generator(
            np.nan_to_num(region.field(plane.x.name)),
            np.nan_to_num(region.field(plane.y.name)),
            np.ma.masked_invalid(field),
        )
        for region, field in zip(regions, fields, strict=True)
    ]

    def line_at(level: float) -> Isoline:
        height = float(straightened(name, np.array(scale.in_si(level))))
        points = np.vstack([traced(each, height) for each in contours]).T
        names = plane.x.name, plane.y.name
        states = {n: restored(n, each) for n, each in zip(names, points, strict=True)}
        return Isoline(scale, level, plane.place(states))

    gap = _LEAST_GAP_OF_H if name == "h" else _LEAST_GAP
    for levels in _choices_of_levels(scale, values, areas):
        lines = [line_at(level) for level in levels]
        if sum(_length(plane, line) for line in lines) * gap <= areas.sum():
            break
    return [line for line in lines if line.places.size]


def draw_isolines(plane: Plane, lines: Sequence[Isoline], labeller: Labeller) -> list[Artist]:
    """Draw and label them, and return what the legend should show.

    A line without room for a label is left out, unless even steps tell its value.
    """
    keys = {}
    # The first properties choose their places first, and of each the short lines, which have few.
    order = sorted(
        lines, key=lambda line: (list(_STYLES).index(line.scale.name), _length(plane, line))
    )
    for scale, level, places in order:
        legend, color, dashes, label_at = _STYLES[scale.name]
        text = scale.text(level)
        if scale.name == "s":  # Its unit is too long to repeat on every line.
            text, legend = f"s = {number_text(level)}", f"{legend} [{scale.unit}]"
        parted = labeller.label_line(places, text, color, label_at)
        if parted is not None or scale.name not in LOGARITHMIC:
            style: dict[str, Any] = {"color": color, "linestyle": dashes, "linewidth": _WIDTH}
            drawn = places if parted is None else parted
            plane.axes.plot(*drawn.T, label=text, gid=f"{scale.name}={level:.8g}", **style)
            keys[scale.name] = Line2D([], [], label=legend, **style)
    return [keys[name] for name in _STYLES if name in keys]


def _length(plane: Plane, line: Isoline) -> float:
    """In points, within the frame."""
    points = np.clip(plane.in_points(line.places), *plane.frame)
    return float(np.nansum(np.hypot(*np.diff(points, axis=0).T)))


def _choices_of_levels(scale: Scale, values: Floats, areas: Floats) -> Iterator[Floats]:
    """Offer ever fewer round values, in the unit that is shown."""
    if scale.name == "quality":
        yield from (scale.shown(np.array(each)) for each in _QUALITIES)
        return
    if scale.name == "p":  # The highest isobars matter, though little area lies beyond them.
        low, high = values.min() * _OFF_THE_EDGE, values.max() / _OFF_THE_EDGE
        yield from (log_levels(low, high, most) for most in _MOST_LOG_LINES)
    elif scale.name == "rho":  # A gas needs ratios between its lines, and a liquid differences.
        yield from (levels_by_area(values, areas, most, _TAIL) for most in _MOST_LOG_LINES)
    else:
        low, high = quantiles(values, areas, np.array([_TAIL, 1 - _TAIL]))
        yield from (even_levels(low, high, most) for most in _MOST_LINES)
