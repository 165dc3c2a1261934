"""A property in bands of colour, and the hatching of reduced accuracy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgb
from matplotlib.patches import Patch

from lutgen._errors import ConfigError
from lutgen.diagrams.levels import even_levels, levels_by_area, quantiles
from lutgen.diagrams.plane import Plane
from lutgen.diagrams.regions import Region
from lutgen.diagrams.sampling import Colored
from lutgen.diagrams.scales import Units, number_text
from lutlib import Phase, Status
from lutlib.numerics.arrays import Floats

Layers = Sequence[tuple[Region, Colored]]

_MOST_LEVELS = 13
_TAIL = 0.005  # This share of the area, at each end of the scale, does not stretch it.
_WIDEST_BAND = 0.25  # Of the area. Even steps that give one band more would hide too much.
_CONSTANT = 1e-6  # A property that varies by a smaller share is a constant with rounding errors.
_WHITE_SHARE = 0.32  # Mixed into each colour, so that lines and labels can be read on it.
_PHASE_COLORS = {
    Phase.LIQUID: "#a9cce8",
    Phase.TWO_PHASE: "#c3e3c0",
    Phase.GAS: "#fdf0b8",
    Phase.SUPERCRITICAL: "#f6c3a8",
}
_TINTS = ("#fbf7ec", "#e6eff7")  # Of one phase, and of two.
_HATCH, _HATCH_COLOR = "/////", (0.25, 0.25, 0.25, 0.5)
_FILL_ORDER = 0.5  # Under the grid lines.


def draw_colors(plane: Plane, bar: Axes, name: str, layers: Layers, units: Units) -> None:
    """Fill each region where it has a value of the property, and draw the scale in `bar`."""
    every_value = np.concatenate([colored.values for _, colored in layers])
    if np.isnan(every_value).all():
        raise ConfigError(f"{name} has no value anywhere in this range")
    if name == "phase":
        _draw_phases(plane, bar, layers)
        return
    scale = units.scale(name, every_value)
    fields = [region.spread(scale.shown(colored.values)) for region, colored in layers]
    values = np.concatenate([field.ravel() for field in fields])
    areas = np.concatenate([plane.areas(region).ravel() for region, _ in layers])
    is_known = np.isfinite(values)
    values, areas = values[is_known], areas[is_known] + np.finfo(float).tiny
    if not values.size:
        raise ConfigError(f"{name} has a value in too small a part of this range")
    low, high = values.min(), values.max()
    if high - low <= _CONSTANT * max(abs(low), abs(high)):
        levels, ticks = np.empty(0), {0.5: f"{low:.6g}"}
    else:
        levels = _levels(values, areas, has_pivot=not scale.unit)
        ticks = {float(k): number_text(level) for k, level in enumerate(levels, 1)}
    colors = _band_colors(levels, has_pivot=not scale.unit)
    reach = max(abs(low), abs(high), 1.0)
    for (region, _), field in zip(layers, fields, strict=True):
        _fill(
            plane, region, field, [low - reach, *levels, high + reach], colors=colors, gid="color"
        )
    _draw_bar(bar, colors, ticks, scale.title, is_open=bool(levels.size))


def draw_tints(plane: Plane, one_phase: Sequence[Region], two_phases: Sequence[Region]) -> None:
    """Without a property in colour, set off what the source holds from the blank paper."""
    for regions, tint in zip((one_phase, two_phases), _TINTS, strict=True):
        for region in regions:
            _fill(plane, region, 0 * region.field("p"), [-1, 1], colors=[tint], gid="tint")


def draw_reduced_accuracy(plane: Plane, layers: Layers) -> list[Artist]:
    """Hatch the states that have that status. Return what the legend should show of it."""
    is_drawn = False
    for region, colored in layers:
        field = region.spread((colored.status == Status.REDUCED_ACCURACY).astype(float))
        if (field > 0.5).any():
            style = {"colors": "none", "hatches": [_HATCH], "gid": "reduced accuracy"}
            for hatched in _fill(plane, region, field, [0.5, 1.5], **style):
                hatched.set(edgecolor=_HATCH_COLOR, linewidth=0)
                is_drawn = True
    key = Patch(fill=False, hatch=_HATCH, edgecolor=_HATCH_COLOR, label="reduced accuracy")
    return [key] if is_drawn else []


def _levels(values: Floats, areas: Floats, has_pivot: bool) -> Floats:
    """Take even steps if they show enough, and else steps that share the area out evenly.

    With `has_pivot`, 1 is a level wherever it is crossed: it parts regimes, as for Z.
    """
    low, high = values.min(), values.max()
    levels = even_levels(*quantiles(values, areas, np.array([_TAIL, 1 - _TAIL])), _MOST_LEVELS)  # type: ignore[call-arg]
    varies = (values > low) & (values < high)  # Quality is 0 or 1 in whole regions.
    if varies.any():
        values, areas = values[varies], areas[varies]
    if np.bincount(np.digitize(values, levels), areas).max() > _WIDEST_BAND * areas.sum():
        levels = levels_by_area(values, areas, _MOST_LEVELS, _TAIL)
    levels = np.union1d(levels, [1.0] if has_pivot else [])
    return levels[(levels > low) & (levels < high)]


def _band_colors(levels: Floats, has_pivot: bool) -> Floats:
    """Return RGB for each band: from blue to red, which meet at the pivot if there is one."""
    count = levels.size + 1
    if has_pivot and 1.0 in levels:
        below = np.count_nonzero(levels <= 1)
        cool = colormaps["Blues"](np.linspace(0.35, min(0.9, 0.2 + 0.15 * below), below))[::-1]
        colors = np.vstack([cool, colormaps["YlOrRd"](np.linspace(0.0, 0.8, count - below))])
    else:
        colors = colormaps["RdYlBu_r"](0.02 + 0.94 * (np.arange(count) + 0.5) / count)
    return _WHITE_SHARE + (1 - _WHITE_SHARE) * colors[:, :3]


def _draw_phases(plane: Plane, bar: Axes, layers: Layers) -> None:
    for region, colored in layers:
        for phase, color in _PHASE_COLORS.items():
            if (colored.values == phase).any():
                field = region.spread((colored.values == phase).astype(float))
                _fill(plane, region, field, [0.49, 1.5], colors=[color], gid="color")
    ticks = {k + 0.5: each.name.lower().replace("_", " ") for k, each in enumerate(_PHASE_COLORS)}
    colors = np.array([to_rgb(color) for color in _PHASE_COLORS.values()])
    _draw_bar(bar, colors, ticks, "phase", is_open=False)
    for label in bar.get_yticklabels():
        label.set(rotation=90, verticalalignment="center")


def _fill(
    plane: Plane, region: Region, field: Floats, bounds: list[float], **style: Any
) -> list[Artist]:
    x, y = plane.mesh(region)
    is_blank = np.isnan(x + y + field)
    if is_blank.all():
        return []
    x, y = (np.where(is_blank, np.nanmin(each), each) for each in (x, y))
    gid = style.pop("gid")
    filled = plane.axes.contourf(
        x, y, np.ma.array(field, mask=is_blank), bounds, zorder=_FILL_ORDER, **style
    )
    filled.set_gid(str(gid))
    return [filled]


def _draw_bar(
    bar: Axes, colors: Floats, ticks: dict[float, str], title: str, is_open: bool
) -> None:
    """Give each band the same height. Ticks count bands; an open scale ends in two points."""
    bounds = np.arange(len(colors) + 1.0)
    is_open = is_open and len(colors) > 2
    norm = BoundaryNorm(bounds, len(colors))
    if is_open:
        norm = BoundaryNorm(bounds[1:-1], len(colors), extend="both")
    scale = ScalarMappable(norm, ListedColormap(colors))
    colorbar = bar.figure.colorbar(scale, cax=bar, extendfrac="auto")
    colorbar.set_ticks(list(ticks), labels=list(ticks.values()))
    colorbar.minorticks_off()
    colorbar.set_label(title, parse_math=False)
