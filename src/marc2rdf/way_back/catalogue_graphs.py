"""A catalogue's graph as it is kept, and as a set of edits leaves it."""

from functools import lru_cache
from itertools import product

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of, owner
from marc2rdf.mapping.view import Statement
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TRUE, TYPE, Triple
from marc2rdf.way_back.graph_state import GraphState, as_mapped
from marc2rdf.way_back.renames import Rename, Renames


class KeptGraph(GraphState):
    """The graph that a catalogue has. It remembers what it reads, so make another after a write."""

    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__(catalogue.setup.base)
        self._catalogue = catalogue
        self.conventions = catalogue.setup.profiles.named("marc21").conventions
        """For headings that are only compared, and go into no record."""
        self._block = lru_cache(maxsize=100)(self._read_block)

    def _read_block(self, entity: str) -> dict[str, list[tuple[str, str]]]:
        found: dict[str, list[tuple[str, str]]] = {}
        for subject, prop, value in map(Triple.of_line, self._catalogue.triples.own_lines(entity)):
            found.setdefault(subject, []).append((prop, value))
        return found

    def _own(self, subject: str) -> list[tuple[str, str]]:
        return self._block(owner(subject)).get(subject, [])

    def fetch(self, subject: str) -> list[tuple[str, str]]:
        added = map(Triple.of_line, self._catalogue.triples.added_lines(subject))
        return self._own(subject) + [(one.predicate, one.object) for one in added]

    def namesakes(self, node: str) -> int:
        heading = self.heading(node, self.conventions)
        return (
            self._catalogue.targets.namesakes(node, heading, _thesaurus_of(node, self, self.conventions))
            if heading
            else 0
        )

    def claimed(self, node: str) -> set[tuple[str, str]]:
        return set(self.fetch(node)).difference(self._own(node))


class EditedGraph(GraphState):
    """A catalogue's graph with edits laid over it. The catalogue itself is not changed."""

    def __init__(self, catalogue: Catalogue, edits: Edits) -> None:
        self.kept = KeptGraph(catalogue)
        super().__init__(catalogue.setup.base, self.kept)
        self.conventions = self.kept.conventions
        self._catalogue = catalogue
        self._edits = edits
        self.set_renames(Renames(self._find_renames(), self.heading))

    def _find_renames(self) -> list[Rename]:
        renames = []
        for node in self._edits.subjects():
            if (
                owner(node) != node
                or not self._catalogue.triples.has_entity(node)
                or self.kind(node) == "manifestation"
            ):
                continue
            old, new = self.kept.heading(node, self.conventions), self.heading(node, self.conventions)
            if old and new and old.subfields != new.subfields:
                renames.append(Rename(node, old, is_sole_owner=not self.kept.namesakes(node)))
        return renames

    def fetch(self, subject: str) -> list[tuple[str, str]]:
        edits = self._edits.of(subject)
        removed = {(edit.prop, edit.value) for edit in edits if not edit.is_added}
        added = [(edit.prop, edit.value) for edit in edits if edit.is_added]
        before = self.kept.fetch(subject)
        after = [one for one in before if one not in removed] + added
        is_wiped_out = removed and not any(prop in (TYPE, LABEL) for prop, _ in after)
        if is_wiped_out and subject in self._catalogue.records:
            # The record is deleted as it stands, and what other records say of its entity stays theirs.
            return [*before, *added, (DEPRECATED, TRUE)]
        return after

    def restated(self, node: str) -> list[Statement]:
        return [Statement(as_mapped(one.predicate), one.object) for one in self._edits.restated(node)]

    def is_withdrawn(self, entity: str) -> bool:
        """Whether an entity's record is to be a deleted one."""
        return TRUE in self.said(entity).get(DEPRECATED, [])

    def namesakes(self, node: str) -> int:
        heading = self.heading(node, self.conventions)
        if not heading:
            return 0
        twins = [
            one
            for one in self._edits.sharing_label(node)
            if id_of(one, self.base) and self.kind(one) == self.kind(node)
        ]
        return len(twins) + self._catalogue.targets.namesakes(
            node, heading, _thesaurus_of(node, self, self.conventions)
        )

    def claimed(self, node: str) -> set[tuple[str, str]]:
        if node not in self._catalogue.records:
            return self._claimed_by_new_books(node)
        theirs = self.kept.claimed(node)
        edits = self._edits.of(node)
        # A value that replaces an edition's is that edition's too.
        replaced = {edit.prop for edit in edits if not edit.is_added and (edit.prop, edit.value) in theirs}
        return theirs | {(edit.prop, edit.value) for edit in edits if edit.is_added and edit.prop in replaced}

    def _claimed_by_new_books(self, node: str) -> set[tuple[str, str]]:
        """In a public file, each manifestation's relationship nodes tell what it said of its work."""
        below = [node]
        for one in below:
            for other in self._edits.pointing_at(one):
                if other not in below and any(one in self.said(other).get(prop, []) for prop in model.CARRIES):
                    below.append(other)
        books = [one for one in below if self.kind(one) == "manifestation"]
        qualified = [self.said(one) for book in books for one in self.said(book).get(model.RELATIONSHIP, [])]
        return {pair for one in qualified for pair in product(one.get(model.PROPERTY, []), one.get(model.TARGET, []))}


def _thesaurus_of(node: str, graph: GraphState, conventions: Conventions) -> str:
    return next(
        (conventions.thesaurus_with_iri(iri, graph.base) for iri in graph.said(node).get(model.IN_SCHEME, [])), ""
    )
