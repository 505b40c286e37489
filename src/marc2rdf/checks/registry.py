"""The types of check that a profile can use.

Each type is a function that reads a rule's settings and returns its test. The test takes a record
and yields its faults. A module's `TYPES` gives the names by which a profile calls them.
"""

from collections.abc import Callable, Iterator
from functools import cache

from marc2rdf.checks import articles, structure, titles
from marc2rdf.checks.check import Check, Fault, Subject, Test
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.profiles.profile import Profile
from marc2rdf.profiles.settings import Settings

ACROSS_RECORDS = (
    "unreadable",
    "duplicate-heading",
    "variant-is-heading",
    "id-heading",
    "id-class",
    "link-to-deleted",
    "based-on-cycle",
    "manuscript-link",
    "target-outside",
    "shape",
)
TYPES: dict[str, Callable[[Settings], Test] | None] = {
    **structure.TYPES,
    **titles.TYPES,
    **articles.TYPES,
    **dict.fromkeys(ACROSS_RECORDS),
}


@cache
def checks_of(profile: Profile) -> list[Check]:
    """Return a profile's rules, including those that are switched off."""
    return [Check(settings, TYPES) for settings in profile.tables("check")]


_STRUCTURAL = ("repeated-field", "repeated-subfield", "missing-subfield", "indicators", "fixed-length", "fixed-code")


def structural_faults(mapped: Mapped) -> Iterator[tuple[Check, Fault]]:
    """Yield what MARC 21 itself forbids in a record, as far as its profile checks that."""
    subject = Subject(mapped)
    for check in checks_of(mapped.profile):
        is_for_all = check.scopes <= {"any", "authority", "bibliographic"} and check.scopes <= subject.scopes
        if check.test and check.type in _STRUCTURAL and check.severity == "error" and is_for_all and not check.is_off:
            yield from ((check, fault) for fault in check.test(subject))
