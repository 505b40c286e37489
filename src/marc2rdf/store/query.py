"""SPARQL queries on a store."""

from marc2rdf.files.guard import refuse_overwriting
from marc2rdf.files.outputs import Output
from marc2rdf.files.paths import PathLike
from marc2rdf.rdf.terms import PREFIXES
from marc2rdf.sparql import syntax
from marc2rdf.sparql.evaluation import evaluate
from marc2rdf.sparql.results import Result, write_answer
from marc2rdf.sparql.text import Parameters, prepared, query_text
from marc2rdf.store.snapshot import reading


def query(store: PathLike, query: str | PathLike, parameters: Parameters | None = None) -> Result:
    """Answer a shipped query's name, a file, or SPARQL. The usual prefixes and RDA's aliases need no declaring."""
    with reading(store) as snapshot:
        return Result(evaluate(snapshot.graph, prepared(query_text(query), parameters or {}, snapshot.catalogue)))


def write_query(
    store: PathLike,
    query: str | PathLike,
    output: Output,
    parameters: Parameters | None = None,
    *,
    format: str | None = None,
) -> None:
    """Write a query's answer as a table, CSV, TSV, JSON or XML, or as RDF if it is a graph."""
    refuse_overwriting([output], [query])
    with reading(store) as snapshot:
        write_answer(
            evaluate(snapshot.graph, prepared(query_text(query), parameters or {}, snapshot.catalogue)), output, format
        )


def standard_sparql(store: PathLike, query: str | PathLike, parameters: Parameters | None = None) -> str:
    """The query as any other SPARQL endpoint can take it: with prefixes, element numbers and parameters."""
    with reading(store) as snapshot:
        text = prepared(query_text(query), parameters or {}, snapshot.catalogue)
    listed = syntax.tokens(text)
    used = {token.text.partition(":")[0] for token in listed if token.kind == "name"}
    used -= syntax.declared_prefixes(listed).keys()
    return "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in PREFIXES.items() if prefix in used) + text
