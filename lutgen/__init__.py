"""Evaluate real-gas models directly, and build look-up tables from them.

Only the names here are public. They load on first use, so that ``lutgen --help`` answers at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

from lutgen._errors import ConfigError, ToleranceError

if TYPE_CHECKING:
    from lutgen.diagrams.plot import plot as plot
    from lutgen.engine import Engine as Engine
    from lutgen.loading import load_engine as load_engine
    from lutgen.models.vaporpressure import reduced_vapor_pressure as reduced_vapor_pressure
    from lutgen.reports.study import study as study
    from lutgen.tables.build import build as build

_MODULES = {
    "Engine": "engine",
    "load_engine": "loading",
    "reduced_vapor_pressure": "models.vaporpressure",
    "build": "tables.build",
    "study": "reports.study",
    "plot": "diagrams.plot",
}

__all__ = ["ConfigError", "ToleranceError"]
__all__ += list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'lutgen' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lutgen.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
