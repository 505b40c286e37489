"""OAI-PMH 2.0 replies. They are scanned, not parsed whole, so that an ill-formed record costs only itself."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError, UnreadableError
from marc2rdf.exchange.http import Client, HttpError, shown
from marc2rdf.marc.formats import marcxml

_PREFIX = rb"(?:[\w.-]+:)?"
_HEADER = re.compile(rb"<%bheader(\s[^>]*)?>(.*?)</%bheader\s*>" % (_PREFIX, _PREFIX), re.S)
_ERROR = re.compile(rb"""<%berror\s[^>]*?code\s*=\s*["'](\w+)["'][^>]*>([^<]*)""" % _PREFIX)


class OaiError(Marc2RdfError):
    """The repository has answered with one of the protocol's error codes."""

    def __init__(self, url: str, code: str, text: str, reply: bytes) -> None:
        hint = "; name another with --prefix" if code == "cannotDisseminateFormat" else ""
        super().__init__(f"{shown(url)}: the repository says {code}{f' ({text})' if text else ''}{hint}")
        self.code = code
        self.reply = reply


class Item(NamedTuple):
    """One entry of a list: what its header says, and its record as XML."""

    identifier: str
    datestamp: str
    is_deleted: bool
    record: bytes


def ask(client: Client, url: str, arguments: dict[str, str]) -> bytes:
    """Send a request and return the whole reply. Refuse one that is an error, or is not OAI-PMH."""

    def is_whole(content: bytes) -> bool:
        return b"OAI-PMH" not in content[:5000] or re.search(rb"</%bOAI-PMH\s*>" % _PREFIX, content[-2000:]) is not None

    try:
        reply = client.send("GET", url, params=arguments, is_whole=is_whole).content
    except HttpError as error:
        # The protocol's errors belong in a 200, but some repositories send them with 400, 404 or 422.
        if error.is_refusal and _is_oai(error.content):
            _raise_error_in(error.content, url)
        raise
    if not _is_oai(reply):
        raise Marc2RdfError(
            f"{shown(url)}: this is not an OAI-PMH repository; its reply begins {reply[:60].decode('latin-1')!a}"
        )
    if not _HEADER.search(reply):
        _raise_error_in(reply, url)
        if arguments["verb"] == "ListRecords" and not re.search(rb"<%bListRecords\b" % _PREFIX, reply):
            raise Marc2RdfError(f"{shown(url)}: the repository's reply has neither a list of records nor an error")
    return reply


def _is_oai(reply: bytes) -> bool:
    return re.search(rb"<%bOAI-PMH\b" % _PREFIX, reply[:5000]) is not None


def _raise_error_in(reply: bytes, url: str) -> None:
    """Raise the reply's error, if it has one. Beside another error, noRecordsMatch proves nothing."""
    errors = [
        OaiError(url, code.decode(), html.unescape(text.decode("utf-8", "replace")).strip(), reply)
        for code, text in _ERROR.findall(reply)
    ]
    if errors:
        raise min(errors, key=lambda error: error.code == "noRecordsMatch") from None


def text_in(xml: bytes, element: str) -> str:
    """Return the text of the first such element, or "" if it is empty or absent."""
    match = re.search(
        rb"<%b%b(?:\s[^>]*)?(?<!/)>(?:\s*<!\[CDATA\[(.*?)\]\]>|([^<]*))" % (_PREFIX, element.encode()), xml, re.S
    )
    if not match:
        return ""
    cdata, escaped = match.groups()
    text = (cdata or escaped or b"").decode("utf-8", "replace").strip()
    if cdata:
        return text
    # Only XML's entities: html.unescape would also take the "&set" in a token for one.
    return re.sub(r"&(?:#\w+|amp|lt|gt|quot|apos);", lambda one: html.unescape(one.group()), text)


def items(page: bytes) -> Iterator[Item]:
    """Yield a page's items. Each reaches from its header to the next."""
    headers = list(_HEADER.finditer(page))
    ends = [*[header.start() for header in headers[1:]], len(page)]
    for header, end in zip(headers, ends, strict=False):
        attributes, content = header.groups(b"")
        is_deleted = re.search(rb"""status\s*=\s*["']deleted""", attributes) is not None
        record = metadata = page[header.end() : end]
        with suppress(UnreadableError):
            record = next(marcxml.split([metadata]), metadata)
        yield Item(text_in(content, "identifier"), text_in(content, "datestamp"), is_deleted, record)
