"""The MARC formats: telling them by content, and which module reads each."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from marc2rdf.errors import UnreadableError
from marc2rdf.marc.formats import alephseq, display, folio, iso2709, marcjson, marcxml, mrk, xml_splitter
from marc2rdf.marc.formats.splitter import with_plain_spaces
from marc2rdf.marc.record import Record, Warn


class FormatReader(NamedTuple):
    """How one format is read: `split` cuts a stream into records, and `parse` reads one of them."""

    split: Callable[[Iterable[bytes]], Iterator[bytes]]
    parse: Callable[[bytes, str, Warn], Record]
    may_be_marc8: bool = True


READERS = {
    "iso2709": FormatReader(iso2709.split, iso2709.parse),
    "xml": FormatReader(marcxml.split, marcxml.parse, may_be_marc8=False),
    "json": FormatReader(marcjson.split, marcjson.parse, may_be_marc8=False),
    "folio": FormatReader(folio.split, folio.parse, may_be_marc8=False),
    "mrk": FormatReader(mrk.split, mrk.parse),
    "aleph": FormatReader(alephseq.split, alephseq.parse),
    "display": FormatReader(display.split, display.parse),
}

_OTHER_FILES = (
    (rb"%PDF", "a PDF document"),
    (rb"\xd0\xcf\x11\xe0", "an old Word or Excel document"),
    (rb"\{\\rtf", "an RTF document; save it as plain text"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture"),
    (
        rb"BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar",
        "an archive other than gzip or zip; unpack it",
    ),
    (rb"(?is)\s*(?:<\?xml.*?\?>\s*)?(?:<!--.*?-->\s*)?<(?:!doctype html|html|head|body)\b", "an HTML page"),
    (rb"(?is)\s*(?:<\?xml.*?\?>\s*)?<rdf:RDF|\s*@prefix|\s*<https?://|\s*\{\s*\"@context", "RDF; to-marc reads that"),
)


_PAGE_TITLE = re.compile(rb"(?i)<title>(?P<title>[ -;=-~]{1,80})</title>")
_DIRECTORY_END = re.compile(rb"\d{9}\x1e")
_ISO_LEADER = re.compile(rb"\d{5}[a-z ]{5}22\d{5}...450")
_JSON_START = re.compile(rb'\[?\s*\{\s*"|\[\s*[\[\]]')
_MARC_IN_JSON = re.compile(rb'"(?:leader|fields)"\s*:')
# SRU may pack its records as escaped text, and an OAI-PMH answer may hold nothing but deletions.
_MARC_IN_XML = re.compile(rb"[<:](?:leader|controlfield|datafield|fixfield|varfield)\b|&lt;|[\"']deleted[\"']")
# OAI-PMH has <error code="…">, and SRU has <message>.
_SERVER_ERROR = re.compile(rb"""<(?:\w+:)?(?:error\s+code=["'](?P<code>\w+)["'][^>]*|message)>(?P<text>[^<]{0,200})""")
_LINE_FORMATS = {"mrk": mrk.LINE, "aleph": alephseq.LINE, "display": display.LINE}


def format_of(head: bytes) -> str:
    """Name the format of a file that begins so. Raises UnreadableError with what it is instead."""
    text = head.lstrip()
    if not text:
        raise UnreadableError("the file is empty")
    _refuse_other_files(head)
    if _DIRECTORY_END.search(head) or _ISO_LEADER.match(text):
        return "iso2709"
    if text.startswith(b"<"):
        _refuse_other_xml(head)
        return "xml"
    if _JSON_START.match(text):
        if folio.SIGN.search(head):
            return "folio"
        if not _MARC_IN_JSON.search(head):
            raise UnreadableError("this is JSON, but it holds no MARC-in-JSON record")
        return "json"
    return _line_format(head)


def _line_format(head: bytes) -> str:
    """Name the format whose kind of line comes first."""
    text = with_plain_spaces(head.replace(b"\r", b"\n"))
    found = []
    for name, line in _LINE_FORMATS.items():
        if match := line.search(text, 0, 20_000):
            found.append((match.start(), name))
    if not found:
        raise UnreadableError(f"this is not MARC in any known format; it begins {head[:30].decode('latin-1')!a}")
    _, first = min(found)
    return first


def _refuse_other_files(head: bytes) -> None:
    for pattern, what in _OTHER_FILES:
        if re.match(pattern, head[:2000]):
            cause = f"this is not MARC but {what}"
            # A failed download often leaves a web page, whose title says what went wrong.
            if page := _PAGE_TITLE.search(head[:5000]):
                cause += f" ('{page['title'].decode()}')"
            raise UnreadableError(cause)


def _refuse_other_xml(head: bytes) -> None:
    if _MARC_IN_XML.search(head):
        return
    if error := _SERVER_ERROR.search(head):
        parts = [part for part in error.group("code", "text") if part]
        said = b": ".join(parts).decode("utf-8", "replace")
        raise UnreadableError(f"this is a server's error message, not MARC: {said}")
    raise UnreadableError(f"this is XML (<{xml_splitter.root_name(head).decode()}>), but it holds no MARC record")
