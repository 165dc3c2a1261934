"""The bounds of meshes whose rows are isobars."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from lutgen._errors import ConfigError
from lutgen.internal_engine import Core
from lutgen.tables.curves import fit_curves
from lutgen.tables.region.band import Band, find_band
from lutgen.tables.region.bounds import CUT_NOTES, NARROWEST_SEGMENT, OUTWARDS, PROBE_ROWS, Bounds
from lutgen.tables.region.region import Outline, Span
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.status import Status
from lutlib.query.messages import describe, reason

_SPINODAL_ERROR = 1e-4  # The end of a metastable range is itself found only roughly.
# From this share of the pressure at which the band closes, both sheets can rest on the same nodes:
# the liquid is soft enough there for narrow rows, and the sheets are still far apart.
_JOIN_SHARE = 0.5
# p^2 v compressibility / (R T) is 1 in an ideal gas, and near 0 in a liquid. Below this, the
# ideal-gas logarithm is far larger than what is left of v, and would swamp it in rounding.
LEAST_GAS_LIKENESS = 0.3
# Across the seam, a sheet's error is led away. It is so wide, in margins of the range and at least
# as a share of R T, that T still rises with h there.
_SEAM_IN_MARGINS, _NARROWEST_SEAM = 200, 3e-3


class IsobarBounds(Bounds):
    """Each isobar runs between two temperatures, as far as the fluid is held there."""

    _curve_error: ClassVar[float]  # Allowed in the curves of the range, as a share of T or R T.

    @abstractmethod
    def _ends(self, p: Floats, T: Floats, band: Band | None) -> Floats:
        """Return the lowest and the highest y of isobars that are held from T[0] to T[1]."""

    def _outline(self) -> Outline:
        engine, box = self._engine, self._box
        cut_status = self._cut_status()
        band = find_band(engine, box, self._seam)
        if band and band.is_flagged:
            self._notes.append(self._flagged_envelope_note)
        if cut_status:
            self._notes.append(CUT_NOTES[cut_status])
        error = _SPINODAL_ERROR if cut_status == Status.UNSTABLE else self._curve_error

        def sample(p: Floats) -> tuple[Floats, Floats]:
            T = np.array(self._held_temperatures(p))
            return self._ends(p, T, band), T * self._y_per_kelvin * error

        curves = fit_curves(sample, [*box.p, *self._jumps(band)], NARROWEST_SEGMENT)
        return Outline(self.axes[1], box.p, curves, band, cut_status or Status.OUT_OF_RANGE)

    @property
    def _seam(self) -> float:
        return 0.0

    @property
    def _flagged_envelope_note(self) -> str:
        note = "the range meets the mixture's phase envelope; states inside it are flagged"
        two_phases = self._engine.two_phase_region
        could_be_held = two_phases and two_phases.is_splittable and not self._seam
        return f'{note}, but inputs = "ph" would hold them' if could_be_held else note

    def _held_temperatures(self, p: Floats) -> Span:
        return Span(*self._engine.limits.held_temperatures(p, *self._box.T))

    def _is_uncut(self, T: Floats) -> Mask:
        """Say which ends, T[0] and T[1], are those of the box itself."""
        return np.asarray(T == np.array(self._box.T)[:, None])

    def _cut_status(self) -> Status | None:
        """Return the status of the box's states that the table leaves out, if there are any."""
        limits, p = self._engine.limits, self._box.some_isobars()
        held = self._held_temperatures(p)
        if (empty := held.low >= held.high).any():
            why = reason(limits.cut_status(p[empty]))
            raise ConfigError(f"at {describe('p', p[empty][0])}, the whole range {why}")
        cut = self._cuts_the_box(p, held)
        return limits.cut_status(p[cut]) if cut.any() else None

    def _cuts_the_box(self, p: Floats, held: Span) -> Mask:
        return (held.low > self._box.T[0]) | (held.high < self._box.T[1])

    def _jumps(self, band: Band | None) -> list[float]:
        """Return the pressures at which an end of the isobars changes its phase."""
        engine, box = self._engine, self._box
        curve, two_phases = engine.saturation_curve, engine.two_phase_region
        if curve is None or two_phases is None or band is None or band.is_flagged:
            return []
        jumps = [p for T in box.T for p in two_phases.pressures_at(T)]
        if box.T[0] < curve.T_low:
            jumps.append(curve.p_limits[0])
        return [p for p in jumps if box.p[0] < p < box.p[1]]

    def _probe(self, outline: Outline, x: Floats) -> Core:
        return self._require_grid(("p", "T"), x, self._held_temperatures(x))

    def _x_join(self, outline: Outline) -> float:
        """The sheets join only if the band closes inside the range."""
        band = outline.band
        if band is None or band.p_top >= self._box.p[1]:
            return np.inf
        top = np.array([band.p_top])
        (low, high), (liquid, vapor) = outline.range(top), outline.band_y(top)
        return band.p_top * self._join_share(band) if low <= vapor and liquid <= high else np.inf

    def _join_share(self, band: Band) -> float:
        return _JOIN_SHARE

    def _x_logarithm(self, outline: Outline, probe: Core) -> float:
        """End the logarithm one row of the probe below the main sheet's first dense state."""
        _, above_band = outline.spans(probe.p)
        on_main = probe.exists & ~probe.two_phase & (probe.get(outline.y_name) >= above_band.low)
        softness = probe.p**2 * probe.v * probe.get("compressibility")
        gas_like = softness > LEAST_GAS_LIKENESS * self._engine.gas_constant * probe.T
        first_dense = float(probe.p[on_main & ~gas_like].min(initial=np.inf))
        probe_step = (outline.x_limits[1] / outline.x_limits[0]) ** (1 / (PROBE_ROWS - 1))
        return float(first_dense / probe_step)


