"""A table flags the cells that its model cannot vouch for."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import box_states, build, config, engine
from table_checks import assert_records_hold, status

import lutgen
from lutlib import Status


@pytest.mark.slow
@pytest.mark.longest
def test_a_table_does_not_vouch_for_transport_that_coolprop_lacks(tmp_path):
    settings = config("coolprop", {"R141b": 1}, "pT", p=(1e5, 1.5e5), T=(325, 380))
    table = build(settings, tmp_path / "t.nc")
    assert table.report.passed and "no sound viscosity" in table.notes[0]
    p, T = box_states(table, 300)
    state, true = table.state(p=p, T=T), PropsSI("V", "P", p, "T", T, "R141b")
    vouched, lacking = state.status == Status.OK, np.isinf(true)
    assert lacking.sum() > 100 and vouched.sum() > 0.7 * (~lacking).sum()
    assert state.viscosity[vouched] == pytest.approx(true[vouched], rel=1e-3)
    assert (table.state(p=p, T=T, outputs="rho").status == Status.OK).all()


def test_a_table_does_not_vouch_for_a_hole_in_its_model(tmp_path):
    def residual(rho, T):
        return 1e-5 * rho + np.where(abs(T.value - 352) < 0.8, np.nan, 0.0)

    settings = config("custom", {"N2": 1}, "pT", p=(1e5, 1e6, 6), T=(300, 400, 21))
    table = build(settings, tmp_path / "t.nc", residual=residual)
    assert status(lutgen.load_engine(settings, residual=residual), p=5e5, T=352.0) >= 3
    assert status(table, p=5e5, T=[310.0, 352.0]).tolist() == [0, Status.REDUCED_ACCURACY]
    assert "the model has no state in part of the range" in table.notes[-1]


@pytest.mark.slow
@pytest.mark.longest
def test_lee_kesler_through_its_dome(tmp_path):
    settings = config("lk", {"propane": 1}, "ph", p=(1e5, 85e5), T=(222, 518))
    table, source = build(settings, tmp_path / "t.nc"), engine("lk", {"propane": 1})
    assert table.report.passed and "unsound beside saturation" in table.notes[-1]
    (Tc, pc, _), random = source.critical, np.random.default_rng(3)
    p, T = box_states(table, 3000)
    p = np.append(p, pc * random.uniform(0.75, 1.05, 12000))
    T = np.append(T, Tc * random.uniform(0.95, 1.01, 12000))
    expected, found = source.state(p=p, T=T), table.state(p=p, T=T)
    unsound, flagged = expected.status != Status.OK, found.status != Status.OK
    assert unsound.any() and flagged[unsound].all()
    assert flagged[:3000].mean() < 0.01 and T[flagged].min() > 0.95 * Tc
    assert_records_hold(table, expected)


def test_cells_with_rough_transport_say_so_only_when_it_is_asked_for(tmp_path):
    """CoolProp's viscosity of helium jumps by 2 % at 100 K."""
    table = build(
        config("coolprop", {"Helium": 1}, "pT", p=(1e5, 1e6), T=(50, 200)), tmp_path / "helium.nc"
    )
    assert table.report.passed and table.report.reduced_max_error["viscosity"] > 1e-3
    assert table.state(p=2e5, T=[100.0, 180.0]).status.tolist() == [
        Status.REDUCED_ACCURACY,
        Status.OK,
    ]
    assert table.state(p=2e5, T=100.0, outputs=("rho", "c")).status == Status.OK
