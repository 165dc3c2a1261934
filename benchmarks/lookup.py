"""Look-ups, the engine and the build, each beside its peers in one run.

Usage: python benchmarks/lookup.py [FOLDER]. It takes about five minutes, most of them for
CoolProp's SVDSBTL tables. A FOLDER keeps those for later runs, which cannot time their build.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
from compiled import Compiled
from peers import coolprop_batch, coolprop_loop, coolprop_loop_from_p_h, coolprop_tables
from timing import CONFIGS, Call, race, shipped_table

import lutgen
import lutlib
from lutlib.numerics.arrays import Floats

STATES = 200_000
RANDOM = np.random.default_rng(0)


def show(
    title: str, size: int, calls: dict[str, Call], truths: dict[str, Floats] | None = None
) -> None:
    """Print each time for one state, over the first call's, with the largest error in density."""
    times = race(calls)
    print(f"\n{title}\n  {'':<44}{'ns':>10}{'over first':>12}{'error in rho':>14}")
    for name, call in calls.items():
        error = ""
        if truths and (answer := call()):
            rho, truth = answer[0] * answer[1], truths.get(name, truths[""])
            error = f"{np.nanmax(np.abs(rho / truth - 1)):.1e}"
        ratio = times[name] / next(iter(times.values()))
        print(f"  {name:<44}{times[name] / size * 1e9:>10.1f}{ratio:>12.2f}{error:>14}")


def ours(source: Any, inputs: dict[str, Any], outputs: tuple[str, ...], **options: Any) -> Call:
    """A call that fills the arrays of the call before, unless `out=None` is given."""
    options.setdefault("out", source.state(**inputs, outputs=outputs))

    def call() -> Any:
        return getattr(source.state(**inputs, outputs=outputs, **options), outputs[0]), 1.0

    return call


def with_traps(compiled: Compiled, scalar_calls: Call) -> Call:
    set_traps = compiled.library.set_traps

    def call() -> Any:
        set_traps(1)
        try:
            return scalar_calls()
        finally:
            set_traps(0)

    return call


