"""Reading an RDF file into a temporary catalogue, with the edits that were made to it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from urllib.parse import unquote

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.database import temporary_database
from marc2rdf.catalogue.edits import Edits
from marc2rdf.catalogue.records import MADE_HERE
from marc2rdf.catalogue.scratch import FileStatements
from marc2rdf.conversion.batches import Reading
from marc2rdf.conversion.intake import Intake
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.ledger import settle
from marc2rdf.conversion.map_stage import batches_of
from marc2rdf.conversion.options import ReadOptions, setup_of
from marc2rdf.conversion.summary import Problem, Summary
from marc2rdf.errors import Marc2RdfError
from marc2rdf.mapping import model, source_records
from marc2rdf.mapping.iris import base_of, id_of, name_of, owner, parts_of_heading_iri
from marc2rdf.mapping.source_records import CHECKSUMS, EDITED, FORMAT_VERSION, SOURCE, VERSION, checksum
from marc2rdf.marc import compact
from marc2rdf.marc.record import Record
from marc2rdf.marc.text import cleaned
from marc2rdf.rdf.terms import LABEL, Triple, text_of
from marc2rdf.way_back.additions import describe
from marc2rdf.way_back.control_fields import stamped
from marc2rdf.way_back.edit_run import EditRun
from marc2rdf.way_back.rdf_reader import triples_in


class RdfFile:
    """The file's records, with its edits applied, in `catalogue`."""

    def __init__(self, name: str, statements: FileStatements, catalogue: Catalogue, options: ReadOptions) -> None:
        self._name = name
        self.statements = statements
        self.catalogue = catalogue
        self.summary = Summary()
        self._edits = Edits(catalogue.database)
        self._edited = [entity for entity, _ in statements.all_private(EDITED)]
        self._convert_sources(options)
        for entity in statements.entities():
            self._find_edits(entity)
        for entity in self._edited:
            catalogue.records.mark_edited(entity, MADE_HERE)
        outcome = EditRun(catalogue, self._edits, from_file=True).run()
        self.moved = outcome.moved
        for problem in outcome.refusals + outcome.warnings:
            self.summary.note(replace(problem, file=name))
        for triple in outcome.unheld:
            self._note("edit not held", f"MARC has no place for {describe(triple)}", triple.subject)

    def _note(self, kind: str, message: str, node: str) -> None:
        self.summary.note(Problem(kind, message, self._name, name_of(node, self.catalogue.setup.base), is_error=True))

    def _convert_sources(self, options: ReadOptions) -> None:
        catalogue = self.catalogue
        reading = Reading([], catalogue.setup, {})
        with Workers(options.get("jobs")) as workers, Intake(catalogue, reading, workers) as intake:
            intake.take(batches_of(self._sound_sources(), catalogue.setup, self._name))
            settle(catalogue, intake.linked_blocks(options.get("progress")))
        for problem in reading.summary.problems:
            if problem.is_error:
                self.summary.note(problem)

    def _sound_sources(self) -> Iterator[str]:
        for entity, text in self.statements.all_private(SOURCE):
            try:
                yield self._as_edited(entity, text, compact.parse(text))
            except (ValueError, OverflowError) as error:
                message = f"its source record is damaged ({error}), so it is made from the graph alone"
                self._note("damaged source record", message, entity)

    def _as_edited(self, entity: str, text: str, record: Record) -> str:
        """Replacing a word throughout the file changes the source record too, and that is an edit."""
        sums = self._checksums(entity)
        if not sums or checksum(text) in sums:
            return text
        self._edited.append(entity)
        source, _ = compact.write(stamped(record, record.leader[5] if record.is_deleted else "c", datetime.now()))
        return source

    def _find_edits(self, entity: str) -> None:
        """An edit is a difference between what the file says of an entity and what the source records give."""
        triples = self.catalogue.triples
        given = dict.fromkeys(self.statements.lines_of(entity))
        own = triples.own_lines(entity)
        expected = dict.fromkeys(own + triples.added_lines(entity))
        if given.keys() == expected.keys():
            return
        added = [line for line in given if line not in expected]
        removed = [line for line in expected if line not in given]
        if added and self.catalogue.links.is_cited(entity):
            added = self._not_from_editions(entity, added)
        has_source = entity in self.catalogue.records
        if has_source and (sums := self._checksums(entity)):
            # Only what the record gave when the file was written can have been removed from it.
            added = [line for line in added if checksum(line) not in sums]
            removed = [line for line in removed if checksum(line) in sums or line not in own]
            unexplained = sums - set(map(checksum, [*given, *expected]))
            # One checksum is the source record's, and a publication's include what it says of shared works.
            if len(unexplained) > 1 and not any(map(_names_shared_work, map(Triple.of_line, given))):
                message = (
                    "a statement was removed that this profile does not give; name the --profile it was converted with"
                )
                self._note("edit not held", message, entity)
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
            for name, label in self.catalogue.triples.about(target)
            if name == LABEL
        }

        def is_old_link(link: Triple) -> bool:
            if not parts_of_heading_iri(link.object, self.catalogue.setup.base):
                return False
            said = map(Triple.of_line, self.statements.lines_of(link.object))
            return any(prop == LABEL and (link.predicate, label) in found for _, prop, label in said)

        return [line for line in added if not (found and is_old_link(Triple.of_line(line)))]

    def _not_from_editions(self, entity: str, lines: list[str]) -> list[str]:
        """A file of an earlier release has more that editions said of their work. Their checksums know it."""
        known: set[int] = set()
        for citing in self.catalogue.links.entities_citing(entity):
            if (found := id_of(citing, self.catalogue.setup.base)) and found.space == "bib":
                known |= self._checksums(citing)
        return [line for line in lines if checksum(line) not in known]

    def _checksums(self, entity: str) -> set[int]:
        try:
            return set().union(*map(source_records.unpacked, self.statements.private_of(entity, CHECKSUMS)))
        except ValueError:
            return set()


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


