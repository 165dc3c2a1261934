"""A table in a few labelled lines."""

from lutgen.fluids.meanings import NAMES_NOTE, meaning
from lutlib import Table
from lutlib.fileformat.variables import format_version
from lutlib.lookup.table import data_of


def fluid_name(table: Table) -> str:
    composition = table.config["fluid"]["composition"]
    return ", ".join(
        name if len(composition) == 1 else f"{name} {x:.6g}" for name, x in composition.items()
    )


def remaining_notes(table: Table) -> list[str]:
    """Return the notes that the summary does not show."""
    return [note for note in table.notes if not note.startswith(NAMES_NOTE)]


def summary(table: Table) -> list[tuple[str, str]]:
    data, fluid, report = data_of(table), table.config["fluid"], table.report
    options = [
        f"{key} {fluid[key]}"
        for key in ("heat_capacity", "dissociation", "phase")
        if fluid.get(key)
    ]
    shown = [name for name in ("T", "rho", "h", "s", "cp", "c") if report.max_error.get(name)]
    records = fluid.get("species", {})
    meanings = [meaning(name, records.get(name, {}).get("source")) for name in fluid["composition"]]
    typed_names = [note for note in table.notes if note.startswith(NAMES_NOTE)]
    lines = [
        ("about", str(fluid.get("description", ""))),
        ("fluid", fluid_name(table)),
        ("species", "; ".join(meanings)),
        *(("names", note.removeprefix(NAMES_NOTE)) for note in typed_names),
        ("model", ", ".join([str(fluid.get("eos")), *options])),
        ("range", data.limits_text),
        (
            "mesh",
            f"{table.inputs}, {len(data.x)} x {len(data.y)} nodes, {table.method}, "
            f"format {format_version(data)}",
        ),
        ("max error", ", ".join(f"{name} {report.max_error[name]:.1e}" for name in shown)),
        ("flagged", report.flagged),
        ("verdict", "every tolerance holds" if report.passed else f"FAIL: {report.failures[0]}"),
    ]
    return [(label, text) for label, text in lines if text]
