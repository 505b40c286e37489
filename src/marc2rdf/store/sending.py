"""Sending a store's edits to the library system, and telling where they stand."""

import io
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.records import MADE_HERE, KeptRecord
from marc2rdf.errors import Marc2RdfError, Problem, RecordError, printable
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import format_for
from marc2rdf.files.outputs import writing as writing_file
from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.iris import name_of
from marc2rdf.marc import compact, long_fields
from marc2rdf.marc.differences import field_diff
from marc2rdf.marc.record import PROVISIONAL, Record
from marc2rdf.marc.system_numbers import slip_of, with_slip
from marc2rdf.marc.writer import FORMATS, MarcWriter
from marc2rdf.rdf.terms import text_of
from marc2rdf.store.editing import editing
from marc2rdf.store.snapshot import reading
from marc2rdf.sync.outgoing import IN_CONFLICT, SENT, UNSENT, WAITING, Standing, as_it_goes, conflict_error, standings

_FILES = ("1-new-authorities", "2-changed-authorities", "3-new-bibliographic", "4-changed-bibliographic")
"""In the order of loading, so that each heading is there before the fields that cite it."""
_LIST = "changes.txt"
_SAMPLE = 20
_EXTENSIONS = {"iso2709": "mrc", "aleph": "seq"}


@dataclass(frozen=True)
class EditedRecord:
    """A record that differs from the catalogue's."""

    id: str
    iri: str
    heading: str
    sent: str = ""
    """When it last went, in UTC."""
    file: str = ""
    proposal: int | None = None
    """The number of its conflict."""
    waits_for: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Status:
    """Where a store's edits stand. Each edited record is in one of the first four lists."""

    unsent: list[EditedRecord]
    waiting: list[EditedRecord]
    """Unsent too, but they cite a provisional record, and go when that has its real id."""
    sent: list[EditedRecord]
    conflicts: list[EditedRecord]
    provisional: list[EditedRecord]
    library: str
    next_steps: list[str]


@dataclass(frozen=True)
class Sent:
    """What `send` wrote, or on a dry run would write."""

    files: dict[str, list[str]]
    """In the order of loading, each with the ids of its records."""
    changes: str
    """The readable list of the changes."""
    problems: list[Problem]


def status(store: PathLike) -> Status:
    """Tell which records are edited and unsent, sent and not yet back, provisional or in conflict, and what to do."""
    lists: dict[str, list[EditedRecord]] = {state: [] for state in (UNSENT, WAITING, SENT, IN_CONFLICT)}
    provisional = []
    with reading(store) as snapshot:
        catalogue = snapshot.catalogue
        for one in standings(catalogue):
            kept, last = one.kept, one.last_sending
            names = name_of(kept.iri, catalogue.setup.base), text_of(kept.iri), catalogue.triples.label_of(kept.iri)
            shown = EditedRecord(
                *names, last.time if last else "", last.file if last else "", one.conflict, one.waits_for
            )
            lists[one.state].append(shown)
            if kept.is_provisional:
                provisional.append(shown)
        library = catalogue.library
    advice = {
        IN_CONFLICT: "Settle the conflicts with review --kind conflicts.",
        UNSENT: "Write the files for the library system with send.",
        SENT: "Load the catalogue's next export. What it has not taken, send --again writes once more.",
        WAITING: "When the new records are back with their ids, send those that cite them.",
    }
    steps = [text for state, text in advice.items() if lists[state]]
    return Status(lists[UNSENT], lists[WAITING], lists[SENT], lists[IN_CONFLICT], provisional, library, steps)


def send(
    store: PathLike, folder: PathLike, *, format: str | None = None, again: bool = False, dry_run: bool = False
) -> Sent:
    """Write the unsent edits as files for the library system, with a list of the changes, and remember that they went.

    With `again`, those that were sent and have not come back go too. A record in conflict is left out, with an error.
    The format is Aleph sequential if the store's records of that sort came so, and else MARCXML.
    """
    target = Path(folder)
    with ExitStack() as undoing:
        with editing(store, "send", dry_run=dry_run) as edit:
            catalogue = edit.catalogue
            parcel = _Shipment(catalogue, format_for(None, format, FORMATS, "") if format else None)
            for one in sorted(standings(catalogue), key=lambda one: one.kept.is_deleted):
                parcel.consider(one, target.resolve(), again=again)
            contents = parcel.contents()
            if contents:
                _refuse_unless_free(target, contents)
            for name, data in contents.items() if not dry_run else ():
                target.mkdir(parents=True, exist_ok=True)
                with writing_file(target / name) as file:
                    file.write(data)
                undoing.callback((target / name).unlink)  # Files that the store does not know of must not stay.
        undoing.pop_all()
    return Sent(dict(sorted(parcel.ids.items())), parcel.listing(), parcel.problems)


def _refuse_unless_free(target: Path, contents: dict[str, bytes]) -> None:
    if target.exists() and not target.is_dir():
        raise Marc2RdfError(f"{target} is a file; name a folder")
    refuse_overwriting([target / name for name in contents])
    if earlier := [path.name for name in (*_FILES, _LIST) for path in target.glob(f"{name}*")]:
        raise Marc2RdfError(f"{target} still has {earlier[0]}, which may not have been loaded; name a new folder")


