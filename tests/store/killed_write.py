"""A program that writes to a store, and kills itself at one call of one function. test_kills.py runs it."""

import itertools
import os
import pkgutil
import signal
import sys

import marc2rdf

# Windows has no SIGKILL. There, SIGTERM ends a process just as abruptly.
KILL = signal.SIGTERM if sys.platform == "win32" else signal.SIGKILL


def die_at(moment, function, fatal_call):
    """`moment` is "before" or "after", and `function` is a dotted name. Its calls are counted from 1."""
    owner_name, _, name = function.rpartition(".")
    owner = pkgutil.resolve_name(owner_name)
    original, calls = getattr(owner, name), itertools.count(1)

    def wrapped(*arguments, **options):
        if next(calls) != fatal_call:
            return original(*arguments, **options)
        if moment == "after":
            original(*arguments, **options)
        return os.kill(os.getpid(), KILL)

    setattr(owner, name, wrapped)


if __name__ == "__main__":
    moment, function, fatal_call, command, store, argument = sys.argv[1:]
    write = getattr(marc2rdf, command)
    die_at(moment, function, int(fatal_call))
    write(store, argument)
