"""Calls into CoolProp, on arrays and independent of its process-wide reference states."""

import json
import math
import threading
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from lutgen._errors import ConfigError
from lutgen.fluids.coolprop_names import coolprop
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.model import Traits
from lutlib.numerics.arrays import Floats

# Each state is a call from Python, where an analytic model takes whole arrays.
COOLPROP_TRAITS = Traits(cost_per_state=16, is_reference=True, has_rough_transport=True)
DENSEST = 8  # Critical densities: beyond the range of every reference equation.

_ANCHOR_ROUNDING = 1e-7  # The fluids' files give h / (R T) and s / R to 3e-8 or better.


def published_record(fluid: str) -> dict[str, Any]:
    """Return a fluid's file. The first in its list "EOS" is the equation that CoolProp uses."""
    return dict(json.loads(coolprop().get_fluid_param_string(fluid, "JSON"))[0])


@cache
def _published_anchor(fluid: str) -> dict[str, float]:
    """One state's T, density, h and s from a fluid's file, which holds CoolProp's default zero."""
    return dict(published_record(fluid)["EOS"][0]["STATES"]["hs_anchor"])


def _present_anchor(fluid: str) -> Floats:
    """Return that state's molar h and s, with the zero that is now set in this process."""
    library, anchor = coolprop(), _published_anchor(fluid)
    state = library.AbstractState("HEOS", fluid)
    state.specify_phase(library.iphase_gas)
    state.update(library.DmolarT_INPUTS, anchor["rhomolar"], anchor["T"])
    return np.array([state.hmolar(), state.smolar()])


def _default_anchor(fluid: str) -> Floats:
    """Return them with the default zero, whatever `set_reference_state` has done since."""
    anchor, present = _published_anchor(fluid), _present_anchor(fluid)
    published = np.array([anchor["hmolar"], anchor["smolar"]])
    moved = np.abs(present - published) / (GAS_CONSTANT * np.array([anchor["T"], 1.0]))
    return published if moved.max() > _ANCHOR_ROUNDING else present


class Backend:
    """Loops over states with one of CoolProp's `AbstractState` objects for each thread."""

    def __init__(self, backend: str, composition: Mapping[str, float]) -> None:
        self._backend, self._composition = backend, dict(composition)
        self._local = threading.local()
        self._anchors = {name: _default_anchor(name) for name in composition if backend == "HEOS"}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_local": None}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        vars(self).update(attributes, _local=threading.local())

    @property
    def state(self) -> Any:
        return self._of_this_thread()[0]

    @property
    def zero_shift(self) -> Floats:
        """What to add to the h and s of this thread's state, per kilogram, for the default zero.

        A state keeps the zero that was set when it was made, which may differ between workers.
        """
        return self._of_this_thread()[1]

    def _of_this_thread(self) -> tuple[Any, Floats]:
        if not hasattr(self._local, "made"):
            try:
                state = coolprop().AbstractState(self._backend, "&".join(self._composition))
            except ValueError as error:
                raise ConfigError(f"CoolProp cannot model this mixture: {error}") from None
            if len(self._composition) > 1:
                state.set_mole_fractions(list(self._composition.values()))
            self._local.made = state, self._shift_to_anchors(state)
        return self._local.made

    def _shift_to_anchors(self, state: Any) -> Floats:
        """Return what a new state's h and s lack, per kilogram."""
        library, total = coolprop(), np.zeros(2)
        for k, (name, anchor) in enumerate(self._anchors.items()):
            shift = anchor - _present_anchor(name)
            if len(self._anchors) > 1:  # In a mixture, CoolProp reduces T by Tc for the ideal part.
                T_reducing = state.get_fluid_constant(k, library.iT_reducing)
                shift[0] *= state.get_fluid_constant(k, library.iT_critical) / T_reducing
            total += self._composition[name] * shift
        return np.asarray(total / state.molar_mass())

    def read(
        self, pair: str, first: Floats, second: Floats, *getters: str, phase: str = "not_imposed"
    ) -> Floats:
        """Return one row for each getter, with NaN where CoolProp refuses."""
        library, state = coolprop(), self.state
        if self._backend == "HEOS":
            state.specify_phase(getattr(library, f"iphase_{phase}"))
        code, update = getattr(library, f"{pair}_INPUTS"), state.update
        calls: list[Callable[[], float]] = [
            (lambda: state.conductivity_contributions()["critical"])
            if getter == "enhancement"
            else getattr(state, getter)
            for getter in getters
        ]
        values, refused = [], [math.nan] * len(calls)
        for a, b in zip(first.tolist(), second.tolist(), strict=True):
            try:
                update(code, a, b)
                values += [call() for call in calls]
            except (ValueError, IndexError, RuntimeError):
                values += refused
        return np.array(values).reshape(first.size, len(calls)).T
