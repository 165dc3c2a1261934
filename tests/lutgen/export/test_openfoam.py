"""OpenFOAM's dictionary, read back and interpolated as OpenFOAM does."""

import re

import numpy as np
import pytest
from exported import TOLERANCE, assert_as_stated
from scipy.interpolate import RegularGridInterpolator
from support import box_states


def read_dictionary(words):
    entries = {}
    for key in words:
        if key == "}":
            break
        first = next(words)
        entries[key] = (
            read_dictionary(words) if first == "{" else [first, *iter(words.__next__, ";")]
        )
    return entries


def test_openfoam(export):
    table, text, stated = export("air", "openfoam")
    file = read_dictionary(iter(re.findall(r"[{}();]|[^\s{}();]+", re.sub(r"//.*", "", text))))
    mixture = file["mixture"]
    assert file["thermoType"]["equationOfState"] == ["rhoTabulated"] and mixture["thermodynamics"][
        "Hf"
    ] == ["0"]
    assert float(mixture["specie"]["molWeight"][0]) == pytest.approx(28.9643, rel=1e-5)
    state = table.state(**dict(zip("pT", box_states(table, 50000), strict=True)))

    def error(section, key, expected):
        entry = mixture[section][key]
        shape = [int(word) for word in entry["values"][:2]]
        rows = re.findall(r"\(([^()]+)\)", " ".join(entry["values"]))
        axes = [
            np.linspace(float(entry["low"][k + 1]), float(entry["high"][k + 1]), shape[k])
            for k in range(2)
        ]
        values = np.array([row.split() for row in rows], dtype=float)
        return RegularGridInterpolator(axes, values)((state.p, state.T)) / expected - 1

    assert_as_stated(error("equationOfState", "rho", state.rho), stated["rho"])
    for section, key, expected in (
        ("thermodynamics", "Hs", state.h),
        ("thermodynamics", "Cv", state.cv),
        ("transport", "mu", state.viscosity),
        ("transport", "kappa", state.conductivity),
    ):
        assert np.abs(error(section, key, expected)).max() < 10 * TOLERANCE
