"""A mixture's phase envelope: where isobars and isotherms cross it, and the splits inside it."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lutgen.equilibrium.mixtures.curve import COLUMN_OF, CRITICAL_GAP, ENTHALPY, LOG_P, UNKNOWNS
from lutgen.equilibrium.mixtures.density import are_two_liquids
from lutgen.equilibrium.mixtures.newton import converge, targets
from lutgen.equilibrium.mixtures.split import (
    LOG_T,
    SHARE,
    Feed,
    Splits,
    mass_densities,
    separation,
)
from lutgen.equilibrium.mixtures.stability import wilson_log_K
from lutgen.equilibrium.mixtures.tracing import Trace, Tracer
from lutgen.models.model import CriticalPoint
from lutlib.numerics.arrays import Floats, Integers, Mask

_BELOW_THE_MODEL = 0.95  # Of its lowest T. The line is traced this far: a table's fit needs room.
_ABOVE_A_SPECIES = 1.05  # Of its Tc. Only gases at thousands of bar split when hotter.
# A gas dissolves least of a trace at some tens of bar, and more again when denser. So traces that
# would stay a vapour at this pressure, by Raoult's law, never condense.
_BEYOND_LEAST_SOLUBILITY = 1e8  # Pa
_CEILING_SCAN = np.geomspace(1, 1e-3, 700)  # Of the highest ceiling that a species could set.
_ROUGH = 3e-4  # In ln T. A state this near a traced curve needs the exact crossing.
_POLISH_STEPS = 12
_FARTHEST_POLISH = 0.05  # In the unknowns. Any farther, and it has found another crossing.
ON_THE_LINE = 1e-12  # In ln T, or as a share. A state this near the envelope has one phase.
AT_A_LIMIT = 1e-9  # A state that passes a limit of T or p by this share lies on it.
_ASTRAY = 1e-6  # A share this far beyond 0 or 1 is not the solution that the envelope promised.
# A start near the critical point costs many short steps: as many as crossing the envelope once, if
# the separation is this small.
_POOR_START = 0.05
# The tries of a split: the rank of its start among the crossings, and whether it is careful.
_TRIES = ((0, False), (1, False), (0, True))


class Crossings(NamedTuple):
    """Where lines of given p or T meet the envelope. Those of a line run from liquid to vapour.

    Attributes:
        line: the number of the line.
        points: as in a `Curve`.
        enters: whether the line enters the envelope there, on that way.
    """

    line: Integers
    points: Floats
    enters: Mask

    def part(self, chosen: Mask | Integers) -> "Crossings":
        return Crossings(self.line[chosen], self.points[chosen], self.enters[chosen])

    @property
    def unknowns(self) -> Floats:
        return self.points[:, UNKNOWNS]

    @property
    def p(self) -> Floats:
        return np.exp(self.points[:, LOG_P])

    @property
    def T(self) -> Floats:
        return np.exp(self.points[:, LOG_T])

    def ranked(self, cost: Floats, rank: int) -> Integers:
        """Return the crossing with the lowest cost on each line, or the next one for rank 1."""
        order = np.lexsort((cost, self.line))
        places = np.arange(order.size) - np.searchsorted(self.line, self.line)
        return order[places == rank]


def still_to_come(line: Integers) -> Integers:
    """Count the crossings that follow each one on its own line."""
    return np.searchsorted(line, line, "right") - 1 - np.arange(line.size)


def _hottest_liquids(feed: Feed) -> Floats:
    """Return for each species the T in K above which it makes no mixture condense."""
    limits = _ABOVE_A_SPECIES * feed.mixture.constants.Tc
    limits[np.arange(limits.size) == feed.water] = 0.0
    return limits


def may_condense(feed: Feed, x: Floats, T: Floats) -> Mask:
    """Say at which T the feed's species, with mole fractions x, might split at some pressure."""
    log_K = wilson_log_K(feed, np.full(T.size, _BEYOND_LEAST_SOLUBILITY), T)
    return np.asarray((x * np.exp(-log_K) * (T[:, None] < _hottest_liquids(feed))).sum(axis=1) > 1)


def ceiling(feed: Feed, x: Floats) -> float:
    """Return a T in K that is well above the cricondentherm, but not raised by every trace."""
    T = _hottest_liquids(feed).max() * _CEILING_SCAN
    condenses = may_condense(feed, x, T)
    return float(T[condenses.argmax() - 1] if condenses.any() else T[0])


