"""Axes that the config gives."""

import pytest
from support import AIR, build, config


def test_listed_and_logarithmic_axes(tmp_path):
    axes = {
        "p": {"min": "1 bar", "max": "100 bar", "points": 3, "spacing": "log"},
        "T": {"values": [300, "50 degC", 400, 410]},
    }
    nodes = build(config("pr", AIR, "pT", **axes), tmp_path / "table.nc").to_xarray()
    assert nodes.p.values == pytest.approx([1e5, 1e6, 1e7])
    assert nodes["T"].values == pytest.approx([300, 323.15, 400, 410])
