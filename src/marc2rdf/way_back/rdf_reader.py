"""Reading the triples of an RDF file, in whatever syntax it is."""

import io
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

import pyoxigraph
from pyoxigraph import RdfFormat

from marc2rdf.errors import Marc2RdfError
from marc2rdf.files import inputs
from marc2rdf.marc import encoding
from marc2rdf.rdf.terms import DECIMAL, decimal

_TRIPLES_AT_ONCE = 10_000
_DECIMAL = re.compile(rf'> "(?P<number>[+-]?\d*\.?\d+)"\^\^{re.escape(DECIMAL)}')


class _ChunkFile(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest:
            if (chunk := next(self._chunks, None)) is None:
                return 0
            self._rest = memoryview(chunk)
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def stretches_in(name: str, advance: Callable[[int], object] = lambda size: None) -> Iterator[str]:
    """Yield the triples of an RDF file in any common syntax, told by its content, as stretches of our own N-Triples.

    `advance` is told the size of what is read.
    """
    for file in inputs.expand(name):
        for stream in inputs.streams(file, advance):
            head, chunks = inputs.peek(stream.chunks)
            if wide := encoding.wide_codec(head):
                head, chunks = inputs.peek(encoding.as_utf8(chunks, wide))
            data: Any = io.BufferedReader(_ChunkFile(chunks))
            try:
                if head.startswith(b"\xef\xbb\xbf"):
                    head = head[len(data.read(3)) :]
                parsed = pyoxigraph.parse(
                    data, _syntax(head), base_iri="urn:marc2rdf:relative/", rename_blank_nodes=True
                )
                while quads := list(islice(parsed, _TRIPLES_AT_ONCE)):
                    yield _ntriples(quads)
            except (SyntaxError, Marc2RdfError) as error:
                cause = error.msg if isinstance(error, SyntaxError) else error
                raise Marc2RdfError(f"{stream.name} cannot be read as RDF: {cause}") from None


def _ntriples(quads: list[pyoxigraph.Quad]) -> str:
    """Oxigraph spells triples several times faster than Python does."""
    try:
        data = pyoxigraph.serialize(quads, format=RdfFormat.N_TRIPLES)
    except ValueError:  # Some are in a named graph.
        data = pyoxigraph.serialize([quad.triple for quad in quads], format=RdfFormat.N_TRIPLES)
    # Other tools write 17.0 for 17.
    return _DECIMAL.sub(lambda match: f"> {decimal(Decimal(match['number']))}", (data or b"").decode())


def _syntax(head: bytes) -> RdfFormat:
    text = head.lstrip()[:100_000]
    if re.match(rb"\d{5}[a-z]|=LDR|LDR|\d{9} ", text) or re.search(rb"MARC21/slim|\"leader\"\s*:", text[:1000]):
        raise Marc2RdfError("it is MARC; convert reads that")
    if re.match(rb"""\{\s*["}]|\[\s*(\{|\]\s*$)""", text):
        return RdfFormat.JSON_LD
    if re.match(rb"<\?xml|<!|<[\w:]+\s+xmlns", text):
        return RdfFormat.RDF_XML
    is_quads = re.search(
        rb"""(?m)^(?:<[^>]*>|_:\S+) <[^>]*> (?:<[^>]*>|_:\S+|"(?:[^"\\\n]|\\.)*"\S*) <[^>]*> ?\.""", text
    )
    return RdfFormat.N_QUADS if is_quads else RdfFormat.TRIG
