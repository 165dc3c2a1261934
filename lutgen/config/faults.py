"""Put the validator's first finding into plain words, with a line that would work."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from lutgen.config.eos_names import SPELLINGS
from lutgen.config.examples import values_in, working_line
from lutlib.query.messages import suggestion

_WORKS = "This would work:"
_SECTIONS = ("fluid", "mesh", "interpolation")
# What a value must be, by the start of pydantic's name for the fault. The fields are its context's.
_DEMANDS = {
    "greater_than_equal": "must be at least {ge:g}",
    "greater_than": "must be above {gt:g}",
    "less_than_equal": "must be at most {le:g}",
    "less_than": "must be below {lt:g}",
    "too_short": "has too few entries, and needs at least {min_length}",
    "too_long": "may have at most {max_length} entries",
    "string_too_long": "may have at most {max_length} characters",
    "string": "must be text in quotes",
    "int": "must be a whole number",
    "bool": "must be true or false",
    "list": "must be a list in square brackets",
    "tuple": "must be a list in square brackets",
}


def fault_text(failure: ValidationError, text: str) -> str:
    """Return one line. `text` is the config's own, for the line number; it may be empty."""
    # A misspelt key also makes the right one missing; the misspelling is the cause.
    fault = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = _keys_in(fault["loc"])
    if fault["type"] == "extra_forbidden":
        return _line_of(path, text) + _unknown_key(path)
    if fault["type"] == "literal_error":
        return _line_of(path, text) + _unknown_choice(fault, path)
    message = _what_is_wrong(fault, path)
    if re.search(r"\bWrite \w+ = ", message):
        return _line_of(path, text) + message  # It has its own line.
    return f"{_line_of(path, text)}{message}. {_WORKS} {working_line(path)}"


def _keys_in(location: tuple[int | str, ...]) -> list[str]:
    """Leave out what pydantic adds for each of a key's several forms, such as "str"."""
    keys = [str(part) for part in location if re.fullmatch(r"[^\[\]]+", str(part))]
    is_form = len(keys) > 2 and keys[-1] in ("str", "bool", "float")
    return keys[:-1] if is_form else keys


def _what_is_wrong(fault: Mapping[str, Any], path: list[str]) -> str:
    where, kind, context = ".".join(path), fault["type"], fault.get("ctx", {})
    if kind == "missing":
        return f"{where} is missing"
    if kind == "value_error":
        return f"{where}: {context['error']}" if where else str(context["error"])
    given = f"{where} = {fault['input']!r:.60}"
    for start, demand in _DEMANDS.items():
        if kind.startswith(start):
            return f"{given}: it {demand.format(**context)}"
    return f"{given} has the wrong form"


def _unknown_choice(fault: Mapping[str, Any], path: list[str]) -> str:
    choices = re.findall(r"'([^']+)'", fault["ctx"]["expected"])
    message = f"{'.'.join(path)} = {fault['input']!r:.60} is none of {', '.join(choices)}"
    if meant := _nearest(str(fault["input"]), SPELLINGS if path[-1] == "eos" else choices):
        return f'{message}; did you mean {meant!r}? {_WORKS} {path[-1]} = "{meant}"'
    return f"{message}. {_WORKS} {working_line(path)}"


def _unknown_key(path: list[str]) -> str:
    *table, key = path
    message, known = f"unknown key {'.'.join(path)!r}", list(values_in(table))
    if homes := [name for name in _SECTIONS if key in values_in([name])]:
        return f"{message}. Under [{homes[-1]}], this would work: {working_line([homes[-1], key])}"
    if meant := _nearest(key, known):
        return f"{message}; did you mean {meant!r}? {_WORKS} {working_line([*table, meant])}"
    return f"{message}; there are {', '.join(known)}. {_WORKS} {working_line([*table, *known[:1]])}"


def _nearest(word: str, known: Sequence[str]) -> str | None:
    hint = suggestion(word, known)
    return next((name for name in known if repr(name) in hint), None)


def _line_of(path: list[str], text: str) -> str:
    """Return "line N: " for the deepest key of the path that the text shows."""
    text, position = re.sub(r"#.*", "", text), 0
    for key in path:
        found = re.compile(rf"(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]").search(text, position)
        position = found.end() if found else position
    return f"line {text.count(chr(10), 0, position) + 1}: " if position else ""
