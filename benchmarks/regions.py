"""What a batch costs in the dome, beside it, in liquids and out of range, in plain look-ups.

Usage: python benchmarks/regions.py [FOLDER]. It takes about four minutes. A FOLDER keeps the
tables for later runs.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from timing import Call, race, shipped_table

import lutlib
from lutlib.numerics.arrays import Floats, Mask

TABLES = ("co2-transcritical", "steam", "r454b")
STATES = 100_000
RANDOM = np.random.default_rng(0)
KEPT = ("p", "T", "rho", "h", "s", "e", "quality")
PLAIN = "one phase, (p, h): the plain look-up"
FURTHER_PAIRS = ("T, s", "p, e", "rho, h", "rho, s")
PARTS = ("liquid", "two phases", "vapour or supercritical")

States = dict[str, Floats]


def answered(table: lutlib.Table, **inputs: Any) -> States:
    """Return the states that the table holds, drawn again to make `STATES` of them."""
    state = table.state(**inputs, outputs=(*KEPT, "phase"), out_of_range="nan")
    held = np.flatnonzero(state.status < lutlib.Status.CLAMPED)
    return {name: np.resize(getattr(state, name)[held], STATES) for name in (*KEPT, "phase")}


def chosen(states: States, where: Mask) -> States:
    return {name: np.resize(values[where], STATES) for name, values in states.items()}


def in_box(table: lutlib.Table, p: tuple[float, float], T: tuple[float, float]) -> States:
    """One phase, uniform in p and T."""
    states = answered(table, p=RANDOM.uniform(*p, 4 * STATES), T=RANDOM.uniform(*T, 4 * STATES))
    return chosen(states, states["phase"] != lutlib.Phase.TWO_PHASE)


def boiling_pressures(table: lutlib.Table) -> Floats:
    p = RANDOM.uniform(*table.limits["p"], 8 * STATES)
    return answered(table, p=p, quality=np.full(p.size, 0.5))["p"]


def near_saturation(table: lutlib.Table) -> States:
    """Up to 1 K below the bubble point, or above the dew point."""
    p, is_vapor = boiling_pressures(table), RANDOM.integers(0, 2, STATES)
    T = table.state(p=p, quality=is_vapor, outputs="T", out_of_range="nan").T
    return answered(table, p=p, T=T + (2 * is_vapor - 1) * RANDOM.random(STATES))


def beyond_the_range(table: lutlib.Table, held: States) -> States:
    """States of the table with rho and e moved at random, such that it no longer holds them."""
    rho = held["rho"] * RANDOM.uniform(0.5, 2, STATES)
    e = held["e"] + np.ptp(held["e"]) * RANDOM.uniform(-0.5, 0.5, STATES)
    status = table.state(rho=rho, e=e, outputs="p", out_of_range="nan").status
    return chosen({"rho": rho, "e": e}, status == lutlib.Status.OUT_OF_RANGE)


def batch(table: lutlib.Table, states: States, pair: str, out_of_range: str = "nan") -> Call:
    """A call for four outputs, into the arrays of the call before."""
    inputs: dict[str, Any] = {name: states[name] for name in pair.split(", ")}
    outputs = [name for name in KEPT if name not in inputs][:4]
    out = table.state(**inputs, outputs=outputs, out_of_range=out_of_range)
    return lambda: table.state(**inputs, out=out, out_of_range=out_of_range)


def regions(table: lutlib.Table, is_water: bool) -> dict[str, Call]:
    one = in_box(table, table.limits["p"], table.limits["T"])
    two = answered(table, p=boiling_pressures(table), quality=RANDOM.random(STATES))
    near, beyond = near_saturation(table), beyond_the_range(table, one)
    too_high = {"p": one["p"] + np.ptp(table.limits["p"]), "h": one["h"]}
    too_hot = {"p": one["p"], "h": one["h"] + np.ptp(one["h"])}
    calls = {PLAIN: batch(table, one, "p, h")}
    for label, states, pairs in (
        ("one phase", one, ("rho, e", "h, s", "p, T", *FURTHER_PAIRS)),
        ("two phases", two, ("p, h", "p, quality", "rho, e", "h, s", *FURTHER_PAIRS)),
        ("within 1 K of saturation", near, ("p, h", "p, T", "rho, e")),
    ):
        calls |= {f"{label}, ({pair})": batch(table, states, pair) for pair in pairs}
    if is_water:
        water = in_box(table, (table.limits["p"][0], 1e6), (table.limits["T"][0], 500.0))
        liquid = chosen(water, water["phase"] == lutlib.Phase.LIQUID)
        calls["liquid water to 1 MPa, (rho, e)"] = batch(table, liquid, "rho, e")
    for label, mode in (("refused", "nan"), ("clamped", "clamp")):
        calls[f"p out of range, {label}"] = batch(table, too_high, "p, h", mode)
        calls[f"h out of range, {label}"] = batch(table, too_hot, "p, h", mode)
        calls[f"(rho, e) out of range, {label}"] = batch(table, beyond, "rho, e", mode)
    return calls


def show_mixing(table: lutlib.Table) -> None:
    """Time a batch of all phases in random order, against the same states sorted by phase."""
    one = in_box(table, table.limits["p"], table.limits["T"])
    is_liquid = one["phase"] == lutlib.Phase.LIQUID
    two = answered(table, p=boiling_pressures(table), quality=RANDOM.random(STATES))
    parts = dict(zip(PARTS, (chosen(one, is_liquid), two, chosen(one, ~is_liquid)), strict=True))
    which = RANDOM.integers(0, len(parts), STATES)
    parts["mixed"] = {
        name: np.choose(which, [parts[part][name] for part in PARTS]) for name in KEPT
    }
    for pair in ("p, h", "rho, e"):
        times = race({name: batch(table, part, pair) for name, part in parts.items()}, 0.5)
        ratio = times["mixed"] / np.mean([times[part] for part in PARTS])
        label = f"all phases at random, ({pair})"
        print(
            f"  {label:<44}{times['mixed'] / STATES * 1e9:>8.1f}{ratio:>8.2f} times its parts' mean"
        )


def show(name: str, table: lutlib.Table) -> None:
    times = race(regions(table, is_water=name == "steam"), 0.5)
    print(f"\n{name}, 4 outputs, random\n  {'':<44}{'ns':>8}  plain look-ups")
    for label, time in times.items():
        print(f"  {label:<44}{time / STATES * 1e9:>8.1f}{time / times[PLAIN]:>8.2f}")
    show_mixing(table)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(sys.argv[1] if len(sys.argv) > 1 else temporary)
        for name in TABLES:
            show(name, shipped_table(name, folder))
