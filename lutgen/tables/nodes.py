"""Evaluate the engine at the nodes of each sheet, a little past the region that the sheet holds."""

from dataclasses import dataclass

import numpy as np

from lutgen.engine.core import CORE_ROWS, Core
from lutgen.engine.engine import Engine
from lutgen.engine.flash import Flash
from lutgen.tables.domain import Domain, Span
from lutgen.tables.workers import Workers
from lutlib.numerics.arrays import Floats, Integers, Mask
from lutlib.quantities.properties import SURFACES, TRANSPORT
from lutlib.quantities.status import Status

# A low-pressure liquid is so stiff that rounding would swamp its compressibility in a narrow
# cell. Its potential is fitted on knots at least this share of the critical pressure apart.
_LIQUID_KNOT_GAP = 4e-3
_NODE_ROWS = CORE_ROWS + len(SURFACES) + 2
_COLUMN_HALO = 3  # Nodes past the held region that a cell's polynomial still feels.


@dataclass
class Sheet:
    """One phase's surface.

    Attributes:
        x: its rows of nodes, which start as the mesh's do.
        knots: which of these rows the potential is fitted on.
        rows: how many rows of cells the table takes from it.
        values: for each node, the rows of a `Core`, `SURFACES`, the critical part of the
            conductivity, and 1 if transport is doubtful; NaN if there are none.
        used, whole: its cells that it holds in part, and wholly.
    """

    x: Floats
    knots: Integers
    rows: int
    log_rows: int
    values: Floats
    used: Mask
    whole: Mask

    def core(self, index: slice | Integers | Mask) -> Core:
        rows = self.values[:CORE_ROWS, index]
        return Core(rows.reshape(len(rows), -1))

    def surfaces(self, rows: slice) -> dict[str, Floats]:
        return dict(zip((*SURFACES, "enhancement"), self.values[CORE_ROWS:-1, rows], strict=True))

    @property
    def transport_doubt(self) -> Floats:
        return np.asarray(self.values[-1])


