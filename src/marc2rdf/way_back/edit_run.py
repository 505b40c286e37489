"""From edits of the graph to changed records, which are then converted again.

So the graph is always what its records give, and an edit that did not reach MARC shows by its absence.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from itertools import product

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.records import MADE_HERE
from marc2rdf.conversion.intake import same_content
from marc2rdf.conversion.ledger import settle
from marc2rdf.conversion.spool import Spool
from marc2rdf.conversion.summary import Problem
from marc2rdf.errors import RecordError
from marc2rdf.mapping import model
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.iris import id_of, name_of, owner
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.rdf.terms import DEPRECATED, LABEL, TRUE, TYPE, Triple
from marc2rdf.way_back.additions import check_held, describe
from marc2rdf.way_back.graph_state import GraphState, is_naming
from marc2rdf.way_back.new_record import build
from marc2rdf.way_back.revision import is_withdrawn, revise


@dataclass
class EditOutcome:
    revised: list[tuple[str, str | None]] = field(default_factory=list)
    """Each changed record's IRI, and its text before."""
    moved: dict[str, str] = field(default_factory=dict)
    """The IRI that a hand-written entity has as a record."""
    refusals: list[Problem] = field(default_factory=list)
    """Contradictions, and removals that MARC cannot follow."""
    unheld: list[Triple] = field(default_factory=list)
    """Additions that MARC has no place for."""


