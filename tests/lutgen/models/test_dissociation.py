"""Weak dissociation against Cantera's equilibrium."""

import cantera
import numpy as np
import pytest
from support import EXHAUST, engine

import lutgen


@pytest.mark.parametrize(("T", "p"), [(1500, 1e5), (2000, 1e5), (2000, 2e6)])
def test_dissociation_is_within_two_per_cent_of_equilibrium(T, p):
    mixture = cantera.Solution("gri30.yaml")

    def added(temperature):
        mixture.TPX = temperature, p, {name.upper(): x for name, x in EXHAUST.items()}
        frozen = np.array([mixture.h, mixture.s])
        mixture.equilibrate("TP")
        return np.array([mixture.h, mixture.s]) - frozen

    hot, frozen = (
        engine("ideal", EXHAUST, dissociation=on).state(p=p, T=T) for on in (True, False)
    )
    expected = [*added(T), (added(T + 0.5) - added(T - 0.5))[0]]
    assert [hot.h - frozen.h, hot.s - frozen.s, hot.cp - frozen.cp] == pytest.approx(
        expected, rel=0.02
    )


def test_late_dissociation_sets_in_around_1200_kelvin():
    late, always, never = (
        engine("ideal", EXHAUST, dissociation=mode).state(p=1e5, T=[1050.0, 1400.0]).h
        for mode in ("above-1200K", True, False)
    )
    assert late == pytest.approx([never[0], always[1]], rel=1e-13)


def test_dissociation_needs_excess_oxygen():
    with pytest.raises(lutgen.ConfigError, match="excess oxygen"):
        engine("pr", preset="exhaust", fuel="CH4", air_fuel_equivalence=1, dissociation=True)
