"""MARC to RDF, with no store."""

import io
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, islice
from typing import TYPE_CHECKING, Unpack

from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.index import Index
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, cited_block, remapped
from marc2rdf.conversion.options import Progress, ReadOptions, Setup, Sources
from marc2rdf.conversion.summary import Summary
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.mapping import linker
from marc2rdf.rdf import serializers
from marc2rdf.rdf.terms import PREFIXES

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
    setup = Setup.of(options)
    format = format_for(output, format, serializers.FORMATS, "turtle")
    reading = Reading(sources, setup, options, output)
    write_rdf(reading, reading.batches(), output, format, public, options)
    return reading.summary


def write_rdf(
    reading: Reading, batches: Iterator[Batch], output: Output, format: str, public: bool, options: ReadOptions
) -> None:
    index = Index.temporary(reading.setup)
    with (
        closing(index.database),
        reading.side_files(),
        writing(output) as file,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        Intake(index, reading, workers) as intake,
    ):
        intake.take(batches)
        reading.refuse_if_nothing()
        body = _body(intake, index, reading.summary, format, public, options.get("progress"))
        for data in serializers.document(body, format):
            file.write(data)
    reading.summary.changes.clear()


def to_graph(sources: Sources, *, public: bool = False, **options: Unpack[ReadOptions]) -> "rdflib.Graph":
    """Convert MARC records to an rdflib Graph. A rejected record gives a Python warning."""
    import warnings

    data = io.BytesIO()
    for problem in convert(sources, data, format="ntriples", public=public, **options).problems:
        if problem.is_error:
            warnings.warn(str(problem), stacklevel=2)
    return rdflib_graph(data.getvalue())


def rdflib_graph(ntriples: bytes) -> "rdflib.Graph":
    import rdflib  # Slow to import, and the command line never needs it.

    graph = rdflib.Graph().parse(data=ntriples, format="nt")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace, replace=True)
    return graph


def _body(
    intake: Intake, index: Index, summary: Summary, format: str, public: bool, progress: Progress | None
) -> Iterator[bytes]:
    database = index.database
    database.execute("CREATE TABLE cited (iri TEXT UNIQUE)")
    database.execute("CREATE TABLE shared (line TEXT PRIMARY KEY) WITHOUT ROWID")
    for batch in intake.linked(format, public=public, progress=progress):
        database.executemany("INSERT OR IGNORE INTO cited VALUES (?)", zip(batch.cited))
        database.executemany("INSERT OR IGNORE INTO shared VALUES (?)", zip(batch.shared))
        yield batch.text
    for blocks in (_cited_blocks(index, summary), _shared_blocks(index)):
        while some := list(islice(blocks, 1000)):
            summary.triples += sum(text.count(b"\n") + 1 for text in some if text)
            yield serializers.serialized(some, format)


def _cited_blocks(index: Index, summary: Summary) -> Iterator[bytes]:
    """The entities that have no record. Describing one may bring in others, such as a work's creator."""
    execute = index.database.execute
    done = 0
    while rows := execute("SELECT rowid, iri FROM cited WHERE rowid > ? ORDER BY rowid LIMIT 1000", (done,)).fetchall():
        done = rows[-1][0]
        for _, iri in rows:
            block = _block_of_cited(iri, index)
            for target in map(index.resolve, block.refs):
                if target[2] != linker.RECORD:
                    execute("INSERT OR IGNORE INTO cited VALUES (?)", target[:1])
            summary.cited_only += 1
            yield block.text


def _block_of_cited(iri: str, index: Index) -> linker.Block:
    spelling = index.spelling(iri)
    assert spelling is not None
    return cited_block(iri, spelling, index.setup, index.resolve)


def _shared_blocks(index: Index) -> Iterator[bytes]:
    """What bibliographic records say of an authority's work, but for what that says itself."""
    lines = (row[0] for row in index.database.execute("SELECT line FROM shared ORDER BY line"))
    for subject, group in groupby(lines, lambda line: line.partition(" ")[0]):
        kept = index.kept(subject)
        own = (
            linker.link(remapped(kept.source, index.setup)[1], index.resolve, Counter())
            if kept
            else _block_of_cited(subject, index)
        )
        yield "\n".join(sorted(set(group).difference(own.lines))).encode()