class EditRun:
    def __init__(self, catalogue: Catalogue, edits: Edits, *, from_file: bool) -> None:
        self._catalogue, self._edits, self._from_file = catalogue, edits, from_file
        self._setup = catalogue.setup
        self._conventions = self._setup.profiles.named("marc21").conventions
        self._own_lines = lru_cache(maxsize=100)(self._lines_by_subject)
        self._before = GraphState(self._setup.base, self._fetch_before, self._namesakes)
        self._after = GraphState(self._setup.base, self._fetch_after, self._namesakes, self._before, self._claimed)
        self._outcome = EditOutcome()
        self._revisions: Spool[tuple[str, str]] = Spool()

    def _lines_by_subject(self, iri: str) -> dict[str, list[tuple[str, str]]]:
        found: dict[str, list[tuple[str, str]]] = {}
        for subject, prop, value in map(Triple.of_line, self._catalogue.triples.own_lines(iri)):
            found.setdefault(subject, []).append((prop, value))
        return found

    def _fetch_before(self, subject: str) -> list[tuple[str, str]]:
        return self._own_lines(owner(subject)).get(subject, []) + [
            Triple.of_line(one)[1:] for one in self._catalogue.triples.added_lines(subject)
        ]

    def _fetch_after(self, subject: str) -> list[tuple[str, str]]:
        edits = self._edits.of(subject)
        removed = {(prop, value) for prop, value, is_added in edits if not is_added}
        before, added = self._fetch_before(subject), [(prop, value) for prop, value, is_added in edits if is_added]
        after = [one for one in before if one not in removed] + added
        if removed and not any(prop in (TYPE, LABEL) for prop, _ in after) and self._catalogue.records.get(subject):
            # The record is deleted as it stands, and what other records say of its entity stays theirs.
            return [*before, *added, (DEPRECATED, TRUE)]
        return after

    def _claimed(self, node: str) -> set[tuple[str, str]]:
        """The new statements about a work or expression that belong to a bibliographic record."""
        if self._catalogue.records.get(node):
            edits = self._edits.of(node)
            theirs = set(self._fetch_before(node)).difference(self._own_lines(node).get(node, []))
            replaced = {prop for prop, value, is_added in edits if not is_added and (prop, value) in theirs}
            return {(prop, value) for prop, value, is_added in edits if is_added and prop in replaced}
        said, below = self._after.said, [node]
        for one in below:
            carriers = [other for other in self._edits.pointing_at(one) if other not in below]
            below += [other for other in carriers if any(one in said(other).get(prop, []) for prop in model.CARRIES)]
        books = [one for one in below if self._after.kind(one) == "manifestation"]
        qualified = [said(one) for book in books for one in said(book).get(model.RELATIONSHIP, [])]
        return {pair for one in qualified for pair in product(one.get(model.PROPERTY, []), one.get(model.TARGET, []))}

    def _namesakes(self, node: str) -> int:
        heading = self._after.heading(node, self._conventions)
        if not heading:
            return 0
        edited = self._edits.sharing_label(node)
        twins = [
            one for one in edited if id_of(one, self._setup.base) and self._after.kind(one) == self._after.kind(node)
        ]
        return len(twins) + self._catalogue.targets.namesakes(node, heading)

    def run(self) -> EditOutcome:
        catalogue, outcome = self._catalogue, self._outcome
        now = datetime.now()
        roots = list(self._affected())
        for entity in roots:
            try:
                self._revise(entity, now)
            except RecordError as error:
                self._refuse(entity, error)
        for node, contradiction in self._after.contradictions.items():
            self._refuse(node, contradiction)
        withdrawn = {entity for entity in roots if is_withdrawn(entity, self._after)}
        expectations = check_held(roots, self._after, self._edits, catalogue, self._conventions)
        for entity, source in self._revisions:
            self._apply(entity, source)
        self._revisions.__exit__()
        removed = list(self._edits.listed(added=False))
        catalogue.triples.remove_extra(removed)
        settle(catalogue)
        expectations(outcome.moved)
        stubborn = catalogue.triples.present({one.line for one in removed if owner(one[0]) not in withdrawn})
        for line in sorted(stubborn):
            message = (
                f"MARC cannot drop {describe(Triple.of_line(line))}, since it follows from the heading or from a note; "
                "change the rdfs:label or the note instead"
            )
            outcome.refusals.append(
                Problem("edit not held", message, "", name_of(Triple.of_line(line)[0], self._setup.base), is_error=True)
            )
        outcome.unheld = [
            one for one in self._edits.listed(added=True, only_open=True) if one[0] not in self._after.contradictions
        ]
        return outcome

    def _refuse(self, node: str, error: RecordError) -> None:
        record = name_of(node, self._setup.base)
        self._outcome.refusals.append(Problem(error.kind, str(error), "", record, error.field, is_error=True))

    def _affected(self) -> Iterator[str]:
        """The entities whose records may change or are to be made."""
        catalogue = self._catalogue
        queue = self._edits.subjects()
        seen = set(queue)
        for node in queue:
            more: list[str] = []
            if catalogue.records.get(node) or self._is_new_record(node):
                yield node
            elif owner(node) != node and catalogue.records.get(owner(node)):
                more.append(owner(node))
            if catalogue.triples.own_lines(node):
                if self._before.heading(node, self._conventions) != self._after.heading(node, self._conventions):
                    more += catalogue.links.entities_citing(node)
                elif self._before.kind(node) in ("work", "expression") and self._edits.of(node):
                    more += [
                        one
                        for one in catalogue.links.entities_citing(node)
                        if self._before.kind(one) == "manifestation"
                    ]
            queue += [one for one in dict.fromkeys(more) if one not in seen]
            seen.update(more)

    def _is_new_record(self, node: str) -> bool:
        said, kind = self._after.said(node), self._after.kind(node)
        if model.RECORD in said:
            return True
        if kind in (None, "record", "unknown") or self._before.said(node).get(model.MARC_KEY):
            return False
        if model.MARC_KEY in said and (self._from_file or owner(node) != node):
            return False  # It is one of our entities that are only cited.
        linked_from = [one for one in self._edits.pointing_at(node) if one != node]
        if any(
            node in self._after.said(one).get(prop, [])
            for one in linked_from
            for prop in model.CARRIES
            if self._after.kind(one) != "expression"
        ):
            return False  # It is described in the record of its manifestation or item.
        return not linked_from or not all(map(is_naming, said))

    def _revise(self, entity: str, now: datetime) -> None:
        setup = self._setup
        if kept := self._catalogue.records.get(entity):
            old = compact.parse(kept.source)
            new = revise(
                old, map_record(old, setup.profiles, setup.base), self._after, self._catalogue.targets.resolve, now
            )
            if new is old:
                return
        else:
            new = build(entity, self._after, setup.profiles, now)
        mapped = map_record(new, setup.profiles, setup.base)
        source = mapped.source
        if not mapped.description.identity:
            self._edits.mark_held(mapped.description.real_triples())
        self._revisions.add((entity, source))

    def _apply(self, entity: str, source: str) -> None:
        entry = map_source(source, self._setup).entry
        old = self._catalogue.records.get(entry.iri)
        if entry.iri != entity:
            if self._catalogue.records.get(entity):
                self._refuse(entity, RecordError("edit not held", "the edit would give the record another IRI", "040"))
                return
            self._outcome.moved[entity] = entry.iri
        original: str | None = MADE_HERE if not old else old.source if old.original is None else old.original
        if original and same_content(source, original):
            entry, original = map_source(original, self._setup).entry, None  # The edits have been undone.
        self._catalogue.put(entry, old, original=original)
        self._outcome.revised.append((entry.iri, old.source if old else None))
