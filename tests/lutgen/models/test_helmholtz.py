"""A residual function is all that a model needs."""

import numpy as np
import pytest
from oracles import SPECIES
from support import R, engine

import lutgen


def test_a_users_residual_function_is_a_whole_model():
    a, b = 27 * (R * 304.128) ** 2 / (64 * 7.3773e6), R * 304.128 / (8 * 7.3773e6)
    fluid = {"composition": {"CO2": 1}, "species": {"CO2": SPECIES["CO2"]}}
    own = lutgen.load_engine(
        {"fluid": fluid | {"eos": "custom"}},
        residual=lambda rho, T: -np.log(1 - b * rho) - a * rho / (R * T),
    )
    assert own.critical[:2] == pytest.approx((304.128, 7.3773e6), rel=1e-10)
    # Van der Waals' own reduced vapour pressure at Tr = 0.9.
    assert own.saturation(T=0.9 * 304.128).p / 7.3773e6 == pytest.approx(0.646998, abs=1e-6)
    with pytest.raises(lutgen.ConfigError, match="go together"):
        engine("custom", {"CO2": 1})
