"""The command report."""

import json
from argparse import Namespace

import lutlib
from lutgen._files import check_output, write_text
from lutgen.cli.main import printable
from lutgen.cli.progress import progress_bar
from lutgen.reports.findings import find_out
from lutgen.reports.references import given_reference
from lutgen.reports.text import report_lines


def report(options: Namespace) -> int:
    table = lutlib.open_table(options.table)
    for output in filter(None, (options.json, options.html)):
        check_output(output, options.table, options.reference)
    reference = given_reference(table, options.reference) if options.reference else None
    try:
        with progress_bar() as progress:
            findings = find_out(
                table, measure_again=options.remeasure, reference=reference, progress=progress
            )
    except lutlib.TableFileError as error:
        raise lutlib.TableFileError(
            f"{options.table} {error}; --remeasure measures the table again"
        ) from None
    print(*map(printable, report_lines(findings)), sep="\n")
    if options.json:
        write_text(options.json, json.dumps(findings.to_dict(), indent=1) + "\n")
    if options.html:
        from lutgen.reports.page import render_page

        write_text(options.html, render_page(findings))
    return 0 if findings.measurement.report.passed else 1