class TemperatureBounds(IsobarBounds):
    """A (p, T) mesh over a box of p and T."""

    axes = ("p", "T")
    _curve_error = 1e-9

    @property
    def _y_per_kelvin(self) -> float:
        return 1.0

    def _ends(self, p: Floats, T: Floats, band: Band | None) -> Floats:
        return T

    def _join_share(self, band: Band) -> float:
        """A pure fluid's g has a kink all along saturation, so no cell may span that line."""
        return _JOIN_SHARE if band.is_envelope else 1.0


class EnthalpyFromTemperatureBounds(IsobarBounds):
    """A (p, h) mesh over a box of p and T."""

    axes = ("p", "h")
    _curve_error = 1e-7  # Well within the margin at the default tolerance.

    @property
    def _seam(self) -> float:
        T_low = self._held_temperatures(self._box.some_isobars()).low.min()
        return float(
            max(_SEAM_IN_MARGINS * self._margin, _NARROWEST_SEAM) * T_low * self._y_per_kelvin
        )

    def _ends(self, p: Floats, T: Floats, band: Band | None) -> Floats:
        h = np.array([self._enthalpy(p, side, band) for side in T])
        scale = T * self._y_per_kelvin
        return np.asarray(h + OUTWARDS * self._margin * scale * self._is_uncut(T))

    def _enthalpy(self, p: Floats, T: Floats, band: Band | None) -> Floats:
        """Inside an envelope that is only flagged, or where a split fails, this is nominal."""
        h = self._engine.solve_homogeneous(("p", "T"), p, T).h
        if band is None or not band.is_envelope:
            return h
        split = self._engine.solve(("p", "T"), p, T).h if band.seam else np.nan
        (T_bubble, T_dew), (h_bubble, h_dew) = band.sides("T", p), band.sides("h", p)
        inside = band.curves.covers(p) & (T > T_bubble) & (T < T_dew)
        share = (T - T_bubble) / (T_dew - T_bubble)
        nominal = np.where(inside, h_bubble + share * (h_dew - h_bubble), h)
        return np.where(np.isnan(split), nominal, split)


class EnthalpyBounds(EnthalpyFromTemperatureBounds):
    """A (p, h) mesh over a box of p and h. Its limits of T are those of the model."""

    def _ends(self, p: Floats, T: Floats, band: Band | None) -> Floats:
        ends, cut = np.array(self._box.given["h"])[:, None] + 0 * T, ~self._is_uncut(T)
        for side, narrower in enumerate((np.fmax, np.fmin)):
            held = narrower(ends[side], self._enthalpy(p, T[side], band))
            ends[side, cut[side]] = held[cut[side]]
        return np.asarray(ends)

    def _cuts_the_box(self, p: Floats, held: Span) -> Mask:
        cut = super()._cuts_the_box(p, held)
        if not cut.any():
            return cut
        lowest, highest = (self._enthalpy(p, T, None) for T in held)
        low, high = self._box.given["h"]
        return cut & ((lowest > low) | (highest < high))

    def _probe(self, outline: Outline, x: Floats) -> Core:
        return self._require_grid(self.axes, x, Span(*outline.range(x)))
