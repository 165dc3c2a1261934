"""Choose what steers SU2's iterations, so that they reach every state of a table."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from lutgen.export.inversions import Losses, is_lost, parts_of
from lutgen.export.request import Request, Values
from lutgen.export.su2_guides import Hull, hull_points
from lutgen.export.su2_model import INVERSIONS, DataDrivenFluid, Releases
from lutlib.numerics.arrays import Integers, Mask

# SU2 takes 50 steps at most, so 8.1's default of 0.05 leaves 8 % of the first error. Larger shares
# are faster and smaller ones safer; 0.2 leaves 1e-5.
_RELAXATIONS = (0.8, 0.5, 0.3, 0.2)
_THINNING = 53  # A setup is first tried on one state in so many, and on those that others lost.
_NEAR = 0.02  # Of the tolerance. An iteration that has come so near is taken to have arrived.
# The old releases start this one without regard to s. No setup mends that for a wide range.
_HOPELESS = (Releases.OLD, "rho(h,s)")

_Run = tuple[Releases, str]  # One inversion, as some releases make it.


@dataclass(frozen=True)
class Setup:
    """`offset` is added to every e, in J/kg. `relaxation` is the share of a Newton step taken."""

    offset: float
    hull: Hull
    relaxation: float

    def nodes(self, nodes: Values) -> Values:
        return nodes | {"Energy": nodes["Energy"] + self.offset}


def _offsets(states: Values, gas_constant: float) -> list[float]:
    """Return the offsets of e that are worth trying; none at all comes first.

    Before 8.4, SU2 starts at e = cv T, so the zero of e decides how hot a start is. And e must be
    positive: SU2 limits each change to a share of it, and takes a negative h for an unphysical one.
    """
    least = gas_constant * states["T"].min() - states["e"].min()
    ideal = max(least, float(np.median(states["cv"] * states["T"] - states["e"])))
    offsets = np.ceil(np.linspace(ideal, least, 3))  # Whole numbers are easy to subtract.
    return list(dict.fromkeys([0.0] * bool(states["e"].min() > 0) + offsets.tolist()))


class Trial:
    """Runs of SU2's inversions on one mesh.

    Args:
        states: those that SU2 is to find.
        before: for each of them, rho and e of the state that it has looked up just before.
    """

    def __init__(self, request: Request, nodes: Values, states: Values, before: Values) -> None:
        self._request, self._nodes, self.states, self._before = request, nodes, states, before
        self._fluids: dict[tuple[float, Hull], DataDrivenFluid] = {}
        self._results: dict[tuple[Setup, _Run], Mask] = {}
        self._few = np.arange(0, states["p"].size, _THINNING)

    def _lost_among(self, setup: Setup, run: _Run, among: Integers) -> Mask:
        if (key := (setup.offset, setup.hull)) not in self._fluids:
            nodes = setup.nodes(self._nodes)
            self._fluids[key] = DataDrivenFluid(nodes, hull_points(nodes, setup.hull)[0])
        states, before = (
            {name: x[among] + setup.offset * (name in ("e", "h")) for name, x in values.items()}
            for values in (self.states, self._before)
        )
        given, near = {n: states[n] for n in parts_of(run[1])[1:]}, _NEAR * self._request.tolerance
        answer = self._fluids[key].invert(given, before, run[0], setup.relaxation, near)
        return is_lost(self._request, run[1], answer, states)

    def _lost(self, setup: Setup, run: _Run) -> Mask:
        """The same for all states. It is remembered, for any offset if that plays no part."""
        if run[0] is Releases.NEW or (run[0] is Releases.MIDDLE and "s" in parts_of(run[1])):
            setup = replace(setup, offset=0.0)
        if (setup, run) not in self._results:
            every = np.arange(self.states["p"].size)
            self._results[setup, run] = self._lost_among(setup, run, every)
        return self._results[setup, run]

    def losses(self, setup: Setup, releases: Releases) -> Losses:
        return Losses(self.states, {n: self._lost(setup, (releases, n)) for n in INVERSIONS})

    def _failing_run(self, setup: Setup, runs: list[_Run]) -> _Run | None:
        for run in runs:
            if self._lost_among(setup, run, self._few).any():
                return run
        for run in runs:
            if (lost := self._lost(setup, run)).any():
                self._few = np.union1d(self._few, np.flatnonzero(lost))
                return run
        return None

    def best_setup(self) -> Setup:
        """Return the plainest setup that serves the newest releases, and most of the older ones.

        If none serves even the newest, it is one with which they lose few states.
        """
        offsets = _offsets(self.states, self._request.table.gas_constant)
        setups = [Setup(*choice) for choice in product(offsets, Hull, _RELAXATIONS)]
        for oldest in Releases:
            served = list(Releases)[list(Releases).index(oldest) :]
            runs = [run for run in product(served[::-1], INVERSIONS) if run != _HOPELESS]
            if oldest is Releases.NEW:
                setups = [setup for setup in setups if setup.offset == offsets[0]]
            for setup in setups:
                if not (failing := self._failing_run(setup, runs)):
                    return setup
                runs.insert(0, runs.pop(runs.index(failing)))  # It may well fail the next one too.
        return min(
            (setup for setup in setups if setup.relaxation == _RELAXATIONS[1]),
            key=lambda setup: sum(self._lost_among(setup, run, self._few).sum() for run in runs),
        )
