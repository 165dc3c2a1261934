"""Words for a table's flagged regions: what they are, where they lie, and their errors."""

import math
from typing import Any, NamedTuple

from lutgen.reports.figures import NO_VALUE, ErrorRow
from lutlib import Table
from lutlib.accuracy.flagged import FlaggedRegion, flagged_regions
from lutlib.fileformat.error_details import FlaggedErrors, FlagKind
from lutlib.fileformat.report import LEADING, leading_first, place_text
from lutlib.fileformat.tabledata import TableData
from lutlib.lookup.table import data_of
from lutlib.quantities.engineering import quantity_text, range_text
from lutlib.quantities.properties import TRANSPORT

TITLES = {
    FlagKind.CRITICAL: "near the critical point",
    FlagKind.DOUBTFUL: "where the model itself is in doubt",
    FlagKind.TRANSPORT: "in transport alone",
    FlagKind.PATCHES: "in two-phase patches",
    FlagKind.NO_ANSWER: "in two-phase patches without an answer",
}
_PATCH_FATES = {FlagKind.PATCHES: "have reduced accuracy", FlagKind.NO_ANSWER: "have no answer"}
_FEWEST_DIGITS, _MOST_DIGITS = 4, 9  # Of a region's limits; a narrow one needs more.
_ROUNDING = 1e-6  # Of the last digit. A limit that is round but for this is not moved outwards.


class FlaggedPart(NamedTuple):
    """One kind of flag. `errors` is None where the table has no answer, or none was measured."""

    kind: FlagKind
    region: FlaggedRegion | None
    errors: FlaggedErrors | None
    heading: str
    remarks: list[str]

    @property
    def rows(self) -> list[ErrorRow]:
        """All properties but the exact ones, the leading ones first."""
        if not (errors := self.errors):
            return []
        return [
            ErrorRow(
                name,
                errors.median_error.get(name),
                errors.p99_error.get(name),
                errors.max_error[name],
                errors.worst[name],
            )
            for name in leading_first(errors.max_error)
            if errors.max_error[name]
        ]

    @property
    def leading_rows(self) -> list[ErrorRow]:
        return [row for row in self.rows if row.name in (*LEADING, *TRANSPORT)]

    def to_dict(self) -> dict[str, Any]:
        boxes = self.region.boxes if self.region else []
        return {
            "kind": self.kind.value,
            "description": self.heading,
            "count": self.region.pieces if self.region else 0,
            "boxes": [box._asdict() for box in boxes],
            **(self.errors.to_dict() if self.errors else {}),
        }


def count_text(data: TableData, region: FlaggedRegion) -> str:
    if fate := _PATCH_FATES.get(region.kind):
        return f"{region.pieces:,} of {data.patch_status.size:,} two-phase patches {fate}"
    return f"{region.pieces:,} cells have reduced accuracy {TITLES[region.kind]}"


def boxes_text(region: FlaggedRegion) -> str:
    return "; ".join(
        f"{_limits_text('p', *box.p)} and {_limits_text('T', *box.T)}" for box in region.boxes
    )


def _limits_text(name: str, low: float, high: float) -> str:
    """Round outwards, so that the text holds the whole region."""
    if not 0 < low < high:
        return range_text(name, low, high)
    needed = math.ceil(math.log10(high / (high - low))) + 2
    digits = min(max(needed, _FEWEST_DIGITS), _MOST_DIGITS)
    down, up = (10.0 ** (math.floor(math.log10(end)) + 1 - digits) for end in (low, high))
    low, high = math.floor(low / down + _ROUNDING) * down, math.ceil(high / up - _ROUNDING) * up
    return range_text(name, low, high, digits)


def flagged_parts(table: Table, errors: dict[FlagKind, FlaggedErrors]) -> list[FlaggedPart]:
    data, regions = data_of(table), {region.kind: region for region in flagged_regions(table)}
    parts = []
    for kind in FlagKind:
        region, found = regions.get(kind), errors.get(kind)
        if region:
            heading = f"{count_text(data, region)}, within {boxes_text(region)}"
        elif found:
            heading = f"A few states have reduced accuracy {TITLES[kind]}"
        else:
            continue
        remarks = _remarks(data, kind, found) if found else []
        parts.append(FlaggedPart(kind, region, found, heading, remarks))
    return parts


def _remarks(data: TableData, kind: FlagKind, errors: FlaggedErrors) -> list[str]:
    """Explain the largest errors."""
    remarks = []
    is_pure = len(data.config["fluid"]["composition"]) == 1
    if kind == FlagKind.CRITICAL and is_pure and (worst := errors.worst.get("cp")):
        critical = {"p": data.p_critical, "T": data.T_critical}
        distances = (quantity_text(n, abs(worst[n] - value), 2) for n, value in critical.items())
        remarks.append(
            f"The critical point ({place_text(critical)}) is singular: cp grows without bound "
            "there, and no polynomial can follow it. The largest error of cp lies "
            f"{' and '.join(distances)} from that point."
        )
    if any(math.isinf(error) for error in errors.max_error.values()):
        remarks.append(
            f'"{NO_VALUE}": the model has one at that state, and the table has none. Beside a '
            "phase boundary, it may take one phase for two."
        )
    return remarks
