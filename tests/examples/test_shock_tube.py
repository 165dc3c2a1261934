import runpy

import numpy as np
import pytest
from support import ROOT, build

import lutgen


@pytest.mark.slow
def test_the_shock_tube_matches_the_exact_solution_and_the_engine(tmp_path):
    example = runpy.run_path(str(ROOT / "examples" / "shock_tube.py"))
    x, engine = example["cell_centres"](), lutgen.load_engine(example["CONFIG"])
    exact = example["exact"](x)
    assert (exact.p[0], exact.p[-1]) == pytest.approx((1285.5e3, 234.3e3), rel=1e-4)
    on_table, on_engine = (
        example["simulate"](source, x)
        for source in (build(example["CONFIG"], tmp_path / "t.nc"), engine)
    )
    for found, direct, true in zip(on_table, on_engine, exact, strict=True):
        assert np.abs(found - true).mean() < 0.015 * np.ptp(true)  # A first-order scheme.
        # The flux uses c, so a single cell in a front is bound by the derivative tolerance only.
        difference = np.abs(found - direct) / np.abs(direct).max()
        assert difference.mean() < 1e-5 and difference.max() < 1e-3
