"""Applying a change set. This alone puts records in a catalogue, so no command can go round its safeguards."""

import sqlite3
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.change_set import ChangeSet, RecordChange
from marc2rdf.catalogue.records import KeptRecord
from marc2rdf.catalogue.triples import PackedBlock
from marc2rdf.changes.ledger import MovedLink, settle
from marc2rdf.changes.link_watch import LinkWatch
from marc2rdf.checks.registry import check_structure
from marc2rdf.errors import NOT_HELD, SIDE_EFFECT, Problem, RecordError, RefusedError, as_record_error
from marc2rdf.files.scratch import Spool
from marc2rdf.mapping.entry import Entry, map_source, mapped_source, prepare_record
from marc2rdf.mapping.iris import name_of, owner, place_of_government
from marc2rdf.mapping.linker import PlainUnlinked, Unlinked, link
from marc2rdf.mapping.mapper import Mapped, map_record
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact
from marc2rdf.marc.differences import same_content
from marc2rdf.marc.leader import signed, stamped
from marc2rdf.marc.record import LEADER_STATUS, MAX_FIELDS, MAX_RECORD_BYTES, REFERENCES_CODED, Record

_MOST_SHOWN = 10


class Applied(NamedTuple):
    """What the user must be told. Only a change set that may be divided can have refusals."""

    refusals: list[Problem]
    refused: set[str]
    """The entities that the refusals are about."""
    warnings: list[Problem]


def refusal(reason: str, causes: Iterable[object], error: type[RefusedError] = RefusedError) -> RefusedError:
    """Return the error that ends a write with nothing changed."""
    command, _, _ = reason.partition(" ")
    lines = list(map(str, causes))
    more = [f"and {len(lines) - _MOST_SHOWN:,} more"] if len(lines) > _MOST_SHOWN else []
    start = f"the {command} is refused, and nothing is changed:"
    return error("\n  ".join([start, *lines[:_MOST_SHOWN], *more]), lines)


def apply(
    catalogue: Catalogue, changes: ChangeSet, *, verify: Callable[[], None] | None = None, is_divisible: bool = False
) -> Applied:
    """Stamp, check and put the records of a change set, settle their links, and keep it in the history.

    `verify` is the planner's own test of the result, which adds to the set's refusals. Any refusal raises
    Marc2RdfError, which must end the write. But with `is_divisible` it costs only its record and what follows it.
    """
    if stale := [one for one in changes.records.values() if catalogue.records.version_of(one.iri) != one.before]:
        raise refusal(changes.reason, [_changed_since(one, catalogue) for one in stale])
    catalogue.history.begin(changes)
    base, watch = catalogue.setup.base, LinkWatch(catalogue, changes)
    watch.see(_put_all(catalogue, changes))
    blamed = _refuse_cuts(watch, changes, base)
    if verify:
        verify()
    while is_divisible and (back := _taking_back(changes, blamed, catalogue)).records:
        watch.see(_put_all(catalogue, back))
        blamed |= _refuse_cuts(watch, changes, base)  # A record that stays behind may lose its link by that.
    problems = [
        Problem(error.kind, str(error), "", name_of(node, base), error.field, is_error=True)
        for node, error in changes.refusals
    ]
    if problems and not is_divisible:
        raise refusal(changes.reason, dict.fromkeys(problems))
    refused = blamed.union(owner(node) for node, _ in changes.refusals)
    return Applied(list(dict.fromkeys(problems)), refused, watch.keep())


def _refuse_cuts(watch: LinkWatch, changes: ChangeSet, base: str) -> set[str]:
    """Add a refusal for each link that is cut, and return the entities whose change may have done that."""
    blamed = set()
    for cut in watch.cuts():
        changes.refusals.append((cut.entity, cut.refusal(base)))
        blamed.update([place_of_government(cut.old), *cut.namesakes])
    return blamed


def _taking_back(changes: ChangeSet, blamed: set[str], catalogue: Catalogue) -> ChangeSet:
    """Plan to restore the records that are refused, and those that only followed them."""
    refused, back = blamed.union(owner(node) for node, _ in changes.refusals), ChangeSet(changes.reason)
    for iri, change in changes.records.items():
        if change.before.source and refused & {iri, change.cause}:
            now = catalogue.records.version_of(iri)
            if now != change.before:
                back.records[iri] = RecordChange(iri, now, change.before)
    return back


def receive(
    catalogue: Catalogue, entry: Entry, old: KeptRecord | None, serial: int = 0, original: str | None = None
) -> int:
    """Put a record that comes from outside, and return its number. It is neither stamped nor checked.

    Such records come by the million, and workers have mapped them. So they come one by one, and are settled at the end.
    """
    if old:
        catalogue.history.note(entry.iri, old)
    return catalogue.put(entry, old, serial=serial, original=original)


def receive_source(catalogue: Catalogue, source: str, original: str | None) -> None:
    """Put a record as `receive` does, where the catalogue's version has had to be merged with ours."""
    entry = map_source(source, catalogue.setup).entry
    old = catalogue.records.get(entry.iri)
    receive(catalogue, entry, old, old.serial if old else 0, original)


