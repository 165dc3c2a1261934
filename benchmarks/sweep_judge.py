"""Hold an engine or a table against CoolProp's states, from every input pair."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sweep_states import FIRST_ORDER, SECOND_ORDER, Reference, States

import lutlib
from lutlib import Phase, Status
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS, TRANSPORT

Pair = tuple[str, str]
Bounds = Callable[[Pair], dict[str, float]]

_ENGINE_BOUNDS = dict.fromkeys(FIRST_ORDER, 1e-6) | dict.fromkeys(SECOND_ORDER, 1e-4)
_RECORD_FACTOR = 1.5  # A table may pass its recorded error by this factor.
_SAME_INPUT = 1e-7  # Two states that agree this well in a property both have that input.
# A liquid's p is a difference of terms like rho c^2, and has no meaning below this share of them.
_LIQUID_ROUNDING = 1e-7
_LOCATING = ("p", "rho", "T", "quality", "phase")

UNSOUND = "CoolProp's state is no stable equilibrium by its own equation"
TWIN = "another stable state has the same (p, rho) or (T, s): water below its density maximum"
BADLY_CONDITIONED = "the inputs hardly fix the state: CoolProp finds them, to 1e-7, in ours too"


@dataclass
class Tally:
    """`wrong` and `refused` hold one line for each answer that nothing explains."""

    asked: int = 0
    flagged: int = 0
    wrong: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    explained: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Tally") -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)

    def __str__(self) -> str:
        return (
            f"{self.asked:,} answers: {len(self.wrong)} wrong, {len(self.refused)} refused, "
            f"{self.explained.total():,} explained, {self.flagged:,} of reduced accuracy"
        )


def engine_bounds(pair: Pair) -> dict[str, float]:
    return _ENGINE_BOUNDS


def table_bounds(table: lutlib.Table) -> Bounds:
    """The table's own records, on top of what its engine may miss. Quality has no record."""
    report = table.report

    def bounds(pair: Pair) -> dict[str, float]:
        recorded = report.max_error_by_inputs.get(",".join(pair), report.max_error)
        recorded = report.tolerance if "quality" in pair else recorded
        return {
            name: _RECORD_FACTOR * recorded[name] + bound
            for name, bound in _ENGINE_BOUNDS.items()
            if name in recorded
        }

    return bounds


def _error(name: str, found: Any, expected: Any, gas_constant: float) -> Floats:
    """The errors of docs/properties.md, of one state or of many."""
    scales = {"h": gas_constant * expected["T"], "e": gas_constant * expected["T"]}
    scales["p"] = np.fmax(expected["p"], _LIQUID_ROUNDING * expected["rho"] * expected["c"] ** 2)
    scale = (scales | {"s": gas_constant, "quality": 1.0}).get(name, expected[name])
    return np.asarray(np.abs(found - expected[name]) / scale)


def judge(source: Any, reference: Reference, states: States, bounds: Bounds) -> Tally:
    tally, in_dome = Tally(), np.isfinite(states["quality"])
    for pair in INPUT_PAIRS:
        chosen = in_dome if "quality" in pair else ~in_dome if pair == ("p", "T") else slice(None)
        named = {name: values[chosen] for name, values in states.items()}
        # Transport is asked for apart, so that its flags excuse nothing else.
        for outputs in ((*FIRST_ORDER, "cp", "cv", "c"), TRANSPORT):
            if outputs != TRANSPORT or pair in (("p", "T"), ("p", "h")):
                tally.add(
                    _judge_answers(
                        source, reference, named, pair, outputs=outputs, bounds=bounds(pair)
                    )
                )
    return tally


def _judge_answers(
    source: Any,
    reference: Reference,
    states: States,
    pair: Pair,
    *,
    outputs: tuple[str, ...],
    bounds: dict[str, float],
) -> Tally:
    answer = source.state(
        **{name: states[name] for name in pair},
        outputs=(*outputs, *_LOCATING),
        out_of_range="nan",
    )
    tally = Tally(answer.status.size, int((answer.status == Status.REDUCED_ACCURACY).sum()))

    def place(k: int) -> str:
        values = ", ".join(f"{name} = {states[name][k]:.9g}" for name in ("p", "T", "quality"))
        return f"{reference.fluid} from ({', '.join(pair)}) at {values}"

    for k in np.flatnonzero(answer.status >= Status.OUT_OF_RANGE).tolist():
        if states["unsound"][k]:
            tally.explained[UNSOUND] += 1
        else:
            tally.refused.append(f"{place(k)}: {Status(answer.status[k]).name}")
    faults: dict[int, str] = {}
    for name in outputs:
        found = getattr(answer, name)
        error = _error(name, found, states, reference.gas_constant)
        unsound = ~np.isfinite(found) & (answer.phase != Phase.TWO_PHASE)
        differs = np.isfinite(states[name]) & ~(error <= bounds.get(name, np.inf))
        faulty = (answer.status == Status.OK) & (unsound | (differs & (name in bounds)))
        for k in np.flatnonzero(faulty).tolist():
            faults.setdefault(k, f"{name} = {found[k]:.9g} has an error of {error[k]:.1e}")
    for k, fault in faults.items():
        ours = {name: float(getattr(answer, name)[k]) for name in _LOCATING}
        theirs = {name: float(values[k]) for name, values in states.items()}
        if why := _explanation(reference, pair, ours, theirs):
            tally.explained[why] += 1
        else:
            tally.wrong.append(f"{place(k)}: {fault}")
    return tally


def _explanation(
    reference: Reference, pair: Pair, ours: dict[str, float], theirs: dict[str, float]
) -> str | None:
    """Ask CoolProp whether our state is a stable one with the same two inputs."""
    if theirs["unsound"]:
        return UNSOUND
    if pair in (("p", "T"), ("T", "quality")):
        return None
    try:
        if ours["phase"] == Phase.TWO_PHASE:
            checked = reference.two_phases(ours["quality"], ours["T"])
        else:
            checked = reference.at_density(ours["rho"], ours["T"])
            stable = reference.one_phase(max(checked["p"], ours["p"]), ours["T"])
            if abs(stable["rho"] / ours["rho"] - 1) > _SAME_INPUT:
                return None
    except ValueError:
        return None
    if any(_error(n, checked[n], theirs, reference.gas_constant) > _SAME_INPUT for n in pair):
        return None
    twin = pair in (("p", "rho"), ("T", "s")) and "Water" in reference.fluid and ours["T"] < 320
    return TWIN if twin else BADLY_CONDITIONED
