"""The states from which an SU2 table's nodes are taken."""

from functools import cached_property

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.request import Values
from lutgen.internal_engine import InternalEngine, load_internal_engine
from lutlib import Phase, Status, Table
from lutlib.numerics.arrays import Floats, Mask

_NEEDED = ("p", "T", "rho", "e", "s", "c", "dTde_rho", "dTdrho_e", "dpdrho_e")
_ROUNDING = 1e-10  # A state within this share of a limit lies on it.
_HOTTER = 1.3  # From this multiple of its T, a supercooled state is approached along its isochore.


def is_on_a_limit(table: Table, states: Values) -> Mask:
    """A table answers a state that is just beyond a limit of p or T with the one on that limit."""
    on_limit = np.zeros(states["p"].shape, dtype=bool)
    for name in {"p", "T"} & set(table.limits):
        low, high = table.limits[name]
        on_limit |= (states[name] <= low * (1 + _ROUNDING)) | (
            states[name] >= high * (1 - _ROUNDING)
        )
    return on_limit


class Fluid:
    """Single-phase states by rho and T: a table's, and beyond them those of its model."""

    def __init__(self, table: Table) -> None:
        self._table = table

    @cached_property
    def _engine(self) -> InternalEngine | None:
        """None if the model is the user's own function, or needs a package that is missing."""
        try:
            return load_internal_engine(self._table.config).for_long_arrays()
        except ConfigError:
            return None

    @staticmethod
    def _from_model(engine: InternalEngine, rho: Floats, T: Floats) -> Values:
        """In two phases or the solid, it is the metastable state that a hotter one leads to."""
        core = engine.solve_homogeneous(("rho", "T"), rho, T)
        if (cold := (core.status != Status.OK) | core.two_phase).any():
            hot = engine.solve_homogeneous(("rho", "T"), rho[cold], T[cold] * _HOTTER)
            hot.rows[:, hot.two_phase] = np.nan
            core[cold] = engine.walk(hot, {"rho": rho[cold], "T": T[cold]})
        states = engine.properties(core, (*_NEEDED, "cv", "drhodp_T"))
        (_, p_high), (T_low, T_high) = engine.limits.p, engine.limits.T
        held = (states["cv"] > 0) & (states["drhodp_T"] > 0) & (core.p <= p_high)
        held &= (T_low <= T) & (T_high >= T)
        return {name: np.where(held, states[name], np.nan) for name in _NEEDED}

    @np.errstate(all="ignore")
    def states(self, rho: Floats | float, T: Floats | float) -> Values:
        """The properties are NaN where neither has a state. "is_model" is 1 beyond the table."""
        rho, T = np.broadcast_arrays(rho, T)
        found = self._table.state(rho=rho, T=T, outputs=(*_NEEDED, "phase"), out_of_range="nan")
        beyond = np.isnan(found.c) | (found.phase == Phase.TWO_PHASE)
        beyond |= is_on_a_limit(self._table, vars(found))
        states = {name: np.where(beyond, np.nan, getattr(found, name)) for name in _NEEDED}
        if beyond.any() and self._engine:
            for name, values in self._from_model(self._engine, rho[beyond], T[beyond]).items():
                states[name][beyond] = values
        return states | {"is_model": beyond.astype(float)}

    @np.errstate(all="ignore")
    def mismatch(self, states: Values) -> float:
        """Return how far the model lies from these states of the table, at most, in p or in T."""
        if not self._engine:
            return 0.0
        model = self._from_model(self._engine, states["rho"], states["T"])
        in_T = (model["e"] - states["e"]) / (states["cv"] * states["T"])
        return float(np.nanmax(np.abs([model["p"] / states["p"] - 1, in_T]), initial=0))

    def holds(self, rho: Floats | float, T: Floats | float) -> Mask:
        return np.isfinite(self.states(rho, T)["c"])
