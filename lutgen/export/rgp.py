"""The real-gas property (RGP) file of Ansys CFX and Fluent."""

from typing import Any, TextIO

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.envelope import envelope_within, has_envelope
from lutgen.export.grid import (
    Scheme,
    away_from_critical,
    bilinear,
    cells_with,
    choose_grid,
    start_axis,
    within,
)
from lutgen.export.inversions import STATE_OUTPUTS, inverted
from lutgen.export.request import Exported, Request, Values, write_numbers
from lutgen.internal_engine import load_internal_engine
from lutlib import Status
from lutlib.numerics.arrays import Floats

# The sixth is written as dp/dv at constant T.
_SUPERHEAT = ("h", "c", "v", "cv", "cp", "drhodp_T", "s", "viscosity", "conductivity")
_SATURATED = ("h", "cp", "rho", "drhodp_T", "s", "cv", "c", "viscosity", "conductivity")
# How Ansys iterates is not published, so these are measured as if it always converged.
_INVERSIONS = ("T(p,h)", "T(p,s)", "rho(h,s)")
_OUTPUTS = tuple(dict.fromkeys((*STATE_OUTPUTS, *_SUPERHEAT)))
# Of p, between the last isobar of vapour and the first of liquid. Single precision resolves it.
_JUMP_WIDTH = 2e-6
_SHORT_OF_CRITICAL = 1e-4  # Of pc. A table's saturation curve ends nearer to it than this.


def _look_up(request: Request, p: Any, T: Any) -> Values:
    state = request.table.state(p=p, T=T, outputs=_OUTPUTS, out_of_range="clamp")
    return vars(state) | {"dpdv_T": -1 / (state.v**2 * state.drhodp_T)}


def _is_all_liquid(request: Request) -> bool:
    """Say whether the box has no vapour, even at its lowest pressure."""
    (p, _), (_, T) = request.box
    return bool(request.coldest_gas(np.array([p]))[0] >= T)


def _liquid_pressure(request: Request) -> float:
    """The p from which cold nodes hold the liquid, and no longer the vapour at saturation.

    It is the top of the two-phase region; or lower, where the box ends short of the vapour.
    """
    data, ((_, p_high), (_, T_high)) = request.data, request.box
    if _is_all_liquid(request):
        return 0.0
    top = float(data.band_knots[-1]) if data.band.size else np.inf
    if data.has_dome and np.isclose(top, data.p_critical, rtol=_SHORT_OF_CRITICAL):
        top = data.p_critical
    if data.has_dome and T_high < data.T_critical:
        boiling = request.table.state(T=T_high, quality=0.0, outputs=("p",), out_of_range="nan").p
        top = float(np.fmin(top, boiling * (1 + _JUMP_WIDTH / 2)))
    return top if top < p_high else np.inf


def _cold_edge(request: Request, p: Floats) -> Floats:
    """The T below which the solver clips a state. An isobar of liquid alone is taken whole."""
    edge, (low, high) = request.coldest_gas(p), request.box[1]
    return np.where((edge >= high) & (p >= _liquid_pressure(request)), low, edge)


def _floor(request: Request, p: Floats) -> Floats:
    """Nodes colder than this hold its values. From the liquid's pressure on, every node is real."""
    return np.where(p >= _liquid_pressure(request), request.box[1][0], request.coldest_gas(p))


def _jump(request: Request) -> list[float]:
    """Return the two isobars between which cold nodes change from vapour to liquid, if any do.

    Without them a whole row of cells would blend the two.
    """
    liquid = _liquid_pressure(request)
    if not request.box[0][0] < liquid < np.inf:
        return []
    pair = np.array([liquid * (1 - _JUMP_WIDTH), liquid])
    return pair.tolist() if _floor(request, pair)[0] > request.box[1][0] else []


def _scheme(request: Request, p: Floats, T: Floats) -> Scheme:
    floor = _floor(request, p)[:, None]
    nodes = _look_up(request, p[:, None], np.maximum(T, floor))

    def compare(sx: float, sy: float) -> tuple[Values, Values]:
        at_p, at_T = within(p, sx), within(T, sy)
        at_floor = _floor(request, at_p)[:, None]
        is_held = (at_T >= at_floor) & (at_floor < T[-1])
        expected = _look_up(request, at_p[:, None], np.where(is_held, at_T, np.nan))
        found = {name: bilinear(nodes[name], sx, sy) for name in _SUPERHEAT}
        found["drhodp_T"] = -1 / (found["v"] ** 2 * bilinear(nodes["dpdv_T"], sx, sy))
        return found | inverted(_INVERSIONS, found | {"rho": 1 / found["v"]}, expected), expected

    # A row that reaches above the critical pressure has no curve to clip at, below or above it.
    real = T >= _cold_edge(request, p)[:, None]
    real_above = (floor == request.box[1][0]) & np.ones(T.size, dtype=bool)
    regular = (cells_with(real) | cells_with(real_above)) & away_from_critical(request, nodes)
    return Scheme(nodes, regular, compare)


