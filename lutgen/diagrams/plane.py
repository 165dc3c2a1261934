"""The two axes of a diagram, and where states lie between them."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from lutgen.diagrams.levels import log_levels, spans_decades
from lutgen.diagrams.regions import LOGARITHMIC, Region, restored
from lutgen.diagrams.scales import Units, number_text
from lutlib.numerics.arrays import Floats

_MOST_LOG_TICKS, _MOST_EVEN_TICKS = 10, 10
_POINTS_PER_INCH = 72
_SIDE_MARGIN = 0.015  # Of the width, so that a saturated liquid does not hide behind the frame.


class Plane:
    """Its axes hold values in the units that are shown.

    Attributes:
        x, y: the scales of the horizontal and the vertical axis.
    """

    def __init__(
        self,
        axes: Axes,
        names: tuple[str, str],
        extent: Sequence[Mapping[str, Floats]],
        units: Units,
    ) -> None:
        """The axes of the properties `names` are made to hold all states of `extent`."""
        self.axes = axes
        across, up = (np.concatenate([states[name] for states in extent]) for name in names)
        self.x, self.y = units.scale(names[0], across), units.scale(names[1], up)
        x_limits, y_limits = _limits(self.x.shown(across)), _limits(self.y.shown(up))
        if self.x.name in LOGARITHMIC and spans_decades(*x_limits):
            axes.set_xscale("log")
            x_limits = x_limits * (x_limits[::-1] / x_limits) ** -_SIDE_MARGIN
            _tick_in_decades(axes.xaxis, x_limits)
        if self.y.name in LOGARITHMIC and spans_decades(*y_limits):
            axes.set_yscale("log")
            _tick_in_decades(axes.yaxis, y_limits)
        axes.set(xlim=x_limits, ylim=y_limits, autoscale_on=False)
        for axis, scale in ((axes.xaxis, self.x), (axes.yaxis, self.y)):
            if axis.get_scale() == "linear":
                axis.set_major_locator(MaxNLocator(_MOST_EVEN_TICKS, steps=[1, 2, 5, 10]))
            axis.set_label_text(scale.title, parse_math=False)
            axis.set_major_formatter(FuncFormatter(lambda value, _: number_text(value)))

    def place(self, states: Mapping[str, Floats]) -> Floats:
        """Return the axes' values of states in SI units, as [state, (x, y)]."""
        return np.column_stack([scale.shown(states[scale.name]) for scale in (self.x, self.y)])

    def mesh(self, region: Region) -> tuple[Floats, Floats]:
        """Return the axes' values on a region's fine grid."""
        x, y = (s.shown(restored(s.name, region.field(s.name))) for s in (self.x, self.y))
        return x, y

    def in_points(self, places: Floats) -> Floats:
        """Return where the axes' values lie on the paper, in points."""
        return self.axes.transData.transform(places) * self._points_per_pixel

    def from_points(self, points: Floats) -> Floats:
        return self.axes.transData.inverted().transform(points / self._points_per_pixel)

    @property
    def frame(self) -> Floats:
        """The lower left and the upper right corner, in points."""
        return self.axes.bbox.get_points() * self._points_per_pixel

    def areas(self, region: Region) -> Floats:
        """Return the paper, in square points, that each node of a region's fine grid stands for."""
        x, y = self.mesh(region)
        points = np.clip(self.in_points(np.column_stack([x.ravel(), y.ravel()])), *self.frame)
        across, up = points.T.reshape(2, *x.shape)
        (a, b), (c, d) = np.gradient(across), np.gradient(up)
        return np.nan_to_num(np.abs(a * d - b * c))

    @property
    def _points_per_pixel(self) -> float:
        return _POINTS_PER_INCH / self.axes.figure.dpi


def _limits(values: Floats) -> Floats:
    return np.array([np.nanmin(values), np.nanmax(values)])


def _tick_in_decades(axis: Axis, limits: Floats) -> None:
    axis.set_ticks(log_levels(limits[0] * (1 - 1e-9), limits[1] * (1 + 1e-9), _MOST_LOG_TICKS))
    axis.set_minor_locator(LogLocator(subs="all"))
    axis.set_minor_formatter(NullFormatter())
