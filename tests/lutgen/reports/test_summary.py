"""What a summary says of a mixture's envelope."""

from dataclasses import replace

from lutgen.reports.summary import remaining_notes, summary
from lutlib import Status, Table
from lutlib.lookup.table import data_of


def test_only_a_mixture_has_a_line_on_its_envelope(small_mixture, shipped):
    lines = dict(summary(small_mixture.table))
    assert lines["envelope"] == "held, from 100 kPa to 1 MPa" and "flagged" not in lines
    assert "envelope" not in dict(summary(shipped("orc-mm").table))


def test_flagged_patches_are_counted(small_mixture):
    data = data_of(small_mixture.table)
    status = data.patch_status.copy()
    status[:5] = [Status.REDUCED_ACCURACY] * 2 + [Status.SECOND_LIQUID] * 3
    assert dict(summary(Table(replace(data, patch_status=status))))["flagged"] == (
        f"2 of {status.size} two-phase patches have reduced accuracy; "
        f"3 of {status.size} two-phase patches have no answer"
    )


def test_a_report_shows_the_errors_of_flagged_patches_without_a_flagged_cell(small_mixture):
    report = small_mixture.table.report
    flagged = replace(report, reduced_max_error={"c": 0.46})
    assert not report.flagged and "two-phase" in flagged.flagged and "c 4.6e-01" in str(flagged)


def test_a_summary_has_engineering_units_and_limits_its_verdict(shipped):
    lines = dict(summary(shipped("co2-transcritical-pr").table))
    assert " MPa and T from " in lines["range"] and "00000" not in lines["range"]
    assert lines["where"].startswith("near the critical point: 7.")
    assert lines["verdict"] == "every tolerance holds outside the flagged regions"


def test_the_pressures_in_a_note_are_shown_in_engineering_units(small_mixture):
    note = "from 8519971 to 1e+07 Pa and 300.41 to 302.35 K, some states are flagged"
    table = Table(replace(data_of(small_mixture.table), notes=[note]))
    assert remaining_notes(table) == [note.replace("8519971 to 1e+07 Pa", "8.519971 to 10 MPa")]
