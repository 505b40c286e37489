"""ISO 2709, MARC's binary exchange format.

A record is a leader, a directory and the fields. The leader states the record's length (00-04) and
the base address (12-16), where the fields begin. The directory has an entry for each field: its
tag, its length and its start. The byte 1F leads a subfield, 1E ends the directory and each field,
and 1D ends the record.
"""

import codecs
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
from marc2rdf.marc.record import LEADER_CODING, LEADER_LENGTH, Field, Record, Warn, control_field, is_data_tag

_RECORD_LENGTH = slice(0, 5)
_BASE_ADDRESS = slice(12, 17)
_CODING_TO_BASE_ADDRESS = slice(9, 17)
_ENTRY_LENGTH = 12
_MOST_FIELD_BYTES = 9_999
_MOST_RECORD_BYTES = 99_999

_PADDING = b" \t\r\n\x00\x1a"
_BLANK_LENGTH = re.compile(rb"[\r\n]*(?P<leader> {5}[a-z])")
_ENTRY = re.compile(rb"(?P<tag>[0-9A-Za-z ]{3})(?P<length>.{4})(?P<start>.{5})", re.S)
_SUBFIELD = re.compile("\x1f(?P<code>[^\x1f])(?P<value>[^\x1f]*)")
_NEXT_LEADER = re.compile(rb"\d{5}[a-z][a-z][a-z ]{2}[a ]22\d{5}...4500(?:\w{3}\d{9})+\x1e")
_SHORT = 45  # Fields of fewer bytes tend to recur, and are remembered.
_PLAIN_CONTROL = re.compile("00[1-9].").match
_PLAIN_FIELD = plain.data_field_pattern(f"({plain.DATA_TAG})([0-9 ])([0-9 ])", "\x1f([a-z0-9])([^\x1f]++)")
_EMPTY_SUBFIELD = re.compile(rb"\x1f.?(?:\x1f|$)")
_STRUCTURE = re.compile("[\x1d\x1e\x1f]")


