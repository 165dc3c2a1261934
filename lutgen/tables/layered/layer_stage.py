"""The second stage of refinement: on a given mesh, add layers until the tolerances hold."""

from dataclasses import dataclass

import numpy as np

from lutgen.tables.fitting.potential import Degrees
from lutgen.tables.layered.assembly import Orders
from lutgen.tables.layered.basis import FADINGS, Fading, degrees_up_to
from lutgen.tables.layered.samples import Samples
from lutgen.tables.layered.trials import LayeredTrials
from lutgen.tables.mesh import Mesh
from lutlib import Table
from lutlib.accuracy.comparison import BOUNDED, Doubt, tolerances
from lutlib.accuracy.varying import (
    boundary_states,
    compare_varying,
    lattice,
    named_rows,
    random_varying_states,
)
from lutlib.fileformat.layers import MAX_DEGREE, MAX_LAYERS
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import TRANSPORT

_AIM = 0.8  # Of the tolerance. The survey looks closer, and finds a little more.
_STEERING_STATES = 3_000  # At random; and as many at the ends of isobars.
_STEERING_LATTICES = {1: (41,), 2: (11, 11)}  # By the number of variables.
_LATTICE_SIZES = (5, 9, 17, 33, 65)  # Of the samples, along a variable.
_FEWEST_WITH_FADING = {1: 33, 2: 9}
_SAMPLES_PER_DEGREE = 1.5  # Fewer would let a fit swing between them.
# A degree helps if the mean error falls by this share. After so many in a row that do not, the
# error is the mesh's, or the engine is not smooth.
_LEAST_GAIN, _PATIENCE = 0.1, 3
_MEAN_POWER = 6  # Of that mean. It weights the largest errors, but still sees the others fall.
_MOST_ROOTS = 6
_PROBE_DEGREES = {1: 7, 2: 5}  # By the number of variables. At these, the fadings are compared.
_THERMODYNAMIC = tuple(name for name in BOUNDED if name not in TRANSPORT)


@dataclass
class _Climb:
    """The degrees of one kind of layer: the best so far, and the last that was tried."""

    names: tuple[str, ...]  # The properties that steer it.
    best: tuple[int, ...]
    last: tuple[int, ...]
    least_error: float = np.inf
    fruitless: int = 0
    is_done: bool = False

    def candidate(self, variable: int) -> tuple[int, ...]:
        """Return the degrees to try, with this variable's one higher if that is possible."""
        higher = tuple(degree + (k == variable) for k, degree in enumerate(self.last))
        fits = max(higher) <= MAX_DEGREE and len(degrees_up_to(higher)) <= MAX_LAYERS - _MOST_ROOTS
        return self.best if self.is_done else higher if fits else self.last

    def choose(self, tried: list[tuple[tuple[int, ...], Table]], rows: Floats) -> None:
        """Go on from the best of some degrees, each with its table, at the engine's `rows`."""
        if self.is_done:
            return
        judged = [(degrees, _excess(table, rows, self.names)) for degrees, table in tried]
        self.last, excess = min(judged, key=lambda each: _mean(each[1]))
        self.fruitless += 1
        if _mean(excess) < (1 - _LEAST_GAIN) * self.least_error or excess.max() <= _AIM:
            self.best, self.least_error, self.fruitless = self.last, _mean(excess), 0
        self.is_done = excess.max() <= _AIM or self.fruitless >= _PATIENCE


class LayerStage:
    """One mesh's tables, which differ in their layers."""

    def __init__(self, trials: LayeredTrials, mesh: Mesh) -> None:
        self._trials, self._mesh = trials, mesh
        self._samples: dict[tuple[int, ...], Samples] = {}

    def samples_for(self, orders: Orders) -> Samples:
        needed = _SAMPLES_PER_DEGREE * np.maximum(orders.potential, orders.surfaces) + 2
        if orders.fading != FADINGS[0]:  # Some nodes then rest on a corner of the lattice alone.
            needed = np.maximum(needed, _FEWEST_WITH_FADING[len(needed)])
        counts = tuple(_LATTICE_SIZES[k] for k in np.searchsorted(_LATTICE_SIZES, needed))
        if counts not in self._samples:
            self._samples[counts] = self._trials.samples(self._mesh, lattice(counts))
        return self._samples[counts]

    def table(self, orders: Orders) -> Table:
        degrees = Degrees(self._trials.degree, self._trials.degree)
        return self._trials.assembly.table(self._mesh, self.samples_for(orders), orders, degrees)

    def raised(self, start: Orders, watched: Floats | None) -> Orders:
        """Raise one degree at a time. `watched` are the answers at states that failed a survey."""
        table, random = self.table(start), np.random.default_rng(0)
        shares = lattice(_STEERING_LATTICES[len(table.variables)])
        states = [
            pick(table, _STEERING_STATES, shares, random)
            for pick in (random_varying_states, boundary_states)
        ]
        rows = self._trials.ask_for_steering(np.hstack(states))
        rows = rows if watched is None else np.hstack([rows, watched])
        potential = _Climb(_THERMODYNAMIC, start.potential, start.potential)
        surfaces = _Climb(TRANSPORT, start.surfaces, start.surfaces)
        fading = self._best_fading(start, rows)
        candidates = [start._replace(fading=fading)]
        while True:
            tables = {orders: self.table(orders) for orders in candidates}
            potential.choose([(orders.potential, table) for orders, table in tables.items()], rows)
            surfaces.choose([(orders.surfaces, table) for orders, table in tables.items()], rows)
            if potential.is_done and surfaces.is_done:
                return Orders(potential.best, surfaces.best, fading)
            candidates = [
                Orders(potential.candidate(k), surfaces.candidate(k), fading)
                for k in range(len(shares))
            ]

    def _best_fading(self, start: Orders, rows: Floats) -> Fading:
        """Return the gentlest one that is about as good as any."""
        if not self.samples_for(start).beyond.any():
            return FADINGS[0]
        degrees = np.maximum(start.potential, _PROBE_DEGREES[len(start.potential)])
        probes = (Orders(tuple(degrees.tolist()), start.surfaces, fading) for fading in FADINGS)
        errors = np.array(
            [_mean(_excess(self.table(each), rows, _THERMODYNAMIC)) for each in probes]
        )
        return FADINGS[int(np.argmax((1 - _LEAST_GAIN) * errors <= errors.min()))]


def _mean(excess: Floats) -> float:
    return float(np.mean(excess**_MEAN_POWER) ** (1 / _MEAN_POWER))


def _excess(table: Table, rows: Floats, names: tuple[str, ...]) -> Floats:
    """Return each state's largest error over its tolerance, where the engine is sure of it."""
    bounds, errors = tolerances(table), compare_varying(table, rows, names).errors
    excess = np.fmax.reduce([0 * rows[0], *(errors[name] / bounds[name] for name in errors)])
    if names == TRANSPORT:
        excess[named_rows(table, rows)["doubt"] == Doubt.TRANSPORT] = 0.0
    return np.asarray(np.nan_to_num(excess, posinf=1 / np.finfo(float).eps))
