"""Our model of SU2's iterations, against what SU2's own fluid class returned for one table."""

import numpy as np
import pytest

from lutgen.export.su2_mesh import COLUMNS, border_of
from lutgen.export.su2_model import DataDrivenFluid, Releases

R, CV = 287.0, 718.0


def perfect_gas():
    """A mesh that leaves the corner of high rho and low e empty, and has e = 0 at 50 K."""
    rho = np.geomspace(0.5, 20, 12)[:, None] + np.zeros(7)
    T = 200 + 15 * rho + np.linspace(0, 1, 7) * (500 - 15 * rho)
    s = CV * np.log(T) - R * np.log(rho)
    columns = (rho, CV * (T - 50), s, 1 / T, -R / rho, -1 / (CV * T**2), 0 * T, R / rho**2)
    return dict(zip(COLUMNS, columns, strict=True))


GIVEN = (
    {"p": 9e5, "T": 410.0},
    {"p": 2e5, "T": 260.0},
    {"p": 2e6, "rho": 15.0},
    {"rho": 3.0, "T": 620.0},
    {"p": 4e5, "s": 4100.0},
    {"h": 4e5, "s": 3800.0},
)
BEFORE = {"rho": 15.0, "e": 2e5}  # Outside the mesh.
# rho and e from SU2 8.1.0, 8.3.0 and 8.5.0 with a relaxation of 0.05. That leaves every
# iteration unfinished, so that the answers depend on each start and each step.
ANSWERS = {
    Releases.OLD: [
        (7.58011976, 260873.694), (2.67887464, 155201.691), (15, 295398.906),
        (3, 408927.287), (3.03571177, 288121.838), (7.1586828, 275160.151),
    ],
    Releases.MIDDLE: [
        (7.58064797, 263062.484), (2.67887189, 157022.419), (15, 297782.453),
        (3, 412328.991), (3.51603649, 292819.947), (7.55945034, 266523.406),
    ],
    Releases.NEW: [
        (7.39432718, 262748.793), (5.375, 113085), (15, 294929.035),
        (3, 407741.402), (3.51603649, 292819.947), (7.55945034, 266523.406),
    ],
}  # fmt: skip


@pytest.mark.parametrize("releases", Releases)
def test_the_model_ends_where_su2_does(releases):
    nodes = perfect_gas()
    border = border_of(nodes["s"].shape)
    fluid = DataDrivenFluid(nodes, {name: x.ravel()[border] for name, x in nodes.items()})
    for given, expected in zip(GIVEN, ANSWERS[releases], strict=True):
        arrays = ({name: np.array([x]) for name, x in state.items()} for state in (given, BEFORE))
        found = fluid.invert(*arrays, releases, relaxation=0.05, near=0.0)
        assert (found["rho"][0], found["e"][0]) == pytest.approx(expected, rel=1e-7), given
