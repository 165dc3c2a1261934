"""The region that a table holds, in the coordinates (x, y) of its mesh."""

from typing import NamedTuple

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Mesh
from lutgen.engine.core import Core
from lutgen.engine.engine import Engine
from lutgen.engine.flash import P_MIN
from lutgen.engine.if97 import IndustrialFormulation
from lutgen.tables import boundaries
from lutgen.tables.curves import Curves, fit_curves
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import MESH_AXES
from lutlib.quantities.status import Status
from lutlib.query.messages import describe, reason

_FLAGGED = (Status.OK, Status.INSIDE_PHASE_ENVELOPE)
_NARROWEST_ISOBAR = 1e-4  # A range ends where the solid leaves it no more than this share of T.
_CUT_NOTES = {
    Status.SOLID: "the range reaches into the solid; those states are flagged",
    Status.OUT_OF_RANGE: "the range reaches below the model's coldest fluid; those states are "
    "flagged",
    Status.BELOW_DEW_POINT: "the range reaches below the water dew point; those states are flagged",
    Status.UNSTABLE: "the range reaches towards the spinodal; states more than "
    f"{boundaries.METASTABLE_SHARE:.0%} of the way from saturation are flagged",
}


class Span(NamedTuple):
    """What one sheet holds at each x: y from `low` to `high`, and nothing where low > high."""

    low: Floats
    high: Floats


