"""The options of every function that reads MARC."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypedDict

import pymarc

from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.setup import Setup

Sources = PathLike | pymarc.Record | Iterable[PathLike | pymarc.Record]
Progress = Callable[[str, int, int | None], None]
"""Takes the stage's name, how much of it is done, and its size if that is known."""


class ReadOptions(TypedDict, total=False):
    """The keywords of every function that reads MARC."""

    base: str | None
    """What entities' IRIs begin with."""
    profile: PathLike | None
    """A shipped profile's name or a file. By default each record picks its own."""
    agency: str | None
    """Whose the records without 003 are. By default each record's 040 $a says."""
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


def setup_of(options: ReadOptions) -> Setup:
    """Check the options, and return the base and the profile that they name."""
    refuse_unknown_keywords(options, ReadOptions)
    return Setup.checked(options.get("base"), options.get("profile"), options.get("agency"))


def refuse_unknown_keywords(options: Mapping[str, object], known: type) -> None:
    """Raise TypeError, as Python would, for a keyword that the TypedDict `known` does not have."""
    if unknown := sorted(set(options) - set(known.__annotations__)):
        raise TypeError(f"unexpected keyword argument '{unknown[0]}'")
