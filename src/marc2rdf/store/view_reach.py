"""Of which entities a view may say something else after a change.

Oxigraph cannot tell what a query has read. So this states how far the shipped views look, which is further than any
view with `# @near` does. A shipped view that comes to look further must be followed here.
"""

from collections.abc import Collection, Iterable, Iterator

from pyoxigraph import DefaultGraph, Literal, NamedNode

from marc2rdf.mapping import model
from marc2rdf.mapping.iris import address_of, government_of
from marc2rdf.rdf import vocabulary
from marc2rdf.rdf.terms import DEPRECATED, LABEL, Triple, is_iri, subject_of, text_of
from marc2rdf.store.extract import Extract


def _named(names: str) -> frozenset[str]:
    return frozenset(map(vocabulary.resolve, names.split()))


UPWARD = _named(
    "skos:broader m2r:broader rdaa:hierarchicalSuperior rdap:partOfPlace rdat:partOfTimespan rdaw:partOfWork "
    "rdae:partOfExpression rdae:workExpressed"
)
DOWNWARD = _named(
    "skos:narrower m2r:narrower rdaa:hierarchicalSubordinate rdap:partPlace rdat:partTimespan rdaw:partWork "
    "rdae:partExpression"
)
"""SKOS follows these two sorts to any height, to see whether one of two related concepts is above the other."""
_SEEN_THROUGH = frozenset([model.REPLACED_BY, vocabulary.resolve("rdaw:categoryOfWork")])
"""A view that looks at a link's target looks at these of its links too."""


def within_reach(changed: list[Triple], extract: Extract) -> set[str]:
    """Return the addresses of the entities that a view must be asked about again, now that these triples have changed.

    It is enough to follow today's links. One that is gone is itself among the changes.
    """
    links = _Links(extract, changed)
    altered = {address_of(one.subject) for one in changed}
    lower = [one.subject for one in changed if one.predicate in UPWARD]
    lower += [one.object for one in changed if one.predicate in DOWNWARD and is_iri(one.object)]
    altered |= links.all_below(map(address_of, lower))
    altered |= set(links.twins_of_deleted(altered))
    altered |= links.citing(altered, _SEEN_THROUGH)
    reached = altered | links.citing(altered)
    # A publication or a manuscript takes in what is said of its expression and its work.
    carriers = set(reached)
    while carriers := links.citing(carriers, model.CARRIES) - reached:
        reached |= carriers
    return reached


class _Links:
    """The graph's links between addresses, whichever of their `#` nodes make or take them."""

    def __init__(self, extract: Extract, changed: list[Triple]) -> None:
        self._extract = extract
        self._changed: dict[str, list[Triple]] = {}
        for triple in changed:
            self._changed.setdefault(address_of(triple.subject), []).append(triple)

    def _said_of(self, address: str) -> list[Triple]:
        """What is said of an address, and what may have been until now."""
        return [*map(Triple.of_line, self._extract.lines_of(address)), *self._changed.get(address, ())]

    def _sources(self, prop: str, value: NamedNode | Literal) -> Iterator[str]:
        verb = NamedNode(text_of(prop)) if prop else None
        quads = self._extract.graph.quads_for_pattern(None, verb, value, DefaultGraph())
        return (address_of(str(quad.subject)) for quad in quads)

    def citing(self, addresses: Iterable[str], props: Collection[str] = ("",)) -> set[str]:
        """Return those that link to any of some addresses, by one of some properties or else by any."""
        found: set[str] = set()
        for address in addresses:
            nodes = {address, government_of(address), *map(subject_of, self._extract.lines_of(address))}
            nodes.update(one.subject for one in self._changed.get(address, ()))
            for node in nodes:
                for prop in props:
                    found.update(self._sources(prop, NamedNode(text_of(node))))
        return found

    def all_below(self, addresses: Iterable[str]) -> set[str]:
        """Return some addresses, and all that stand below them in a hierarchy."""
        found: set[str] = set()
        level = set(addresses)
        while level:
            found |= level
            stated = (one for address in level for one in self._said_of(address) if one.predicate in DOWNWARD)
            level = (
                {address_of(one.object) for one in stated if is_iri(one.object)} | self.citing(level, UPWARD)
            ) - found
        return found

    def twins_of_deleted(self, addresses: Iterable[str]) -> Iterator[str]:
        """Yield those that have the heading of a deleted one, since SKOS leads their links to that."""
        for address in addresses:
            said = self._said_of(address)
            if any(one.predicate == DEPRECATED for one in said):
                for label in {one.object for one in said if one.predicate == LABEL}:
                    yield from self._sources(LABEL, Literal(text_of(label)))
