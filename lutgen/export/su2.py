"""The look-up table (.drg) of SU2's data-driven fluid model: s(rho, e) on triangles."""

from typing import Any, NamedTuple, TextIO

import numpy as np

from lutgen.export.grid import Grid, Scheme, away_from_critical, cells_with, choose_grid, start_axis
from lutgen.export.inversions import STATE_OUTPUTS, Losses, inverted, narrowed
from lutgen.export.request import Exported, Request, Values
from lutgen.export.su2_guides import Hull, hull_points
from lutgen.export.su2_mesh import COLUMNS, border_of, columns_of, on_triangles, triangles_of
from lutgen.export.su2_model import INVERSIONS, Releases, derived, taken
from lutgen.export.su2_outline import Outline, cold_edge, has_own_axes
from lutgen.export.su2_setup import Setup, Trial
from lutgen.export.su2_states import Fluid
from lutlib import Phase
from lutlib.numerics.arrays import Floats

_OUTPUTS = (*STATE_OUTPUTS, "c", "dpdrho_e", "dpde_rho", "phase")
_ALIASES = {"dsde": "dsde_rho"}  # SU2 8.5 asks for this column by another name.
_PRESSURE_RATIO = 2.0  # Between a total and a static state, at a little over the speed of sound.
# Powers of that ratio, from the least wanted to the most: the last within the range is taken.
_RATIO_POWERS = (0.25, -1.0, 1.0)
_HARMLESS_STEP = 0.2  # Of the tolerance. Between the table's states and its model's.
_THINNING = 17  # That step is measured at one trial state in so many.


class _Table(NamedTuple):
    grid: Grid
    trial: Trial
    setup: Setup


def _in_cells(nodes: Values, sx: float, sy: float) -> Values:
    rho, e, *columns = (on_triangles(nodes[name], sx, sy) for name in COLUMNS)
    return derived(rho, e, np.array(columns))


def _true_states(outline: Outline, **inputs: Any) -> Values:
    """Return the table's states, with NaN for those outside the range."""
    state = vars(outline.request.table.state(**inputs, outputs=_OUTPUTS, out_of_range="nan"))
    inside = outline.contains(state) & (state["phase"] != Phase.TWO_PHASE)
    return {name: np.where(inside, state[name], np.nan) for name in _OUTPUTS}


@np.errstate(all="ignore")
def _errors_of_cells(fluid: Fluid, nodes: Values, p_low: float) -> Floats:
    """Return the larger of the errors in p and T at the middle of each cell, the margin's too."""
    found = _in_cells(nodes, 0.5, 0.5)
    true = fluid.states(found["rho"], found["T"])
    shift = true["e"] - found["e"]
    p_error = found["p"] + shift * found["p_e"] - true["p"]
    p_error /= np.maximum(np.abs(true["p"]), p_low)  # A liquid's margin passes p = 0.
    return np.asarray(np.abs([p_error, shift * found["T_e"] / found["T"]]).max(axis=0))


def _grid(outline: Outline, fluid: Fluid, tried: Values) -> Grid:
    """A cell that joins the table to its model is refined only down to the step between them."""
    step = fluid.mismatch({name: values[::_THINNING] for name, values in tried.items()})

    def scheme_on(rho: Floats, shares: Floats) -> Scheme:
        states = outline.states(rho, shares)
        nodes = columns_of(states)

        def compare(sx: float, sy: float) -> tuple[Values, Values]:
            found = _in_cells(nodes, sx, sy)
            true = _true_states(outline, rho=found["rho"], e=found["e"])
            return taken(found) | inverted(INVERSIONS, found, true), true

        regular = away_from_critical(outline.request, states)
        if step > _HARMLESS_STEP * outline.request.tolerance:
            is_coarse = _errors_of_cells(fluid, nodes, tried["p"].min()) > 2 * step
            regular &= cells_with(states["is_model"] == 0) | is_coarse
        return Scheme(nodes, regular, compare)

    axes = [start_axis(outline.densities, logarithmic=True), start_axis((0.0, 1.0))]
    return choose_grid(outline.request, axes, scheme_on, [outline.corner])


def _states_before(outline: Outline, states: Values) -> Values:
    """An inlet looks for its static state from its total one, and a turbine for the reverse.

    So each state is sought from another on its isentrope, as far away as the range allows.
    """
    before = {name: states[name].copy() for name in ("rho", "e")}
    sign = np.resize([1, -1], states["p"].size)
    for power in _RATIO_POWERS:
        p = states["p"] * _PRESSURE_RATIO ** (sign * power)
        other = _true_states(outline, p=p, s=states["s"])
        for name, values in before.items():
            np.copyto(values, other[name], where=np.isfinite(other[name]))
    return before


