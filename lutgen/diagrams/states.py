"""The states that a user puts on a diagram, and the legs that join them into a cycle."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.units import to_si
from lutgen.diagrams.regions import GEOMETRY, Values, restored, straightened
from lutgen.diagrams.subject import Subject
from lutlib import State, StateError, Status
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import INPUT_PAIRS
from lutlib.quantities.units import require_si

GivenState = State | Mapping[str, Any]
GivenStates = GivenState | Iterable[GivenState]

MOST_NUMBERED = 50  # More states are a cloud or a measured path: they get no numbers and no legs.

# (p, T) comes last, because it cannot name a state in the dome.
_PAIRS = sorted(INPUT_PAIRS, key=lambda pair: pair == ("p", "T"))
_SAME = 1e-3  # Two values that differ by this share are one, written with few digits.
_SAME_QUALITY = 0.01
_POINTS_ON_LEG = 48


def no_states() -> Values:
    return {name: np.empty(0) for name in GEOMETRY}


def joined(parts: Iterable[Values]) -> Values:
    every = [no_states(), *parts]
    return {name: np.concatenate([part[name] for part in every]) for name in GEOMETRY}


def resolve_states(subject: Subject, given: GivenStates | None, first_number: int = 1) -> Values:
    """Return `GEOMETRY` of the states, as the source has them. Errors count from `first_number`."""
    if given is None:
        return no_states()
    is_several = isinstance(given, Iterable) and not isinstance(given, Mapping | str)
    parts = []
    for item in given if is_several else [given]:  # type: ignore[union-attr]
        if not isinstance(item, State | Mapping):
            raise ConfigError(
                f"state {first_number} is a {type(item).__name__}; "
                'give a State, or an input pair such as {"p": 1e5, "T": 300}'
            )
        parts.append(
            _resolved(subject, vars(item) if isinstance(item, State) else item, first_number)
        )
        first_number += parts[-1]["p"].size
    return joined(parts)


def resolve_cycle(subject: Subject, given: GivenStates | None) -> Values:
    """The same, but without a last state that only repeats the first."""
    cycle = resolve_states(subject, given)
    count = cycle["p"].size
    repeats = count > 1 and all(np.isclose(cycle[n][0], cycle[n][-1]) for n in ("p", "T", "v"))
    return {name: values[: count - repeats] for name, values in cycle.items()}


def path_of_cycle(subject: Subject, cycle: Values) -> Values:
    """Return states along all legs, and back to the first; NaN where the source has none."""
    count = cycle["p"].size
    if not 2 <= count <= MOST_NUMBERED:
        return {name: np.append(values, values[:1]) for name, values in cycle.items()}
    ends = [{n: values[[k, (k + 1) % count]] for n, values in cycle.items()} for k in range(count)]
    return joined(_leg(subject, each) for each in ends)


def _resolved(subject: Subject, given: Mapping[str, Any], first_number: int) -> Values:
    """Of more than two properties, take a pair that gives the state its own p, T and quality."""
    pairs: list[tuple[str, ...]] = [pair for pair in _PAIRS if set(pair) <= set(given)]
    pairs = pairs or [tuple(name for name in given if name != "status")]
    try:
        names = list({name: None for pair in pairs for name in pair})
        arrays = np.broadcast_arrays(*(_in_si(name, given[name]) for name in names))
        inputs = {name: array.ravel() for name, array in zip(names, arrays, strict=True)}
        answers = (subject.states({n: inputs[n] for n in pair}, GEOMETRY) for pair in pairs)
        answer = next(answers)
    except (ValueError, TypeError) as error:
        raise ConfigError(f"state {first_number} cannot be drawn: {error}") from None
    found = {name: getattr(answer, name) for name in GEOMETRY}
    is_open = ~_agrees(answer, inputs)
    while is_open.any() and (other := next(answers, None)):
        taken = is_open & _agrees(other, inputs)
        found = {name: np.where(taken, getattr(other, name), found[name]) for name in GEOMETRY}
        is_open &= ~taken
    if is_open.any():
        k = int(is_open.argmax())
        cause = f"its {', '.join(names)} do not belong to one state of this fluid"
        try:
            subject.source.state(**{name: inputs[name][k] for name in pairs[-1]}, outputs="p")
        except StateError as error:
            cause = str(error)
        raise ConfigError(f"state {first_number + k} cannot be drawn: {cause}")
    return found


def _in_si(name: str, given: Any) -> Floats:
    """Read numbers, or texts such as "5 bar"."""
    values = np.asarray(given)
    if values.dtype.kind == "U":
        return np.array([to_si(str(text), name) for text in values.ravel()]).reshape(values.shape)
    require_si(name, given)
    return values.astype(float)


def _agrees(answer: State, inputs: Values) -> Mask:
    """Say which states were found, and have whichever of p, T and quality were given."""
    agrees = np.asarray(answer.status < Status.OUT_OF_RANGE)
    for name in {"p", "T"} & set(inputs):
        agrees &= ~(np.abs(getattr(answer, name) - inputs[name]) > _SAME * inputs[name])
    if "quality" in inputs:
        agrees &= ~(np.abs(answer.quality - inputs["quality"]) > _SAME_QUALITY)
    return agrees


def _leg(subject: Subject, ends: Values) -> Values:
    """Keep constant what both ends share. If that is nothing, s changes evenly with ln p."""

    def is_shared(name: str, size: float) -> bool:
        return bool(np.ptp(ends[name]) <= _SAME * size)

    R, T = subject.source.gas_constant, ends["T"][0]
    if is_shared("p", ends["p"][0]) or is_shared("h", 5 * R * T):  # That is about cp T.
        pair = ("p", "h")
    elif not is_shared("s", 5 * R) and (is_shared("T", T) or is_shared("rho", ends["rho"][0])):
        pair = ("rho", "T")
    else:
        pair = ("p", "s")

    def states_at(shares: Floats) -> State:
        between = {n: np.interp(shares, [0, 1], straightened(n, ends[n])) for n in pair}
        return subject.states({n: restored(n, between[n]) for n in pair}, (*GEOMETRY, "phase"))

    # The leg has a corner where it meets the dome, so it gets more points there.
    shares = np.linspace(0, 1, _POINTS_ON_LEG)
    corners = np.flatnonzero(np.diff(states_at(shares).phase))
    closer = np.linspace(shares[corners], shares[corners + 1], _POINTS_ON_LEG)
    inner = states_at(np.union1d(shares, closer)[1:-1])
    return {n: np.concatenate([ends[n][:1], getattr(inner, n), ends[n][1:]]) for n in GEOMETRY}
