"""Putting a finished file in the place of an old one, on Windows too.

There a file cannot be replaced while any program has it open: Excel until the user closes it, and a
virus scanner or the search index for a moment after it was written.
"""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from marc2rdf.errors import Marc2RdfError

OPEN_FILES_ARE_LOCKED = os.name == "nt"
PAUSES = (0.05, 0.1, 0.25, 0.5, 1)
"""Seconds to wait for a scanner, before each further try."""


def refuse_if_locked(path: Path) -> None:
    """Raise Marc2RdfError if a file is there and could not be replaced now, so that no long run is wasted."""
    if OPEN_FILES_ARE_LOCKED:
        try:
            path.open("r+b").close()
        except FileNotFoundError:
            pass
        except PermissionError:
            raise _locked(path) from None


def replace_file(new: Path, path: Path) -> None:
    """Give the new file the name `path`, and the permissions of any old one. Raises Marc2RdfError if that is locked."""
    if not OPEN_FILES_ARE_LOCKED:  # On Windows a file has the permissions of the folder that it was made in.
        with suppress(OSError):  # There may be no old file, and some disks know no permissions.
            shutil.copymode(path, new)
    for pause in PAUSES:
        with suppress(PermissionError):
            new.replace(path)
            return
        time.sleep(pause)
    try:
        new.replace(path)
    except PermissionError:
        raise _locked(path) from None


def _locked(path: Path) -> Marc2RdfError:
    return Marc2RdfError(
        f"cannot write {path}: it is open in another program, such as Excel, or is protected; close it and try again"
    )
