"""Load a config, and turn its first fault into one line."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from lutgen._errors import ConfigError
from lutgen.config import schema
from lutgen.config.textfile import read_text
from lutlib.query.messages import suggestion

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | schema.Config

_MAX_CONFIG_BYTES = 16 * 2**20
_SECTIONS: dict[str, type[schema.Section]] = {
    "fluid": schema.Fluid,
    "mesh": schema.Mesh,
    "interpolation": schema.Interpolation,
    "reference_state": schema.ReferencePoint,
    "series": schema.Series,
    "einstein": schema.Einstein,
}


def load_config(source: ConfigSource) -> schema.Config:
    """Check a config given as a path or a dict."""
    if isinstance(source, schema.Config):
        return source
    if isinstance(source, Mapping):
        return _validated(source, "")
    if not isinstance(source, str | os.PathLike):
        raise ConfigError(f"a config is a path or a dict, not {type(source).__name__}")
    text = read_text(Path(source), _MAX_CONFIG_BYTES)
    try:
        return _validated(tomllib.loads(text), text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ConfigError(f"{source} is not valid TOML: {error}{_hint(error, text)}") from None
    except ConfigError as error:
        raise ConfigError(f"{source}: {error}") from None


def _hint(error: Exception, text: str) -> str:
    place = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return "; use straight quotes"
    if re.search(r"=\s*-?\d+,\d", line):
        return "; use a decimal point, not a comma"
    if re.search(r"=\s*-?[\d._]+(e-?\d+)?\s*[A-DF-Za-df-z°%]", line):
        return '; a number with a unit needs quotes, as in "5 MPa"'
    return ""


def _validated(raw: Mapping[str, Any], text: str) -> schema.Config:
    try:
        return schema.Config.model_validate(dict(raw))
    except ValidationError as failure:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        fault = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = [str(part) for part in fault["loc"] if re.fullmatch(r"[^\[\]]+", str(part))]
    where = ".".join(path)
    if fault["type"] == "extra_forbidden":
        message = f"unknown key {where!r}{suggestion(path[-1], _keys_of(path[:-1]))}"
    elif fault["type"] == "missing":
        message = f"{where} is missing"
    elif fault["type"] == "literal_error":
        choices = re.findall(r"'([^']+)'", fault["ctx"]["expected"])
        message = (
            f"{where} = {fault['input']!r} is none of {', '.join(choices)}"
            f"{suggestion(str(fault['input']), choices)}"
        )
    elif fault["type"] == "value_error":
        message = f"{where}: {fault['ctx']['error']}"
    else:
        message = f"{where} = {fault['input']!r:.60}: {fault['msg'].lower()}"
    raise ConfigError(_line_of(path, text) + message)


def _keys_of(path: list[str]) -> list[str]:
    if not path:
        return list(schema.Config.model_fields)
    if path[1:2] == ["variables"]:
        return list(schema.Variable.model_fields)
    fallback = schema.Axis if path[0] == "mesh" else schema.Species
    return list(_SECTIONS.get(path[-1], fallback).model_fields)


def _line_of(path: list[str], text: str) -> str:
    """Return "line N: " for the deepest key of the path that the text shows."""
    text, position = re.sub(r"#.*", "", text), 0
    for key in path:
        found = re.compile(rf"(?<![\w-]){re.escape(key)}[\"']?\s*[=.\]]").search(text, position)
        position = found.end() if found else position
    return f"line {text.count(chr(10), 0, position) + 1}: " if position else ""
