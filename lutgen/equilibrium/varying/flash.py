"""The one phase that each input pair names, where each state has its own mole fractions x.

A state that lies beyond a limit comes back as the state on that limit, with a status.
"""

import numpy as np

from lutgen.equilibrium.flash import NESTED, P_MIN, mark
from lutgen.models.core import Core
from lutgen.models.family import Family
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.numerics.roots import Outcome, find_root
from lutlib.quantities.status import Status

_FIRST_P, _FIRST_T = 1e5, 800.0  # Pa and K. A search starts in a thin, hot gas, which is stable.
_LONGEST_COOLING = 0.5  # Of T, in one step. A longer one may land in a liquid.
_ROUNDING = 1e-12
# A search for p sees the rounding of those for T within it.
_OUTER_NOISE, _OUTER_LAST_STEP = 1e-7, 1e-8


class VaryingFlash:
    """It takes the branch with the lower Gibbs energy, unless a `phase` is imposed."""

    def __init__(self, family: Family, phase: str | None) -> None:
        self._family, self._phase, self._typical = family, phase, family.typical.model
        # An isobar's h jumps where the other branch takes over, which is deep in the envelope.
        self._between_branches = Status.UNSTABLE if phase else Status.INSIDE_PHASE_ENVELOPE

    def on_branch(self, p: Floats, T: Floats, x: Floats, liquid: Mask) -> Core:
        """Return the states on the liquid or the vapour branch, stable or not."""
        core = Core.missing(p.size)
        for index, member in self._family.members(x):
            found = member.model.at(p[index], T[index], liquid[index])
            found.flag(found.exists & ~member.model.admits(found), Status.OUT_OF_RANGE)
            core[index] = found
        return core

    def at(self, p: Floats, T: Floats, x: Floats) -> Core:
        core = self.on_branch(p, T, x, np.full(p.size, self._phase == "liquid"))
        if not self._phase:
            parts = [k[member.has_two_branches(T[k])] for k, member in self._family.members(x)]
            if (cold := np.concatenate([np.empty(0, dtype=int), *parts])).size:
                liquid = self.on_branch(p[cold], T[cold], x[cold], np.ones(cold.size, dtype=bool))
                is_lower = liquid.exists & ~(core[cold].get("g") < liquid.get("g"))
                core[cold[is_lower]] = liquid[is_lower]
        core.flag(~core.exists, Status.UNSTABLE if self._phase else Status.OUT_OF_RANGE)
        return core

    def solve(self, pair: tuple[str, str], first: Floats, second: Floats, x: Floats) -> Core:
        """`pair` has no quality."""
        guess = np.full(first.size, _FIRST_T)
        if pair[0] == "p":
            return self._isobar(first, pair[1], second, x, guess)
        given = dict(zip(pair, (first, second), strict=True))
        inner, outer = NESTED[pair]
        if outer == "T":  # Without a dome, an isotherm needs no search along each isobar.
            inner, outer = outer, inner
        sign = -1.0 if outer == "s" else 1.0

        def residual(log_p: Floats, i: Integers) -> tuple[Floats, Floats]:
            core = self._isobar(np.exp(log_p), inner, given[inner][i], x[i], guess[i])
            guess[i] = np.where(core.exists, core.T, guess[i])
            R = self._typical.gas_constant
            a, a_p, a_h = core.mismatch(inner, given[inner][i], R)
            b, b_p, b_h = core.mismatch(outer, given[outer][i], R)
            # Where the isobar stopped at a limit, continue it linearly to keep the sign right.
            value = sign * (b - b_h * a / a_h)
            if inner == "s":  # An isentrope may pass between the branches on its way to the state.
                k = np.flatnonzero(core.status == self._between_branches)
                vapor = self.on_branch(core.p[k], core.T[k], x[i[k]], np.zeros(k.size, dtype=bool))
                value[k] = np.where(vapor.v * given[outer][i[k]] < 1, np.inf, -np.inf)
            lacking = -np.inf if self._phase == "liquid" else np.inf
            return np.where(core.exists, value, lacking), sign * core.p * (b_p - b_h * a_p / a_h)

        p_start = np.full(first.size, _FIRST_P)
        if inner == "s":  # At a lower p, a dense state's s would be far colder, and slow to find.
            p_start = given["rho"] * self._typical.gas_constant * _FIRST_T
        log_p, outcome = find_root(
            residual,
            np.log(P_MIN),
            np.log(self._family.limits.p_max),
            np.log(p_start),
            scale=1.0,
            noise=_OUTER_NOISE,
            last_step=_OUTER_LAST_STEP,
        )
        return self._marked(self._isobar(np.exp(log_p), inner, given[inner], x, guess), outcome)

    def _isobar(self, p: Floats, name: str, target: Floats, x: Floats, guess: Floats) -> Core:
        """Return the states at p where T, h, s, e or rho has the target value."""
        T_min, T_max = self._family.limits.T_min, self._family.limits.T_max
        if name == "T":
            T = np.clip(target, T_min, T_max)
            core = self.at(p, T, x)
            core.flag(np.abs(T / target - 1) > _ROUNDING, Status.OUT_OF_RANGE)
            return core
        sign = -1.0 if name == "rho" else 1.0

        def residual(T: Floats, i: Integers) -> tuple[Floats, Floats]:
            core = self.at(p[i], T, x[i])
            excess, _, per_h = core.mismatch(name, target[i], self._typical.gas_constant)
            # A fixed scale of h and e keeps Newton's convergence quadratic.
            scale = sign * (T / _FIRST_T if name in ("h", "e") else 1.0)
            lacking = np.inf if self._phase == "liquid" else -np.inf
            slope = np.maximum(scale * per_h / core.T_h, scale * excess / (_LONGEST_COOLING * T))
            return np.where(core.exists, scale * excess, lacking), slope

        T, outcome = find_root(residual, T_min, T_max, guess)
        return self._marked(self.at(p, T, x), outcome)

    def _marked(self, core: Core, outcome: Integers) -> Core:
        jumps = (outcome == Outcome.FAILED) & core.exists & (self._typical.critical is not None)
        core.flag(jumps, self._between_branches)
        return mark(core, outcome, Status.UNSTABLE if self._phase else Status.OUT_OF_RANGE)
