"""MOOSE's TabulatedBicubicFluidProperties, on a (p, T) grid."""

from itertools import product
from typing import TextIO

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.grid import Grid, Scheme, away_from_critical, choose_grid, start_axis, within
from lutgen.export.inversions import (
    STATE_OUTPUTS,
    Losses,
    inverted,
    is_lost,
    parts_of,
    trial_states,
)
from lutgen.export.moose_model import Bicubic, newton, stencil, table_in_v_and_e
from lutgen.export.request import Exported, Request, Values
from lutlib.numerics.arrays import Floats, Mask

_COLUMNS = {
    "p": "pressure", "T": "temperature", "rho": "density", "h": "enthalpy", "e": "internal_energy",
    "s": "entropy", "c": "c", "cp": "cp", "cv": "cv", "viscosity": "viscosity", "conductivity": "k",
}  # fmt: skip
_ALONG_ISOBARS = ("T(p,h)", "T(p,rho)", "T(p,s)")
_INVERSIONS = (*_ALONG_ISOBARS, "T(h,s)")
_SLOPES = {"drhodp_T": 0, "drhodT_p": 1}  # MOOSE takes these from the interpolation of rho.

# The initial guesses to try, as shares of the ranges of ln p and ln T.
_GUESSES = tuple(product((0.0, 0.3, 0.6), (0.5, 0.3, 0.15, 0.08, 0.04, 0.0, 0.7, 0.9)))
_THINNING = 31  # They are compared on one trial state in so many.
# Nodes a side of MOOSE's own table in (v, e). It spends 100 Newton steps on each beyond the range.
_VE_NODES = 300
_VE_SETTINGS = (
    "construct_pT_from_ve = true",
    "use_log_grid_v = true",
    f"num_v = {_VE_NODES}",
    f"num_e = {_VE_NODES}",
)


def _grid(request: Request, names: tuple[str, ...]) -> Grid:
    def scheme_on(p: Floats, T: Floats) -> Scheme:
        nodes = request.states_on(p, T, names)

        def compare(sx: float, sy: float) -> tuple[Values, Values]:
            x, y = stencil(p, np.arange(p.size - 1), sx), stencil(T, np.arange(T.size - 1), sy)

            def weighted(name: str, in_p: Floats, in_T: Floats) -> Floats:
                rows = np.einsum("ki,kij->ij", in_p, nodes[name][x.nodes])
                return np.asarray(np.einsum("kj,ikj->ij", in_T, rows[:, y.nodes]))

            found = {name: weighted(name, x.value, y.value) for name in names}
            found["drhodp_T"] = weighted("rho", x.slope, y.value)
            found["drhodT_p"] = weighted("rho", x.value, y.slope)
            true = request.states_on(within(p, sx), within(T, sy), (*names, *STATE_OUTPUTS))
            return found | inverted((*_INVERSIONS, "rho(h,s)"), found, true), true

        return Scheme(nodes, away_from_critical(request, nodes), compare, _SLOPES)

    axes = [start_axis(request.box[0], logarithmic=True), start_axis(request.box[1])]
    return choose_grid(request, axes, scheme_on)


def _lost(request: Request, file: Bicubic, states: Values, start: Floats) -> dict[str, Mask]:
    """Say which states each inversion loses, when it is given the file's own values of them."""
    points, names = np.array([states["p"], states["T"]]), ("rho", "h", "s")
    own = dict(zip(names, file.at(points, names)[:, 0], strict=True)) | {"p": states["p"]}
    lost = {}
    for inversion in _INVERSIONS:
        given = {name: own[name] for name in parts_of(inversion)[1:]}
        (_, T), converged = newton(file, given, start + 0 * points)
        lost[inversion] = ~converged | is_lost(request, inversion, {"T": T}, states)
    return lost


