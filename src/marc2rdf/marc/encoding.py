"""Which encoding a file or a record is in, judged by its bytes."""

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from marc2rdf.errors import Marc2RdfError, RecordError, UnreadableError
from marc2rdf.marc import marc8

UTF8 = "utf-8"
MARC8 = "marc-8"
UNDECIDED = ""
"""The start of the file was plain ASCII, so each record is judged by itself."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?P<name>[\w.:-]+)""")
_ONLY_IN_WINDOWS = re.compile(rb"[\x80-\x87\x8a-\x97\x99-\x9b\x9d-\x9f]")
"""Bytes that are letters in Windows code pages only. The other four of 80-9F mark text that does not sort."""
_TAG = re.compile(rb"""(?:tag|id)=["'](?P<in_xml>\w{3})["']|^(?:=|\d{9} )?(?P<in_line>\d{3})""", re.M)
_MOST_STRAY_BYTES = 2


class _Evidence(NamedTuple):
    """What speaks for and against UTF-8: well-formed multi-byte characters, and bad bytes."""

    good: int
    bad: int


def codec_named(name: str) -> str:
    """Return the standard name of the encoding that a user or a file names, or raise Marc2RdfError."""
    if name.lower().replace("-", "") == "marc8":
        return MARC8
    try:
        b"a".decode(name, "ignore")  # Unlike a look-up, this refuses codecs that give no text, such as zip.
    except (LookupError, ValueError):
        raise Marc2RdfError(f"unknown encoding '{name}'; try cp1250, iso-8859-2, utf-8 or marc-8") from None
    return codecs.lookup(name).name.removesuffix("-sig")


def wide_codec(head: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32, by the byte-order mark or else by the zero bytes. Anything else gives None."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if re.match(rb"(?:[\t-~]\x00){8}", head):
        return "utf-16-le"
    if re.match(rb"(?:\x00[\t-~]){8}", head):
        return "utf-16-be"
    return None


def as_utf8(chunks: Iterable[bytes], codec: str) -> Iterator[bytes]:
    """Transcode a stream. A broken character becomes a bad byte, so that it costs only its own record."""
    decoder = codecs.getincrementaldecoder(codec)("surrogatepass")
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode(UTF8, "surrogatepass")
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise UnreadableError(f"the {codec.upper()} text is damaged or cut off") from None


def judge_file(head: bytes, given: str | None, *, may_be_marc8: bool) -> tuple[str, str]:
    """Return the file's encoding and, if the bytes overrule what was named, a warning.

    A code page is never guessed: unless one is named, such a file raises UnreadableError with advice.
    """
    named = given or _declared(head)
    if named and named.startswith(("utf-16", "utf-32")):
        named = None  # Wide text has been transcoded by now.
    good, bad = _utf8_evidence(head)
    if good > bad:
        if named in (None, UTF8):
            return UTF8, ""
        return UTF8, f"the text is UTF-8, not {named}; read as UTF-8"
    # Programs declare UTF-8 whatever they write, so only a user is believed about that.
    if named and (given or named != UTF8):
        return named, ""
    if not bad:
        return UNDECIDED, ""
    if may_be_marc8 and marc8.is_plausible(head):
        return MARC8, ""
    if bad <= _MOST_STRAY_BYTES and _records_in(head) > 1:
        return UNDECIDED, ""  # A stray byte says nothing of the other records.
    tried = "UTF-8 or MARC-8" if may_be_marc8 else "UTF-8"
    raise UnreadableError(f"the text is not {tried}. {_advice(head)}")


def _declared(head: bytes) -> str | None:
    declaration = _DECLARED.match(head)
    if not declaration:
        return None
    try:
        return codec_named(declaration["name"].decode())
    except Marc2RdfError as error:
        raise UnreadableError(f"its XML declaration names an {error}") from None


def judge_record(data: bytes, codec: str, *, may_be_marc8: bool) -> str:
    """Return one record's encoding, given its file's. Files that mix UTF-8 and MARC-8 are common."""
    if codec not in (UTF8, MARC8, UNDECIDED):
        return codec
    if data.isascii():
        # After an escape, MARC-8 spells other scripts in ASCII's bytes.
        if may_be_marc8 and codec != UTF8 and b"\x1b" in data:
            return MARC8
        return UTF8
    try:
        data.decode(UTF8)
    except UnicodeError:
        good, bad = _utf8_evidence(data)
        if may_be_marc8 and good <= bad and (codec == MARC8 or marc8.is_plausible(data)):
            return MARC8
    return UTF8


def decode(data: bytes, codec: str, tag: str = "") -> str:
    """Decode a record or a field. A bad byte raises RecordError, which names the field if it can be told."""
    if codec.startswith("iso8859") and _ONLY_IN_WINDOWS.search(data):
        raise RecordError("bad bytes", f"it has bytes that are no letters in {codec}. {_advice(data)}", tag)
    try:
        return marc8.decode(data) if codec == MARC8 else data.decode(codec)
    except UnicodeDecodeError as error:
        cause = f"a byte that is not {codec.upper()} ({data[error.start]:02X})"
        if codec == UTF8 and not _utf8_evidence(data).good:
            cause += f". {_advice(data)}"
        raise RecordError("bad bytes", cause, tag or _last_tag(data[: error.start])) from None
    except ValueError as error:
        raise RecordError("bad bytes", str(error), tag) from None


def decode_text_record(data: bytes, codec: str) -> str:
    """Decode a record in one of the line formats, which may be in MARC-8."""
    return decode(data, judge_record(data, codec, may_be_marc8=True))


def _last_tag(data: bytes) -> str:
    tag = b""
    for match in _TAG.finditer(data):
        tag = match["in_xml"] or match["in_line"]
    return tag.decode()


def _utf8_evidence(data: bytes) -> _Evidence:
    if data.isascii():
        return _Evidence(good=0, bad=0)
    # An incremental decoder does not mind that the data may end in the middle of a character.
    text = codecs.getincrementaldecoder(UTF8)("replace").decode(data)
    # Each bad byte has become U+FFFD, but the data may have held that character already.
    bad = text.count("\ufffd") - data.count("\ufffd".encode())
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return _Evidence(good=beyond_ascii - bad, bad=bad)


def _records_in(head: bytes) -> int:
    return max(head.count(sign) for sign in (b"\x1d", b"LDR", b"<leader", b":leader>", b'"leader"'))


def _advice(data: bytes) -> str:
    if len(re.findall(rb"[\xc0-\xff]{5}", data)) > 3:
        guess = "cp1251"  # Whole words of high bytes suggest Cyrillic.
    elif not re.search(rb"[\x80-\x9f]", data) and re.search(rb"[\xa9\xae\xb9\xbb\xbe]", data):
        guess = "iso-8859-2"  # It has Š, Ž, š, ť and ž at these bytes, and cp1250 has them in 80-9F.
    else:
        guess = "cp1250"
    others = ", ".join(name for name in ("cp1250", "iso-8859-2", "cp1252", "marc-8") if name != guess)
    return f"It may be in a code page: try --encoding {guess} (or {others})"
