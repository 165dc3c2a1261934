"""Measure an existing table again: against its own engine, and against another one."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.load import ConfigSource, load_config
from lutgen.internal_engine import InternalEngine, load_internal_engine
from lutgen.internal_variable_engine import InternalVariableEngine, any_engine
from lutgen.parallel.workers import Execution, Progress, open_workers
from lutgen.reports.compare import deviations, zero_offsets
from lutgen.reports.probes import random_states
from lutlib import ErrorReport, Table
from lutlib.accuracy.comparison import ask_reference
from lutlib.accuracy.survey import Survey
from lutlib.accuracy.varying import VaryingSurvey, ask_varying
from lutlib.numerics.arrays import Floats


def remeasure(
    table: Table, progress: Progress | None = None
) -> tuple[Survey | VaryingSurvey, ErrorReport]:
    """The engine is made from the recorded config, which holds numbers and names but no code."""
    if table.config["fluid"].get("eos") == "custom":
        raise ConfigError(
            "this table's model is a Python function, which no file holds; "
            "call lutlib.error_report(table, engine) with that engine"
        )
    engine = any_engine(load_config(table.config).fluid)
    with open_workers(engine, Execution(progress=progress)) as workers:
        workers.stage = "report"
        survey: Survey | VaryingSurvey
        if table.variables:
            survey = VaryingSurvey(table, partial(workers.map, "errors", ask_varying))
        else:
            evaluate = partial(workers.map, "errors", ask_reference)
            survey = Survey(table, evaluate, threads=workers.local_cores)
        return survey, survey.complete().report()


def middle_of(table: Table) -> dict[str, float]:
    """Return the middle of each variable's range."""
    return {name: (low + high) / 2 for name, (low, high) in table.variables.items()}


@dataclass(frozen=True)
class ModelErrors:
    """A table's deviations from another engine, at random single-phase states (p, T)."""

    reference: str
    p: Floats
    T: Floats
    errors: dict[str, Floats]

    @property
    def largest(self) -> dict[str, float]:
        return {name: float(np.nanmax(np.abs(errors))) for name, errors in self.errors.items()}


def reference_for(table: Table, config: ConfigSource) -> InternalEngine:
    """Return the engine of a config, at the composition at which `model_errors` takes the table."""
    engine = any_engine(load_config(config).fluid)
    if engine.variables.keys() != table.variables.keys():
        raise ConfigError("the reference must have the same variables as the table")
    return (
        engine.fixed(**middle_of(table)) if isinstance(engine, InternalVariableEngine) else engine
    )


def model_errors(table: Table, reference: InternalEngine) -> ModelErrors:
    """A table with variables is taken in the middle of their ranges."""
    place = "".join(f", {name} = {value:g}" for name, value in middle_of(table).items())
    table = table.at(**middle_of(table))
    p, T = random_states(table, 20_000)
    offsets = zero_offsets(load_internal_engine(table.config), reference)
    errors = deviations(table, reference, p, T, offsets)
    if not errors:
        raise ConfigError("the reference answers none of the table's states")
    return ModelErrors(
        f"{reference.fluid.eos} ({', '.join(reference.composition)}{place})", p, T, errors
    )
