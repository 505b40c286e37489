"""Long work, such as a load. It runs in a process of its own, so that pages stay quick, and one at a time."""

import multiprocessing
import threading
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from marc2rdf.catalogue.change_set import acting_as, current_user
from marc2rdf.conversion.jobs import follow_parent
from marc2rdf.errors import Marc2RdfError, as_record_error
from marc2rdf.store.locks import queueing
from marc2rdf.translation import translatable

_WAIT_SECONDS = 3600
"""Nobody sits before a task, so it can wait for a long write to end."""
_ONE_AT_A_TIME = translatable("Another long task is running. Try again when it has finished.")
_BROKE_OFF = translatable("The task broke off, perhaps for lack of memory.")


@dataclass
class LongTask:
    """One piece of long work, as far as it has come."""

    name: str
    editor: str
    upload: str = ""
    """The file that it reads."""
    stage: str = "starting"
    done: int = 0
    total: int | None = None
    is_running: bool = True
    result: Any = None
    failure: Marc2RdfError | None = None


class Tasks:
    """The task that is running, and the last one of each name."""

    def __init__(self) -> None:
        self.last: dict[str, LongTask] = {}
        self._lock = threading.Lock()

    @property
    def running(self) -> LongTask | None:
        """The task that has not ended yet, if there is one."""
        return next((task for task in list(self.last.values()) if task.is_running), None)

    def start(self, name: str, work: Callable[..., object], upload: str = "") -> None:
        """Begin to call `work` with the keyword `progress`. Raises Marc2RdfError if another task is running."""
        context = multiprocessing.get_context("spawn")
        with self._lock:
            if self.running:
                raise Marc2RdfError(_ONE_AT_A_TIME)
            task = LongTask(name, current_user(), upload)
            ours, theirs = context.Pipe(duplex=False)
            process = context.Process(target=_work, args=(theirs, work, task.editor), daemon=True)
            process.start()
            theirs.close()
            self.last[name] = task
        threading.Thread(target=_follow, args=(task, ours, process), daemon=True).start()


def _work(connection: Connection, work: Callable[..., object], editor: str) -> None:
    """Do the work, and send each change of the task's attributes."""
    follow_parent()

    def progress(stage: str, done: int, total: int | None) -> None:
        connection.send({"stage": stage, "done": done, "total": total})

    try:
        with acting_as(editor), queueing(_WAIT_SECONDS):
            connection.send({"result": work(progress=progress)})
    except Exception as error:
        known = error if isinstance(error, Marc2RdfError) else as_record_error(error)
        connection.send({"failure": Marc2RdfError(str(known))})


def _follow(task: LongTask, connection: Connection, process: BaseProcess) -> None:
    try:
        while True:
            vars(task).update(connection.recv())
    except (EOFError, OSError):
        connection.close()
        process.join()
        if task.result is None and task.failure is None:
            task.failure = Marc2RdfError(_BROKE_OFF)
    finally:
        task.is_running = False
