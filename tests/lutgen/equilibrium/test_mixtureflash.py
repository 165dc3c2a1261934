"""Mixtures split as in thermo, or are flagged."""

import pytest
import thermo
from support import engine

from lutlib import OutOfRangeError, Phase

MIXTURES = {
    "pentane and octane": ({"pentane": 0.4, "octane": 0.6}, [2e5, 2e6]),
    "natural gas": (
        {"methane": 0.86, "ethane": 0.06, "propane": 0.03, "butane": 0.02, "nitrogen": 0.03},
        [1e6, 4e6],
    ),
}


@pytest.mark.parametrize("name", MIXTURES)
def test_mixture_flashes_agree_with_thermo(name):
    composition, pressures = MIXTURES[name]
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(list(composition))
    options = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
    phases = [
        kind(thermo.PRMIX, options, HeatCapacityGases=correlations.HeatCapacityGases)
        for kind in (thermo.CEOSGas, thermo.CEOSLiquid)
    ]
    oracle, zs = thermo.FlashVL(constants, correlations, *phases), list(composition.values())
    species = {
        n: {"Tc": Tc, "pc": pc, "acentric": w}
        for n, Tc, pc, w in zip(composition, *options.values(), strict=True)
    }
    source = engine("pr", composition, species=species)
    for p in pressures:
        both = source.saturation(p=p)
        bubble, dew = both.liquid.T, both.vapor.T
        assert (bubble, dew) == pytest.approx(
            [oracle.flash(P=p, VF=k, zs=zs).T for k in (0, 1)], rel=1e-6
        )
        assert source.state(T=bubble, quality=0.0).p == pytest.approx(p, rel=1e-6)
        outside = source.state(p=p, T=[bubble - 0.01, bubble + 0.01, dew - 0.01, dew + 0.01])
        assert (outside.phase == Phase.TWO_PHASE).tolist() == [False, True, True, False]
        T = 0.5 * (bubble + dew)
        state, expected = source.state(p=p, T=T), oracle.flash(P=p, T=T, zs=zs)
        assert (
            state.quality,
            state.v * source.molar_mass,
            state.h_departure * source.molar_mass,
        ) == pytest.approx((expected.betas_mass[0], expected.V(), expected.H_dep()), rel=1e-4)
        for pair in [("p", "h"), ("p", "quality"), ("rho", "e")]:
            assert source.state(**{key: getattr(state, key) for key in pair}).T == pytest.approx(
                T, rel=1e-8
            )


@pytest.mark.parametrize("eos", ["lk", "coolprop"])
def test_models_that_cannot_split_a_mixture_flag_it(eos):
    with pytest.raises(OutOfRangeError, match="phase envelope"):
        engine(eos, {"pentane": 0.4, "octane": 0.6}).state(p=2e5, T=385.0)
