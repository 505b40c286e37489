"""A catalogue's graph with edits laid over it, and the records that the edits bear on."""

from collections.abc import Container, Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.files.scratch import Scratch
from marc2rdf.mapping import model
from marc2rdf.mapping.cited_ids import agency_code_in, ids_in
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.iris import government_of, id_of, is_government, owner
from marc2rdf.mapping.mapper import Mapped
from marc2rdf.mapping.view import Said, Statement
from marc2rdf.marc import compact
from marc2rdf.marc.record import Field
from marc2rdf.marc.text import folded
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TRUE, TYPE, Triple, by_subject
from marc2rdf.way_back.graph_state import GraphState, as_mapped, bears_on_heading, claimed_by_books, needs_a_record
from marc2rdf.way_back.renames import Rename, Renames

_SCHEMA = f"""
CREATE TABLE edit (s TEXT, p TEXT, o TEXT, is_added INTEGER, is_held INTEGER DEFAULT 0, UNIQUE (s, p, o));
CREATE TABLE restated (s TEXT, p TEXT, o TEXT, UNIQUE (s, p, o));
CREATE INDEX edit_by_object ON edit (o) WHERE o NOT LIKE '"%';
CREATE INDEX edit_by_label ON edit (o) WHERE p = '{LABEL}'"""


class Edit(NamedTuple):
    """A statement about one subject that came or went."""

    prop: str
    value: str
    is_added: bool


class Edits(Scratch):
    """They are kept in SQLite, since for a file without source records every statement is one.

    An addition is "held" once a record is known to give it, and "open" until then.
    """

    def __init__(self) -> None:
        super().__init__(_SCHEMA)

    def note(self, triples: Iterable[Triple], *, added: bool) -> None:
        """Note that statements were added, or removed."""
        self._database.executemany(f"INSERT OR IGNORE INTO edit VALUES (?, ?, ?, {added:d}, 0)", triples)

    def toggle(self, triple: Triple, *, added: bool) -> None:
        """Note an edit, or forget the one that it undoes."""
        if not self._database.execute("DELETE FROM edit WHERE s = ? AND p = ? AND o = ?", triple).rowcount:
            self.note([triple], added=added)

    def note_restated(self, triple: Triple) -> None:
        """Note that a statement was inserted although it was there. It may be meant to replace another."""
        self._database.execute("INSERT OR IGNORE INTO restated VALUES (?, ?, ?)", triple)

    def restated(self, subject: str) -> list[Triple]:
        """Return the statements about a subject that were inserted although they were there."""
        return list(map(Triple._make, self._database.execute("SELECT * FROM restated WHERE s = ?", (subject,))))

    def of(self, subject: str) -> list[Edit]:
        """Return the edits to one subject, in the order in which they were made."""
        query = "SELECT p, o, is_added FROM edit WHERE s = ? ORDER BY rowid"
        return list(map(Edit._make, self._database.execute(query, (subject,))))

    def open_additions(self, subject: str) -> list[Triple]:
        """Return the additions to one subject that no record is yet known to give."""
        query = "SELECT s, p, o FROM edit WHERE s = ? AND is_added AND NOT is_held"
        return list(map(Triple._make, self._database.execute(query, (subject,))))

    def subjects(self) -> list[str]:
        """Return the subjects that were edited, in the order of their first edits."""
        return [subject for (subject,) in self._database.execute("SELECT s FROM edit GROUP BY s ORDER BY min(rowid)")]

    def has_labels(self) -> bool:
        """Whether any label was added or removed."""
        return self._database.execute(f"SELECT 1 FROM edit WHERE p = '{LABEL}'").fetchone() is not None

    def pointing_at(self, node: str) -> list[str]:
        """Return the subjects that have got a link to this node."""
        query = """SELECT DISTINCT s FROM edit WHERE o = ? AND o NOT LIKE '"%' AND is_added"""
        return [subject for (subject,) in self._database.execute(query, (node,))]

    def sharing_label(self, node: str) -> list[str]:
        """Return the other subjects that have got the same label as this one."""
        query = f"""SELECT other.s FROM edit AS own JOIN edit AS other ON other.p = '{LABEL}' AND other.o = own.o
            WHERE own.s = ? AND own.p = '{LABEL}' AND other.s != own.s AND own.is_added AND other.is_added"""
        return [subject for (subject,) in self._database.execute(query, (node,))]

    def mark_held(self, triples: Iterable[Triple]) -> None:
        """Note that a record gives these statements. Those that are no edits are passed over."""
        self._database.executemany("UPDATE edit SET is_held = 1 WHERE s = ? AND p = ? AND o = ?", triples)

    def listed(self, *, added: bool, only_open: bool = False) -> Iterator[Triple]:
        """Yield all additions or all removals."""
        query = "SELECT s, p, o FROM edit WHERE is_added = ? AND is_held <= ? ORDER BY rowid"
        return map(Triple._make, self._database.execute(query, (added, not only_open)))


