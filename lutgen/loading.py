"""From a config to the engine that suits its fluid; from any source to what answers states."""

import os
from pathlib import Path

from lutgen._errors import ConfigError
from lutgen.config.load import ConfigSource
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


def is_table_file(source: object) -> bool:
    if not isinstance(source, str | os.PathLike) or is_name(source):
        return False
    with Path(source).open("rb") as file:
        return file.read(4).startswith(_NETCDF_MARKS) or Path(source).suffix.lower() == ".nc"


def open_source(source: ConfigSource, eos: str | None = None) -> Table | Engine:
    """Open a table's file; or make the engine of anything else that `find_config` takes."""
    if isinstance(source, str | os.PathLike) and is_table_file(source):
        if eos:
            raise ConfigError(f"{source} is a table, whose model is fixed: leave --eos out")
        return open_table(source)
    return load_engine(find_config(source, eos))
