"""From the errors at many states to the figures of an error report."""

from typing import Any

import numpy as np

from lutlib.accuracy.comparison import Comparison, Values
from lutlib.fileformat.report import Errors


def error_statistics(
    comparison: Comparison, places: Values, at_random: slice, tolerances: Errors
) -> dict[str, Any]:
    """Return those fields of `ErrorReport` that follow from a comparison.

    `places` say where each state lies, and the states `at_random` stand for the typical ones.
    """
    largest, p99, median, worst, reduced = {}, {}, {}, {}, {}
    for name, errors in comparison.errors.items():
        apart = comparison.apart(name)
        if not np.isnan(errors[apart]).all():
            reduced[name] = float(np.nanmax(errors[apart]))
        errors = np.where(apart, np.nan, errors)
        if np.isnan(errors).all():
            continue
        at = int(np.nanargmax(errors))
        largest[name] = float(errors[at])
        worst[name] = {key: float(values[at]) for key, values in places.items()}
        typical = errors if np.isnan(errors[at_random]).all() else errors[at_random]
        p99[name], median[name] = map(float, np.nanquantile(typical, (0.99, 0.5), method="higher"))
    return {
        "max_error": largest,
        "p99_error": p99,
        "median_error": median,
        "worst": worst,
        "tolerance": {name: bound for name, bound in tolerances.items() if name in largest},
        "reduced_max_error": reduced,
        "unanswered": int(comparison.unanswered.sum()),
    }
