"""OpenFOAM's dictionary, read back and interpolated as OpenFOAM does."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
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


def read_file(text):
    return read_dictionary(iter(re.findall(r"[{}();]|[^\s{}();]+", re.sub(r"//.*", "", text))))


def read_table(entry):
    shape = [int(word) for word in entry["values"][:2]]
    rows = re.findall(r"\(([^()]+)\)", " ".join(entry["values"]))
    axes = [
        np.linspace(float(entry["low"][k + 1]), float(entry["high"][k + 1]), shape[k])
        for k in range(2)
    ]
    return axes, np.array([row.split() for row in rows], dtype=float)


def test_openfoam(export):
    table, text, stated = export("air", "openfoam")
    file = read_file(text)
    mixture = file["mixture"]
    assert file["thermoType"]["equationOfState"] == ["rhoTabulated"] and mixture["thermodynamics"][
        "Hf"
    ] == ["0"]
    assert float(mixture["specie"]["molWeight"][0]) == pytest.approx(28.9643, rel=1e-5)
    state = table.state(**dict(zip("pT", box_states(table, 50000), strict=True)))

    def error(section, key, expected):
        axes, values = read_table(mixture[section][key])
        return RegularGridInterpolator(axes, values)((state.p, state.T)) / expected - 1

    assert_as_stated(error("equationOfState", "rho", state.rho), stated["rho"])
    for section, key, expected in (
        ("thermodynamics", "Hs", state.h),
        ("thermodynamics", "Cv", state.cv),
        ("transport", "mu", state.viscosity),
        ("transport", "kappa", state.conductivity),
    ):
        assert np.abs(error(section, key, expected)).max() < 10 * TOLERANCE


def test_openfoam_measures_the_compressibility_that_its_solver_takes(export):
    _, text, stated = export("sco2", "openfoam", "--p", "12:20MPa", "--T", "340:400")
    entry = read_file(text)["mixture"]["equationOfState"]["rho"]
    (p, T), rho = read_table(entry)
    psi = np.diff(rho, axis=0) / np.diff(p)[:, None]
    true = PropsSI("d(D)/d(P)|T", "P", np.repeat(p, T.size), "T", np.tile(T, p.size), "CO2")
    true = true.reshape(rho.shape)
    largest = max(np.abs(psi / side - 1).max() for side in (true[:-1], true[1:]))
    assert largest == pytest.approx(stated["drhodp_T"], rel=0.15) and largest < 10 * TOLERANCE


def test_openfoam_settings(cli, shipped):
    def settings(name, *part):
        return cli("export", shipped(name).path, "--format", "openfoam", "-o", "out", *part).out

    gas = settings("air", "--p", "1:2bar")
    assert "version 9 to constant/thermophysicalProperties" in gas and "shockFluid" in gas
    assert "set thermo to eTabulated" in gas
    # Newton's method with the slope cv diverges where e rises more than twice as fast.
    de_dT, cv = (PropsSI(x, "P", 12e6, "T", 330, "CO2") for x in ("d(U)/d(T)|P", "Cvmass"))
    dense = settings("sco2", "--p", "12:13MPa", "--T", "325:335")
    assert de_dT > 2 * cv and "Keep to enthalpy" in dense and "eTabulated" not in dense
