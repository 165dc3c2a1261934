"""A config without `inputs` gets "pT" where that can serve its range, and otherwise "ph"."""

import pytest
from support import build

import lutgen
from lutgen.config.load import load_config
from lutgen.internal_variable_engine import any_engine
from lutgen.tables.mesh_choice import mesh_choices
from lutlib import Phase

BLEND = {"pentane": 0.5, "octane": 0.5}


def settings(composition, **mesh):
    return {"fluid": {"eos": "pr", "composition": composition}, "mesh": mesh}


@pytest.mark.parametrize(
    ("composition", "mesh", "kinds"),
    [
        ({"CO2": 1}, {"p": [1e5, 1e6], "T": [300, 400]}, ["pT", "ph"]),
        ({"CO2": 1}, {"p": [1e6, 3e6], "T": [230, 300]}, ["pT", "ph"]),  # It holds the dome.
        ({"CO2": 1}, {"p": [7e6, 2e7], "T": [300, 400]}, ["ph"]),
        ({"CO2": 1}, {"p": [7e6, 2e7], "T": [300, 400], "inputs": "pT"}, ["pT"]),
        ({"CO2": 1}, {"p": [7e6, 2e7], "T": {"values": [300, 350, 400]}}, ["pT"]),
        ({"CO2": 1}, {"p": [1e5, 1e6], "h": [3e5, 4e5]}, ["ph"]),
        ({"CO2": 1}, {"rho": [1, 5], "T": [300, 400]}, ["rhoe"]),
        (BLEND, {"p": [1e5, 1e6], "T": [300, 600]}, ["ph", "pT"]),
        (BLEND, {"p": [1e5, 2e5], "T": [500, 600]}, ["pT", "ph"]),
    ],
)
def test_the_order_in_which_kinds_are_tried(composition, mesh, kinds):
    config = load_config(settings(composition, **mesh))
    choices = mesh_choices(config, any_engine(config.fluid))
    assert [choice.config.mesh.inputs for choice in choices] == kinds


def test_beside_the_critical_point_a_failed_mesh_gives_way_to_the_other(tmp_path):
    mesh = {"p": [7.6e6, 9e6], "T": [300, 320], "max_nodes": 3000}
    with pytest.raises(lutgen.ToleranceError):
        build(settings({"CO2": 1}, inputs="pT", **mesh), tmp_path / "t.nc")
    table = build(settings({"CO2": 1}, **mesh), tmp_path / "t.nc")
    assert table.inputs == table.config["mesh"]["inputs"] == "ph" and table.report.passed
    assert table.state(p=8e6, T=310.0).phase == Phase.SUPERCRITICAL
    assert [path.name for path in tmp_path.iterdir()] == ["t.nc"]
