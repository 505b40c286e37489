"""Which encoding a file or a record is in, judged by its bytes."""

import codecs
import re
from collections.abc import Iterable, Iterator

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
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_ONLY_IN_WINDOWS = re.compile(rb"[\x80-\x87\x8a-\x97\x99-\x9b\x9d-\x9f]")
"""The other four of 80-9F mark text that does not sort."""
_TAG_BEFORE = re.compile(rb"""(?:tag|id)=["'](\w{3})["']|^(?:=|\d{9} )?(\d{3})""", re.M)


def codec_named(name: str) -> str:
    """The standard name of the encoding that a user or a file names."""
    if name.lower().replace("-", "") == "marc8":
        return MARC8
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise Marc2RdfError(f"unknown encoding '{name}'; try cp1250, iso-8859-2, utf-8 or marc-8") from None
    return codecs.lookup(name).name.removesuffix("-sig")


def wide_codec(head: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or else by the zero bytes."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if re.match(rb"(?:[\t-~]\x00){8}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\x00[\t-~]){8}", head) else None


def as_utf8(chunks: Iterable[bytes], codec: str) -> Iterator[bytes]:
    """Transcode. A broken character becomes a bad byte, so that it costs only its own record."""
    decoder = codecs.getincrementaldecoder(codec)("surrogatepass")
    try:
        for chunk in chunks:
            yield decoder.decode(chunk).encode(UTF8, "surrogatepass")
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise UnreadableError(f"the {codec.upper()} text is damaged or cut off") from None


def judge_file(head: bytes, given: str | None, *, may_be_marc8: bool) -> tuple[str, str]:
    """The file's encoding and, if the bytes overrule what was named, a warning."""
    declaration = _DECLARED.match(head)
    try:
        named = given or (codec_named(declaration[1].decode()) if declaration else None)
    except Marc2RdfError as error:
        raise UnreadableError(f"its XML declaration names an {error}") from None
    if named and named.startswith(("utf-16", "utf-32")):
        named = None  # Wide text has been transcoded by now.
    good, bad = _utf8_evidence(head)
    if good > bad:
        overruled = named not in (None, UTF8)
        return UTF8, f"the text is UTF-8, not {named}; read as UTF-8" if overruled else ""
    if named and (given or named != UTF8):
        return named, ""
    if not bad:
        return UNDECIDED, ""
    if may_be_marc8 and marc8.is_plausible(head):
        return MARC8, ""
    if bad <= 2 and _records_in(head) > 1:
        return UNDECIDED, ""  # A stray byte says nothing of the other records.
    raise UnreadableError(f"the text is not UTF-8{' or MARC-8' * may_be_marc8}. {_advice(head)}")


def judge_record(data: bytes, codec: str, *, may_be_marc8: bool) -> str:
    """One record's encoding. Files that mix UTF-8 and MARC-8 are common."""
    if codec not in (UTF8, MARC8, UNDECIDED):
        return codec
    if data.isascii():
        return MARC8 if may_be_marc8 and codec != UTF8 and b"\x1b" in data else UTF8
    try:
        data.decode(UTF8)
    except UnicodeError:
        good, bad = _utf8_evidence(data)
        if may_be_marc8 and good <= bad and (codec == MARC8 or marc8.is_plausible(data)):
            return MARC8
    return UTF8


def decode(data: bytes, codec: str, tag: str = "") -> str:
    if codec.startswith("iso8859") and _ONLY_IN_WINDOWS.search(data):
        raise RecordError("bad bytes", f"it has bytes that are no letters in {codec}. {_advice(data)}", tag)
    try:
        return marc8.decode(data) if codec == MARC8 else data.decode(codec)
    except UnicodeDecodeError as error:
        before = _TAG_BEFORE.findall(data[: error.start])
        tag = tag or (b"".join(before[-1]).decode() if before else "")
        advice = f". {_advice(data)}" if codec == UTF8 and not _utf8_evidence(data)[0] else ""
        cause = f"a byte that is not {codec.upper()} ({data[error.start]:02X}){advice}"
        raise RecordError("bad bytes", cause, tag) from None
    except ValueError as error:
        raise RecordError("bad bytes", str(error), tag) from None


def decode_text_record(data: bytes, codec: str) -> str:
    """A record in one of the line formats, which may be in MARC-8."""
    return decode(data, judge_record(data, codec, may_be_marc8=True))


def _utf8_evidence(data: bytes) -> tuple[int, int]:
    """How many well-formed multi-byte characters there are, and how many bad bytes."""
    if data.isascii():
        return 0, 0
    text = codecs.getincrementaldecoder(UTF8)("replace").decode(data)
    bad = text.count("\ufffd") - data.count("\ufffd".encode())
    return len(text) - len(text.encode("ascii", "ignore")) - bad, bad


def _records_in(head: bytes) -> int:
    return max(head.count(sign) for sign in (b"\x1d", b"LDR", b"<leader", b":leader>", b'"leader"'))


def _advice(data: bytes) -> str:
    if len(re.findall(rb"[\xc0-\xff]{5}", data)) > 3:
        guess = "cp1251"
    elif not re.search(rb"[\x80-\x9f]", data) and re.search(rb"[\xa9\xae\xb9\xbb\xbe]", data):
        guess = "iso-8859-2"
    else:
        guess = "cp1250"
    others = ", ".join(name for name in ("cp1250", "iso-8859-2", "cp1252", "marc-8") if name != guess)
    return f"It may be in a code page: try --encoding {guess} (or {others})"
