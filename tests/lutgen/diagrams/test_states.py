"""States and cycles on a diagram, against CoolProp's own flashes."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import engine

import lutgen

LOW, HIGH = 2.5e6, 6e6


def test_a_heat_pump_follows_its_isentrope_its_isobars_and_its_isenthalp(co2, read):
    s = PropsSI("S", "P", LOW, "T", 270, "CO2")
    h = PropsSI("H", "P", HIGH, "T", 285, "CO2")
    suction = {"p": "25 bar", "T": 270}
    cycle = [suction, {"p": HIGH, "s": s}, {"p": HIGH, "h": h}, {"p": LOW, "h": h}, suction]
    picture = read(co2.draw("Ts", cycle=cycle, states={"p": 1e6, "T": 400}).figure)
    assert [text.get_text() for text in picture.axes.texts[:5]] == list("12345")
    assert picture.line("states")[1, [0, 2, 4]] == pytest.approx([270, 285, 400])

    # The middle of each segment lies on a leg too, so no corner at the dome is cut.
    points = picture.line("cycle")
    s_drawn, T = ((points[:, 1:] + points[:, :-1]) / 2)[:, ::5] * [[1e3], [1]]
    p, h_drawn = (PropsSI(key, "T", T, "S", s_drawn, "CO2") for key in "PH")
    legs = np.isclose([s_drawn / s, p / HIGH, h_drawn / h, p / LOW], 1, rtol=2e-3)
    assert legs.any(axis=0).all()
    assert (legs.sum(axis=1) > 5).all()
    assert points[:, 0] == pytest.approx(points[:, -1])


def test_a_stirling_cycle_follows_its_isotherms_and_isochores(co2, read):
    cycle = {"rho": [30, 120, 120, 30], "T": [300, 300, 420, 420]}
    v, p = read(co2.draw("pv", cycle=cycle).figure).line("cycle")[:, ::4]
    T = PropsSI("T", "P", p * 1e6, "D", 1 / v, "CO2")
    legs = np.isclose([T / 300, v * 120, T / 420, v * 30], 1, rtol=1e-5)
    assert legs.any(axis=0).all()
    assert (legs.sum(axis=1) > 5).all()


def test_a_state_with_another_zero_of_h_is_drawn_where_it_belongs(co2, read):
    other = engine("coolprop", {"CO2": 1}, reference_state="ASHRAE")
    states = [other.state(p=LOW, quality=[0.0, 0.3]), other.state(p=LOW, T=300.0)]
    h, _ = read(co2.draw("ph", states=states).figure).line("states")
    inputs = [("Q", 0), ("Q", 0.3), ("T", 300)]
    assert h * 1e3 == pytest.approx([PropsSI("H", "P", LOW, *each, "CO2") for each in inputs])


def test_the_default_range_grows_to_hold_the_states(plotted):
    fluid = {"fluid": {"eos": "ideal", "composition": {"N2": 1}}}
    picture = plotted(fluid, "pT", states={"p": 3e7, "T": 1900})
    assert picture.axes.get_xlim()[1] > 1900
    assert picture.axes.get_ylim()[1] > 30


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ({"p": 1e6, "T": [300, 200]}, "state 2 cannot be drawn: p = 1000000 Pa.* would be solid"),
        ({"p": 1e6, "T": 900}, "state 1 cannot be drawn: its T is 900 K, and the diagram covers"),
        ([{"p": 1e6, "T": 300}, {"p": 1e6}], "state 2 cannot be drawn: .* not an input pair"),
        ({"p": 1e6, "T": np.nan}, "is not a finite number"),
        ({"p": "1 kg", "T": 300}, "not a unit of pressure"),
        ({"p": 1e6, "T": 300, "quality": 0.5}, "do not belong to one state"),
        ([(1e6, 300)], "state 1 is a tuple; give a State, or an input pair"),
    ],
)
def test_a_state_that_cannot_be_drawn_is_named(co2, states, message):
    with pytest.raises(lutgen.ConfigError, match=message):
        co2.draw("ph", states=states)
