"""What counts as a difference between two versions of a record, and how alike two fields are."""

from collections.abc import Iterable

from rapidfuzz import fuzz

from marc2rdf.checks.registry import single_tags
from marc2rdf.mapping.headings.heading import heading_codes
from marc2rdf.marc import long_fields
from marc2rdf.marc.record import (
    FIXED_FIELDS,
    LEADER_CODING,
    LEADER_STATUS,
    Field,
    Record,
    is_deletion_mark,
)
from marc2rdf.marc.text import cleaned_field, unaccented
from marc2rdf.profiles.profile import Profile

MARK = "(marc2rdf)"
"""What the 035 $a begins with by which a provisional record is known when it returns."""


class Comparing:
    """How a profile compares fields: without the catalogue's own, and whatever their Unicode form."""

    def __init__(self, profile: Profile, *, is_authority: bool, own: Iterable[str] | None = None) -> None:
        self._own = profile.conventions.catalogue_fields if own is None else frozenset(own)
        self._single = single_tags(profile, is_authority=is_authority)
        self._is_authority = is_authority

    def is_own(self, field: Field) -> bool:
        """Whether the catalogue keeps up the whole field. Its marks of deletion count as the record's status."""
        is_mark = field.tag == "035" and field.first("a").startswith(MARK)
        return field.tag in self._own or is_deletion_mark(field) or is_mark

    def plain(self, field: Field) -> Field:
        """Return a field as it is compared."""
        field = cleaned_field(field)
        if field.data is not None:
            return field._replace(data=field.data.rstrip())
        return field.having(
            (code, text.strip()) for code, text in field.subfields if not self._is_own_code(field, code)
        )

    def _is_own_code(self, field: Field, code: str) -> bool:
        return f"{field.tag}${code}" in self._own

    def spellings(self, record: Record) -> list[tuple[Field, Field]]:
        """Return the fields that count, each as it is compared and as it is written."""
        pairs = [(self.plain(one), one) for one in long_fields.joined(record.fields) if not self.is_own(one)]
        return [(plain, written) for plain, written in pairs if plain.subfields or not written.subfields]

    def fields(self, record: Record) -> list[Field]:
        """Return the fields that count, as they are compared."""
        return [plain for plain, _ in self.spellings(record)]

    def are_same(self, one: Record, other: Record) -> bool:
        """Whether two versions differ at most in what the catalogue keeps up."""
        first, second = ((each.is_deleted, leader_codes(each), self.fields(each)) for each in (one, other))
        return first == second

    def restored(self, field: Field, theirs: Field) -> Field:
        """Return a merged field with what `plain` has taken off their version of it."""
        own = [one for one in theirs.subfields if self._is_own_code(theirs, one[0])]
        kept = [one for one in field.subfields if not self._is_own_code(field, one[0])]
        if field.data is not None:
            return field._replace(
                data=field.data.ljust(len(theirs.data or "")) if field.tag in FIXED_FIELDS else field.data
            )
        return field.having(kept + own)

    def slot(self, field: Field) -> str:
        """Return the place that only one field can fill, or "" if this one may have others beside it."""
        if field.tag.startswith("1"):
            return "1XX"
        return field.tag if field.tag in self._single else ""

    def heading_codes(self, tag: str) -> frozenset[str]:
        """Return the subfields of a field that make one heading, and so cannot be merged one by one."""
        is_name = tag[0] in ("1457" if self._is_authority else "1678") or tag in ("240", "245")
        return frozenset(heading_codes(tag) or "abnp") if is_name else frozenset()


def leader_codes(record: Record) -> str:
    """Return the leader without its status and its encoding, which a journey may change."""
    return record.leader[LEADER_STATUS + 1 : LEADER_CODING] + record.leader[17:20]


def covers(full: Field, part: Field) -> bool:
    """Whether a field has all that another has, in the same order."""
    rest = iter(full.subfields)
    is_alike = (full.tag, full.indicators, full.data) == (part.tag, part.indicators, part.data)
    return is_alike and all(subfield in rest for subfield in part.subfields)


def wording(field: Field) -> str:
    """Return a field's text without ids, codes, case, punctuation and diacritics."""
    return unaccented(" ".join(text for code, text in field.subfields if code.isalpha() and code != "w"))


def likeness(one: Field, other: Field) -> float:
    """Return how alike the wording of two fields is, from 0 to 100."""
    return fuzz.ratio(wording(one)[:300], wording(other)[:300])


def share_id(one: Field, other: Field) -> bool:
    """Whether two fields cite one record. The $0 "o" of Czech variants is no id."""
    return any(code in "07" and len(text) > 1 and (code, text) in other.subfields for code, text in one.subfields)
