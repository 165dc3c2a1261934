"""The error report as lines of text."""

from collections.abc import Callable, Iterable

from lutgen.reports.deviation import Deviation
from lutgen.reports.figures import SCALES, ErrorRow, percent, scientific
from lutgen.reports.findings import Findings
from lutgen.reports.flags import FlaggedPart
from lutgen.reports.summary import summary
from lutlib.fileformat.report import error_lines, listed, verdict

_FACTS = ("fluid", "variable", "model", "range", "mesh", "envelope")


def report_lines(findings: Findings) -> list[str]:
    """The verdict comes last, with all that it does not cover, where a terminal leaves it."""
    measurement = findings.measurement
    report = measurement.report
    lines = [f"{label:<11}{text}" for label, text in summary(findings.table) if label in _FACTS]
    where = ", outside the flagged regions" * bool(findings.flagged)
    lines += ["", f"The table against its own model{where}:", *error_lines(report), ""]
    lines += [f"{report.samples:,} states were compared. {SCALES}", measurement.origin]
    for part in findings.flagged:
        lines += ["", *_flagged_lines(part)]
    if measurement.details is None and report.reduced_max_error:
        lines += ["The largest errors in all that is flagged:", listed(report.reduced_max_error)]
    lines += ["", *verdict(report, bool(findings.flagged))]
    return [*lines, "", *_deviation_lines(findings.deviation)]


def _flagged_lines(part: FlaggedPart) -> list[str]:
    lines = [f"Flagged: {part.heading}."]
    if rows := part.leading_rows:
        lines += _columns(rows, scientific)
    return lines + [f"  {remark}" for remark in part.remarks]


def _deviation_lines(deviation: Deviation) -> list[str]:
    if not deviation.found:
        return deviation.notes
    return [
        f"The verdict does not cover this: {deviation.subject} has these deviations from "
        f"{deviation.reference}, in one phase.",
        *_columns(deviation.rows.values(), percent),
        *(f"  {note}" for note in deviation.notes),
    ]


def _columns(rows: Iterable[ErrorRow], write: Callable[[float | None], str]) -> list[str]:
    """They come in the order of `error_lines`."""
    cells = [("property", "largest", "99 %", "typical", "worst at")]
    cells += [(r.name, write(r.largest), write(r.p99), write(r.median), r.place) for r in rows]
    return ["  {:<14}{:>12} {:>11} {:>11}   {}".format(*row) for row in cells]
