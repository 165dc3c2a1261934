import runpy
from types import SimpleNamespace

import pytest
from support import ROOT


@pytest.mark.slow
def test_the_cycle_closes_and_the_table_gives_the_engines(shipped, capsys):
    example = SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / "gas_turbine.py")))
    table, engine, ideal = example.compare(shipped("gas-turbine").table).values()
    assert table.work == pytest.approx(engine.work, rel=2e-5)
    assert 1e-4 < abs(ideal.work / engine.work - 1) < 1e-2
    # The first law for the whole machine, whose fuel has no enthalpy.
    inflow, outflow = (example.mass(state) * state.h for state in (table.inlet, table.exhaust))
    assert table.work == pytest.approx(inflow - outflow, rel=1e-9)
    example.main(str(shipped("gas-turbine").path))
    assert f"{100 * table.efficiency:.3f}" in capsys.readouterr().out
