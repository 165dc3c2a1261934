"""Measure a `Deviation`: from the fluid's reference equation, or from an engine that is given."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.load import ConfigSource, load_config
from lutgen.config.schema import Fluid, ReferenceShift
from lutgen.fluids.composition import settings_for
from lutgen.fluids.named_configs import find_config
from lutgen.internal_engine import InternalEngine
from lutgen.internal_variable_engine import InternalVariableEngine, any_engine
from lutgen.reports.compare import deviations, shared_names, zero_offsets
from lutgen.reports.deviation import (
    GRID_SHAPE,
    Deviation,
    Grid,
    GridErrors,
    composition_text,
    grid_of,
    middle_of,
)
from lutgen.reports.figures import percent
from lutgen.reports.reference_fluid import REFERENCE_MODELS, amended_species, reference_engine
from lutlib import Status, Table
from lutlib.accuracy.comparison import error_scale
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.engineering import quantity_text, range_text
from lutlib.quantities.properties import TRANSPORT

_CORNER_SHAPE = (16, 24)  # At the ends of the variables, only the largest deviation is sought.
_ROUNDING = 1e-9  # A state that passes a limit by this share lies on it.


def given_reference(table: Table, config: ConfigSource) -> InternalEngine:
    """Return the engine of a config or a name, in the middle of any variables' ranges."""
    engine = any_engine(find_config(config).fluid)
    if engine.variables.keys() != table.variables.keys():
        raise ConfigError("the reference must have the same variables as the table")
    if isinstance(engine, InternalVariableEngine):
        return engine.fixed(**middle_of(table))
    return engine


def table_deviation(table: Table, reference: InternalEngine) -> Deviation:
    """Compare the table's own answers with those of a `given_reference`."""
    middle = middle_of(table)
    fixed = table.at(**middle)
    grid = grid_of(fixed)
    held, offsets = np.isfinite(grid.p), _table_offsets(load_config(fixed.config).fluid, reference)
    errors = deviations(fixed, reference, grid.p[held], grid.T[held], offsets)
    if not errors:
        raise ConfigError("the reference answers none of the table's states")
    place = "".join(f", {name} = {value:g}" for name, value in middle.items())
    name = f"{reference.fluid.eos} ({', '.join(reference.composition)}{place})"
    notes = []
    if share := np.isnan(errors["rho"]).mean():
        notes.append(
            f"Left out are {percent(share)} of the states, where the reference has none, or "
            "another phase."
        )
    return Deviation("the table", name, [GridErrors(middle, grid, _on_grid(grid, errors))], notes)


def model_deviation(table: Table) -> Deviation:
    """Compare the table's model with CoolProp. Whatever prevents that becomes a note."""
    eos = table.config["fluid"]["eos"]
    subject = f"the model {eos}"
    if eos in REFERENCE_MODELS:
        note = (
            "The table's model is the reference equation itself. Its own uncertainty, which its "
            "authors state, comes on top of the table's errors."
        )
        return Deviation(subject, notes=[note], is_reference=True)
    try:
        middle = middle_of(table)
        first, notes = _against_coolprop(table, middle, GRID_SHAPE)
        found = [first]
        for ends in product(*table.variables.values()) if middle else ():
            corner = dict(zip(middle, ends, strict=True))
            found.append(_against_coolprop(table, corner, _CORNER_SHAPE)[0])
        if not first.errors:
            raise ConfigError("the table lies beyond CoolProp's range, or in another phase")
    except (ValueError, RuntimeError) as error:  # CoolProp raises both, and ConfigError is one.
        why = str(error).partition(";")[0]  # The rest is advice on writing a config.
        note = f"The model's own error is unknown, and may be far above the table's: {why}."
        return Deviation(subject, notes=[note])
    if middle:
        notes.append(
            f"The typical deviations are those at {composition_text(middle)}. The largest are "
            "sought at the ends of the variables too."
        )
    return Deviation(subject, "CoolProp's reference equation", found, notes)


class _OnePhase(NamedTuple):
    """Properties at states of one phase, NaN where there is none; and which are liquid."""

    values: dict[str, Floats]
    is_liquid: Mask


