"""RDF syntaxes, written a block at a time.

Oxigraph's and rdflib's writers need term objects and, for readable Turtle, the whole graph.
"""

import json
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

from marc2rdf.errors import Marc2RdfError
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import INTEGER, PREFIXES, RDA, TRUE, TYPE, short, suffix_of, text_of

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

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Syntax(NamedTuple):
    block: Callable[[list[str]], str] | None
    header: str = ""
    separator: str = ""
    footer: str = ""


def _grouped(lines: Iterable[str]) -> dict[str, dict[str, list[str]]]:
    subjects: dict[str, dict[str, list[str]]] = {}
    for line in lines:
        subject, predicate, rest = line.split(" ", 2)  # Every triple passes here, so no Triple is made.
        subjects.setdefault(subject, {}).setdefault(predicate, []).append(rest.removesuffix(" ."))
    return subjects


@cache
def _turtle_predicate(predicate: str) -> tuple[str, str]:
    """Its prefixed name and, since nobody remembers P10066, a comment."""
    term = vocabulary.terms().get(predicate) if predicate.startswith(RDA, 1) else None
    return "a" if predicate == TYPE else short(predicate), f"  # {term.label}" if term else ""


def _turtle_value(value: str) -> str:
    if value[0] == "<":
        return short(value)
    if value[-1] != ">":
        return value
    if value == TRUE or (value.endswith(INTEGER) and re.fullmatch(r"-?[1-9][0-9]*", text_of(value))):
        return text_of(value)
    text, _, datatype = value.rpartition("^^")
    return f"{text}^^{short(datatype)}"


def _turtle(lines: list[str]) -> str:
    text = []
    for subject, predicates in _grouped(lines).items():
        text.append(f"\n{subject}\n")
        for index, (predicate, values) in enumerate(predicates.items(), 1):
            name, comment = _turtle_predicate(predicate)
            if predicate == TYPE:
                comment = _turtle_predicate(values[0])[1]
            end = " ." if index == len(predicates) else " ;"
            first, *others = map(_turtle_value, values)
            if others:
                text.append(f"    {name} {first},{comment}\n        " + ",\n        ".join(others) + f"{end}\n")
            else:
                text.append(f"    {name} {first}{end}{comment}\n")
    return "".join(text)


def _json_name(term: str) -> str:
    name = short(term)
    return text_of(name) if name[0] == "<" else name


def _json_value(value: str) -> Any:
    if value[0] != '"':
        return {"@id": _json_name(value)}
    suffix = suffix_of(value)
    if not suffix:
        return text_of(value)
    kind = {"@language": suffix[1:]} if suffix[0] == "@" else {"@type": _json_name(suffix[2:])}
    return {"@value": text_of(value), **kind}


def _jsonld(lines: list[str]) -> str:
    nodes = []
    for subject, predicates in _grouped(lines).items():
        node: dict[str, Any] = {"@id": text_of(subject)}
        for predicate, values in predicates.items():
            if predicate == TYPE and all(value[0] == "<" for value in values):
                name, listed = "@type", [_json_name(value) for value in values]
            else:
                name, listed = _json_name(predicate), [_json_value(value) for value in values]
            node[name] = listed[0] if len(listed) == 1 else listed
        nodes.append(json.dumps(node, ensure_ascii=False))
    return ",\n".join(nodes)


@cache
def _xml_element(predicate: str) -> tuple[str, str]:
    """The start of the opening tag, and the name for the closing one."""
    name = short(predicate)
    if name[0] != "<" and not name.partition(":")[2][0].isdigit():
        return name, name
    match = re.search(r"[A-Za-z_][\w.-]*$", text_of(predicate), re.A)
    if not match:
        raise Marc2RdfError(f"RDF/XML cannot hold the property {predicate}. Use --to turtle")
    return f"p:{match[0]} xmlns:p={quoteattr(match.string[: match.start()])}", f"p:{match[0]}"


def _xml_node(term: str, attribute: str) -> str:
    return f'rdf:nodeID="b{term[2:]}"' if term[0] == "_" else f"rdf:{attribute}={quoteattr(term[1:-1])}"


def _rdfxml(lines: list[str]) -> str:
    text = []
    for subject, predicates in _grouped(lines).items():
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
                if suffix:
                    suffix = (
                        f' xml:lang="{suffix[1:]}"' if suffix[0] == "@" else f" rdf:datatype={quoteattr(suffix[3:-1])}"
                    )
                text.append(f"  <{start}{suffix}>{escape(content).replace(chr(13), '&#13;')}</{name}>\n")
        text.append("</rdf:Description>\n")
    return "".join(text)


_XML_NAMESPACES = "".join(f'\n  xmlns:{prefix}="{namespace}"' for prefix, namespace in PREFIXES.items())
SYNTAXES = {
    "ntriples": Syntax(None),
    "nquads": Syntax(None),
    "turtle": Syntax(_turtle, "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in PREFIXES.items())),
    "jsonld": Syntax(_jsonld, f'{{"@context": {json.dumps(PREFIXES, indent=1)},\n"@graph": [\n', ",\n", "\n]}\n"),
    "rdfxml": Syntax(
        _rdfxml, f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{_XML_NAMESPACES}>\n', "", "</rdf:RDF>\n"
    ),
}


def serialized(blocks: Iterable[bytes], format: str) -> bytes:
    """Blocks of N-Triples lines, each with no line end after its last, as a stretch of a document's body."""
    syntax = SYNTAXES[format]
    if syntax.block is None:
        return b"\n".join([*filter(None, blocks), b""])
    return syntax.separator.join([syntax.block(text.decode().split("\n")) for text in blocks if text]).encode()


def document(stretches: Iterable[bytes], format: str) -> Iterable[bytes]:
    syntax = SYNTAXES[format]
    yield syntax.header.encode()
    separator = b""
    for stretch in stretches:
        if stretch:
            yield separator
            yield stretch
            separator = syntax.separator.encode()
    yield syntax.footer.encode()


def rdflib_graph(ntriples: bytes) -> "rdflib.Graph":
    """Return N-Triples as an rdflib Graph that knows our prefixes."""
    import rdflib  # Slow to import, and the command line never needs it.

    graph = rdflib.Graph().parse(data=ntriples, format="nt")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace, replace=True)
    return graph
