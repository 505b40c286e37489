"""Proposals to put an edition under its work, and to make a record for a work that has several editions."""

from collections.abc import Iterator
from contextlib import closing

from marc2rdf.catalogue.naming import has_publications
from marc2rdf.catalogue.proposals import WORKS, KeptProposal, Suggestion
from marc2rdf.mapping.bibliographic import title_parts, title_text
from marc2rdf.mapping.cited_ids import id_subfield
from marc2rdf.mapping.editions import whole_title, with_title
from marc2rdf.mapping.entry import mapped_source
from marc2rdf.mapping.field_patch import FieldPatch
from marc2rdf.mapping.headings.heading import Heading, heading_of
from marc2rdf.mapping.headings.joins import in_languages
from marc2rdf.mapping.headings.work_keys import title_of
from marc2rdf.mapping.iris import id_of, name_of
from marc2rdf.mapping.reference import Reference, reference_to
from marc2rdf.mapping.rules.uniform_title import UniformTitleRule
from marc2rdf.marc.record import Field, Record, Subfield, insert_in_tag_order
from marc2rdf.profiles.conventions import Conventions
from marc2rdf.proposals.kind import ProposalKind, in_all_languages
from marc2rdf.quality.edition_likeness import Creators, EditionFacts, Kinship, Oeuvre, edition_of, kinship
from marc2rdf.store import memo as memos
from marc2rdf.translation import translatable

_TRANSLATION = translatable("Record {other} has this title too, and says that the work is '{work}'.")
_NAME = translatable("Record {other} has this work under '{name}', and this one has the name without dates.")
_SLIP = translatable("Its title differs by a slip from that of record {other}, whose work is '{work}'.")
_OTHER_NAME = translatable("That record has the name without dates, so it may be another person's.")
_NO_RECORD = translatable("'{work}' has {count} editions, and no authority record.")
_MOST_SHOWN = 5


