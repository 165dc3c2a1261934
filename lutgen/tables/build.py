"""Build a table: config, engine, domain, refinement, report, file."""

import json
import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lutgen._errors import ConfigError, ToleranceError
from lutgen._files import check_output
from lutgen.config.load import ConfigSource, load_config
from lutgen.config.schema import Config
from lutgen.engine.engine import Engine
from lutgen.engine.model import ResidualFunction
from lutgen.fluids.meanings import NAMES_NOTE
from lutgen.tables.chunkstore import ChunkStore
from lutgen.tables.domain import Domain
from lutgen.tables.refine import Fitted, Refiner
from lutgen.tables.workers import Progress, open_workers
from lutgen.tables.writer import write_table
from lutlib import __version__
from lutlib.accuracy.sampling import at_axes
from lutlib.fileformat.tabledata import size_fault
from lutlib.lookup.table import Table
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import FIRST_ORDER, SURFACES
from lutlib.quantities.status import Phase, Status

_NODE_PROPERTIES = (
    "p", "T", "rho", "Z", "e", "h", "s", "cp", "cv", "c",
    "gamma", "gamma_pv", "gamma_Tv", "gamma_pT",
)  # fmt: skip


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
        config: the path of a TOML file, or a dict of the same shape.
        workers: local processes. By default the current dask Client is used, or else all cores.
        scheduler: a dask Client, or the address of a dask scheduler.
        residual: a model of your own; see `load_engine`.

    Raises:
        ConfigError: the config cannot be used.
        ToleranceError: refinement could not meet the tolerances. Nothing is written.
        OSError: the file cannot be written. An existing one is left as it was.
    """
    table = build_file(config, Path(path), workers, scheduler, residual)
    for line in (*table.notes, *table.report.failures[:1]):
        if not line.startswith(NAMES_NOTE):
            warnings.warn(f"{path}: {line}", stacklevel=2)
    return table


def build_file(
    source: ConfigSource,
    path: Path,
    workers: int | None = None,
    scheduler: Any = None,
    residual: ResidualFunction | None = None,
    progress: Progress | None = None,
) -> Table:
    config = load_config(source)
    check_size(config)
    check_output(path, source)
    engine = Engine(config.fluid, residual)
    store = ChunkStore(path, _fingerprint(config, engine))
    try:
        table = tabulate(config, engine, workers, scheduler, store, progress)
    except (ConfigError, ToleranceError):
        store.discard()
        raise
    if progress and store.reused:
        progress(f"resumed: {store.reused} finished chunks were reused", 0, 0)
    table.checksum = write_table(table._data, path)
    table._data = replace(table._data, checksum=table.checksum)
    store.discard()
    return table


def tabulate(
    config: Config,
    engine: Engine,
    workers: int | None = None,
    scheduler: Any = None,
    store: ChunkStore | None = None,
    progress: Progress | None = None,
) -> Table:
    """Build and measure a table in memory."""
    assert config.mesh is not None
    domain = Domain(engine, config.mesh, config.interpolation.tolerance)
    if progress and domain.jumps:
        progress(f"refinement fails if it meets a jump: {domain.jumps}", 0, 0)
    with open_workers(engine, workers, scheduler, store, progress) as pool:
        fitted = Refiner(domain, config, _recorded(config, engine), pool).run()
        report = fitted.survey.report()
    first_order = max(report.max_error[name] for name in FIRST_ORDER)
    return Table(
        replace(
            fitted.survey.table._data,
            error_report=report.to_dict(),
            edge_slack=min(4 * first_order, 0.1),
            nodes=_node_values(engine, fitted),
        )
    )


def check_size(config: Config) -> None:
    if config.mesh is None:
        raise ConfigError("building a table needs a [mesh] section")
    x_nodes, y_nodes = (axis.size or 2 for axis in config.mesh.axes.values())
    if fault := size_fault(x_nodes, y_nodes, config.interpolation.method):
        raise ConfigError(fault)


def _recorded(config: Config, engine: Engine) -> dict[str, Any]:
    """The config with every number that the engine uses, and nothing left to look up."""
    return config.model_copy(update={"fluid": engine._fluid}).model_dump(
        mode="json", exclude_none=True
    )


def _fingerprint(config: Config, engine: Engine) -> bytes:
    """A few of the engine's answers stand for what the config cannot: its code and libraries."""
    model = engine._model
    p, T = np.meshgrid(
        np.geomspace(1e3, model.p_max, 7), np.linspace(model.T_min, min(model.T_max, 3e3), 7)
    )
    with np.errstate(all="ignore"):
        probe = model.at(p.ravel(), T.ravel(), np.zeros(p.size, dtype=bool))
    return json.dumps([__version__, _recorded(config, engine), probe.rows.tolist()]).encode()


@np.errstate(all="ignore")
def _node_values(engine: Engine, fitted: Fitted) -> dict[str, Floats]:
    """The engine's values where a node is in one phase, and the lever rule's in the dome."""
    table, data = fitted.survey.table, fitted.survey.table._data
    direct = tuple(name for name in _NODE_PROPERTIES if name not in data.axes)
    names = (
        *direct,
        *(name for name in SURFACES if name in table.outputs),
        *["quality"] * (data.band.size > 0),
    )
    nodes = {name: np.empty((len(data.x), len(data.y))) for name in names}
    step = max(1, 2**18 // len(data.y))
    for start in range(0, len(data.x), step):
        x = data.x[start : start + step]
        state = at_axes(table, x[:, None], data.y, (*names, "phase"), out_of_range="nan")
        single = (state.status < Status.OUT_OF_RANGE) & (state.phase != Phase.TWO_PHASE)
        for sheet in fitted.sheets:
            rows = slice(start, min(start + len(x), len(sheet.x)))
            if rows.start >= rows.stop:
                continue
            count = rows.stop - start
            values = engine._properties(sheet.core(rows), direct)
            values |= sheet.surfaces(rows)
            # A node belongs to the sheet that has the table's own phase there.
            key = "T" if data.inputs == "rhoe" else "rho"
            own = single[:count] & (
                np.abs(values[key].reshape(count, -1) / getattr(state, key)[:count] - 1) < 0.05
            )
            for name in names:
                if name in values:
                    np.copyto(
                        getattr(state, name)[:count], values[name].reshape(count, -1), where=own
                    )
        for name in names:
            nodes[name][start : start + step] = getattr(state, name)
    return nodes
