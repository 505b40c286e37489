"""The MARC formats: telling them by content, and which module reads or writes each."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from marc2rdf.errors import UnreadableError
from marc2rdf.marc.formats import alephseq, display, iso2709, marcjson, marcxml, mrk
from marc2rdf.marc.record import Record, Warn


class Reader(NamedTuple):
    split: Callable[[Iterable[bytes]], Iterator[bytes]]
    parse: Callable[[bytes, str, Warn], Record]
    may_be_marc8: bool = True


READERS = {
    "iso2709": Reader(iso2709.split, iso2709.parse),
    "xml": Reader(marcxml.split, marcxml.parse, may_be_marc8=False),
    "json": Reader(marcjson.split, marcjson.parse, may_be_marc8=False),
    "mrk": Reader(mrk.split, mrk.parse),
    "aleph": Reader(alephseq.split, alephseq.parse),
    "display": Reader(display.split, display.parse),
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


def format_of(head: bytes) -> str:
    """The format of a file that begins so. Raises UnreadableError with what it is instead."""
    if not head.strip():
        raise UnreadableError("the file is empty")
    for pattern, what in _OTHER_FILES:
        if re.match(pattern, head[:2000]):
            title = re.search(rb"(?i)<title>([ -;=-~]{1,80})</title>", head[:5000])
            raise UnreadableError(f"this is not MARC but {what}" + (f" ('{title[1].decode()}')" if title else ""))
    text = head.lstrip()
    if re.search(rb"\d{9}\x1e", head) or re.match(rb"\d{5}[a-z ]{5}22\d{5}...450", text):
        return "iso2709"
    if text.startswith(b"<"):
        _refuse_other_xml(head)
        return "xml"
    if re.match(rb'\[?\s*\{\s*"|\[\s*[\[\]]', text):
        if not re.search(rb'"(?:leader|fields)"\s*:', head):
            raise UnreadableError("this is JSON, but it holds no MARC-in-JSON record")
        return "json"
    text = head.replace(b"\r", b"\n").replace(b"\xc2\xa0", b" ")
    found = [
        (match.start(), name)
        for name, line in (("mrk", mrk.LINE), ("aleph", alephseq.LINE), ("display", display.LINE))
        if (match := line.search(text, 0, 20_000))
    ]
    if not found:
        raise UnreadableError(f"this is not MARC in any known format; it begins {head[:30].decode('latin-1')!a}")
    return min(found)[1]


def _refuse_other_xml(head: bytes) -> None:
    if re.search(rb"[<:](?:leader|controlfield|datafield|fixfield|varfield)\b|&lt;|[\"']deleted[\"']", head):
        return
    error = re.search(rb"""<(?:\w+:)?(?:error\s+code=["'](\w+)["'][^>]*|message)>([^<]{0,200})""", head)
    if error:
        said = b": ".join(filter(None, error.groups())).decode("utf-8", "replace")
        raise UnreadableError(f"this is a server's error message, not MARC: {said}")
    root = re.search(rb"<([\w:.-]+)", re.sub(rb"(?s)<!--.*?-->", b"", head[:20_000]))
    raise UnreadableError(f"this is XML (<{root[1].decode() if root else ''}>), but it holds no MARC record")
