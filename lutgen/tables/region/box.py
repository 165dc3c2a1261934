"""The box: the range that a config asks for, checked against the model's validity."""

from dataclasses import dataclass, replace

import numpy as np

from lutgen._errors import BeyondModelError
from lutgen.config import schema
from lutgen.internal_engine import InternalEngine
from lutlib.numerics.arrays import Floats, Mask
from lutlib.numerics.roots import find_border
from lutlib.quantities.status import Status
from lutlib.query.messages import reason

Interval = tuple[float, float]

# A range ends where the solid leaves an isobar no more than this share of T. Any narrower, and
# rounding would decide whether a state is left.
NARROWEST_ISOBAR = 1e-4
_ROUNDING = 1e-12  # A limit that was converted from another unit may pass the model's by this.
_ISOBARS_TRIED = 65  # Limits vary slowly in ln p, so this many isobars show what lies between.
# The pressures at which a range turns all solid: found on this many isobars, then by halving.
_SOLID_SCAN, _SOLID_HALVINGS = 257, 30


@dataclass(frozen=True)
class Box:
    """Limits in SI units.

    Attributes:
        given: the two variables that the config bounds, such as "p" and "h".
        p, T: as given, or else the model's own. `p` leaves out isobars that are solid throughout.
        notes: for the user, if the box is smaller than what was asked for.
    """

    given: dict[str, Interval]
    p: Interval
    T: Interval
    notes: tuple[str, ...] = ()

    def some_isobars(self) -> Floats:
        return np.geomspace(*self.p, _ISOBARS_TRIED)


def outside_validity(engine: InternalEngine, what: str) -> BeyondModelError:
    return BeyondModelError(f"{what} is outside the model's validity: {engine.range_text()}")


def checked_box(engine: InternalEngine, settings: schema.Mesh) -> Box:
    """Return the box of a [mesh] section, or raise a `BeyondModelError` if it leaves the model."""
    limits, given = engine.limits, {name: axis.limits for name, axis in settings.axes.items()}
    box = Box(given, given.get("p", limits.p), given.get("T", limits.T))
    # Where the fluid is solid before the model ends, no state would be too cold for the model.
    freezes_first = limits.cut_status(box.some_isobars()) == Status.SOLID
    too_cold = box.T[0] < limits.T[0] * (1 - _ROUNDING) and not freezes_first
    if too_cold or box.T[1] > limits.T[1] * (1 + _ROUNDING):
        raise outside_validity(engine, "T from {:g} to {:g} K".format(*box.T))
    if box.p[0] < limits.p[0] or box.p[1] > limits.p[1]:
        raise outside_validity(engine, "p from {:g} to {:g} Pa".format(*box.p))
    if "p" in given and limits.ends_at_freezing:
        return _without_frozen_isobars(engine, box)
    return box


def _without_frozen_isobars(engine: InternalEngine, box: Box) -> Box:
    """Narrow the range of p at both ends, to where it holds any fluid."""

    def holds_fluid(p: Floats) -> Mask:
        T = engine.limits.freezing_temperature(p) * (1 + NARROWEST_ISOBAR)
        if "h" in box.given:
            return engine.solve_homogeneous(("p", "T"), p, T).h < box.given["h"][1]
        return T < box.T[1]

    p = np.geomspace(*box.p, _SOLID_SCAN)
    held = np.flatnonzero(holds_fluid(p))
    if not held.size:
        status = engine.limits.cut_status(np.array(box.p))
        raise BeyondModelError(f"the whole range {reason(status)}: {engine.range_text()}")
    inside = held[[0, -1]]
    outside = np.clip(inside + np.array([-1, 1]), 0, p.size - 1)
    if (inside == outside).all():
        return box
    low, high = map(float, find_border(holds_fluid, p[inside], p[outside], _SOLID_HALVINGS))
    if (low, high) == box.p:
        return box
    note = f"the range holds a fluid only from {low:.6g} to {high:.6g} Pa, where the table ends"
    return replace(box, p=(low, high), notes=(note,))
