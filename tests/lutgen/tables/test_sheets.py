"""The liquid sheet, and where it joins the main one."""

import numpy as np
import pytest
from CoolProp.CoolProp import AbstractState, PropsSI, iP, iT
from support import build, config
from table_checks import at

from lutlib import Status


def test_the_sheets_and_the_logarithm_join_smoothly(shipped):
    table = shipped("co2-transcritical-pr").table
    data = table._data
    assert 0 < data.log_rows < data.liquid_rows < len(data.x) - 1
    h = np.linspace(data.y[0], data.y[-1], 500)
    for p in data.x[data.log_rows - 2 : data.liquid_rows + 2]:
        one, other = at(table, p, h), at(table, np.nextafter(p, 0), h)
        single = np.isfinite(one.cp)
        assert one.cp[single] == pytest.approx(other.cp[single], rel=1e-8)
        assert one.c[single] == pytest.approx(other.c[single], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("eos", "fluid", "p_max", "T_max"),
    [
        ("coolprop", "R134a", 1e5, 280),
        ("coolprop", "ParaHydrogen", 4e5, 40),
        ("iapws-if97", "Water", 1e5, 420),
    ],
)
def test_the_lowest_temperature_and_low_pressure_liquids(tmp_path, eos, fluid, p_max, T_max):
    T_min = PropsSI("Ttriple", fluid) + 5 * (eos != "coolprop")
    p_min = 1.05 * PropsSI("P", "T", T_min, "Q", 0, fluid)
    table = build(
        config(eos, {fluid: 1}, "ph", p=(p_min, p_max), T=(T_min, T_max)), tmp_path / "cold.nc"
    )
    assert table.report.passed
    assert any("iapws95" in note for note in table.notes) == (eos == "iapws-if97")
    p = np.geomspace(p_min, p_max, 20)
    T = np.full(p.size, T_min)
    if fluid == "ParaHydrogen":  # At the higher pressures, its triple temperature is in the solid.
        assert table.state(p=p_max, T=T_min, out_of_range="nan").status == Status.SOLID
        melting = AbstractState("HEOS", fluid).melting_line
        T = np.maximum(T, [melting(iT, iP, each) for each in p])
    state, backend = table.state(p=p, T=T), "HEOS" if eos == "coolprop" else "IF97"
    expected = [
        PropsSI(key, "P|liquid" if eos == "coolprop" else "P", p, "T", T, f"{backend}::{fluid}")
        for key in "DA"
    ]
    assert (state.rho, state.c) == (
        pytest.approx(expected[0], rel=1e-5),
        pytest.approx(expected[1], rel=1e-3),
    )
