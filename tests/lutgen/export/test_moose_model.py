"""Our model of MOOSE's iterations, on a perfect gas."""

import numpy as np
import pytest

from lutgen.export.moose_model import Bicubic, newton, table_in_v_and_e

R, CV = 287.0, 718.0


@pytest.fixture
def file():
    p, T = np.geomspace(1e5, 1e6, 60)[:, None], np.linspace(300, 600, 40)
    values = {"rho": p / (R * T), "e": CV * T + 0 * p, "h": (CV + R) * T + 0 * p}
    return Bicubic(p[:, 0], T, values | {"s": (CV + R) * np.log(T) - R * np.log(p)})


def test_an_iteration_that_overshoots_an_edge_creeps_back_or_runs_out_of_steps(file):
    """From 600 K, the first step towards the density at 300 K ends at 0 K."""
    T = np.array([400.0, 304.0, 302.0])  # The way back takes 300 K / (T - 300 K) steps.
    given = {"p": np.full(3, 1e5), "rho": 1e5 / (R * T)}
    (_, found), converged = newton(file, given, np.tile([[1e5], [600.0]], 3))
    assert converged.tolist() == [True, True, False]
    assert found[:2] == pytest.approx(T[:2], rel=2e-4)


def test_the_table_in_v_and_e_holds_the_gas_law_and_stops_at_the_edges(file):
    table = table_in_v_and_e(file, np.array([[3e5], [400.0]]), 80)
    p, T = np.array([[3e5, 6e5, 2e6], [350, 500, 590]])
    found = table.at(np.array([R * T / p, CV * T]), ("p", "T"))[:, 0]
    assert found[:, :2] == pytest.approx(np.array([p, T])[:, :2], rel=1e-4)
    assert found[0, 2] == pytest.approx(1e6)
