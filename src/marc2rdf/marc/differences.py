"""What differs between two versions of a record."""

import difflib

from marc2rdf.marc import compact
from marc2rdf.marc.leader import with_true_coding
from marc2rdf.marc.record import Record, without_deletion_marks
from marc2rdf.marc.system_numbers import with_slip, without_slip


def field_diff(old: Record | None, new: Record | None) -> str:
    """Return the fields that went (-) and came (+). None stands for a record that is not there."""
    before, after = (str(with_slip(record, None)).split("\n") if record else [] for record in (old, new))
    lines = list(difflib.unified_diff(before, after, n=0, lineterm=""))[2:]  # The first two name the files.
    return "\n".join(f"{line[0]} {line[1:]}" for line in lines if not line.startswith("@"))


def same_content(one: str, other: str) -> bool:
    """Whether two source records differ at most in 005, in being called new or corrected, and in how they travelled.

    A journey may change leader/09, which names the encoding. Aleph adds its system number, FMT and DEL.
    """

    def content(source: str) -> tuple[object, ...]:
        record = with_true_coding(compact.parse(without_slip(source)))
        fields = [field for field in without_deletion_marks(record).fields if field.tag not in ("005", "FMT")]
        after_status = record.leader[6:]
        return record.is_deleted, after_status, fields

    return content(one) == content(other)
