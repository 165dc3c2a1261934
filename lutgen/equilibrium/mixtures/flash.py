"""The equilibrium state of a mixture for each input pair: in one phase, or split into two."""

from typing import NamedTuple

import numpy as np

from lutgen.equilibrium.flash import Flash
from lutgen.equilibrium.mixtures.density import are_two_liquids
from lutgen.equilibrium.mixtures.doubt import Doubt
from lutgen.equilibrium.mixtures.envelope import AT_A_LIMIT, ON_THE_LINE, Envelope
from lutgen.equilibrium.mixtures.quality import find_edges, split_by_quality
from lutgen.equilibrium.mixtures.split import (
    LOG_T,
    SHARE,
    Splits,
    liquid_and_vapor,
    log_densities,
    mass_densities,
)
from lutgen.equilibrium.mixtures.stability import undercutting_phase
from lutgen.models.core import Core
from lutgen.models.helmholtz import HelmholtzModel
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.status import Status


class Phases(NamedTuple):
    """States, and the unknowns of their splits; those are NaN in one phase, off the envelope."""

    core: Core
    unknowns: Floats


class SplittingFlash:
    """A state is first solved as one phase. If that lies inside the envelope, it is split."""

    def __init__(self, one_phase: Flash, envelope: Envelope, doubt: Doubt) -> None:
        self._one_phase, self.envelope, self._doubt = one_phase, envelope, doubt
        self._feed = envelope.feed

    def solve_phases(
        self, pair: tuple[str, str], first: Floats, second: Floats
    ) -> tuple[Core, Floats]:
        """Return the states, and the mole fractions of liquid and vapour: [phase, state, species].

        Off the envelope and outside it, both are the fluid's own.
        """
        core, unknowns = self._solve(pair, first, second)
        core.refuse(core.status == Status.SECOND_LIQUID, Status.SECOND_LIQUID)
        x = liquid_and_vapor(self._feed.mixture, unknowns)
        return core, np.where(np.isnan(x), self._feed.fractions, x)

    def _solve(self, pair: tuple[str, str], first: Floats, second: Floats) -> Phases:
        if pair[1] == "quality":
            return self._with_quality(pair[0], first, second)
        homogeneous = self._one_phase.solve(pair, first, second)
        found = self._split(homogeneous, dict(zip(pair, (first, second), strict=True)))
        if pair[0] == "p":
            return self._within_limits(found, homogeneous, pair[1], second)
        # Without p, the search may have started far off. One along isobars is slow, but safe.
        lost = np.isin(found.core.status, (Status.NOT_CONVERGED, Status.OUT_OF_RANGE))
        lost &= ~(homogeneous.T > self.envelope.T_ceiling)
        if lost.any():
            again = self._one_phase.across_isobars(self._isobar, pair, first[lost], second[lost])
            found.core[lost], found.unknowns[lost] = again, self._unknowns_of(again)
        return found

    def _isobar(self, p: Floats, name: str, target: Floats) -> Core:
        return self._solve(("p", name), p, target).core

    def _unknowns_of(self, core: Core) -> Floats:
        p = np.where(core.two_phase, core.p, np.nan)
        return self.envelope.split(p, core.h, core.T, {"p": p, "h": core.h})

    def _no_splits(self, count: int) -> Floats:
        return np.full((count, 2 * self._feed.fractions.size + 2), np.nan)

    def _split(self, homogeneous: Core, given: dict[str, Floats]) -> Phases:
        found = Phases(Core(homogeneous.rows.copy()), self._no_splits(len(homogeneous)))
        index = np.flatnonzero((homogeneous.p > 0) & ~(homogeneous.T > self.envelope.T_ceiling))
        if not index.size:
            return found
        cold = homogeneous[index]
        inside = self.envelope.contains(cold.p, cold.T) | cold.two_phase
        inside |= cold.status == Status.NOT_CONVERGED  # Deep inside, one phase may not exist.
        start, splitting = cold[inside], index[inside]
        targets = {name: values[splitting] for name, values in given.items()}
        self._accept(found, splitting, self.envelope.split(start.p, start.h, start.T, targets))
        # The test of stability has the last word, on what is in doubt and on what did not split.
        doubted = self._doubt.covers(cold.p, cold.T)
        failed = found.core.status[index] == Status.NOT_CONVERGED
        tested = (doubted | failed) & ~found.core.two_phase[index] & cold.exists & ~cold.two_phase
        self._test_one_phase(found, homogeneous, index[tested], given)
        # Beside the critical point, the two phases differ too little for either way to tell.
        untold = index[tested & ~doubted & ~found.core.two_phase[index]]
        found.core.flag(np.isin(np.arange(len(homogeneous)), untold), Status.REDUCED_ACCURACY)
        self._test_two_phases(found, given)
        return found

    def _accept(self, found: Phases, index: Integers, unknowns: Floats) -> None:
        """Put in these splits. One that lies on the envelope leaves its state as one phase."""
        failed = np.isnan(unknowns[:, SHARE])
        two_phase = np.abs(unknowns[:, SHARE] - 0.5) < 0.5 - ON_THE_LINE
        two_phase |= ~failed & (found.core.two_phase | ~found.core.exists)[index]
        core = Splits(self._feed, unknowns[two_phase]).core()
        core.quality, core.void_fraction = np.clip([core.quality, core.void_fraction], 0, 1)
        core.flag(core.T < self.envelope.T_lowest * (1 - AT_A_LIMIT), Status.OUT_OF_RANGE)
        core.flag(core.T > self._feed.model.T_max * (1 + AT_A_LIMIT), Status.OUT_OF_RANGE)
        found.core[index[two_phase]], found.unknowns[index[two_phase]] = core, unknowns[two_phase]
        found.core.refuse(index[failed], Status.NOT_CONVERGED)

    def _test_one_phase(
        self, found: Phases, homogeneous: Core, index: Integers, given: dict[str, Floats]
    ) -> None:
        """Keep the stable ones of these states, and split the others towards what would form."""
        feed, core = self._feed, homogeneous[index]
        found.core[index] = core
        rho = np.outer(1 / (core.v * feed.model.molar_mass), feed.fractions)
        trial = undercutting_phase(feed, rho, core.p, core.T)
        unstable = np.isfinite(trial[:, 0])
        index, rho, trial, T = index[unstable], rho[unstable], trial[unstable], core.T[unstable]
        starts = np.column_stack([np.log(rho), np.log(trial), np.log(T), 0 * T])
        self._accept(found, index, self.envelope.split_from(starts, index, given, careful=True))
        two_liquids = are_two_liquids(feed.mixture, starts)
        found.core.refuse(index[two_liquids & ~found.core.two_phase[index]], Status.SECOND_LIQUID)

    def _test_two_phases(self, found: Phases, given: dict[str, Floats]) -> None:
        """Flag what has two liquids. But a third phase may just take the place of another.

        A flagged split keeps its values for now: they guide a search across isobars past it.
        """
        index = np.flatnonzero(found.core.two_phase & (found.core.status == Status.OK))
        third = self._doubt.third_phases(found.unknowns[index], found.core.p[index])
        unstable = np.isfinite(third[:, 0])
        failed, third = index[unstable], np.log(third[unstable])
        for kept in range(2 * bool(failed.size)):
            old = found.unknowns[failed]
            starts = np.column_stack([log_densities(old)[kept], third, old[:, LOG_T], 0 * failed])
            others = self.envelope.split_from(starts, failed, given)
            p = np.exp(Splits(self._feed, others, precise=False).quantity("log_p").value)
            stable = np.isfinite(p) & ~self._doubt.are_unstable(others, p)
            self._accept(found, failed[stable], others[stable])
            failed, third = failed[~stable], third[~stable]
        two_liquids = are_two_liquids(self._feed.mixture, found.unknowns[index])
        found.core.status[np.union1d(failed, index[two_liquids])] = Status.SECOND_LIQUID

    def _within_limits(self, found: Phases, homogeneous: Core, name: str, target: Floats) -> Phases:
        """An isobar that is still inside the envelope at the lowest T ends there."""
        core, T_lowest = found.core, self.envelope.T_lowest
        stopped = (core.status == Status.NOT_CONVERGED) | (core.two_phase & (core.T < T_lowest))
        stopped |= core.two_phase & (homogeneous.status == Status.OUT_OF_RANGE) & (name == "T")
        index = np.flatnonzero(stopped & (core.status != Status.OK))
        if index.size:
            given = {"p": homogeneous.p[index], "T": np.full(index.size, T_lowest)}
            edge = self._split(self._one_phase.solve(("p", "T"), *given.values()), given).core
            excess = edge.mismatch(name, target[index], self._feed.model.gas_constant)[0]
            beyond = (-excess if name == "rho" else excess) > 0
            edge.flag(beyond, Status.OUT_OF_RANGE)
            core[index[beyond]] = edge[beyond]
        return found

    def _with_quality(self, name: str, values: Floats, quality: Floats) -> Phases:
        found = Phases(Core.missing(values.size), self._no_splits(values.size))
        on_edge: Mask = (quality == 0) | (quality == 1)
        index = np.flatnonzero(on_edge)
        edges, status = find_edges(
            self.envelope, self._doubt, name, values[index], quality[index] == 0
        )
        model = self._feed.model
        assert isinstance(model, HelmholtzModel)
        saturated = model.at_density(mass_densities(self._feed.mixture, edges.unknowns)[0], edges.T)
        saturated.p = edges.p
        found.core[index[edges.line]], found.unknowns[index[edges.line]] = saturated, edges.unknowns
        found.core.status[index] = status
        index = np.flatnonzero(~on_edge)
        unknowns, status = split_by_quality(self.envelope, name, values[index], quality[index])
        self._accept(found, index, unknowns)
        failed = np.isnan(unknowns[:, SHARE])
        beyond = found.core.status[index] == Status.OUT_OF_RANGE
        found.core.refuse(index[beyond], Status.OUT_OF_RANGE)
        found.core.status[index[failed]] = status[failed]
        self._test_two_phases(found, {name: values, "quality": quality})
        return found
