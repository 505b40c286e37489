"""All that decides which triples a record gives."""

import os
from typing import NamedTuple

from marc2rdf.files.paths import PathLike
from marc2rdf.mapping.iris import DEFAULT_BASE, agency_slug, checked_base
from marc2rdf.mapping.rulebook import rulebook_of
from marc2rdf.profiles.choice import ProfileChoice
from marc2rdf.profiles.profile import Profiles, profiles_for


class Setup(NamedTuple):
    """The base, the profile and the agency of a run or a store. It is small enough to send to a worker."""

    base: str
    choice: ProfileChoice

    @staticmethod
    def checked(base: str | None, profile: PathLike | None, agency: str | None = None) -> "Setup":
        """Make a setup of what the user gave. A mistake in either raises Marc2RdfError, before any work is done."""
        choice = ProfileChoice.of(os.fspath(profile) if profile else None)
        setup = Setup(checked_base(base or DEFAULT_BASE), choice._replace(agency=agency_slug(agency or "")))
        rulebook_of(setup.profiles.general)
        return setup

    @property
    def profiles(self) -> Profiles:
        """The profiles that records can pick from. Each process loads them once."""
        return profiles_for(self.choice)
