"""MOOSE's table, read back and interpolated as MOOSE does."""

import numpy as np
from exported import assert_as_stated
from scipy.interpolate import CubicHermiteSpline


def test_moose(export):
    table, text, stated = export("sco2", "moose")
    data = np.genfromtxt(text.splitlines(), delimiter=",", names=True)
    p, T = np.unique(data["pressure"]), np.unique(data["temperature"])
    assert (data["pressure"] == np.repeat(p, T.size)).all() and (
        data["temperature"] == np.tile(T, p.size)
    ).all()
    assert set(data.dtype.names) == {
        "pressure",
        "temperature",
        "density",
        "enthalpy",
        "internal_energy",
        "entropy",
        "c",
        "cp",
        "cv",
        "viscosity",
        "k",
    }

    def along(x, values, at):
        slopes = np.gradient(values, axis=0) / np.gradient(x)[:, None]
        return CubicHermiteSpline(x, values, slopes)(at).T

    at_p, at_T = np.geomspace(p[0], p[-1], 700), np.geomspace(T[0], T[-1], 3000)
    rho = along(T, along(p, data["density"].reshape(p.size, -1), at_p), at_T)
    assert_as_stated(
        rho / table.state(p=at_p[:, None], T=at_T, outputs="rho").rho - 1, stated["rho"]
    )
