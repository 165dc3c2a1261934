"""A public name is a promise. These lists change only when a name is added on purpose."""

import pytest
from damage import FIXTURE
from support import engine

import lutgen
import lutlib

SOURCE = "at gas_constant molar_mass notes outputs saturation state variables"
PUBLIC = {
    "lutlib": (
        lambda: lutlib,
        "ConvergenceError ErrorReport OutOfRangeError Phase Saturation State StateError Status "
        "Table TableFileError error_report open_table",
    ),
    "lutgen": (
        lambda: lutgen,
        "ConfigError Engine ToleranceError build load_engine plot reduced_vapor_pressure study",
    ),
    "a table": (
        lambda: lutlib.open_table(FIXTURE),
        f"{SOURCE} checksum config inputs limits method report to_xarray",
    ),
    "an engine": (lambda: engine("pr", {"N2": 1}), f"{SOURCE} composition compositions critical"),
}


@pytest.mark.parametrize("owner", PUBLIC)
def test_the_public_names_are_the_promised_ones(owner):
    make, promised = PUBLIC[owner]
    found = {name for name in dir(make()) if not name.startswith("_")}
    assert found - {"gasdynamics"} == set(promised.split())  # It shows once it is imported.
