"""Draw sheets.png, the picture of method.md, from the builder's own sheets on a coarse mesh."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from lutgen.config.load import load_config
from lutgen.internal_engine import InternalEngine
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes import MESH_KINDS
from lutgen.tables.region.region import Region
from lutgen.tables.sheets import Sheet, plan_sheets

CONFIG = {
    "fluid": {"eos": "pr", "composition": {"CO2": 1}},
    "mesh": {"inputs": "ph", "p": {"min": 1.5e6, "max": 1e7}, "T": {"min": 225, "max": 380}},
}
KILO, MEGA = 1e3, 1e6
MAIN, LIQUID, BAND, MARK = "#f6d7a7", "#a9cdec", "#e3e3e3", "#c0182b"
MARKED_ROW = 3  # The row of the cut cell that the second panel enlarges.


def draw_table(axes: Any, region: Region, sheets: list[Sheet]) -> None:
    """Each sheet's region in its colour, the band between them, and the cut cells hatched."""
    mesh = sheets[0].mesh
    p = region.fine_x(np.linspace(*region.x_limits, 200))
    for sheet, colour in zip(sheets, (MAIN, LIQUID), strict=True):
        own_p = p[p <= mesh.x[sheet.rows]]
        for low, high in sheet.spans(own_p):
            axes.fill_betweenx(
                own_p / MEGA, low / KILO, high / KILO, where=low < high, color=colour, linewidth=0
            )
        for i, j in np.argwhere(sheet.coverage.used & ~sheet.coverage.whole):
            axes.add_patch(cell(mesh, i, j, hatch="///", edgecolor="#999999", linewidth=0))
    assert region.band is not None
    in_band = p[p <= region.band.p_top]
    sides = region.band_y(in_band) / KILO
    axes.fill_betweenx(in_band / MEGA, *sides, color=BAND, zorder=0)
    axes.plot(sides.T, in_band / MEGA, color="black", linewidth=1.6)
    axes.plot(region.range(p).T / KILO, p / MEGA, color="black", linewidth=1, linestyle="--")
    lines: dict[str, Any] = {"color": "#555555", "linewidth": 0.4}
    axes.hlines(mesh.x / MEGA, *mesh.y[[0, -1]] / KILO, **lines)
    axes.vlines(mesh.y / KILO, *mesh.x[[0, -1]] / MEGA, **lines)
    axes.set(xlabel="y: h in kJ/kg", ylabel="x: p in MPa")


def cell(mesh: Mesh, i: int, j: int, **style: Any) -> Rectangle:
    corner = (mesh.y[j] / KILO, mesh.x[i] / MEGA)
    size = (np.diff(mesh.y)[j] / KILO, np.diff(mesh.x)[i] / MEGA)
    return Rectangle(corner, *size, fill=False, **style)


def label(axes: Any, text: str, at: tuple[float, float], to: Any = None) -> None:
    """`at` is in shares of the panel, and the arrow's tip `to` in the mesh's (y, x)."""
    style = {"ha": "center", "va": "center", "bbox": {"facecolor": "white", "linewidth": 0.4}}
    if to is None:
        axes.text(*at, text, transform=axes.transAxes, **style)
        return
    tip, arrow = (to[0] / KILO, to[1] / MEGA), {"arrowstyle": "->"}
    axes.annotate(text, tip, at, textcoords="axes fraction", arrowprops=arrow, **style)


def main() -> None:
    config = load_config(CONFIG)
    assert config.mesh is not None
    kind = MESH_KINDS["ph"](InternalEngine(config.fluid), config.mesh, 1e-5)
    region = kind.region
    mesh = Mesh(np.linspace(*region.x_limits, 18), np.linspace(*region.y_limits, 23))
    sheets = plan_sheets(kind, mesh)
    figure = Figure(figsize=(11, 5), layout="constrained")
    whole, detail = figure.subplots(1, 2, width_ratios=(2, 1.1))
    i = MARKED_ROW
    j = int(np.searchsorted(mesh.y, region.band_y(mesh.x[i : i + 2])[0].mean())) - 1
    for axes in (whole, detail):
        draw_table(axes, region, sheets)
        axes.add_patch(cell(mesh, i, j, edgecolor=MARK, linewidth=2.2, zorder=3))

    whole.set(xlim=mesh.y[[0, -1]] / KILO, ylim=mesh.x[[0, -1]] / MEGA)
    whole.set_title("CO2 on a (p, h) mesh; cut cells are hatched")
    assert region.band is not None
    top = np.array([region.band.p_top])
    label(whole, "main sheet", (0.72, 0.86))
    label(whole, "liquid\nsheet", (0.075, 0.26))
    label(whole, "band:\ntwo phases", (0.52, 0.27))
    label(whole, "critical point", (0.45, 0.8), (region.band_y(top).mean(), top[0]))
    label(whole, "the sheets join", (0.15, 0.55), (mesh.y[3], mesh.x[sheets[1].rows]))
    label(whole, "edge of\nthe range", (0.8, 0.6), (region.range(mesh.x[13:14])[1, 0], mesh.x[13]))

    near = Mesh(mesh.x[i - 1 : i + 3], mesh.y[j - 1 : j + 3])
    p, h = np.meshgrid(*near, indexing="ij")
    stable = h <= region.band_y(near.x)[0][:, None]
    for chosen, face in ((stable, "black"), (~stable, "white")):
        detail.plot(h[chosen] / KILO, p[chosen] / MEGA, "o", mfc=face, mec="black", zorder=4)
    room = np.array([-0.15, 0.15])
    detail.set_xlim((near.y[[0, -1]] + room * np.diff(near.y)[0]) / KILO)
    detail.set_ylim((near.x[[0, -1]] + room * np.diff(near.x)[0]) / MEGA)
    detail.set(title="A cut cell, and the liquid sheet's nodes", ylabel="")
    label(detail, "liquid node", (0.22, 0.82), (near.y[1], near.x[2]))
    label(detail, "metastable node", (0.72, 0.18), (near.y[2], near.x[1]))
    figure.savefig(Path(__file__).with_name("sheets.png"), dpi=90)


if __name__ == "__main__":
    main()
