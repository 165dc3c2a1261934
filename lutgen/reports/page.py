"""The error report as one self-contained HTML page."""

import base64
import io
import json
from functools import partial
from importlib import resources
from typing import Any

import jinja2
import numpy as np
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lutgen.reports.probes import best_time, random_states, table_residuals
from lutgen.reports.remeasure import ModelErrors, middle_of
from lutgen.reports.summary import flagged_text, fluid_name, remaining_notes, summary
from lutlib import ErrorReport, Phase, Status, Table
from lutlib.accuracy import sampling
from lutlib.accuracy.envelope import envelope_parts
from lutlib.accuracy.survey import Survey
from lutlib.accuracy.varying import VaryingSurvey, random_varying_states
from lutlib.fileformat.report import worst_place
from lutlib.fileformat.tabledata import TableData
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import FIRST_ORDER, PROPERTIES, TRANSPORT

_REGIONS = {
    "gas": "#e3eefa", "liquid": "#b5d0ee", "supercritical": "#e9e3f5", "two phases": "#d5ecd9",
    "reduced accuracy": "#f28e2b", "flagged: no answer": "#e15759",
}  # fmt: skip
_MOST_PIXELS = 250  # Along an axis; finer meshes are pooled by their largest error.
_POINTS_A_SEGMENT = 16  # Of a side's curve; enough for it to end at the table's edge.


