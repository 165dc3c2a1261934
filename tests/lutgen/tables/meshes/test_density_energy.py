"""What is special to a (rho, e) mesh."""

import pytest
from support import config

import lutgen


def test_a_rhoe_mesh_refuses_two_phases(tmp_path):
    with pytest.raises(lutgen.ConfigError, match="holds one phase"):
        lutgen.build(
            config("pr", {"CO2": 1}, "rhoe", p=(1e6, 2e7), T=(230, 600)), tmp_path / "t.nc"
        )
