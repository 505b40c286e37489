"""Writing a store's graph as RDF."""

import io
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.conversion.options import Progress
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.rdf import serializers
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.store.snapshot import reading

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
    refuse_overwriting([output])
    with reading(store) as snapshot:
        return _write_graph(snapshot.catalogue, output, format, public=public, progress=progress)


def export_graph(store: PathLike, *, public: bool = False) -> "rdflib.Graph":
    """A store's graph as an rdflib Graph."""
    data = io.BytesIO()
    export(store, data, format="ntriples", public=public)
    return rdflib_graph(data.getvalue())


def _write_graph(
    catalogue: Catalogue, output: Output, format: str, *, public: bool, progress: Progress | None = None
) -> int:
    triples = 0
    total = catalogue.triples.last_node()

    def stretches() -> Iterator[bytes]:
        nonlocal triples
        blocks, done = catalogue.triples.blocks(public=public), 0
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
