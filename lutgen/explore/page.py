"""What the page is filled with: the source in a few lines, and the choices that it offers."""

import math
from typing import Any

from lutgen.calculator.columns import DEFAULT_OUTPUTS
from lutgen.config.schema import Config
from lutgen.diagrams.drawing import DIAGRAMS
from lutgen.engine import Engine
from lutgen.explore.forms import Display
from lutgen.explore.pictures import Pictures
from lutgen.explore.results import INPUTS, PAIRS, Calculator
from lutgen.explore.units import SYSTEMS
from lutgen.reports.summary import summary
from lutlib import Table
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES
from lutlib.quantities.variables import variable_outputs

_FACTS_OF_A_TABLE = ("about", "fluid", "model", "range", "max error", "flagged")
_FIRST_DIGITS = 2  # Of the state that the page opens with.


def page_content(
    calculator: Calculator, pictures: Pictures, title: str, config: Config | None
) -> dict[str, Any]:
    """`config` is that of an engine."""
    source, units = calculator.source, calculator.units
    catalogue = PROPERTIES | ENGINE_ONLY_PROPERTIES | variable_outputs(list(source.variables))
    meanings = {name: catalogue[name].long_name for name in source.outputs}
    lowest = {name: low for name, (low, _) in source.variables.items()}
    first = _first_state(pictures) | lowest
    return {
        "title": title,
        "facts": _facts(source, config),
        "pairs": [pair for pair in PAIRS if not (source.variables and "quality" in pair)],
        "systems": SYSTEMS,
        "bases": units.bases,
        "diagrams": DIAGRAMS,
        "meanings": meanings,
        "shown": DEFAULT_OUTPUTS,
        "settings": {
            "units": {name: units.input_units(name) for name in (*INPUTS, *source.variables)},
            "meanings": meanings,
            "variables": list(source.variables),
            "first": calculator.as_typed(first, Display(system=SYSTEMS[0], basis="mass")),
        },
    }


def _facts(source: Table | Engine, config: Config | None) -> list[tuple[str, str]]:
    if isinstance(source, Table):
        return [line for line in summary(source) if line[0] in _FACTS_OF_A_TABLE]
    assert config is not None
    species = [name if x == 1 else f"{name} {x:.4g}" for name, x in source.composition.items()]
    facts = {
        "about": config.fluid.description,
        "fluid": ", ".join(species),
        "model": config.fluid.eos,
    }
    return [(label, text) for label, text in facts.items() if text]


def _first_state(pictures: Pictures) -> dict[str, float]:
    """A round state in the middle of the diagram's pressures, and towards its hot end."""
    (p_low, p_high), (T_low, T_high) = pictures.p, pictures.T
    values = {"p": math.sqrt(p_low * p_high), "T": (T_low + 3 * T_high) / 4}
    for name, (low, high) in {"p": pictures.p, "T": pictures.T}.items():
        if low < (rounded := float(f"{values[name]:.{_FIRST_DIGITS}g}")) < high:
            values[name] = rounded
    return values
