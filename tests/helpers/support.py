"""Helpers that several test files share."""

import os
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

import lutgen

ROOT = Path(__file__).parents[2]
AIR_CONFIG = ROOT / "configs" / "air.toml"
AIR = {"N2": 0.7803, "O2": 0.2099, "Ar": 0.0098}
EXHAUST = {"N2": 0.74, "O2": 0.10, "H2O": 0.10, "CO2": 0.05, "Ar": 0.01}
R = 8.314462618
SINGLE_PHASE_PAIRS = [
    ("p", "T"),
    ("p", "h"),
    ("p", "s"),
    ("p", "rho"),
    ("rho", "T"),
    ("rho", "e"),
    ("h", "s"),
    ("T", "s"),
    ("p", "e"),
    ("rho", "h"),
    ("rho", "s"),
]


def engine(eos, composition=None, **fluid):
    fluid |= {"composition": composition} if composition else {}
    return lutgen.load_engine({"fluid": {"eos": eos, **fluid}})


def config(eos, composition, inputs, *, fluid=None, interpolation=None, **axes):
    """An axis is (min, max), (min, max, points), or its own dict."""
    mesh = {
        name: dict(zip(("min", "max", "points"), axis, strict=False))
        if isinstance(axis, tuple)
        else axis
        for name, axis in axes.items()
    }
    return {
        "fluid": {"eos": eos, "composition": composition, **(fluid or {})},
        "mesh": {"inputs": inputs, **mesh},
        "interpolation": interpolation or {},
    }


def build(settings, path, **options):
    """Build without warnings, and by default on one core: the other runs tests too."""
    options = options or {"workers": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return lutgen.build(settings, path, **options)


def box_states(table, count, seed=1):
    """Random p and T in a table's box: half of them even in p, and half in ln p."""
    random, limits = np.random.default_rng(seed), table.limits
    p = np.exp(random.uniform(*np.log(limits["p"]), count))
    p[::2] = random.uniform(*limits["p"], len(p[::2]))
    return p, random.uniform(*limits["T"], count)


def error(name, found, expected, gas_constant):
    """The errors as docs/properties.md defines them, for the properties with a tolerance."""
    value = getattr(expected, name)
    scales = dict.fromkeys("heg", gas_constant * expected.T) | {"s": gas_constant}
    return np.abs(getattr(found, name) - value) / scales.get(name, np.abs(value))


def need(*programs):
    """Skip without these programs, except in CI, which installs them."""
    for program in programs:
        if not shutil.which(program):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def run(*command, **options):
    done = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout
