"""Refine a mesh until its table meets the tolerances, in three stages.

1. Coarse passes even out the error of each axis, which a few mesh lines show cheaply.
2. A survey measures the table's borders and, unless they fail, all of it. If that passes, it is
   the table.
3. A repair divides the cells that failed, and the coarse passes go on from there.
"""

from typing import NamedTuple

import numpy as np

from lutgen.config.schema import Config
from lutgen.tables.fitting.table import Fit
from lutgen.tables.flags import settle_flags
from lutgen.tables.nodes import MeshNodes
from lutgen.tables.refinement.failures import Failures, find_failures
from lutgen.tables.refinement.feasibility import check_feasible
from lutgen.tables.refinement.refiner import Pass, Refiner
from lutgen.tables.refinement.schedule import DONE
from lutgen.tables.refinement.trial import Trials
from lutlib.accuracy.survey import Survey

_NEGLIGIBLE_FACTOR = 1.1  # A repair leaves an interval alone if its lines ask for no more.


class Refined(NamedTuple):
    """The final mesh's nodes, and the survey that holds its table."""

    nodes: MeshNodes
    survey: Survey


def refine(trials: Trials, config: Config) -> Refined:
    """Choose the nodes of the axes that the config leaves free.

    Raises:
        ToleranceError: both axes are free, and yet the tolerances cannot be met.
    """
    assert config.mesh is not None
    refiner = Refiner(trials, config.mesh)
    if len(refiner.free_axes) == 2:
        check_feasible(trials.kind, config.interpolation, refiner.max_nodes)
        refined = _refine_both_axes(refiner)
    else:
        fit = _refine_one_axis(refiner) if refiner.free_axes else trials.fit(refiner.mesh)
        refined = Refined(fit.nodes, trials.survey(fit).complete())
    settle_flags(refined.survey, refiner.schedule.rough_transport)
    return refined


def _refine_both_axes(refiner: Refiner) -> Refined:
    """Repeat the three stages until a survey passes, or `Refiner.advance` gives up."""
    trials = refiner.trials
    while True:
        measured = _coarse_passes(refiner)
        survey, transport_limit = trials.survey(measured.fit), refiner.schedule.transport_limit
        failures = find_failures(survey, trials.degree, transport_limit)
        if failures.worst.excess <= DONE:
            failures = find_failures(survey.complete(), trials.degree, transport_limit)
        if failures.worst.excess <= DONE:
            return Refined(measured.fit.nodes, survey)
        _repair(refiner, measured, failures)


def _coarse_passes(refiner: Refiner) -> Pass:
    """Move the nodes until the error along the mesh lines is small enough for a survey."""
    while True:
        measured = refiner.measure()
        if refiner.schedule.is_ready_for_survey(measured.worst.excess):
            return measured
        refiner.advance(measured)


def _repair(refiner: Refiner, measured: Pass, failures: Failures) -> None:
    """Divide the failed cells on both axes, and little else. Later passes keep watching them."""
    factors = [np.where(each > _NEGLIGIBLE_FACTOR, each, 1.0) for each in measured.factors]
    for along_axis, intervals in zip(factors, failures.intervals, strict=True):
        np.maximum.at(along_axis, intervals, failures.factors)
    refiner.watched = np.hstack([refiner.watched, failures.places])
    refiner.advance(Pass(measured.fit, factors, failures.worst))


def _refine_one_axis(refiner: Refiner) -> Fit:
    """Take coarse passes for as long as they help.

    The other axis is given, and may be what limits the accuracy. So nothing is repaired, and no
    miss is an error: the report says how large it is.
    """
    schedule = refiner.schedule
    while True:
        measured = refiner.measure()
        is_ready = schedule.is_ready_for_survey(measured.worst.excess)
        if is_ready or schedule.is_overdue or not refiner.can_advance(measured):
            return measured.fit
        refiner.advance(measured)