def split(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut a stream into records by their terminators, since the lengths that they state may be wrong."""
    for piece in split_at(chunks, b"\x1d"):
        if not piece[:1].isdigit():
            piece = _without_padding(piece)
        if piece[_RECORD_LENGTH] != b"%05d" % len(piece):
            # A record that lost its end runs into the next one.
            start = 0
            for match in _NEXT_LEADER.finditer(piece, 1):
                yield piece[start : match.start()]
                start = match.start()
            piece = piece[start:]
        if piece.strip(b"\x1d"):
            yield piece


def _without_padding(piece: bytes) -> bytes:
    piece = piece.removeprefix(codecs.BOM_UTF8)
    # A leader whose length is left blank keeps its five blanks.
    if blank_length := _BLANK_LENGTH.match(piece):
        return piece[blank_length.start("leader") :]
    return piece.lstrip(_PADDING)


def parse(data: bytes, codec: str, warn: Warn) -> Record:
    """Read one record, by the short cut if it is a usual one. Raises RecordError if it is past repair."""
    if codec in (encoding.UTF8, encoding.UNDECIDED) and (record := parse_plain(data)):
        return record
    return parse_carefully(data, codec, warn)


def parse_plain(data: bytes) -> Record | None:
    """Return the record if it is plain, in UTF-8, and each of its numbers is right. Otherwise return None."""
    body, terminators = data[LEADER_LENGTH:-2], data[-2:]
    directory, *contents = body.split(b"\x1e")
    base_address = LEADER_LENGTH + len(directory) + 1
    if (
        terminators != b"\x1e\x1d"
        or data[_RECORD_LENGTH] != b"%05d" % len(data)
        or data[_CODING_TO_BASE_ADDRESS] != b"a22%05d" % base_address
        or len(directory) != _ENTRY_LENGTH * len(contents)
    ):
        return None
    # To write the directory that these fields should have is quicker than to read the one they have.
    tags = [directory[place : place + 3] for place in range(0, len(directory), _ENTRY_LENGTH)]
    lengths = [len(content) + 1 for content in contents]
    starts = accumulate(lengths, initial=0)
    entries = chain.from_iterable(zip(tags, lengths, starts, strict=False))
    template = b"%b%04d%05d" * len(tags)
    if template % tuple(entries) != directory:
        return None
    tagged_contents = map(add, tags, contents)
    try:
        found = [_recurring(one) if len(one) < _SHORT else _plain_field(one) for one in tagged_contents]
        return plain.record_from(data[:LEADER_LENGTH].decode(), found)
    except UnicodeError:
        return None


def _plain_field(data: bytes) -> plain.PlainField | None:
    text = data.decode()
    if match := _PLAIN_FIELD(text):
        return plain.data_field(match.groups()[: match.lastindex])
    if _PLAIN_CONTROL(text):
        return plain.control(tag=text[:3], data=text[3:])
    return None


_recurring = lru_cache(maxsize=plain.REMEMBERED)(_plain_field)


def parse_carefully(data: bytes, codec: str, warn: Warn) -> Record:
    """Read any record, with a warning for each repair. Raises RecordError if it is past repair."""
    tags, contents = _fields(data, warn)
    leader = data[:LEADER_LENGTH].decode("latin-1")
    coding = leader[LEADER_CODING]
    flagged_unicode = coding == "a"
    codec = encoding.judge_record(data, codec, may_be_marc8=True)
    if data.isascii() and not flagged_unicode and b"&#x" in data:
        codec = encoding.MARC8  # It spells the characters that it lacks so.
    try:
        texts = encoding.decode(b"\x1e".join(contents), codec).split("\x1e")
    except RecordError:
        # Once more, field by field, so that the error names its field.
        texts = [encoding.decode(content, codec, tag) for tag, content in zip(tags, contents, strict=True)]
    if codec == encoding.MARC8 or not data.isascii():
        flagged_codec = encoding.UTF8 if flagged_unicode else encoding.MARC8
        if codec in (encoding.UTF8, encoding.MARC8) and codec != flagged_codec:
            warn("wrong leader/09", "LDR", f"leader/09 is '{coding}', but the text is {codec.upper()}")
        leader = f"{leader[:LEADER_CODING]}a{leader[LEADER_CODING + 1 :]}"  # From here on the text is Unicode.
    fields = [_field(tag, text, warn) for tag, text in zip(tags, texts, strict=False)]
    return finish_record(leader, fields, warn)


def _fields(data: bytes, warn: Warn) -> tuple[list[str], list[bytes]]:
    """Return tags and contents. The terminators divide the fields, and the directory must bear them out."""
    lacks_only_terminator = data[_RECORD_LENGTH] == b"%05d" % (len(data) + 1)
    if len(data) <= LEADER_LENGTH or not (data.endswith(b"\x1d") or lacks_only_terminator):
        raise RecordError("cut off", f"the record is cut off after {len(data)} bytes")
    directory, *contents = data[LEADER_LENGTH:].removesuffix(b"\x1d").removesuffix(b"\x1e").split(b"\x1e")
    entries = _ENTRY.findall(directory)
    if len(entries) * _ENTRY_LENGTH != len(directory):
        raise RecordError("bad directory", "the directory is not a row of 12-character entries")
    if len(entries) != len(contents):
        cause = f"the directory lists {len(entries)} fields, but the record holds {len(contents)}"
        raise RecordError("bad directory", cause)
    tags = [tag.decode() for tag, _, _ in entries]
    stated_lengths = [int(length) if length.isdigit() else -1 for _, length, _ in entries]
    stated_starts = [start for _, _, start in entries]
    lengths = _lengths(contents)
    starts = [b"%05d" % start for start in accumulate(lengths, initial=0)]
    starts.pop()  # The last sum is the end of the last field.
    if stated_lengths == lengths and stated_starts == starts:
        _check_leader_numbers(data, tags, contents, warn)
        return tags, contents
    if sorted(stated_starts) == starts:
        # The standard lets the fields lie in another order than the directory's.
        by_start = dict(zip(starts, contents, strict=True))
        reordered = [by_start[start] for start in stated_starts]
        if stated_lengths == _lengths(reordered):
            return tags, reordered
    _refuse_lost_bytes(data, tags, contents, stated_lengths)
    warn("wrong directory", "", "the directory's numbers are wrong; read by the field terminators")
    return tags, contents


def _lengths(contents: list[bytes]) -> list[int]:
    """Return the fields' lengths as a directory counts them, with the terminator."""
    return [len(content) + 1 for content in contents]


def _refuse_lost_bytes(data: bytes, tags: list[str], contents: list[bytes], stated_lengths: list[int]) -> None:
    """Refuse a record with a wrong directory, unless other numbers show that its text is whole."""
    stated_total = data[_RECORD_LENGTH]
    lengths = _lengths(contents)
    # Some programs count characters where they should count bytes.
    in_characters = [len(content.decode("utf-8", "replace")) + 1 for content in contents]
    if stated_total == b"%05d" % len(data) or stated_lengths in (lengths, in_characters):
        return
    misfits = [tag for tag, stated, real in zip(tags, stated_lengths, lengths, strict=True) if stated != real]
    cause = (
        f"bytes were added or lost: the leader says {stated_total.decode('latin-1')}, "
        f"the record has {len(data)}, and the directory does not fit this field"
    )
    raise RecordError("bad directory", cause, misfits[0])


def _check_leader_numbers(data: bytes, tags: list[str], contents: list[bytes], warn: Warn) -> None:
    """Check the length and the base address of a record whose directory is right."""
    stated_total = data[_RECORD_LENGTH]
    length_is_right = stated_total == b"%05d" % len(data)
    if length_is_right and data[_BASE_ADDRESS] == b"%05d" % _base_address(len(tags)):
        return
    length_is_given = bool(stated_total.strip(b"0 "))
    if length_is_given and not length_is_right:
        for tag, content in zip(tags, contents, strict=True):
            if _EMPTY_SUBFIELD.search(content):
                # One fault can be repaired for certain. Two suggest that text is missing.
                says = stated_total.decode("latin-1")
                cause = f"the leader says {says} bytes, not {len(data)}, and a subfield has no text"
                raise RecordError("wrong length", cause, tag)
    warn("wrong length", "LDR", "the leader's length or base address is wrong; read by the terminators")


def _base_address(field_count: int) -> int:
    return LEADER_LENGTH + _ENTRY_LENGTH * field_count + 1


def _field(tag: str, text: str, warn: Warn) -> Field:
    indicators, delimiter, _ = text.partition("\x1f")
    if not delimiter:
        if len(text) == 2 and is_data_tag(tag):
            return Field(tag, indicators, ())
        return control_field(tag, text)
    # With two indicators and a subfield, even 00X is a data field. Other counts are for `soundness` to judge.
    if len(indicators) == 2:
        if text.endswith("\x1f") or "\x1f\x1f" in text:
            warn("empty subfield", tag, "a subfield delimiter with no code was dropped")
    elif tag < "010":
        return control_field(tag, text)
    return Field(tag, indicators, tuple(_SUBFIELD.findall(text)))


def write(record: Record) -> bytes:
    """Write one record in UTF-8. Raises RecordError if it is too long or holds one of the separators."""
    directory, contents = [], []
    start = 0
    for field in record.fields:
        content = _content_of(field)
        directory.append(f"{field.tag}{len(content):04}{start:05}")
        contents.append(content)
        start += len(content)
    body = b"".join(contents)
    base = _base_address(len(directory))
    length = base + len(body) + 1
    if length > _MOST_RECORD_BYTES:
        raise _refusal(f"the record has {length:,} bytes, over {_MOST_RECORD_BYTES:,}", "", "xml")
    old = record.leader
    # Leader/09 may go on saying MARC-8 only if the bytes mean the same in that.
    same_in_marc8 = body.isascii() and b"&#x" not in body and b"\x1b" not in body
    coding = old[LEADER_CODING] if same_in_marc8 else "a"
    # "22" and "450" give the sizes of indicators, codes and directory entries. The rest is the record's own.
    leader = f"{length:05}{old[5:9]}{coding}22{base:05}{old[17:20]}450{old[23]}"
    return f"{leader}{''.join(directory)}\x1e".encode() + body + b"\x1d"


def _content_of(field: Field) -> bytes:
    if field.data is None:
        text = field.indicators + "".join([f"\x1f{code}{value}" for code, value in field.subfields])
    else:
        text = field.data
    if len(_STRUCTURE.findall(text)) != len(field.subfields):
        raise _refusal("its text holds one of the format's own separators", field.tag, "json")
    codes = "".join([code for code, _ in field.subfields])
    if not (field.indicators + codes).isascii():
        raise _refusal("an indicator or a subfield code is not ASCII", field.tag, "xml")
    content = text.encode() + b"\x1e"
    if len(content) > _MOST_FIELD_BYTES:
        raise _refusal(f"the field has {len(content):,} bytes, over {_MOST_FIELD_BYTES:,}", field.tag, "xml")
    return content


def _refusal(cause: str, tag: str, instead: str) -> RecordError:
    return RecordError("does not fit the format", f"ISO 2709 cannot hold it: {cause}. Use --to {instead}", tag)
