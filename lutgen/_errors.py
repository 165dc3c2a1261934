"""The generator's errors."""

import importlib
from types import ModuleType


class ConfigError(ValueError):
    """A config, or another input of the generator, cannot be used."""


class BeyondModelError(ConfigError):
    """A range reaches beyond what its model holds. Another model may serve."""


class ToleranceError(RuntimeError):
    """Refinement stopped before the tolerances held, and no table was written."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise ConfigError(
            f"{purpose} needs {module.partition('.')[0]}: pip install 'realgas-lut[{extra}]'"
        ) from None
