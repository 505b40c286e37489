"""MARCXML, MarcXchange and Aleph's oai_marc, bare or inside OAI-PMH or SRU.

Each record is cut out and parsed alone, without the file's DTD. So no entity is ever loaded or
expanded, and ill-formed XML costs only the record that it is in.
"""

import html
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from xml.sax.saxutils import unescape

from lxml import etree

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats import plain, xml_splitter
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import MAX_NESTING, Field, Record, Subfield, Warn, control_field

HEADER = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
FOOTER = b"</collection>\n"

_DELETION = re.compile(rb"""status\s*=\s*["']deleted["'].*?identifier>\s*(?P<identifier>[^<\s]+)""", re.S)
_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]*):[\w.-]+[\s=/>]")
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
_SPACE = " \t\r\n"

_SHORT = 150  # Fields of fewer characters tend to recur, and are remembered.
_PLAIN_START = re.compile(
    r'<(?P<prefix>(?:\w+:)?)record(?:\s+[\w:]+="[^<>"&]*")*\s*>\s*'
    r"<(?P=prefix)leader>(?P<leader>[\w ]{24})</(?P=prefix)leader>",
    re.A,
)
_PLAIN_CONTROL = re.compile(r'[ \t\r\n]*<controlfield tag="(?P<tag>00[1-9])">(?P<data>[^<&\0]+)\0').fullmatch
_PLAIN_FIELD = plain.data_field_pattern(
    rf'[ \t\r\n]*+<datafield tag="({plain.DATA_TAG})" ind1="([0-9 ])" ind2="([0-9 ])">[ \t\r\n]*+',
    r'<subfield code="([a-z0-9])">([^<]++)</subfield>[ \t\r\n]*+',
)
_OTHER_ENTITY = re.compile("&(?!(?:lt|gt|quot|apos|amp);)")
_QUOTES = {"&quot;": '"', "&apos;": "'"}

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SPECIAL = re.compile('[&<>"\t\n\r]')
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records. Raises UnreadableError at the end if the file is cut off between two."""
    return xml_splitter.split(chunks)


def deleted_identifier(data: bytes) -> str | None:
    """Return the OAI identifier if this `record` is only a header that announces a deletion, and else None."""
    if b"deleted" not in data[:400]:  # A quick test, since every record passes here.
        return None
    match = _DELETION.search(data, 0, 2000)
    if not match or xml_splitter.FIELD.search(data):
        return None
    return html.unescape(match["identifier"].decode("utf-8", "replace"))


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record, by the short cut if it is a usual one. Raises RecordError if it is past repair."""
    if codec in (encoding.UTF8, encoding.UNDECIDED) and (record := parse_plain(data)):
        return record
    return parse_carefully(data, codec, warn)


def parse_plain(data: bytes) -> Record | None:
    """Return the record if it has its attributes in the usual order and only plain fields, and else None."""
    try:
        text = data.decode()
    except UnicodeError:
        return None
    start = _PLAIN_START.match(text)
    if not start or "\0" in text or "]]>" in text:
        return None
    prefix, body = start["prefix"], text[start.end() :]
    if prefix:
        body = body.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</")
    # One split cuts both sorts of field. NUL, which XML cannot hold, marks where a control field ended.
    *pieces, end = body.replace("</controlfield>", "\0</datafield>").split("</datafield>")
    if end.strip(_SPACE) != "</record>":
        return None
    found = [_recurring(one) if len(one) < _SHORT else _plain_field(one) for one in pieces]
    return plain.record_from(start["leader"], found)


def _plain_field(text: str) -> plain.PlainField | None:
    match = _PLAIN_FIELD(text)
    if not match:
        control = _PLAIN_CONTROL(text)
        return plain.control(control["tag"], control["data"]) if control else None
    parts = match.groups()[: match.lastindex]
    if "&" in text:
        if _OTHER_ENTITY.search(text):
            return None
        parts = tuple([unescape(part, _QUOTES) for part in parts])
    return plain.data_field(parts)


_recurring = lru_cache(maxsize=plain.REMEMBERED)(_plain_field)


