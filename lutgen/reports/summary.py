"""A table in a few labelled lines."""

import re
from typing import Any

from lutgen.fluids.meanings import NAMES_NOTE, meaning
from lutgen.reports.flags import TITLES, boxes_text, count_text
from lutlib import ErrorReport, Table
from lutlib.accuracy.flagged import flagged_regions
from lutlib.fileformat.report import LEADING
from lutlib.fileformat.tabledata import TableData
from lutlib.fileformat.variables import format_version
from lutlib.lookup.table import data_of
from lutlib.quantities.engineering import range_text

_NUMBER = r"(\d+(?:\.\d+)?(?:e[+-]\d+)?)"
_PRESSURES = re.compile(rf"(?<=from ){_NUMBER} to {_NUMBER} Pa\b")
_MEASURES = {
    "ratio": "kg for each kg of the fluid without its variables",
    "mass-fraction": "kg for each kg of the whole",
    "mole-fraction": "mol for each mol of the whole",
}


def fluid_name(table: Table) -> str:
    composition = table.config["fluid"]["composition"]
    return _listed_species(composition) + "".join(f" + {name}" for name in table.variables)


def _listed_species(composition: dict[str, float]) -> str:
    present = {name: x for name, x in composition.items() if x}
    return ", ".join(
        name if len(present) == 1 else f"{name} {x:.6g}" for name, x in present.items()
    )


def _variable_text(name: str, variable: dict[str, Any]) -> str:
    heat = variable["heat_of_reaction"]
    fate = ", burnt" * variable["burn"] + f", with {heat / 1e6:.5g} MJ/kg in h" * bool(heat)
    return f"{name}, in {_MEASURES[variable['measure']]}: {_listed_species(variable['add'])}{fate}"


def _mesh_text(data: TableData) -> str:
    layers = f"{data.layers.lengths['layer']} layers, " if data.layers else ""
    nodes = f"{len(data.x)} x {len(data.y)} nodes"
    return f"{data.inputs}, {nodes}, {layers}{data.method}, format {format_version(data)}"


def remaining_notes(table: Table) -> list[str]:
    """Return the notes that the summary does not show. The file has their pressures in Pa."""
    return [
        _PRESSURES.sub(lambda ends: range_text("p", float(ends[1]), float(ends[2]), digits=7), note)
        for note in table.notes
        if not note.startswith(NAMES_NOTE)
    ]


def _limits_text(data: TableData) -> str:
    limits = data.limits | data.variable_limits
    return " and ".join(f"{name} from {range_text(name, *ends)}" for name, ends in limits.items())


def _verdict_text(report: ErrorReport, is_flagged: bool) -> str:
    if not report.passed:
        return f"FAIL: {report.failures[0]}"
    return "every tolerance holds" + " outside the flagged regions" * is_flagged


def _envelope_text(data: TableData) -> str:
    """Say whether the inside of a mixture's envelope is held, and at which pressures."""
    if not data.band.size or data.has_dome:
        return ""
    band = f"from {range_text('p', *data.band_knots[[0, -1]])}"
    if not data.holds_envelope:
        return f"not held: two-phase states, {band}, are flagged and have no answer"
    if not data.lobe.size:
        return f"held, {band}"
    lobe = f"from {range_text('p', *data.lobe_knots[[0, -1]])}"
    return f"held, {band}; with a second, colder part {lobe}"


def summary(table: Table) -> list[tuple[str, str]]:
    data, fluid, report = data_of(table), table.config["fluid"], table.report
    options = [
        f"{key} {fluid[key]}"
        for key in ("heat_capacity", "dissociation", "phase")
        if fluid.get(key)
    ]
    shown = [name for name in LEADING if report.max_error.get(name)]
    regions = flagged_regions(table)
    records = fluid.get("species", {})
    meanings = [meaning(name, records.get(name, {}).get("source")) for name in fluid["composition"]]
    typed_names = [note for note in table.notes if note.startswith(NAMES_NOTE)]
    lines = [
        ("about", str(fluid.get("description", ""))),
        ("fluid", fluid_name(table)),
        *(("variable", _variable_text(*each)) for each in fluid.get("variables", {}).items()),
        ("species", "; ".join(meanings)),
        *(("names", note.removeprefix(NAMES_NOTE)) for note in typed_names),
        ("model", ", ".join([str(fluid.get("eos")), *options])),
        ("range", _limits_text(data)),
        ("mesh", _mesh_text(data)),
        ("envelope", _envelope_text(data)),
        ("max error", ", ".join(f"{name} {report.max_error[name]:.1e}" for name in shown)),
        ("flagged", "; ".join(count_text(data, region) for region in regions)),
        *(("where", f"{TITLES[region.kind]}: {boxes_text(region)}") for region in regions),
        ("verdict", _verdict_text(report, bool(regions))),
    ]
    return [(label, text) for label, text in lines if text]
