"""The error report as one self-contained HTML page."""

import json
from importlib import resources

import jinja2

from lutgen.reports import maps
from lutgen.reports.deviation import composition_text, middle_of
from lutgen.reports.figures import SCALES, percent, scientific
from lutgen.reports.findings import Findings
from lutgen.reports.probes import lookup_times, random_states, table_residuals
from lutgen.reports.summary import fluid_name, remaining_notes, summary
from lutlib.fileformat.error_details import FlagKind
from lutlib.fileformat.report import LEADING, leading_first, worst_place
from lutlib.lookup.table import data_of
from lutlib.quantities.properties import FIRST_ORDER, PROPERTIES

_SHOWN_ELSEWHERE = ("max error", "flagged", "where", "verdict")  # Of the summary's lines.
_HEADLINE = ("rho", "cp", "c")  # All that there is room for, for each kind of flag.
_TIMED_STATES, _CONSISTENCY_STATES = 100_000, 5000


def render_page(findings: Findings) -> str:
    table, deviation, data = findings.table, findings.deviation, data_of(findings.table)
    report, details, _, origin = findings.measurement
    middle = middle_of(table)
    fixed = table.at(**middle)  # For what can show only one composition.
    p, T = random_states(fixed, _TIMED_STATES)
    facts = [line for line in summary(table) if line[0] not in _SHOWN_ELSEWHERE]
    facts += [*(("note", note) for note in remaining_notes(table)), ("checksum", table.checksum)]
    missed = [n for n, bound in report.tolerance.items() if not report.max_error[n] <= bound]
    close_ups = {
        part.kind: [maps.close_up(fixed, box) for box in part.region.boxes]
        for part in findings.flagged
        if part.region and part.kind == FlagKind.CRITICAL
    }
    return _template().render(
        fluid=fluid_name(table),
        facts=facts,
        report=report,
        missed=leading_first(missed),
        origin=origin,
        has_details=details is not None,
        leading=[name for name in LEADING if name in report.max_error],
        others=[name for name in report.max_error if name not in LEADING],
        places={name: worst_place(report, name) for name in report.max_error},
        flagged=findings.flagged,
        remarks=list(dict.fromkeys(each for part in findings.flagged for each in part.remarks)),
        deviation=deviation,
        deviations=deviation.rows,
        middle=composition_text(middle),
        curve=maps.curve_name(data) if data.band.size else "",
        holds_envelope=data.holds_envelope,
        regions=maps.region_map(fixed),
        close_ups=close_ups,
        maps=maps.error_maps(data, details, list(report.tolerance)) if details else {},
        model_maps=maps.deviation_maps(data, deviation.found[0]) if deviation.found else {},
        consistency=table_residuals(fixed, p[:_CONSISTENCY_STATES], T[:_CONSISTENCY_STATES]),
        speeds=lookup_times(table, p, T),
        config=json.dumps(table.config, indent=1, ensure_ascii=False),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"short": scientific, "percent": percent}
    environment.globals |= {
        "long_names": {name: each.long_name for name, each in PROPERTIES.items()},
        "first_order": FIRST_ORDER,
        "headline": _HEADLINE,
        "scales": SCALES,
        "flagged_color": maps.FLAGGED_COLOR,
    }
    text = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(text)
