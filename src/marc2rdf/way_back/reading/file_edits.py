"""The records of an RDF file that has source records, with the edits that were made to its triples."""

from collections.abc import Iterator
from datetime import datetime

from marc2rdf.catalogue.records import MADE_HERE
from marc2rdf.errors import NOT_HELD
from marc2rdf.mapping import model, source_records
from marc2rdf.mapping.iris import id_of, owner, parts_of_heading_iri
from marc2rdf.mapping.source_records import CHECKSUMS, EDITED, SOURCE, checksum
from marc2rdf.marc import compact
from marc2rdf.marc.leader import stamped
from marc2rdf.marc.record import LEADER_STATUS
from marc2rdf.marc.text import cleaned
from marc2rdf.rdf.terms import LABEL, Triple, by_subject
from marc2rdf.way_back.editing.edited_graph import Edits
from marc2rdf.way_back.editing.safeguards import why_not_held
from marc2rdf.way_back.reading.file_records import FileRecords


class FileEdits:
    """An edit is a difference between what the file says of an entity and what the source records give."""

    def __init__(self, file: FileRecords) -> None:
        self._file = file
        self._statements = file.statements
        self._catalogue = file.catalogue
        self._edits = Edits()
        self._rewritten: set[str] = set()
        """The entities whose source records have been changed in the file."""

    def run(self) -> None:
        """Put the source records in the file's catalogue, and apply the edits to them."""
        file, catalogue = self._file, self._catalogue
        file.take(self._sound_sources())
        for entity, lines in file.differing():
            self._find_edits(entity, lines)
        for entity in self._statements.entities_without_text():
            self._find_edits(entity, [])
        for entity in self._rewritten.union(entity for entity, _ in self._statements.all_private(EDITED)):
            catalogue.records.mark_edited(entity, MADE_HERE)
        outcome = file.carry_out(self._edits)
        file.moved = outcome.moved
        for triple in outcome.unheld:
            file.note_error(NOT_HELD, why_not_held(triple), triple.subject)

    def _sound_sources(self) -> Iterator[str]:
        for entity, text in self._statements.all_private(SOURCE):
            sums = self._checksums(entity)
            try:
                yield text if checksum(text) in sums else self._as_edited(entity, text, has_checksums=bool(sums))
            except (ValueError, OverflowError) as error:
                message = f"its source record is damaged ({error}), so it is made from the graph alone"
                self._file.note_error("damaged source record", message, entity)

    def _as_edited(self, entity: str, text: str, *, has_checksums: bool) -> str:
        """Replacing a word throughout the file changes the source record too, and that is an edit."""
        record = compact.parse(text)
        if not has_checksums:
            return text
        self._rewritten.add(entity)
        source, _ = compact.write(
            stamped(record, record.leader[LEADER_STATUS] if record.is_deleted else "c", datetime.now())
        )
        return source

    def _find_edits(self, entity: str, lines: list[str]) -> None:
        triples = self._catalogue.triples
        given = dict.fromkeys(lines)
        own = triples.own_lines(entity)
        expected = dict.fromkeys(own + triples.added_lines(entity))
        added = [line for line in given if line not in expected]
        removed = [line for line in expected if line not in given]
        if added and self._catalogue.links.is_cited(entity):
            added = self._not_from_editions(entity, added)
        if entity in self._rewritten:
            added = _not_on_renamed_nodes(added, own)
        has_source = entity in self._catalogue.records
        if has_source and (sums := self._checksums(entity)):
            # Only what the record gave when the file was written can have been removed from it.
            added = [line for line in added if checksum(line) not in sums]
            removed = [line for line in removed if checksum(line) in sums or line not in own]
            unexplained = set() if entity in self._rewritten else sums - set(map(checksum, [*given, *expected]))
            # One checksum is the source record's, and a publication's include what it says of shared works.
            if len(unexplained) > 1 and not any(map(_names_shared_work, map(Triple.of_line, given))):
                message = (
                    "a statement was removed that this profile does not give; name the --profile it was converted with"
                )
                self._file.note_error(NOT_HELD, message, entity)
        elif own and not has_source:
            described = [line for line in given if Triple.of_line(line).predicate != model.RECORD]
            if len(described) < len(given):
                # It had a record, and that is to be built. Links spell it as they do, but its heading is the file's.
                triples.replace_lines(entity, described)
                added, removed = list(given), []
            else:
                added, removed = _edits_to_cited(self._not_merely_relinked(added, removed), removed, own)
        self._edits.note(map(Triple.of_line, added), added=True)
        self._edits.note(map(Triple.of_line, removed), added=False)

    def _not_merely_relinked(self, added: list[str], removed: list[str]) -> list[str]:
        """An earlier release may have linked to a bare heading where this one finds an entity of that heading."""
        found = {
            (prop, label)
            for _, prop, target in map(Triple.of_line, removed)
            for name, label in self._catalogue.triples.about(target)
            if name == LABEL
        }

        def is_old_link(link: Triple) -> bool:
            if not parts_of_heading_iri(link.object, self._catalogue.setup.base):
                return False
            said = map(Triple.of_line, self._statements.lines_of(link.object))
            return any(prop == LABEL and (link.predicate, label) in found for _, prop, label in said)

        return [line for line in added if not (found and is_old_link(Triple.of_line(line)))]

    def _not_from_editions(self, entity: str, lines: list[str]) -> list[str]:
        """A file of an earlier release has more that editions said of their work. Their checksums know it."""
        known: set[int] = set()
        for citing in self._catalogue.links.entities_citing(entity):
            if (found := id_of(citing, self._catalogue.setup.base)) and found.space == "bib":
                known |= self._checksums(citing)
        return [line for line in lines if checksum(line) not in known]

    def _checksums(self, entity: str) -> set[int]:
        try:
            return set().union(*map(source_records.unpacked, self._statements.private_of(entity, CHECKSUMS)))
        except ValueError:
            return set()


def _not_on_renamed_nodes(added: list[str], own: list[str]) -> list[str]:
    """A note's node is named by its words. If the source record has the new words too, it gives them on a new node."""
    said = by_subject(own)
    values = {pair for pairs in said.values() for pair in pairs}
    triples = map(Triple.of_line, added)
    return [one.line for one in triples if one.subject in said or (one.predicate, one.object) not in values]


def _names_shared_work(triple: Triple) -> bool:
    return triple.predicate in model.CARRIES and owner(triple.object) != owner(triple.subject)


def _edits_to_cited(added: list[str], removed: list[str], own: list[str]) -> tuple[list[str], list[str]]:
    """An entity without a record has no checksums, and another release may draw more from its heading.

    So of what its heading gives, only a replaced value counts as removed.
    """
    respelled = set(map(cleaned, added)).intersection(removed)
    added = [line for line in added if cleaned(line) not in respelled]
    replaced = {Triple.of_line(line).predicate for line in added}
    return added, [line for line in removed if line not in own or Triple.of_line(line).predicate in replaced]
