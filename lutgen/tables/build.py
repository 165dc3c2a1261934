"""Build a table: config, engine, region, refinement, report, file."""

import json
import os
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lutgen._errors import BeyondModelError, ConfigError, ToleranceError
from lutgen._files import check_output
from lutgen.config.load import ConfigSource
from lutgen.config.schema import Config
from lutgen.fluids.meanings import NAMES_NOTE
from lutgen.fluids.named_configs import find_config
from lutgen.internal_engine import InternalEngine, ResidualFunction
from lutgen.internal_variable_engine import AnyEngine, InternalVariableEngine, any_engine
from lutgen.other_models import model_advice, states_across
from lutgen.parallel.chunkstore import ChunkStore
from lutgen.parallel.workers import Execution, open_workers
from lutgen.tables.interior.division import fit_interior
from lutgen.tables.layered.tabulate import tabulate_layers
from lutgen.tables.mesh_choice import mesh_choices
from lutgen.tables.meshes import MESH_KINDS
from lutgen.tables.node_properties import node_properties
from lutgen.tables.refinement.stages import refine
from lutgen.tables.refinement.trial import Trials
from lutgen.tables.writer import write_table
from lutlib import ErrorReport, Table, __version__
from lutlib.accuracy.details import report_with_details
from lutlib.fileformat.tabledata import TableData, size_fault
from lutlib.lookup.table import data_of
from lutlib.quantities.properties import FIRST_ORDER

# An inversion accepts a state on the edge that misses its inputs by this many times the table's
# own error, but never by more than 10 %. Otherwise that error alone could put an edge out of range.
_SLACK_IN_ERRORS, _LARGEST_SLACK = 4, 0.1
# The states that stand for an engine: a grid from a thin gas, and no hotter than any use.
_FINGERPRINT_SIZE, _FINGERPRINT_LOWEST_P, _FINGERPRINT_HIGHEST_T = 7, 1e3, 3e3


def build(
    config: ConfigSource,
    path: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: Any = None,
    residual: ResidualFunction | None = None,
) -> Table:
    """Build a table, measure its error, write it to `path`, and return it.

    A mesh of a given size is written even if it misses the tolerances: there is a warning, and
    ``table.report.passed`` is false. After an interruption the same call resumes.

    Args:
        config: the path of a TOML file, a dict of the same shape, or a shipped config's name.
        workers: local processes. By default the current dask Client is used, or else all cores.
        scheduler: a dask Client, or the address of a dask scheduler.
        residual: a model of your own; see `load_engine`.

    Raises:
        ConfigError: the config cannot be used.
        ToleranceError: refinement could not meet the tolerances. Nothing is written.
        OSError: the file cannot be written. An existing one is left as it was.
    """
    checked = find_config(config)
    check_output(Path(path), config)
    if checked.mesh and checked.mesh.p and checked.mesh.p.unit_warning:
        warnings.warn(f"{path}: {checked.mesh.p.unit_warning}", stacklevel=2)
    table = build_file(checked, Path(path), Execution(workers, scheduler), residual)
    for line in (*table.notes, *table.report.failures[:1]):
        if not line.startswith(NAMES_NOTE):
            warnings.warn(f"{path}: {line}", stacklevel=2)
    return table


def build_file(
    config: Config, path: Path, execution: Execution, residual: ResidualFunction | None = None
) -> Table:
    """`build`, without its warnings. Finished chunks are kept beside `path` until it is written."""
    check_size(config)
    engine = any_engine(config.fluid, residual)
    store = ChunkStore(path, _fingerprint(config, engine))
    try:
        data = _tabulate_on_a_mesh_that_serves(config, engine, replace(execution, store=store))
    except BeyondModelError as error:
        store.discard()
        raise ConfigError(f"{error}{_way_out(config)}") from None
    except (ConfigError, ToleranceError):
        store.discard()
        raise
    if store.reused:
        execution.tell(f"resumed: {store.reused} finished chunks were reused")
    checksum = write_table(data, path)
    store.discard()
    return Table(replace(data, checksum=checksum))


