"""The error report finds what is wrong, and where."""

from types import SimpleNamespace

import numpy as np
import pytest

import lutlib


def test_error_report_finds_a_planted_error_and_its_place(shipped):
    air = shipped("air")

    def spoiled(p, T):
        state = air.engine.state(p=p, T=T)
        bump = 1e-3 * np.exp(-(((T - 800) / 60) ** 2))
        return SimpleNamespace(p=p, T=T, rho=state.rho / (1 + bump), h=state.h)

    report = lutlib.error_report(air.table, SimpleNamespace(state=spoiled))
    assert report.max_error["rho"] == pytest.approx(1e-3, rel=0.01)
    assert report.worst["rho"]["T"] == pytest.approx(800, abs=10)
    assert not report.passed and "cp" not in report.max_error
