"""From a config to the engine that suits its fluid."""

from lutgen.config.load import ConfigSource, load_config
from lutgen.engine import Engine
from lutgen.models.helmholtz import ResidualFunction
from lutgen.variable_engine import VariableEngine


def load_engine(config: ConfigSource, *, residual: ResidualFunction | None = None) -> Engine:
    """Make the direct engine of a config's [fluid] section.

    Args:
        config: the path of a TOML file, or a dict of the same shape.
        residual: for ``eos = "custom"``, a function of molar density in mol/m3 and T in K that
            returns the residual Helmholtz energy over R T (see docs/models.md).

    Raises:
        ConfigError: the config cannot be used.
    """
    fluid = load_config(config).fluid
    return (VariableEngine if fluid.variables else Engine)(fluid, residual)