def withdraw(catalogue: Catalogue, old: KeptRecord) -> None:
    """Take out a record that was made here: by an undo, or since the catalogue's own has taken its place."""
    catalogue.history.note(old.iri, old)
    catalogue.remove(old)


def _put_all(catalogue: Catalogue, changes: ChangeSet) -> list[MovedLink]:
    with Spool[PlainUnlinked]() as to_link:
        for iri, change in changes.records.items():
            try:
                if unlinked := _put(catalogue, change):
                    to_link.add(unlinked.to_plain())
            except (sqlite3.Error, OSError):
                raise
            except Exception as error:
                changes.refusals.append((iri, as_record_error(error)))
        _keep_statements(catalogue, changes.statements)
        blocks = (link(Unlinked.from_plain(one), catalogue.targets.resolve) for one in to_link)
        return settle(catalogue, (PackedBlock.of(block, is_searched=catalogue.is_searched) for block in blocks))


def _keep_statements(catalogue: Catalogue, statements: dict[str, bool]) -> None:
    """Keep or drop statements that no record holds."""
    for line, is_there in statements.items():
        if catalogue.triples.set_extra(line, is_there=is_there) != is_there:
            catalogue.history.note_statement(line, was_there=not is_there)
            catalogue.touched_lines.add(line)


def _put(catalogue: Catalogue, change: RecordChange) -> Unlinked | None:
    """Returns what is left to link of the new version."""
    setup, old = catalogue.setup, catalogue.records.get(change.iri)
    source, original = change.after
    if source is None:
        assert old is not None
        if catalogue.sendings.of(change.iri):
            raise RecordError(
                SIDE_EFFECT, "it has been sent to the catalogue; delete it with an edit, which goes there too"
            )
        withdraw(catalogue, old)
        return None
    was = mapped_source(old.source, setup) if old else None
    if change.is_exact:
        new = mapped_source(source, setup)
    elif original and _is_as_loaded(source, original, was, catalogue.library):  # So it is no longer edited.
        new, original = mapped_source(original, setup), None
    else:
        record = compact.parse(source)
        new = _stamped_and_checked(change, signed(record, catalogue.library) if was else record, was, setup)
    if original is None and catalogue.sendings.is_awaited(change.iri):
        original = new.source  # The catalogue has been sent the edit, so it must be sent that this is taken back.
    elif original is None:
        catalogue.sendings.end(change.iri)
    entry, unlinked = prepare_record(new)
    catalogue.history.note(change.iri, old)
    catalogue.put(entry, old, original=original, old_entry=prepare_record(was).entry if was else None)
    return unlinked


def _changed_since(change: RecordChange, catalogue: Catalogue) -> str:
    later: list[str] = []
    for number, one in reversed(catalogue.history.changes_to(change.iri).items()):
        later.insert(0, str(number))
        if one.before == change.before:
            break
    return f"record {name_of(change.iri, catalogue.setup.base)} has been changed since, by write {', '.join(later)}"


def _stamped_and_checked(change: RecordChange, record: Record, was: Mapped | None, setup: Setup) -> Mapped:
    if was:  # A new record has been stamped by whoever made it.
        record = with_references_coded(record, was.record)
        record = stamped(record, record.leader[LEADER_STATUS] if record.is_deleted else "c", datetime.now())
    new = map_record(record, setup.profiles, setup.base)
    if new.description.iri != change.iri:
        if record.control("001").strip():
            raise RecordError(NOT_HELD, "the edit would give the record another IRI", "040")
        raise RecordError(NOT_HELD, "the record has no 001, so any change would give it another IRI", "001")
    if len(record.fields) > MAX_FIELDS or len(new.source.encode()) > MAX_RECORD_BYTES:
        limit = f"{MAX_RECORD_BYTES:,} bytes or {MAX_FIELDS:,} fields"
        raise RecordError("over a limit", f"the edit would make the record larger than the limit of {limit}")
    check_structure(was, new)
    return new


def with_references_coded(record: Record, old: Record) -> Record:
    """Let an authority's 008/29 say whether it has any 4XX or 5XX. A code that was wrong before, or unset, stays."""
    had, has = (any(field.tag[0] in "45" for field in one.fields) for one in (old, record))
    fixed = record.field("008")
    if not record.is_authority or had == has or not fixed or not fixed.data:
        return record
    before, code, after = (
        fixed.data[:REFERENCES_CODED],
        fixed.data[REFERENCES_CODED:][:1],
        fixed.data[REFERENCES_CODED + 1 :],
    )
    if code not in (("n",) if has else ("a", "b")):
        return record
    coded = fixed._replace(data=before + ("a" if has else "n") + after)
    return Record(record.leader, [coded if field is fixed else field for field in record.fields])


def _is_as_loaded(source: str, original: str, was: Mapped | None, library: str) -> bool:
    coded, _ = compact.write(with_references_coded(compact.parse(source), was.record)) if was else (source, False)
    originals = {original, compact.write(signed(compact.parse(original), library))[0] if library else original}
    return any(same_content(one, other) for one in {source, coded} for other in originals)
