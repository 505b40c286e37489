"""MARC to RDF, with no store."""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import chain, groupby
from typing import TYPE_CHECKING, Unpack

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.naming import HeadingNames, has_publications
from marc2rdf.changes.ledger import block_from_scratch
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.link_stage import LinkedBatch
from marc2rdf.conversion.map_stage import Batch
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.conversion.summary import Summary
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.scratch import Scratch, Spool
from marc2rdf.mapping.entry import Entry
from marc2rdf.mapping.linker import cited_block
from marc2rdf.rdf import serializers
from marc2rdf.rdf.serializers import serialized
from marc2rdf.rdf.terms import subject_of
from marc2rdf.rdf.turtle import Naming

_MOST_REMEMBERED = 100_000
if TYPE_CHECKING:
    import rdflib


def convert(
    sources: Sources, output: Output, *, format: str | None = None, public: bool = False, **options: Unpack[ReadOptions]
) -> Summary:
    """Convert MARC records to RDF, linking across all of them.

    `sources` are paths, folders, wildcards, URLs or pymarc Records. The format comes from the
    output's extension unless it is given. `public` leaves out the source records, and with them
    the private notes. A bad record is left out and counted; if all are, Marc2RdfError is raised.
    """
    setup = setup_of(options)
    format = format_for(output, format, serializers.FORMATS, "turtle")
    reading = Reading(sources, setup, options, output)
    write_rdf(reading, reading.batches(), output, format, public, options)
    return reading.summary


def to_graph(sources: Sources, *, public: bool = False, **options: Unpack[ReadOptions]) -> "rdflib.Graph":
    """Convert MARC records to an rdflib Graph. A rejected record gives a Python warning."""
    data = io.BytesIO()
    for problem in convert(sources, data, format="ntriples", public=public, **options).problems:
        if problem.is_error:
            warnings.warn(str(problem), stacklevel=2)
    return serializers.rdflib_graph(data.getvalue())


class _Backlog(Scratch):
    """What a conversion writes after the records: entities that are only cited, and statements on shared works."""

    def __init__(self) -> None:
        super().__init__(
            "CREATE TABLE cited (iri TEXT UNIQUE); CREATE TABLE shared (line TEXT PRIMARY KEY) WITHOUT ROWID"
        )
        self._recent: set[str] = set()
        """Some of the cited entities. Most batches cite the same terms."""

    def add_cited(self, iris: Iterable[str]) -> None:
        """Note entities that have no record."""
        new = [iri for iri in iris if iri not in self._recent]
        if len(self._recent) > _MOST_REMEMBERED:
            self._recent.clear()
        self._recent.update(new)
        self._database.executemany("INSERT OR IGNORE INTO cited VALUES (?)", zip(new))

    def add_shared(self, lines: Iterable[str]) -> None:
        """Note what bibliographic records say of works that are not their own."""
        self._database.executemany("INSERT OR IGNORE INTO shared VALUES (?)", zip(lines))

    def cited(self) -> Iterator[str]:
        """Yield each entity without a record once, those that are added meanwhile too."""
        query = "SELECT rowid, iri FROM cited WHERE rowid > ? ORDER BY rowid LIMIT 1000"
        done = 0
        while rows := self._database.execute(query, (done,)).fetchall():
            for done, iri in rows:  # noqa: B007 - the next query goes on from the last row.
                yield iri

    def shared_by_subject(self) -> Iterator[tuple[str, set[str]]]:
        """Yield each shared work with the lines about it."""
        lines = (line for (line,) in self._database.execute("SELECT line FROM shared ORDER BY line"))
        for subject, group in groupby(lines, subject_of):
            yield subject, set(group)


class _Paragraphs(Scratch):
    """Paragraphs of Turtle, each under its first line, which is its subject."""

    def __init__(self) -> None:
        super().__init__("CREATE TABLE paragraph (subject BLOB PRIMARY KEY, text BLOB)")
        self._is_empty = True

    def __bool__(self) -> bool:
        return not self._is_empty

    def add(self, paragraph: bytes) -> None:
        """Keep a paragraph."""
        subject, _, _ = paragraph.partition(b"\n")
        self._database.execute("INSERT INTO paragraph VALUES (?, ?)", (subject, paragraph))
        self._is_empty = False

    def in_place_of(self, paragraph: bytes) -> bytes:
        """Return the kept paragraph that has the same subject as this one, or else this one."""
        subject, _, _ = paragraph.partition(b"\n")
        row = self._database.execute("SELECT text FROM paragraph WHERE subject = ?", (subject,)).fetchone()
        return bytes(row[0]) if row else paragraph


