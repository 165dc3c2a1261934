"""A reference's answers at chosen states, and a table's errors against them."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from lutlib.accuracy.envelope import envelope_parts
from lutlib.accuracy.sampling import cell_numbers
from lutlib.fileformat.tabledata import CellFlag, TableData
from lutlib.lookup.table import Table, data_of
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import PROPERTIES, TRANSPORT_IN, VAPOR_SHARES
from lutlib.quantities.status import Phase, Status
from lutlib.query.source import Source
from lutlib.query.state import StateSource

# Turns states (p, T, quality) into one row for each of `PROPERTIES`, NaN where there is none, and
# a last row for the reference's `Doubt`.
Evaluator = Callable[[Floats], Floats]
Values = Mapping[str, Floats]

COMPARED = tuple(name for name in PROPERTIES if name != "phase")
BOUNDED = tuple(name for name, each in PROPERTIES.items() if each.tolerance)

_CURVE_ROUNDING = 1e-10  # Of T. A table's saturation curve is fitted to a tenth of this.
_SIDE_ROUNDING = 1e-7  # Of R T. An envelope's sides are fitted to this in h, near its top too.

# Where the zero is arbitrary, the error is divided by a fixed scale. `v` holds the reference's T.
_FIXED_SCALES: dict[str, Callable[[Values, float], Any]] = {
    **dict.fromkeys(("h", "e", "g"), lambda v, R: R * v["T"]),
    "s": lambda v, R: R,
    **dict.fromkeys(VAPOR_SHARES, lambda v, R: 1.0),
}
# Where zero is crossed, it is divided by the value's size or this floor, whichever is larger.
_FLOORS: dict[str, Callable[[Values], Any]] = {
    "expansivity": lambda v: 1 / v["T"],
    "joule_thomson": lambda v: v["v"] / v["cp"],
    "joule": lambda v: v["p"] / v["cv"],
    "dpde_rho": lambda v: v["p"] / (v["T"] * v["cv"]),
    "dTdrho_e": lambda v: v["p"] * v["v"] ** 2 / v["cv"],
    "drhodh_p": lambda v: v["rho"] / (v["T"] * v["cp"]),
    "drhodT_p": lambda v: v["rho"] / v["T"],
    "fundamental_derivative": lambda v: 1.0,
}


class Doubt(IntEnum):
    """What a reference answers with reduced accuracy. A table must not vouch for it either."""

    NONE = 0
    TRANSPORT = 1
    STATE = 2


def options_for(reference: StateSource, names: Iterable[str]) -> dict[str, Any]:
    """Return the arguments that ask for these outputs and for NaN, as far as it takes them."""
    options: dict[str, Any] = {}
    parameters = inspect.signature(reference.state).parameters
    if "out_of_range" in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values()):
        options["out_of_range"] = "nan"
    if isinstance(reference, Source):
        options["outputs"] = tuple(name for name in names if name in reference.outputs)
    return options


def ask_reference(
    reference: StateSource, states: Floats, names: Iterable[str] = tuple(PROPERTIES)
) -> Floats:
    """Evaluate any object with a ``state()`` method, as an `Evaluator` does.

    An engine or a table is asked for `names` only.
    """
    options = options_for(reference, names)
    rows = np.full((len(PROPERTIES) + 1, states.shape[1]), np.nan)
    p, T, quality = states
    for name, second, part in (
        ("T", T, np.isnan(quality)),
        ("quality", quality, ~np.isnan(quality)),
    ):
        if not part.any():
            continue
        given = {"p": p[part], name: second[part]}
        answer = reference.state(**given, **options)
        status = np.asarray(getattr(answer, "status", Status.OK))
        good = status == Status.OK
        if isinstance(reference, Source):
            good = status <= Status.REDUCED_ACCURACY
            rows[-1, part] = _doubt(reference, given, status == Status.REDUCED_ACCURACY)
        for row, key in zip(rows[:-1], PROPERTIES, strict=True):
            row[part] = np.where(good, getattr(answer, key, given.get(key, np.nan)), np.nan)
    return rows


def _doubt(reference: Source, inputs: Values, reduced: Mask) -> Floats:
    """Ask again without transport, to learn what reduced the accuracy."""
    doubt = np.full(reduced.size, float(Doubt.NONE))
    if reduced.any():
        again: dict[str, Any] = {name: values[reduced] for name, values in inputs.items()}
        status = reference.state(**again, outputs=("c",), out_of_range="nan").status
        doubt[reduced] = np.where(status == Status.OK, Doubt.TRANSPORT, Doubt.STATE)
    return doubt


def by_name(rows: Floats) -> dict[str, Floats]:
    return dict(zip((*PROPERTIES, "doubt"), rows, strict=True))


def error_scale(name: str, expected: Values, gas_constant: Any) -> Any:
    if name in _FIXED_SCALES:
        return _FIXED_SCALES[name](expected, gas_constant)
    return np.fmax(np.abs(expected[name]), _FLOORS[name](expected) if name in _FLOORS else 0)


def scaled_error(name: str, found: Floats, expected: Values, gas_constant: Any) -> Floats:
    """The error of one property: NaN where none is expected, and infinite where none is found."""
    with np.errstate(all="ignore"):
        error = np.abs(found - expected[name]) / error_scale(name, expected, gas_constant)
    if name in VAPOR_SHARES:  # NaN above the critical point, whose border rounding may move.
        return np.asarray(error)
    return np.where(np.isfinite(expected[name]) & np.isnan(error), np.inf, error)


class Comparison(NamedTuple):
    """For each state: errors by property, reduced accuracy, and a missing or misplaced answer."""

    errors: dict[str, Floats]
    reduced: Mask
    unanswered: Mask
    rough: Mask  # Reduced accuracy when transport properties are among the outputs.

    def apart(self, name: str) -> Mask:
        """The states at which the table does not claim the tolerance for a property."""
        return self.reduced | self.rough if name in TRANSPORT_IN else self.reduced


def _on_the_curve(table: Table, states: Values, among: Mask) -> Mask:
    """Say which single-phase states lie on the saturation curve, where rounding picks the phase.

    A range whose corner is the triple point has such a state.
    """
    on_curve = among & np.isfinite(states["p"]) & (states["phase"] != Phase.TWO_PHASE)
    if on_curve.any():
        curve = table.state(p=states["p"][on_curve], quality=0.5, outputs="T", out_of_range="nan")
        on_curve[on_curve] = np.abs(curve.T / states["T"][on_curve] - 1) < _CURVE_ROUNDING
    return np.asarray(on_curve)


def _on_a_side(table: Table, states: Values, among: Mask) -> Mask:
    """The same for the sides of a held envelope, where a narrow glide leaves only h to tell."""
    p, h, T = (states[name][among] for name in ("p", "h", "T"))
    on_side = np.zeros(among.size, dtype=bool)
    for part in envelope_parts(data_of(table)):
        distance = np.abs(part.sides("h", p) - h).min(axis=0)
        on_side[among] |= distance < _SIDE_ROUNDING * table.gas_constant * T
    return on_side


def _has_third_phases(data: TableData) -> bool:
    """Say whether an envelope meets a dew or a second liquid, so that a table refuses too much.

    Its range ends at the hottest dew point, although a colder liquid may be dry again. And a search
    may not get past a flagged patch.
    """
    is_wet = data.cut_status == Status.BELOW_DEW_POINT and (data.holds_envelope or data.band_status)
    return bool(is_wet or (data.patch_status == Status.SECOND_LIQUID).any())


def compare(
    table: Table,
    rows: Floats,
    pair: tuple[str, str],
    names: tuple[str, ...],
    in_envelope: bool = False,
) -> Comparison:
    """Look the reference's states up by one input pair. The states that it cannot name are NaN.

    (p, T) names no state of a dome, and those of a held envelope only if `in_envelope`.
    """
    data, expected = data_of(table), by_name(rows)
    first, second = (expected[name] for name in pair)
    in_dome = expected["phase"] == Phase.TWO_PHASE
    asked = np.isfinite(first + second)
    if pair == ("p", "T") and not in_envelope:
        asked &= ~in_dome | bool(data.band_status)
    # The table's own error may carry a state that was chosen on its edge just past an axis.
    for name, axis in zip(data.axes, (data.x, data.y), strict=True):
        asked &= (expected[name] >= axis[0]) & (expected[name] <= axis[-1])
    inputs: dict[str, Any] = {pair[0]: np.where(asked, first, np.nan), pair[1]: second}
    found = table.state(**inputs, outputs=(*names, "phase"), out_of_range="clamp")
    differs = asked & (found.phase != expected["phase"])
    asked &= ~(_on_the_curve(table, expected, differs) | _on_a_side(table, expected, differs))
    # A table may flag what a mixture splits into, but must not take it for one phase.
    asked &= ~(in_dome & (found.status > Status.NOT_CONVERGED))
    if _has_third_phases(data):
        asked &= found.status != Status.CLAMPED
    flags = data.cell_flags.ravel()[cell_numbers(data, expected)]
    unanswered = asked & (found.status >= Status.OUT_OF_RANGE)
    if pair == data.axes:
        misplaced = (found.phase == Phase.TWO_PHASE) != in_dome
        # Where the model is unsound, its saturation curve is too rough to be followed exactly.
        # So is an envelope where it turns round, beside flagged patches.
        excused = flags & CellFlag.UNSOUND > 0
        excused |= data.holds_envelope & (found.status == Status.REDUCED_ACCURACY)
        unanswered |= asked & misplaced & ~excused
    errors: dict[str, Any] = {}
    for name in names:
        error = scaled_error(name, getattr(found, name), expected, table.gas_constant)
        errors[name] = np.where(asked & ~unanswered, error, np.nan).astype(np.float32)
    reduced = rough = found.status == Status.REDUCED_ACCURACY
    if rough.any():
        without_transport = table.state(**inputs, outputs=(), out_of_range="clamp")
        reduced = without_transport.status == Status.REDUCED_ACCURACY
    clamped_in_flagged = (found.status == Status.CLAMPED) & (flags & CellFlag.REDUCED > 0)
    return Comparison(errors, reduced | clamped_in_flagged, unanswered, rough)


def compare_bounded(table: Table, rows: Floats, among: Iterable[str] = COMPARED) -> Comparison:
    """Compare by the pairs that the tolerances bound, the mesh's own and (p, T); take the worse."""
    names = tuple(name for name in among if name in table.outputs)
    native = compare(table, rows, data_of(table).axes, names)
    if table.inputs == "pT":
        return native
    other = compare(table, rows, ("p", "T"), names)
    errors = {name: np.fmax(native.errors[name], other.errors[name]) for name in names}
    return Comparison(errors, *(a | b for a, b in zip(native[1:], other[1:], strict=True)))


def joined(parts: Sequence[Comparison]) -> Comparison:
    errors = {
        name: np.concatenate([part.errors[name] for part in parts]) for name in parts[0].errors
    }
    return Comparison(errors, *map(np.concatenate, zip(*(part[1:] for part in parts), strict=True)))


def in_pieces(
    compare_piece: Callable[[Floats], Comparison], rows: Floats, threads: int
) -> Comparison:
    """Compare many states in pieces that fit the cache, on several threads."""
    pieces = [rows[:, k : k + 16384] for k in range(0, max(rows.shape[1], 1), 16384)]
    with ThreadPoolExecutor(threads) as pool:
        return joined(list(pool.map(compare_piece, pieces)))


def tolerances(table: Table) -> dict[str, float]:
    """The bound on each property that has one."""
    settings = data_of(table).config["interpolation"]
    keys = {name: each.tolerance for name, each in PROPERTIES.items() if name in table.outputs}
    return {name: float(settings[key]) for name, key in keys.items() if key}
