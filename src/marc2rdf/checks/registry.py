"""The types of check that a profile can use.

Each type is a function that reads a rule's settings and returns its test. The test takes a record
and yields its faults. A module's `TYPES` gives the names by which a profile calls them.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

from marc2rdf.checks import (
    articles,
    citations,
    dates,
    fixed_fields,
    hosts,
    manuscripts,
    qualifiers,
    roles,
    structure,
    subjects,
    titles,
)
from marc2rdf.checks.check import Check, Fault, Test
from marc2rdf.checks.subject import Subject, tags_in
from marc2rdf.errors import RecordError
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.profiles.profile import Profile
from marc2rdf.profiles.settings import Settings

ACROSS_RECORDS = (
    "unreadable",
    "duplicate-heading",
    "variant-is-heading",
    "namesake",
    "id-heading",
    "id-class",
    "missing-id",
    "second-identifier",
    "shared-identifier",
    "heading-use",
    "link-to-deleted",
    "based-on-cycle",
    "manuscript-link",
    "manuscript-note",
    "target-outside",
    "shape",
)
_MODULES = (
    structure,
    fixed_fields,
    dates,
    titles,
    qualifiers,
    roles,
    citations,
    manuscripts,
    articles,
    subjects,
    hosts,
)
TYPES: dict[str, Callable[[Settings], Test] | None] = {
    **{name: make for module in _MODULES for name, make in module.TYPES.items()},
    **dict.fromkeys(ACROSS_RECORDS),
}


@cache
def checks_of(profile: Profile) -> list[Check]:
    """Return a profile's rules, including those that are switched off."""
    return [Check(settings, TYPES) for settings in profile.tables("check")]


@cache
def checks_of_type(profile: Profile, check_type: str) -> list[Check]:
    """Return a profile's rules of one type that are not switched off."""
    return [check for check in checks_of(profile) if check.type == check_type and not check.is_off]


@cache
def _tests_for(profile: Profile, scopes: frozenset[str]) -> list[tuple[Check, Test]]:
    return [(one, one.test) for one in checks_of(profile) if one.test and not one.is_off and one.scopes <= scopes]


def faults_in(subject: Subject) -> list[tuple[Check, Fault]]:
    """Return what the rules in force find in one record by itself. A deleted record is not judged."""
    if subject.record.is_deleted:
        return []
    tests = _tests_for(subject.mapped.profile, subject.scopes)
    return list(dict.fromkeys([(check, fault) for check, test in tests for fault in test(subject)]))


_STRUCTURAL = (
    *("repeated-field", "repeated-subfield", "missing-subfield", "undefined-subfield"),
    *("indicators", "fixed-length", "fixed-code"),
)


def _structural_faults(mapped: Mapped) -> Iterator[tuple[Check, Fault]]:
    """Yield what MARC 21 itself forbids in a record, as far as its profile checks that."""
    subject = Subject(mapped)
    for check, test in _tests_for(mapped.profile, frozenset(["any", mapped.section])):
        if check.type in _STRUCTURAL and check.severity == "error":
            yield from ((check, fault) for fault in test(subject))


@cache
def single_tags(profile: Profile, *, is_authority: bool) -> frozenset[str]:
    """Return the tags that a record should have once at most."""
    lists = [
        one.table.get("authority" if is_authority else "bibliographic", [])
        for one in checks_of_type(profile, "repeated-field")
    ]
    texts = [text for listed in lists for text in ([listed] if isinstance(listed, str) else listed)]
    return tags_in(*texts) | profile.conventions.single_fields


def check_structure(old: Mapped | None, new: Mapped) -> None:
    """Refuse a record that breaks a rule of MARC's structure which it did not break before."""
    if _has_title_without_name(new) and not (old and _has_title_without_name(old)):
        raise RecordError("edit breaks MARC", "the edit would leave a 240 without the 1XX whose work it names", "240")
    faults = list(_structural_faults(new))
    had = Counter((check.code, fault.tag) for check, fault in _structural_faults(old)) if old and faults else Counter()
    for check, fault in faults:
        had[check.code, fault.tag] -= 1
        if had[check.code, fault.tag] < 0:
            message = f"the edit would break MARC 21's rule '{check.code}': {check.message(fault, 'en')}"
            raise RecordError("edit breaks MARC", message, fault.tag)


def _has_title_without_name(mapped: Mapped) -> bool:
    return bool(mapped.record.field("240")) and not mapped.record.tagged("100", "110", "111")
