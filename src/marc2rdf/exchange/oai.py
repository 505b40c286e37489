"""OAI-PMH 2.0 replies. They are scanned, not parsed whole, so that an ill-formed record costs only itself."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError, UnreadableError
from marc2rdf.exchange.http import Client, shown
from marc2rdf.marc.formats import marcxml

_PREFIX = rb"(?:[\w.-]+:)?"
_HEADER = re.compile(rb"<%bheader(\s[^>]*)?>(.*?)</%bheader\s*>" % (_PREFIX, _PREFIX), re.S)
_ERROR = re.compile(rb"""<%berror\s[^>]*?code\s*=\s*["'](\w+)["'][^>]*>([^<]*)""" % _PREFIX)


class OaiError(Marc2RdfError):
    def __init__(self, url: str, code: str, text: str, reply: bytes) -> None:
        hint = "; name another with --prefix" if code == "cannotDisseminateFormat" else ""
        super().__init__(f"{shown(url)}: the repository says {code}{f' ({text})' if text else ''}{hint}")
        self.code = code
        self.reply = reply


class Item(NamedTuple):
    identifier: str
    datestamp: str
    is_deleted: bool
    record: bytes


def ask(client: Client, url: str, arguments: dict[str, str]) -> bytes:
    def is_whole(content: bytes) -> bool:
        return b"OAI-PMH" not in content[:5000] or re.search(rb"</%bOAI-PMH\s*>" % _PREFIX, content[-2000:]) is not None

    reply = client.send("GET", url, params=arguments, is_whole=is_whole)
    if not re.search(rb"<%bOAI-PMH\b" % _PREFIX, reply[:5000]):
        raise Marc2RdfError(
            f"{shown(url)}: this is not an OAI-PMH repository; its reply begins {reply[:60].decode('latin-1')!a}"
        )
    if not _HEADER.search(reply) and (error := _ERROR.search(reply)):
        raise OaiError(url, error[1].decode(), html.unescape(error[2].decode("utf-8", "replace")).strip(), reply)
    return reply


def text_in(xml: bytes, element: str) -> str:
    """The text of the first such element, or "" if it is empty or absent."""
    match = re.search(
        rb"<%b%b(?:\s[^>]*)?(?<!/)>(?:\s*<!\[CDATA\[(.*?)\]\]>|([^<]*))" % (_PREFIX, element.encode()), xml, re.S
    )
    if not match:
        return ""
    text = (match[1] or match[2] or b"").decode("utf-8", "replace").strip()
    # Only XML's entities: html.unescape would also take the "&set" in a token for one.
    return text if match[1] else re.sub(r"&(?:#\w+|amp|lt|gt|quot|apos);", lambda one: html.unescape(one[0]), text)


def items(page: bytes) -> Iterator[Item]:
    headers = list(_HEADER.finditer(page))
    for header, end in zip(headers, [*[one.start() for one in headers[1:]], len(page)], strict=False):
        is_deleted = re.search(rb"""status\s*=\s*["']deleted""", header[1] or b"") is not None
        record = metadata = page[header.end() : end]
        with suppress(UnreadableError):
            record = next(marcxml.split([metadata]), metadata)
        yield Item(text_in(header[2], "identifier"), text_in(header[2], "datestamp"), is_deleted, record)
