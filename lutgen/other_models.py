"""Find a model that holds the states at which a fluid's own model ends short."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config import schema
from lutgen.fluids.composition import settings_for
from lutgen.internal_variable_engine import any_engine
from lutlib import Status
from lutlib.numerics.arrays import Floats

_CANDIDATES = ("coolprop", "pr", "lk")  # The best first. The other cubics end where pr does.
_STEPS = 4  # Along each axis of a range. A model's limits show at its corners and edges.
_MOST_STATES = 50  # A mixture's flash is slow, and this is only advice.


def model_advice(fluid: schema.Fluid, states: Mapping[str, Floats], what: str) -> str:
    """Return '; eos = "..." holds WHAT' for the first other model that does, or else nothing."""
    if {"h", "e", "s"} & states.keys() and not fluid.reference_state:
        return ""  # Each model has its own zero, so these would be other states.
    step = 1 + len(next(iter(states.values()))) // _MOST_STATES
    some = {name: values[::step] for name, values in states.items()}
    others = (eos for eos in _CANDIDATES if eos != fluid.eos)
    found = next((eos for eos in others if _holds(fluid, eos, some)), None)
    return f'; eos = "{found}" holds {what}' if found else ""


def states_across(mesh: schema.Mesh, fluid: schema.Fluid) -> dict[str, Floats]:
    """Return a coarse grid over a mesh's range, at the middle of any variables."""
    lines = (np.linspace(*axis.limits, _STEPS) for axis in mesh.axes.values())
    states = {n: grid.ravel() for n, grid in zip(mesh.axes, np.meshgrid(*lines), strict=True)}
    for name, variable in (fluid.variables or {}).items():
        states[name] = np.full(_STEPS**2, (variable.min + variable.max) / 2)
    return states


def _holds(fluid: schema.Fluid, eos: str, states: Mapping[str, Any]) -> bool:
    """A solid or a dew does not count against a model: it would be one in any."""
    try:
        engine = any_engine(settings_for(fluid, eos))
    except ConfigError:
        return False
    status = engine.state(**states, outputs=(), out_of_range="nan").status
    return bool((status < Status.OUT_OF_RANGE).any() and (status != Status.OUT_OF_RANGE).all())
