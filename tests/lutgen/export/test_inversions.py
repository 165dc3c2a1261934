"""The errors of inversions, and the narrowing of a range."""

import numpy as np
import pytest

from lutgen import ConfigError
from lutgen.export.inversions import Losses, inverted, narrowed, trial_states
from lutgen.export.request import Request


def test_a_perfect_gas_passes_errors_on_as_its_equations_say():
    R, cp, p, T = 287.0, 1005.0, np.array([2e5]), np.array([400.0])
    rho = p / (R * T)
    true = {"p": p, "T": T, "rho": rho, "h": cp * T, "e": (cp - R) * T, "s": 0 * T, "cp": cp}
    true |= {"drhodp_T": rho / p, "drhodT_p": -rho / T}
    found = inverted(["T(p,h)", "T(p,e)", "p(h,s)"], {"h": true["h"] + 10, "s": 0 * T + 0.1}, true)
    assert found["T(p,h)"] - T == pytest.approx(-10 / cp) and found["T(p,e)"] == T
    # ds = cp dT / T - R dp / p, and both T and s must come out lower to make up for the file.
    assert found["p(h,s)"] / p - 1 == pytest.approx((0.1 - 10 / T) / R)


def losing(where):
    def attempt(request):
        states = trial_states(request)
        return request.box, Losses(states, {"T(p,h)": where(states["p"], states["T"])})

    return attempt


def test_a_range_is_narrowed_on_the_side_that_costs_least(shipped):
    request = Request(shipped("air").table, "out", 1e-3, 1e-2)
    _, (p, T), (note,) = narrowed(request, "X", losing(lambda p, T: (p < 2e6) & (T > 1700)))
    assert p == (5e4, 5e6) and T[0] == 200 and 1640 < T[1] <= 1700
    assert "X's own iteration misses T(p,h)" in note and f"200 to {T[1]:.6g} K" in note
    assert narrowed(request, "X", losing(lambda p, T: p < 0)) == (request, request.box, [])


def test_a_range_with_losses_all_over_is_refused(shipped):
    request = Request(shipped("air").table, "out", 1e-3, 1e-2)
    with pytest.raises(ConfigError, match=r"misses T\(p,h\) at \d+ of 8000 states.*--p and --T"):
        narrowed(request, "X", losing(lambda p, T: T % 100 < 10))
