"""What a composition variable may be called."""

import keyword
import re

from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, LONG_NAMES, PROPERTIES
from lutlib.quantities.variables import NAME_PATTERN, variable_outputs

# What a variable must not be called, since it becomes an argument, an attribute and an option.
_OTHER_PROPERTIES = "gas_constant molar_mass status work compositions"
_ARGUMENTS = (
    "self outputs threads out_of_range fallback warm_start out "
    "points decimal basis csv format output tolerance derivative_tolerance variable name help "
    "eos source diagram color states cycle units"
)


def name_fault(name: str, others: list[str]) -> str | None:
    """Say why a variable cannot have this name, beside these others."""
    properties = {*PROPERTIES, *ENGINE_ONLY_PROPERTIES, *LONG_NAMES, *_OTHER_PROPERTIES.split()}
    if name in properties or name in variable_outputs(others):
        return "a property already has that name"
    if name in _ARGUMENTS.split() or keyword.iskeyword(name):
        return "that name is a word of Python, or an option of a call or a command"
    if not re.fullmatch(NAME_PATTERN, name):
        return "a name is a letter, and then up to 30 letters, digits or _"
    return None
