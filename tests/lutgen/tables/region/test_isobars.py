"""Isobars end at the spinodal and at the water dew point."""

import pytest
from CoolProp.CoolProp import PropsSI
from support import box_states

from lutlib import Status


@pytest.mark.slow
def test_metastable_vapour(shipped):
    table = shipped("wet-steam").table
    assert table.state(p=1e5, T=350.0).rho == pytest.approx(
        PropsSI("D", "P|gas", 1e5, "T", 350, "Water"), rel=1e-5
    )
    assert table.state(p=5e5, T=300.0, out_of_range="nan").status == Status.UNSTABLE


def test_a_wet_gas_table_flags_states_below_the_dew_point(shipped):
    table, engine = shipped("exhaust").table, shipped("exhaust").engine
    p, T = box_states(table, 20000)
    status = table.state(p=p, T=T, out_of_range="nan").status
    assert (status == engine.state(p=p, T=T, outputs=(), out_of_range="nan").status).all()
    assert (status == Status.BELOW_DEW_POINT).any() and "dew point" in table.notes[0]
