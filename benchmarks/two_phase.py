"""Two-phase (p, h) look-ups of R454B, beside CoolProp's flash and its BICUBIC tables.

Usage: python benchmarks/two_phase.py [FOLDER]. It takes about two minutes. BICUBIC takes part only
with a FOLDER, which keeps all tables for later runs: its own take twelve minutes to build.
"""

import contextlib
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
from timing import race, shipped_table

import lutlib
from lutlib.numerics.arrays import Floats

BLEND = "R454B.mix"
OUTPUTS = ("rho", "T", "s", "e")
STATES = 1000  # The flash needs about eight seconds for them.
SECONDS = 30.0  # For each side, so that the flash too has several turns.

Side = Callable[[], Floats]  # Returns `OUTPUTS` as [output, state], with NaN where it fails.


def outputs_of(state: Any) -> tuple[float, ...]:
    return state.rhomass(), state.T(), state.smass(), state.umass()


def true_states(pressures: tuple[float, float]) -> Floats:
    """Return p, h and `OUTPUTS` of random states, from a flash that no side uses: (p, quality)."""
    state, random = CP.AbstractState("HEOS", BLEND), np.random.default_rng(0)
    rows: list[tuple[float, ...]] = []
    while len(rows) < STATES:
        with contextlib.suppress(ValueError):  # That flash fails at a few.
            state.update(CP.PQ_INPUTS, p := random.uniform(*pressures), random.random())
            rows.append((p, state.hmass(), *outputs_of(state)))
    return np.transpose(rows).copy()


def one_by_one(look_up: Callable[[float, float], Any], p: Floats, h: Floats) -> Side:
    pairs, out = list(zip(p.tolist(), h.tolist(), strict=True)), np.empty((p.size, len(OUTPUTS)))

    def side() -> Floats:
        for k, pair in enumerate(pairs):
            try:
                out[k] = look_up(*pair)
            except ValueError:
                out[k] = np.nan
        return out.T

    return side


def our_sides(table: lutlib.Table, p: Floats, h: Floats) -> dict[str, Side]:
    def batch() -> Floats:
        state = table.state(p=p, h=h, outputs=OUTPUTS)
        return np.array([getattr(state, name) for name in OUTPUTS])

    def scalar(p: float, h: float) -> tuple[float, ...]:
        state = table.state(p=p, h=h, outputs=OUTPUTS)
        return state.rho, state.T, state.s, state.e

    return {"table, one batch": batch, "table, in a Python loop": one_by_one(scalar, p, h)}


def coolprop_updates(state: Any, p: Floats, h: Floats) -> Side:
    def look_up(p: float, h: float) -> tuple[float, ...]:
        state.update(CP.HmassP_INPUTS, h, p)
        return outputs_of(state)

    return one_by_one(look_up, p, h)


def show(sides: dict[str, Side], truth: Floats) -> None:
    """Print each side's time for one state, and its largest errors where it answers."""
    times = race(sides, SECONDS, time.process_time)
    print(f"R454B from (p, h) in two phases, {STATES} states, {len(OUTPUTS)} outputs")
    print(f"  {'':<38}{'ns':>12}{'over first':>12}{'answers':>9}{'error in rho':>14}{'in T':>9}")
    for name, side in sides.items():
        errors = np.abs(side() / truth - 1)[:2]
        rho, T = np.fmax.reduce(errors, axis=1)
        print(
            f"  {name:<38}{times[name] / STATES * 1e9:>12,.0f}"
            f"{times[name] / next(iter(times.values())):>12,.1f}"
            f"{np.isfinite(errors[0]).sum():>9}{rho:>14.1e}{T:>9.1e}"
        )


def main(folder: Path, with_bicubic: bool) -> None:
    table = shipped_table("r454b", folder)
    p, h, *truth = true_states(table.limits["p"])
    sides = our_sides(table, p, h)
    sides["CoolProp's flash"] = coolprop_updates(CP.AbstractState("HEOS", BLEND), p, h)
    if with_bicubic:
        CP.set_config_string(CP.ALTERNATIVE_TABLES_DIRECTORY, f"{folder}/bicubic/")
        sides["CoolProp BICUBIC"] = coolprop_updates(CP.AbstractState("BICUBIC&HEOS", BLEND), p, h)
    show(sides, np.array(truth))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        kept = sys.argv[1:]
        main(Path(kept[0] if kept else temporary).resolve(), with_bicubic=bool(kept))
