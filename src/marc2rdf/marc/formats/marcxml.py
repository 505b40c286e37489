"""MARCXML, MarcXchange and Aleph's oai_marc, bare or inside OAI-PMH or SRU.

Each record is cut out and parsed alone, without the file's DTD. So no entity is ever loaded or
expanded, and ill-formed XML costs only the record that it is in.
"""

import html
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple
from xml.sax.saxutils import unescape

from lxml import etree

from marc2rdf.errors import RecordError, UnreadableError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats import plain
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import MAX_NESTING, MAX_RECORD_BYTES, Field, Record, Warn

HEADER = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
FOOTER = b"</collection>\n"

# A search for the name alone is many times faster than one that starts at every "<".
_LANDMARK = re.compile(rb"record[\s>/]")
_TAG_START = re.compile(rb"<(/?)(?:[\w.-]+:)?")
_HIDDEN = re.compile(rb"<!--|<!\[CDATA\[")
_FIELD = re.compile(rb"(?:<|&lt;|:)(?:leader|controlfield|datafield|fixfield|varfield)\b")
_DELETION = re.compile(rb"""status\s*=\s*["']deleted["'].*?identifier>\s*([^<\s]+)""", re.S)
_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]*):[\w.-]+[\s=/>]")
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
_SPACE = " \t\r\n"
_SHORT = 150
_PLAIN_START = re.compile(r'<((?:\w+:)?)record(?:\s+[\w:]+="[^<>"&]*")*\s*>\s*<\1leader>([\w ]{24})</\1leader>', re.A)
_PLAIN_CONTROL = re.compile(r'[ \t\r\n]*<controlfield tag="(00[1-9])">([^<&\0]+)\0').fullmatch
_PLAIN_FIELD = plain.data_field_pattern(
    rf'[ \t\r\n]*+<datafield tag="({plain.DATA_TAG})" ind1="([0-9 ])" ind2="([0-9 ])">[ \t\r\n]*+',
    r'<subfield code="([a-z0-9])">([^<]++)</subfield>[ \t\r\n]*+',
)
_OTHER_ENTITY = re.compile("&(?!(?:lt|gt|quot|apos|amp);)")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SPECIAL = re.compile('[&<>"\t\n\r]')
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


class _Tag(NamedTuple):
    start: int
    end: int
    closes: bool


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The innermost `record` elements, and any fields that stand outside one."""
    buffer, oversized = b"", b""
    is_open = False
    root = None
    for chunk in chunks:
        buffer += chunk
        if root is None:
            root = re.search(rb"<([\w:.-]+)", re.sub(rb"(?s)<!--.*?-->", b"", buffer[:20_000]))
        done = 0
        for tag in _record_tags(buffer, skip=is_open):
            piece = oversized or buffer[done : tag.end if tag.closes else tag.start]
            if (is_open and tag.closes) or _FIELD.search(piece):
                yield piece
            is_open = not tag.closes
            done, oversized = tag.start if is_open else tag.end, b""
        buffer = buffer[done:]
        if len(buffer) > MAX_RECORD_BYTES:
            oversized = oversized or buffer
            buffer, is_open = buffer[-1000:], False
    if oversized or is_open:
        yield oversized or buffer
    elif _FIELD.search(buffer):
        yield from re.findall(rb"(?s)<oai_marc\b.*?</oai_marc>", buffer) or [buffer]
    elif root and not root[1].endswith(b"record") and not re.search(rb"</%b\s*>|/>\s*$" % re.escape(root[1]), buffer):
        raise UnreadableError(f"the XML is cut off: </{root[1].decode()}> is missing")


def _record_tags(buffer: bytes, *, skip: bool) -> Iterator[_Tag]:
    """Whole start and end tags of `record` elements, outside comments and CDATA."""
    at = buffer.find(b">") if skip else 0
    hidden = _HIDDEN.search(buffer)
    while match := _LANDMARK.search(buffer, at):
        if hidden and hidden.start() < match.start():
            end = buffer.find(b"-->" if hidden[0] == b"<!--" else b"]]>", hidden.end())
            if end < 0:
                return
            at, hidden = max(at, end), _HIDDEN.search(buffer, end)
            continue
        at = match.end()
        start = buffer.rfind(b"<", max(0, match.start() - 100), match.start())
        opening = _TAG_START.fullmatch(buffer, start, match.start()) if start >= 0 else None
        if opening:
            end = buffer.find(b">", at - 1) + 1
            if not end:
                return
            if buffer[end - 2 : end] != b"/>":
                yield _Tag(start, end, bool(opening[1]))


def deleted_identifier(data: bytes) -> str | None:
    """The OAI identifier, if this `record` is only a header that announces a deletion."""
    match = _DELETION.search(data, 0, 2000) if b"deleted" in data[:400] else None
    return html.unescape(match[1].decode("utf-8", "replace")) if match and not _FIELD.search(data) else None


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    return (codec in (encoding.UTF8, encoding.UNDECIDED) and parse_plain(data)) or parse_carefully(data, codec, warn)


def parse_plain(data: bytes) -> Record | None:
    """The record, if it has its attributes in the usual order and nothing but its fields."""
    try:
        text = data.decode()
    except UnicodeError:
        return None
    start = _PLAIN_START.match(text)
    if not start or "\0" in text or "]]>" in text:
        return None
    prefix, body = start[1], text[start.end() :]
    if prefix:
        body = body.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</")
    *pieces, end = body.replace("</controlfield>", "\0</datafield>").split("</datafield>")
    if end.strip(_SPACE) != "</record>":
        return None
    return plain.record_from(start[2], [_recurring(one) if len(one) < _SHORT else _plain_field(one) for one in pieces])


def _plain_field(text: str) -> plain.PlainField | None:
    match = _PLAIN_FIELD(text)
    if not match:
        control = _PLAIN_CONTROL(text)
        return plain.control(*control.groups()) if control else None
    parts = match.groups()[: match.lastindex]
    if "&" in text:
        if _OTHER_ENTITY.search(text):
            return None
        parts = tuple([unescape(part, {"&quot;": '"', "&apos;": "'"}) for part in parts])
    return plain.data_field(parts)


_recurring = lru_cache(maxsize=plain.REMEMBERED)(_plain_field)


def parse_carefully(data: bytes, codec: str, warn: Warn) -> Record:
    root = _tree(encoding.decode(data, encoding.judge_record(data, codec, may_be_marc8=False)))
    if not _FIELD.search(data):
        raise RecordError("not MARC", "this <record> holds no MARC fields")
    leader = None
    fields = []
    parent = _parent_of_fields(root)
    for element in parent:
        name = element.tag
        if name.endswith("datafield"):
            indicators = (element.get("ind1") or " ") + (element.get("ind2") or " ")
            fields.append(Field(element.get("tag", ""), indicators, _subfields(element, "code")))
        elif name.endswith(("controlfield", "fixfield")):
            tag = element.get("tag") or element.get("id", "")
            if tag in ("LDR", "000"):
                leader = leader or _text(element)
            else:
                fields.append(Field(tag, "", (), _text(element)))
        elif name.endswith("varfield"):
            indicators = (element.get("i1") or " ") + (element.get("i2") or " ")
            fields.append(Field(element.get("id", ""), indicators, _subfields(element, "label")))
        elif name.endswith("leader"):
            leader = _text(element)
        else:
            warn("unknown element", "", f"<{etree.QName(name).localname}> is not MARC and was dropped")
    return finish_record(leader, fields, warn, blanks="-^" if parent.tag.endswith("oai_marc") else "")


def _tree(text: str) -> etree._Element:
    try:
        try:
            return etree.fromstring(text, _PARSER)
        except (etree.XMLSyntaxError, ValueError):
            # Prefixes may be declared further out, in the part of the file that was cut away.
            prefixes = set(_PREFIX.findall(text)) - {"xml", "xmlns"}
            declared = "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in prefixes)
            return etree.fromstring(f"<cut{declared}>{text}</cut>", _PARSER)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+.*", "", str(error), flags=re.S)
        if not re.search(r"record\s*>\s*$", text):
            cause = "the record is cut off, or its start or end tag is missing"
        elif "Entity" in cause:
            cause += " (entities from a DTD are never expanded)"
        above = "\n".join(text.split("\n")[: error.lineno or 0])
        tags = re.findall(r"""tag=["'](\w{3})""", above) if "\n" in text.strip() else []
        raise RecordError("ill-formed XML", f"ill-formed XML: {cause}", tags[-1] if tags else "") from None