class KeptGraph(GraphState):
    """The graph that a catalogue has. It remembers what it reads, so make another after a write."""

    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__(catalogue.setup)
        self._catalogue = catalogue
        self._has_added_lines = catalogue.triples.has_added_lines()
        self._agency_code = cache(self._read_agency_code)
        self._block = lru_cache(maxsize=100)(self._read_block)

    def _read_block(self, entity: str) -> dict[str, list[tuple[str, str]]]:
        return by_subject(self._catalogue.triples.own_lines(entity))

    def agency_code(self, agency: str) -> str:
        return self._agency_code(agency)

    def _read_agency_code(self, agency: str) -> str:
        sources = (self._catalogue.records.first_source(f"<{self.base}{space}/{agency}/") for space in ("auth", "bib"))
        return next((agency_code_in(compact.parse(source)) for source in sources if source), "")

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

    def __init__(self, catalogue: Catalogue, edits: Edits, successors: dict[str, str]) -> None:
        self.kept = KeptGraph(catalogue)
        super().__init__(catalogue.setup, self.kept)
        self._catalogue = catalogue
        self._edits = edits
        self.edited = dict.fromkeys(edits.subjects())
        """The subjects of the edits, in the order of their first ones."""
        self.successors = successors
        self._is_cited_otherwise = lru_cache(maxsize=20_000)(self._compare_citations)
        self.note_renames(node for node in self.edited if node in successors or self.has_edited_heading(node))
        self._has_other_headings = bool(self.renames.all) or edits.has_labels()

    def note_renames(self, nodes: Iterable[str]) -> list[Rename]:
        """Let headings follow those of these nodes that have another heading now, and return the ones that are new."""
        known, found = {rename.entity for rename in self.renames.all}, []
        for node in nodes:
            if node in known or owner(node) != node or is_government(node) or self.kind(node) == "manifestation":
                continue
            old, new = self.kept.heading(node, self.conventions), self.new_heading(node, self.conventions)
            if old and new and old.subfields != new.subfields and self._catalogue.triples.has_entity(node):
                found.append(Rename(node, old, is_sole_owner=not self.kept.namesakes(node)))
        if found:
            self.set_renames(Renames(self.renames.all + found, self.new_heading))
            self._is_cited_otherwise.cache_clear()
        return found

    def new_heading(self, node: str, conventions: Conventions) -> Heading | None:
        """Return the heading that takes the place of an entity's old one: its own, or its successor's."""
        return self.heading(self.successors.get(node, node), conventions)

    def has_edited_heading(self, node: str) -> bool:
        """Whether any statement that a node's heading rests on was added or removed."""
        return node in self.edited and any(bears_on_heading(edit.prop) for edit in self._edits.of(node))

    def agency_code(self, agency: str) -> str:
        return self.kept.agency_code(agency)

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


def affected_records(catalogue: Catalogue, graph: EditedGraph, *, from_file: bool) -> dict[str, str]:
    """Return the entities whose records may change or are to be made, each with the edited entity that is the cause."""
    causes = {node: owner(node) for node in graph.edited}
    renames = graph.renames.all
    _spread(list(causes), causes, catalogue, graph)
    # A heading that follows another may have followers of its own.
    while renames:
        for entity, renamed in _using_old_headings(catalogue, graph, renames, causes):
            causes[entity] = causes[renamed]
        _spread(list(causes), causes, catalogue, graph)
        renames = graph.note_renames(causes)
    return {
        node: cause
        for node, cause in causes.items()
        if node in catalogue.records or needs_a_record(node, graph, from_file=from_file)
    }


