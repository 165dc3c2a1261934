"""CoolProp's equations give CoolProp's own numbers."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import engine


@pytest.mark.parametrize(
    ("eos", "fluid", "backend"),
    [
        ("coolprop", "CO2", "HEOS"),
        ("coolprop", "R1234yf", "HEOS"),
        ("iapws95", "Water", "HEOS"),
        ("iapws-if97", "Water", "IF97"),
    ],
)
def test_coolprop_engines_give_coolprops_numbers(eos, fluid, backend):
    p, T = np.array([1e5, 5e6, 2e7]), np.array([400.0, 280.0, 380.0])
    state = engine(eos, {fluid: 1}).state(p=p, T=T)
    for name, key in zip(
        ("rho", "h", "s", "cp", "c", "viscosity", "conductivity"), "DHSCAVL", strict=True
    ):
        assert getattr(state, name) == pytest.approx(
            PropsSI(key, "P", p, "T", T, f"{backend}::{fluid}"), rel=1e-7
        ), name
