"""Progress and notes on the error stream."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from lutgen.cli.main import printable
from lutgen.parallel import workers


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {printable(note)}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[workers.Progress]:
    """A bar on a terminal; elsewhere, a line every ten seconds. A total of 0 is a message."""
    console, shown = Console(stderr=True), time.monotonic()
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    # Without a refreshing thread, the workers can be forked.
    with Progress(
        *columns,
        console=console,
        transient=True,
        auto_refresh=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("starting", total=None)

        def update(stage: str, done: int, total: int) -> None:
            nonlocal shown
            bar.update(task, description=stage, completed=done, total=total)
            if not total:
                print_notes([stage])
            elif time.monotonic() - shown > (0.1 if console.is_terminal else 10):
                shown = time.monotonic()
                if console.is_terminal:
                    bar.refresh()
                else:
                    print(f"{stage}, chunk {done} of {total}", file=sys.stderr)

        yield update
