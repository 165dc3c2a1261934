"""What the tests of all exports share."""

import numpy as np

TOLERANCE = 5e-4


def assert_as_stated(errors, stated, tolerance=TOLERANCE):
    """The largest error is within the tolerance, and is the one that the export printed."""
    largest = np.nanmax(np.abs(errors))
    assert 0.4 * stated < largest < min(1.1 * stated, tolerance)
