"""Measure an existing table again: against its own engine, and against another one."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lutgen._errors import ConfigError
from lutgen.internal_engine import InternalEngine, load_internal_engine
from lutgen.parallel.workers import Execution, Progress, open_workers
from lutgen.reports.compare import deviations, zero_offsets
from lutgen.reports.probes import random_states
from lutlib import ErrorReport, Table
from lutlib.accuracy.comparison import ask_reference
from lutlib.accuracy.survey import Survey
from lutlib.numerics.arrays import Floats


def remeasure(table: Table, progress: Progress | None = None) -> tuple[Survey, ErrorReport]:
    """The engine is made from the recorded config, which holds numbers and names but no code."""
    if table.config["fluid"].get("eos") == "custom":
        raise ConfigError(
            "this table's model is a Python function, which no file holds; "
            "call lutlib.error_report(table, engine) with that engine"
        )
    with open_workers(load_internal_engine(table.config), Execution(progress=progress)) as workers:
        workers.stage = "report"
        evaluate = partial(workers.map, "errors", ask_reference)
        survey = Survey(table, evaluate, threads=workers.local_cores).complete()
        return survey, survey.report()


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


def model_errors(table: Table, reference: InternalEngine) -> ModelErrors:
    p, T = random_states(table, 20_000)
    offsets = zero_offsets(load_internal_engine(table.config), reference)
    errors = deviations(table, reference, p, T, offsets)
    if not errors:
        raise ConfigError("the reference answers none of the table's states")
    return ModelErrors(f"{reference.fluid.eos} ({', '.join(reference.composition)})", p, T, errors)
