"""A table is measured again from its file."""

import pytest


def test_a_report_can_be_rerun_from_the_file_alone(shipped, cli):
    import json

    assert cli("report", shipped("exhaust").path, "--json", "r.json").status == 0
    with open("r.json") as file:
        assert json.load(file)["max_error"] == pytest.approx(
            shipped("exhaust").table.report.max_error, rel=1e-3
        )
