"""Run the plug-in's nozzle, compare it with one-dimensional isentropic flow, and draw both.

python benchmarks/openfoam_nozzle.py docs/nozzle.png
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from foam_case import Case, Plugin
from timing import CONFIGS, shipped_table

import lutgen
import lutlib
from lutlib import gasdynamics
from lutlib.numerics.arrays import Floats

RESERVOIR = {"p": 18.4e5, "T": 525.0}
THROAT, DEPTH = 5e-3, 1e-3  # m; the case is the upper half of the nozzle.


@dataclass
class Nozzle:
    """A finished run. `x` and `y` are the corners of its cells, row by row from the centre line."""

    case: Case
    x: Floats
    y: Floats

    @classmethod
    def read(cls, case: Case) -> "Nozzle":
        points = case.points()
        front = points[points[:, 2] == 0]
        along = np.count_nonzero(front[:, 1] == 0)
        return cls(case, front[:, 0].reshape(-1, along), front[:, 1].reshape(-1, along))

    def cells(self, name: str) -> Floats:
        values = self.case.field(name)
        return values.reshape(len(self.x) - 1, self.x.shape[1] - 1, *values.shape[1:])

    @property
    def centre_line(self) -> Floats:
        """x of the cells on the centre line, in m."""
        return (self.x[0, 1:] + self.x[0, :-1]) / 2

    @property
    def heights(self) -> Floats:
        """The wall's y above those cells, in m."""
        return np.interp(self.centre_line, self.x[-1], self.y[-1])

    def mass_flows(self) -> Floats:
        """kg/s through each column of cells."""
        return (self.cells("rho") * self.cells("U")[..., 0]).mean(axis=0) * self.heights * DEPTH

    def isentrope(self, engine: lutgen.Engine, reservoir: lutlib.State) -> Floats:
        """p in Pa along the centre line, for choked flow that leaves supersonic."""
        p = reservoir.p * np.linspace(0.9999, 0.05, 2000)
        state = engine.state(p=p, s=reservoir.s, outputs=("rho", "h"))
        flux = state.rho * np.sqrt(2 * (reservoir.h - state.h))
        sonic = flux.argmax()
        wanted = flux[sonic] * THROAT / self.heights
        subsonic = np.interp(wanted, flux[: sonic + 1], p[: sonic + 1])
        supersonic = np.interp(wanted, flux[: sonic - 1 : -1], p[: sonic - 1 : -1])
        return np.where(self.centre_line < 0, subsonic, supersonic)


def draw(nozzle: Nozzle, table: lutlib.Table, isentrope: Floats, picture: str) -> None:
    from matplotlib.figure import Figure

    c = table.state(p=nozzle.cells("p"), T=nozzle.cells("T"), outputs="c").c
    mach = np.linalg.norm(nozzle.cells("U"), axis=-1) / c
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(1, 1.6))
    for side in (1, -1):
        colours = top.pcolormesh(1e3 * nozzle.x, side * 1e3 * nozzle.y, mach)
    figure.colorbar(colours, label="Mach number", aspect=8)
    top.set(ylabel="y, mm", title="MM vapour from 18.4 bar and 525 K, in rhoCentralFoam")
    x = 1e3 * nozzle.centre_line
    bottom.plot(x, isentrope / 1e5, color="black", linewidth=1, label="one-dimensional isentrope")
    bottom.plot(x[::2], nozzle.cells("p")[0, ::2] / 1e5, ".", label="centre line")
    bottom.set(xlabel="x, mm", ylabel="p, bar")
    bottom.legend()
    figure.savefig(picture, dpi=100)


def main(picture: str = "nozzle.png") -> None:
    engine = lutgen.load_engine(CONFIGS / "orc-mm.toml")
    reservoir = engine.state(p=RESERVOIR["p"], T=RESERVOIR["T"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = shipped_table("orc-mm", folder)
        case = Plugin.build(folder / "kit").case("nozzle", folder / "nozzle", folder / "orc-mm.nc")
        case.run()
        nozzle = Nozzle.read(case)
        choked = gasdynamics.choked_mass_flow(engine, reservoir, THROAT * DEPTH)
        isentrope = nozzle.isentrope(engine, reservoir)
        flow_errors = np.abs(nozzle.mass_flows() / choked - 1)
        p_error = np.abs(nozzle.cells("p")[0] - isentrope).max() / reservoir.p
        at_throat = flow_errors[nozzle.heights.argmin()]
        print(f"mass flow: {at_throat:.2%} off at the throat, and at most {flow_errors.max():.2%}")
        print(f"centre-line p: at most {p_error:.2%} of p0 off")
        draw(nozzle, table, isentrope, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