def write_rdf(
    reading: Reading,
    batches: Iterator[Batch],
    output: Output,
    format: str,
    public: bool,
    options: ReadOptions,
    on_entry: Callable[[str, Entry], None] | None = None,
) -> None:
    """Map and link batches of records, write their graph, and count it all in the reading's summary."""
    with (
        closing(Catalogue.temporary(reading.setup, megabytes=200)) as catalogue,
        reading.side_files(),
        writing(output) as file,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        Intake(catalogue, reading, workers, is_indexed=False) as intake,
    ):
        intake.take(batches, on_entry)
        reading.refuse_if_nothing()
        linked = intake.linked(format, public=public, progress=options.get("progress"))
        naming = HeadingNames(catalogue).naming
        for data in serializers.document(_body(linked, catalogue, reading.summary, format, naming), format, naming):
            file.write(data)
    reading.summary.changes.clear()  # There is no store to have changed.


def _body(
    linked: Iterator[LinkedBatch], catalogue: Catalogue, summary: Summary, format: str, naming: Naming
) -> Iterator[bytes]:
    """The records, then the entities that have none, then what editions say of the works that they share."""
    backlog = _Backlog()

    def counted(blocks: Iterator[bytes]) -> Iterator[bytes]:
        for text in filter(None, blocks):
            summary.triples += text.count(b"\n") + 1
            yield text

    def entities() -> Iterator[bytes]:
        for batch in linked:
            backlog.add_cited(batch.cited)
            backlog.add_shared(batch.shared)
            yield batch.text
        yield from serializers.stretches_of(counted(_cited_blocks(backlog, catalogue, summary)), format, naming)

    shared = counted(_shared_blocks(backlog, catalogue))
    if format == "turtle" and has_publications(catalogue):
        return _gathered(entities(), shared, catalogue, naming)
    return chain(entities(), serializers.stretches_of(shared, format, naming))


def _cited_blocks(backlog: _Backlog, catalogue: Catalogue, summary: Summary) -> Iterator[bytes]:
    targets = catalogue.targets
    for iri in backlog.cited():
        spelling = targets.spelling(iri)
        assert spelling is not None
        block = cited_block(iri, spelling, catalogue.setup, targets.resolve)
        if block.refs:  # Describing one entity may bring in others, such as a work's creator.
            backlog.add_cited(target.iri for target in map(targets.resolve, block.refs) if target.needs_description)
        summary.cited_only += 1
        yield block.text


def _shared_blocks(backlog: _Backlog, catalogue: Catalogue) -> Iterator[bytes]:
    for work, lines in backlog.shared_by_subject():
        own = block_from_scratch(work, catalogue)
        assert own is not None
        yield "\n".join(sorted(lines.difference(own.lines))).encode()


def _gathered(
    stretches: Iterable[bytes], shared: Iterable[bytes], catalogue: Catalogue, naming: Naming
) -> Iterator[bytes]:
    """Yield stretches of Turtle, with each block of `shared` lines put into the paragraph of its subject.

    `shared` is read only after the stretches, which wait on disk meanwhile.
    """
    with Spool[bytes]() as waiting:
        for stretch in filter(None, stretches):
            waiting.add(stretch)
        whole = _Paragraphs()
        for added in filter(None, shared):
            work = subject_of(added.decode())
            block = block_from_scratch(work, catalogue)
            assert block is not None
            own = "".join(f"{line}\n" for line in block.lines if subject_of(line) == work)
            whole.add(serialized([own.encode() + added], "turtle", naming).strip(b"\n"))
        for stretch in waiting:
            if whole:  # No text has a bare line break, so only paragraphs have an empty line between them.
                stretch = b"\n%b\n" % b"\n\n".join(map(whole.in_place_of, stretch.strip(b"\n").split(b"\n\n")))
            yield stretch
