"""The error report finds what is wrong, and where."""

from types import SimpleNamespace

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import build, config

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


def test_the_recorded_errors_of_a_poor_table_are_its_errors_against_coolprop(tmp_path):
    """This one is so coarse that its own answers could only mislead a reference."""
    settings = config("iapws95", {"Water": 1}, "ph", p=(3e7, 6e7, 8), T=(400, 900, 14))
    table, random = build(settings, tmp_path / "table.nc"), np.random.default_rng(0)
    report = table.report
    assert report.max_error["rho"] > 10 * report.tolerance["rho"]
    p, T = random.uniform(3e7, 6e7, 3000), random.uniform(400, 900, 3000)
    for name, key in {"rho": "D", "c": "A", "viscosity": "V"}.items():
        worst = report.worst[name]
        at = {"p": np.append(p, worst["p"]), "T": np.append(T, worst["T"])}
        expected = PropsSI(key, "P", at["p"], "T", at["T"], "Water")
        h = PropsSI("H", "P", at["p"], "T", at["T"], "Water")
        options = {"outputs": name, "out_of_range": "clamp"}
        answers = table.state(**at, **options), table.state(p=at["p"], h=h, **options)
        errors = np.max([np.abs(getattr(each, name) / expected - 1) for each in answers], axis=0)
        assert errors[-1] == pytest.approx(report.max_error[name], rel=1e-4), name
        assert errors.max() < 1.05 * report.max_error[name], name