def _saturation(request: Request) -> tuple[list[Floats], tuple[float, float]]:
    """The 22 arrays of a pure fluid's saturation table, and p and T at its triple point."""
    config = request.table.config
    if len(config["fluid"]["composition"]) > 1 or config["fluid"]["eos"] == "custom":
        return [], (0.0, 0.0)
    data = request.data
    if not (data.band.size or config["fluid"].pop("phase", None)):
        return [], (0.0, 0.0)
    engine = load_internal_engine(config)  # A metastable table has no liquid of its own.
    curve = engine.saturation_curve
    if curve is None or engine.has_envelope:  # A blend has two temperatures at each pressure.
        return [], (0.0, 0.0)
    triple = (curve.p_limits[0], curve.T_low)
    low, high = max(request.box[0][0], triple[0]), min(request.box[0][1], 0.995 * curve.critical.p)
    both = engine.saturation(p=np.linspace(low, high, 400), out_of_range="nan")
    if low >= high or (both.liquid.status != Status.OK).any():
        return [], triple
    sides = [getattr(side, name) for side in (both.liquid, both.vapor) for name in _SATURATED]
    return [both.p, both.T, 0 * both.p, 0 * both.p, *sides], triple


def _envelope_notes(request: Request) -> list[str]:
    """Say what stands in for a mixture's envelope, or refuse a range in which nothing can."""
    if not request.envelope:
        return []
    request.require_gas_side("an RGP file")
    data, (low, high) = request.data, request.box[0]
    top = min(high, float(data.band_knots[-1]))
    if top < request.envelope.p[1]:
        lobe = envelope_within(data, (max(low, np.nextafter(top, np.inf)), high), request.box[1])
        raise ConfigError(
            f"the liquid splits into two phases again, {lobe}, which an RGP file cannot hold; "
            "raise the lowest T with --T, or choose other pressures with --p"
        )
    return [
        f"the range meets the mixture's phase envelope, {request.envelope}. Up to {top:.7g} Pa "
        "the file holds only hotter states: nodes in the envelope or colder repeat its hot side, "
        "and there is no saturation table"
    ]


def write(request: Request, file: TextIO) -> Exported:
    request.require_transport("an RGP file")
    data, key = request.data, request.identifier(8)
    notes = _envelope_notes(request)
    axes = [start_axis(request.box[0], logarithmic=True), start_axis(request.box[1])]
    grid = choose_grid(request, axes, lambda p, T: _scheme(request, p, T), _jump(request))
    is_liquid = _is_all_liquid(request)
    if is_liquid or not np.isfinite(grid.nodes["h"]).all():
        request.require_one_phase("without vapour, an RGP file")
    saturation, triple = _saturation(request)
    saturated_T = saturation[1] if saturation else np.zeros(1)
    reals = {
        "PMIN_SUPERHEAT": grid.x[0], "PMAX_SUPERHEAT": grid.x[-1],
        "TMIN_SUPERHEAT": grid.y[0], "TMAX_SUPERHEAT": grid.y[-1],
        "TMIN_SATURATION": saturated_T[0], "TMAX_SATURATION": saturated_T[-1], "SUPERCOOLING": 0.0,
        "P_CRITICAL": data.p_critical, "P_TRIPLE": triple[0],
        "T_CRITICAL": data.T_critical, "T_TRIPLE": triple[1], "GAS_CONSTANT": data.gas_constant,
    }  # fmt: skip
    sizes, saturation_sizes = f" {grid.y.size} {grid.x.size}", f" {saturated_T.size} 4 9"
    parameters = {
        "DESCRIPTION": request.title[:50],
        "NAME": key,
        "INDEX": key,
        "DATABASE": "realgas-lut",
        "MODEL": "3",
        "UNITS": "1",
    }
    parameters |= {name: f"{value:.9e}" for name, value in reals.items()}
    parameters |= {f"TABLE_{n}": sizes for n in range(1, 10)}
    parameters |= {"SAT_TABLE": saturation_sizes} if saturation else {}
    material = f"$$${key}\n1\n$$PARAM\n{len(parameters)}\n" + "".join(
        f"{name}\n{value}\n" for name, value in parameters.items()
    )
    file.write(f"$$$$HEADER\n{material}$$$$DATA\n{material}$$SUPER_TABLE\n9\n")
    edge_T = _cold_edge(request, grid.x)
    edge = _look_up(request, grid.x, edge_T)
    for n, name in enumerate(_SUPERHEAT, 1):
        written = "dpdv_T" if name == "drhodp_T" else name
        file.write(f"$TABLE_{n}\n{sizes}\n")
        for array in (grid.y, grid.x, grid.nodes[written], edge_T, edge[written]):
            write_numbers(file, array)
    if saturation:
        file.write(f"$$SAT_TABLE\n{saturation_sizes}\n")
        for array in saturation:
            write_numbers(file, array)
    phase_held = " The file holds liquid." if is_liquid else ""
    if jump := _jump(request):
        phase_held = f" The file holds vapour below {jump[1]:.7g} Pa, and all states from there on."
    elif not (is_liquid or has_envelope(data)):
        phase_held = " Below the critical pressure the file holds vapour."
    settings = [
        "CFX: Material Properties > Table; format TASCflow RGP; file "
        f"{request.file_name}; component {key}.",
        f"Keep the expert parameter prop interp option = 3.{phase_held}",
        f"Fluent: read {request.file_name} in the Table File Manager, and choose the "
        f"material {key}.",
    ]
    return Exported(
        grid.size, "bilinear interpolation", grid.errors, settings, grid.irregular_errors, notes
    )
