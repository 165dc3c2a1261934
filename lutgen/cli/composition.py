"""The options that a fluid's variables add to a command, such as ``--far 0.02``."""

from argparse import Namespace
from collections.abc import Collection, Mapping

from lutgen._errors import ConfigError
from lutgen.cli.options.commands import VARIABLE_PREFIX
from lutgen.cli.values import parse_values
from lutlib.query.messages import suggestion

Ranges = Mapping[str, tuple[float, float]]


def typed_variables(options: Namespace, names: Collection[str]) -> dict[str, str]:
    """Return the text after each such option. Any other unknown option is an error."""
    typed = {
        key.removeprefix(VARIABLE_PREFIX): text
        for key, text in vars(options).items()
        if key.startswith(VARIABLE_PREFIX) and text is not None
    }
    if unknown := [name for name in typed if name not in names]:
        name = unknown[0]
        held = f"the variables are {' and '.join(names)}" if names else "the fluid has no variables"
        known = [*names, *(key for key in vars(options) if not key.startswith(VARIABLE_PREFIX))]
        raise ConfigError(f"unrecognized arguments: --{name}; {held}{suggestion(name, known)}")
    return {name: typed[name] for name in names if name in typed}


def require_all(given: Collection[str], source_variables: Ranges) -> None:
    if missing := [name for name in source_variables if name not in given]:
        example = " ".join(f"--{name} {source_variables[name][1] / 2:g}" for name in missing)
        raise ConfigError(
            f"the composition varies, and needs a value of {' and '.join(missing)}, as in {example}"
        )


def one_composition(typed: dict[str, str], source_variables: Ranges) -> dict[str, float]:
    """Return the one value that must have been typed for each variable."""
    require_all(typed, source_variables)
    values = {name: parse_values(name, text) for name, text in typed.items()}
    for name, each in values.items():
        if each.size != 1:
            raise ConfigError(f"--{name} takes one value here, not {typed[name]}")
    return {name: float(each[0]) for name, each in values.items()}