def _parent_of_fields(root: etree._Element) -> etree._Element:
    if len(root) and root[0].tag.endswith(("leader", "field")):
        return root
    for element in root.iter(etree.Element):
        if element.tag.endswith(("leader", "controlfield", "datafield", "fixfield", "varfield")):
            parent = element.getparent()
            return root if parent is None else parent
        if element.tag.endswith("recordData") and element.text and "<" in element.text:
            # SRU may pack a record as a string.
            packed = _tree(re.sub(r"^\s*<\?xml.*?\?>", "", element.text))
            return _parent_of_fields(packed)
    return root


def _subfields(field: etree._Element, attribute: str) -> tuple[tuple[str, str], ...]:
    if field.text and not field.text.isspace():
        raise RecordError("text outside subfields", "text stands outside any subfield", field.get("tag", ""))
    return tuple([(sub.get(attribute, ""), _text(sub) if len(sub) else sub.text or "") for sub in field])


def _text(element: etree._Element) -> str:
    if len(element):
        depth = max(len(list(inner.iterancestors())) for inner in element.iter())
        cause = f"elements nest over {MAX_NESTING} deep" if depth > MAX_NESTING else "markup stands inside text"
        parent = element.getparent()
        tag = element.get("tag") or (parent.get("tag", "") if parent is not None else "")
        raise RecordError("ill-formed XML", cause, tag)
    return element.text or ""


def write(record: Record) -> bytes:
    lines = ["<record>", f"  <leader>{_escaped(record.leader)}</leader>"]
    for tag, indicators, subfields, data in record.fields:
        if data is not None:
            text = f'  <controlfield tag="{tag}">{_escaped(data)}</controlfield>'
        else:
            first, second = _escaped(indicators[0]), _escaped(indicators[1])
            inner = "".join(
                [f'    <subfield code="{_escaped(code)}">{_escaped(value)}</subfield>\n' for code, value in subfields]
            )
            text = f'  <datafield tag="{tag}" ind1="{first}" ind2="{second}">\n{inner}  </datafield>'
        if control := _NOT_XML.search(text):
            cause = f"MARCXML cannot hold the control character U+{ord(control[0]):04X}. Use --to json"
            raise RecordError("does not fit the format", cause, tag)
        lines.append(text)
    return "\n".join([*lines, "</record>\n"]).encode()


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda match: _ESCAPES[match[0]], text) if _SPECIAL.search(text) else text
