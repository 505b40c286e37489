"""Running queries in processes that can be killed, since Oxigraph cannot stop one."""

import multiprocessing
import queue
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from marc2rdf.web.query_process import Job, QueryReply, StaffOf, answer_queries

_CHECK_EVERY = 0.05
_START_SECONDS = 60


@dataclass(frozen=True)
class Limits:
    """What one query may cost, and how many may run at once."""

    seconds: float = 30
    memory_mb: int = 1000
    result_mb: float = 50
    request_kb: int = 1000
    processes: int = 4


class _Process:
    def __init__(self, path: str, staff_of: StaffOf | None) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=answer_queries, args=(theirs, path, staff_of), daemon=True)
        self._process.start()
        theirs.close()
        self._is_ready = False

    def run(self, job: Job, limits: Limits) -> tuple[QueryReply, bool]:
        """Return the reply, and whether the process can take another query."""
        try:
            if not self._is_ready and self.connection.poll(_START_SECONDS):
                self.connection.recv()
                self._is_ready = True
            watched = psutil.Process(self._process.pid)
            self.connection.send(job)
            deadline = time.monotonic() + limits.seconds
            while not self.connection.poll(_CHECK_EVERY):
                if time.monotonic() > deadline:
                    message = f"The query was stopped at the time limit of {limits.seconds:g} seconds."
                    return QueryReply.failure(504, message), False
                if watched.memory_info().rss > limits.memory_mb * 1e6:
                    message = f"The query was stopped at the memory limit of {limits.memory_mb:,} MB."
                    return QueryReply.failure(503, message), False
            # A process that has grown large is retired, lest the next query be blamed for its memory.
            return self.connection.recv(), watched.memory_info().rss < limits.memory_mb * 1e6 / 2
        except (EOFError, OSError, psutil.Error):
            return QueryReply.failure(500, "The query could not be answered; it may be nested too deeply."), False

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


class QueryPool:
    """The query processes of one server. Each is started when it is first needed."""

    def __init__(self, path: str, limits: Limits, *, most_waiting: int, staff_of: StaffOf | None = None) -> None:
        """`most_waiting` keeps some of the server's threads free for pages.

        Only a pool that has `staff_of` can see source records. No job can ask for that.
        """
        self._path, self.limits, self._staff_of = path, limits, staff_of
        self._seats = threading.Semaphore(most_waiting)
        self._idle: queue.LifoQueue[_Process | None] = queue.LifoQueue()
        for _ in range(limits.processes):
            self._idle.put(None)  # A place for a process that is not started yet.

    def run(self, job: Job) -> QueryReply:
        """Run a job when a process is free. If too many wait, or for too long, the reply is a 503."""
        busy = QueryReply.failure(503, "Too many queries are running. Try again in a moment.")
        if not self._seats.acquire(blocking=False):
            return busy
        try:
            return self._run_in(self._idle.get(timeout=2 * self.limits.seconds), job)
        except queue.Empty:
            return busy
        finally:
            self._seats.release()

    def _run_in(self, process: _Process | None, job: Job) -> QueryReply:
        is_reusable = False
        try:
            if process is None or not process.is_alive:
                process = _Process(self._path, self._staff_of)
            reply, is_reusable = process.run(job, self.limits)
            return reply
        finally:
            if process and not is_reusable:
                process.stop()
            self._idle.put(process if is_reusable else None)

    def close(self) -> None:
        """Stop the processes that are idle."""
        with suppress(queue.Empty):
            while True:
                if process := self._idle.get_nowait():
                    process.stop()
