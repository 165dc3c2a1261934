"""Whatever is wrong with a key, the message is plain and shows a line that works."""

import copy
import re
import tomllib

import pytest

import lutgen
from lutgen.config import schema
from lutgen.config.examples import EXAMPLES
from lutgen.config.load import load_config

JARGON = (
    r"(?i)instance|dictionary|valid\b|input should|pydantic|literal|\baxis\b|\w+Axis|tuple|\bstr\b"
)
JUNK = ["x", -1, 1e99, 2.5, True, [], [1, 2, 3], [[1], "a"], {}, {"x": {"y": []}}, None, "9" * 30]
SECTIONS = {
    "": [schema.Config],
    "fluid": [schema.Fluid],
    "fluid.reference_state": [schema.ReferencePoint, schema.ReferenceShift],
    "fluid.variables.*": [schema.Variable],
    "fluid.species.*": [schema.Species],
    "fluid.species.*.series": [schema.Series],
    "fluid.species.*.einstein": [schema.Einstein],
    "mesh": [schema.Mesh],
    "interpolation": [schema.Interpolation],
} | {f"mesh.{name}": [schema.Axis] for name in ("p", "T", "rho", "h", "e")}
KEYS = [(table, key) for table, values in EXAMPLES.items() for key in values]
PARTNERS = {"p": "T", "T": "p", "rho": "T", "h": "p", "e": "rho"}


def example(table, key):
    return tomllib.loads(f"x = {EXAMPLES[table][key]}")["x"]


def config_with(table, key, value):
    """A config that is sound, but for this value."""
    path = [*filter(None, table.replace("*", "mine").split(".")), key]
    settings = {"fluid": {"composition": {"CO2": 1}}}
    if path[0] == "mesh":
        axis = path[1] if path[1:] and path[1] in PARTNERS else "p"
        settings["mesh"] = {
            name: {limit: example(f"mesh.{name}", limit) for limit in ("min", "max")}
            for name in (axis, PARTNERS[axis])
        }
    section = settings
    for name in path[:-1]:
        section = section.setdefault(name, {})
    if key == "values":
        section.clear()
    elif table.endswith(("variables.*", "series", "einstein")):
        section |= {name: example(table, name) for name in EXAMPLES[table]}
    elif table.endswith("reference_state") and key not in ("dh", "ds"):
        section |= {"p": 1e5, "T": 300}
    section[key] = copy.deepcopy(value)
    return settings


def test_every_key_has_an_example_that_is_taken():
    assert {table: set(values) for table, values in EXAMPLES.items()} == {
        table: {key for each in sections for key in each.model_fields}
        for table, sections in SECTIONS.items()
    }
    for table, key in KEYS:
        load_config(config_with(table, key, example(table, key)))


@pytest.mark.parametrize("junk", JUNK, ids=lambda junk: repr(junk)[:20])
def test_no_message_has_jargon_and_each_has_a_line_that_is_toml(junk):
    refused = 0
    for table, key in KEYS:
        try:
            load_config(config_with(table, key, junk))
        except lutgen.ConfigError as error:
            refused += 1
            line = re.search("his would work: (.*)", str(error))
            assert line and tomllib.loads(line[1]), error
            assert not re.search(JARGON, str(error)), error
    assert refused > 10
