"""Running the checks over many records: first each by itself, in workers, and then all against each other."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from marc2rdf.catalogue.comparisons import Clash, Comparisons, Facts
from marc2rdf.catalogue.database import temporary_database
from marc2rdf.catalogue.scratch import Winners
from marc2rdf.checks.check import Check, Fault, Subject
from marc2rdf.checks.registry import checks_of, faults_in
from marc2rdf.conversion.map_stage import Batch, number_in, parsed
from marc2rdf.errors import Marc2RdfError, RecordError, as_record_error
from marc2rdf.mapping.entry import Rank
from marc2rdf.mapping.mapper import map_record
from marc2rdf.marc import compact
from marc2rdf.marc.formats import marcxml
from marc2rdf.marc.record import Record
from marc2rdf.marc.text import cleaned_field
from marc2rdf.profiles.choice import SHIPPED
from marc2rdf.profiles.profile import Profiles
from marc2rdf.quality import across, link_corrections

T = TypeVar("T")


class Rules:
    """The rules in force in one run."""

    def __init__(self, profiles: Profiles, *, skip: Iterable[str] = (), only: Iterable[str] = ()) -> None:
        """Raises Marc2RdfError for a code that no rule has."""
        self.profile = profiles.named
        self.general = profiles.general.name
        self._skip, self.only = ({codes} if isinstance(codes, str) else set(codes) for codes in (skip, only))
        self._by_code: dict[str, dict[str, Check]] = {}
        self._by_type: dict[tuple[str, str], list[Check]] = {}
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

    def of_type(self, profile: str, check_type: str) -> list[Check]:
        """Return the rules in force that have this type."""
        if (profile, check_type) not in self._by_type:
            checks = self.in_force(profile).values()
            self._by_type[profile, check_type] = [check for check in checks if check.type == check_type]
        return self._by_type[profile, check_type]


class Place(NamedTuple):
    """How a report names a record."""

    file: str
    record: str = ""
    heading: str = ""


class Examined(NamedTuple):
    """What the checks of one record have found. One that cannot be mapped has only its place and that fault."""

    place: Place
    faults: list[tuple[str, Fault]]
    """Each with the code of its rule."""
    source: str = ""
    profile: str = ""
    scopes: frozenset[str] = frozenset()
    stamp: str = ""
    facts: Facts | None = None


def examine_batch(batch: Batch) -> tuple[list[Examined], list[bytes]]:
    """Run the checks of single records, in a worker. Also return the bytes of the records that cannot be read."""
    found: dict[int, Examined] = {}
    rejected: dict[int, bytes] = {}
    records: dict[int, Record] = {}

    def passing(step: Callable[[Any], T], given: Mapping[int, Any]) -> dict[int, T]:
        results = {}
        for position, value in given.items():
            try:
                results[position] = step(value)
            except Exception as failure:
                raw = batch.records[position - batch.first]
                if isinstance(raw, bytes):
                    if marcxml.deleted_identifier(raw):
                        continue  # OAI-PMH's notice of a deletion holds no record.
                    rejected[position] = raw
                place = Place(batch.layout.file, number_in(raw) or f"#{position}")
                found[position] = _unreadable(place, as_record_error(failure), records.get(position))
        return results

    # Each step runs over the whole batch before the next, which is kinder to the processor's caches.
    profiles, base = batch.setup.profiles, batch.setup.base
    raws = dict(enumerate(batch.records, batch.first))
    records |= passing(lambda raw: parsed(raw, batch.layout, lambda *warning: None), raws)
    subjects = passing(lambda record: Subject(map_record(record, profiles, base)), records)
    faults = passing(faults_in, subjects)
    for position, facts in passing(across.facts_of, {one: subjects[one] for one in faults}).items():
        subject = subjects[position]
        found[position] = Examined(
            place=Place(batch.layout.file, facts.entity.control_number or f"#{position}", subject.label),
            faults=[(check.code, fault) for check, fault in faults[position]],
            source=subject.mapped.source,
            profile=subject.mapped.profile.name,
            scopes=subject.scopes,
            stamp=subject.record.control("005").strip(),
            facts=facts,
        )
    return [found[position] for position in sorted(found)], [rejected[position] for position in sorted(rejected)]


def _unreadable(place: Place, error: RecordError, record: Record | None) -> Examined:
    fault = Fault(error.field, str(error), case=error.kind.replace(" ", "_"))
    source, _ = compact.write(record) if record else ("", False)
    return Examined(place, [("unreadable", fault)], source)


class Examination:
    """Add what `examine_batch` has found in all records, then read `faults`, and close it."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._database = temporary_database()
        self._winners: Winners[Examined] = Winners(self._database)

    def add(self, examined: list[Examined]) -> None:
        """Enter records. Of those with one id, only the one that would be converted is judged."""
        for one in examined:
            entity = one.facts.entity if one.facts else None
            rank = Rank(one.stamp, bool(entity and entity.is_deleted), one.source)
            self._winners.offer(entity.iri if entity else None, rank, one)

    def faults(self) -> Iterator[tuple[Examined, Check, Fault]]:
        """Yield each fault against a rule in force, with its record."""
        rules, comparisons = self._rules, Comparisons(self._database)
        for number, one in self._winners.numbered():
            for code, fault in one.faults:
                if check := rules.in_force(one.profile or rules.general).get(code):
                    yield one, check, fault
            if one.facts:
                comparisons.add(number, one.facts)
        number, own = 0, Examined(Place(""), [])
        for check_type, clash in across.clashes(comparisons):
            if clash.record != number:  # A record's clashes mostly come together.
                number, own = clash.record, self._winners[clash.record]
            for check in rules.of_type(own.profile, check_type):
                if check.scopes <= own.scopes and (found := self._fault(check_type, clash, own)):
                    yield own, check, found

    def _fault(self, check_type: str, clash: Clash, own: Examined) -> Fault | None:
        fault = Fault(clash.tag, clash.found, clash.other, case=clash.case)
        if clash.position is None:
            return fault
        field = cleaned_field(compact.parse(own.source).fields[clash.position])
        fault = fault._replace(field=field)
        target = self._winners[clash.target] if clash.target else None
        if not (target and target.facts):
            return fault
        conventions = self._rules.profile(own.profile).conventions
        link = link_corrections.Link(field, clash.cited, target.facts.entity, conventions)
        if check_type == "id-heading":
            return fault._replace(mend=link.with_heading())
        # The same words under another country's rules are no evidence of the same entity.
        new_id = link.missing_id() if target.profile == own.profile else None
        return fault._replace(expected="${} {}".format(*new_id), mend=link.with_id(new_id)) if new_id else None

    def close(self) -> None:
        """Free the space that the records took."""
        self._database.close()
