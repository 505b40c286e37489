"""A store's history, and taking an edit back."""

from dataclasses import dataclass
from datetime import date

from marc2rdf.catalogue.history import KeptWrite
from marc2rdf.catalogue.search import entities_with_id
from marc2rdf.changes.apply import apply
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.store.editing import Update, editing
from marc2rdf.store.load import prepare
from marc2rdf.store.snapshot import reading
from marc2rdf.store.transaction import writing

_NO_EDITS = ("load", "harvest", "rebuild")


@dataclass(frozen=True)
class Write:
    """One write to a store."""

    number: int
    time: str
    """In UTC."""
    command: str
    loaded: int
    """How many records it loaded for the first time."""
    changed: int
    """How many records it changed, made or removed."""
    undone_by: int | None
    diff: str = ""
    """In the history of one record, its fields that went (-) and came (+)."""
    author: str = ""


def history(store: PathLike, id: str | None = None) -> list[Write]:
    """Return the writes to a store, the oldest first, or those that changed the record with this 001 or IRI."""
    with reading(store) as snapshot:
        catalogue = snapshot.catalogue
        writes = catalogue.history.writes()
        if id is None:
            return [_shown(write) for write in writes.values()]
        entities = entities_with_id(id, catalogue)
        if len(entities) > 1:
            raise Marc2RdfError(f"several records have the id '{id}'; give one of their IRIs: {', '.join(entities)}")
        changes = catalogue.history.changes_to(entities[0]) if entities else {}
        if not (changes or any(entity in catalogue.records for entity in entities)):
            raise Marc2RdfError(f"the store has no record '{id}'")
        return [_shown(writes[number], change.diff) for number, change in changes.items()]


def _shown(write: KeptWrite, diff: str = "") -> Write:
    command = f"undo {write.undoes}" if write.undoes else write.reason
    return Write(write.number, write.time, command, write.loaded, write.changed, write.undone_by, diff, write.author)


def prune_history(store: PathLike, before: date) -> int:
    """Forget the writes before a day (UTC), so that they can no longer be undone. Returns how many they were."""
    with writing(store) as transaction:
        prepare(transaction, {})
        return transaction.catalogue.history.prune(f"{before:%Y-%m-%d}")


def undo(store: PathLike, number: int | None = None, *, dry_run: bool = False) -> Update:
    """Take back an edit exactly: the one with this number, or else the last one that still stands.

    Raises Marc2RdfError, and changes nothing, if one of its records has been changed since.
    """
    with editing(store, "undo", dry_run=dry_run) as edit:
        catalogue = edit.catalogue
        write = _write_to_undo(catalogue.history.writes(), number)
        changes = catalogue.history.change_set(write).reversed("undo")
        changes.undoes = write.number
        edit.problems += apply(catalogue, changes).warnings
        catalogue.proposals.follow_undo(write.number, catalogue.history.current)
        return edit.result(is_judged=False)


def _write_to_undo(writes: dict[int, KeptWrite], number: int | None) -> KeptWrite:

    def stands(write: KeptWrite) -> bool:
        return write.undone_by is None or not stands(writes[write.undone_by])

    if number is None:
        edits = [one for one in writes.values() if one.reason not in (*_NO_EDITS, "undo") and stands(one)]
        if not edits:
            raise Marc2RdfError("the store's history has no edit to undo")
        return edits[-1]
    write = writes.get(number)
    if write is None:
        raise Marc2RdfError(f"the store's history has no write {number}")
    if write.reason in _NO_EDITS:
        raise Marc2RdfError(f"write {number} is a {write.reason}, and only edits can be undone")
    if not stands(write):
        raise Marc2RdfError(f"write {number} has been undone already, by write {write.undone_by}")
    return write
