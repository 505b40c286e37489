"""Time and memory of commands, each in a process of its own."""

import statistics
import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

MARC2RDF = [sys.executable, "-m", "marc2rdf"]


class Cost(NamedTuple):
    """What a command took."""

    seconds: float
    megabytes: float
    """The peak of all its processes together."""


def python(code, *arguments):
    """Return the command that runs a piece of Python."""
    return [sys.executable, "-c", code, *arguments]


def cost(*commands):
    """Run commands at the same time, and return what they took together."""
    began, peak = time.perf_counter(), 0
    running = [
        psutil.Popen(list(map(str, one)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for one in commands
    ]
    for command, process in zip(commands, running, strict=True):
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in [process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        if process.returncode:
            sys.exit(f"Failed: {' '.join(map(str, command))}")
    return Cost(time.perf_counter() - began, peak / 1e6)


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
