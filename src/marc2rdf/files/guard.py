"""Keeping an output from replacing what must not be lost: an input, another output, or a store's own file."""

import os
import re
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from marc2rdf.errors import OverwriteError

STORE_MARKER = "marc2rdf-store.json"
"""The file that says that its folder is a store."""

_STORE_FILES = re.compile(
    r"(?i)marc2rdf-store\.json.*|records\.(?:sqlite|part).*|writer\.lock.*|(?:graph-\d|harvest-|load-).*"
    r"|attached-graphs\.json.*|(?:attached|selection)-[0-9a-f]{32}.*|workbench-links"
)


def refuse_overwriting(outputs: Iterable[object], inputs: Iterable[object] = ()) -> None:
    """Raise OverwriteError if writing an output would destroy something, under whatever name it is given.

    Of both lists only the paths count. Others, such as None, an open file or a query's text, are passed over.
    """
    paths = [Path(one) for one in outputs if isinstance(one, (str, os.PathLike)) and one != "-"]
    # A device, such as NUL or /dev/null, takes any number of outputs.
    paths = [path for path in paths if path.is_file() or not path.exists() or path.is_dir()]
    read = {_identity(one) for one in inputs} - {None}
    written = set()
    for path in paths:
        if _identity(path) in read:
            raise OverwriteError(f"{path} is also an input; writing would destroy it")
        if store := _store_of(path):
            raise OverwriteError(f"{path} belongs to the store {store}; writing would destroy it. Name another file")
        name = os.path.normcase(path.resolve())
        if name in written:
            raise OverwriteError(f"{path} is named for two outputs; one would replace the other")
        written.add(name)


def _identity(name: object) -> tuple[int, int] | str | None:
    """What tells a file from all others. Standard input has it too, if it is redirected from a file."""
    if isinstance(name, (str, os.PathLike)):
        with suppress(OSError, ValueError):
            found = os.fstat(sys.stdin.fileno()) if name == "-" else Path(name).stat()
            if stat.S_ISREG(found.st_mode):
                if not found.st_ino:  # Some of Windows's network and cloud drives number every file 0.
                    return os.path.normcase(Path(name).resolve())
                return found.st_dev, found.st_ino
    return None


def _store_of(path: Path) -> Path | None:
    """The store that has a file as its own. Other files may be kept in a store's folder."""
    real = path.resolve()
    for inner in (real, *real.parents):
        if _STORE_FILES.fullmatch(inner.name) and (inner.parent / STORE_MARKER).is_file():
            return inner.parent
    return None
