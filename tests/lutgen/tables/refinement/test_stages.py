"""Refinement reaches its tolerances."""

import numpy as np
import pytest
from support import AIR, build, config, error

import lutgen
from lutgen.tables.refinement import trial
from lutlib.accuracy.comparison import by_name
from lutlib.accuracy.survey import Survey


def test_biquintic_air_meets_tight_tolerances(tmp_path):
    tight = {"method": "biquintic", "tolerance": 1e-8, "derivative_tolerance": 1e-5}
    settings = config("pr", AIR, "pT", p=(5e4, 5e6), T=(200, 1770), interpolation=tight)
    table, random = lutgen.build(settings, tmp_path / "table.nc"), np.random.default_rng(3)
    inputs = {"p": random.uniform(5e4, 5e6, 20000), "T": random.uniform(200, 1770, 20000)}
    found, expected = table.state(**inputs), lutgen.load_engine(settings).state(**inputs)
    for name, bound in table.report.tolerance.items():
        assert error(name, found, expected, table.gas_constant).max() <= bound, name
    assert (table.report.tolerance["h"], table.report.tolerance["c"]) == (1e-8, 1e-5)


def test_a_given_axis_is_kept_and_the_other_is_refined(tmp_path):
    def with_isobars(count):
        settings = config("pr", AIR, "pT", p=(1e5, 5e6, count), T=(200, 1770))
        table = build(settings, tmp_path / "table.nc")
        assert np.array_equal(table.to_xarray().p, np.linspace(1e5, 5e6, count))
        return table.report

    assert with_isobars(80).passed
    assert not with_isobars(3).passed  # The given axis is the limit, and that is no error.


@pytest.mark.parametrize("part", ["border", "inside"])
def test_only_a_table_whose_borders_pass_is_surveyed_whole(part, tmp_path, monkeypatch):
    """The first table's reference is spoiled at one state, so that it has to be repaired."""
    surveys, completed, complete = [], [], Survey.complete

    def survey_of(table, evaluate, threads):
        answers = []

        def spoiled(states):
            answers.append(evaluate(states))
            if len(answers) == {"border": 1, "inside": 2}[part]:
                by_name(answers[-1])["cp"][0] *= 1.002
            return answers[-1]

        surveys.append(Survey(table, evaluate if surveys else spoiled, threads=threads))
        return surveys[-1]

    monkeypatch.setattr(trial, "Survey", survey_of)
    monkeypatch.setattr(Survey, "complete", lambda self: completed.append(self) or complete(self))
    table = build(config("pr", AIR, "pT", p=(1e5, 1e6), T=(300, 600)), tmp_path / "table.nc")
    assert len(surveys) == 2 and completed == surveys[part == "border" :]
    assert table.report.passed and table.report.samples == surveys[1].rows.shape[1]