def _agency_in(statements: FileStatements, base: str) -> str | None:
    """The one agency of the records without 003. `--agency` may have given it, and they must keep their IRIs."""
    without = (id_of(entity, base) for entity, text in statements.all_private(SOURCE) if "\n003=" not in text)
    agencies = {known.agency for known in without if known}
    return unquote(agencies.pop()) if len(agencies) == 1 else None


def _read(name: str, statements: FileStatements) -> str | None:
    """Keep the file's triples by entity, and return the base of its records' IRIs."""
    bases = set()
    for entity, triples in groupby(triples_in(name), lambda triple: owner(triple.subject)):
        lines = []
        for triple in triples:
            if triple.predicate in source_records.PRIVATE:
                statements.add_private(entity, triple.predicate, text_of(triple.object))
            else:
                lines.append(triple.line)
            if triple.predicate in (SOURCE, model.RECORD):
                bases.add(base_of(entity))
        if lines:
            statements.add_lines(entity, lines)
    statements.finish()
    for _, version in statements.all_private(VERSION):
        if version != str(FORMAT_VERSION):
            raise Marc2RdfError(f"{name} has source records of format {version}; a newer marc2rdf reads them")
    base, *others = sorted(filter(None, bases)) or [""]
    if others:
        raise Marc2RdfError(f"{name} has records under two bases, {base} and {others[0]}; take them one at a time")
    return base or None


@contextmanager
def rdf_file(name: str, options: ReadOptions) -> Iterator[RdfFile]:
    """Read an RDF file and apply its edits. The base is that of the file's records, if it has any."""
    with closing(temporary_database()) as database:
        statements = FileStatements(database)
        base = _read(name, statements) or options.get("base")
        setup = setup_of({**options, "base": base, "agency": _agency_in(statements, base) if base else None})
        with closing(Catalogue.temporary(setup, keeps_triples=True)) as catalogue:
            yield RdfFile(name, statements, catalogue, options)
