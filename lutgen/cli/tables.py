"""The commands init, build, info and report."""

import errno
import json
from argparse import Namespace
from pathlib import Path

import lutlib
from lutgen._errors import ConfigError
from lutgen._files import check_output, shipped_folder, write_text
from lutgen.cli.main import printable
from lutgen.reports.summary import remaining_notes, summary
from lutlib.query.messages import suggestion


def shipped_configs() -> dict[str, Path]:
    folder = shipped_folder("configs")
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}


def init(options: Namespace) -> int:
    configs = shipped_configs()
    if options.name is None:
        for name, path in configs.items():
            print(f"{name:<22}{path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
        return 0
    name = options.name.lower().removesuffix(".toml")
    if name not in configs:
        hint = suggestion(name, configs) or "."
        raise ConfigError(
            f"no shipped config is named {name!r}{hint} There are: {', '.join(configs)}"
        )
    output, text = options.output or Path(f"{name}.toml"), configs[name].read_text(encoding="utf-8")
    if output.exists() and output.read_bytes() != text.encode():
        raise FileExistsError(errno.EEXIST, "it exists; choose another name with -o", str(output))
    write_text(output, text)
    print(f"Wrote {output}. Next: lutgen build {output} -o {output.with_suffix('.nc')}")
    return 0


def build(options: Namespace) -> int:
    from lutgen.cli.progress import print_notes, progress_bar
    from lutgen.parallel.workers import Execution
    from lutgen.tables.build import build_file

    output = options.output or Path(options.config.name).with_suffix(".nc")
    with progress_bar() as progress:
        execution = Execution(options.workers, options.scheduler, progress=progress)
        table = build_file(options.config, output, execution)
    print_notes(remaining_notes(table))
    print(f"Wrote {output} ({output.stat().st_size / 1e6:.2f} MB)")
    _print_summary(table)
    return 0 if table.report.passed else 1


def _print_summary(table: lutlib.Table, only: tuple[str, ...] = ()) -> None:
    for label, text in summary(table):
        if not only or label in only:
            print(f"{label:<11}{printable(text)}")


def info(options: Namespace) -> int:
    table = lutlib.open_table(options.table)
    _print_summary(table)
    for note in remaining_notes(table):
        print(f"{'note':<11}{printable(note)}")
    print(f"{'integrity':<11}ok, the content matches its checksum {table.checksum}")
    return 0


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
    _print_summary(table, only=("variable", "envelope", "flagged"))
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
