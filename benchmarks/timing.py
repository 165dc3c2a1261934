"""What the look-up benchmarks share: a fair race, and the tables that they time."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import lutgen
import lutlib

CONFIGS = Path(__file__).resolve().parents[1] / "configs"

# Evaluates at fixed states. It returns None, or the density and the factor that makes it kg/m3.
Call = Callable[[], Any]


def race(
    calls: dict[str, Call], seconds: float = 4.0, clock: Callable[[], float] = time.perf_counter
) -> dict[str, float]:
    """Return each call's shortest time. They take turns, so that all meet the same noise."""
    best, spent = dict.fromkeys(calls, np.inf), dict.fromkeys(calls, 0.0)
    for turn in range(1, 41):
        for name, call in calls.items():
            for _ in range(3):
                if spent[name] < seconds * turn / 40:
                    start = clock()
                    call()
                    taken = clock() - start
                    best[name], spent[name] = min(best[name], taken), spent[name] + taken
    return best


def shipped_table(name: str, folder: Path) -> lutlib.Table:
    """Build a config of configs/ in a folder, unless an earlier run has."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (path := folder / f"{name}.nc").exists():
        lutgen.build(CONFIGS / f"{name}.toml", path, workers=1)
    return lutlib.open_table(path)