def _along_isobars(
    flash: Flash, p: Floats, h: Floats, search: tuple[Floats, ...], liquid: Mask
) -> Core:
    """Solve a few nodes of each row by a safe search, and walk from these to their neighbours."""

    def nearest_held(i: Mask) -> Core:
        low, high, guess = (T[i] for T in search)
        return flash.on_branch(p[i], "h", h[i], low, high, guess, liquid[i])

    stretch = np.floor(h / (2 * flash.model.gas_constant * search[0]))
    changes = np.diff([p, liquid, stretch, np.arange(p.size) // 16], prepend=np.nan)
    anchors = np.asarray(changes.any(axis=0))
    core = flash.model.walk(nearest_held(anchors)[np.cumsum(anchors) - 1], {"p": p, "h": h})
    lost = ~anchors & ~(core.T_h > 0)
    core[lost] = flash.model.walk(nearest_held(lost), {"p": p[lost], "h": h[lost]})
    return core


@np.errstate(all="ignore")
def solve_nodes(engine: Engine, kind: str, inputs: Floats) -> Floats:
    """Solve rows of x, y, the nearest held y, its bounds and guess in T, and its branch."""
    x, y, held_y, T_low, T_high, T_guess, branch = inputs
    flash, model, liquid = engine._parts.one_phase, engine._model, branch > 0
    if kind == "pT":
        core = model.at(x, y, liquid)
    elif kind == "ph":
        core = _along_isobars(flash, x, y, (T_low, T_high, T_guess), liquid)
    else:
        start = flash.solve(("rho", "e"), x, held_y)
        start.v[start.two_phase] = np.nan
        core = model.walk(start, {"rho": x, "e": y})
    # Near the critical point s(p, h) stays smooth past the spinodal, where cp turns negative.
    past_spinodal = kind == "ph" and model.critical is not None and core.p > 0.8 * model.critical.p
    healthy = (
        (core.v > 0)
        & (core.v_p_isentropic < 0)
        & (core.get("cv") > 0)
        & ((core.T_h > 0) | past_spinodal)
        & model.is_smooth(core)
    )
    values = np.full((_NODE_ROWS, x.size), np.nan)
    values[:CORE_ROWS, healthy] = core.rows[:, healthy]
    stable = healthy & (core.T_h > 0)
    held, names = core[stable], tuple(name for name in TRANSPORT if name in engine.outputs)
    surfaces = engine._properties(held, names)
    values[-1, stable] = held.status == Status.REDUCED_ACCURACY
    values[-2, stable] = model.conductivity_enhancement(held) if names else 0
    surfaces |= engine._properties(held, ("fundamental_derivative",))
    for name, surface in surfaces.items():
        values[CORE_ROWS + SURFACES.index(name), stable] = surface
    return values


class NodeEvaluator:
    def __init__(self, domain: Domain, workers: Workers) -> None:
        self._domain, self._workers = domain, workers

    @np.errstate(all="ignore")
    def sheets(self, x: Floats, y: Floats) -> list[Sheet]:
        """Return the main sheet, and the liquid's if the table needs one."""
        domain, rows = self._domain, len(x) - 1
        join = int(np.searchsorted(x, domain.p_join))
        log_rows = int(np.clip(np.searchsorted(x, domain.p_log, "right") - 1, 0, rows))
        below, _ = domain.spans(domain.fine_x(x))
        # Two rows past the join both sheets rest on the same nodes, so they meet with C2.
        liquid_rows = min(join + 2, rows) if join and (below.low <= below.high).any() else 0
        flash = domain.engine._parts.one_phase
        only_liquid = (
            domain.kind != "rhoe"
            and not domain.band
            and not log_rows
            and flash.is_liquid(x[:1], np.array(domain.T_limits[:1]))[0]
        )
        main_x, knots = self._thinned(x, len(x)) if only_liquid else (x, np.arange(len(x)))
        sheets = [self._sheet(main_x, knots, x, y, rows, log_rows, join, liquid_rows)]
        if liquid_rows:
            liquid_x, knots = self._thinned(x[: liquid_rows + 3], join)
            sheets.append(self._sheet(liquid_x, knots, x, y, liquid_rows, 0, None, 0))
        return sheets

    def _thinned(self, x: Floats, shared_from: int) -> tuple[Floats, Integers]:
        critical = self._domain.engine.critical
        assert critical is not None
        gap, knots = _LIQUID_KNOT_GAP * critical.p, [0]
        if x[-1] - x[0] < gap:
            return np.append(x, x[0] + gap * 1.001), np.array([0, len(x)])
        for i in range(1, len(x)):
            roomy = x[i] - x[knots[-1]] >= gap and x[-1] - x[i] >= 0.3 * gap
            if roomy or x[i] > 10 * gap or i >= min(shared_from, len(x) - 1):
                knots.append(i)
        return x, np.array(knots)

    def _sheet(
        self, own_x: Floats, knots: Integers, x: Floats, y: Floats, rows: int, log_rows: int,
        join: int | None, liquid_rows: int,
    ) -> Sheet:  # fmt: skip
        """`join` is the main sheet's first row with liquid nodes, and None for the liquid sheet."""
        domain = self._domain
        fine = domain.fine_x(x[: rows + 1])
        below, above = domain.spans(fine)
        if join is None:
            spans = [below]
        else:  # It takes over the liquid where that sheet ends.
            spans = [above, Span(np.where(fine >= x[liquid_rows], below.low, np.inf), below.high)]
            if liquid_rows == rows:
                spans.pop()
        used, whole = np.zeros((2, rows, len(y) - 1), dtype=bool)
        for span in spans:
            span_used, span_whole = self._cover(span, fine, x[: rows + 1], y)
            used, whole = used | span_used, whole | span_whole
        needed = _reach(used, own_x, knots)
        values = np.full((_NODE_ROWS, len(own_x), len(y)), np.nan)
        step = max(1, 2**20 // len(y))
        for start in range(0, len(own_x), step):
            i, j = np.nonzero(needed[start : start + step])
            liquid = np.ones(i.size, dtype=bool)
            if join is not None:
                middle = domain.band_y(own_x[start : start + step]).mean(axis=0)
                liquid = (i + start >= join) & (y[j] < middle[i])
            inputs = self._inputs(own_x[start : start + step], i, y[j], liquid)
            values[:, i + start, j] = self._workers.map("nodes", solve_nodes, inputs, domain.kind)
        self._drop_doubts_past_the_edge(values, own_x, y, join)
        return Sheet(own_x, knots, rows, log_rows, values, used, whole)

    def _drop_doubts_past_the_edge(
        self, values: Floats, x: Floats, y: Floats, join: int | None
    ) -> None:
        """Where the sheet holds no state, continue sound transport in place of the doubtful."""
        i, j = np.nonzero(values[-1] == 1)
        below, above = (
            (y[j] >= span.low[i]) & (y[j] <= span.high[i]) for span in self._domain.spans(x)
        )
        held = below if join is None else above | (below & (i >= join))
        values[CORE_ROWS:, i[~held], j[~held]] = np.nan

    def _cover(self, span: Span, fine: Floats, x: Floats, y: Floats) -> tuple[Mask, Mask]:
        """Return the cells that a span touches, and those that it covers."""
        domain = self._domain
        # A curved boundary may bulge between the samples.
        bulge = 3e-3 * domain.y_scale * np.array([np.ptp(np.nan_to_num(side)) > 0 for side in span])
        empty = span.low > span.high + bulge.sum()
        starts, ends = np.searchsorted(fine, x[:-1]), np.searchsorted(fine, x[1:])

        def over_rows(reduce: np.ufunc, values: Floats) -> Floats:
            return np.asarray(reduce(reduce.reduceat(values, starts), values[ends]))[:, None]

        low, high = np.where(empty, np.inf, span.low), np.where(empty, -np.inf, span.high)
        used = (y[1:] >= over_rows(np.minimum, low) - bulge[0]) & (
            y[:-1] <= over_rows(np.maximum, high) + bulge[1]
        )
        whole = (y[:-1] >= over_rows(np.maximum, low) + bulge[0]) & (
            y[1:] <= over_rows(np.minimum, high) - bulge[1]
        )
        return used, whole

    def _inputs(self, row_x: Floats, i: Integers, y: Floats, liquid: Mask) -> Floats:
        """Find, for each node in row i, the held state from which it is reached."""
        domain, x = self._domain, row_x[i]
        flash = domain.engine._parts.one_phase
        low, high = domain.range(row_x)
        if domain.kind == "rhoe":
            inset = 2 * domain.margin * domain.y_scale
            held = np.clip(
                y,
                np.minimum(low + inset, 0.5 * (low + high))[i],
                np.maximum(high - inset, 0.5 * (low + high))[i],
            )
            return np.array([x, y, held, *np.zeros((4, y.size))])
        T_low, T_high = (T[i] for T in domain.held_temperatures(row_x))
        if band := domain.band:
            coldest_liquid = flash.curve.T_low if flash.curve else 0.0
            T_l, T_v = np.where(band.covers(row_x), band(row_x)[:, 0], np.nan)[:, i]
            T_l = np.where(x < band.knots[0], np.maximum(T_low, coldest_liquid), T_l)
            T_low, T_high = (
                np.where(liquid, np.fmin(T, T_l), np.fmax(T, T_v)) for T in (T_low, T_high)
            )
            if flash.curve:
                liquid = liquid | (x > flash.curve.p_limits[1])
        else:
            middle = (
                flash.isobar(row_x, "h", 0.5 * (low + high)).T
                if domain.y_given == "h"
                else 0 * row_x + np.mean(domain.T_limits)
            )
            liquid = flash.is_liquid(row_x, middle)[i]
            if flash.curve and not flash.phase:
                liquid |= (
                    x > flash.curve.p_limits[1] if row_x.min() < flash.curve.critical.p else True
                )
                if domain.y_given == "h":
                    saturated = flash.curve.rough_T(np.clip(x, *flash.curve.p_limits))
                    subcritical = (x < flash.curve.critical.p) & (x > flash.curve.p_limits[0])
                    T_low = np.where(subcritical & ~liquid, np.maximum(T_low, saturated), T_low)
                    T_high = np.where(subcritical & liquid, saturated, T_high)
        share = np.clip((y - low[i]) / (high - low)[i], 0, 1)
        guess = T_low + share * (np.minimum(T_high, 8 * T_low) - T_low)
        return np.array([x, y, y, T_low, T_high, guess, liquid])


def _reach(used: Mask, x: Floats, knots: Integers) -> Mask:
    """Return the nodes on which the used cells' polynomials rest."""
    rows = np.zeros((len(x) - 1, used.shape[1]), dtype=bool)
    rows[: len(used)] = used
    between = np.pad(np.logical_or.reduceat(rows, knots[:-1]), ((2, 2), (0, 0)))
    # The rows from one knot up to the next serve the cells from two knots below to two above.
    near = between[:-3] | between[1:-2] | between[2:-1] | between[3:]
    near = near[np.searchsorted(knots, np.arange(len(x)), "right") - 1]
    padded = np.pad(near, ((0, 0), (_COLUMN_HALO + 1, _COLUMN_HALO + 1)))
    return np.logical_or.reduce(
        [padded[:, k : k + near.shape[1] + 1] for k in range(2 * _COLUMN_HALO + 2)]
    )
