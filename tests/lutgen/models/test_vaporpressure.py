"""The published fits of the vapour pressure."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import lutgen


@pytest.mark.parametrize("fit", ["lee-kesler", "pytermo"])
def test_published_vapour_pressure_fits(fit):
    Tr = np.array([0.6, 0.7, 0.85, 0.92, 0.98])
    expected = PropsSI("P", "T", Tr * 369.89, "Q", 0, "Propane") / 4.25117e6
    assert lutgen.reduced_vapor_pressure(Tr, 0.1521, fit) == pytest.approx(expected, rel=0.03)
    with pytest.raises(ValueError, match="holds for"):
        lutgen.reduced_vapor_pressure(1.1, 0.1, fit)
