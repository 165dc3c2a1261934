"""A wet gas ends at its dew point."""

import pytest
from CoolProp.CoolProp import PropsSI
from support import EXHAUST, engine

from lutlib import OutOfRangeError, Status


def test_states_below_the_water_dew_point_are_refused_by_name():
    gas, dew = engine("pr", EXHAUST), PropsSI("T", "P", 1e5, "Q", 1, "Water")
    assert gas.state(p=1e6, T=[dew - 0.1, dew + 0.1], out_of_range="nan").status.tolist() == [
        Status.BELOW_DEW_POINT,
        0,
    ]
    with pytest.raises(OutOfRangeError, match="water dew point"):
        gas.state(p=1e6, T=dew - 5)
