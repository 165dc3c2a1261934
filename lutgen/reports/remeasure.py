"""Measure an existing table again, against the engine that it records."""

from functools import partial

from lutgen._errors import ConfigError
from lutgen.config.load import load_config
from lutgen.internal_variable_engine import AnyEngine, any_engine
from lutgen.parallel.workers import Execution, Progress, open_workers
from lutlib import ErrorReport, Table
from lutlib.accuracy.comparison import ask_reference
from lutlib.accuracy.details import AnySurvey, error_details
from lutlib.accuracy.survey import Survey
from lutlib.accuracy.varying import VaryingSurvey, ask_varying
from lutlib.fileformat.error_details import ErrorDetails


def recorded_engine(table: Table) -> AnyEngine:
    """It is made from the recorded config, which holds numbers and names but no code."""
    if table.config["fluid"].get("eos") == "custom":
        raise ConfigError(
            "this table's model is a Python function, which no file holds; "
            "call lutlib.error_report(table, engine) with that engine"
        )
    return any_engine(load_config(table.config).fluid)


def remeasure(
    table: Table, engine: AnyEngine, progress: Progress | None = None
) -> tuple[ErrorReport, ErrorDetails]:
    with open_workers(engine, Execution(progress=progress)) as workers:
        workers.stage = "report"
        survey: AnySurvey
        if table.variables:
            survey = VaryingSurvey(table, partial(workers.map, "errors", ask_varying))
        else:
            evaluate = partial(workers.map, "errors", ask_reference)
            survey = Survey(table, evaluate, threads=workers.local_cores)
        return survey.complete().report(), error_details(survey)
