"""MARC to RDF, with no store."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain
from typing import TYPE_CHECKING, Unpack

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.naming import HeadingNames, has_publications
from marc2rdf.catalogue.scratch import Backlog
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.gathering import gathered
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.ledger import block_from_scratch
from marc2rdf.conversion.link_stage import LinkedBatch
from marc2rdf.conversion.map_stage import Batch
from marc2rdf.conversion.options import ReadOptions, Sources, setup_of
from marc2rdf.conversion.summary import Summary
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.mapping.entry import Entry
from marc2rdf.mapping.linker import cited_block
from marc2rdf.rdf import serializers
from marc2rdf.rdf.turtle import Naming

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
        closing(Catalogue.temporary(reading.setup, keeps_triples=False)) as catalogue,
        reading.side_files(),
        writing(output) as file,
        Workers(options.get("jobs"), options.get("scheduler")) as workers,
        Intake(catalogue, reading, workers) as intake,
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
    backlog = Backlog(catalogue.database)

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
        return gathered(entities(), shared, catalogue, naming)
    return chain(entities(), serializers.stretches_of(shared, format, naming))


def _cited_blocks(backlog: Backlog, catalogue: Catalogue, summary: Summary) -> Iterator[bytes]:
    targets = catalogue.targets
    for iri in backlog.cited():
        spelling = targets.spelling(iri)
        assert spelling is not None
        block = cited_block(iri, spelling, catalogue.setup, targets.resolve)
        if block.refs:  # Describing one entity may bring in others, such as a work's creator.
            backlog.add_cited(target.iri for target in map(targets.resolve, block.refs) if target.needs_description)
        summary.cited_only += 1
        yield block.text


def _shared_blocks(backlog: Backlog, catalogue: Catalogue) -> Iterator[bytes]:
    for work, lines in backlog.shared_by_subject():
        own = block_from_scratch(work, catalogue)
        assert own is not None
        yield "\n".join(sorted(lines.difference(own.lines))).encode()
