"""Numbers with units."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lutgen.config.units import to_si


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        ("5 MPa", "p", 5e6),
        ("80bar", "p", 8e6),
        ("1 BAR", "p", 1e5),
        ("2 bara", "p", 2e5),
        ("1e5", "p", 1e5),
        ("14.6959488 psia", "p", 101325),
        ("100_000 pa", "p", 1e5),
        ("25 degC", "T", 298.15),
        ("-40 °F", "T", 233.15),
        ("25 C", "T", 298.15),
        ("400 kJ/kg", "h", 4e5),
        ("1.5 kJ/(kg K)", "s", 1500),
        ("1 g/cm³", "rho", 1000),
        ("28 g/mol", "molar_mass", 0.028),
    ],
)
def test_units(text, kind, si):
    assert to_si(text, kind) == pytest.approx(si, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2 barg", "gauge"),
        ("30 psig", "gauge"),
        ("2 bar(g)", "gauge"),
        ("5 K", "not a unit of pressure"),
        ("5 blorps", "unknown unit"),
        ("1,5 bar", "ambiguous"),
        ("5 mpa", "milli and mega"),
        ("1 Pa**9**9**9", "unknown unit"),
        (True, "expected a number"),
        (float("inf"), "finite"),
    ],
)
def test_bad_quantities_name_their_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        to_si(text, "p")


@given(
    st.text(" 0123456789.,eE+-_*/^()°%kMPabrgCKJ", max_size=14), st.sampled_from(["p", "T", "h"])
)
def test_any_unit_string_is_a_number_or_a_value_error(text, kind):
    try:
        assert np.isfinite(to_si(text, kind))
    except ValueError as error:
        assert str(error)
