"""Choose the grid of states behind a diagram, and keep what was evaluated on it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.diagrams.ranges import states_on_mesh, within
from lutgen.diagrams.regions import (
    GEOMETRY,
    Grid,
    Region,
    Regions,
    Values,
    cut_into_regions,
    restored,
    straightened,
)
from lutgen.diagrams.subject import Limits, Subject
from lutlib import Phase, StateError, Status, Table
from lutlib.numerics.arrays import Floats
from lutlib.quantities.engineering import range_text

# Rows and columns. A state costs a table under 1 us, a pure fluid 30 us, and a mixture up to 1 ms.
_TABLE_GRID, _PURE_GRID, _MIXTURE_GRID = (160, 200), (90, 120), (56, 72)
_SURVEY_GRID = (13, 41)
# Columns of constant T serve if no step between two of the survey's takes more of the span of h.
_EVEN_STEP = 0.07
_PADDING = 0.04  # Of the survey's span, for the states between its last one and the true edge.
_NEAR_CRITICAL = 0.25  # In ln p. Rows are closer here, where the dome closes and properties peak.
_ROWS_NEAR_CRITICAL, _COLUMNS_IN_DOME = 0.25, 0.3  # The shares that are added there.
_PAST_T = 0.04  # A share of T that is more than one cell.
_MOST_SPANS_PAST = 10  # Lines that run far off the paper take long to label.
_FEWEST_SHOWN = 20  # Fewer samples do not tell how far a narrow band of T reaches.
_CRITICAL_GAP = 0.01  # In ln p and ln T: the critical point is marked if the outline is so near.


class Colored(NamedTuple):
    """A property and the status that came with it, for each sample of a region."""

    values: Floats
    status: Floats


class Samples:
    """The states of one source within limits of p in Pa and T in K. Each is evaluated once."""

    def __init__(self, subject: Subject, p: Limits, T: Limits) -> None:
        self.subject, self.p, self.T = subject, p, T
        self._colored: dict[tuple[int, str], Colored] = {}

    @cached_property
    def for_axis_of_T(self) -> "Samples":
        """Samples that reach past a limit of T that the dome crosses; the axis then cuts them.

        A region lacks the tip of its corner there, which a short axis of T would magnify.
        """
        T = self._saturated["T"]
        is_crossed = [np.isclose(T, limit).any() for limit in self.T]
        if not any(is_crossed):
            return self
        past = np.minimum(_PAST_T * np.array(self.T), _MOST_SPANS_PAST * np.ptp(self.T))
        low, high = self.T + np.where(is_crossed, past * [-1, 1], 0)
        return Samples(self.subject, self.p, (low, high))

    @cached_property
    def regions(self) -> Regions:
        """On columns of T if those spread the states evenly. A dome needs columns of h."""
        grid = self._grid_of_T() if self._is_even else self._grid_of_h()
        regions = cut_into_regions(self.subject, grid, self.T)
        if not any(np.isfinite(region.samples["p"]).any() for region in regions):
            raise self._nothing_to_draw()
        return regions

    @cached_property
    def regions_by_density(self) -> Regions:
        """For an axis of v, on which the first column of h in the dome would span decades."""
        one_phase, two_phases = self.regions
        rho = two_phases.samples["rho"]
        if np.isnan(rho).all():
            return self.regions
        ends = np.nanmin(rho), np.nanmax([*rho, *two_phases.beyond["rho"]])
        columns = _graded("rho", _padded("rho", ends), self._shape[1])
        grid = Grid(self._rows, "rho", columns, np.zeros(self._rows.size))
        return Regions(one_phase, cut_into_regions(self.subject, grid, self.T).two_phases)

    @cached_property
    def outline(self) -> Values:
        """The dome or the envelope."""
        return self.regions.two_phases.outline()

    @cached_property
    def critical(self) -> Values | None:
        """The critical point, if it lies on the outline. A pseudocritical one does not."""
        point, line = self.subject.critical, self.outline
        if point is None or not (within(self.p, point.p) and within(self.T, point.T)):  # type: ignore[arg-type]
            return None
        # Between two points of the outline, take the place that is nearest in p, T and density.
        names = ("p", "T", "rho")
        offsets = np.column_stack([np.log(line[name] / getattr(point, name)) for name in names])
        start, step = offsets[:-1], np.diff(offsets, axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.clip(-(start * step).sum(axis=1) / (step * step).sum(axis=1), 0, 1)
        misses = start + share[:, None] * step
        if np.isnan(misses).all():
            return None
        k = int(np.nanargmin((misses * misses).sum(axis=1)))
        if np.abs(misses[k, :2]).max() > _CRITICAL_GAP:
            return None
        found = {n: line[n][k] + share[k] * (line[n][k + 1] - line[n][k]) for n in GEOMETRY}
        found |= {"p": point.p, "T": point.T, "rho": point.rho, "v": 1 / point.rho}
        return {name: np.array([value]) for name, value in found.items()}

    def extent(self, T: Limits) -> Values:
        """Return values of each property that span the states between these limits of T."""
        every = {n: np.concatenate([each.samples[n] for each in self.regions]) for n in GEOMETRY}
        is_shown = within(T, every["T"])
        if is_shown.sum() < _FEWEST_SHOWN:
            is_shown[:] = True
        shown = {name: values[is_shown] for name, values in every.items()}
        return shown | {"T": np.clip(every["T"], *T)}

    def colored(self, region: Region, name: str) -> Colored:
        """Evaluate any output of the source at the samples of one of these regions."""
        if name in GEOMETRY:
            return Colored(region.samples[name], region.samples["status"])
        key = id(region), name
        if key not in self._colored:
            inputs = region.inputs
            # Far quicker for an engine. A table's T is too rough to tell the side of the dome.
            if region is self.regions.one_phase and not self.subject.is_table:
                inputs = {"p": region.samples["p"], "T": region.samples["T"]}
            state = self.subject.states(inputs, (name,))
            values = np.asarray(getattr(state, name), dtype=float)
            is_known = np.isfinite(values) & (state.status < Status.OUT_OF_RANGE)
            self._colored[key] = Colored(np.where(is_known, values, np.nan), state.status)
        return self._colored[key]

    @property
    def _shape(self) -> tuple[int, int]:
        if self.subject.is_table:
            return _TABLE_GRID
        return _MIXTURE_GRID if self.subject.is_mixture else _PURE_GRID

    @cached_property
    def _survey(self) -> Values:
        """A few states from (p, T), which show what the range holds."""
        p, T = np.geomspace(*self.p, _SURVEY_GRID[0]), np.linspace(*self.T, _SURVEY_GRID[1])
        return vars(self.subject.states({"p": p[:, None], "T": T}, ("p", "h", "phase")))

    @cached_property
    def _saturated(self) -> Values:
        """The p, T and h of some bubble and dew points, including any on the limits of T."""
        given = {"p": np.geomspace(*self.p, _SURVEY_GRID[0]), "T": np.array(self.T)}
        found = []
        for name, values in given.items():
            state = self.subject.states({name: values, "quality": [[0], [1]]}, ("p", "T", "h"))
            is_in_range = within(self.p, state.p) & within(self.T, state.T)
            found.append([each[is_in_range] for each in (state.p, state.T, state.h)])
        return dict(zip(("p", "T", "h"), np.hstack(found), strict=True))

    @property
    def _is_even(self) -> bool:
        h, is_split = self._survey["h"], self._survey["phase"] == Phase.TWO_PHASE
        steps = np.diff(h)[np.isfinite(np.diff(h))]
        if self._saturated["h"].size or is_split.any() or not steps.size:
            return False
        return bool(steps.max() < _EVEN_STEP * (np.nanmax(h) - np.nanmin(h)))

    @cached_property
    def _rows(self) -> Floats:
        critical, near = self.subject.critical, np.exp([-_NEAR_CRITICAL, _NEAR_CRITICAL])
        crowded = critical.p * near if critical and not self._is_even else None
        return _graded("p", self.p, self._shape[0], crowded, _ROWS_NEAR_CRITICAL)

    def _grid_of_T(self) -> Grid:
        columns = _graded("T", self.T, self._shape[1])
        return Grid(self._rows, "T", columns, np.zeros(self._rows.size))

    def _grid_of_h(self) -> Grid:
        rows, shifts, source = self._rows, self._middle_of_dome(), self.subject.source

        def columns_of(p: Floats, h: Floats) -> Floats:
            return (h - np.interp(np.log(p), np.log(rows), shifts))[np.isfinite(h)]

        wet = columns_of(self._saturated["p"], self._saturated["h"])
        held = np.append(columns_of(self._survey["p"], self._survey["h"]), wet)
        if isinstance(source, Table):  # Its limits may end within the dome.
            mesh = states_on_mesh(source, source.limits)
            is_in_range = within(self.p, mesh.p) & within(self.T, mesh.T)
            held = np.append(held, columns_of(mesh.p[is_in_range], mesh.h[is_in_range]))
        if not held.size or held.min() == held.max():
            raise self._nothing_to_draw()
        ends = _padded("h", (held.min(), held.max()))
        crowded = np.array([wet.min(), wet.max()]) if wet.size else None
        return Grid(
            rows, "h", _graded("h", ends, self._shape[1], crowded, _COLUMNS_IN_DOME), shifts
        )

    def _middle_of_dome(self) -> Floats:
        """Return its h in each row. A heavy fluid's dome is thin, and leans far to the right.

        A mixture has zeros: its envelope may turn back, and then has no one middle.
        """
        rows = self._rows
        if not self.subject.is_mixture:
            h = self.subject.states({"p": rows, "quality": 0.5}, ("h",)).h
            if (is_known := np.isfinite(h)).any():
                return np.interp(rows, rows[is_known], h[is_known])
        return np.zeros(rows.size)

    def _nothing_to_draw(self) -> ConfigError:
        text = f"nothing to draw from {range_text('p', *self.p)} and {range_text('T', *self.T)}"
        try:
            self.subject.source.state(p=np.mean(self.p), T=np.mean(self.T), outputs="h")
        except StateError as error:
            text += f": {error}"
        return ConfigError(text)


def _padded(name: str, ends: Limits) -> Limits:
    low, high = straightened(name, np.array(ends))
    low, high = restored(name, np.array([low, high]) + _PADDING * (high - low) * np.array([-1, 1]))
    return low, high


def _graded(
    name: str, ends: Limits, count: int, crowded: Floats | None = None, share: float = 0.0
) -> Floats:
    """Space values evenly, but give a `share` of them to the interval `crowded` alone."""
    low, high = straightened(name, np.array(ends))
    start, stop = np.clip(straightened(name, ends if crowded is None else crowded), low, high)  # type: ignore[arg-type]
    knots = np.array([low, start, stop, high])
    share = share if stop > start else 0.0
    passed = (1 - share) * (knots - low) / (high - low) + share * np.array([0, 0, 1, 1])
    return np.clip(restored(name, np.interp(np.linspace(0, 1, count), passed, knots)), *ends)
