"""States in two phases, and on an imposed branch."""

import numpy as np
import pytest
import thermo
from support import SINGLE_PHASE_PAIRS, engine

from lutlib import Phase, Status


@pytest.mark.parametrize("eos", ["pr", "lk", "coolprop"])
def test_two_phase_states_from_every_pair(eos):
    source = engine(eos, {"CO2": 1})
    state = source.state(T=[220.0, 260.0, 290.0], quality=[0.1, 0.5, 0.95])
    assert (state.phase == Phase.TWO_PHASE).all() and np.isnan(state.cp).all()
    for pair in [*SINGLE_PHASE_PAIRS[1:], ("p", "quality")]:
        found = source.state(**{name: getattr(state, name) for name in pair})
        assert (found.T, found.quality) == (
            pytest.approx(state.T, rel=1e-9),
            pytest.approx(state.quality, abs=1e-8),
        )
    ahead, behind = (source.state(p=state.p * k, s=state.s).rho for k in (1 + 1e-5, 1 - 1e-5))
    assert state.c**2 == pytest.approx(2e-5 * state.p / (ahead - behind), rel=1e-5)


def test_an_imposed_phase_gives_metastable_states_up_to_the_spinodal():
    oracle = thermo.PR(Tc=369.89, Pc=4.25117e6, omega=0.1521, T=300, P=1.2e6)
    gas, liquid = (engine("pr", {"propane": 1}, phase=phase) for phase in ("gas", "liquid"))
    assert gas.state(p=1.2e6, T=300.0).v * gas.molar_mass == pytest.approx(oracle.V_g, rel=1e-8)
    assert liquid.state(p=1e5, T=300.0).phase == Phase.LIQUID
    assert gas.state(p=4e6, T=250.0, out_of_range="nan").status == Status.UNSTABLE
    assert liquid.state(p=1e5, T=365.0, out_of_range="nan").status == Status.UNSTABLE
