"""Getting things out of a store: its graph, and figures about it."""

import io
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from marc2rdf.conversion.converter import rdflib_graph
from marc2rdf.conversion.ledger import Ledger
from marc2rdf.conversion.options import PathLike, Progress
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.rdf import serializers
from marc2rdf.store.folder import FORMAT_VERSION
from marc2rdf.store.snapshot import Snapshot, reading

if TYPE_CHECKING:
    import rdflib


def export(
    store: PathLike,
    output: Output,
    *,
    format: str | None = None,
    public: bool = False,
    progress: Progress | None = None,
) -> int:
    """Write a store's graph, without the ontology, and return the number of triples.

    `public` leaves out the source records, and with them the private notes.
    """
    format = format_for(output, format, serializers.FORMATS, "turtle")
    with reading(store) as snapshot:
        return write_graph(snapshot.ledger, output, format, public=public, progress=progress)


def export_graph(store: PathLike, *, public: bool = False) -> "rdflib.Graph":
    """A store's graph as an rdflib Graph."""
    data = io.BytesIO()
    export(store, data, format="ntriples", public=public)
    return rdflib_graph(data.getvalue())


def write_graph(ledger: Ledger, output: Output, format: str, *, public: bool, progress: Progress | None = None) -> int:
    triples = 0
    total = ledger.database.execute("SELECT max(n) FROM node").fetchone()[0]

    def stretches() -> Iterator[bytes]:
        nonlocal triples
        blocks, done = ledger.blocks(public=public), 0
        while some := list(islice(blocks, 500)):
            triples += sum(text.count(b"\n") + 1 for text in some)
            done += len(some)
            if progress:
                progress("writing", done, total)
            yield serializers.serialized(some, format)

    with writing(output) as file:
        for data in serializers.document(stretches(), format):
            file.write(data)
    return triples


@dataclass(frozen=True)
class Info:
    format_version: int
    base: str
    profile: str
    """"auto" if each record picks its own."""
    modified: str
    records: int
    deleted: int
    edited: int
    entities: dict[str, int]
    """Entities that have a record, by kind."""
    cited_only: int
    triples: int


def info(store: PathLike) -> Info:
    """What a store holds."""
    with reading(store) as snapshot:
        return info_of(snapshot)


def info_of(snapshot: Snapshot) -> Info:
    execute = snapshot.database.execute
    entities: Counter[str] = Counter()
    deleted = 0
    for kind, is_deleted, count in execute("SELECT kind, is_deleted, count(*) FROM record GROUP BY 1, 2"):
        entities[kind] += count
        deleted += count * is_deleted
    nodes, triples = execute("SELECT count(*), coalesce(sum(size), 0) FROM node").fetchone()
    for (subject,) in execute("SELECT subject FROM shared UNION SELECT subject FROM extra").fetchall():
        triples += len(set(snapshot.ledger.added_lines(subject)).difference(snapshot.ledger.own_lines(subject)))
    return Info(
        format_version=FORMAT_VERSION,
        base=snapshot.setup.base,
        profile=snapshot.setup.choice.name or "auto",
        modified=snapshot.settings["modified"],
        records=entities.total(),
        deleted=deleted,
        edited=execute("SELECT count(*) FROM record WHERE original IS NOT NULL").fetchone()[0],
        entities=dict(entities.most_common()),
        cited_only=nodes - entities.total(),
        triples=triples,
    )
