"""A refinement that cannot succeed does not start."""

import pytest
from support import build, config

import lutgen


@pytest.mark.parametrize(
    ("mesh", "interpolation", "words"),
    [
        (
            {"p": (5e6, 1e7), "T": (280, 350)},
            {},
            r"critical point, at p = 7\.3773e\+06 Pa and T = 304",
        ),
        ({"p": (1e5, 1e6), "T": (300, 350)}, {"derivative_tolerance": 1e-9}, "are stored"),
    ],
)
def test_what_cannot_succeed_is_said_before_the_first_node(
    tmp_path, monkeypatch, mesh, interpolation, words
):
    monkeypatch.setattr("lutgen.tables.refinement.trial.evaluate_nodes", None)
    with pytest.raises(lutgen.ToleranceError, match=words):
        build(
            config("pr", {"CO2": 1}, "pT", interpolation=interpolation, **mesh), tmp_path / "t.nc"
        )