def box(table: lutlib.Table, size: int, ordered: bool = False) -> dict[str, Any]:
    """Uniform in the (p, T) box; or a structured mesh over it, in the order of its cells."""
    if not ordered:
        return {name: RANDOM.uniform(*table.limits[name], size) for name in "pT"}
    p, T = (
        np.linspace(*table.limits["p"], 402)[1:-1],
        np.linspace(*table.limits["T"], size // 400 + 2)[1:-1],
    )
    return {"p": np.repeat(p, T.size), "T": np.tile(T, p.size)}


def batches(
    air: lutlib.Table, sco2: lutlib.Table, peers: dict[str, Any], compiled: Compiled
) -> None:
    air_engine, co2_engine = (lutgen.load_engine(table.config) for table in (air, sco2))
    for order in ("random", "mesh-ordered"):
        pT, four = box(air, STATES, order != "random"), ("rho", "h", "s", "e")
        scalar_calls = compiled.look_ups("scalar_calls", pT, four)
        calls = {
            "table": ours(air, pT, four),
            "table, into new arrays": ours(air, pT, four, out=None),
            "CoolProp BICUBIC": coolprop_batch(peers["BICUBIC Air"], pT),
            "table, one scalar C call for each state": scalar_calls,
            "the same with floating-point traps on": with_traps(compiled, scalar_calls),
            "our direct engine (PR)": ours(air_engine, pT, four),
            "floor: read the cells, write the outputs": compiled.floor(air, *pT.values()),
        }
        truths = {
            "": air_engine.state(**pT, outputs="rho").rho,
            "CoolProp BICUBIC": CP.PropsSI("D", "P", pT["p"], "T", pT["T"], "Air"),
        }
        show(
            f"Air from (p, T), 4 outputs, {order}; each error is against that side's own model",
            STATES,
            calls,
            truths,
        )

        pT = box(sco2, STATES, order != "random")
        true = co2_engine.state(**pT, outputs=("rho", "h"))
        for inputs in ({"p": pT["p"], "h": true.h}, pT):
            four = ("rho", "T" if "h" in inputs else "h", "s", "e")
            calls = {"table": ours(sco2, inputs, four)}
            calls |= {
                f"CoolProp {kind}": coolprop_batch(peers[f"{kind} CO2"], inputs)
                for kind in ("BICUBIC", "SVDSBTL")
            }
            if "h" in inputs:
                calls["table, into new arrays"] = ours(sco2, inputs, four, out=None)
                calls["floor: read the cells, write the outputs"] = compiled.floor(
                    sco2, *inputs.values()
                )
            show(
                f"sco2 from ({', '.join(inputs)}), 4 outputs, {order}",
                STATES,
                calls,
                {"": true.rho},
            )


def dome(table: lutlib.Table, peers: dict[str, Any]) -> None:
    p, quality = RANDOM.uniform(1e6, 7e6, STATES), RANDOM.random(STATES)
    h, rho = (CP.PropsSI(name, "P", p, "Q", quality, "CO2") for name in "HD")
    calls = {
        "table": ours(table, {"p": p, "h": h}, ("rho", "T", "s", "e")),
        "CoolProp BICUBIC, in a Python loop": coolprop_loop_from_p_h(peers["BICUBIC CO2"], p, h),
    }
    show("co2-transcritical from (p, h) in two phases, 4 outputs", STATES, calls, {"": rho})


def threads_and_scalars(air: lutlib.Table, peers: dict[str, Any]) -> None:
    million, five = box(air, 10**6), ("rho", "h", "s", "cp", "c")
    calls = {
        label: ours(air, million, ("rho", "h", "s", "e"), threads=n)
        for label, n in (("two threads", 2), ("one thread", 1))
    }
    show("Air from (p, T), a million random states", 10**6, calls)
    few = box(air, 5000)
    pairs = list(zip(few["p"].tolist(), few["T"].tolist(), strict=True))

    def loop() -> None:
        for p, T in pairs:
            state = air.state(p=p, T=T, outputs=five)
            _ = state.rho, state.h, state.s, state.cp, state.c

    calls = {
        "table": loop,
        "CoolProp BICUBIC, update and 5 getters": coolprop_loop(
            peers["BICUBIC Air"], *few.values()
        ),
    }
    show("One scalar Python call, 5 properties", len(pairs), calls)


def direct_engine(air: lutlib.Table) -> None:
    nitrogen, pT = (
        lutgen.load_engine({"fluid": {"eos": "pr", "composition": {"N2": 1}}}),
        box(air, 100_000),
    )
    five, ph = (
        ("rho", "h", "s", "cp", "c"),
        {"p": pT["p"], "h": nitrogen.state(**pT, outputs="h").h},
    )
    calls: dict[str, Call] = {
        "our PR engine, (p, T)": ours(nitrogen, pT, five),
        "our PR engine, (p, h)": ours(nitrogen, ph, five),
        "CoolProp's compiled PR, in a Python loop": coolprop_loop(
            CP.AbstractState("PR", "Nitrogen"), *pT.values()
        ),
        "CoolProp's compiled PR, in its own C++ loop": partial(
            CP.PropsSImulti,
            ["D", "H", "S", "C", "A"],
            "P",
            pT["p"].tolist(),
            "T",
            pT["T"].tolist(),
            "PR",
            ["Nitrogen"],
            [1.0],
        ),
        "the air table": ours(air, pT, five),
    }
    show("Nitrogen directly, 5 outputs, 100,000 random states", 100_000, calls)


def main(folder: Path) -> None:
    fresh = not (folder / "svd").exists()
    peers, svd_seconds = coolprop_tables(folder)
    air, start = (
        lutgen.build(CONFIGS / "air.toml", folder / "air.nc", workers=1),
        time.perf_counter(),
    )
    sco2 = lutgen.build(CONFIGS / "sco2.toml", folder / "sco2.nc", workers=1)
    seconds = time.perf_counter() - start
    with tempfile.TemporaryDirectory() as temporary:
        compiled = Compiled(Path(temporary) / "air", folder / "air.nc")
    batches(air, sco2, peers, compiled)
    dome(shipped_table("co2-transcritical", folder), peers)
    threads_and_scalars(air, peers)
    direct_engine(air)
    print(f"\nBuilding on one core: sco2 {seconds:.1f} s", end="")
    print(
        f", SVDSBTL's CO2 tables {svd_seconds:.1f} s, {svd_seconds / seconds:.1f} times as long"
        if fresh
        else ""
    )
    for label, pattern in (
        ("sco2.nc", "sco2.nc"),
        ("BICUBIC", "bicubic/*CarbonDioxide*/*"),
        ("SVDSBTL", "svd/*"),
    ):
        print(
            f"Size of {label}: "
            f"{sum(path.stat().st_size for path in folder.glob(pattern)) / 1e6:.1f} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else temporary).resolve())
