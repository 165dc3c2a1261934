"""Refinement reaches its tolerances."""

import numpy as np
from support import AIR, build, config, error

import lutgen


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
