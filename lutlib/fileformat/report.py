"""The measured errors of a table."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from lutlib.quantities.engineering import quantity_text
from lutlib.quantities.properties import LATER_OUTPUTS, PROPERTIES, TRANSPORT
from lutlib.quantities.variables import NAME_PATTERN, variable_outputs

Errors = dict[str, float]

LEADING = ("T", "rho", "h", "s", "cp", "c")  # What people look for first.
_PLACE_DIGITS = 5  # They tell neighbouring cells apart.


@dataclass(frozen=True)
class ErrorReport:
    """Errors by property, from the mesh's own inputs and from (p, T).

    They are relative, but over R T for h, e and g, and over R for s. docs/properties.md has the
    scales of the other signed properties.

    Attributes:
        max_error: the largest, outside cells of reduced accuracy.
        p99_error, median_error: over random states, equally many in each cell.
        worst: p and T, the mesh's own inputs and any variables, where the largest lies.
        tolerance: the bound on each property that has one.
        max_error_by_inputs: the largest errors from each other input pair, such as "rho,e".
        reduced_cells: how many cells near the critical point have reduced accuracy.
        rough_transport_cells: how many have it in viscosity and conductivity alone.
        reduced_max_error: the largest errors in both kinds of cell, and in the flagged patches of
            a mixture's envelope.
        unstable_cells: how many cells have a state with c^2 <= 0 or cv <= 0.
        unanswered: how many of the reference's states the table lacks or puts in the wrong phase.
        samples: how many states were compared.
        variables: the composition variables over which all this was measured.
    """

    max_error: Errors
    p99_error: Errors
    median_error: Errors
    worst: dict[str, Errors]
    tolerance: Errors
    max_error_by_inputs: dict[str, Errors]
    reduced_cells: int
    rough_transport_cells: int
    reduced_max_error: Errors
    unstable_cells: int
    unanswered: int
    samples: int
    variables: tuple[str, ...] = ()

    @property
    def failures(self) -> list[str]:
        """One line for each tolerance or check that is not met."""
        lines = [
            f"{name} has an error of {self.max_error[name]:.3g}, above its tolerance of {bound:g}"
            for name, bound in self.tolerance.items()
            if not self.max_error[name] <= bound
        ]
        if self.unstable_cells:
            lines.append(f"{self.unstable_cells:,} cells are not stable (c^2 > 0 and cv > 0)")
        if self.unanswered:
            lines.append(f"{self.unanswered:,} sampled states are missing or in the wrong phase")
        return lines

    @property
    def flagged(self) -> str:
        """Say what has reduced accuracy; empty if nothing has."""
        kinds = {
            "near the critical point": self.reduced_cells,
            "in transport alone": self.rough_transport_cells,
        }
        parts = [
            f"{count:,} cells have reduced accuracy {kind}"
            for kind, count in kinds.items()
            if count
        ]
        if self.reduced_max_error and not parts:  # Only patches are left; they are not counted.
            return "some two-phase states have reduced accuracy"
        return "; ".join(parts)

    @property
    def passed(self) -> bool:
        return not self.failures

    def to_dict(self) -> dict[str, Any]:
        """Return the report as plain data. An error that is not finite becomes the text "inf"."""

        def plain(errors: Errors) -> dict[str, Any]:
            return {name: x if math.isfinite(x) else "inf" for name, x in errors.items()}

        return {
            "passed": self.passed,
            **{name: plain(getattr(self, name)) for name in _ERROR_FIELDS},
            "worst": dict(self.worst),
            "max_error_by_inputs": {k: plain(v) for k, v in self.max_error_by_inputs.items()},
            **{name: getattr(self, name) for name in _COUNT_FIELDS},
            **({"variables": list(self.variables)} if self.variables else {}),
        }

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> Self:
        variables = tuple(plain.get("variables", ()))
        if not all(re.fullmatch(NAME_PATTERN, name) for name in variables):
            raise ValueError("the error report names a variable that no config can have")
        known = PROPERTIES | variable_outputs(variables)

        def numbers(errors: dict[str, Any]) -> Errors:
            if unknown := errors.keys() - known.keys():
                raise ValueError(f"the error report names unknown properties: {sorted(unknown)}")
            return {name: float(value) for name, value in errors.items()}

        def with_later_outputs(key: str) -> dict[str, Any]:
            """Those that only a newer release knows are passed over."""
            later = plain.get("later_outputs", {}).get(key, {})
            return {**plain[key], **{name: x for name, x in later.items() if name in known}}

        fields: dict[str, Any] = {key: numbers(with_later_outputs(key)) for key in _ERROR_FIELDS}
        for key in ("worst", "max_error_by_inputs"):
            fields[key] = {name: numbers(each) for name, each in with_later_outputs(key).items()}
        fields |= {name: int(plain[name]) for name in _COUNT_FIELDS}
        return cls(**fields, variables=variables)

    def __str__(self) -> str:
        lines = error_lines(self)
        if self.flagged:
            largest = self.reduced_max_error
            shown = {name: largest[name] for name in (*LEADING, *TRANSPORT) if name in largest}
            lines += [
                "",
                f"{self.flagged}. The largest errors in all that is flagged:",
                f"  {listed(shown)}",
                "  They may lie far above the typical ones, which `lutgen report` shows.",
            ]
        lines += ["", f"{self.samples:,} states were compared."]
        return "\n".join(lines + verdict(self, bool(self.flagged)))


_ERROR_FIELDS = ("max_error", "p99_error", "median_error", "tolerance", "reduced_max_error")
_COUNT_FIELDS = (
    "reduced_cells",
    "rough_transport_cells",
    "unstable_cells",
    "unanswered",
    "samples",
)


def leading_first(names: Collection[str]) -> list[str]:
    return [name for name in LEADING if name in names] + [n for n in names if n not in LEADING]


def place_text(place: Errors, variables: Iterable[str] = ()) -> str:
    """Write a state, as in "7.3773 MPa, 304.13 K"."""
    parts = [quantity_text(name, place[name], _PLACE_DIGITS) for name in ("p", "T")]
    return ", ".join(parts + [f"{name} = {place[name]:.4g}" for name in variables])


def as_stored(report: ErrorReport) -> dict[str, Any]:
    """Return the report as a file holds it.

    The first release refuses a report with a property that it does not know, but passes over an
    unknown key. So the outputs that it lacks have their figures under "later_outputs".
    """
    plain = report.to_dict()
    later = {
        key: {name: plain[key].pop(name) for name in LATER_OUTPUTS if name in plain[key]}
        for key in (*_ERROR_FIELDS, "worst")
    }
    return plain | ({"later_outputs": later} if any(later.values()) else {})


def worst_place(report: ErrorReport, name: str) -> str:
    """Say where a property has its largest error; nowhere, if it is exact as an input is."""
    return place_text(report.worst[name], report.variables) if report.max_error[name] else ""


def error_lines(report: ErrorReport) -> list[str]:
    """Return the table of the errors outside the flagged regions."""
    lines = [
        f"{'property':<23}{'largest':>8}{'99 %':>9}{'median':>9}{'tolerance':>10}      worst at"
    ]
    for name in leading_first(report.max_error):
        largest, bound = report.max_error[name], report.tolerance.get(name)
        result = "" if bound is None else f"{bound:10.3g} {'ok' if largest <= bound else 'FAIL'}"
        typical = f"{report.p99_error[name]:9.1e}{report.median_error[name]:9.1e}"
        line = f"{name:<23}{largest:8.1e}{typical}{result:<15} {worst_place(report, name)}"
        lines.append(line.rstrip())
    lines += ["", "Largest errors from the other input pairs:"]
    return lines + [f"  {pair:<7}{listed(e)}" for pair, e in report.max_error_by_inputs.items()]


def verdict(report: ErrorReport, is_flagged: bool) -> list[str]:
    """Return a line for each failure, or else one that says how far the tolerances hold."""
    where = " outside the flagged regions" * is_flagged
    return [f"FAIL: {line}" for line in report.failures] or [
        f"Every tolerance holds{where}, and every cell is stable (c^2 > 0 and cv > 0)."
    ]


def without_variables(report: ErrorReport) -> ErrorReport:
    """Leave out what only a table with variables has. The errors hold at each composition."""

    def kept(by_name: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in by_name.items() if name in PROPERTIES}

    fields: dict[str, Any] = {name: kept(getattr(report, name)) for name in _ERROR_FIELDS}
    worst = {name: kept(place) for name, place in kept(report.worst).items()}
    return replace(report, **fields, worst=worst, variables=())


def listed(errors: Errors) -> str:
    return "  ".join(f"{name} {value:.1e}" for name, value in errors.items())
