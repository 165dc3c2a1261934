"""Build a table with variables: its boundary, its mesh, its layers, and then a survey."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import binary_dilation

from lutgen._errors import BeyondModelError, ConfigError
from lutgen.config import schema
from lutgen.internal_variable_engine import InternalVariableEngine
from lutgen.parallel.workers import Workers
from lutgen.tables.layered.assembly import Assembly, Orders
from lutgen.tables.layered.boundary import find_boundary
from lutgen.tables.layered.layer_stage import LayerStage
from lutgen.tables.layered.mesh_stage import MeshStage
from lutgen.tables.layered.samples import Samples
from lutgen.tables.layered.trials import LayeredTrials
from lutgen.tables.mesh import Mesh
from lutgen.tables.node_properties import FROM_THE_POTENTIAL
from lutgen.tables.refinement.schedule import DONE
from lutgen.tables.refinement.shortfall import WRONG_FACTOR
from lutgen.tables.region.bounds import CUT_NOTES
from lutgen.tables.region.box import Interval
from lutlib import Status, Table
from lutlib.accuracy.comparison import Doubt, tolerances
from lutlib.accuracy.details import report_with_details
from lutlib.accuracy.varying import VaryingSurvey, named_rows
from lutlib.fileformat.layers import Boundary
from lutlib.fileformat.tabledata import DEGREES, CellFlag, TableData
from lutlib.lookup.table import data_of, values_at_nodes
from lutlib.quantities.properties import SURFACES, TRANSPORT
from lutlib.query.messages import reason

_MOST_REPAIRS = 4
_ROUNDING = 1e-12  # A limit that was converted from another unit may pass the model's by this.
_ENVELOPE_NOTE = (
    "the range meets the mixture's phase envelope; states inside it, and beyond it, are flagged"
)


def tabulate_layers(
    config: schema.Config,
    engine: InternalVariableEngine,
    recorded: dict[str, Any],
    workers: Workers,
) -> TableData:
    """Return the measured table, less its `edge_slack`. `recorded` is the config that it keeps."""
    assert config.mesh is not None
    p, T = _checked_limits(engine, config.mesh)
    workers.stage = "one phase"
    boundary = find_boundary(engine, p, T, workers)
    notes = [*engine.notes, *_boundary_notes(boundary, T)]
    degree = DEGREES[config.interpolation.method]
    trials = LayeredTrials(Assembly(engine, boundary, recorded), degree, workers)
    meshes = MeshStage(trials, config.mesh)
    survey, samples = _refine(trials, meshes)
    _flag_rough_transport(survey, samples, meshes.is_free)
    data = data_of(survey.table)
    notes += _model_warnings(engine, samples, meshes.mesh)
    lowest = Table(replace(data, layers=None))
    names = (name for name in (*FROM_THE_POTENTIAL, *SURFACES) if name not in data.axes)
    nodes = values_at_nodes(lowest, tuple(name for name in names if name in lowest.outputs))
    return replace(data, error_report=report_with_details(survey), notes=notes, nodes=nodes)


def _checked_limits(engine: InternalVariableEngine, mesh: schema.Mesh) -> tuple[Interval, Interval]:
    if mesh.inputs != "pT":
        raise ConfigError(
            f'a fluid with variables needs inputs = "pT", not "{mesh.inputs}"; '
            "that table answers from every input pair"
        )
    (p, T), (T_min, T_max, p_max) = (axis.limits for axis in mesh.axes.values()), engine.limits
    if T[0] < T_min * (1 - _ROUNDING) or T[1] > T_max * (1 + _ROUNDING):
        what = "T from {:g} to {:g} K".format(*T)
    elif p[1] > p_max:
        what = "p from {:g} to {:g} Pa".format(*p)
    else:
        return p, T
    raise BeyondModelError(f"{what} is outside the model's validity: {engine.range_text()}")


def _boundary_notes(boundary: Boundary, T: Interval) -> list[str]:
    """Say what the boundary leaves out; but if that is everything, refuse the config."""
    low, high = np.moveaxis(boundary.vertices, -2, 0)
    statuses = np.unique(boundary.status[((low > T[0]) | (high < T[1])).any(axis=-1)])
    if not (np.maximum(low, T[0]) < np.minimum(high, T[1])).any():
        raise ConfigError(f"at every composition, the whole range {reason(Status(statuses[-1]))}")
    notes = CUT_NOTES | {Status.INSIDE_PHASE_ENVELOPE: _ENVELOPE_NOTE}
    notes[Status.UNSTABLE] = "the range reaches the spinodal; the states beyond it are flagged"
    return [notes[Status(status)] for status in statuses]


def _model_warnings(engine: InternalVariableEngine, samples: Samples, mesh: Mesh) -> list[str]:
    """Say what is known to be poor at the corners' nodes; once for each kind of fault."""
    warnings: dict[str, None] = {}
    for corner in np.flatnonzero(np.isin(samples.shares, (0, 1)).all(axis=0)):
        i, j = np.nonzero(samples.beyond[corner] == 0)
        warnings |= dict.fromkeys(engine.warnings(mesh.x[i], mesh.y[j], samples.shares[:, corner]))
    return list(warnings)


