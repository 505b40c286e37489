"""A change to a catalogue as data. Every command that changes records plans one, and the history keeps them."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

from marc2rdf.catalogue.records import MADE_HERE, KeptRecord, Version
from marc2rdf.errors import RecordError
from marc2rdf.marc import compact
from marc2rdf.marc.differences import field_diff
from marc2rdf.marc.record import Record

_ACTING: ContextVar[str] = ContextVar("acting", default="")


@contextmanager
def acting_as(name: str) -> Iterator[None]:
    """Let someone be the author of what this thread does in a block. Other threads keep their own."""
    token = _ACTING.set(name)
    try:
        yield
    finally:
        _ACTING.reset(token)


def current_user() -> str:
    """Return who is at work: whom `acting_as` or MARC2RDF_USER names, or else the system's user."""
    try:
        return _ACTING.get() or os.environ.get("MARC2RDF_USER") or getpass.getuser()
    except (OSError, KeyError, ImportError):  # An account need not have a name.
        return "?"


def current_time() -> str:
    """Return the time in UTC, as a store keeps it."""
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"


class RecordChange(NamedTuple):
    """One record, as the version that the change rests on and the one that it makes."""

    iri: str
    before: Version
    after: Version
    cause: str = ""
    """The entity whose change this one follows from, or the record's own."""
    is_exact: bool = True
    """Whether `after` is to be put just as it is. An edit is first stamped and checked."""

    @property
    def diff(self) -> str:
        """The fields that went (-) and came (+)."""
        before, after = (compact.parse(one.source) if one.source else None for one in (self.before, self.after))
        return field_diff(before, after)


class LinkMove(NamedTuple):
    """A link that has come to lead elsewhere, though its field is as it was."""

    entity: str
    old: str
    new: str


@dataclass
class ChangeSet:
    """Changes to records, with who wants them and why."""

    reason: str
    """The command, such as `update rename`."""
    author: str = field(default_factory=current_user)
    records: dict[str, RecordChange] = field(default_factory=dict)
    statements: dict[str, bool] = field(default_factory=dict)
    """Lines that no record can hold, each with whether it is to be there."""
    undoes: int | None = None
    """The write that this takes back."""
    successors: dict[str, str] = field(default_factory=dict)
    """For each entity that is merged into another, that other."""
    unlinked: set[str] = field(default_factory=set)
    """The entities to which the change was asked to remove links."""
    moves: set[LinkMove] = field(default_factory=set)
    refusals: list[tuple[str, RecordError]] = field(default_factory=list)
    """What was asked and cannot be done, each after the node that it is about."""

    def edit(self, iri: str, old: KeptRecord | None, new: Record, cause: str = "", *, base: str | None = None) -> None:
        """Plan an edit of a record, or a new record. `base` is a later version of the catalogue's that it has met."""
        source, _ = compact.write(new)
        before, original = (old.version, old.as_loaded) if old else (Version(), MADE_HERE)
        self.records[iri] = RecordChange(iri, before, Version(source, base or original), cause or iri, is_exact=False)

    def reversed(self, reason: str) -> "ChangeSet":
        """Return the change set that takes this one back exactly."""
        records = {iri: RecordChange(iri, one.after, one.before, iri) for iri, one in self.records.items()}
        statements = {line: not is_there for line, is_there in self.statements.items()}
        moves = {LinkMove(entity, new, old) for entity, old, new in self.moves}
        return ChangeSet(reason, records=records, statements=statements, moves=moves)
