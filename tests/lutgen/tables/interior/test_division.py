"""A table holds the inside of a mixture's envelope: accurate, consistent and continuous."""

import numpy as np
import pytest
from CoolProp import CoolProp
from support import SINGLE_PHASE_PAIRS, box_states, build, config, error

from lutgen import load_engine
from lutgen.tables.region import band
from lutgen.tables.region.envelope_sides import TooManyStretches
from lutlib import Phase, Status, open_table

# Hydrogen comes out of cold CO2 again; the blend has published lines; the rest has an azeotrope.
OTHERS = {
    "lobe": config("pr", {"CO2": 0.97, "H2": 0.03}, "ph", p=(6e6, 1e7), T=(225, 295)),
    "pseudo-pure": config("coolprop", {"R410A": 1}, "ph", p=(5e5, 2e6), T=(250, 340)),
    "azeotrope": config(
        "pr",
        {"CO2": 0.66, "ethane": 0.34},
        "ph",
        fluid={"kij": {"CO2": {"ethane": 0.13}}},
        p=(1e6, 4e6),
        T=(220, 320),
    ),
}
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in OTHERS]


@pytest.fixture(params=["small", "r454b", "co2-ccs", "lng", *SLOW])
def built(request, built_once, shipped):
    if request.param in OTHERS:
        return built_once(request.param, OTHERS[request.param])
    return (
        request.getfixturevalue("small_mixture")
        if request.param == "small"
        else shipped(request.param)
    )


def wet_states(table, count):
    """Return unflagged two-phase states of a table, drawn evenly in h."""
    p, _ = box_states(table, 20 * count)
    cold, hot = (table.state(p=p, T=T, outputs="h").h for T in table.limits["T"])
    h = cold + np.random.default_rng(2).random(p.size) * (hot - cold)
    state = table.state(p=p, h=h, outputs="phase")
    wet = np.flatnonzero((state.phase == Phase.TWO_PHASE) & (state.status == Status.OK))[:count]
    assert wet.size == count
    return table.state(p=p[wet], h=h[wet])


def sides(table):
    """Return the bubble and the dew points that a table holds without a flag."""
    p = np.geomspace(*table.limits["p"], 200)
    both = [table.state(p=p, quality=quality, out_of_range="nan").status for quality in (0, 1)]
    assert all((status == Status.OK).sum() > 20 for status in both)
    return [table.state(p=p[status == Status.OK], quality=k) for k, status in enumerate(both)]


def test_two_phases_meet_the_tolerances(built):
    table, found = built.table, wet_states(built.table, 400)
    expected = built.engine.state(p=found.p, h=found.h)
    assert table.report.passed and (expected.phase == Phase.TWO_PHASE).all()
    for name in ("T", "rho", "e", "s", "g", "cv", "c", "gamma_pv"):
        largest = error(name, found, expected, table.gas_constant).max()
        assert largest < table.report.tolerance[name], name
    assert found.quality == pytest.approx(expected.quality, abs=1e-5)
    assert found.drhodh_p == pytest.approx(expected.drhodh_p, rel=1e-3)


def test_every_pair_closes_a_round_trip(built):
    table, state = built.table, wet_states(built.table, 3000)
    for pair in [*SINGLE_PHASE_PAIRS, ("p", "quality"), ("T", "quality")]:
        found = table.state(**{name: getattr(state, name) for name in pair})
        for name in pair:
            again = getattr(table.state(p=found.p, h=found.h, outputs=name), name)
            assert again == pytest.approx(getattr(state, name), rel=1e-6, abs=1e-7), pair
        if pair != ("p", "T") and "quality" not in pair:  # These may name two states, or a line.
            assert found.p == pytest.approx(state.p, rel=1e-5), pair
            assert found.quality == pytest.approx(state.quality, abs=1e-5), pair


def test_states_are_continuous_across_both_lines(built):
    table = built.table
    for side in sides(table):
        true = [
            built.engine.state(p=side.p, h=side.h + step, outputs=("T", "phase"))
            for step in (-0.01, 0.01)
        ]
        assert ((true[0].phase == Phase.TWO_PHASE) != (true[1].phase == Phase.TWO_PHASE)).all()
        assert side.T == pytest.approx(true[0].T, rel=1e-7)
        below, above = (
            table.state(p=side.p, h=side.h + step, out_of_range="nan") for step in (-1e-7, 1e-7)
        )
        assert ((below.phase == Phase.TWO_PHASE) != (above.phase == Phase.TWO_PHASE)).all()
        assert (below.T, below.rho, below.s) == (
            pytest.approx(above.T, rel=1e-11),
            pytest.approx(above.rho, rel=1e-8),
            pytest.approx(above.s, abs=1e-7),
        )


def test_saturated_states_can_be_fed_back(built):
    for side in sides(built.table):
        for pair in SINGLE_PHASE_PAIRS[1:]:
            found = built.table.state(**{name: getattr(side, name) for name in pair})
            assert found.T == pytest.approx(side.T, rel=1e-8), pair
            # A seam's correction may give a bubble point's T and s to a liquid just beyond it.
            has_twin = (found.phase == Phase.LIQUID) & (pair == ("T", "s"))
            recorded = built.table.report.max_error_by_inputs["T,s"]["rho"]
            errors = np.abs(found.rho / side.rho - 1)
            assert (errors <= np.where(has_twin, recorded, 1e-7)).all(), pair


