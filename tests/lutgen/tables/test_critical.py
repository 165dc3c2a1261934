"""Tables through the critical point."""

import numpy as np
import pytest
from support import error
from table_checks import PURE

from lutlib import Phase, Status


@pytest.mark.parametrize("name", PURE)
def test_near_the_critical_point_answers_are_stable_and_flagged(shipped, name):
    table, engine = shipped(name).table, shipped(name).engine
    (Tc, pc, rho), random = engine.critical, np.random.default_rng(4)
    hc = engine.state(rho=rho, T=Tc * (1 + 1e-6)).h
    closeness = 10 ** random.uniform(-4, 0, 100_000)
    p = pc * (1 + 0.08 * closeness * random.uniform(-1, 1, closeness.size))
    state = table.state(
        p=p, h=hc + table.gas_constant * Tc * np.sqrt(closeness) * random.uniform(-1, 1, p.size)
    )
    flagged, single = state.status == Status.REDUCED_ACCURACY, state.phase != Phase.TWO_PHASE
    assert flagged.any() and (state.c > 0).all() and (state.cv > 0).all()
    assert all(
        (getattr(state, key)[single] > 0).all() for key in ("cp", "viscosity", "conductivity")
    )
    assert (
        np.abs(p[flagged] / pc - 1).max() <= 0.03
        and np.abs(state.T[flagged] / Tc - 1).max() <= 0.01
    )
    assert table.state(p=pc, T=Tc).rho == pytest.approx(
        rho, rel=1.5 * table.report.reduced_max_error["rho"]
    )
    assert table.report.reduced_cells and "rho" in table.report.reduced_max_error
    some = {"p": p[:1500], "h": state.h[:1500]}
    expected = engine.state(**some)
    for found in (table.state(**some), table.state(**some, fallback=engine)):
        assert error("rho", found, expected, 0)[found.status == Status.OK].max() < 1e-5
    assert (found.status == Status.OK).all()
