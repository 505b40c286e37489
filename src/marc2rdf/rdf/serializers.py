"""RDF syntaxes, written a block at a time.

Oxigraph's and rdflib's writers need term objects and, for readable Turtle, the whole graph.

Code that runs for every value looks at the term's first character itself (see `terms.py`), since
a call to `is_iri` would cost more than the test.
"""

import json
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from marc2rdf.batching import batched
from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf.terms import PREFIXES, TYPE, is_iri, short, suffix_of, text_of
from marc2rdf.rdf.turtle import Naming, Subjects, Turtle

if TYPE_CHECKING:
    import rdflib

FORMATS = {
    "turtle": ("ttl",),
    "ntriples": ("nt", "n-triples"),
    "nquads": ("nq", "n-quads"),
    "jsonld": ("json-ld", "json"),
    "rdfxml": ("rdf", "xml", "rdf/xml", "rdf-xml", "owl"),
}
"""Each format's name, with its other names and extensions."""

_BLOCKS_AT_ONCE = 500
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Syntax(NamedTuple):
    """How a document is written in one format."""

    block: Callable[[list[str]], str] | None
    """Writes the N-Triples lines of one record. None if they can stay as they are."""
    header: str = ""
    separator: str = ""
    """What stands between two blocks."""
    footer: str = ""


def grouped(lines: Iterable[str]) -> Subjects:
    """Return the values by subject and predicate, in the order of the lines."""
    subjects: Subjects = {}
    for line in lines:
        subject, predicate, rest = line.split(" ", 2)  # Every triple passes here, so no Triple is made.
        subjects.setdefault(subject, {}).setdefault(predicate, []).append(rest.removesuffix(" ."))
    return subjects


def _json_name(term: str) -> str:
    name = short(term)
    return text_of(name) if name[0] == "<" else name


def _json_value(value: str) -> Any:
    if value[0] != '"':
        return {"@id": _json_name(value)}
    suffix = suffix_of(value)
    if not suffix:
        return text_of(value)
    if suffix[0] == "@":
        return {"@value": text_of(value), "@language": suffix.removeprefix("@")}
    return {"@value": text_of(value), "@type": _json_name(suffix.removeprefix("^^"))}


def _jsonld(lines: list[str]) -> str:
    nodes = []
    for subject, predicates in grouped(lines).items():
        node: dict[str, Any] = {"@id": text_of(subject)}
        for predicate, values in predicates.items():
            if predicate == TYPE and all(map(is_iri, values)):
                name, listed = "@type", [_json_name(value) for value in values]
            else:
                name, listed = _json_name(predicate), [_json_value(value) for value in values]
            node[name] = listed[0] if len(listed) == 1 else listed
        nodes.append(json.dumps(node, ensure_ascii=False))
    return ",\n".join(nodes)


@cache
def _xml_element(predicate: str) -> tuple[str, str]:
    """Return the start of the opening tag, and the name for the closing one."""
    name = short(predicate)
    _, _, local = name.partition(":")
    if not is_iri(name) and not local[0].isdigit():
        return name, name
    # RDF/XML has no way to write a property but as an XML name, so the IRI's end must serve as one.
    address = text_of(predicate)
    match = re.search(r"[A-Za-z_][\w.-]*$", address, re.A)
    if not match:
        raise Marc2RdfError(f"RDF/XML cannot hold the property {predicate}. Use --to turtle")
    name, namespace = f"p:{match.group()}", address[: match.start()]
    return f"{name} xmlns:p={quoteattr(namespace)}", name


def _xml_node(term: str, attribute: str) -> str:
    if term[0] == "_":
        # A blank node's label may begin with a digit, and an XML name may not.
        return f'rdf:nodeID="b{term.removeprefix("_:")}"'
    return f"rdf:{attribute}={quoteattr(term[1:-1])}"


