"""Time and memory of commands, each in a process of its own."""

import statistics
import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

MARC2RDF = [sys.executable, "-m", "marc2rdf"]
_SOME_RECORDS_HAVE_ERRORS = 1


class Cost(NamedTuple):
    """What a command took."""

    seconds: float
    processor_seconds: float
    """Of all its processes together. This says more than the clock does where the cores are shared."""
    megabytes: float
    """The peak of all its processes together."""

    def __str__(self):
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of processor time)"


def python(code, *arguments):
    """Return the command that runs a piece of Python."""
    return [sys.executable, "-c", code, *arguments]


def time_of_children():
    """Return the processor time of the processes that have ended. Windows and macOS always give 0."""
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def cost(*commands, env=None):
    """Run commands at the same time, and return what they took together."""
    began, used_before, peak = time.perf_counter(), time_of_children(), 0
    quietly = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": env}
    running = [psutil.Popen(list(map(str, one)), **quietly) for one in commands]
    for command, process in zip(commands, running, strict=True):
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        if process.returncode not in (0, _SOME_RECORDS_HAVE_ERRORS):
            sys.exit(f"Failed: {' '.join(map(str, command))}")
    seconds = time.perf_counter() - began
    return Cost(seconds, time_of_children() - used_before or seconds, peak / 1e6)


def marc2rdf_cost(*arguments):
    """Run one of our commands, and return its cost."""
    return cost([*MARC2RDF, *arguments])


def median_seconds(*actions, times=15):
    """The actions take turns, so that a slow moment of the machine costs them alike."""
    taken = [[] for _ in actions]
    for _ in range(times + 1):
        for action, seconds in zip(actions, taken, strict=True):
            began = time.perf_counter()
            action()
            seconds.append(time.perf_counter() - began)
    return [statistics.median(seconds[1:]) for seconds in taken]


def report(name, value, detail, *, at_least=None, at_most=None):
    """Print one row of the table, and mark a figure that misses its target."""
    target, is_missed = "", False
    if at_least is not None:
        target, is_missed = f"≥ {at_least}", value < at_least
    elif at_most is not None:
        target, is_missed = f"≤ {at_most}", value > at_most
    if is_missed:
        target += " **missed**"
    print(f"| {name} | {value:.2f} | {target} | {detail} |", flush=True)
