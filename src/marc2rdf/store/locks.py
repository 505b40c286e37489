"""Locks between processes. SQLite's are used because they work alike on Windows and POSIX, can be
shared, and end with the process that holds them."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from marc2rdf.catalogue.database import connect

_PATIENCE: ContextVar[float] = ContextVar("patience", default=0)
_HEAD_OF_QUEUE = threading.Lock()


def create(path: Path) -> None:
    """Make the file of a lock that readers will share."""
    path.touch()


def shared(path: Path) -> sqlite3.Connection | None:
    """Hold a lock with other readers until the result is closed. Returns None if its file is gone."""
    return _locked(path, "mode=ro", ("BEGIN", "SELECT count(*) FROM sqlite_master"), timeout=10)


def exclusive(path: Path) -> sqlite3.Connection | None:
    """Hold a lock alone until the result is closed. Returns None if anyone else holds it."""
    return _locked(path, "mode=rwc", ("PRAGMA journal_mode = OFF", "BEGIN EXCLUSIVE"), timeout=0.05)


@contextmanager
def queueing(seconds: float) -> Iterator[None]:
    """Let each write that this thread begins in a block wait so long for its turn, and not be refused at once."""
    token = _PATIENCE.set(seconds)
    try:
        yield
    finally:
        _PATIENCE.reset(token)


def exclusive_in_turn(path: Path) -> sqlite3.Connection | None:
    """Do what `exclusive` does, but wait as long as `queueing` allows. Of all who wait, one at a time tries."""
    seconds = _PATIENCE.get()
    if not seconds:
        return exclusive(path)
    deadline = time.monotonic() + seconds
    if not _HEAD_OF_QUEUE.acquire(timeout=seconds):
        return None
    try:
        lock = exclusive(path)
        while not lock and time.monotonic() < deadline:
            lock = exclusive(path)  # Each try waits a moment.
        return lock
    finally:
        _HEAD_OF_QUEUE.release()


def _locked(path: Path, options: str, statements: tuple[str, ...], *, timeout: float) -> sqlite3.Connection | None:
    try:
        connection = connect(path, options, timeout=timeout)
    except sqlite3.OperationalError:
        if options == "mode=ro":
            return None
        raise
    try:
        for statement in statements:
            connection.execute(statement).fetchall()
    except sqlite3.OperationalError as error:
        connection.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return None
    return connection
