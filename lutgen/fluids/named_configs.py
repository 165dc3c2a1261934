"""The config that a word stands for: a file, or else a shipped config, or else a fluid."""

import os
from difflib import get_close_matches
from pathlib import Path

from lutgen._errors import ConfigError
from lutgen._files import shipped_folder
from lutgen.config.load import ConfigSource, load_config
from lutgen.config.schema import Config
from lutgen.fluids.composition import resolve_fluid, settings_for

_FILE_SUFFIXES = (".toml", ".nc", ".txt", ".csv", ".json")
_CLOSE_NAME = 0.75  # A shipped config is suggested for a word at least this much like its name.


class UnknownNameError(ConfigError, FileNotFoundError):
    """A word names nothing. It may have been meant as a fluid, or as a file."""


def shipped_configs() -> dict[str, Path]:
    folder = shipped_folder("configs")
    return {path.stem: path for path in sorted(folder.glob("*.toml"), key=lambda path: path.stem)}


def is_name(source: object) -> bool:
    """Whether this is a word that no file has for its name, and that does not look like a path."""
    if not isinstance(source, str | os.PathLike):
        return False
    path = Path(source)
    is_file = os.path.exists(path) and not os.path.isdir(path)
    return len(path.parts) == 1 and not (is_file or path.suffix.lower() in _FILE_SUFFIXES)


def find_config(source: ConfigSource, eos: str | None = None) -> Config:
    """Load a dict, a file, a shipped config or a fluid by name; with `eos`, under that model."""
    if isinstance(source, str | os.PathLike) and is_name(source):
        config = _named_config(os.fspath(source), eos)
    else:
        config = load_config(source)
    return config.model_copy(update={"fluid": settings_for(config.fluid, eos)}) if eos else config


def _named_config(name: str, eos: str | None) -> Config:
    """Letter case decides only between two readings: "air" is a config, and "Air" a fluid."""
    shipped = shipped_configs()
    if name in shipped:
        return load_config(shipped[name])
    config = load_config({"fluid": name})
    fluid = settings_for(config.fluid, eos) if eos else config.fluid
    try:
        if not fluid.preset:
            resolve_fluid(fluid, [])
    except ConfigError as error:
        if name.lower() in shipped:
            return load_config(shipped[name.lower()])
        if os.path.isdir(name):
            raise UnknownNameError(
                f"{name} is a folder, and neither a config nor a fluid"
            ) from None
        close = get_close_matches(name.lower(), shipped, n=1, cutoff=_CLOSE_NAME)
        hint = f"; the nearest shipped config is {close[0]!r}" if close else ""
        raise UnknownNameError(
            f"no file or shipped config is named {name!r}, and {error}{hint} "
            "(`lutgen fluids` lists the fluids, and `lutgen init` the configs)"
        ) from None
    return config
