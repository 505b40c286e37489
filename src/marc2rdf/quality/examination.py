"""Running the checks over many records: first each by itself, in workers, and then all against each other."""

import difflib
import pickle
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from marc2rdf.catalogue.catalogue import Catalogue
from marc2rdf.catalogue.comparisons import Comparison, Facts, facts_of
from marc2rdf.changes.apply import receive
from marc2rdf.checks.check import Check, Fault
from marc2rdf.checks.registry import checks_of, faults_in
from marc2rdf.checks.subject import Subject
from marc2rdf.conversion.jobs import Workers
from marc2rdf.conversion.map_stage import Batch, BatchRun
from marc2rdf.errors import Marc2RdfError
from marc2rdf.files.scratch import Scratch
from marc2rdf.mapping.entry import Entry, mapped_source, prepare_record
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.profiles.choice import SHIPPED
from marc2rdf.profiles.profile import Profiles
from marc2rdf.quality.likeness import Traits, traits_of


class Rules:
    """The rules in force in one run."""

    def __init__(self, profiles: Profiles, *, skip: Iterable[str] = (), only: Iterable[str] = ()) -> None:
        """Raises Marc2RdfError for a code that no rule has."""
        self.profile = profiles.named
        self.general = profiles.general.name
        self._skip, self.only = ({codes} if isinstance(codes, str) else set(codes) for codes in (skip, only))
        self._by_code: dict[str, dict[str, Check]] = {}
        for code in sorted(self._skip | self.only):
            codes = {check.code for check in self.known}
            if code not in codes:
                close = difflib.get_close_matches(code, codes, 1)
                raise Marc2RdfError(f"there is no rule '{code}'" + (f". Did you mean {close[0]}?" if close else ""))
        if profiles.choice.files:
            self.known  # noqa: B018 - a user's change to any shipped profile is refused now, and not record by record.

    @cached_property
    def known(self) -> list[Check]:
        """The rules of all profiles that a record may have."""
        return [check for name in (*SHIPPED, self.general) for check in checks_of(self.profile(name))]

    def in_force(self, profile: str) -> dict[str, Check]:
        """Return a profile's rules by their codes, without those that are switched off or not asked for."""
        if profile not in self._by_code:
            wanted = [check for check in checks_of(self.profile(profile)) if not self.only or check.code in self.only]
            self._by_code[profile] = {one.code: one for one in wanted if not one.is_off and one.code not in self._skip}
        return self._by_code[profile]

    def applied_to(self, one: "Examined") -> Iterator[tuple["Examined", Check, Fault]]:
        """Yield those of a record's faults that break a rule in force."""
        in_force = self.in_force(one.profile or self.general)
        return ((one, in_force[code], fault) for code, fault in one.faults if code in in_force)

    def of_type(self, profile: str, check_type: str) -> list[Check]:
        """Return the rules in force that have this type."""
        return [check for check in self.in_force(profile).values() if check.type == check_type]


class ReportPlace(NamedTuple):
    """How a report names a record."""

    file: str
    record: str = ""
    heading: str = ""


class Examined(NamedTuple):
    """What the checks of one record have found. One that cannot be mapped has only its place and that fault."""

    place: ReportPlace
    faults: list[tuple[str, Fault]]
    """Each with the code of its rule."""
    source: str = ""
    profile: str = ""
    scopes: frozenset[str] = frozenset()
    facts: Facts | None = None
    entry: Entry | None = None
    traits: Traits | None = None
    iri: str = ""


