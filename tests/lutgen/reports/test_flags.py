"""A report says where the flagged regions lie, and how large their errors are."""

import numpy as np
import pytest

from lutlib import Status


def test_the_critical_region_holds_every_flagged_state_and_has_their_errors(shipped, report):
    co2 = shipped("co2-transcritical-pr")
    done = report(co2.path)
    (region,) = done.json["flagged_regions"]
    (box,) = region["boxes"]
    assert region["kind"] == "critical" and region["count"] == co2.table.report.reduced_cells
    assert region["max_error"] == done.json["reduced_max_error"]

    random, (Tc, pc, _) = np.random.default_rng(0), co2.engine.critical
    p, T = pc * random.uniform(0.96, 1.04, 300_000), Tc * random.uniform(0.98, 1.02, 300_000)
    found = co2.table.state(p=p, T=T, outputs="cp")
    flagged = found.status == Status.REDUCED_ACCURACY
    for values, (low, high) in ((p[flagged], box["p"]), (T[flagged], box["T"])):
        assert low <= values.min() and values.max() <= high
        assert np.ptp(values) > 0.7 * (high - low)
    expected = co2.engine.state(p=p[flagged], T=T[flagged], outputs="cp")
    errors = np.abs(found.cp[flagged] / expected.cp - 1)
    assert np.log(region["median_error"]["cp"] / np.median(errors)) == pytest.approx(0, abs=0.7)
    assert region["max_error"]["cp"] > errors.max()
    assert "is singular" in done.out and "holds outside the flagged regions" in done.out


@pytest.mark.slow
def test_cells_and_patches_are_told_apart(lobed, report):
    plain = report(lobed.path).json
    cells, patches = plain["flagged_regions"]
    assert (cells["kind"], patches["kind"]) == ("critical", "patches")
    for name, largest in plain["reduced_max_error"].items():
        both = [float(each["max_error"].get(name, 0)) for each in (cells, patches)]
        assert max(both) == float(largest), name
    worst = patches["worst"]["c"]
    assert any(
        all(low - 1e-3 <= worst[name] <= high + 1e-3 for name, (low, high) in box.items())
        for box in patches["boxes"]
    )
