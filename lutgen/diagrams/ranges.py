"""The pressures and temperatures that a diagram covers."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Config
from lutgen.config.units import to_si
from lutgen.diagrams.subject import Limits
from lutgen.engine import Engine
from lutgen.internal_engine import InternalEngine
from lutlib import State, Table
from lutlib.quantities.engineering import range_text

# For a fluid without a dome, in Pa and K: where gases are commonly used.
_GAS_P, _GAS_T = (1e4, 1e7), (250.0, 1500.0)
# Round a dome, as multiples of the critical values. A heavy fluid's dome is followed down to where
# cooling water condenses it, unless that is a deep vacuum.
_DOME_P, _DOME_T, _COOLING_WATER = (4e-5, 3.0), (0.6, 1.5), 280.0
_MODERATE_P = 0.01  # Of pc: the lowest p, where no one saturation pressure sets it.
_TO_THE_BUBBLE_LINE = 0.85  # In T. A light gas takes the bubble line far below the usual range.
_BEYOND_DEW_LINE = 1.2  # In T. A wide envelope reaches far beyond the critical temperature.
_MESH_POINTS = 33  # Along each axis of a mesh whose p and T are to be found.
_P_MARGIN, _T_MARGIN = 1.3, 1.03  # Factors that keep a state off the diagram's edge.
_ROUNDING = 1e-9  # A value that passes a limit by this share lies on it.


@np.errstate(all="ignore")  # The ends of the dome are searched for where they may not exist.
def default_range(source: Table | Engine, config: Config | None = None) -> tuple[Limits, Limits]:
    """Return the limits of p in Pa and of T in K: a table's, a mesh's, or those round the dome."""
    if isinstance(source, Table):
        return _range_of_mesh(source, source.limits)
    if config and config.mesh:
        return _range_of_mesh(source, {n: axis.limits for n, axis in config.mesh.axes.items()})
    engine = InternalEngine.of(source)
    p, T = _round_the_dome(engine) or (_GAS_P, _GAS_T)
    p, T = _overlap(p, engine.limits.p) or p, _overlap(T, engine.limits.T) or engine.limits.T
    coldest = float(engine.limits.held_temperatures(np.geomspace(*p, _MESH_POINTS), *T)[0].min())
    return p, (max(T[0], _rounded(coldest, 2, math.floor)) if coldest < T[1] else T[0], T[1])


def held_range(source: Table | Engine, p: Limits | None, T: Limits | None) -> tuple[Limits, Limits]:
    """Cut the limits that were asked for to the source's own. None asks for the default."""
    if p is None or T is None:
        default = default_range(source)
        p, T = p or default[0], T or default[1]
    if isinstance(source, Table):
        owner, bounds = "table", default_range(source)
    else:
        limits = InternalEngine.of(source).limits
        owner, bounds = "model", (limits.p, limits.T)

    def cut(name: str, asked: Limits, held: Limits) -> Limits:
        if shared := _overlap(asked, held):
            return shared
        raise ConfigError(
            f"{name} from {range_text(name, *asked)} is out of range: "
            f"the {owner} holds {range_text(name, *held)}"
        )

    return cut("p", p, bounds[0]), cut("T", T, bounds[1])


def read_limits(name: str, given: Sequence[float | str] | None) -> Limits | None:
    """Read a pair of SI numbers, or of texts such as "5 bar"."""
    if given is None:
        return None
    try:
        if isinstance(given, str) or np.shape(np.array(given, dtype=object)) != (2,):
            raise ValueError("give (min, max)")
        low, high = (to_si(value, name) for value in given)
        if not 0 < low < high:
            raise ValueError("give (min, max), both positive and rising")
    except ValueError as error:
        raise ConfigError(f"{name}={given!r}: {error}") from None
    return low, high


def widened(name: str, limits: Limits, values: np.ndarray) -> Limits:
    """Move the limits of "p" or "T" outwards, so that these values lie well inside."""
    margin = _P_MARGIN if name == "p" else _T_MARGIN
    return (values / margin).min(initial=limits[0]), (values * margin).max(initial=limits[1])


def within(limits: Limits, values: np.ndarray) -> np.ndarray:
    return (values >= limits[0] * (1 - _ROUNDING)) & (values <= limits[1] * (1 + _ROUNDING))


def states_on_mesh(source: Table | Engine, limits: Mapping[str, Limits]) -> State:
    """Return p, T, h and rho on a coarse mesh of these two inputs; NaN where there is none."""
    axes = [
        (np.geomspace if name in ("p", "rho") else np.linspace)(*ends, _MESH_POINTS)
        for name, ends in limits.items()
    ]
    inputs = dict(zip(limits, np.meshgrid(*axes), strict=True))
    inputs |= {name: ends[0] for name, ends in source.variables.items()}  # type: ignore[misc]
    return source.state(**inputs, outputs=("p", "T", "h", "rho"), out_of_range="nan")  # type: ignore[arg-type]


def _range_of_mesh(source: Table | Engine, limits: Mapping[str, Limits]) -> tuple[Limits, Limits]:
    if "p" in limits and "T" in limits:
        return limits["p"], limits["T"]
    state = states_on_mesh(source, limits)
    if np.isnan(state.p).all():
        mesh = " and ".join(f"{n} from {range_text(n, *ends)}" for n, ends in limits.items())
        raise ConfigError(f"the model holds no state of the mesh, with {mesh}")
    p, T = ((float(np.nanmin(each)), float(np.nanmax(each))) for each in (state.p, state.T))
    return limits.get("p", p), limits.get("T", T)


def _round_the_dome(engine: InternalEngine) -> tuple[Limits, Limits] | None:
    """Return round limits that show the dome and its surroundings, if there is one."""
    critical, region = engine.phase_point(), engine.two_phase_region
    if critical is None or not ((region and region.p_limits) or engine.fluid.phase):
        return None
    T_low = max(min(_DOME_T[0] * critical.T, _COOLING_WATER), engine.limits.T[0])
    T_high, p_low = _DOME_T[1] * critical.T, _rounded(_MODERATE_P * critical.p, 1, math.ceil)
    if region and region.p_limits:
        # A wide envelope's dew line is in a vacuum at that T, and its bubble line may be far above.
        crossings = region.pressures_at(T_low)
        crossings = (
            crossings[np.isfinite(crossings)] if np.isfinite(crossings).any() else np.zeros(1)
        )
        p_low = np.clip(p_low, crossings.min(), crossings.max())
        p_low = max(p_low, region.p_limits[0], _DOME_P[0] * critical.p)
        p_low = min(_rounded(p_low, 1, math.ceil), critical.p / 2)
        liquid, vapor = region.sides(np.geomspace(p_low, critical.p, _MESH_POINTS))
        T_low = float(np.fmax(liquid.T[0], _TO_THE_BUBBLE_LINE * T_low))
        T_high = float(np.nanmax([T_high, *(_BEYOND_DEW_LINE * vapor.T)]))
    p_high = _rounded(_DOME_P[1] * critical.p, 1, round)
    T_low = _rounded(2 * T_low, 2, math.floor) / 2  # Steps of 5 K.
    return (p_low, p_high), (T_low, _rounded(T_high, 2, math.ceil))


def _rounded(value: float, digits: int, way: Callable[[float], int]) -> float:
    """Round a positive value to so many significant digits, by floor, ceil or round."""
    step = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return way(value / step) * step


def _overlap(first: Limits, second: Limits) -> Limits | None:
    low, high = max(first[0], second[0]), min(first[1], second[1])
    return (float(low), float(high)) if low < high else None
