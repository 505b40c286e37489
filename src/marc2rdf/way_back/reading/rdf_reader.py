"""Reading the triples of an RDF file, in whatever syntax it is.

Workers parse a file in pieces. A piece that begins between two statements, and parses by itself, also ends between
two. So the pieces give just what the whole file does. From the first that cannot stand alone, the rest is read whole.
"""

import io
import re
from codecs import BOM_UTF8
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import pyoxigraph
from pyoxigraph import RdfFormat

from marc2rdf.batching import batched
from marc2rdf.conversion.jobs import Workers
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files import inputs
from marc2rdf.marc import encoding
from marc2rdf.rdf.terms import DECIMAL, decimal

Result = TypeVar("Result")

_TRIPLES_AT_ONCE = 10_000
_LIKELY_ENDS = (b"\n\n", b"\n\r\n", b".\n", b".\r\n")
"""Where a statement may have ended, the likeliest first."""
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


class _Context(NamedTuple):
    """What a parser must know to go on in the middle of a file."""

    media_type: str
    base: str | None = "urn:marc2rdf:relative/"
    prefixes: tuple[tuple[str, str], ...] = ()

    def parser(self, chunks: Iterable[bytes]) -> pyoxigraph.QuadParser:
        declarations = "".join(f"@prefix {prefix}: <{iri}> . " for prefix, iri in self.prefixes)
        data: Any = io.BufferedReader(_ChunkFile(chain([declarations.encode()], chunks)))
        syntax = RdfFormat.from_media_type(self.media_type)
        return pyoxigraph.parse(data, syntax, base_iri=self.base, rename_blank_nodes=True)


def stretches_in(name: str) -> Iterator[str]:
    """Yield the triples of an RDF file in any common syntax, told by its content, as stretches of our own N-Triples."""
    return map_stretches(str, name, Workers(1))


def map_stretches(
    stage: Callable[[str], Result], name: str, workers: Workers, advance: Callable[[int], object] = lambda size: None
) -> Iterator[Result]:
    """Yield what a stage makes of each of those stretches. `advance` is told the size of what is read."""
    for file in inputs.expand(name):
        for stream in inputs.streams(file, advance):
            head, chunks = inputs.peek(stream.chunks)
            if wide := encoding.wide_codec(head):
                head, chunks = inputs.peek(encoding.as_utf8(chunks, wide))
            try:
                chunks = chain([next(chunks).removeprefix(BOM_UTF8)], chunks)
                syntax = _syntax(head.removeprefix(BOM_UTF8))
                if syntax in (RdfFormat.TRIG, RdfFormat.N_QUADS):
                    yield from _read_in_pieces(stage, _pieces(chunks), _Context(syntax.media_type), workers)
                else:
                    yield from map(stage, _read_whole(chunks, _Context(syntax.media_type)))
            except (SyntaxError, Marc2RdfError) as error:
                cause = error.msg if isinstance(error, SyntaxError) else error
                raise Marc2RdfError(f"{stream.name} cannot be read as RDF: {cause}") from None


def _read_whole(chunks: Iterable[bytes], context: _Context) -> Iterator[str]:
    return map(_ntriples, batched(context.parser(chunks), _TRIPLES_AT_ONCE))


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the same bytes, cut where a statement is likely to end."""
    rest = b""
    for chunk in chunks:
        data = rest + chunk
        cut = next((data.rindex(end) + len(end) for end in _LIKELY_ENDS if end in data), len(data))
        yield data[:cut]
        rest = data[cut:]
    if rest:
        yield rest


def _read_in_pieces(
    stage: Callable[[str], Result], pieces: Iterator[bytes], context: _Context, workers: Workers
) -> Iterator[Result]:
    unread = deque([next(pieces)])
    lines_read: list[int] = []

    def handed_out() -> Iterator[bytes]:
        for piece in pieces:
            unread.append(piece)
            yield piece

    if first := _read_alone(stage, context, unread[0]):
        context = first[1]  # A file's prefixes are at its top.
        for outcome in chain([first], workers.map(partial(_read_alone, stage, context), handed_out())):
            if outcome is None or outcome[1] != context:
                break
            lines_read.append(unread.popleft().count(b"\n"))
            yield outcome[0]
    if unread:
        empty_lines = (b"\n" * count for count in lines_read)  # With them, a message has the right line number.
        yield from map(stage, _read_whole(chain(empty_lines, unread, pieces), context))


def _read_alone(stage: Callable[[str], Result], context: _Context, piece: bytes) -> tuple[Result, _Context] | None:
    """What workers run. It gives the stage's result and the context after the piece, or None if that needs others."""
    if not piece.endswith(b"\n"):
        return None
    parsed = context.parser([piece])
    try:
        stretch = _ntriples(list(parsed))
    except SyntaxError:
        return None
    if stretch.startswith("_:") or "\n_:" in stretch or " _:" in stretch:
        return None  # Only the same parser would know a blank node again in another piece.
    return stage(stretch), _Context(context.media_type, parsed.base_iri, tuple(sorted(parsed.prefixes.items())))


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
