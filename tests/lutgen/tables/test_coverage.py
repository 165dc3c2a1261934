"""Used, whole and cut cells, for a boundary whose place is known from geometry."""

import numpy as np

from lutgen.tables.coverage import cover
from lutgen.tables.mesh import Mesh
from lutgen.tables.region.region import Span


def test_a_diagonal_boundary_cuts_two_cells_of_each_row():
    mesh, x = Mesh(np.arange(5.0), np.arange(7.0)), np.linspace(0, 4, 33)
    above_the_line = Span(low=x + 0.5, high=np.full(x.size, 6.0))
    used, whole = cover(mesh, x, [above_the_line], y_scale=1.0)
    row, column = np.indices(mesh.cell_shape)
    assert (used == (column >= row)).all()
    assert (whole == (column >= row + 2)).all()


def test_a_boundary_that_bulges_inside_a_row_is_followed():
    mesh, x = Mesh(np.array([0.0, 1.0]), np.arange(5.0)), np.linspace(0, 1, 9)
    below_the_arch = Span(low=np.zeros(x.size), high=1.5 + np.sin(np.pi * x))
    used, whole = cover(mesh, x, [below_the_arch], y_scale=1.0)
    assert used.tolist() == [[True, True, True, False]]
    assert whole.tolist() == [[True, False, False, False]]
