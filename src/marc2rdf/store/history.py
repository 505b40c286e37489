"""A store's history, and taking an edit back."""

from dataclasses import dataclass
from datetime import date

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.history import History, KeptWrite, Version
from marc2rdf.catalogue.ids import entities_with_id
from marc2rdf.conversion.ledger import settle
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.iris import name_of
from marc2rdf.rdf.terms import Triple
from marc2rdf.store.editing import Editing, Update, diff_of, editing
from marc2rdf.store.load import warning_of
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


def history(store: PathLike, id: str | None = None) -> list[Write]:
    """Return the writes to a store, the oldest first, or those that changed the record with this 001 or IRI."""
    with reading(store) as snapshot:
        kept = History(snapshot.catalogue.database)
        writes = {write.number: write for write in kept.writes()}
        if id is None:
            return [_shown(write) for write in writes.values()]
        entities = entities_with_id(id, snapshot.catalogue)
        if len(entities) > 1:
            raise Marc2RdfError(f"several records have the id '{id}'; give one of their IRIs: {', '.join(entities)}")
        versions = [version for entity in entities for version in kept.versions_of(entity)]
        if not (versions or any(entity in snapshot.catalogue.records for entity in entities)):
            raise Marc2RdfError(f"the store has no record '{id}'")
        return [_shown(writes[version.write], diff_of(version)) for version in versions]


def _shown(write: KeptWrite, diff: str = "") -> Write:
    command = f"undo {write.undoes}" if write.undoes else write.command
    return Write(write.number, write.time, command, write.loaded, write.changed, write.undone_by, diff)


def prune_history(store: PathLike, before: date) -> int:
    """Forget the writes before a day (UTC), so that they can no longer be undone. Returns how many they were."""
    with writing(store) as transaction:
        return transaction.history.prune(f"{before:%Y-%m-%d}")


def undo(store: PathLike, number: int | None = None, *, dry_run: bool = False) -> Update:
    """Take back an edit exactly: the one with this number, or else the last one that still stands.

    Raises Marc2RdfError, and changes nothing, if one of its records has been changed since.
    """
    with editing(store, "undo", dry_run=dry_run) as edit:
        kept, catalogue = edit.transaction.history, edit.catalogue
        write = _write_to_undo(kept, number)
        versions = list(kept.versions_by(write.number))
        if changed := [one for one in versions if kept.state_of(one.iri) != one.after]:
            raise edit.refusal(_why_blocked(one, kept, catalogue) for one in changed)
        kept.note_undoing(write.number)
        for version in versions:
            _restore(version, catalogue)
        _restore_extra(kept.extra_before(write.number), edit)
        edit.problems += [warning_of(cut, catalogue.setup.base) for cut in settle(catalogue)]
        return edit.result(is_judged=False)


def _write_to_undo(kept: History, number: int | None) -> KeptWrite:
    writes = {write.number: write for write in kept.writes() if write.number != kept.current}

    def stands(write: KeptWrite) -> bool:
        return write.undone_by is None or not stands(writes[write.undone_by])

    if number is None:
        edits = [one for one in writes.values() if one.command not in (*_NO_EDITS, "undo") and stands(one)]
        if not edits:
            raise Marc2RdfError("the store's history has no edit to undo")
        return edits[-1]
    write = writes.get(number)
    if write is None:
        raise Marc2RdfError(f"the store's history has no write {number}")
    if write.command in _NO_EDITS:
        raise Marc2RdfError(f"write {number} is a {write.command}, and only edits can be undone")
    if not stands(write):
        raise Marc2RdfError(f"write {number} has been undone already, by write {write.undone_by}")
    return write


def _why_blocked(version: Version, kept: History, catalogue: Catalogue) -> str:
    later = [str(one.write) for one in kept.versions_of(version.iri) if one.write > version.write]
    return f"record {name_of(version.iri, catalogue.setup.base)} has been changed since, by write {', '.join(later)}"


def _restore(version: Version, catalogue: Catalogue) -> None:
    current = catalogue.records.get(version.iri)
    if version.before.source:
        entry = map_source(version.before.source, catalogue.setup).entry
        catalogue.put(entry, current, original=version.before.original)
    elif current:
        catalogue.remove(current)


def _restore_extra(lines: dict[str, bool], edit: Editing) -> None:
    triples = edit.catalogue.triples
    triples.add_extra(Triple.of_line(line) for line, was_there in lines.items() if was_there)
    triples.remove_extra(Triple.of_line(line) for line, was_there in lines.items() if not was_there)
    edit.catalogue.touched_lines.update(lines)
