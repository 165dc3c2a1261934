"""What is special to a (p, h) mesh."""

import pytest
from CoolProp.CoolProp import PropsSI
from support import box_states, build, config

import lutgen
from lutlib import OutOfRangeError, Phase


@pytest.mark.slow
def test_narrow_rows_keep_a_cold_liquids_speed_of_sound(tmp_path):
    """Such rows arise near pc. Rounding in s must not become compressibility."""
    mesh = {"p": (4.0e6, 4.4e6, 300), "T": (90, 110, 40), "interpolation": {"method": "biquintic"}}
    table = build(config("coolprop", {"propane": 1}, "ph", **mesh), tmp_path / "t.nc")
    p, T = box_states(table, 200)
    assert table.state(p=p, T=T).c == pytest.approx(
        PropsSI("A", "P", p, "T", T, "Propane"), rel=1e-3
    )


@pytest.mark.slow
def test_states_that_other_tables_get_wrong(shipped, tmp_path):
    assert shipped("sco2").table.state(p=8.6e6, T=310.0).rho == pytest.approx(546.197, rel=1e-5)
    for kind in ("ph", "pT"):
        ammonia = build(
            config("coolprop", {"Ammonia": 1}, kind, p=(5e5, 3e6), T=(260, 380)),
            tmp_path / "ammonia.nc",
        )
        state = ammonia.state(p=1_350_770.0, T=308.0)
        assert (state.phase, state.rho) == (Phase.LIQUID, pytest.approx(587.830, rel=1e-5))


def test_a_range_of_enthalpy_may_end_inside_the_dome(tmp_path):
    settings = config("pr", {"water": 1}, "ph", p=(1e4, 1e6), h=(0.0, 1.3e6))
    table, engine = build(settings, tmp_path / "t.nc"), lutgen.load_engine(settings)
    found, expected = (source.state(p=1e5, h=[0.0, 3e5, 1.3e6]) for source in (table, engine))
    assert (found.rho, found.quality) == (
        pytest.approx(expected.rho, rel=1e-5),
        pytest.approx(expected.quality, abs=1e-6),
    )
    with pytest.raises(OutOfRangeError):
        table.saturation(p=1e5)
