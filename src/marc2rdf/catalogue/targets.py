"""What a link leads to. That depends only on which records there are, never on the order in which they came."""

from marc2rdf.catalogue.editions import work_of_edition
from marc2rdf.catalogue.names import Identified, Names, Owner, Spelling
from marc2rdf.catalogue.reads import Reads, Remembered
from marc2rdf.catalogue.records import Records
from marc2rdf.mapping import model
from marc2rdf.mapping.derived import sort_by_heading
from marc2rdf.mapping.entity import implied_refs
from marc2rdf.mapping.entry import map_source
from marc2rdf.mapping.headings.heading import Heading, as_key, from_marc_key, heading_of
from marc2rdf.mapping.iris import (
    HeadingId,
    government_of,
    heading_iri,
    is_government,
    parts_of_heading_iri,
    place_of_government,
)
from marc2rdf.mapping.mapper import heading_field
from marc2rdf.mapping.reference import (
    NO_REFERENCE,
    NO_TARGET,
    Mode,
    Outcome,
    PackedRef,
    Reference,
    Target,
    id_and_key,
    reference_to,
)
from marc2rdf.mapping.setup import Setup
from marc2rdf.marc import compact
from marc2rdf.marc.text import cleaned_record, digest
from marc2rdf.profiles.conventions import Conventions

_MOST_REMEMBERED = 150_000
_ALSO_MEANT = {Mode.LOOSE: model.TITLES, Mode.CONTAINED: model.TITLES, Mode.PROSE: ("work", "expression")}
"""The kinds that a title may turn out to be, where its field cannot tell."""


