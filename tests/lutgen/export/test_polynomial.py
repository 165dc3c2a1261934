"""Polynomials along an isobar."""

import csv

import numpy as np
import pytest
from exported import TOLERANCE


@pytest.mark.parametrize(
    ("name", "pressure", "phases"),
    [
        ("steam", 1e6, ["liquid", "gas"]),
        ("air-cold", 3e6, ["liquid", "gas"]),
        ("sco2", 8e6, ["supercritical"]),
    ],
)
def test_polynomials_split_at_phase_changes(export, name, pressure, phases):
    table, text, _ = export(name, "polynomial", "--p", pressure)
    pieces = [row for row in csv.DictReader(text.splitlines()) if row["property"] == "rho"]
    assert list(dict.fromkeys(row["phase"] for row in pieces)) == phases
    assert (float(pieces[0]["T_min"]), float(pieces[-1]["T_max"])) == table.limits["T"]
    for row in pieces:
        low, high, t = float(row["T_min"]), float(row["T_max"]), np.linspace(-0.9999, 0.9999, 500)
        rho = sum(float(row[f"c{k}"]) * t**k for k in range(8))
        assert rho == pytest.approx(
            table.state(p=pressure, T=(low + high + t * (high - low)) / 2).rho, rel=TOLERANCE
        )