def examine_batch(batch: Batch, *, with_entries: bool, with_traits: bool = False) -> tuple[list[Examined], list[bytes]]:
    """Run the checks of single records, in a worker. Also return the bytes of the records that cannot be read."""
    run, file, setup = BatchRun(batch), batch.layout.file, batch.setup
    subjects = run.passing(lambda _, record: Subject(map_record(record, setup.profiles, setup.base)), run.records)

    def examined(position: int, subject: Subject) -> Examined:
        mapped, facts = subject.mapped, facts_of(subject)
        place = ReportPlace(file, facts.number or f"#{position}", subject.label)
        faults = [(check.code, fault) for check, fault in faults_in(subject)]
        entry = prepare_record(mapped).entry if with_entries else None
        traits = traits_of(mapped) if with_traits and mapped.record.is_authority else None
        profile = mapped.profile.name
        return Examined(place, faults, mapped.source, profile, subject.scopes, facts, entry, traits, facts.iri)

    found = run.passing(examined, subjects)
    for position, error in run.failures.items():
        fault = Fault(error.field, str(error), case=error.kind.replace(" ", "_"))
        source, _ = compact.write(run.records[position]) if position in run.records else ("", False)
        place = ReportPlace(file, run.number_at(position).strip() or f"#{position}")
        found[position] = Examined(place, [("unreadable", fault)], source)
    return [found[position] for position in sorted(found)], run.rejected()


class Examination(Scratch):
    """Examines records, and compares them with a catalogue. If that is still empty, they are entered in it."""

    def __init__(self, rules: Rules, catalogue: Catalogue) -> None:
        super().__init__("CREATE TABLE examined (n INTEGER PRIMARY KEY, iri TEXT UNIQUE, value BLOB)", megabytes=100)
        self._rules, self._catalogue = rules, catalogue
        self._comparison = Comparison(catalogue, self._facts)

    def take(
        self, batches: Iterable[Batch], workers: Workers, *, with_traits: bool = False
    ) -> Iterator[tuple[list[Examined], list[bytes]]]:
        """Run the checks of single records, and yield what `examine_batch` gives for each batch."""
        stage = partial(examine_batch, with_entries=self._catalogue.is_fresh, with_traits=with_traits)
        for examined, rejected in workers.map(stage, batches):
            for one in examined:
                self._add(one)
            yield examined, rejected
        self._catalogue.flush()

    def _add(self, one: Examined) -> None:
        if one.entry:
            old = self._catalogue.records.get(one.entry.iri)
            if old and old.rank >= one.entry.rank:
                return  # Of records with one id, only the one that would be converted is judged.
            receive(self._catalogue, one.entry, old)
        query = "INSERT INTO examined VALUES (NULL, ?, ?) ON CONFLICT DO UPDATE SET value = ?2"
        self._database.execute(
            query, (one.facts and one.facts.iri, pickle.dumps(one._replace(entry=None, traits=None)))
        )

    def _facts(self, iri: str) -> Facts | None:
        row = self._database.execute("SELECT value FROM examined WHERE iri = ?", (iri,)).fetchone()
        return pickle.loads(row[0]).facts if row else None

    def records(self) -> Iterator[Examined]:
        """Yield the records that have been taken, in order."""
        return (pickle.loads(value) for (value,) in self._database.execute("SELECT value FROM examined ORDER BY n"))

    def compared(self, one: Examined) -> Examined:
        """Return a record with the faults that it has beside the others too. All records must have been taken."""
        across = [(check.code, fault) for check, fault in self._comparison.faults(one.facts)] if one.facts else []
        return one._replace(faults=one.faults + across)

    def faults(self) -> Iterator[tuple[Examined, Check, Fault]]:
        """Yield each fault against a rule in force, with its record."""
        for one in self.records():
            yield from self._rules.applied_to(self.compared(one))


def faults_of(iri: str, rules: Rules, comparison: Comparison) -> Iterator[tuple[Examined, Check, Fault]]:
    """Yield what an `Examination` would find in one record of a catalogue, if that has it."""
    catalogue = comparison.catalogue
    if kept := catalogue.records.get(iri):
        subject = Subject(mapped_source(kept.source, catalogue.setup))
        facts, profile = facts_of(subject), subject.mapped.profile.name
        place = ReportPlace("", facts.number, facts.label)
        one = Examined(place, [], kept.source, profile, subject.scopes, facts, iri=iri)
        for check, fault in [*faults_in(subject), *comparison.faults(facts)]:
            if check.code in rules.in_force(profile):
                yield one, check, fault
