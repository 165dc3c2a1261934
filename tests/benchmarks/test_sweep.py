"""A seeded slice of benchmarks/sweep.py: the engine against CoolProp's own flashes."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import engine
from sweep import sweep_engine, sweep_mixture
from sweep_judge import engine_bounds, judge
from sweep_mixture_judge import judge_mixture
from sweep_mixture_states import MixtureReference
from sweep_states import Reference

from lutlib import Status


@pytest.mark.slow
@pytest.mark.parametrize("fluid", ["Oxygen", "Water", "Helium", "R141b", "Fluorine", "MD4M"])
def test_no_wrong_value_and_no_false_refusal(fluid):
    tally = sweep_engine(fluid, 100)
    assert (tally.wrong, tally.refused) == ([], [])
    assert tally.asked > 600 and tally.explained.total() < 0.03 * tally.asked


@pytest.mark.slow
def test_the_sweep_sees_wrong_values_and_refusals():
    reference = Reference("Nitrogen")
    tally = judge(engine("pr", {"N2": 1}), reference, reference.states(30), engine_bounds)
    assert len(tally.wrong) > 100 and tally.refused


@pytest.mark.slow
@pytest.mark.parametrize("name", ["R407C.mix", "R508B.mix", "CarbonDioxide&Argon"])
def test_no_mixture_has_a_wrong_phase_or_envelope(name):
    tally = sweep_mixture(name, 40)
    assert (tally.wrong, tally.refused) == ([], []) and tally.asked > 100


@pytest.mark.slow
def test_the_sweep_sees_a_wrong_envelope():
    reference = MixtureReference("R410A.mix")
    other = engine("coolprop", {"R32": 0.69, "R125": 0.31})
    assert len(judge_mixture(other, reference, reference.states(10)).wrong) > 3


@pytest.mark.parametrize(
    ("fluid", "p", "T", "pair"),
    [
        ("Oxygen", 12e6, 153.0, ("p", "T")),  # The isotherm turns over at a higher density.
        ("Fluorine", 118290.0, 66.68, ("rho", "e")),  # Far above p_max, e falls as T rises.
        ("IsoButane", 475643.0, 113.945, ("rho", "e")),  # Heating this isochore would freeze it.
        ("CO", 89186.3477, 80.5286217, ("rho", "e")),  # 24 Pa from the kink at saturation.
    ],
)
def test_states_at_which_a_search_can_go_astray(fluid, p, T, pair):
    rho = PropsSI("D", "P", p, "T", T, fluid)
    known = {"p": p, "T": T, "rho": rho, "e": PropsSI("U", "D", rho, "T", T, fluid)}
    state = engine("coolprop", {fluid: 1}).state(**{name: known[name] for name in pair})
    assert (state.p, state.T, state.rho) == pytest.approx((p, T, rho), rel=1e-7)


def test_two_phases_next_to_the_critical_point_converge():
    T, quality = 369.285396 + np.linspace(-1e-3, 1e-3, 30), 0.002
    rho, e = PropsSI(["D", "U"], "T", T, "Q", quality, "R22").T
    state = engine("coolprop", {"R22": 1}).state(rho=rho, e=e, outputs="T")
    assert state.T == pytest.approx(T, rel=1e-7) and (state.status == Status.OK).all()
