"""Look-ups with a random composition for each state, beside fixed ones and beside Cantera.

Run: python benchmarks/composition.py. It builds both shipped tables on one core, and times that.
"""

import tempfile
import time
import warnings
from functools import partial
from operator import attrgetter
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import cantera
import numpy as np
from timing import race, shipped_table

import lutlib
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.variables import corner_weights

STATES, CANTERA_STATES = 200_000, 5_000
REQUESTS = {
    "(p, T), four outputs": (("p", "T"), ("rho", "s", "e", "h")),
    "(p, h), four outputs": (("p", "h"), ("rho", "s", "e", "T")),
    "(rho, e): p, T, c": (("rho", "e"), ("p", "T", "c")),
    "(p, T): rho, cp, transport": (("p", "T"), ("rho", "cp", "viscosity", "conductivity")),
}
# Cantera's own names of the tables' species, in its file nasa_gas.yaml.
CANTERA_NAMES = {"C4H10": "C4H10,n-butane"}


def random_states(table: lutlib.Table, fixed: lutlib.Table) -> dict[str, Floats]:
    """Return states that are even in p, T and each variable, and that both tables hold."""
    random, ranges = np.random.default_rng(0), table.limits | dict(table.variables)
    inputs: dict[str, Any] = {name: random.uniform(*ends, STATES) for name, ends in ranges.items()}
    states = table.state(**inputs, out_of_range="nan")
    others = fixed.state(p=inputs["p"], T=inputs["T"], outputs=(), out_of_range="nan")
    held = (states.status == 0) & (others.status == 0)
    return {name: values[held] for name, values in vars(states).items()}


def look_up(table: lutlib.Table, states: dict[str, Any], request: Any) -> Any:
    pair, outputs = request
    inputs = {name: states[name] for name in (*pair, *table.variables)}
    return partial(table.state, **inputs, out=table.state(**inputs, outputs=outputs))


def cantera_loops(table: lutlib.Table, states: dict[str, Floats]) -> dict[str, Any]:
    """Return loops over frozen states of an ideal gas of just these species.

    Their keys are a pair, "set" or "read", and "Cantera" or "bare": the same loop without Cantera.
    """
    layers, names = data_of(table).layers, list(table.config["fluid"]["composition"])
    assert layers is not None
    known = {each.name: each for each in cantera.Species.list_from_file("nasa_gas.yaml")}
    species = [known[CANTERA_NAMES.get(name, name)] for name in names]
    gas = cantera.Solution(thermo="ideal-gas", species=species)
    values = np.array([states[name][:CANTERA_STATES] for name in table.variables])
    moles = (layers.species_amounts @ corner_weights(layers.variables.shares(values))).T
    by_T, by_h = [], []
    for p, T, x in zip(states["p"].tolist(), states["T"].tolist(), moles, strict=False):
        gas.TPX = T, p, x
        by_T.append((T, p, gas.Y))
        by_h.append((gas.h, p, gas.Y))

    bare = SimpleNamespace(density=0.0, s=0.0, u=0.0, h=0.0, T=0.0)
    ways = {"(p, T)": ("TPY", by_T, "h"), "(p, h)": ("HPY", by_h, "T")}
    loops = {}
    for pair, (name, settings, fourth) in ways.items():
        outputs = attrgetter("density", "s", "u", fourth)
        for side, target in (("Cantera", gas), ("bare", bare)):
            loops[f"{pair} set {side}"] = partial(set_states, target, name, settings)
            loops[f"{pair} read {side}"] = partial(read_states, target, name, settings, outputs)
    return loops


def set_states(target: Any, name: str, settings: list[Any]) -> None:
    for setting in settings:
        setattr(target, name, setting)


def read_states(target: Any, name: str, settings: list[Any], outputs: Any) -> None:
    for setting in settings:
        setattr(target, name, setting)
        outputs(target)


def measure(name: str, folder: Path) -> None:
    start = time.perf_counter()
    table = shipped_table(name, folder)
    seconds, size = time.perf_counter() - start, (folder / f"{name}.nc").stat().st_size
    print(f"\n{name}: built in {seconds:.0f} s on one core, {size / 1e6:.1f} MB")
    fixed = table.at(**{key: (low + high) / 2 for key, (low, high) in table.variables.items()})
    states = random_states(table, fixed)
    fixed_states = vars(fixed.state(p=states["p"], T=states["T"]))
    calls = cantera_loops(table, states)
    for label, request in REQUESTS.items():
        calls[label] = look_up(table, states, request)
        calls[f"fixed {label}"] = look_up(fixed, fixed_states, request)
    best = race(calls)
    print(f"{'':<28}{'ns':>7}{'fixed':>7}{'ratio':>7}   Cantera over ours: with outputs, without")
    for label in REQUESTS:
        ours, plain = (best[key] / states["p"].size * 1e9 for key in (label, f"fixed {label}"))
        line = f"{label:<28}{ours:7.1f}{plain:7.1f}{ours / plain:7.1f}"
        if (pair := label.removesuffix(", four outputs")) != label:
            for work in ("read", "set"):
                seconds = best[f"{pair} {work} Cantera"] - best[f"{pair} {work} bare"]
                line += f"{seconds / CANTERA_STATES * 1e9 / ours:21.1f}"
        print(line)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as temporary:
        for shipped in ("hydrogen-blend", "gas-turbine"):
            measure(shipped, Path(temporary))
