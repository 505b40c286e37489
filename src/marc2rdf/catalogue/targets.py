"""What a link leads to. That depends only on which records there are, never on the order in which they came."""

from marc2rdf.catalogue.names import Names, Owner, Spelling
from marc2rdf.mapping import model
from marc2rdf.mapping.entity import implied_refs
from marc2rdf.mapping.headings.heading import Heading
from marc2rdf.mapping.iris import heading_iri, kind_and_key_of
from marc2rdf.mapping.reference import EXACT, LOOSE, NO_REFERENCE, PROSE, Outcome, PackedRef, Reference, Target
from marc2rdf.mapping.setup import Setup

_MOST_REMEMBERED = 150_000
_ALSO_MEANT = {LOOSE: model.TITLES, PROSE: ("work", "expression")}
"""The kinds that a title may turn out to be, where its field cannot tell."""


class Targets:
    """Resolves references: by id first, then by heading."""

    def __init__(self, names: Names, setup: Setup) -> None:
        self._names = names
        self._setup = setup
        self._remembered: dict[PackedRef, Target] = {}

    def forget(self) -> None:
        """Drop the remembered answers, since the records have changed."""
        self._remembered.clear()

    def resolve(self, packed: PackedRef) -> Target:
        """Return the entity that a reference names. There always is one, if only a node for its heading."""
        target = self._remembered.get(packed)
        if target is None:
            if len(self._remembered) > _MOST_REMEMBERED:
                self.forget()
            target = self._remembered[packed] = self._target_of(Reference.unpack(packed))
        return target

    def _target_of(self, reference: Reference) -> Target:
        if reference.id:
            target = self._by_id(reference)
            # In a name/title field the id is the work's, unless it proves to be a person's.
            if not (reference.is_name_and_title and target.kind in model.AGENTS):
                return target
        owners = self.owners(reference)
        if len(owners) == 1:
            return self._by_id(reference._replace(id=owners[0]))
        iri = heading_iri(self._setup.base, reference.kind, reference.key)
        work = NO_REFERENCE
        if reference.kind == "expression":
            work = self._work_of(self.spelling(iri) or reference)
        return Target(iri, reference.kind, Outcome.AMBIGUOUS if owners else Outcome.HEADING, work)

    def _by_id(self, reference: Reference) -> Target:
        record = self._names.record_with_id(reference.id)
        if record is None:
            spelling = self.spelling(reference.id) or reference
            return Target(reference.id, spelling.kind, Outcome.CITED_ID, self._work_of(spelling))
        if record.kind == "unknown":  # A deleted record without a heading is what its links say.
            return Target(record.iri, reference.kind, Outcome.RECORD, self._work_of(reference))
        return Target(record.iri, record.kind, Outcome.RECORD, record.work_ref)

    def _work_of(self, reference: Reference) -> PackedRef:
        if reference.kind != "expression":
            return NO_REFERENCE
        conventions = self._setup.profiles.named(reference.profile).conventions
        work, *_ = implied_refs(reference._replace(id="").packed, conventions)
        return work

    def owners(self, reference: Reference) -> list[str]:
        """Return the entities of the reference's kind that have its heading: records, and ids that are only cited."""
        found = self._names.records_with_heading(reference.key)
        for id in self._names.ids_cited_with_heading(reference.key):
            spelling = None if self._names.record_with_id(id) else self.spelling(id)
            if spelling and spelling.key == reference.key:
                found.append(Owner(id, spelling.kind, spelling.tag))
        if not found:
            return []
        of_kind = [owner for owner in found if owner.kind == reference.kind]
        if reference.kind == "concept":
            # A subdivision's record (18X) is no subject by itself.
            of_kind = [owner for owner in of_kind if owner.tag == reference.tag or not owner.tag.startswith("18")]
            # A subject (150) and a genre (155) may be spelled alike.
            of_kind = [owner for owner in of_kind if owner.tag == reference.tag] or of_kind
        elif reference.kind in model.TITLES and not of_kind:
            of_kind = [owner for owner in found if owner.kind in _ALSO_MEANT.get(reference.mode, ())]
        return [owner.iri for owner in of_kind]

    def with_heading(self, key: str, kind: str) -> list[str]:
        """Return the entities of a kind whose heading has this key."""
        return self.owners(Reference(key=key, kind=kind))

    def namesakes(self, iri: str, heading: Heading) -> int:
        """Count the other entities that a link by this heading could mean."""
        reference = Reference(key=heading.key, kind=heading.kind, mode=EXACT, marc_key=heading.marc_key())
        return len(set(self.owners(reference)) - {iri})

    def spelling(self, iri: str) -> Reference | None:
        """Return how an entity without a record is described: as most links spell it."""
        by_heading = kind_and_key_of(iri, self._setup.base)
        if by_heading:
            kind, key = by_heading
            found = [one for one in self._names.spellings_of_heading(key) if one.reference.kind == kind]
        else:
            found = self._names.spellings_of_id(iri)
        if not found:
            return None

        def doubts(spelling: Spelling) -> tuple[object, ...]:
            reference = spelling.reference
            has_foreign_id = bool(by_heading and reference.id)
            is_prose = reference.mode == PROSE
            return (
                has_foreign_id,
                reference.is_name_and_title,
                is_prose,
                not reference.matches,
                -spelling.uses,
                reference,
            )

        best = min(found, key=doubts).reference
        if by_heading and best.id and self._by_id(best).kind not in model.AGENTS:
            return best._replace(id="", matches="")  # The id is another entity's, and not even the creator's.
        return best
