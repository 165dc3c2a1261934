"""Look up real-gas properties in tables that `lutgen` built.

The names in `__all__` and those of `lutlib.gasdynamics` are public. The other folders serve these
and `lutgen`, and may change in any release.
"""

from lutlib._version import __version__
from lutlib.accuracy.survey import error_report
from lutlib.fileformat.report import ErrorReport
from lutlib.lookup.table import Table, open_table
from lutlib.quantities.status import (
    ConvergenceError,
    OutOfRangeError,
    Phase,
    StateError,
    Status,
    TableFileError,
)
from lutlib.query.state import Saturation, State

__all__ = [
    "ConvergenceError",
    "ErrorReport",
    "OutOfRangeError",
    "Phase",
    "Saturation",
    "State",
    "StateError",
    "Status",
    "Table",
    "TableFileError",
    "__version__",
    "error_report",
    "open_table",
]

_INTERNAL_FOLDERS = {"accuracy", "fileformat", "lookup", "numerics", "quantities", "query"}


def __dir__() -> list[str]:
    """Keep the internal folders out of tab completion."""
    return sorted(globals().keys() - _INTERNAL_FOLDERS)
