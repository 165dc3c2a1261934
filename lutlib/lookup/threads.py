"""Share a batch among threads."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache

# A multiple of the kernel's chunk, so that the number of threads changes no digit of a result.
_PIECE = 16384
_MOST_THREADS = 256


@cache
def _helpers() -> ThreadPoolExecutor:
    """Threads start on demand and stay: starting them for each batch costs several per cent."""
    return ThreadPoolExecutor(_MOST_THREADS - 1, thread_name_prefix="lutlib")


if hasattr(os, "register_at_fork"):  # A forked child has none of its parent's threads.
    os.register_at_fork(after_in_child=_helpers.cache_clear)


def run_shared(work: Callable[[int, int], None], size: int, threads: int) -> None:
    """Call ``work(start, stop)`` over range(size); `work` must release the GIL.

    Each thread takes its own stretch from the front, and then the others' from the back. So cores
    of unequal speed finish together, and seldom touch the same pages.
    """
    threads = min(threads, size // _PIECE, _MOST_THREADS)
    if threads < 2:
        work(0, size)
        return
    starts = range(0, size, _PIECE)
    cuts = [len(starts) * k // threads for k in range(threads + 1)]
    stretches = [deque(starts[cuts[k] : cuts[k + 1]]) for k in range(threads)]

    def serve(own: int) -> None:
        for take in (stretches[own].popleft, *(other.pop for other in stretches)):
            with suppress(IndexError):
                while True:
                    start = take()
                    work(start, min(start + _PIECE, size))

    jobs = [_helpers().submit(serve, k) for k in range(1, threads)]
    try:
        serve(0)
    finally:
        wait(jobs)
    for job in jobs:
        job.result()
