"""A study compares baselines in error and consistency, and never in speed."""

import numpy as np
import pytest
from support import AIR, config

import lutgen
from lutgen.reports import studyplots
from lutgen.reports.study import BASELINES


@pytest.fixture(scope="module")
def results():
    settings = config("ideal", AIR, "pT", p=(1e5, 1e6), T=(300, 600))
    return lutgen.study(settings, sizes=[8], meshes=["pT"], methods=["bicubic"])


def test_only_tables_have_a_speed(results):
    cases = results.to_dataframe().set_index("method")
    assert list(cases.index) == ["bicubic", *BASELINES]
    assert (cases[["error", "derivative_error", "consistency_residual", "size"]] > 0).all(axis=None)
    speeds = cases[["lookup_time", "speedup"]]
    assert np.isfinite(speeds.loc["bicubic"]).all()
    assert speeds.loc[list(BASELINES)].isna().all(axis=None)
    assert "baselines have no lookup_time" in results.attrs["notes"]


def test_the_picture_keeps_baselines_off_the_speed_axis(results):
    # An earlier release's results have times for them. These would be on the Pareto front.
    picture = studyplots.figure(results.assign(lookup_time=("case", [10.0, 1.0, 2.0])))
    convergence, speed, consistency = picture.axes
    assert {float(x) for line in speed.lines for x in line.get_xdata()} == {10.0}
    labels = [f"{method}, pT" for method in ("bicubic", *BASELINES)]
    for axes in (convergence, consistency):
        assert [line.get_label() for line in axes.lines] == labels
    assert [text.get_text() for text in picture.legends[0].texts][:3] == labels
