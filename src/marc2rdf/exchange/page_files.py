"""Keeping a folder's static pages up to date: only what has changed is written, and nobody else's file is touched."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.outputs import writing
from marc2rdf.web.site_plan import SitePlan, is_portable
from marc2rdf.web.static_site import Page

LEDGER = ".marc2rdf-pages.txt"
"""It lists the files of the pages, which are too many for the manifest."""


class PageCounts(NamedTuple):
    """How many files of the pages a run has written and removed."""

    written: int
    removed: int


def refusal_to_replace(path: Path) -> Marc2RdfError:
    """Return the error for a file of someone else's that stands where one of ours should."""
    return Marc2RdfError(f"{path} was not written by marc2rdf, so it is not replaced; move it, or name another folder")


def update_pages(target: Path, pages: Iterable[Page], plan: SitePlan) -> PageCounts:
    """Make the folder hold these pages, and none of our earlier ones."""
    plan.add_files(_listed_in(target / LEDGER), are_current=False)
    written = 0
    with (target / LEDGER).open("ab", buffering=0) as ledger:
        for name, content in pages:
            path, known = target / name, plan.files_like(name)
            old = path.read_bytes() if path.is_file() else None
            if name not in known:
                if old is not None and old != content and not any(_is_same(path, target / one) for one in known):
                    raise refusal_to_replace(path)
                # It is noted first, so that a run that is cut short leaves no file that seems someone else's.
                ledger.write(f"{name}\n".encode())
            plan.add_files([name], are_current=True)
            if old != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                with writing(path) as file:
                    file.write(content)
                written += 1
    removed = sum(_remove(target, name, plan) for name in plan.files(are_current=False))
    if next(plan.files(are_current=True), None):
        with writing(target / LEDGER) as file:
            file.writelines(f"{name}\n".encode() for name in plan.files(are_current=True))
    else:
        (target / LEDGER).unlink()
    return PageCounts(written, removed)


def _listed_in(ledger: Path) -> Iterator[str]:
    if ledger.is_file():
        with ledger.open(encoding="utf-8", errors="replace") as file:
            for line in file:
                name = line.rstrip("\n")
                if not all(map(is_portable, name.split("/"))):  # Such as "..", which would lead out of the folder.
                    raise Marc2RdfError(f"{ledger} is damaged; publish to a new folder")
                yield name


def _is_same(one: Path, other: Path) -> bool:
    """Whether two names are one file, as they are on Windows if only their case differs."""
    return one.is_file() and other.is_file() and one.samefile(other)


def _remove(target: Path, name: str, plan: SitePlan) -> bool:
    path = target / name
    current = [target / other for other, is_current in plan.files_like(name).items() if is_current]
    if not path.is_file() or any(_is_same(path, other) for other in current):
        return False
    path.unlink()
    with suppress(OSError):  # The first folder that is not empty ends it.
        for folder in Path(name).parents[:-1]:
            (target / folder).rmdir()
    return True
