"""How the rules of refinement change from pass to pass, so that it is thrifty and yet ends."""

from dataclasses import dataclass

import numpy as np

# Shares of the tolerance. A survey is worth its cost once the error of both axes is below the
# first. The table is done below the second, which leaves room for states between the samples.
READY, DONE = 0.7, 0.95

_MOST_PASSES = 30
_SHEDDING_PASSES = 2  # No survey before these, in which a simple table loses needless nodes.
_PATIENT_PASSES = 12  # A mesh that is not ready by then is converging slowly, or not at all.
# Intervals may merge in these first passes only; later, a mesh could swing to and fro. Noisy
# transport makes it swing sooner.
_MERGING_PASSES, _MERGING_PASSES_IF_ROUGH = 9, 5
# Some of CoolProp's transport correlations have noise, steps or poles, which no mesh resolves. In
# each pass, errors beyond these multiples of the tolerance do not steer; what is left is flagged.
_TRANSPORT_LIMITS = (1e6, 1e3, 100, 20, 6, 3, 3, 3, 3)


@dataclass
class Schedule:
    """The rules of the present pass.

    Attributes:
        rough_transport: whether transport may be flagged instead of resolved.
        passes_done: how many passes came before.
        ignores_transport: set once resolving it has turned out to need too many nodes.
    """

    rough_transport: bool
    passes_done: int = 0
    ignores_transport: bool = False

    @property
    def transport_limit(self) -> float:
        """Errors of transport above this multiple of the tolerance do not steer the mesh."""
        if not self.rough_transport:
            return np.inf
        if self.ignores_transport or self.passes_done >= len(_TRANSPORT_LIMITS):
            return 0.0
        return _TRANSPORT_LIMITS[self.passes_done]

    @property
    def can_ignore_transport(self) -> bool:
        return self.rough_transport and self.transport_limit > 0

    @property
    def may_merge_intervals(self) -> bool:
        last = _MERGING_PASSES_IF_ROUGH if self.rough_transport else _MERGING_PASSES
        return self.passes_done < last

    @property
    def is_overdue(self) -> bool:
        return self.passes_done >= _PATIENT_PASSES

    @property
    def exhaustion(self) -> str | None:
        """Why there is no further pass, if there is none."""
        used_up = self.passes_done >= _MOST_PASSES
        return f"{_MOST_PASSES} passes did not settle it" if used_up else None

    def is_ready_for_survey(self, excess: float) -> bool:
        """`excess` is the largest error along the mesh lines, over its tolerance."""
        bound = DONE if self.is_overdue else READY
        return self.passes_done >= _SHEDDING_PASSES and excess <= bound
