"""Lines along which a property has a round value."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from lutgen.diagrams.labels import Labeller
from lutgen.diagrams.levels import even_levels, levels_by_area, log_levels, quantiles
from lutgen.diagrams.plane import Plane
from lutgen.diagrams.regions import Region, restored, straightened, traced
from lutgen.diagrams.scales import Scale, Units
from lutlib.numerics.arrays import Floats


class Style(NamedTuple):
    """`label_at` is the share of a line, from its lower left end, at which labels gather."""

    legend: str
    color: str
    dashes: str | tuple[float, tuple[float, ...]]
    label_at: float


_STYLES = {
    "T": Style("temperature", "#a8231b", "-", 0.85),
    "p": Style("pressure", "#17507f", "-", 0.85),
    "s": Style("entropy", "#17507f", (0, (5, 2)), 0.6),
    "h": Style("enthalpy", "#7a2f7d", (0, (5, 2)), 0.3),
    "rho": Style("density", "#1c6638", "-", 0.8),
    "quality": Style("quality", "#3a3a3a", (0, (1.5, 1.5)), 0.1),
}
_WIDTH = 0.7  # In points.
_MOST_LINES = 14
_QUALITIES = np.arange(1, 10) / 10
_AREA_PER_QUALITY_LINE = 0.015  # Of the diagram. A smaller dome has fewer lines.
_TAIL = 0.004  # Of the area. A line that cuts off less would only run along the edge.


class Isoline(NamedTuple):
    """`places` are the axes' values, with NaN between the pieces."""

    name: str
    text: str
    places: Floats


def find_isolines(
    plane: Plane, regions: Sequence[Region], name: str, units: Units
) -> list[Isoline]:
    """Trace the lines of one property through these regions."""
    fields = [region.field(name) for region in regions]
    values = restored(name, np.concatenate([np.empty(0), *(field.ravel() for field in fields)]))
    areas = np.concatenate([np.empty(0), *(plane.areas(region).ravel() for region in regions)])
    is_known = np.isfinite(values) & (areas > 0)
    if not is_known.any():
        return []
    scale = units.scale(name, values)
    shares = areas[is_known] / np.ptp(plane.frame, axis=0).prod()
    tracers = [
        contour_generator(
            np.nan_to_num(region.field(plane.x.name)),
            np.nan_to_num(region.field(plane.y.name)),
            np.ma.masked_invalid(field),
        )
        for region, field in zip(regions, fields, strict=True)
    ]
    lines = []
    for level in _levels(scale, scale.shown(values[is_known]), shares):
        height = float(straightened(name, np.array(scale.in_si(level))))
        points = np.vstack([traced(tracer, height) for tracer in tracers]).T
        if points.size:
            names = plane.x.name, plane.y.name
            states = {n: restored(n, each) for n, each in zip(names, points, strict=True)}
            lines.append(Isoline(name, scale.text(level), plane.place(states)))
    return lines


def draw_isolines(plane: Plane, lines: Sequence[Isoline], labeller: Labeller) -> list[Artist]:
    """Draw the lines that have room for a label. Return what the legend should show of them."""
    keys = {}
    for name, text, places in sorted(lines, key=lambda line: _length(plane, line)):
        legend, color, dashes, label_at = _STYLES[name]
        style = {"color": color, "linestyle": dashes, "linewidth": _WIDTH}
        if labeller.label_line(places, text, color, label_at):
            plane.axes.add_line(Line2D(*places.T, label=text, gid=f"{name} = {text}", **style))  # type: ignore[arg-type]
            keys[name] = Line2D([], [], label=legend, **style)  # type: ignore[arg-type]
    return [keys[name] for name in _STYLES if name in keys]


def _length(plane: Plane, line: Isoline) -> float:
    """Short lines have the least choice of places, so they are labelled first."""
    return float(np.nansum(np.hypot(*np.diff(plane.in_points(line.places), axis=0).T)))


def _levels(scale: Scale, values: Floats, shares: Floats) -> Floats:
    """Choose round values in the unit that is shown. Each value has a share of the diagram."""
    if scale.name == "quality":
        fitting = shares.sum() / _AREA_PER_QUALITY_LINE
        choices = (_QUALITIES, _QUALITIES[1::2], _QUALITIES[4:5], _QUALITIES[:0])
        return scale.shown(next(each for each in choices if each.size <= fitting))
    if scale.name == "rho":  # A gas needs ratios between its lines, and a liquid differences.
        return levels_by_area(values, shares, _MOST_LINES, _TAIL)
    low, high = quantiles(values, shares, np.array([_TAIL, 1 - _TAIL]))
    return (log_levels if scale.name == "p" else even_levels)(low, high, _MOST_LINES)
