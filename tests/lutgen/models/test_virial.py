"""The virial and BWR equations against published values and chemicals."""

import pytest
from oracles import SPECIES
from support import R, engine

from lutlib import OutOfRangeError, Status


def test_bwr_matches_the_published_densities_and_keeps_to_its_range():
    methane = engine("bwr", {"CH4": 1})
    rho = methane.state(p=[1e6, 1e7, 1e6, 1e7], T=[270, 270, 350, 350]).rho
    assert rho == pytest.approx([7.3282, 92.6158, 5.5666, 59.4598], rel=4e-3)
    assert (
        methane.state(p=[1e6, 2e7], T=[250, 300], out_of_range="nan").status == Status.OUT_OF_RANGE
    ).all()


def test_virial_coefficients_agree_with_chemicals():
    from chemicals.virial import BVirial_Tsonopoulos, CVirial_Orbey_Vera

    source = engine("virial", {"CO2": 1}, species={"CO2": SPECIES["CO2"]})
    state = source.state(p=5e6, T=380.0)
    rho, constants = state.rho / source.molar_mass, (380.0, 304.128, 7.3773e6, 0.224)
    assert state.Z == pytest.approx(
        1 + BVirial_Tsonopoulos(*constants) * rho + CVirial_Orbey_Vera(*constants)[0] * rho**2,
        rel=1e-9,
    )
    with pytest.raises(OutOfRangeError, match="critical density"):
        source.state(p=5e6, T=250.0)


def test_virial_pair_terms_come_from_the_config():
    species = {
        "N2": {"virial_B": [1e-5], "virial_C": [0]},
        "O2": {"virial_B": [0, -6e-3], "virial_C": [0]},
    }
    mixtures = [
        engine("virial", {"N2": 0.5, "O2": 0.5}, species=species, virial_Bij={"O2": {"N2": [B]}})
        for B in (0.0, 4e-5)
    ]
    states = [mixture.state(p=100.0, T=300.0) for mixture in mixtures]
    assert [(state.Z - 1) * R * 300 / 100 for state in states] == pytest.approx(
        [-0.25e-5, 1.75e-5], rel=1e-4
    )
