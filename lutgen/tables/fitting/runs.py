"""A fit is local, so a mesh of any size is fitted in runs of rows that stay in the cache."""

from collections.abc import Iterator
from typing import NamedTuple

from lutlib.numerics.arrays import Floats

_NODES_IN_A_RUN = 2**17
_FEWEST_ROWS = 8  # With fewer, the rows around a run would be most of the work.
_ROWS_AROUND = 4  # A cell feels no node farther away.


class Run(NamedTuple):
    """The rows of cells from `first` up to `last`, and the rows of nodes that they rest on."""

    first: int
    last: int
    node_rows: slice

    def own_cells(self, cells: Floats) -> Floats:
        """Take its cells from those that were fitted on `node_rows`."""
        start = self.node_rows.start
        return cells[self.first - start : self.last - start]


def runs(cell_rows: range, node_shape: tuple[int, int]) -> Iterator[Run]:
    node_rows, columns = node_shape
    step = max(_FEWEST_ROWS, _NODES_IN_A_RUN // columns)
    for first in cell_rows[::step]:
        last = min(first + step, cell_rows.stop)
        around = slice(max(first - _ROWS_AROUND, 0), min(last + 1 + _ROWS_AROUND, node_rows))
        yield Run(first, last, around)
