"""Nederstigt's two schemes, against his thesis and against identities."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from lutgen.internal_engine import load_internal_engine
from lutgen.reports.compare import compare_models
from lutgen.reports.schemes import EXPONENTS, constant_cv, with_cv


def engine(eos, name, **fluid):
    return load_internal_engine({"fluid": {"eos": eos, "composition": {name: 1}, **fluid}})


@pytest.mark.parametrize("eos", ["vdw", "srk", "pr", "lk"])
def test_with_its_own_cv_a_scheme_is_the_equation(eos):
    state = engine(eos, "CO2").state(p=[1e5, 6e6, 8e6, 3e7], T=[250.0, 270.0, 310.0, 700.0])
    for name, values in with_cv(state, state.cv).items():
        assert values == pytest.approx(getattr(state, name), rel=1e-10), name


def test_the_hybrid_of_the_reference_equation_has_the_exponents_of_appendix_b():
    state = engine("coolprop", "CO2").state(p=7.69e6, T=305.0)
    found = with_cv(state, PropsSI("O", "P", 7.69e6, "T", 305, "CO2"))
    assert [found[name] for name in EXPONENTS] == pytest.approx([3.668, 1.345, 1.103], rel=5e-3)
    for name, key in {"cp": "C", "c": "A"}.items():
        assert found[name] == pytest.approx(PropsSI(key, "P", 7.69e6, "T", 305, "CO2"), rel=1e-7)


def test_constant_cv_gives_the_polytropic_van_der_waals_gas_of_the_thesis():
    """Its equations 3.4 and 12.1, and the gamma_Tv that reaches 1 + 3 R / (2 cv) at v = vc."""
    nitrogen, f = engine("vdw", "N2"), 5
    (Tc, pc, rho_c), R = nitrogen.critical, nitrogen.gas_constant
    a, b = 27 * (R * Tc) ** 2 / (64 * pc), R * Tc / (8 * pc)
    vr, Tr = np.array([1 / 1.4, 1.0, 1 / 0.4]), np.array([1.275, 1.05, 1.1])
    v, T, cv = vr / rho_c, Tr * Tc, f * R / 2
    found = with_cv(nitrogen.state(rho=1 / v, T=T), cv)
    assert found["cp"] == pytest.approx(cv + R / (1 - (3 * vr - 1) ** 2 / (4 * Tr * vr**3)))
    assert found["c"] ** 2 == pytest.approx((1 + 2 / f) * R * T * (v / (v - b)) ** 2 - 2 * a / v)
    assert found["gamma_Tv"][1] == pytest.approx(1 + 3 * R / (2 * cv))


def test_the_constant_has_the_degrees_of_freedom_of_table_3_2():
    found = [constant_cv(engine("pr", name), 300.0).freedoms for name in ("Ar", "N2")]
    assert found == pytest.approx([3, 5], rel=2e-3)


def test_the_rows_take_the_constant_and_the_true_cv():
    reference = engine("coolprop", "CO2")
    found = compare_models(
        reference.fluid, ["pr"], reference, (8e6, 3e7), (310, 800), with_schemes=["pr"]
    )
    own, constant, hybrid = found.errors.values()
    assert list(found.errors) == ["pr", "pr + constant cv", "pr + true cv (hybrid)"]
    assert (hybrid["cv"] == 0).all() and (hybrid["rho"] == own["rho"]).all() and "h" not in hybrid
    ideal = PropsSI("CP0MASS", "P", 1e5, "T", 555, "CO2") - reference.gas_constant
    true = PropsSI("O", "P", 3e7, "T", found.T, "CO2")
    assert constant["cv"][-1] == pytest.approx(ideal / true - 1, abs=2e-3)
