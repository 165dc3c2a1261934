"""What a survey found wanting: the states that miss the tolerances, and the unstable cells."""

from typing import NamedTuple

import numpy as np

from lutgen.tables.refinement.schedule import DONE, READY
from lutgen.tables.refinement.shortfall import AIM, WRONG_EXCESS, WRONG_FACTOR, Miss, Shortfall
from lutlib.accuracy import sampling
from lutlib.accuracy.comparison import by_name
from lutlib.accuracy.survey import Survey, unstable_cells
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats, Integers
from lutlib.query.messages import place_text

# A survey's error is that of both axes together, so it need only come down to READY, not to each
# axis' AIM. Errors fall with about the third power of a cell's width.
_BOTH_AXES_TOGETHER = (AIM / READY) ** (1 / 3)
_CELL_CENTRE = np.array([[0.5, 0.5]])


class Failures(NamedTuple):
    """One entry for each failure.

    Attributes:
        places: x and y, as two rows.
        intervals: the number of its interval on each axis.
        factors: into how many parts those intervals are to be divided.
        worst: the largest miss of the whole survey, even if that is no failure.
    """

    places: Floats
    intervals: tuple[Integers, Integers]
    factors: Floats
    worst: Miss


def find_failures(survey: Survey, degree: int, transport_limit: float) -> Failures:
    table, data, values = survey.table, data_of(survey.table), by_name(survey.rows)
    shortfall = Shortfall(table, survey.rows, survey.comparison, degree, transport_limit)
    failed, worst = ~shortfall.flagged & (shortfall.excess > DONE), shortfall.worst()
    unstable_x, unstable_y = sampling.places(data, unstable_cells(table), _CELL_CENTRE)
    if unstable_x.size:
        at = sampling.at_axes(table, unstable_x, unstable_y, ("p", "T"), out_of_range="clamp")
        place = place_text(at.p[0], at.T[0])
        worst = max(worst, Miss(WRONG_EXCESS, f"c^2 or cv below zero at {place}"))
    places = np.hstack([[values[name][failed] for name in data.axes], [unstable_x, unstable_y]])
    factors = np.append(
        shortfall.factor[failed] * _BOTH_AXES_TOGETHER, np.full(unstable_x.size, WRONG_FACTOR)
    )
    return Failures(places, sampling.cell_indices(data, *places), factors, worst)
