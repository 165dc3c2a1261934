"""What a table keeps of its survey beyond `ErrorReport`: error maps, and errors where flagged.

They lie under one key of the attribute `error_report`, which earlier releases ignore. No look-up
needs them, so they are checked only when a report reads them. docs/file-format.md has the layout.
"""

import base64
import math
import zlib
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lutlib.fileformat.report import ErrorReport, Errors
from lutlib.fileformat.tabledata import TableData
from lutlib.numerics.arrays import Integers
from lutlib.quantities.status import TableFileError

DETAILS_KEY = "details"
_LAYOUT = 1  # Details in a later layout count as absent, so that a report measures again.

# A pixel of a map holds a level. Level k, from 1 on, has errors up to the kth of these shares of
# the map's scale, and the level after those has any larger one. They crowd below 1, where
# refinement leaves most errors.
LEVEL_BOUNDS = (1e-3, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 10.0, 100.0)
NO_SAMPLE = 0
FLAGGED_LEVEL = len(LEVEL_BOUNDS) + 2  # Errors pass the scale, but only in flagged states.
MOST_PIXELS = 64  # Along an axis. More would not show in a page's small maps.
_MOST_MAPS = 256  # Far more than there are outputs; it bounds the memory that a file can ask for.


class FlagKind(StrEnum):
    """The reasons for which a table does not promise its tolerances."""

    CRITICAL = "critical"
    DOUBTFUL = "doubtful"
    TRANSPORT = "transport"
    PATCHES = "patches"
    NO_ANSWER = "no_answer"


class FlaggedErrors(NamedTuple):
    """The errors in all the states of one `FlagKind`. The fields are those of `ErrorReport`.

    The median and the 99th percentile are those of states spread evenly in p and T. A property
    that such states lack, as two phases lack cp, may have a largest error only.
    """

    samples: int
    median_error: Errors
    p99_error: Errors
    max_error: Errors
    worst: dict[str, Errors]

    def to_dict(self) -> dict[str, Any]:
        """An error that is not finite becomes the text "inf", as in the report."""
        return self._asdict() | {
            field: {n: x if math.isfinite(x) else "inf" for n, x in getattr(self, field).items()}
            for field in _ERROR_FIELDS
        }


_ERROR_FIELDS = ("median_error", "p99_error", "max_error")


@dataclass(frozen=True, eq=False)
class ErrorDetails:
    """Each pixel of a map is a block of cells, and has the level of its largest error.

    Attributes:
        x_edges, y_edges: the numbers of the nodes between the pixels, from the first to the last.
        scales: for each property with a map, its tolerance; or else the derivative tolerance.
        levels: [property, x, y], in the order of `scales`.
    """

    x_edges: Integers
    y_edges: Integers
    scales: Errors
    levels: NDArray[np.uint8]
    flagged: dict[FlagKind, FlaggedErrors]

    def to_dict(self) -> dict[str, Any]:
        return {
            "layout": _LAYOUT,
            "flagged": {kind.value: errors.to_dict() for kind, errors in self.flagged.items()},
            "x_edges": self.x_edges.tolist(),
            "y_edges": self.y_edges.tolist(),
            "scales": self.scales,
            "levels": base64.b64encode(zlib.compress(self.levels.tobytes())).decode(),
        }


def recorded_details(data: TableData) -> ErrorDetails | None:
    """Return None if the table has none that this release can read.

    Raises:
        TableFileError: they are malformed. The message goes on from the table's name.
    """
    if DETAILS_KEY not in data.error_report:
        return None
    try:
        plain = data.error_report[DETAILS_KEY]
        return None if plain["layout"] > _LAYOUT else _parsed(plain, data)
    except KeyError as error:
        fault = f"they lack {error}"
    except (ValueError, TypeError, AttributeError, OverflowError, zlib.error) as error:
        fault = str(error)
    raise TableFileError(f"has damaged details in its error report: {fault}")


def _parsed(plain: dict[str, Any], data: TableData) -> ErrorDetails:
    x_edges, y_edges = _edges(plain["x_edges"], data.x.size), _edges(plain["y_edges"], data.y.size)
    scales = _errors(plain["scales"])
    if len(scales) > _MOST_MAPS or not all(0 < scale < math.inf for scale in scales.values()):
        raise ValueError("the scales of the maps are too many, or not all positive")
    shape = (len(scales), x_edges.size - 1, y_edges.size - 1)
    # One byte more than fits shows an excess, and no stream can unpack to gigabytes.
    stream = zlib.decompressobj()
    packed = base64.b64decode(plain["levels"], validate=True)
    levels = np.frombuffer(stream.decompress(packed, math.prod(shape) + 1), np.uint8)
    if not stream.eof or levels.size != math.prod(shape) or (levels > FLAGGED_LEVEL).any():
        raise ValueError("the maps do not fit their edges and levels")
    # An output that only a later release knows is passed over.
    report = ErrorReport.from_dict(data.error_report)
    known = report.max_error.keys() | report.reduced_max_error.keys()
    maps = levels.reshape(shape)[np.array([name in known for name in scales], dtype=bool)]
    scales = {name: scale for name, scale in scales.items() if name in known}
    keys = ("p", "T", *data.variable_limits)
    flagged = {FlagKind(k): _flagged(each, known, keys) for k, each in plain["flagged"].items()}
    return ErrorDetails(x_edges, y_edges, scales, maps, flagged)


def _edges(plain: list[int], nodes: int) -> Integers:
    is_list = 2 <= len(plain) <= MOST_PIXELS + 1 and all(type(edge) is int for edge in plain)
    if not is_list or (plain[0], plain[-1]) != (0, nodes - 1) or plain != sorted(set(plain)):
        raise ValueError("the edges of the maps do not fit the mesh")
    return np.array(plain)


def _errors(plain: dict[str, Any]) -> Errors:
    errors = {name: float(value) for name, value in plain.items()}
    if not all(error >= 0 for error in errors.values()):
        raise ValueError("an error is negative, or no number")
    return errors


def _flagged(plain: dict[str, Any], known: set[str], keys: tuple[str, ...]) -> FlaggedErrors:
    """`keys` are those of a place."""
    median, p99, largest = (
        {name: error for name, error in _errors(plain[field]).items() if name in known}
        for field in _ERROR_FIELDS
    )
    if not median.keys() == p99.keys() <= largest.keys():
        raise ValueError("the errors of a flagged region are incomplete")
    worst = {name: {key: float(plain["worst"][name][key]) for key in keys} for name in largest}
    if not all(math.isfinite(value) for place in worst.values() for value in place.values()):
        raise ValueError("the place of an error is no number")
    return FlaggedErrors(int(plain["samples"]), median, p99, largest, worst)
