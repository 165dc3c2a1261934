"""The CSV export, read back and interpolated bilinearly."""

import numpy as np
from exported import assert_as_stated
from scipy.interpolate import RegularGridInterpolator
from support import box_states


def test_csv(export):
    table, text, stated = export("air", "csv")
    headings, data = (
        text.splitlines()[0].split(","),
        np.loadtxt(text.splitlines()[1:], delimiter=","),
    )
    assert headings[:3] == ["p [Pa]", "T [K]", "rho [kg m-3]"]
    axes = np.unique(data[:, 0]), np.unique(data[:, 1])
    p, T = box_states(table, 50000)
    rho = RegularGridInterpolator(axes, data[:, 2].reshape(axes[0].size, -1))((p, T))
    assert_as_stated(rho / table.state(p=p, T=T).rho - 1, stated["rho"])
