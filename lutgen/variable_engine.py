"""The direct engine of a fluid with composition variables."""

from typing import Any

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.engine import Compositions, Engine
from lutgen.equilibrium.varying.fluid import VaryingFluid
from lutgen.equilibrium.varying.properties import available_outputs, outputs_of
from lutgen.fluids.composition import resolve_fluid
from lutgen.models.helmholtz import ResidualFunction
from lutlib.quantities.status import Status
from lutlib.query.request import Columns, Inputs, Query


class VariableEngine(Engine):
    """It holds one phase. Any other state has a status, at its own composition."""

    _is_screened = True  # Whether it tests states for a dew and for a second phase.

    def __init__(self, fluid: Fluid, residual: ResidualFunction | None = None) -> None:
        notes: list[str] = []
        self._varying = VaryingFluid(resolve_fluid(fluid, notes), notes)
        variables = self._varying.recipe.variables
        super().__init__(self._varying.fixed(variables.low), residual)
        self.variables, self.notes = variables.limits, notes
        self.outputs = available_outputs(self._varying)

    def __repr__(self) -> str:
        species = ", ".join(self._varying.recipe.species)
        return f"<Engine {self._fluid.eos}: {species}; {self._range_text()}>"

    def at(self, **variables: float) -> Engine:
        return Engine(self._varying.fixed(self._one_composition(variables)))

    def compositions(self, *, out_of_range: str = "raise", **inputs: Any) -> Compositions:
        raise ValueError(
            "a fluid with variables has one phase; ask the engine of one composition, from at()"
        )

    def _range_text(self) -> str:
        model, (T_min, T_max, p_max) = (
            self._varying.family.typical.model,
            self._varying.family.limits,
        )
        parts = [f"{name} from {low:g} to {high:g}" for name, (low, high) in self.variables.items()]
        return (
            f"the model holds {T_min:g} to {T_max:g} K, up to {p_max:g} Pa, and "
            f"{' and '.join(parts)}, in one phase"
        ) + (f", {model.limit_text}" if model.limit_text else "")

    def _evaluate(self, query: Query, inputs: Inputs) -> Columns:
        size, varying = inputs.first.size, self._varying
        columns: Columns = {name: np.full(size, np.nan) for name in query.outputs}
        status = columns["status"] = np.empty(size, dtype=np.int8)
        clamp = query.out_of_range == "clamp"
        for block in varying.blocks(inputs.variables):
            given = Inputs(*(values[..., block] for values in inputs))
            core, values = varying.solve(query.pair, given, clamp, self._is_screened)
            answered = core.status < Status.OUT_OF_RANGE
            held = core[answered]
            for name, found in outputs_of(
                varying, held, values[:, answered], query.outputs
            ).items():
                columns[name][block[answered]] = found
            status[block] = core.status
            status[block[answered]] = held.status
        for name, values in inputs.by_name(query).items():
            if name in columns:
                np.copyto(columns[name], values, where=status < Status.CLAMPED)
        return columns
