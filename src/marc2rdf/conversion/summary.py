"""What a run did, and what went wrong in it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import IO

from marc2rdf.errors import DISCARDED, Problem
from marc2rdf.profiles.choice import ProfileChoice
from marc2rdf.profiles.profile import Profiles, profiles_for
from marc2rdf.profiles.tables import Roles

KEPT_PER_KIND = 50
_FEW_ROLES = 3


def place_of(position: int, control_number: str) -> str:
    """Return what messages call a record: its position in its file and, if it has one, its 001."""
    number = control_number.strip()[:60]
    return f"{position} ({number})" if number else str(position)


@dataclass
class Summary:
    """Counts of one run. Always, `read == converted + superseded + rejected`."""

    read: int = 0
    converted: int = 0
    superseded: int = 0
    """Records that lost to another with the same id."""
    rejected: int = 0
    triples: int = 0
    entities: Counter[str] = field(default_factory=Counter)
    """Entities that have a record, by kind."""
    cited_only: int = 0
    """Entities known only from links to them."""
    links: Counter[str] = field(default_factory=Counter)
    """Links by what they led to: "record", "id", "heading" or "ambiguous"."""
    specific_roles: int = 0
    general_roles: Counter[str] = field(default_factory=Counter)
    """Roles that were unknown or did not fit, and so got a "related" property."""
    unmapped: Counter[str] = field(default_factory=Counter)
    """Fields that no rule knew. They stay in the source records."""
    changes: Counter[str] = field(default_factory=Counter)
    """Records "added", "changed", "deleted", "unchanged", "merged", "given their id" or "held back" by a conflict."""
    problems: list[Problem] = field(default_factory=list)
    """The first fifty of each kind."""
    problem_counts: Counter[str] = field(default_factory=Counter)
    errors: int = 0
    merges: dict[str, str] = field(default_factory=dict)
    """For each edited record that a load has merged, the fields that went (-) and came (+)."""
    _log: IO[bytes] | None = field(default=None, repr=False, compare=False)

    def note(self, problem: Problem) -> None:
        """Count a problem, keep it if it is among the first of its kind, and write it to the report."""
        self.errors += problem.is_error
        self.problem_counts[problem.kind] += 1
        if self.problem_counts[problem.kind] <= KEPT_PER_KIND or problem.kind == DISCARDED:
            self.problems.append(problem)
        if self._log:
            self._log.write(f"{'error' if problem.is_error else 'warning'} [{problem.kind}] {problem}\n".encode())

    def log_to(self, file: IO[bytes] | None) -> None:
        """Write each problem from now on to a report file, or with None to none."""
        self._log = file


def better_profile(summary: Summary, profiles: Profiles) -> Problem | None:
    """Return the advice to name a profile, if a shipped one knows many of the roles that were not understood."""
    enough = max(_FEW_ROLES, summary.specific_roles // 5)
    if summary.general_roles.total() < enough:
        return None

    def known_by(roles: Roles) -> set[str]:
        return {word for word in summary.general_roles if roles.for_phrase(word) or roles.for_code(word)}

    known_already = known_by(profiles.general.conventions.roles)
    gains: Counter[str] = Counter()
    for profile in profiles_for(ProfileChoice()).in_use:
        words = known_by(profile.conventions.roles) - known_already
        gains[profile.name] = sum(summary.general_roles[word] for word in words)
    ((name, gain),) = gains.most_common(1)
    if gain < enough:
        return None
    message = f"the profile {name} knows {gain:,} of the roles that are mapped only as related; try --profile {name}"
    return Problem("another profile may fit", message)
