"""SU2's triangles, read back and interpolated as SU2 does."""

import re

import numpy as np
import pytest
from exported import TOLERANCE, assert_as_stated
from matplotlib.tri import LinearTriInterpolator, Triangulation
from support import box_states


@pytest.mark.parametrize("name", ["air", "sco2", "orc-mm"])
def test_su2(export, name):
    table, text, stated = export(name, "su2")
    blocks = dict(re.findall(r"^<(\w+)>\n(.*?)^</\1>$", text, re.DOTALL | re.MULTILINE))
    assert list(blocks) == ["Header", "Data", "Connectivity", "Hull"]
    header = {
        key: value.split() for key, value in re.findall(r"\[(.*)\]\n([^\[]*)", blocks["Header"])
    }
    data, triangles, hull = (np.loadtxt(blocks[key].splitlines()) for key in list(blocks)[1:])
    assert header["Version"] == ["1.0.1"]
    assert [
        int(header[f"Number of {key}"][0]) for key in ("points", "triangles", "hull points")
    ] == [len(data), len(triangles), len(hull)]
    columns = dict(
        zip((name.split(":")[1] for name in header["Variable names"]), data.T, strict=True)
    )
    scale = np.ptp(columns["Density"]) / np.ptp(columns["Energy"])
    mesh = Triangulation(columns["Density"], columns["Energy"] * scale, triangles - 1)
    assert set(mesh.triangles[mesh.neighbors < 0]) == set(hull - 1)
    state = table.state(**dict(zip("pT", box_states(table, 30000), strict=True)))
    at = {
        key: LinearTriInterpolator(mesh, values)(state.rho, state.e * scale).filled(np.nan)
        for key, values in columns.items()
    }
    T = 1 / at["dsde_rho"]
    p = -(state.rho**2) * T * at["dsdrho_e"]
    dpde = p * -T * at["d2sde2"] - state.rho**2 * T * at["d2sdedrho"]
    dpdrho = 2 * p / state.rho - p * T * at["d2sdedrho"] - state.rho**2 * T * at["d2sdrho2"]
    assert np.isfinite(p).mean() > (0.99 if name != "orc-mm" else 0.3)
    assert_as_stated(p / state.p - 1, stated["p"])
    assert (
        np.nanmax(np.abs(np.sqrt(dpdrho + p / state.rho**2 * dpde) / state.c - 1)) < 10 * TOLERANCE
    )