class Targets:
    """Resolves references: by a record's id first, then by an id in an outside register, then by heading."""

    def __init__(self, names: Names, records: Records, setup: Setup, reads: Reads) -> None:
        self._names = names
        self._records = records
        self._setup = setup
        self._reads = reads
        self._remembered: dict[PackedRef, Target] = {}
        self._with_reads = Remembered(self._find, reads, _MOST_REMEMBERED)

    def forget(self) -> None:
        """Drop the remembered answers, since the records have changed."""
        self._remembered.clear()
        self._with_reads.forget()

    def resolve(self, packed: PackedRef) -> Target:
        """Return the entity that a reference names, if only a node for its heading. A probe may name none."""
        if self._reads.keys is not None:
            return self._with_reads(packed)
        target = self._remembered.get(packed)
        if target is None:
            if len(self._remembered) > _MOST_REMEMBERED:
                self.forget()
            target = self._remembered[packed] = self._find(packed)
        return target

    def _find(self, packed: PackedRef) -> Target:
        return self._target_of(Reference.unpack(packed))

    def _conventions(self, reference: Reference) -> Conventions:
        return self._setup.profiles.named(reference.profile or "marc21").conventions

    def _target_of(self, reference: Reference) -> Target:
        if not reference.describes_its_target:
            return self._probed(reference)
        if reference.is_implied and not reference.id:
            return self._of_edition(reference)
        if reference.id:
            target = self._by_id(reference)
            # In a name/title field the id is the work's, unless it proves to be the name's.
            if not self._is_names_id(reference, target):
                return target
        elif reference.matches and (matched := self._by_outside_id(reference)):
            return matched
        owners = self.owners(reference)
        namesake = self._namesake_mark(reference, has_owner=bool(owners))
        if len(owners) == 1 and not namesake:
            return self._by_id(reference._replace(id=owners[0]))
        iri = heading_iri(self._setup.base, reference.kind, reference.key, namesake)
        if reference.kind in model.TITLES:
            reference = self.spelling(iri) or reference
        outcome = Outcome.AMBIGUOUS if owners and not namesake else Outcome.HEADING
        return Target(iri, reference.kind, outcome, self._work_of(reference), self._sort_of(reference))

    @staticmethod
    def _is_names_id(reference: Reference, target: Target) -> bool:
        return reference.is_name_and_title and target.kind in (*model.AGENTS, "place")

    def _probed(self, reference: Reference) -> Target:
        if reference.mode in (Mode.MATCH, Mode.ALIAS):
            return NO_TARGET
        if reference.mode == Mode.UNIFORM:
            named = (one.reference for one in self._names.spellings_of_heading(reference.key))
            found = {self.resolve(one.packed) for one in named if (one.mode, one.kind) == (Mode.EXACT, "work")}
            return found.pop() if len(found) == 1 else NO_TARGET
        if reference.id and self._names.record_with_id(reference.id):
            return self._by_id(reference)
        owners = self.owners(reference)
        return self._by_id(reference._replace(id=owners[0])) if len(owners) == 1 else NO_TARGET

    def _of_edition(self, edition: Reference) -> Target:
        named = work_of_edition(edition, self._names, self._setup, self.owners)
        if named is None:
            return NO_TARGET
        if named == edition:
            return Target(heading_iri(self._setup.base, "work", edition.key), "work", Outcome.HEADING)
        target = self.resolve(named.packed)
        is_certain = target.kind in ("work", "expression") and target.outcome != Outcome.AMBIGUOUS
        return target if is_certain else NO_TARGET

    def _by_id(self, reference: Reference) -> Target:
        record = self._names.record_with_id(reference.id)
        if record is None:
            spelling = self.spelling(reference.id) or reference
            return Target(
                reference.id, spelling.kind, Outcome.CITED_ID, self._work_of(spelling), self._sort_of(spelling)
            )
        if record.kind == "unknown":  # A deleted record without a heading is what its links say.
            return Target(record.iri, reference.kind, Outcome.RECORD, self._work_of(reference))
        if record.kind == "place" and reference.kind == "body" and reference.is_one_name:
            return Target(government_of(record.iri), "body", Outcome.RECORD)
        return Target(record.iri, record.kind, Outcome.RECORD, record.work_ref, record.sort)

    def _by_outside_id(self, reference: Reference) -> Target | None:
        """The one record of a fitting kind that has the link's ORCID, ISNI, VIAF or Wikidata id."""
        found: set[Identified | None] = set(map(self._names.record_with_id, reference.matches.split()))
        fitting = [
            record for record in found if record and family_of_class(record.kind) == family_of_class(reference.kind)
        ]
        return self._by_id(reference._replace(id=fitting[0].iri)) if len(fitting) == 1 else None

    def _work_of(self, reference: Reference) -> PackedRef:
        if reference.kind != "expression":
            return NO_REFERENCE
        return next(iter(implied_refs(reference._replace(id="").packed, self._conventions(reference))), NO_REFERENCE)

    def _sort_of(self, reference: Reference) -> str:
        if reference.kind not in ("work", "expression", "concept"):
            return ""
        conventions = self._conventions(reference)
        heading = from_marc_key(reference.marc_key, conventions)
        return sort_by_heading(heading, conventions) if heading else ""

    def owners(self, reference: Reference, *, also_unlinkable: bool = False) -> list[str]:
        """Return the entities of the reference's kind that have its heading: records, and ids that are only cited."""
        found = [one for one in self._names.records_with_heading(reference.key) if one.is_linkable or also_unlinkable]
        for id in self._names.ids_cited_with_heading(reference.key):
            spelling = None if self._names.record_with_id(id) else self.spelling(id)
            if spelling and spelling.key == reference.key:
                found.append(Owner(id, spelling.kind, spelling.tag, spelling.thesaurus))
        if not found:
            return []
        of_kind = [owner for owner in found if owner.kind == reference.kind]
        if reference.kind == "concept":
            of_kind = self._fitting_concepts(of_kind, reference)
        elif reference.kind in model.TITLES and not of_kind:
            of_kind = [owner for owner in found if owner.kind in _ALSO_MEANT.get(reference.mode, ())]
        elif reference.is_jurisdiction:
            # A government has no record of its own: its place's serves.
            of_kind = [owner for owner in found if owner.kind == "place" and owner.iri in self._records] or of_kind
        return [owner.iri for owner in of_kind if not (reference.matches and self._is_someone_else(owner, reference))]

    def _fitting_concepts(self, owners: list[Owner], reference: Reference) -> list[Owner]:
        """A heading never links across two known thesauri. Of the rest, the nearest in thesaurus and tag are meant."""
        owners = [owner for owner in owners if not reference.thesaurus or owner.thesaurus in ("", reference.thesaurus)]
        subdivisions = [owner for owner in owners if owner.tag.startswith("18")]
        if subdivisions and (reference.mode == Mode.SUBDIVISION or reference.tag.startswith("18")):
            owners = subdivisions
        elif reference.tag:  # A subdivision's record (18X) is no subject by itself.
            owners = [owner for owner in owners if owner not in subdivisions]
        # A subject (150) and a genre (155) may be spelled alike.
        owners = [owner for owner in owners if owner.tag == reference.tag] or owners
        if len(owners) > 1 and reference.profile:
            wanted = [reference.thesaurus] if reference.thesaurus else self._conventions(reference).own_thesauri
            return [owner for owner in owners if owner.thesaurus in wanted] or owners
        return owners

    def _is_someone_else(self, owner: Owner, reference: Reference) -> bool:
        """Whether an entity with the link's heading has another id than the link, in one register."""
        if kept := self._records.get(owner.iri):
            known = map_source(kept.source, self._setup).entry.other_ids
        else:
            known = (self.spelling(owner.iri) or reference).matches.split()
        registers = self._conventions(reference).identifiers
        own, theirs = registers.identities(reference.matches.split()), registers.identities(known)
        return any(own[register].isdisjoint(theirs[register]) for register in own.keys() & theirs.keys())

    def _namesake_mark(self, reference: Reference, *, has_owner: bool = False) -> str:
        """What tells an entity without a record from others with its heading, or "" if nothing needs to."""
        if reference.thesaurus:
            return "" if has_owner or self._has_first_claim(reference) else reference.thesaurus
        if not reference.matches or reference.id:
            return ""
        registers = self._conventions(reference).identifiers
        others = [one.reference for one in self._names.spellings_of_heading(reference.key)]
        cited = registers.identities([match for one in others if not one.id for match in one.matches.split()])
        own = registers.identities(reference.matches.split())
        differing = sorted(id for register, ids in own.items() if cited.get(register, ids) != ids for id in ids)
        return digest(differing[0], 4) if differing else ""

    def _has_first_claim(self, reference: Reference) -> bool:
        """A heading's plain IRI is that of the term in a profile's own thesaurus, and of just one of those."""
        claims = self._conventions(reference).thesauri_with_plain_iris
        if reference.thesaurus not in claims:
            return False
        earlier = claims[: claims.index(reference.thesaurus)]
        cited = (one.reference for one in self._names.spellings_of_heading(reference.key)) if earlier else ()
        return not any(one.thesaurus in earlier and not one.id for one in cited)

    def with_heading(self, key: str, kind: str) -> list[str]:
        """Return the entities of a kind whose heading has this key: those with an id, and then those without."""
        spellings = [one.reference for one in self._names.spellings_of_heading(key) if one.reference.kind == kind]
        apart = {self.resolve(one.packed).iri for one in spellings if one.thesaurus or one.matches}
        nodes = sorted(iri for iri in apart if parts_of_heading_iri(iri, self._setup.base))
        return self.owners(Reference(key=key, kind=kind)) + nodes

    def successor_of(self, old: HeadingId, heading: Heading) -> str | None:
        """Return where the links lead that led to an entity without a record, now that they have another heading."""
        keys = (id_and_key(reference_to(heading, "", mode=mode))[1] for mode in (Mode.EXACT, Mode.LOCAL))
        links = [one.reference for key in keys for one in self._names.spellings_of_heading(key)]
        found = {self.resolve(one.packed).iri for one in links if one.kind == heading.kind and not one.id} - {""}
        same = heading_iri(self._setup.base, heading.kind, heading.key, old.namesake)
        return same if same in found else min(found, default=None)

    def namesakes(self, iri: str, heading: Heading, thesaurus: str = "") -> int:
        """Count the other entities that a link by this heading could mean."""
        reference = Reference("", heading.key, heading.kind, Mode.EXACT, "", heading.marc_key(), "", thesaurus)
        return len(set(self.owners(reference)) - {iri, place_of_government(iri)})

    def spelling(self, iri: str) -> Reference | None:
        """Return how an entity without a record is described: as most links spell it."""
        if is_government(iri):
            return self._government(place_of_government(iri))
        by_heading = parts_of_heading_iri(iri, self._setup.base)
        if by_heading:
            found = [
                one
                for one in self._names.spellings_of_heading(by_heading.key)
                if one.reference.kind == by_heading.kind and self._is_spelling_of(one.reference, by_heading.namesake)
            ]
        else:
            found = self._names.spellings_of_id(iri)
        if not found:
            return None

        def doubts(spelling: Spelling) -> tuple[object, ...]:
            reference = spelling.reference
            has_foreign_id = bool(by_heading and reference.id)
            is_guessed = reference.mode in (Mode.PROSE, Mode.SUBDIVISION)
            lacks = not reference.matches, not reference.thesaurus
            # A title page may be in capitals, which a heading is not.
            capitals = sum(map(str.isupper, reference.marc_key)) if reference.is_implied else 0
            form = reference.is_implied, has_foreign_id, reference.is_name_and_title, is_guessed
            return *form, *lacks, -spelling.uses, capitals, reference

        best = min(found, key=doubts).reference
        if by_heading and best.id and not self._is_names_id(best, self._by_id(best)):
            # The id is another entity's, and not even the creator's.
            return best._replace(id="", matches="", thesaurus="")
        return best

    def _is_spelling_of(self, reference: Reference, namesake: str) -> bool:
        """Whether a link with this heading is one to the entity that has this mark, or none."""
        if self._namesake_mark(reference) != namesake:
            return False
        if reference.is_jurisdiction and any(owner in self._records for owner in self.owners(reference)):
            return False  # It names a government, and not the body that happens to be spelled like the place.
        return not reference.matches or bool(reference.id) or not self._by_outside_id(reference)

    def _government(self, place: str) -> Reference | None:
        kept = self._records.get(place)
        field = heading_field(cleaned_record(compact.parse(kept.source))) if kept else None
        heading = heading_of(field, self._setup.profiles.named("marc21").conventions) if field else None
        if heading is None:
            return None
        return Reference(place, heading.key, "body", Mode.EXACT, "marc21", as_key("1101 ", [("a", heading.label)]))


def family_of_class(kind: str) -> str:
    """A link cannot tell a manuscript from a work, nor always a family from a person."""
    return "title" if kind in model.TITLES else kind.replace("family", "person")
