"""The wording that error messages share."""

import difflib
import math
from collections.abc import Iterable, Sequence

from lutlib.quantities.properties import LONG_NAMES, PROPERTIES
from lutlib.quantities.status import Status

_REASONS = {
    Status.REDUCED_ACCURACY: "has no stable heat capacity or speed of sound in this model",
    Status.OUT_OF_RANGE: "is out of range",
    Status.INVALID_INPUT: "is not a finite number",
    Status.NOT_CONVERGED: "did not converge",
    Status.INSIDE_PHASE_ENVELOPE: "lies inside the mixture's phase envelope",
    Status.BELOW_DEW_POINT: "lies below the water dew point",
    Status.UNSTABLE: "is unstable, or too near the spinodal, on this phase branch",
    Status.SOLID: "would be solid",
    Status.SECOND_LIQUID: "would form a second liquid",
}


def reason(status: Status) -> str:
    """Word a failure, to follow the name of a state."""
    return _REASONS[status]


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean ...?" with the nearest known word, or "" if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def unknown_output(name: object, outputs: Sequence[str], owner: str) -> str:
    """Word the refusal of a name that is not among the `outputs` of `owner`, as "this table"."""
    long_names = {short: long for long, short in LONG_NAMES.items()}
    known = (f"{each} (or {long_names[each]})" if each in long_names else each for each in outputs)
    hint = suggestion(str(name), (*outputs, *LONG_NAMES)) or "."
    return f"unknown output {name!r}{hint} The outputs of {owner} are {', '.join(known)}"


def describe(name: str, value: float) -> str:
    """Write one value with its name and unit."""
    unit = PROPERTIES[name].unit if name in PROPERTIES else "1"  # A variable has none.
    return f"{name} = {value:.8g}" + ("" if unit == "1" or math.isnan(value) else f" {unit}")


def place_text(p: float, T: float) -> str:
    return f"p = {p:.6g} Pa and T = {T:.6g} K"
