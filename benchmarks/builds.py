"""How long a build takes with the release and with today's code, as whole processes on one core.

Usage: python benchmarks/builds.py [--rounds 3] [CONFIG ...], with names from configs/. The default,
steam, takes five minutes. It needs a git clone, and a C compiler for the release's kernel.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from release import REPOSITORY, release_tree

WARM_UP = "air"  # A short build, which leaves the byte code that an installed package has.


class Timing(NamedTuple):
    """In seconds."""

    cpu: float
    elapsed: float


def run(tree: Path, folder: Path, *arguments: str) -> Timing:
    """Run Python with the packages of a source tree, and one thread for linear algebra."""
    environment = os.environ | {
        "PYTHONPATH": str(tree),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "OPENBLAS_NUM_THREADS": "1",
    }
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments], cwd=tree, env=environment, capture_output=True, text=True
    )
    elapsed, after = time.perf_counter() - start, os.times()
    if done.returncode:
        raise SystemExit(f"python {' '.join(arguments)} failed in {tree}:\n{done.stderr}")
    user = after.children_user - before.children_user
    return Timing(user + after.children_system - before.children_system, elapsed)


def build(tree: Path, folder: Path, name: str) -> Timing:
    """Both trees build today's config, so that they have the same task."""
    config, table = REPOSITORY / "configs" / f"{name}.toml", folder / "table.nc"
    return run(tree, folder, "-m", "lutgen", "build", str(config), "-o", str(table), "--workers=1")


def compare(release: Path, folder: Path, name: str, rounds: int) -> None:
    """The two take turns, so that a busy spell of the machine slows both."""
    ratios = []
    for _ in range(rounds):
        old, new = (build(tree, folder, name) for tree in (release, REPOSITORY))
        ratios.append(old.cpu / new.cpu)
        print(
            f"{name}: the release {old.cpu:.1f} s of CPU ({old.elapsed:.1f} s elapsed), "
            f"today {new.cpu:.1f} s ({new.elapsed:.1f} s)",
            flush=True,
        )
    print(f"{name}: {statistics.median(ratios):.1f} times as fast, as the median of {rounds}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("configs", nargs="*", default=["steam"], metavar="CONFIG")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds is at least 1")
    for name in options.configs:
        if not (REPOSITORY / "configs" / f"{name}.toml").is_file():
            parser.error(f"configs/ has no {name}.toml")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        release = release_tree(folder / "release")
        run(release, folder, "setup.py", "build_ext", "--inplace")
        for tree in (release, REPOSITORY):
            build(tree, folder, WARM_UP)
        for name in options.configs:
            compare(release, folder, name, options.rounds)


if __name__ == "__main__":
    main()
