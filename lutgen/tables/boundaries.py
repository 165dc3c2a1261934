"""The physical boundaries within a range of pressures: two phases, solid, dew point, spinodal."""

from collections.abc import Callable

import numpy as np

from lutgen.engine.core import Core
from lutgen.engine.engine import Engine
from lutgen.fluids.water import water_vapor_pressure
from lutgen.tables.curves import Curves, fit_curves
from lutlib.fileformat.tabledata import BAND_QUANTITIES
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status

# A metastable table reaches this share of the way, in T, from saturation to the spinodal. There
# cp diverges, and no mesh could follow.
METASTABLE_SHARE = 0.8


def band_sides(engine: Engine, p: Floats) -> tuple[Core, Core]:
    """Return saturated liquid and vapour, or a mixture's bubble and dew point; NaN if none."""
    flash, boundary = engine._parts.one_phase, engine._parts.boundary
    if boundary is None:
        if flash.curve is None or flash.phase or len(engine.composition) > 1:
            return Core.missing(p.size), Core.missing(p.size)
        return flash.curve.at("p", p)
    bubble, dew = boundary.bubble_and_dew("p", p)
    lowest = flash.curve.T_low if flash.curve else flash.model.T_min
    liquid, vapor = (
        flash.model.at(p, T, flash.is_liquid(p, T)) for T in (np.fmax(bubble, lowest), dew)
    )
    if flash.curve is None:  # The model has no liquid, so a nominal one closes the band.
        ratio = liquid.T / vapor.T
        liquid.h = vapor.h - (vapor.T - liquid.T) / vapor.T_h
        liquid.v, liquid.s = vapor.v * ratio, vapor.s + np.log(ratio) / vapor.T_h
    return liquid, vapor


def band_extent(engine: Engine) -> tuple[float, float] | None:
    """Return the pressures between which the fluid has two phases."""
    flash, boundary = engine._parts.one_phase, engine._parts.boundary
    if boundary is not None:
        return boundary.p_limits
    pure = flash.curve and not flash.phase and len(engine.composition) == 1
    return flash.curve.p_limits if flash.curve and pure else None


def fit_band(engine: Engine, low: float, high: float, top: float) -> Curves:
    """Fit T, h, v and s of both sides between two pressures. The band closes at `top`."""
    mixture = engine._parts.boundary is not None

    def sample(p: Floats) -> tuple[Floats, Floats]:
        sides = band_sides(engine, p)
        values = np.array([[side.get(name) for name in BAND_QUANTITIES] for side in sides])
        R = engine.gas_constant
        scales = np.array([[c.T, R * c.T, c.v, R + 0 * c.T] for c in sides])
        # Rounding in the engine grows towards the top, and so does what can be asked of the fit.
        closeness = 1 / (1 - p / top + 1e-9)
        return values, scales * (1e-7 if mixture else 1e-11) * np.maximum(
            1, (0.03 * closeness) ** (1 if mixture else 1.5)
        )

    graded = [top * (1 - 0.3**k) for k in range(1, 9)] + [*np.geomspace(low, high, 8)[1:-1]]
    return fit_curves(
        sample, [low, high, *(p for p in graded if low < p < high)], 1e-4 if mixture else 1e-5
    )


def _bisect(holds: Callable[[Floats], Mask], inside: Floats, outside: Floats, steps: int) -> Floats:
    for _ in range(steps):
        middle = 0.5 * (inside + outside)
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside


def cut_status(engine: Engine, p: Floats) -> Status:
    """The status of the states that `held_temperatures` leaves out at these pressures."""
    flash = engine._parts.one_phase
    if engine._parts.water_fraction:
        return Status.BELOW_DEW_POINT
    if flash.phase:
        return Status.UNSTABLE
    solid = (flash.freezing.status(p) == Status.SOLID).all()
    return Status.SOLID if solid else Status.OUT_OF_RANGE


def ends_at_freezing(engine: Engine) -> bool:
    """Say whether a range may reach past the freezing line. Only a pure fluid's is known."""
    return len(engine.composition) == 1 and engine._parts.one_phase.phase != "liquid"


def held_pressures(
    holds: Callable[[Floats], Mask], low: float, high: float
) -> tuple[float, float] | None:
    """Narrow a range of p at both ends, to where any state is held; None if that is nowhere."""
    p = np.geomspace(low, high, 257)
    held = np.flatnonzero(holds(p))
    if not held.size:
        return None
    inside = held[[0, -1]]
    outside = np.clip(inside + np.array([-1, 1]), 0, p.size - 1)
    if (inside == outside).all():
        return low, high
    first, last = _bisect(holds, p[inside], p[outside], 30)
    return float(first), float(last)


def held_temperatures(engine: Engine, p: Floats, low: float, high: float) -> tuple[Floats, Floats]:
    """Narrow a range of T to above the solid and the water dew point, and short of the spinodal."""
    flash, water = engine._parts.one_phase, engine._parts.water_fraction
    lows, highs = np.full(p.size, low), np.full(p.size, high)
    if ends_at_freezing(engine):
        lows = np.maximum(lows, flash.freezing.temperature(p))
    if water:
        dew = _bisect(lambda T: water_vapor_pressure(T) > water * p, 0 * p + 648, 0 * p + 50, 52)
        lows = np.maximum(lows, dew)
    if flash.phase and (curve := flash.curve):
        liquid, model = flash.phase == "liquid", flash.model
        below = p < curve.p_limits[1]
        q, saturated = p[below], curve.rough_T(np.maximum(p[below], curve.p_limits[0]))

        def stable(T: Floats) -> Mask:
            core = model.at(q, T, np.full(q.size, liquid))
            return (core.T_h > 0) & (core.get("cv") > 0)

        # March out first: reference equations turn stable again far beyond the spinodal.
        end, going = saturated.copy(), np.ones(q.size, dtype=bool)
        step = 1.04 if liquid else 1 / 1.04
        for _ in range(40):
            going &= stable(np.where(going, end * step, np.nan)) & (end * step < curve.critical.T)
            end = np.where(going, end * step, end)
        spinodal = _bisect(stable, end, np.minimum(end * step, curve.critical.T), 22)
        limit = np.full(p.size, np.inf if liquid else curve.critical.T)
        limit[below] = saturated + METASTABLE_SHARE * (spinodal - saturated)
        lows, highs = (
            (lows, np.minimum(highs, limit)) if liquid else (np.maximum(lows, limit), highs)
        )
    return lows, highs
