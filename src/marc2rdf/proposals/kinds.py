"""All kinds of proposal, in the order in which accepted ones are carried out."""

from marc2rdf.proposals.conflicts import Conflicts
from marc2rdf.proposals.doubles import Doubles
from marc2rdf.proposals.fixes import Fixes
from marc2rdf.proposals.identifiers import MissingIdentifiers
from marc2rdf.proposals.kind import ProposalKind
from marc2rdf.proposals.links import LinkMends
from marc2rdf.proposals.productions import Productions
from marc2rdf.proposals.updates import QueriedUpdates, Updates
from marc2rdf.proposals.works import Works
from marc2rdf.store.editing import Editing

KINDS: dict[str, type[ProposalKind]] = {
    kind.name: kind for kind in (Conflicts, Updates, LinkMends, Fixes, MissingIdentifiers, Works, Productions, Doubles)
}
"""Merges come last, since the others may be about a loser."""


class Kinds(dict[str, ProposalKind]):
    """The kinds of one write or draft, by name. Any name that is not ours is that of a user's query."""

    def __init__(self, edit: Editing) -> None:
        self._edit = edit

    def __missing__(self, name: str) -> ProposalKind:
        return self.setdefault(name, KINDS.get(name, QueriedUpdates)(self._edit))


def turn_of(name: str) -> int:
    """Return a kind's place in the order of carrying out."""
    return list(KINDS).index(name if name in KINDS else Updates.name)
