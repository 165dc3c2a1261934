"""Presets, mass fractions and normalising."""

import pytest
from CoolProp.CoolProp import HAPropsSI
from support import engine


def test_humid_air_agrees_with_coolprop():
    conditions = ("T", 303.15, "P", 101325, "R", 0.6)
    by_humidity = engine("pr", preset="humid-air", relative_humidity="60 %", p="1 atm", T="30 °C")
    by_ratio = engine("pr", preset="humid-air", humidity_ratio=HAPropsSI("W", *conditions))
    # CoolProp includes an enhancement factor of 1.004.
    assert by_humidity.composition["H2O"] == pytest.approx(
        HAPropsSI("psi_w", *conditions), rel=6e-3
    )
    assert by_ratio.composition["H2O"] == pytest.approx(HAPropsSI("psi_w", *conditions), rel=1e-4)
    state = by_ratio.state(p=101325, T=303.15)
    assert (state.v, state.cp) == pytest.approx(
        [HAPropsSI(key, *conditions) for key in ("Vha", "Cha")], rel=2e-3
    )


def test_exhaust_conserves_the_elements():
    gas = engine(
        "pr", preset="exhaust", fuel="methane", air={"O2": 0.21, "N2": 0.79}, air_fuel_equivalence=2
    )
    moles = {"CO2": 1, "H2O": 2, "O2": 2, "N2": 4 * 0.79 / 0.21}
    assert gas.composition == pytest.approx(
        {name: n / sum(moles.values()) for name, n in moles.items()}
    )


def test_mass_fractions_and_any_spelling_of_a_name():
    by_mass = engine("PR", {"NITROGEN": 0.5, "carbon dioxide": 0.5}, basis="Mass")
    assert by_mass.composition == pytest.approx({"N2": 44.0098 / 72.0232, "CO2": 28.0134 / 72.0232})
    assert list(engine("pr", {"co": 0.2, "n-Octane": 0.3, "r134A": 0.5}).composition) == [
        "CO",
        "C8H18",
        "R134a",
    ]


@pytest.mark.parametrize(
    ("amounts", "note"), [((79, 21), "per cent"), ((0.7905, 0.21), "normalised")]
)
def test_a_composition_near_one_or_a_hundred_is_normalised_with_a_note(amounts, note):
    gas = engine("pr", dict(zip(("N2", "O2"), amounts, strict=True)))
    assert gas.composition["N2"] == pytest.approx(amounts[0] / sum(amounts))
    assert note in gas.notes[0]
