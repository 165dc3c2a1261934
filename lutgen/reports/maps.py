"""The pictures of the HTML page, as data URLs."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lutgen.reports.deviation import GridErrors
from lutlib import Phase, Status, Table
from lutlib.accuracy.envelope import envelope_parts
from lutlib.accuracy.flagged import Box
from lutlib.fileformat.error_details import LEVEL_BOUNDS, NO_SAMPLE, ErrorDetails
from lutlib.fileformat.tabledata import TableData
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.engineering import engineering_unit
from lutlib.quantities.properties import TRANSPORT

FLAGGED_COLOR = "#f2a33c"
_REGIONS = {
    "gas": "#e3eefa", "liquid": "#b5d0ee", "supercritical": "#e9e3f5", "two phases": "#d5ecd9",
    "reduced accuracy": FLAGGED_COLOR, "flagged: no answer": "#e15759",
}  # fmt: skip
_LEVELS_WITHIN = LEVEL_BOUNDS.index(1.0) + 1
_LEVEL_COLORS = [
    *colormaps["YlGnBu"](np.linspace(0.1, 0.95, _LEVELS_WITHIN)),
    *colormaps["Reds"](np.linspace(0.5, 1.0, len(LEVEL_BOUNDS) + 1 - _LEVELS_WITHIN)),
]
_DEVIATION_BOUNDS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0)  # In per cent.
_DEVIATION_COLORS = list(colormaps["RdPu"](np.linspace(0.04, 1.0, len(_DEVIATION_BOUNDS) + 1)))
_SMALL, _LARGE = (4.4, 3.2), (10.0, 5.0)  # In inches.
_MARGINS = (0.72, 0.48, 0.18, 0.3)  # Left, below, right and above.
_LABEL_GAPS = (0.27, 0.52)  # From the axes to their labels, below and to the left.
_KEY_MARGIN, _KEY_GAP, _KEY_WIDTH = 0.95, 0.07, 0.14  # On the right, for a key to the colours.
_MESH_LINES = {_SMALL: 30, _LARGE: 400}  # Each way; more would blacken the map.
_WIDE = 10  # An axis with a larger ratio of its ends is logarithmic.
_POINTS_A_SEGMENT = 16  # Of a side's curve; enough for it to end at the table's edge.
_REGION_PIXELS, _CLOSE_UP_PIXELS = 600, 250
_CLOSE_UP_MARGIN = 0.3  # Of a flagged region's extent, on each side.


class _Chart:
    """Axes with the first of two properties upwards. It draws SI values in engineering units."""

    def __init__(
        self, limits: dict[str, Any], size: tuple[float, float], has_key: bool = False
    ) -> None:
        self.figure, self._size = Figure(figsize=size), size
        left, below, right, above = _MARGINS
        width, height = (
            size[0] - left - (_KEY_MARGIN if has_key else right),
            size[1] - below - above,
        )
        self.axes = self._add_axes(left, below, width, height)
        self._key = has_key and self._add_axes(left + width + _KEY_GAP, below, _KEY_WIDTH, height)
        (x_name, x_ends), (y_name, y_ends) = limits.items()
        self._x_unit = engineering_unit(x_name, x_ends[1])
        self._y_unit = engineering_unit(y_name, np.abs(y_ends).max())
        across, up = self.scaled(np.asarray(x_ends), np.asarray(y_ends))
        self.axes.set(xlabel=f"{y_name}, {self._y_unit.label}", xlim=across)
        self.axes.set(ylabel=f"{x_name}, {self._x_unit.label}", ylim=up)
        self.axes.ticklabel_format(useOffset=False)
        if up[1] > _WIDE * up[0]:
            self.axes.set_yscale("log")
            self.axes.yaxis.set_major_formatter("{x:g}")
        self.axes.tick_params(labelsize=8)
        # Each minor tick, and the search for room for a label, would cost every picture time.
        self.axes.minorticks_off()
        self.axes.xaxis.set_label_coords(0.5, -_LABEL_GAPS[0] / height)
        self.axes.yaxis.set_label_coords(-_LABEL_GAPS[1] / width, 0.5)

    def _add_axes(self, *inches: float) -> Any:
        return self.figure.add_axes(tuple(np.divide(inches, self._size * 2)))

    def scaled(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return what to draw across, and upwards."""
        return y / self._y_unit.size, x / self._x_unit.size

    def draw_mesh(self, data: TableData) -> None:
        across, up = self.scaled(data.x, data.y)
        style: dict[str, Any] = {"color": "#1c2530", "linewidth": 0.3, "alpha": 0.3}
        lines = _MESH_LINES[self._size]
        self.axes.hlines(up[:: 1 + len(up) // lines], *across[[0, -1]], **style)
        self.axes.vlines(across[:: 1 + len(across) // lines], *up[[0, -1]], **style)

    def draw_band(self, data: TableData, y_name: str) -> None:
        for curves in data.band_and_lobe:
            if curves.knots.size:
                p = np.geomspace(curves.knots[:-1], curves.knots[1:], _POINTS_A_SEGMENT, axis=1)
                for T, h, *_ in curves(p.ravel()):
                    # Colder than the table, an envelope's side is only where it was cut off.
                    side = np.where(T >= data.T_min, h if y_name == "h" else T, np.nan)
                    self.axes.plot(*self.scaled(p.ravel(), side), color="black", linewidth=1.2)

    def fill(self, x: Floats, y: Floats, classes: Floats, colors: Sequence[Any]) -> Any:
        """Paint each pixel in the colour with its class's number; NaN stays blank."""
        norm = BoundaryNorm(np.arange(len(colors) + 1) - 0.5, len(colors))
        cmap = ListedColormap(list(colors))
        return self.axes.pcolormesh(*self.scaled(x, y), classes, cmap=cmap, norm=norm, zorder=0)

    def draw_key(self, colors: Sequence[Any]) -> Any:
        """Stack the colours. The bound between the first two lies at 1, and so on."""
        assert self._key
        self._key.pcolormesh(np.arange(len(colors))[:, None], cmap=ListedColormap(list(colors)))
        self._key.set(xticks=[], yticks=range(1, len(colors)))
        self._key.tick_params(labelsize=8, left=False, labelleft=False, right=True, labelright=True)
        for axis in (self._key.xaxis, self._key.yaxis):
            axis.set_label_coords(0, 0)
        self._key.set_title("", y=1.0)
        return self._key

    def png(self, title: str = "") -> str:
        self.axes.set_title(title, fontsize=10, y=1.0)
        picture = io.BytesIO()
        self.figure.savefig(picture, format="png", dpi=100)
        return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def _mesh_chart(data: TableData, size: tuple[float, float], has_key: bool = False) -> _Chart:
    ends = (data.x[[0, -1]], data.y[[0, -1]])
    chart = _Chart(dict(zip(data.axes, ends, strict=True)), size, has_key)
    chart.draw_band(data, data.axes[1])
    return chart


def curve_name(data: TableData) -> str:
    return "saturation" if data.has_dome else "the phase envelope"


def _short(error: float) -> str:
    """Write "1e-5" or "1.5e-4"."""
    return np.format_float_scientific(float(f"{error:.2g}"), trim="-", exp_digits=1)


def error_maps(data: TableData, details: ErrorDetails, bounded: Sequence[str]) -> dict[str, str]:
    """All share one figure, to save time. The `bounded` properties have a tolerance."""
    chart = _mesh_chart(data, _SMALL, has_key=True)
    chart.draw_mesh(data)
    x, y = data.x[details.x_edges], data.y[details.y_edges]
    colors = [*_LEVEL_COLORS, FLAGGED_COLOR]  # For each level from 1 on.
    image = chart.fill(x, y, np.zeros(details.levels.shape[1:]), colors)
    key, pictures = chart.draw_key(_LEVEL_COLORS), {}
    for (name, scale), levels in zip(details.scales.items(), details.levels, strict=True):
        image.set_array(np.where(levels == NO_SAMPLE, np.nan, levels - 1.0))
        labels = [_short(scale * bound) for bound in LEVEL_BOUNDS]
        title = f"{name} (no tolerance)"
        if name in bounded:
            title = f"{name} (tolerance {_short(scale)})"
            labels[_LEVELS_WITHIN - 1] = "tolerance"
        key.set_yticklabels(labels)
        pictures[name] = chart.png(title)
    return pictures


def deviation_maps(data: TableData, found: GridErrors) -> dict[str, str]:
    """A pixel lies between four states of the grid, and shows the largest of their deviations."""
    chart, grid, pictures = _mesh_chart(data, _SMALL, has_key=True), found.grid, {}
    image = chart.fill(grid.x, grid.y, np.zeros(np.subtract(grid.x.shape, 1)), _DEVIATION_COLORS)
    chart.draw_key(_DEVIATION_COLORS).set_yticklabels([f"{x:g} %" for x in _DEVIATION_BOUNDS])
    for name, errors in found.errors.items():
        sizes = 100 * np.abs(errors)
        sizes = np.fmax(sizes[1:], sizes[:-1])
        sizes = np.fmax(sizes[:, 1:], sizes[:, :-1])
        image.set_array(np.searchsorted(_DEVIATION_BOUNDS, sizes) + 0 * sizes)
        pictures[name] = chart.png(f"deviation of {name}")
    return pictures


def _fill_regions(chart: _Chart, table: Table, inputs: dict[str, Floats]) -> list[Any]:
    """Paint the phases and the flags between these edges, and return the legend's handles."""
    (x_name, x), (y_name, y) = inputs.items()
    middles: dict[str, Any] = {
        x_name: (x[1:, None] + x[:-1, None]) / 2,
        y_name: (y[1:] + y[:-1]) / 2,
    }
    outputs = (*(name for name in TRANSPORT if name in table.outputs), "phase")
    state = table.state(**middles, outputs=outputs, out_of_range="nan")
    labels = list(_REGIONS)
    kind = np.select(
        [
            state.status == Status.REDUCED_ACCURACY,
            state.status > Status.OUT_OF_RANGE,
            state.phase == Phase.UNKNOWN,
        ],
        [labels.index("reduced accuracy"), labels.index("flagged: no answer"), np.nan],
        state.phase,
    )
    chart.fill(x, y, kind, list(_REGIONS.values()))
    return [
        Patch(color=_REGIONS[label], label=label)
        for k, label in enumerate(labels)
        if (kind == k).any()
    ]


def _ring_flagged_patches(chart: _Chart, data: TableData) -> list[Any]:
    """Return the legend's handles. Most such patches are thinner than a pixel of the map."""
    flagged = ~np.isin(data.patch_status, (Status.OK, Status.OUT_OF_RANGE))
    if not flagged.any():
        return []
    middle = np.array([0.5])
    p, h = np.concatenate([part.places(middle, middle) for part in envelope_parts(data)], axis=1)
    style = {"color": FLAGGED_COLOR, "markerfacecolor": "none", "markersize": 7}
    places = chart.scaled(p[flagged], h[flagged])
    return list(chart.axes.plot(*places, "o", label="flagged two-phase patch", **style))


def region_map(table: Table) -> str:
    data = data_of(table)
    chart = _mesh_chart(data, _LARGE)
    chart.draw_mesh(data)
    edges = (
        np.interp(np.linspace(0, len(nodes) - 1, _REGION_PIXELS), np.arange(len(nodes)), nodes)
        for nodes in (data.x, data.y)
    )
    handles = _fill_regions(chart, table, dict(zip(data.axes, edges, strict=True)))
    handles += [Line2D([], [], color="black", label=curve_name(data))] * bool(data.band.size)
    handles += _ring_flagged_patches(chart, data)
    style = {"fontsize": 8, "frameon": False, "columnspacing": 1.0, "borderaxespad": 0.1}
    chart.axes.legend(
        handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=len(handles), **style
    )
    return chart.png()


def close_up(table: Table, box: Box) -> str:
    """Show the surroundings of flagged cells in p and T, with a cross at the critical point."""
    data, limits = data_of(table), {}
    held = ((data.p_min, data.p_max), (data.T_min, data.T_max))
    for name, (low, high), bounds in zip(box._fields, box, held, strict=True):
        margin = _CLOSE_UP_MARGIN * (high - low)
        limits[name] = np.clip([low - margin, high + margin], *bounds)
    chart = _Chart(limits, _SMALL)
    chart.draw_band(data, "T")
    edges = {name: np.linspace(low, high, _CLOSE_UP_PIXELS) for name, (low, high) in limits.items()}
    _fill_regions(chart, table, edges)
    critical = chart.scaled(np.array([data.p_critical]), np.array([data.T_critical]))
    chart.axes.plot(*critical, "k+", markersize=10)
    return chart.png("flagged states (orange), and the critical point (+)")
