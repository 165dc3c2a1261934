"""A report takes what the build recorded, and measures only if it is asked to, or must."""

import base64
import copy
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
from support import ROOT, build, config

import lutlib
from lutgen.reports import findings
from lutgen.tables.writer import write_table
from lutlib.fileformat.error_details import recorded_details
from lutlib.lookup.table import data_of


def rewritten(table, change):
    """Write the table with a changed report, and a checksum that fits it."""
    plain = copy.deepcopy(data_of(table).error_report)
    change(plain)
    write_table(replace(data_of(table), error_report=plain), Path("changed.nc"))
    return "changed.nc"


def test_by_default_nothing_is_measured(hydrogen, report, monkeypatch):
    monkeypatch.delattr(findings, "remeasure")
    done = report(hydrogen.path)
    assert "the build recorded" in done.out and done.json["remeasured"] is False
    assert hydrogen.table.report.to_dict().items() <= done.json.items()
    names = [line.split()[0] for line in done.out.splitlines() if " ok" in line]
    assert names[:6] == ["T", "rho", "h", "s", "cp", "c"]
    assert "100 kPa to 70 MPa" in done.out and " Pa" not in done.out


def test_measuring_again_finds_what_a_forged_record_hides(hydrogen, report):
    path = rewritten(hydrogen.table, lambda plain: plain["max_error"].update(rho=1e-12))
    assert report(path).json["max_error"]["rho"] == 1e-12
    done = report(path, "--remeasure")
    assert "measured again for this report." in done.out and done.json["remeasured"]
    assert done.json["max_error"] == pytest.approx(hydrogen.table.report.max_error, rel=1e-3)


def test_a_table_of_one_composition_is_measured_for_itself(report):
    whole = lutlib.open_table(ROOT / "tests" / "data" / "format-2-variables.nc")
    write_table(data_of(whole.at(far=0.0, steam=0.01)), Path("at.nc"))
    done = report("at.nc")
    assert "since the file does not record" in done.out and done.json["remeasured"]
    assert done.json["max_error"]["cp"] != whole.report.max_error["cp"]


def test_a_later_layout_and_unknown_outputs_are_passed_over(hydrogen):
    def found(details):
        data = data_of(hydrogen.table)
        return recorded_details(
            replace(data, error_report=data.error_report | {"details": details})
        )

    own = data_of(hydrogen.table).error_report["details"]
    assert found({"layout": 2}) is None
    renamed = {name.replace("rho", "unheard_of"): x for name, x in own["scales"].items()}
    details, whole = found(own | {"scales": renamed}), found(own)
    assert "cp" in details.scales and not any("unheard_of" in name for name in details.scales)
    cp = [each.levels[list(each.scales).index("cp")] for each in (details, whole)]
    assert (cp[0] == cp[1]).all()


def packed(content):
    return base64.b64encode(zlib.compress(content)).decode()


@pytest.mark.parametrize(
    "damage",
    [
        {"layout": None},
        {"levels": "not base 64"},
        {"levels": packed(b"\1" * 10**6)},
        {"x_edges": [0, 10**9]},
        {"y_edges": "ab"},
        {"scales": {"rho": 0}},
        {"flagged": {"critical": {"samples": 1}}},
        {"flagged": []},
    ],
    ids=lambda damage: str(damage)[:24],
)
def test_damaged_details_get_a_clear_error(damage, hydrogen, cli):
    path = rewritten(hydrogen.table, lambda plain: plain["details"].update(damage))
    done = cli("report", path)
    assert done.status == 2 and done.err.count("\n") == 1
    assert "changed.nc has damaged details" in done.err and "--remeasure" in done.err


def test_an_incomplete_record_gets_a_clear_error(hydrogen, cli):
    done = cli("report", rewritten(hydrogen.table, lambda plain: plain["worst"].pop("cp")))
    assert done.status == 2 and "incomplete error report" in done.err


def test_a_model_that_no_file_holds_has_a_report_but_is_not_measured_again(cli, report):
    settings = config("custom", {"N2": 1}, "pT", p=(1e5, 1e6), T=(300, 400))
    table = build(settings, "t.nc", residual=lambda rho, T: 1e-4 * rho)
    # Its second virial coefficient is 100 cm3/mol, and that of nitrogen at 300 K is -4.6.
    deviation = report("t.nc").json["model_deviation"]
    assert deviation["max_error"]["rho"] == pytest.approx(0.039, abs=0.001)
    assert cli("report", "t.nc", "--remeasure").status == 2
    older = rewritten(table, lambda plain: plain.pop("details"))
    assert "cannot be measured" in report(older).out
