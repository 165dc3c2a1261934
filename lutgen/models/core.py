"""The few numbers that fix a state, and every property that follows from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lutgen.models.jet import Jet
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status

CORE_ROWS = 13
BLOCK = 16384  # States evaluated together; their temporaries then stay in the cache.


class StateJets(NamedTuple):
    """p, T, v, h and s as series in any two parameters, such as (rho, T) or (p, T)."""

    p: Jet
    T: Jet
    v: Jet
    h: Jet
    s: Jet

    @classmethod
    def from_gibbs(cls, g: Jet, p: Jet, T: Jet) -> StateJets:
        s = -g.dy()
        return cls(p, T, g.dx(), g + T * s, s)

    @classmethod
    def from_helmholtz(cls, a: Jet, rho: Jet, T: Jet) -> StateJets:
        s, pv = -a.dy(), rho * a.dx()
        return cls(rho * pv, T, Jet(rho.terms, s.order) ** -1, a + T * s + pv, s)

    def fundamental_derivative(self) -> Floats:
        """Return 1 + (rho/c) dc/drho at constant s. The series must be of second order."""

        def along_isentrope(f: Jet) -> Jet:
            return f.dx() * self.s.dy() - f.dy() * self.s.dx()

        dv = along_isentrope(self.v)
        c_squared = -self.v * self.v * along_isentrope(self.p) / dv
        slope = along_isentrope(c_squared).value / dv.value
        return np.asarray(1 - self.v.value * slope / (2 * c_squared.value))


class _Row:
    def __init__(self, row: int) -> None:
        self.row = row

    def __get__(self, core: Core, owner: type) -> Floats:
        return np.asarray(core.rows[self.row])

    def __set__(self, core: Core, values: Any) -> None:
        core.rows[self.row] = values


class Core:
    """Many states, in SI units per kilogram.

    `v_p`, `v_h`, `T_p` and `T_h` are derivatives in the variables (p, h), which stay finite at
    the critical point and in two phases. `quality` and `void_fraction` are NaN in one phase.
    `liquid` is 1 on the liquid branch. A state that does not exist has NaN in `v`.
    """

    p, T, v, h, s, v_p, v_h, T_p, T_h, quality, void_fraction, liquid, status = (
        _Row(i) for i in range(CORE_ROWS)
    )

    def __init__(self, rows: Floats) -> None:
        self.rows = rows

    @classmethod
    def missing(cls, count: int, status: Status = Status.OUT_OF_RANGE) -> Core:
        core = cls(np.full((CORE_ROWS, count), np.nan))
        core.status = status
        return core

    @classmethod
    def from_jets(cls, jets: StateJets, liquid: Mask | bool) -> Core:
        core = cls(np.empty((CORE_ROWS, np.size(jets.T.value))))
        core.p, core.T, core.v, core.h, core.s = (jet.value for jet in jets)

        def bracket(a: Jet, b: Jet) -> Any:
            return a.partial(1, 0) * b.partial(0, 1) - a.partial(0, 1) * b.partial(1, 0)

        inverse = 1 / bracket(jets.p, jets.h)
        core.v_p, core.v_h = bracket(jets.v, jets.h) * inverse, bracket(jets.p, jets.v) * inverse
        core.T_p, core.T_h = bracket(jets.T, jets.h) * inverse, bracket(jets.p, jets.T) * inverse
        core.quality = core.void_fraction = np.nan
        core.liquid, core.status = liquid, Status.OK
        return core

    def __len__(self) -> int:
        return int(self.rows.shape[1])

    def __getitem__(self, index: Any) -> Core:
        return Core(self.rows[:, index])

    def __setitem__(self, index: Any, other: Core) -> None:
        self.rows[:, index] = other.rows

    @property
    def exists(self) -> Mask:
        return np.isfinite(self.v)

    @property
    def two_phase(self) -> Mask:
        return ~np.isnan(self.quality)

    @property
    def v_p_isentropic(self) -> Floats:
        return self.v_p + self.v * self.v_h

    @property
    def T_p_isentropic(self) -> Floats:
        return self.T_p + self.v * self.T_h

    @property
    def is_stable(self) -> Mask:
        """Whether c^2, cv and cp are positive, as they are in a metastable phase too."""
        return (self.v_p_isentropic < 0) & (self.get("cv") > 0) & (self.T_h > 0)

    def flag(self, where: Mask, status: Status) -> None:
        """Give a status to those of the states `where` that have none yet."""
        self.status[where & (self.status == Status.OK)] = status

    def refuse(self, index: Any, status: Status) -> None:
        """Withdraw these states. Their p and T stay, as a guess of where the true ones lie."""
        self.rows[2:, index] = np.nan
        self.status[index] = status

    def get(self, name: str) -> Floats:
        """Return a property that follows from these numbers alone."""
        return _FORMULAS[name](self) if name in _FORMULAS else np.asarray(getattr(self, name))

    def mismatch(self, name: str, target: Floats, gas_constant: float) -> tuple[Floats, Any, Any]:
        """Return how far a property exceeds a target, without dimension, and d/dp and d/dh."""
        if name == "rho":
            return -np.log(self.v * target), -self.v_p / self.v, -self.v_h / self.v
        scale: Any = gas_constant * self.T
        gradient: tuple[Any, Any]
        if name == "p":
            scale, gradient = scale / self.v, (1.0, 0.0)
        elif name == "T":
            scale, gradient = target, (self.T_p, self.T_h)
        elif name == "s":
            scale, gradient = gas_constant, (-self.v / self.T, 1 / self.T)
        elif name == "e":
            gradient = (-self.v - self.p * self.v_p, 1 - self.p * self.v_h)
        else:
            gradient = (0.0, 1.0)
        return (self.get(name) - target) / scale, gradient[0] / scale, gradient[1] / scale


def two_phase(liquid: Core, vapor: Core, quality: Floats) -> Core:
    """Apply the lever rule to a pure fluid's saturated states, with equilibrium derivatives."""
    clapeyron = liquid.T * (vapor.v - liquid.v) / (vapor.h - liquid.h)
    return lever_rule((liquid, vapor), (clapeyron, clapeyron), quality)