class Domain:
    """A config's range, checked against the model and bounded by curves.

    Attributes:
        range: the lowest and the highest y at each x.
        band: both sides of the two-phase region, if the range meets it.
        p_join: from this pressure on, the main sheet holds the liquid too. Infinite if the liquid
            and the vapour do not meet within the range.
        p_unsound: from this pressure to the critical one, the model is unsound beside saturation.
        jumps: a warning, if the model may jump within the range.
        p_log: up to this x, the main sheet leaves the ideal-gas logarithm out of its polynomials.
    """

    @np.errstate(all="ignore")
    def __init__(self, engine: Engine, mesh: Mesh, tolerance: float) -> None:
        self.engine, self.kind, self.notes = engine, mesh.inputs, list[str]()
        self.x_name, self.y_name = MESH_AXES[self.kind]
        self._model = model = engine._model
        self._given = {name: axis.limits for name, axis in mesh.axes.items()}
        self.y_given = list(self._given)[1]
        self.p_limits = self._given.get("p", (P_MIN, model.p_max))
        self.T_limits = self._given.get("T", (model.T_min, model.T_max))
        coldest, hottest = self.T_limits
        if not self._freezes_first() and coldest < model.T_min * (1 - 1e-12):
            raise self._outside("T from {:g} to {:g} K".format(*self.T_limits))
        if hottest > model.T_max * (1 + 1e-12):
            raise self._outside("T from {:g} to {:g} K".format(*self.T_limits))
        if self.p_limits[0] < P_MIN or self.p_limits[1] > model.p_max:
            raise self._outside("p from {:g} to {:g} Pa".format(*self.p_limits))
        # The range of a (p, T) box is widened, so that its edges stay inside it after rounding.
        self.margin = min(1.5 * tolerance, 1e-3) if self.kind != "pT" else 0.0
        self.band: Curves | None = None
        self.jumps = ""
        self.band_status = Status.INSIDE_PHASE_ENVELOPE if engine._parts.boundary else Status.OK
        self.cut_status, self.p_join = Status.OUT_OF_RANGE, np.inf
        self.p_unsound = model.unsound_from if self.kind == "ph" else np.inf
        self.x_limits: tuple[float, float] = self.p_limits
        if "p" in self._given and boundaries.ends_at_freezing(engine):
            self._leave_out_frozen_isobars()
        if self.kind == "rhoe":
            self._bound_isochores()
        else:
            self._bound_isobars()
        fine = self.fine_x(np.geomspace(*self.x_limits, 65))
        low, high = self.range(fine)
        self.y_limits = self._given.get(self.y_name, (float(low.min()), float(high.max())))
        probe = self._probe()
        self.p_log = self._log_limit(probe)
        transport = engine._parts.transport
        if transport and (warning := transport.warning(probe[probe.exists & ~probe.two_phase])):
            self.notes.append(warning)
        #: T, or R T, at the cold end: the size against which a change of y is small.
        self.y_scale = float(np.nanmin(probe.T)) * (
            1.0 if self.kind == "pT" else engine.gas_constant
        )

    def _outside(self, what: str) -> ConfigError:
        return ConfigError(f"{what} is outside the model's validity: {self.engine._range_text()}")

    def _freezes_first(self) -> bool:
        """Say whether, at every pressure, the fluid is solid before the model ends."""
        status = boundaries.cut_status(self.engine, np.geomspace(*self.p_limits, 65))
        return status == Status.SOLID

    def _leave_out_frozen_isobars(self) -> None:
        freezing = self.engine._parts.one_phase.freezing

        def holds(p: Floats) -> Mask:
            T = freezing.temperature(p) * (1 + _NARROWEST_ISOBAR)
            return (
                self._y_at(p, T) < self._given["h"][1]
                if "h" in self._given
                else T < self.T_limits[1]
            )

        held = boundaries.held_pressures(holds, *self.p_limits)
        if held is None:
            status = boundaries.cut_status(self.engine, np.array(self.p_limits))
            raise ConfigError(f"the whole range {reason(status)}: {self.engine._range_text()}")
        if held != self.p_limits:
            self.p_limits = self.x_limits = held
            self.notes.append(
                "the range holds a fluid only from {:.6g} to {:.6g} Pa, where the table "
                "ends".format(*held)
            )

    def fine_x(self, nodes: Floats) -> Floats:
        """Eight points in each interval, and both sides of every knot of the boundaries."""
        knots = np.concatenate([self.range.knots, self.band.knots if self.band else []])
        points = [
            np.linspace(nodes[:-1], nodes[1:], 9).ravel(),
            knots,
            np.nextafter(knots, 0),
            np.nextafter(knots, np.inf),
        ]
        return np.unique(np.clip(np.concatenate(points), nodes[0], nodes[-1]))

    def held_temperatures(self, p: Floats) -> tuple[Floats, Floats]:
        return boundaries.held_temperatures(self.engine, p, *self.T_limits)

    def band_y(self, x: Floats) -> Floats:
        """The y of both sides; beyond the band's ends, -inf below and its last values above."""
        if self.band is None:
            return np.full((2, x.size), -np.inf)
        edges = self.band(x)[:, 0 if self.kind == "pT" else 1]
        return np.where(x < self.band.knots[0], -np.inf, edges)

    def spans(self, x: Floats) -> tuple[Span, Span]:
        """Return the spans below the band and above it. Without a band, all is above."""
        (low, high), (liquid, vapor) = self.range(x), self.band_y(x)
        if self.band is not None:
            closed = x > self.band.knots[-1]
            liquid = np.where(closed, np.where(liquid > high, np.inf, -np.inf), liquid)
            vapor = np.where(closed, liquid, vapor)
        return Span(low, np.minimum(high, liquid)), Span(np.maximum(low, vapor), high)

    def _bound_isobars(self) -> None:
        p = np.geomspace(*self.p_limits, 65)
        low, high = self.held_temperatures(p)
        cut = (low > self.T_limits[0]) | (high < self.T_limits[1])
        if (low >= high).any():
            status = boundaries.cut_status(self.engine, p[low >= high])
            raise ConfigError(
                f"at {describe('p', p[low >= high][0])}, the whole range {reason(status)}"
            )
        if "h" in self._given and cut.any():
            h_low, h_high = self._given["h"]
            cut &= (self._y_at(p, low) > h_low) | (self._y_at(p, high) < h_high)
        if cut.any():
            self.cut_status = boundaries.cut_status(self.engine, p[cut])
        self._find_band()
        breaks = [*self.p_limits]
        if (curve := self.engine._parts.one_phase.curve) and self.band and not self.band_status:
            jumps = [*curve.at("T", np.array(self.T_limits))[0].p]
            jumps += [curve.p_limits[0]] * (self.T_limits[0] < curve.T_low)
            breaks += [jump for jump in jumps if breaks[0] < jump < breaks[1]]
        self.range = fit_curves(self._isobar_ends, breaks, 1e-6)
        if cut.any():
            self.notes.append(_CUT_NOTES[self.cut_status])
        if self.band and self.band.knots[-1] < self.p_limits[1]:
            top = self.band.knots[-1:]
            if (
                self.range(top)[0] <= self.band_y(top)[1]
                and self.band_y(top)[0] <= self.range(top)[1]
            ):
                kinked = self.kind == "pT" and not self.band_status  # g has no smooth join.
                self.p_join = float(top[0]) * (1.0 if kinked else 0.5)

    def _find_band(self) -> None:
        boundary = self.engine._parts.boundary
        T_critical = self.engine.critical[0] if self.engine.critical else 0.0
        one_phase_above = boundary.T_above if boundary else T_critical
        if "T" in self._given and one_phase_above <= self.T_limits[0]:
            return
        extent = boundaries.band_extent(self.engine)
        if extent is None:
            return
        low, high = max(extent[0], self.p_limits[0]), min(extent[1], self.p_limits[1])
        if low >= high:
            return
        liquid, vapor = boundaries.band_sides(
            self.engine, np.geomspace(low, high, 33) * (1 - 1e-12)
        )
        name = "T" if "T" in self._given else "h"
        coldest, hottest = np.fmin.reduce(liquid.get(name)), np.fmax.reduce(vapor.get(name))
        if name == "h" or boundary:  # These curves can peak between the samples.
            hottest += 0.01 * np.ptp(self._given[name])
        if hottest >= self._given[name][0] and coldest <= self._given[name][1]:
            self.band = boundaries.fit_band(self.engine, low, high, extent[1])
            if self.band_status:
                self.notes.append(
                    "the range meets the mixture's phase envelope; states inside it are flagged"
                )

    def _y_at(self, p: Floats, T: Floats) -> Floats:
        """Inside a mixture's envelope this is only nominal: the states there are flagged."""
        if self.kind == "pT":
            return T
        h = self.engine._parts.one_phase.isobar(p, "T", T).h
        if self.band and self.band_status:
            (T_l, h_l, *_), (T_v, h_v, *_) = self.band(p)
            inside = self.band.covers(p) & (T > T_l) & (T < T_v)
            h = np.where(inside, h_l + (T - T_l) / (T_v - T_l) * (h_v - h_l), h)
        return h

    def _isobar_ends(self, p: Floats) -> tuple[Floats, Floats]:
        T = np.array(self.held_temperatures(p))
        scale = T * (1.0 if self.kind == "pT" else self.engine.gas_constant)
        uncut = T == np.array(self.T_limits)[:, None]
        if "h" in self._given:
            ends = np.array(self._given["h"])[:, None] + 0 * T
            for k, bound in enumerate((np.fmax, np.fmin)):
                ends[k, ~uncut[k]] = bound(ends[k], self._y_at(p, T[k]))[~uncut[k]]
        else:
            ends = np.array([self._y_at(p, side) for side in T])
            ends += np.array([[-1], [1]]) * self.margin * scale * uncut
        return ends, scale * (
            1e-4 if self.cut_status == Status.UNSTABLE else 1e-7 if self.kind == "ph" else 1e-9
        )

    def _bound_isochores(self) -> None:
        flash = self.engine._parts.one_phase
        if "rho" in self._given:
            self.x_limits = self._given["rho"]
        else:
            ends_of_p = np.array(self.p_limits)
            T = np.linspace(*self.held_temperatures(ends_of_p), 33).ravel()
            p = np.tile(ends_of_p, 33)
            rho = self._require(("p", "T"), p, T).get("rho")
            self.x_limits = (float(rho.min()), float(rho.max()))

        def ends(rho: Floats) -> tuple[Floats, Floats]:
            if "e" in self._given:
                e = np.array(self._given["e"])[:, None] + 0 * rho
                return self._above_the_solid(rho, "e", e), 1e-9 * np.ptp(e) + 0 * e
            T = np.array(self.T_limits)[:, None] + 0 * rho
            if "p" in self._given:
                T = np.clip(
                    [flash.isobar(0 * rho + p, "rho", rho).T for p in self.p_limits], *self.T_limits
                )
            T = self._above_the_solid(rho, "T", T)
            scale = self.engine.gas_constant * T
            e = np.array([self._require(("rho", "T"), rho, side).get("e") for side in T])
            return e + np.array([[-1], [1]]) * self.margin * scale, 1e-6 * scale

        self.range = fit_curves(ends, self.x_limits, 1e-6)

    def _above_the_solid(self, rho: Floats, name: str, ends: Floats) -> Floats:
        """Move the cold end of each isochore, in "T" or "e", to where it leaves the solid."""
        if not boundaries.ends_at_freezing(self.engine):
            return ends
        edge = self.engine._parts.one_phase.solve(("rho", name), rho, ends[0])
        # The densest isochore of a (p, T) range is one state, which rounding may freeze.
        hot_end = ends[1] * (1 + _NARROWEST_ISOBAR * (name == "T"))
        frozen = (edge.status == Status.SOLID) & (edge.get(name) <= hot_end)
        if frozen.any() and self.cut_status != Status.SOLID:
            self.cut_status = Status.SOLID
            self.notes.append(_CUT_NOTES[Status.SOLID])
        return np.where(frozen, np.maximum(ends, edge.get(name)), ends)

    def _require(self, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        """Solve states that the table must hold, or refuse the config."""
        core = self.engine._solve(pair, first, second)
        bad = ~np.isin(core.status, _FLAGGED)
        if self.kind == "rhoe":
            bad |= core.two_phase | (core.status != Status.OK)
        if bad.any():
            k = int(bad.argmax())
            place = f"{describe(pair[0], first[k])}, {describe(pair[1], second[k])}"
            if core.status[k] == Status.OK:
                raise ConfigError(f'a "rhoe" mesh holds one phase, but {place} has two; use "ph"')
            if core.status[k] == Status.OUT_OF_RANGE:
                raise self._outside(place)
            raise ConfigError(
                f"the range holds {place}, which {reason(Status(int(core.status[k])))}"
            )
        return core

    def _probe(self) -> Core:
        """Check a grid over the whole range, and return its states."""
        x = np.geomspace(*self.x_limits, 41)
        shares = np.linspace(0, 1, 21)[:, None]
        if self.kind != "rhoe" and "T" in self._given:
            name, (low, high) = "T", self.held_temperatures(x)
        elif "T" in self._given:  # `ends` has checked the edges, which is where a dome would be.
            name, (low, high), shares = self.y_name, self.range(x), np.array([[0.5]])
            x, low, high = x[1:-1], low[1:-1], high[1:-1]
        else:
            name, (low, high) = self.y_name, self.range(x)
        y = low + shares * (high - low)
        core = self._require((self.x_name, name), np.broadcast_to(x, y.shape).ravel(), y.ravel())
        if isinstance(self._model, IndustrialFormulation):
            regions = np.unique(self._model.region(core))
            if regions.size > 1:
                self.jumps = (
                    f"the range crosses IF97's regions {', '.join(map(str, regions))}, and IF97 "
                    'jumps at their borders; eos = "iapws95" does not'
                )
                self.notes.append(self.jumps)
        return core

    def _log_limit(self, probe: Core) -> float:
        """Subtracting the logarithm helps a gas. In a liquid it would swamp v and c."""
        if self.kind == "rhoe":
            return np.inf
        on_main = ~probe.two_phase & (probe.get(self.y_name) >= self.spans(probe.p)[1].low)
        gas_like = (
            probe.p**2 * probe.v * probe.get("compressibility")
            > 0.3 * self.engine.gas_constant * probe.T
        )
        dense = probe.p[on_main & probe.exists & ~gas_like]
        step = (self.x_limits[1] / self.x_limits[0]) ** (1 / 40)
        return min(float(dense.min(initial=np.inf)) / step, self.p_join)
