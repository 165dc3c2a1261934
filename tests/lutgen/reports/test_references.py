"""A report shows how far the model is from CoolProp, or says why it cannot."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT, build, config

import lutgen
import lutlib
from lutgen.internal_engine import load_internal_engine
from lutgen.reports.reference_fluid import reference_engine
from lutgen.reports.references import model_deviation
from lutlib.lookup.table import data_of

LOOSE = {"tolerance": 1e-2, "derivative_tolerance": 0.5}
DATA = ROOT / "tests" / "data"


def test_the_deviation_of_hydrogen_is_that_from_coolprop(hydrogen, report):
    done = report(hydrogen.path)
    found = done.json["model_deviation"]
    p, T = (a.ravel() for a in np.meshgrid(np.linspace(1e5, 7e7, 30), np.linspace(230, 360, 9)))
    state = hydrogen.engine.state(p=p, T=T)
    for name, key in {"rho": "D", "cp": "C", "c": "A", "viscosity": "V"}.items():
        sizes = np.abs(getattr(state, name) / PropsSI(key, "P", p, "T", T, "Hydrogen") - 1)
        assert found["max_error"][name] == pytest.approx(sizes.max(), rel=0.01), name
        assert found["worst"][name]["T"] == T[sizes.argmax()]
    assert found["max_error"] == done.json["model_max_error"]
    assert "The verdict does not cover" in done.out and "6.3 %" in done.out

    named = report(hydrogen.path, "--reference", "Hydrogen")
    assert "the table has these deviations from coolprop (Hydrogen)" in named.out
    assert named.json["model_max_error"] == pytest.approx(found["max_error"], abs=1e-3)


def test_a_coarse_table_does_not_add_to_the_deviation_of_its_mixture():
    table = lutlib.open_table(DATA / "format-1-mixture.nc")
    row = model_deviation(table).rows["rho"]
    own = lutgen.load_engine(table.config).state(**row.worst).rho
    true = PropsSI("D", "P", row.worst["p"], "T", row.worst["T"], "Pentane[0.5]&Octane[0.5]")
    assert row.largest == pytest.approx(abs(own / true - 1), rel=1e-5)


def test_dissociation_is_left_out_and_the_ends_of_variables_are_searched():
    found = model_deviation(lutlib.open_table(DATA / "format-2-variables.nc"))
    assert found.rows["cp"].largest < 1e-3  # Dissociation adds 4 % at 1800 K.
    assert found.rows["rho"].worst["steam"] == 0.05  # The most water is the least ideal.
    assert any("without it" in note for note in found.notes)


def test_a_reference_equation_is_not_compared_with_itself():
    found = model_deviation(lutlib.open_table(DATA / "format-1.nc"))
    assert found.is_reference and not found.rows and "itself" in found.notes[0]


def test_what_the_reference_lacks_and_has_as_liquid_is_named(tmp_path):
    settings = config("ideal", {"H2O": 1}, "pT", p=(1e5, 2e5), T=(300, 2200), interpolation=LOOSE)
    found = model_deviation(build(settings, tmp_path / "t.nc"))
    lacking, liquid = found.notes
    assert "is unknown. It ends at 2000 K." in lacking and "one has liquid" in liquid
    assert found.rows["rho"].largest < 0.03


def test_a_report_survives_without_coolprop(hydrogen, report, monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp.CoolProp", None)
    done = report(hydrogen.path)
    assert "own error is unknown" in done.out and "needs CoolProp" in done.out
    assert not done.json["model_deviation"]["compared"] and "model_max_error" not in done.json


OWN = {"Tc": 540.0, "pc": 2.7e6, "acentric": 0.35, "cp_over_R": 20}


@pytest.mark.parametrize(
    ("composition", "species", "reason"),
    [
        ({"C7": 1}, {"C7": OWN | {"molar_mass": 0.1002}}, "the config defines"),
        ({"N2": 1}, {"N2": {"molar_mass": 0.030}}, "another molar mass"),
        ({"NO": 1}, {}, "no equation for NO"),
        ({"MM": 0.1, "N2": 0.9}, {}, "no binary parameters"),
    ],
)
def test_a_fluid_that_coolprop_lacks_is_not_compared(composition, species, reason, hydrogen):
    settings = {"fluid": {"eos": "pr", "composition": composition, "species": species}}
    fluid = load_internal_engine(settings).fluid.model_dump(mode="json", exclude_none=True)
    data = data_of(hydrogen.table)
    found = model_deviation(lutlib.Table(replace(data, config=data.config | {"fluid": fluid})))
    assert not found.rows and reason in found.notes[0] and "eos =" not in found.notes[0]


def test_tuned_constants_leave_a_species_what_it_is():
    tuned = {"eos": "pr", "composition": {"H2": 1}, "species": {"H2": {"Tc": 43.6, "pc": 2.05e6}}}
    assert reference_engine(load_internal_engine({"fluid": tuned}).fluid).composition == {
        "Hydrogen": 1
    }
