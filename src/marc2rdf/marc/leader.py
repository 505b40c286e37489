"""Leaders and control fields: Aleph's signs for a blank, missing or squeezed leaders, and a change's stamp."""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from marc2rdf.errors import RecordError
from marc2rdf.marc.record import (
    FIXED_FIELDS,
    LEADER_CODING,
    LEADER_LENGTH,
    LEADER_STATUS,
    PROVISIONAL,
    Field,
    Record,
    Warn,
    control_field,
    insert_in_tag_order,
    without_lengths,
)

AUTHORITY_LEADER = "00000nz  a2200000n  4500"
BIBLIOGRAPHIC_LEADER = "00000nam a2200000 i 4500"

_CLOCKS_MAY_DIFFER_BY = timedelta(days=2)
_BLANK_SIGNS = "-^#\\\xa0"  # The no-break space comes of pasting from a web page.
_SQUEEZED = re.compile(
    r"[\d ]*(?P<status>[acdnpsx])(?P<type>[a-z])(?P<level>[a-z]??) *(?P<coding>a?) *22 *(?:\d{5})?(?P<rest>.*?)4500"
)


def finish_record(leader: str | None, fields: list[Field], warn: Warn, *, blanks: str = "") -> Record:
    """Give a parsed record a 24-character leader without lengths, and real blanks.

    The signs that the leader uses for a blank are blanks in 006-008 too. `blanks` are the
    notation's own signs, for a record whose leader shows none.
    """
    leader = leader or ""
    signs = "".join(sign for sign in _BLANK_SIGNS if sign in leader) or blanks
    if signs:
        table = str.maketrans(signs, " " * len(signs))
        leader = leader.translate(table)
        fields = [_with_blanks(field, table) if field.tag in FIXED_FIELDS else field for field in fields]
    if not leader.strip():
        if looks_bibliographic(fields):
            leader, what = BIBLIOGRAPHIC_LEADER, "a bibliographic"
        else:
            leader, what = AUTHORITY_LEADER, "an authority"
        warn("missing leader", "LDR", f"there is no leader; by its fields this is {what} record")
    elif len(leader) != LEADER_LENGTH:
        leader = _stretched(leader)
        warn("short leader", "LDR", f"the leader is not 24 characters long; read as '{leader}'")
    return Record(without_lengths(leader), fields)


def with_status(record: Record, status: str) -> Record:
    """Return the record with another leader/05."""
    return _with_code(record, LEADER_STATUS, status)


def with_true_coding(record: Record) -> Record:
    """Return a record as it must be written in UTF-8: leader/09 may say MARC-8 only while all its text is ASCII."""
    if record.leader[LEADER_CODING] == "a" or str(record).isascii():
        return record
    return _with_code(record, LEADER_CODING, "a")


def _with_code(record: Record, place: int, code: str) -> Record:
    return Record(record.leader[:place] + code + record.leader[place + 1 :], record.fields)


def looks_bibliographic(fields: list[Field]) -> bool:
    """Guess the type of a record without a leader, by fields that are typical of bibliographic records."""
    return any(field.tag in ("245", "773", "336", "264") for field in fields)


def _with_blanks(field: Field, table: dict[int, int]) -> Field:
    if field.data is None:
        return field
    data = field.data.translate(table)
    # In the 007 of an electronic resource, three hyphens at 06-08 are MARC's own code for an unknown bit depth.
    if field.tag == "007" and field.data.startswith("c") and field.data[6:9] == "---":
        data = f"{data[:6]}---{data[9:]}"
    return field._replace(data=data)


def _stretched(leader: str) -> str:
    """Restore a leader whose blanks an editor or an XML tool has collapsed."""
    match = _SQUEEZED.fullmatch(leader.strip())
    if not match:
        raise RecordError("bad leader", f"the leader '{leader[:40]}' is not 24 characters long", "LDR")
    status, kind, level, coding, rest = match.group("status", "type", "level", "coding", "rest")
    rest = rest.strip()
    # These are codes of leader/18, the form of description, so a blank leader/17 was lost before them.
    if kind != "z" and rest in ("a", "c", "i"):
        rest = " " + rest
    return f"00000{status}{kind}{level:1} {coding:1}2200000{rest:3.3}4500"


def _stamp(time: datetime) -> str:
    return f"{time:%Y%m%d%H%M%S}.0"


def stamped(record: Record, status: str, now: datetime) -> Record:
    """Return a record with another leader/05, and with a 005 that is later than its old one."""
    old = record.control("005")
    if _stamp(now) <= old < _stamp(now + _CLOCKS_MAY_DIFFER_BY):
        with suppress(ValueError):
            now = datetime.strptime(old.partition(".")[0], "%Y%m%d%H%M%S") + timedelta(seconds=1)
    new = control_field("005", _stamp(now))
    fields = [new if field.tag == "005" else field for field in record.fields]
    if new not in fields:
        insert_in_tag_order(fields, new)
    return with_status(Record(record.leader, fields), status)


def signed(record: Record, library: str) -> Record:
    """Return a record with a library as its last modifier, in 040 $d. Without a library it stays as it is."""
    old = record.field("040")
    modifiers = old.values("d") if old else []
    is_own_and_new = bool(old) and not modifiers and record.control("001").startswith(PROVISIONAL)
    if not library or modifiers[-1:] == [library] or is_own_and_new:
        return record
    fields = list(record.fields)
    if old:
        place = max(index for index, (code, _) in enumerate([("", ""), *old.subfields]) if code in "abcde")
        fields[fields.index(old)] = old.having([*old.subfields[:place], ("d", library), *old.subfields[place:]])
    else:
        insert_in_tag_order(fields, Field("040", "  ", (("d", library),)))
    return Record(record.leader, fields)


def as_incomplete(record: Record) -> Record:
    """Return an authority record whose leader/17 says that it still lacks something."""
    return record._replace(leader=f"{record.leader[:17]}o{record.leader[18:]}")