def _refine(trials: LayeredTrials, meshes: MeshStage) -> tuple[VaryingSurvey, Samples]:
    """If a survey fails, its worst states steer the layers too, and their cells are divided.

    Raises:
        ToleranceError: the mesh is free, and yet a property of the potential misses its tolerance.
    """
    meshes.even_out()
    orders, watched = Orders.all_at(1, len(trials.engine.variables)), None
    for repairs in range(_MOST_REPAIRS + 1):
        layers = LayerStage(trials, meshes.mesh)
        orders = layers.raised(orders, watched)
        survey = VaryingSurvey(layers.table(orders), trials.ask).complete()
        shortfall = trials.shortfall(survey.table, survey.rows)
        failed = shortfall.excess > DONE
        if not failed.any() or not meshes.is_free:
            break
        obstacle = (
            f"{_MOST_REPAIRS} repairs did not settle it" if repairs == _MOST_REPAIRS else None
        )
        if repairs and not obstacle:  # At first, more layers alone may do.
            factors = [np.ones(count) for count in meshes.mesh.cell_shape]
            cells = np.unravel_index(survey.cells()[failed], meshes.mesh.cell_shape)
            for of_axis, intervals in zip(factors, cells, strict=True):
                of_axis[intervals] = WRONG_FACTOR
            obstacle = meshes.divide(factors)
        if obstacle:
            without_transport = trials.shortfall(survey.table, survey.rows, 0.0).worst()
            if without_transport.excess > 1:
                raise meshes.giving_up(without_transport, obstacle)
            break
        watched = survey.rows[:, failed]
    return survey, layers.samples_for(orders)


def _flag_rough_transport(survey: VaryingSurvey, samples: Samples, flags_misses: bool) -> None:
    """Flag the cells where, at some composition, the engine doubts it or no layers follow it.

    On a mesh that the config gives, a miss may be that mesh's fault, and is reported instead.
    """
    table, data, errors = survey.table, data_of(survey.table), survey.comparison.errors
    rough = named_rows(table, survey.rows)["doubt"] == Doubt.TRANSPORT
    if flags_misses:
        for name in errors.keys() & TRANSPORT:
            rough |= errors[name] > DONE * tolerances(table)[name]
    cells = np.zeros(data.cell_flags.shape, dtype=bool)
    cells.flat[survey.cells()[rough]] = True
    cells |= ((samples.doubt == 1) & (samples.beyond == 0)).any(axis=0)[:-1, :-1]
    flags = binary_dilation(cells, np.ones((3, 3))) * CellFlag.ROUGH_TRANSPORT
    if flags.any():
        survey.switch_to(Table(replace(data, cell_flags=(data.cell_flags | flags).astype("i1"))))
