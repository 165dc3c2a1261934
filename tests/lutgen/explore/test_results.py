"""What the page's calculator answers."""

import csv
import json

import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT

from lutgen.explore.results import PAIRS
from lutgen.explore.units import SYSTEMS


def form(outputs=("rho",), system="SI", basis="mass", **inputs):
    fields = {name: {"text": text, "unit": unit} for name, (text, unit) in inputs.items()}
    return {"system": system, "basis": basis, "inputs": fields, "outputs": list(outputs)}


def first_row(client, sent):
    answer = client.post("/results", json=sent)
    assert answer.status_code == 200, answer.json
    return next(csv.DictReader(answer.json["csv"].splitlines()))


@pytest.mark.parametrize(
    ("system", "basis", "heading", "key", "size"),
    [
        ("SI", "mass", "rho [kg m-3]", "D", 1),
        ("SI", "molar", "cp [J mol-1 K-1]", "Cpmolar", 1),
        ("MPa, K, kJ", "molar", "rho [kmol/m3]", "Dmolar", 1e3),
        ("bar, °C, kJ", "mass", "p [bar]", "P", 1e5),
        ("psia, °F, Btu", "mass", "cp [Btu/(lb R)]", "C", 4186.8),
        ("psia, °F, Btu", "molar", "h [Btu/lbmol]", "Hmolar", 2.326),
        ("psia, °F, Btu", "molar", "viscosity [lb/(ft s)]", "V", 0.45359237 / 0.3048),
        ("bar, °C, kJ", "reduced", "T [Tc]", "T", PropsSI("Tcrit", "CO2")),
    ],
)
def test_units_and_bases(client_for, system, basis, heading, key, size):
    sent = form([heading.split()[0]], system, basis, p=("50", "bar"), T=("350 K", "°C"))
    expected = PropsSI(key, "P", 5e6, "T", 350, "CO2") / size
    assert float(first_row(client_for("CO2"), sent)[heading]) == pytest.approx(expected, rel=1e-6)


def test_every_pair_leads_back_to_the_state_in_every_unit_and_basis(client_for):
    client = client_for("propane", "--eos", "pr")
    everything = [name for pair in PAIRS for name in pair] + ["c", "joule", "conductivity", "Z"]
    for system, basis in zip(SYSTEMS, ("mass", "molar", "reduced", "molar"), strict=True):
        start = form(everything, system, basis, T=("300", "K"), quality=("0.4", "1"))
        fields = client.post("/results", json=start).json["first"]
        for pair in set(PAIRS) - {("p", "T")}:
            sent = form(["T", "quality"]) | {"inputs": {name: fields[name] for name in pair}}
            row = first_row(client, sent)
            assert (float(row["T [K]"]), float(row["quality"])) == pytest.approx((300, 0.4), 1e-4)


def test_ranges_combine_and_a_state_without_an_answer_says_why(client_for, shipped):
    client = client_for(shipped("air").path)
    sent = form(system="bar, °C, kJ", p=("1, 90", "bar"), T=("0:100:50", "°C"))
    answer = client.post("/results", json=sent).json
    assert [row[:2] for row in answer["rows"]] == [
        [p, T] for p in ("1", "90") for T in ("0", "50", "100")
    ]
    assert answer["rows"][3][2:] == ["", "out_of_range"]
    assert answer["warning"].startswith("3 of 6 without an answer: p = 9000000 Pa")


def test_variables_are_inputs_and_choose_the_diagram(client_for):
    client = client_for(ROOT / "tests" / "data" / "format-2-variables.nc")
    page = client.get("/").text
    assert "molar" not in page.partition('id="basis"')[2].partition("</select>")[0]
    settings = json.loads(page.partition('id="settings">')[2].partition("</script>")[0])
    sent = form() | {"inputs": settings["first"]}
    assert set(settings["variables"]) < set(first_row(client, sent))
    assert client.post("/diagram", json=sent | {"diagram": "pT"}).status_code == 200


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (form(p=("", "bar"), T=("300", "K")), "p needs a value"),
        (form(p=("1:5:", "bar"), T=("300", "K")), '"step"'),
        (form(p=("1,5", "bar"), T=("300", "K")), "decimal comma"),
        (form(p=("1 K", "bar"), T=("300", "K")), "not a unit of pressure"),
        (form(p=("1:50:1", "bar"), T=("300:400:1", "K")), "limit of 2,000"),
        (form(p=("1", "bar")), "not an input pair"),
        ({"outputs": ["nothing"]}, "unknown output"),
        ({"basis": "volume"}, "no units"),
        ({"inputs": 3}, "form that is too long, or wrong"),
    ],
)
def test_a_bad_form_gets_its_cause(client_for, changes, message):
    sent = form(p=("1", "bar"), T=("300", "K")) | changes
    answer = client_for("air").post("/results", json=sent)
    assert answer.status_code == 400 and message in answer.json["error"]
