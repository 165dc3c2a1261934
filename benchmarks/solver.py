"""A solver's calls from C on the sco2 table, with today's kernel and with the release's.

Usage: python benchmarks/solver.py [FOLDER]. It takes about three minutes, and needs a git clone
and a C compiler. A FOLDER keeps the table for later runs.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from compiled import NO_AVX512, NO_VECTORS, Compiled
from release import release_tree
from timing import Call, race, shipped_table

import lutlib
from lutlib.numerics.arrays import Floats

STATES = 100_000
RANDOM = np.random.default_rng(0)
TRANSPORT = ("viscosity", "conductivity")
REQUESTS = {
    "(p, h), four outputs": (("p", "h"), ("rho", "T", "s", "e")),
    "(p, h), solver set": (("p", "h"), ("rho", "T", "cp", "drhodp_h", *TRANSPORT)),
    "(rho, e), solver set": (("rho", "e"), ("p", "T", "c", "dpdrho_e", "dpde_rho", *TRANSPORT)),
}
LOOPS = {"scalar": "scalar_calls", "prepared": "prepared_calls", "batch": "rgl_states"}
PATHS = {"widest": 0, "AVX2": NO_AVX512, "no intrinsics": NO_VECTORS}


def states_at(table: lutlib.Table, p: Floats, T: Floats) -> dict[str, Floats]:
    return dict(vars(table.state(p=p, T=T, outputs=("p", "h", "rho", "e"))))


def against_the_release(today: Compiled, release: Compiled, states: dict[str, Floats]) -> None:
    print(f"\nsco2 from C, random, ns{'':<34}{'today':>8}{'release':>9}  times as fast")
    for path, options in PATHS.items():
        for loop, function in LOOPS.items():
            for label, (pair, outputs) in REQUESTS.items():
                inputs = {name: states[name] for name in pair}
                released = "scalar_calls" if function == "prepared_calls" else function
                calls = {
                    "today": today.look_ups(function, inputs, outputs, options),
                    "release": release.look_ups(released, inputs, outputs, options),
                }
                if not np.allclose(calls["today"]()[0], calls["release"]()[0], rtol=1e-9, atol=0):
                    raise SystemExit(f"the two kernels differ in {outputs[0]} from {pair}")
                new, old = (time / STATES * 1e9 for time in race(calls, 1.0).values())
                print(f"  {path:<16}{loop:<10}{label:<28}{new:>8.1f}{old:>9.1f}{old / new:>8.2f}")


def in_turn(calls: list[Call]) -> Call:
    def call() -> None:
        calls.reverse()
        calls[0]()

    return call


def warm_starts(today: Compiled, table: lutlib.Table, pT: dict[str, Floats]) -> None:
    """Each call has the states of the call before, with p and T moved at random."""
    pair, outputs = REQUESTS["(rho, e), solver set"]

    def steps(function: str, change: float, warm: Floats | None) -> Call:
        moved = {
            name: np.clip(values * RANDOM.normal(1, change, STATES), *table.limits[name])
            for name, values in pT.items()
        }
        both = [{name: states_at(table, **each)[name] for name in pair} for each in (pT, moved)]
        return in_turn([today.look_ups(function, inputs, outputs, warm=warm) for inputs in both])

    print(f"\nWarm starts for the (rho, e) solver set{'':<18}{'ns':>8}  times as fast as without")
    for loop, function in LOOPS.items():
        calls = {"no warm start": steps(function, 0, None)}
        for change in (1e-6, 1e-4, 1e-3, 1e-2):
            calls[f"p and T moved by {change:g}"] = steps(function, change, np.zeros((STATES, 2)))
        times = race(calls, 1.0)
        for label, time in times.items():
            ratio = times["no warm start"] / time
            print(f"  {loop:<10}{label:<44}{time / STATES * 1e9:>8.1f}{ratio:>8.2f}")


def main(folder: Path, scratch: Path) -> None:
    table, path = shipped_table("sco2", folder), folder / "sco2.nc"
    today = Compiled(scratch / "today", path)
    release = Compiled(scratch / "old", path, release_tree(scratch / "release") / "lutlib/kernel")
    pT = {name: RANDOM.uniform(*table.limits[name], STATES) for name in "pT"}
    against_the_release(today, release, states_at(table, **pT))
    warm_starts(today, table, pT)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary), Path(temporary))