@cache
def _xml_attribute(suffix: str) -> str:
    """Return the attribute for a literal's `@language` or `^^<datatype>`."""
    if suffix.startswith("@"):
        return f' xml:lang="{suffix.removeprefix("@")}"'
    return f" rdf:datatype={quoteattr(text_of(suffix.removeprefix('^^')))}"


def _rdfxml(lines: list[str]) -> str:
    text = []
    for subject, predicates in grouped(lines).items():
        text.append(f"<rdf:Description {_xml_node(subject, 'about')}>\n")
        for predicate, values in predicates.items():
            start, name = _xml_element(predicate)
            for value in values:
                if value[0] != '"':
                    text.append(f"  <{start} {_xml_node(value, 'resource')}/>\n")
                    continue
                content, suffix = text_of(value), suffix_of(value)
                if _NOT_XML.search(content):
                    raise Marc2RdfError(f"RDF/XML cannot hold a control character in {subject}. Use --to turtle")
                attribute = _xml_attribute(suffix) if suffix else ""
                # An XML parser would turn a bare carriage return into a line feed.
                text.append(f"  <{start}{attribute}>{escape(content).replace(chr(13), '&#13;')}</{name}>\n")
        text.append("</rdf:Description>\n")
    return "".join(text)


_XML_NAMESPACES = "".join(f'\n  xmlns:{prefix}="{namespace}"' for prefix, namespace in PREFIXES.items())
_SYNTAXES = {
    "ntriples": Syntax(None),
    "nquads": Syntax(None),
    "jsonld": Syntax(_jsonld, f'{{"@context": {json.dumps(PREFIXES, indent=1)},\n"@graph": [\n', ",\n", "\n]}\n"),
    "rdfxml": Syntax(
        _rdfxml, f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{_XML_NAMESPACES}>\n', "", "</rdf:RDF>\n"
    ),
}


def syntax_of(format: str, naming: Naming | None) -> Syntax:
    """Return how a document is written in a format."""
    if format != "turtle":
        return _SYNTAXES[format]
    turtle = Turtle(naming or Naming())
    return Syntax(lambda lines: turtle.statements(grouped(lines)), turtle.header())


def serialized(blocks: Iterable[bytes], format: str, naming: Naming | None = None) -> bytes:
    """Return blocks of N-Triples lines as a stretch of a document's body.

    A block has no line end after its last line. Only Turtle uses the naming, which must be the whole document's.
    """
    syntax = syntax_of(format, naming)
    if syntax.block is None:
        return b"\n".join([*filter(None, blocks), b""])
    return syntax.separator.join([syntax.block(text.decode().split("\n")) for text in blocks if text]).encode()


def document(stretches: Iterable[bytes], format: str, naming: Naming | None = None) -> Iterable[bytes]:
    """Yield a whole document: the format's header, the stretches that `serialized` gave, and its footer."""
    syntax = syntax_of(format, naming)
    yield syntax.header.encode()
    separator = b""
    for stretch in stretches:
        if stretch:
            yield separator
            yield stretch
            separator = syntax.separator.encode()
    yield syntax.footer.encode()


def stretches_of(blocks: Iterable[bytes], format: str, naming: Naming | None = None) -> Iterable[bytes]:
    """Yield any number of blocks as stretches for `document`, with only a few in memory at once."""
    for some in batched(blocks, _BLOCKS_AT_ONCE):
        yield serialized(some, format, naming)


def document_of(ntriples: bytes, format: str, naming: Naming | None = None) -> Iterable[bytes]:
    """Yield a whole document for a single block of N-Triples lines."""
    return document([serialized([ntriples], format, naming)], format, naming)


def rdflib_graph(ntriples: bytes) -> "rdflib.Graph":
    """Return N-Triples as an rdflib Graph that knows our prefixes."""
    import rdflib  # Slow to import, and the command line never needs it.

    graph = rdflib.Graph().parse(data=ntriples, format="nt")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace, replace=True)
    return graph
