"""Running a stage on many batches: here, in other processes, or on a Dask cluster."""

import gc
import multiprocessing
import os
import pickle
import shutil
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self, TypeVar

from marc2rdf.errors import Marc2RdfError

Task = TypeVar("Task")
Result = TypeVar("Result")

_GC_THRESHOLD = 200_000
"""A batch makes many tuples and no cycles, so looking for cycles often is wasted."""
_MOST_PROCESSES = 61
"""Windows cannot wait for more."""
_QUEUED_FOR_A_WORKER = 3
_UNDER_WAY_FOR_A_JOB = 6
_DONE_HERE_FIRST = 30
"""Batches to do before starting processes, which a small file would only wait for."""


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Keep Python from looking for cycles of objects often, while it works through many records."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_GC_THRESHOLD)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def follow_parent(folder: str = "") -> None:
    """Leave Ctrl-C to the parent process, and end when it does, however it does. A folder of its is then removed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(_GC_THRESHOLD)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            if folder:
                shutil.rmtree(folder, ignore_errors=True)
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Workers:
    """The processes, or the cluster, of one run. `jobs` counts this process too, and 0 means all cores."""

    def __init__(self, jobs: int | None, scheduler: str | None = None) -> None:
        if jobs is not None and jobs < 0:
            raise Marc2RdfError("the number of jobs cannot be negative")
        self._jobs = cores() if jobs == 0 else jobs or 1
        self._pool: ProcessPoolExecutor | None = None
        self._folder = ""
        self._parcel_numbers = count()
        self._cleanup = ExitStack()
        self._cluster = _connect(scheduler) if scheduler else None
        if self._cluster:
            self._jobs = max(2, sum(self._cluster.nthreads().values()))

    def map(
        self, stage: Callable[[Task], Result], tasks: Iterable[Task], *, done_here_first: int | None = None
    ) -> Iterator[Result]:
        """Run a stage on each task, and yield the results in the tasks' order. Only a few are under way at once."""
        pending: deque[Future[Result]] = deque()
        try:
            for number, task in enumerate(tasks):
                is_worth_sharing = self._pool or self._cluster or number >= (done_here_first or _DONE_HERE_FIRST)
                if self._jobs == 1 or not is_worth_sharing:
                    yield stage(task)
                    continue
                running = sum(not future.done() for future in pending)
                if self._cluster or running < _QUEUED_FOR_A_WORKER * (self._jobs - 1):
                    pending.append(self._submit(stage, task))
                else:
                    # The workers have enough to do, so this process is one of the jobs.
                    done_here: Future[Result] = Future()
                    done_here.set_result(stage(task))
                    pending.append(done_here)
                while pending and (pending[0].done() or len(pending) > _UNDER_WAY_FOR_A_JOB * self._jobs):
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        except BrokenProcessPool:
            raise Marc2RdfError("a worker process died, perhaps for lack of memory; try --jobs 1") from None

    def _submit(self, stage: Callable[[Task], Result], task: Task) -> "Future[Any]":
        if self._cluster:
            # Bound, so that Dask does not search the task's many tuples for futures.
            future: Future[Result] = self._cluster.submit(_Bound(stage, task), pure=False)
            return future
        if not self._pool:
            self._folder = self._cleanup.enter_context(
                TemporaryDirectory(prefix="marc2rdf-", ignore_cleanup_errors=True)
            )
            # Spawn is what Windows and macOS do, and a fork would copy Oxigraph's threads badly.
            context, size = multiprocessing.get_context("spawn"), min(self._jobs - 1, _MOST_PROCESSES)
            self._pool = ProcessPoolExecutor(size, context, follow_parent, (self._folder,))
            self._cleanup.callback(self._pool.shutdown, cancel_futures=True)
        parcel = _Parcel(Path(self._folder, str(next(self._parcel_numbers))))
        parcel.pack(task)
        return self._pool.submit(parcel.hand_to, stage)

    def _result(self, future: "Future[Any]") -> Any:
        try:
            result = future.result()
        except Exception as error:
            if self._cluster and not isinstance(error, Marc2RdfError):
                raise Marc2RdfError(f"the Dask cluster failed: {type(error).__name__}: {error}") from None
            raise
        return result.unpack() if isinstance(result, _Parcel) else result

    def __enter__(self) -> Self:
        self._cleanup.enter_context(seldom_collecting())
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()
        if self._cluster:
            self._cluster.close()


class _Parcel(NamedTuple):
    """A file that takes a task to a worker, and its result back.

    A pipe holds a tenth of a batch or less, and each refill would keep the worker waiting for the busy main process.
    """

    path: Path

    def pack(self, content: object) -> None:
        self.path.write_bytes(pickle.dumps(content))

    def unpack(self) -> Any:
        content = pickle.loads(self.path.read_bytes())
        self.path.unlink()
        return content

    def hand_to(self, stage: Callable[[Any], object]) -> Self:
        self.pack(stage(self.unpack()))
        return self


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