def _png(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100)
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def _chart(table: Table, size: tuple[float, float], lines: int) -> tuple[Figure, Any]:
    """Axes of the mesh, x upwards, with up to `lines` mesh lines each way, and the band."""
    data, figure = data_of(table), Figure(figsize=size)
    axes = figure.add_axes((0.72 / size[0], 0.48 / size[1], 1 - 0.9 / size[0], 1 - 0.78 / size[1]))
    x_name, y_name = data.axes
    axes.set(
        xlim=data.y[[0, -1]],
        ylim=data.x[[0, -1]],
        yscale="log" if data.x[-1] > 10 * data.x[0] else "linear",
    )
    axes.set(
        xlabel=f"{y_name}, {PROPERTIES[y_name].unit}", ylabel=f"{x_name}, {PROPERTIES[x_name].unit}"
    )
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(axis="x", scilimits=(-3, 4))
    style: dict[str, Any] = {"color": "#1c2530", "linewidth": 0.3, "alpha": 0.3}
    axes.hlines(data.x[:: 1 + len(data.x) // lines], *data.y[[0, -1]], **style)
    axes.vlines(data.y[:: 1 + len(data.y) // lines], *data.x[[0, -1]], **style)
    for curves in data.band_and_lobe:
        if curves.knots.size:
            p = np.geomspace(curves.knots[:-1], curves.knots[1:], _POINTS_A_SEGMENT, axis=1).ravel()
            for T, h, *_ in curves(p):
                # Colder than the table, an envelope's side is only where its curves were cut off.
                side = np.where(T >= data.T_min, h if y_name == "h" else T, np.nan)
                axes.plot(side, p, color="black", linewidth=1.2)
    return figure, axes


def _curve_name(data: TableData) -> str:
    return "saturation" if data.has_dome else "the phase envelope"


def _ring_flagged_patches(data: TableData, axes: Any) -> list[Any]:
    """Return the legend's handles. Most such patches are thinner than a pixel of the map."""
    flagged = ~np.isin(data.patch_status, (Status.OK, Status.OUT_OF_RANGE))
    if not flagged.any():
        return []
    middle = np.array([0.5])
    p, h = np.concatenate([part.places(middle, middle) for part in envelope_parts(data)], axis=1)
    style = {"color": _REGIONS["reduced accuracy"], "markerfacecolor": "none", "markersize": 7}
    return list(axes.plot(h[flagged], p[flagged], "o", label="flagged two-phase patch", **style))


def _error_map(
    table: Table, title: str, x: Floats, y: Floats, errors: Floats, *, pooling: int = _MOST_PIXELS
) -> str:
    data = data_of(table)
    edges = [
        axis[np.unique(np.linspace(0, len(axis) - 1, pooling).round().astype(int))]
        for axis in (data.x, data.y)
    ]
    cells = [
        np.clip(np.searchsorted(e, v, "right") - 1, 0, len(e) - 2)
        for e, v in zip(edges, (x, y), strict=True)
    ]
    largest = np.full((len(edges[0]) - 1, len(edges[1]) - 1), np.nan)
    np.fmax.at(largest, tuple(cells), np.clip(errors, 1e-16, 1e3))
    top = 10.0 ** np.ceil(np.log10(np.fmax.reduce(largest, axis=None, initial=1e-12)))
    figure, axes = _chart(table, (4.4, 3.2), 30)
    image = axes.pcolormesh(
        edges[1], edges[0], largest, norm=LogNorm(top * 1e-5, top), cmap="YlGnBu", zorder=0
    )
    figure.colorbar(image, ax=axes, pad=0.02).ax.tick_params(labelsize=8)
    axes.set_title(title, fontsize=10, loc="right")
    return _png(figure)


def _region_map(table: Table) -> str:
    data, (figure, axes) = data_of(table), _chart(table, (10, 5), 400)
    x, y = (
        np.interp(np.linspace(0, len(a) - 1, 600), np.arange(len(a)), a) for a in (data.x, data.y)
    )
    state = sampling.at_axes(
        table,
        x[:, None],
        y,
        (*(name for name in TRANSPORT if name in table.outputs), "phase"),
        out_of_range="nan",
    )
    kind = np.select(
        [
            state.status == Status.REDUCED_ACCURACY,
            state.status > Status.OUT_OF_RANGE,
            state.phase == Phase.UNKNOWN,
        ],
        [4, 5, np.nan],
        state.phase,
    )
    axes.pcolormesh(
        y, x, kind, cmap=ListedColormap(list(_REGIONS.values())), vmin=-0.5, vmax=5.5, zorder=0
    )
    handles: list[Any] = [
        Patch(color=color, label=label)
        for k, (label, color) in enumerate(_REGIONS.items())
        if (kind == k).any()
    ]
    handles += [Line2D([], [], color="black", label=_curve_name(data))] * bool(data.band.size)
    handles += _ring_flagged_patches(data, axes)
    axes.legend(handles=handles, fontsize=9, framealpha=1, loc="lower right")
    return _png(figure)


def _speeds(table: Table, p: Floats, T: Floats) -> dict[str, float]:
    """With variables, the states are drawn anew, each with a composition of its own."""
    composition: dict[str, Any] = {}
    if table.variables:
        random = np.random.default_rng(0)
        shares = random.random((len(table.variables), p.size))
        p, T, *values = random.permutation(random_varying_states(table, p.size, shares, random), 1)
        composition = dict(zip(table.variables, values, strict=True))
    look_up = partial(table.state, **composition, out_of_range="nan")
    state = vars(look_up(p=p, T=T, outputs=FIRST_ORDER))
    speeds = {}
    for pair in dict.fromkeys([data_of(table).axes, ("p", "T"), ("p", "h"), ("rho", "e")]):
        outputs = tuple(name for name in FIRST_ORDER if name not in pair)
        call = partial(look_up, **{name: state[name] for name in pair}, outputs=outputs)
        speeds[f"from ({', '.join(pair)})"] = best_time(call) / p.size * 1e9
    return speeds


def render_page(
    survey: Survey | VaryingSurvey, report: ErrorReport, model: ModelErrors | None
) -> str:
    table, comparison, pair = survey.table, survey.comparison, data_of(survey.table).axes
    middle = middle_of(table)
    fixed = table.at(**middle)  # For what can show only one composition.
    x, y = (survey.rows[list(PROPERTIES).index(name)] for name in pair)
    maps = {
        name: _error_map(table, name, x, y, comparison.errors[name])
        for name in report.max_error
        if report.max_error[name] > 0
    }
    model_maps = {}
    if model:
        state = fixed.state(p=model.p, T=model.T, outputs=pair, out_of_range="nan")
        places = [getattr(state, name) for name in pair]
        model_maps = {
            name: _error_map(table, name, places[0], places[1], np.abs(e), pooling=60)
            for name, e in model.errors.items()
        }
    p, T = random_states(fixed, 100_000)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["short"] = lambda value: (
        "" if value is None else f"{value:.1e}" if value else "0"
    )
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    facts = [line for line in summary(table) if line[0] not in ("max error", "verdict")]
    return environment.from_string(template).render(
        fluid=fluid_name(table),
        facts=[
            *facts,
            *(("note", note) for note in remaining_notes(table)),
            ("checksum", table.checksum),
        ],
        report=report,
        places={name: worst_place(report, name) for name in report.max_error},
        middle=" and ".join(f"{name} = {value:g}" for name, value in middle.items()),
        flagged=flagged_text(table, report),
        curve=_curve_name(data_of(table)) if data_of(table).band.size else "",
        holds_envelope=data_of(table).holds_envelope,
        model=model,
        first_order=FIRST_ORDER,
        regions=_region_map(fixed),
        maps=maps,
        model_maps=model_maps,
        consistency=table_residuals(fixed, p[:5000], T[:5000]),
        speeds=_speeds(table, p, T),
        config=json.dumps(table.config, indent=1, ensure_ascii=False),
    )
