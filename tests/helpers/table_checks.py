"""Checks that the tests of several kinds of table share."""

from support import SINGLE_PHASE_PAIRS, error

from lutlib import Status
from lutlib.accuracy.comparison import COMPARED, scaled_error

PURE = ["co2-transcritical", "co2-transcritical-pr", "steam", "orc-mm"]  # Shipped, with a dome.


def at(table, x, y):
    return table.state(**dict(zip(table._data.axes, (x, y), strict=True)), out_of_range="nan")


def status(source, **inputs):
    return source.state(**inputs, out_of_range="nan").status


def assert_records_hold(table, expected):
    """Every pair answers, and within 1.5 times its record wherever the status is 0."""
    report = table.report
    for pair in SINGLE_PHASE_PAIRS:
        found = table.state(**{name: getattr(expected, name) for name in pair})
        recorded = report.max_error_by_inputs.get(",".join(pair))
        for name in recorded or report.tolerance:
            errors = error(name, found, expected, table.gas_constant)[found.status == Status.OK]
            assert errors.max() <= 1.5 * (recorded or report.max_error)[name] + 1e-13, (pair, name)


def assert_same(one, other, rel):
    assert (one.status == other.status).all() and (one.phase == other.phase).all()
    for name in COMPARED:
        assert not (scaled_error(name, getattr(other, name), vars(one), 100.0) > rel).any(), name
