"""Running a stage on many batches: here, in other processes, or on a Dask cluster."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, Self, TypeVar

from marc2rdf.errors import Marc2RdfError

Task = TypeVar("Task")
Result = TypeVar("Result")

_GC_THRESHOLD = 200_000
"""A batch makes many tuples and no cycles, so looking for cycles often is wasted."""
_DONE_HERE_FIRST = 30
"""Batches to do before starting processes, which a small file would only wait for."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def follow_parent() -> None:
    """Leave Ctrl-C to the parent process, and end when it does, however it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_GC_THRESHOLD)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Workers:
    def __init__(self, jobs: int | None, scheduler: str | None = None) -> None:
        if jobs is not None and jobs < 0:
            raise Marc2RdfError("the number of jobs cannot be negative")
        self._jobs = 1 if jobs is None else jobs or cores()
        self._pool: ProcessPoolExecutor | None = None
        self._cluster = _connect(scheduler) if scheduler else None
        if self._cluster:
            self._jobs = max(2, sum(self._cluster.nthreads().values()))

    def map(self, stage: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """Results in the order of the tasks. Only a few tasks are under way at once."""
        pending: deque[Future[Result]] = deque()
        try:
            for number, task in enumerate(tasks):
                if self._jobs == 1 or not (self._pool or self._cluster or number >= _DONE_HERE_FIRST):
                    yield stage(task)
                    continue
                if self._cluster or sum(not future.done() for future in pending) < 3 * (self._jobs - 1):
                    pending.append(self._submit(stage, task))
                else:
                    # The workers have enough to do, so this process is one of the jobs.
                    pending.append(Future())
                    pending[-1].set_result(stage(task))
                while pending and (pending[0].done() or len(pending) > 6 * self._jobs):
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        except BrokenProcessPool:
            raise Marc2RdfError("a worker process died, perhaps for lack of memory; try --jobs 1") from None

    def _submit(self, stage: Callable[[Task], Result], task: Task) -> "Future[Result]":
        if self._cluster:
            # Bound, so that Dask does not search the task's many tuples for futures.
            future: Future[Result] = self._cluster.submit(_Bound(stage, task), pure=False)
            return future
        if not self._pool:
            # Spawn is what Windows and macOS do, and a fork would copy Oxigraph's threads badly.
            self._pool = ProcessPoolExecutor(
                min(self._jobs - 1, 61), multiprocessing.get_context("spawn"), follow_parent
            )
            _widen_pipes(self._pool)
        return self._pool.submit(stage, task)

    def _result(self, future: "Future[Result]") -> Result:
        try:
            return future.result()
        except Exception as error:
            if self._cluster and not isinstance(error, Marc2RdfError):
                raise Marc2RdfError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
            raise

    def __enter__(self) -> Self:
        self._gc_thresholds = gc.get_threshold()
        gc.set_threshold(_GC_THRESHOLD)
        return self

    def __exit__(self, *_: object) -> None:
        gc.set_threshold(*self._gc_thresholds)
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        if self._cluster:
            self._cluster.close()


def _widen_pipes(pool: Any) -> None:
    """Linux's pipes hold a tenth of a batch, and each refill waits for this process's busy main thread."""
    if sys.platform == "linux":
        import fcntl

        with suppress(AttributeError, OSError):  # The pool offers no public way to its pipes.
            for queue in (pool._call_queue, pool._result_queue):
                fcntl.fcntl(queue._writer.fileno(), fcntl.F_SETPIPE_SZ, 1 << 20)


class _Bound:
    def __init__(self, stage: Callable[[Any], Any], task: Any) -> None:
        self._stage, self._task = stage, task

    def __call__(self) -> Any:
        return self._stage(self._task)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise Marc2RdfError('--scheduler needs Dask: install marc2rdf with pip install ".[dask]"') from None
    try:
        return Client(address, timeout=15, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise Marc2RdfError(f"no Dask scheduler answers at {address}: {error}") from None
