"""MOOSE's table, read back and interpolated as MOOSE does."""

import re

import numpy as np
import pytest
from exported import TOLERANCE, assert_as_stated
from scipy.interpolate import CubicHermiteSpline


def hermite(x, values):
    return CubicHermiteSpline(x, values, (np.gradient(values, axis=0).T / np.gradient(x)).T)


def along(x, values, at, order=0):
    return hermite(x, values)(at, order).T


@pytest.mark.slow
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

    at_p, at_T = np.geomspace(p[0], p[-1], 700), np.geomspace(T[0], T[-1], 3000)
    rho_nodes = data["density"].reshape(p.size, -1)
    rho = along(T, along(p, rho_nodes, at_p), at_T)
    assert_as_stated(
        rho / table.state(p=at_p[:, None], T=at_T, outputs="rho").rho - 1, stated["rho"]
    )
    slope = along(T, along(p, rho_nodes, at_p, 1), at_T)
    true = table.state(p=at_p[:, None], T=at_T, outputs="drhodp_T").drhodp_T
    assert np.abs(slope / true - 1).max() < min(1.1 * stated["drhodp_T"], 10 * TOLERANCE)


def newton(isobar, target, T):
    """MOOSE's 100 steps, with states beyond the file moved onto it; NaN if it would stop."""
    for _ in range(100):
        inside = np.clip(T, *isobar.x[[0, -1]])
        miss = isobar(inside) - target
        T -= miss / isobar(inside, 1)
        if abs(miss / target) < 1e-8:
            return T
    return np.nan


def test_moose_finds_T_in_the_stated_range_with_the_printed_settings(cli, shipped):
    done = cli("export", shipped("air").path, "--format", "moose", "-o", "out")
    settings = dict(re.findall(r"^ +(\w+) = (.*)$", done.out, re.MULTILINE))
    assert settings["out_of_bounds_behavior"] == "set_to_closest_bound" and "clamps" in done.out
    assert settings["construct_pT_from_ve"] == "true" and "Look up (v, e) only from" in done.out
    assert done.status == 0 and 5e4 <= float(settings["p_initial_guess"]) <= 5e6
    stated = re.search(r"T from p and h, rho or s only from .* Pa and (\S+) to (\S+) K", done.out)
    low, high = map(float, stated.groups())
    assert low < 201 and high > 1740
    data = np.genfromtxt("out", delimiter=",", names=True)
    for p in np.unique(data["pressure"])[[0, -1]]:
        row = data[data["pressure"] == p]
        for column in ("enthalpy", "density", "entropy"):
            isobar = hermite(row["temperature"], row[column])
            for T in (low + 0.01, 300.0, 1655.0, high):
                found = newton(isobar, isobar(T), float(settings["T_initial_guess"]))
                assert found == pytest.approx(T, rel=1e-6)


def test_moose_is_not_told_to_look_up_a_liquid_from_v_and_e(cli, shipped):
    part = ("--p", "5:10bar", "--T", "310:380")
    done = cli("export", shipped("orc-mm").path, "--format", "moose", "-o", "out", *part)
    assert done.status == 0 and "Do not set construct_pT_from_ve" in done.out
    assert "construct_pT_from_ve = true" not in done.out
