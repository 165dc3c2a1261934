import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import engine

from lutlib import OutOfRangeError
from lutlib import gasdynamics as gd


@pytest.mark.parametrize("exact", [True, False])
def test_the_perfect_gas_limit(exact):
    """Expected values for gamma = 1.4 and Mach 2, from the textbook formulas."""
    gas = engine("ideal", {"X": 1}, species={"X": {"molar_mass": 0.029, "cp_over_R": 3.5}})
    state, options = gas.state(p=[1e5, 3e5], T=400.0), {"exact": exact}

    def check(found, expected):
        assert np.array(found, ndmin=2) == pytest.approx(
            np.array(expected, ndmin=2).T + np.zeros(2), rel=1e-9
        )

    end = gd.isentropic_end_state(gas, state, 2 * state.p, **options)
    check(
        [end.T, end.rho / state.rho, end.work / state.cp],
        [400 * 2 ** (2 / 7), 2 ** (5 / 7), 400 * (2 ** (2 / 7) - 1)],
    )
    check(gd.stagnation_ratios(gas, state, 2, **options), 1.8 ** np.array([3.5, 1, 2.5, 0.5]))
    check(gd.critical_ratios(gas, state, **options), 1.2 ** -np.array([3.5, 1, 2.5, 0.5]))
    check(gd.characteristic_mach_numbers(gas, state, 2, **options), [(8 / 3) ** 0.5, 2 / 1.8**0.5])
    check(gd.area_ratio(gas, state, 2, **options), 1.6875)
    check(gd.choked_mass_flow(gas, state, 0.01, **options) / (state.rho * state.c), 0.01 / 1.2**3)
    check(
        gd.prandtl_meyer_angle(gas, state, 2, **options), 6**0.5 * np.arctan(0.5**0.5) - np.pi / 3
    )
    shock = gd.normal_shock(gas, state, 2, **options)
    check(
        [shock.p / state.p, shock.T, shock.rho / state.rho, shock.mach], [4.5, 675, 8 / 3, 3**-0.5]
    )
    check(shock.entropy_rise / gas.gas_constant, 3.5 * np.log(1.6875) - np.log(4.5))
    check(gd.normal_shock(gas, state, 1, **options).p / state.p, 1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["engine", "table"])
def test_the_supercritical_compressor_of_nederstigt(shipped, kind):
    source = getattr(shipped("co2-transcritical"), kind)
    inlet = source.state(p=7.69e6, T=305.0)
    mach = 22.7 / inlet.c
    assert (inlet.rho, inlet.gamma_pv, inlet.gamma_Tv, inlet.gamma_pT) == pytest.approx(
        (608.8, 3.668, 1.345, 1.103), rel=5e-3
    )
    assert gd.isentropic_end_state(source, inlet, 14e6)[1:] == pytest.approx(
        (321.7, 686.7, 9663), rel=1e-3
    )
    assert gd.isentropic_end_state(source, inlet, 14e6, exact=False)[1:] == pytest.approx(
        (322.6, 716.8, 9484), rel=2e-3
    )
    for exact in (True, False):
        assert gd.stagnation_ratios(source, inlet, mach, exact=exact).p * 7.69e6 == pytest.approx(
            7847.3e3, rel=1e-4
        )
    assert gd.area_ratio(source, inlet, mach, exact=False) == pytest.approx(4.56, rel=5e-3)
    # The exact isentrope enters the dome, and the throat is where the mass flux peaks.
    p = np.linspace(3e6, 7.6e6, 400)
    along = source.state(p=p, s=inlet.s)
    peak = (along.rho * np.sqrt(2 * (inlet.h - along.h) + 22.7**2)).max()
    assert gd.area_ratio(source, inlet, mach) == pytest.approx(peak / (inlet.rho * 22.7), rel=1e-4)


def test_a_dense_vapour_obeys_the_conservation_laws(shipped):
    table = shipped("orc-mm").table
    ahead = table.state(p=6e5, T=510.0)
    assert ahead.gamma_pv < 1
    u, shock = 1.3 * ahead.c, gd.normal_shock(table, ahead, 1.3)
    behind = table.state(p=shock.p, T=shock.T)
    w = shock.mach * behind.c
    assert (behind.rho * w, behind.p + behind.rho * w**2, behind.h + w**2 / 2) == pytest.approx(
        (ahead.rho * u, ahead.p + ahead.rho * u**2, ahead.h + u**2 / 2), rel=1e-8
    )
    assert shock.entropy_rise > 0

    def turning(p, _):
        at = table.state(p=p, s=ahead.s)
        speed_squared = u**2 + 2 * (ahead.h - at.h)
        return -np.sqrt(speed_squared / at.c**2 - 1) / (at.rho * speed_squared)

    end = table.state(p=2e5, s=ahead.s)
    mach = np.sqrt(u**2 + 2 * (ahead.h - end.h)) / end.c
    turned = gd.prandtl_meyer_angle(table, end, mach) - gd.prandtl_meyer_angle(table, ahead, 1.3)
    assert turned == pytest.approx(
        solve_ivp(turning, (6e5, 2e5), [0.0], rtol=1e-8, atol=1e-10).y[0, -1], rel=1e-4
    )
    assert gd.prandtl_meyer_angle(table, ahead, 1.02, exact=False) == pytest.approx(
        gd.prandtl_meyer_angle(table, ahead, 1.02), rel=0.25
    )


def test_impossible_requests_are_named(shipped):
    table = shipped("air").table
    state = table.state(p=4e6, T=600.0)
    with pytest.raises(ValueError, match="at least 1"):
        gd.normal_shock(table, state, 0.5)
    with pytest.raises(OutOfRangeError, match="behind the shock"):
        gd.normal_shock(table, state, 3)
    with pytest.raises(OutOfRangeError, match="sonic state"):
        gd.critical_ratios(table, table.state(p=6e4, T=600.0))