class Envelope:
    """It is traced when it is first needed.

    Attributes:
        T_lowest: in K; the mixture has no liquid below it.
        T_ceiling: in K; no state above it splits, which is known without tracing.
    """

    def __init__(self, feed: Feed, T_lowest: float) -> None:
        self.feed, self.T_lowest = feed, T_lowest
        self.T_ceiling, self.T_floor = ceiling(feed, feed.fractions), _BELOW_THE_MODEL * T_lowest

    @cached_property
    @np.errstate(all="ignore")
    def trace(self) -> Trace:
        return Tracer(self.feed, self.T_floor).trace()

    @cached_property
    def points(self) -> Floats:
        """All points of the traced curves."""
        none = np.empty((0, UNKNOWNS.start + 2 * self.feed.fractions.size + 2))
        return np.concatenate([none, *(curve.points.values for curve in self.trace.curves)])

    @cached_property
    @np.errstate(all="ignore")
    def critical(self) -> CriticalPoint | None:
        """The point at which the bubble and the dew line meet, if they do."""
        for curve in self.trace.curves:
            for point in curve.critical_points():
                rho = mass_densities(self.feed.mixture, point[None, UNKNOWNS])[0, 0]
                return CriticalPoint(
                    float(np.exp(point[LOG_T])), float(np.exp(point[LOG_P])), float(rho)
                )
        return None

    def is_bubble(self, unknowns: Floats) -> Mask:
        """Say at which points of the envelope the incipient phase is the lighter one."""
        own, incipient = mass_densities(self.feed.mixture, unknowns)
        return np.asarray(incipient < own)

    def rough_crossings(self, name: str, values: Floats) -> Crossings:
        """Return the traced curves' points at each "p" or "T". They are good to about 1e-5."""
        found = [curve.crossings(COLUMN_OF[name], np.log(values)) for curve in self.trace.curves]
        line = np.concatenate([np.empty(0, dtype=int), *(each[0] for each in found)])
        points = np.concatenate([self.points[:0], *(each[1] for each in found)])
        # An azeotrope's two crossings have the same p and T, but not the same h or density.
        rho = mass_densities(self.feed.mixture, points[:, UNKNOWNS])[0]
        order = np.lexsort((points[:, ENTHALPY] if name == "p" else -rho, line))
        line = line[order]
        # A line ends in the vapour, so it leaves the envelope at its last crossing.
        return Crossings(line, points[order], still_to_come(line) % 2 == 1)

    def polished(self, name: str, values: Floats, rough: Crossings) -> Crossings:
        """Solve these crossings to rounding. Beside the critical point, the curve's own stay."""
        start = np.where(
            (separation(rough.unknowns) > CRITICAL_GAP)[:, None], rough.unknowns, np.nan
        )
        given = {"share": np.zeros(len(start)), name: values[rough.line]}
        exact = converge(self.feed, start, targets(self.feed, given), _POLISH_STEPS)
        solved = np.abs(exact - start).max(axis=1) < _FARTHEST_POLISH
        points = rough.points.copy()
        points[solved, UNKNOWNS] = exact[solved]
        if name == "T":
            points[solved, LOG_P] = Splits(self.feed, exact[solved], False).quantity("log_p").value
        return rough._replace(points=points)

    def crossings(self, name: str, values: Floats) -> Crossings:
        return self.polished(name, values, self.rough_crossings(name, values))

    def contains(self, p: Floats, T: Floats) -> Mask:
        """Say which states lie inside the traced curves."""
        crossings = self.rough_crossings("p", p)
        depth = crossings.points[:, LOG_T] - np.log(T)[crossings.line]
        near = np.abs(depth) < _ROUGH
        exact = self.polished("p", p, crossings.part(near))
        depth[near] = exact.points[:, LOG_T] - np.log(T)[exact.line]
        hotter = depth > np.where(crossings.enters, -ON_THE_LINE, ON_THE_LINE)
        return np.bincount(crossings.line[hotter], minlength=p.size) % 2 == 1

    def split(self, p: Floats, h: Floats, T: Floats, given: Mapping[str, Floats]) -> Floats:
        """Return the unknowns of the splits that have two given properties; NaN if none is found.

        Each search starts where the isobar p crosses the envelope, near h or, without one, near T.
        """
        crossings, R = self.rough_crossings("p", p), self.feed.model.gas_constant
        line = crossings.line
        distance = np.abs(crossings.points[:, ENTHALPY] - h[line]) / (R * crossings.T)
        distance = np.where(np.isnan(distance), np.abs(np.log(crossings.T / T[line])), distance)
        cost = distance / np.bincount(line, distance)[line]
        cost += _POOR_START / separation(crossings.unknowns)
        return self.split_from_crossings(crossings, np.nan_to_num(cost), given)

    def split_from_crossings(
        self, crossings: Crossings, cost: Floats, given: Mapping[str, Floats]
    ) -> Floats:
        """The same from these crossings. Those of the lowest cost are tried first.

        A search may stray to two liquids. They are kept only if no other start finds a vapour.
        """
        lines = len(next(iter(given.values())))
        result = np.full((lines, crossings.unknowns.shape[1]), np.nan)
        for rank, careful in _TRIES:
            starts = crossings.part(crossings.ranked(cost, rank))
            is_open = np.isnan(result[:, SHARE]) | are_two_liquids(self.feed.mixture, result)
            starts = starts.part(is_open[starts.line])
            found = self.split_from(starts.unknowns, starts.line, given, careful)
            is_found = np.isfinite(found[:, SHARE])
            result[starts.line[is_found]] = found[is_found]
        return result

    def split_from(
        self, starts: Floats, index: Integers, given: Mapping[str, Floats], careful: bool = False
    ) -> Floats:
        """The same from chosen starts, for the `index` of the given values."""
        conditions = targets(self.feed, {name: values[index] for name, values in given.items()})
        found = converge(self.feed, starts, conditions, careful=careful)
        found[np.abs(found[:, SHARE] - 0.5) > 0.5 + _ASTRAY] = np.nan
        return found
