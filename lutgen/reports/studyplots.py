"""What a study's results say: the Pareto front, the cheapest table, and their picture."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from lutgen.reports.study import BASELINES
from lutlib.numerics.arrays import Floats, Integers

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


def cheapest(
    results: xr.Dataset, tolerance: float, derivative_tolerance: float
) -> xr.Dataset | None:
    """The smallest of our own tables within both tolerances. Size is what sets a look-up's time."""
    ours = ~np.isin(results.method, list(BASELINES))
    within = (
        ours
        & (results.error <= tolerance).values
        & (results.derivative_error <= derivative_tolerance).values
    )
    return (
        results.isel(case=int(np.where(within, results["size"], np.inf).argmin()))
        if within.any()
        else None
    )


def figure(results: xr.Dataset) -> Figure:
    picture = Figure(figsize=(13, 4.4), layout="constrained")
    panels: Any = picture.subplots(1, 3)
    plots = (
        ("nodes", "error", "Convergence", "nodes", "largest error of p, T, rho, e, h, s"),
        (
            "lookup_time",
            "error",
            "Accuracy against speed",
            "time for a look-up, ns",
            "largest error",
        ),
        (
            "nodes",
            "consistency_residual",
            "Thermodynamic consistency",
            "nodes",
            "residual of dh = T ds + v dp",
        ),
    )
    for axes, (x, y, title, x_label, y_label) in zip(panels, plots, strict=True):
        for method, kind in dict.fromkeys(
            zip(results.method.values, results.mesh.values, strict=True)
        ):
            for refined in np.unique(results.refined):
                chosen = (
                    (results.method == method)
                    & (results.mesh == kind)
                    & (results.refined == refined)
                )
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
        axes.set(title=title, xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.25)
    front = results.isel(case=pareto_front(results.lookup_time.values, results.error.values))
    panels[1].step(
        front.lookup_time,
        front.error,
        where="post",
        color="gold",
        linewidth=5,
        alpha=0.6,
        zorder=0,
        label="Pareto front",
    )
    if results.refined.any():
        panels[1].plot([], [], "k*", markersize=11, label="refined mesh")
    picture.legend(
        *panels[1].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )
    return picture
