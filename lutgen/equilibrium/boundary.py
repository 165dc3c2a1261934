"""What is asked of a mixture's phase boundary, and the one that is published with a blend."""

from typing import Protocol

import numpy as np

from lutgen.models.model import BubbleAndDew, Model
from lutlib.numerics.arrays import Floats, Mask

_INSIDE_THE_ENDS = 1e-6  # Of p. At their very ends, the published lines may give no answer.
_ROUNDING = 1e-9  # A state within this share of a line lies on it, and has one phase.


class PhaseBoundary(Protocol):
    @property
    def T_above(self) -> float:
        """No state above this temperature splits."""

    @property
    def p_limits(self) -> tuple[float, float] | None:
        """The pressures between which states split, if any do."""

    def unstable(self, p: Floats, T: Floats) -> Mask: ...

    def bubble_and_dew(self, name: str, values: Floats) -> tuple[Floats, Floats]: ...


class PublishedBoundary:
    """The bubble and dew lines that come with a blend that poses as a pure fluid, such as Air."""

    def __init__(self, model: Model, lines: BubbleAndDew) -> None:
        assert model.critical is not None
        self._lines = lines
        self.T_above = model.critical.T
        lowest = float(lines("T", np.array([model.T_min]))[0][0])
        self.p_limits = (lowest * (1 + _INSIDE_THE_ENDS), model.critical.p * (1 - _INSIDE_THE_ENDS))

    def bubble_and_dew(self, name: str, values: Floats) -> tuple[Floats, Floats]:
        return self._lines(name, values)

    def unstable(self, p: Floats, T: Floats) -> Mask:
        inside = T < self.T_above
        bubble, dew = self.bubble_and_dew("T", T[inside])
        inside[inside] = (p[inside] < bubble * (1 - _ROUNDING)) & (
            p[inside] > dew * (1 + _ROUNDING)
        )
        return inside