def lever_rule(sides: tuple[Core, Core], T_slopes: Sequence[Floats], quality: Floats) -> Core:
    """Mix a liquid and a vapour at one p. `T_slopes` are dT/dp along the lines that they lie on."""
    liquid, vapor = sides
    mixed, latent = Core(liquid.rows + quality * (vapor.rows - liquid.rows)), vapor.h - liquid.h
    mixed.v_h, mixed.T_h = (vapor.v - liquid.v) / latent, (vapor.T - liquid.T) / latent
    mixed.v_p = mixed.T_p = 0.0
    for side, slope, share in zip(sides, T_slopes, (1 - quality, quality), strict=True):
        dh_dp = (slope - side.T_p) / side.T_h
        mixed.v_p = mixed.v_p + share * (side.v_p + (side.v_h - mixed.v_h) * dh_dp)
        mixed.T_p = mixed.T_p + share * (slope - mixed.T_h * dh_dp)
    mixed.quality, mixed.status = quality, np.maximum(liquid.status, vapor.status)
    mixed.void_fraction = quality * vapor.v / mixed.v
    return mixed


def _cp(c: Core) -> Floats:
    return np.where(c.two_phase, np.nan, 1 / c.T_h)


def _dTde_rho(c: Core) -> Floats:
    return c.T_h - c.T_p_isentropic**2 / (c.T * c.v_p_isentropic)


def _joule(c: Core) -> Floats:
    return c.T_p_isentropic / c.v_p_isentropic + c.p * _dTde_rho(c)


def _compressibility(c: Core) -> Floats:
    return (c.v_h * c.T_p * _cp(c) - c.v_p) / c.v


_FORMULAS: dict[str, Callable[[Core], Floats]] = {
    "rho": lambda c: 1 / c.v,
    "e": lambda c: c.h - c.p * c.v,
    "g": lambda c: c.h - c.T * c.s,
    "cp": _cp,
    "cv": lambda c: 1 / _dTde_rho(c),
    "gamma": lambda c: _cp(c) * _dTde_rho(c),
    "c": lambda c: c.v / np.sqrt(-c.v_p_isentropic),
    "gamma_pv": lambda c: -c.v / (c.p * c.v_p_isentropic),
    "gamma_Tv": lambda c: 1 - c.v * c.T_p_isentropic / (c.T * c.v_p_isentropic),
    "gamma_pT": lambda c: 1 / (1 - c.p * c.T_p_isentropic / c.T),
    "expansivity": lambda c: c.v_h * _cp(c) / c.v,
    "compressibility": _compressibility,
    "joule_thomson": lambda c: c.T_p,
    "joule": _joule,
    "dpdrho_e": lambda c: c.v**2 * (c.p * c.v_h - 1) / c.v_p_isentropic,
    "dpde_rho": lambda c: -c.v_h / c.v_p_isentropic,
    "dTdrho_e": lambda c: -(c.v**2) * _joule(c),
    "dTde_rho": _dTde_rho,
    "drhodp_h": lambda c: -c.v_p / c.v**2,
    "drhodh_p": lambda c: -c.v_h / c.v**2,
    "drhodp_T": lambda c: _compressibility(c) / c.v,
    "drhodT_p": lambda c: -c.v_h * _cp(c) / c.v**2,
}
