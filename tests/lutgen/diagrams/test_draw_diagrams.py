"""The manual's pictures, against Nederstigt's statements and Lee and Kesler's tables."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "draw_diagrams.py")))


@pytest.mark.parametrize("cv", [2.5, 50])
def test_gamma_Tv_of_van_der_waals_depends_on_v_alone(script, read, cv):
    """It is 1 + R / cv * v / (v - b), and so 1 + 3 R / (2 cv) at the critical volume."""
    picture = read(script.exponent_map(cv, "gamma_Tv"))
    for v in (0.55, 0.7, 0.98, 1.02, 2, 5):
        for T in (1.15, 1.25):
            p = 8 * T / (3 * v - 1) - 3 / v**2
            assert p > 5 or picture.shows(v, p, 1 + 3 * v / (3 * v - 1) / cv)
    # Maxwell's construction, as tabulated for 0.9 Tc. The heavy fluid's dome is very thin in h.
    v, p = picture.line("dome")
    sides = [
        np.interp(0.647, np.sort(p[side]), v[side][p[side].argsort()]) for side in (v < 1, v > 1)
    ]
    assert sides == pytest.approx([0.6034, 2.349], rel=5e-3)
    assert picture.line("critical point").ravel() == pytest.approx([1, 1])


def test_gamma_pv_falls_below_the_ideal_value_beside_the_dew_line_and_soars_in_the_liquid(
    script, read
):
    picture = read(script.exponent_map(2.5, "gamma_pv"))
    assert picture.bands(2.5, 0.65)[0][1] <= 1.4
    assert picture.bands(0.45, 1)[0][0] >= 20


def test_gamma_pT_tends_to_one_in_the_liquid_and_hardly_varies_in_the_heavy_fluid(script, read):
    picture = read(script.exponent_map(50, "gamma_pT"))
    assert picture.bands(0.45, 1)[0][1] <= 1.01
    for v, p in [(0.6, 2), (1, 2), (3, 1), (10, 0.4)]:
        [(low, high)] = picture.bands(v, p)
        assert 1 <= low < high <= 1.05


def test_the_fundamental_derivative_is_below_one_where_coolprop_has_it_so(script, read):
    picture, found = read(script.fundamental_derivative_map()), []
    for p in (2e4, 3e5, 1.5e6, 4e6):
        for T in (450, 510, 560):
            keys = ("S", "fundamental_derivative_of_gas_dynamics")
            s, derivative = (PropsSI(key, "P", p, "T", T, "MM") for key in keys)
            [(low, high)] = picture.bands(s / 1e3, T)
            assert high <= 1 if derivative < 1 else low >= 1
            found.append(derivative < 1)
    assert 3 < sum(found) < 9


def test_the_compressibility_chart_has_lee_and_keslers_Z(script, read):
    chart = read(script.compressibility_chart())
    for T, p, Z in [(1.2, 1, 0.7858), (1.5, 2, 0.8328), (2, 5, 0.9772)]:
        assert np.interp(p, *chart.line(f"T={T:g}")) == pytest.approx(Z, abs=1e-4)
