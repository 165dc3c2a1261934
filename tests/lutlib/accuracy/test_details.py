"""The maps and the flagged regions show a planted error where it is, and at its size."""

import json
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from support import config

from lutlib import Table
from lutlib.accuracy.comparison import ask_reference
from lutlib.accuracy.details import error_details
from lutlib.accuracy.flagged import flagged_regions
from lutlib.accuracy.survey import Survey
from lutlib.fileformat.error_details import (
    FLAGGED_LEVEL,
    LEVEL_BOUNDS,
    FlagKind,
    recorded_details,
)
from lutlib.fileformat.tabledata import CellFlag
from lutlib.lookup.table import data_of


@pytest.fixture(scope="module")
def planted(built_once):
    """Below 310 K and above 390 K, transport is flagged and the viscosity is off by 2 %.

    Between 340 and 350 K it is off by 0.5 %, without a flag.
    """
    settings = config("pr", {"N2": 1}, "pT", p=(1e5, 2e5, 6), T=(300, 400, 21))
    nitrogen = built_once("nitrogen-even", settings)
    flags = data_of(nitrogen.table).cell_flags.copy()
    flags[:, [0, 1, -2, -1]] |= CellFlag.ROUGH_TRANSPORT
    table = Table(replace(data_of(nitrogen.table), cell_flags=flags))

    def spoiled(p, T):
        state = nitrogen.engine.state(p=p, T=T)
        error = 0.02 * (abs(T - 350) > 40.01) + 0.005 * (abs(T - 345) < 4.99)
        return SimpleNamespace(p=p, T=T, rho=state.rho, viscosity=state.viscosity / (1 + error))

    survey = Survey(table, partial(ask_reference, SimpleNamespace(state=spoiled))).complete()
    return table, error_details(survey)


def test_a_map_tells_a_flagged_error_from_a_failure(planted):
    _, details = planted
    levels = details.levels[list(details.scales).index("viscosity")]
    within = LEVEL_BOUNDS.index(1.0) + 1
    assert details.scales["viscosity"] == 1e-3
    assert (levels[:, [0, 1, -2, -1]] == FLAGGED_LEVEL).all()
    assert (levels[:, 8:10] == within + 1).all()
    assert np.isin(np.delete(levels, [0, 1, 8, 9, -2, -1], axis=1), range(1, within + 1)).all()


def test_rough_transport_has_its_own_errors_and_a_box_for_each_place(planted):
    table, details = planted
    ((kind, errors),) = details.flagged.items()
    assert kind == FlagKind.TRANSPORT and list(errors.max_error) == ["viscosity"]
    assert errors.median_error["viscosity"] == pytest.approx(0.02, rel=0.01)
    (region,) = flagged_regions(table)
    assert region.pieces == 20
    assert region.boxes == [((1e5, 2e5), (300, 310)), ((1e5, 2e5), (390, 400))]


@pytest.mark.parametrize("name", ["air", "co2-transcritical-pr"])
def test_the_recorded_details_are_small_and_agree_with_the_report(name, shipped):
    built = shipped(name)
    data, report = data_of(built.table), built.table.report
    assert len(json.dumps(data.error_report["details"])) < 0.02 * built.path.stat().st_size
    details = recorded_details(data)
    for (key, scale), levels in zip(details.scales.items(), details.levels, strict=True):
        if key in report.tolerance:  # A passing table shows no failure, and hides no error.
            highest = levels[levels != FLAGGED_LEVEL].max()
            assert LEVEL_BOUNDS[highest - 1] <= 1
            if FLAGGED_LEVEL not in levels:
                assert report.max_error[key] <= scale * LEVEL_BOUNDS[highest - 1]