def _tabulate_on_a_mesh_that_serves(
    config: Config, engine: AnyEngine, execution: Execution
) -> TableData:
    *earlier, last = mesh_choices(config, engine)
    for choice in earlier:
        execution.tell(choice.note)
        with suppress(ToleranceError):
            return tabulate(choice.config, engine, execution)
    if last.note:
        execution.tell(last.note)
    return tabulate(last.config, engine, execution)


def _way_out(config: Config) -> str:
    """Advise on a range that its model does not hold."""
    assert config.mesh is not None
    advice = model_advice(config.fluid, states_across(config.mesh, config.fluid), "this range")
    unit_warning = config.mesh.T and config.mesh.T.unit_warning
    return advice + (f". {unit_warning}" if unit_warning else "")


def tabulate(config: Config, engine: AnyEngine, execution: Execution) -> TableData:
    """Build and measure a table in memory."""
    if isinstance(engine, InternalVariableEngine):
        with open_workers(engine, execution) as workers:
            data = tabulate_layers(config, engine, _recorded(config, engine), workers)
    else:
        data = _tabulate_one_composition(config, engine, execution)
    errors = ErrorReport.from_dict(data.error_report).max_error
    largest_error = max(errors[name] for name in FIRST_ORDER)
    return replace(data, edge_slack=min(_SLACK_IN_ERRORS * largest_error, _LARGEST_SLACK))


def _tabulate_one_composition(
    config: Config, engine: InternalEngine, execution: Execution
) -> TableData:
    assert config.mesh is not None
    engine = engine.for_long_arrays()
    kind = MESH_KINDS[config.mesh.inputs](engine, config.mesh, config.interpolation.tolerance)
    if jump := kind.region.jump_warning:
        execution.tell(f"refinement fails if it meets a jump: {jump}")
    engine.phase_point()  # A mixture's is found by tracing its envelope: once, not in each worker.
    with open_workers(engine, execution) as workers:
        interior = fit_interior(kind, config.interpolation, workers)
        trials = Trials(
            kind, config.interpolation.method, _recorded(config, engine), interior, workers
        )
        nodes, survey = refine(trials, config)
        report = report_with_details(survey)
    return replace(
        data_of(survey.table),
        error_report=report,
        nodes=node_properties(engine, survey.table, nodes),
    )


def check_size(config: Config) -> None:
    if config.mesh is None:
        raise ConfigError(
            'building a table needs a [mesh] section, such as mesh = { p = ["1 bar", "5 bar"], '
            "T = [300, 400] }"
        )
    x_nodes, y_nodes = (axis.size or 2 for axis in config.mesh.axes.values())
    if fault := size_fault(x_nodes, y_nodes, config.interpolation.method):
        raise ConfigError(fault)


def _recorded(config: Config, engine: AnyEngine) -> dict[str, Any]:
    """The config with every number that the engine uses, and nothing left to look up."""
    resolved = config.model_copy(update={"fluid": engine.fluid})
    return resolved.model_dump(mode="json", exclude_none=True)


def _fingerprint(config: Config, engine: AnyEngine) -> bytes:
    """A few of the engine's answers stand for what the config cannot: its code and libraries."""
    recorded = _recorded(config, engine)
    if isinstance(engine, InternalVariableEngine):
        engine = engine.fixed(**{name: high for name, (_, high) in engine.variables.items()})
    (_, p_max), (T_min, T_max) = engine.limits.p, engine.limits.T
    p, T = np.meshgrid(
        np.geomspace(_FINGERPRINT_LOWEST_P, p_max, _FINGERPRINT_SIZE),
        np.linspace(T_min, min(T_max, _FINGERPRINT_HIGHEST_T), _FINGERPRINT_SIZE),
    )
    with np.errstate(all="ignore"):
        probe = engine.expand(p.ravel(), T.ravel(), np.zeros(p.size, dtype=bool))
    return json.dumps([__version__, recorded, probe.rows.tolist()]).encode()
