"""The direct engine: any property from any input pair, with a status for each state."""

from functools import partial
from typing import Any

import numpy as np

from lutgen.config.load import ConfigSource, load_config
from lutgen.config.schema import Fluid
from lutgen.engine.core import Core, StateJets
from lutgen.engine.factory import assemble
from lutgen.engine.flash import P_MIN
from lutgen.engine.jet import Jet
from lutgen.engine.model import Model, ResidualFunction
from lutgen.engine.referencestate import zero_shift
from lutgen.fluids.composition import resolve_fluid
from lutgen.fluids.water import water_vapor_pressure
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES, TRANSPORT
from lutlib.quantities.status import Phase, Status
from lutlib.query.request import Columns, Query
from lutlib.query.source import Source

_BLOCK = 16384  # States evaluated together; their temporaries then stay in the cache.


class Engine(Source):
    """Made by `load_engine`.

    Attributes:
        composition: mole fractions by species.
        molar_mass: in kg/mol.
        gas_constant: the specific one, in J/(kg K).
        critical: T, p and rho of the model's critical point, or None if it has none.
        notes: what was assumed or normalised while reading the config.
    """

    def __init__(self, fluid: Fluid, residual: ResidualFunction | None = None) -> None:
        self.notes: list[str] = []
        self._fluid = resolve_fluid(fluid, self.notes)
        self._parts = assemble(self._fluid, residual, self.notes)
        self._model = model = self._parts.one_phase.model
        self.composition = dict(self._fluid.composition or {})
        self.molar_mass, self.gas_constant = model.molar_mass, model.gas_constant
        self.critical = model.critical
        self.outputs = self._available()
        if choice := fluid.reference_state:
            model.shift_zero(*zero_shift(choice, fluid.phase, partial(self._unshifted, residual)))

    def _unshifted(self, residual: ResidualFunction | None, phase: str | None, *query: Any) -> Core:
        """Solve for the same fluid with its model's own zero, and with this phase imposed."""
        fluid = self._fluid.model_copy(update={"reference_state": None, "phase": phase})
        return Engine(fluid, residual)._solve(*query)

    def __repr__(self) -> str:
        return f"<Engine {self._fluid.eos}: {', '.join(self.composition)}; {self._range_text()}>"

    def _available(self) -> tuple[str, ...]:
        lacking = () if self._parts.transport else TRANSPORT
        departures = type(self._model).ideal_gibbs is not Model.ideal_gibbs
        names = (*PROPERTIES, *(ENGINE_ONLY_PROPERTIES if departures else ()))
        return tuple(name for name in names if name not in lacking)

    def _range_text(self) -> str:
        model, curve = self._model, self._parts.one_phase.curve
        text = f"the model holds {model.T_min:g} to {model.T_max:g} K, up to {model.p_max:g} Pa"
        if curve and not self._parts.boundary:
            text += f", with saturation from {curve.T_low:g} to {curve.critical.T:g} K"
        if curve:
            text += ", and no solid"
        return text + (f", {model.limit_text}" if model.limit_text else "")

    def _evaluate(self, query: Query, first: Floats, second: Floats) -> Columns:
        columns: Columns = {name: np.full(first.size, np.nan) for name in query.outputs}
        status = columns["status"] = np.empty(first.size, dtype=np.int8)
        for start in range(0, first.size, _BLOCK):
            block = slice(start, start + _BLOCK)
            core = self._solve(
                query.pair, first[block], second[block], query.out_of_range == "clamp"
            )
            answered = core.status < Status.OUT_OF_RANGE
            held = core[answered]
            for name, values in self._properties(held, query.outputs).items():
                columns[name][block][answered] = values
            status[block] = core.status
            status[block][answered] = held.status
        for name, given in zip(query.pair, (first, second), strict=True):
            if name in columns:
                np.copyto(columns[name], given, where=status < Status.CLAMPED)
        return columns

    @np.errstate(all="ignore")
    def _solve(
        self, pair: tuple[str, str], first: Floats, second: Floats, clamp: bool = False
    ) -> Core:
        model = self._model
        bounds = {
            "p": (P_MIN, model.p_max),
            "T": (1e-9, np.inf),
            "rho": (1e-20, np.inf),
            "quality": (0, 1),
        }
        a, b = (
            np.clip(x, *bounds.get(n, (-np.inf, np.inf)))
            for n, x in zip(pair, (first, second), strict=True)
        )
        finite, moved = np.isfinite(first) & np.isfinite(second), (a != first) | (b != second)
        core = Core.missing(first.size)
        core.status[~finite] = Status.INVALID_INPUT
        asked = finite & (clamp | ~moved)
        core[asked] = self._parts.flash.solve(pair, a[asked], b[asked])
        if clamp:
            core.flag(moved, Status.CLAMPED)
            on_edge = np.isin(core.status, (Status.OUT_OF_RANGE, Status.SOLID)) & core.exists
            core.status[on_edge] = Status.CLAMPED
        self._check_limits(core, saturated="quality" in pair)
        return core

    def _check_limits(self, core: Core, saturated: bool) -> None:
        model, parts = self._model, self._parts

        def refuse(where: Mask, status: Status) -> None:
            core.status[(core.status < Status.OUT_OF_RANGE) & where] = status

        refuse(~(core.p > 0), Status.UNSTABLE if self._fluid.phase else Status.OUT_OF_RANGE)
        refuse((core.p > model.p_max * (1 + 1e-9)) | ~model.admits(core), Status.OUT_OF_RANGE)
        if parts.water_fraction:
            wet = parts.water_fraction * core.p > water_vapor_pressure(core.T) * (1 + 1e-9)
            core.status[core.two_phase & wet] = Status.BELOW_DEW_POINT
            refuse(wet, Status.BELOW_DEW_POINT)
        if not saturated:
            refuse(parts.one_phase.freezing.excludes(core), Status.OUT_OF_RANGE)
        stable = (core.v_p_isentropic < 0) & (core.get("cv") > 0)
        if self._fluid.phase:
            stable &= core.T_h > 0
        lenient = np.isfinite(model.unsound_from) and not self._fluid.phase
        refuse(~(stable | core.two_phase), Status.REDUCED_ACCURACY if lenient else Status.UNSTABLE)
        unsound = core.status == Status.REDUCED_ACCURACY  # These keep p, T, v, h and s only.
        core.v_p[unsound] = core.v_h[unsound] = core.T_p[unsound] = core.T_h[unsound] = np.nan

    @np.errstate(all="ignore")
    def _properties(self, core: Core, names: tuple[str, ...]) -> dict[str, Floats]:
        """Return properties. States where one of them is not sound become REDUCED_ACCURACY."""
        model, values = self._model, {}
        single = ~core.two_phase
        if any(name in ENGINE_ONLY_PROPERTIES for name in names):
            p, T = Jet.variables(core.p, core.T, 2)
            gibbs = model.ideal_gibbs(p, T)
            assert gibbs is not None
            ideal = Core.from_jets(StateJets.from_gibbs(gibbs, p, T), False)
        for name in names:
            if name == "Z":
                values[name] = core.p * core.v / (self.gas_constant * core.T)
            elif name == "phase":
                values[name] = self._phase(core)
            elif name == "quality":
                phase = self._phase(core)
                values[name] = np.select(
                    [phase == Phase.GAS, phase == Phase.LIQUID], [1.0, 0.0], core.quality
                )
            elif name == "fugacity_coefficient":
                values[name] = np.exp(
                    (core.get("g") - ideal.get("g")) / (self.gas_constant * core.T)
                )
            elif name.endswith("_departure"):
                key = name.removesuffix("_departure")
                values[name] = core.get(key) - ideal.get(key)
            elif name == "fundamental_derivative":
                values[name] = np.full(len(core), np.nan)
                values[name][single] = (
                    model.fundamental_derivative(core[single]) + 0 * core.T_h[single]
                )
            elif name in TRANSPORT and self._parts.transport:
                values[name] = np.full(len(core), np.nan)
                doubtful = np.zeros(len(core), dtype=bool)
                values[name][single], doubtful[single] = self._parts.transport(name, core[single])
                core.flag(doubtful, Status.REDUCED_ACCURACY)
            else:
                values[name] = core.get(name)
            if name != "quality":  # A supercritical fluid has none.
                core.flag(single & ~np.isfinite(values[name]), Status.REDUCED_ACCURACY)
        return values

    def _phase(self, core: Core) -> Floats:
        if (critical := self.critical) is None:
            return np.full(len(core), float(Phase.GAS))
        hot = core.T >= critical.T
        return np.select(
            [core.two_phase, hot & (core.p >= critical.p), ~hot & (core.v * critical.rho < 1)],
            [Phase.TWO_PHASE, Phase.SUPERCRITICAL, Phase.LIQUID],
            Phase.GAS,
        ).astype(float)


def load_engine(config: ConfigSource, *, residual: ResidualFunction | None = None) -> Engine:
    """Make the direct engine of a config's [fluid] section.

    Args:
        config: the path of a TOML file, or a dict of the same shape.
        residual: for ``eos = "custom"``, a function of molar density in mol/m3 and T in K that
            returns the residual Helmholtz energy over R T (see docs/models.md).

    Raises:
        ConfigError: the config cannot be used.
    """
    return Engine(load_config(config).fluid, residual)
