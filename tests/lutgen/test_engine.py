"""An engine's own errors. models/test_consistency.py checks its answers."""

import numpy as np
from support import engine

from lutlib import Status


def test_an_engine_names_what_it_cannot_answer():
    source = engine("pr", {"CO2": 1})
    state = source.state(
        p=[1e5, -1, 1e5, np.nan, 1e7], T=[300, 300, 5000, 300, 200], out_of_range="nan"
    )
    assert state.status.tolist() == [0, 3, 3, 4, Status.SOLID]
    assert np.isnan(state.rho[1:]).all()
    assert source.state(p=1e5, h=1e9, out_of_range="nan").status == Status.OUT_OF_RANGE
    clamped = source.state(p=1e5, h=1e9, out_of_range="clamp")
    assert (clamped.T, clamped.status) == (2500, Status.CLAMPED)
