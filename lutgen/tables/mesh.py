"""The lines of a mesh."""

from typing import NamedTuple

from lutlib.numerics.arrays import Floats


class Mesh(NamedTuple):
    """The nodes of both axes. A row runs along y at one x, and a column along x at one y."""

    x: Floats
    y: Floats

    @property
    def cell_shape(self) -> tuple[int, int]:
        return len(self.x) - 1, len(self.y) - 1

    @property
    def size_text(self) -> str:
        return f"{len(self.x)} x {len(self.y)}"
