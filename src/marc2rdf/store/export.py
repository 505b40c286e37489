"""Writing a store's graph as RDF."""

import io
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

from marc2rdf.conversion.options import Progress
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output, format_for, writing
from marc2rdf.files.paths import PathLike
from marc2rdf.rdf import serializers
from marc2rdf.rdf.serializers import rdflib_graph
from marc2rdf.rdf.turtle import Naming
from marc2rdf.sparql.views import view_of
from marc2rdf.store.extract import Extract
from marc2rdf.store.one_scheme import only_scheme
from marc2rdf.store.snapshot import reading

if TYPE_CHECKING:
    import rdflib


def export(
    store: PathLike,
    output: Output,
    *,
    format: str | None = None,
    public: bool = False,
    view: str | PathLike | None = None,
    label_language: str | None = None,
    scheme: str | None = None,
    progress: Progress | None = None,
) -> int:
    """Write a store's graph, without the ontology, and return the number of triples.

    `public` leaves out the source records, and with them the private notes. `view` is `skos`, `schema`,
    `bibframe`, `mads` or a file of CONSTRUCT queries, whose answers are written in place of the graph. A view sees
    only public data. `label_language` is for labels whose record names none. `scheme` limits SKOS to one scheme.
    """
    if view is None and (label_language or scheme):
        raise Marc2RdfError("a scheme and a language of labels are for a view, such as skos, and none is given")
    format = format_for(output, format, serializers.FORMATS, "turtle")
    refuse_overwriting([output], [view])
    with reading(store) as snapshot:
        whole = Extract(snapshot)
        if view is None:
            blocks = _with_progress(snapshot.catalogue.triples.blocks(public=public), whole.count_entities(), progress)
            return write_blocks(blocks, output, format, whole.naming)
        queries = view_of(view, snapshot.catalogue, snapshot.graph, label_language or "")
        with ExitStack() as stack:
            lines = stack.enter_context(whole.viewed(queries, progress))
            if scheme:
                lines = stack.enter_context(only_scheme(lines, scheme, snapshot.setup.base))
            return write_blocks(lines.blocks(), output, format, whole.naming_for(queries))


def export_graph(store: PathLike, *, public: bool = False) -> "rdflib.Graph":
    """A store's graph as an rdflib Graph."""
    data = io.BytesIO()
    export(store, data, format="ntriples", public=public)
    return rdflib_graph(data.getvalue())


def write_blocks(blocks: Iterable[bytes], output: Output, format: str, naming: Naming) -> int:
    """Write blocks of N-Triples lines as one document, and return the number of triples."""
    triples = 0

    def counted() -> Iterator[bytes]:
        nonlocal triples
        for text in blocks:
            triples += text.count(b"\n") + 1
            yield text

    with writing(output) as file:
        for data in serializers.document(serializers.stretches_of(counted(), format, naming), format, naming):
            file.write(data)
    return triples


def _with_progress(blocks: Iterable[bytes], total: int, progress: Progress | None) -> Iterator[bytes]:
    done = 0
    for done, text in enumerate(blocks, 1):
        if progress and done % 500 == 0:
            progress("writing", done, total)
        yield text
    if progress:
        progress("writing", done, total)
