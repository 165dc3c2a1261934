"""Random states of a table, and the consistency and speed of look-ups at them."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lutlib import Phase, Status, Table
from lutlib.accuracy import sampling
from lutlib.accuracy.varying import random_varying_states
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import FIRST_ORDER

LookUp = Callable[[Floats, Floats], Any]


def random_states(table: Table, count: int) -> tuple[Floats, Floats]:
    """Return p and T of up to `count` single-phase states, equally many in each cell."""
    data, random = data_of(table), np.random.default_rng(0)
    cells = random.choice(np.flatnonzero(sampling.held_cells(data)), count)
    places = sampling.places(data, cells, random.random((count, 1, 2)))
    p, T, _ = sampling.single_phase_states(table, *places, to_edge=False)
    return p, T


def best_time(call: Callable[[], object], repeats: int = 5) -> float:
    """In seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def consistency_residuals(
    look_up: LookUp, x: Floats, y: Floats, y_scale: Floats
) -> dict[str, float]:
    """Test two identities by central differences in both inputs, of a millionth of their size."""
    steps = ((1e-6 * x, 0.0), (0.0, 1e-6 * y_scale))
    middle, sides = (
        look_up(x, y),
        [(look_up(x + dx, y + dy), look_up(x - dx, y - dy)) for dx, dy in steps],
    )
    usable = np.ones(x.size, dtype=bool)
    for state in (middle, *sides[0], *sides[1]):
        usable &= getattr(state, "status", Status.OK) == Status.OK
        usable &= getattr(state, "phase", Phase.GAS) != Phase.TWO_PHASE
    dp, dT, dh, ds, drho = (
        np.array([getattr(ahead, name) - getattr(behind, name) for ahead, behind in sides])
        for name in ("p", "T", "h", "s", "rho")
    )
    # Both steps together set the scale: in a liquid, the one in p alone changes next to nothing.
    terms = np.array([dh, -middle.T * ds, -dp / middle.rho])
    gibbs = np.abs(terms.sum(axis=0)).max(axis=0) / np.abs(terms).max(axis=(0, 1))
    # dT ds = dp dv as areas, which is every one of Maxwell's relations at once.
    dv = -drho / middle.rho**2
    areas = np.array([dT[0] * ds[1], -dT[1] * ds[0], -dp[0] * dv[1], dp[1] * dv[0]])
    maxwell = np.abs(areas.sum(axis=0)) / np.maximum(
        np.abs(areas).max(axis=0), np.abs(dT[1] * ds[1])
    )
    return {
        "dh = T ds + v dp": float(np.fmax.reduce(gibbs[usable], initial=0.0)),
        "Maxwell's relations": float(np.fmax.reduce(maxwell[usable], initial=0.0)),
    }


def table_residuals(table: Table, p: Floats, T: Floats) -> dict[str, float]:
    """The residuals in a table's own inputs, at the states (p, T)."""
    pair = data_of(table).axes
    state = table.state(p=p, T=T, outputs=pair, out_of_range="nan")
    outputs = ("p", "T", "h", "s", "rho", "phase")
    return consistency_residuals(
        lambda x, y: sampling.at_axes(table, x, y, outputs, out_of_range="nan"),
        getattr(state, pair[0]),
        getattr(state, pair[1]),
        T if table.inputs == "pT" else table.gas_constant * T,
    )


def lookup_times(table: Table, p: Floats, T: Floats) -> dict[str, float]:
    """In ns a state. With variables, the states are drawn anew, each with its own composition."""
    composition: dict[str, Any] = {}
    if table.variables:
        random = np.random.default_rng(0)
        shares = random.random((len(table.variables), p.size))
        p, T, *values = random.permutation(random_varying_states(table, p.size, shares, random), 1)
        composition = dict(zip(table.variables, values, strict=True))
    look_up = partial(table.state, **composition, out_of_range="nan")
    state = vars(look_up(p=p, T=T, outputs=FIRST_ORDER))
    speeds = {}
    for pair in dict.fromkeys([data_of(table).axes, ("p", "T"), ("p", "h"), ("rho", "e")]):
        outputs = tuple(name for name in FIRST_ORDER if name not in pair)
        call = partial(look_up, **{name: state[name] for name in pair}, outputs=outputs)
        speeds[f"from ({', '.join(pair)})"] = best_time(call) / p.size * 1e9
    return speeds
