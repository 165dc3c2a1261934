"""How far a table's model is from a reference: the error that no finer mesh reduces."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lutgen.reports.figures import ErrorRow
from lutlib import Phase, Status, Table
from lutlib.accuracy import sampling
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.numerics.curves import Curves

GRID_SHAPE = (60, 80)  # A mixture's reference equation takes about a second for so many states.


class Grid(NamedTuple):
    """Places across a table, its edges included, and their states; NaN where not in one phase."""

    x: Floats
    y: Floats
    p: Floats
    T: Floats


def grid_of(table: Table, shape: tuple[int, int] = GRID_SHAPE) -> Grid:
    """Half its rows are even in x and half in ln x, so that neither end of a wide range rules.

    Unlike the mesh, it does not crowd where the table is hard to interpolate.
    """
    data, (rows, columns) = data_of(table), shape
    low, high = data.x[[0, -1]]
    logarithmic = np.geomspace(low, high, rows // 2 + 2)[1:-1]
    x = np.sort(np.append(np.linspace(low, high, rows // 2), logarithmic))
    ends = Curves(data.range_knots, data.range)(x).clip(data.y[0], data.y[-1])
    y = np.linspace(ends[0], ends[1], columns, axis=1)
    x = np.broadcast_to(x[:, None], y.shape)
    state = sampling.at_axes(table, x, y, ("p", "T", "phase"), out_of_range="clamp")
    kept = (state.status < Status.OUT_OF_RANGE) & (state.phase != Phase.TWO_PHASE)
    p, T = state.p.clip(data.p_min, data.p_max), state.T.clip(data.T_min, data.T_max)
    return Grid(x, y, np.where(kept, p, np.nan), np.where(kept, T, np.nan))


class GridErrors(NamedTuple):
    """Signed, scaled deviations on a grid, at one composition; NaN where none was found."""

    composition: Mapping[str, float]
    grid: Grid
    errors: dict[str, Floats]


@dataclass(frozen=True)
class Deviation:
    """Without `found`, nothing was compared, and `notes` say why.

    Attributes:
        subject: what deviates, such as "the model pr".
        found: the first stands for the typical states; any others are at other compositions.
        is_reference: the table's model is the reference itself.
    """

    subject: str
    reference: str | None = None
    found: list[GridErrors] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_reference: bool = False

    @property
    def rows(self) -> dict[str, ErrorRow]:
        return {name: self._row(name) for first in self.found[:1] for name in first.errors}

    def _row(self, name: str) -> ErrorRow:
        having = [each for each in self.found if name in each.errors]
        worst = max(having, key=lambda each: np.nanmax(np.abs(each.errors[name])))
        sizes = np.abs(worst.errors[name])
        at = np.nanargmax(sizes)
        place = {"p": float(worst.grid.p.flat[at]), "T": float(worst.grid.T.flat[at])}
        median, p99 = np.nanquantile(np.abs(having[0].errors[name]), (0.5, 0.99)).tolist()
        return ErrorRow(name, median, p99, float(sizes.flat[at]), place | dict(worst.composition))

    def to_dict(self) -> dict[str, Any]:
        rows = self.rows
        return {
            "compared": bool(rows),
            "is_reference": self.is_reference,
            "reference": self.reference,
            "median_error": {name: row.median for name, row in rows.items()},
            "p99_error": {name: row.p99 for name, row in rows.items()},
            "max_error": {name: row.largest for name, row in rows.items()},
            "worst": {name: row.worst for name, row in rows.items()},
            "notes": self.notes,
        }


def middle_of(table: Table) -> dict[str, float]:
    """Return the middle of each variable's range."""
    return {name: (low + high) / 2 for name, (low, high) in table.variables.items()}


def composition_text(composition: Mapping[str, float]) -> str:
    return " and ".join(f"{name} = {value:g}" for name, value in composition.items())
