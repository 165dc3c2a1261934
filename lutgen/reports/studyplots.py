"""What a study's results say: the Pareto front, the cheapest table, and their picture."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lutgen.reports.study import BASELINES
from lutlib.numerics.arrays import Floats, Integers, Mask

_COLOURS = dict(
    zip(
        ("bicubic", "biquintic", *BASELINES),
        ("#1f6fb4", "#d1491f", "#8c8c8c", "#3c9a5f"),
        strict=True,
    )
)
_STYLES: dict[str, dict[str, Any]] = {
    "pT": {"linestyle": "-", "marker": "o"},
    "ph": {"linestyle": "--", "marker": "s"},
    "rhoe": {"linestyle": ":", "marker": "^"},
}


def pareto_front(cost: Floats, error: Floats) -> Integers:
    """The cases that no other beats in both cost and error, cheapest first."""
    order = np.lexsort((error, cost))
    best_so_far = np.minimum.accumulate(np.append(np.inf, error[order]))[:-1]
    return order[error[order] < best_so_far]


def _is_table(results: xr.Dataset) -> Mask:
    """Which cases are our own tables, and not baselines."""
    return ~np.isin(results.method, list(BASELINES))


def cheapest(
    results: xr.Dataset, tolerance: float, derivative_tolerance: float
) -> xr.Dataset | None:
    """The smallest of our own tables within both tolerances. Size is what sets a look-up's time."""
    within = (
        _is_table(results)
        & (results.error <= tolerance).values
        & (results.derivative_error <= derivative_tolerance).values
    )
    return (
        results.isel(case=int(np.where(within, results["size"], np.inf).argmin()))
        if within.any()
        else None
    )


def _draw_cases(axes: Axes, results: xr.Dataset, x: str, y: str) -> None:
    """Draw a line for each method and mesh kind, with stars for refined meshes."""
    keys = zip(results.method.values, results.mesh.values, results.refined.values, strict=True)
    for method, kind, refined in dict.fromkeys(keys):
        chosen = (results.method == method) & (results.mesh == kind) & (results.refined == refined)
        part = results.isel(case=chosen)
        style = {"marker": "*", "markersize": 11} if refined else {"markersize": 4}
        label = "" if refined and not results.refined.all() else f"{method}, {kind}"
        axes.loglog(
            part[x],
            part[y],
            color=_COLOURS[method],
            linewidth=1.2,
            label=label,
            **(_STYLES[kind] | style),
        )
    axes.grid(alpha=0.25)


def figure(results: xr.Dataset) -> Figure:
    """Draw error and consistency against nodes for all cases, and against time for the tables."""
    picture = Figure(figsize=(13, 4.4), layout="constrained")
    convergence, speed, consistency = picture.subplots(1, 3)
    tables = results.isel(case=_is_table(results))
    _draw_cases(convergence, results, "nodes", "error")
    convergence.set(
        title="Convergence", xlabel="nodes", ylabel="largest error of p, T, rho, e, h, s"
    )
    _draw_cases(speed, tables, "lookup_time", "error")
    speed.set(
        title="Accuracy against speed",
        xlabel="time for a look-up, ns (baselines are not timed)",
        ylabel="largest error",
        ylim=convergence.get_ylim(),
    )
    speed.set_xscale("linear")  # From zero, so that a small difference looks small.
    speed.set_xlim(0, 1.1 * float(tables.lookup_time.max()))
    _draw_cases(consistency, results, "nodes", "consistency_residual")
    consistency.set(
        title="Thermodynamic consistency", xlabel="nodes", ylabel="residual of dh = T ds + v dp"
    )
    front = tables.isel(case=pareto_front(tables.lookup_time.values, tables.error.values))
    handles, _ = convergence.get_legend_handles_labels()
    handles += speed.step(
        front.lookup_time,
        front.error,
        where="post",
        color="gold",
        linewidth=5,
        alpha=0.6,
        zorder=0,
        label="Pareto front of the tables",
    )
    if results.refined.any():
        handles += speed.plot([], [], "k*", markersize=11, label="refined mesh")
    picture.legend(handles=handles, loc="outside lower center", ncols=5, frameon=False)
    return picture
