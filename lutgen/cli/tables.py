"""The commands init, build and info."""

import errno
import sys
from argparse import Namespace
from pathlib import Path

import lutlib
from lutgen._errors import ConfigError
from lutgen._files import check_output, write_text
from lutgen.cli.main import printable
from lutgen.fluids.named_configs import is_name, shipped_configs
from lutgen.reports.summary import remaining_notes, summary
from lutlib.query.messages import suggestion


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
    from lutgen.cli.overrides import config_to_build
    from lutgen.cli.progress import print_notes, progress_bar
    from lutgen.parallel.workers import Execution
    from lutgen.tables.build import build_file

    output = options.output or Path(options.config.name).with_suffix(".nc")
    config = config_to_build(options)
    check_output(output, options.config)
    if is_name(options.config) and not (options.eos or options.config.name in shipped_configs()):
        print_notes([_chosen_model(config.fluid.eos)])
    if config.mesh and config.mesh.p and config.mesh.p.unit_warning:
        print(f"warning: {config.mesh.p.unit_warning}", file=sys.stderr)
    with progress_bar() as progress:
        execution = Execution(options.workers, options.scheduler, progress=progress)
        table = build_file(config, output, execution)
    print_notes(remaining_notes(table))
    print(f"Wrote {output} ({output.stat().st_size / 1e6:.2f} MB)")
    print_summary(table)
    return 0 if table.report.passed else 1


def _chosen_model(eos: str) -> str:
    meaning = ", the fluid's reference equation" if eos == "coolprop" else ""
    return f"chose the model {eos}{meaning}; --eos takes another"


def print_summary(table: lutlib.Table, only: tuple[str, ...] = ()) -> None:
    for label, text in summary(table):
        if not only or label in only:
            print(f"{label:<11}{printable(text)}")


def info(options: Namespace) -> int:
    table = lutlib.open_table(options.table)
    print_summary(table)
    for note in remaining_notes(table):
        print(f"{'note':<11}{printable(note)}")
    print(f"{'integrity':<11}ok, the content matches its checksum {table.checksum}")
    return 0
