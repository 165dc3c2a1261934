"""The command fluids."""

from argparse import Namespace

from lutgen._errors import ConfigError
from lutgen.fluids.advice import typo_hint
from lutgen.fluids.catalogue import ANALYTIC, known_fluids
from lutgen.fluids.names import find_substance
from lutgen.reports.compare import ANALYTIC_MODELS

_HEADINGS = ("name", "kind", "models", "other names, or components")


def fluids(options: Namespace) -> int:
    word = options.word
    entries = [entry for entry in known_fluids() if entry.matches(word)]
    if not entries:
        raise ConfigError(
            f"no known fluid has {word!r} in its names{typo_hint(word) or '.'} `lutgen fluids` "
            "lists them all; with the extra `chemicals`, the analytic models take many more"
        )
    meant = find_substance(word)  # It comes first.
    entries.sort(key=lambda entry: not (meant and find_substance(entry.name) is meant))
    rows = [_HEADINGS, *((e.name, e.kind, ", ".join(e.models), e.about) for e in entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print(f"\n{ANALYTIC}: {', '.join(ANALYTIC_MODELS)}")
    if any(f"{ANALYTIC}*" in entry.models for entry in entries):
        print("* with the extra `chemicals`, where that has its constants")
    print("`lutgen init` lists the shipped configs, which bring a range too.")
    return 0
