"""The direct engine: a model and its equilibrium behind ``state()``."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lutgen.config.schema import Fluid
from lutgen.equilibrium.referencestate import zero_shift
from lutgen.equilibrium.solver import Solver, solve_unshifted
from lutgen.fluids.composition import resolve_fluid
from lutgen.models.core import BLOCK, Core
from lutgen.models.factory import make_model
from lutgen.models.helmholtz import ResidualFunction
from lutgen.models.properties import available_properties, properties_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.status import Phase, Status
from lutlib.query.request import (
    Columns,
    Inputs,
    Query,
    as_floats,
    input_pair,
    short_names,
    with_density,
)
from lutlib.query.source import Source


@dataclass(frozen=True)
class Compositions:
    """Mole fractions by species, and the states' quality and status; all shaped like the inputs."""

    liquid: dict[str, Any]
    vapor: dict[str, Any]
    quality: Any
    status: Any


class Engine(Source):
    """Made by `load_engine`. A pickle passes it to another process, and is not for storage.

    Attributes:
        composition: mole fractions by species.
        molar_mass: in kg/mol.
        gas_constant: the specific one, in J/(kg K).
        critical: T, p and rho of the model's critical point, or None if it has none. For a mixture
            it is the pseudocritical one, of its equation at fixed composition.
        notes: what was assumed or normalised while reading the config.

    With `variables`, the first four are those at their lowest values.
    """

    _owner = "this engine"

    def __init__(self, fluid: Fluid, residual: ResidualFunction | None = None) -> None:
        self.notes: list[str] = []
        self.variables = {}
        self._fluid = resolve_fluid(fluid, self.notes)
        parts = make_model(self._fluid, residual, self.notes)
        self._model, self._transport = parts.model, parts.transport
        self._solver = Solver(self._fluid, parts)
        self.notes += filter(None, [self._solver.borrowing_note])
        self.composition = dict(self._fluid.composition or {})
        self.molar_mass, self.gas_constant = parts.model.molar_mass, parts.model.gas_constant
        self.critical = parts.model.critical
        self.outputs = available_properties(parts.model, parts.transport)
        if choice := fluid.reference_state:
            unshifted = solve_unshifted(self._fluid, residual)
            parts.model.shift_zero(*zero_shift(choice, fluid.phase, unshifted))

    def __repr__(self) -> str:
        return f"<Engine {self._fluid.eos}: {', '.join(self.composition)}; {self._range_text()}>"

    def at(self, **variables: float) -> "Engine":
        """Return the engine of one composition, such as ``far=0.02``. It has no variables.

        It has the same zero of h and s, and all that any engine has: two phases, for example.

        Raises:
            ValueError: a variable is missing, unknown or out of its range.
        """
        self._one_composition(variables)
        return self

    def _range_text(self) -> str:
        return self._solver.range_text()

    def _properties(self, core: Core, names: tuple[str, ...]) -> dict[str, Floats]:
        return properties_of(self._model, self._transport, core, names, self._solver.phase_point)

    def compositions(self, *, out_of_range: str = "raise", **inputs: ArrayLike) -> Compositions:
        """Return the mole fractions of the liquid and of the vapour, for one input pair.

        At a bubble or a dew point, one of them is the phase that is about to form. Elsewhere a
        phase that is absent has NaN; a supercritical fluid counts as a vapour. `out_of_range` is
        that of `state`.
        """
        keywords, outputs = input_pair(inputs), ("quality", "phase")
        state = self.state(**inputs, outputs=outputs, out_of_range=out_of_range)  # type: ignore[arg-type]
        status = np.asarray(state.status)
        asked = Query(short_names(keywords), outputs, 1, out_of_range)
        given = (
            np.broadcast_to(as_floats(name, inputs[keyword]), status.shape).ravel()
            for name, keyword in zip(asked.pair, keywords, strict=True)
        )
        (pair, *_), (first, second, _) = with_density(asked, Inputs(*given))
        _, fractions = self._solver.solve_phases(pair, first, second, out_of_range == "clamp")
        phase = np.asarray(state.phase).ravel()
        both = (phase == Phase.TWO_PHASE) | ("quality" in pair)
        present = np.array([both | (phase == Phase.LIQUID), both | (phase != Phase.LIQUID)])
        fractions[~(present & (phase != Phase.UNKNOWN))] = np.nan
        liquid, vapor = (
            {
                name: x.reshape(status.shape)[()]
                for name, x in zip(self.composition, each.T, strict=True)
            }
            for each in fractions
        )
        return Compositions(liquid, vapor, state.quality, state.status)

    def _evaluate(self, query: Query, inputs: Inputs) -> Columns:
        first, second, _ = inputs
        columns: Columns = {name: np.full(first.size, np.nan) for name in query.outputs}
        status = columns["status"] = np.empty(first.size, dtype=np.int8)
        clamp = query.out_of_range == "clamp"
        for start in range(0, first.size, BLOCK):
            block = slice(start, start + BLOCK)
            core = self._solver.solve(query.pair, first[block], second[block], clamp)
            answered = core.status < Status.OUT_OF_RANGE
            held = core[answered]
            found = self._properties(held, query.outputs)
            for name, values in found.items():
                columns[name][block][answered] = values
            status[block] = core.status
            status[block][answered] = held.status
        for name, given in zip(query.pair, (first, second), strict=True):
            if name in columns:
                np.copyto(columns[name], given, where=status < Status.CLAMPED)
        return columns