def test_the_inside_is_one_potential(small_mixture):
    table = small_mixture.table
    state = table.state(p=np.geomspace(1.1e5, 9e5, 40), quality=np.linspace(0.05, 0.95, 40))
    dp, dh = 1e-6 * state.p, 0.1
    low, high = (table.state(p=state.p + k * dp, s=state.s) for k in (-1, 1))
    assert (high.h - low.h) / (2 * dp) == pytest.approx(state.v, rel=1e-7)
    assert 2 * dp / (high.rho - low.rho) == pytest.approx(state.c**2, rel=1e-6)
    cold, hot = (table.state(p=state.p, h=state.h + k * dh) for k in (-1, 1))
    assert 2 * dh / (hot.s - cold.s) == pytest.approx(state.T, rel=1e-7)


@pytest.mark.parametrize("name", ["r454b", "co2-ccs"])
def test_shipped_tables_agree_with_coolprops_flash(shipped, name):
    table, composition = shipped(name).table, shipped(name).engine.composition
    oracle = CoolProp.AbstractState("HEOS", "&".join(composition))
    oracle.set_mole_fractions(list(composition.values()))
    # At higher pressures, CoolProp's flash fails.
    for p in np.linspace(*{"r454b": (4e5, 3e6), "co2-ccs": (4.5e6, 6.5e6)}[name], 5):
        for share in (0.001, 0.3, 0.999):
            oracle.update(CoolProp.PQ_INPUTS, p, share)
            found = table.state(p=p, h=oracle.hmass())
            assert (found.T, found.rho) == pytest.approx((oracle.T(), oracle.rhomass()), rel=1e-5)


@pytest.mark.parametrize("name", ["co2-ccs", "lng"])
def test_only_a_small_stated_region_is_flagged(shipped, name):
    table = shipped(name).table
    p, T = box_states(table, 200_000)
    state = table.state(p=p, T=T, outputs="phase")
    flagged = state.status[state.phase == Phase.TWO_PHASE] != Status.OK
    assert flagged.mean() < 1e-3
    assert any("some two-phase states may have reduced accuracy" in note for note in table.notes)


@pytest.mark.slow
def test_the_quality_is_right_or_flagged_beside_the_critical_point(shipped):
    table, engine = shipped("lng").table, shipped("lng").engine
    p, h = np.meshgrid(table._data.p_critical * (1 + np.linspace(-0.03, 0.03, 61)), [0.1, 10, 1000])
    h = h + table.state(p=p, quality=0.0).h
    found, expected = (each.state(p=p, h=h, outputs="quality") for each in (table, engine))
    is_vouched = found.status == Status.OK
    assert 0.6 < is_vouched.mean() < 1
    assert found.quality[is_vouched] == pytest.approx(expected.quality[is_vouched], abs=1e-4)


@pytest.mark.slow
def test_a_wet_mixture_builds_through_its_envelope(built_once):
    """Its range jumps where the liquid, which holds more water, takes over from the gas."""
    composition = {"CO2": 0.9495, "N2": 0.05, "H2O": 5e-4}
    wet = built_once("wet", config("pr", composition, "ph", p=(2e6, 2e7), T=(240, 350)))
    p, T = box_states(wet.table, 2000)
    found, expected = (
        each.state(p=p, T=T, outputs=("rho", "phase"), out_of_range="nan")
        for each in (wet.table, wet.engine)
    )
    is_held, is_wet = found.status == Status.OK, expected.status == Status.BELOW_DEW_POINT
    assert wet.table.report.passed and (found.phase[is_held] == Phase.TWO_PHASE).any()
    assert is_wet.any() and (found.status[is_wet] == Status.BELOW_DEW_POINT).all()
    assert found.rho[is_held] == pytest.approx(expected.rho[is_held], rel=1e-5)


@pytest.mark.slow
def test_states_at_the_envelopes_tip_are_close_even_if_flagged(shipped):
    table, engine = shipped("lng").table, shipped("lng").engine
    top, *p = table._data.band_knots[-1] * (1 - np.geomspace(1e-11, 1e-2, 40))
    tip = table.state(p=top, quality=1.0).h
    found, expected = (
        each.state(p=p, h=tip, outputs=("T", "rho", "phase")) for each in (table, engine)
    )
    assert set(found.status) == {Status.OK, Status.REDUCED_ACCURACY}
    assert (found.phase == Phase.TWO_PHASE).all()
    assert found.T == pytest.approx(expected.T, rel=1e-5)
    assert found.rho == pytest.approx(expected.rho, rel=1e-5)


def test_an_envelope_of_too_many_stretches_is_flagged_instead(monkeypatch, tmp_path):
    def refuse(*_):
        raise TooManyStretches

    monkeypatch.setattr(band, "fit_envelope_sides", refuse)
    settings = config("pr", {"pentane": 0.5, "octane": 0.5}, "ph", p=(1e5, 2e5), T=(300, 450))
    build(settings, tmp_path / "flagged.nc")
    table = open_table(tmp_path / "flagged.nc")
    p, T = box_states(table, 500)
    found = table.state(p=p, T=T, outputs="rho", out_of_range="nan")
    expected = load_engine(settings).state(p=p, T=T, outputs=("rho", "phase"))
    is_split, is_held = expected.phase == Phase.TWO_PHASE, found.status == Status.OK
    assert is_split.any() and (found.status[is_split] == Status.INSIDE_PHASE_ENVELOPE).all()
    assert is_held[~is_split].mean() > 0.99
    assert found.rho[is_held] == pytest.approx(expected.rho[is_held], rel=1e-5)
    assert any("states inside it are flagged" in note for note in table.notes)
