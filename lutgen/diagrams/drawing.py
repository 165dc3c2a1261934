"""Put a diagram together: colours, isolines, the dome, and the user's states on top."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from lutgen._errors import ConfigError
from lutgen.diagrams.colors import draw_colors, draw_reduced_accuracy, draw_tints
from lutgen.diagrams.isolines import draw_isolines, find_isolines
from lutgen.diagrams.labels import Labeller
from lutgen.diagrams.plane import Plane
from lutgen.diagrams.ranges import held_range, within
from lutgen.diagrams.regions import Region, Values
from lutgen.diagrams.sampling import Samples
from lutgen.diagrams.scales import Units, output_named
from lutgen.diagrams.states import (
    MOST_NUMBERED,
    GivenStates,
    joined,
    path_of_cycle,
    resolve_cycle,
    resolve_states,
)
from lutgen.diagrams.subject import Limits, subject_of
from lutgen.engine import Engine
from lutlib import Table
from lutlib.numerics.arrays import Floats
from lutlib.quantities.engineering import quantity_text, range_text


class Kind(NamedTuple):
    """The properties on the horizontal and the vertical axis, and those that have isolines."""

    axes: tuple[str, str]
    isolines: tuple[str, ...]


_KINDS = {
    "ph": Kind(("h", "p"), ("T", "s")),
    "Ts": Kind(("s", "T"), ("p", "h")),
    "hs": Kind(("s", "h"), ("p", "T")),
    "pv": Kind(("v", "p"), ("T",)),
    "pT": Kind(("T", "p"), ("rho", "s")),
}
DIAGRAMS = tuple(_KINDS)
ON_AXES_AND_LINES = ("p", "T", "h", "s", "v", "rho")

_INCHES, _DOTS_PER_INCH = (8.0, 5.6), 120
# Left, bottom, width and height, as shares of the figure. They are fixed, and not left to a layout
# engine, because labels are fitted to the paper.
_AXES_ALONE, _AXES_BESIDE_BAR = (0.1, 0.15, 0.87, 0.785), (0.1, 0.15, 0.745, 0.785)
_BAR = (0.862, 0.15, 0.022, 0.785)
_LONGEST_TITLE, _TITLE_ROOM = 80, 780  # In characters; and characters times their size in points.
_INK, _STATE_COLOR = "#111111", "#d0115b"
_MARKER_SIZE = 6.5  # In points.
_THINNEST_DOME = 1e-3  # Of the diagram's area. On the p-T diagram, a pure fluid's is a line.


@dataclass(frozen=True)
class Drawing:
    figure: Figure
    _plane: Plane

    def inputs_at(self, across: float, up: float) -> dict[str, float] | None:
        """Return the axes' two properties in SI units at a place, or None outside the axes.

        The place is in shares of the figure's width and height, from its lower left corner.
        """
        plane, pixel = self._plane, self.figure.transFigure.transform((across, up))
        if not plane.axes.bbox.contains(*pixel):
            return None
        x, y = plane.axes.transData.inverted().transform(pixel)
        return {plane.y.name: float(plane.y.in_si(y)), plane.x.name: float(plane.x.in_si(x))}


def diagram_named(name: object) -> str:
    """Return the one of `DIAGRAMS` that is meant, in any letter case, and by "p-h" too."""
    folded = re.sub(r"[-\N{EN DASH}_, ]", "", str(name)).lower()
    for diagram in DIAGRAMS:
        if folded == diagram.lower():
            return diagram
    raise ConfigError(f"unknown diagram {name!r}; choose one of {', '.join(DIAGRAMS)}")


class Chart:
    """Draws the diagrams of one source without variables. It samples lazily, and keeps the samples.

    Attributes:
        p, T: the limits in Pa and K, cut to what the source holds.
    """

    def __init__(
        self,
        source: Table | Engine,
        p: Limits | None = None,
        T: Limits | None = None,
        name: str = "",
    ) -> None:
        """None stands for the default limits. A `name` stands in the title for the species."""
        self._subject, self._name = subject_of(source), name
        self.p, self.T = held_range(source, p, T)

    @cached_property
    def _samples(self) -> Samples:
        return Samples(self._subject, self.p, self.T)

    def draw(
        self,
        diagram: str,
        color: str | None = None,
        states: GivenStates | None = None,
        units: Mapping[str, str] | None = None,
        *,
        cycle: GivenStates | None = None,
    ) -> Drawing:
        """The arguments are those of `lutgen.plot`. A fault in one raises a `ConfigError`."""
        kind, subject = _KINDS[diagram_named(diagram)], self._subject
        color = None if color is None else output_named(color, subject.source.outputs, "color")
        chosen = Units(units, subject.source.outputs, subject.critical)
        corners = resolve_cycle(subject, cycle)
        marked = joined([corners, resolve_states(subject, states, corners["p"].size + 1)])
        self._require_in_range(marked)

        samples = self._samples.for_axis_of_T if "T" in kind.axes else self._samples
        figure = Figure(_INCHES, _DOTS_PER_INCH)
        axes = figure.add_axes(_AXES_BESIDE_BAR if color else _AXES_ALONE)
        plane = Plane(axes, kind.axes, [samples.extent(self.T), marked], chosen)
        axes.grid(color="black", alpha=0.08, linewidth=0.6)
        title = self._title()
        axes.set_title(title, loc="left", size=min(11, _TITLE_ROOM / len(title)), parse_math=False)

        whole, split = _regions(plane, samples)
        layers = [(region, samples.colored(region, color or "p")) for region in whole + split]
        if color:
            draw_colors(plane, figure.add_axes(_BAR), color, layers, chosen)
        else:
            draw_tints(plane, whole, split)
        hatching = draw_reduced_accuracy(plane, layers)
        # On the p-T diagram, all lines would bunch up inside an envelope.
        crossed = whole if plane.x.name == "T" else whole + split
        lines = find_isolines(plane, split, "quality", chosen)
        for name in kind.isolines:
            lines += find_isolines(plane, crossed, name, chosen)
        outline, path = plane.place(samples.outline), plane.place(path_of_cycle(subject, corners))
        labeller = Labeller(plane, [line.places for line in lines], [outline, path])
        dome = _draw_dome(plane, samples, labeller)
        _draw_states(plane, plane.place(marked), path, labeller)
        keys = dome + draw_isolines(plane, lines, labeller) + hatching
        if keys:
            style = {"frameon": False, "fontsize": 8.5, "columnspacing": 1.4, "handletextpad": 0.5}
            figure.legend(handles=keys, loc="lower center", ncols=len(keys), **style)
        return Drawing(figure, plane)

    def _title(self) -> str:
        subject = self._subject
        fluid = "".join(c if c.isprintable() else " " for c in self._name or subject.fluid)
        if len(fluid) > _LONGEST_TITLE:
            fluid = fluid[:_LONGEST_TITLE] + "..."
        return f"{fluid} ({subject.model})"

    def _require_in_range(self, states: Values) -> None:
        for name, limits in (("p", self.p), ("T", self.T)):
            for k in np.flatnonzero(~within(limits, states[name]))[:1]:
                raise ConfigError(
                    f"state {k + 1} cannot be drawn: its {name} is "
                    f"{quantity_text(name, states[name][k])}, and the diagram covers "
                    f"{range_text(name, *limits)}"
                )


def _regions(plane: Plane, samples: Samples) -> tuple[list[Region], list[Region]]:
    """Return the region of one phase, and that of two unless it is a mere line on this plane."""
    whole, split = samples.regions_by_density if plane.x.name == "v" else samples.regions
    has_area = plane.areas(split).sum() > _THINNEST_DOME * np.ptp(plane.frame, axis=0).prod()
    return [whole], [split] if has_area or plane.x.name != "T" else []


def _draw_dome(plane: Plane, samples: Samples, labeller: Labeller) -> list[Artist]:
    """Draw it with its critical point, and return what the legend should show of them."""
    keys: list[Artist] = []
    if np.isfinite(outline := plane.place(samples.outline)).any():
        name = "phase envelope" if samples.subject.is_mixture else "saturation"
        keys += plane.axes.plot(*outline.T, color=_INK, lw=1.6, zorder=3, label=name, gid="dome")
    if samples.critical:
        place, name = plane.place(samples.critical), "critical point"
        style: dict[str, Any] = {"color": _INK, "mfc": "white", "mew": 1.3, "zorder": 4}
        keys += plane.axes.plot(*place.T, "o", ms=_MARKER_SIZE, label=name, gid=name, **style)
        labeller.reserve(place, _MARKER_SIZE / 2)
    return keys


def _draw_states(plane: Plane, places: Floats, path: Floats, labeller: Labeller) -> None:
    axes, is_held = plane.axes, np.isfinite(path).all(axis=1)
    if path.size:
        axes.plot(*path.T, color=_STATE_COLOR, lw=2, zorder=4, gid="cycle")
    if not is_held.all():  # Dots bridge what the source does not hold.
        axes.plot(*path[is_held].T, ":", color=_STATE_COLOR, lw=1, zorder=4, gid="gaps")
    if not places.size:
        return
    is_few = len(places) <= MOST_NUMBERED
    style: dict[str, Any] = {
        "color": _STATE_COLOR,
        "markeredgecolor": "white",
        "zorder": 5,
        "clip_on": False,
    }
    size, edge = (_MARKER_SIZE + 1, 1.0) if is_few else (_MARKER_SIZE / 2, 0.0)
    axes.plot(*places.T, "o", ms=size, mew=edge, gid="states", **style)
    if is_few:
        labeller.reserve(places, size / 2)
        for number, place in enumerate(places, 1):
            labeller.number_state(place, str(number), _STATE_COLOR)
