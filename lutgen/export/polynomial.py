"""Piecewise polynomials in T along one isobar, as CSV."""

from typing import TextIO

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.request import Exported, Request
from lutgen.tables.curves import fit_curves
from lutlib import Phase
from lutlib.accuracy.comparison import error_scale, scaled_error
from lutlib.fileformat.tabledata import CURVE_TERMS
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import PROPERTIES


def _single_phase_ranges(request: Request, p: float) -> list[tuple[float, float]]:
    table, data = request.table, request.data
    low, high = table.state(p=p, T=np.array(request.box[1]), outputs=("T",), out_of_range="clamp").T
    bubble, middle, dew = table.state(
        p=p, quality=[0.0, 0.5, 1.0], outputs=("T",), out_of_range="nan"
    ).T
    if not data.band_status:
        bubble = dew = middle
    ranges = [(low, np.fmin(high, bubble)), (np.fmax(low, dew), high)]
    held = [
        (a, b)
        for (a, b), edge in zip(ranges, (bubble, dew), strict=True)
        if a < b and np.isfinite(edge)
    ]
    if np.isnan([bubble, dew]).all():
        held = [(low, high)]
    # A mixture's bubble and dew points are known to the table's error only.
    inset = 2 * data.edge_slack * bool(data.band_status)
    return [
        (a * (1 + inset * (a == dew)), b * (1 - inset * (b == bubble))) for a, b in held if a < b
    ]


def write(request: Request, file: TextIO) -> Exported:
    if request.p is None or request.p[0] != request.p[1]:
        raise ConfigError("polynomials follow one isobar: give --p, such as --p 10bar")
    table, p = request.table, request.box[0][0]
    names = request.with_transport("rho", "h", "s", "cp", "cv", "c")
    if not (ranges := _single_phase_ranges(request, p)):
        raise ConfigError("the table holds no single-phase range of T on this isobar")

    def look_up(T: Floats) -> dict[str, Floats]:
        return dict(vars(table.state(p=p, T=T, outputs=("T", "phase", *names))))

    def sample(T: Floats) -> tuple[Floats, Floats]:
        state = look_up(T)
        allowed = [
            0.6 * request.bound(name) * error_scale(name, state, table.gas_constant) + 0 * T
            for name in names
        ]
        return np.array([state[name] for name in names]), np.array(allowed)

    file.write(
        "property,unit,phase,p,T_min,T_max," + ",".join(f"c{k}" for k in range(CURVE_TERMS)) + "\n"
    )
    errors, pieces = dict.fromkeys(names, 0.0), 0
    for limits in ranges:
        curves = fit_curves(sample, limits, 1e-6)
        starts, ends = curves.knots[:-1], curves.knots[1:]
        T = np.linspace(starts * (1 + 1e-9), ends * (1 - 1e-9), 400).ravel()
        expected, phases = look_up(T), look_up(0.5 * (starts + ends))["phase"]
        for k, (name, found) in enumerate(zip(names, curves(T), strict=True)):
            errors[name] = max(
                errors[name], float(scaled_error(name, found, expected, table.gas_constant).max())
            )
            for start, end, phase, coefficients in zip(
                starts, ends, phases, curves.coefficients[:, k], strict=True
            ):
                numbers = ",".join(f"{x:.17g}" for x in (p, start, end, *coefficients))
                file.write(
                    f"{name},{PROPERTIES[name].unit},{Phase(phase).name.lower()},{numbers}\n"
                )
        pieces += starts.size
    settings = [
        "value = c0 + c1 t + ... + c7 t^7, with t = (2 T - T_min - T_max) / (T_max - T_min)"
    ]
    return Exported(f"{pieces} pieces", "these polynomials", errors, settings)
