"""Lee-Kesler against its published tables, teqp and Pytermo."""

import dataclasses

import numpy as np
import pytest
import teqp
from CoolProp.CoolProp import PropsSI
from support import R, engine

from lutgen.models import leekesler
from lutlib import Status


def lee_kesler(acentric):
    return engine(
        "lk",
        {"X": 1},
        species={
            "X": {"molar_mass": 0.05, "Tc": 300, "pc": 4e6, "acentric": acentric, "cp_over_R": 4}
        },
    )


@pytest.mark.parametrize(
    ("Tr", "pr", "Z0", "Z1"),
    [(1.2, 1, 0.7858, 0.0719), (1.5, 2, 0.8328, 0.1806), (2, 5, 0.9772, 0.2820)],
)
def test_lee_kesler_matches_its_published_tables(Tr, pr, Z0, Z1):
    simple, other = (lee_kesler(w).state(p=pr * 4e6, T=Tr * 300).Z for w in (0.0, 0.2))
    assert (simple, (other - simple) / 0.2) == pytest.approx((Z0, Z1), abs=1e-4)


@pytest.mark.parametrize("acentric", [0.0, 0.3978])
@pytest.mark.parametrize(("p", "T"), [(1e6, 400.0), (8e6, 330.0), (3e6, 200.0)])
def test_lee_keslers_two_fluids_agree_with_teqp(monkeypatch, acentric, p, T):
    # teqp has d1 = 0.155428e-4 for the simple fluid, where the papers print 0.155488e-4.
    simple = dataclasses.replace(leekesler._SIMPLE, d=(0.155428e-4, leekesler._SIMPLE.d[1]))
    monkeypatch.setattr(leekesler, "_SIMPLE", simple)
    constants = {
        "Tcrit / K": [300],
        "pcrit / Pa": [4e6],
        "acentric": [acentric],
        "R / J/mol/K": R,
        "kmat": [[1.0]],
    }
    oracle, x = teqp.make_model({"kind": "LKP", "model": constants}), np.ones(1)
    state = lee_kesler(acentric).state(p=p, T=T)
    rho = state.rho / 0.05
    assert state.Z == pytest.approx(1 + oracle.get_Ar01(T, rho, x), rel=1e-7)
    assert state.cv_departure * 0.05 == pytest.approx(-R * oracle.get_Ar20(T, rho, x), rel=1e-7)


@pytest.mark.parametrize("rule", ["kay", "volume"])
def test_lee_keslers_pseudocritical_rules(rule):
    fluids = ("Methane", "Propane")
    Tc, pc, rho = (
        np.array([PropsSI(key, fluid) for fluid in fluids])
        for key in ("Tcrit", "pcrit", "rhomolar_critical")
    )
    expected = (
        pc.mean() if rule == "kay" else (pc / (rho * Tc)).mean() * Tc.mean() / (1 / rho).mean()
    )
    critical = engine("lk", dict.fromkeys(fluids, 0.5), pseudocritical=rule).critical
    assert (critical.T, critical.p) == pytest.approx((Tc.mean(), expected), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("butane", 1.3),
        ("propane", 1.6),
        ("ethane", 1.1),
        ("R12", 2.8),
        ("R134a", 1.0),
        ("ammonia", 6.0),
    ],
)
def test_lee_keslers_mean_deviation_in_h_is_of_the_published_size(name, published):
    """In per cent of h above the saturated liquid at 233.15 K. The paper gives no grid."""
    sources = engine("lk", {name: 1}), engine("coolprop", {name: 1})
    Tc, pc, _ = sources[1].critical
    p, T = np.geomspace(0.02, 2, 12)[:, None] * pc, np.linspace(0.9, 1.2, 12) * Tc
    found, true = (s.state(p=p, T=T).h - s.saturation(T=233.15).liquid.h for s in sources)
    assert 100 * np.abs(found / true - 1).mean() < 1.5 * published


def test_lee_kesler_withholds_derivatives_where_its_blend_is_unstable():
    source = engine("lk", {"propane": 1})
    liquid = source.saturation(T=source.critical.T * np.array([0.31, 0.9, 0.9999])).liquid
    assert liquid.status.tolist() == [Status.OK, Status.OK, Status.REDUCED_ACCURACY]
    assert np.isnan(liquid.c).tolist() == [False, False, True]


def test_lee_kesler_water_boils_as_in_pytermo():
    assert engine("lk", {"water": 1}).saturation(p=2e6).T == pytest.approx(484.96, abs=0.5)
