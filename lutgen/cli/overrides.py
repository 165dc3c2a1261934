"""The config of `lutgen build`: a file's, a shipped one or a fluid's, with the options over it."""

import math
import shlex
from argparse import Namespace
from typing import Any

from lutgen._errors import ConfigError
from lutgen.cli.values import parse_range
from lutgen.config.load import load_config
from lutgen.config.schema import Config
from lutgen.config.values import has_unit
from lutgen.fluids.named_configs import find_config, is_name
from lutgen.internal_variable_engine import any_engine

_DERIVATIVES_OVER_VALUES = 10  # A looser --tolerance takes that of derivatives along, as in export.
_AXIS_IN_PLACE_OF = {"p": ("rho",), "T": ("h", "e")}
# The range that an error suggests: a gas at a few bar, just above its critical temperature.
_EXAMPLE_P, _EXAMPLE_T, _ABOVE_CRITICAL, _EXAMPLE_SPAN = "1bar:5bar", 300.0, 1.05, 100


def config_to_build(options: Namespace) -> Config:
    config = find_config(options.config, options.eos)
    sections = {"mesh": _mesh(config, options), "interpolation": _interpolation(config, options)}
    return load_config({"fluid": config.fluid, **sections})


def _mesh(config: Config, options: Namespace) -> Any:
    typed = {name: text for name in ("p", "T") if (text := getattr(options, name)) is not None}
    if config.mesh is None and len(typed) < 2:
        raise _without_range(config, options, typed)
    mesh = (
        {key: getattr(config.mesh, key) for key in config.mesh.model_fields_set}
        if config.mesh
        else {}
    )
    for name, text in typed.items():
        for axis in _AXIS_IN_PLACE_OF[name]:
            mesh.pop(axis, None)
        mesh[name] = _axis(name, text)
    if typed and is_name(options.config) and mesh.get("inputs") == "pT":
        del mesh["inputs"]  # It was chosen for another range.
    return mesh


def _axis(name: str, text: str) -> list[float] | list[str]:
    """Numbers that had a unit keep one, so that nothing warns of its lack."""
    limits = parse_range(name, text)
    assert limits is not None
    low, high = limits
    unit = "Pa" if name == "p" else "K"
    return [f"{low!r} {unit}", f"{high!r} {unit}"] if has_unit(text) else [low, high]


def _without_range(config: Config, options: Namespace, typed: dict[str, str]) -> ConfigError:
    critical = any_engine(config.fluid).critical
    T_low = 10 * math.ceil(max(_EXAMPLE_T, _ABOVE_CRITICAL * critical.T if critical else 0) / 10)
    ranges = {"p": _EXAMPLE_P, "T": f"{T_low}:{T_low + _EXAMPLE_SPAN}"} | typed
    words = ["lutgen", "build", str(options.config), *(["--eos", options.eos] * bool(options.eos))]
    line = shlex.join(words + [word for n, text in ranges.items() for word in (f"--{n}", text)])
    needs = "--p and --T" if is_name(options.config) else "a [mesh] section, or --p and --T"
    return ConfigError(f"building a table needs {needs}, as in: {line}")


def _interpolation(config: Config, options: Namespace) -> dict[str, Any]:
    settings = dict(config.interpolation)
    if (tolerance := options.tolerance) is not None:
        if not 0 < tolerance < 1:
            raise ConfigError("--tolerance is a relative error above 0 and below 1, such as 1e-4")
        derivative = max(settings["derivative_tolerance"], _DERIVATIVES_OVER_VALUES * tolerance)
        settings |= {"tolerance": tolerance, "derivative_tolerance": derivative}
    return settings
