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
from lutgen.config.faults import fault_text
from lutgen.config.textfile import read_text

ConfigSource = str | os.PathLike[str] | Mapping[str, Any] | schema.Config

_MAX_CONFIG_BYTES = 16 * 2**20
_LONGEST_HINTED_LINE = 2000  # Characters. Some patterns take the square of a length to fail.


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
    line = text.split("\n")[int(place[1]) - 1][:_LONGEST_HINTED_LINE] if place else ""
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return "; use straight quotes"
    if re.search(r"=\s*-?\d+,\d", line):
        return "; use a decimal point, not a comma"
    if re.search(r"[=\[,]\s*-?[\d._]+(e-?\d+)?\s*[A-DF-Za-df-z°%]", line):
        return '; a number with a unit needs quotes, as in "5 MPa"'
    if word := re.fullmatch(r"\s*(\w+)\s*=\s*([^\W\d][\w .()-]*?)\s*(#.*)?", line):
        return f'; a name needs quotes, as in {word[1]} = "{word[2]}"'
    keys = (key.strip() for key in re.findall(r"(?:^|[{,])([\w ()+-]+)=", line))
    if key := next((key for key in keys if re.search(r"[ (+]", key)), None):
        return f'; a name with a blank, a bracket or a plus needs quotes, as in "{key}" = 1'
    if line.count("{") > line.count("}"):
        return "; close { } on the same line, or list the entries under [fluid.composition]"
    if re.match(r"\s*\[\s*fluid\b", line) and re.search(r"(?m)^\s*fluid\s*=", text):
        return "; under [fluid], name the fluid as in composition = { CO2 = 1 }, and not above it"
    return ""


def _validated(raw: Mapping[str, Any], text: str) -> schema.Config:
    try:
        return schema.Config.model_validate(dict(raw))
    except ValidationError as failure:
        raise ConfigError(fault_text(failure, text)) from None
