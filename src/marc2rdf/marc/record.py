"""A MARC record as plain tuples, which are several times faster than objects."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

Subfield = tuple[str, str]
"""The code and the value."""
Warn = Callable[[str, str, str], None]
"""Takes the kind of warning, the field's tag and the message."""

PROVISIONAL = "x-"
"""What a 001 begins with that no catalogue has given."""
MAX_RECORD_BYTES = 5_000_000
MAX_FIELDS = 20_000
MAX_NESTING = 50
FIXED_FIELDS = ("006", "007", "008")

# The places in the leader, which MARC 21 writes as leader/05 and so on.
LEADER_LENGTH = 24
LEADER_STATUS = 5
LEADER_TYPE = 6
LEADER_LEVEL = 7
LEADER_CODING = 9
LEADER_ENCODING_LEVEL = 17
# And in an authority's 008.
REFERENCES_CODED = 29
UNDIFFERENTIATED = 32


def ignore_warning(kind: str, tag: str, message: str) -> None:
    """Take a warning that nobody needs to hear."""


class Field(NamedTuple):
    """A data field, or a control field if `data` is not None."""

    tag: str
    indicators: str
    subfields: tuple[Subfield, ...]
    data: str | None = None

    def first(self, code: str) -> str:
        """Return the value of the first subfield with this code, or "" if there is none."""
        for found, value in self.subfields:
            if found == code:
                return value
        return ""

    def values(self, codes: str) -> list[str]:
        """Return the values of all subfields that have one of these codes, in the field's order."""
        return [value for code, value in self.subfields if code in codes]

    def having(self, subfields: Iterable[Subfield]) -> "Field":
        """Return a field with the same tag and indicators, and these subfields."""
        return Field(self.tag, self.indicators, tuple(subfields))

    def __str__(self) -> str:
        if self.data is not None:
            return f"{self.tag} {self.data}"
        text = "".join(f"${code}{value}" for code, value in self.subfields)
        return f"{self.tag} {self.indicators.replace(' ', '_')} {text}"


ALEPH_DELETION = Field("DEL", "  ", (("a", "Y"),))
_DELETION_MARKS = {"DEL": "Y", "STA": "DELETED"}


def is_deletion_mark(field: Field) -> bool:
    """Tell whether this is `DEL $aY` or `STA $aDELETED`, by which Aleph deletes a record whatever its leader says."""
    return field.tag in _DELETION_MARKS and field.first("a").strip() == _DELETION_MARKS[field.tag]


def control_field(tag: str, data: str) -> Field:
    """Make a field that has data in place of indicators and subfields."""
    return Field(tag, "", (), data)


def coded_subfields(texts: Iterable[str]) -> tuple[Subfield, ...]:
    """Make subfields of texts that begin with their code, such as `aHamlet`. Empty texts are passed over."""
    return tuple([(text[0], text[1:]) for text in texts if text])


def is_data_tag(tag: str) -> bool:
    """Tell whether a tag is one of 010-999. A tag with letters, such as Aleph's FMT, may be of either sort."""
    return tag >= "010" and tag.isdigit()


def without_lengths(leader: str) -> str:
    """Put zeros for the record's length (00-04) and base address (12-16), which only ISO 2709 needs."""
    return f"00000{leader[5:12]}00000{leader[17:]}"


class Record(NamedTuple):
    """A leader of 24 characters, and the fields in the order in which they came."""

    leader: str
    fields: list[Field]

    def field(self, tag: str) -> Field | None:
        """Return the first field with this tag, or None."""
        for field in self.fields:
            if field.tag == tag:
                return field
        return None

    def tagged(self, *tags: str) -> list[Field]:
        """Return all fields that have one of these tags, in the record's order."""
        return [field for field in self.fields if field.tag in tags]

    def control(self, tag: str) -> str:
        """Return the data of the first control field with this tag, or "" if there is none."""
        field = self.field(tag)
        if field is None:
            return ""
        return field.data or ""

    def value(self, tag: str, code: str) -> str:
        """Return a subfield of the first field with this tag, without outer spaces, or "" if there is none."""
        field = self.field(tag)
        return field.first(code).strip() if field else ""

    @property
    def is_authority(self) -> bool:
        """Tell whether the leader marks this as an authority record."""
        return self.leader[LEADER_TYPE] == "z"

    @property
    def is_deleted(self) -> bool:
        """Tell whether the record is deleted, by its leader or by Aleph's mark."""
        for field in self.fields:
            if field.tag in _DELETION_MARKS and is_deletion_mark(field):
                return True
        return self.is_deleted_by_leader

    @property
    def is_deleted_by_leader(self) -> bool:
        """Tell whether the leader marks the record as deleted, or an authority as obsolete, split or replaced."""
        deleted_statuses = "dosx" if self.is_authority else "d"
        return self.leader[LEADER_STATUS] in deleted_statuses

    def __str__(self) -> str:
        return "\n".join([f"LDR {self.leader}", *map(str, self.fields)])


def without_deletion_marks(record: Record) -> Record:
    """Return the record without Aleph's marks of deletion, so that its leader alone tells its status."""
    return Record(record.leader, [field for field in record.fields if not is_deletion_mark(field)])


def insert_in_tag_order(fields: list[Field], new: Field) -> None:
    """Put a field after the last whose tag is no higher. Local tags may stand anywhere and do not count."""
    place = 0
    for index, field in enumerate(fields):
        if field.tag <= new.tag or (field.tag == "FMT" and index == 0):
            place = index + 1
    fields.insert(place, new)
