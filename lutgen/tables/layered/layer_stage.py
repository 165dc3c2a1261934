"""The second stage of refinement: on a given mesh, add layers until the tolerances hold."""

from dataclasses import dataclass

import numpy as np

from lutgen.tables.fitting.potential import Degrees
from lutgen.tables.layered.assembly import Orders
from lutgen.tables.layered.basis import degrees_up_to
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
_SAMPLES_PER_DEGREE = 1.5  # Fewer would let a fit swing between them.
# A degree helps if the mean error falls by this share. After so many in a row that do not, the
# error is the mesh's, or the engine is not smooth.
_LEAST_GAIN, _PATIENCE = 0.1, 3
_MEAN_POWER = 6  # Of that mean. It weights the largest errors, but still sees the others fall.
_MOST_ROOTS = 6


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

    def choose(self, tried: list[tuple[tuple[int, ...], Floats]]) -> None:
        """Go on from the best of some degrees, each given with its errors over the tolerances."""
        if self.is_done:
            return
        means = [np.mean(excess**_MEAN_POWER) ** (1 / _MEAN_POWER) for _, excess in tried]
        self.last, excess = tried[int(np.argmin(means))]
        self.fruitless += 1
        if min(means) < (1 - _LEAST_GAIN) * self.least_error or excess.max() <= _AIM:
            self.best, self.least_error, self.fruitless = self.last, min(means), 0
        self.is_done = excess.max() <= _AIM or self.fruitless >= _PATIENCE


class LayerStage:
    """One mesh's tables, which differ in their layers."""

    def __init__(self, trials: LayeredTrials, mesh: Mesh) -> None:
        self._trials, self._mesh = trials, mesh
        self._samples: dict[tuple[int, ...], Samples] = {}

    def samples_for(self, orders: Orders) -> Samples:
        needed = _SAMPLES_PER_DEGREE * np.max(orders, axis=0) + 2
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
        thermodynamic = tuple(name for name in BOUNDED if name not in TRANSPORT)
        climbs = [
            _Climb(names, degrees, degrees)
            for names, degrees in zip((thermodynamic, TRANSPORT), start, strict=True)
        ]
        tables = {start: table}
        while True:
            for k, climb in enumerate(climbs):
                climb.choose([(o[k], _excess(t, rows, climb.names)) for o, t in tables.items()])
            if all(climb.is_done for climb in climbs):
                return Orders(*(climb.best for climb in climbs))
            candidates = [Orders(*(c.candidate(k) for c in climbs)) for k in range(len(shares))]
            tables = {orders: self.table(orders) for orders in candidates}


def _excess(table: Table, rows: Floats, names: tuple[str, ...]) -> Floats:
    """Return each state's largest error over its tolerance, where the engine is sure of it."""
    bounds, errors = tolerances(table), compare_varying(table, rows, names).errors
    excess = np.fmax.reduce([0 * rows[0], *(errors[name] / bounds[name] for name in errors)])
    if names == TRANSPORT:
        excess[named_rows(table, rows)["doubt"] == Doubt.TRANSPORT] = 0.0
    return np.asarray(np.nan_to_num(excess, posinf=1 / np.finfo(float).eps))
