"""A guided search ends at the root that a search without a guide finds."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from lutgen.internal_engine import load_internal_engine
from lutgen.models.density_guide import DensityGuide


def engine_of(fluid):
    return load_internal_engine({"fluid": {"eos": "coolprop", "composition": {fluid: 1}}})


def hard_states(fluid, count=400):
    """Return p and T on both sides of saturation, and around the critical point."""
    random = np.random.default_rng(0)
    Tc, pc = PropsSI("Tcrit", fluid), PropsSI("pcrit", fluid)
    offsets = random.choice([-1, 1], (3, count)) * 10 ** random.uniform(-5, -0.7, (3, count))
    cold = Tc * (1 - 10 ** random.uniform(-4, -0.6, count))
    p = np.append(PropsSI("P", "T", cold, "Q", 0, fluid) * (1 + offsets[0]), pc * (1 + offsets[1]))
    return p, np.append(cold, Tc * (1 + offsets[2]))


@pytest.mark.parametrize("fluid", ["Water", "CarbonDioxide", "MM"])
def test_the_densities_are_those_of_coolprops_own_flash(fluid):
    p, T = hard_states(fluid)
    rho = engine_of(fluid).for_long_arrays().state(p=p, T=T, outputs="rho").rho
    assert rho == pytest.approx(PropsSI("D", "P", p, "T", T, fluid), rel=1e-6)


@pytest.mark.parametrize("liquid", [True, False])
def test_a_metastable_branch_ends_where_it_does_without_a_guide(liquid):
    plain, (p, T) = engine_of("Water"), hard_states("Water")
    with np.errstate(all="ignore"):
        expected, found = (
            each.expand(p, T, np.full(p.size, liquid)).v
            for each in (plain, plain.for_long_arrays())
        )
    assert 0 < np.isnan(expected).sum() < p.size / 2
    assert found == pytest.approx(expected, rel=1e-8, nan_ok=True)


@pytest.mark.parametrize("mistake", ["the other branch", "5 % too dense", "none at all"])
def test_a_wrong_guess_does_not_change_the_answer(mistake, monkeypatch):
    start, asked = DensityGuide.start, []

    def mistaken(self, p, T, liquid):
        asked.append(p.size)
        factor = {"5 % too dense": 1.05, "none at all": np.nan}.get(mistake, 1.0)
        return factor * start(self, p, T, ~liquid if mistake == "the other branch" else liquid)

    monkeypatch.setattr(DensityGuide, "start", mistaken)
    p, T = hard_states("Water")
    rho = engine_of("Water").for_long_arrays().state(p=p, T=T, outputs="rho").rho
    assert p.size in asked
    assert rho == pytest.approx(PropsSI("D", "P", p, "T", T, "Water"), rel=1e-6)