class Works(ProposalKind):
    """An edition that lacks a uniform title or its creator's dates, or a work that lacks a record."""

    name = WORKS

    def find(self) -> Iterator[Suggestion]:
        """Compare the editions and works of each creator."""
        if not has_publications(self.catalogue):
            return
        path = self.edit.transaction.folder.memo("editions")
        with memos.opened(path, self.catalogue) as memo, closing(Creators(memo)) as creators:
            for editions in creators:
                yield from self._among(editions)

    def _among(self, editions: list[EditionFacts]) -> Iterator[Suggestion]:
        oeuvre = Oeuvre(editions, self.catalogue)
        is_dated = any(one.has_dates for one in editions)
        staying: dict[str, list[EditionFacts]] = {}
        for edition in editions:
            if found := oeuvre.kinship_of(edition):
                yield self._of_kinship(found)
            elif edition.target and not edition.has_authority and (edition.has_dates or not is_dated):
                staying.setdefault(edition.target, []).append(edition)
        for work, its_editions in staying.items():
            # A work whose editions are to move needs no record.
            if len(its_editions) == oeuvre.sizes[work] and (
                suggestion := self._of_work(its_editions, len(its_editions))
            ):
                yield suggestion

    def _of_kinship(self, found: Kinship) -> Suggestion:
        edition, other = found.edition, found.other
        is_other_name = edition.name.key != other.name.key and not found.needs_name
        doubts = [(_TRANSLATION, 10, found.is_translation and not found.has_slip), (_SLIP, 35, found.has_slip)]
        doubts += [(_NAME, 20, found.needs_name), (_OTHER_NAME, 15, is_other_name)]
        score = 100 - sum(cost for _, cost, applies in doubts if applies)
        values = {"other": name_of(other.iri, self.catalogue.setup.base), "name": other.name.label}
        reasons = in_all_languages([text for text, _, applies in doubts if applies], work=other.work.label, **values)
        key = f"{edition.iri} {other.name.key if found.needs_name else ''} {other.work.key}"
        return Suggestion(self.name, key, score, (edition.iri, other.iri), reasons, {})

    def _of_work(self, editions: list[EditionFacts], count: int) -> Suggestion | None:
        """Translations that only share their own title do not tell the work's."""
        telling = [one for one in editions if one.is_named or not one.is_translation]
        if count < 2 or not telling:
            return None
        first, *_ = shown = sorted(telling, key=lambda one: one.is_translation)[:_MOST_SHOWN]
        reasons = in_all_languages([_NO_RECORD], work=first.work.label, count=count)
        score = min(50 + 5 * count, 85)
        return Suggestion(
            self.name, first.target, score, tuple(one.iri for one in shown), reasons, {"work": first.target}
        )

    def _kinship_in(self, old: Suggestion) -> Kinship | None:
        edition, other = (edition_of(iri, self.catalogue) for iri in old.records)
        return kinship(edition, other, self.catalogue) if edition and other and edition.stem == other.stem else None

    def _editions_in(self, old: Suggestion) -> list[EditionFacts]:
        editions = (edition_of(iri, self.catalogue) for iri in old.records)
        return [one for one in editions if one and one.target == old.intent["work"] and not one.has_authority]

    def renewed(self, old: Suggestion) -> Suggestion | None:
        """Compare the two records again, or count the work's editions."""
        if "work" in old.intent:
            return self._of_work(self._editions_in(old), self.catalogue.triples.count_sharing(old.intent["work"]))
        found = self._kinship_in(old)
        return self._of_kinship(found)._replace(key=old.key) if found else None

    def accept(self, proposal: KeptProposal) -> None:
        """Write the 240 and the fuller name, or the new record. An earlier proposal may have left nothing to do."""
        if "work" in proposal.suggestion.intent:
            for edition in self._editions_in(proposal.suggestion)[:1]:
                self.edit.put(self._authority_for(edition))
        elif found := self._kinship_in(proposal.suggestion):
            self.edit.put(self._under_its_work(found))

    def _conventions(self, edition: EditionFacts) -> Conventions:
        return self.catalogue.setup.profiles.named(edition.profile).conventions

    def _under_its_work(self, found: Kinship) -> Record:
        record, conventions = self.edit.editable(found.edition.iri), self._conventions(found.edition)
        name = found.other.name if found.needs_name else found.edition.name
        if found.needs_name:
            (entry,) = record.tagged("100")[:1]
            record.fields[record.fields.index(entry)] = self._with_name(entry, name, conventions)
        if found.needs_title:
            heading = with_title(name, title_of(found.other.work, conventions), conventions)
            is_translation = found.edition.is_translation or (found.is_translation and found.other.is_translation)
            if is_translation and (codes := found.edition.languages or found.other.languages):
                language = record.value("040", "b") or conventions.new_record["language"]
                heading = in_languages(heading, list(codes), language, conventions)
            insert_in_tag_order(record.fields, UniformTitleRule.field_for(heading, self._id_for(heading, conventions)))
        return record

    def _with_name(self, entry: Field, name: Heading, conventions: Conventions) -> Field:
        patch, old = FieldPatch(entry, conventions, is_authority=False), heading_of(entry, conventions)
        assert old is not None
        patch.follow(old, name)
        for id in self._id_for(name, conventions):
            patch.insert(id, "6abcdq7e014")
        return patch.result() or entry

    def _id_for(self, heading: Heading, conventions: Conventions) -> list[Subfield]:
        """The id of the one entity with a heading, where the profile's records give ids as a matter of course."""
        owners = self.catalogue.targets.owners(Reference.unpack(reference_to(heading, conventions.name)))
        known = id_of(owners[0], self.catalogue.setup.base) if len(owners) == 1 else None
        return [id_subfield(known, conventions, "")] if known and known.agency == conventions.id_agency else []

    def _authority_for(self, edition: EditionFacts) -> Record:
        """The heading, and a 670 that cites an edition as cataloguers do: by creator, title and year."""
        source = mapped_source(self.catalogue.records[edition.iri].source, self.catalogue.setup).record
        conventions, work = self._conventions(edition), edition.work
        (_, name), *_ = edition.name.subfields
        title = title_text(title_parts(source.tagged("245")[0], conventions))
        year = source.control("008")[7:11]
        citation = f"{name.rstrip(',.')}. {title}" + (f", {year}" if year.isdigit() else "")
        fields = [Field(work.tag, work.indicators, work.subfields), Field("670", "  ", (("a", citation),))]
        return self.edit.new_authority([*fields, *self._variants(edition, conventions)])

    def _variants(self, first: EditionFacts, conventions: Conventions) -> Iterator[Field]:
        """A 400 for each title that the work has in the language of cataloguing."""
        language, seen = conventions.new_record["language"], {first.work_title, ""}
        for iri in self.catalogue.links.records_citing(first.target, "manifestation"):
            edition = edition_of(iri, self.catalogue)
            is_translated = edition and edition.target == first.target and edition.is_translation
            if edition and is_translated and edition.languages == (language,) and edition.title not in seen:
                seen.add(edition.title)
                (field, *_) = mapped_source(self.catalogue.records[iri].source, self.catalogue.setup).record.tagged(
                    "245"
                )
                variant = with_title(first.name, whole_title(field, conventions), conventions)
                yield Field(f"4{variant.tag_ending}", variant.indicators, variant.subfields)
