"""A refinement that gives up says where and why."""

import pytest
from support import build, config

import lutgen


def test_refinement_that_gives_up_names_the_place_and_the_property(tmp_path):
    settings = config("pr", {"CO2": 1}, "pT", p=(7.5e6, 1e7), T=(280, 350))
    settings["mesh"]["max_nodes"] = 5000
    place = r"(error in|value of) \w+ .*at p = 7\.\d+e\+06 Pa and T = 30\d\.\d+ K"
    with pytest.raises(lutgen.ToleranceError, match=place):
        build(settings, tmp_path / "t.nc")