def _usual_formats(catalogue: Catalogue) -> dict[bool, str]:
    """For authority records (True) and for bibliographic ones. A sort that the store lacks takes the other's."""
    base, records = catalogue.setup.base, catalogue.records
    sources = [*records.sample(_SAMPLE), *(records.first_source(f"<{base}{space}/") for space in ("auth", "bib"))]
    sample = [compact.parse(source) for source in sources if source]
    loaded = [one for one in sample if not one.control("001").startswith(PROVISIONAL)]
    formats = {}
    for is_authority in (True, False):
        alike = [one for one in loaded if one.is_authority == is_authority] or loaded
        formats[is_authority] = "aleph" if any(map(slip_of, alike)) else "xml"
    return formats


class _Shipment:
    """The files of one sending, in memory."""

    def __init__(self, catalogue: Catalogue, format: str | None) -> None:
        self._catalogue, self._format = catalogue, format
        self._usual_formats = _usual_formats(catalogue)
        self._writers: dict[str, tuple[MarcWriter, io.BytesIO]] = {}
        self._entries: dict[str, list[str]] = {}
        self.ids: dict[str, list[str]] = {}
        self.problems: list[Problem] = []

    def consider(self, one: Standing, folder: Path, *, again: bool) -> None:
        kept, name = one.kept, name_of(one.kept.iri, self._catalogue.setup.base)
        if one.conflict:
            self.problems.append(conflict_error(kept.iri, one.conflict, self._catalogue))
        elif one.state == SENT and not again:
            return
        elif one.waits_for:
            message = f"it cites {' and '.join(one.waits_for)}, and goes when that has come back with its real id"
            self.problems.append(Problem("waits for an id", message, record=name))
        else:
            try:
                self._catalogue.sendings.add(kept, str(folder / self._add(kept, name)))
            except RecordError as error:
                self.problems.append(Problem(error.kind, str(error), "", name, error.field, is_error=True))

    def _format_of(self, record: Record) -> str:
        return self._format or self._usual_formats[record.is_authority]

    def _add(self, kept: KeptRecord, name: str) -> str:
        record, is_new = as_it_goes(kept), kept.original == MADE_HERE
        stem = _FILES[2 * (not record.is_authority) + (not is_new)]
        format = self._format_of(record)
        file = f"{stem}.{_EXTENSIONS.get(format, format)}"
        if file not in self._writers:
            data = io.BytesIO()
            self._writers[file] = MarcWriter(data, format), data
        # A new record that was copied from another must not replace that one.
        self._writers[file][0].write(with_slip(record, None) if is_new else record)
        self._warn_of_long_fields(record, name)
        self._warn_of_targets(kept, name)
        before = None if is_new else compact.parse(kept.as_loaded)
        lines = [line for line in field_diff(before, record).split("\n") if line[2:5] not in ("005", "LDR")]
        what = "new" if is_new else "deleted" if kept.is_deleted else "changed"
        title = f"{name}  {self._catalogue.triples.label_of(kept.iri)}  ({what})"
        self._entries.setdefault(file, []).append("\n".join(map(printable, [title, *lines])))
        self.ids.setdefault(file, []).append(name)
        return file

    def _warn_of_targets(self, kept: KeptRecord, name: str) -> None:
        catalogue = self._catalogue
        targets = [] if kept.is_deleted else sorted(set(catalogue.links.made_by(kept.iri).values()) - {kept.iri})
        for target in catalogue.records.listed(targets):
            cited = name_of(target.iri, catalogue.setup.base)
            if target.is_deleted:
                message = f"it cites {cited}, which is deleted; propose links may find its replacement"
                self.problems.append(Problem("link to a deleted record", message, record=name))
            elif catalogue.proposals.conflict_of(target.iri):
                message = f"it cites {cited}, which is in conflict; if that gets another heading, this goes again"
                self.problems.append(Problem("link to a conflict", message, record=name))

    def _warn_of_long_fields(self, record: Record, name: str) -> None:
        is_divided = self._format_of(record) == "aleph"
        for whole in record.fields:
            parts = long_fields.in_parts(whole) if is_divided else [whole]
            if any(long_fields.size_of(part.subfields) > long_fields.MOST_BYTES for part in parts):
                advice = "it has no blank to be divided at" if is_divided else "--to aleph divides it as Aleph does"
                message = f"it has more than the {long_fields.MOST_BYTES:,} bytes that Aleph holds in a field; {advice}"
                self.problems.append(Problem("long field", message, "", name, whole.tag))

    def listing(self) -> str:
        parts = [
            "\n\n".join([f"{file} ({len(entries):,})\n{'=' * len(file)}", *entries])
            for file, entries in sorted(self._entries.items())
        ]
        return "Load the files in this order.\n\n" + "\n\n\n".join(parts) + "\n" if parts else ""

    def contents(self) -> dict[str, bytes]:
        """End the files, and return each that has a record, with the list."""
        contents = {}
        for file in sorted(self.ids):
            writer, data = self._writers[file]
            writer.close()
            contents[file] = data.getvalue()
            for kind, message in writer.warnings():
                if not ("new" in file and kind == "no system number") and kind != "not valid MARCXML":
                    self.problems.append(Problem(kind, message, file))
        return contents | {_LIST: self.listing().encode("utf-8-sig", "replace")} if contents else {}
