"""The types of check that a profile can use.

Each type is a function that reads a rule's settings and returns its test. The test takes a record
and yields its faults. A module's `TYPES` gives the names by which a profile calls them.
"""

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
from marc2rdf.checks.check import Check, Fault, Subject, Test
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


def structural_faults(mapped: Mapped) -> Iterator[tuple[Check, Fault]]:
    """Yield what MARC 21 itself forbids in a record, as far as its profile checks that."""
    subject = Subject(mapped)
    for check, test in _tests_for(mapped.profile, frozenset(["any", mapped.section])):
        if check.type in _STRUCTURAL and check.severity == "error":
            yield from ((check, fault) for fault in test(subject))
