"""The equilibrium state for each input pair, of a pure fluid or of one imposed branch.

A state that lies beyond a limit comes back as the state on that limit, with a status.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import exprel

from lutgen.equilibrium.freezing import FreezingLine, lowest_liquid_temperature
from lutgen.equilibrium.saturation import GUIDE_MARGIN, SaturationCurve
from lutgen.equilibrium.twins import shrinking_liquid
from lutgen.equilibrium.walk import walk
from lutgen.fluids.solids import Solid
from lutgen.models.core import Core, two_phase
from lutgen.models.helmholtz import HelmholtzModel
from lutgen.models.model import Model
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.numerics.roots import Outcome, find_root
from lutlib.quantities.status import Status

Isobar = Callable[[Floats, str, Floats], Core]

P_MIN = 1e-12  # Pa
_ON_LINE = 1e-8  # A search that ends within this share of a limit of T has stopped there.
_ROUGH_MISS = 1e-11  # A search that leaves more than this is completed by `walk`.
_BESIDE_JUMP = 1e-12  # Of p. A search along an isotherm stays so far on its own side of saturation.
_ON_A_SIDE = 1e-9  # A saturated state that misses the inputs by less than this has them.
_ROOM_T = 300.0  # K; it makes an excess of T, or of e / R, dimensionless.
# A search around other searches sees their rounding, which grows towards the critical point.
# And its function has a kink at saturation, across which a long last step would go wrong.
_OUTER_SEARCH: dict[str, Any] = {"end_tolerance": 1e-13, "noise": 1e-7, "last_step": 1e-9}
# Each of these is slow, and says nothing of where the state lies. So a search soon gives up.
_FAILED_SPLITS, _MOST_FAILED_SPLITS = (Status.NOT_CONVERGED, Status.SECOND_LIQUID), 6
# For each pair without p: the property met along an isobar, and the one that then fixes p.
NESTED = {
    ("rho", "T"): ("rho", "T"),
    ("rho", "e"): ("e", "rho"),
    ("rho", "h"): ("h", "rho"),
    ("rho", "s"): ("s", "rho"),
    ("h", "s"): ("h", "s"),
    ("T", "s"): ("s", "T"),
}
_SLOPES_ON_ISOCHORE: dict[str, Callable[[Core], Floats]] = {  # In T.
    "T": lambda core: np.ones(len(core)),
    "e": lambda core: core.get("cv"),
    "h": lambda core: core.get("cv") * (1 + core.v * core.get("dpde_rho")),
    "s": lambda core: core.get("cv") / core.T,
}


class BranchSearch(NamedTuple):
    """Where to look on each isobar: from T `low` to `high`, from a `guess`, and on which branch."""

    low: Floats
    high: Floats
    guess: Floats
    liquid: Mask

    def part(self, chosen: Mask) -> "BranchSearch":
        return BranchSearch(
            self.low[chosen], self.high[chosen], self.guess[chosen], self.liquid[chosen]
        )


def mark(core: Core, outcome: Integers, branch_ends: Status = Status.OUT_OF_RANGE) -> Core:
    """Turn the outcomes of a search into the statuses of its states."""
    core.flag(outcome == Outcome.BEYOND_BOUND, Status.OUT_OF_RANGE)
    core.flag(outcome == Outcome.BRANCH_ENDS, branch_ends)
    core.flag(outcome == Outcome.FAILED, Status.NOT_CONVERGED)
    return core


def quality_for(sides: tuple[Core, Core], name: str, target: Floats) -> Floats:
    """Return the quality at which a property has its target. It is not kept within 0 and 1."""
    key, wanted = ("v", 1 / target) if name == "rho" else (name, target)
    liquid, vapor = (side.get(key) for side in sides)
    return (wanted - liquid) / (vapor - liquid)


class Flash:
    """Treats the fluid as one substance: a mixture keeps its composition in both phases."""

    def __init__(self, model: Model, phase: str | None, solid: Solid | None = None) -> None:
        self.model, self.phase = model, phase
        T_low = lowest_liquid_temperature(model, solid, phase)
        condenses = model.critical and T_low < 0.999 * model.critical.T
        self.curve = SaturationCurve(model, T_low) if condenses else None
        # Lee-Kesler's saturation is tabulated from 0.3 Tc. Asking for a quality asks for a liquid,
        # and gets it even where that liquid is supercooled.
        T_model = max(model.T_min, model.T_triple)
        supercools = self.curve and T_model < T_low
        self._whole_curve = SaturationCurve(model, T_model) if supercools else self.curve
        self.freezing = FreezingLine(model, self.curve, solid, phase)
        self._missing = Status.UNSTABLE if phase else Status.OUT_OF_RANGE

    def solve(self, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        if pair[1] == "quality":
            return self._with_quality(pair[0], first, second)
        if pair[0] == "p":
            return self.isobar(first, pair[1], second)
        if pair[0] == "rho" and isinstance(self.model, HelmholtzModel):
            return self._isochore(self.model, first, pair[1], second)
        if pair == ("rho", "T"):
            return self._isotherm(second, "rho", first)
        if pair == ("T", "s"):
            return self._with_twins(self._isotherm(first, "s", second), first, second)
        return self.across_isobars(self.isobar, pair, first, second)

    def is_liquid(self, p: Floats, T: Floats) -> Mask:
        if self.phase or self.curve is None:
            return np.full(p.size, self.phase == "liquid")
        return self.curve.is_liquid(p, T)

    def isobar(self, p: Floats, name: str, target: Floats) -> Core:
        """Return the states at p where T, h, s, e or rho has the target value."""
        model = self.model
        if name == "T":
            T = np.minimum(self.freezing.held(p, target), model.T_max)
            core = model.at(p, T, self.is_liquid(p, T))
            core.flag(np.abs(T / target - 1) > 1e-12, Status.OUT_OF_RANGE)
            core.flag(~core.exists, self._missing)
            return self._name_solids(core)
        low, high = self.freezing.temperature(p), np.full(p.size, model.T_max)
        liquid = np.full(p.size, self.phase == "liquid")
        guess = np.full(p.size, np.sqrt(max(model.T_min, 100.0) * min(model.T_max, 2000.0)))
        search = BranchSearch(low, high, guess, liquid)
        if self.curve and not self.phase:
            core = self._split_at_saturation(self.curve, p, name, target, search)
        else:
            core = Core.missing(p.size)
        one = ~core.two_phase
        core[one] = self.on_branch(p[one], name, target[one], search.part(one))
        return self._name_solids(core)

    def _name_solids(self, core: Core) -> Core:
        """Give the freezing line's status to the states whose search stopped on it."""
        if (stopped := np.flatnonzero(core.status == Status.OUT_OF_RANGE)).size:
            coldest = self.freezing.temperature(core.p[stopped])
            stopped = stopped[core.T[stopped] <= coldest * (1 + _ON_LINE)]
            core.status[stopped] = self.freezing.status(core.p[stopped])
        return core

    def _excess(self, core: Core, name: str, target: Floats) -> tuple[Floats, Floats]:
        """The mismatch, signed to rise with T along an isobar, and its slope in T."""
        value, _, per_h = core.mismatch(name, target, self.model.gas_constant)
        sign = -1.0 if name == "rho" else 1.0
        return sign * value, sign * per_h / core.T_h

    def _split_at_saturation(
        self, curve: SaturationCurve, p: Floats, name: str, target: Floats, search: BranchSearch
    ) -> Core:
        """Return the two-phase states. For the rest, narrow `search` to one side, in place."""
        low, high, guess, liquid = search
        core, (p_low, p_top) = Core.missing(p.size), curve.p_limits
        liquid[:] = (p >= curve.critical.p) | (p > p_top)
        # Between the curve's end and pc, the liquid branch breaks off just short of Tc.
        gap = np.flatnonzero((p > p_top) & (p < curve.critical.p * (1 + 1e-9)))
        if gap.size:
            Tc = np.full(gap.size, curve.critical.T)
            hot = self._excess(self.model.at(p[gap], Tc, liquid[gap]), name, target[gap])[0] < 0
            low[gap[hot]], liquid[gap[hot]] = curve.critical.T, False
        index = np.flatnonzero((p >= p_low * (1 - 1e-9)) & (p <= p_top))
        # Most states are plainly on one side, which saves solving for saturation.
        for is_liquid, bound in ((False, low), (True, high)):
            if not index.size:
                break
            T = curve.rough_T(p[index]) * (1 + (-GUIDE_MARGIN if is_liquid else GUIDE_MARGIN))
            T = np.maximum(T, low[index])
            probe = self.model.at(p[index], T, np.full(index.size, is_liquid))
            excess, slope = self._excess(probe, name, target[index])
            plain = (excess > 0) & (T > low[index]) if is_liquid else excess < 0
            plain &= slope > 0  # Cold water gets denser as it warms.
            found = index[plain]
            bound[found], guess[found], liquid[found] = (
                T[plain],
                (T - excess / slope)[plain],
                is_liquid,
            )
            index = index[~plain]
        if index.size:
            sides = curve.at("p", p[index])
            quality = quality_for(sides, name, target[index])
            liquid[index], guess[index] = quality <= 0, sides[0].T
            high[index[quality <= 0]] = sides[0].T[quality <= 0] * (1 + 1e-11)
            low[index[quality >= 1]] = sides[0].T[quality >= 1] * (1 - 1e-11)
            inside = (quality > 0) & (quality < 1)
            core[index[inside]] = two_phase(*sides, quality)[inside]
        return core

    def on_branch(self, p: Floats, name: str, target: Floats, search: BranchSearch) -> Core:
        """Search one branch of each isobar between two temperatures."""
        T, outcome = self._search_branch(p, name, target, search)
        model = self.model
        core = model.at(p, T, search.liquid)
        # Near the critical point p and T hardly fix the state; Newton steps in rho and T do.
        miss = np.abs(self._excess(core, name, target)[0])
        rough = (miss > _ROUGH_MISS) & np.isin(outcome, (Outcome.FOUND, Outcome.FAILED))
        if self.curve and not self.phase:
            rough |= (outcome == Outcome.BRANCH_ENDS) & (
                np.abs(T / self.curve.critical.T - 1) < 1e-4
            )
        if rough.any():
            core[rough] = walk(model, core[rough], {"p": p[rough], name: target[rough]})
            core.p, outcome[rough] = p, Outcome.FOUND
        return mark(core, outcome, self._missing)

    def near_on_branch(self, p: Floats, h: Floats, search: BranchSearch, reach: float) -> Core:
        """Return starts for `walk`: as `on_branch`, but only to `reach` times R T, and unmarked."""
        T, _ = self._search_branch(p, "h", h, search, reach)
        return self.model.at(p, T, search.liquid)

    def _search_branch(
        self, p: Floats, name: str, target: Floats, search: BranchSearch, reach: float = 0.0
    ) -> tuple[Floats, Integers]:
        low, high, guess, liquid = search

        def residual(T: Floats, i: Integers) -> tuple[Floats, Floats]:
            core = self.model.at(p[i], T, liquid[i])
            excess, slope = self._excess(core, name, target[i])
            excess[np.abs(excess) < reach] = 0.0
            if name in ("h", "e"):  # A fixed scale keeps Newton's convergence quadratic.
                excess, slope = excess * T / high[i] * 10, slope * T / high[i] * 10
            # A liquid ends when it gets too hot, and a vapour when it gets too cold.
            too_hot = liquid[i] | (T > 1000.0)
            return np.where(core.exists, excess, np.where(too_hot, np.inf, -np.inf)), slope

        return find_root(residual, low, high, guess)

    def across_isobars(
        self, isobar: Isobar, pair: tuple[str, str], first: Floats, second: Floats
    ) -> Core:
        """Search ln p for the isobar on which both properties are met."""
        given = dict(zip(pair, (first, second), strict=True))
        core, outcome = self._nested(isobar, *NESTED[pair], given, (P_MIN, self.model.p_max))
        return mark(core, outcome, self._missing)

    def _isotherm(self, T: Floats, name: str, target: Floats) -> Core:
        """Return the states at T where rho or s has the target value. Both jump across the dome."""
        sides = Core.missing(T.size), Core.missing(T.size)
        if self.curve and not self.phase:
            sides = self.curve.at("T", T)
        quality = quality_for(sides, name, target)
        core = two_phase(*sides, np.where((quality > 0) & (quality < 1), quality, np.nan))
        one = np.flatnonzero(~core.two_phase)
        given = {"T": T[one], name: target[one]}
        side = Core(np.where(quality <= 0, sides[0].rows, sides[1].rows))[one]
        low = np.where(quality[one] <= 0, side.p * (1 + _BESIDE_JUMP), P_MIN)
        high = np.where(quality[one] >= 1, side.p * (1 - _BESIDE_JUMP), self.model.p_max)
        found, outcome = self._nested(self.isobar, "T", name, given, (low, high))

        def miss(states: Core) -> Floats:
            return np.abs(self._excess(states, name, given[name])[0])

        # A search for a saturated state may end on the wrong side of the jump.
        jumped = miss(side) < miss(found)
        found[jumped], outcome[jumped & (miss(side) < _ON_A_SIDE)] = side[jumped], Outcome.FOUND
        # Near the critical point p and T hardly fix the state; Newton steps in rho and T do.
        rough = (miss(found) > _ROUGH_MISS) & np.isin(outcome, (Outcome.FOUND, Outcome.FAILED))
        rough &= (found.status == Status.OK) & ~found.two_phase
        if rough.any() and isinstance(self.model, HelmholtzModel):
            found[rough] = walk(self.model, found[rough], {n: x[rough] for n, x in given.items()})
            outcome[rough] = Outcome.FOUND
        core[one] = mark(found, outcome, self._missing)
        return core

    def _with_twins(self, core: Core, T: Floats, s: Floats) -> Core:
        """Put in the liquid that shrinks as it warms, wherever that has T and s too."""
        if self.curve is None or self.phase == "gas":
            return core
        cold = np.flatnonzero((T >= self.model.T_min) & (T < self.curve.T_top))
        p_start = np.full(cold.size, P_MIN)
        if not self.phase:
            p_start = np.fmax(self.curve.at("T", T[cold])[0].p, self.curve.p_limits[0])
        twins = shrinking_liquid(self.model, self.freezing, p_start, T[cold], s[cold])
        core[cold[twins.exists]] = twins[twins.exists]
        return core

    def _nested(
        self,
        isobar: Isobar,
        inner: str,
        outer: str,
        given: dict[str, Floats],
        p_limits: tuple[Any, Any],
    ) -> tuple[Core, Integers]:
        model = self.model
        sign = -1.0 if outer == "s" else 1.0
        failures = np.zeros(given[inner].size, dtype=int)

        def residual(log_p: Floats, i: Integers) -> tuple[Floats, Floats]:
            core = isobar(np.exp(log_p), inner, given[inner][i])
            a, a_p, a_h = core.mismatch(inner, given[inner][i], model.gas_constant)
            b, b_p, b_h = core.mismatch(outer, given[outer][i], model.gas_constant)
            # Where the isobar stopped at a limit, continue it linearly to keep the sign right.
            value = sign * (b - np.nan_to_num(b_h * a / a_h, posinf=0.0, neginf=0.0))
            if inner == "T":  # But not into a shrinking liquid, whose s leads away from its twin.
                value = np.where((core.v_h < 0) & (outer == "s"), sign * b, value)
            too_low = (self.phase == "liquid") | (log_p < 7.0)
            value = np.where(core.exists, value, np.where(too_low, -np.inf, np.inf))
            if self.curve and not self.phase and "T" not in given:
                # Too cold for a vapour below the triple point. If it is too thin as well, or no
                # thinner vapour is colder, only a denser state can match.
                coldest = core.T <= model.T_min * (1 + _ON_LINE)
                too_cold = (a > 1e-9) & (coldest | ((b < 0) & (outer == "rho")))
                value[too_cold & (core.p < self.curve.p_limits[0])] = -np.inf
            failures[i] += np.isin(core.status, _FAILED_SPLITS)
            value[failures[i] > _MOST_FAILED_SPLITS] = np.nan
            return value, sign * core.p * (b_p - b_h * a_p / a_h)

        start = np.full(
            given[inner].size,
            np.log(min(1e5 if not self.curve else self.curve.critical.p * 0.3, model.p_max)),
        )
        low, high = np.log(p_limits)
        log_p, outcome = find_root(residual, low, high, start, scale=1.0, **_OUTER_SEARCH)
        return isobar(np.exp(log_p), inner, given[inner]), outcome

    @staticmethod
    def _in_dome(curve: SaturationCurve, rho: Floats, T: Floats) -> Core:
        """Return two-phase states, with NaN for a quality where (rho, T) is not one."""
        sides = curve.at("T", T)
        quality = quality_for(sides, "rho", rho)
        return two_phase(*sides, np.where((quality > 0) & (quality < 1), quality, np.nan))

    def _isochore(self, model: HelmholtzModel, rho: Floats, name: str, target: Floats) -> Core:
        """Return the states at rho where T, e, h or s has the target value."""
        # An isochore may cross the melting line twice, so the first search ignores that line.
        if name == "T":
            T = np.clip(target, model.T_min, model.T_max)
            core = self._at_density(model, rho, T)
            core.flag(np.abs(T / target - 1) > 1e-12, Status.OUT_OF_RANGE)
        else:
            core = self._search_isochore(model, rho, name, target, self.freezing.excludes_cold)
        if (frozen := self.freezing.excludes(core)).any():
            core[frozen] = self._search_isochore(
                model, rho[frozen], name, target[frozen], self.freezing.excludes
            )
        core.flag(~core.exists, Status.OUT_OF_RANGE)
        if self.phase and model.critical:
            other = (core.liquid > 0) != (self.phase == "liquid")
            core.flag((core.T < model.critical.T) & other, Status.UNSTABLE)
        return self._name_solids(core)

    def _at_density(self, model: HelmholtzModel, rho: Floats, T: Floats) -> Core:
        core, curve = model.at_density(rho, T), None if self.phase else self.curve
        if curve and (cold := np.flatnonzero(T <= curve.T_top)).size:
            mixed = self._in_dome(curve, rho[cold], T[cold])
            core[cold[mixed.two_phase]] = mixed[mixed.two_phase]
        return core

    def _search_isochore(
        self,
        model: HelmholtzModel,
        rho: Floats,
        name: str,
        target: Floats,
        too_cold: Callable[[Core], Mask],
    ) -> Core:
        R = model.gas_constant
        scale = {"T": _ROOM_T, "s": R}.get(name, _ROOM_T * R)

        def residual(T: Floats, i: Integers) -> tuple[Floats, Floats]:
            core = self._at_density(model, rho[i], T)
            value = (core.get(name) - target[i]) / scale
            slope = _SLOPES_ON_ISOCHORE[name](core) / scale
            if name == "s":  # Step in ln T. One in T would overshoot, into unstable states.
                slope /= exprel(-value / (slope * T))
            # Far above its highest pressure, an equation's e may fall as T rises.
            value[core.p > model.p_max * (1 + 1e-10)] = np.inf
            value[too_cold(core) | ~core.exists] = -np.inf
            return value, slope

        start = np.full(rho.size, 1.5 * model.critical.T if model.critical else 500.0)
        T, outcome = find_root(residual, model.T_min, model.T_max, start, **_OUTER_SEARCH)
        return mark(self._at_density(model, rho, T), outcome)

    def _with_quality(self, name: str, values: Floats, quality: Floats) -> Core:
        if self._whole_curve is None:
            return Core.missing(values.size)
        liquid, vapor = self._whole_curve.at(name, values)
        core = two_phase(liquid, vapor, quality)
        core[quality == 0], core[quality == 1] = liquid[quality == 0], vapor[quality == 1]
        return core