def _spread(nodes: list[str], causes: dict[str, str], catalogue: Catalogue, graph: EditedGraph) -> None:
    """Add to `causes` all that the changes to some nodes reach, directly or not."""
    for node in nodes:
        for other in _reached_from(node, catalogue, graph):
            if other not in causes:
                causes[other] = causes[node]
                nodes.append(other)


def _using_old_headings(
    catalogue: Catalogue, graph: EditedGraph, renames: list[Rename], known: Container[str]
) -> Iterator[tuple[str, str]]:
    """No link leads to a heading that only begins with a renamed one, so the index of headings is asked."""
    candidates = catalogue.names.records_mentioning(key for rename in renames for key in rename.mention_keys())
    for kept in catalogue.records.listed(iri for iri in candidates if iri not in known):
        mapped = mapped_source(kept.source, catalogue.setup)
        for _, rename in graph.renames.uses_in(mapped.record, mapped.profile.conventions):
            yield kept.iri, rename.entity
            break


def _reached_from(node: str, catalogue: Catalogue, graph: EditedGraph) -> list[str]:
    if owner(node) != node:
        return [owner(node)] if owner(node) in catalogue.records else []
    if not catalogue.triples.has_entity(node):
        return []
    may_have_changed = graph.renames.all or graph.has_edited_heading(node)
    if may_have_changed and graph.kept.heading(node, graph.conventions) != graph.heading(node, graph.conventions):
        return catalogue.links.entities_citing(node) + catalogue.links.entities_citing(government_of(node))
    if graph.kept.kind(node) in ("work", "expression") and graph.is_edited(node):
        # The edit may be to something that an edition said of it.
        return [one for one in catalogue.links.entities_citing(node) if graph.kept.kind(one) == "manifestation"]
    return []


class Leftover(NamedTuple):
    """A field that may mean a renamed entity, and that was not changed."""

    entity: str
    tag: str
    message: str


def leftovers(
    entities: list[str], renames: list[Rename], successors: dict[str, str], catalogue: Catalogue
) -> Iterator[Leftover]:
    """Yield the uses of old headings that remain in these records, now that the edits are in the catalogue."""
    if not renames:
        return
    graph, setup = KeptGraph(catalogue), catalogue.setup
    old_headings = Renames(renames, graph.heading)
    candidates = set(catalogue.names.records_mentioning(key for rename in renames for key in rename.mention_keys()))
    places = {rename.entity: rename for rename in renames if rename.old.tag == "151"}
    for kept in catalogue.records.listed(iri for iri in entities if iri in candidates or iri in places):
        if kept.is_deleted:
            continue
        mapped = mapped_source(kept.source, setup)
        uses = list(old_headings.uses_in(mapped.record, mapped.profile.conventions))
        if kept.iri in places:
            # A place's own 781 is its heading as a subdivision, even where that spells the qualifier otherwise.
            own, found = places[kept.iri], {field for field, _ in uses}
            uses += [(one, own) for one in mapped.record.tagged("781") if one not in found and _ends_in(one, own.old)]
        for field, rename in dict.fromkeys(uses):
            new = graph.heading(successors.get(rename.entity, rename.entity), graph.conventions)
            # A new heading may hold the old one, as when it only gains a date.
            spellings = ([text for _, text in field.subfields], field.values("z")[::-1])
            if new and any(folded(new.label) in folded(" ".join(texts)) for texts in spellings):
                continue
            if not _names_another(field, rename, mapped):
                cause = "it is not linked to that entity" if rename.is_sole_owner else "another entity has it too"
                message = (
                    f"'{field}' keeps the old heading '{rename.old.label}', since {cause}; see whether it should change"
                )
                yield Leftover(kept.iri, field.tag, message)


def _ends_in(field: Field, place: Heading) -> bool:
    """Whether a field's last $z is a place's name without its qualifier."""
    return [folded(text) for text in field.values("z")[-1:]] == [folded(place.label.partition(" (")[0])]


def _names_another(field: Field, rename: Rename, mapped: Mapped) -> bool:
    """Whether a field has just the old heading, with the id of another entity or the code of another vocabulary."""
    heading = heading_of(field, mapped.profile.conventions)
    if not heading or heading.key != rename.old.key:
        return False
    cited, _ = ids_in(field.subfields, mapped.description)
    if cited:
        return cited != rename.entity
    return mapped.record.is_authority and field.tag.startswith("7") and bool(field.first("2"))
