"""Choose the grid on which a solver's own interpolation meets a tolerance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.request import Request, Values, property_of
from lutgen.tables.refinement.axes import MeshAxis
from lutgen.tables.region.box import Interval
from lutlib.accuracy.comparison import scaled_error
from lutlib.numerics.arrays import Floats, Mask

MAX_GRID_NODES = 600_000

_AIM = 0.44  # Of the tolerance, for each axis: the errors along the two add up.
_SLOPE_AIM = 0.85  # The error of a slope comes nearly all from its own axis.
_MOST_PASSES = 25
_ANY_WIDTH = 1e-9  # As the factor of the sliver between two breaks, it leaves its neighbours wide.
# The shares of a cell at which the errors that are due to each axis are taken.
_LINES = ([(0.33, 0.0), (0.5, 0.0), (0.67, 1.0)], [(0.0, 0.33), (0.0, 0.5), (1.0, 0.67)])
_SHARES = (0.0, 0.25, 0.33, 0.5, 0.67, 0.75, 1.0)  # Along each axis, for the final measurement.


class Scheme(NamedTuple):
    """A solver's view of one grid.

    Attributes:
        nodes: what its file holds, as arrays [x, y].
        regular: the cells in which the tolerance can hold.
        compare: the solver's values and the table's, at the same shares of every cell.
        slopes: those of its values that are slopes of the interpolation, each with its axis.
    """

    nodes: Values
    regular: Mask
    compare: Callable[[float, float], tuple[Values, Values]]
    slopes: Mapping[str, int] = {}


@dataclass(frozen=True)
class Grid:
    x: Floats
    y: Floats
    nodes: Values
    errors: dict[str, float]
    irregular_errors: dict[str, float]

    @property
    def size(self) -> str:
        return f"{self.x.size} x {self.y.size} nodes"


def start_axis(limits: Interval, *, logarithmic: bool = False, even: bool = False) -> MeshAxis:
    if limits[0] >= limits[1]:
        raise ConfigError("this format needs a range, MIN:MAX, of both p and T")
    nodes = (np.geomspace if logarithmic else np.linspace)(*limits, 17)
    return MeshAxis(nodes, logarithmic, "linear" if even else None, False)


def within(x: Floats, share: float) -> Floats:
    return np.asarray(x[:-1] + share * np.diff(x))


def bilinear(values: Floats, sx: float, sy: float) -> Floats:
    rows = values[:-1] + sx * np.diff(values, axis=0)
    return np.asarray(rows[:, :-1] + sy * np.diff(rows, axis=1))


def cells_with(corners: Mask) -> Mask:
    return corners[:-1, :-1] & corners[1:, :-1] & corners[:-1, 1:] & corners[1:, 1:]


def away_from_critical(request: Request, nodes: Mapping[str, Floats]) -> Mask:
    return ~cells_with(request.is_near_critical(nodes))


def _errors_at(request: Request, scheme: Scheme, shares: list[tuple[float, float]]) -> Values:
    """Return each cell's largest errors at these shares of it."""
    largest: Values = {}
    for sx, sy in shares:
        found, expected = scheme.compare(sx, sy)
        for name, values in found.items():
            error = scaled_error(property_of(name), values, expected, request.table.gas_constant)
            largest[name] = np.fmax(largest.get(name, 0.0), error)
    return largest


def _excess(request: Request, scheme: Scheme, errors: Values) -> Floats:
    """Return each regular cell's largest error as a multiple of its bound."""
    multiples = [error / request.bound(name) for name, error in errors.items()]
    return np.asarray(np.nan_to_num(np.max(multiples, axis=0) * scheme.regular, posinf=4))


def _needs(request: Request, scheme: Scheme, errors: Values, axis: int) -> Floats:
    """Return the `_excess` that is due to each interval of an axis.

    That of a value falls with the square of the width. That of a slope falls only with the width,
    so it is squared here, and counts for its own axis alone.
    """
    values = {name: error for name, error in errors.items() if name not in scheme.slopes}
    excess = _excess(request, scheme, values)
    if slopes := {name: errors[name] for name, k in scheme.slopes.items() if k == axis}:
        excess = np.maximum(excess, _AIM * (_excess(request, scheme, slopes) / _SLOPE_AIM) ** 2)
    return np.asarray(excess.max(axis=1 - axis))


def _needs_on_lines(request: Request, scheme: Scheme, axis: int) -> Floats:
    """The same, from lines along that axis. A slope is worst at their ends."""
    ends = [(0.0, 0.0), (1.0, 1.0)] if axis in scheme.slopes.values() else []
    return _needs(request, scheme, _errors_at(request, scheme, _LINES[axis] + ends), axis)


def _with_nodes_at(axis: MeshAxis, places: Sequence[float]) -> MeshAxis:
    """Put a node at each place inside the axis, instead of any that is nearly there."""
    nodes = axis.nodes
    inside = [place for place in places if nodes[0] < place < nodes[-1]]
    kept = np.ones(nodes.size, dtype=bool)
    for place in inside:
        kept[1:-1] &= np.abs(nodes - place)[1:-1] > np.gradient(nodes)[1:-1] / 4
    return replace(axis, nodes=np.union1d(nodes[kept], inside))


@np.errstate(all="ignore")
def choose_grid(
    request: Request,
    axes: list[MeshAxis],
    scheme_on: Callable[[Floats, Floats], Scheme],
    breaks: Sequence[float] = (),
) -> Grid:
    """Even out the error along each axis until it is met, or the grid reaches its largest size.

    The first axis has a node at each of the `breaks`, where the values jump or bend.
    """
    last = False
    for count in range(_MOST_PASSES):
        last |= count == _MOST_PASSES - 1
        axes = [_with_nodes_at(axes[0], breaks), axes[1]]
        x, y = (axis.nodes for axis in axes)
        scheme = scheme_on(x, y)
        needs = [_needs_on_lines(request, scheme, k) for k in range(2)]
        if last or (count >= 2 and max(need.max() for need in needs) <= 1.25 * _AIM):
            errors = _errors_at(request, scheme, [(sx, sy) for sx in _SHARES for sy in _SHARES])
            whole = _excess(request, scheme, errors)
            if last or whole.max() <= 0.97:
                break
            needs = [
                np.maximum(need, _AIM * whole.max(axis=1 - k) / 0.8) for k, need in enumerate(needs)
            ]
        factors = [np.clip(np.sqrt(need / _AIM), 0.6 if count < 4 else 1.0, 3.0) for need in needs]
        at_break = np.isin(x, breaks)
        factors[0][at_break[:-1] & at_break[1:]] = _ANY_WIDTH
        following = [axis.refined(f) for axis, f in zip(axes, factors, strict=True)]
        if (growth := following[0].nodes.size * following[1].nodes.size / MAX_GRID_NODES) > 1:
            following = [
                axis.refined(np.full(axis.nodes.size - 1, 0.97 / np.sqrt(growth)))
                for axis in following
            ]
            last = True
        axes = following

    def largest(where: Mask) -> dict[str, float]:
        return {name: float(e[where].max(initial=0.0)) for name, e in errors.items()}

    apart = {name: error for name, error in largest(~scheme.regular).items() if error}
    return Grid(x, y, scheme.nodes, largest(scheme.regular), apart)
