"""A catalogue's graph as it is kept, and as a set of edits leaves it."""

from functools import lru_cache

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.mapping import model
from marc2rdf.mapping.iris import id_of, owner
from marc2rdf.mapping.view import Said, Statement
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TRUE, TYPE, Triple, by_subject
from marc2rdf.way_back.graph_state import GraphState, as_mapped, bears_on_heading
from marc2rdf.way_back.new_entities import claimed_by_books
from marc2rdf.way_back.renames import Rename, Renames


class KeptGraph(GraphState):
    """The graph that a catalogue has. It remembers what it reads, so make another after a write."""

    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__(catalogue.setup)
        self._catalogue = catalogue
        self._has_added_lines = catalogue.triples.has_added_lines()
        self._block = lru_cache(maxsize=100)(self._read_block)

    def _read_block(self, entity: str) -> dict[str, list[tuple[str, str]]]:
        return by_subject(self._catalogue.triples.own_lines(entity))

    def _is_as_converted(self, node: str) -> bool:
        return node not in self._catalogue.triples.rewritten

    def _own(self, subject: str) -> list[tuple[str, str]]:
        return self._block(owner(subject)).get(subject, [])

    def fetch(self, subject: str) -> list[tuple[str, str]]:
        if not self._has_added_lines:
            return self._own(subject)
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
        super().__init__(catalogue.setup, self.kept)
        self._catalogue = catalogue
        self._edits = edits
        self.edited = dict.fromkeys(edits.subjects())
        """The subjects of the edits, in the order of their first ones."""
        self.set_renames(Renames(self._find_renames(), self.heading))
        self._has_other_headings = bool(self.renames.all) or edits.has_labels()
        self._is_cited_otherwise = lru_cache(maxsize=20_000)(self._compare_citations)

    def _find_renames(self) -> list[Rename]:
        renames = []
        for node in self.edited:
            if owner(node) != node or not self.has_edited_heading(node):
                continue
            if not self._catalogue.triples.has_entity(node) or self.kind(node) == "manifestation":
                continue
            old, new = self.kept.heading(node, self.conventions), self.heading(node, self.conventions)
            if old and new and old.subfields != new.subfields:
                renames.append(Rename(node, old, is_sole_owner=not self.kept.namesakes(node)))
        return renames

    def has_edited_heading(self, node: str) -> bool:
        """Whether any statement that a node's heading rests on was added or removed."""
        return node in self.edited and any(bears_on_heading(edit.prop) for edit in self._edits.of(node))

    def is_edited(self, subject: str) -> bool:
        return subject in self.edited

    def may_differ(self, node: str, conventions: Conventions) -> bool:
        return node in self.edited or (self._has_other_headings and self._is_cited_otherwise(node, conventions))

    def _compare_citations(self, node: str, conventions: Conventions) -> bool:
        if self.kind(node) is None:
            return False  # It is an address, a code or a note's node.
        was, now = ((one.heading(node, conventions), one.is_found_by_heading(node)) for one in (self.kept, self))
        return was != now

    def _read(self, subject: str) -> Said:
        return super()._read(subject) if subject in self.edited else self.kept.said(subject)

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
            return claimed_by_books(node, self)
        theirs = self.kept.claimed(node)
        edits = self._edits.of(node)
        # A value that replaces an edition's is that edition's too.
        replaced = {edit.prop for edit in edits if not edit.is_added and (edit.prop, edit.value) in theirs}
        return theirs | {(edit.prop, edit.value) for edit in edits if edit.is_added and edit.prop in replaced}

    def pointing_at(self, node: str) -> list[str]:
        return self._edits.pointing_at(node)


def _thesaurus_of(node: str, graph: GraphState, conventions: Conventions) -> str:
    return next(
        (conventions.thesaurus_with_iri(iri, graph.base) for iri in graph.said(node).get(model.IN_SCHEME, [])), ""
    )