def _attempt(request: Request, fluid: Fluid) -> tuple[_Table, Losses]:
    outline = Outline(request, fluid)
    states = outline.trial_states()
    grid = _grid(outline, fluid, states)
    trial = Trial(request, grid.nodes, states, _states_before(outline, states))
    setup = trial.best_setup()
    return _Table(grid, trial, setup), trial.losses(setup, Releases.NEW)


def _write_file(file: TextIO, nodes: Values, setup: Setup) -> str:
    """Return the file's size in words."""
    nodes, shape = setup.nodes(nodes), nodes["s"].shape
    hull, on_border = hull_points(nodes, setup.hull)
    names = (*COLUMNS, *_ALIASES)
    points = np.column_stack(
        [np.append(nodes[key], hull[key][on_border:]) for key in (*COLUMNS, *_ALIASES.values())]
    )
    guides, triangles = np.arange(nodes["s"].size, len(points)), triangles_of(shape)
    numbers = np.append(border_of(shape)[:on_border], guides)
    counts = {
        "points": len(points),
        "triangles": len(triangles),
        "hull points": numbers.size,
        "variables": len(names),
    }
    file.write(f"Dragon library\nEnergy is the fluid's e, shifted by {setup.offset:+.0f} J/kg.\n")
    file.write("\n<Header>\n\n[Version]\n1.0.1\n\n")
    file.writelines(f"[Number of {what}]\n{count}\n\n" for what, count in counts.items())
    file.write("[Variable names]\n")
    file.writelines(f"{k}:{key}\n" for k, key in enumerate(names, 1))
    file.write("\n</Header>\n")
    for tag, rows, style in (
        ("Data", points, "%.14e"),
        ("Connectivity", triangles + 1, "%d"),
        ("Hull", numbers + 1, "%d"),
    ):
        file.write(f"\n<{tag}>\n")
        np.savetxt(file, rows, style)
        file.write(f"</{tag}>\n")
    return f"{len(triangles):,} triangles" + (f", {guides.size:,} guides" if guides.size else "")


def _release_advice(table: _Table) -> list[str]:
    """Name the releases that find every state, and say what the others miss."""
    losses = {releases: table.trial.losses(table.setup, releases) for releases in Releases}
    failing = [releases for releases in Releases if losses[releases].count]
    oldest = list(Releases)[list(Releases).index(failing[-1]) + 1 if failing else 0]
    return [
        f"% For SU2 {oldest.value.split()[0]} or later, whose iterations reach all "
        f"{losses[oldest].anywhere.size} states tried.",
        *(f"% SU2 {each.value} silently miss {losses[each]}." for each in failing),
    ]


def _settings(request: Request, fluid: Fluid, table: _Table) -> list[str]:
    lines = [
        "FLUID_MODEL= DATADRIVEN_FLUID",
        "INTERPOLATION_METHOD= LUT",
        f"FILENAMES_INTERPOLATOR= ({request.file_name})",
        f"DATADRIVEN_NEWTON_RELAXATION= {table.setup.relaxation}",
        "REF_DIMENSIONALIZATION= DIMENSIONAL",
        *_release_advice(table),
    ]
    if table.setup.offset:
        lines.append(f"% SU2's e and h are the table's, shifted by {table.setup.offset:+.0f} J/kg.")
    error = np.nanmax(_errors_of_cells(fluid, table.grid.nodes, table.trial.states["p"].min()))
    lines.append(
        "% A margin around the range holds the model's states, metastable ones too, with errors "
        f"up to {error:.0e}."
    )
    if table.setup.hull is not Hull.BORDER:
        lines.append("% Beyond that, guides lead SU2's iterations back. They are no real states.")
    lines.append("% Keep USE_PINN off. Viscosity and conductivity come from this config.")
    return lines


def _envelope_notes(request: Request) -> list[str]:
    """Say what is left out for a mixture's envelope, or refuse a range that has nothing else."""
    if has_own_axes(request) or not request.envelope:
        return []
    request.require_gas_side("SU2's table")
    return [
        f"the range meets the mixture's phase envelope, {request.envelope}. The file is in "
        "equilibrium for only hotter states; at the highest p they start at "
        f"{cold_edge(request, np.array(request.box[0]))[1]:.6g} K"
    ]


def write(request: Request, file: TextIO) -> Exported:
    fluid, notes = Fluid(request.table), _envelope_notes(request)
    request, table, narrowing = narrowed(request, "SU2", lambda part: _attempt(part, fluid))
    grid = table.grid
    return Exported(
        f"{grid.size}, {_write_file(file, grid.nodes, table.setup)}",
        "linear interpolation on triangles",
        grid.errors,
        _settings(request, fluid, table),
        grid.irregular_errors,
        notes + narrowing,
    )