def _best_guess(request: Request, file: Bicubic, states: Values) -> Floats:
    """Return the initial guess from which MOOSE loses the fewest states, as [(p, T), 1]."""
    guesses = file.low * (file.high / file.low) ** np.transpose(_GUESSES)
    guesses = np.clip(np.char.mod("%.4g", guesses).astype(float), file.low, file.high)
    few = {name: np.tile(x[::_THINNING], len(_GUESSES)) for name, x in states.items()}
    lost = _lost(request, file, few, np.repeat(guesses, few["p"].size // len(_GUESSES), axis=1))
    counts = np.reshape(list(lost.values()), (len(lost), len(_GUESSES), -1)).sum(axis=(0, 2))
    return guesses[:, [counts.argmin()]]


def _newton_limits(request: Request, file: Bicubic, states: Values, guess: Floats) -> list[str]:
    """Say in which part of the range MOOSE's iterations hold.

    A step that passes an edge of the file is undone only in steps as long as the way from that
    edge to the answer. So states next to an edge are lost, and a narrower file would lose others.
    """
    lost, lines = _lost(request, file, states, guess), []
    for names, what, otherwise in (
        (_ALONG_ISOBARS, "T from p and h, rho or s", "MOOSE may stop with an error"),
        (_INVERSIONS[-1:], "p and T from (h, s)", "they may be wrong, after one warning"),
    ):
        if not (losses := Losses(states, {name: lost[name] for name in names})).count:
            continue
        if box := losses.sound_box():
            lines.append(f"look up {what} only {box}; outside that, {otherwise}")
        elif names is _ALONG_ISOBARS:
            raise ConfigError(
                f"MOOSE's own iteration misses {losses}; choose a smaller part with --p and --T"
            )
        else:
            lines.append(f"do not look up {what}: MOOSE's own iteration misses {losses}")
    return lines


def _from_v_and_e(
    request: Request, file: Bicubic, states: Values, guess: Floats
) -> tuple[dict[str, float], str]:
    """Return the errors of p and T from (v, e) where they meet the tolerance, and say where.

    MOOSE's table for these has a kink all along the edge of the range, whatever the range is.
    """
    names, points = ("p", "T"), np.array([1 / states["rho"], states["e"]])
    found = table_in_v_and_e(file, guess, _VE_NODES).at(points, names)[:, 0]
    errors = {f"{n}(v,e)": np.abs(f / states[n] - 1) for n, f in zip(names, found, strict=True)}
    losses = Losses(states, {name: error > request.tolerance for name, error in errors.items()})
    fault = f"p and T from it are off by up to {np.max(list(errors.values())):.0e}"
    if not (box := losses.sound_box()):
        return {}, f"do not set construct_pT_from_ve to look up (v, e): {fault}"
    inside = box.holds(states["p"], states["T"])
    return (
        {name: float(error[inside].max()) for name, error in errors.items()},
        f"look up (v, e) only {box}; outside that, {fault}",
    )


def write(request: Request, file: TextIO) -> Exported:
    request.require_one_phase("MOOSE")
    names, key = (
        request.with_transport("rho", "h", "e", "s", "c", "cp", "cv"),
        request.identifier(40),
    )
    grid, states, columns = _grid(request, names), trial_states(request), ("p", "T", *names)
    bicubic = Bicubic(grid.x, grid.y, grid.nodes)
    guess = _best_guess(request, bicubic, states)
    ve_errors, ve_limit = _from_v_and_e(request, bicubic, states, guess)
    limits = [*_newton_limits(request, bicubic, states, guess), ve_limit]
    file.write(",".join(_COLUMNS[name] for name in columns) + "\n")
    rows = np.column_stack([grid.nodes[name].ravel() for name in columns])
    np.savetxt(file, rows, ["%.17g"] * 2 + ["%.12g"] * len(names), ",")
    parameters = [
        "type = TabulatedBicubicFluidProperties",
        f"fluid_property_file = '{request.file_name}'",
        f"interpolated_properties = '{' '.join(_COLUMNS[name] for name in names)}'",
        "out_of_bounds_behavior = set_to_closest_bound",
        "# MOOSE's Newton steps need that. It also clamps real excursions, without a word.",
        f"p_initial_guess = {guess[0, 0]}",
        f"T_initial_guess = {guess[1, 0]}",
        *(_VE_SETTINGS if ve_errors else ()),
        *(f"# {limit[0].upper()}{limit[1:]}." for limit in limits),
    ]
    settings = ["[FluidProperties]", f"  [{key}]", *(f"    {x}" for x in parameters), "  []", "[]"]
    return Exported(
        grid.size,
        "MOOSE's bicubic interpolation",
        grid.errors | ve_errors,
        settings,
        grid.irregular_errors,
        ["MOOSE's own inversions hold in less than the file's range; the settings say where"],
    )
