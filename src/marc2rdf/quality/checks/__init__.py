"""The types of check that a profile can use.

Each type is a function that reads a rule's settings and returns its test. The test takes a record
and yields its faults. A module's `TYPES` gives the names by which a profile calls them.
"""

from collections.abc import Callable
from functools import cache

from marc2rdf.profiles.profile import Profile
from marc2rdf.profiles.settings import Settings
from marc2rdf.quality.checks import articles, structure, titles
from marc2rdf.quality.findings import Check, Test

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