def parse_carefully(data: bytes, codec: str, warn: Warn) -> Record:
    """Read any record with an XML parser. Raises RecordError if it is ill-formed or holds no MARC."""
    codec = encoding.judge_record(data, codec, may_be_marc8=False)
    root = _tree(encoding.decode(data, codec))
    if not xml_splitter.FIELD.search(data):
        raise RecordError("not MARC", "this <record> holds no MARC fields")
    leader = None
    fields = []
    parent = _parent_of_fields(root)
    for element in parent:
        name = element.tag  # Any namespace will do. Aleph's oai_marc has fixfield and varfield.
        if name.endswith("datafield"):
            indicators = (element.get("ind1") or " ") + (element.get("ind2") or " ")
            fields.append(Field(element.get("tag", ""), indicators, _subfields(element, "code")))
        elif name.endswith(("controlfield", "fixfield")):
            tag = element.get("tag") or element.get("id", "")
            if tag in ("LDR", "000"):
                leader = leader or _text(element)
            else:
                fields.append(control_field(tag, _text(element)))
        elif name.endswith("varfield"):
            indicators = (element.get("i1") or " ") + (element.get("i2") or " ")
            fields.append(Field(element.get("id", ""), indicators, _subfields(element, "label")))
        elif name.endswith("leader"):
            leader = _text(element)
        else:
            warn("unknown element", "", f"<{etree.QName(name).localname}> is not MARC and was dropped")
    if stray := _stray_text(parent):
        warn("text outside fields", "", f"'{stray}' stands outside any field and was dropped")
    blanks = "-^" if parent.tag.endswith("oai_marc") else ""
    return finish_record(leader, fields, warn, blanks=blanks)


def _tree(text: str) -> etree._Element:
    with suppress(etree.XMLSyntaxError, ValueError):
        return etree.fromstring(text, _PARSER)
    # Prefixes may be declared further out, in the part of the file that was cut away.
    prefixes = set(_PREFIX.findall(text)) - {"xml", "xmlns"}
    declared = "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in prefixes)
    try:
        return etree.fromstring(f"<cut{declared}>{text}</cut>", _PARSER)
    except etree.XMLSyntaxError as error:
        raise _ill_formed(text, error) from None


def _ill_formed(text: str, error: etree.XMLSyntaxError) -> RecordError:
    # The parser's line numbers count from the record's start, so they would mislead.
    cause = re.sub(r",? line \d+.*", "", str(error), flags=re.S)
    if not re.search(r"record\s*>\s*$", text):
        cause = "the record is cut off, or its start or end tag is missing"
    elif "Entity" in cause:
        cause += " (entities from a DTD are never expanded)"
    return RecordError("ill-formed XML", f"ill-formed XML: {cause}", _tag_at_line(text, error.lineno or 0))


def _tag_at_line(text: str, line_number: int) -> str:
    if "\n" not in text.strip():
        return ""  # All fields are on the one line.
    above = "\n".join(text.split("\n")[:line_number])
    tags = re.findall(r"""tag=["'](\w{3})""", above)
    return tags[-1] if tags else ""


def _parent_of_fields(root: etree._Element) -> etree._Element:
    """Find the element that holds the fields, inside any envelopes."""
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


def _subfields(field: etree._Element, attribute: str) -> tuple[Subfield, ...]:
    if stray := _stray_text(field):
        tag = field.get("tag") or field.get("id", "")
        raise RecordError("text outside subfields", f"text stands outside any subfield: '{stray}'", tag)
    return tuple([(subfield.get(attribute, ""), _text(subfield)) for subfield in field])


def _stray_text(element: etree._Element) -> str:
    """Return the start of any text that stands before, between or after an element's children."""
    for text in [element.text, *[child.tail for child in element]]:
        if text and not text.isspace():
            return text.strip()[:40]
    return ""


def _text(element: etree._Element) -> str:
    if len(element) == 0:  # It has no elements inside.
        return element.text or ""
    depth = max(len(list(inner.iterancestors())) for inner in element.iter())
    cause = f"elements nest over {MAX_NESTING} deep" if depth > MAX_NESTING else "markup stands inside text"
    tag = element.get("tag", "")
    parent = element.getparent()
    if not tag and parent is not None:
        tag = parent.get("tag", "")
    raise RecordError("ill-formed XML", cause, tag)


def write(record: Record) -> bytes:
    """Write one `record` element, to stand between HEADER and FOOTER. Raises RecordError at a control character."""
    lines = ["<record>", f"  <leader>{_escaped(record.leader)}</leader>", *map(_element, record.fields), "</record>\n"]
    return "\n".join(lines).encode()


@lru_cache(maxsize=plain.REMEMBERED)
def _element(field: Field) -> str:
    tag, indicators, subfields, data = field
    if data is not None:
        text = f'  <controlfield tag="{tag}">{_escaped(data)}</controlfield>'
    else:
        first, second = _escaped(indicators[0]), _escaped(indicators[1])
        inner = "".join(
            [f'    <subfield code="{_escaped(code)}">{_escaped(value)}</subfield>\n' for code, value in subfields]
        )
        text = f'  <datafield tag="{tag}" ind1="{first}" ind2="{second}">\n{inner}  </datafield>'
    if control := _NOT_XML.search(text):
        cause = f"MARCXML cannot hold the control character U+{ord(control.group()):04X}. Use --to json"
        raise RecordError("does not fit the format", cause, tag)
    return text


def _escaped(text: str) -> str:
    if not _SPECIAL.search(text):
        return text
    return _SPECIAL.sub(lambda match: _ESCAPES[match.group()], text)
