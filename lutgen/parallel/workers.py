"""Run an engine over chunks of points: here, or with dask on local cores or a cluster."""

import hashlib
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import cloudpickle
import numpy as np

from lutgen._errors import ConfigError, import_extra
from lutgen.internal_variable_engine import AnyEngine
from lutgen.parallel.chunkstore import ChunkStore
from lutgen.parallel.cores import usable_cores
from lutgen.parallel.pool import Pool, WorkerDied
from lutlib.numerics.arrays import Floats

# Takes a stage's name, its finished chunks and their total. With a total of 0, it takes a message.
Progress = Callable[[str, int, int], None]
_CHUNK_COST = 16384  # In states of an analytic model: long enough to hide dask's overhead.
_CHUNKS_PER_GRAPH = 128  # Bounds the results that dask holds at once.
_ALONE_SECONDS = 1.0  # By default, work shorter than this does not start other processes.
_MOST_RESTARTS = 3  # In one map. More deaths than this have a cause that a restart does not cure.


@dataclass(frozen=True)
class Execution:
    """Where work runs, and who hears of it. None of this changes a result.

    Attributes:
        workers: the number of local processes. By default, the current dask Client or all cores.
        scheduler: a dask Client, or the address of a dask scheduler.
        store: keeps finished chunks, for a later run to reuse.
    """

    workers: int | None = None
    scheduler: Any = None
    store: ChunkStore | None = None
    progress: Progress | None = None

    def tell(self, message: str) -> None:
        if self.progress:
            self.progress(message, 0, 0)


@lru_cache(maxsize=2)
def _unpickled(engine: bytes) -> Any:
    return cloudpickle.loads(engine)


def _run_chunk(
    number: int, function: Callable[..., Floats], engine: bytes, *arguments: Any
) -> tuple[int, Floats]:
    return number, function(_unpickled(engine), *arguments)


class _NextResult:
    """What dask's local scheduler gets in place of a future when it submits a task to a pool.

    The scheduler waits for any future to be done, and asks for its result, which names its task.
    This one says at once that it is done, and waits in `result` for whichever task ends next. So
    the waiting is the pool's, which then needs no thread to watch its workers.
    """

    def __init__(self, pool: Pool, function: Callable[..., Any], *arguments: Any) -> None:
        pool.submit(function, *arguments)
        self.result = pool.next_result

    def add_done_callback(self, callback: Callable[["_NextResult"], None]) -> None:
        callback(self)


class Workers:
    """Chunks depend on the engine and the points alone, so no result depends on who ran them."""

    def __init__(self, engine: AnyEngine, execution: Execution) -> None:
        """The execution's scheduler is a Client by now, or None."""
        self._engine = cloudpickle.dumps(engine)
        self._chunk = _CHUNK_COST // engine.traits.cost_per_state
        self.local_cores = execution.workers or usable_cores()
        self._client = execution.scheduler
        self._store, self._progress = execution.store, execution.progress
        self._patience = 0.0 if execution.workers else _ALONE_SECONDS
        self._pool = Pool(self.local_cores)
        self.stage = ""

    def close(self) -> None:
        """End the local worker processes, whatever they are doing."""
        self._pool.close()

    def map(
        self, label: str, function: Callable[..., Floats], points: Floats, *options: str
    ) -> Floats:
        """Return ``function(engine, *options, points)``, where each column is one point."""
        size = points.shape[1]
        chunks = [
            np.ascontiguousarray(points[:, k : k + self._chunk])
            for k in range(0, max(size, 1), self._chunk)
        ]
        keys = [
            hashlib.sha256(repr((label, options)).encode() + chunk.tobytes()).hexdigest()
            for chunk in chunks
        ]
        pending, result = set(range(len(chunks))), np.empty((0, 0))

        def finish(number: int, values: Floats, stored: bool = False) -> None:
            nonlocal result
            if not len(result):
                result = np.empty((len(values), size))
            result[:, number * self._chunk : (number + 1) * self._chunk] = values
            if self._store and not stored:
                self._store.save(keys[number], values)
            pending.discard(number)
            if self._progress:
                self._progress(f"{self.stage}: {label}", len(chunks) - len(pending), len(chunks))

        for number, key in enumerate(keys):
            if self._store and (values := self._store.load(key)) is not None:
                finish(number, values, stored=True)
        deaths = 0
        while pending:
            alone = self._client is None and (
                self.local_cores == 1 or self._patience > 0 or len(chunks) == 1
            )
            numbers = sorted(pending)[: 1 if alone and self._patience > 0 else _CHUNKS_PER_GRAPH]
            calls = [(k, function, self._engine, *options, chunks[k]) for k in numbers]
            try:
                (self._compute_here if alone else self._compute_with_dask)(calls, finish)
            except WorkerDied:
                self.close()
                if (deaths := deaths + 1) > _MOST_RESTARTS:
                    raise OSError("worker processes keep dying; is there enough memory?") from None
            except BaseException:
                self.close()  # No later map may receive this one's results.
                raise
        return result

    def _compute_here(self, calls: list[Any], finish: Callable[[int, Floats], None]) -> None:
        started = time.monotonic()
        for arguments in calls:
            finish(*_run_chunk(*arguments))
        self._patience -= time.monotonic() - started

    def _compute_with_dask(self, calls: list[Any], finish: Callable[[int, Floats], None]) -> None:
        import dask  # Here, since its first use takes up to a second.
        from dask.local import get_async

        tasks = [dask.delayed(_run_chunk, traverse=False)(*arguments) for arguments in calls]
        if self._client is not None:
            from distributed import as_completed

            for _, outcome in as_completed(
                self._client.compute(tasks), loop=self._client.loop, with_results=True
            ):
                finish(*outcome)
            return
        keys = {task.key for task in tasks}

        def after(key: Any, outcome: Any, *_: Any) -> None:
            if key in keys:
                finish(*outcome)

        # Two tasks for each worker, so that none waits for its next.
        scheduler = partial(get_async, partial(_NextResult, self._pool), 2 * self.local_cores)
        dask.compute(
            *tasks,
            scheduler=scheduler,
            optimize_graph=False,
            callbacks=[(None, None, None, after, None)],
        )


@contextmanager
def open_workers(engine: AnyEngine, execution: Execution) -> Iterator[Workers]:
    """Give workers for an engine, and end the local ones afterwards."""
    count, scheduler = execution.workers, execution.scheduler
    if count is not None and (not isinstance(count, int) or not 1 <= count <= 1024):
        raise ConfigError(f"workers is a whole number from 1 to 1024, not {count!r}")
    if count is not None and scheduler is not None:
        raise ConfigError("give either workers or a scheduler, not both")
    with ExitStack() as stack:
        if isinstance(scheduler, str):
            distributed = import_extra("distributed", "distributed", "a scheduler")
            scheduler = stack.enter_context(
                distributed.Client(scheduler, timeout=10, set_as_default=False)
            )
        elif scheduler is None and count is None and sys.modules.get("distributed"):
            try:
                scheduler = sys.modules["distributed"].default_client()
            except ValueError:
                scheduler = None
        workers = Workers(engine, replace(execution, scheduler=scheduler))
        stack.callback(workers.close)
        yield workers
