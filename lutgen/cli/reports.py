"""The command report."""

import json
from argparse import Namespace

import lutlib
from lutgen._files import check_output, write_text
from lutgen.cli.main import printable
from lutgen.cli.tables import print_summary


def report(options: Namespace) -> int:
    from lutgen.cli.progress import progress_bar
    from lutgen.reports.remeasure import model_errors, reference_for, remeasure

    table = lutlib.open_table(options.table)
    for output in filter(None, (options.json, options.html)):
        check_output(output, options.table, options.reference)
    reference = reference_for(table, options.reference) if options.reference else None
    with progress_bar() as progress:
        survey, measured = remeasure(table, progress)
    model = model_errors(table, reference) if reference else None
    print(printable(repr(table)[1:-1]))
    print_summary(table, only=("variable", "envelope", "flagged"))
    print(f"\n{measured}")
    if model:
        print(f"\nThe table's largest deviations from {printable(model.reference)}, in one phase:")
        print("  " + "  ".join(f"{name} {error:.1e}" for name, error in model.largest.items()))
    if options.json:
        plain = measured.to_dict() | ({"model_max_error": model.largest} if model else {})
        write_text(options.json, json.dumps(plain, indent=1) + "\n")
    if options.html:
        from lutgen.reports.page import render_page

        write_text(options.html, render_page(survey, measured, model))
    return 0 if measured.passed else 1
