"""All that a report says of a table: from what its build recorded, or from measuring again."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from lutgen._errors import ConfigError
from lutgen.internal_engine import InternalEngine
from lutgen.parallel.workers import Progress
from lutgen.reports.deviation import Deviation
from lutgen.reports.flags import FlaggedPart, flagged_parts
from lutgen.reports.references import model_deviation, table_deviation
from lutgen.reports.remeasure import recorded_engine, remeasure
from lutlib import ErrorReport, Table, TableFileError
from lutlib.fileformat.error_details import ErrorDetails, recorded_details
from lutlib.lookup.table import data_of


class Measurement(NamedTuple):
    """`details` is None if the file has none, and its engine cannot be made.

    `origin` says in a sentence where the figures come from.
    """

    report: ErrorReport
    details: ErrorDetails | None
    is_new: bool
    origin: str


@dataclass(frozen=True)
class Findings:
    table: Table
    measurement: Measurement
    flagged: list[FlaggedPart]
    deviation: Deviation

    def to_dict(self) -> dict[str, Any]:
        deviation = self.deviation.to_dict()
        return {
            **self.measurement.report.to_dict(),
            "remeasured": self.measurement.is_new,
            "flagged_regions": [part.to_dict() for part in self.flagged],
            "model_deviation": deviation,
            **({"model_max_error": deviation["max_error"]} if deviation["compared"] else {}),
        }


def find_out(
    table: Table,
    *,
    measure_again: bool = False,
    reference: InternalEngine | None = None,
    progress: Progress | None = None,
) -> Findings:
    """Without a `reference`, the model is compared with CoolProp.

    Raises:
        TableFileError: what the table records is malformed. The message goes on from its name.
    """
    measurement = _measurement(table, measure_again, progress)
    flagged = flagged_parts(table, measurement.details.flagged if measurement.details else {})
    deviation = table_deviation(table, reference) if reference else model_deviation(table)
    return Findings(table, measurement, flagged, deviation)


def _measurement(table: Table, measure_again: bool, progress: Progress | None) -> Measurement:
    if not measure_again and (details := recorded_details(data_of(table))):
        origin = "The errors are those that the build recorded; --remeasure measures them again."
        return Measurement(_recorded_report(table), details, False, origin)
    try:
        engine = recorded_engine(table)
    except ConfigError as error:
        if measure_again:
            raise
        origin = (
            "The errors are those that the build recorded. The file has no maps, and no typical "
            f"errors of flagged regions, and they cannot be measured: {error}."
        )
        return Measurement(_recorded_report(table), None, False, origin)
    why = "" if measure_again else ", since the file does not record all that a report shows"
    origin = f"The errors were measured again for this report{why}."
    return Measurement(*remeasure(table, engine, progress), True, origin)


def _recorded_report(table: Table) -> ErrorReport:
    """Opening a table checks only the names and the numbers in it."""
    report = table.report
    names, keys = report.max_error.keys(), {"p", "T", *report.variables}
    has_figures = all(names <= each.keys() for each in (report.p99_error, report.median_error))
    has_places = all(keys <= report.worst.get(name, {}).keys() for name in names)
    if not (has_figures and has_places and report.tolerance.keys() <= names):
        raise TableFileError("has an incomplete error report")
    return report
