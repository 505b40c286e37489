"""ISO 2709, MARC's binary exchange format."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate, chain
from operator import add

from marc2rdf.errors import RecordError
from marc2rdf.marc import encoding
from marc2rdf.marc.formats import plain
from marc2rdf.marc.formats.splitter import split_at
from marc2rdf.marc.leader import finish_record
from marc2rdf.marc.record import Field, Record, Warn

_PADDING = b" \t\r\n\x00\x1a"
_ENTRY = re.compile(rb"([0-9A-Za-z ]{3})(.{4})(.{5})", re.S)
_SUBFIELD = re.compile("\x1f([^\x1f])([^\x1f]*)")
_NEXT_LEADER = re.compile(rb"\d{5}[a-z][a-z][a-z ]{2}[a ]22\d{5}...4500(?:\w{3}\d{9})+\x1e")
_SHORT = 45
_PLAIN_CONTROL = re.compile("00[1-9].").match
_PLAIN_FIELD = plain.data_field_pattern(f"({plain.DATA_TAG})([0-9 ])([0-9 ])", "\x1f([a-z0-9])([^\x1f]++)")
_GAP = re.compile(rb"\x1f.?(?:\x1f|$)")
_STRUCTURE = re.compile("[\x1d\x1e\x1f]")


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    for piece in split_at(chunks, b"\x1d"):
        if not piece[:1].isdigit():
            piece = piece.removeprefix(b"\xef\xbb\xbf")
            # A leader whose length is left blank keeps its five blanks.
            blank_length = re.match(rb"[\r\n]*( {5}[a-z])", piece)
            piece = piece[blank_length.start(1) :] if blank_length else piece.lstrip(_PADDING)
        if piece[:5] != b"%05d" % len(piece):
            # A record that lost its end runs into the next one.
            start = 0
            for match in _NEXT_LEADER.finditer(piece, 1):
                yield piece[start : match.start()]
                start = match.start()
            piece = piece[start:]
        if piece.strip(b"\x1d"):
            yield piece


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    return (codec in (encoding.UTF8, encoding.UNDECIDED) and parse_plain(data)) or parse_carefully(data, codec, warn)


def parse_plain(data: bytes) -> Record | None:
    """The record, if it is UTF-8 and each of its numbers is right."""
    directory, *contents = data[24:-2].split(b"\x1e")
    numbers = b"%05d" % len(data), b"a22%05d" % (25 + len(directory)), b"\x1e\x1d"
    if (data[:5], data[9:17], data[-2:]) != numbers or len(directory) != 12 * len(contents):
        return None
    tags = [directory[place : place + 3] for place in range(0, len(directory), 12)]
    lengths = [len(content) + 1 for content in contents]
    entries = chain.from_iterable(zip(tags, lengths, accumulate(lengths, initial=0), strict=False))
    if b"%b%04d%05d" * len(tags) % tuple(entries) != directory:
        return None
    try:
        found = [_recurring(one) if len(one) < _SHORT else _plain_field(one) for one in map(add, tags, contents)]
        return plain.record_from(data[:24].decode(), found)
    except UnicodeError:
        return None


def _plain_field(data: bytes) -> plain.PlainField | None:
    text = data.decode()
    if match := _PLAIN_FIELD(text):
        return plain.data_field(match.groups()[: match.lastindex])
    return plain.control(text[:3], text[3:]) if _PLAIN_CONTROL(text) else None


_recurring = lru_cache(maxsize=plain.REMEMBERED)(_plain_field)


def parse_carefully(data: bytes, codec: str, warn: Warn) -> Record:
    tags, contents = _fields(data, warn)
    flagged_unicode = data[9:10] == b"a"
    codec = encoding.judge_record(data, codec, may_be_marc8=True)
    if data.isascii() and not flagged_unicode and b"&#x" in data:
        codec = encoding.MARC8
    try:
        texts = encoding.decode(b"\x1e".join(contents), codec).split("\x1e")
    except RecordError:
        texts = [encoding.decode(content, codec, tag) for tag, content in zip(tags, contents, strict=True)]
    leader = data[:24].decode("latin-1")
    if codec == encoding.MARC8 or not data.isascii():
        if codec in (encoding.UTF8, encoding.MARC8) and flagged_unicode != (codec == encoding.UTF8):
            warn("wrong leader/09", "LDR", f"leader/09 is '{leader[9]}', but the text is {codec.upper()}")
        leader = f"{leader[:9]}a{leader[10:]}"
    return finish_record(leader, [_field(tag, text, warn) for tag, text in zip(tags, texts, strict=False)], warn)


def _fields(data: bytes, warn: Warn) -> tuple[list[str], list[bytes]]:
    """Tags and contents. The terminators divide the fields, and the directory must bear them out."""
    if len(data) <= 24 or (not data.endswith(b"\x1d") and data[:5] != b"%05d" % (len(data) + 1)):
        raise RecordError("cut off", f"the record is cut off after {len(data)} bytes")
    directory, *contents = data[24:].removesuffix(b"\x1d").removesuffix(b"\x1e").split(b"\x1e")
    entries = _ENTRY.findall(directory)
    if len(entries) * 12 != len(directory):
        raise RecordError("bad directory", "the directory is not a row of 12-character entries")
    if len(entries) != len(contents):
        cause = f"the directory lists {len(entries)} fields, but the record holds {len(contents)}"
        raise RecordError("bad directory", cause)
    tags = [entry[0].decode() for entry in entries]
    stated = [int(entry[1]) if entry[1].isdigit() else -1 for entry in entries]
    lengths = [len(content) + 1 for content in contents]
    length_is_right = data[:5] == b"%05d" % len(data)
    starts = [b"%05d" % start for start in accumulate(lengths, initial=0)][:-1]
    if stated != lengths or starts != [entry[2] for entry in entries]:
        by_start = dict(zip(starts, contents, strict=True))
        if sorted(entry[2] for entry in entries) == starts and stated == [
            len(by_start[entry[2]]) + 1 for entry in entries
        ]:
            return tags, [by_start[entry[2]] for entry in entries]  # Fields may lie in any order.
        in_characters = [len(content.decode("utf-8", "replace")) + 1 for content in contents]
        if not (length_is_right or stated in (lengths, in_characters)):
            tag = next(tag for tag, a, b in zip(tags, stated, lengths, strict=True) if a != b)
            cause = (
                f"bytes were added or lost: the leader says {data[:5].decode('latin-1')}, "
                f"the record has {len(data)}, and the directory does not fit this field"
            )
            raise RecordError("bad directory", cause, tag)
        warn("wrong directory", "", "the directory's numbers are wrong; read by the field terminators")
    elif not length_is_right or data[12:17] != b"%05d" % (25 + len(directory)):
        gaps = [tag for tag, content in zip(tags, contents, strict=True) if _GAP.search(content)]
        if gaps and not length_is_right and data[:5].strip(b"0 "):
            # One fault can be repaired for certain. Two suggest that text is missing.
            cause = f"the leader says {data[:5].decode('latin-1')} bytes, not {len(data)}, and a subfield has no text"
            raise RecordError("wrong length", cause, gaps[0])
        warn("wrong length", "LDR", "the leader's length or base address is wrong; read by the terminators")
    return tags, contents


def _field(tag: str, text: str, warn: Warn) -> Field:
    start = text.find("\x1f")
    if start == 2:
        subfields = tuple(_SUBFIELD.findall(text))
        if text[-1] == "\x1f" or "\x1f\x1f" in text:
            warn("empty subfield", tag, "a subfield delimiter with no code was dropped")
        return Field(tag, text[:2], subfields)
    if start < 0 or tag < "010":
        bare_indicators = len(text) == 2 and tag >= "010" and tag.isdigit()
        return Field(tag, text, ()) if bare_indicators else Field(tag, "", (), text)
    return Field(tag, text[:start], tuple(_SUBFIELD.findall(text)))


def write(record: Record) -> bytes:
    directory, body = [], []
    offset = 0
    for field in record.fields:
        if field.data is None:
            text = field.indicators + "".join([f"\x1f{code}{value}" for code, value in field.subfields])
        else:
            text = field.data
        if len(_STRUCTURE.findall(text)) != len(field.subfields):
            raise _refusal("its text holds one of the format's own separators", field.tag, "json")
        if not (field.indicators + "".join([code for code, _ in field.subfields])).isascii():
            raise _refusal("an indicator or a subfield code is not ASCII", field.tag, "xml")
        content = text.encode() + b"\x1e"
        if len(content) > 9999:
            raise _refusal(f"the field has {len(content):,} bytes, over 9,999", field.tag, "xml")
        directory.append(f"{field.tag}{len(content):04}{offset:05}")
        body.append(content)
        offset += len(content)
    base = 25 + 12 * len(directory)
    if base + offset + 1 > 99999:
        raise _refusal(f"the record has {base + offset + 1:,} bytes, over 99,999", "", "xml")
    data = b"".join(body)
    old = record.leader
    coding = old[9] if data.isascii() and b"&#x" not in data and b"\x1b" not in data else "a"
    leader = f"{base + offset + 1:05}{old[5:9]}{coding}22{base:05}{old[17:20]}450{old[23]}"
    return f"{leader}{''.join(directory)}\x1e".encode() + data + b"\x1d"


def _refusal(cause: str, tag: str, instead: str) -> RecordError:
    return RecordError("does not fit the format", f"ISO 2709 cannot hold it: {cause}. Use --to {instead}", tag)
