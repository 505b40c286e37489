"""RDF terms as N-Triples strings, and triples as N-Triples lines.

Strings are about twice as fast as term objects. They are spelled as Oxigraph spells them, so two
terms are the same exactly when their strings are. The first character tells what a term is: `<` an
IRI, `"` a literal, `_` a blank node. Other modules ask `is_iri` and its like. This one looks for
itself, because it runs for every triple and a call would cost more than the test.
"""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple
from urllib.parse import quote

import pyoxigraph

RDA = "http://rdaregistry.info/Elements/"
PREFIXES = {
    **{f"rda{letter}": f"{RDA}{letter}/" for letter in "cwemianptx"},
    "m2r": "https://w3id.org/marc2rdf/ontology#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "dcterms": "http://purl.org/dc/terms/",
    "geo": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "lang": "http://id.loc.gov/vocabulary/languages/",
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
}
_PREFIX_OF = {namespace: prefix for prefix, namespace in PREFIXES.items()}


def named(curie: str) -> str:
    """Return the IRI for a prefixed name such as `rdfs:label`."""
    prefix, local = curie.split(":")
    return f"<{PREFIXES[prefix]}{local}>"


TYPE = named("rdf:type")
LABEL = named("rdfs:label")
EXACT_MATCH = named("skos:exactMatch")
DEPRECATED = named("owl:deprecated")
INTEGER = named("xsd:integer")
DECIMAL = named("xsd:decimal")
TRUE = f'"true"^^{named("xsd:boolean")}'

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\b": "\\b", "\f": "\\f"}
_UNESCAPES = {escape[1]: character for character, escape in _ESCAPES.items()}
_TO_ESCAPE = re.compile('[\\\\"\x00-\x1f\x7f\ufffe\uffff]')
_ESCAPE = re.compile(r"\\(?:u(.{4})|(.))")
_PLAIN_URL = re.compile(r"https?://[a-z0-9.-]+(?:[/?](?:[\w.~!$&'()*+,;=:@/?-]|%[0-9A-Fa-f]{2})*)?", re.A)
_URL = re.compile(r"(?i)(?:https?|ftp)://[^\s/\\]+(?:[/?#]|$)|urn:[a-z0-9-]+:\S+$")
_PROSE_AFTER = re.compile(r"(?i)\s[(\[]?(?:cit\b|viewed\b|accessed\b|stand:|https?://)")
_NOT_IN_IRI = re.compile(r"""[\s<>"{}|\\^`\x00-\x1f\x7f-\x9f\ue000-\uf8ff\ufff0-\uffff]|%(?![0-9A-Fa-f]{2})""")


def literal(text: str, language: str = "") -> str:
    """Return any text as a literal, with a language tag if one is given."""
    text = _TO_ESCAPE.sub(lambda match: _ESCAPES.get(match[0]) or f"\\u{ord(match[0]):04X}", text)
    return f'"{text}"@{language}' if language else f'"{text}"'


def quoted(text: str) -> str:
    """Do what `literal` does, but faster. The text must have no control characters."""
    if '"' in text or "\\" in text:
        text = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{text}"'


def integer(number: int) -> str:
    """Return a whole number as a literal."""
    return f'"{number}"^^{INTEGER}'


def decimal(number: Decimal) -> str:
    """Return a decimal number as a literal, without the trailing zeros that Oxigraph would drop."""
    # Adding zero turns -0 into 0.
    return f'"{number.normalize() + 0:f}"^^{DECIMAL}'


def is_literal(term: str) -> bool:
    """Whether a term is a text, a number or a date."""
    return term[0] == '"'


def is_iri(term: str) -> bool:
    """Whether a term is an IRI."""
    return term[0] == "<"


def is_blank(term: str) -> bool:
    """Whether a term is a blank node. Only RDF that someone else wrote has them."""
    return term[0] == "_"


def is_under(term: str, namespace: str) -> bool:
    """Whether a term is an IRI that begins with a namespace or a base."""
    return term.startswith(namespace, 1) and term[0] == "<"


def language_of(term: str) -> str:
    """Return a literal's language tag, or "" if it has none."""
    suffix = suffix_of(term)
    return suffix[1:] if suffix.startswith("@") else ""


def text_of(term: str) -> str:
    """Return a literal's text or an IRI's address. A blank node stays as it is."""
    if term[0] != '"':
        return term[1:-1] if term[0] == "<" else term
    text = term[1 : term.rindex('"')]
    if "\\" not in text:
        return text
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)) if match[1] else _UNESCAPES[match[2]], text)


def suffix_of(term: str) -> str:
    """Return what follows a literal's text: nothing, `@language` or `^^<datatype>`."""
    return term[term.rindex('"') + 1 :]


def url(text: str) -> str | None:
    """Return the IRI for a web address as a person typed it, or None if the text is no address."""
    if _PLAIN_URL.fullmatch(text):
        return f"<{text}>"
    if not _URL.match(text) or _PROSE_AFTER.search(text):
        return None
    address, mark, fragment = _NOT_IN_IRI.sub(lambda match: quote(match[0]), text).partition("#")
    address = (address + mark + fragment.replace("#", "%23")).replace("[", "%5B").replace("]", "%5D")
    try:
        return str(pyoxigraph.NamedNode(address))
    except ValueError:
        return None


def short(term: str) -> str:
    """Return an IRI's prefixed name, or the term as it is if it has none."""
    cut = max(term.rfind("/"), term.rfind("#")) + 1
    prefix = _PREFIX_OF.get(term[1:cut])
    local = term[cut:-1]
    return f"{prefix}:{local}" if prefix and local.isascii() and local.isalnum() else term


class Triple(NamedTuple):
    """One statement. Each of its three terms is spelled as in N-Triples."""

    subject: str
    predicate: str
    object: str

    @staticmethod
    def of_line(line: str) -> "Triple":
        """Take one of our own N-Triples lines apart."""
        subject, predicate, rest = line.split(" ", 2)
        return Triple(subject, predicate, rest.removesuffix(" ."))

    @staticmethod
    def of_statement(statement: pyoxigraph.Triple | pyoxigraph.Quad) -> "Triple":
        """Spell a statement that Oxigraph has parsed or stored."""
        value = str(statement.object)
        if value.endswith(DECIMAL) and re.fullmatch(r"[+-]?\d*\.?\d+", text_of(value)):
            value = decimal(Decimal(text_of(value)))  # Other tools write 17.0 for 17.
        return Triple(str(statement.subject), str(statement.predicate), value)

    @property
    def line(self) -> str:
        """The statement as a line of N-Triples, with no line end."""
        return f"{self.subject} {self.predicate} {self.object} ."


def subject_of(line: str) -> str:
    """Return the subject of an N-Triples line."""
    subject, _, _ = line.partition(" ")
    return subject


def by_subject(lines: Iterable[str]) -> dict[str, list[tuple[str, str]]]:
    """Return the property and the value of each of our own N-Triples lines, by its subject."""
    found: dict[str, list[tuple[str, str]]] = {}
    for line in lines:
        subject, predicate, rest = line.split(" ", 2)
        found.setdefault(subject, []).append((predicate, rest.removesuffix(" .")))
    return found
