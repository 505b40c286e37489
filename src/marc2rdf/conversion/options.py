"""The options of every function that reads MARC."""

import os
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypedDict

import pymarc

from marc2rdf.mapping.iris import DEFAULT_BASE, checked_base
from marc2rdf.profiles.profile import ProfileChoice, Profiles, profiles_for

PathLike = str | os.PathLike[str]
Sources = PathLike | pymarc.Record | Iterable[PathLike | pymarc.Record]
Progress = Callable[[str, int, int | None], None]
"""Takes the stage's name, how much of it is done, and its size if that is known."""


class ReadOptions(TypedDict, total=False):
    base: str | None
    """What entities' IRIs begin with."""
    profile: PathLike | None
    """A shipped profile's name or a file. By default each record picks its own."""
    encoding: str | None
    jobs: int | None
    """Processes to use; 0 is all cores. The default is 1, since more need `if __name__ == "__main__"`."""
    scheduler: str | None
    """The address of a Dask scheduler to use in place of local processes."""
    rejects: PathLike | None
    """A file for rejected records, as they came."""
    report: PathLike | None
    """A file for every warning and error."""
    progress: Progress | None


class Setup(NamedTuple):
    """All that decides which triples a record gives. Small enough to send to a worker."""

    base: str
    choice: ProfileChoice

    @staticmethod
    def of(options: ReadOptions) -> "Setup":
        if unknown := sorted(set(options) - set(ReadOptions.__annotations__)):
            raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
        profile = options.get("profile")
        setup = Setup(
            checked_base(options.get("base") or DEFAULT_BASE), ProfileChoice.of(os.fspath(profile) if profile else None)
        )
        profiles_for(setup.choice)  # A mistake in the profile shows before any work is done.
        return setup

    @property
    def profiles(self) -> Profiles:
        return profiles_for(self.choice)
