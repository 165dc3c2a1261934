"""Every shipped table gives a value within its recorded error, or a status."""

import numpy as np
import pytest
from support import ROOT, SINGLE_PHASE_PAIRS, box_states, error

from lutlib import Phase, Status

# Those with variables are tested in tests/lutgen/tables/layered.
NAMES = sorted(
    path.stem
    for path in (ROOT / "configs").glob("*.toml")
    if "fluid.variables" not in path.read_text()
)


def assert_within_report(table, engine, p, T):
    expected = engine.state(p=p, T=T, out_of_range="nan")
    answered = (expected.status == Status.OK) & (expected.phase != Phase.TWO_PHASE)
    report = table.report
    for pair in {("p", "T"), table._data.axes}:
        found = table.state(**{name: getattr(expected, name) for name in pair}, out_of_range="nan")
        good = answered & (found.status == Status.OK)
        assert (found.status[answered] != Status.OUT_OF_RANGE).all()
        assert good.sum() > 0.9 * answered.sum() or table.config["fluid"].get("phase")
        assert (found.phase[good] == expected.phase[good]).mean() > 0.999
        for name in report.tolerance:
            largest = error(name, found, expected, table.gas_constant)[good].max()
            assert largest <= 1.5 * report.max_error[name] + 1e-13, (name, pair)


@pytest.mark.parametrize("name", NAMES)
def test_shipped_tables_meet_the_default_tolerances(shipped, name):
    table, engine = shipped(name).table, shipped(name).engine
    report = table.report
    assert report.passed and report.unstable_cells == report.rough_transport_cells == 0
    assert (report.tolerance["rho"], report.tolerance["cp"]) == (1e-5, 1e-3)
    assert all(
        report.median_error[k] <= report.p99_error[k] <= report.max_error[k]
        for k in report.tolerance
    )
    assert_within_report(table, engine, *box_states(table, 20000))


@pytest.mark.parametrize(
    "name", ["air", "air-ph", "air-rhoe", "sco2", "co2-transcritical", "steam", "orc-mm"]
)
def test_corners_and_edges_are_held_exactly(shipped, name):
    table, engine = shipped(name).table, shipped(name).engine
    p, T = np.meshgrid(np.geomspace(*table.limits["p"], 23), np.linspace(*table.limits["T"], 23))
    p, T = (np.concatenate([a[0], a[-1], a[:, 0], a[:, -1]]) for a in (p, T))
    assert_within_report(table, engine, p, T)
    expected = engine.state(p=p, T=T)
    for pair in SINGLE_PHASE_PAIRS:
        found = table.state(**{key: getattr(expected, key) for key in pair})
        assert found.T == pytest.approx(T, rel=2e-4), pair
    for outside in ({"p": p.max() * 1.001, "T": T.max()}, {"p": p.min(), "T": T.min() - 0.01}):
        assert table.state(**outside, out_of_range="nan").status == Status.OUT_OF_RANGE


@pytest.mark.parametrize(
    "name",
    ["air", "air-ph", "air-rhoe", "air-cold", "sco2", "co2-transcritical", "steam", "orc-mm"],
)
def test_round_trips_close_from_every_pair(shipped, name):
    table = shipped(name).table
    state = table.state(
        **dict(zip("pT", box_states(table, 30000), strict=True)), out_of_range="nan"
    )
    good = state.status == Status.OK
    # A liquid's p follows from its density only to rounding over its compressibility.
    p_bound = 1e-10 + np.nan_to_num(2e-12 / (state.p * state.compressibility)[good])
    for pair in SINGLE_PHASE_PAIRS:
        for outputs in (("p", "T", "rho"), ("p", "T", "rho", "c")):
            found = table.state(**{key: getattr(state, key)[good] for key in pair}, outputs=outputs)
            assert np.abs(found.T / state.T[good] - 1).max() < 1e-10, pair
            assert np.abs(found.rho / state.rho[good] - 1).max() < 1e-10, pair
            assert (np.abs(found.p / state.p[good] - 1) < p_bound).all(), pair