def _against_coolprop(
    table: Table, composition: Mapping[str, float], shape: tuple[int, int]
) -> tuple[GridErrors, list[str]]:
    """Return the deviations at one composition, and notes on what they leave out."""
    table = table.at(**composition)
    fluid, grid = load_config(table.config).fluid, grid_of(table, shape)
    reference = reference_engine(fluid)
    p, T = grid.p[np.isfinite(grid.p)], grid.T[np.isfinite(grid.p)]
    names = shared_names(table, reference)
    found, offsets = _model_states(table, fluid, reference, p, T)
    expected = _one_phase(reference, p, T, names)
    assert reference.critical is not None
    lacking = np.isnan(expected.values["rho"])
    differs = (found.is_liquid != expected.is_liquid) & (p < reference.critical.p) & ~lacking
    differs &= T < reference.critical.T
    errors = {}
    for name in names:
        difference = found.values[name] + offsets.get(name, 0.0) - expected.values[name]
        scale = error_scale(name, expected.values | {"T": T}, reference.gas_constant)
        errors[name] = np.where(differs, np.nan, difference / scale)
    notes = _notes_on_coverage(reference, p, T, lacking, differs)
    if fluid.dissociation:
        cp = table.state(p=p, T=T, outputs="cp", out_of_range="nan").cp
        added = np.fmax.reduce(cp / found.values["cp"] - 1, initial=0.0)
        notes.append(
            "The reference has no dissociation, so the model is compared without it. That part, "
            f"up to {percent(added)} of cp, is not checked."
        )
    if amended := amended_species(fluid):
        notes.append(f"The config changes the constants of {', '.join(amended)}.")
    return GridErrors(composition, grid, _on_grid(grid, errors)), notes


def _model_states(
    table: Table,
    fluid: Fluid,
    reference: InternalEngine,
    p: Floats,
    T: Floats,
) -> tuple[_OnePhase, dict[str, float]]:
    """Return the model's states, and the offsets of its h and s.

    No file holds a model that is a Python function, so there the table stands in for it.
    """
    names = shared_names(table, reference)
    if fluid.eos != "custom":
        model = InternalEngine(fluid.model_copy(update={"dissociation": False}))
        return _one_phase(model, p, T, names), zero_offsets(model, reference)
    if fluid.dissociation:
        raise ConfigError("the reference has no dissociation, and a table cannot leave it out")
    state = table.state(p=p, T=T, outputs=(*names, "quality"), out_of_range="nan")
    found = _OnePhase({name: getattr(state, name) for name in names}, state.quality == 0)
    return found, _table_offsets(fluid, reference)


def _table_offsets(fluid: Fluid, reference: InternalEngine) -> dict[str, float]:
    """In a thin gas, a user's function adds nothing. But it may have set the zero elsewhere."""
    if fluid.eos != "custom":
        return zero_offsets(InternalEngine(fluid), reference)
    if fluid.reference_state and not isinstance(fluid.reference_state, ReferenceShift):
        return {"h": np.nan, "s": np.nan}
    ideal = settings_for(fluid.model_copy(update={"phase": None}), "ideal")
    return zero_offsets(InternalEngine(ideal), reference)


@np.errstate(all="ignore")
def _one_phase(engine: InternalEngine, p: Floats, T: Floats, names: tuple[str, ...]) -> _OnePhase:
    """A mixture is not tested for a split, which would take a reference equation minutes."""
    core = engine.solve_homogeneous(("p", "T"), p, T)
    held = (core.status == Status.OK) & core.is_stable
    held &= p <= engine.limits.p[1] * (1 + _ROUNDING)
    values = {name: np.full(p.size, np.nan) for name in names}
    sound = core[held]
    for name, found in engine.properties(sound, names).items():
        is_doubtful = (sound.status != Status.OK) & (name in TRANSPORT)
        values[name][held] = np.where(is_doubtful & engine.traits.is_reference, np.nan, found)
    return _OnePhase(values, engine.is_liquid(p, T))


def _notes_on_coverage(
    reference: InternalEngine, p: Floats, T: Floats, lacking: Mask, differs: Mask
) -> list[str]:
    def among(states: Mask) -> str:
        limits = (
            range_text(n, v[states].min(), v[states].max(), 4) for n, v in (("p", p), ("T", T))
        )
        return f"{percent(states.mean())} of the states, within {' and '.join(limits)}"

    notes = []
    if lacking.any():
        highest = {"p": (p.max(), reference.limits.p[1]), "T": (T.max(), reference.limits.T[1])}
        ends = [quantity_text(name, end, 4) for name, (top, end) in highest.items() if top > end]
        notes.append(
            f"The reference lacks {among(lacking)}, so the deviation there is unknown."
            + f" It ends at {' and '.join(ends)}." * bool(ends)
        )
    if differs.any():
        notes.append(f"Left out are {among(differs)}: there one has liquid, and the other gas.")
    if len(reference.composition) > 1:
        notes.append("Where the table has one phase, the reference is taken in one phase too.")
    return notes


def _on_grid(grid: Grid, errors: Mapping[str, Floats]) -> dict[str, Floats]:
    """Put the values of the grid's states in their places, and drop properties that have none."""
    placed = {name: np.full(grid.p.shape, np.nan) for name in errors}
    for name, values in errors.items():
        placed[name][np.isfinite(grid.p)] = np.where(np.isfinite(values), values, np.nan)
    return {name: values for name, values in placed.items() if np.isfinite(values).any()}
