"""Consistency, smoothness and convergence of the two methods on the three meshes."""

import numpy as np
import pytest
from support import build, config
from table_checks import at

METHODS, MESHES = ("bicubic", "biquintic"), ("pT", "ph", "rhoe")


@pytest.fixture(scope="module", params=[(m, k) for m in METHODS for k in MESHES], ids="-".join)
def coarse(request, tmp_path_factory):
    method, kind = request.param
    first = {"rho": (5, 50, 4)} if kind == "rhoe" else {"p": (1e6, 8e6, 4)}
    settings = config(
        "pr", {"CO2": 1}, kind, **first, T=(350, 900, 6), interpolation={"method": method}
    )
    return build(settings, tmp_path_factory.mktemp("coarse") / "table.nc")


def inner_points(table, count=300):
    random, data = np.random.default_rng(2), table._data
    return random.uniform(*data.x[[0, -1]], count), random.uniform(*data.y[[1, -2]], count)


def test_identities_hold_to_rounding_on_a_coarse_mesh(coarse):
    assert coarse.report.max_error["cp"] > 1e-4
    x, y = inner_points(coarse)
    state = at(coarse, x, y)

    def change(name, dx, dy):
        """Fourth-order differences, in steps short enough to stay in one cell as a rule."""
        values = [getattr(at(coarse, x + k * dx, y + k * dy), name) for k in (-2, -1, 1, 2)]
        return (values[0] - 8 * values[1] + 8 * values[2] - values[3]) / 12

    steps = [(1e-5 * x, 0), (0, 1e-5 * np.ptp(coarse._data.y))]
    dp, dT, dv, dh, ds = (
        np.array([change(name, *step) for step in steps]) for name in ("p", "T", "v", "h", "s")
    )
    assert np.nanmax(np.abs(dh - state.T * ds - state.v * dp) / np.abs(state.T * ds)) < 2e-8
    maxwell = (dT[0] * ds[1] - dT[1] * ds[0]) / (dp[0] * dv[1] - dp[1] * dv[0])
    assert np.nanmax(np.abs(maxwell - 1)) < 1e-7
    # c is the slope of the table's own isentrope.
    isentropic = (dp[0] * ds[1] - dp[1] * ds[0]) / (dv[0] * ds[1] - dv[1] * ds[0])
    assert np.nanmax(np.abs(-(state.v**2) * isentropic / state.c**2 - 1)) < 1e-7


def test_cp_and_c_are_continuous_across_cell_edges(coarse):
    data, (x, y) = coarse._data, inner_points(coarse, 40)
    below_x, below_y = np.nextafter(data.x[1:-1, None], 0), np.nextafter(data.y[1:-1], -np.inf)
    for one, other in (
        (at(coarse, data.x[1:-1, None], y), at(coarse, below_x, y)),
        (at(coarse, x[:, None], data.y[1:-1]), at(coarse, x[:, None], below_y)),
    ):
        assert one.cp == pytest.approx(other.cp, rel=1e-10)
        assert one.c == pytest.approx(other.c, rel=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("kind", MESHES)
@pytest.mark.parametrize(("method", "degree"), [("bicubic", 3), ("biquintic", 5)])
def test_convergence_order(tmp_path, kind, method, degree):
    """First derivatives converge with the degree, and second ones with one less."""
    errors = []
    for points in (25, 49):
        first = {"rho": (5, 50, points)} if kind == "rhoe" else {"p": (1e6, 8e6, points)}
        settings = config(
            "pr", {"CO2": 1}, kind, **first, T=(400, 800, points), interpolation={"method": method}
        )
        table = build(settings, tmp_path / "table.nc")
        first_derivative = "s" if kind == "pT" else "T"
        errors.append([table.report.max_error[name] for name in (first_derivative, "cp")])
    assert np.log2(np.divide(*errors)) == pytest.approx([degree, degree - 1], abs=0.45)
