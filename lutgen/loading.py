"""From a config to the engine that suits its fluid; from any source to what answers states."""

import os
from pathlib import Path
from typing import NamedTuple

from lutgen._errors import ConfigError
from lutgen.config.load import ConfigSource
from lutgen.config.schema import Config
from lutgen.engine import Engine
from lutgen.fluids.named_configs import find_config, is_name
from lutgen.models.helmholtz import ResidualFunction
from lutgen.variable_engine import VariableEngine
from lutlib import Table, open_table

_NETCDF_MARKS = (b"\x89HDF", b"CDF")


def load_engine(config: ConfigSource, *, residual: ResidualFunction | None = None) -> Engine:
    """Make the direct engine of a config's [fluid] section.

    Args:
        config: the path of a TOML file, a dict of the same shape, or the name of a shipped config
            or of a fluid.
        residual: for ``eos = "custom"``, a function of molar density in mol/m3 and T in K that
            returns the residual Helmholtz energy over R T (see docs/models.md).

    Raises:
        ConfigError: the config cannot be used.
    """
    fluid = find_config(config).fluid
    return (VariableEngine if fluid.variables else Engine)(fluid, residual)


class OpenedSource(NamedTuple):
    """What answers states, and what only the way it was named can tell.

    Attributes:
        config: that of an engine which was made here.
        fluid_name: as it was typed, if the source was a fluid's name.
    """

    source: Table | Engine
    config: Config | None = None
    fluid_name: str = ""


def open_source(source: Table | Engine | ConfigSource, eos: str | None = None) -> OpenedSource:
    """Open a table's file; or make the engine of anything that `find_config` takes."""
    if isinstance(source, Table | Engine):
        return OpenedSource(source)
    if isinstance(source, str | os.PathLike) and not is_name(source) and _is_table(Path(source)):
        if eos:
            raise ConfigError(f"{source} is a table, whose model is fixed: leave --eos out")
        return OpenedSource(open_table(source))
    config = find_config(source, eos)
    is_fluid = is_name(source) and not config.mesh  # A shipped config has one.
    return OpenedSource(load_engine(config), config, str(source) if is_fluid else "")


def _is_table(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4).startswith(_NETCDF_MARKS) or path.suffix.lower() == ".nc"
